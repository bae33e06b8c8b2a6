"""Jobs that run side by side, each reporting as it goes."""

import os
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from functools import partial
from math import inf
from typing import Any, NamedTuple

from opsl_param.support.errors import Futile, GaveUp, OutOfMemory
from opsl_param.support.workers.crew import UNLIMITED, Budget, Crew
from opsl_param.support.workers.process import Failed, Interim, send

_TICK = 0.25
_NICENESS = 10


class Lane(NamedTuple):
    """How one runner runs."""

    budget: Budget = UNLIMITED
    head_start: float = 0.0  # the seconds for which the next runner waits, unless all before it have ended
    is_polite: bool = False  # whether it leaves the cores to the others, as there may be more runners than cores


Runner = tuple[Callable[[], Iterable[Any]], Lane]


def race(runners: Iterable[Runner]) -> Generator[Any, None, None]:
    """What the runners yield, and the GaveUp of any that fails before its own time is up. None comes a few times
    a second, so that the caller can turn to other work."""
    with Crew[int]() as crew:
        started: list[Runner] = []
        crowded_out = []

        def reports(seconds: float) -> Iterator[Any]:
            end = time.monotonic() + seconds
            while len(crew) and (left := end - time.monotonic()) > 0:
                for number, event in crew.events(min(_TICK, left)):
                    job, lane = started[number]
                    if isinstance(event, Interim):
                        yield event.value
                    elif not isinstance(event, Failed):
                        continue
                    elif isinstance(event.error, Futile) or not isinstance(event.error, GaveUp):
                        raise event.error
                    elif isinstance(event.error, OutOfMemory) and lane.budget.memory:
                        crowded_out.append((job, Lane()))  # it gets another try, with the machine to itself
                    elif lane.budget.seconds is None:
                        yield event.error
                yield None

        for heat in (runners, crowded_out):
            for job, lane in heat:
                crew.start(len(started), partial(_relay, job, lane.is_polite), lane.budget)
                started.append((job, lane))
                yield from reports(lane.head_start)
            yield from reports(inf)


def _relay(job: Callable[[], Iterable[Any]], is_polite: bool) -> None:
    os.nice(_NICENESS if is_polite else 0)
    for report in job():
        send(Interim(report))
