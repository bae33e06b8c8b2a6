"""Functions of a few bits of a packed state, remembered so that they can be applied to a whole layer.

A guard or an update reads few variables, so it has few distinct inputs. It runs once for each, in exact
arithmetic that cannot overflow, and everything else is a look-up.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from opsl_param.model.packing import from_words, split, to_words
from opsl_param.support.arrays import GrowingArray, Ints

_MOST_REMEMBERED = 200_000
_SLOT_BITS = 18
_SCRAMBLE = 0x1E3779B97F4A7C15


class Memo(dict[int, int]):
    """A function of the bits `reads` of a state. Index it with `state & reads`."""

    def __init__(self, reads: int, compute: Callable[[int], int]) -> None:
        super().__init__()
        self.reads, self._compute = reads, compute

    def __missing__(self, bits: int) -> int:
        if len(self) > _MOST_REMEMBERED:
            self.clear()
        self[bits] = result = self._compute(bits)
        return result


class Memos:
    """A family of memos, behind a direct-mapped cache that NumPy can read. A hit compares the whole key."""

    def __init__(self, key_words: int, result_words: int) -> None:
        self.members: list[Memo] = []
        self._key_words, self._result_words = key_words, result_words
        self._reads = GrowingArray(key_words)

    def add(self, reads: int, compute: Callable[[int], int]) -> int:
        """Add a memo, and return its number."""
        self.members.append(Memo(reads, compute))
        self._reads.append(split(reads, self._key_words))
        return len(self.members) - 1

    @cached_property
    def _cache(self) -> Ints:
        """Each column has a member's number plus 1, the words of a key, and those of its result."""
        return np.zeros((1 + self._key_words + self._result_words, 1 << _SLOT_BITS), dtype=np.int64)

    def apply(self, members: Ints, states: Ints) -> Ints:
        """Apply each member to the state in the same column."""
        keys, tags = states & self._reads.columns(members), members + 1
        slots = tags * _SCRAMBLE
        for word in keys:
            slots = (slots ^ word ^ word >> 31) * _SCRAMBLE
        slots = slots >> 63 - _SLOT_BITS & (1 << _SLOT_BITS) - 1
        cached = self._cache.take(slots, axis=1)
        wrong = cached[0] != tags
        for stored, word in zip(cached[1:], keys, strict=False):
            wrong |= stored != word
        if len(missed := wrong.nonzero()[0]):
            asked = zip(members[missed].tolist(), from_words(keys[:, missed]), strict=True)
            results = to_words([self.members[member][bits] for member, bits in asked], self._result_words)
            cached[:, missed] = np.concatenate([tags[None, missed], keys[:, missed], results])
            # Keys that share a slot must not mix their words, so one of them is picked first.
            self._cache[0, slots[missed]] = missed
            winners = self._cache[0, slots[missed]]
            self._cache[:, slots[missed]] = cached[:, winners]
        return cached[1 + self._key_words :]
