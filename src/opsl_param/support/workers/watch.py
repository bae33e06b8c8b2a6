"""Limits for work whose result this process needs, such as the model that the workers inherit."""

import signal
import threading
from collections.abc import Callable
from typing import TypeVar

from opsl_param.support.display.status import StatusLine
from opsl_param.support.workers.crew import Budget, run
from opsl_param.support.workers.memory import own_bytes

Result = TypeVar("Result")

_TICK = 0.2


def under_limits(job: Callable[[], Result], budget: Budget, stage: str) -> Result:
    """Run the job here, where a timer interrupts it with GaveUp. Only the main thread gets signals, and a timer that
    the caller has set is left alone; then a worker runs the job, and its result has to be copied."""
    if threading.current_thread() is not threading.main_thread() or signal.getitimer(signal.ITIMER_REAL)[0]:
        return job() if budget.seconds is None and budget.memory is None else run(job, budget)
    before = 0 if budget.memory is None else own_bytes()

    def tick(*_: object) -> None:
        status(stage)
        if error := budget.overrun(lambda: own_bytes() - before):
            raise type(error)(f"{error} while {stage}")

    with StatusLine() as status:
        previous = signal.signal(signal.SIGALRM, tick)
        signal.setitimer(signal.ITIMER_REAL, _TICK, _TICK)
        try:
            return job()
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            signal.signal(signal.SIGALRM, previous)
