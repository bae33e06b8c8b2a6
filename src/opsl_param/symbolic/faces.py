"""The cases in which a chain's graph behaves differently, as some probabilities are 0.

The function for "all allowed actions are played" stays right on a smaller face of the simplex unless that
face makes a new bottom component, or changes the outcome of one. So we split only on the actions at end
components where that could happen. In what is left, the linear system is never singular.
For `D` we also split on whether any path counts, and for `R` on whether any is infinite.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np

from opsl_param.model.strategies import Decision
from opsl_param.product.components import (
    OUTSIDE,
    attractor,
    endings,
    only_outcomes,
    possible_outcomes,
)
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.support import graphs
from opsl_param.support.arrays import Flags, Ints, flags_at
from opsl_param.support.transitions import ChoiceGraph
from opsl_param.symbolic.chain import Distribution, Groups, Move, ParametricChain

Action = tuple[Decision, int]  # the first action of a group stands for all of it

_MOST_DEFINEDNESS_CASES = 128


class Cube(NamedTuple):
    """The strategies that never play some actions, and do play some others."""

    zero: frozenset[Action] = frozenset()
    positive: frozenset[Action] = frozenset()

    def halves(self, action: Action) -> tuple[Cube, Cube]:
        return self._replace(positive=self.positive | {action}), self._replace(zero=self.zero | {action})


class Case(NamedTuple):
    cube: Cube
    face: Face  # whose function is right on the cube, wherever the term is defined
    defined: bool | None  # None if that differs within the cube
    is_infinite: bool = False


class Face:
    """The chain when exactly the actions in `zero` are never played."""

    def __init__(self, chain: ParametricChain, groups: Groups, zero: frozenset[Action]) -> None:
        self.chain, self.groups, self.zero = chain, groups, zero
        self.allowed = {d: [g[0] for g in group if (d, g[0]) not in zero] for d, group in groups.items()}
        self.moves = cache(self._moves)
        self.vertices = graphs.reachable([chain.start], self.successors)

    def _moves(self, number: int) -> dict[Move, Distribution]:
        vertex = self.chain.vertices[number]
        allowed = [self.allowed[decision] for decision in vertex.decisions]
        return {
            m: row
            for m, row in vertex.moves.items()
            if all(a in actions for a, actions in zip(m, allowed, strict=True))
        }

    def successors(self, vertex: int) -> list[int]:
        return [target for row in self.moves(vertex).values() for target in row]

    @cached_property
    def graph(self) -> ChoiceGraph:
        return ChoiceGraph.of([self.successors(vertex)] for vertex in range(len(self.chain.vertices)))

    @cached_property
    def possible(self) -> Flags:
        """For each outcome and vertex, whether that outcome has a chance."""
        return possible_outcomes(self.graph, endings(self.graph, self.chain.priorities))

    @cached_property
    def only_outcomes(self) -> Ints:
        vertices = self.chain.vertices
        earning = [
            n for n in self.vertices if vertices[n].rewards and not vertices[n].rewards.keys().isdisjoint(self.moves(n))
        ]
        return only_outcomes(self.possible, self.graph.digraph.can_reach(flags_at(earning, len(vertices))))

    @cached_property
    def certain(self) -> dict[int, int]:
        """The outcome of each vertex that has only one."""
        return {vertex: outcome for vertex, outcome in enumerate(self.only_outcomes.tolist()) if outcome != OUTSIDE}

    def options(self, positive: Collection[Action]) -> ChoiceGraph:
        """The least that each reachable vertex must do: one move, and all that the positive actions add to it."""
        options: list[list[set[int]]] = [[] for _ in self.chain.vertices]
        for number in self.vertices:
            decisions, moves = self.chain.vertices[number].decisions, self.moves(number)
            played = {move: set(zip(decisions, move, strict=True)).difference(positive) for move in moves}
            for need in dict.fromkeys(map(frozenset, played.values())):
                options[number].append(
                    {target for move, row in moves.items() if played[move] <= need for target in row}
                )
        return ChoiceGraph.of(options)

    def open_action(self, vertices: Sequence[int], wanted: Collection[int], positive: Collection[Action]) -> Action:
        """An action at these vertices that may or may not be played; if possible, one that leads to `wanted`."""
        fallback = None
        for number in vertices:
            for move, row in self.moves(number).items():
                for action in zip(self.chain.vertices[number].decisions, move, strict=True):
                    if action not in positive and len(self.allowed[action[0]]) > 1:
                        if any(target in wanted for target in row):
                            return action
                        fallback = fallback or action
        assert fallback is not None, "with every support fixed, the face's own graph settles the matter"
        return fallback


def cases(chain: ParametricChain, groups: Groups) -> Iterator[Case]:
    """Disjoint cases that cover the closed simplex."""
    pending = [(Cube(), Face(chain, groups, frozenset()))]
    while pending:
        cube, face = pending.pop()
        may_be_infinite = chain.has_rewards and face.possible[MISS, chain.start]
        if may_be_infinite and chain.start in _sure_to_risk(face, cube, flags_at([MISS], len(chain.vertices))):
            yield Case(cube, face, True, is_infinite=True)
            continue
        action = _critical_action(face, cube)
        if action is None and may_be_infinite:
            action = _open_on_the_way(face, cube, face.only_outcomes == MISS, face.possible[MISS])
        if action is None:
            yield from [Case(cube, face, True, is_infinite=True)] if may_be_infinite else _by_definedness(face, cube)
        else:
            played, unplayed = cube.halves(action)
            pending += [(unplayed, Face(chain, groups, unplayed.zero)), (played, face)]


def _critical_action(face: Face, cube: Cube) -> Action | None:
    if all(len(allowed) == 1 for allowed in face.allowed.values()):
        return None
    for components, outcomes, _ in endings(face.options(cube.positive), face.chain.priorities):
        for vertex in np.flatnonzero(components.vertices & (face.only_outcomes != outcomes))[:1]:
            members = np.flatnonzero(components.of_vertex == components.of_vertex[vertex]).tolist()
            return face.open_action(members, set(face.vertices).difference(members), cube.positive)
    return None


def _sure_to_risk(face: Face, cube: Cube, goal: Flags) -> set[int]:
    """The vertices from which every strategy of the cube may reach the goal."""
    return set(np.flatnonzero(attractor(face.options(cube.positive), goal)[0]).tolist())


def _open_on_the_way(face: Face, cube: Cube, goal: Flags, hopeful: Flags) -> Action | None:
    """An action on which it may depend whether the goal can be reached; None if it always can."""
    sure = _sure_to_risk(face, cube, goal)
    if face.chain.start in sure:
        return None
    unsure = graphs.reachable([face.chain.start], lambda vertex: [t for t in face.successors(vertex) if t not in sure])
    return face.open_action([vertex for vertex in unsure if hopeful[vertex]], sure, cube.positive)


def _by_definedness(face: Face, cube: Cube) -> list[Case]:
    """Split the cube by whether a `D` is defined, which it is where some path counts. That depends on the supports
    alone."""
    may_count, start = face.possible[HIT] | face.possible[MISS], face.chain.start
    if not (may_count[start] and face.possible[VOID, start]):
        return [Case(cube, face, bool(may_count[start]))]
    counting = ~face.possible[VOID]

    def split(part: Cube, whole: Face) -> Iterator[Case]:
        if not counting[whole.vertices].any():
            yield Case(part, face, False)
            return
        if (action := _open_on_the_way(whole, part, counting, may_count)) is None:
            yield Case(part, face, True)
            return
        played, unplayed = part.halves(action)
        yield from split(played, whole)
        yield from split(unplayed, Face(face.chain, face.groups, unplayed.zero))

    found = list(islice(split(cube, face), _MOST_DEFINEDNESS_CASES + 1))
    return found if len(found) <= _MOST_DEFINEDNESS_CASES else [Case(cube, face, None)]
