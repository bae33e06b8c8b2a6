"""Local search and box splitting over memoryless strategies, or over machines with a fixed number of nodes."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from importlib import import_module
from math import inf
from typing import TYPE_CHECKING

from opsl_param.checking.closest import Closest
from opsl_param.checking.query import LowerBound, News, Query, UpperBound
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.bounds import Bound
from opsl_param.support.pacing import Pacer
from opsl_param.support.workers.process import stage
from opsl_param.support.workers.race import Lane

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver
    from opsl_param.numeric.search.anytime import AnytimeSearch

_PRECISION = 1e-5  # of the local search for a formula
_MANY_PARAMETERS = 150  # beyond which splitting seldom gets anywhere
_HEAD_START_SECONDS = 2.0


def lane(driver: Driver, is_splitting: bool) -> Lane:
    """With few parameters splitting is the more promising, and a solver may be done before SciPy has loaded."""
    if driver.shape.has_few_parameters:
        return Lane(head_start=_HEAD_START_SECONDS) if is_splitting else Lane(is_polite=True)
    import_module("opsl_param.numeric.search.anytime")  # once, before the forks
    return Lane()


def run(driver: Driver, is_splitting: bool) -> Iterator[News]:
    """Search and split by turns. Two copies race, each with its own seed and its own share of time for splitting."""
    from opsl_param.numeric.search.anytime import AnytimeSearch, Ceiling

    query, boxes = driver.prenex, driver.shape.boxes
    assert boxes is not None
    hints = filter(None, [driver.start, *driver.hints[-3:], driver.best.witness])
    problem = boxes.problem._replace(starts=[{query.outer[name]: hint[name] for name in hint} for hint in hints])
    gap = float(min(max(query.gap / boxes.factor, Fraction(1, 10**12)), Fraction(10**6)))
    share = 0.05 if not is_splitting else 6.0 if problem.parameters <= _MANY_PARAMETERS else 1.0
    stage(_searching(driver))
    search = AnytimeSearch(problem, _PRECISION if query.objective is None else gap, seed=int(not is_splitting))
    pacer = Pacer()
    for event in search.events(share):
        if not isinstance(event, Ceiling):
            witness = query.witness_at(event.strategy)
            stage("checking a witness")
            if query.inner:
                yield LowerBound(query, witness, event.proof, origin=event.origin)
            else:
                yield from driver.evaluated(query, witness, event.origin)
            stage(_searching(driver))
        else:
            ceiling = Bound(event.value).scaled(boxes.factor, boxes.offset)
            if event.value == -inf or _is_lower(driver, ceiling):
                yield UpperBound(query, search.proof, ceiling, "box splitting")
        for _ in pacer.when_due():  # the checker also frees the evidence that it reads
            yield from _state_of(driver, query, search)
    yield from _state_of(driver, query, search)
    if query.objective is None:
        raise GaveUp("the bounds on boxes cannot separate the best value from the threshold")


def _is_lower(driver: Driver, ceiling: Bound) -> bool:
    """Whether a goal's upper bound would show as lower, after it is rounded."""
    assert driver.best.ceiling is not None
    lowered = driver.best._replace(ceiling=driver.best.ceiling._replace(bound=ceiling))
    return driver.shape.is_goal and lowered.upper < driver.best.upper


def _state_of(driver: Driver, query: Query, search: AnytimeSearch) -> Iterator[News]:
    yield UpperBound(query, search.proof, origin="box splitting")
    if query.objective is None:
        margin, point = search.best_rounded()
        yield Closest(driver.query.witness_at(point), margin)


def _searching(driver: Driver) -> str:
    return f"searching and bounding over {driver.shape.parameters:,} parameters"
