"""Compiled commands, and what firing some of them together does to the values of one state."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import prod
from typing import Any, NamedTuple

from opsl_param.model.expressions.compiler import DOUBLE, Code, Values
from opsl_param.model.expressions.functions import whole
from opsl_param.model.game import Menu
from opsl_param.model.rows import Parameters
from opsl_param.support import limits
from opsl_param.support.errors import InputError, Place, located, quoted
from opsl_param.support.numbers.polynomials import Symbolic
from opsl_param.support.numbers.rationals import ONE


class StateVariable(NamedTuple):
    name: str
    type: str
    range: tuple[int, int] | None


class Assignment(NamedTuple):
    position: int
    variable: StateVariable
    value: Code
    awaits: frozenset[int]  # the variables whose next values it reads
    level: int = 0  # those of a higher level see what the lower ones assigned

    def run(self, values: Values) -> Any:
        value, (name, _, ends) = self.value.run(values), self.variable
        if self.value.type == DOUBLE:
            try:
                value = whole(value)
            except InputError as error:
                raise InputError(f"for {quoted(name)}, {error.cause}") from None
        if ends and ends[0] <= value <= ends[1]:
            return value
        limits.INTEGER.check(abs(value))
        if ends:
            raise InputError(f"{quoted(name)} would become {value}, outside its range [{ends[0]}..{ends[1]}]")
        return value


@dataclass(frozen=True, eq=False)
class Command:
    module: str
    actions: tuple[str, ...]
    guard: Code
    probabilities: Sequence[Code]  # by branch
    updates: Sequence[Sequence[Assignment]]  # likewise
    place: Place

    @cached_property
    def assignments(self) -> list[Assignment]:
        return [assignment for update in self.updates for assignment in update]

    @cached_property
    def writes(self) -> frozenset[int]:
        return frozenset(assignment.position for assignment in self.assignments)

    def row(self, values: Values, parameters: Parameters) -> dict[int, Symbolic]:
        """The probability of each branch that can be taken."""
        with located(self.place):
            written = enumerate(probability.run(values) for probability in self.probabilities)
            return parameters.distribution(written, lambda: "of this command", self.place)


Firing = Sequence[Command]


class Plan(NamedTuple):
    """What a set of enabled commands offers: the actions, and the commands that each joint action fires.
    If there are no agents, one of the firings is drawn uniformly."""

    menu: Menu
    firings: Sequence[Firing]
    tags: tuple[frozenset[Hashable] | None, ...]  # by firing: what rewards know it by; None for a deadlock's loop

    @property
    def is_deadlock(self) -> bool:
        return not self.firings[0]


def interact(firing: Firing) -> bool:
    """Whether the commands cannot be fired one by one: they read next values, or may write the same variable."""
    written = [position for command in firing for position in command.writes]
    assignments = [assignment for command in firing for assignment in command.assignments]
    return len(set(written)) < len(written) or any(assignment.awaits or assignment.level for assignment in assignments)


def fire_together(
    firing: Firing, values: Values, variables: int, parameters: Parameters
) -> list[tuple[Symbolic, dict[int, Any]]]:
    """Each combination of branches, with its probability and the values that it assigns."""
    rows = [command.row(values, parameters).items() for command in firing]
    limits.STEP_OUTCOMES.check(prod(map(len, rows)), firing[0].place)
    outcomes = []
    for branches in product(*rows):
        levels: dict[int, dict[int, tuple[Command, Assignment]]] = {}
        for command, (branch, _) in zip(firing, branches, strict=True):
            for assignment in command.updates[branch]:
                if assignment.position in (waiting := levels.setdefault(assignment.level, {})):
                    name = quoted(assignment.variable.name)
                    raise InputError(f"two modules write the global variable {name} in one step", command.place)
                waiting[assignment.position] = command, assignment
        changes: dict[int, Any] = {}
        for level in sorted(levels):
            changes |= _assigned(levels[level], {**values, **changes}, variables)
        outcomes.append((prod((p for _, p in branches), start=ONE), changes))
    return outcomes


def _assigned(waiting: dict[int, tuple[Command, Assignment]], present: Values, variables: int) -> dict[int, Any]:
    """Assignments that read next values go in dependency order."""
    values = {**present, **{variables + position: value for position, value in present.items()}}
    changes = {}
    while waiting:
        ready = [
            (command, assignment) for command, assignment in waiting.values() if assignment.awaits.isdisjoint(waiting)
        ]
        if not ready:
            names = ", ".join(assignment.variable.name + "'" for _, assignment in waiting.values())
            raise InputError(f"the next values {names} form a cycle", next(iter(waiting.values()))[0].place)
        for command, assignment in ready:
            with located(command.place):
                changes[assignment.position] = values[variables + assignment.position] = assignment.run(values)
            del waiting[assignment.position]
    return changes
