"""A product together with what its open agents see of it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial, reduce
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.game import DRAW, Game
from opsl_param.model.strategies import Variable
from opsl_param.product.automata.monitors import Along, Joint, Monitor
from opsl_param.product.discounts import with_coin
from opsl_param.product.outcomes import OUTCOMES, settled_priorities
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE, InducedGame
from opsl_param.product.rewards import joint_reward, with_recurring_rewards_as_misses
from opsl_param.product.unfolding import unfold
from opsl_param.support.arrays import Column, Flags, Ints, distinct_rows, ints, members, offsets
from opsl_param.support.errors import InternalError
from opsl_param.support.numbers.table import NOTHING, UNITY, ValueTable
from opsl_param.support.transitions import Transitions

Earnings = Callable[[Ints, Ints], Ints]  # from moves and a monitor's memories to rewards, as numbers in the table

UNSEEN = -1  # the observation of the draw, and of the absorbing vertices


class Sight(NamedTuple):
    seen: Ints  # by vertex
    heard: Column[str | None]  # by entry: what is seen of the joint action


@dataclass(frozen=True, eq=False)
class Pomdp:
    product: Product  # its entries are not merged, as they may differ in what is heard
    sight: Callable[[int], Sight]  # of a slot's agent
    totals: Sequence[int] = ()  # the terms that are rewards over all steps
    states: Ints | None = None  # the game's, by vertex, unless it was reduced
    origins: Ints | None = None  # and by entry
    marks: Column[Any] | None = None  # by vertex: what the monitor of a secret or a belief makes of it
    _shows_vertex: dict[int, bool] = field(default_factory=dict, init=False)

    @staticmethod
    def of_mdp(product: Product) -> Pomdp:
        """The POMDP in which every agent sees the vertex."""
        sight = Sight(np.arange(product.size), Column(np.zeros_like(product.transitions.targets), [None]))
        return Pomdp(product, lambda _: sight)

    @cached_property
    def whole(self) -> Product:
        """The product, with extra vertices at its end that tell whether a total over all steps earns for ever."""
        return reduce(with_recurring_rewards_as_misses, self.totals, self.product)

    @cached_property
    def mdp(self) -> Product:
        """`whole`, with one entry for each target of a move."""
        return self.whole.merged()

    @cached_property
    def uncertain(self) -> Pomdp:
        """The same POMDP, in which a vertex whose outcome is certain is the absorbing vertex of that outcome."""
        product, kept = self.product, self.product.certain == np.arange(self.product.size)
        sight = partial(_restricted, self.sight, kept, kept[product.transitions.digraph.sources])
        return Pomdp(product.restricted(kept, product.certain), sight, self.totals)

    def deaf(self, slots: Sequence[int]) -> Pomdp:
        """The same POMDP, except that these agents see nothing of the others' actions."""

        def sight(slot: int) -> Sight:
            seen, heard = self.sight(slot)
            return Sight(seen, Column(np.zeros_like(heard.codes), [None]) if slot in slots else heard)

        return replace(self, sight=sight)

    def shows_vertex(self, slot: int) -> bool:
        """Whether the agent can always tell the next vertex from the last one, its action and what it then sees."""
        if slot not in self._shows_vertex:
            self._shows_vertex[slot] = self.tells(slot, [self.product.transitions.targets])
        return self._shows_vertex[slot]

    def tells(self, slot: int, facts: Sequence[Ints]) -> bool:
        """Whether the last vertex, the agent's action and what it then sees always tell it these facts about the
        entry."""
        transitions, (seen, heard) = self.product.transitions, self.sight(slot)
        options = offsets(self.product.action_counts[slot])[transitions.owner] + self.product.actions[slot]
        entries = np.flatnonzero(transitions.targets >= self.product.settled)
        letters = heard.codes[entries] * (int(seen.max()) + 2) + seen[transitions.targets[entries]] + 1
        firsts, codes = distinct_rows([options[transitions.entry_choice[entries]], letters], len(entries))
        return all((fact[entries[firsts]][codes] == fact[entries]).all() for fact in facts)


def _restricted(sight: Callable[[int], Sight], vertices: Flags, entries: Flags, slot: int) -> Sight:
    seen, heard = sight(slot)
    return Sight(seen[vertices], Column(heard.codes[entries], heard.values))


class Tracked(NamedTuple):
    """What a product needs of one term."""

    monitor: Monitor
    earnings: Earnings | None = None
    discount: fmpq | None = None
    marks: Callable[[Ints], Column[Any]] | None = None  # from the monitor's memories. It must never settle


def build_product(game: Game, induced: InducedGame, terms: Sequence[Tracked]) -> Pomdp:
    """The product of the game with the monitors of some terms."""
    ending: dict[fmpq, Flags] = {}
    if discounts := {term.discount for term in terms if term.discount is not None}:
        induced, ending = with_coin(induced, discounts)
    monitors = [
        Along(term.monitor, induced.origins, None if term.discount is None else ending[term.discount]) for term in terms
    ]
    earnings = [term.earnings for term in terms]
    steps, settled = induced.transitions, len(OUTCOMES) ** len(monitors)
    monitor: Monitor = monitors[0] if len(monitors) == 1 else Joint(monitors)
    pairs = unfold(
        steps.first_entry[steps.first_choice],
        steps.targets,
        induced.starts,
        monitor.start(induced.states[induced.starts]),
        lambda memories, entries: monitor.step(memories, entries, induced.states[steps.targets[entries]]),
        monitor.memories,
        settled,
    )
    (moves, counts), ones = members(steps.first_choice, pairs.states), np.ones(settled, dtype=np.int64)
    if not counts.all():
        raise InternalError("a path goes on from a state that was to settle its term")
    rewards, marks = None, None
    memories = monitor.parts(pairs.memories) if isinstance(monitor, Joint) else pairs.memories[None]
    for found in (term.marks(held) for term, held in zip(terms, memories, strict=True) if term.marks):
        marks = Column(np.append(np.zeros_like(ones), found.codes), found.values)
    if any(earnings):
        rewards = np.append(ones * NOTHING, _rewards(earnings, moves, memories.repeat(counts, axis=1), steps.table))
    transitions = Transitions(
        offsets(np.append(ones, counts)),
        offsets(np.append(ones, np.diff(steps.first_entry)[moves])),
        np.append(np.arange(settled), pairs.targets),
        np.append(ones * UNITY, steps.probabilities[pairs.edges]),
        steps.table,
        rewards,
    )
    priorities = np.hstack([settled_priorities(len(monitors)), monitor.priorities(pairs.memories)])
    observations = np.pad(induced.observations[:, pairs.states], ((0, 0), (settled, 0)), constant_values=NO_CHOICE)
    states = np.append(ones * DRAW, induced.states[pairs.states])
    origins = np.append(-ones, induced.origins[pairs.edges])
    product = Product(transitions, priorities, induced.slots, observations, pairs.starts)
    sight = partial(_sight, game, induced.agents, induced.slots, states, origins)
    return Pomdp(product, sight, (), states, origins, marks)


def _rewards(earnings: Sequence[Earnings | None], moves: Ints, memories: Ints, table: ValueTable) -> Ints:
    by_term = np.array(
        [
            np.where(memory >= len(OUTCOMES), earned(moves, memory) if earned else NOTHING, NOTHING)
            for earned, memory in zip(earnings, memories, strict=True)
        ]
    )
    firsts, codes = distinct_rows(by_term, len(moves))
    rows = ([table.values[number] for number in row] for row in by_term[:, firsts].T.tolist())
    return ints(table.number(joint_reward(row)) for row in rows)[codes]


def _sight(
    game: Game, agents: Sequence[str], slots: Sequence[Variable], states: Ints, origins: Ints, slot: int
) -> Sight:
    heard = game.joint_actions.map(game.views[agents[slot]].actions.letter)
    silence = len(heard.values)
    by_entry = np.append(heard.codes[game.transitions.entry_choice], [silence] * len(game.draw))
    seen = np.append(slots[slot].base.seen[agents[slot]], UNSEEN)[states]
    return Sight(seen, Column(by_entry[origins], [*heard.values, None]))
