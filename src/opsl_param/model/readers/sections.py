"""The `initial`, `positive` and `rewards` sections, which a game of our own and a wrapper may both have."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.model.game import Game, Menu
from opsl_param.model.readers.document import Node, section_entries
from opsl_param.model.readers.observations import Repertoire, repertoire_of, winning_rows
from opsl_param.model.readers.probabilities import ProbabilityReader
from opsl_param.model.rewards import ListedRewards, Rewards, as_reward
from opsl_param.model.rows import Parameters
from opsl_param.model.views import ANY
from opsl_param.support.arrays import Column, Ints
from opsl_param.support.errors import located, quoted
from opsl_param.support.numbers.polynomials import RationalFunction
from opsl_param.support.numbers.table import NOTHING, ValueTable


def with_draw_and_rewards(
    game: Game, fields: Mapping[str, Node], parameters: Parameters, repertoire: Repertoire | None = None
) -> Game:
    reader = ProbabilityReader(game.vocabulary)
    for node in fields["positive"].items() if "positive" in fields else ():
        if isinstance(number := _number(reader, node), RationalFunction):
            parameters.positive[number] = None
        elif not isinstance(number, fmpq) or number < 0:
            raise node.error(f"{quoted(node.text('a number'))} is negative or irrational for these constants")
    if initial := fields.get("initial"):
        if isinstance(initial.value, dict):
            entries = [(_state(game, name, node), _number(reader, node)) for name, node in initial.value.items()]
        else:
            entries = [(_state(game, initial.text("a state, or states with probabilities"), initial), 1)]
        with located(initial.place):
            draw = parameters.draw(entries, initial.place)
        game = replace(game, draw=tuple(draw.items()))
    rewards = list(game.rewards)
    for name, node in section_entries(fields, "rewards", "an entry for each structure").items():
        if any(source.name == name for source in rewards):
            raise node.error(f"the model already has a reward structure {quoted(name)}")
        structure = _Structure(game, reader, repertoire or repertoire_of(game.agents, game.menus.values))
        rewards.append(ListedRewards(name, structure.read(name, node)))
    return replace(game, rewards=rewards, positive=[*parameters.positive])


def _state(game: Game, name: str, node: Node) -> int:
    with located(node.place):
        return game.state_number(name)


def _number(reader: ProbabilityReader, node: Node) -> Any:
    with located(node.place):
        return reader.number(node.text("a number"))


class _Structure:
    """It reads one reward structure. `_` stands for the states that are not listed, and what is left out is 0."""

    def __init__(self, game: Game, reader: ProbabilityReader, repertoire: Repertoire) -> None:
        self._game, self._reader, self._repertoire, self._table = game, reader, repertoire, ValueTable()

    def read(self, name: str, node: Node) -> Rewards:
        game, parts = self._game, node.fields(("states", "transitions"), (), f"the reward structure {quoted(name)}")
        by_state, by_choice = np.full(game.size, NOTHING), np.full(game.transitions.choices, NOTHING)
        for states, entry in self._entries(parts.get("states")):
            by_state[states] = self._reward(entry)
        firsts = game.transitions.first_choice
        for states, entry in self._entries(parts.get("transitions")):
            rewards = cache(lambda menu, state, entry=entry: self._row(state, entry, menu))
            samples: dict[Menu, int] = {}
            for state in states.tolist():
                menu = game.menus[state]
                by_choice[firsts[state] : firsts[state + 1]] = rewards(menu, samples.setdefault(menu, state))
        return Rewards(Column(by_state, self._table.values), Column(by_choice, self._table.values))

    def _entries(self, section: Node | None) -> list[tuple[Ints, Node]]:
        entries = section.entries("an entry for each state") if section else {}
        others = [(np.arange(self._game.size), entries[ANY])] if ANY in entries else []
        return others + [(np.array([_state(self._game, n, node)]), node) for n, node in entries.items() if n != ANY]

    def _reward(self, node: Node) -> int:
        with located(node.place):
            return self._table.number(as_reward(_number(self._reader, node)))

    def _row(self, state: int, node: Node, menu: Menu) -> list[int]:
        written = node.value if isinstance(node.value, dict) else {ANY: node}
        numbers = [self._reward(entry) for entry in written.values()]
        winners = winning_rows(self._game.names[state], written, menu, self._repertoire)
        return [NOTHING if winner is None else numbers[winner] for winner in winners]
