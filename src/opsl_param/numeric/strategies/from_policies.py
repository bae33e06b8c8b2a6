"""From a choice at each vertex of a product to strategies that the agents can follow.

Where an agent cannot tell the vertex, the result is only a guess. So every witness is evaluated afresh.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Given, Variable
from opsl_param.numeric.strategies.rounding import memoryless, rounded
from opsl_param.product.machines import Onward, Option, Outlook, strategy_for
from opsl_param.product.pomdps import UNSEEN, Pomdp
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.product.sides import Side
from opsl_param.support.arrays import Floats, Ints, distinct_rows, members, offsets, totals_by
from opsl_param.support.numbers.rationals import ONE


class Switch(NamedTuple):
    """At this vertex, the mode is drawn anew."""

    vertex: int
    chances: Mapping[int, fmpq]  # by the number of a mode


class Mode(NamedTuple):
    mix: Floats  # over a side's options
    share: fmpq  # the chance of starting in this mode
    switch: Switch | None = None


def strategies_for(
    pomdp: Pomdp,
    side: Side,
    modes: Sequence[Mode],
    average: Floats,
    classes: Mapping[Variable, Variable],
    tolerance: float,
) -> dict[Variable, Given]:
    """A strategy for each of the side's variables, within the class of its entry in `classes`.

    Memoryless ones play the `average`, and so do the others if they lose nothing by it.
    """
    strategies: dict[Variable, Given] = {**memoryless(side, average, tolerance)}
    for slot in side.slots:
        variable = side.product.slots[slot]
        if classes[variable].nodes == 1 or side.product.slots.count(variable) > 1:
            continue
        if len(modes) > 1 or not _depends_only_on_observations(side, slot, average):
            machine = _Tracking(pomdp, side, slot, modes, tolerance).strategy()
            strategies[variable] = machine if classes[variable].admits(machine) else strategies[variable]
    return strategies


def _marginals(side: Side, slot: int, mix: Floats) -> tuple[Floats, Ints]:
    """The weight of each of the slot's actions at each vertex, and where each vertex's weights begin."""
    firsts = offsets(side.product.action_counts[slot])
    return totals_by(firsts[side.owner] + side.actions(slot), mix, firsts[-1]), firsts


def _depends_only_on_observations(side: Side, slot: int, mix: Floats) -> bool:
    weights, firsts = _marginals(side, slot, mix)
    totals, seen = np.add.reduceat(weights, firsts[:-1]), side.product.observations[slot]
    vertices = np.flatnonzero(side.reached((mix > 0) | (totals == 0)[side.owner]) & (seen != NO_CHOICE) & (totals > 0))
    samples, codes = distinct_rows([seen[vertices]], len(vertices))
    shares = weights / np.maximum(totals, 1e-300).repeat(np.diff(firsts))
    ours, theirs = shares[members(firsts, vertices)[0]], shares[members(firsts, vertices[samples][codes])[0]]
    return bool(np.allclose(ours, theirs, 0, 1e-13))


class _Tracking:
    """A plan whose situations are the number of a mode, and a vertex."""

    def __init__(self, pomdp: Pomdp, side: Side, slot: int, modes: Sequence[Mode], tolerance: float) -> None:
        self._product, self._modes = pomdp.product, modes
        self._space, (self._seen, self._heard) = pomdp.product.slots[slot].base, pomdp.sight(slot)
        self._actions = pomdp.product.actions[slot].tolist()
        self._firsts = offsets(side.product.action_counts[slot])
        self._plays = [rounded(_marginals(side, slot, mode.mix)[0], self._firsts, tolerance) for mode in modes]

    def strategy(self) -> Given:
        start = self._product.start
        first: Outlook = {int(self._seen[start]): (None, start)}
        if UNSEEN in first:  # the mode is drawn with the first action, so that the machine needs no step for it
            first = self._outlooks(None, start, 0).get(None, {})
        return strategy_for(self._space, first, self._options)

    def _options(self, situation: Hashable) -> Iterator[Option]:
        assert isinstance(situation, tuple)
        drawn, vertex = situation
        actions = self._space.actions[int(self._seen[vertex])]
        for number, share in self._modes_at(drawn, vertex).items():
            shares, totals = self._plays[number]
            counts = shares[self._firsts[vertex] : self._firsts[vertex + 1]].tolist()
            counts = counts if len(actions) > 1 else [int(totals[vertex])]
            for position, count in enumerate(counts):
                if count:
                    chance = share * fmpq(count, int(totals[vertex]))
                    yield Option(actions[position], chance, self._outlooks(number, vertex, position))

    def _modes_at(self, drawn: int | None, vertex: int) -> dict[int, fmpq]:
        """The chance of each mode, after any draw at this vertex."""
        before = {number: mode.share for number, mode in enumerate(self._modes)} if drawn is None else {drawn: ONE}
        after = defaultdict[int, fmpq](fmpq)
        for number, share in before.items():
            switch = self._modes[number].switch
            for following, chance in (switch.chances if switch and switch.vertex == vertex else {number: ONE}).items():
                after[following] += share * chance
        return {number: chance for number, chance in after.items() if chance}

    def _outlooks(self, number: int | None, vertex: int, action: int) -> Onward:
        transitions, onward = self._product.transitions, Onward()
        # Views of the arrays' memory give plain integers, and much faster.
        targets, first_entry, seen_at, sounds = (
            a.data for a in (transitions.targets, transitions.first_entry, self._seen, self._heard.codes)
        )
        for move in range(transitions.first_choice[vertex], transitions.first_choice[vertex + 1]):
            if self._actions[move] == action:
                for entry in range(first_entry[move], first_entry[move + 1]):
                    if (seen := seen_at[targets[entry]]) != UNSEEN:
                        outlook = onward.setdefault(self._heard.values[sounds[entry]], {})
                        outlook.setdefault(seen, (number, targets[entry]))
        return onward
