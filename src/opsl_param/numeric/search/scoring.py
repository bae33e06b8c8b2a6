"""A problem laid out in floating point, with local search on it."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from scipy.optimize import minimize

from opsl_param.model.strategies import UNIFORM, Given, Variable
from opsl_param.numeric.search import estimates
from opsl_param.numeric.search.enclosures import BoxBound
from opsl_param.numeric.search.estimates import Estimate
from opsl_param.numeric.search.lifting import ParameterLifter
from opsl_param.numeric.search.points import (
    placed,
    totals,
    uniform,
)
from opsl_param.proofs.boxes.layout import Block, Box, ExactPoint, Layout
from opsl_param.proofs.boxes.problem import BoxScore, Combination, Problem
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.algebraic import approximate
from opsl_param.support.numbers.rationals import ZERO, to_float

_LEAST_WEIGHT = 1e-9  # the search stays inside the simplex, where the graph does not change


class Scorer:
    def __init__(self, problem: Problem, seed: int) -> None:
        self.score = problem.score
        self.layout = Layout([*problem.outer, *problem.inner])
        self.outer, self.inner = Block(self.layout, problem.outer), Block(self.layout, problem.inner)
        self.lifters = {product: ParameterLifter(product, self.layout) for product in problem.score.products()}
        self.given = [self._point_of(strategies) for strategies in problem.starts]
        self.random = np.random.default_rng(seed)

    def _point_of(self, strategies: Mapping[Variable, Given]) -> Floats:
        """The point of these outer strategies. It is uniform where they are silent."""
        weights = []
        for decision in self.outer.decisions:
            play = decision.play_of(strategies[decision.variable]) if decision.variable in strategies else UNIFORM
            weights += [to_float(approximate(play.get(action, ZERO))) for action in decision.actions]
        return placed(self.outer, uniform(self.layout), np.array(weights))

    def bound(self, score: BoxScore, box: Box, sharp: bool = True, held: ExactPoint | None = None) -> BoxBound:
        return BoxBound(self.lifters, self.layout, score, box, sharp, held)

    def estimate(self, score: BoxScore, point: Floats, level: float | None = None, softness: float = 0.0) -> Estimate:
        reading = cache(lambda product: self.lifters[product].estimate(point))
        return estimates.estimate(score, reading, level, softness)

    def has_corners(self, score: BoxScore) -> bool:
        return isinstance(score.requirement, Combination) or (
            score.objective is not None and score.requirement is not True
        )

    def random_point(self, point: Floats, side: Block) -> Floats:
        """The point with random play for this side, which is sometimes near the centre and sometimes near the
        vertices."""
        concentration = self.random.choice([0.1, 0.4, 1.0, 3.0])
        return placed(side, point, self.random.gamma(concentration, size=len(side.positions)) + 1e-3)

    def climb(
        self, height: Callable[[Floats], Estimate], start: Floats, side: Block, steps: int, enough: float = np.inf
    ) -> Floats:
        """L-BFGS-B on unnormalised weights, which can reach the boundary in one step."""
        if not len(side.positions):
            return start

        def descent(weights: Floats) -> tuple[float, Floats]:
            point = placed(side, start, weights)
            value, gradient = height(point)
            slopes = np.nan_to_num(np.broadcast_to(gradient, point.shape)[side.positions])
            return -value, (totals(side, slopes * point[side.positions]) - slopes) / totals(side, weights)

        def stop_if_high_enough(intermediate_result: object) -> None:
            if -intermediate_result.fun > enough:  # type: ignore[attr-defined]
                raise StopIteration

        weights = np.clip(start[side.positions], _LEAST_WEIGHT, 1)
        found = minimize(
            descent,
            weights,
            jac=True,
            method="L-BFGS-B",
            bounds=[(_LEAST_WEIGHT, 1)] * len(weights),
            callback=stop_if_high_enough,
            options={"maxiter": steps, "maxfun": 3 * steps + 5, "ftol": 1e-14, "gtol": 1e-11, "maxcor": 20},
        )
        return placed(side, start, found.x)
