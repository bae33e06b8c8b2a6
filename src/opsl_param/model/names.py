"""The names of states and observations."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from opsl_param.model.set_names import with_sorted_sets
from opsl_param.support.arrays import Ints

_BATCH = 1024


class Names(Sequence[str]):
    """Distinct names, which a subclass may make only on demand."""

    def take(self, positions: Ints) -> list[str]:
        raise NotImplementedError

    def find(self, names: Iterable[str]) -> list[int | None]:
        """The position of each name that is there."""
        raise NotImplementedError

    def __getitem__(self, position: Any) -> Any:
        return self.take(np.array([position]))[0]

    def __iter__(self) -> Iterator[str]:
        for first in range(0, len(self), _BATCH):
            yield from self.take(np.arange(first, min(first + _BATCH, len(self))))


class ListedNames(Names):
    def __init__(self, names: Iterable[str]) -> None:
        self._names = list(names)

    def __len__(self) -> int:
        return len(self._names)

    def take(self, positions: Ints) -> list[str]:
        return [self._names[position] for position in positions.tolist()]

    def find(self, names: Iterable[str]) -> list[int | None]:
        return [self._positions[name] if name in self._positions else self._reordered(name) for name in names]

    def _reordered(self, name: str) -> int | None:
        """A stored name may list a set's members in another order."""
        return self._by_sorted_sets.get(with_sorted_sets(name)) if "frozenset" in name else None

    @cached_property
    def _by_sorted_sets(self) -> dict[str, int]:
        return {with_sorted_sets(name): position for name, position in self._positions.items()}

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {name: position for position, name in enumerate(self._names)}


class NumberNames(Names):
    """0, 1, 2 and so on."""

    def __init__(self, size: int) -> None:
        self._size = size

    def __len__(self) -> int:
        return self._size

    def take(self, positions: Ints) -> list[str]:
        return list(map(str, positions.tolist()))

    def find(self, names: Iterable[str]) -> list[int | None]:
        numbers = (int(name) if re.fullmatch("0|[1-9][0-9]{0,17}", name) else self._size for name in names)
        return [number if number < self._size else None for number in numbers]
