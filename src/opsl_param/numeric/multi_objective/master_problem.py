"""The master problem of column generation (Dantzig and Wolfe, 1960): is there a strategy that meets the constraints?

A small linear program mixes the strategies found so far. Its prices weigh the constraints into one objective,
whose best strategy either improves the mixture, or proves that no strategy meets them all. Floating point serves
while there is room on one side, and rational numbers take over at the boundary.

A cycle that earns is a ray, of which the program may add any amount. That holds only in the limit, since a strategy
has to get to the cycle and leave it again. With room to spare, a rare and long detour does that. Without room the
cycle may be out of bounds, and then the prices say which moves to rule out (facial reduction; Borwein and
Wolkowicz, 1981).
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import count
from typing import Any, NamedTuple, Protocol

from flint import fmpq

from opsl_param.numeric.multi_objective.achievable import Achievable
from opsl_param.numeric.multi_objective.detours import Detour
from opsl_param.numeric.multi_objective.extreme_points import ExtremePoint, Ray
from opsl_param.numeric.multi_objective.mixtures import Mixture, meets, ratio_at, value_of
from opsl_param.numeric.multi_objective.simplex import best_mixture
from opsl_param.proofs.points import Constraint, Ratio, Vector, dot
from opsl_param.proofs.weights import Step
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.workers.process import stage

_NOISE = fmpq(1, 10**9)
_ATTEMPTS_IN_FLOATS = 12

Constraints = Sequence[Constraint]
Watch = Callable[[Mixture], None] | None  # it sees the best mixture so far, while that falls short


class Pricing(Protocol):
    """The strategies under which almost all paths have an allowed combination of outcomes."""

    dimension: int  # of a point
    is_empty: bool
    prefers_exact: bool

    def best(self, weights: Vector) -> Any:
        """The plan of a strategy that seems to make the weighted sum greatest, or a Ray that adds to it."""

    def exactly_best(self, weights: Vector) -> Any: ...

    def evidence(self, weights: Vector, is_exact: bool) -> Any:
        """Evidence for a bound on the weighted sum: its exact maximum, or else a bound below 0 if floating point finds
        one."""

    def extreme_point(self, plan: Any, is_exact: bool) -> ExtremePoint: ...


class _Solution(NamedTuple):
    """It keeps the hard constraints, and gives the soft ones as much room as it can."""

    room: fmpq
    mixture: Mixture
    rays: list[tuple[fmpq, Ray]]  # with the number of rounds
    prices: list[tuple[fmpq, Constraint]]
    weights: Vector  # the constraints, added up at their prices


class MasterProblem:
    def __init__(self, pricing: Pricing, is_exact: bool = False) -> None:
        self.pricing, self.is_exact = pricing, is_exact or pricing.prefers_exact
        self._extremes: list[ExtremePoint] = []
        self._rays: list[Ray] = []
        self.refutation: list[Step] = []  # of the latest constraints that could not be met

    @property
    def has_rays(self) -> bool:
        return bool(self._rays)

    def satisfy(self, constraints: Constraints, watch: Watch = None) -> Mixture | None:
        if not self._extremes:
            self._extremes.append(self._extreme_point(self.pricing.best([ZERO] * self.pricing.dimension)))
        if not constraints:
            return [(ONE, self._extremes[0])]
        limit = self._meeting(constraints, lambda hard, soft: self._generate(hard, soft, watch))
        if limit is None or not limit.rays:
            return limit and limit.mixture
        return self._with_detours(limit, constraints)

    def best_known(self, objective: Ratio, constraints: Constraints, mixture: Mixture) -> Mixture:
        """The best mixture of the strategies found so far, by Dinkelbach's iteration. Strictness is ignored."""
        while (better := _solve(self._extremes, constraints, [objective.above(ratio_at(objective, mixture))])).room > 0:
            if value_of(objective.bottom, better.mixture) == 0:
                break
            mixture = better.mixture
        return mixture

    def endless_gain(self, objective: Ratio, constraints: Constraints, mixture: Mixture) -> Mixture | None:
        """Cycles that the mixture gets to, in which it could stay ever longer and only gain by it."""
        cycles = [
            ExtremePoint(ray, ray.point)
            for ray in self._rays
            if any(extreme.visits(ray.vertex) for _, extreme in mixture)
        ]
        if not cycles or _solve(cycles, [], constraints).room < 0:
            return None
        gain = _solve(cycles, constraints, [Constraint(objective.top)])
        return gain.mixture if gain.room > 0 and self.meets_exactly(mixture, constraints) else None

    def meets_exactly(self, mixture: Mixture, constraints: Constraints) -> bool:
        exact = [(share, self.pricing.extreme_point(extreme.plan, is_exact=True)) for share, extreme in mixture]
        return all(meets(constraint, exact) for constraint in constraints)

    def _meeting(
        self, constraints: Constraints, solve: Callable[[Constraints, Constraints], _Solution | None]
    ) -> _Solution | None:
        """A solution with room for all the constraints, or failing that for the strict ones."""
        solution = solve([], constraints)
        if solution is None or solution.room > self._noise:
            return solution
        if solution.room < 0 or not self.is_exact:
            return None
        if not (strict := [constraint for constraint in constraints if constraint.strict]):
            return solution
        solution = solve([constraint for constraint in constraints if not constraint.strict], strict)
        return solution if solution and solution.room > 0 else None

    def _generate(
        self, hard: Constraints, soft: Constraints, watch: Watch = None, wanted: ExtremePoint | None = None
    ) -> _Solution | None:
        """A solution whose soft constraints have room, or else exactly none at best. None if they cannot be met."""
        needs_room = any(constraint.strict for constraint in soft)
        while True:
            stage(f"mixing {len(self._extremes)} strategies")
            for rays in ([], self._rays) if self._rays else ([],):
                solution = _solve(self._extremes, hard, soft, rays, wanted)
                if solution.room > self._noise or (self.is_exact and solution.room == 0 and not needs_room):
                    return solution
                if watch and solution.mixture and not rays:
                    watch(solution.mixture)
            if isinstance(plan := self.pricing.best(weights := solution.weights), Ray):
                self._rays.append(plan)
                continue
            offer = dot(weights, (extreme := self._extreme_point(plan)).point)
            if offer < 0 and (evidence := self.pricing.evidence(weights, is_exact=False)) is not None:
                self.refutation = [Step(solution.prices, evidence)]
                return None
            if offer <= solution.room and self.is_exact:
                if isinstance(plan := self.pricing.exactly_best(weights), Ray):
                    self._rays.append(plan)
                    continue
                extreme = self._extreme_point(plan)
                if (offer := dot(weights, extreme.point)) < 0 or offer <= solution.room:
                    self.refutation = [Step(solution.prices, self.pricing.evidence(weights, is_exact=True))]
                    return None if offer < 0 else solution
            if offer > solution.room + self._noise / 100:
                self._extremes.append(extreme)
            else:
                self._turn_exact([extreme for _, extreme in solution.mixture] or [extreme])

    def _turn_exact(self, kept: Sequence[ExtremePoint]) -> None:
        self.is_exact = True
        self._extremes = [self._extreme_point(extreme.plan) for extreme in kept]

    def _with_detours(self, limit: _Solution, constraints: Constraints) -> Mixture | None:
        """A mixture with detours in place of the limit's rays. Without room, each must be part of some solution."""
        mdp = self.pricing
        assert isinstance(mdp, Achievable)  # nothing else has cycles
        has_room = all(_room(constraint, limit) > 0 for constraint in constraints)
        detours, solutions = dict[int, Detour](), [limit]
        for solution in solutions:
            for _, ray in solution.rays:
                if id(ray) in detours:
                    continue
                nearest = max(
                    (extreme for _, extreme in solution.mixture), key=lambda extreme: extreme.visits(ray.vertex)
                )
                detours[id(ray)] = mdp.detour(nearest.plan, ray)
                if not has_room:
                    solutions.append(self._most_of(detours[id(ray)], constraints))
                    if solutions[-1].room == 0:
                        return self._on_face(mdp.face(solutions[-1].weights), constraints)
        digits = len(str(max(rounds for rounds, _ in limit.rays).ceil()))
        return self._lengthened(list(detours.values()), digits, constraints)

    def _most_of(self, detour: Detour, constraints: Constraints) -> _Solution:
        """A solution in which the detour has a share, if there is one. Strictness is ignored."""
        self._extremes.append(wanted := self._extreme_point(detour))
        solution = self._generate(constraints, [Constraint([ZERO] * len(wanted.point), strict=True)], wanted=wanted)
        assert solution is not None
        return solution

    def _lengthened(self, detours: Sequence[Detour], digits: int, constraints: Constraints) -> Mixture | None:
        """A mixture whose detours grow from a number of rounds with so many digits, until the constraints are met."""
        for attempt in count():
            extremes = [
                *self._extremes,
                *(self._extreme_point(detour._replace(rounds=10**digits - 1)) for detour in detours),
            ]
            if found := self._meeting(constraints, partial(_solve, extremes)):
                self._extremes = extremes
                return found.mixture
            if attempt > _ATTEMPTS_IN_FLOATS and not self.is_exact:  # the chance to get there may have underflowed
                break
            digits += 1 + digits // 8
        self._turn_exact(self._extremes[:1])
        return self.satisfy(constraints)

    def _on_face(self, face: Achievable, constraints: Constraints) -> Mixture | None:
        smaller = MasterProblem(face, is_exact=True)
        mixture = smaller.satisfy(constraints)
        self._extremes += [extreme for _, extreme in mixture or ()]
        self._rays += smaller._rays
        self.refutation = [*self.refutation, *smaller.refutation]
        return mixture

    @property
    def _noise(self) -> fmpq:
        return ZERO if self.is_exact else _NOISE

    def _extreme_point(self, plan: Any) -> ExtremePoint:
        return self.pricing.extreme_point(plan, self.is_exact)


def _room(constraint: Constraint, solution: _Solution) -> fmpq:
    columns: list[tuple[fmpq, ExtremePoint | Ray]] = [*solution.mixture, *solution.rays]
    return sum((amount * dot(constraint.weights, column.point) for amount, column in columns), ZERO)


def _solve(
    extremes: Sequence[ExtremePoint],
    hard: Constraints,
    soft: Constraints,
    rays: Sequence[Ray] = (),
    wanted: ExtremePoint | None = None,
) -> _Solution:
    """Solve the linear program on these columns. The share of the `wanted` extreme point counts as room."""
    columns: list[ExtremePoint | Ray] = [*extremes, *rays]
    hard_rows = [[dot(constraint.weights, column.point) for column in columns] for constraint in hard]
    soft_rows = [
        [dot(constraint.weights, column.point) + int(column is wanted) for column in columns] for constraint in soft
    ]
    room, shares, prices = best_mixture(hard_rows, soft_rows, len(rays))
    mixture = [(share, extreme) for share, extreme in zip(shares, extremes, strict=False) if share]
    used = [(rounds, ray) for rounds, ray in zip(shares[len(extremes) :], rays, strict=True) if rounds]
    weights = [
        dot(prices, column) for column in zip(*(constraint.weights for constraint in (*hard, *soft)), strict=True)
    ]
    priced = [(price, c) for price, c in zip(prices, (*hard, *soft), strict=True) if price and any(c.weights)]
    return _Solution(room, mixture, used, priced, weights)
