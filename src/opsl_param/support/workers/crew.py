"""Running jobs in worker processes, side by side and under limits."""

import os
import select
import time
import warnings
from collections.abc import Callable, Hashable, Iterator
from contextlib import suppress
from functools import partial
from typing import Any, Generic, NamedTuple, Self, TypeVar

from opsl_param.support.errors import GaveUp, OpslWarning, OutOfMemory
from opsl_param.support.workers.memory import MemoryLimit, weights
from opsl_param.support.workers.process import (
    OVER_MEMORY_LIMIT,
    Done,
    Failed,
    Interim,
    Job,
    Note,
    Process,
    Stage,
    inside_worker,
    send,
)

Key = TypeVar("Key", bound=Hashable)
Result = TypeVar("Result")

TIME_IS_UP = "the time limit ran out"

_TICK = 0.1


class Budget(NamedTuple):
    seconds: float | None = None
    memory: MemoryLimit | None = None  # over the worker and all that it starts
    since: float | None = None  # when the seconds began to count; by default, when the worker starts

    def from_now(self) -> "Budget":
        return self._replace(since=time.monotonic())

    def overrun(self, weigh: Callable[[], int]) -> GaveUp | None:
        """The limit that has been passed, if any. `weigh` gives the memory in use."""
        if self.seconds is not None and self.since is not None and time.monotonic() - self.since > self.seconds:
            return GaveUp(TIME_IS_UP)
        if self.memory is not None and weigh() + self.memory.held > self.memory.most:
            return OutOfMemory(f"the memory limit of {self.memory.most / 2**20:,.0f} MiB was reached")
        return None


UNLIMITED = Budget()


class _Member(NamedTuple):
    process: Process
    budget: Budget


class Crew(Generic[Key]):
    """Workers that all end when the `with` block does, however it ends."""

    def __init__(self, on_stage: Callable[[str | None], None] | None = None) -> None:
        """`on_stage` hears each new stage, and None as time passes. By default stages go to our parent."""
        self._members: dict[Key, _Member] = {}
        self._stages: dict[Key, str] = {}
        self._on_stage = on_stage or _pass_stage_on
        self._checked = time.monotonic()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        while self._members:
            self._members.popitem()[1].process.stop()

    def __len__(self) -> int:
        return len(self._members)

    def start(self, key: Key, job: Job, budget: Budget = UNLIMITED) -> None:
        budget = budget.from_now() if budget.since is None else budget
        try:
            self._members[key] = _Member(Process(job), budget)
        except OSError as error:
            raise GaveUp(f"no worker process could be started: {error.strerror}") from None

    def events(self, seconds: float = float("inf")) -> Iterator[tuple[Key, Interim | Done | Failed]]:
        """What the workers report, until all have ended or `seconds` have passed."""
        end = time.monotonic() + seconds
        while self._members and (left := end - time.monotonic()) > 0:
            keys = {member.process.pipe: key for key, member in self._members.items()}
            poll = select.poll()
            for pipe in keys:
                poll.register(pipe, select.POLLIN)
            for pipe, _ in poll.poll(1000 * min(_TICK, left)):
                message = self._members[keys[pipe]].process.receive()
                if isinstance(message, Stage):
                    self._stages[keys[pipe]] = message.text
                    self._on_stage(message.text)
                elif isinstance(message, Note):
                    warnings.warn(message.text, OpslWarning, stacklevel=2)
                else:
                    if not isinstance(message, Interim):
                        self._members.pop(keys[pipe]).process.stop()
                    yield keys[pipe], message
            yield from self._enforce_budgets()
            self._on_stage(None)

    def _enforce_budgets(self) -> Iterator[tuple[Key, Failed]]:
        if time.monotonic() - self._checked < _TICK / 2:
            return
        self._checked = time.monotonic()
        for key, (process, budget) in list(self._members.items()):
            error = budget.overrun(partial(_weight, process))
            if error is None or (isinstance(error, OutOfMemory) and _shed_heaviest_helper(process)):
                continue
            self._members.pop(key).process.stop()
            yield key, Failed(type(error)(f"{error} while {self._stages[key]}") if key in self._stages else error)


def run(
    job: Callable[[], Result],
    budget: Budget = UNLIMITED,
    on_stage: Callable[[str | None], None] | None = None,
    on_interim: Callable[[Any], None] = lambda _: None,
) -> Result:
    """The job's result. Raises what the job raises, or GaveUp if it dies or outgrows its budget."""
    with Crew[None](on_stage) as crew:
        crew.start(None, job, budget)
        for _, event in crew.events():
            if isinstance(event, Failed):
                raise event.error
            if isinstance(event, Done):
                result: Result = event.value
            else:
                on_interim(event.value)
    return result


def _pass_stage_on(text: str | None) -> None:
    if text is not None and inside_worker():
        send(Stage(text))


def _weight(process: Process) -> int:
    return sum(weights(process.pid, process.is_forked).values())


def _shed_heaviest_helper(process: Process) -> bool:
    """End the heaviest of the processes that a worker started, so that the others may go on. False if there is none."""
    found = weights(process.pid, process.is_forked)
    helpers = {helper: weight for helper, weight in found.items() if helper != process.pid and weight}
    if helpers:
        with suppress(OSError):
            os.kill(max(helpers, key=helpers.__getitem__), OVER_MEMORY_LIMIT)
    return bool(helpers)
