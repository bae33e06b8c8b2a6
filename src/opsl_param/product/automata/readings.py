"""The monitor for `V` and `H`. It remembers the values that it has read off the states."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from opsl_param.model.game import DRAW
from opsl_param.product.outcomes import SETTLED
from opsl_param.support.arrays import Column, Flags, Ints, Numbering, distinct, distinct_rows, for_each_pair

_UNREAD = 0


class Readings:
    """It never settles, so that a product goes on for as long as there is something to see."""

    memories: Sequence[int] | None = None

    def __init__(self, readings: Sequence[tuple[Column[Any], Flags]], states: int) -> None:
        """Each reading has a value in every state, and is taken in the first of its flagged states."""
        self._values = [[None, *values.values] for values, _ in readings]
        offers = [np.where(is_taken, values.codes + 1, _UNREAD) for values, is_taken in readings]
        firsts, self._kinds = distinct_rows(offers, states)
        self._offers = [tuple(int(offer[state]) for offer in offers) for state in firsts.tolist()]
        self._held = Numbering([(_UNREAD,) * len(readings)])

    def start(self, states: Ints) -> Ints:
        unread = np.full(len(states), SETTLED)
        return np.where(states == DRAW, unread, self.step(unread, states, states))

    def step(self, memories: Ints, entries: Ints, targets: Ints) -> Ints:
        return SETTLED + for_each_pair(memories - SETTLED, self._kinds[targets], self._after)

    def _after(self, memory: int, kind: int) -> int:
        pairs = zip(self._held.keys_in_order[memory], self._offers[kind], strict=True)
        return self._held[tuple(offered if held == _UNREAD else held for held, offered in pairs)]

    def priorities(self, memories: Ints) -> Ints:
        return np.zeros((2, len(memories)), dtype=np.int64)

    def values(self, memories: Ints) -> Column[tuple[Any, ...]]:
        """What it has read so far, with None for the rest."""
        found, codes = distinct(memories - SETTLED)
        held = (self._held.keys_in_order[memory] for memory in found.tolist())
        return Column(codes, [tuple(map(list.__getitem__, self._values, row)) for row in held]).map(tuple)
