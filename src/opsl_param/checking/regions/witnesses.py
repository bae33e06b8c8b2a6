"""From a good point to a lower bound: short fractions near it, and a proof of what they secure."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import pairwise
from math import inf
from typing import NamedTuple, cast

import numpy as np
from flint import fmpq

from opsl_param.checking.closest import Closest
from opsl_param.checking.methods.evaluation import BOXES_FOR_REPLIES, guarantees
from opsl_param.checking.query import LowerBound, Proposal, Query
from opsl_param.checking.regions.parameters import QueryParameters
from opsl_param.checking.task import Task
from opsl_param.model.strategies import Witness
from opsl_param.numeric.regions.landscapes import FAR
from opsl_param.numeric.regions.local_search import LocalSearch
from opsl_param.numeric.strategies.rounding import rounded
from opsl_param.proofs.arguments import AtConstants
from opsl_param.proofs.claims import Values
from opsl_param.proofs.regions.cover import in_units
from opsl_param.support.arrays import Floats, Ints
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.bounds import rounded_up
from opsl_param.support.numbers.rationals import simplest_between
from opsl_param.support.workers.process import stage

_TOLERANCES = (0.5, 0.15, 4e-2, 1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10, 1e-13)
_PRECISION = 1e-5  # of the search for a formula
_NOISE = 1e-11
_ALMOST = 1e-7  # of room, which boxes cannot tell from none
_WITHIN_ROUNDING = 1e-4  # short fractions may close this distance to a threshold
_SECONDS_AT_A_POINT = 3.0


class _Rounded(NamedTuple):
    point: Floats
    values: Values
    witness: Callable[[], Witness]


class Witnesses:
    """A local search for a query, which turns its good points into proposals."""

    def __init__(self, task: Task, parameters: QueryParameters, seed: int) -> None:
        self._task, self._parameters, self._query = task, parameters, parameters.query
        _, self._factor, self._offset = in_units(self._query.objective)
        gap = float(min(max(self._query.gap / self._factor, Fraction(1, 10**12)), Fraction(10**6)))
        sides = parameters.side(is_inner=False), parameters.side(is_inner=True)
        self.search = LocalSearch(parameters.landscape, *sides, (gap if task.shape.is_goal else _PRECISION) / 8, seed)
        self._boxes, self._tried, self._followed = BOXES_FOR_REPLIES, set[tuple[bytes, int]](), set[tuple[bytes, ...]]()
        self._is_owed, self._waited = False, 0

    def from_hints(self) -> Iterator[Proposal]:
        """Climb from the strategies that others have found since the last call."""
        for hint in reversed(self._task.hints()):
            if self._is_new(hint):
                point = self._parameters.point_of(hint, self.search.best)
                yield from self.near(point)
                yield from self.climbed(self.search.inward(point))

    def again(self) -> Iterator[Proposal]:
        """Try the best point once more, if its proof ran out of boxes. The calls between two tries grow in number."""
        self._waited += 1
        if self._is_owed and self._waited * BOXES_FOR_REPLIES > self._boxes:
            self._waited, self._is_owed, self._boxes = 0, False, 2 * self._boxes
            yield from self.near(self.search.best)

    def climbed(self, start: Floats) -> Iterator[Proposal]:
        """Climb, and go on for as long as that improves on the best point."""
        before, point = -inf, start
        while self.search.estimate > before + self.search.precision / 10 or point is start:
            before = self.search.estimate
            for point, is_worth_a_look in self.search.polish(point):  # noqa: B020
                yield from self.near(point) if is_worth_a_look else [None]
            if point is start:
                return

    def near(self, point: Floats) -> Iterator[Proposal]:
        search, before = self.search, self.search.estimate
        score, floor = search.consider(point), self._task.best.floor
        for short in self._roundings(point) if (wanted := self._wanted(score)) is not None else ():
            assert wanted is not None
            key = short.point[:, search.outer.axes].tobytes(), self._boxes
            if key in self._tried or search.replies.against(short.point).values[0] < wanted:
                continue
            if (found := search.replies.worst_case(short.point)) >= wanted:
                self._tried.add(key)
                yield from self._proved(short)
                if self._task.best.floor is not floor:
                    break
                if search.is_opposed and (self._task.shape.is_goal or found > _ALMOST):
                    break  # longer fractions would not help
        if not self._task.shape.is_goal and search.estimate > max(before + search.precision, -FAR):
            yield self._closest()

    def _wanted(self, score: float) -> float | None:
        """The score that a rounded point must keep; None if the point is not worth a proof."""
        if not self._task.shape.is_goal:
            has_room = self.search.is_opposed and score > _ALMOST
            return None if score < -_WITHIN_ROUNDING else score / 2 * has_room - _NOISE
        floor, slack = self._task.best.floor, self.search.precision
        secured = (
            rounded_up(floor.bound.scaled(1 / self._factor, -self._offset / self._factor).value) if floor else -inf
        )
        return score - slack if score - 1.5 * slack > secured and score > -FAR else None

    def _proved(self, short: _Rounded) -> Iterator[Proposal]:
        """The strategies go with the constants only if they have to withstand others. Otherwise the best are better
        found on the game itself."""
        task, parameters = self._task, self._parameters
        is_free = (
            task.shape.has_constants
            and not parameters.has_replying_constants
            and (task.shape.has_recall or parameters.is_nested or parameters.is_one_mdp)
        )
        witness = None if is_free else short.witness()
        reply = yield from at_point(task, self._query, short.values, witness, self._boxes)
        if witness:
            self._is_new(witness)
        if reply:
            self.search.replies.remember(parameters.point_of(reply, short.point))
        if self.search.is_opposed and (wanted := self._wanted(self.search.consider(short.point))) is not None:
            self._is_owed |= task.shape.is_goal or wanted > 0

    def _closest(self) -> Closest:
        """The best point so far, in the shortest fractions that cost it little."""
        search, constraint = self.search, self._query.constraint
        enough = search.estimate - max(8 * search.precision, abs(search.estimate) / 100)
        for short in self._roundings(search.best):
            if search.replies.against(short.point).values[0] >= enough:
                break
        witness = {name: strategy for name, strategy in short.witness().items() if name in self._task.query.outer}
        self._is_new(witness)
        margin = search.landscape.at(search.replies.met(short.point)).of(constraint, is_magnified=False).values.min()
        return Closest(witness, float(margin)) if margin > -FAR and not self._task.shape.has_constants else Closest()

    def _is_new(self, witness: Witness) -> bool:
        key = tuple(strategy.identity for strategy in witness.values())
        is_new = key not in self._followed
        self._followed.add(key)
        return is_new

    def _roundings(self, point: Floats) -> Iterator[_Rounded]:
        """Exact points near this one, the shortest fractions first. Whether a rare action is played at all can decide
        everything, so each comes with those actions dropped and with them kept."""
        outer, last = self.search.outer, None
        weights = point[0, outer.actions]
        for tolerance in _TOLERANCES:
            near, values = self._short_constants(point, min(tolerance, 3e-2))
            for rarest in (1.0, 1e-7, 0.0):
                raised = np.where(weights > rarest, np.maximum(weights, 2 * tolerance), weights)
                if rarest < 1 and (raised == weights).all():
                    continue
                shares, totals = rounded(raised, outer.firsts, tolerance)
                near = near.copy()
                near[0, outer.actions] = shares / totals[outer.owner]
                if last is None or (near != last).any():
                    yield _Rounded(near, values, partial(self._witness, shares, totals))
                last = near

    def _short_constants(self, point: Floats, tolerance: float) -> tuple[Floats, Values]:
        space, outer, near, values = self.search.landscape.space, self.search.outer, point.copy(), []
        for position, span in enumerate(self._query.outer_spans):
            axis = space.axis_of[span.name]
            ends = np.clip(
                point[0, axis] + np.array([-tolerance, tolerance]), outer.lows[position], outer.highs[position]
            )
            values.append((span.name, value := simplest_between(*(space.value(axis, end) for end in ends.tolist()))))
            near[0, axis] = space.around(axis, value)[0]
        return near, tuple(values)

    def _witness(self, shares: Ints, totals: Ints) -> Witness:
        outer, parameters = self.search.outer, self._parameters
        chances = list(map(fmpq, shares.tolist(), totals[outer.owner].tolist()))
        exact = {
            d: chances[first:end] for d, (first, end) in zip(parameters.decisions, pairwise(outer.firsts), strict=False)
        }
        return {name: variable.fixed_at(exact) for name, variable in parameters.outer.items()}


def at_point(
    task: Task, query: Query, values: Values, witness: Witness | None = None, boxes: int = BOXES_FOR_REPLIES
) -> Generator[Proposal, None, Witness | None]:
    """The lower bounds that these outer constants give, with these strategies or else the best that are found. It
    returns the worst reply that was found."""
    if (fixed := query.at(values)) is None:
        return None

    def for_query(found: LowerBound) -> LowerBound:
        return found._replace(query=query, proof=AtConstants(values, found.proof))

    stage("solving the game at one point" if values else "checking a witness")
    with suppress(GaveUp):
        if witness is not None or not fixed.outer:
            steps = guarantees(task, replace(fixed, gap=query.gap / 2), witness or {}, boxes=boxes)
            while True:
                try:
                    yield for_query(next(steps))
                except StopIteration as end:
                    return cast(Witness | None, end.value)
        deadline, floor = time.monotonic() + _SECONDS_AT_A_POINT, None
        with closing(task.sub_query(replace(fixed, gap=query.gap / 4))) as results:
            for found in results:
                if found.floor and found.floor is not floor:
                    floor = found.floor
                    yield for_query(LowerBound(fixed, found.witness, floor, origin=floor.origin))
                if time.monotonic() > deadline:
                    break
    return None
