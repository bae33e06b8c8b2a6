"""The best value of a term at many states, with one solve for all where the term allows it."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from opsl_param.checking.driver import Driver
from opsl_param.checking.methods.mdp import by_policy_iteration
from opsl_param.checking.methods.zero_sum import by_strategy_iteration
from opsl_param.checking.query import Query
from opsl_param.checking.shape import Shape
from opsl_param.checking.single_term import SingleTerm
from opsl_param.model.formulas.terms import Interval, is_average, measures_in
from opsl_param.proofs.rejections import Rejected, drop
from opsl_param.proofs.single_term import bounds
from opsl_param.support.arrays import Ints
from opsl_param.support.errors import GaveUp


def optima(query: Query, states: Ints) -> list[Interval]:
    """Each within the query's gap. The query has an objective, and no constraint."""
    found: list[Interval] = [(-inf, inf)] * len(states)
    for found in _together(query, states) if len(states) > 1 else ():
        if all(_is_close(interval, query) for interval in found):
            return found
    pairs = zip(states.tolist(), found, strict=True)
    return [known if _is_close(known, query) else _alone(replace(query, state=state)) for state, known in pairs]


def _is_close(interval: Interval, query: Query) -> bool:
    return interval[0] == interval[1] or interval[1] - interval[0] <= query.gap


def _alone(query: Query) -> Interval:
    if not query.outer and not query.inner and query.objective is not None:
        intervals = query.semantics.intervals(query.objective, query.state, query.given)
        found = next((interval for interval in intervals if _is_close(interval, query)), None)
    else:
        best = Driver(query).answer()
        found = None if best.is_infeasible else (best.lower, best.upper)
    if found is None:
        raise GaveUp("its value is undefined")
    return found


def _together(query: Query, states: Ints) -> Iterator[list[Interval]]:
    assert query.objective is not None
    prenex = None if any(map(is_average, measures_in(query.objective))) else Shape(query).prenex
    if prenex is None or (term := SingleTerm.of(prenex, states)) is None:
        return
    for responses in by_strategy_iteration(term) if term.is_game else by_policy_iteration(term):
        is_small = all(response.best.product.is_small for response in responses)
        for is_exact in (True,) if is_small else (False, True):
            for response in responses if is_exact else ():
                response.best.sharpen()
            try:
                sides = zip(responses, (False, True), strict=True)
                lows, highs = (bounds(prenex, response.proof(prenex), states, upper) for response, upper in sides)
            except Rejected as rejection:
                drop(rejection, "a solve for many states")
                return
            ends = (
                side.map(lambda bound: bound.scaled(term.score.factor, term.score.offset).value)
                for side in (lows, highs)
            )
            yield list(zip(*ends, strict=True))
