"""Arithmetic over measures: exact intervals, and the linear terms."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import joined
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.logarithms import weighted_log2
from opsl_param.support.numbers.rationals import ONE, ZERO, to_fmpq, to_fraction

Interval = tuple[Extended, Extended]  # floats are only the two infinities
Ends = Callable[[Any, bool], Extended]  # the upper end of a measure or an open constant, or else its lower one

LEAST_BITS = 64


class Linear(NamedTuple):
    """A weighted sum of measures, plus a constant. A measure whose weight is 0 is still listed, since the term is
    undefined where that measure is."""

    weights: Mapping[s.Measure, Fraction]
    constant: Fraction

    @property
    def scale(self) -> Fraction:
        return max(map(abs, self.weights.values()), default=Fraction(0)) or Fraction(1)

    def times(self, factor: Fraction) -> Linear:
        return Linear({measure: weight * factor for measure, weight in self.weights.items()}, self.constant * factor)

    def plus(self, other: Linear) -> Linear:
        measures = {**self.weights, **other.weights}
        weights = {m: self.weights.get(m, Fraction(0)) + other.weights.get(m, Fraction(0)) for m in measures}
        return Linear(weights, self.constant + other.constant)

    def term(self) -> s.Term:
        total: s.Term = s.Number(to_fmpq(self.constant))
        for measure, weight in self.weights.items():
            total = s.Arithmetic(total, "+", s.Arithmetic(s.Number(to_fmpq(weight)), "*", measure))
        return total


def linear_form(term: s.Term) -> Linear | None:
    match term:
        case s.Number(value):
            return Linear({}, to_fraction(value))
        case s.Measure():
            return Linear({term: Fraction(1)}, Fraction(0))
        case s.Negative(operand):
            return (linear := linear_form(operand)) and linear.times(Fraction(-1))
        case s.Arithmetic(left, operator, right) if (a := linear_form(left)) and (b := linear_form(right)):
            if operator in "+-":
                b = b if operator == "+" else b.times(Fraction(-1))
                cancels = any(isinstance(m, s.Reward) and w * b.weights.get(m, 0) < 0 for m, w in a.weights.items())
                return None if cancels else a.plus(b)  # inf - inf is undefined
            if operator == "/":
                return a.times(1 / b.constant) if b.constant and not b.weights else None
            number, other = (b, a) if a.weights else (a, b)
            if not number.weights and (number.constant or not has_rewards(term)):  # and so is 0 * inf
                return other.times(number.constant)
    return None


def interval_of(term: s.Term, ends: Ends, bits: int = LEAST_BITS) -> Interval:
    return end_of(term, ends, False, bits), end_of(term, ends, True, bits)


def end_of(term: s.Term, ends: Ends, upper: bool, bits: int = LEAST_BITS) -> Extended:
    """The upper or the lower end of an interval that holds the term wherever it is defined.

    Logarithms are enclosed to so many bits. Only the ends of measures that it needs are asked for.
    """

    def end(part: s.Term, upper: bool) -> Extended:
        return end_of(part, ends, upper, bits)

    match term:
        case s.Number(value):
            return to_fraction(value)
        case s.Measure() | s.Constant():
            return ends(term, upper)
        case s.Negative(operand):
            return -end(operand, not upper)
        case s.Call("log2", (operand,)):
            return _log2(end(operand, upper), upper, bits)
        case s.Call(function, operands):
            return (min if function == "min" else max)(end(operand, upper) for operand in operands)
        case s.Arithmetic(left, "+", right):
            return _sum(end(left, upper), end(right, upper))
        case s.Arithmetic(left, "-", right):
            return _sum(end(left, upper), -end(right, not upper))
        case s.Arithmetic(s.Number(value), "*", other) | s.Arithmetic(other, "*", s.Number(value)):
            return _times(to_fraction(value), end(other, upper == (value > 0)))
        case s.Arithmetic(left, operator, right):
            factor = interval_of(right, ends, bits)
            factor = _inverse(factor) if operator == "/" else factor
            candidates = [_times(a, b) for a in interval_of(left, ends, bits) for b in factor]
        case s.Power(_, 0):
            return Fraction(1)
        case s.Power(base, exponent):
            low, high = interval_of(base, ends, bits)
            low, high = _inverse((low, high)) if exponent < 0 else (low, high)
            candidates = [low ** abs(exponent), high ** abs(exponent)]
            if low < 0 < high:
                candidates.append(Fraction(0))
        case _:
            raise TypeError(term)
    return max(candidates) if upper else min(candidates)


def provisos(term: s.Term) -> Iterator[tuple[s.Term, str]]:
    """The parts that decide whether the term is defined, each with the relation that it must have to 0."""
    for part in s.subterms(term):
        match part:
            case s.Arithmetic(_, "/", divisor):
                yield divisor, "!="
            case s.Power(base, exponent) if exponent < 0:
                yield base, "!="
            case s.Call("log2", (operand,)):
                yield operand, ">"


def is_transcendental(node: s.Node) -> bool:
    """Whether the node has an `H` or a `log2`, so that only bounds can be expected."""
    return any(isinstance(part, s.Entropy) or is_logarithm(part) for part in s.subterms(node))


def is_logarithm(node: s.Node) -> bool:
    return isinstance(node, s.Call) and node.function == "log2"


def definedness(term: s.Term) -> s.Formula:
    """A formula that holds just where the term is defined, and that is as easy to decide as can be."""
    measures, zero = measures_in(term), s.Number(ZERO)
    rewards, conditions = sum(isinstance(measure, s.Reward) for measure in measures), []
    if is_transcendental(term) and not rewards:  # bounds never show that such a term equals itself
        conditions = [s.Comparison(part, relation, zero) for part, relation in provisos(term)]
    elif rewards > 1 or (linear_form(term) is None and (rewards or any(provisos(term)))):
        return s.Comparison(term, "=", term)
    degrees = [measure for measure in measures if type(measure) is s.Measure and measure.observer is not None]
    return joined("&", [*conditions, *(s.Comparison(replace(degree, observer=None), ">", zero) for degree in degrees)])


def measures_in(term: s.Node) -> list[s.Measure]:
    """The `P`, `D`, `R`, `V` and `H` in a term or formula, without those inside path formulas."""
    if isinstance(term, s.Measure):
        return [term]
    return list(dict.fromkeys(measure for child in s.children(term) for measure in measures_in(child)))


def has_rewards(term: s.Node) -> bool:
    return any(isinstance(measure, s.Reward) for measure in measures_in(term))


def _log2(number: Extended, upper: bool, bits: int) -> Extended:
    if number <= 0 or number == inf:
        return inf if number > 0 else -inf
    return to_fraction(weighted_log2([(ONE, to_fmpq(number))], bits)[upper])


def _sum(first: Extended, second: Extended) -> Extended:
    return first if isinstance(first, float) else second if isinstance(second, float) else first + second


def _times(first: Extended, second: Extended) -> Extended:
    if first == 0 or second == 0:
        return Fraction(0)
    if isinstance(first, float) or isinstance(second, float):
        return inf if (first > 0) == (second > 0) else -inf
    return first * second


def _inverse(interval: Interval) -> Interval:
    low, high = interval
    if low < 0 < high or low >= high == 0 or low > high:
        return -inf, inf

    def inverse(end: Extended, at_zero: float) -> Extended:
        return at_zero if end == 0 else Fraction(0) if isinstance(end, float) else 1 / end

    return inverse(high, -inf), inverse(low, inf)


def is_average(node: s.Node) -> bool:
    return isinstance(node, s.Reward) and node.form == "S"


def structures_in(node: s.Node) -> list[str | int]:
    """The reward structures that the node names."""
    parts = (part for part in s.descendants(node) if isinstance(part, s.Reward | s.Steps))
    return [part.structure for part in parts if part.structure is not None]
