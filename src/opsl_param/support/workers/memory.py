"""How much memory a question takes. What the caller held before it asked does not count."""

from contextlib import suppress
from typing import NamedTuple


class MemoryLimit(NamedTuple):
    most: int  # bytes
    held: int = 0  # those that are taken already, as by a model that was read for this question


def own_bytes() -> int:
    import psutil

    return psutil.Process().memory_info().rss


def weights(worker: int, is_forked: bool) -> dict[int, int]:
    """The bytes of a worker, and of each process that it started. A page that several hold is split among them.

    A forked process also has a share of our own pages. That is as large as ours, and is taken off.
    """
    import psutil

    def shares(process: psutil.Process) -> tuple[int, int]:
        """Its private bytes, and its share of the others."""
        try:
            found = process.memory_full_info()
        except psutil.AccessDenied:  # as on macOS; then shared pages count for each
            return process.memory_info().rss, 0
        return found.uss, getattr(found, "pss", found.uss) - found.uss

    found, inherited = {}, shares(psutil.Process())[1] if is_forked else 0
    with suppress(psutil.Error):
        leader = psutil.Process(worker)
        for process in (leader, *leader.children(recursive=True)):
            with suppress(psutil.Error):
                private, shared = shares(process)
                found[process.pid] = private + max(shared - inherited, 0)
    return found
