"""From a JANI file to a game, whose states are named by number."""

from dataclasses import replace

from opsl_param.model.expressions.compiler import BOOL
from opsl_param.model.expressions.scope import Scope
from opsl_param.model.expressions.syntax import Literal, Name
from opsl_param.model.game import Game
from opsl_param.model.names import NumberNames
from opsl_param.model.packing import Packing
from opsl_param.model.readers.choices import CONTROLLER
from opsl_param.model.readers.commands.explorer import explore
from opsl_param.model.readers.commands.games import game_of
from opsl_param.model.readers.commands.initial import satisfying_states
from opsl_param.model.readers.constants import Settings
from opsl_param.model.readers.jani.declarations import Declarations, joined
from opsl_param.model.readers.jani.edges import Edges
from opsl_param.model.readers.jani.json_tree import read_json
from opsl_param.model.readers.jani.rewards import TransientRewards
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
    explored = explore(packing, edges.commands, edges, initial, parameters)
    names, firings = NumberNames(len(explored.valuations)), explored.plans.map(lambda plan: plan.tags)
    game = game_of(explored, names, agents, edges.commands, vocabulary, settings, file.name)
    transients, place = declarations.transients, model.place
    nothing = TransientRewards(
        None,
        (),
        firings,
        vocabulary,
        parameters.constants,
        transients,
        edges.destinations,
        edges.loners,
        Literal(0),
        place,
        not agents,
    )
    rewards = [
        replace(nothing, name=name, amount=Name(name), place=transient.declaration.place)
        for name, transient in transients.items()
        if transient.type != BOOL
    ]
    labels = dict(game.labels)
    for name in declarations.labels:
        with located(declarations.transients[name].declaration.place):
            labels[name] = game.states_where(Scope(vocabulary).compile(Name(name)).closed())
    return replace(game, rewards=rewards, transients=nothing, labels=dict(sorted(labels.items())))
