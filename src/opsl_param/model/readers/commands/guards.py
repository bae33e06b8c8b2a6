"""Which commands are enabled in a state."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import partial, reduce
from operator import or_

import numpy as np

from opsl_param.model.expressions.compiler import Code
from opsl_param.model.packing import Packing, from_words, to_words, words_for
from opsl_param.model.readers.commands.command import Command
from opsl_param.model.readers.commands.memos import Memo, Memos
from opsl_param.support.arrays import Ints
from opsl_param.support.errors import InputError, located

_SOUND = 1  # the bit that says that no conjunct met a fault; command i has bit i + 1
_SIEVE_BITS = 11  # sieves are joined while they read no more than this
_TABLE_BITS = 6

Test = Callable[[int], bool]


class Guards:
    """It gives a mask with a bit for each enabled command.

    A sieve holds the conjuncts that read the same variables, and gives the commands that they do not rule out. A
    conjunct that reads many variables would meet too many distinct inputs, so it is taken apart at its connectives.
    Each leaf gets a bit in the sieves, above those of the commands, and a second round of sieves reads those bits.
    """

    def __init__(self, commands: Sequence[Command], packing: Packing) -> None:
        self._commands, self._packing = commands, packing
        self.everything = (2 << len(commands)) - 1
        self.words = words_for(len(commands) + 1)
        self._narrow: dict[frozenset[int], list[tuple[int, Code]]] = {frozenset(): []}
        self._leaves: dict[Hashable, int] = {}
        wide: dict[int, list[tuple[int, Test]]] = {}
        for number, command in enumerate(commands):
            for conjunct in command.guard.conjuncts or [command.guard]:
                if self._is_leaf(conjunct):
                    self._narrow.setdefault(conjunct.reads, []).append((2 << number, conjunct))
                else:
                    reads, test = self._on_leaves(conjunct)
                    wide.setdefault(reads | _SOUND, []).append((2 << number, test))
        self._all_bits = (2 << len(commands) + len(self._leaves)) - 1
        self._sieves = Memos(packing.words, words := words_for(self._all_bits.bit_length()))
        for reads, parts in _joined([self._sieve(*item) for item in self._narrow.items()]):
            self._sieves.add(reads, partial(self._sifted, parts))
        self._second = Memos(words, self.words)
        for reads, tests in wide.items():
            self._second.add(reads, partial(self._passing, tests))

    def enabled(self, state: int) -> int:
        mask = self._sifted(self._sieves.members, state)
        mask &= self._sifted(self._second.members, mask) & self.everything
        return mask if mask & _SOUND else self._by_whole_guards(mask, state)

    def enabled_in(self, states: Ints) -> Ints:
        masks = _all_applied(self._sieves, states)
        if self._second.members:
            masks = masks[: self.words] & _all_applied(self._second, masks)
        if len(doubtful := (masks[0] & _SOUND == 0).nonzero()[0]):
            pairs = zip(from_words(masks[:, doubtful]), from_words(states[:, doubtful]), strict=True)
            masks[:, doubtful] = to_words([self._by_whole_guards(*pair) for pair in pairs], self.words)
        return masks

    def _is_leaf(self, code: Code) -> bool:
        has_parts = code.conjuncts or code.disjuncts or code.negated
        return not has_parts or len(code.reads) == 1 or self._packing.mask(code.reads).bit_count() <= _SIEVE_BITS

    def _on_leaves(self, code: Code) -> tuple[int, Test]:
        """The bits of the code's leaves, and a test that gives the code's truth from a mask with those bits."""
        if self._is_leaf(code):
            key = self._truth_table(code)
            if key not in self._leaves:
                self._leaves[key] = 2 << len(self._commands) + len(self._leaves)
                self._narrow.setdefault(code.reads, []).append((self._leaves[key], code))
            bit = self._leaves[key]
            return bit, lambda mask: mask & bit != 0
        parts = [self._on_leaves(part) for part in code.conjuncts or code.disjuncts or filter(None, [code.negated])]
        reads, combine = reduce(or_, (bits for bits, _ in parts)), all if code.conjuncts else any
        return reads, lambda mask: combine(test(mask) for _, test in parts) != (code.negated is not None)

    def _truth_table(self, code: Code) -> Hashable:
        """A key that equal leaves share. A leaf that is too large to tabulate, or that may fail, gets a key of its
        own."""
        bits, read = self._packing.mask(code.reads), self._packing.reader(code.reads)
        if len(code.reads) == 1 and bits.bit_count() <= _TABLE_BITS:
            with suppress(InputError):
                return bits, *(code.run(read(state)) for state in range(0, bits + 1, bits & -bits or 1))
        return len(self._leaves)

    def _passing(self, tests: Sequence[tuple[int, Test]], mask: int) -> int:
        """The commands that these tests do not rule out. After a fault the leaves say nothing, so all pass."""
        failed = (bit for bit, test in tests if mask & _SOUND and not test(mask))
        return self.everything ^ reduce(or_, failed, 0)

    def commands(self, mask: int) -> list[Command]:
        found, mask = [], mask >> 1
        while mask:
            found.append(self._commands[(mask & -mask).bit_length() - 1])
            mask &= mask - 1
        return found

    def _sieve(self, reads: frozenset[int], conjuncts: Sequence[tuple[int, Code]]) -> Memo:
        read = self._packing.reader(reads)

        def sift(state: int) -> int:
            values, failed = read(state), 0
            for bit, conjunct in conjuncts:
                try:
                    if not conjunct.run(values):
                        failed |= bit
                except InputError:  # another conjunct may protect this one
                    failed |= _SOUND
            return self._all_bits ^ failed

        return Memo(self._packing.mask(reads), sift)

    def _sifted(self, sieves: Sequence[Memo], state: int) -> int:
        mask = self._all_bits
        for sieve in sieves:
            mask &= sieve[state & sieve.reads]
        return mask

    def _by_whole_guards(self, mask: int, state: int) -> int:
        """Settle a mask after some conjunct met a fault. That fault counts only if nothing else rules its command
        out."""
        for number, command in enumerate(self._commands):
            if mask & 2 << number:
                with located(command.place):
                    is_enabled = command.guard.run(self._packing.reader(command.guard.reads)(state))
                mask ^= (not is_enabled) << number + 1
        return mask


def _all_applied(sieves: Memos, keys: Ints) -> Ints:
    count, size = len(sieves.members), keys.shape[1]
    sifted = sieves.apply(np.arange(count).repeat(size), np.concatenate([keys] * count, axis=1))
    masks: Ints = np.bitwise_and.reduce(sifted.reshape(-1, count, size), axis=1)
    return masks


def _joined(sieves: Sequence[Memo]) -> list[tuple[int, list[Memo]]]:
    """Put the sieves into few groups, as every group costs a look-up in every state. Each comes with the bits that it
    reads."""
    groups: list[tuple[int, list[Memo]]] = []
    for sieve in sorted(sieves, key=lambda sieve: -sieve.reads.bit_count()):
        for position, (reads, parts) in enumerate(groups):
            if (reads | sieve.reads).bit_count() <= max(_SIEVE_BITS, reads.bit_count()):
                parts.append(sieve)
                groups[position] = reads | sieve.reads, parts
                break
        else:
            groups.append((sieve.reads, [sieve]))
    return groups
