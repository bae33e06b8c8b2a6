"""Strategies that go round a cycle for a while, and then leave it for good. That takes memory."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.numeric.multi_objective.extreme_points import ExtremePoint, Phase, Ray, extreme_point_of
from opsl_param.product.product import Product
from opsl_param.support.arrays import Ints
from opsl_param.support.numbers.rationals import ZERO, to_float

_MOST_ROUNDS_COUNTED = 10**15  # in the visits, which only guide and must fit a float


class Detour(NamedTuple):
    """It plays `before` until the ray's vertex, then so many rounds on average, and then `after`."""

    before: Ints
    ray: Ray
    rounds: int
    after: Ints

    @property
    def again(self) -> fmpq:
        """The chance of another round."""
        return fmpq(self.rounds, self.rounds + 1)


def extreme_point_of_detour(product: Product, detour: Detour, spare: int, is_exact: bool) -> ExtremePoint:
    """The point that the detour achieves. `spare` is an outcome that no path has, so it can count the paths that get to
    the cycle."""
    before, ray, rounds, after = detour
    targets, stopping = np.arange(product.size), before.copy()
    targets[ray.vertex], stopping[product.transitions.first_choice[spare]] = spare, 1
    first = extreme_point_of(product.redirected(targets), stopping, is_exact)
    last = extreme_point_of(replace(product, starts=np.array([ray.vertex])), after, is_exact)
    arrival = first.point[spare]
    without_arrival = [ZERO if position == spare else amount for position, amount in enumerate(first.point)]
    parts = zip(without_arrival, ray.point, last.point, strict=True)
    point = [early + arrival * (rounds * gain + late) for early, gain, late in parts]
    weight = max(to_float(arrival), 1e-30)
    (_, visits_before), (_, visits_after) = *first.phases, *last.phases
    phases = [
        Phase(before, visits_before),
        Phase(ray.moves.astype(np.int64), weight * min(rounds, _MOST_ROUNDS_COUNTED) * ray.visits),
        Phase(after, weight * visits_after),
    ]
    return ExtremePoint(detour, point, phases)
