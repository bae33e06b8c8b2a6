"""Bounds on the extended real line."""

from __future__ import annotations

from fractions import Fraction
from math import inf
from typing import NamedTuple

Extended = Fraction | float  # a float stands for its exact value, or for an infinity


class Bound(NamedTuple):
    """A number, moved by an infinitesimal. As an upper bound, Bound(c, -1) says "below c"; as a lower bound,
    Bound(c, +1) says "above c". Bounds compare as tuples do."""

    value: Extended
    nudge: int = 0

    def __neg__(self) -> Bound:
        return Bound(-self.value, -self.nudge)

    def scaled(self, factor: Fraction, offset: Fraction = Fraction(0)) -> Bound:
        """The bound times a positive factor, plus an offset."""
        if self.value in (inf, -inf):
            return self
        return Bound(Fraction(self.value) * factor + offset, self.nudge)


# Where a term is undefined it counts as one of these, whichever suits the question.
WORST, BEST = Bound(-inf, -1), Bound(inf, 1)
