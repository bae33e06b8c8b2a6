"""Directed graphs as arrays of edges."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from opsl_param.support import graphs
from opsl_param.support.arrays import Flags, Ints, flags_at, ints, offsets, run_starts
from opsl_param.support.errors import InternalError

_WORTH_SCIPY = 30_000  # vertices and edges; below that, importing it takes longer than the search


class Stages(NamedTuple):
    """The vertices in an order for working backward. An edge leads to an earlier stage, or is a self-loop,
    or stays within a cyclic stage."""

    order: Ints
    firsts: list[int]  # each stage's first position in the order, and then the end
    cyclic: list[bool]


class Digraph(NamedTuple):
    size: int
    sources: Ints
    targets: Ints

    def reversed(self) -> Digraph:
        return Digraph(self.size, self.targets, self.sources)

    def where(self, edges: Flags) -> Digraph:
        return Digraph(self.size, self.sources[edges], self.targets[edges])

    def within(self, vertices: Flags) -> Digraph:
        return self.where(vertices[self.sources] & vertices[self.targets])

    def absorbing(self) -> Flags:
        """The vertices from which no edge leads elsewhere."""
        return ~flags_at(self.sources[self.sources != self.targets], self.size)

    def breadth_first(self, starts: Ints) -> Ints:
        """The reachable vertices, the starts included, in order of distance."""
        if self._is_small:
            return ints(graphs.reachable(starts.tolist(), self._successors().__getitem__))
        from scipy.sparse.csgraph import breadth_first_order

        sources = np.concatenate([self.sources, np.full(len(starts), self.size)])
        rooted = Digraph(self.size + 1, sources, np.concatenate([self.targets, starts]))
        order: Ints = breadth_first_order(rooted._matrix(may_repeat=True), self.size, return_predecessors=False)
        return order[1:].astype(np.int64)

    def reachable(self, starts: Ints) -> Flags:
        return flags_at(self.breadth_first(starts) if len(starts) else starts, self.size)

    def can_reach(self, goals: Flags) -> Flags:
        return self.reversed().reachable(np.flatnonzero(goals))

    def strong_components(self) -> Ints:
        """Each vertex's component. No edge leads to a component with a higher number."""
        if not len(self.sources):  # as in the last round of most searches for end components
            return np.arange(self.size)
        if self._is_small:
            numbers = [0] * self.size
            for number, vertices in enumerate(
                graphs.strong_components(range(self.size), self._successors().__getitem__)
            ):
                for vertex in vertices:
                    numbers[vertex] = number
            return ints(numbers)
        from scipy.sparse.csgraph import connected_components

        components: Ints = connected_components(self._matrix(), connection="strong")[1].astype(np.int64)
        if (components[self.sources] < components[self.targets]).any():  # its order is not documented
            raise InternalError("SciPy no longer numbers strong components in topological order")
        return components

    def on_cycle(self, components: Ints) -> Flags:
        inner = components[self.sources] == components[self.targets]
        return flags_at(self.sources[inner], self.size)

    def in_bottom(self, components: Ints) -> Flags:
        """The vertices of the strong components that no edge leaves."""
        above, below = components[self.sources], components[self.targets]
        return ~flags_at(above[above != below], self.size)[components]

    def stages(self) -> Stages:
        """Vertices are ordered by the height of their strong component. At each height, the cyclic ones come last."""
        components = self.strong_components()
        crossing = np.sort((components[self.sources] << 32) + components[self.targets])
        crossing = crossing[run_starts(crossing) & (crossing >> 32 != crossing & 0xFFFFFFFF)]
        heights = [0] * self.size
        for above, below in zip((crossing >> 32).data, (crossing & 0xFFFFFFFF).data, strict=True):
            if heights[above] <= heights[below]:
                heights[above] = heights[below] + 1
        ranks = 2 * ints(heights)[components] + (np.bincount(components)[components] > 1)
        order = np.argsort(ranks, kind="stable")
        firsts = np.flatnonzero(run_starts(ranks[order]))
        return Stages(order, [*firsts.tolist(), self.size], (ranks[order[firsts]] % 2 == 1).tolist())

    @property
    def _is_small(self) -> bool:
        return self.size + len(self.sources) < _WORTH_SCIPY

    def _successors(self) -> list[list[int]]:
        successors: list[list[int]] = [[] for _ in range(self.size)]
        for source, target in zip(self.sources.tolist(), self.targets.tolist(), strict=True):
            successors[source].append(target)
        return successors

    def _matrix(self, may_repeat: bool = False) -> Any:
        """Merging repeated edges takes a sort, and only the search for strong components needs that."""
        from scipy.sparse import csr_array

        if may_repeat and (self.sources[1:] >= self.sources[:-1]).all():
            firsts = offsets(np.bincount(self.sources, minlength=self.size)).astype(np.int32)
            rows = np.ones(len(self.targets)), self.targets.astype(np.int32), firsts
            return csr_array(rows, shape=(self.size, self.size))
        edges = self.sources.astype(np.int32), self.targets.astype(np.int32)
        return csr_array((np.ones(len(self.sources)), edges), shape=(self.size, self.size))


def bottom_up(components: Ints) -> Iterator[list[int]]:
    """The vertices of each strong component, in order. A component comes after all those that it leads to."""
    vertices = components.argsort(kind="stable").tolist()
    return (list(group) for _, group in groupby(vertices, key=components.data.__getitem__))
