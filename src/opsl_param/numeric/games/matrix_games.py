"""Many zero-sum matrix games of one shape, solved at once by the simplex method. The results only guide."""

from typing import NamedTuple

import numpy as np

from opsl_param.support.arrays import Floats

_TINY = 1e-14


class Equilibria(NamedTuple):
    values: Floats
    rows: Floats  # by game: the mix of the row player, who maximises
    columns: Floats


def solve_matrix_games(payoffs: Floats) -> Equilibria:
    """The payoffs are by game, row and column."""
    floors, ceilings = payoffs.min(axis=2), payoffs.max(axis=1)
    values = floors.max(axis=1)
    rows = (floors.argmax(axis=1)[:, None] == np.arange(floors.shape[1])).astype(np.float64)
    columns = (ceilings.argmin(axis=1)[:, None] == np.arange(ceilings.shape[1])).astype(np.float64)
    if len(mixed := np.flatnonzero(ceilings.min(axis=1) - values > _TINY * np.abs(values))):
        rows[mixed], columns[mixed] = _mixed_equilibria(payoffs[mixed])
        values[mixed] = np.einsum("gr,grc,gc->g", rows[mixed], payoffs[mixed], columns[mixed])
    return Equilibria(values, rows, columns)


def _mixed_equilibria(payoffs: Floats) -> tuple[Floats, Floats]:
    """With payoffs A in [1, 2], the greatest sum(y) under Ay <= 1 gives the columns' mix up to scale, and its
    dual the rows'. The tableau keeps only the variables outside the basis."""
    games, height, width = payoffs.shape
    least = payoffs.min(axis=(1, 2), keepdims=True)
    tableau = np.zeros((games, height + 1, width + 1))
    tableau[:, :-1, :-1] = 1 + (payoffs - least) / (payoffs.max(axis=(1, 2), keepdims=True) - least)
    tableau[:, :-1, -1], tableau[:, -1, :-1] = 1, -1
    outside, basis = np.tile(np.arange(width), (games, 1)), np.tile(width + np.arange(height), (games, 1))
    for _ in range(10 * (height + width)):
        active = np.flatnonzero(tableau[:, -1, :-1].min(axis=1) < -_TINY)
        if not len(active):
            break
        pivoted, each = tableau[active], np.arange(len(active))
        entering = pivoted[:, -1, :-1].argmin(axis=1)
        column = pivoted[each, :, entering]
        usable = column[:, :-1] > 100 * _TINY
        leaving = np.where(usable, pivoted[:, :-1, -1] / np.where(usable, column[:, :-1], 1), np.inf).argmin(axis=1)
        pivot = np.where(usable.any(axis=1), column[each, leaving], np.nan)[:, None]
        row = pivoted[each, leaving] / pivot
        pivoted -= column[:, :, None] * row[:, None, :]
        pivoted[each, leaving], pivoted[each, :, entering] = row, -column / pivot
        pivoted[each, leaving, entering] = 1 / pivot[:, 0]
        tableau[active] = pivoted
        basis[active, leaving], outside[active, entering] = outside[active, entering], basis[active, leaving]
    primal, dual = np.zeros((2, games, height + width))
    np.put_along_axis(primal, basis, tableau[:, :-1, -1], axis=1)
    np.put_along_axis(dual, outside, tableau[:, -1, :-1], axis=1)
    return _normalised(dual[:, width:]), _normalised(primal[:, :width])


def _normalised(weights: Floats) -> Floats:
    weights = np.where(weights > 0, weights, 0)
    weights[weights.sum(axis=1) == 0] = 1
    normalised: Floats = weights / weights.sum(axis=1, keepdims=True)
    return normalised
