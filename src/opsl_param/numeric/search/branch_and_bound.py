"""Branch and bound over the strategies of one side."""

import heapq
from collections.abc import Callable
from itertools import count
from math import inf

import numpy as np

from opsl_param.numeric.search.points import (
    centre,
)
from opsl_param.numeric.search.scoring import Scorer
from opsl_param.proofs.boxes.cover import Boxes, Cut
from opsl_param.proofs.boxes.layout import Box
from opsl_param.proofs.boxes.problem import BoxScore
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.bounds import Extended

# From a box's centre and its parent's: an estimate of the score there, and the centre with a reply.
Probe = Callable[[Floats, Floats], tuple[float, Floats]]

_MOST_COORDINATES = 40_000_000


class BranchAndBound:
    """Boxes that cover all that is not yet ruled out, each with a ceiling on the score.
    One reply of the other side serves a whole box, since the outer side must withstand them all."""

    def __init__(self, scorer: Scorer, score: BoxScore, root: Box, probe: Probe, proof: Boxes) -> None:
        self.proof = proof
        self._scorer, self._score, self._probe = scorer, score, probe
        self._boxes: list[tuple[Extended, int, Box, Floats]] = []  # by negated ceiling
        self._numbers = count()
        self.splits = 0
        self.is_stuck = not root.free.decisions
        self._add(root, inf, sharp=True)

    @property
    def ceiling(self) -> Extended:
        return -self._boxes[0][0] if self._boxes else -inf

    def _add(self, box: Box, inherited: Extended, sharp: bool = False) -> None:
        bound, number = self._scorer.bound(self._score, box, sharp), next(self._numbers)
        self.proof.steps.append(bound.evidence(number))
        if (ceiling := min(inherited, bound.ceiling)) > -inf:
            heapq.heappush(self._boxes, (-ceiling, number, box, bound.influence))

    def split(self) -> tuple[float, Floats] | None:
        """Halve the most promising box. Returns the better of the halves' centres."""
        layout = self._scorer.layout
        negated, number, box, influence = self._boxes[0]
        lengths = np.array([layout.longest_edge(box, decision)[0] for decision in box.free.decisions])
        weights = np.broadcast_to(influence, (layout.size,))[box.free.positions[box.free.firsts]]
        # Now and then take the widest, so that every decision is split in the end.
        merit = lengths if number % 16 == 15 or not weights.any() else weights * lengths
        halves = layout.halves(box, decision := box.free.decisions[int(merit.argmax())])
        if not halves or len(self._boxes) * len(box.corners) > _MOST_COORDINATES:
            self.is_stuck = True
            return None
        probed = [self._probe(centre(layout, half), box.corners[layout.first_corner]) for half in halves]
        heapq.heappop(self._boxes)
        self.proof.steps.append(Cut(number, decision))
        for half, (_, point) in zip(halves, probed, strict=True):
            self._add(
                half if half.free is self._scorer.inner else layout.fixed_at(half, self._scorer.inner, point), -negated
            )
        self.splits += 1
        return max(probed, key=lambda pair: pair[0])
