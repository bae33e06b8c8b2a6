"""A game under a profile of strategies: given ones are multiplied in, and open ones are left as moves.
What the agents remember becomes part of the state."""

from collections.abc import Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.game import DRAW, Game
from opsl_param.model.strategies import Fixed, Machine, Strategy, Variable, parts_of
from opsl_param.product.in_play import Playing, Settling, states_in_play
from opsl_param.support.arrays import (
    Column,
    Ints,
    Numbering,
    distinct_rows,
    for_each_pair,
    ints,
    members,
    offsets,
    owners,
)
from opsl_param.support.errors import GaveUp, InternalError
from opsl_param.support.limits import STATES
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.support.numbers.table import NOTHING, UNITY
from opsl_param.support.transitions import Transitions

Profile = tuple[Strategy | None, ...]  # by agent; None for one that never has a choice

NO_CHOICE = -1  # in place of an observation
_STAY = -1  # in place of a machine's next node
_LEFT_OUT = -1  # in place of a state's number


class InducedGame(NamedTuple):
    """A move has an action for each slot, that is, for each agent whose strategy is open. A state's moves are in
    the order of `itertools.product`. The draw of the first state is one more state, at the end."""

    transitions: Transitions  # a target may occur more than once in a move
    origins: Ints  # each entry's number in the game
    slots: tuple[Variable, ...]
    agents: tuple[str, ...]  # by slot
    observations: Ints  # by slot, then by state
    states: Ints  # each state's number in the game
    starts: Ints
    shares: Transitions  # each move as a distribution over the game's choices
    memories: Mapping[str, Ints]  # for each agent that remembers, its node in each state but the draw

    def expected(self, rewards: Column[Any]) -> Ints:
        """Each move's expected reward, as a number in the table. The rewards are by choice of the game, and the draw
        earns nothing."""
        table = self.transitions.table
        earned = np.append(rewards.numbers(table.number), NOTHING)[self.shares.targets]
        return table.sums(table.products(earned, self.shares.probabilities), self.shares.entry_choice)


class _Plays(NamedTuple):
    """The ways in which some states can go on: a row for each choice of the game and each next memory."""

    sources: Ints  # positions among those states
    choices: Ints
    moves: Ints  # positions among the source's moves
    weights: Ints
    memories: Ints  # by remembering agent, then by row

    def take(self, rows: Ints) -> "_Plays":
        return _Plays(*(column.take(rows, axis=-1) for column in self))


class _Layer(NamedTuple):
    plays: _Plays  # in the order of sources and moves
    counts: Ints  # of each state's moves
    observations: Ints  # by slot, then by state


class _Explored(NamedTuple):
    """The reachable pairs of a state and the agents' memories. All but `pairs` go by the numbers of those."""

    pairs: Ints  # a row of states, and then one for each remembering agent
    layer: _Layer
    entries: Ints  # the game's, for one play after another
    targets: Ints  # by entry
    starts: Ints
    drawn: Ints  # where the draw of the first state may lead


def induced_game(game: Game, profile: Profile, starts: Ints, settling: Settling | None = None) -> InducedGame:
    """The game under the profile. It may lack the states that no path from the starts reaches. `settling` tells the
    states behind which the caller needs nothing, and those may have no moves."""
    players, transitions = _Players(game, profile), game.transitions
    explored = _with_memory(players, starts) if players.remembering else _without_memory(players, starts, settling)
    (states, *memories), layer, entries, targets, starts, drawn = explored
    lengths = np.diff(transitions.first_entry)[layer.plays.choices]
    plays, table, first_move = layer.plays, players.table, offsets(np.append(layer.counts, 1))
    moves = first_move[plays.sources] + plays.moves
    first_entry = offsets(np.append(np.bincount(moves, lengths).astype(np.int64), len(drawn)))
    probabilities = table.products(transitions.probabilities[entries], plays.weights.repeat(lengths))
    probabilities = np.append(probabilities, ints(table.number(probability) for _, probability in game.draw))
    first_share = offsets(np.append(np.bincount(moves), 1))
    choices, weights = np.append(plays.choices, transitions.choices), np.append(plays.weights, UNITY)
    return InducedGame(
        Transitions(first_move, first_entry, np.append(targets, drawn), probabilities, table),
        np.append(entries, len(transitions.targets) + np.arange(len(drawn))),
        tuple(variable for _, variable in players.open),
        tuple(agent for agent, _ in players.open),
        np.pad(layer.observations, ((0, 0), (0, 1)), constant_values=NO_CHOICE),
        np.append(states, DRAW),
        starts,
        Transitions(first_move, first_share, choices, weights, table),
        dict(zip(players.remembering, memories, strict=True)),
    )


def _without_memory(players: "_Players", starts: Ints, settling: Settling | None) -> _Explored:
    game, drawn = players.game, players.game.first_states(DRAW)
    going, final = states_in_play(game, players.given, np.append(drawn, starts[starts != DRAW]), settling)
    plays, counts, observations = players.layer(going, np.zeros((0, len(going)), dtype=np.int64))
    observations = np.pad(observations, ((0, 0), (0, len(final))), constant_values=NO_CHOICE)
    layer = _Layer(plays, np.append(counts, np.zeros_like(final)), observations)
    states, numbers = np.append(going, final), np.full(game.size + 1, _LEFT_OUT)
    numbers[np.append(states, DRAW)] = np.arange(len(states) + 1)
    entries, _ = members(game.transitions.first_entry, plays.choices)
    targets, starts, drawn = numbers[game.transitions.targets[entries]], numbers[starts], numbers[drawn]
    if any(_LEFT_OUT in needed for needed in (targets, starts, drawn)):
        raise InternalError("a state that is in play was left out")
    return _Explored(states[None], layer, entries, targets, starts, drawn)


def _with_memory(players: "_Players", starts: Ints) -> _Explored:
    game, depth, numbers = players.game, len(players.remembering), Numbering()

    def numbered(states: Ints, memories: Ints | None = None) -> Ints:
        columns = np.vstack([states, np.zeros((depth, len(states)), dtype=np.int64) if memories is None else memories])
        firsts, codes = distinct_rows(columns, len(states))
        return numbers.numbers(zip(*columns[:, firsts].tolist(), strict=True))[codes]

    drawn, roots = numbered(game.first_states(DRAW)), numbered(np.where(starts == DRAW, game.draw[0][0], starts))
    layers, taken, targets, done = [], [], [], 0
    while done < len(numbers):
        if len(numbers) > STATES.value:
            raise GaveUp(f"with the strategies' memory the game has over {STATES.value:,} states ({STATES.variable})")
        columns = np.array(numbers.keys_in_order[done:], dtype=np.int64).T
        layer = players.layer(columns[0], columns[1:])
        layers.append(layer._replace(plays=layer.plays._replace(sources=layer.plays.sources + done)))
        done = len(numbers)
        entries, lengths = members(game.transitions.first_entry, layer.plays.choices)
        taken.append(entries)
        targets.append(numbered(game.transitions.targets[entries], layer.plays.memories.repeat(lengths, axis=1)))
    plays, counts, observations = zip(*layers, strict=True)
    whole = _Layer(_Plays(*map(np.hstack, zip(*plays, strict=True))), np.hstack(counts), np.hstack(observations))
    pairs = np.array(numbers.keys_in_order, dtype=np.int64).T
    return _Explored(pairs, whole, np.hstack(taken), np.hstack(targets), np.where(starts == DRAW, done, roots), drawn)


class _Players:
    def __init__(self, game: Game, profile: Profile) -> None:
        self.game, self.table = game, game.transitions.table.copy()
        pairs = zip(game.agents, profile, strict=True)
        self._playing = [(agent, strategy) for agent, strategy in pairs if strategy and game.has_choice(agent)]
        self.open = [(agent, strategy) for agent, strategy in self._playing if isinstance(strategy, Variable)]
        self.remembering = [agent for agent, strategy in self._playing if _remembers(strategy)]
        self._actions = {
            agent: game.joint_actions.map(itemgetter(game.agents.index(agent))) for agent, _ in self._playing
        }
        self.given = [
            Playing(strategy, strategy.space.seen[agent], self._actions[agent])
            for agent, strategy in self._playing
            if isinstance(strategy, Fixed)
        ]
        machines = [agent for agent, strategy in self._playing if isinstance(strategy, Machine) and any(strategy.hears)]
        self._heard = {agent: game.joint_actions.map(game.views[agent].actions.letter) for agent in machines}

    def layer(self, states: Ints, memories: Ints) -> _Layer:
        choices, sizes = members(self.game.transitions.first_choice, states)
        plays = _Plays(
            owners(sizes), choices, np.zeros_like(choices), np.full(len(choices), UNITY), memories.repeat(sizes, axis=1)
        )
        counts, observations, position = np.ones_like(states), [], 0
        for agent, strategy in self._playing:
            seen = strategy.space.seen[agent][states]
            if isinstance(strategy, Variable):
                plays, options = self._with_open(plays, agent, strategy, seen, position)
                if strategy.nodes > 1:
                    seen = memories[position] * len(strategy.base.observations) + seen
                counts *= options
                observations.append(np.where(options > 1, seen, NO_CHOICE))
            elif isinstance(strategy, Fixed):
                plays = self._with_fixed(plays, agent, strategy, seen)
            else:
                plays = self._with_machine(plays, agent, strategy, seen, position)
            position += _remembers(strategy)
        if observations and (np.diff(moves := offsets(counts)[plays.sources] + plays.moves) < 0).any():
            plays = plays.take(np.argsort(moves, kind="stable"))
        return _Layer(plays, counts, np.array(observations, dtype=np.int64).reshape(len(observations), len(states)))

    def _with_open(
        self, plays: _Plays, agent: str, variable: Variable, seen: Ints, position: int
    ) -> tuple[_Plays, Ints]:
        """The plays with an open agent's options, and each state's number of those.
        Look-alike states may list their actions in different orders."""
        offered, actions, nodes = variable.base.actions, self._actions[agent], max(variable.nodes, 1)
        menus = offered.codes[seen]
        sizes = ints(map(len, offered.values))[menus]
        places = for_each_pair(
            menus[plays.sources], actions.codes[plays.choices], lambda m, a: offered.values[m].index(actions.values[a])
        )
        plays = plays._replace(moves=plays.moves * sizes[plays.sources] + places)
        if nodes > 1:
            plays = plays.take(np.arange(len(places)).repeat(nodes))
            plays.memories[position] = np.tile(np.arange(nodes), len(places))
            plays = plays._replace(moves=plays.moves * nodes + plays.memories[position])
        return plays, sizes * nodes

    def _with_fixed(self, plays: _Plays, agent: str, fixed: Fixed, seen: Ints) -> _Plays:
        actions, table, offered = self._actions[agent], self.table, fixed.space.actions
        chosen = Column(fixed.plays.codes[seen], fixed.plays.values)
        sizes = ints(map(len, offered.values))[offered.codes[seen]]
        given = for_each_pair(
            chosen.codes[plays.sources],
            actions.codes[plays.choices],
            lambda play, action: table.number(chosen.values[play].get(actions.values[action], ZERO)),
        )
        uniform = for_each_pair(np.ones_like(sizes), sizes, lambda one, size: table.number(fmpq(one, size)))
        chances = np.where(chosen.where(bool)[plays.sources], given, uniform[plays.sources])
        plays = plays._replace(weights=table.products(plays.weights, chances))
        return plays.take(np.flatnonzero(chances != NOTHING))

    def _with_machine(self, plays: _Plays, agent: str, machine: Machine, seen: Ints, position: int) -> _Plays:
        actions = self._actions[agent]
        chosen = machine.plays_at(plays.memories[position], seen[plays.sources])
        offered = machine.space.actions
        sizes = ints(map(len, offered.values))[offered.codes[seen[plays.sources]]]
        columns = np.vstack([chosen.codes, actions.codes[plays.choices], sizes])
        firsts, codes = distinct_rows(columns, len(plays.choices))
        outcomes: list[Sequence[tuple[int, int]]] = []  # next nodes, and the numbers of their probabilities
        for play, action, size in columns[:, firsts].T.tolist():
            steps = [(*parts_of(step), chance) for step, chance in chosen.values[play].items()]
            steps = steps or [(actions.values[action], _STAY, fmpq(1, size))]
            outcomes.append([(node, self.table.number(p)) for name, node, p in steps if name == actions.values[action]])
        picks, counts = members(offsets(ints(map(len, outcomes))), codes)
        nodes, chances = np.array([pair for listed in outcomes for pair in listed], dtype=np.int64)[picks].T
        plays = plays.take(owners(counts))
        nodes = np.where(nodes == _STAY, plays.memories[position], nodes)
        if (heard := self._heard.get(agent)) is not None:
            nodes = for_each_pair(
                nodes, heard.codes[plays.choices], lambda n, h: machine.hears[n].get(heard.values[h], n)
            )
        plays.memories[position] = nodes
        return plays._replace(weights=self.table.products(plays.weights, chances))


def _remembers(strategy: Strategy) -> bool:
    return isinstance(strategy, Machine) or (isinstance(strategy, Variable) and strategy.nodes > 1)
