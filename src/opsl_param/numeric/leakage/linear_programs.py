"""What one agent with recall can achieve against a guesser, exactly. It prices columns for the master problem.

`V` is the sum over the traces of the likeliest value's probability, which is convex in the visits. So the best visits
are those of a linear program. Its dual is a guesser, and the agent's exact best reply to her is the proof.
"""

from collections.abc import Collection
from functools import lru_cache

import numpy as np
from flint import fmpq

from opsl_param.numeric.leakage.flows import Flows
from opsl_param.numeric.leakage.thinning import ExactPolicy
from opsl_param.numeric.lp import LinearSolver, Unsolved, not_negative
from opsl_param.numeric.multi_objective.extreme_points import ExtremePoint, Inconclusive
from opsl_param.numeric.multi_objective.mixtures import Mixture
from opsl_param.numeric.strategies.rounding import rounded
from opsl_param.product.histories import Numbers
from opsl_param.product.rewards import reward_of_term
from opsl_param.proofs import guessing
from opsl_param.proofs.points import Vector, dot
from opsl_param.proofs.weights import Guessed
from opsl_param.support.arrays import Column, Floats
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float

_INEXACT = "the linear program against a guesser was not solved exactly enough"


class Concealment:
    """A plan is the exact visits to each option. The weight of `V` in a sum is never positive."""

    def __init__(self, guessed: Guessed, allowed: Collection[int]) -> None:
        self._guessed, self._histories = guessed, guessed.histories
        self._flows = Flows(guessed, allowed)
        self._usable = [self._flows.usable[options] for options in self._flows.options]
        self.dimension = self._histories.arena.fates.settled + self._histories.arena.fates.terms
        self.is_empty, self.prefers_exact = not self._usable[0].any(), True
        self._solved = lru_cache(1)(self._solve)

    def best(self, weights: Vector) -> Numbers:
        return self._solved(tuple(weights))[0]

    def exactly_best(self, weights: Vector) -> Numbers:
        plan, ceiling, _ = self._solved(tuple(weights))
        if dot(weights, self.extreme_point(plan, is_exact=True).point) < ceiling:
            raise Inconclusive(_INEXACT)
        return plan

    def evidence(self, weights: Vector, is_exact: bool) -> Numbers | None:
        """The guesses against which the agent's best reply is its maximum, or else below 0."""
        _, ceiling, guesses = self._solved(tuple(weights))
        return guesses if is_exact or ceiling < 0 else None

    def extreme_point(self, plan: Numbers, is_exact: bool) -> ExtremePoint:
        histories, flows, fates = self._histories, self._flows, self._histories.arena.fates
        point, table = np.full(self.dimension, ZERO), np.full(flows.first_cell[-1], ZERO)
        np.add.at(point, histories.outcomes, plan[flows.ends])
        np.add.at(table, flows.cells, plan[flows.ends])
        rewards = histories.arena.watched.transitions.rewards
        for layer, options in zip(histories.layers, flows.options, strict=True) if rewards is not None else ():
            amounts = plan[options][layer.earnings.options] * histories.exact(layer.earnings.weights)
            for amount, move in zip(amounts.tolist(), layer.earnings.targets.tolist(), strict=True):
                earned = histories.table.values[rewards[move]]  # type: ignore[index]
                point[fates.settled :] += [amount * reward_of_term(earned, term) for term in range(fates.terms)]
        point[flows.position] = np.maximum.reduceat(table, flows.first_cell[:-1]).sum()
        return ExtremePoint(plan, point.tolist())

    def _solve(self, weights: Vector) -> tuple[Numbers, fmpq, Numbers]:
        """A plan, a bound on the weighted sum of every plan, and the guesses that give it."""
        unit = max(map(abs, weights)) or ONE
        visits, guesses = self._linear_program(np.array([to_float(weight / unit) for weight in weights]))
        policy = _short(self._flows.policy_of(visits), self._flows.first_option)
        guesses = _short(self._flows.posteriors(guesses), self._flows.first_cell)
        return self._exact_visits(policy), guessing.best_reply(*self._guessed, weights, guesses, self._usable), guesses

    def _linear_program(self, weights: Floats) -> tuple[Floats, Floats]:
        """The visits, and the dual's weight for each cell."""
        from scipy.sparse import block_array, block_diag, csr_array, vstack

        flows, cells = self._flows, len(self._flows.trace_of)
        size, traces = flows.size, len(flows.first_cell) - 1
        table = csr_array((np.ones(len(flows.ends)), (flows.cells, flows.ends)), shape=(cells, size))
        likeliest = csr_array((np.ones(cells), (np.arange(cells), flows.trace_of)))
        leaving = csr_array((np.ones(size), (flows.owner, np.arange(size))))
        arriving = vstack([csr_array((1, size)), block_diag(flows.steps).T])
        costs = -np.append(flows.gains(weights, np.zeros(cells)), np.full(traces, weights[flows.position]))
        matrix, start = block_array([[table, -likeliest], [leaving - arriving, None]]), np.eye(1, len(flows.counts))[0]
        rows = np.append(np.full(cells, -np.inf), start), np.append(np.zeros(cells), start)
        lows, highs = not_negative(np.arange(size + traces) >= size)
        highs[:size][~flows.usable] = 0
        try:
            visits, duals = LinearSolver("against a guesser").minimise(costs, matrix, rows, (lows, highs))
        except Unsolved:
            raise Inconclusive(_INEXACT) from None
        return np.maximum(visits[:size], 0), np.abs(duals[:cells])

    def _exact_visits(self, policy: Numbers) -> Numbers:
        flows, visits, arriving = self._flows, policy.copy(), np.full(1, ONE)
        for layer, points, options, steps in zip(
            self._histories.layers, flows.points, flows.options, flows.steps, strict=True
        ):
            visits[options] *= arriving.repeat(flows.counts[points])
            arriving = np.full(steps.shape[1], ZERO)
            links = layer.steps
            np.add.at(arriving, links.targets, visits[options][links.options] * self._histories.exact(links.weights))
        return visits


def plan_of(flows: Flows, mixture: Mixture) -> ExactPolicy:
    """The policy that plays exactly as the mixture does."""
    visits = np.sum([extreme.plan * share for share, extreme in mixture], axis=0)
    totals = np.add.reduceat(visits, flows.first_option[:-1])[flows.owner]
    chances = Column.of(visit and visit / total for visit, total in zip(visits.tolist(), totals.tolist(), strict=True))
    return ExactPolicy(chances, np.arange(len(flows.counts)), np.zeros(len(flows.counts), dtype=bool))


def _short(chances: Floats, firsts: Numbers) -> Numbers:
    """Distributions in short fractions if those are near, and otherwise in decimals, so that sums stay short."""
    shares, totals = rounded(chances, firsts, 1e-11, is_basic=True)
    exact: Numbers = np.array(list(map(fmpq, shares.tolist(), totals.repeat(np.diff(firsts)).tolist())), dtype=object)
    return exact
