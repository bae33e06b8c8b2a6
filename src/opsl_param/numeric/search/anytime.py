"""Closing in on the outer side's best score. Local search and its proofs take turns with branch and bound."""

import time
from collections.abc import Iterator
from math import inf
from typing import NamedTuple

import numpy as np

from opsl_param.numeric.search.branch_and_bound import BranchAndBound
from opsl_param.numeric.search.estimates import FAR
from opsl_param.numeric.search.local_search import LocalSearch
from opsl_param.numeric.search.points import (
    roundings,
    to_floats,
)
from opsl_param.numeric.search.provers import Floor, ObjectiveProver, Prover, RequirementProver
from opsl_param.numeric.search.scoring import Scorer
from opsl_param.proofs.boxes.cover import Boxes
from opsl_param.proofs.boxes.layout import ExactPoint
from opsl_param.proofs.boxes.problem import Problem
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.bounds import Extended

_FRUITLESS_RESTARTS = 300
_CLIMBS = 50
_FIRST_SLICE, _SLICE_GROWTH = 0.5, 1.15  # seconds


class Ceiling(NamedTuple):
    """No strategy scores more. Minus infinity: none meets the requirement."""

    value: Extended


class AnytimeSearch:
    def __init__(self, problem: Problem, gap: float, seed: int = 0) -> None:
        self._scorer, self._gap = Scorer(problem, seed), gap
        self.search = LocalSearch(self._scorer, precision=gap / 8)
        self.prover: Prover = RequirementProver(self._scorer, self.search)
        if problem.score.objective is not None:
            self.prover = ObjectiveProver(self._scorer, self.search, gap)
        self._ceiling, self.proof = Ceiling(inf), Boxes()  # the proof is that of the ceiling
        self._slice, self._is_unfinished = _FIRST_SLICE, False  # whether the climb to the best point was cut short

    def events(self, splitting_share: float) -> Iterator[Floor | Ceiling]:
        """Bounds that never get worse. For each second of local search, `splitting_share` go to splitting."""
        scorer, search = self._scorer, self.search
        with np.errstate(all="ignore"):
            for point in search.proposals():
                yield self._lowered(self.prover.ceiling_from(point, self.proof))
                yield from self._offer(point, "matrix games" if scorer.inner.decisions else "policy iteration")
            root = scorer.layout.box(search.worst_case(search.best)[1], scorer.outer)
            boxes = BranchAndBound(
                scorer, scorer.score, root, lambda *points: search.worst_case(*points, thorough=False), self.proof
            )
            fruitless = 0
            for start in search.starts(explore_first=splitting_share < 1):
                began, before = time.monotonic(), search.estimate
                yield from self._offer(start, "local search")
                yield from self._climb_from(start)
                if self._is_unfinished and not self._has_improved_on(before):
                    self._is_unfinished = False
                    yield from self._climb_from(search.best)
                fruitless = 0 if self._has_improved_on(before) else fruitless + 1
                if boxes.is_stuck and fruitless > _FRUITLESS_RESTARTS:
                    return
                now = time.monotonic()
                yield from self._split(boxes, until=now + (now - began) * splitting_share)

    def best_rounded(self) -> tuple[float, ExactPoint]:
        """The best point so far, in the shortest fractions that cost it little, and their estimated score."""
        layout, search = self._scorer.layout, self.search
        best: tuple[float, ExactPoint] = -inf, {}
        for strategy in roundings(layout, search.best, self._scorer.outer):
            score = search.against_known_replies(to_floats(layout, strategy, search.best))[0]
            if score > max(best[0], -FAR):
                best = score, strategy
            if score >= search.estimate - max(self._gap, abs(search.estimate) / 100):
                break
        return best

    def _has_improved_on(self, estimate: float) -> bool:
        return self.search.estimate > estimate + self._gap / 100

    def _climb_from(self, point: Floats) -> Iterator[Floor]:
        """Climb for a slice of time, so that a slow climb does not keep the search from a higher hill."""
        until, first = time.monotonic() + self._slice, self.search.estimate
        for _ in range(_CLIMBS):
            before = self.search.estimate
            for point in self.search.polish(point):  # noqa: B020
                yield from self._offer(point, "local search")
                if time.monotonic() > until:
                    self._is_unfinished |= self._has_improved_on(first)
                    self._slice *= _SLICE_GROWTH
                    return
            if not self._has_improved_on(before):
                break

    def _split(self, boxes: BranchAndBound, until: float) -> Iterator[Floor | Ceiling]:
        while True:
            yield self._lowered(boxes.ceiling)
            if boxes.is_stuck or boxes.ceiling == -inf or time.monotonic() > until:
                return
            self.prover.patience += 1
            if (found := boxes.split()) and found[0] > self.search.estimate + self._gap / 8:
                yield from self._offer(found[1], "box splitting")

    def _lowered(self, value: Extended) -> Ceiling:
        """The best ceiling, even if it is no news, which lets the caller report progress."""
        if value < self._ceiling.value:
            self._ceiling = Ceiling(value)
        return self._ceiling

    def _offer(self, point: Floats, origin: str) -> Iterator[Floor]:
        value, point = self.search.consider(point)
        if floor := self.prover.floor_near(point, value, origin):
            yield floor
