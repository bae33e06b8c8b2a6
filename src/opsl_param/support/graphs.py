"""Graph algorithms for graphs that are given by a function, and explored only as far as needed.

None recurses, as paths may be millions of vertices long.
"""

from collections import deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)
Successors = Callable[[Vertex], Iterable[Vertex]]

_FINISHED = 1 << 62


def reachable(starts: Iterable[Vertex], successors: Successors[Vertex]) -> list[Vertex]:
    """The reachable vertices in breadth-first order, the starts included."""
    order = list(dict.fromkeys(starts))
    seen = set(order)
    for vertex in order:
        for successor in successors(vertex):
            if successor not in seen:
                seen.add(successor)
                order.append(successor)
    return order


def strong_components(starts: Iterable[Vertex], successors: Successors[Vertex]) -> Iterator[list[Vertex]]:
    """Tarjan's algorithm. A component comes after every component that it can reach."""
    low: dict[Vertex, int] = {}
    open_vertices: list[Vertex] = []
    for start in starts:
        if start in low:
            continue
        low[start] = 0
        open_vertices.append(start)
        trail = [(start, 0, iter(successors(start)))]
        while trail:
            vertex, position, remaining = trail[-1]
            for successor in remaining:
                seen = low.get(successor)
                if seen is None:
                    low[successor] = len(open_vertices)
                    trail.append((successor, len(open_vertices), iter(successors(successor))))
                    open_vertices.append(successor)
                    break
                if seen < low[vertex]:
                    low[vertex] = seen
            else:
                trail.pop()
                if low[vertex] == position:
                    component = open_vertices[position:]
                    del open_vertices[position:]
                    for member in component:
                        low[member] = _FINISHED
                    yield component
                else:
                    parent = trail[-1][0]
                    low[parent] = min(low[parent], low[vertex])


def has_cycle(component: Sequence[Vertex], successors: Successors[Vertex]) -> bool:
    return len(component) > 1 or component[0] in successors(component[0])


def within(vertices: Collection[Vertex], successors: Successors[Vertex]) -> Successors[Vertex]:
    """The subgraph on `vertices`."""
    inside = set(vertices)
    return lambda vertex: [successor for successor in successors(vertex) if successor in inside]


def cyclic_components(vertices: Collection[Vertex], successors: Successors[Vertex]) -> list[list[Vertex]]:
    """The strong components of the subgraph on `vertices` that hold a cycle."""
    inner = within(vertices, successors)
    return [component for component in strong_components(vertices, inner) if has_cycle(component, inner)]


def shortest_path(
    starts: Iterable[Vertex], successors: Successors[Vertex], is_goal: Callable[[Vertex], bool]
) -> list[Vertex]:
    """A shortest path from a start to a goal, both included. There must be one."""
    parent: dict[Vertex, Vertex | None] = dict.fromkeys(starts)
    queue = deque(parent)
    while not is_goal(queue[0]):
        vertex = queue.popleft()
        for successor in successors(vertex):
            if successor not in parent:
                parent[successor] = vertex
                queue.append(successor)
    path = [queue[0]]
    while (previous := parent[path[-1]]) is not None:
        path.append(previous)
    return path[::-1]


def tour(
    start: Vertex,
    component: Collection[Vertex],
    successors: Successors[Vertex],
    stops: Iterable[Callable[[Vertex], bool]],
) -> list[Vertex]:
    """A cycle in a strong component that begins at `start` and meets each of `stops`."""
    inner = within(component, successors)
    cycle = [start]
    for stop in stops:
        if not any(map(stop, cycle)):
            cycle += shortest_path(inner(cycle[-1]), inner, stop)
    return cycle + shortest_path(inner(cycle[-1]), inner, lambda vertex: vertex == start)[:-1]
