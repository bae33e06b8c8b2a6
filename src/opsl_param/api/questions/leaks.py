"""The traces that tell most of a secret."""

import heapq
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.checking.semantics.leakage import Disclosure
from opsl_param.model.formulas.secrets import Value
from opsl_param.product.posteriors import Posteriors
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.rationals import ONE, ZERO

_MOST_LEAKS, _MOST_TRACES = 8, 3_000


class TellingTrace(NamedTuple):
    letters: list[int]
    probability: fmpq
    posterior: dict[int, fmpq]  # by the number of a value


def greatest_leaks(disclosure: Disclosure) -> list[TellingTrace]:
    """A leak is as great as its probability times the distance from the prior to the posterior."""
    letters, chances, beliefs = zip(*_likeliest_traces(disclosure.posteriors), strict=True)
    prior, *posteriors = disclosure.exact_posteriors(ints([disclosure.posteriors.starts[0], *beliefs]))

    def size(leak: TellingTrace) -> fmpq:
        return leak.probability * sum((abs(leak.posterior.get(value, ZERO) - p) for value, p in prior.items()), ZERO)

    leaks = sorted(map(TellingTrace, letters, chances, posteriors), key=size, reverse=True)
    return [leak for leak in leaks[:_MOST_LEAKS] if size(leak)]


def _likeliest_traces(posteriors: Posteriors) -> list[tuple[list[int], fmpq, int]]:
    """The traces, each with its probability and its last belief. They are followed until they have no more to tell."""

    @cache
    def steps(belief: int) -> list[tuple[int, int, fmpq]]:
        if not posteriors.expanded[belief]:
            posteriors.expand(ints([belief]))
        edges = posteriors.edges.take(np.flatnonzero(posteriors.edges.sources == belief))
        return list(zip(edges.letters.tolist(), edges.targets.tolist(), edges.exact(), strict=True))

    order, ended = count(), []
    heap = [(-ONE, next(order), int(posteriors.starts[0]), list[int](), frozenset[int]())]
    while heap and next(order) < 2 * _MOST_TRACES:
        negated, _, belief, letters, idle = heapq.heappop(heap)  # `idle`: the beliefs since the trace last branched
        if posteriors.finished[belief] or belief in idle:
            ended.append((letters[: len(letters) - len(idle) * (belief in idle)], -negated, belief))
            continue
        since = idle | {belief} if len(steps(belief)) == 1 else frozenset()
        for letter, target, chance in steps(belief):
            heapq.heappush(heap, (negated * chance, next(order), target, [*letters, letter], since))
    return ended + [(letters, -negated, belief) for negated, _, belief, letters, _ in heap]


def show_value(value: Value) -> str:
    return ", ".join(str(part).lower() for part in value)
