"""Local search and box splitting over memoryless strategies, or over machines with a fixed number of nodes."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from importlib import import_module
from math import inf
from typing import TYPE_CHECKING

from opsl_param.checking.closest import Closest
from opsl_param.checking.query import Query, Result
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.strategies import Point, Witness
from opsl_param.support.errors import GaveUp, InternalError
from opsl_param.support.numbers.bounds import Bound
from opsl_param.support.pacing import Pacer
from opsl_param.support.workers.process import stage
from opsl_param.support.workers.race import Lane

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver
    from opsl_param.numeric.search.anytime import AnytimeSearch

_PRECISION = 1e-5  # of the local search for a formula
_LARGEST_REPORTED = 1e300
_MANY_PARAMETERS = 150  # beyond which splitting seldom gets anywhere
_HEAD_START_SECONDS = 2.0


def lane(driver: Driver, is_splitting: bool) -> Lane:
    """With few parameters splitting is the more promising, and a solver may be done before SciPy has loaded."""
    if driver.shape.has_few_parameters:
        return Lane(head_start=_HEAD_START_SECONDS) if is_splitting else Lane(is_polite=True)
    import_module("opsl_param.numeric.search.anytime")  # once, before the forks
    return Lane()


def run(driver: Driver, is_splitting: bool) -> Iterator[Result]:
    """Either kind does both, with its own seed and its own share of time for splitting."""
    from opsl_param.numeric.search.anytime import AnytimeSearch

    query, boxes = driver.shape.prenex, driver.shape.boxes
    assert query is not None and boxes is not None
    hints = filter(None, [driver.start, *driver.hints[-3:], driver.best.witness])
    problem = boxes.problem._replace(starts=[{query.outer[name]: hint[name] for name in hint} for hint in hints])
    gap = float(min(max(query.gap / boxes.factor, Fraction(1, 10**12)), Fraction(10**6)))
    share = 0.05 if not is_splitting else 6.0 if problem.parameters <= _MANY_PARAMETERS else 1.0
    stage(_searching(driver))
    search = AnytimeSearch(problem, _PRECISION if query.objective is None else gap, seed=int(not is_splitting))
    return (_verdicts if query.objective is None else _bounds)(driver, query, search, share)


def _verdicts(driver: Driver, query: Query, search: AnytimeSearch, share: float) -> Iterator[Result]:
    from opsl_param.numeric.search.anytime import Ceiling

    pacer, ceiling = Pacer(), inf

    def closest() -> Result:
        margin, point = search.best_rounded()
        return Result(closest=Closest(_named(driver.query, point), margin, ceiling))

    for event in search.events(share):
        if not isinstance(event, Ceiling):
            stage("re-evaluating the witness")
            witness = _named(query, event.strategy)
            # Against an inner block that is only for the worst reply found; the bounds cover the rest.
            if not (search.prover.holds_exactly(event) if query.inner else query.is_met_by(witness)):
                raise InternalError(f"the witness for `{to_text(query.statement)}` fails its re-evaluation")
            yield Result.met(witness, f"certified bounds: {event.method}; witness re-evaluated")
        elif event.value == -inf:
            yield Result.refuted(f"certified bounds: all strategies ruled out by {event.method}")
        ceiling = float(event.value) if -_LARGEST_REPORTED < event.value < _LARGEST_REPORTED else inf
        for _ in pacer.when_due():
            yield closest()
    yield closest()
    raise GaveUp("the certified bounds cannot separate the best value from the threshold")


def _bounds(driver: Driver, query: Query, search: AnytimeSearch, share: float) -> Iterator[Result]:
    from opsl_param.numeric.search.anytime import Ceiling

    assert driver.shape.boxes is not None
    problem, factor, offset = driver.shape.boxes
    for event in search.events(share):
        value = Bound(event.value).scaled(factor, offset).value
        if isinstance(event, Ceiling):
            if (ceiling := query.ceiling(value, event.method)).upper < driver.best.upper:
                yield ceiling
            continue
        witness = _named(query, event.strategy)
        reply = {name: variable.fixed_at(search.prover.exact_reply(event)) for name, variable in query.inner.items()}
        confirmed = [*query.values_under({**witness, **reply})][-1:]
        if not confirmed or confirmed[0][1] < value:
            raise InternalError(f"strategies fail their re-evaluation ({event.method})")
        stage(_searching(driver))
        yield query.floor(value if problem.inner else confirmed[0][0], witness, event.method)


def _named(query: Query, point: Point) -> Witness:
    return {name: variable.fixed_at(point) for name, variable in query.outer.items()}


def _searching(driver: Driver) -> str:
    return f"searching and bounding over {driver.shape.parameters:,} parameters"
