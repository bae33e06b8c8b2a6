"""JANI's edges as commands, and how synchronisation vectors compose them."""

import re
from collections.abc import Hashable, Sequence
from itertools import product
from math import prod

from opsl_param.model.expressions.compiler import BOOL, DOUBLE, INT
from opsl_param.model.expressions.scope import Scope
from opsl_param.model.expressions.syntax import Call, Cases, Expression, Literal, Name, names_in
from opsl_param.model.readers.choices import choice_names
from opsl_param.model.readers.commands.command import Assignment, Command, Plan
from opsl_param.model.readers.jani.declarations import Automaton, Declarations, assigned, joined
from opsl_param.model.readers.jani.introsort import Entry, introsort
from opsl_param.model.readers.jani.json_tree import Json
from opsl_param.model.readers.jani.rewards import Destination, Write
from opsl_param.support import limits
from opsl_param.support.errors import located, quoted


class Edges:
    """Choices and next states come in Storm's order, since stored strategies name states by Storm's numbers."""

    def __init__(self, model: Json, declarations: Declarations, agents: int) -> None:
        self._declarations, self._agents = declarations, agents
        self._scope = Scope(declarations.vocabulary)
        self._positions = {variable.name: position for position, variable in enumerate(declarations.variables)}
        self._actions = dict.fromkeys(action.only("name").text("name") for action in model.listed("actions"))
        self.loners: dict[Hashable, Expression] = {}  # their guards, by tag
        self.destinations: dict[Hashable, list[Destination]] = {}  # by the tag of their edge
        self._first_set: dict[str, int] = {}  # the lowest level at which an edge sets each transient variable
        self._reads: list[tuple[str, int, Json]] = []
        automata, system = declarations.automata, model.need("system")
        self.commands = [
            self._command(edge, automaton) for automaton in automata for edge in self._sorted_edges(automaton)
        ]
        for name, level, assignment in self._reads:
            if self._first_set.get(name, level) < level:
                raise assignment.error(
                    f"passing a value through the transient variable {quoted(name)} is not supported"
                )
        self._always_ready = {
            (automaton.name, action.one_of("action", self._actions))
            for automaton, element in zip(automata, system.listed("elements"), strict=True)
            for action in element.listed("input-enable")
        }
        self._vectors = [([(automaton.name, "")], "") for automaton in automata]
        self._vectors += map(self._vector, system.listed("syncs"))
        if len(automata) == 1 and not system.get("syncs"):  # as in Storm, this system is the automaton itself
            self._vectors += [([(automata[0].name, action)], _label(action)) for action in self._actions]

    def _sorted_edges(self, automaton: Automaton) -> list[Json]:
        """Storm sorts a location's edges by action, anew after each one that it reads, and not stably."""
        edges = automaton.node.listed("edges")
        ranks = {action: rank for rank, action in enumerate(["", *self._actions])}
        by_location: dict[str, list[Entry]] = {location: [] for location in automaton.locations}
        for number, edge in enumerate(edges):
            entries = by_location[edge.need("location").one_of("location", automaton.locations)]
            entries.append((ranks[self._action(edge)], number))
            introsort(entries)
        return [edges[number] for entries in by_location.values() for _, number in entries]

    def _action(self, edge: Json) -> str:
        """The edge's action, which is empty for a silent edge."""
        action = edge.get("action")
        return action.one_of("action", self._actions) if action else ""

    def _vector(self, sync: Json) -> tuple[list[tuple[str, str]], str]:
        """The automata with their actions, and the name of the result."""
        entries, automata = sync.only("synchronise", "result").listed("synchronise"), self._declarations.automata
        if len(entries) != len(automata) or all(entry.value is None for entry in entries):
            raise sync.error("a vector needs an action or null for each element of the system, and one action at least")
        pairs = zip(automata, entries, strict=True)
        parts = [
            (automaton.name, entry.one_of("action", self._actions))
            for automaton, entry in pairs
            if entry.value is not None
        ]
        result = sync.get("result")
        name = result.one_of("action", self._actions) if result and result.value is not None else ""
        return parts, _label(name)

    def _command(self, edge: Json, automaton: Automaton) -> Command:
        edge.only("location", "action", "guard", "destinations", "assignments")
        guard = [automaton.is_in(edge.need("location"))]
        if written := edge.get("guard"):
            guard.append(automaton.translate(written.only("exp").need("exp")))
        if not (destinations := edge.listed("destinations")):
            raise edge.error("an edge needs a destination")
        chances, updates = [], []
        for destination in destinations:
            written = destination.only("location", "probability", "assignments").get("probability")
            chance = automaton.translate(written.only("exp").need("exp")) if written else Literal(1)
            with located(destination.place):
                chances.append(self._scope.compile(chance).expect(INT, DOUBLE))
            updates.append(self._update(edge, destination, automaton, chance))
        with located(edge.place):
            condition = self._scope.compile(joined("&", guard)).closed().expect(BOOL)
        actions = (action,) if (action := self._action(edge)) else ()
        place = edge.place._replace(source=self._tag(edge, automaton))
        command = Command(automaton.name, actions, condition, chances, updates, place)
        if self.is_loner(command):
            self.loners[place.source] = joined("&", guard)
        return command

    def _tag(self, edge: Json, automaton: Automaton) -> str:
        is_copy = automaton.name != automaton.node.text("name")
        return f"{edge.path} of {automaton.name}" if is_copy else edge.path

    def _update(self, edge: Json, destination: Json, automaton: Automaton, chance: Expression) -> list[Assignment]:
        settings, conditional = dict[tuple[str, int], Expression](), set[tuple[str, int]]()
        for assignment in [*edge.listed("assignments"), *destination.listed("assignments")]:
            level = (assignment.only("ref", "value", "index").get("index") or Json(0, "")).of_kind(int)
            for name, condition, value in assigned(assignment, automaton.translate):
                if name not in self._positions and name not in self._declarations.transients:
                    raise assignment.error(f"{quoted(name)} is a constant")
                before = settings.get((name, level))
                if before is not None and condition is None and (name, level) not in conditional:
                    raise assignment.error(f"{quoted(name)} is assigned twice in one step")
                reads = names_in(value, {}) & self._declarations.transients.keys()
                self._reads += [(read, level, assignment) for read in sorted(reads)]
                if condition is not None:  # an element whose index depends on the state; the others stay
                    conditional.add((name, level))
                    value = Cases(((condition, value),), before or Name(name))
                settings[name, level] = value
        where = automaton.locations[destination.need("location").one_of("location", automaton.locations)]
        if len(automaton.locations) > 1:
            settings[automaton.location, max((level for _, level in settings), default=0)] = Literal(where)
        update, writes = [], list[Write]()
        self.destinations.setdefault(self._tag(edge, automaton), []).append(
            Destination(chance, writes, destination.place)
        )
        for (name, level), value in settings.items():
            if name in self._declarations.transients:
                self._first_set[name] = min(level, self._first_set.get(name, level))
                writes.append(Write(level, name, value))
                continue
            variable = self._declarations.variables[self._positions[name]]
            with located(destination.place):
                code = self._scope.compile(value).closed().fitting(variable.type)
            update.append(Assignment(self._positions[name], variable, code, frozenset(), level))
            writes.append(Write(level, name, Call("floor", (value,)) if code.type == DOUBLE else value))
        return update

    def is_loner(self, command: Command) -> bool:
        writes = (write for end in self.destinations[command.place.source] for write in end.writes)
        return not command.actions and not any(write.name in self._declarations.transients for write in writes)

    def plan(self, enabled: Sequence[Command]) -> Plan:
        offers: dict[tuple[str, str], list[Command]] = {}
        for command in enabled:
            offers.setdefault((command.module, "".join(command.actions)), []).append(command)
        firings: list[Sequence[Command]] = []
        labels: list[str] = []
        for parts, label in self._vectors:
            if all(part in offers or part in self._always_ready for part in parts):
                choices = [offers[part] for part in parts if part in offers]
                limits.JOINT_ACTIONS.check(len(firings) + prod(map(len, choices)))
                firings += product(*reversed(choices))  # the first automaton's edge and branch vary fastest
                labels += [label] * (len(firings) - len(labels))
        tags = tuple(frozenset[Hashable](command.place.source for command in firing) for firing in firings)
        return Plan((choice_names(tuple(labels) or ("",)),) * self._agents, firings or [[]], tags or (None,))


def _label(action: str) -> str:
    return re.sub(r"[\s,]", "_", action)
