"""A game in which each of some coalitions acts as one agent."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import prod

import numpy as np

from opsl_param.model.game import Game, Menu
from opsl_param.model.rewards import Rearranged
from opsl_param.model.views import perfect_view
from opsl_param.support.arrays import ints, offsets, ranges


def sees_everything(game: Game) -> bool:
    return all(len(game.views[agent].names) == game.size for agent in game.agents)


def act_at_once(game: Game, agents: Sequence[str]) -> bool:
    """Whether two of them have a choice in one state."""
    return any(sum(len(menu[game.agents.index(a)]) > 1 for a in agents) > 1 for menu in game.menus.values)


def merged(game: Game, coalitions: Mapping[str, Sequence[str]]) -> Game:
    """The game whose agents are the coalitions. Each agent must be in exactly one, and all must see everything."""
    groups = [[game.agents.index(agent) for agent in agents] for agents in coalitions.values()]
    order = [position for group in groups for position in group]

    def joint(menu: Menu) -> Menu:
        return tuple(tuple(f"a{i}" for i in range(prod(len(menu[agent]) for agent in group))) for group in groups)

    shapes = [list(map(len, menu)) for menu in game.menus.values]
    reordered = np.concatenate([np.arange(prod(shape)).reshape(shape).transpose(order).ravel() for shape in shapes])
    sizes, transitions = ints(map(prod, shapes)), game.transitions
    within = reordered[ranges(offsets(sizes)[game.menus.codes], sizes[game.menus.codes])]
    choices = transitions.first_choice[transitions.owner] + within
    return replace(
        game,
        agents=tuple(coalitions),
        menus=game.menus.map(joint),
        transitions=transitions.with_choices(choices, np.diff(transitions.first_choice)),
        views=dict.fromkeys(coalitions, perfect_view(game.names, list(coalitions))),
        rewards=[
            Rearranged(source.name, game, i, np.arange(game.size), choices)
            for i, source in enumerate(game.rewards, start=1)
        ],
    )
