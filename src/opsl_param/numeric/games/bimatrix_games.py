"""Many bimatrix games of one shape, solved at once by vertex enumeration."""

from collections.abc import Iterator
from functools import cache
from itertools import combinations
from math import comb
from typing import NamedTuple

import numpy as np

from opsl_param.support.arrays import Flags, Floats, Ints
from opsl_param.support.errors import GaveUp

_FEW_SUPPORTS, _MOST_SUPPORTS = 1_500, 3_000_000  # pairs of a set of rows and a set of columns, in one game
_CHUNK = 2_000_000  # numbers in one array
_SLACK = 1e-9  # of a vertex's own conditions. What passes is only a candidate


class Solutions(NamedTuple):
    values: Floats  # by player, then by game
    rows: Floats  # by game: the first player's mix
    columns: Floats


def solve_bimatrix_games(payoffs: Floats, near: Solutions | None = None) -> Solutions:
    """The payoffs are by player, game, row and column. Each game's equilibrium is the one with the best sum; among
    those, the fairest, and then the best for the first player. With `near`, it is the one nearest to that."""
    _, games, height, width = payoffs.shape
    size = max(1, _CHUNK // comb(height + width, height) ** 2)
    chunks = (slice(first, first + size) for first in range(0, games, size))
    parts = [_solved(payoffs[:, c], near and near._replace(rows=near.rows[c], columns=near.columns[c])) for c in chunks]
    return Solutions(*(np.concatenate(part, axis=int(not i)) for i, part in enumerate(zip(*parts, strict=True))))


def _solved(payoffs: Floats, near: Solutions | None) -> Solutions:
    """Supports are tried by their size. Once they are many, an equilibrium with the best sum of any cell will do."""
    (first, second), (_, games, height, width) = payoffs, payoffs.shape
    rows, columns = (np.tile(np.eye(count), (games, 1, 1)) for count in (height, width))
    supports, most = height * width, (first + second).max(axis=(1, 2))
    for size in range(2, min(height, width) + 1):
        if (supports := supports + comb(height, size) * comb(width, size)) > _FEW_SUPPORTS:
            found, is_stable = _best_pair(payoffs, rows, columns, near)
            if is_stable.all() and (found.values.sum(axis=0) >= most - _tie(np.abs(most))).all():
                return found
        if supports > _MOST_SUPPORTS:
            raise GaveUp(f"a step has {height} by {width} actions, too many to find its equilibrium with the best sum")
        rows = np.concatenate([rows, *_vertices(second, size)], axis=1)
        columns = np.concatenate([columns, *_vertices(first.transpose(0, 2, 1), size)], axis=1)
    return _best_pair(payoffs, rows, columns, near)[0]


def _tie(magnitude: Floats) -> Floats:
    """How far apart two sums of numbers of this size may be, and still count as equal. Payoffs that take no part in
    them have no say."""
    return np.maximum(np.minimum(1e-11 * magnitude, 1e-9), 4e-15 * magnitude)


def _best_pair(payoffs: Floats, rows: Floats, columns: Floats, near: Solutions | None) -> tuple[Solutions, Flags]:
    """The best equilibrium among pairs of these mixes, and whether it is one. If none is, it comes nearest."""
    (first, second), each = payoffs, np.arange(payoffs.shape[1])
    rows, columns = (_distinct(mixes) for mixes in (rows, columns))
    across = columns.transpose(0, 2, 1)
    by_row, by_column = first @ across, rows @ second
    one, other = rows @ by_row, by_column @ across
    ties = [_tie(rows @ np.abs(table) @ across) for table in payoffs]
    regrets = np.maximum(
        by_row.max(axis=1)[:, None, :] - one - ties[0], by_column.max(axis=2)[:, :, None] - other - ties[1]
    )
    regrets, tie = np.maximum(regrets, 0), ties[0] + ties[1]
    criteria = [(-regrets, 0 * tie), (one + other, tie), (-1.0 * (np.abs(one - other) > tie), 0 * tie), (one, tie)]
    if near is not None:
        pairs = (rows, near.rows), (columns, near.columns)
        down, along = (np.abs(mixes - old[:, None]).sum(axis=2) for mixes, old in pairs)
        criteria.insert(1, (-(down[:, :, None] + along[:, None, :]), 0 * tie + 1e-11))
    kept = np.ones((len(each), regrets[0].size), dtype=bool)
    for criterion, room in criteria:
        scores = np.where(kept, criterion.reshape(kept.shape), -np.inf)
        kept = scores + room.reshape(kept.shape) >= scores.max(axis=1, keepdims=True)
    row, column = np.divmod(kept.argmax(axis=1), columns.shape[1])
    values = np.array([one[each, row, column], other[each, row, column]])
    return Solutions(values, rows[each, row], columns[each, column]), regrets[each, row, column] == 0


def _distinct(mixes: Floats) -> Floats:
    """A large game comes alone. If it is degenerate, many supports give it the same mix."""
    if len(mixes) > 1:
        return mixes
    return mixes[:, np.sort(np.unique(mixes[0].round(13), axis=0, return_index=True)[1])]


def _vertices(theirs: Floats, size: int) -> Iterator[Floats]:
    """For each game, the mixes of so many rows to which as many columns are the opponent's best replies.

    Every extreme equilibrium has such a mix, also in a degenerate game. Where only other games have one, the first row
    stands in.
    """
    games, height, width = theirs.shape
    row_sets, column_sets = _subsets(height, size), _subsets(width, size)
    count, step = len(row_sets) * len(column_sets), max(1, _CHUNK // (games * (size + 1) ** 2))
    for start in range(0, count, step):
        row_set, column_set = np.divmod(np.arange(start, min(start + step, count)), len(column_sets))
        rows, columns = row_sets[row_set], column_sets[column_set]
        block = theirs[:, rows[:, None, :], columns[:, :, None]]
        systems = np.zeros((games, len(rows), size + 1, size + 1))
        systems[..., :size, :size] = block / np.maximum(np.abs(block).max(axis=(2, 3), keepdims=True), 1e-300)
        systems[..., :size, size], systems[..., size, :size] = -1, 1
        is_regular = np.abs(np.linalg.det(systems)) > 1e-200
        systems[~is_regular] = np.eye(size + 1)
        weights = np.linalg.solve(systems, np.eye(size + 1)[None, None, :, -1:])[..., :size, 0]
        is_mix = is_regular & (weights.min(axis=2) > -_SLACK) & (np.abs(weights.sum(axis=2) - 1) < _SLACK)
        mixes = np.zeros((games, len(rows), height))
        np.put_along_axis(mixes, np.broadcast_to(rows, weights.shape), np.clip(weights, 0, 1), axis=2)
        replies, room = mixes @ theirs, _SLACK * (mixes @ np.abs(theirs))
        is_mix &= (replies - room).max(axis=2) <= (replies + room)[:, np.arange(len(rows)), columns[:, 0]]
        mixes[~is_mix] = np.eye(height)[0]
        yield mixes[:, is_mix.any(axis=0)]


@cache
def _subsets(count: int, size: int) -> Ints:
    return np.array(list(combinations(range(count), size)))
