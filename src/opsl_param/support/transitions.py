"""Compressed sparse rows with two levels: a vertex has choices, and a choice has entries."""

from __future__ import annotations

from array import array
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np

from opsl_param.support.arrays import (
    Column,
    Flags,
    Floats,
    Ints,
    distinct,
    flags_at,
    ints,
    members,
    offsets,
    owners,
    run_starts,
    same_groups,
    totals_by,
)
from opsl_param.support.digraphs import Digraph
from opsl_param.support.frozen import frozen
from opsl_param.support.numbers.table import NOTHING, ValueTable


@dataclass(frozen=True, eq=False)
class ChoiceGraph:
    """Where each choice may lead."""

    first_choice: Ints  # by vertex, and then the end
    first_entry: Ints  # by choice, and then the end
    targets: Ints  # by entry

    def __post_init__(self) -> None:
        for part in vars(self).values():
            frozen(part)

    @staticmethod
    def of(vertices: Iterable[Collection[Collection[int]]]) -> ChoiceGraph:
        listed = list(vertices)
        choices = [choice for vertex_choices in listed for choice in vertex_choices]
        targets = ints(target for choice in choices for target in choice)
        return ChoiceGraph(offsets(ints(map(len, listed))), offsets(ints(map(len, choices))), targets)

    @property
    def size(self) -> int:
        return len(self.first_choice) - 1

    @property
    def choices(self) -> int:
        return len(self.first_entry) - 1

    @cached_property
    def owner(self) -> Ints:
        """Each choice's vertex."""
        return owners(np.diff(self.first_choice))

    @cached_property
    def entry_choice(self) -> Ints:
        return owners(np.diff(self.first_entry))

    @cached_property
    def digraph(self) -> Digraph:
        """The graph on the vertices, with an edge for each entry."""
        return Digraph(self.size, self.owner[self.entry_choice], self.targets)

    def digraph_of(self, choices: Flags) -> Digraph:
        """The graph that is left when only these choices are taken."""
        return self.digraph.where(choices[self.entry_choice])

    def choices_with(self, entries: Flags) -> Flags:
        """The choices that have one of these entries."""
        return flags_at(self.entry_choice[entries], self.choices)

    def vertices_with(self, choices: Flags) -> Flags:
        return flags_at(self.owner[choices], self.size)


@dataclass(frozen=True, eq=False)
class Transitions(ChoiceGraph):
    probabilities: Ints  # by entry, as numbers in the table; none is 0
    table: ValueTable
    rewards: Ints | None = None  # by choice, as numbers in the table

    @cached_property
    def floats(self) -> Floats:
        return self.table.floats(self.probabilities)

    @cached_property
    def earning(self) -> Flags:
        """The choices whose reward is not 0."""
        return np.zeros(self.choices, dtype=bool) if self.rewards is None else self.rewards != NOTHING

    def expectations(self, values: Floats) -> Floats:
        """For each choice, the expected value of its next vertex, in floating point."""
        return totals_by(self.entry_choice, self.floats * values[self.targets], self.choices)

    def reward_column(self) -> Column[Any]:
        """Each choice's exact reward. That is 0 for all of them if there are no rewards."""
        numbers, codes = distinct(np.full(self.choices, NOTHING) if self.rewards is None else self.rewards)
        return Column(codes, [self.table.values[number] for number in numbers.tolist()])

    def row(self, choice: int) -> tuple[tuple[int, Any], ...]:
        entries = slice(self.first_entry[choice], self.first_entry[choice + 1])
        probabilities = map(self.table.values.__getitem__, self.probabilities[entries].tolist())
        return tuple(zip(self.targets[entries].tolist(), probabilities, strict=True))

    def rows(self) -> Iterator[dict[int, Any]]:
        """Each choice's distribution, for the methods that work a vertex at a time. It must be `merged`."""
        probabilities = map(self.table.values.__getitem__, self.probabilities.tolist())
        entries = list(zip(self.targets.tolist(), probabilities, strict=True))
        return (dict(entries[first:end]) for first, end in pairwise(self.first_entry.tolist()))

    def with_choices(self, choices: Ints, sizes: Ints) -> Transitions:
        """Only these choices, dealt out in order so that new vertex i gets `sizes[i]` of them. Targets keep their
        numbers."""
        entries, lengths = members(self.first_entry, choices)
        rewards = None if self.rewards is None else self.rewards[choices]
        targets, probabilities = self.targets[entries], self.probabilities[entries]
        return Transitions(offsets(sizes), offsets(lengths), targets, probabilities, self.table, rewards)

    def merged(self, keep_order: bool = False) -> Transitions:
        """The same transitions with one entry for each target of a choice.

        Entries are sorted by target, unless `keep_order` leaves each where its target first stood.
        """
        keys = self.entry_choice * (int(self.targets.max(initial=0)) + 1) + self.targets
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        kept, probabilities = order[run_starts(keys)], self.table.sums(self.probabilities[order], keys)
        if keep_order:
            back = np.argsort(kept, kind="stable")
            kept, probabilities = kept[back], probabilities[back]
        first_entry = offsets(np.bincount(self.entry_choice[kept], minlength=self.choices))
        return replace(self, first_entry=first_entry, targets=self.targets[kept], probabilities=probabilities)

    def same_rows(self, left: Ints, right: Ints) -> Flags:
        """Whether choices have equal distributions and rewards, pair by pair. Entries must be `merged` by target."""
        same = same_groups(self.first_entry, [self.targets, self.probabilities], left, right)
        return same if self.rewards is None else same & (self.rewards[left] == self.rewards[right])


class TransitionsBuilder:
    """It collects transitions for readers that meet the vertices one at a time, in order."""

    def __init__(self, table: ValueTable) -> None:
        self._table = table
        self._first_choice, self._first_entry = array("q", [0]), array("q", [0])
        self._targets, self._probabilities = array("q"), array("q")

    def add_vertex(self, rows: Iterable[tuple[Iterable[int], Iterable[int]]]) -> None:
        """Each row has its targets, and the numbers of their probabilities."""
        for targets, probabilities in rows:
            self._targets.extend(targets)
            self._probabilities.extend(probabilities)
            self._first_entry.append(len(self._targets))
        self._first_choice.append(len(self._first_entry) - 1)

    def finish(self) -> Transitions:
        parts = self._first_choice, self._first_entry, self._targets, self._probabilities
        first_choice, first_entry, targets, probabilities = (np.array(part, dtype=np.int64) for part in parts)
        return Transitions(first_choice, first_entry, targets, probabilities, self._table).merged(keep_order=True)
