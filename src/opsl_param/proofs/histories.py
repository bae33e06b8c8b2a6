"""The rule for one agent who wants `V` small, in a game that ends.

The product is unfolded into what the agent has done and what the observer has seen. Any fixed way of guessing is right
at most as often as her best one, and its success is linear in the agent's strategy. So with it in place of `V`, the
agent's best reply bounds every weighted sum in which `V` has no positive weight.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.product.automata.observers import Observer
from opsl_param.product.outcomes import HIT, outcome_of_term
from opsl_param.product.pomdps import Pomdp
from opsl_param.product.rewards import rewards_by_term
from opsl_param.proofs.points import Vector
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Flags, Ints, Numbering, same_groups
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.rationals import ONE, ZERO

Amounts = Mapping[int, fmpq]  # by the agent's sequence: the part of a probability or reward that is up to chance
Layer = dict[tuple[int, int, int, int], fmpq]  # by node, the agent's last sequence, what it heard, and the trace

MOST_HISTORIES = 1_500_000

_STEPS_AT_REST = 2
_NEEDS_AN_END = "`V` has a method of its own only if one agent wants it small, in a game that ends"


class InformationSets:
    """An information set is the agent's last sequence, what it heard, and what it sees. Sequence 0 is empty."""

    def __init__(self, pomdp: Pomdp, slot: int) -> None:
        self.variable, (seen, self.heard) = pomdp.product.slots[slot], pomdp.sight(slot)
        self.seen, self.sounds = seen.tolist(), self.heard.codes.tolist()
        self.actions, self._counts = pomdp.product.actions[slot].tolist(), pomdp.product.action_counts[slot].tolist()
        self.sets, self.firsts = Numbering(), [1]  # each set's first sequence, and then the end

    def first_sequence(self, last: int, heard: int, node: int) -> int:
        number = self.sets[last, heard, self.seen[node]]
        if number + 1 == len(self.firsts):
            self.firsts.append(self.firsts[-1] + self._counts[node])
        return self.firsts[number]

    def choices(self) -> list[tuple[int, range]]:
        """For each set, the sequence before it and those that it can go on with. Earlier sets come first."""
        pairs = zip(self.sets.keys_in_order, pairwise(self.firsts), strict=True)
        return [(last, range(*ends)) for (last, _, _), ends in pairs]


class Histories:
    """They stop together, a little after every path has reached a cycle. That can only weaken the observer.
    Raises GaveUp if an outcome is still open on a cycle, or if they are too many."""

    def __init__(self, pomdp: Pomdp, observer: Observer, term: int) -> None:
        """`term` is the position of the `V` among the product's terms."""
        self.built, self.observer, self.term = pomdp, observer, term
        self.product = product = pomdp.product
        assert pomdp.origins is not None
        graph, outcomes = product.transitions.digraph, product.certain
        resting = graph.reachable(np.flatnonzero(graph.on_cycle(graph.strong_components())))
        if len(product.slots) != 1 or (outcomes[resting] >= product.settled).any():
            raise GaveUp(_NEEDS_AN_END)
        letters, is_late = observer.letters[pomdp.origins], resting[graph.sources] & (graph.sources >= product.settled)
        if observer.silence is not None and (letters[is_late] != observer.silence).any():
            raise GaveUp(_NEEDS_AN_END)  # stopping would tell her the time
        self.agent, self.position = InformationSets(pomdp, 0), product.settled + term
        self.coordinates = [defaultdict[int, fmpq](fmpq) for _ in range(product.settled + product.terms)]
        self._letters, self._silence, self._traces = letters.tolist(), observer.silence, Numbering([()])
        self._rewards, self._may_matter = rewards_by_term(product), self._before_real_choices(letters)

        layer: Layer = {(product.start, 0, 0, 0): ONE}
        steps_left, room = _STEPS_AT_REST, MOST_HISTORIES
        while steps_left:
            steps_left -= all(resting[node] for node, _, _, _ in layer)
            layer = self._after(layer, room)
            room -= len(layer)
        # At these observations the agent could still give something away.
        self.unfinished = {self.agent.seen[node] for node in np.flatnonzero(resting & self._may_matter).tolist()}
        by_trace: dict[int, list[dict[int, fmpq]]] = defaultdict(lambda: [defaultdict(fmpq), defaultdict(fmpq)])
        for (node, sequence, _, trace), weight in layer.items():
            self.coordinates[outcomes[node]][sequence] += weight
            by_trace[trace][outcome_of_term(outcomes[node], term) != HIT][sequence] += weight
        self.choices = self.agent.choices()
        self.traces = list(by_trace.values())  # each with the paths that satisfy the formula, and then the others

    def usable(self, allowed: Collection[int]) -> list[bool]:
        """The sequences after which the agent can make sure of an allowed outcome."""
        usable = [True] * self.agent.firsts[-1]
        for outcome in set(range(self.product.settled)).difference(allowed):
            for sequence in self.coordinates[outcome]:
                usable[sequence] = False
        for last, sequences in reversed(self.choices):
            usable[last] &= any(usable[sequence] for sequence in sequences)
        return usable

    def gains(self, weights: Vector) -> defaultdict[int, fmpq]:
        """What each sequence adds to the weighted sum, apart from `V`."""
        gains = defaultdict[int, fmpq](fmpq)
        for weight, coordinate in zip(weights, self.coordinates, strict=True):
            for sequence, amount in coordinate.items() if weight else ():
                gains[sequence] += weight * amount
        return gains

    def best_reply(self, weights: Vector, guesses: Vector, usable: Sequence[bool]) -> fmpq:
        """The greatest weighted sum, if after each trace the observer says yes with the chance in `guesses`."""
        weight, gains = weights[self.position], self.gains(weights)
        require(weight <= 0, "a way of guessing bounds `V` only from below")
        require(len(guesses) == len(self.traces) and all(0 <= yes <= 1 for yes in guesses), "a guess is no probability")
        for yes, pair in zip(guesses, self.traces, strict=True):
            for share, right in zip((yes, 1 - yes), pair, strict=True):
                for sequence, amount in right.items() if share else ():
                    gains[sequence] += weight * share * amount
        for last, sequences in reversed(self.choices):
            gains[last] += max((gains[sequence] for sequence in sequences if usable[sequence]), default=ZERO)
        return gains[0]

    def _before_real_choices(self, letters: Ints) -> Flags:
        transitions = self.product.transitions
        moves, firsts = np.arange(transitions.choices), transitions.first_choice[transitions.owner]
        alike = transitions.same_rows(moves, firsts) & same_groups(transitions.first_entry, [letters], moves, firsts)
        nodes = transitions.digraph.can_reach(transitions.nodes_with(~alike))
        nodes[self.product.start] = True
        return nodes

    def _after(self, layer: Layer, room: int) -> Layer:
        transitions, agent, later = self.product.transitions, self.agent, defaultdict[Any, fmpq](fmpq)
        for (node, last, heard, trace), weight in layer.items():
            chooses, moves = (
                self._may_matter[node],
                range(transitions.first_choice[node], transitions.first_choice[node + 1]),
            )
            first = agent.first_sequence(last, heard, node) if chooses else last
            for sequence, move in enumerate(moves if chooses else moves[:1], start=first):
                for earned, reward in zip(self.coordinates[self.product.settled :], self._rewards[move], strict=True):
                    if reward:
                        earned[sequence] += weight * reward
                for entry, (target, chance) in enumerate(transitions.row(move), start=transitions.first_entry[move]):
                    letter, sound = self._letters[entry], agent.sounds[entry] if self._may_matter[target] else 0
                    longer = trace if letter == self._silence else self._traces[trace, letter]
                    later[target, sequence, sound, longer] += weight * chance
            if len(later) > room:
                raise GaveUp(f"the unfolding for `V` has over {MOST_HISTORIES:,} histories")
        return later
