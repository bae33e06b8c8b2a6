"""Linear constraints and ratios over the strategies of one agent, by column generation."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.numeric.multi_objective.master_problem import MasterProblem, Pricing, Watch
from opsl_param.numeric.multi_objective.mixtures import Constraint, Mixture, Ratio, shortened, tightened, with_room
from opsl_param.numeric.multi_objective.vertices import Inconclusive
from opsl_param.product.components import Ending, endings
from opsl_param.product.product import Product
from opsl_param.support.arrays import Flags
from opsl_param.support.numbers.rationals import ONE


class Progress(NamedTuple):
    mixture: Mixture
    ceiling: fmpq | float | None = None  # it comes last. If it is infinite, then so is the supremum


class MultiObjective:
    def __init__(self, product: Product, pricing: Callable[[Sequence[Ending], Flags], Pricing]) -> None:
        """`pricing` takes the product's endings, and the allowed outcomes."""
        self._product, ends = product, list(endings(product.transitions, product.priorities))
        self._possible = frozenset(outcome for ending in ends for outcome in np.unique(ending.outcomes).tolist())
        self.has_earning_cycles = product.has_rewards and bool(
            (ends[0].components.staying & product.transitions.earning).any()
        )
        self._master = cache(lambda allowed: MasterProblem(pricing(ends, np.array(allowed))))

    def satisfy(self, constraints: Sequence[Constraint], watch: Watch = None) -> Mixture | None:
        """A mixture that meets the constraints, up to rounding in its points; or None if there provably is none."""
        master, rest = self._prepared(constraints)
        mixture = master.satisfy(rest, watch) if master else None
        return mixture and shortened(mixture, rest)

    def maximise(self, objective: Ratio, constraints: Sequence[Constraint], gap: fmpq) -> Iterator[Progress]:
        """Nothing if no strategy meets the constraints and gives the ratio a value."""
        constraints = [*constraints, Constraint(objective.bottom, strict=True)]
        master, rest = self._prepared(constraints)
        if master is None or (inside := master.satisfy(rest)) is None:
            return
        if self._has_pole(objective, constraints):
            yield Progress(inside, float("inf"))
            return

        def above(level: fmpq) -> Mixture | None:
            same, more = self._prepared([*constraints, objective.above(level)])
            return same.satisfy(more) if same else None

        best: Mixture | None = inside
        level = objective.at(inside) - gap
        while best is not None:
            best = master.best_known(objective, rest, best)
            creeps = master.has_rays and objective.at(best) < level + gap / 4  # toward a supremum that none attains
            level = objective.at(best) + (0 if master.is_exact and not creeps else gap / 2)
            mixture = with_room(best, inside, objective, rest, gap / 4, master.is_exact)
            if mixture is not best:  # the same room, with as few strategies as will do
                tight = [tightened(constraint, mixture, self._product.settled) for constraint in rest]
                mixture = master.best_known(objective, tight, mixture)
            mixture = shortened(
                mixture, [*rest, objective.above(objective.at(mixture) - (0 if mixture is best else gap / 8))]
            )
            if master.grows_without_bound(objective, constraints, mixture):
                yield Progress(mixture, float("inf"))
                return
            yield Progress(mixture)
            try:
                best = above(level)
            except Inconclusive:  # a proof may need room
                best = above(level := level + gap / 4)
        yield Progress(mixture, level)

    def _has_pole(self, objective: Ratio, constraints: Sequence[Constraint]) -> bool:
        """Whether on the edge of the constraints the ratio's bottom is 0 and its top is not. Mixing that strategy
        with ever less of one from inside keeps the constraints, and makes the ratio as large as one likes."""
        edge = [constraint._replace(strict=False) for constraint in constraints]
        edge += [Constraint([-weight for weight in objective.bottom]), Constraint(objective.top, strict=True)]
        master, rest = self._prepared(edge)
        mixture = master.satisfy(rest) if master else None
        return master is not None and mixture is not None and master.meets_exactly(mixture, edge)

    def _prepared(self, constraints: Sequence[Constraint]) -> tuple[MasterProblem | None, list[Constraint]]:
        """A constraint that no outcome helps only forbids the harmful ones, which is a matter of the graph."""
        settled, allowed = self._product.settled, set(self._possible & set(range(self._product.settled)))
        qualitative = [constraint for constraint in constraints if not any(constraint.weights[settled:])]
        for _ in qualitative:
            for weights, strict in qualitative:
                if all(weights[outcome] <= 0 for outcome in allowed):
                    allowed = {outcome for outcome in allowed if weights[outcome] == 0 and not strict}
        rest = []
        for constraint in constraints:
            least = min((constraint.weights[outcome] for outcome in allowed), default=ONE)
            if constraint not in qualitative or least < 0 or (least == 0 and constraint.strict):
                unit = max(map(abs, constraint.weights))
                rest.append(constraint._replace(weights=[weight / unit for weight in constraint.weights]))
        master = self._master(tuple(outcome in allowed for outcome in range(settled))) if allowed else None
        return (None if master is None or master.pricing.is_empty else master), rest
