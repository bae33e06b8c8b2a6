"""Howard's policy iteration in floating point, for the greatest expected total reward."""

from typing import NamedTuple

import numpy as np

from opsl_param.numeric.chains.linear_systems import LinearSystem, Matrix
from opsl_param.support.arrays import Floats, Ints, first_best, maxima_by

_MOST_ROUNDS = 1_000
_NOISE = 2.0**-50
_LOOKAHEAD_FROM = 1_000  # vertices; there a few sweeps of value iteration cost less than a linear solve
_LOOKAHEAD_SWEEPS = 30


class Choices(NamedTuple):
    """The rows of a matrix, grouped by the vertex that may take them."""

    owner: Ints
    firsts: Ints

    def highest(self, offers: Floats) -> Floats:
        return maxima_by(offers, self.firsts, self.owner)

    def best(self, offers: Floats) -> Ints:
        return first_best(offers, self.firsts, self.owner)


class Solution(NamedTuple):
    values: Floats
    policy: Ints


def policy_iteration(matrix: Matrix, rewards: Floats, choices: Choices, start: Solution, tolerance: float) -> Solution:
    """The first policy must end. A choice is only replaced by one that is better by more than the tolerance."""
    values, policy = start
    is_large = len(values) > _LOOKAHEAD_FROM and len(rewards) > len(values)
    slack = max(tolerance, 1e-6) if is_large else tolerance  # rough solves do until the policy settles
    for _ in range(_MOST_ROUNDS):
        values = LinearSystem(matrix[policy]).values(rewards[policy], values, slack)
        noise = _NOISE * float(np.abs(values).max(initial=0))  # large totals would make ties flip for ever
        tolerance, slack = max(tolerance, noise), max(slack, noise)
        offers = rewards + matrix @ values
        best = choices.best(offers)
        better = offers[best] > offers[policy] + 2 * slack
        if better.any():
            policy = np.where(better, best, policy)
            if is_large:
                values, policy = _look_ahead(matrix, rewards, choices, Solution(values, policy), 2 * slack)
        elif slack > tolerance:
            slack = max(tolerance, slack / 1e4)
        else:
            break
    return Solution(values, policy)


def _look_ahead(matrix: Matrix, rewards: Floats, choices: Choices, start: Solution, tolerance: float) -> Solution:
    values, policy = start
    for _ in range(_LOOKAHEAD_SWEEPS):
        offers = rewards + matrix @ values
        values = choices.highest(offers)
    return Solution(values, np.where(values > offers[policy] + tolerance, choices.best(offers), policy))
