"""How far the search for a witness has got. That is all there is to show if time runs out."""

from __future__ import annotations

import time
from collections.abc import Callable
from math import inf
from typing import NamedTuple

from opsl_param.checking.searches import Witness
from opsl_param.support.workers.process import Interim, send

_PAUSE_SECONDS = 0.5
_PAUSE_PER_COST = 10


class Attempt(NamedTuple):
    """A margin is the room that strategies have to spare, and is negative if they fall short."""

    strategies: Witness | None = None
    margin: float = -inf  # theirs, as an estimate; infinite if none was made
    ceiling: float = inf  # on the margin of any strategies

    def joined(self, later: Attempt) -> Attempt:
        best = later if later.strategies is not None and later.margin >= self.margin else self
        return best._replace(ceiling=min(self.ceiling, later.ceiling))


def report(attempt: Attempt) -> None:
    send(Interim(attempt))


class Pacer:
    """For attempts that cost something to make, so that the search keeps most of the time."""

    def __init__(self) -> None:
        self._due = time.monotonic() + _PAUSE_SECONDS

    def report(self, make: Callable[[], Attempt]) -> None:
        if (began := time.monotonic()) >= self._due:
            report(make())
            now = time.monotonic()
            self._due = now + max(_PAUSE_SECONDS, _PAUSE_PER_COST * (now - began))
