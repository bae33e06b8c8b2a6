"""What given strategies are worth. That is how a goal gets its first lower bound."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from dataclasses import replace
from math import inf
from typing import TYPE_CHECKING

from opsl_param.checking.query import LowerBound, News, Query, Result, UpperBound, last_of
from opsl_param.model.strategies import Witness
from opsl_param.proofs.arguments import AllReplies, Closed, Proof, Reaching, Unspoiled
from opsl_param.support.numbers.bounds import WORST, Bound

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

FEASIBLE = Bound(-inf)  # the level that a witness reaches just by giving the objective a value


def of_closed_formula(driver: Driver) -> Iterator[News]:
    """Evaluate a formula in which no open strategy has a say."""
    query = driver.query
    if query.semantics.holds(query.constraint, query.state, query.valuation) is True:
        yield from driver.evaluated(query, query.named({}))
    yield UpperBound(query, Closed(), WORST)


def of_start(driver: Driver) -> Iterator[News]:
    if driver.start is not None:
        yield from guarantees(driver, driver.query, driver.start)


def of_any_feasible_strategy(driver: Driver) -> Iterator[News]:
    """A goal has a strategy as soon as its constraint has one, however hard its objective is."""
    query = driver.query
    with closing(driver.sub_query(query.reaching(FEASIBLE))) as results:
        while driver.best.floor is None and not (found := next(results)).is_settled:
            yield None
    if driver.best.floor is None:
        yield about_level(query, FEASIBLE, found)
        if found.floor and found.witness is not None and not query.outer_spans:
            yield from guarantees(driver, query, found.witness, found.floor.origin, Reaching(FEASIBLE, found.floor))


def about_level(query: Query, level: Bound, found: Result) -> News:
    """What the settled answer for `query.reaching(level)` says of the query."""
    if found.floor:
        return LowerBound(query, found.witness, Reaching(level, found.floor), level, found.floor.origin)
    assert found.ceiling is not None
    return UpperBound(query, Reaching(level, found.ceiling), origin=found.ceiling.origin)


def guarantees(
    driver: Driver, query: Query, witness: Witness, origin: str = "", feasibility: Proof | None = None
) -> Generator[News, None, Witness | None]:
    """Lower bounds that the witness secures, if it is feasible. It returns the worst reply that was found."""
    if not query.has_reply:
        yield from driver.evaluated(query, witness, origin)
        return None
    if feasibility is None:
        spoiler = last_of(driver.attempt(query.spoiling(witness)))
        if not (spoiler.is_infeasible and spoiler.ceiling):
            return spoiler.witness
        yield LowerBound(query, witness, feasibility := Unspoiled(spoiler.ceiling), origin=origin)
    reply = None
    for worst in driver.attempt(replace(query.replying(witness), gap=query.gap / 2)) if query.objective else ():
        assert worst.ceiling is not None
        reply = worst.witness or reply
        yield LowerBound(
            query, witness, AllReplies(feasibility, worst.ceiling), Bound(-worst.ceiling.bound.value), origin
        )
    return reply
