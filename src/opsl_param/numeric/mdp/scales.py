"""How a term's values relate to the totals that the MDPs compute."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

import numpy as np

from opsl_param.numeric.mdp.quotients import BOTTOM, TOP
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.product.product import Product
from opsl_param.product.rewards import rewards_by_term
from opsl_param.proofs.invariants import Invariant
from opsl_param.support.arrays import Column, Floats, Ints, distinct, totals_by
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float, to_fmpq, to_fraction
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

    def invariant(self, product: Product, classes: Ints, totals: Floats | Mapping[int, Any] | None) -> Invariant:
        """By node, from the totals of a quotient's classes. Without totals it holds only what the graph shows."""
        size, classes = int(classes.max(initial=TOP)) + 1, classes_for_invariant(product, classes)
        if isinstance(totals, Mapping):
            top = inf if product.has_rewards else ONE
            return Invariant(
                Column(classes, [ZERO, top, *(totals[c] for c in range(TOP + 1, size))]), to_fmpq(self.factor)
            )
        values = np.full(size, self.most) if totals is None else np.minimum(totals, self.most)
        values[BOTTOM], values[TOP] = 0, self.most
        return Invariant(values[classes], to_fmpq(self.factor))


def classes_for_invariant(product: Product, classes: Ints) -> Ints:
    """A quotient's classes, with TOP for a VOID node that no path gets to, as that must be worth the start."""
    if product.has_rewards or not classes[VOID] == BOTTOM != classes[product.start]:
        return classes
    return np.where(np.arange(len(classes)) == VOID, TOP, classes)


def unit_of(transitions: Transitions) -> Fraction:
    """The largest size of a reward. In that unit, rewards of any magnitude fit floats."""
    numbers = [] if transitions.rewards is None else distinct(transitions.rewards)[0].tolist()
    rewards = (transitions.table.values[number] for number in numbers)
    sizes = (abs(part) for reward in rewards for part in (reward if isinstance(reward, tuple) else [reward]))
    return to_fraction(max(sizes, default=ZERO)) or Fraction(1)


def gains_of(product: Product, coordinates: Ints) -> Floats:
    """By move: what it adds to these coordinates of a point, with rewards in units of the largest."""
    transitions, earned, unit = product.transitions, rewards_by_term(product), to_fmpq(unit_of(product.transitions))
    rewards: Floats = np.array([[to_float(reward / unit) for reward in row] for row in earned.values])

    def gains(coordinate: int) -> Floats:
        if coordinate >= product.settled:
            return rewards[:, coordinate - product.settled].take(earned.codes)
        ending = transitions.floats * (transitions.targets == coordinate)
        return totals_by(transitions.entry_choice, ending, transitions.choices)

    return np.column_stack(list(map(gains, coordinates.tolist())))


def score_weights(product: Product, sign: int, infinite: float) -> Floats:
    """For one term: the weights under which a point sums to the total of its `Scale`."""
    weights = np.zeros(product.settled + 1)
    if product.has_rewards:
        weights[[MISS, -1]] = sign * infinite, sign
    else:
        weights[HIT if sign > 0 else MISS] = 1
    return weights


def rewards_in_units(transitions: Transitions) -> Floats:
    """Each choice's reward, correctly rounded, in units of the largest."""
    assert transitions.rewards is not None
    (used, codes), unit = distinct(transitions.rewards), to_fmpq(unit_of(transitions))
    return np.array([to_float(transitions.table.values[number] / unit) for number in used.tolist()])[codes]
