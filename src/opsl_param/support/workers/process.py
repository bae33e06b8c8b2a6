"""One worker process, from both ends of its pipe."""

import gc
import os
import pickle
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

from opsl_param.support.errors import GaveUp, InternalError, OpslError, OpslWarning, OutOfMemory
from opsl_param.support.imports import defer_numpy_extras

Job = Callable[[], Any]

OVER_MEMORY_LIMIT = signal.SIGUSR1  # it ends a process, and tells its parent why


class Stage(NamedTuple):
    """What the worker is busy with, for the status line."""

    text: str


class Interim(NamedTuple):
    """A result that holds even if the worker gets no further."""

    value: Any


class Note(NamedTuple):
    """A warning for the user."""

    text: str


class Done(NamedTuple):
    value: Any


class Failed(NamedTuple):
    error: OpslError


Message = Stage | Interim | Note | Done | Failed

_channel: int | None = None  # set once in a worker process: its pipe to the parent
_PR_SET_PDEATHSIG = 1


def inside_worker() -> bool:
    return _channel is not None


def send(message: Message) -> None:
    """Tell the parent process, if this is a worker."""
    if _channel is not None:
        data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        with open(_channel, "wb", closefd=False) as pipe:
            pipe.write(len(data).to_bytes(8, "big") + data)


def stage(text: str) -> None:
    send(Stage(text))


def die_with_parent() -> None:
    """Have the kernel kill this process when its parent ends, even by SIGKILL."""
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


class Process:
    """The parent's end. The outermost worker leads a process group, which holds all that it starts."""

    def __init__(self, job: Job) -> None:
        self._leads_group = not inside_worker()
        self._status: int | None = None
        self.pipe, theirs = os.pipe()
        # Forking is quick and copies nothing, but is only safe while no other thread can hold a lock.
        self.is_forked = inside_worker() or (sys.platform == "linux" and threading.active_count() == 1)
        try:
            self.pid = self._fork(job, theirs) if self.is_forked else _spawn(job, theirs)
        except BaseException:
            os.close(self.pipe)
            raise
        finally:
            os.close(theirs)

    def _fork(self, job: Job, channel: int) -> int:
        parent = os.getpid()
        with warnings.catch_warnings(action="ignore", category=DeprecationWarning):  # idle native threads
            pid = os.fork()
        if pid == 0:
            _serve(job, channel, parent)
        if self._leads_group:
            with suppress(OSError):
                os.setpgid(pid, pid)
        return pid

    def receive(self) -> Message:
        """The next message. A worker that dies without a last word has failed."""
        header = self._read(8)
        data = header and self._read(int.from_bytes(header, "big"))
        if data:
            message: Message = pickle.loads(data)
            return message
        return Failed(_cause_of_death(self.stop()))

    def _read(self, size: int) -> bytearray | None:
        data = bytearray()
        while len(data) < size:
            if not (block := os.read(self.pipe, min(size - len(data), 1 << 20))):
                return None
            data += block
        return data

    def stop(self) -> int:
        """Kill the worker and all that it started. Returns its exit code."""
        if self._status is None:
            self._status = 0
            with suppress(OSError):
                os.kill(self.pid, signal.SIGKILL)
            if self._leads_group:
                with suppress(OSError):
                    os.killpg(self.pid, signal.SIGKILL)
            os.close(self.pipe)
            with suppress(ChildProcessError):
                self._status = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])
        return self._status


def _cause_of_death(code: int) -> GaveUp:
    if code == -OVER_MEMORY_LIMIT:
        return OutOfMemory("the memory limit was reached")
    if code == -signal.SIGKILL:
        return OutOfMemory("the worker process was killed, perhaps for lack of memory")
    return GaveUp(f"the worker process crashed ({signal.Signals(-code).name if code < 0 else f'exit status {code}'})")


def _spawn(job: Job, channel: int) -> int:
    """Start a new interpreter that imports nothing of the user's, so scripts need no `__main__` guard."""
    import tempfile

    program = "from opsl_param.support.workers.process import serve_spawned; serve_spawned()"
    with tempfile.TemporaryFile() as stored:
        pickle.dump(job, stored, pickle.HIGHEST_PROTOCOL)
        stored.seek(0)
        return os.posix_spawn(
            sys.executable,
            [sys.executable, "-P", "-c", program, str(os.getpid())],
            {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
            file_actions=[(os.POSIX_SPAWN_DUP2, stored.fileno(), 0), (os.POSIX_SPAWN_DUP2, channel, 1)],
            setpgroup=0,
        )


def serve_spawned() -> NoReturn:
    with open(os.dup(0), "rb") as stored:
        _serve(lambda: pickle.load(stored)(), os.dup(1), int(sys.argv[1]))


def _serve(job: Job, channel: int, parent: int) -> NoReturn:
    try:
        _become_worker(channel)
        if os.getppid() == parent:  # or else it died before we asked to die with it
            send(_outcome(job))
    finally:
        os._exit(0)


def _become_worker(channel: int) -> None:
    global _channel
    if _channel is None:
        os.setpgid(0, 0)
    else:
        os.close(_channel)
    _channel = channel
    die_with_parent()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGALRM, OVER_MEMORY_LIMIT):
        signal.signal(number, signal.SIG_DFL)
    nowhere = os.open(os.devnull, os.O_RDWR)
    for stream in (0, 1, 2):  # Storm logs to standard output
        os.dup2(nowhere, stream)
    warnings.showwarning = _relay_warning
    _use_one_thread()
    defer_numpy_extras()
    sys.setrecursionlimit(20_000)
    sys.set_int_max_str_digits(0)
    gc.freeze()
    gc.set_threshold(1_000_000, 50, 100)  # big graphs have no cycles to collect, and scanning them is slow


def _use_one_thread() -> None:
    """Keep linear algebra to one thread. The other cores have workers of their own, and waiting threads spin."""
    if os.environ.get("OPENBLAS_NUM_THREADS") != "1" and "numpy" in sys.modules:
        from threadpoolctl import threadpool_limits

        threadpool_limits(1)
    os.environ["OPENBLAS_NUM_THREADS"] = "1"


def _relay_warning(message: Warning | str, *_: object, **__: object) -> None:
    if isinstance(message, OpslWarning):
        send(Note(str(message)))


def _outcome(job: Job) -> Done | Failed:
    try:
        return Done(job())
    except OpslError as error:
        return Failed(error)
    except MemoryError:
        return Failed(OutOfMemory("memory ran out"))
    except Exception as error:
        return Failed(OutOfMemory("memory ran out") if "bad_alloc" in str(error) else unexpected(error))


def unexpected(error: Exception) -> InternalError:
    import traceback

    frames = traceback.extract_tb(error.__traceback__)[-4:]
    trail = " > ".join(f"{os.path.basename(frame.filename)}:{frame.lineno}" for frame in frames)
    return InternalError(f"{type(error).__name__}: {error} (at {trail})")
