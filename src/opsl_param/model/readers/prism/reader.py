"""From a PRISM file to a game: explore the reachable states, then label them and say who sees what."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

from opsl_param.model.expressions.compiler import BOOL
from opsl_param.model.expressions.scope import Vocabulary
from opsl_param.model.game import Game
from opsl_param.model.packing import Packing
from opsl_param.model.readers.choices import CONTROLLER
from opsl_param.model.readers.commands.command import Command
from opsl_param.model.readers.commands.explorer import explore, in_state
from opsl_param.model.readers.commands.games import game_of
from opsl_param.model.readers.commands.rewards import GuardedRewards, RewardItem
from opsl_param.model.readers.constants import Settings
from opsl_param.model.readers.observations import observed_values
from opsl_param.model.readers.prism.commands import compile_commands
from opsl_param.model.readers.prism.concurrent import Concurrency
from opsl_param.model.readers.prism.interleaved import UNLABELLED, Interleaving
from opsl_param.model.readers.prism.program import Definition, Program, RewardDeclaration
from opsl_param.model.readers.prism.system import System
from opsl_param.model.views import SeesAgents, View
from opsl_param.support.errors import InputError, located, unknown_name
from opsl_param.support.files import Text


def read_prism(file: Text, settings: Settings) -> Game:
    program = Program(file)
    system = System(program, settings)
    commands = compile_commands(system)
    composition = Concurrency(system, commands) if program.type == "csg" else Interleaving(system, commands)
    for definition in [*program.labels, *program.observables]:
        system.compile(definition)  # so that their faults show before a long exploration
    packing = Packing(system.variables, [name for name, owner in system.owners.items() if owner is None])
    explored = explore(packing, commands, composition, system.initial_states(packing), settings.parameters)
    game = game_of(explored, explored.valuations, composition.agents, commands, system.vocabulary, settings, file.name)
    firings = explored.plans.map(lambda plan: plan.tags)
    rewards = [
        GuardedRewards(name, items, firings, system.vocabulary, settings.parameters.constants)
        for name, items in _reward_items(program, commands)
    ]
    game = replace(game, rewards=rewards, vocabulary=_with_named_observables(game.vocabulary, program))
    return _with_labels_and_observables(game, system)


def _with_labels_and_observables(game: Game, system: System) -> Game:
    def explain(definition: Definition, error: InputError, state: int) -> InputError:
        return in_state(error.at(definition.place), game.names[state])

    program, labels, views = system.program, dict(game.labels), dict(game.views)
    observed = {o.name: game.evaluate(system.compile(o), explain=partial(explain, o)) for o in program.observables}
    if program.type == "pomdp":
        views[CONTROLLER] = View.of(observed_values(list(observed.items()), game.size), SeesAgents((0,)))
    for label in [o for o in program.observables if system.compile(o).type == BOOL] + program.labels:
        with located(label.place):
            labels[label.name] = game.states_where(system.compile(label), partial(explain, label))
    return replace(game, labels=labels, views=views)


def _reward_items(
    program: Program, commands: Sequence[Command]
) -> Iterator[tuple[str | None, list[RewardItem | InputError]]]:
    known = {action for command in commands for action in command.actions}

    def item(declared: RewardDeclaration | InputError) -> RewardItem | InputError:
        if isinstance(declared, InputError):
            return declared
        actions, guard, value, place = declared
        for action in actions or ():
            if action not in known:
                return InputError(unknown_name("action", action, known), place)
        if program.type != "csg" and actions is not None:
            if len(actions) > 1:
                return InputError("a list of actions is only allowed in a csg", place)
            actions = actions or (UNLABELLED,)
        return RewardItem(None if actions is None else frozenset(actions), guard, value, place)

    return ((name, list(map(item, declared))) for name, declared in program.rewards)


def _with_named_observables(vocabulary: Vocabulary, program: Program) -> Vocabulary:
    """They join the formulas, unless their names are taken."""
    variables, constants, formulas = vocabulary
    taken = {*variables, *constants, *formulas}
    observables = {o.name: o.expression for o in program.observables if o.expression and o.name not in taken}
    return Vocabulary(variables, constants, formulas | observables)
