"""Strategies as vectors of floats, and boxes of strategies: a small simplex for each free decision."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Decision
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float

ExactPoint = dict[Decision, tuple[fmpq, ...]]

_DENOMINATORS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 60, 100, 10**3, 10**4, 10**5, 10**6, 10**8, 10**10, 10**13)
_NARROWEST = 2.0**-44  # midpoints of wider edges are exact in floating point


class Block:
    """Some decisions, and where their probabilities sit in a point. It compares by identity."""

    def __init__(self, layout: Layout, decisions: Sequence[Decision]) -> None:
        self.decisions = list(decisions)
        self.members = frozenset(decisions)
        self.variables = frozenset(decision.variable for decision in decisions)
        self.sizes = np.array([len(decision.actions) for decision in decisions], dtype=np.int64)
        self.firsts = np.cumsum(self.sizes) - self.sizes
        self.positions = np.array(
            [layout.start[d] + i for d in decisions for i in range(len(d.actions))], dtype=np.int64
        )

    def totals(self, values: Floats) -> Floats:
        """For each coordinate, the sum over its decision."""
        return np.repeat(np.add.reduceat(values, self.firsts), self.sizes) if len(values) else values

    def placed(self, point: Floats, weights: Floats) -> Floats:
        """The point, with this side playing in proportion to the weights."""
        # Proofs rest on every point being a distribution, whatever a numerical routine returned.
        weights = np.where((weights >= 0) & (weights < 1e100), weights, 0)
        weights = np.where(self.totals(weights) > 1e-100, weights, 1)
        result = point.copy()
        result[self.positions] = weights / self.totals(weights)
        return result

    def copied(self, point: Floats, source: Floats) -> Floats:
        result = point.copy()
        result[self.positions] = source[self.positions]
        return result


class Box(NamedTuple):
    """Each free decision ranges over the hull of its corners; any other sits at its first corner."""

    free: Block
    corners: Floats


class Layout:
    """A point has a coordinate for each action. A box has a square of them for each decision, one row
    a corner, and ends in a constant 1."""

    def __init__(self, decisions: Sequence[Decision]) -> None:
        self.start: dict[Decision, int] = {}
        self.square: dict[Decision, int] = {}
        self.size = self.one = 0
        for decision in decisions:
            self.start[decision], self.square[decision] = self.size, self.one
            self.size += len(decision.actions)
            self.one += len(decision.actions) ** 2
        self.first_corner = np.array(
            [self.square[d] + i for d in decisions for i in range(len(d.actions))], dtype=np.int64
        )
        self.nobody, self.everybody = Block(self, ()), Block(self, decisions)

    def uniform(self) -> Floats:
        return self.everybody.placed(np.zeros(self.size), np.ones(self.size))

    def corners_of(self, corners: Floats, decision: Decision) -> Floats:
        size = len(decision.actions)
        return corners[self.square[decision] : self.square[decision] + size * size].reshape(size, size)

    def box(self, point: Floats, free: Block) -> Box:
        """The free side may play anything, and the rest plays as at the point."""
        corners = np.zeros(self.one + 1)
        corners[self.first_corner], corners[self.one] = point, 1
        for decision in free.decisions:
            self.corners_of(corners, decision)[:] = np.eye(len(decision.actions))
        return Box(free, corners)

    def exact_corners(self, point: ExactPoint, free: Block) -> list[fmpq]:
        """The same box as `box` gives, without rounding."""
        corners = [ZERO] * self.one + [ONE]
        for decision, first in self.square.items():
            size = len(decision.actions)
            if decision in free.members:
                corners[first : first + size * size : size + 1] = [ONE] * size
            else:
                corners[first : first + size] = point[decision]
        return corners

    def fixed_at(self, box: Box, side: Block, point: Floats) -> Box:
        corners = box.corners.copy()
        corners[self.first_corner[side.positions]] = point[side.positions]
        return Box(box.free, corners)

    def centre(self, box: Box) -> Floats:
        point = box.corners[self.first_corner]
        for decision in box.free.decisions:
            point[self.start[decision] :][: len(decision.actions)] = self.corners_of(box.corners, decision).mean(axis=0)
        return point

    def longest_edge(self, box: Box, decision: Decision) -> tuple[float, int, int]:
        corners = self.corners_of(box.corners, decision)
        lengths = np.sqrt(((corners[:, None] - corners[None]) ** 2).sum(axis=2))
        first, second = divmod(int(lengths.argmax()), len(corners))
        return float(lengths[first, second]), first, second

    def halves(self, box: Box, decision: Decision) -> list[Box]:
        """Cut the decision's longest edge. None if rounding would leave a sliver uncovered."""
        _, first, second = self.longest_edge(box, decision)
        corners = self.corners_of(box.corners, decision)
        middle = (corners[first] + corners[second]) / 2
        if (middle % _NARROWEST).any():
            return []
        parts = [Box(box.free, box.corners.copy()) for _ in range(2)]
        for part, corner in zip(parts, (first, second), strict=True):
            self.corners_of(part.corners, decision)[corner] = middle
        return parts

    def to_floats(self, exact: ExactPoint, rest: Floats) -> Floats:
        point = rest.copy()
        for decision, probabilities in exact.items():
            point[self.start[decision] :][: len(probabilities)] = [to_float(p) for p in probabilities]
        return point

    def roundings(self, point: Floats, side: Block) -> Iterator[ExactPoint]:
        """Exact strategies near the point, the shortest fractions first. Whether a rare action is played
        at all can decide everything, so each comes with those actions dropped and with them kept."""
        rows = {d: point[self.start[d] :][: len(d.actions)].tolist() for d in side.decisions}
        last = None
        for denominator in _DENOMINATORS:
            for keep_above in (1.0, 1e-7, 0.0):
                exact = {d: rounded(row, denominator, keep_above) for d, row in rows.items()}
                if exact != last:
                    yield exact
                last = exact


def rounded(row: Sequence[float], denominator: int, keep_above: float = 1.0) -> tuple[fmpq, ...]:
    """Multiples of 1/denominator that sum to 1. Where there is room, nothing over `keep_above` becomes 0."""
    least = [int(p > keep_above and denominator >= len(row)) for p in row]
    counts = [max(int(p * denominator), floor) for p, floor in zip(row, least, strict=True)]
    while excess := sum(counts) - denominator:
        movable = [i for i in range(len(row)) if excess < 0 or counts[i] > least[i]]
        chosen = max(movable, key=lambda i: (counts[i] - row[i] * denominator) * excess)
        counts[chosen] -= 1 if excess > 0 else -1
    return tuple(fmpq(count, denominator) for count in counts)
