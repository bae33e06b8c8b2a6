"""From the explored states of guarded commands to a game."""

from collections.abc import Sequence

import numpy as np

from opsl_param.model.expressions.scope import Vocabulary
from opsl_param.model.game import Game
from opsl_param.model.names import Names
from opsl_param.model.readers.commands.command import Command
from opsl_param.model.readers.commands.explorer import Exploration
from opsl_param.model.readers.commands.initial import uniform_draw
from opsl_param.model.readers.constants import Settings
from opsl_param.model.views import perfect_view


def game_of(
    explored: Exploration,
    names: Names,
    agents: tuple[str, ...],
    commands: Sequence[Command],
    vocabulary: Vocabulary,
    settings: Settings,
    source: str,
) -> Game:
    """All agents see everything. It has no rewards yet, and only the labels `init` and `deadlock`."""
    valuations, plans, transitions, initial = explored
    used = {name for command in commands for code in command.probabilities for name in code.open_constants}
    used |= settings.ranges.keys()
    return Game(
        agents=agents,
        names=names,
        draw=uniform_draw(initial, source, not settings.has_initial),
        labels={"init": np.arange(len(names)) < initial, "deadlock": plans.where(lambda plan: plan.is_deadlock)},
        menus=plans.map(lambda plan: plan.menu),
        transitions=transitions,
        views=dict.fromkeys(agents, perfect_view(names, agents)),
        vocabulary=vocabulary.with_open(used),
        valuations=valuations,
        open_constants=[constant for constant in settings.parameters.constants if constant.name in used],
        positive=[*settings.parameters.positive],
    )
