"""The pairs of a state and a monitor's memory that paths can reach."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from opsl_param.product.outcomes import SETTLED
from opsl_param.support.arrays import Ints, Numbering, ints, members, owners
from opsl_param.support.digraphs import Digraph
from opsl_param.support.errors import GaveUp
from opsl_param.support.limits import STATES

Step = Callable[[Ints, Ints], Ints]  # from memories and edges to the memories after those

_FEW_MEMORIES = 4
_FEW_EDGES = 200_000


class Unfolding(NamedTuple):
    """A memory that is one of the OUTCOMES is the vertex with that number, and has no edges.
    The pairs follow those vertices."""

    states: Ints  # by pair
    memories: Ints
    edges: Ints  # those of each pair's state, one pair after another
    targets: Ints  # the vertex to which each of them leads
    starts: Ints


def unfold(
    first_edge: Ints,
    targets: Ints,
    states: Ints,
    memories: Ints,
    step: Step,
    possible: Sequence[int] | None,
    settled: int = SETTLED,
) -> Unfolding:
    """Explore from these states with these memories. The memories below `settled` are outcomes.

    `possible` lists all the other memories, if they are known and no step is costly.
    """
    if possible is not None and (len(possible) <= _FEW_MEMORIES or len(possible) * len(targets) <= _FEW_EDGES):
        return _all_pairs(first_edge, targets, states, memories, step, ints(possible))
    size, numbers = len(first_edge) - 1, Numbering(range(settled))

    def vertices(states: Ints, memories: Ints) -> Ints:
        return numbers.numbers(np.where(memories < settled, memories, memories * size + states + settled).tolist())

    starts, done, most = vertices(states, memories), settled, STATES.value
    found_edges, found_targets = [ints([])], [ints([])]
    while done < len(numbers):
        memories, states = np.divmod(ints(numbers.keys_in_order[done:]) - settled, size)
        done = len(numbers)
        edges, counts = members(first_edge, states)
        found_edges.append(edges)
        found_targets.append(vertices(targets[edges], step(memories.repeat(counts), edges)))
        if len(numbers) > 2 * most:
            raise GaveUp(f"the product has over {2 * most:,} vertices, twice the limit {STATES.variable}")
    memories, states = np.divmod(ints(numbers.keys_in_order[settled:]) - settled, size)
    return Unfolding(states, memories, np.concatenate(found_edges), np.concatenate(found_targets), starts)


def _all_pairs(first_edge: Ints, targets: Ints, states: Ints, memories: Ints, step: Step, possible: Ints) -> Unfolding:
    """Step all pairs at once, however deep the game is, and then keep those that the starts reach."""
    size = len(first_edge) - 1
    first_vertex = np.zeros(int(possible.max(initial=SETTLED)) + 1, dtype=np.int64)
    first_vertex[possible] = SETTLED + size * np.arange(len(possible))

    def vertices(states: Ints, memories: Ints) -> Ints:
        return np.where(memories < SETTLED, memories, first_vertex[memories] + states)

    starts = vertices(states, memories)
    states, memories = np.tile(np.arange(size), len(possible)), possible.repeat(size)
    edges, counts = members(first_edge, states)
    after = vertices(targets[edges], step(memories.repeat(counts), edges))
    graph = Digraph(SETTLED + len(states), SETTLED + owners(counts), after)
    reached = graph.reachable(starts)
    reached[:SETTLED] = True
    numbers, pairs, kept = reached.cumsum() - 1, reached[SETTLED:], reached[graph.sources]
    return Unfolding(states[pairs], memories[pairs], edges[kept], numbers[after[kept]], numbers[starts])
