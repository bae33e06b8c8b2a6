"""JANI's rewards. A transient number is one: of a state by its locations, and of a step by its edges. So is any
expression, which a step evaluates after all its assignments."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from itertools import groupby, product
from math import prod
from typing import NamedTuple, cast

import numpy as np

from opsl_param.model.expressions.scope import Scope
from opsl_param.model.expressions.syntax import Expression, Infix, Literal, Name, names_in, substituted
from opsl_param.model.game import Game
from opsl_param.model.readers.commands.rewards import Firings, GuardedRewards, RewardItem, Tags
from opsl_param.model.readers.jani.declarations import Transient
from opsl_param.model.rewards import Outcome, Rewards, RewardSource, as_reward
from opsl_param.model.rows import rounded
from opsl_param.support import limits
from opsl_param.support.arrays import Column, Ints, distinct_rows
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
    """A step earns the value that the amount is left with. Its `firings` are tagged with the edges that fire."""

    transients: Mapping[str, Transient]
    edges: Mapping[Hashable, Sequence[Destination]]  # by tag, in the order of the automata
    loners: Mapping[Hashable, Expression]  # the guards of the edges that stand in for each other in `firings`, in order
    amount: Expression
    place: Place
    is_chain: bool  # then one of a state's firings is drawn
    counts_states: bool = True
    counts_steps: bool = True

    def accumulating(self, name: str, amount: Expression, counts_states: bool, counts_steps: bool) -> TransientRewards:
        aliases = {alias: full for alias, full in self.vocabulary.formulas.items() if alias not in self.transients}
        amount = substituted(amount, aliases)
        return replace(self, name=name, amount=amount, counts_states=counts_states, counts_steps=counts_steps)

    def equal_to(self, source: RewardSource) -> str | None:
        assert isinstance(source, TransientRewards)
        if not isinstance(source.amount, Name) or (name := source.amount.name) not in self.transients:
            return None
        is_earned_in_states = bool(self.transients[name].by_location)
        is_earned_in_steps = any(
            write.name == name for ends in self.edges.values() for end in ends for write in end.writes
        )
        is_whole = source.counts_states >= is_earned_in_states and source.counts_steps >= is_earned_in_steps
        return name if is_whole and self._starts_at_zero(name) else None

    def evaluate(self, game: Game) -> Rewards:
        if self.name in self.transients and not self._starts_at_zero(str(self.name)):
            raise InputError(f"{quoted(str(self.name))} can only be a reward if its initial value is 0", self.place)
        retagged = cache(lambda firing: frozenset[Hashable]([self._with_a_say(firing)]))
        firings = self._true_firings(game) if self._reads_state else self.firings
        firings = firings.map(lambda plan: tuple(map(retagged, plan)))
        items = [RewardItem(None, Literal(True), self.amount, self.place)] if self.counts_states else []
        for tags in (
            dict.fromkeys(tags for plan in firings.values for tags in plan if tags) if self.counts_steps else ()
        ):
            items += self._items(tags)
        return GuardedRewards.evaluate(replace(self, items=items, firings=firings), game)

    @property
    def varies(self) -> bool:
        """It may if an edge that has a say is drawn, or has several destinations."""
        branching = {tag for tag, ends in self.edges.items() if len(ends) > 1}
        firings = {firing for plan in self.firings.values for firing in plan}
        firings |= {frozenset([tag]) for tag in self.loners}
        return self.counts_steps and any(
            edges and (self.is_chain or not branching.isdisjoint(edges)) for edges in map(self._with_a_say, firings)
        )

    def outcomes(self, game: Game) -> list[Outcome]:
        found: list[Outcome] = []
        firings = self._true_firings(game)
        for code, plan in enumerate(firings.values):
            states = np.flatnonzero(firings.codes == code)
            for position, firing in enumerate(plan):
                for ends in self._combinations(self._in_order(firing or frozenset())):
                    found += self._outcomes(game, states, position if game.agents else 0, ends)
        return found

    def _outcomes(self, game: Game, states: Ints, position: int, ends: Sequence[Destination]) -> Iterator[Outcome]:
        """What these destinations do together, in those of the states where they can happen."""
        assert game.valuations is not None
        scope, packing = Scope(self.vocabulary), game.valuations.packing
        chances = game.evaluate(scope.compile(_times(ends, Literal(1))), states)
        states, chances = (
            states[possible := chances.where(lambda chance: chance != 0)],
            chances.take(np.flatnonzero(possible)),
        )
        assigned, targets = self._assigned(ends), game.valuations.packed(states)
        for field in packing.fields:
            if field.name in assigned:
                values = game.evaluate(scope.compile(assigned[field.name]), states)
                kept = packing.everything ^ field.ones << field.shift
                targets = [target & kept | field.pack(value) for target, value in zip(targets, values, strict=True)]
        rewards = game.evaluate(scope.compile(self._after(assigned)), states).map(as_reward)
        choices = (game.transitions.first_choice[states] + position).tolist()
        weights = chances.map(lambda chance: rounded(chance, "probability"))
        return map(Outcome, choices, map(game.valuations.position_of, targets), weights, rewards)

    def _true_firings(self, game: Game) -> Firings:
        """The firings with each state's own edges in place of their stand-ins."""
        scope = Scope(self.vocabulary)
        enabled = {tag: game.states_where(scope.compile(guard).closed()) for tag, guard in self.loners.items()}
        samples, codes = distinct_rows([self.firings.codes, *(flags + 0 for flags in enabled.values())], game.size)

        def plan_at(state: int) -> tuple[Tags | None, ...]:
            own = (frozenset([tag]) for tag, flags in enabled.items() if flags[state])
            return tuple(next(own) if tags and tags <= enabled.keys() else tags for tags in self.firings[state])

        return Column(codes, list(map(plan_at, samples.tolist())))

    @property
    def _reads_state(self) -> bool:
        return not self._reads.isdisjoint(self.vocabulary.variables)

    def _starts_at_zero(self, name: str) -> bool:
        with located(self.transients[name].declaration.place):
            initial = Scope(self.vocabulary).compile(self.transients[name].initial).closed()
            return not initial.reads and bool(initial.run({}) == 0)

    @cached_property
    def _reads(self) -> set[str]:
        return names_in(self.amount, {})

    def _with_a_say(self, firing: Tags | None) -> tuple[Hashable, ...]:
        """The edges of a firing that set what the amount reads, or that set anything before the last such assignment.
        Firings in which the same edges have a say earn the same."""
        writes = [(tag, write) for tag in firing or () for end in self.edges[tag] for write in end.writes]
        levels = [write.level for _, write in writes if write.name in self._reads]
        return self._in_order(
            {tag for tag, write in writes if levels and (write.name in self._reads or write.level < max(levels))}
        )

    def _in_order(self, tags: Collection[Hashable]) -> tuple[Hashable, ...]:
        return tuple(sorted(tags, key=self._ranks.__getitem__))

    @cached_property
    def _ranks(self) -> dict[Hashable, int]:
        return {tag: rank for rank, tag in enumerate(self.edges)}

    def _combinations(self, edges: Sequence[Hashable]) -> Iterator[tuple[Destination, ...]]:
        limits.STEP_OUTCOMES.check(prod(len(self.edges[tag]) for tag in edges))
        return product(*(self.edges[tag] for tag in edges))

    def _items(self, tags: Tags) -> Iterator[RewardItem]:
        """A reward item for each combination of destinations that may earn."""
        [edges] = cast(frozenset[tuple[Hashable, ...]], tags)
        for ends in self._combinations(edges):
            if (value := self._after(self._assigned(ends))) != Literal(0):
                yield RewardItem(tags, Literal(True), _times(ends, value), ends[-1].place if ends else self.place)

    def _assigned(self, ends: Sequence[Destination]) -> dict[str, Expression]:
        """The values after these destinations' assignments, in terms of the state that the step leaves. At one index
        the later automaton wins, as in Storm."""
        assigned: dict[str, Expression] = {}
        writes = sorted((write for end in ends for write in end.writes), key=lambda write: write.level)
        for _, together in groupby(writes, key=lambda write: write.level):
            lasting = {name: value for name, value in assigned.items() if name not in self.transients}
            assigned |= {write.name: substituted(write.value, lasting) for write in together}
        return assigned

    def _after(self, assigned: Mapping[str, Expression]) -> Expression:
        """The amount after a step. A transient variable that the step does not set has its initial value."""
        initial = {name: self.transients[name].initial for name in self._reads & self.transients.keys()}
        return substituted(self.amount, {**initial, **assigned})


def _times(ends: Sequence[Destination], value: Expression) -> Expression:
    return Infix((*(end.chance for end in ends), value), ("*",) * len(ends)) if ends else value
