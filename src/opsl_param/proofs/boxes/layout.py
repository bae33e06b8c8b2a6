"""Strategies as vectors of floats, and boxes of strategies: a small simplex for each free decision."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Decision
from opsl_param.support.arrays import Floats, ints

ExactPoint = dict[Decision, tuple[fmpq, ...]]

_NARROWEST = 2.0**-44  # midpoints of wider edges are exact in floating point


class Block:
    """Some decisions, and where their probabilities sit in a point. It compares by identity."""

    def __init__(self, layout: Layout, decisions: Sequence[Decision]) -> None:
        self.decisions = list(decisions)
        self.members = frozenset(decisions)
        self.variables = frozenset(decision.variable for decision in decisions)
        self.sizes = np.array([len(decision.actions) for decision in decisions], dtype=np.int64)
        self.firsts = np.cumsum(self.sizes) - self.sizes
        self.positions = ints(layout.start[d] + i for d in decisions for i in range(len(d.actions)))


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
        self.first_corner = ints(self.square[d] + i for d in decisions for i in range(len(d.actions)))
        self.nobody, self.everybody = Block(self, ()), Block(self, decisions)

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

    def fixed_at(self, box: Box, side: Block, point: Floats) -> Box:
        corners = box.corners.copy()
        corners[self.first_corner[side.positions]] = point[side.positions]
        return Box(box.free, corners)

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
