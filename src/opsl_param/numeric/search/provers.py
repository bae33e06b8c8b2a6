"""From a good point to a proof: short fractions near it, and bounds on what any reply can do to those."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from opsl_param.numeric.search.branch_and_bound import BranchAndBound
from opsl_param.numeric.search.estimates import FAR
from opsl_param.numeric.search.local_search import LocalSearch
from opsl_param.numeric.search.points import (
    roundings,
    to_floats,
)
from opsl_param.numeric.search.scoring import Scorer
from opsl_param.proofs.boxes.cover import Boxes
from opsl_param.proofs.boxes.layout import Box, ExactPoint
from opsl_param.proofs.boxes.problem import BoxScore
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.bounds import Extended

_NOISE = 1e-11
_ALMOST = 1e-7  # a bound this near its threshold is worth recomputing exactly
_WITHIN_ROUNDING = 1e-4  # short fractions may close this distance to a threshold
_AT_THE_THRESHOLD = 20  # splits, for a strategy with no room to spare


class Floor(NamedTuple):
    """The outer side scores at least `value` with this strategy. Without an objective: it meets the requirement."""

    value: Extended
    strategy: ExactPoint
    proof: Boxes  # that no reply does better against it
    origin: str


class Prover(ABC):
    def __init__(self, scorer: Scorer, search: LocalSearch) -> None:
        self._scorer, self._search, self._layout = scorer, search, scorer.layout
        self._against = scorer.score.opposite()
        self.patience = 400.0  # splits that a proof about one strategy may take; it grows with the other work
        self._tried: set[tuple[object, ...]] = set()

    @abstractmethod
    def _wanted(self, value: float) -> float | None:
        """The score that a rounded point must keep; None if the point is not worth a proof."""

    @abstractmethod
    def _prove(self, strategy: ExactPoint, point: Floats, value: float, origin: str) -> Floor | None: ...

    @abstractmethod
    def _has_room(self, value: float) -> bool:
        """Whether a proof could do without exact arithmetic."""

    def floor_near(self, point: Floats, value: float, origin: str) -> Floor | None:
        if (wanted := self._wanted(value)) is None:
            return None
        for strategy in roundings(self._layout, point, self._scorer.outer):
            near = to_floats(self._layout, strategy, point)
            key = (*strategy.values(), int(self.patience).bit_length())
            if key in self._tried or self._search.against_known_replies(near)[0] < wanted:
                continue
            value, near = self._search.worst_case(near)
            if value >= wanted:
                self._tried.add(key)
                if floor := self._prove(strategy, near, value, origin):
                    return floor
                if self._scorer.inner.decisions and self._has_room(value):
                    break  # the proof ran out of patience, and longer fractions would not help
        return None

    def ceiling_from(self, point: Floats, proof: Boxes) -> Extended:
        """Hold the inner side to the point's reply, and let the outer side choose at each node for itself."""
        bound = self._scorer.bound(self._scorer.score, self._layout.box(point, self._scorer.outer))
        proof.steps.append(bound.evidence(0))
        return bound.ceiling

    def _sharpened(self, score: BoxScore, box: Box, held: ExactPoint, ceiling: Extended, proof: Boxes) -> Extended:
        """The ceiling of the whole space, in exact arithmetic if only rounding may keep it from ruling that out."""
        if not 0 <= ceiling < _ALMOST:
            return ceiling
        bound = self._scorer.bound(score, box, held=held)
        proof.steps.append(bound.evidence(0))
        return bound.ceiling

    def _replies_to(self, point: Floats) -> BranchAndBound:
        def probe(centre: Floats, _: Floats) -> tuple[float, Floats]:
            return self._scorer.estimate(self._against, centre)[0], centre

        return BranchAndBound(self._scorer, self._against, self._layout.box(point, self._scorer.inner), probe, Boxes())

    def _split(self, replies: BranchAndBound, value: float, goes_on: Callable[[float], bool]) -> None:
        """Split the replies. That may find a worse one than the search had, and so lower the strategy's estimate."""
        while goes_on(value) and not replies.is_stuck:
            if replies.splits > (self.patience if self._has_room(value) else _AT_THE_THRESHOLD):
                self.patience += replies.splits / 4
                break
            if (found := replies.split()) and -found[0] < value - _NOISE:
                value = self._search.worst_case(found[1], found[1], thorough=False)[0]
                self._search.estimate = self._search.against_known_replies(self._search.best)[0]


class RequirementProver(Prover):
    """Shows that a strategy meets the requirement."""

    def _wanted(self, value: float) -> float | None:
        if value < -_WITHIN_ROUNDING:
            return None
        return (value / 2 if self._scorer.inner.decisions and self._has_room(value) else 0) - _NOISE

    def _has_room(self, value: float) -> bool:
        return value > _ALMOST

    def _prove(self, strategy: ExactPoint, point: Floats, value: float, origin: str) -> Floor | None:
        replies, root = self._replies_to(point), self._layout.box(point, self._scorer.inner)
        if self._sharpened(self._against, root, strategy, replies.ceiling, replies.proof) > -inf:
            self._split(replies, value, lambda worst: replies.ceiling > -inf and worst >= -_NOISE)
            if replies.ceiling > -inf:
                return None
        return Floor(inf, strategy, replies.proof, origin)

    def ceiling_from(self, point: Floats, proof: Boxes) -> Extended:
        ceiling, scorer = super().ceiling_from(point, proof), self._scorer
        for reply in roundings(self._layout, point, scorer.inner) if 0 <= ceiling < _ALMOST else ():
            box = self._layout.box(to_floats(self._layout, reply, point), scorer.outer)
            if (near := scorer.bound(scorer.score, box).ceiling) < _ALMOST:
                return min(ceiling, self._sharpened(scorer.score, box, reply, near, proof))
        return ceiling


class ObjectiveProver(Prover):
    """Shows how much a strategy scores, to a small part of the gap."""

    def __init__(self, scorer: Scorer, search: LocalSearch, gap: float) -> None:
        super().__init__(scorer, search)
        self._slack = gap / 8
        self._secured: Extended = -inf

    def _wanted(self, value: float) -> float | None:
        wanted = value - self._slack
        return wanted if wanted - self._slack / 2 > self._secured and value > -FAR else None

    def _has_room(self, value: float) -> bool:
        return True

    def _prove(self, strategy: ExactPoint, point: Floats, value: float, origin: str) -> Floor | None:
        violation = BoxScore(self._scorer.score.requirement).opposite()
        root = self._layout.box(point, self._scorer.inner)
        if self._sharpened(violation, root, strategy, self._scorer.bound(violation, root).ceiling, Boxes()) > -inf:
            return None
        replies = self._replies_to(point)
        self._split(replies, value, lambda worst: -replies.ceiling < worst - self._slack)
        if -replies.ceiling <= self._secured:
            return None
        self._secured = -replies.ceiling
        return Floor(self._secured, strategy, replies.proof, origin)
