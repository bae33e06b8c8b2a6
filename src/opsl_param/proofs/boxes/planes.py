"""Affine upper bounds on a box. Unlike intervals they can be added without losing what cancels."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opsl_param.proofs.boxes.layout import Block
from opsl_param.support.arrays import Floats

_SLACK = 2.0**-50  # relative; it covers a few roundings
_LEAST_SIZE = 1e-100  # so that the slack also covers whatever underflows
SMALLEST_FACTOR = 1e-100
_MULTIPLIERS = 2.0 ** np.arange(-10, 10.1, 0.5)


class Plane(NamedTuple):
    """At a point that mixes each decision's corners, the base plus the same mix of their heights."""

    base: float
    heights: Floats | float = 0.0

    def _size(self) -> float:
        return abs(self.base) + float(np.abs(self.heights).sum()) + _LEAST_SIZE

    def plus(self, other: Plane) -> Plane:
        return Plane(self.base + other.base + _SLACK * (self._size() + other._size()), self.heights + other.heights)

    def times(self, factor: float) -> Plane:
        """The factor may itself be rounded. It lies between SMALLEST_FACTOR and its inverse."""
        return Plane(factor * (self.base + _SLACK * self._size()), factor * self.heights)

    def top(self, free: Block) -> float:
        if isinstance(self.heights, float) or not free.decisions:
            top = self.base
        else:
            highest = np.maximum.reduceat(self.heights[free.positions], free.firsts).sum()
            top = float(self.base + highest + _SLACK * (2 + len(free.decisions)) * self._size())
        return top if np.isfinite(top) else np.inf  # an overflow proves nothing


def constrained_top(objective: Plane, constraint: Plane, free: Block) -> float:
    """A bound on the objective where the constraint is at least 0, by the best Lagrange multiplier found."""
    if isinstance(objective.heights, float) or isinstance(constraint.heights, float):
        return np.inf
    heights, other = objective.heights[free.positions], constraint.heights[free.positions]

    def best_of(multipliers: Floats) -> float:
        tops = np.maximum.reduceat(heights + multipliers[:, None] * other, free.firsts, axis=1).sum(axis=1)
        return float(multipliers[(tops + multipliers * constraint.base).argmin()])

    multiplier = best_of(best_of(_MULTIPLIERS) * np.linspace(0.7, 1.42, 37))
    return objective.plus(constraint.times(multiplier)).top(free)
