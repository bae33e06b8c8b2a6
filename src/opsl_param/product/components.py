"""End components: the sets of vertices in which some choices keep a path for good."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from opsl_param.product.outcomes import HIT, OUTCOMES, outcomes_of
from opsl_param.support.arrays import Flags, Ints, distinct, flags_at, members, offsets, run_starts, sorted_set
from opsl_param.support.digraphs import Digraph
from opsl_param.support.transitions import ChoiceGraph

OUTSIDE = -1
_NARROW = 40  # fewer vertices than this are cheaper one by one, and a path may have a million such layers


class EndComponents(NamedTuple):
    of_vertex: Ints  # a number from 0, or OUTSIDE
    staying: Flags  # the choices that stay within their vertex's component

    @property
    def vertices(self) -> Flags:
        inside: Flags = self.of_vertex != OUTSIDE
        return inside


class Ending(NamedTuple):
    """Disjoint end components, with the outcome of touring each."""

    components: EndComponents
    outcomes: Ints  # by vertex, or OUTSIDE
    tours: Flags  # choices that give the outcome, if each vertex takes its own alike


def attractor(graph: ChoiceGraph, goal: Flags, choices: Flags | None = None) -> tuple[Flags, Flags]:
    """The vertices that reach the goal with positive probability whichever of the choices they take,
    and the choices that may lead to one of those."""
    choices = np.ones(graph.choices, dtype=bool) if choices is None else choices
    entries = np.flatnonzero(choices[graph.entry_choice])
    targets = graph.targets[entries]
    users = np.sort(targets << 32 | graph.entry_choice[entries]) & 0xFFFFFFFF  # by target; argsort is far slower
    first_user = offsets(np.bincount(targets, minlength=graph.size))
    left, attracted = np.bincount(graph.owner[choices], minlength=graph.size), goal.copy()
    leading = np.zeros(graph.choices, dtype=bool)
    firsts, user, owner, count, leads, is_in = (
        a.data for a in (first_user, users, graph.owner, left, leading, attracted)
    )

    def after_wide(layer: list[int]) -> list[int]:
        found = users[members(first_user, np.array(layer))[0]]
        found = sorted_set(found[~leading[found]])
        leading[found], vertices = True, graph.owner[found]
        np.subtract.at(left, vertices, 1)
        vertices = vertices[run_starts(vertices) & (left[vertices] == 0) & ~attracted[vertices]]
        attracted[vertices] = True
        return list(vertices.data)

    def after_narrow(layer: list[int]) -> list[int]:
        vertices = []
        for target in layer:
            for choice in user[firsts[target] : firsts[target + 1]]:
                if not leads[choice]:
                    leads[choice], vertex = True, owner[choice]
                    count[vertex] -= 1
                    if not count[vertex] and not is_in[vertex]:
                        is_in[vertex] = True
                        vertices.append(vertex)
        return vertices

    layer: list[int] = np.flatnonzero(goal & (np.diff(first_user) > 0)).tolist()
    while layer:
        layer = after_narrow(layer) if len(layer) < _NARROW else after_wide(layer)
    return attracted, leading


def maximal_end_components(graph: ChoiceGraph, choices: Flags | None = None) -> EndComponents:
    """The maximal end components that use only these choices, or any if none are given."""
    staying = np.ones(graph.choices, dtype=bool) if choices is None else choices.copy()
    # Loops stay anyway. Left in, they would keep the attractor from removing a whole path of vertices in one round.
    loops = staying & ~graph.choices_with(graph.digraph.sources != graph.targets)
    staying &= ~loops
    while True:
        entries = np.flatnonzero(staying[graph.entry_choice])
        edges = Digraph(graph.size, graph.digraph.sources[entries], graph.targets[entries])
        components = edges.strong_components()
        leaving = graph.entry_choice[entries[components[edges.sources] != components[edges.targets]]]
        if not len(leaving):
            break
        staying[leaving] = False
        staying &= ~attractor(graph, ~graph.vertices_with(staying), staying)[1]
    staying |= loops
    inside, of_vertex = graph.vertices_with(staying), np.full(graph.size, OUTSIDE)
    of_vertex[inside] = distinct(components[inside])[1]
    return EndComponents(of_vertex, staying)


def endings(graph: ChoiceGraph, priorities: Ints, choices: Flags | None = None) -> Iterator[Ending]:
    """The maximal end components, and then smaller ones that avoid some priorities.

    Every end component lies within a listed one that has the same outcome.
    """
    maximal = maximal_end_components(graph, choices)
    ending, mixed = _ending(graph, maximal, priorities)
    yield ending
    for floors in list(product(*(sorted_set(condition[mixed]).tolist() for condition in priorities)))[1:]:
        allowed = mixed & (priorities >= np.array(floors)[:, None]).all(axis=0)
        yield _ending(graph, maximal_end_components(graph, maximal.staying & allowed[graph.owner]), priorities)[0]


def _ending(graph: ChoiceGraph, components: EndComponents, priorities: Ints) -> tuple[Ending, Flags]:
    """The ending of these components, and the vertices of those whose priorities vary.
    In the others, any one choice that stays will do for a tour."""
    least = _least(components, priorities)
    varied = components.of_vertex[components.vertices & (priorities != least).any(axis=0)]
    mixed = components.vertices & flags_at(varied, graph.size)[components.of_vertex]
    staying = np.flatnonzero(components.staying)
    tours = flags_at(staying[run_starts(graph.owner[staying]) | mixed[graph.owner[staying]]], graph.choices)
    return Ending(components, np.where(components.vertices, outcomes_of(least), OUTSIDE), tours), mixed


def _least(components: EndComponents, priorities: Ints) -> Ints:
    """For each parity condition and vertex, the least priority in the vertex's component."""
    vertices, least = np.flatnonzero(components.vertices), priorities.copy()
    for lowest in least:
        by_component = np.full(len(vertices), lowest.max(initial=0))
        np.minimum.at(by_component, components.of_vertex[vertices], lowest[vertices])
        lowest[vertices] = by_component[components.of_vertex[vertices]]
    return least


def ending_in(ends: Sequence[Ending], outcomes: Collection[int]) -> Flags:
    """The vertices of the end components that give one of these outcomes."""
    vertices: Flags = np.any([np.isin(ending.outcomes, list(outcomes)) for ending in ends], axis=0)
    return vertices


def possible_outcomes(graph: ChoiceGraph, ends: Iterable[Ending]) -> Flags:
    """For each outcome and vertex, whether some choices give that outcome a chance."""
    listed = list(ends)
    return np.array([graph.digraph.can_reach(ending_in(listed, [outcome])) for outcome in OUTCOMES])


def only_outcomes(possible: Flags, may_earn: Flags) -> Ints:
    """For each vertex its one possible outcome, or OUTSIDE. No HIT is settled while a reward is still to come."""
    return np.where((possible.sum(axis=0) == 1) & ~(possible[HIT] & may_earn), possible.argmax(axis=0), OUTSIDE)
