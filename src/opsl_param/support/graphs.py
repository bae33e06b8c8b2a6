"""Graph algorithms for graphs that are given by a function, and explored only as far as needed.

None recurses, as paths may be millions of nodes long.
"""

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)
Successors = Callable[[Node], Iterable[Node]]

_FINISHED = 1 << 62


def reachable(starts: Iterable[Node], successors: Successors[Node]) -> list[Node]:
    """The reachable nodes in breadth-first order, the starts included."""
    order = list(dict.fromkeys(starts))
    seen = set(order)
    for node in order:
        for successor in successors(node):
            if successor not in seen:
                seen.add(successor)
                order.append(successor)
    return order


def strong_components(starts: Iterable[Node], successors: Successors[Node]) -> Iterator[list[Node]]:
    """Tarjan's algorithm. A component comes after every component that it can reach."""
    low: dict[Node, int] = {}
    open_nodes: list[Node] = []
    for start in starts:
        if start in low:
            continue
        low[start] = 0
        open_nodes.append(start)
        trail = [(start, 0, iter(successors(start)))]
        while trail:
            node, position, remaining = trail[-1]
            for successor in remaining:
                seen = low.get(successor)
                if seen is None:
                    low[successor] = len(open_nodes)
                    trail.append((successor, len(open_nodes), iter(successors(successor))))
                    open_nodes.append(successor)
                    break
                if seen < low[node]:
                    low[node] = seen
            else:
                trail.pop()
                if low[node] == position:
                    component = open_nodes[position:]
                    del open_nodes[position:]
                    for member in component:
                        low[member] = _FINISHED
                    yield component
                else:
                    parent = trail[-1][0]
                    low[parent] = min(low[parent], low[node])


def has_cycle(component: Sequence[Node], successors: Successors[Node]) -> bool:
    return len(component) > 1 or component[0] in successors(component[0])


def within(nodes: Collection[Node], successors: Successors[Node]) -> Successors[Node]:
    """The subgraph on `nodes`."""
    inside = set(nodes)
    return lambda node: [successor for successor in successors(node) if successor in inside]


def cyclic_components(nodes: Collection[Node], successors: Successors[Node]) -> list[list[Node]]:
    """The strong components of the subgraph on `nodes` that hold a cycle."""
    inner = within(nodes, successors)
    return [component for component in strong_components(nodes, inner) if has_cycle(component, inner)]


def shortest_path(starts: Iterable[Node], successors: Successors[Node], is_goal: Callable[[Node], bool]) -> list[Node]:
    """A shortest path from a start to a goal, both included. There must be one."""
    parent: dict[Node, Node | None] = dict.fromkeys(starts)
    queue = deque(parent)
    while not is_goal(queue[0]):
        node = queue.popleft()
        for successor in successors(node):
            if successor not in parent:
                parent[successor] = node
                queue.append(successor)
    path = [queue[0]]
    while (previous := parent[path[-1]]) is not None:
        path.append(previous)
    return path[::-1]


def tour(
    start: Node, component: Collection[Node], successors: Successors[Node], stops: Iterable[Callable[[Node], bool]]
) -> list[Node]:
    """A cycle in a strong component that begins at `start` and meets each of `stops`."""
    inner = within(component, successors)
    cycle = [start]
    for stop in stops:
        if not any(map(stop, cycle)):
            cycle += shortest_path(inner(cycle[-1]), inner, stop)
    return cycle + shortest_path(inner(cycle[-1]), inner, lambda node: node == start)[:-1]
