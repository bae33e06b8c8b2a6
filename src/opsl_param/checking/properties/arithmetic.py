"""PRISM's operators on answers, which may be infinite or known only between bounds."""

from collections.abc import Sequence
from fractions import Fraction
from functools import reduce
from math import inf
from typing import Any, NamedTuple

from flint import fmpq

from opsl_param.model.expressions.functions import Irrational
from opsl_param.model.expressions.scope import Scope, Vocabulary
from opsl_param.model.expressions.syntax import Call, Expression, Infix, Literal
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.terms import interval_of
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.rationals import to_fmpq, to_fraction
from opsl_param.symbolic.sentences.conditions import RELATIONS, truth_between

Value = Any  # a truth value, an int, an fmpq, an Irrational or a Between

_NO_NAMES = Scope(Vocabulary({}, {}, {}))


class Between(NamedTuple):
    low: Extended
    high: Extended


class Imprecise(GaveUp):
    """Narrower bounds on the answers may help."""

    def __init__(self, operation: str = "the gap") -> None:
        super().__init__(f"the bounds on its inner answers do not settle {operation}")


def between(low: Extended, high: Extended) -> Value:
    return to_fmpq(low) if low == high and isinstance(low, Fraction) else Between(low, high)


def ends_of(value: Value) -> Between:
    if isinstance(value, Between):
        return value
    return Between(*map(to_fraction, value.ends() if isinstance(value, Irrational) else (fmpq(value), fmpq(value))))


def infix(left: Value, operator: str, right: Value) -> Value:
    if not isinstance(left, Between) and not isinstance(right, Between):
        return _exactly(Infix((Literal(left), Literal(right)), (operator,)))
    if operator in RELATIONS:
        (a, b), (c, d) = ends_of(left), ends_of(right)
        # The signs of the difference come from comparisons, as infinite ends cannot be subtracted.
        least_sign, greatest_sign = (a > d) - (a < d), (b > c) - (b < c)
        if (truth := truth_between(RELATIONS[operator], least_sign, greatest_sign)) is not None:
            return truth
    elif operator in ("+", "-", "*") or (operator == "/" and not ends_of(right).low <= 0 <= ends_of(right).high):
        _refuse_undefined(ends_of(left), operator, ends_of(right))
        return _enclosed(s.Arithmetic(s.Constant("0"), operator, s.Constant("1")), [left, right])
    raise Imprecise(f"`{operator}`")


def call(function: str, arguments: Sequence[Value]) -> Value:
    if not any(isinstance(argument, Between) for argument in arguments):
        return _exactly(Call(function, tuple(map(Literal, arguments))))
    if function in ("min", "max"):
        lows, highs = zip(*map(ends_of, arguments), strict=True)
        return between(min(lows), min(highs)) if function == "min" else between(max(lows), max(highs))
    if function == "-":
        return infix(0, "-", arguments[0])
    if function in ("floor", "ceil", "round") and all(isinstance(end, Fraction) for end in arguments[0]):
        low, high = (call(function, [to_fmpq(end)]) for end in arguments[0])
        if low == high:
            return low
    raise Imprecise(f"`{function}`")


def total(values: Sequence[Value]) -> Value:
    if all(isinstance(value, int | fmpq) for value in values):
        return sum(values)
    return reduce(lambda so_far, value: infix(so_far, "+", value), values)


def _refuse_undefined(left: Between, operator: str, right: Between) -> None:
    """Interval arithmetic bounds a result only where there is one, and would give a number for inf - inf."""
    ours, theirs = ({end for end in ends if end in (inf, -inf)} for ends in (left, right))
    is_undefined = {
        "+": any(-end in theirs for end in ours),
        "-": ours & theirs,
        "*": (ours and right.low <= 0 <= right.high) or (theirs and left.low <= 0 <= left.high),
        "/": ours and theirs,
    }
    if is_undefined[operator]:
        raise GaveUp(f"`{operator}` meets an infinite answer, and may have no value")


def _exactly(expression: Expression) -> Value:
    return _NO_NAMES.compile(expression).run({})


def _enclosed(term: s.Term, values: Sequence[Value]) -> Value:
    return between(*interval_of(term, lambda leaf, upper: ends_of(values[int(leaf.name)])[upper]))
