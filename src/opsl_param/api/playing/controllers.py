"""`controller`: a strategy that runs in the user's own code."""

import random
from typing import Any

from flint import fmpq

from opsl_param.api.playing.chain import fits_agent
from opsl_param.api.questions.numbers import Exact, public_number
from opsl_param.api.questions.question import refuse_other_than_game
from opsl_param.model.game import Game
from opsl_param.model.originals import action_name, letter_name
from opsl_param.model.readers.document import Node
from opsl_param.model.readers.strategies import GivenStrategies, fit_strategy, read_strategies
from opsl_param.model.set_names import with_sorted_sets
from opsl_param.model.strategies import Given, Machine, parts_of
from opsl_param.model.views import SeesLetters
from opsl_param.support.errors import InputError, listing, quoted, unknown_name


class Controller:
    """A strategy that runs step by step.

    In each step it is told what its agent observes now, and what the agent `heard` of the last joint action. That is a
    name, or a tuple of every agent's action; and it may be left out if the strategy does not listen.
    """

    def __init__(self, game: Game, agent: str, strategy: Given, seed: int | None) -> None:
        self._strategy, self._agent, self._originals = strategy, agent, game.originals
        self._position, self._view = game.agents.index(agent), game.views[agent].actions
        self._joint_actions = set(game.joint_actions.values)
        self._letters = {with_sorted_sets(letter): letter for letter in map(self._view.letter, self._joint_actions)}
        self.reset(seed)

    def reset(self, seed: int | None = None) -> None:
        """Begin a new run. The same seed gives the same actions for the same inputs."""
        self._random, self._node, self._has_acted = random.Random(seed), 0, False

    def distribution(self, observation: Any, heard: Any = None) -> dict[Any, Exact]:
        """The chance of each action that `act` might give now. The controller stays as it is."""
        chances: dict[Any, Any] = {}
        for action, _, chance in self._options(observation, heard):
            chances[action] = chances[action] + chance if action in chances else chance
        return {action: public_number(chance) for action, chance in chances.items()}

    def act(self, observation: Any, heard: Any = None) -> Any:
        """Draw an action, and move on."""
        options = self._options(observation, heard)
        [(action, self._node, _)] = self._random.choices(options, [float(chance) for _, _, chance in options])
        self._has_acted = True
        return action

    def _options(self, observation: Any, heard: Any) -> list[tuple[Any, int, Any]]:
        """Each action that may be played, with the next node and the chance of the two."""
        strategy, self._originals = self._strategy, self._originals.opened()
        name = self._originals.observation_name(self._agent, observation)
        [seen] = strategy.space.observations.find([name])
        if seen is None:
            raise InputError(unknown_name(f"observation of {quoted(self._agent)}", name, strategy.space.observations))
        names = strategy.space.actions[seen]
        values = dict(zip(names, self._originals.actions.get((self._position, names), names), strict=True))
        if not isinstance(strategy, Machine):
            play = strategy.plays[seen] or dict.fromkeys(names, fmpq(1, len(names)))
            return [(values[action], 0, chance) for action, chance in play.items()]
        steps = strategy.play(self._node_after(strategy, heard), seen)
        return [(values[parts_of(step)[0]], parts_of(step)[1], chance) for step, chance in steps.items()]

    def _node_after(self, machine: Machine, heard: Any) -> int:
        hears = machine.hears[self._node] if self._has_acted else {}
        if not hears:
            return self._node
        letter = self._letters.get(with_sorted_sets(letter_name(heard)), letter_name(heard))
        is_own_value = isinstance(self._view, SeesLetters) and letter in self._letters.values()
        if (
            isinstance(heard, tuple)
            and not is_own_value
            and (joint := tuple(map(action_name, heard))) in self._joint_actions
        ):
            letter = self._view.letter(joint)
        if heard is None and letter not in self._letters.values():
            raise InputError(
                "this strategy listens to the others, so it must be told what was `heard` of the last step"
            )
        if letter not in self._letters.values():
            raise InputError(unknown_name("sight of the joint action", letter, sorted(self._letters.values())))
        return hears.get(letter, self._node)

    def __repr__(self) -> str:
        return f"<Controller for {quoted(self._agent)}>"


def controller(
    game: Game,
    strategies: GivenStrategies,
    name: str | None = None,
    *,
    agent: str | None = None,
    seed: int | None = None,
) -> Controller:
    """Make a controller for one of an answer's strategies, or of a file's.

    Its `name` may be left out if there is only one, and its `agent` if only one fits. For a game from `build`, it takes
    and gives the values of the callbacks.
    """
    refuse_other_than_game(game)
    listed = read_strategies(strategies)
    if name is None and len(listed) != 1:
        raise InputError(f"name one of the strategies: {listing(listed)}")
    if (name := next(iter(listed)) if name is None else name) not in listed:
        raise InputError(unknown_name("strategy", name, listed))
    if agent is not None and agent not in game.agents:
        raise InputError(unknown_name("agent", agent, game.agents))
    agent = agent or _only_agent(game, name, listed[name])
    strategy = fit_strategy(name, listed[name], game.spaces[agent], game)
    if strategy.is_symbolic:
        raise InputError(f"strategy {quoted(name)} depends on open constants; give them values when loading the game")
    return Controller(game, agent, strategy, seed)


def _only_agent(game: Game, name: str, written: Node) -> str:
    choosers = [name] if name in game.agents else list(filter(game.has_choice, game.agents))
    fitting = choosers if len(choosers) == 1 else [agent for agent in choosers if fits_agent(game, agent, written)]
    if len(fitting) != 1:
        agents = listing(fitting) if fitting else "none"
        raise InputError(f"say which agent plays {quoted(name)}, with agent=; it fits {agents}")
    return fitting[0]
