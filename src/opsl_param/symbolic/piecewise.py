"""The value of a term: a number or rational function on each of some disjoint conditions.

Where no piece applies the term is undefined, and so is everything computed from it. A value may be infinite;
inf - inf, 0 * inf and inf / inf are undefined.
"""

import operator
from collections.abc import Callable, Iterator
from itertools import product, starmap
from math import inf, isnan
from typing import Any, NamedTuple

from flint import fmpq

from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.algebraic import Algebraic, Real, sign
from opsl_param.support.numbers.logarithms import exact_log2
from opsl_param.support.numbers.polynomials import RationalFunction, Symbolic
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.symbolic.sentences.conditions import (
    RELATIONS,
    Condition,
    Definition,
    all_of,
    any_of,
    atom,
    let,
    mirrored,
    sign_bit,
)


class Piece(NamedTuple):
    where: Condition
    value: Symbolic | Algebraic | float  # a float is infinite. A denominator is never 0 where the piece applies
    denominator_sign: int = 0  # +1 or -1 if it is known to be that on the whole piece
    definitions: tuple[Definition, ...] = ()  # of the direct encoding's unknowns


Piecewise = tuple[Piece, ...]

_OPERATIONS: dict[str, Callable[[Any, Any], Any]] = {"+": operator.add, "-": operator.sub, "*": operator.mul}


def everywhere(value: Symbolic | Real | float | None) -> Piecewise:
    """The function with this one value. None stands for the term that is defined nowhere."""
    return () if value is None else (Piece(True, value),)


def restricted(function: Piecewise, condition: Condition) -> Piecewise:
    narrowed = (piece._replace(where=all_of([condition, piece.where])) for piece in function)
    return tuple(piece for piece in narrowed if piece.where is not False)


def combine(left: Piecewise, symbol: str, right: Piecewise) -> Piecewise:
    if symbol == "/":
        return combine(left, "*", power(right, -1))
    return tuple(piece for a, b, where in _overlaps(left, right) for piece in _combined(a, symbol, b, where))


def _overlaps(left: Piecewise, right: Piecewise) -> Iterator[tuple[Piece, Piece, Condition]]:
    return ((a, b, where) for a in left for b in right if (where := all_of([a.where, b.where])) is not False)


def _combined(a: Piece, symbol: str, b: Piece, where: Condition) -> Iterator[Piece]:
    definitions = _definitions(a, b)
    if not isinstance(a.value, float) and not isinstance(b.value, float):
        value = _OPERATIONS[symbol](a.value, b.value)
        yield Piece(where, value, _sign_from(value, a, b), definitions)
    elif symbol == "*":
        for first, second in product((1, -1), repeat=2):
            signed = all_of([where, _has_sign(a, sign_bit(first)), _has_sign(b, sign_bit(second))])
            if signed is not False:
                yield Piece(signed, first * second * inf, 1, definitions)
    elif not isnan(value := _OPERATIONS[symbol](_infinite_part(a), _infinite_part(b))):
        yield Piece(where, value, 1, definitions)


def _infinite_part(piece: Piece) -> float:
    return piece.value if isinstance(piece.value, float) else 0.0


def power(function: Piecewise, exponent: int) -> Piecewise:
    pieces = []
    for piece in function:
        where = all_of([piece.where, exponent >= 0 or _has_sign(piece, RELATIONS["!="])])
        if isinstance(piece.value, float):
            pieces.append(piece._replace(value=piece.value**exponent if exponent > 0 else fmpq(int(exponent == 0))))
        elif where is not False:
            known = 1 if exponent % 2 == 0 else piece.denominator_sign if exponent > 0 else 0
            pieces.append(Piece(where, piece.value**exponent, known, piece.definitions))
    return tuple(pieces)


def compare(left: Piecewise, relation: str, right: Piecewise) -> Condition:
    """The condition that the relation holds. It is false wherever either side is undefined, whatever the relation."""

    def holds(a: Piece, b: Piece, where: Condition) -> Condition:
        difference = _difference(a, b, where)
        return let(difference.definitions, all_of([where, _has_sign(difference, RELATIONS[relation])]))

    return any_of(starmap(holds, _overlaps(left, right)))


def extremum(left: Piecewise, right: Piecewise, is_maximum: bool = True) -> Piecewise:
    """The pointwise maximum of two functions, or their minimum."""
    pieces = []
    for a, b, where in _overlaps(left, right):
        difference = _difference(a, b, where)
        for winner, relation in ((a, ">="), (b, "<")) if is_maximum else ((a, "<="), (b, ">")):
            if (holding := all_of([where, _has_sign(difference, RELATIONS[relation])])) is not False:
                pieces.append(winner._replace(where=holding, definitions=difference.definitions))
    return tuple(pieces)


def log2(function: Piecewise) -> Piecewise:
    """The function's logarithm. Raises GaveUp unless all the values of that are whole numbers or infinite."""
    pieces = []
    for piece in function:
        if _has_sign(piece, RELATIONS[">"]) is False:
            continue
        whole = exact_log2(piece.value) if isinstance(piece.value, fmpq) else None
        if whole is None and not isinstance(piece.value, float):
            raise GaveUp("this `log2` is irrational, and bounds do not settle the question")
        pieces.append(piece if whole is None else piece._replace(value=whole))
    return tuple(pieces)


def _difference(a: Piece, b: Piece, where: Condition) -> Piece:
    """A piece with the sign of a - b. Equal infinities count as 0."""
    return next(_combined(a, "-", b, where), Piece(where, ZERO, 1, _definitions(a, b)))


def _has_sign(piece: Piece, signs: int) -> Condition:
    if isinstance(piece.value, float):
        return bool(signs & sign_bit(1 if piece.value > 0 else -1))
    if not isinstance(piece.value, RationalFunction):
        return bool(signs & sign_bit(sign(piece.value)))
    top, bottom = piece.value.numerator, piece.value.denominator
    known = 1 if bottom.constant is not None or signs == mirrored(signs) else piece.denominator_sign
    if known:
        return atom(top * known, signs)
    return any_of(all_of([atom(bottom * side, ">"), atom(top * side, signs)]) for side in (1, -1))


def _sign_from(value: Any, *sources: Piece) -> int:
    """The sign of the value's denominator, if that is one of the sources' or the product of both."""
    if not isinstance(value, RationalFunction):
        return 1
    known = [(p.value.denominator, p.denominator_sign) for p in sources if isinstance(p.value, RationalFunction)]
    for denominator, its_sign in known:
        if its_sign and denominator == value.denominator:
            return its_sign
    if len(known) == 2 and known[0][0] * known[1][0] == value.denominator:
        return (1 if known[0][0].constant else known[0][1]) * (1 if known[1][0].constant else known[1][1])
    return 0


def _definitions(*pieces: Piece) -> tuple[Definition, ...]:
    return tuple({d.unknowns: d for piece in pieces for d in piece.definitions}.values())
