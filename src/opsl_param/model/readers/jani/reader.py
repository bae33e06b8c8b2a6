"""From a JANI file to a game, whose states are named by number."""

from dataclasses import replace

import numpy as np

from opsl_param.model.expressions.compiler import BOOL
from opsl_param.model.expressions.scope import Scope
from opsl_param.model.expressions.syntax import Name
from opsl_param.model.game import Game
from opsl_param.model.names import NumberNames
from opsl_param.model.packing import Packing
from opsl_param.model.readers.choices import CONTROLLER
from opsl_param.model.readers.commands.explorer import explore
from opsl_param.model.readers.commands.initial import satisfying_states, uniform_draw
from opsl_param.model.readers.constants import Settings
from opsl_param.model.readers.jani.declarations import Declarations, joined
from opsl_param.model.readers.jani.edges import Edges
from opsl_param.model.readers.jani.json_tree import read_json
from opsl_param.model.readers.jani.rewards import TransientRewards
from opsl_param.model.views import perfect_view
from opsl_param.support.errors import InputError, located, quoted
from opsl_param.support.files import Text

_KEYS = """jani-version name metadata type features actions constants variables restrict-initial properties
automata system functions""".split()


def read_jani(file: Text, settings: Settings) -> Game:
    model = read_json(file)
    if (kind := model.text("type")) not in ("dtmc", "mdp"):
        raise InputError(f"the JANI type {quoted(kind)} is not supported; dtmc and mdp are")
    agents = (CONTROLLER,) if kind == "mdp" else ()
    declarations = Declarations(model.only(*_KEYS), settings)
    edges, vocabulary = Edges(model, declarations, len(agents)), declarations.vocabulary
    packing, parameters = Packing(declarations.variables), settings.parameters
    initial = satisfying_states(joined("&", declarations.initially), packing.ranges, vocabulary, packing)
    states, plans, transitions = explore(packing, edges.commands, edges, initial, parameters)

    used = {name for command in edges.commands for code in command.probabilities for name in code.open_constants}
    used |= settings.ranges.keys()
    names, firings = NumberNames(len(states)), plans.map(lambda plan: plan.tags)
    game = Game(
        agents=agents,
        names=names,
        draw=uniform_draw(len(initial), file.name, not settings.has_initial),
        labels={},
        menus=plans.map(lambda plan: plan.menu),
        transitions=transitions,
        views=dict.fromkeys(agents, perfect_view(names, agents)),
        vocabulary=vocabulary.with_open(used),
        valuations=states,
        open_constants=[constant for constant in parameters.constants if constant.name in used],
        positive=[*parameters.positive],
        rewards=[
            TransientRewards(name, (), firings, vocabulary, parameters.constants, transient, edges.destinations)
            for name, transient in declarations.transients.items()
            if transient.type != BOOL
        ],
    )
    labels = {"init": np.arange(len(states)) < len(initial), "deadlock": firings.where(lambda tags: tags == (None,))}
    for name in declarations.labels:
        with located(declarations.transients[name].declaration.place):
            labels[name] = game.states_where(Scope(vocabulary).compile(Name(name)).closed())
    return replace(game, labels=dict(sorted(labels.items())))
