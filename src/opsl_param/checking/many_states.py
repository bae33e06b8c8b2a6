"""One solve for many states: the best values of a term, or the verdicts on a threshold."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf

import numpy as np

from opsl_param.checking.driver import Driver
from opsl_param.checking.methods.mdp import by_policy_iteration
from opsl_param.checking.methods.zero_sum import by_strategy_iteration
from opsl_param.checking.query import Query, Result
from opsl_param.checking.shape import Shape
from opsl_param.checking.single_term import BestResponses, SingleTerm
from opsl_param.model.formulas.terms import Interval, is_average
from opsl_param.proofs import checker
from opsl_param.proofs.claims import MET
from opsl_param.proofs.rejections import Rejected, drop
from opsl_param.support.arrays import Column, Ints
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.bounds import BEST, WORST, Bound, Extended

Report = Callable[[int, Extended, Extended], None]  # it hears a state, and bounds on the value there


def optima(query: Query, states: Ints, report: Report) -> list[Interval]:
    """The best value at each state, within the query's gap. The query has an objective, and no constraint."""
    found: list[Interval] = [(-inf, inf)] * len(states)
    for found in _together(query, states) if len(states) > 1 else ():
        if all(_is_close(interval, query) for interval in found):
            return found
    pairs = zip(states.tolist(), found, strict=True)
    return [known if _is_close(known, query) else _alone(replace(query, state=state), report) for state, known in pairs]


def verdicts(query: Query, states: Ints) -> dict[int, bool]:
    """Whether the query's threshold can be met, for those of the states at which one solve proves the answer."""
    found: dict[int, bool] = {}
    for term, responses in _proposals(query, states):
        met, refuted = term.compared(responses)
        if met.any():
            found |= dict.fromkeys(states[_proved(query, states, responses, False).where(MET.__le__)].tolist(), True)
        if refuted.any():
            found |= dict.fromkeys(states[_proved(query, states, responses, True).where(MET.__gt__)].tolist(), False)
        if len(found) == len(states):
            break
    return found


def _is_close(interval: Interval, query: Query) -> bool:
    return interval[0] == interval[1] or interval[1] - interval[0] <= query.gap


def reported(query: Query, report: Report) -> Result:
    """The query's final result. The bounds on the way are reported as soon as there is a witness."""
    latest = Result()
    for best in Driver(query).results():
        if best.floor and (best.lower, best.upper) != (latest.lower, latest.upper):
            report(query.state, best.lower, best.upper)
        latest = best
    return latest


def _alone(query: Query, report: Report) -> Interval:
    found = None
    if not query.outer and not query.inner and query.objective is not None:
        for interval in query.semantics.intervals(query.objective, query.state, query.given):
            if _is_close(interval, query):
                return interval
            report(query.state, *interval)
    elif not (best := reported(query, report)).is_infeasible:
        found = best.lower, best.upper
    if found is None:
        raise GaveUp("its value is undefined")
    return found


def _together(query: Query, states: Ints) -> Iterator[list[Interval]]:
    """Ever narrower intervals for all the states."""
    for _, responses in _proposals(query, states):
        is_small = all(response.best.product.is_small for response in responses)
        for is_exact in (True,) if is_small else (False, True):
            for response in responses if is_exact else ():
                response.best.sharpen()
            lows, highs = (_proved(query, states, responses, is_upper) for is_upper in (False, True))
            yield [(low.value, high.value) for low, high in zip(lows, highs, strict=True)]


def _proposals(query: Query, states: Ints) -> Iterator[tuple[SingleTerm, BestResponses]]:
    """There are none unless the query is about one term, with one product for all the states."""
    prenex = None if any(map(is_average, query.measures)) else Shape(query).prenex
    if prenex is not None and not prenex.has_pure_variables and (term := SingleTerm.of(prenex, states)) is not None:
        for responses in by_strategy_iteration(term) if term.is_game else by_policy_iteration(term):
            yield term, responses


def _proved(query: Query, states: Ints, responses: BestResponses, is_upper: bool) -> Column[Bound]:
    """For each state, the bound on the query's value that the checker of proofs accepts."""
    response = responses.against_inner if is_upper else responses.against_outer
    try:
        return checker.at_states(query, states, response.proof(query.prenex or query), is_upper)
    except Rejected as rejection:
        drop(rejection, "a solve for many states")
        return Column(np.zeros_like(states), [BEST if is_upper else WORST])
