"""Certified bounds and the exact route, side by side."""

import os
from collections.abc import Callable, Generator, Iterator
from functools import partial
from importlib import import_module
from typing import Any

from opsl_param.numeric.search.problem import Problem
from opsl_param.support.errors import GaveUp, OutOfMemory
from opsl_param.support.workers.crew import Budget, Crew
from opsl_param.support.workers.process import Done, Failed, Interim
from opsl_param.symbolic.solvers.portfolio import chosen_solvers

FEW_PARAMETERS = 6  # up to here the exact route often wins
_MANY_PARAMETERS = 150  # beyond which splitting seldom gets anywhere
_HEAD_START_SECONDS, _SECOND_START_SECONDS = 0.3, 2.0
_EXACT_WHILE_RACING = Budget(memory=2 << 30)

ByBounds = Callable[[float, int], Any]  # takes the share of time for splitting, and a seed


def race(problem: Problem, exact: Callable[[], Any], by_bounds: ByBounds) -> Generator[Interim | Done, None, None]:
    """What the runners report. Raises GaveUp if the caller is still asking when all have ended."""
    small = problem.parameters <= FEW_PARAMETERS
    failures: dict[str, GaveUp] = {}
    # What is imported before the fork is paid for once, and a nested quantifier runs a race at every state.
    chosen_solvers("auto")
    if not small:
        import_module("opsl_param.numeric.search.anytime")

    def reports(crew: Crew[str], seconds: float = float("inf")) -> Iterator[Interim | Done]:
        for name, event in crew.events(seconds):
            if not isinstance(event, Failed):
                yield event
            elif isinstance(event.error, GaveUp):
                failures[name] = event.error
            else:
                raise event.error

    # There are more runners than two cores, so the least promising one yields to the others.
    with Crew[str]() as crew:
        crew.start("exact", partial(_politely, 0 if small else 10, exact), _EXACT_WHILE_RACING)
        yield from reports(crew, _HEAD_START_SECONDS if small else 0)
        crew.start("splitting", partial(by_bounds, 6.0 if problem.parameters <= _MANY_PARAMETERS else 1.0, 0))
        yield from reports(crew, _SECOND_START_SECONDS if small else 0)
        crew.start("search", partial(_politely, 10 if small else 0, partial(by_bounds, 0.05, 1)))
        yield from reports(crew)
        if isinstance(failures.get("exact"), OutOfMemory):  # it has the machine to itself now
            crew.start("exact", exact)
            yield from reports(crew)
    raise GaveUp("; ".join(dict.fromkeys(map(str, failures.values()))))


def _politely(niceness: int, job: Callable[[], Any]) -> Any:
    os.nice(niceness)
    return job()
