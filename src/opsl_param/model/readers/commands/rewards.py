"""Rewards that are given by guarded items over the variables."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.expressions.compiler import BOOL, DOUBLE, INT
from opsl_param.model.expressions.scope import Scope, Vocabulary
from opsl_param.model.expressions.syntax import Expression
from opsl_param.model.game import Game
from opsl_param.model.readers.commands.explorer import in_state
from opsl_param.model.rewards import Rewards, as_reward
from opsl_param.model.rows import OpenConstant
from opsl_param.support.arrays import Column, Ints, ints, members, offsets, owners
from opsl_param.support.errors import InputError, Place, located
from opsl_param.support.numbers.polynomials import RationalFunction
from opsl_param.support.numbers.table import NOTHING, ValueTable

Tags = frozenset[Hashable]
Firings = Column[tuple[Tags | None, ...]]  # by state: what marks each of its firings; None for a deadlock's loop


class RewardItem(NamedTuple):
    tags: Tags | None  # a firing earns it if it has all of these; None for a reward of the state
    guard: Expression
    value: Expression
    place: Place


@dataclass(frozen=True)
class GuardedRewards:
    """All the items that match add up."""

    name: str | None
    items: Sequence[RewardItem | InputError]  # a fault that was found in reading waits here
    firings: Firings
    vocabulary: Vocabulary
    constants: Sequence[OpenConstant]

    def substituted(self, fixed: Callable[[Any], Any]) -> GuardedRewards:
        constants = {
            name: constant._replace(value=fixed(constant.value)) for name, constant in self.vocabulary.constants.items()
        }
        return replace(self, vocabulary=self.vocabulary._replace(constants=constants))

    def evaluate(self, game: Game) -> Rewards:
        table, scope = ValueTable(), Scope(self.vocabulary)
        first_firing = offsets(self.firings.numbers(len))
        by_state, by_firing = np.full(game.size, NOTHING), np.full(first_firing[-1], NOTHING)
        for item in self.items:
            if isinstance(item, InputError):
                raise item
            with located(item.place):
                explain = partial(_in_state, game)
                guard = scope.compile(item.guard).closed().expect(BOOL)
                states = np.flatnonzero(game.states_where(guard, explain))
                totals, earners = by_state, states
                if item.tags is not None:
                    totals, (earners, states) = by_firing, self._matching(item.tags, states, first_firing)
                values = game.evaluate(scope.compile(item.value).expect(INT, DOUBLE), states, explain)
                totals[earners] = table.added(totals[earners], values.numbers(lambda v: table.number(as_reward(v))))
        if not game.agents:  # a state's firings are drawn uniformly
            shares = self.firings.numbers(lambda plan: table.number(fmpq(1, len(plan))))
            by_firing = table.products(table.sums(by_firing, owners(np.diff(first_firing))), shares)
        used = {name for value in table.values if isinstance(value, RationalFunction) for name in value.variables}
        constants = [
            constant for constant in self.constants if constant.variable in used and constant not in game.open_constants
        ]
        return Rewards(Column(by_state, table.values), Column(by_firing, table.values), constants)

    def _matching(self, tags: Tags, states: Ints, first_firing: Ints) -> tuple[Ints, Ints]:
        """The firings of these states that have the tags, and the state of each."""
        by_plan = [
            [i for i, firing in enumerate(plan) if firing is not None and tags <= firing]
            for plan in self.firings.values
        ]
        picks, counts = members(offsets(ints(map(len, by_plan))), self.firings.codes[states])
        states = states.repeat(counts)
        return first_firing[states] + ints(i for positions in by_plan for i in positions)[picks], states


def _in_state(game: Game, error: InputError, state: int) -> InputError:
    return in_state(error, game.names[state])
