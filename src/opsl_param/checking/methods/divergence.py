"""Rewards that are infinite though almost all paths end. That takes ever longer waits, and so unbounded memory."""

from opsl_param.numeric.multi_objective.column_generation import MultiObjective
from opsl_param.numeric.multi_objective.mixtures import ratio_at
from opsl_param.proofs.linear_forms import Case, Infinite
from opsl_param.proofs.points import Ratio
from opsl_param.proofs.weights import NeverInfinite, Step
from opsl_param.support.numbers.rationals import ONE

WAITING = (
    "no strategy with finite memory settles it, but one that waits ever longer may make a reward infinite "
    "though almost all its paths end"
)


def never_infinite(solver: MultiObjective, case: Case) -> NeverInfinite | None:
    """A proof that no such waits meet the case, if one of its infinite rewards is out of their reach."""
    for position, reward in enumerate(case.infinite):
        if not solver.satisfy(missing := [*case.conjunction, reward.miss]):
            by_missing = solver.refutation(missing)
            if (by_waiting := _bounded(solver, case, reward)) is not None:
                return NeverInfinite(position, by_missing, by_waiting)
    return None


def _bounded(solver: MultiObjective, case: Case, reward: Infinite) -> list[Step] | None:
    """Steps that bound the reward within the case, or None.

    If a strategy waits ever longer, it still does when a little of it is mixed into any other. Cut short, that makes
    the reward as large as one likes, while the finite ones stay near those of the other strategy. So it is enough to
    bound the reward near one strategy that meets the case.
    """
    constraints = [*case.conjunction, reward.no_miss]
    if (other := solver.satisfy(constraints)) is None:
        return solver.refutation(constraints)
    for total in case.finite:
        for signed in (total, Ratio([-weight for weight in total.top], total.bottom)):
            value = ratio_at(signed, other)
            constraints.append(signed.above(value - abs(value) - 1))
    *_, last = solver.maximise(reward.total, constraints, ONE)
    if last.ceiling is None:
        return None
    return solver.refutation([*constraints, reward.total.is_defined, reward.total.above(last.ceiling)])
