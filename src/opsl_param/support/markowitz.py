"""The order in which states are eliminated, which decides how much fill-in there is."""

import heapq
from collections.abc import Collection, Iterator
from typing import Any

Rows = dict[int, dict[int, Any]]  # the transient vertices; a target that has no row is absorbing


def predecessors_in(rows: Rows) -> dict[int, set[int]]:
    predecessors: dict[int, set[int]] = {vertex: set() for vertex in rows}
    for vertex, row in rows.items():
        for target in row:
            if target in rows and target != vertex:
                predecessors[target].add(vertex)
    return predecessors


def cheapest_first(
    rows: Rows, predecessors: dict[int, set[int]], keep: Collection[int] = ()
) -> Iterator[tuple[int, dict[int, Any], set[int]]]:
    """Take vertices out of `rows` by Markowitz's rule, each with its row and predecessors. Before asking for
    the next, the caller must pass the row on to those predecessors."""

    def cost(vertex: int) -> int:
        return len(predecessors[vertex]) * len(rows[vertex])

    costs = {vertex: cost(vertex) for vertex in rows if vertex not in keep}
    heap = [(cost, -vertex) for vertex, cost in costs.items()]
    heapq.heapify(heap)
    while heap:
        cheapest, negated = heapq.heappop(heap)
        if costs.get(vertex := -negated) != cheapest:
            continue
        del costs[vertex]
        row, sources = rows.pop(vertex), predecessors.pop(vertex)
        targets = [target for target in row if target in rows]
        for target in targets:
            predecessors[target] |= sources
            predecessors[target] -= {vertex, target}
        yield vertex, row, sources
        for neighbour in (*sources, *targets):
            if neighbour in costs and (changed := cost(neighbour)) != costs[neighbour]:
                costs[neighbour] = changed
                heapq.heappush(heap, (changed, -neighbour))
