"""A subgame-perfect equilibrium of two sides who see the vertex: a bimatrix game at each vertex, solved backwards.
On cycles the games are iterated, as PRISM-games does (Kwiatkowska, Norman, Parker and Santos, 2019)."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from opsl_param.numeric.games.bimatrix_games import Solutions, solve_bimatrix_games
from opsl_param.product.product import Product
from opsl_param.product.sides import Side
from opsl_param.support.arrays import Flags, Floats, Ints, distinct_rows, members, offsets

_SETTLED, _MOVED = 1e-12, 1e-9


class Payoffs(NamedTuple):
    rewards: Floats  # by side, then by move
    staying: Floats  # by side, then by vertex: what it is worth never to get further
    is_late: Flags  # by vertex: past the horizon, if there is one. Before it, the sides plan as if the game ended there


class Effort(NamedTuple):
    impatience: float  # the chance, with each step on a cycle, that the path stays for good. So waiting loses a tie
    free_sweeps: int  # after these, a vertex keeps to the equilibrium nearest to its last, which ends most oscillations
    sweeps: int
    horizon: int | None = None


class Iterated(NamedTuple):
    mixes: list[Floats]  # for each side, the probability of each of its options
    welfare: float | None  # the sum of the values at the start; None unless the sums converged


class _Alike(NamedTuple):
    """Vertices whose games have one shape."""

    vertices: Ints
    shape: tuple[int, int]
    entries: Ints  # by vertex, row and column
    first_entry: Ints
    moves: Ints


def iterate(product: Product, sides: Sequence[Side], payoffs: Payoffs, effort: Effort) -> Iterated:
    """Without impatience, waiting ties with progress in the limit. So a vertex then keeps the mixes with which its
    values last moved."""
    graph, values, mixes = product.transitions, payoffs.staying.copy(), [np.zeros(side.options) for side in sides]
    components, sources, stages = graph.digraph.strong_components(), graph.digraph.sources, graph.digraph.stages()
    on_cycle = components[sources] == components[graph.targets]
    kept = graph.floats * np.where(on_cycle, 1 - effort.impatience, 1)
    kept[payoffs.is_late[graph.targets] & ~payoffs.is_late[sources]] = 0
    lost = (graph.floats - kept) * payoffs.staying[:, graph.targets]
    rewards = payoffs.rewards + np.add.reduceat(lost, graph.first_entry[:-1], axis=1)
    has_converged = True
    for first, end in pairwise(stages.firsts):
        vertices = stages.order[first:end]
        groups, found = _by_shape(product, sides, vertices[vertices >= product.settled]), dict[int, Solutions]()
        is_cyclic, landmark, sums_moved = (
            any(on_cycle[group.entries].any() for group in groups),
            values[:, vertices],
            True,
        )
        for sweep in range(effort.sweeps if is_cyclic else 1):
            before = values[:, vertices]
            for number, (alike, shape, entries, first_entry, moves) in enumerate(groups):
                onward = np.add.reduceat(kept[entries] * values[:, graph.targets[entries]], first_entry, axis=1)
                games = (rewards[:, moves] + onward).reshape(2, len(alike), *shape)
                found[number] = solve_bimatrix_games(games, found[number] if sweep > effort.free_sweeps else None)
            for number, group in enumerate(
                groups
            ):  # all at once, so that the order of the vertices picks no equilibrium
                has_moved = ~np.isclose(values[:, group.vertices], found[number].values, _MOVED, 0).all(axis=0)
                taken = has_moved | (sweep == 0 or effort.impatience > 0)
                values[:, group.vertices] = found[number].values
                for side, mix, chosen in zip(sides, mixes, found[number][1:], strict=True):
                    mix[members(side.first_option, group.vertices[taken])[0]] = chosen[taken].ravel()
            sums_moved = is_cyclic and not _are_close(before.sum(axis=0), values[:, vertices].sum(axis=0))
            if _are_close(before, values[:, vertices]) or (
                not effort.impatience and _are_close(landmark, values[:, vertices])
            ):
                break
            landmark = values[:, vertices] if sweep.bit_count() == 1 else landmark  # Brent's test for a cycle
        has_converged &= not sums_moved
    return Iterated(mixes, float(values[:, product.start].sum()) if has_converged else None)


def _are_close(before: Floats, after: Floats) -> bool:
    return bool((np.abs(before - after) <= _SETTLED * (1 + np.abs(after))).all())


def _by_shape(product: Product, sides: Sequence[Side], vertices: Ints) -> list[_Alike]:
    graph, (rows, columns), groups = product.transitions, sides, []
    samples, codes = distinct_rows([rows.counts[vertices], columns.counts[vertices]], len(vertices))
    for code, sample in enumerate(vertices[samples].tolist()):
        alike = vertices[codes == code]
        moves = members(graph.first_choice, alike)[0]
        position = np.repeat(np.arange(len(alike)), len(moves) // len(alike))
        moves = moves[np.lexsort((columns.option_of[moves], rows.option_of[moves], position))]
        entries, lengths = members(graph.first_entry, moves)
        shape = int(rows.counts[sample]), int(columns.counts[sample])
        groups.append(_Alike(alike, shape, entries, offsets(lengths)[:-1], moves))
    return groups
