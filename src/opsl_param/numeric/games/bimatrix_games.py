"""Many bimatrix games of one shape, solved at once by vertex enumeration. The results only guide."""

from functools import cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from opsl_param.support.arrays import Floats, Ints

_TIE = 1e-11  # as a share of the largest payoff
_MOST_VERTICES = 1_500
_CHUNK = 2_000_000  # pairs of vertices at a time


class Solutions(NamedTuple):
    values: Floats  # by player, then by game
    rows: Floats  # by game: the first player's mix
    columns: Floats


def solve_bimatrix_games(payoffs: Floats, near: Solutions | None = None) -> Solutions:
    """The payoffs are by player, game, row and column. Each game's equilibrium is the one with the best sum; among
    those, the fairest, and then the best for the first player. With `near`, it is the one nearest to that."""
    _, games, height, width = payoffs.shape
    size = max(1, _CHUNK // sum(len(rows) for rows, _ in _supports(height, width)) ** 2)
    chunks = (slice(first, first + size) for first in range(0, games, size))
    parts = [_solved(payoffs[:, c], near and near._replace(rows=near.rows[c], columns=near.columns[c])) for c in chunks]
    return Solutions(*(np.concatenate(part, axis=int(not i)) for i, part in enumerate(zip(*parts, strict=True))))


def _solved(payoffs: Floats, near: Solutions | None) -> Solutions:
    first, second = payoffs / np.maximum(np.abs(payoffs).max(axis=(0, 2, 3), keepdims=True), 1e-300)
    rows, columns, each = _vertices(second), _vertices(first.transpose(0, 2, 1)), np.arange(len(first))
    by_row, by_column = first @ columns.transpose(0, 2, 1), rows @ second
    one, other = rows @ by_row, by_column @ columns.transpose(0, 2, 1)
    regrets = np.maximum(by_row.max(axis=1)[:, None, :] - one, by_column.max(axis=2)[:, :, None] - other)
    criteria = [-regrets, one + other, -1.0 * (np.abs(one - other) > _TIE), one]
    if near is not None:
        moved = (
            np.abs(mixes - old[:, None]).sum(axis=2) for mixes, old in ((rows, near.rows), (columns, near.columns))
        )
        criteria.insert(1, -(next(moved)[:, :, None] + next(moved)[:, None, :]))
    kept = np.ones((len(each), regrets[0].size), dtype=bool)
    for criterion in criteria:
        scores = np.where(kept, criterion.reshape(kept.shape), -np.inf)
        kept = scores >= scores.max(axis=1, keepdims=True) - _TIE
    row, column = np.divmod(kept.argmax(axis=1), columns.shape[1])
    rows, columns = rows[each, row], columns[each, column]
    return Solutions(np.einsum("gr,pgrc,gc->pg", rows, payoffs, columns), rows, columns)


def _vertices(theirs: Floats) -> Floats:
    """For each game, the mixes of k rows that make the opponent indifferent among k columns.

    Every extreme equilibrium has such a mix, also in a degenerate game. Where some rows and columns have none, the
    first row stands in.
    """
    games, height, width = theirs.shape
    found = []
    for rows, columns in _supports(height, width):
        count, size = rows.shape
        systems = np.zeros((games, count, size + 1, size + 1))
        systems[..., :size, :size] = theirs[:, rows[:, None, :], columns[:, :, None]]
        systems[..., :size, size], systems[..., size, :size] = -1, 1
        is_regular = np.abs(np.linalg.det(systems)) > 1e-200
        systems[~is_regular] = np.eye(size + 1)
        weights = np.linalg.inv(systems)[..., :size, size]
        is_mix = is_regular & (weights.min(axis=2) > -_TIE) & (np.abs(weights.sum(axis=2) - 1) < 1e-9)
        mixes = np.zeros((games, count, height))
        np.put_along_axis(mixes, np.broadcast_to(rows, weights.shape), np.maximum(weights, 0), axis=2)
        mixes[~is_mix] = np.eye(height)[0]
        found.append(mixes)
    return np.concatenate(found, axis=1)


@cache
def _supports(height: int, width: int) -> list[tuple[Ints, Ints]]:
    """Pairs of as many rows as columns, by their size, for as long as they are not too many."""
    found = [(np.arange(height)[:, None], np.zeros((height, 1), dtype=np.int64))]
    count = max(height, width)
    for size in range(2, min(height, width) + 1):
        if (count := count + comb(height, size) * comb(width, size)) > _MOST_VERTICES:
            break
        pairs = np.array([(r, c) for r in combinations(range(height), size) for c in combinations(range(width), size)])
        found.append((pairs[:, 0], pairs[:, 1]))
    return found
