"""Reward structures. Each is worked out only when a question asks for it, so a faulty one stops no other question."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol

from flint import fmpq

from opsl_param.model.rows import OpenConstant
from opsl_param.support.arrays import Column
from opsl_param.support.errors import InputError, listing, quoted, unknown_name
from opsl_param.support.numbers.polynomials import RationalFunction, Symbolic

if TYPE_CHECKING:
    from opsl_param.model.game import Game

_HOW_TO_ADD = "add one under `rewards:` in YAML, or between `rewards` and `endrewards` in PRISM"


class Rewards(NamedTuple):
    """A step earns the reward of the state that it leaves, and that of its joint action."""

    states: Column[Symbolic]
    choices: Column[Symbolic]
    open_constants: Sequence[OpenConstant] = ()  # those that they hold, beyond the game's own


class RewardSource(Protocol):
    @property
    def name(self) -> str | None: ...

    def evaluate(self, game: Game) -> Rewards: ...

    def substituted(self, fixed: Callable[[Any], Any]) -> RewardSource:
        """The same rewards, with some open constants given their values."""


@dataclass(frozen=True)
class ListedRewards:
    name: str | None
    rewards: Rewards

    def evaluate(self, game: Game) -> Rewards:
        return self.rewards

    def substituted(self, fixed: Callable[[Any], Any]) -> ListedRewards:
        return replace(self, rewards=Rewards(self.rewards.states.map(fixed), self.rewards.choices.map(fixed)))


def as_reward(number: Any) -> Symbolic:
    if not isinstance(number, int | fmpq | RationalFunction):
        raise InputError("a reward is irrational")
    return fmpq(number) if isinstance(number, int) else number


def position_of(wanted: str | int, sources: Sequence[RewardSource]) -> int:
    """The position of a reward structure. It counts from 1, like the positions that users give."""
    names = [source.name for source in sources]
    if not sources:
        raise InputError(f"the model has no reward structure, so none is called {quoted(str(wanted))}; {_HOW_TO_ADD}")
    if isinstance(wanted, int):
        if not 1 <= wanted <= len(sources):
            known = listing(name or str(position) for position, name in enumerate(names, start=1))
            raise InputError(f"there is no reward structure {wanted}; they count from 1: {known}")
        return wanted
    if names.count(wanted) > 1:
        raise InputError(f"two reward structures are called {quoted(wanted)}; give its position, from 1")
    if wanted not in names:
        raise InputError(unknown_name("reward structure", wanted, [n or str(i) for i, n in enumerate(names, start=1)]))
    return names.index(wanted) + 1
