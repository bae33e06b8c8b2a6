"""Good strategies without recall, by gradient descent on the histories. Nothing says that they are the best.

All points that show an agent the same share their probabilities. The constraints enter by an augmented Lagrangian,
and `V` is smoothed by a guesser who leans ever more to the likeliest value.
"""

from collections.abc import Iterator
from functools import partial
from itertools import pairwise, starmap

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Point
from opsl_param.numeric.leakage.cases import FloatCase
from opsl_param.numeric.regions.ascent import Subspace, climb
from opsl_param.numeric.regions.landscapes import Estimate
from opsl_param.numeric.strategies.rounding import rounded
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.support.arrays import Floats, Ints, ints, offsets, owners, totals_by

_SHARPNESS = (2, 4, 8, 16, 32, 64, 128, 256, 512)
_STEPS, _PENALTY, _ROOM = 25, 10.0, 2e-4
_STARTS = 4


class Descent:
    """The histories must keep the agents' views, and their points must be pairs of a trace and a vertex."""

    def __init__(self, rows: FloatCase) -> None:
        self._flows, self._constraints = flows, constraints = rows.flows, rows.constraints
        self._objective = np.zeros(constraints.shape[1]) if rows.objective is None else rows.objective
        arena, (_, _, lumped, is_last) = flows.histories.arena, flows.histories.points
        product = arena.built.product
        self._decisions = product.decisions()
        self._firsts = offsets(ints(len(decision.actions) for decision in self._decisions))
        self._owner, nobody = owners(np.diff(self._firsts)), self._firsts[-1]
        chooses = (~is_last & arena.may_matter[lumped])[flows.owner]
        vertices = arena.samples[lumped][flows.owner]
        positions = np.arange(flows.size) - flows.first_option[flows.owner]
        moves = product.transitions.first_choice[vertices] + positions * chooses
        self._fixed = np.where(chooses, 1, 1 / flows.counts[flows.owner])
        self._parameters: list[Ints] = []  # by slot, then by option; one past the last stands for the factor 1
        for variable, seen, actions in zip(product.slots, product.observations, product.actions, strict=True):
            firsts = np.full(len(variable.space.actions) + 1, nobody)
            for decision, first in zip(self._decisions, self._firsts.tolist(), strict=False):
                firsts[decision.number] = first if decision.variable is variable else firsts[decision.number]
            is_open = chooses & (seen[vertices] != NO_CHOICE)
            self._parameters.append(np.where(is_open, firsts[seen[vertices]] + actions[moves], nobody))

    def candidates(self) -> Iterator[Point | None]:
        """Feasible strategies that are ever better, as far as floating point can tell. None only lets the caller do
        other work."""
        best, random = -np.inf, np.random.default_rng(0)
        side = Subspace([], list(starmap(range, pairwise(self._firsts.tolist()))))
        for start in range(_STARTS if self._decisions else 0):
            weights, prices = (
                np.exp(random.normal(0, 0.1 + start, (1, len(side.axes)))),
                np.zeros(len(self._constraints)),
            )
            chances = side.placed(weights, weights)
            for sharpness in (*_SHARPNESS, *_SHARPNESS[-1:] * 3):
                chances = climb(partial(self._height, prices, sharpness), chances, side, _STEPS)
                slacks = self._constraints @ self._point(chances[0])
                prices = np.maximum(prices - _PENALTY * (slacks - _ROOM), 0)
                shares, totals = rounded(chances[0], self._firsts, _ROOM / 10)
                point = self._point(shares / totals[self._owner])
                is_better = (self._constraints @ point > 0).all() and self._objective @ point > best + _ROOM / 10
                best = float(self._objective @ point) if is_better else best
                yield self._exact(shares, totals) if is_better else None

    def _exact(self, shares: Ints, totals: Ints) -> Point:
        chances = list(map(fmpq, shares.tolist(), totals[self._owner].tolist()))
        return {d: chances[first:end] for d, (first, end) in zip(self._decisions, pairwise(self._firsts), strict=True)}

    def _policy(self, chances: Floats) -> Floats:
        policy: Floats = self._fixed * np.prod([np.append(chances, 1)[slot] for slot in self._parameters], axis=0)
        return policy

    def _point(self, chances: Floats) -> Floats:
        return self._flows.point(self._flows.visits(self._policy(chances)))

    def _height(self, prices: Floats, sharpness: int, chances: Floats) -> Estimate:
        flows, policy = self._flows, self._policy(chances[0])
        table = flows.table(visits := flows.visits(policy))
        guesses = flows.posteriors(table)
        if not flows.is_entropy:  # the gradient of the norm that stands in for the maximum
            guesses /= np.maximum.reduceat(guesses, flows.first_cell[:-1])[flows.trace_of]
            guesses = guesses ** (sharpness - 1) / flows.by_trace(guesses**sharpness) ** (1 - 1 / sharpness)
        point = flows.point_against(visits, table, guesses)
        pressures = np.maximum(prices - _PENALTY * (self._constraints @ point - _ROOM), 0)
        gains = flows.gains(self._objective + pressures @ self._constraints, guesses)
        pulls = visits * flows.advantages(gains, policy)  # the policy gradient theorem
        gradient = np.sum([totals_by(slot, pulls, chances.size + 1)[:-1] for slot in self._parameters], axis=0)
        return Estimate(
            np.array([self._objective @ point - pressures @ pressures / (2 * _PENALTY)]), gradient / chances
        )
