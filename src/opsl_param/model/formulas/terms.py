"""Arithmetic over measures: exact intervals, and the linear terms."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import NamedTuple

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import joined
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.rationals import ZERO, to_fmpq, to_fraction

Interval = tuple[Extended, Extended]  # floats are only the two infinities
Ends = Callable[[s.Measure, bool], Extended]  # a measure's upper end, or else its lower one


class Linear(NamedTuple):
    """A measure whose weight is 0 is still listed, since the term is undefined where that is."""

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


def interval_of(term: s.Term, ends: Ends) -> Interval:
    return end_of(term, ends, upper=False), end_of(term, ends, upper=True)


def end_of(term: s.Term, ends: Ends, upper: bool) -> Extended:
    """A bound on the term wherever it is defined. Only the ends of measures that it needs are asked for."""
    match term:
        case s.Number(value):
            return to_fraction(value)
        case s.Measure():
            return ends(term, upper)
        case s.Negative(operand):
            return -end_of(operand, ends, not upper)
        case s.Arithmetic(left, "+", right):
            return _sum(end_of(left, ends, upper), end_of(right, ends, upper))
        case s.Arithmetic(left, "-", right):
            return _sum(end_of(left, ends, upper), -end_of(right, ends, not upper))
        case s.Arithmetic(s.Number(value), "*", other) | s.Arithmetic(other, "*", s.Number(value)):
            return _times(to_fraction(value), end_of(other, ends, upper == (value > 0)))
        case s.Arithmetic(left, operator, right):
            factor = interval_of(right, ends)
            factor = _inverse(factor) if operator == "/" else factor
            candidates = [_times(a, b) for a in interval_of(left, ends) for b in factor]
        case s.Power(_, 0):
            return Fraction(1)
        case s.Power(base, exponent):
            low, high = _inverse(interval_of(base, ends)) if exponent < 0 else interval_of(base, ends)
            candidates = [low ** abs(exponent), high ** abs(exponent)]
            if low < 0 < high:
                candidates.append(Fraction(0))
        case _:
            raise TypeError(term)
    return max(candidates) if upper else min(candidates)


def divisors(term: s.Term) -> list[s.Term]:
    found = []
    match term:
        case s.Arithmetic(_, "/", divisor):
            found.append(divisor)
        case s.Power(base, exponent) if exponent < 0:
            found.append(base)
        case s.Measure():
            return []
    return found + [
        inner_divisor for child in s.children(term) if isinstance(child, s.Term) for inner_divisor in divisors(child)
    ]


def definedness(term: s.Term) -> s.Formula:
    """A formula that holds just where the term is defined, and that is as easy to decide as can be."""
    linear = linear_form(term)
    if linear is None or sum(isinstance(measure, s.Reward) for measure in linear.weights) > 1:
        return s.Comparison(term, "=", term)
    degrees = [measure for measure in linear.weights if type(measure) is s.Measure and measure.observer is not None]
    return joined("&", (s.Comparison(replace(degree, observer=None), ">", s.Number(ZERO)) for degree in degrees))


def measures_in(term: s.Node) -> list[s.Measure]:
    """The `P`, `D`, `R` and `V` in a term or formula, without those inside path formulas."""
    if isinstance(term, s.Measure):
        return [term]
    return list(dict.fromkeys(measure for child in s.children(term) for measure in measures_in(child)))


def has_rewards(term: s.Node) -> bool:
    return any(isinstance(measure, s.Reward) for measure in measures_in(term))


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
