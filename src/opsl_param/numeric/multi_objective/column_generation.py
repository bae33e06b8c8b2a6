"""Linear constraints and ratios over the strategies of one agent, by column generation."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

from flint import fmpq

from opsl_param.numeric.multi_objective.extreme_points import Inconclusive
from opsl_param.numeric.multi_objective.master_problem import MasterProblem, Pricing, Watch
from opsl_param.numeric.multi_objective.mixtures import Mixture, ratio_at, shortened, tightened, with_room
from opsl_param.proofs.points import Constraint, Ratio, allowed_outcomes
from opsl_param.proofs.weights import Step


class Improvement(NamedTuple):
    mixture: Mixture
    ceiling: fmpq | None = None  # it comes last
    direction: Mixture | None = None  # or this does: any amount of it can be added, so the supremum is infinite


class MultiObjective:
    def __init__(self, settled: int, pricing: Callable[[frozenset[int]], Pricing]) -> None:
        """A point has so many combinations of outcomes. `pricing` takes those that are allowed."""
        self._settled = settled
        self._master = cache(lambda allowed: MasterProblem(pricing(allowed)))
        self._refuted: tuple[list[Constraint], list[Step]] | None = None  # the latest refuted ones, and how

    def satisfy(self, constraints: Sequence[Constraint], watch: Watch = None) -> Mixture | None:
        """A mixture that meets the constraints, up to rounding in its points; or None if there is a `refutation`."""
        mixture, rest = self._satisfy(constraints, watch)
        return mixture and shortened(mixture, rest)

    def refutation(self, constraints: Sequence[Constraint]) -> list[Step]:
        """The steps that refute constraints which cannot be met."""
        if self._refuted is None or self._refuted[0] != list(constraints):
            self._refuted = None
            self._satisfy(constraints)
        if self._refuted is None:
            raise Inconclusive("column generation found no proof")
        return self._refuted[1]

    def _satisfy(
        self, constraints: Sequence[Constraint], watch: Watch = None
    ) -> tuple[Mixture | None, list[Constraint]]:
        """A mixture, and those of the constraints that the graph does not take care of."""
        master, rest = self._prepared(constraints)
        if (mixture := master.satisfy(rest, watch) if master else None) is None:
            self._refuted = list(constraints), master.refutation if master else []
        return mixture, rest

    def maximise(self, objective: Ratio, constraints: Sequence[Constraint], gap: fmpq) -> Iterator[Improvement]:
        """Ever better mixtures for the ratio. There are none if no strategy meets the constraints and gives it a
        value."""
        constraints = [*constraints, objective.is_defined]
        (inside, rest), master = self._satisfy(constraints), self._prepared(constraints)[0]
        if master is None or inside is None:
            return
        if pole := self._pole(objective, constraints):
            yield Improvement(inside, direction=pole)
            return

        def above(level: fmpq) -> Mixture | None:
            return self._satisfy([*constraints, objective.above(level)])[0]

        best: Mixture | None = inside
        level = ratio_at(objective, inside) - gap
        while best is not None:
            best = master.best_known(objective, rest, best)
            # The level may creep toward a supremum that no strategy attains.
            creeps = master.has_rays and ratio_at(objective, best) < level + gap / 4
            level = ratio_at(objective, best) + (0 if master.is_exact and not creeps else gap / 2)
            mixture = with_room(best, inside, objective, rest, gap / 4, master.is_exact)
            if mixture is not best:  # the same room, with as few strategies as will do
                tight = [tightened(constraint, mixture, self._settled) for constraint in rest]
                mixture = master.best_known(objective, tight, mixture)
            least = ratio_at(objective, mixture) - (0 if mixture is best else gap / 8)
            mixture = shortened(mixture, [*rest, objective.above(least)])
            if cycles := master.endless_gain(objective, constraints, mixture):
                yield Improvement(mixture, direction=cycles)
                return
            yield Improvement(mixture)
            try:
                best = above(level)
            except Inconclusive:  # a proof may need room
                best = above(level := level + gap / 4)
        yield Improvement(mixture, level)

    def _pole(self, objective: Ratio, constraints: Sequence[Constraint]) -> Mixture | None:
        """A mixture on the edge of the constraints for which the ratio's bottom is 0 and its top is not. Mixing it
        with ever less of one from inside keeps the constraints, and makes the ratio as large as one likes."""
        edge = [constraint._replace(strict=False) for constraint in constraints]
        edge += [Constraint([-weight for weight in objective.bottom]), Constraint(objective.top, strict=True)]
        master, rest = self._prepared(edge)
        mixture = master.satisfy(rest) if master else None
        return mixture if master and mixture and master.meets_exactly(mixture, edge) else None

    def _prepared(self, constraints: Sequence[Constraint]) -> tuple[MasterProblem | None, list[Constraint]]:
        """The master problem for the outcomes that are allowed, and the constraints that this leaves to it."""
        settled, rest = self._settled, []
        allowed = frozenset(allowed_outcomes(constraints, settled))
        for constraint in constraints:
            if not constraint.is_met_by_all(allowed, settled):
                rest.append(constraint.normalised())
        master = self._master(allowed) if allowed else None
        return (None if master is None or master.pricing.is_empty else master), rest
