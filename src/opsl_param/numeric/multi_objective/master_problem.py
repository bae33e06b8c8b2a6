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
from opsl_param.numeric.multi_objective.mixtures import Blend, Constraint, Ratio, value_of
from opsl_param.numeric.multi_objective.simplex import best_mixture
from opsl_param.numeric.multi_objective.vertices import Corner, Ray, Vector, dot
from opsl_param.product.product import Product
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.workers.process import stage

_NOISE = fmpq(1, 10**9)
_ATTEMPTS_IN_FLOATS = 12

Constraints = Sequence[Constraint]
Watch = Callable[[Blend], None] | None  # it sees the best blend so far, while that falls short


class Pricing(Protocol):
    """The strategies under which almost all paths have an allowed combination of outcomes."""

    product: Product
    is_empty: bool
    prefers_exact: bool

    def best(self, weights: Vector) -> Any:
        """The plan of a strategy that seems to make the weighted sum greatest, or a Ray that adds to it."""

    def exactly_best(self, weights: Vector) -> Any: ...

    def is_surely_negative(self, weights: Vector) -> bool: ...

    def corner(self, plan: Any, is_exact: bool) -> Corner: ...


class _Solution(NamedTuple):
    """It keeps the hard constraints, and gives the soft ones as much room as it can."""

    room: fmpq
    blend: Blend
    rays: list[tuple[fmpq, Ray]]  # with the number of rounds
    weights: Vector  # the constraints, added up at their prices


class MasterProblem:
    def __init__(self, pricing: Pricing, is_exact: bool = False) -> None:
        self.pricing, self.is_exact = pricing, is_exact or pricing.prefers_exact
        self._corners: list[Corner] = []
        self._rays: list[Ray] = []

    @property
    def has_rays(self) -> bool:
        return bool(self._rays)

    def satisfy(self, constraints: Constraints, watch: Watch = None) -> Blend | None:
        if not self._corners:
            product = self.pricing.product
            self._corners.append(self._corner(self.pricing.best([ZERO] * (product.settled + product.terms))))
        if not constraints:
            return [(ONE, self._corners[0])]
        limit = self._meeting(constraints, lambda hard, soft: self._generate(hard, soft, watch))
        if limit is None or not limit.rays:
            return limit and limit.blend
        return self._with_detours(limit, constraints)

    def best_known(self, objective: Ratio, constraints: Constraints, blend: Blend) -> Blend:
        """Among the mixtures of the strategies found so far, by Dinkelbach's iteration. Strictness is ignored."""
        while (better := _solve(self._corners, constraints, [objective.above(objective.at(blend))])).room > 0:
            if value_of(objective.bottom, better.blend) == 0:
                break
            blend = better.blend
        return blend

    def grows_without_bound(self, objective: Ratio, constraints: Constraints, blend: Blend) -> bool:
        """Whether the blend gets to cycles in which it could stay ever longer, and only gain by it."""
        cycles = [Corner(ray, ray.point) for ray in self._rays if any(own.visits(ray.node) for _, own in blend)]
        if not cycles or _solve(cycles, [], constraints).room < 0:
            return False
        gains = _solve(cycles, constraints, [Constraint(objective.top)]).room > 0
        return gains and self.meets_exactly(blend, constraints)

    def meets_exactly(self, blend: Blend, constraints: Constraints) -> bool:
        exact = [(share, self.pricing.corner(own.plan, is_exact=True)) for share, own in blend]
        return all(own.is_met_by(exact) for own in constraints)

    def _meeting(
        self, constraints: Constraints, solve: Callable[[Constraints, Constraints], _Solution | None]
    ) -> _Solution | None:
        """With room for all the constraints, or failing that for the strict ones."""
        solution = solve([], constraints)
        if solution is None or solution.room > self._noise:
            return solution
        if solution.room < 0 or not self.is_exact:
            return None
        if not (strict := [own for own in constraints if own.strict]):
            return solution
        solution = solve([own for own in constraints if not own.strict], strict)
        return solution if solution and solution.room > 0 else None

    def _generate(
        self, hard: Constraints, soft: Constraints, watch: Watch = None, wanted: Corner | None = None
    ) -> _Solution | None:
        """A solution whose soft constraints have room, or else exactly none at best. None if they cannot be met."""
        needs_room = any(own.strict for own in soft)
        while True:
            stage(f"mixing {len(self._corners)} strategies on {self.pricing.product.size:,} nodes")
            for rays in ([], self._rays) if self._rays else ([],):
                solution = _solve(self._corners, hard, soft, rays, wanted)
                if solution.room > self._noise or (self.is_exact and solution.room == 0 and not needs_room):
                    return solution
                if watch and solution.blend and not rays:
                    watch(solution.blend)
            if isinstance(plan := self.pricing.best(weights := solution.weights), Ray):
                self._rays.append(plan)
                continue
            offer = dot(weights, (corner := self._corner(plan)).point)
            if offer < 0 and self.pricing.is_surely_negative(weights):
                return None
            if offer <= solution.room and self.is_exact:
                if isinstance(plan := self.pricing.exactly_best(weights), Ray):
                    self._rays.append(plan)
                    continue
                corner = self._corner(plan)
                if (offer := dot(weights, corner.point)) < 0 or offer <= solution.room:
                    return None if offer < 0 else solution
            if offer > solution.room + self._noise / 100:
                self._corners.append(corner)
            else:
                self._turn_exact([own for _, own in solution.blend] or [corner])

    def _turn_exact(self, kept: Sequence[Corner]) -> None:
        self.is_exact = True
        self._corners = [self._corner(own.plan) for own in kept]

    def _with_detours(self, limit: _Solution, constraints: Constraints) -> Blend | None:
        """In place of the limit's rays. Without room, each detour must itself be part of some solution."""
        mdp = self.pricing
        assert isinstance(mdp, Achievable)  # nothing else has cycles
        has_room = all(_room(own, limit) > 0 for own in constraints)
        detours, solutions = dict[int, Detour](), [limit]
        for solution in solutions:
            for _, ray in solution.rays:
                if id(ray) in detours:
                    continue
                nearest = max((own for _, own in solution.blend), key=lambda own: own.visits(ray.node))
                detours[id(ray)] = mdp.detour(nearest.plan, ray)
                if not has_room:
                    solutions.append(self._most_of(detours[id(ray)], constraints))
                    if solutions[-1].room == 0:
                        return self._on_face(mdp.face(solutions[-1].weights), constraints)
        digits = len(str(max(rounds for rounds, _ in limit.rays).ceil()))
        return self._lengthened(list(detours.values()), digits, constraints)

    def _most_of(self, detour: Detour, constraints: Constraints) -> _Solution:
        """A solution in which it has a share, if there is one. Strictness is ignored."""
        self._corners.append(wanted := self._corner(detour))
        solution = self._generate(constraints, [Constraint([ZERO] * len(wanted.point), strict=True)], wanted=wanted)
        assert solution is not None
        return solution

    def _lengthened(self, detours: Sequence[Detour], digits: int, constraints: Constraints) -> Blend | None:
        """From a number of rounds with so many digits, until the constraints are met."""
        for attempt in count():
            corners = [*self._corners, *(self._corner(own._replace(rounds=10**digits - 1)) for own in detours)]
            if found := self._meeting(constraints, partial(_solve, corners)):
                self._corners = corners
                return found.blend
            if attempt > _ATTEMPTS_IN_FLOATS and not self.is_exact:  # the chance to get there may have underflowed
                break
            digits += 1 + digits // 8
        self._turn_exact(self._corners[:1])
        return self.satisfy(constraints)

    def _on_face(self, face: Achievable, constraints: Constraints) -> Blend | None:
        smaller = MasterProblem(face, is_exact=True)
        blend = smaller.satisfy(constraints)
        self._corners += [corner for _, corner in blend or ()]
        self._rays += smaller._rays
        return blend

    @property
    def _noise(self) -> fmpq:
        return ZERO if self.is_exact else _NOISE

    def _corner(self, plan: Any) -> Corner:
        return self.pricing.corner(plan, self.is_exact)


def _room(constraint: Constraint, solution: _Solution) -> fmpq:
    columns: list[tuple[fmpq, Corner | Ray]] = [*solution.blend, *solution.rays]
    return sum((amount * dot(constraint.weights, own.point) for amount, own in columns), ZERO)


def _solve(
    corners: Sequence[Corner],
    hard: Constraints,
    soft: Constraints,
    rays: Sequence[Ray] = (),
    wanted: Corner | None = None,
) -> _Solution:
    """The share of the `wanted` corner counts as room."""
    columns: list[Corner | Ray] = [*corners, *rays]
    hard_rows = [[dot(own.weights, column.point) for column in columns] for own in hard]
    soft_rows = [[dot(own.weights, column.point) + int(column is wanted) for column in columns] for own in soft]
    room, shares, prices = best_mixture(hard_rows, soft_rows, len(rays))
    blend = [(share, corner) for share, corner in zip(shares, corners, strict=False) if share]
    used = [(rounds, ray) for rounds, ray in zip(shares[len(corners) :], rays, strict=True) if rounds]
    weights = [dot(prices, column) for column in zip(*(own.weights for own in (*hard, *soft)), strict=True)]
    return _Solution(room, blend, used, weights)
