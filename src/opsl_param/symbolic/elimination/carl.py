"""Conversion between our polynomials and Storm's, which come from its library carl."""

from typing import Any

from flint import fmpq

from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts, quotient

HOW_TO_GET = "pip install stormpy"


def load_storm() -> Any:
    try:
        import stormpy
    except ImportError as error:
        raise GaveUp(f"this needs Storm, which did not load ({error}): {HOW_TO_GET}") from None
    stormpy.developer.set_log_level(stormpy.developer.LogLevel.OFF)
    return stormpy


def to_carl(value: Symbolic) -> Any:
    storm = load_storm()
    cln = storm.numbers.developer.cln

    def variable(name: str) -> Any:
        known = storm.numbers.variable_with_name(name)  # variables live in one pool for the process
        return storm.numbers.Variable(name) if known.is_no_variable else known

    def convert(polynomial: Polynomial) -> Any:
        total = cln.Polynomial(cln.Rational(0))
        for monomial, coefficient in polynomial.terms():
            term = cln.Polynomial(cln.Rational(str(coefficient)))
            for name, power in monomial:
                term = term * cln.Polynomial(storm.numbers.developer.create_monomial(variable(name), power))
            total = total + term
        return cln.create_factorized_polynomial(total)

    return storm.RationalFunction(*map(convert, parts(value)))


def from_carl(function: Any) -> Symbolic:
    def convert(polynomial: Any) -> Polynomial:
        total = []
        for term in polynomial:
            powers = [(variable.name, power) for variable, power in term.monomial.exponents] if term.monomial else []
            total.append((tuple(powers), fmpq(str(term.coeff))))
        return Polynomial.from_terms(total)

    if function.is_constant():
        return fmpq(str(function.constant_part()))
    plain = function.rational_function()
    return quotient(convert(plain.numerator), convert(plain.denominator))
