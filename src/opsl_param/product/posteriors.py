"""What an observer of a chain believes after each trace, exactly. Traces that lead to equal beliefs are merged."""

from collections.abc import Callable
from functools import cached_property
from itertools import chain, pairwise
from math import gcd, lcm
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from opsl_param.product.watched import VARIES, Watched
from opsl_param.support.arrays import (
    Flags,
    Floats,
    Ints,
    Numbering,
    distinct,
    ints,
    members,
    offsets,
    owners,
    run_starts,
)
from opsl_param.support.digraphs import Digraph
from opsl_param.support.limits import STATES

Wholes = NDArray[Any]  # of Python's integers, which have any length

# Work is counted in multiplications. With infinitely many traces the beliefs are mostly so too, and we give up early.
_WORK_IF_FINITE, _WORK_PER_ENTRY, _LEAST_WORK = 20_000_000, 100, 300_000
_BATCH = 5_000


class Batch(NamedTuple):
    """Some beliefs, one after another. Each gives its vertices weights that have no common divisor."""

    firsts: Ints
    owners: Ints
    vertices: Ints
    weights: Wholes

    def totals(self, kept: Flags | bool = True) -> Wholes:
        return np.add.reduceat(np.where(kept, self.weights, 0), self.firsts)

    def shared(self, by_vertex: Ints) -> Ints:
        """For each belief, the number that all its vertices have, or VARIES."""
        least, most = (extreme.reduceat(by_vertex[self.vertices], self.firsts) for extreme in (np.minimum, np.maximum))
        return np.where(least == most, least, VARIES)


class Edges(NamedTuple):
    """From a belief, by a letter that has the probability top / bottom. A belief's edges are adjacent."""

    sources: Ints
    letters: Ints
    targets: Ints
    tops: Wholes
    bottoms: Wholes

    def take(self, positions: Ints) -> "Edges":
        return Edges(*(column[positions] for column in self))

    def floats(self) -> Floats:
        return (self.tops / self.bottoms).astype(np.float64)

    def exact(self) -> list[fmpq]:
        return list(map(fmpq, self.tops.tolist(), self.bottoms.tolist()))


class Posteriors:
    """The graph of her beliefs, which grows as they are expanded.

    A belief that is `finished` needs no expanding. The others that are not yet expanded are the frontier.
    """

    def __init__(self, watched: Watched, is_finished: Callable[[Batch], Flags] | None = None) -> None:
        self.watched, self._is_finished, transitions = watched, is_finished, watched.transitions
        numbers, codes = distinct(transitions.probabilities)
        chances = [transitions.table.values[number] for number in numbers.tolist()]
        self._denominator = lcm(*(int(chance.q) for chance in chances))
        self._chances = np.array([int(chance * self._denominator) for chance in chances], dtype=object)[codes]
        self._beliefs, self._edges, self.work = Numbering(), list[Edges](), 0
        self.finished, self.expanded = np.zeros(0, dtype=bool), np.zeros(0, dtype=bool)
        self.starts = self._numbered(watched.starts, [1] * len(watched.starts), np.arange(len(watched.starts) + 1))

    @property
    def size(self) -> int:
        return len(self._beliefs)

    @property
    def frontier(self) -> Ints:
        return np.flatnonzero(~self.finished & ~self.expanded)

    @property
    def is_outgrown(self) -> bool:
        return self.size > STATES.value

    @property
    def first_try(self) -> int:
        """The work that is worth spending in the hope of expanding all beliefs."""
        usual = max(_LEAST_WORK, _WORK_PER_ENTRY * len(self._chances))
        return _WORK_IF_FINITE if self.has_finitely_many_traces else min(usual, _WORK_IF_FINITE)

    @cached_property
    def has_finitely_many_traces(self) -> bool:
        graph = self.watched.transitions.digraph
        return not (graph.on_cycle(graph.strong_components()) & (self.watched.steady == VARIES)).any()

    @property
    def edges(self) -> Edges:
        if len(self._edges) != 1:
            nothing = Edges(*(np.zeros(0, dtype=kind) for kind in (np.int64,) * 3 + (object,) * 2))
            self._edges = [Edges(*map(np.concatenate, zip(nothing, *self._edges, strict=True)))]
        return self._edges[0]

    @property
    def graph(self) -> Digraph:
        return Digraph(self.size, self.edges.sources, self.edges.targets)

    def batch(self, beliefs: Ints) -> Batch:
        keys = [self._beliefs.keys_in_order[number] for number in beliefs.tolist()]
        sizes = ints(len(weights) for _, weights in keys)
        vertices = np.frombuffer(b"".join(vertices for vertices, _ in keys), dtype=np.int64)
        weights = np.fromiter(chain.from_iterable(weights for _, weights in keys), dtype=object, count=len(vertices))
        return Batch(offsets(sizes)[:-1], owners(sizes), vertices, weights)

    def expand_all(self, most_work: float | None = None) -> bool:
        """Expand breadth first, and say whether that came to an end within so much work. The default is `first_try`."""
        most_work = self.first_try if most_work is None else most_work
        while len(frontier := self.frontier) and self.work < most_work and not self.is_outgrown:
            self.expand(frontier[:_BATCH])
        return not len(frontier)

    def expand_heaviest(self, masses: Floats, stakes: Callable[[Ints], Floats]) -> None:
        """Expand beliefs until the work so far has doubled. Those go first whose mass times their stake is greatest.

        `masses` estimates how much probability gets to each belief that is known so far.
        """
        goal, at_stake = 2 * self.work + 1, np.zeros(self.size)
        at_stake[self.frontier] = stakes(self.frontier)
        threshold = np.inf
        while len(frontier := self.frontier) and self.work < goal and not self.is_outgrown:
            urgency = masses[frontier] * at_stake[frontier]
            threshold = threshold if urgency.max() >= threshold else urgency.max() / 2
            edges, known = self.expand(frontier[urgency >= threshold][:_BATCH]), len(masses)
            masses = np.append(masses, np.zeros(self.size - known))
            np.add.at(masses, edges.targets, masses[edges.sources] * edges.floats())
            at_stake = np.append(at_stake, stakes(np.arange(known, self.size)) if self.size > known else [])

    def expand(self, beliefs: Ints) -> Edges:
        batch, transitions = self.batch(beliefs), self.watched.transitions
        entries, lengths = members(transitions.first_entry, batch.vertices)
        width = int(self.watched.letters.max()) + 1
        successors, kinds = distinct(batch.owners.repeat(lengths) * width + self.watched.letters[entries])
        keys = kinds * transitions.size + transitions.targets[entries]
        order = np.argsort(keys)
        firsts = np.flatnonzero(run_starts(keys := keys[order]))
        products = batch.weights[owners(lengths)[order]] * self._chances[entries[order]]
        weights, (kinds, vertices) = np.add.reduceat(products, firsts), np.divmod(keys[firsts], transitions.size)
        bounds, (sources, letters) = offsets(np.bincount(kinds)), np.divmod(successors, width)
        targets, bottoms = self._numbered(vertices, weights.tolist(), bounds), batch.totals() * self._denominator
        self._edges.append(
            Edges(beliefs[sources], letters, targets, np.add.reduceat(weights, bounds[:-1]), bottoms[sources])
        )
        self.expanded[beliefs] = True
        # A call costs as much as some hundreds of multiplications, and long numbers cost more.
        self.work += 300 + len(entries) * (1 + int(bottoms.max()).bit_length() // 512)
        return self._edges[-1]

    def _numbered(self, vertices: Ints, weights: list[int], bounds: Ints) -> Ints:
        def key(first: int, end: int) -> tuple[bytes, tuple[int, ...]]:
            shares = weights[first:end]
            divisor = gcd(*shares)
            return packed[8 * first : 8 * end], tuple(shares if divisor == 1 else [w // divisor for w in shares])

        packed, known = vertices.tobytes(), self.size
        numbers = self._beliefs.numbers(key(first, end) for first, end in pairwise(bounds.tolist()))
        new = np.zeros(self.size - known, dtype=bool)
        finished = self._is_finished(self.batch(np.arange(known, self.size))) if self._is_finished and len(new) else new
        self.finished, self.expanded = np.append(self.finished, finished), np.append(self.expanded, new)
        return numbers
