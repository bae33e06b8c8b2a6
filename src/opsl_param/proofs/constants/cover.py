"""The rule for boxes of constants. The outer side's constants are cut into boxes, and each box has a bound.

The cuts are made here, so the boxes always cover the whole space. A box keeps the bound of the one that it was cut
from, unless it gets a lower one. The inner side is held to a reply, which may differ from box to box.
"""

from collections.abc import Iterator
from itertools import compress
from math import inf

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import Valuation
from opsl_param.proofs.claims import MET, Claim, Proved
from opsl_param.proofs.constants.frames import BoxArray, Frame
from opsl_param.proofs.constants.judge import Advisor, Judge
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Ints, flags_at
from opsl_param.support.numbers.bounds import WORST, Bound


def frame_of(claim: Claim) -> Frame | None:
    nested = s.spans_in(claim.constraint)
    return Frame.of(claim.semantics.game, [*claim.outer_spans, *claim.inner_spans, *nested])


class ConstantBoxes:
    """The boxes that may still hold a feasible point, each with its bound."""

    def __init__(self, claim: Claim, advisor: Advisor) -> None:
        frame = frame_of(claim)
        assert frame is not None
        self._claim, self.judge = claim, Judge(claim.semantics, claim.state, frame, advisor)
        self.axes = frame.axes(claim.outer_spans)
        self.boxes = frame.whole.with_sides(self.axes, *frame.sides(claim.outer_spans))
        self.bounds, self.count = [Bound(inf)], 1

    def bound_again(self) -> None:
        self.bounds = list(map(min, self.bounds, self.bounds_on(self.boxes)))
        self._drop()

    def cut(self, positions: Ints, axes: Ints) -> None:
        """Halve these boxes, each across its axis."""
        require(set(axes.tolist()) <= set(self.axes), "only the outer side's constants can be cut")
        halves, kept = self.boxes.take(positions).halves(axes), ~flags_at(positions, self.boxes.size)
        inherited = [self.bounds[position] for position in positions.tolist()] * 2
        self.bounds = [*compress(self.bounds, kept.tolist()), *map(min, inherited, self.bounds_on(halves))]
        self.boxes, self.count = self.boxes.take(kept).joined(halves), self.count + len(positions)
        self._drop()

    def _drop(self) -> None:
        kept = np.array([bound > WORST for bound in self.bounds], dtype=bool)
        self.boxes, self.bounds = self.boxes.take(kept), list(compress(self.bounds, kept.tolist()))

    def bounds_on(self, boxes: BoxArray) -> list[Bound]:
        """For each box, the most that the outer side can secure with constants from it."""
        claim, judge = self._claim, self.judge
        valuation, bounds = {**claim.given, **claim.outer}, [WORST] * boxes.size
        left = np.flatnonzero(~judge.validity(boxes, claim.statement)[1])
        left = left[~judge.holds(claim.statement, False, valuation, boxes.take(left))]
        for position in left.tolist():
            bounds[position] = MET if claim.objective is None else Bound(inf)
        if claim.objective is None or not len(left):
            return bounds
        for held, tried, owners in self._replies(valuation, boxes.take(left)):
            ceilings = judge.ceilings(claim.objective, held, tried)
            for position, ceiling in zip(left[owners].tolist(), ceilings, strict=True):
                bounds[position] = min(bounds[position], Bound(ceiling))
        return bounds

    def _replies(self, valuation: Valuation, boxes: BoxArray) -> Iterator[tuple[Valuation, BoxArray, Ints]]:
        """Some replies of the inner side. Each comes with copies of the boxes that have its constants, and the box that
        each is a copy of."""
        claim, owners = self._claim, np.arange(boxes.size)
        assert claim.objective is not None
        if claim.inner_spans:
            boxes, owners = self.judge.points(claim.inner_spans, boxes, claim.constraint)
        if not claim.inner or not boxes.size:
            yield valuation, boxes, owners
            return
        for held, served in self.judge.held(claim.inner, s.Negative(claim.objective), valuation, boxes):
            yield held, boxes.take(served), owners[served]

    def ceiling(self, claim: Claim) -> Proved:
        require(claim.identity == self._claim.identity, "the boxes are about another claim")
        where = f"each of {self.count:,} boxes" if self.count > 1 else "one box"
        return Proved(max(self.bounds, default=WORST), f"{self.judge.enclosures.method}, for {where} of constants")
