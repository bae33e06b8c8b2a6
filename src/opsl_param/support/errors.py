"""Everything that opsl-param raises, and helpers for wording it."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple


class OpslError(Exception):
    """The root of every error of ours."""


class Place(NamedTuple):
    """Where a piece of input came from. Line 0 means the source as a whole."""

    source: str
    line: int = 0

    def __str__(self) -> str:
        return f"{self.source}, line {self.line}" if self.line else self.source


class InputError(OpslError):
    """A model, formula, strategy or option is at fault. The message names the place and the cause."""

    def __init__(self, cause: str, place: Place | None = None) -> None:
        super().__init__(cause, place)
        self.cause, self.place = cause, place

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}" if self.place else self.cause

    def at(self, place: Place | None) -> "InputError":
        """This error, placed there unless it knows its place already."""
        return InputError(self.cause, self.place or place)


class GaveUp(OpslError):
    """The answer is unknown: time or memory ran out, or a back end could not finish."""


class OutOfMemory(GaveUp):
    """A process outgrew its limit, or the machine."""


class Futile(GaveUp):
    """A method has shown that no other of ours can settle the question either."""


class Unfinished(GaveUp):
    """A limit was reached, but something is `known` of the answer."""

    def __init__(self, reason: str, known: object = None) -> None:
        super().__init__(reason)
        self.known = known


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with what was `known` of the answer by then."""

    def __init__(self, known: object) -> None:
        super().__init__()
        self.known = known


class InternalError(OpslError):
    """A fault of ours, such as a witness that fails its re-evaluation. No verdict is given."""


class OpslWarning(UserWarning):
    """Input was read in a way that its author should know about."""


@contextmanager
def located(place: Place | None) -> Iterator[None]:
    """Give a place to the input errors of the block that have none."""
    try:
        yield
    except InputError as error:
        raise error.at(place) from None


def quoted(text: str) -> str:
    """Users' text for a message: in quotes, control characters escaped, cut if long."""
    return repr(text if len(text) <= 120 else text[:117] + "...")


def listing(names: Iterable[str], most: int = 8) -> str:
    shown = [quoted(name) for name in islice(names, most + 1)]
    return ", ".join([*shown[:most], "..."] if len(shown) > most else shown) or "none"


def unknown_name(kind: str, name: str, known: Iterable[str]) -> str:
    """A message for a name that does not exist, with the nearest one that does."""
    from difflib import get_close_matches

    by_lower_case = {candidate.lower(): candidate for candidate in islice(known, 20_000)}
    near = get_close_matches(name.lower()[:200], by_lower_case, n=1)
    if near:
        return f"unknown {kind} {quoted(name)}; did you mean {quoted(by_lower_case[near[0]])}?"
    return f"unknown {kind} {quoted(name)}; known: {listing(by_lower_case.values())}"
