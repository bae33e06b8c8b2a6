"""Commands that always fire alone, and that a plan cannot tell from their neighbours.

With several processes nearly every state enables a set of its own, and a plan for each would be most of the work.
So if k commands of a run of loners are enabled, the plan is made for its first k, and the true ones are put in after.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

import numpy as np

from opsl_param.model.packing import WORD, split
from opsl_param.model.readers.commands.command import Command
from opsl_param.model.readers.commands.memos import Memos
from opsl_param.support.arrays import Ints, ints


class Loners:
    """It works on masks of enabled commands, as `Guards` gives them."""

    def __init__(self, commands: Sequence[Command], is_loner: Callable[[Command], bool], words: int) -> None:
        self.commands, self._runs, everyone = set[Command](), Memos(words, words), 0
        kinds = [command.module if is_loner(command) else None for command in commands]
        for module, grouped in groupby(range(len(commands)), key=kinds.__getitem__):
            if module is not None and len(run := list(grouped)) > 1:
                bits = (1 << len(run)) - 1 << run[0] + 1
                self._runs.add(bits, partial(_first_as_many, run[0] + 1))
                self.commands.update(commands[number] for number in run)
                everyone |= bits
        self._bits = ints(split(everyone, words))[:, None]

    def standing_in(self, masks: Ints) -> Ints:
        """The masks in which the first commands of each run stand in for as many enabled ones."""
        found = masks & ~self._bits
        for run in range(len(self._runs.members)):
            found |= self._runs.apply(np.full(masks.shape[1], run), masks)
        return found

    def enabled(self, masks: Ints) -> Ints:
        """The numbers of the enabled loners among all commands, one state after another."""
        words = np.ascontiguousarray((masks & self._bits).T, dtype="<i8")
        bits = np.unpackbits(words.view(np.uint8), bitorder="little").view(bool)
        positions = np.flatnonzero(bits) % (64 * len(masks))
        return positions // 64 * WORD + positions % 64 - 1


def _first_as_many(first: int, bits: int) -> int:
    return (1 << bits.bit_count()) - 1 << first
