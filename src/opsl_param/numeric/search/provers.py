"""From a good point to a proof: short fractions near it, and bounds on what any reply can do to those."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from opsl_param.numeric.search.boxes import Box, ExactPoint, rounded
from opsl_param.numeric.search.branch_and_bound import BranchAndBound
from opsl_param.numeric.search.estimates import FAR
from opsl_param.numeric.search.local_search import LocalSearch
from opsl_param.numeric.search.problem import Score
from opsl_param.numeric.search.scoring import Scorer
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
    reply: Floats  # the most harmful one that was found
    method: str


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
        for strategy in self._layout.roundings(point, self._scorer.outer):
            near = self._layout.to_floats(strategy, point)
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

    def ceiling_from(self, point: Floats) -> Extended:
        """Hold the inner side to the point's reply, and let the outer side choose at each node for itself."""
        box = self._layout.box(point, self._scorer.outer)
        return self._scorer.enclosure(box, sharp=True).ceiling(self._scorer.score)

    def exact_reply(self, floor: Floor) -> ExactPoint:
        """Near the most harmful reply that was found."""
        start, decisions = self._layout.start, self._scorer.inner.decisions
        return {d: rounded(floor.reply[start[d] :][: len(d.actions)].tolist(), 1000) for d in decisions}

    def holds_exactly(self, floor: Floor) -> bool:
        """Whether the strategy meets the requirement against that reply, in rational arithmetic."""
        exact = floor.strategy | self.exact_reply(floor)
        box = self._layout.box(self._layout.to_floats(exact, floor.reply), self._layout.nobody)
        return self._sharpened(self._against, box, exact, self._float_ceiling(self._against, box)) == -inf

    def _float_ceiling(self, score: Score, box: Box) -> Extended:
        return self._scorer.enclosure(box, sharp=True).ceiling(score)

    def _sharpened(self, score: Score, box: Box, fixed: ExactPoint, ceiling: Extended) -> Extended:
        if not 0 <= ceiling < _ALMOST:
            return ceiling
        return self._scorer.enclosure(box, True, self._layout.exact_corners(fixed, box.free)).ceiling(score)

    def _replies_to(self, point: Floats) -> BranchAndBound:
        def probe(centre: Floats, _: Floats) -> tuple[float, Floats]:
            return self._scorer.estimate(self._against, centre)[0], centre

        return BranchAndBound(self._scorer, self._against, self._layout.box(point, self._scorer.inner), probe)

    def _split(
        self, replies: BranchAndBound, value: float, point: Floats, goes_on: Callable[[float], bool]
    ) -> tuple[float, Floats]:
        """The strategy's estimate and its worst reply, which splitting may find that the search had missed."""
        while goes_on(value) and not replies.is_stuck:
            if replies.splits > (self.patience if self._has_room(value) else _AT_THE_THRESHOLD):
                self.patience += replies.splits / 4
                break
            if (found := replies.split()) and -found[0] < value - _NOISE:
                value, point = self._search.worst_case(found[1], found[1], thorough=False)
                self._search.estimate = self._search.against_known_replies(self._search.best)[0]
        return value, point

    def _method(self, origin: str, replies: BranchAndBound) -> str:
        if not self._scorer.inner.decisions:
            return f"witness from {origin}"
        proof = f"box splitting ({replies.splits + 1:,} boxes)" if replies.splits else "relaxation to an MDP"
        return f"witness from {origin}, replies bounded by {proof}"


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
        if self._sharpened(self._against, root, strategy, replies.ceiling) > -inf:
            _, point = self._split(replies, value, point, lambda worst: replies.ceiling > -inf and worst >= -_NOISE)
            if replies.ceiling > -inf:
                return None
        return Floor(inf, strategy, point, self._method(origin, replies))

    def ceiling_from(self, point: Floats) -> Extended:
        ceiling, scorer = super().ceiling_from(point), self._scorer
        for reply in self._layout.roundings(point, scorer.inner) if 0 <= ceiling < _ALMOST else ():
            box = self._layout.box(self._layout.to_floats(reply, point), scorer.outer)
            if (near := self._float_ceiling(scorer.score, box)) < _ALMOST:
                return min(ceiling, self._sharpened(scorer.score, box, reply, near))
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
        violation, root = Score(self._scorer.score.requirement).opposite(), self._layout.box(point, self._scorer.inner)
        if self._sharpened(violation, root, strategy, self._float_ceiling(violation, root)) > -inf:
            return None
        replies = self._replies_to(point)
        _, point = self._split(replies, value, point, lambda worst: -replies.ceiling < worst - self._slack)
        if -replies.ceiling <= self._secured:
            return None
        self._secured = -replies.ceiling
        return Floor(self._secured, strategy, point, self._method(origin, replies))
