"""Finding the part of a large game that a product needs. A pure witness or an early goal often leaves little of it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from opsl_param.model.game import Game
from opsl_param.model.strategies import Fixed
from opsl_param.support.arrays import Column, Flags, Ints, flags_at, for_each_pair, members, sorted_set

Settling = Callable[[Ints], Flags]  # which of these states settle a term, however a path gets there

# The search may spend one unit for each entry of the game's transitions. NumPy's calls make even a thin layer cost this
# many, so on a deep game the search gives up before it takes longer than building everything would.
_LAYER_COST = 2_000


class InPlay(NamedTuple):
    going: Ints  # the states that paths can reach and leave, in order
    final: Ints  # those where they stop


class Playing(NamedTuple):
    """An agent whose strategy is given."""

    strategy: Fixed
    seen: Ints  # by state
    actions: Column[str]  # by choice

    def may_take(self, states: Ints, choices: Ints) -> Flags:
        plays, actions = self.strategy.plays, self.actions

        def is_played(play: int, action: int) -> bool:
            return not plays.values[play] or plays.values[play].get(actions.values[action], 0) != 0

        return for_each_pair(plays.codes[self.seen[states]], actions.codes[choices], is_played).astype(bool)


def states_in_play(game: Game, given: Sequence[Playing], roots: Ints, settling: Settling | None) -> InPlay:
    """Search breadth first. Where that would save too little, all states are taken to be in play."""
    transitions, everything = game.transitions, InPlay(np.arange(game.size), np.arange(0))
    if not given and settling is None:
        return everything
    layer, budget = sorted_set(roots), len(transitions.targets)
    is_reached, is_final = flags_at(layer, game.size), np.zeros(game.size, dtype=bool)
    while len(layer):
        if (budget := budget - _LAYER_COST - len(layer)) < 0:
            return everything
        if settling is not None:
            is_final[layer] = settling(layer)
            layer = layer[~is_final[layer]]
        choices, counts = members(transitions.first_choice, layer)
        sources = layer.repeat(counts)
        for agent in given:
            is_taken = agent.may_take(sources, choices)
            sources, choices = sources[is_taken], choices[is_taken]
        targets = transitions.targets[members(transitions.first_entry, choices)[0]]
        budget -= len(targets)
        layer = sorted_set(targets[~is_reached[targets]])
        is_reached[layer] = True
    return InPlay(np.flatnonzero(is_reached & ~is_final), np.flatnonzero(is_final))
