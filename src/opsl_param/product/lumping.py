"""Bisimulation by hashed signatures, from the bottom of the graph up (Blom and Orzan, 2003).

Hashes only propose the classes. They are used once an exact comparison has confirmed them.
"""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from opsl_param.support.arrays import Ints, distinct_rows, sorted_set
from opsl_param.support.digraphs import Stages

# From the hashes of all vertices, the signatures of those at positions `first` to `end` of the stages' order.
Signatures = Callable[[Ints, int, int], Ints]

HASH_BITS = 49
_ATTEMPTS = 3
_ROUNDS = 40  # for one stage, so that the work stays linear
_ALL_ROUNDS = 20_000


def scrambled(numbers: Ints) -> Ints:
    mixed = (numbers + 0x1F83D9ABFB41BD6B) * 0x5851F42D4C957F2D
    mixed ^= mixed >> 29
    mixed *= 0x2545F4914F6CDD1D
    mixed >>= 64 - HASH_BITS
    mixed &= (1 << HASH_BITS) - 1
    return mixed


def proposed_representatives(stages: Stages, signatures: Signatures) -> Iterator[Ints]:
    """For each vertex, the first one that seems bisimilar to it. The classes are not always the coarsest.

    Further proposals use other hashes, in case some collided.
    """
    for attempt in range(_ATTEMPTS):
        hashes = np.empty_like(stages.order)
        hashes[stages.order] = _hashes(stages, signatures, attempt)
        firsts, classes = distinct_rows([hashes], len(hashes))
        yield firsts[classes]


def _hashes(stages: Stages, signatures: Signatures, attempt: int) -> Ints:
    """A vertex's own hash is still the seed while its signature is made, so that all self-loops look alike."""
    hashes = np.full(len(stages.order), scrambled(np.array([attempt]))[0])
    rounds_left = _ALL_ROUNDS
    for (first, end), cyclic in zip(pairwise(stages.firsts), stages.cyclic, strict=True):
        if not cyclic:
            hashes[first:end] = scrambled(signatures(hashes, first, end) + attempt)
            continue
        classes = 1
        for _ in range(min(_ROUNDS, rounds_left)):
            rounds_left -= 1
            hashes[first:end] = scrambled(signatures(hashes, first, end) + 3 * hashes[first:end])
            before, classes = classes, len(found := sorted_set(hashes[first:end]))
            if classes == before:
                # Another stage's vertices are the same only if all its classes are.
                hashes[first:end] = scrambled(hashes[first:end] + found.sum())
                break
        else:
            hashes[first:end] = scrambled(hashes[first:end] + np.arange(first, end))  # each on its own
    return hashes
