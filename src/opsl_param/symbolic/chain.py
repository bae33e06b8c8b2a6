"""A product vertex by vertex, with its exact distributions, as elimination and the encodings read it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from itertools import islice, product
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpq

from opsl_param.model.strategies import Decision
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.support import graphs
from opsl_param.support.arrays import Ints

if TYPE_CHECKING:
    from opsl_param.product.product import Product

Move = tuple[int, ...]  # an action's position for each of a vertex's decisions
Distribution = dict[int, Any]  # exact numbers, or rational functions of the open constants
Groups = Mapping[Decision, Sequence[tuple[int, ...]]]


class Vertex(NamedTuple):
    """A decision occurs twice if two agents share it."""

    decisions: tuple[Decision, ...]
    moves: dict[Move, Distribution]
    rewards: dict[Move, Any]  # those that are not 0


class ParametricChain:
    def __init__(self, source: Product) -> None:
        self.start, self.decisions = source.start, source.decisions()
        self.priorities: Ints = source.priorities
        self.vertices: list[Vertex] = []
        self.has_rewards, transitions = source.has_rewards, source.transitions
        rows, earned = transitions.rows(), iter([] if transitions.rewards is None else transitions.rewards.tolist())
        for seen in source.observations.T.tolist():
            decisions = tuple(slot.decision(o) for slot, o in zip(source.slots, seen, strict=True) if o != NO_CHOICE)
            moves = list(product(*(range(len(decision.actions)) for decision in decisions)))
            rewards = {
                move: transitions.table.values[number] for move, number in zip(moves, earned, strict=False) if number
            }
            self.vertices.append(Vertex(decisions, dict(zip(moves, islice(rows, len(moves)), strict=True)), rewards))

    def successors(self, vertex: int) -> list[int]:
        return [target for distribution in self.vertices[vertex].moves.values() for target in distribution]

    def reachable(self) -> list[int]:
        return graphs.reachable([self.start], self.successors)

    def equivalent_actions(self) -> Groups:
        """Each decision's actions, grouped by doing the same at every vertex. The last action's group is last."""
        effects: dict[Decision, list[list[Hashable]]] = {d: [[] for _ in d.actions] for d in self.decisions}
        for vertex in self.vertices:
            for slot, decision in enumerate(vertex.decisions):
                for move, distribution in vertex.moves.items():
                    effects[decision][move[slot]].append((_frozen(distribution), vertex.rewards.get(move)))
        groups = {}
        for decision, by_action in effects.items():
            alike: dict[Hashable, list[int]] = {}
            for action, effect in enumerate(by_action):
                alike.setdefault(tuple(effect), []).append(action)
            groups[decision] = sorted(map(tuple, alike.values()), key=max)
        return groups


def _frozen(distribution: Distribution) -> Hashable:
    return frozenset([(t, str(p) if isinstance(p, fmpq) else p) for t, p in distribution.items()])  # fmpq hashes slowly
