"""The product of a game with a monitor: a Markov chain whose parameters are the open strategies."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from opsl_param.model.strategies import Decision, Variable
from opsl_param.product.components import OUTSIDE, Ending, endings, only_outcomes, possible_outcomes
from opsl_param.product.outcomes import OUTCOMES, VOID, combined
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.support.arrays import Flags, Ints, members, sorted_set
from opsl_param.support.frozen import frozen
from opsl_param.support.transitions import Transitions

_SMALL = 250  # vertices


@dataclass(frozen=True, eq=False)
class Product:
    """The first vertices are the absorbing OUTCOMES, each under its own number. A vertex's choices are its moves:
    one action for each slot that has a decision there, in the order of `itertools.product`.

    A product of several terms has an absorbing vertex for each combination of outcomes, and a tuple for a reward.
    """

    transitions: Transitions
    priorities: Ints  # by parity condition, then by vertex
    slots: tuple[Variable, ...]  # a variable has two if two agents share it
    observations: Ints  # by slot, then by vertex; NO_CHOICE where the slot has no decision
    starts: Ints

    def __post_init__(self) -> None:
        for part in (self.priorities, self.observations, self.starts):
            frozen(part)

    @property
    def size(self) -> int:
        return self.transitions.size

    @property
    def terms(self) -> int:
        return len(self.priorities) // 2

    @property
    def settled(self) -> int:
        """The number of absorbing vertices."""
        return int(len(OUTCOMES) ** self.terms)

    @property
    def start(self) -> int:
        return int(self.starts[0])

    @property
    def has_rewards(self) -> bool:
        return self.transitions.rewards is not None

    @property
    def has_decisions(self) -> bool:
        return self.transitions.choices > self.size

    @property
    def is_small(self) -> bool:
        """Whether to compute with rational numbers from the start. On larger products they may get very long."""
        return self.size <= _SMALL

    @cached_property
    def endings(self) -> list[Ending]:
        """Its end components, each with the outcome of staying in it."""
        return list(endings(self.transitions, self.priorities))

    @cached_property
    def certain(self) -> Ints:
        """For each vertex, the absorbing vertex of its outcome if no choice can change that, and otherwise itself."""
        graph = self.transitions
        may_earn = graph.digraph.can_reach(graph.vertices_with(graph.earning))
        separate = (endings(graph, pair) for pair in np.split(self.priorities, self.terms))
        by_term = [self.endings] if self.terms == 1 else separate
        outcomes = np.array([only_outcomes(possible_outcomes(graph, ends), may_earn) for ends in by_term])
        return np.where((outcomes == OUTSIDE).any(axis=0), np.arange(self.size), combined(outcomes))

    @cached_property
    def lasting_outcomes(self) -> list[int]:
        """The outcomes of the paths that never reach an absorbing vertex. If there are none, every strategy ends."""
        found = sorted_set(np.concatenate([ending.outcomes[self.settled :] for ending in self.endings]))
        return [outcome for outcome in found.tolist() if outcome != OUTSIDE]

    @cached_property
    def outcomes(self) -> list[int]:
        """All the outcomes that a path can have."""
        reached = np.append(self.transitions.targets[self.settled :], self.starts)
        return sorted({*sorted_set(reached[reached < self.settled]).tolist(), *self.lasting_outcomes})

    @cached_property
    def ends_surely(self) -> bool:
        """Whether the absorbing vertices are its only cycles."""
        graph = self.transitions.digraph
        return not graph.on_cycle(graph.strong_components())[self.settled :].any()

    @cached_property
    def may_be_void(self) -> bool:
        """Whether the first parity condition can fail, as it never does for a `P`."""
        reaches_void = (self.transitions.targets == VOID).sum() > 1 or VOID in self.starts
        return bool(reaches_void or (self.priorities[0, len(OUTCOMES) :] % 2).any())

    @cached_property
    def action_counts(self) -> Ints:
        """The number of actions to choose from, by slot and then by vertex."""
        counts = np.ones_like(self.observations)
        for row, variable, seen in zip(counts, self.slots, self.observations, strict=True):
            row[seen != NO_CHOICE] = variable.space.actions.numbers(len)[seen[seen != NO_CHOICE]]
        return counts

    @cached_property
    def strides(self) -> Ints:
        """For each slot and vertex, how far apart two moves are that differ only by one in that slot's action."""
        strides: Ints = self.action_counts[::-1].cumprod(axis=0)[::-1] // self.action_counts
        return strides

    @cached_property
    def actions(self) -> Ints:
        """For each slot and move, the position of the slot's action in its decision."""
        owner = self.transitions.owner
        positions = np.arange(len(owner)) - self.transitions.first_choice[owner]
        actions: Ints = positions // self.strides[:, owner] % self.action_counts[:, owner]
        return actions

    def decisions(self) -> list[Decision]:
        pairs = zip(self.slots, self.observations, strict=True)
        found = {variable.decision(o) for variable, seen in pairs for o in sorted_set(seen[seen != NO_CHOICE]).tolist()}
        return sorted(found, key=lambda decision: decision.order)

    def merged(self) -> Product:
        """The same product, with one entry for each target of a move."""
        return replace(self, transitions=self.transitions.merged())

    def redirected(self, new_targets: Ints) -> Product:
        """The product in which whatever led to a vertex leads to its entry in `new_targets`. Vertices and entries keep
        their numbers."""
        transitions = replace(self.transitions, targets=new_targets[self.transitions.targets])
        return replace(self, transitions=transitions, starts=new_targets[self.starts])

    def restricted(self, kept: Flags, new_targets: Ints | None = None) -> Product:
        """The product on the kept vertices, which must lead only to one another once they are `redirected`. Entries
        keep their order."""
        kept = kept | (np.arange(self.size) < self.settled)
        vertices, numbers = np.flatnonzero(kept), kept.cumsum() - 1
        numbers = numbers if new_targets is None else numbers[new_targets]
        transitions = self.transitions.with_choices(*members(self.transitions.first_choice, vertices))
        smaller = Product(
            transitions, self.priorities[:, vertices], self.slots, self.observations[:, vertices], self.starts
        )
        return smaller.redirected(numbers)
