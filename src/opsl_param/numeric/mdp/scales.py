"""How a term's values relate to the totals that the MDPs compute."""

from __future__ import annotations

from fractions import Fraction
from math import inf
from typing import NamedTuple

import numpy as np

from opsl_param.product.product import Product
from opsl_param.support.arrays import Floats, distinct
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.rationals import to_float, to_fmpq, to_fraction
from opsl_param.support.transitions import Transitions


class Scale(NamedTuple):
    """The term times a sign is `factor * total + offset`, or `top` in the class TOP."""

    factor: Fraction
    offset: Fraction
    top: Extended
    most: float  # no total is above it

    @staticmethod
    def of(product: Product, sign: int) -> Scale:
        if product.has_rewards:
            return Scale(unit_of(product.transitions), Fraction(0), sign * inf, inf)
        return Scale(Fraction(1), Fraction(-(sign < 0)), Fraction(sign > 0), 1.0)

    def score(self, total: Extended) -> Extended:
        return inf if (total := min(total, self.most)) == inf else Fraction(total) * self.factor + self.offset


def unit_of(transitions: Transitions) -> Fraction:
    """The largest size of a reward. In that unit, rewards of any magnitude fit floats."""
    assert transitions.rewards is not None
    sizes = (abs(transitions.table.values[number]) for number in distinct(transitions.rewards)[0].tolist())
    return to_fraction(max(sizes)) or Fraction(1)


def rewards_in_units(transitions: Transitions) -> Floats:
    """Each choice's reward, correctly rounded, in units of the largest."""
    assert transitions.rewards is not None
    (used, codes), unit = distinct(transitions.rewards), to_fmpq(unit_of(transitions))
    return np.array([to_float(transitions.table.values[number] / unit) for number in used.tolist()])[codes]
