"""Rewards that are infinite though almost all paths end. That takes ever longer waits, and so unbounded memory."""

from math import inf

from opsl_param.checking.forms.linear import Case, Conjunction, Unbounded
from opsl_param.numeric.multi_objective.column_generation import MultiObjective
from opsl_param.numeric.multi_objective.mixtures import Ratio
from opsl_param.support.numbers.rationals import ONE

WAITING = (
    "no strategy with finite memory settles it, but one that waits ever longer may make a reward infinite "
    "though almost all its paths end"
)


def may_diverge(solver: MultiObjective, case: Case) -> bool:
    """Whether such waits may meet a case that finite memory cannot."""
    if not (case.unbounded and solver.has_earning_cycles) or solver.satisfy(case.with_finite_memory):
        return False
    return all(_is_in_reach(solver, case, reward) for reward in case.unbounded)


def _is_in_reach(solver: MultiObjective, case: Case, reward: Unbounded) -> bool:
    """A strategy that waits still does when a little of it is mixed into any other. Cut short, that makes the
    reward as large as one likes, while the finite ones stay near those of the other strategy."""
    if solver.satisfy([*case.conjunction, reward.miss]):
        return True
    constraints: Conjunction = [*case.conjunction, reward.no_miss]
    if (other := solver.satisfy(constraints)) is None:
        return False
    for total in case.finite:
        for signed in (total, Ratio([-weight for weight in total.top], total.bottom)):
            value = signed.at(other)
            constraints.append(signed.above(value - abs(value) - 1))
    return any(level == inf for _, level in solver.maximise(reward.total, constraints, ONE))
