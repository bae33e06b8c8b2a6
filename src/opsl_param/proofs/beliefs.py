"""The rule for beliefs: the belief MDP of a POMDP with one agent (Åström, 1965), in exact arithmetic.

A method only says which beliefs to expand, and how to write each of the others as a mixture of expanded ones. That is
as if the agent were told which part of the mixture it is in, so the finite MDP bounds all its strategies.
The agent need not notice that the outcome is settled, as nothing that it does afterwards matters.
"""

from __future__ import annotations

from collections.abc import Collection, Container, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import chain
from math import gcd, lcm
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Variable, has_recall
from opsl_param.product.outcomes import settled_priorities
from opsl_param.product.pomdps import UNSEEN, Pomdp, Sight
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.product.rewards import joint_reward, reward_of_term
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Column, Ints, Numbering, distinct_rows, ints, offsets, sorted_set
from opsl_param.support.frozen import Frozen, FrozenDict
from opsl_param.support.limits import STATES
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.numbers.table import NOTHING, UNITY
from opsl_param.support.transitions import Transitions

Belief = tuple[tuple[int, int], ...]  # vertices in order, with weights that have no common divisor


class Move(NamedTuple):
    targets: tuple[int, ...]  # numbers of beliefs, among which the absorbing vertices come first
    probabilities: tuple[int, ...]  # numbers in the table
    heard: tuple[int, ...]
    reward: int


def normalised(weights: Mapping[int, int]) -> Belief:
    divisor = gcd(*weights.values())
    return tuple((vertex, weights[vertex] // divisor) for vertex in sorted(weights))


class BeliefMdp(Frozen):
    """The MDP grows as beliefs are expanded.

    Unless the agent `hears`, it reads nothing of the others' actions. If it `is_told` how each vertex counts for the
    outcome, the beliefs suit every objective, but give only a bound.
    """

    def __init__(self, pomdp: Pomdp, hears: bool = True, is_told: bool = False, slot: int = 0) -> None:
        self.pomdp, self.hears, self.is_told, self.slot, product = pomdp, hears, is_told, slot, pomdp.product
        self.sight = (pomdp if hears else pomdp.deaf([slot])).sight(slot)
        self._checked: dict[int, Move] = {}  # the mixtures that have passed
        transitions, self._settled = product.transitions, product.settled
        self.table = transitions.table.copy()
        self._denominator = lcm(
            *(int(transitions.table.values[n].q) for n in sorted_set(transitions.probabilities).tolist())
        )
        self._weights = cache(lambda number: int((transitions.table.values[number] * self._denominator).p))
        self._rows = cache(self._vertex_rows)
        self._beliefs = Numbering(((vertex, 1),) for vertex in range(self._settled))
        self._moves: dict[int, tuple[Move, ...]] = {
            vertex: (Move((vertex,), (UNITY,), (0,), NOTHING),) for vertex in range(self._settled)
        }
        self.moves = MappingProxyType(self._moves)  # of the beliefs that are expanded
        self.start, self._work = self._beliefs[((product.start, 1),)], 0
        self._lasting = product.lasting_outcomes
        self._clues = self.sight.seen
        if is_told and len(self._lasting) > 1:
            self._clues = distinct_rows([self._clues + 1, *product.priorities], product.size)[1]
        self.freeze()

    @property
    def size(self) -> int:
        return len(self._beliefs)

    def number_of(self, belief: Belief) -> int:
        """The belief's number. A new one gets the next."""
        if belief not in self._beliefs:
            require(all(weight > 0 for _, weight in belief), "a belief has a weight that is not positive")
        return self._beliefs[belief]

    def expanded(self, belief: Belief) -> int | None:
        """The belief's number, if it is expanded."""
        return number if (number := self._beliefs.get(belief)) in self._moves else None

    def check(self, classes: Mapping[Variable, Variable], opponents: Collection[Variable]) -> None:
        """The side condition: one agent, who sees no more than the beliefs assume."""
        slots = self.pomdp.product.slots
        require(len(slots) == 1, "beliefs serve only one agent")
        require(self.hears or not has_recall(classes[slots[0]]), "the agent hears more than its beliefs do")

    def belief(self, number: int) -> Belief:
        belief: Belief = self._beliefs.keys_in_order[number]
        return belief

    def expand_all(self, most_work: int) -> bool:
        """Expand all beliefs. It returns False if that takes more than so much work."""
        most_beliefs = STATES.value
        for number, _ in enumerate(self._beliefs.keys_in_order):
            self.expand(number)
            if self._work > most_work or len(self._beliefs) > most_beliefs:
                return False
        return True

    def expand(self, number: int) -> tuple[Move, ...]:
        if number not in self._moves:
            belief = self.belief(number)
            by_action = zip(*(self._rows(vertex) for vertex, _ in belief), strict=True)
            self._moves[number] = tuple(self._move(belief, rows) for rows in by_action)
        return self._moves[number]

    def _vertex_rows(self, vertex: int) -> list[tuple[list[tuple[Any, int, int]], Any]]:
        """For each action at the vertex: the letter, target and weight of each entry, and the reward."""
        transitions, seen, heard = self.pomdp.product.transitions, self._clues, self.sight.heard
        rows = []
        for move in range(transitions.first_choice[vertex], transitions.first_choice[vertex + 1]):
            entries = slice(transitions.first_entry[move], transitions.first_entry[move + 1])
            targets = transitions.targets[entries]
            letters = zip(heard.codes[entries].tolist(), seen[targets].tolist(), strict=True)
            weights = map(self._weights, transitions.probabilities[entries].tolist())
            listed = zip(letters, targets.tolist(), weights, strict=True)
            row = [((0, ~target) if target < self._settled else letter, target, w) for letter, target, w in listed]
            reward = 0 if transitions.rewards is None else transitions.table.values[transitions.rewards[move]]
            rows.append((row, reward))
        return rows

    def _move(self, belief: Belief, rows: Sequence[tuple[list[tuple[Any, int, int]], Any]]) -> Move:
        by_letter: dict[tuple[int, int], dict[int, int]] = {}
        for (_, weight), (row, _) in zip(belief, rows, strict=True):
            self._work += len(row) * (1 + weight.bit_length() // 256)
            for letter, target, chance in row:
                after = by_letter.setdefault(letter, {})
                after[target] = after.get(target, 0) + weight * chance
        mass, reward = sum(weight for _, weight in belief), NOTHING
        if earning := [(weight, reward) for (_, weight), (_, reward) in zip(belief, rows, strict=True) if reward != 0]:
            terms = range(self.pomdp.product.terms)
            sums = [sum(weight * reward_of_term(reward, term) for weight, reward in earning) / mass for term in terms]
            reward = self.table.number(joint_reward(sums))
        whole = mass * self._denominator
        return Move(
            tuple([self._beliefs[normalised(after)] for after in by_letter.values()]),
            tuple([self.table.number(fmpq(sum(after.values()), whole)) for after in by_letter.values()]),
            tuple([heard for heard, _ in by_letter]),
            reward,
        )

    def as_pomdp(self, stand_ins: Mapping[int, Move]) -> Pomdp:
        """The beliefs so far as a product. One that is not expanded has no decision, and just the move that stands in
        for it."""
        product, size = self.pomdp.product, len(self._beliefs)
        require(all(number in self._moves or number in stand_ins for number in range(size)), "a belief is not covered")
        by_vertex = [self._moves.get(number) or (stand_ins[number],) for number in range(size)]
        moves, counts = [move for vertex_moves in by_vertex for move in vertex_moves], ints(map(len, by_vertex))
        targets, probabilities, heard = (ints(chain.from_iterable(part)) for part in list(zip(*moves, strict=True))[:3])
        rewards = ints(move.reward for move in moves) if product.has_rewards else None
        first_entry = offsets(ints(len(move.targets) for move in moves))
        transitions = Transitions(offsets(counts), first_entry, targets, probabilities, self.table, rewards)
        samples = ints(belief[0][0] for belief in self._beliefs.keys_in_order)
        seen = np.where(np.arange(size) < self._settled, UNSEEN, self.sight.seen[samples])
        slots = product.slots[self.slot : self.slot + 1]
        observations = np.where(counts > 1, seen, NO_CHOICE)[None][: len(slots)]
        mdp = Product(transitions, self._priorities(samples), slots, observations, ints([self.start]))
        return Pomdp(mdp, lambda _: Sight(seen, Column(heard, self.sight.heard.values)), self.pomdp.totals)

    def check_mixture(self, number: int, mixture: Move, parts: Container[int]) -> None:
        """Require that the mixture adds up to the belief exactly, and uses only beliefs among the `parts`."""
        require(all(target in parts for target in mixture.targets), "a mixture has a part that is not expanded")
        if self._checked.get(number) != mixture:
            total: dict[int, fmpq] = {}
            chances = map(self.table.values.__getitem__, mixture.probabilities)
            shares = [(-ONE, number), *zip(chances, mixture.targets, strict=True)]
            for share, part in shares:
                belief = self.belief(part)
                scale = share / sum(weight for _, weight in belief)
                for vertex, weight in belief:
                    total[vertex] = total.get(vertex, ZERO) + scale * weight
            is_mixture = mixture.reward == NOTHING and all(share > 0 for share, _ in shares[1:])
            require(is_mixture and not any(total.values()), "a mixture does not add up to its belief")
            self._checked[number] = mixture

    def _priorities(self, samples: Ints) -> Ints:
        """The beliefs' priorities. These must tell a path's outcome: either all endless paths have the same one, or all
        the vertices of a belief count alike."""
        product = self.pomdp.product
        priorities = product.priorities[:, samples]
        if len(self._lasting) == 1:
            priorities[:, self._settled :] = settled_priorities(product.terms)[:, self._lasting]
            for term in self.pomdp.totals:  # even, but above the odd priority that marks earning for ever
                priorities[2 * term + 1, self._settled :] = 2
        elif len(self._lasting) > 1:
            beliefs = self._beliefs.keys_in_order
            vertices = ints(vertex for belief in beliefs for vertex, _ in belief)
            alike = product.priorities[:, vertices] == priorities.repeat(ints(map(len, beliefs)), axis=1)
            require(alike.all(), "a belief mixes vertices that count differently for the outcome")
        return priorities


@dataclass(frozen=True, eq=False)
class Beliefs:
    """The evidence: the beliefs so far, with a mixture for each that is not expanded."""

    built: Pomdp
    space: BeliefMdp
    mixtures: Mapping[int, Move]

    def __post_init__(self) -> None:
        copies = {
            n: Move(tuple(m.targets), tuple(m.probabilities), m.heard, m.reward) for n, m in self.mixtures.items()
        }
        vars(self).update(mixtures=FrozenDict(copies))

    @cached_property
    def result(self) -> Pomdp:
        """The belief MDP as it stands when this is first asked for. It does not grow with the space."""
        return self.space.as_pomdp(self.mixtures)

    @property
    def is_exact(self) -> bool:
        """Whether the agent can do all that the belief MDP can."""
        return not (self.mixtures or self.space.is_told)

    def check(self, classes: Mapping[Variable, Variable], opponents: Collection[Variable]) -> None:
        require(self.space.pomdp is self.built.uncertain, "the beliefs are those of another product")
        require(len(self.built.product.starts) == 1, "beliefs serve only one start")
        self.space.check(classes, opponents)
        self.check_mixtures()

    def check_mixtures(self) -> None:
        expanded = set(range(self.result.product.size)) - self.mixtures.keys()
        for number, mixture in self.mixtures.items():
            self.space.check_mixture(number, mixture, expanded)

    def __str__(self) -> str:
        return f"{self.result.product.size:,} beliefs that cover all others" if self.mixtures else "the belief MDP"
