"""Running a sweep's points: in local processes, or on a Dask cluster."""

import concurrent.futures
import logging
import pickle
import time
import warnings
from asyncio import CancelledError
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from itertools import chain, islice
from typing import Any

from opsl_param.api.sweeps.grid import Point
from opsl_param.api.sweeps.points import PointTask, Results, run_supervised, unknown
from opsl_param.support.errors import GaveUp, InputError, OpslError, OpslWarning
from opsl_param.support.workers.crew import Budget, Crew
from opsl_param.support.workers.process import Done, Failed

Tasks = Iterator[tuple[Point, PointTask]]
Finished = Generator[tuple[Point, Results | OpslError], None, None]

_IN_FLIGHT = 256
_CONNECT_SECONDS, _CLOSE_SECONDS = 10, 2
_POLL_SECONDS = 0.05
_COUNT_SECONDS = 2  # between two looks at the cluster's workers


def locally(tasks: Tasks, budget: Budget, jobs: int, tick: Callable[[], None]) -> Finished:
    with Crew[Point](lambda _: tick()) as crew:
        for point, task in islice(tasks, jobs):
            crew.start(point, task.answer, budget)
        for point, event in crew.events():
            if isinstance(event, Done):
                yield point, event.value
            elif isinstance(event, Failed):
                yield point, unknown(event.error) if isinstance(event.error, GaveUp) else event.error
            for following, task in islice(tasks, jobs - len(crew)):
                crew.start(following, task.answer, budget)


def on_dask(tasks: Tasks, budget: Budget, address: str, tick: Callable[[], None]) -> Finished:
    """Dask itself runs a point again when its worker dies."""
    try:
        import distributed
    except ImportError:
        raise InputError("a scheduler needs Dask: install the extra [cluster]") from None
    if (scheme := address.partition("://")[0].lower()) in ("http", "https"):
        raise InputError(f"{scheme}:// is the address of Dask's dashboard; the scheduler's is like tcp://HOST:8786")
    with _without_logs():
        try:
            client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except Exception as error:  # whatever answers there may fail the handshake in its own way
            raise InputError(f"cannot reach a Dask scheduler at {address!r}: {error}") from None
        try:
            yield from _on_client(client, tasks, budget, tick)
        except Exception:
            if client.status == "running":
                raise
        finally:
            is_lost = client.status != "running"
            with suppress(Exception):  # a client without its scheduler fails in many ways
                client.close(timeout=_CLOSE_SECONDS)
        if is_lost:
            raise GaveUp("the connection to the scheduler was lost; run the sweep again to resume")


def _on_client(client: Any, tasks: Tasks, budget: Budget, tick: Callable[[], None]) -> Finished:
    """The points as they finish, until all are done or the scheduler is lost."""
    running: dict[Any, tuple[Point, PointTask]] = {}
    counted, had_workers = time.monotonic(), True
    while client.status in ("running", "connecting"):
        if client.status == "connecting":
            tick()
            time.sleep(_POLL_SECONDS)
            continue
        for point, task in islice(tasks, _IN_FLIGHT - len(running)):
            running[client.submit(_run_packed, _pack(task, budget), pure=False)] = point, task
        if not running:
            return
        for future in [future for future in running if future.done()]:
            outcome = _outcome(future)
            if client.status != "running":
                break
            point, task = running.pop(future)
            if outcome is None:
                tasks = chain([(point, task)], tasks)
            else:
                yield point, outcome
        if client.status == "running" and time.monotonic() > counted + _COUNT_SECONDS:
            counted, has_workers = time.monotonic(), bool(client.scheduler_info().get("workers"))
            if had_workers and not has_workers:
                note = (
                    f"the scheduler has no workers; waiting for one, as from `dask worker {client.scheduler.address}`"
                )
                warnings.warn(note, OpslWarning, stacklevel=2)
            had_workers = has_workers
        tick()
        time.sleep(_POLL_SECONDS)


@contextmanager
def _without_logs() -> Iterator[None]:
    """Dask logs a traceback for each failure that we report in our own words."""
    loggers = [logging.getLogger(name) for name in ("distributed", "distributed.client", "tornado", "asyncio")]
    levels = [logger.level for logger in loggers]
    try:
        for logger in loggers:
            logger.setLevel(logging.CRITICAL + 1)
        yield
    finally:
        for logger, level in zip(loggers, levels, strict=True):
            logger.setLevel(level)


def _pack(task: PointTask, budget: Budget) -> bytes:
    """Dask looks inside tuples for tasks of its own, and bytes keep it out of ours."""
    return pickle.dumps((task, budget))


def _run_packed(packed: bytes) -> Results | OpslError:
    """Dask cannot stop a running task. It only marks it, once its client has gone, so the task looks for the mark."""
    import distributed

    known, key = distributed.get_worker().state.tasks, distributed.get_worker().get_current_task()

    def stop_if_cancelled() -> None:
        if getattr(known.get(key), "state", "cancelled") == "cancelled":
            raise GaveUp("the sweep was cancelled")

    task, budget = pickle.loads(packed)
    return run_supervised(task, budget, stop_if_cancelled)


def _outcome(future: Any) -> Results | OpslError | None:
    """None if the point must be sent again, since a client that reconnects has all its futures cancelled."""
    try:
        outcome: Results | OpslError = future.result()
    except OpslError as error:
        return error
    except (CancelledError, concurrent.futures.CancelledError):
        return None
    except Exception as error:  # above all, a point that killed its workers
        return unknown(f"the cluster lost the point ({type(error).__name__}: {str(error)[:200]})")
    return outcome
