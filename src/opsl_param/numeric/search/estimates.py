"""A score and its gradient in floating point. They guide the search, and never decide anything."""

from collections.abc import Callable, Sequence
from functools import partial
from math import log, log2
from typing import Any

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.product.product import Product
from opsl_param.proofs.boxes.problem import BoxScore, Combination, Margin, Requirement
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.rationals import to_float

Estimate = tuple[float, Floats | float]  # the gradient may be a plain 0
Reading = Callable[[Product], Estimate | None]

FAR = 1e6  # stands for an infinite score


def estimate(score: BoxScore, reading: Reading, level: float | None = None, softness: float = 0.0) -> Estimate:
    """With a `level`, a constrained objective scores the lesser of its lead over that and the constraint's
    room, so that climbing it keeps clear of the constraint's edge (the method of centres)."""
    room = _room(score.requirement, reading, softness)
    if score.objective is None:
        return room
    value, gradient = _room(score.objective, reading, softness)
    if level is None or score.requirement is True:
        return (value, gradient) if room[0] > -1e-12 else (-FAR, 0.0)
    return extreme([(value - level, gradient), room], -1, softness)


def extreme(estimates: Sequence[Estimate], direction: int, softness: float) -> Estimate:
    """The largest (+1) or least (-1), with its corner rounded off so that gradient methods cope."""
    best = max(estimates, key=lambda pair: direction * pair[0])
    if not softness or len(estimates) == 1:
        return best
    weights = [np.exp(direction * (value - best[0]) / softness) for value, _ in estimates]
    total = sum(weights)
    gradient = sum(weight / total * slope for weight, (_, slope) in zip(weights, estimates, strict=True))
    return best[0] + direction * softness * float(np.log(total)), gradient


def _room(requirement: Requirement, reading: Reading, softness: float) -> Estimate:
    if isinstance(requirement, bool):
        return FAR if requirement else -FAR, 0.0
    if isinstance(requirement, Combination):
        rooms = [_room(operand, reading, softness) for operand in requirement.operands]
        return extreme(rooms, -1 if requirement.conjunctive else 1, softness)
    try:
        value, gradient = term_estimate(requirement.term, partial(_read, requirement, reading))
    except ArithmeticError:
        return _room(requirement.if_undefined, reading, softness)
    return (value, gradient) if abs(value) < FAR else (FAR if value > 0 else -FAR, 0.0)


def _read(margin: Margin, reading: Reading, measure: s.Measure) -> Estimate:
    if (found := reading(margin.products[measure])) is None:
        raise ZeroDivisionError
    return found


def term_estimate(term: s.Term, leaf: Callable[[Any], Estimate]) -> Estimate:
    """The term's estimate, from those of its measures and constants, which `leaf` gives. Raises ArithmeticError where
    it is undefined."""
    match term:
        case s.Number(value):
            return to_float(value), 0.0
        case s.Measure() | s.Constant():
            return leaf(term)
        case s.Call("log2", (operand,)):
            a, slope = term_estimate(operand, leaf)
            if a <= 0:
                raise ZeroDivisionError
            return log2(a), slope / a / log(2)
        case s.Call(function, operands):
            return extreme([term_estimate(operand, leaf) for operand in operands], 1 if function == "max" else -1, 0)
        case s.Negative(operand):
            a, slope = term_estimate(operand, leaf)
            return -a, -slope
        case s.Power(base, exponent):
            a, slope = term_estimate(base, leaf)
            return a**exponent, exponent * a ** (exponent - 1) * slope if exponent else 0.0
        case s.Arithmetic(left, operator, right):
            (a, da), (b, db) = term_estimate(left, leaf), term_estimate(right, leaf)
            if operator in "+-":
                return (a + b, da + db) if operator == "+" else (a - b, da - db)
            return (a * b, da * b + a * db) if operator == "*" else (a / b, (da - a / b * db) / b)
    raise TypeError(term)
