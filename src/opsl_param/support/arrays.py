"""The few NumPy idioms from which games, products and their analyses are made."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Value = TypeVar("Value")
Other = TypeVar("Other")


def ints(numbers: Iterable[Any]) -> Ints:
    return np.fromiter(numbers, dtype=np.int64)


def flags_at(positions: Ints | Sequence[int], size: int) -> Flags:
    flags = np.zeros(size, dtype=bool)
    flags[positions] = True
    return flags


def offsets(sizes: Ints) -> Ints:
    """Where each of some consecutive groups begins, and at last where they end."""
    firsts = np.zeros(len(sizes) + 1, dtype=np.int64)
    sizes.cumsum(out=firsts[1:])
    return firsts


def owners(sizes: Ints) -> Ints:
    """For each member of some consecutive groups, the number of its group."""
    return np.arange(len(sizes)).repeat(sizes)


def ranges(firsts: Ints, sizes: Ints) -> Ints:
    """The ranges with these beginnings and sizes, one after another."""
    shifts: Ints = (firsts + sizes - sizes.cumsum()).repeat(sizes)
    shifts += np.arange(len(shifts))
    return shifts


def members(firsts: Ints, groups: Ints) -> tuple[Ints, Ints]:
    """The members of some of the groups that `firsts` delimits, and how many each has."""
    sizes = firsts[groups + 1] - firsts[groups]
    return ranges(firsts[groups], sizes), sizes


def same_groups(firsts: Ints, columns: Sequence[Ints], left: Ints, right: Ints) -> Flags:
    """For each pair of a left and a right group, whether their members are equal in all the columns."""
    sizes = np.diff(firsts)
    same: Flags = sizes[left] == sizes[right]
    pairs = np.flatnonzero(same & (left != right))
    (ours, counts), (theirs, _) = members(firsts, left[pairs]), members(firsts, right[pairs])
    for column in columns:
        same[pairs.repeat(counts)[column[ours] != column[theirs]]] = False
    return same


def totals_by(bins: Ints, weights: Floats, size: int) -> Floats:
    return np.asarray(np.bincount(bins, weights, size), dtype=np.float64)


def maxima_by(scores: Floats, firsts: Ints, groups: Ints) -> Floats:
    """Each group's highest score. `groups` gives each member's group, and no group is empty.

    On short groups this is faster than `reduceat`.
    """
    highest = scores[firsts]
    with np.errstate(invalid="ignore"):
        np.maximum.at(highest, groups, scores)
    return highest


def first_best(scores: Floats, firsts: Ints, groups: Ints) -> Ints:
    """For each group, its first member with the highest score."""
    winners = np.flatnonzero(scores >= maxima_by(scores, firsts, groups)[groups])[::-1]
    best = firsts.copy()
    best[groups[winners]] = winners
    return best


def run_starts(ordered: Ints) -> Flags:
    """Where a key differs from the one before it."""
    starts = np.ones(len(ordered), dtype=bool)
    np.not_equal(ordered[1:], ordered[:-1], out=starts[1:])
    return starts


def sorted_set(keys: Ints) -> Ints:
    ordered = np.sort(keys)
    return ordered[run_starts(ordered)]


def distinct(keys: Ints) -> tuple[Ints, Ints]:
    """The distinct keys in order, and each key's position among them. No key is negative."""
    size = int(keys.max(initial=0)) + 1
    if size > 4 * len(keys) + 1000:
        found = sorted_set(keys)
        return found, found.searchsorted(keys) if len(found) < 50_000 else np.unique(keys, return_inverse=True)[1]
    present = flags_at(keys, size)
    return np.flatnonzero(present), (present.cumsum() - 1)[keys]


def distinct_rows(columns: Iterable[Ints], size: int) -> tuple[Ints, Ints]:
    """Where each distinct row first occurs, in that order, and each row's position among those."""
    codes = np.zeros(size, dtype=np.int64)
    for position, column in enumerate(columns):
        values, codes_of_column = distinct(column)
        codes = distinct(codes * len(values) + codes_of_column)[1] if position else codes_of_column
    firsts = np.zeros(int(codes.max(initial=-1)) + 1, dtype=np.int64)
    firsts[codes[::-1]] = np.arange(size)[::-1]
    in_order, ranks = distinct(firsts)
    return in_order, ranks[codes]


def for_each_pair(left: Ints, right: Ints, compute: Callable[[int, int], int]) -> Ints:
    """`compute` on each pair of numbers, with one call for each distinct pair."""
    width = int(right.max(initial=0)) + 1
    pairs, positions = distinct(left * width + right)
    return ints(map(compute, (pairs // width).tolist(), (pairs % width).tolist()))[positions]


class Column(Generic[Value]):
    """A long sequence with few distinct values: item i is `values[codes[i]]`."""

    def __init__(self, codes: Ints, values: Sequence[Value]) -> None:
        self.codes, self.values = codes, values

    @staticmethod
    def of(items: Iterable[Other]) -> Column[Other]:
        """The values are numbered in the order of their first appearance."""
        numbers: dict[Other, int] = {}
        codes = ints([numbers.setdefault(item, len(numbers)) for item in items])
        return Column(codes, list(numbers))

    def map(self, change: Callable[[Value], Other]) -> Column[Other]:
        changed = Column.of(map(change, self.values))
        return Column(changed.codes[self.codes], changed.values)

    def numbers(self, measure: Callable[[Value], int]) -> Ints:
        """The measure of each item, computed once for each distinct value."""
        return ints(map(measure, self.values))[self.codes]

    def where(self, test: Callable[[Value], Any]) -> Flags:
        """Which items pass the test."""
        return np.fromiter(map(test, self.values), dtype=bool)[self.codes]

    def take(self, positions: Ints) -> Column[Value]:
        """The items at these positions. Values that no longer occur are dropped."""
        codes = self.codes[positions]
        firsts, renumbered = distinct_rows([codes], len(codes))
        return Column(renumbered, [self.values[code] for code in codes[firsts].tolist()])

    def __len__(self) -> int:
        return len(self.codes)

    def __getitem__(self, position: int) -> Value:
        return self.values[int(self.codes[position])]

    def __iter__(self) -> Iterator[Value]:
        return map(list(self.values).__getitem__, self.codes.tolist())


class Numbering(dict[Hashable, int]):
    """Numbers keys in the order of their first appearance."""

    def __init__(self, keys: Iterable[Hashable] = ()) -> None:
        super().__init__()
        self.keys_in_order: list[Any] = []
        self.numbers(keys)

    def __missing__(self, key: Hashable) -> int:
        self[key] = number = len(self)
        self.keys_in_order.append(key)
        return number

    def numbers(self, keys: Iterable[Hashable]) -> Ints:
        """The numbers of many keys at once, which is some three times faster than one by one."""
        number = self.setdefault
        numbers = ints([number(key, len(self)) for key in keys])
        newest = zip(range(len(self) - len(self.keys_in_order)), reversed(self), strict=False)
        self.keys_in_order += [key for _, key in newest][::-1]
        return numbers


class GrowingArray:
    """Rows of integers that are added one by one, and read many at a time."""

    def __init__(self, width: int) -> None:
        self._columns = np.zeros((width, 16), dtype=np.int64)
        self._waiting: list[Sequence[int]] = []
        self._stored = 0

    def __len__(self) -> int:
        return self._stored + len(self._waiting)

    def append(self, row: Sequence[int]) -> None:
        self._waiting.append(row)

    def columns(self, rows: Ints) -> Ints:
        """The chosen rows, transposed."""
        if self._waiting:
            if len(self) > self._columns.shape[1]:
                self._columns = np.pad(self._columns, ((0, 0), (0, len(self))))
            self._columns[:, self._stored : len(self)] = np.array(self._waiting, dtype=np.int64).T
            self._stored, self._waiting = len(self), []
        return self._columns.take(rows, axis=1)
