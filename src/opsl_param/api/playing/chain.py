"""The Markov chain of a game in which every agent has its strategy."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from opsl_param.api.questions.question import read_start, refuse_open_constants, refuse_other_than_game
from opsl_param.model.game import DRAW, Game
from opsl_param.model.readers.document import Node
from opsl_param.model.readers.strategies import fit_strategy
from opsl_param.model.strategies import Fixed, Given, Play
from opsl_param.numeric.chains.linear_systems import matrix_of
from opsl_param.product.profiles import InducedGame, induced_game
from opsl_param.support.arrays import Flags, Floats, flags_at, ints
from opsl_param.support.errors import InputError, OpslWarning, quoted, unknown_name
from opsl_param.support.files import tidy
from opsl_param.support.numbers.algebraic import approximate

HORIZON = 1000  # steps; a run that never ends would visit some states infinitely often


class Chain(NamedTuple):
    game: Game
    induced: InducedGame  # each state has one move, but an end may have none

    @staticmethod
    def of(game: Game, strategies: Mapping[str, Given], state: int, ends: Flags | None = None) -> Chain:
        """The strategies go by agent. One that has none plays uniformly. States behind the `ends` may be missing."""
        rational = {
            agent: strategy.mapped(_nearly) if strategy.is_irrational else strategy
            for agent, strategy in strategies.items()
        }
        profile = tuple(rational.get(agent) or Fixed.of(game.spaces[agent], {}) for agent in game.agents)
        return Chain(game, induced_game(game, profile, ints([state]), None if ends is None else ends.take))

    def visits(self, ends: Flags) -> Floats:
        """The expected visits to each state of the chain in HORIZON steps. A run stops where the game `ends`."""
        transitions, states = self.induced.transitions, self.induced.states
        going = ~np.append(ends, False)[states][transitions.digraph.sources]
        onward = matrix_of(
            transitions.digraph.sources[going],
            transitions.targets[going],
            transitions.floats[going],
            (transitions.size, transitions.size),
        ).T
        now, total = flags_at(self.induced.starts, transitions.size).astype(np.float64), np.zeros(transitions.size)
        for _ in range(HORIZON):
            total += now
            if (now := onward @ now).sum() < 1e-9:
                break
        return np.where(states == DRAW, 0, total)


def _nearly(play: Play) -> Play:
    return {action: approximate(probability) for action, probability in play.items()}


def read_chain(game: Game, entries: Mapping[str, Node], binding: Mapping[str, str] | None, state: str | None) -> Chain:
    refuse_other_than_game(game)
    refuse_open_constants(game)
    chosen = _guess_binding(game, entries) if binding is None else {tidy(a): tidy(v) for a, v in binding.items()}
    for agent, variable in chosen.items():
        if agent not in game.agents:
            raise InputError(unknown_name("agent", agent, game.agents))
        if variable not in entries:
            raise InputError(unknown_name("strategy", variable, entries))
    given = {agent: fit_strategy(name, entries[name], game.spaces[agent], game) for agent, name in chosen.items()}
    choosers = [agent for agent in game.agents if game.has_choice(agent)]
    if entries and len(choosers) > 1 and binding is None and chosen != {agent: agent for agent in choosers}:
        roles = (f"{quoted(agent)} plays {chosen.get(agent, 'uniformly')}" for agent in choosers)
        warnings.warn(f"{', '.join(roles)}; --bind changes that", OpslWarning, stacklevel=3)
    game, start = read_start(game, state)
    return Chain.of(game, given, start)


def _guess_binding(game: Game, entries: Mapping[str, Node]) -> dict[str, str]:
    """A strategy that is named after an agent is that agent's. Each other goes to the first free agent that it fits."""
    chosen = {agent: agent for agent in game.agents if agent in entries}
    for variable in (name for name in entries if name not in game.agents):
        free = [agent for agent in game.agents if game.has_choice(agent) and agent not in chosen]
        if not free:
            raise InputError(f"no agent is left for the strategy {quoted(variable)}; say who plays what with --bind")
        chosen[next((agent for agent in free if fits_agent(game, agent, entries[variable])), free[0])] = variable
    return chosen


def fits_agent(game: Game, agent: str, entry: Node) -> bool:
    """Whether the agent can play the written strategy, and knows one of the observations that it names."""
    observations = game.spaces[agent].observations
    named = [name for name in entry.value if name != "_"] if isinstance(entry.value, dict) else []
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        fit_strategy("", entry, game.spaces[agent], game)
        return not named or any(number is not None for number in observations.find(named))
    return False
