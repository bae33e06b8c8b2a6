"""Exact values by number. A large model has millions of probabilities, but few distinct ones."""

from __future__ import annotations

import operator
from collections.abc import Callable, Hashable, Iterable
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.support.arrays import Column, Floats, Ints, distinct, for_each_pair, ints, owners, run_starts
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float

NOTHING, UNITY = 0, 1  # the numbers of 0 and 1 in every table


class ValueTable:
    """Equal values have equal numbers. A value is rational, algebraic, or a rational function."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self._numbers: dict[Hashable, int] = {}
        self._products: dict[tuple[int, int], int] = {}
        self.number(ZERO)
        self.number(ONE)

    def copy(self) -> ValueTable:
        table = ValueTable()
        table.values, table._numbers = self.values.copy(), self._numbers.copy()
        return table

    def number(self, value: Any) -> int:
        key = str(value) if isinstance(value, fmpq) else value  # fmpq hashes slowly
        number = self._numbers.setdefault(key, len(self.values))
        if number == len(self.values):
            self.values.append(value)
        return number

    def product(self, left: int, right: int) -> int:
        if (left, right) not in self._products:
            self._products[left, right] = self.number(self.values[left] * self.values[right])
        return self._products[left, right]

    def products(self, left: Ints, right: Ints) -> Ints:
        result = left * right  # right already wherever one is NOTHING or UNITY
        hard = np.flatnonzero((left > UNITY) & (right > UNITY))
        if len(hard):
            result[hard] = self._combined(left[hard], right[hard], operator.mul)
        return result

    def added(self, left: Ints, right: Ints) -> Ints:
        return self._combined(left, right, operator.add)

    def sums(self, terms: Ints, groups: Ints) -> Ints:
        """The sum of each run of terms in the same group. Neighbours are added in pairs, round after round."""
        while not (starts := run_starts(groups)).all():
            firsts = np.flatnonzero(starts)
            is_second = (np.arange(len(terms)) - firsts[owners(np.diff(firsts, append=len(terms)))]) % 2 == 1
            seconds = np.flatnonzero(is_second)
            terms = terms.copy()
            terms[seconds - 1] = self._combined(terms[seconds - 1], terms[seconds], operator.add)
            terms, groups = terms[~is_second], groups[~is_second]
        return terms

    def mapped(self, numbers: Ints, change: Callable[[Any], int]) -> Ints:
        """`change` of each value, with one call for each distinct one."""
        used, positions = distinct(numbers)
        return ints([change(self.values[number]) for number in used.tolist()])[positions]

    def floats(self, numbers: Ints) -> Floats:
        """The nearest floats, so a tiny probability may become 0. The values must be rational."""
        used, positions = distinct(numbers)
        return floats_of(self.values[number] for number in used.tolist())[positions]

    def _combined(self, left: Ints, right: Ints, operation: Callable[[Any, Any], Any]) -> Ints:
        values = self.values
        return for_each_pair(left, right, lambda a, b: self.number(operation(values[a], values[b])))


def floats_of(numbers: Iterable[fmpq]) -> Floats:
    """The nearest floats. A column is converted once for each distinct value."""
    if isinstance(numbers, Column):
        return floats_of(numbers.values)[numbers.codes]
    return np.array(list(map(to_float, numbers)), dtype=np.float64)
