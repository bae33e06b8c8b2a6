"""Refuting a formula that is not linear, by what holds of its terms under all strategies."""

import time
from collections.abc import Iterator
from fractions import Fraction

from opsl_param.checking.method import NOT_FOR_SOLVERS, UNOPPOSED, Method, Need
from opsl_param.checking.methods.bisection import probe_between
from opsl_param.checking.query import Proposal, UpperBound
from opsl_param.checking.task import Task
from opsl_param.proofs.arguments import Reaching
from opsl_param.proofs.outcomes import Outcomes, suits
from opsl_param.support.numbers.bounds import WORST, Bound

_SECONDS = 2.0  # the search for a strategy has to wait so long


def _run(task: Task) -> Iterator[Proposal]:
    """A goal is bounded by bisection."""
    query = task.prenex
    (low, high), deadline, is_refuted = query.range, time.monotonic() + _SECONDS, query.semantics.refuter_by_outcomes
    if query.objective is None:
        yield UpperBound(query, Outcomes(), WORST) if is_refuted(query) else None
        return
    low = max(low, task.best.lower)
    while isinstance(low, Fraction) and isinstance(high, Fraction) and time.monotonic() < deadline:
        if high - low <= query.gap / 4:
            return
        level = probe_between(low, high)
        if is_refuted(query.reaching(Bound(level, 1))):
            yield UpperBound(query, Reaching(Bound(level, 1), Outcomes()), Bound(high := level))
        else:
            low = level


_NOT_LINEAR = Need(lambda shape: shape.prenex and not shape.linear and suits(shape.prenex))

OUTCOMES = Method("outcomes", _run, [*UNOPPOSED, NOT_FOR_SOLVERS, _NOT_LINEAR])
