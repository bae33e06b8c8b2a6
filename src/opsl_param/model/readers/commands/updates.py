"""Where firing commands leads, from one packed state or from a layer of them."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from opsl_param.model.packing import Packing, split
from opsl_param.model.readers.commands.command import Assignment, Command, Firing, fire_together, interact
from opsl_param.model.readers.commands.memos import Memos
from opsl_param.model.rows import Parameters
from opsl_param.support import limits
from opsl_param.support.arrays import GrowingArray, Ints, ranges
from opsl_param.support.errors import InputError, Place
from opsl_param.support.numbers.table import UNITY

NONE = -1  # pads lists of parts and of assignments


class _Branch(NamedTuple):
    """The next state is `state & keeps | sets`, and the bits that the assignments give."""

    probability: int
    keeps: int
    sets: int
    assignments: tuple[int, ...]  # members of `Updates._assignments`


class Updates:
    """A firing consists of parts that act independently: single commands, or all of them if they interact.
    In each state a part has a row of branches."""

    def __init__(self, commands: Sequence[Command], packing: Packing, parameters: Parameters) -> None:
        self._packing, self._parameters, self._table = packing, parameters, parameters.table
        self._parts = Memos(packing.words, 1)  # give a row's number
        self._assignments = Memos(packing.words, packing.words)
        self._most_assignments = max((len(update) for command in commands for update in command.updates), default=0)
        self._rows: list[tuple[_Branch, ...]] = []
        self._row_spans = GrowingArray(2)
        self._branches = GrowingArray(1 + 2 * packing.words + self._most_assignments)
        self._row_number = cache(self._new_row)
        self._single, self._parts_of = cache(self._new_single), cache(self._new_parts)

    def parts(self, firing: Firing) -> tuple[int, ...]:
        return self._parts_of(tuple(firing))

    def _new_parts(self, firing: tuple[Command, ...]) -> tuple[int, ...]:
        if interact(firing):
            return (self._new_joint(firing),)
        return tuple(self._single(command) for command in firing if not _is_idle(command))

    def fire(self, parts: Sequence[int], state: int) -> list[tuple[int, int]]:
        """The next states, with the numbers of their probabilities."""
        entries = [(state, UNITY)]
        for number in parts:
            part, before, entries = self._parts.members[number], entries, []
            row = self._rows[part[state & part.reads]]
            if len(before) > 1:
                limits.STEP_OUTCOMES.check(len(before) * len(row))
            for target, chance in before:
                for probability, keeps, sets, assignments in row:
                    for member in assignments:
                        assignment = self._assignments.members[member]
                        sets |= assignment[state & assignment.reads]
                    both = probability if chance == UNITY else self._table.product(chance, probability)
                    entries.append((target & keeps | sets, both))
        return entries

    def fire_all(self, parts: Ints, states: Ints) -> tuple[Ints, Ints, Ints]:
        """Fire the parts in each column from the state in that column.

        It returns each entry's column, next state and probability, in the order in which `fire` would.
        """
        words = self._packing.words
        firings = np.arange(states.shape[1])
        targets, probabilities = states.copy(), np.full(len(firings), UNITY)
        for part in parts:
            acting = (part[firings] != NONE).nonzero()[0]
            if not len(acting):
                break
            sources = states.take(firings[acting], axis=1)
            branches, sizes = self._row_spans.columns(self._parts.apply(part[firings[acting]], sources)[0])
            if (total := int(sizes.sum())) > len(acting):
                if len(firings) + total > limits.STEP_OUTCOMES.value:
                    raise TooManyAtOnce
                copies = np.ones(len(firings), dtype=np.int64)
                copies[acting] = sizes
                acting = ranges(copies.cumsum()[acting] - sizes, sizes)
                branches, sources = ranges(branches, sizes), sources.repeat(sizes, axis=1)
                firings, probabilities = firings.repeat(copies), probabilities.repeat(copies)
                targets = targets.repeat(copies, axis=1)
            columns = self._branches.columns(branches)
            keeps, sets = columns[1 : 1 + words], columns[1 + words : 1 + 2 * words]
            for members in columns[1 + 2 * words :]:
                if not len(some := (members != NONE).nonzero()[0]):
                    break
                results = self._assignments.apply(members[some], sources.take(some, axis=1))
                for word, bits in zip(sets, results, strict=True):
                    word[some] |= bits
            for word, kept, assigned in zip(targets, keeps, sets, strict=True):
                word[acting] = word[acting] & kept | assigned
            probabilities[acting] = self._table.products(probabilities[acting], columns[0])
        return firings, targets, probabilities

    def _new_single(self, command: Command) -> int:
        reads = frozenset().union(*(probability.reads for probability in command.probabilities))
        read, effect = self._packing.reader(reads), cache(lambda branch: self._effect(command, branch))

        def row(state: int) -> int:
            branches = command.row(read(state), self._parameters).items()
            return self._row_number(tuple(_Branch(self._table.number(p), *effect(i)) for i, p in branches))

        return self._parts.add(self._packing.mask(reads), row)

    def _effect(self, command: Command, branch: int) -> tuple[int, int, tuple[int, ...]]:
        """What a branch does, in the form of a `_Branch`. Assignments that read the same variables share a memo."""
        by_reads: dict[frozenset[int], list[Assignment]] = {}
        for assignment in command.updates[branch]:
            by_reads.setdefault(assignment.value.reads, []).append(assignment)
        keeps = self._packing.everything ^ self._packing.mask(a.position for a in command.updates[branch])
        sets = _Bits(self._packing, by_reads.pop(frozenset(), []), command.place)(0)
        bits = [
            (self._packing.mask(reads), _Bits(self._packing, group, command.place)) for reads, group in by_reads.items()
        ]
        return keeps, sets, tuple(self._assignments.add(*pair) for pair in bits)

    def _new_joint(self, firing: tuple[Command, ...]) -> int:
        packing, variables = self._packing, len(self._packing.fields)
        codes = [
            code for command in firing for code in (*command.probabilities, *(a.value for a in command.assignments))
        ]
        reads = {position % variables for code in codes for position in code.reads}
        read = packing.reader(reads)

        def row(state: int) -> int:
            branches = []
            for probability, changes in fire_together(firing, read(state), variables, self._parameters):
                sets = sum(packing.fields[position].pack(value) for position, value in changes.items())
                branches.append(
                    _Branch(self._table.number(probability), packing.everything ^ packing.mask(changes), sets, ())
                )
            return self._row_number(tuple(branches))

        return self._parts.add(packing.mask(reads), row)

    def _new_row(self, branches: tuple[_Branch, ...]) -> int:
        self._rows.append(branches)
        self._row_spans.append((len(self._branches), len(branches)))
        for probability, keeps, sets, assignments in branches:
            masks = *split(keeps, self._packing.words), *split(sets, self._packing.words)
            padding = [NONE] * (self._most_assignments - len(assignments))
            self._branches.append((probability, *masks, *assignments, *padding))
        return len(self._rows) - 1


class TooManyAtOnce(Exception):
    """The states have more entries than should be held together. Ask about fewer."""


class _Bits:
    """What some assignments with the same inputs put into the next state."""

    def __init__(self, packing: Packing, assignments: Sequence[Assignment], place: Place) -> None:
        self._read = packing.reader(assignments[0].value.reads if assignments else ())
        self._steps = [(packing.fields[assignment.position].pack, assignment.run) for assignment in assignments]
        self._place = place

    def __call__(self, state: int) -> int:
        values, bits = self._read(state), 0
        try:
            for pack, run in self._steps:
                bits |= pack(run(values))
        except InputError as error:
            raise error.at(self._place) from None
        return bits


def _is_idle(command: Command) -> bool:
    """Whether the command only gives its consent, as in `[tick] ready -> true`."""
    only = command.probabilities[0]
    return len(command.probabilities) == 1 and not command.writes and not only.reads and only.value == 1
