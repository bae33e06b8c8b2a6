"""A state's variables, packed into the bits of one integer. Arrays hold such integers as rows of words."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from opsl_param.model.expressions.compiler import BOOL
from opsl_param.model.names import Names
from opsl_param.support import limits
from opsl_param.support.arrays import Ints

WORD = 63  # bits, so that no word is negative
_WORD_MASK = (1 << WORD) - 1


def words_for(bits: int) -> int:
    return max(1, -(-bits // WORD))


def split(number: int, words: int) -> list[int]:
    return [number >> WORD * word & _WORD_MASK for word in range(words)]


def to_words(numbers: Sequence[int], words: int) -> Ints:
    """Split the numbers into words. The result has a row for each word, and a column for each number."""
    if words == 1:
        return np.array([numbers], dtype=np.int64)
    shifts = range(0, WORD * words, WORD)
    return np.array([[number >> shift & _WORD_MASK for number in numbers] for shift in shifts], dtype=np.int64)


def from_words(words: Ints) -> list[int]:
    numbers: list[int] = words[-1].tolist()
    for word in words[-2::-1]:
        numbers = [high << WORD | low for high, low in zip(numbers, word.tolist(), strict=True)]
    return numbers


class Field(NamedTuple):
    name: str
    type: str
    low: int  # the value that all zeros stand for
    shift: int
    ones: int  # its bits, before they are shifted

    def pack(self, value: int) -> int:
        return value - self.low << self.shift

    def unpack(self, state: int) -> Any:
        bits = state >> self.shift & self.ones
        return bool(bits) if self.type == BOOL else bits + self.low


class Packing:
    def __init__(
        self, variables: Iterable[tuple[str, str, tuple[int, int] | None]], leading: Collection[str] = ()
    ) -> None:
        """Each variable has a name, a type and perhaps a range. The `leading` ones count first in the order of
        states."""
        self.fields: list[Field] = []
        self.ranges: list[tuple[int, int]] = []
        used, largest = 0, limits.INTEGER.value
        for name, type, ends in variables:
            low, high = (0, 1) if type == BOOL else ends or (-largest, largest)
            width = (high - low).bit_length()
            self.fields.append(Field(name, type, low, used, (1 << width) - 1))
            self.ranges.append((low, high))
            used += width
        self.order = sorted(range(len(self.fields)), key=lambda position: self.fields[position].name not in leading)
        self.words, self.everything = words_for(used), (1 << used) - 1

    def mask(self, positions: Iterable[int]) -> int:
        return sum(self.fields[position].ones << self.fields[position].shift for position in set(positions))

    def pack(self, values: Iterable[int]) -> int:
        return sum(field.pack(value) for field, value in zip(self.fields, values, strict=True))

    def reader(self, positions: Iterable[int]) -> Callable[[int], dict[int, Any]]:
        """A function that unpacks these variables from a state, in the form on which compiled expressions run."""
        fields = [(position, self.fields[position].unpack) for position in positions]
        return lambda state: {position: unpack(state) for position, unpack in fields}

    def name(self, state: int) -> str:
        return ",".join([_shown(field, state) for field in self.fields]) or "start"

    def parse(self, name: str) -> int | None:
        """The state with this name, if it could be one."""
        words = {"true": "1", "false": "0"}
        texts = [part.rpartition("=")[2] for part in name.split(",")] if self.fields else []
        try:
            state = self.pack([int(words.get(text, text)) for text in texts])
        except ValueError:
            return None
        return state if self.name(state) == name else None


def _shown(field: Field, state: int) -> str:
    return f"{field.name}={str(field.unpack(state)).lower()}"


class Valuations(Names):
    """The packed states of a game, each named after its values: `s=1,done=false`."""

    def __init__(self, packing: Packing, words: Ints) -> None:
        self.packing, self.words = packing, words

    def __len__(self) -> int:
        return int(self.words.shape[1])

    def packed(self, states: Ints) -> list[int]:
        return from_words(self.words.take(states, axis=1))

    def columns(self, positions: Iterable[int], states: Ints) -> list[Ints]:
        """Keys for these states, such that two states have equal keys just if they agree on these variables."""
        masks = zip(self.words, split(self.packing.mask(positions), self.packing.words), strict=True)
        return [(word[states] & mask) >> (mask & -mask).bit_length() - 1 for word, mask in masks if mask]

    def take(self, positions: Ints) -> list[str]:
        states = self.packed(positions)
        columns = []
        for field in self.packing.fields:
            mask = field.ones << field.shift
            masked = [state & mask for state in states]
            shown = {bits: _shown(field, bits) for bits in set(masked)}
            columns.append(map(shown.__getitem__, masked))
        return list(map(",".join, zip(*columns, strict=True))) if columns else ["start"] * len(states)

    def find(self, names: Iterable[str]) -> list[int | None]:
        return [None if state is None else self._positions.get(state) for state in map(self.packing.parse, names)]

    def position_of(self, packed: int) -> int:
        return self._positions[packed]

    @cached_property
    def _positions(self) -> dict[int, int]:
        return {state: position for position, state in enumerate(from_words(self.words))}
