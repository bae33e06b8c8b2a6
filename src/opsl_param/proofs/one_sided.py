"""The rule for a one-sided game: one agent is blind, and its opponent sees the vertex and all that the agent sees.

So the opponent can tell what the agent believes, and can be held to a mix for each belief and vertex. Where a belief is
a mixture of others, it draws one of those, with chances that depend on the vertex (Aumann and Maschler, 1966). Told the
draw, the agent would believe just that. What is left is a belief MDP, and the rule for beliefs bounds it.
"""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Given, Variable, has_recall
from opsl_param.product.machines import Onward, Option, actions_at, strategy_for
from opsl_param.product.pomdps import Pomdp
from opsl_param.proofs.beliefs import BeliefMdp, Beliefs, Move
from opsl_param.proofs.rejections import require
from opsl_param.support.numbers.rationals import ONE

Mixes = Sequence[Sequence[int]]  # for each vertex of a belief, a share for each action. All have the same sum


def is_informed(pomdp: Pomdp, slot: int) -> bool:
    """Whether this one of two agents can always tell the next vertex, the other's action, and what the other hears."""
    transitions = pomdp.product.transitions
    return pomdp.tells(slot, [transitions.targets, transitions.entry_choice, pomdp.sight(1 - slot).heard.codes])


class OpposedBeliefs(BeliefMdp):
    """The beliefs of the blind agent, who has the slot, while its opponent is held to given mixes."""

    def __init__(self, pomdp: Pomdp, slot: int) -> None:
        self.opponent, self._mixes = pomdp.product.slots[1 - slot], dict[int, Mixes]()
        self._their_sight = pomdp.sight(1 - slot)
        self._strategies: dict[Beliefs, Given] = {}
        super().__init__(pomdp, slot=slot)

    def check(self, classes: Mapping[Variable, Variable], opponents: Collection[Variable]) -> None:
        """The side condition: the other agent is on the side that is held, has recall, and is informed."""
        slots, opponent = self.pomdp.product.slots, classes[self.opponent]
        is_duel = len(set(slots)) == len(slots) == 2 and opponent in opponents
        require(is_duel and has_recall(opponent), "the agent that is held is no opponent with recall")
        require(is_informed(self.pomdp, 1 - self.slot), "the agent that is held cannot tell what the other believes")

    def expand(self, number: int) -> tuple[Move, ...]:
        require(number in self.moves, "a belief has no mixes")
        return self.moves[number]

    def hold(self, number: int, mixes: Mixes) -> tuple[Move, ...]:
        """Expand the belief, with the opponent held to these."""
        belief, counts = self.belief(number), self.pomdp.product.action_counts
        fits = [len(mix) for mix in mixes] == [counts[1 - self.slot][vertex] for vertex, _ in belief]
        is_mix = fits and min(map(min, mixes)) >= 0 and len(set(map(sum, mixes))) == 1 and sum(mixes[0]) > 0
        require(is_mix and number not in self.moves, "a held mix is no distribution")
        played = [
            (vertex, reply, weight * share)
            for (vertex, weight), mix in zip(belief, mixes, strict=True)
            for reply, share in enumerate(mix)
            if share
        ]
        weights = tuple((vertex, weight) for vertex, _, weight in played)
        moves = []
        for action in range(counts[self.slot][belief[0][0]]):
            rows = [self._rows(vertex)[self._position(vertex, action, reply)] for vertex, reply, _ in played]
            moves.append(self._move(weights, rows))
        self._mixes[number], self._moves[number] = tuple(map(tuple, mixes)), tuple(moves)
        return self.moves[number]

    def _position(self, vertex: int, action: int, reply: int) -> int:
        """The position of a move among those of its vertex."""
        strides = self.pomdp.product.strides
        return int(action * strides[self.slot, vertex] + reply * strides[1 - self.slot, vertex])

    def strategy(self, beliefs: Beliefs) -> Given:
        """The opponent's strategy, as a machine. Its situations are pairs of a belief and a vertex."""
        if beliefs not in self._strategies:
            start, seen = self.pomdp.product.start, self._their_sight.seen
            first, options = {int(seen[start]): (self.start, start)}, partial(self._options, beliefs.mixtures)
            self._strategies[beliefs] = strategy_for(self.opponent.base, first, options)
        return self._strategies[beliefs]

    def _options(self, mixtures: Mapping[int, Move], situation: Hashable) -> Iterator[Option]:
        assert isinstance(situation, tuple)
        (number, vertex), parts = situation, {situation[0]: ONE}
        if number in mixtures:
            shares = map(self.table.values.__getitem__, mixtures[number].probabilities)
            parts = dict(zip(mixtures[number].targets, shares, strict=True))
        actions = actions_at(self.opponent.base, int(self._their_sight.seen[vertex]))
        for part, share in parts.items():
            if chance := share * self._chance(part, vertex) / self._chance(number, vertex):
                mix = self._mixes[part][[member for member, _ in self.belief(part)].index(vertex)]
                for reply in np.flatnonzero(mix).tolist():
                    yield Option(actions[reply], chance * fmpq(mix[reply], sum(mix)), self._onward(part, vertex, reply))

    def _chance(self, number: int, vertex: int) -> fmpq:
        weights = dict(self.belief(number))
        return fmpq(weights.get(vertex, 0), sum(weights.values()))

    def _onward(self, number: int, vertex: int, reply: int) -> Onward:
        """The next belief and vertex, by what the opponent then hears and sees."""
        transitions, (seen, heard) = self.pomdp.product.transitions, self._their_sight
        onward: Onward = {}
        for action, move in enumerate(self.moves[number]):
            pairs = zip(move.heard, move.targets, strict=True)
            after = {(sound, self.sight.seen[self.belief(target)[0][0]]): target for sound, target in pairs}
            choice = transitions.first_choice[vertex] + self._position(vertex, action, reply)
            for entry in range(transitions.first_entry[choice], transitions.first_entry[choice + 1]):
                if (target := int(transitions.targets[entry])) >= self._settled:
                    belief = after[self.sight.heard.codes[entry], self.sight.seen[target]]
                    onward.setdefault(heard[entry], {})[int(seen[target])] = belief, target
        return onward
