"""Breadth-first exploration of the states that some commands can reach."""

from array import array
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np
from flint import fmpq

from opsl_param.model.packing import Packing, Valuations, from_words, to_words
from opsl_param.model.readers.commands.command import Command, Plan
from opsl_param.model.readers.commands.guards import Guards
from opsl_param.model.readers.commands.loners import Loners
from opsl_param.model.readers.commands.memos import Memos
from opsl_param.model.readers.commands.updates import NONE, TooManyAtOnce, Updates
from opsl_param.model.rows import Parameters
from opsl_param.support import limits
from opsl_param.support.arrays import (
    Column,
    GrowingArray,
    Numbering,
    distinct_rows,
    ints,
    offsets,
    ranges,
)
from opsl_param.support.errors import InputError, quoted
from opsl_param.support.transitions import Transitions

_NARROW = 40  # fewer states than this are cheaper one by one than by NumPy's hundred calls
_WIDEST = 16_384  # the arrays for so many states still fit the processor's cache


class Composition(Protocol):
    def plan(self, enabled: Sequence[Command]) -> Plan: ...

    def is_loner(self, command: Command) -> bool:
        """Whether the command always fires alone, under the same name and with the same rewards as the other such
        commands of its module.

        A plan must list the firings of these commands in the order of the commands.
        """


class Exploration(NamedTuple):
    valuations: Valuations
    plans: Column[Plan]
    transitions: Transitions
    initial: int  # the first so many states are the initial ones


def explore(
    packing: Packing,
    commands: Sequence[Command],
    composition: Composition,
    initial: Sequence[int],
    parameters: Parameters,
) -> Exploration:
    return _Explorer(packing, commands, composition, parameters).run(initial)


def in_state(error: InputError, name: str) -> InputError:
    return InputError(f"{error.cause}, in state {quoted(name)}", error.place)


class _Explorer:
    def __init__(
        self,
        packing: Packing,
        commands: Sequence[Command],
        composition: Composition,
        parameters: Parameters,
    ) -> None:
        self._packing, self._make_plan, self._table = packing, composition.plan, parameters.table
        self._guards, self._updates = Guards(commands, packing), Updates(commands, packing, parameters)
        self._plan_numbers = Memos(self._guards.words, 1)
        self._plan_numbers.add(self._guards.everything, self._new_plan)
        self._plans: list[Plan] = []
        self._parts: list[list[tuple[int, ...]]] = []  # by plan, then by firing
        self._plan_spans = GrowingArray(2)
        self._modules = max(1, len({command.module for command in commands}))
        self._firing_parts = GrowingArray(self._modules + 1)  # and last, whether it is a loner's
        self._loners = Loners(commands, composition.is_loner, self._guards.words)
        alone = (self._updates.parts([command]) if command in self._loners.commands else () for command in commands)
        self._loner_parts = ints(parts[0] if parts else NONE for parts in alone)

        self._numbers = Numbering()
        self._state_plans, self._firing_sizes = array("q"), array("q")
        self._targets, self._probabilities = array("q"), array("q")

    def run(self, initial: Sequence[int]) -> Exploration:
        self._numbers.numbers(initial)
        states, widest = self._numbers.keys_in_order, _WIDEST
        while (done := len(self._state_plans)) < len(states):
            layer = states[done : done + widest]
            if len(layer) < _NARROW:
                self._walk(done + _WIDEST, while_narrow=widest >= _NARROW)
            else:
                try:
                    self._expand(layer)
                except TooManyAtOnce:
                    widest = len(layer) // 2
                except InputError:  # one by one, to find the first state that has the fault
                    self._walk(done + len(layer), while_narrow=False)
            limits.STATES.check(len(states))
            limits.CHOICES.check(len(self._firing_sizes))
            limits.TRANSITIONS.check(len(self._targets))
        plans = Column(np.frombuffer(self._state_plans, dtype=np.int64), self._plans)
        valuations = Valuations(self._packing, to_words(states, self._packing.words))
        self._numbers.clear()  # with the states, most of the memory in use
        states.clear()
        return Exploration(valuations, plans, self._transitions(plans), len(initial))

    def _expand(self, layer: Sequence[int]) -> None:
        states = to_words(layer, self._packing.words)
        enabled = self._guards.enabled_in(states)
        plans = self._plan_numbers.apply(np.zeros(len(layer), dtype=np.int64), self._loners.standing_in(enabled))[0]
        firsts, counts = self._plan_spans.columns(plans)
        if (total := int(counts.sum())) > limits.STEP_OUTCOMES.value:
            raise TooManyAtOnce
        parts = self._firing_parts.columns(ranges(firsts, counts))
        if self._loners.commands:
            parts[0, parts[-1] == 1] = self._loner_parts[self._loners.enabled(enabled)]
        firings, targets, probabilities = self._updates.fire_all(parts[:-1], states.repeat(counts, axis=1))
        self._state_plans.frombytes(plans.tobytes())
        self._firing_sizes.frombytes(np.bincount(firings, minlength=total).tobytes())
        samples, codes = distinct_rows(targets, len(firings))  # most come several times, and a look-up is dear
        self._targets.frombytes(self._numbers.numbers(from_words(targets[:, samples]))[codes].tobytes())
        self._probabilities.frombytes(probabilities.tobytes())

    def _walk(self, end: int, while_narrow: bool) -> None:
        numbers, states, plan_numbers = self._numbers, self._numbers.keys_in_order, self._plan_numbers.members[0]
        enabled, fire = self._guards.enabled, self._updates.fire
        enough = len(self._targets) + limits.STEP_OUTCOMES.value  # then the limits are due for a check
        for number in range(len(self._state_plans), end):
            waiting = len(states) - number
            if not waiting or (while_narrow and waiting >= _NARROW) or len(self._targets) > enough:
                return
            state = states[number]
            try:
                plan = plan_numbers[enabled(state)]
                for parts in self._parts[plan]:
                    entries = fire(parts, state)
                    self._firing_sizes.append(len(entries))
                    for target, probability in entries:
                        self._targets.append(numbers[target])
                        self._probabilities.append(probability)
            except InputError as error:
                raise in_state(error, self._packing.name(state)) from None
            self._state_plans.append(plan)

    def _new_plan(self, enabled: int) -> int:
        plan = self._make_plan(self._guards.commands(enabled))
        parts = [self._updates.parts(firing) for firing in plan.firings]
        self._plan_spans.append((len(self._firing_parts), len(parts)))
        for firing, listed in zip(plan.firings, parts, strict=True):
            is_alone = not self._loners.commands.isdisjoint(firing)
            self._firing_parts.append(listed + (NONE,) * (self._modules - len(listed)) + (is_alone,))
        self._plans.append(plan)
        self._parts.append(parts)
        return len(self._plans) - 1

    def _transitions(self, plans: Column[Plan]) -> Transitions:
        buffers = self._firing_sizes, self._targets, self._probabilities
        sizes, targets, probabilities = (np.frombuffer(buffer, dtype=np.int64) for buffer in buffers)
        first_choice, first_entry = offsets(plans.numbers(lambda plan: len(plan.firings))), offsets(sizes)
        if not self._plans[0].menu:  # nobody chooses, so a state's firings merge into one choice
            first_choice, first_entry = np.arange(len(plans) + 1), first_entry[first_choice]
            shares = plans.numbers(lambda plan: self._table.number(fmpq(1, len(plan.firings))))
            probabilities = self._table.products(probabilities, shares.repeat(np.diff(first_entry)))
        return Transitions(first_choice, first_entry, targets, probabilities, self._table).merged(keep_order=True)
