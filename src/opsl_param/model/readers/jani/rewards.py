"""JANI's rewards. A transient number is one: of a state by its locations, and of a step by its edges."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby, product
from math import prod
from typing import NamedTuple, cast

from opsl_param.model.expressions.scope import Scope
from opsl_param.model.expressions.syntax import Expression, Infix, Literal, substituted
from opsl_param.model.game import Game
from opsl_param.model.readers.commands.rewards import GuardedRewards, RewardItem, Tags
from opsl_param.model.readers.jani.declarations import Transient
from opsl_param.model.rewards import Rewards
from opsl_param.support import limits
from opsl_param.support.errors import InputError, Place, located, quoted


class Write(NamedTuple):
    """An assignment. Those of a higher index see what the lower ones assigned, and replace it."""

    level: int  # its `index`
    name: str
    value: Expression


class Destination(NamedTuple):
    chance: Expression
    writes: Sequence[Write]
    place: Place


@dataclass(frozen=True)
class TransientRewards(GuardedRewards):
    """A step earns the value that the variable is left with. Its `firings` are tagged with the edges that fire."""

    transient: Transient
    edges: Mapping[Hashable, Sequence[Destination]]  # by tag, in the order of the automata

    def evaluate(self, game: Game) -> Rewards:
        place = self.transient.declaration.place
        with located(place):
            initial = Scope(self.vocabulary).compile(self.transient.initial).closed()
            if initial.reads or initial.run({}) != 0:
                raise InputError(f"{quoted(str(self.name))} can only be a reward if its initial value is 0")
        ranks = {tag: rank for rank, tag in enumerate(self.edges)}

        @cache
        def retagged(firing: Tags | None) -> Tags | None:
            """Firings in which the same edges have a say earn the same, so they share one item."""
            return firing and frozenset([tuple(sorted(self._with_a_say(firing), key=ranks.__getitem__))])

        firings = self.firings.map(lambda plan: tuple(map(retagged, plan)))
        items = [RewardItem(None, where, value, place) for where, value in self.transient.by_location]
        for tags in dict.fromkeys(tags for plan in firings.values for tags in plan if tags):
            items += self._items(tags)
        return GuardedRewards.evaluate(replace(self, items=items, firings=firings), game)

    def _with_a_say(self, firing: Tags) -> set[Hashable]:
        """The edges that set the reward, or that set anything before its last assignment."""
        writes = [(tag, write) for tag in firing for end in self.edges[tag] for write in end.writes]
        levels = [write.level for _, write in writes if write.name == self.name]
        return {tag for tag, write in writes if levels and (write.name == self.name or write.level < max(levels))}

    def _items(self, tags: Tags) -> Iterator[RewardItem]:
        """A reward item for each combination of destinations in which the reward is set."""
        [edges] = cast(frozenset[tuple[Hashable, ...]], tags)
        limits.STEP_OUTCOMES.check(prod(len(self.edges[tag]) for tag in edges))
        for ends in product(*(self.edges[tag] for tag in edges)):
            value = self._final_value([write for end in ends for write in end.writes])
            if value is not None:
                expected = Infix((*(end.chance for end in ends), value), ("*",) * len(ends))
                yield RewardItem(tags, Literal(True), expected, ends[-1].place)

    def _final_value(self, writes: Sequence[Write]) -> Expression | None:
        """The reward after these assignments, in terms of the state that the step leaves. At one index the later
        automaton wins, as in Storm."""
        assigned: dict[str, Expression] = {}
        reward = None
        for _, together in groupby(sorted(writes, key=lambda write: write.level), key=lambda write: write.level):
            values = {write.name: substituted(write.value, assigned) for write in together}
            reward = values.get(str(self.name), reward)
            assigned |= {name: value for name, value in values.items() if name in self.vocabulary.variables}
        return reward
