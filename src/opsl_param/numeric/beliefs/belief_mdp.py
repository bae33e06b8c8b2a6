"""The belief MDP of a POMDP with one agent (Åström, 1965), in exact arithmetic.

The agent need not notice that the outcome is settled, as nothing that it does afterwards matters.
So beliefs are over the open nodes only.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import chain
from math import gcd, lcm
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.product.components import OUTSIDE, endings
from opsl_param.product.outcomes import settled_priorities
from opsl_param.product.pomdps import UNSEEN, Pomdp, Sight
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.product.rewards import joint_reward, reward_of_term
from opsl_param.support.arrays import Column, Ints, Numbering, ints, offsets, sorted_set
from opsl_param.support.limits import STATES
from opsl_param.support.numbers.table import NOTHING, UNITY
from opsl_param.support.transitions import Transitions

Belief = tuple[tuple[int, int], ...]  # nodes in order, with weights that have no common divisor


class Move(NamedTuple):
    targets: list[int]  # numbers of beliefs, among which the absorbing nodes come first
    probabilities: list[int]  # numbers in the table
    heard: list[int]
    reward: int


class Unsuitable(Exception):
    """A belief does not tell how a path ends that stays in it."""


def normalised(weights: Mapping[int, int]) -> Belief:
    divisor = gcd(*weights.values())
    return tuple((node, weights[node] // divisor) for node in sorted(weights))


class BeliefMdp:
    def __init__(self, pomdp: Pomdp, sight: Sight) -> None:
        self.pomdp, self.sight, product = pomdp, sight, pomdp.product
        transitions, self._settled = product.transitions, product.settled
        self.table = transitions.table.copy()
        self._denominator = lcm(
            *(int(transitions.table.values[n].q) for n in sorted_set(transitions.probabilities).tolist())
        )
        self._weights = cache(lambda number: int((transitions.table.values[number] * self._denominator).p))
        self._rows = cache(self._node_rows)
        self.beliefs = Numbering(((node, 1),) for node in range(self._settled))
        self.moves: dict[int, list[Move]] = {
            node: [Move([node], [UNITY], [0], NOTHING)] for node in range(self._settled)
        }
        self.start, self.work = self.beliefs[((product.start, 1),)], 0
        found = np.concatenate(
            [ending.outcomes[self._settled :] for ending in endings(transitions, product.priorities)]
        )
        self._lasting = sorted_set(found[found != OUTSIDE])  # the outcomes of the paths that are never settled

    def belief(self, number: int) -> Belief:
        belief: Belief = self.beliefs.keys_in_order[number]
        return belief

    def complete(self, most_work: int) -> Pomdp | None:
        """All beliefs, as an MDP whose agent sees its node; None if that takes more work."""
        most_beliefs = STATES.value
        for number, _ in enumerate(self.beliefs.keys_in_order):
            self.expand(number)
            if self.work > most_work or len(self.beliefs) > most_beliefs:
                return None
        return self.as_pomdp({})

    def expand(self, number: int) -> list[Move]:
        if number not in self.moves:
            belief = self.belief(number)
            by_action = zip(*(self._rows(node) for node, _ in belief), strict=True)
            self.moves[number] = [self._move(belief, rows) for rows in by_action]
        return self.moves[number]

    def _node_rows(self, node: int) -> list[tuple[list[tuple[Any, int, int]], Any]]:
        """By action: each entry's letter, target and weight; and the reward."""
        transitions, (seen, heard) = self.pomdp.product.transitions, self.sight
        rows = []
        for move in range(transitions.first_choice[node], transitions.first_choice[node + 1]):
            entries = slice(transitions.first_entry[move], transitions.first_entry[move + 1])
            targets = transitions.targets[entries]
            letters = zip(heard.codes[entries].tolist(), seen[targets].tolist(), strict=True)
            weights = map(self._weights, transitions.probabilities[entries].tolist())
            listed = zip(letters, targets.tolist(), weights, strict=True)
            row = [((0, ~target) if target < self._settled else letter, target, w) for letter, target, w in listed]
            rows.append(
                (row, 0 if transitions.rewards is None else transitions.table.values[transitions.rewards[move]])
            )
        return rows

    def _move(self, belief: Belief, rows: Sequence[tuple[list[tuple[Any, int, int]], Any]]) -> Move:
        by_letter: dict[tuple[int, int], dict[int, int]] = {}
        for (_, weight), (row, _) in zip(belief, rows, strict=True):
            self.work += len(row) * (1 + weight.bit_length() // 256)
            for letter, target, chance in row:
                after = by_letter.setdefault(letter, {})
                after[target] = after.get(target, 0) + weight * chance
        mass, reward = sum(weight for _, weight in belief), NOTHING
        if earning := [(weight, reward) for (_, weight), (_, reward) in zip(belief, rows, strict=True) if reward != 0]:
            terms = range(self.pomdp.product.terms)
            sums = [sum(weight * reward_of_term(reward, term) for weight, reward in earning) / mass for term in terms]
            reward = self.table.number(joint_reward(sums))
        return Move(
            [self.beliefs[normalised(after)] for after in by_letter.values()],
            [self.table.number(fmpq(sum(after.values()), mass * self._denominator)) for after in by_letter.values()],
            [heard for heard, _ in by_letter],
            reward,
        )

    def as_pomdp(self, stand_ins: Mapping[int, Move]) -> Pomdp:
        """A belief that is not expanded has no decision, and just the move that stands in for it."""
        product, size = self.pomdp.product, len(self.beliefs)
        by_node = [self.moves.get(number) or [stand_ins[number]] for number in range(size)]
        moves, counts = [move for node_moves in by_node for move in node_moves], ints(map(len, by_node))
        targets, probabilities, heard = (ints(chain.from_iterable(part)) for part in list(zip(*moves, strict=True))[:3])
        rewards = ints(move.reward for move in moves) if product.has_rewards else None
        first_entry = offsets(ints(len(move.targets) for move in moves))
        transitions = Transitions(offsets(counts), first_entry, targets, probabilities, self.table, rewards)
        samples = ints(belief[0][0] for belief in self.beliefs.keys_in_order)
        seen = np.where(np.arange(size) < self._settled, UNSEEN, self.sight.seen[samples])
        observations = np.where(counts > 1, seen, NO_CHOICE)[None][: len(product.slots)]
        mdp = Product(transitions, self._priorities(samples), product.slots, observations, ints([self.start]))
        return Pomdp(mdp, lambda _: Sight(seen, Column(heard, self.sight.heard.values)), self.pomdp.totals)

    def _priorities(self, samples: Ints) -> Ints:
        product = self.pomdp.product
        priorities = product.priorities[:, samples]
        if len(self._lasting) == 1:
            priorities[:, self._settled :] = settled_priorities(product.terms)[:, self._lasting]
            for term in self.pomdp.totals:  # even, but above the odd priority that marks earning for ever
                priorities[2 * term + 1, self._settled :] = 2
        elif len(self._lasting) > 1:
            beliefs = self.beliefs.keys_in_order
            nodes = ints(node for belief in beliefs for node, _ in belief)
            if (product.priorities[:, nodes] != priorities.repeat(ints(map(len, beliefs)), axis=1)).any():
                raise Unsuitable
        return priorities
