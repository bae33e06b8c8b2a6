"""The order in which states are eliminated, which decides how much fill-in there is."""

import heapq
from collections.abc import Collection, Iterator
from typing import Any

Rows = dict[int, dict[int, Any]]  # the transient nodes; a target that has no row is absorbing


def predecessors_in(rows: Rows) -> dict[int, set[int]]:
    predecessors: dict[int, set[int]] = {node: set() for node in rows}
    for node, row in rows.items():
        for target in row:
            if target in rows and target != node:
                predecessors[target].add(node)
    return predecessors


def cheapest_first(
    rows: Rows, predecessors: dict[int, set[int]], keep: Collection[int] = ()
) -> Iterator[tuple[int, dict[int, Any], set[int]]]:
    """Take nodes out of `rows` by Markowitz's rule, each with its row and predecessors. Before asking for
    the next, the caller must pass the row on to those predecessors."""

    def cost(node: int) -> int:
        return len(predecessors[node]) * len(rows[node])

    costs = {node: cost(node) for node in rows if node not in keep}
    heap = [(cost, -node) for node, cost in costs.items()]
    heapq.heapify(heap)
    while heap:
        cheapest, negated = heapq.heappop(heap)
        if costs.get(node := -negated) != cheapest:
            continue
        del costs[node]
        row, sources = rows.pop(node), predecessors.pop(node)
        targets = [target for target in row if target in rows]
        for target in targets:
            predecessors[target] |= sources
            predecessors[target] -= {node, target}
        yield node, row, sources
        for neighbour in (*sources, *targets):
            if neighbour in costs and (changed := cost(neighbour)) != costs[neighbour]:
                costs[neighbour] = changed
                heapq.heappush(heap, (changed, -neighbour))
