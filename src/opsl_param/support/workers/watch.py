"""Limits for work that has to run in this process, such as reading the files whose contents the workers inherit."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from opsl_param.support.display.status import StatusLine
from opsl_param.support.workers.crew import Budget, resident_bytes

_TICK = 0.2


@contextmanager
def watched(budget: Budget, stage: str) -> Iterator[None]:
    """A timer interrupts the block with GaveUp. Only the main thread gets signals, and a timer that the
    caller has set is left alone; then the limits are first checked when a worker starts."""
    if threading.current_thread() is not threading.main_thread() or signal.getitimer(signal.ITIMER_REAL)[0]:
        yield
        return

    def tick(*_: object) -> None:
        status(stage)
        if error := budget.overrun(lambda: resident_bytes(os.getpid())):
            raise type(error)(f"{error} while {stage}")

    with StatusLine() as status:
        previous = signal.signal(signal.SIGALRM, tick)
        signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous)
