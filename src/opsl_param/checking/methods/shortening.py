"""Making witnesses short."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Play, Witness
from opsl_param.numeric.strategies.rounding import rounded
from opsl_param.support.arrays import ints
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.algebraic import approximate
from opsl_param.support.numbers.rationals import to_float
from opsl_param.support.workers.crew import Budget, run

_TOLERANCES = (0.5, 0.25, 0.125, 0.05, 5e-3, 5e-5, 5e-8)
_SHORT = 12
_SECONDS = 2.0


def shortened(witness: Witness, works: Callable[[Witness], bool]) -> Witness | None:
    """A witness with shorter fractions for which `works` holds, if one is found quickly."""
    rows = _rows(witness)
    longest = max((int(p.q) if isinstance(p, fmpq) else 10**9 for row in rows for p in row.values()), default=1)
    if longest <= _SHORT:
        return None
    try:
        return run(partial(_first, works, _roundings(witness, longest)), Budget(_SECONDS))
    except GaveUp:
        return None


def _first(works: Callable[[Witness], bool], candidates: Iterator[Witness]) -> Witness | None:
    return next(filter(works, candidates), None)


def _roundings(witness: Witness, longest: int) -> Iterator[Witness]:
    previous: list[Play] = []
    for tolerance in (tolerance for tolerance in _TOLERANCES if 2 * tolerance * longest > 1):
        near = {name: strategy.mapped(partial(_rounded, tolerance)) for name, strategy in witness.items()}
        if (rows := _rows(near)) != previous:
            yield near
        previous = rows


def _rows(witness: Witness) -> list[Play]:
    return [row for strategy in witness.values() for row in strategy.all_plays()]


def _rounded(tolerance: float, row: Play) -> dict[str, fmpq]:
    weights = np.array([to_float(approximate(probability)) for probability in row.values()])
    shares, [total] = rounded(weights, ints([0, len(row)]), tolerance)
    return {action: fmpq(share, int(total)) for action, share in zip(row, shares.tolist(), strict=True) if share}
