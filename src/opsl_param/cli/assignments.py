"""Reading a command's input, within its limits."""

import signal
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from opsl_param.support.display.status import StatusLine
from opsl_param.support.errors import InputError, quoted
from opsl_param.support.files import tidy

_TICK = 0.2


def read_assignments(assignments: Sequence[str], flag: str = "--const") -> dict[str, str]:
    """Each is NAME=VALUE, or several of them with commas between, as PRISM takes them."""
    import re

    constants: dict[str, str] = {}
    for assignment in (part for given in assignments for part in re.split(r",(?=[^,=]+=)", tidy(given))):
        name, equals, value = (part.strip() for part in assignment.partition("="))
        if not (name and equals and value):
            raise InputError(f"{flag} takes NAME=VALUE, not {quoted(assignment)}")
        if name in constants:
            raise InputError(f"{flag} gives {quoted(name)} twice")
        constants[name] = value
    return constants


@contextmanager
def watched(timeout: float | None, memory: str | None, stage: str) -> Iterator[None]:
    """Reading is our own Python and runs here, so that workers inherit the game. A timer interrupts it."""
    import resource

    from opsl_param.api.questions.question import read_budget

    budget, started = read_budget(timeout, memory), time.monotonic()

    def tick(*_: object) -> None:
        status(stage)
        if budget.seconds is not None and time.monotonic() - started > budget.seconds:
            raise budget.out_of_time()
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
        if budget.memory is not None and peak > budget.memory:
            raise budget.out_of_memory()

    with StatusLine() as status:
        previous = signal.signal(signal.SIGALRM, tick)
        signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous)
