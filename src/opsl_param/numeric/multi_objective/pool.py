"""Strategies that some method for one term has found, as all that column generation may mix."""

from collections.abc import Collection
from typing import Any, NamedTuple

from opsl_param.numeric.multi_objective.extreme_points import ExtremePoint
from opsl_param.product.product import Product
from opsl_param.proofs.points import Vector, dot
from opsl_param.support.numbers.rationals import ZERO


class Wish(NamedTuple):
    """What would improve the pool: a strategy with only these outcomes, and a greater weighted sum."""

    weights: Vector
    allowed: Collection[int]


class Pool:
    """A `Pricing`. Where the real one would prove that no strategy will do, this one notes a wish."""

    prefers_exact = False

    def __init__(
        self, product: Product, known: list[ExtremePoint], wishes: list[Wish], allowed: Collection[int]
    ) -> None:
        self.dimension, self._wishes, self._allowed = product.settled + product.terms, wishes, allowed
        forbidden = [outcome for outcome in range(product.settled) if outcome not in allowed]
        self._extremes = [extreme for extreme in known if not any(extreme.point[outcome] for outcome in forbidden)]
        self.is_empty = not self._extremes
        if self.is_empty:
            wishes.append(Wish([ZERO] * self.dimension, allowed))

    def best(self, weights: Vector) -> Any:
        return max(self._extremes, key=lambda extreme: dot(weights, extreme.point)).plan

    exactly_best = best

    def evidence(self, weights: Vector, is_exact: bool) -> Vector:
        self._wishes.append(Wish(weights, self._allowed))
        return weights

    def extreme_point(self, plan: Any, is_exact: bool) -> ExtremePoint:
        return next(extreme for extreme in self._extremes if extreme.plan is plan)
