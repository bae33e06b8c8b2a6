"""Bounds on the extended real line."""

from __future__ import annotations

from fractions import Fraction
from math import inf, nextafter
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


def rounded_up(number: Extended) -> float:
    """The least float that is not below the number. Only an infinity gives one below -1e300."""
    if isinstance(number, float):
        return number
    try:
        nearest = max(float(number), -1e300)
    except OverflowError:
        return inf if number > 0 else -1e300
    top, bottom = nearest.as_integer_ratio()
    return nearest if top * number.denominator >= number.numerator * bottom else nextafter(nearest, inf)
