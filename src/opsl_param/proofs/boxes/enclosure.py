"""Certified bounds on a score over a box, by exact interval arithmetic on those of its `P` and `D`."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations
from math import inf, isfinite, nextafter
from typing import NamedTuple

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.terms import end_of, interval_of, linear_form, provisos
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.product.product import Product
from opsl_param.proofs.boxes.layout import Block
from opsl_param.proofs.boxes.lifting import MeasureBound
from opsl_param.proofs.boxes.planes import SMALLEST_FACTOR, Plane, constrained_top
from opsl_param.proofs.boxes.problem import BoxScore, Combination, Margin, Requirement
from opsl_param.support.numbers.bounds import Extended

_linear_form = lru_cache(maxsize=256)(linear_form)


class _Scaled(NamedTuple):
    plane: Plane
    scale: Fraction  # by which the plane is to be multiplied


class Enclosure:
    """It computes only those sides of intervals that the score needs."""

    def __init__(
        self, free: Block, lifted: Callable[[Product, int], MeasureBound], never_counts: Callable[[Product], bool]
    ) -> None:
        """`lifted` bounds a measure for HIT, its negation for MISS, and for VOID the chance of that."""
        self._free, self._lifted, self._never_counts = free, cache(lifted), never_counts

    def ceiling(self, score: BoxScore) -> Extended:
        """A bound on the score. Minus infinity means that nothing in the box meets the requirement."""
        room = self._room(score.requirement)
        if score.objective is None or room == -inf:
            return room
        highest = self._highest(score.objective)
        if highest < inf and (objective := self._plane(score.objective)):
            for constraint in self._planes(_conjuncts(score.requirement)):
                if isfinite(top := constrained_top(objective.plane, constraint, self._free)):
                    highest = min(highest, Fraction(top) * objective.scale)
        return highest

    def _room(self, requirement: Requirement) -> Extended:
        if isinstance(requirement, bool):
            return inf if requirement else -inf
        if isinstance(requirement, Combination):
            room: Extended = inf if requirement.conjunctive else -inf
            for operand in requirement.operands:
                room = (min if requirement.conjunctive else max)(room, self._room(operand))
                if requirement.conjunctive and room == -inf:
                    return room
            pairs = combinations(self._planes(requirement.operands if requirement.conjunctive else ()), 2)
            return -inf if any(constrained_top(*pair, self._free) < 0 for pair in pairs) else room
        room = self._highest(requirement)
        return -inf if room < 0 or (room == 0 and requirement.strict) else room

    def _highest(self, margin: Margin) -> Extended:
        def ends(measure: s.Measure, upper: bool) -> Extended:
            product = margin.products[measure]
            return self._lifted(product, HIT).value if upper else -self._lifted(product, MISS).value

        ranges = [interval_of(divisor, ends) for divisor, _ in provisos(margin.term)]
        degrees = [product for product in margin.products.values() if product.may_be_void]
        if margin.if_undefined:
            rewards = [measure for measure in margin.products if isinstance(measure, s.Reward)]
            may_clash = len(rewards) > 1 or _linear_form(margin.term) is None  # as in inf - inf
            if may_clash and any(ends(reward, upper=True) == inf for reward in rewards):
                return inf
            if any(low <= 0 <= high for low, high in ranges) or any(self._lifted(d, VOID).value >= 1 for d in degrees):
                return inf
        elif (0, 0) in ranges or any(map(self._never_counts, degrees)):
            return -inf
        highest = end_of(margin.term, ends, upper=True)
        if len(margin.products) > 1 and (above := self._plane(margin)):
            top = above.plane.top(self._free)
            return min(highest, Fraction(top) * above.scale) if isfinite(top) else highest
        return highest

    def _planes(self, requirements: Iterable[Requirement]) -> list[Plane]:
        """A plane for each requirement that can only be met where its term is at least 0. It lies above a positive
        multiple of that term."""
        margins = [part for part in requirements if isinstance(part, Margin) and self._highest(part) < inf]
        return [above.plane for margin in margins if (above := self._plane(margin))]

    def _plane(self, margin: Margin) -> _Scaled | None:
        """A plane above a linear term. The weights are first scaled exactly, to where floats neither underflow nor
        overflow."""
        if (linear := _linear_form(margin.term)) is None:
            return None
        weights, constant = linear.times(1 / linear.scale)
        if abs(constant) * Fraction(SMALLEST_FACTOR) > 1 or any(0 < abs(w) < SMALLEST_FACTOR for w in weights.values()):
            return None
        total = Plane(nextafter(float(constant), inf))
        for measure, weight in weights.items():
            if weight:
                if (plane := self._lifted(margin.products[measure], HIT if weight > 0 else MISS).plane) is None:
                    return None
                total = total.plus(plane.times(float(abs(weight))))
        return _Scaled(total, linear.scale)


def _conjuncts(requirement: Requirement) -> Sequence[Requirement]:
    return requirement.operands if isinstance(requirement, Combination) and requirement.conjunctive else [requirement]
