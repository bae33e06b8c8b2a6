"""The best mixture of a few columns, by the simplex method in rational numbers with Bland's rule."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from opsl_param.support.numbers.rationals import ONE, ZERO


class Optimum(NamedTuple):
    value: fmpq  # of its worst soft row
    shares: list[fmpq]  # by column
    prices: list[fmpq]  # by row, the hard ones first. So weighted, no column's rows add up to more than the value


def best_mixture(hard: Sequence[Sequence[fmpq]], soft: Sequence[Sequence[fmpq]], rays: int = 0) -> Optimum:
    """It keeps every hard row at 0 or above, as some mixture must, and makes the worst soft row as high as can be.
    Of the last columns, the `rays`, any amount may be added; then the value goes no higher than 1."""
    columns, shift = len(soft[0]), 1 - min(ZERO, *map(min, soft))  # with positive soft rows, the shares sum to 1
    masses = [ONE] * (columns - rays) + [ZERO] * rays
    rows = [[*(-entry for entry in row), ZERO] for row in hard]
    rows += [[*(-entry - shift * mass for entry, mass in zip(row, masses, strict=True)), ONE] for row in soft]
    limits = [ZERO] * len(rows) + [ONE]
    rows.append([*masses, ZERO])
    if rays:
        rows.append([*(-(shift + 1) * mass for mass in masses), ONE])
        limits.append(ZERO)
    tableau = [[*row, *(fmpq(int(i == j)) for j in range(len(rows))), limits[i]] for i, row in enumerate(rows)]
    costs = [ZERO] * columns + [-ONE] + [ZERO] * (len(rows) + 1)
    basis = [columns + 1 + i for i in range(len(rows))]
    while (entering := next((j for j, cost in enumerate(costs[:-1]) if cost < 0), None)) is not None:
        limiting = [(row[-1] / row[entering], basis[i], i) for i, row in enumerate(tableau) if row[entering] > 0]
        leaving = min(limiting)[2]
        pivot = [entry / tableau[leaving][entering] for entry in tableau[leaving]]
        for row in (*tableau, costs):
            if factor := row[entering]:
                row[:] = [entry - factor * pivot_entry for entry, pivot_entry in zip(row, pivot, strict=True)]
        tableau[leaving], basis[leaving] = pivot, entering
    levels = {variable: row[-1] for variable, row in zip(basis, tableau, strict=True)}
    prices = costs[columns + 1 :][: len(hard) + len(soft)]
    return Optimum(costs[-1] - shift, [levels.get(j, ZERO) for j in range(columns)], prices)
