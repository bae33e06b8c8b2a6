"""Writing polynomials and rational functions in the notations of people and other tools."""

from collections.abc import Mapping
from typing import NamedTuple

from flint import fmpq

from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts


class Notation(NamedTuple):
    times: str
    power: str  # formats of two arguments
    over: str


PYTHON = Notation("*", "{}**{}", "{}/{}")
LATEX = Notation(r"\,", "{{{}}}^{{{}}}", r"\frac{{{}}}{{{}}}")
QEPCAD = Notation(" ", "{}^{}", "{}/{}")


def write_number(number: fmpq, notation: Notation) -> str:
    if number.q == 1:
        return str(number)
    return ("-" if number < 0 else "") + notation.over.format(abs(number.p), number.q)


def write_polynomial(polynomial: Polynomial, names: Mapping[str, str], notation: Notation) -> str:
    terms = polynomial.terms()
    if terms and terms[0][1] < 0 < terms[-1][1]:
        terms.reverse()  # 1 - p reads better than -p + 1
    written = []
    for monomial, coefficient in terms:
        factors = [names[v] if power == 1 else notation.power.format(names[v], power) for v, power in monomial]
        if abs(coefficient) != 1 or not factors:
            factors.insert(0, write_number(abs(coefficient), notation))
        written.append(("- " if coefficient < 0 else "+ ") + notation.times.join(factors))
    text = " ".join(written) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]


def write_quotient(value: Symbolic, names: Mapping[str, str], notation: Notation) -> str:
    """The value as text, with integer coefficients above and below the line."""
    (above, top), (below, bottom) = (part.primitive() for part in parts(value))
    scale = above / below
    flip = -1 if bottom.terms()[-1][1] < 0 else 1
    top, bottom = top * fmpq(scale.p * flip), bottom * fmpq(scale.q * flip)
    upper, lower = write_polynomial(top, names, notation), write_polynomial(bottom, names, notation)
    if lower == "1":
        return upper
    if notation is not LATEX:
        upper = f"({upper})" if len(top) > 1 else upper
        lower = f"({lower})" if bottom.variables else lower
    return notation.over.format(upper, lower)
