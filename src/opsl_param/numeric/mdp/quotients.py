"""The quotient of an MDP by its end components (de Alfaro, 1997), and the way back for its policies."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from opsl_param.product.components import OUTSIDE, EndComponents, maximal_end_components
from opsl_param.support.arrays import Flags, Floats, Ints, first_best, flags_at, ints, members, offsets
from opsl_param.support.numbers.table import UNITY
from opsl_param.support.transitions import ChoiceGraph, Transitions

BOTTOM, TOP = 0, 1  # the first two classes. Each has one choice, which ends the path
OPEN = NONE = -1

Numbers = TypeVar("Numbers", Ints, Floats)


class Exits(NamedTuple):
    """Extra choices. One stands for touring an end component for ever, and leads to a vertex, or to NONE."""

    vertices: Ints
    targets: Ints
    families: Ints  # where in `components` each one's end component is
    components: Sequence[EndComponents]

    @staticmethod
    def of(parts: Sequence[tuple[EndComponents, Ints]], target: int) -> Exits:
        """Exits from these vertices of these end components, which all lead to the target."""
        vertices = np.concatenate([ints([]), *(sources for _, sources in parts)])
        families = np.arange(len(parts)).repeat([len(sources) for _, sources in parts])
        return Exits(vertices, np.full(len(vertices), target), families, [components for components, _ in parts])


NO_EXITS = Exits.of([], NONE)


class ExtendedGraph(NamedTuple):
    """A graph with only some choices, and with exits. It has one more vertex, for NONE."""

    source: ChoiceGraph
    exits: Exits
    graph: ChoiceGraph
    choices: Ints  # each one's number in the source; the exits are numbered after those
    entries: Ints  # each one's number in the source; NONE for an exit's

    @staticmethod
    def of(source: ChoiceGraph, allowed: Flags, exits: Exits) -> ExtendedGraph:
        owner = np.append(source.owner, exits.vertices)
        choices = np.flatnonzero(np.append(allowed, np.ones(len(exits.vertices), dtype=bool)))
        if len(exits.vertices):
            choices = choices[np.argsort(owner[choices], kind="stable")]
        first_entry = np.append(source.first_entry, len(source.targets) + 1 + np.arange(len(exits.vertices)))
        entries, lengths = members(first_entry, choices)
        targets = np.append(source.targets, exits.targets % (source.size + 1))[entries]
        counts = np.bincount(owner[choices], minlength=source.size + 1)
        entries[entries >= len(source.targets)] = NONE
        return ExtendedGraph(source, exits, ChoiceGraph(offsets(counts), offsets(lengths), targets), choices, entries)


@dataclass(frozen=True, eq=False)
class Quotient:
    extended: ExtendedGraph
    collapsed: EndComponents  # of the extended graph
    classes: Ints  # by vertex
    graph: ChoiceGraph
    kept: Ints  # for each choice after the first two, its number in the extended graph
    choices: Ints  # for each choice, its number in the source, or an exit's after those; NONE for the first two
    entries: Ints  # for each entry, its number in the source, or NONE

    @staticmethod
    def of(extended: ExtendedGraph, settled: Ints, collapsed: EndComponents) -> Quotient:
        """`settled` has BOTTOM, TOP or OPEN for each vertex of the source."""
        graph, classes = extended.graph, np.append(settled, BOTTOM)
        is_open, vertices = classes == OPEN, np.arange(graph.size)
        heads, inside = np.zeros(graph.size, dtype=np.int64), np.flatnonzero(collapsed.vertices)
        heads[collapsed.of_vertex[inside]] = inside
        heads = np.where(collapsed.vertices, heads[collapsed.of_vertex], vertices)
        classes = np.where(is_open, (is_open & (heads == vertices)).cumsum()[heads] + TOP, classes)
        kept = np.flatnonzero(is_open[graph.owner] & ~collapsed.staying)
        if len(inside):
            kept = kept[np.argsort(classes[graph.owner[kept]], kind="stable")]
        entries, lengths = members(graph.first_entry, kept)
        counts = np.bincount(np.append([BOTTOM, TOP], classes[graph.owner[kept]]))
        targets = np.append([BOTTOM, BOTTOM], classes[graph.targets[entries]])
        small = ChoiceGraph(offsets(counts), offsets(np.append([1, 1], lengths)), targets)
        choices = np.append([NONE, NONE], extended.choices[kept])
        entries = np.append([NONE, NONE], extended.entries[entries])
        return Quotient(extended, collapsed, classes[:-1], small, kept, choices, entries)

    def by_entry(self, source: Numbers, one: int = 1) -> Numbers:
        """For each entry, its probability in the source, as a float or as a number in a table."""
        taken = np.append(source, one)[self.entries]
        taken[: TOP + 1] = 0
        return taken

    def exactly(self, source: Transitions) -> Transitions:
        """The quotient with the source's exact probabilities."""
        graph, numbers = self.graph, self.by_entry(source.probabilities, UNITY)
        return Transitions(graph.first_choice, graph.first_entry, graph.targets, numbers, source.table)

    def ending_policy(self) -> Ints:
        """A policy under which every path ends in BOTTOM, if there is one."""
        graph = self.graph
        return np.append(BOTTOM, toward(graph, flags_at([BOTTOM], graph.size), np.ones(graph.choices, dtype=bool)))

    def by_choice(self, source: Numbers) -> Numbers:
        """For each choice, its reward in the source, as a float or as a number in a table. Exits earn nothing."""
        return np.append(source, 0)[np.minimum(self.choices, len(source))]

    def lifted(self, policy: Ints) -> Flags:
        """The source's choices that follow a policy of the quotient, when a vertex takes all of its own alike."""
        source, exits, graph, numbers, _ = self.extended
        chosen = self.kept[policy[TOP + 1 :] - (TOP + 1)]
        played = flags_at(numbers[chosen], source.choices + len(exits.vertices))
        for family, components in enumerate(exits.components):
            toured = components.of_vertex[exits.vertices[played[source.choices :] & (exits.families == family)]]
            _tour(played, source, components, components.vertices & flags_at(toured, source.size)[components.of_vertex])
        if self.collapsed.staying.any():
            decided = np.append(source.vertices_with(played[: source.choices]), False)
            steps = numbers[toward(graph, decided, self.collapsed.staying)]
            played[steps] = True
            taken = steps[steps >= source.choices] - source.choices
            for family, components in enumerate(exits.components):
                vertices = exits.vertices[taken[exits.families[taken] == family]]
                _tour(played, source, components, flags_at(vertices, source.size))
        return played[: source.choices]


def _tour(played: Flags, graph: ChoiceGraph, components: EndComponents, vertices: Flags) -> None:
    played[: graph.choices] |= components.staying & vertices[graph.owner]


def toward(graph: ChoiceGraph, goal: Flags, allowed: Flags) -> Ints:
    """For each vertex outside the goal that can reach it, one allowed choice that may get nearer, and does so most on
    average."""
    allowed = allowed & ~goal[graph.owner]
    if not allowed.any():
        return ints([])
    edges = graph.digraph_of(allowed)
    order, ranks = edges.reversed().breadth_first(np.flatnonzero(goal)), np.full(graph.size, graph.size)
    ranks[order] = np.arange(len(order))
    after, firsts = ranks[graph.targets], graph.first_entry[:-1]
    nearer = np.flatnonzero(allowed & (np.minimum.reduceat(after, firsts) < ranks[graph.owner]))
    means = (np.add.reduceat(after, firsts) / np.diff(graph.first_entry))[nearer]
    _, starts, groups = np.unique(graph.owner[nearer], return_index=True, return_inverse=True)
    return nearer[first_best(-means, starts, groups)] if len(nearer) else nearer


def end_components_among(graph: ChoiceGraph, choices: Flags) -> EndComponents:
    """As `maximal_end_components`, but at no cost if there are no choices."""
    if choices.any():
        return maximal_end_components(graph, choices)
    return EndComponents(np.full(graph.size, OUTSIDE), choices)
