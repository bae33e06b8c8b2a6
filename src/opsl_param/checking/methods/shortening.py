"""Making witnesses short."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import partial

from flint import fmpq

from opsl_param.model.strategies import Play, Witness
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.algebraic import approximate
from opsl_param.support.numbers.rationals import ONE, ZERO, to_fmpq, to_fraction
from opsl_param.support.workers.crew import Budget, run

_DENOMINATORS = (1, 2, 4, 10, 100, 10_000, 10**7)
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
    for denominator in (denominator for denominator in _DENOMINATORS if denominator < longest):
        rounded = {name: strategy.mapped(partial(_rounded, denominator)) for name, strategy in witness.items()}
        if (rows := _rows(rounded)) != previous:
            yield rounded
        previous = rows


def _rows(witness: Witness) -> list[Play]:
    return [row for strategy in witness.values() for row in strategy.all_plays()]


def _rounded(denominator: int, row: Play) -> dict[str, fmpq]:
    """Rounding the running total keeps every probability at least 0, and the sum at 1."""
    result, total, done = {}, Fraction(0), ZERO
    for number, (action, probability) in enumerate(row.items(), start=1):
        total += to_fraction(approximate(probability))
        near = ONE if number == len(row) else min(ONE, to_fmpq(total.limit_denominator(denominator)))
        if near > done:
            result[action], done = near - done, near
    return result
