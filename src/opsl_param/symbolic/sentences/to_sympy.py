"""Conditions and rational functions as SymPy expressions. SymPy is slow to load, so this module is imported late."""

from collections.abc import Mapping
from typing import Any

import sympy
from sympy.functions.elementary.piecewise import ExprCondPair

from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts
from opsl_param.symbolic.sentences.conditions import SYMBOLS, Atom, Condition, Junction


def sympy_quotient(value: Symbolic | float, names: Mapping[str, str]) -> Any:
    if isinstance(value, float):
        return sympy.oo if value > 0 else -sympy.oo
    (above, top), (below, bottom) = (part.primitive() for part in parts(value))
    scale = above / below
    return _polynomial(top, names) * sympy.Rational(int(scale.p), int(scale.q)) / _polynomial(bottom, names)


def sympy_condition(condition: Condition, names: Mapping[str, str]) -> Any:
    if isinstance(condition, Junction):
        return (sympy.And if condition.conjunctive else sympy.Or)(
            *(sympy_condition(o, names) for o in condition.operands)
        )
    if isinstance(condition, Atom):
        relation = SYMBOLS[condition.signs]
        constant, rest = _polynomial(condition.polynomial, names).as_coeff_Add()
        return sympy.Rel(rest, -constant, "==" if relation == "=" else relation)
    return sympy.true if condition else sympy.false


def sympy_piecewise(pieces: list[tuple[Condition, Symbolic | float]], names: Mapping[str, str]) -> Any:
    """A Piecewise, even if there is only one piece. Where none applies it is nan."""
    cases = [(sympy_quotient(value, names), sympy_condition(where, names)) for where, value in pieces]
    pairs = (ExprCondPair(*case) for case in cases or [(sympy.nan, True)])
    return sympy.Basic.__new__(sympy.Piecewise, *pairs)  # its own constructor would unwrap a lone piece


def _polynomial(polynomial: Polynomial, names: Mapping[str, str]) -> Any:
    return sympy.Add(
        *(
            sympy.Mul(sympy.Rational(int(c.p), int(c.q)), *(sympy.Symbol(names[v]) ** power for v, power in monomial))
            for monomial, c in polynomial.terms()
        )
    )
