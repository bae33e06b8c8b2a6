"""What given strategies are worth. That is how a goal gets its first lower bound."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from opsl_param.checking.query import Query, Result
from opsl_param.model.strategies import Witness

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver


def of_closed_formula(driver: Driver) -> Iterator[Result]:
    """No strategy has a say in it."""
    query = driver.query
    holds = query.checker.holds(query.constraint, query.state, query.valuation) is True
    method = "; ".join(query.checker.methods) or "the state's labels and plain arithmetic"
    yield Result.met(query.named({}), method) if holds else Result.refuted(method)


def of_start(driver: Driver) -> Iterator[Result]:
    if driver.start is not None:
        yield from guarantees(driver, driver.query, driver.start, "the given start")


def of_any_feasible_strategy(driver: Driver) -> Iterator[Result]:
    """A goal has a strategy as soon as its constraint has one, however hard its objective is."""
    if driver.best.witness is not None:
        return
    with closing(driver.decide(driver.query.feasibility())) as steps:
        try:
            while driver.best.witness is None:
                yield next(steps)
            return
        except StopIteration as end:
            found: Result = end.value
    if found.witness is None:
        yield found.ceiling()
        return
    method = "any strategy that meets the constraint" if driver.query.is_constrained else "a first strategy"
    yield Result(witness=found.witness, lower_method=method)
    yield from guarantees(driver, driver.query, found.witness, method, is_feasible=True)


def guarantees(
    driver: Driver, query: Query, witness: Witness, method: str, is_feasible: bool = False
) -> Generator[Result, None, Witness | None]:
    """Lower bounds that the witness secures, if it meets the constraint. It returns the worst reply that was found."""
    if not query.inner:
        yield from (query.floor(low, witness, method) for low, _ in query.values_under(witness))
        return None
    if not is_feasible:
        spoiler = last_of(driver.attempt(query.spoiling(witness)))
        if not spoiler.is_infeasible:
            return spoiler.witness
    yield Result(witness=witness, lower_method=method)
    reply = None
    for worst in driver.attempt(query.replying(witness)) if query.objective else ():
        reply = worst.witness or reply
        yield Result(-worst.upper, witness=witness, lower_method=method)
    return reply


def last_of(results: Iterator[Result]) -> Result:
    return [Result(), *results][-1]
