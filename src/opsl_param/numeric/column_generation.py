"""Linear constraints on what is achievable, by column generation (Dantzig and Wolfe, 1960).

A small linear program mixes the strategies found so far. Its prices weigh the constraints into one objective,
whose best strategy either improves the mixture, or proves that no strategy meets them all. Floating point serves
while there is room on one side, and rational numbers take over at the boundary.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple, Protocol

import numpy as np
from flint import fmpq

from opsl_param.numeric.blends import Blend, Constraint, Ratio, shortened, tightened, with_room
from opsl_param.numeric.corners import Corner, Inconclusive, Ray, Vector, dot
from opsl_param.numeric.simplex import Mixture, best_mixture
from opsl_param.product.components import Ending, endings
from opsl_param.product.product import Product
from opsl_param.support.arrays import Flags
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.workers.process import stage

_NOISE = fmpq(1, 10**9)
_LONGEST_LOOP = 10**9  # steps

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

    def looping(self, plan: Any, ray: Ray, steps: int, is_exact: bool) -> Corner: ...


class Progress(NamedTuple):
    blend: Blend
    ceiling: fmpq | float | None = None  # it comes last. If it is infinite, then so is the supremum


class MultiObjective:
    def __init__(self, product: Product, pricing: Callable[[Sequence[Ending], Flags], Pricing]) -> None:
        """`pricing` takes the product's endings, and the allowed outcomes."""
        self._product, ends = product, list(endings(product.transitions, product.priorities))
        self._possible = frozenset(outcome for ending in ends for outcome in np.unique(ending.outcomes).tolist())
        self._master = cache(lambda allowed: _Master(pricing(ends, np.array(allowed))))

    def satisfy(self, constraints: Sequence[Constraint], watch: Watch = None) -> Blend | None:
        """None is proved. A blend's point may be a float's."""
        master, rest = self._prepared(constraints)
        blend = master.satisfy(rest, watch) if master else None
        return blend and shortened(blend, rest)

    def maximise(self, objective: Ratio, constraints: Sequence[Constraint], gap: fmpq) -> Iterator[Progress]:
        """Nothing if no strategy meets the constraints and gives the ratio a value."""
        constraints = [*constraints, Constraint(objective.bottom, strict=True)]
        master, rest = self._prepared(constraints)
        if master is None or (inside := master.satisfy(rest)) is None:
            return

        def above(level: fmpq) -> Blend | None:
            same, more = self._prepared([*constraints, objective.above(level)])
            return same.satisfy(more) if same else None

        best: Blend | None = inside
        while best is not None:
            best = master.best_known(objective, rest, best)
            level = objective.at(best) + (0 if master.is_exact else gap / 2)
            blend = with_room(best, inside, objective, rest, gap / 4, master.is_exact)
            if blend is not best:  # the same room, with as few strategies as will do
                tight = [tightened(own, blend, self._product.settled) for own in rest]
                blend = master.best_known(objective, tight, blend)
            blend = shortened(blend, [*rest, objective.above(objective.at(blend) - (0 if blend is best else gap / 8))])
            if master.grows_without_bound(objective, constraints, blend):
                yield Progress(blend, float("inf"))
                return
            yield Progress(blend)
            try:
                best = above(level)
            except Inconclusive:  # a proof may need room
                best = above(level := level + gap / 4)
        yield Progress(blend, level)

    def _prepared(self, constraints: Sequence[Constraint]) -> "tuple[_Master | None, list[Constraint]]":
        """A constraint that no outcome helps only forbids the harmful ones, which is a matter of the graph."""
        settled, allowed = self._product.settled, set(self._possible & set(range(self._product.settled)))
        qualitative = [own for own in constraints if not any(own.weights[settled:])]
        for _ in qualitative:
            for weights, strict in qualitative:
                if all(weights[outcome] <= 0 for outcome in allowed):
                    allowed = {outcome for outcome in allowed if weights[outcome] == 0 and not strict}
        rest = []
        for own in constraints:
            least = min((own.weights[outcome] for outcome in allowed), default=ONE)
            if own not in qualitative or least < 0 or (least == 0 and own.strict):
                unit = max(map(abs, own.weights))
                rest.append(own._replace(weights=[weight / unit for weight in own.weights]))
        master = self._master(tuple(outcome in allowed for outcome in range(settled))) if allowed else None
        return (None if master is None or master.pricing.is_empty else master), rest


class _Master:
    """The strategies found so far. Cycles that earn only set the prices; in a blend, a long loop stands for one."""

    def __init__(self, pricing: Pricing) -> None:
        self.pricing, self.is_exact = pricing, pricing.prefers_exact
        self._corners: list[Corner] = []
        self._rays: list[Ray] = []
        self._loop = 1

    def satisfy(self, constraints: Sequence[Constraint], watch: Watch = None) -> Blend | None:
        if not self._corners:
            product = self.pricing.product
            self._corners.append(self._corner(self.pricing.best([ZERO] * (product.settled + product.terms))))
        if not constraints:
            return [(ONE, self._corners[0])]
        mixture = self._raised([], constraints, watch)
        if mixture and mixture.value == 0 and (strict := [own for own in constraints if own.strict]):
            mixture = self._raised([own for own in constraints if not own.strict], strict, watch)
            mixture = mixture if mixture and mixture.value > 0 else None
        return mixture and self._blend(mixture)

    def best_known(self, objective: Ratio, constraints: Sequence[Constraint], blend: Blend) -> Blend:
        """Among the mixtures of the strategies found so far, by Dinkelbach's iteration. Strictness is ignored."""
        while (mixture := _mixed(self._corners, constraints, [objective.above(objective.at(blend))])).value > 0:
            blend = self._blend(mixture)
        return blend

    def grows_without_bound(self, objective: Ratio, constraints: Sequence[Constraint], blend: Blend) -> bool:
        """Whether the blend gets to cycles in which it could stay ever longer, and only gain by it."""
        rays = [ray for ray in self._rays if any(own.visits is not None and own.visits[ray.node] for _, own in blend)]
        if not rays or _mixed(rays, [], constraints).value < 0:
            return False
        if _mixed(rays, constraints, [Constraint(objective.top)]).value <= 0:
            return False
        exact = [(share, self.pricing.corner(own.plan, is_exact=True)) for share, own in blend]
        return all(own.is_met_by(exact) for own in constraints)

    def _raised(self, hard: Sequence[Constraint], soft: Sequence[Constraint], watch: Watch) -> Mixture | None:
        """A mixture whose soft constraints have room, or else are exactly 0 at best. None if they are below."""
        while True:
            stage(f"mixing {len(self._corners)} strategies on {self.pricing.product.size:,} nodes")
            mixture, noise = _mixed(self._corners, hard, soft), ZERO if self.is_exact else _NOISE
            if mixture.value > noise or (self.is_exact and mixture.value == 0 and not any(own.strict for own in soft)):
                return mixture
            if watch:
                watch(self._blend(mixture))
            limit = _mixed(self._corners, hard, soft, self._rays) if self._rays else mixture
            needs_room = any(price and own.strict for price, own in zip(limit.prices, (*hard, *soft), strict=True))
            if limit.value > noise or (self.is_exact and limit.value == 0 and not needs_room and mixture.value < 0):
                self._lengthen_loops(limit)
                continue
            columns = zip(*(own.weights for own in (*hard, *soft)), strict=True)
            weights = [dot(limit.prices, column) for column in columns]
            if isinstance(plan := self.pricing.best(weights), Ray):
                self._rays.append(plan)
                continue
            offer = dot(weights, (corner := self._corner(plan)).point)
            if offer < 0 and self.pricing.is_surely_negative(weights):
                return None
            if offer <= limit.value and self.is_exact:
                if isinstance(plan := self.pricing.exactly_best(weights), Ray):
                    self._rays.append(plan)
                    continue
                corner = self._corner(plan)
                if (offer := dot(weights, corner.point)) < 0 or offer <= limit.value:
                    return None if min(offer, mixture.value) < 0 else mixture
            if offer > limit.value + noise / 100:
                self._corners.append(corner)
            else:
                self.is_exact = True
                self._corners = [self._corner(own.plan) for _, own in self._blend(mixture)]

    def _lengthen_loops(self, limit: Mixture) -> None:
        self._loop *= 10
        if self._loop > _LONGEST_LOOP:
            self._loop = 1
            raise Inconclusive
        used = [own for share, own in zip(limit.shares, (*self._corners, *self._rays), strict=True) if share]
        plans = [own.plan for own in used if isinstance(own, Corner)] or [self._corners[0].plan]
        rays = [own for own in used if isinstance(own, Ray)]
        self._corners += [self.pricing.looping(plan, ray, self._loop, self.is_exact) for plan in plans for ray in rays]

    def _corner(self, plan: Any) -> Corner:
        return self.pricing.corner(plan, self.is_exact)

    def _blend(self, mixture: Mixture) -> Blend:
        return [(share, corner) for share, corner in zip(mixture.shares, self._corners, strict=True) if share]


def _mixed(
    columns: Sequence[Corner | Ray], hard: Sequence[Constraint], soft: Sequence[Constraint], rays: Sequence[Ray] = ()
) -> Mixture:
    rows = [[dot(own.weights, column.point) for column in (*columns, *rays)] for own in (*hard, *soft)]
    return best_mixture(rows[: len(hard)], rows[len(hard) :], len(rays))
