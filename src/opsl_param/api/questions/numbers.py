"""Numbers as answers hold and show them."""

from collections.abc import Sequence
from fractions import Fraction

from opsl_param.support.numbers.algebraic import Algebraic, Real
from opsl_param.support.numbers.polynomials import Polynomial
from opsl_param.support.numbers.rationals import exact_decimal, to_fmpq, to_fraction, with_decimal

Exact = Fraction | Algebraic | float  # a float only for the two infinities

_LONGEST_SHOWN = 2_000  # characters


def public_number(number: Real | float) -> Exact:
    return number if isinstance(number, Algebraic | float) else to_fraction(number)


def exact_to_text(number: Exact) -> str:
    return str(to_fmpq(number) if isinstance(number, Fraction) else number)  # str() refuses long Fractions


def readable(number: Exact) -> str:
    if isinstance(number, float):
        return "∞" if number > 0 else "-∞"
    return str(number) if isinstance(number, Algebraic) else with_decimal(to_fmpq(number))


def brief(number: Exact) -> str:
    """The number's text. A fraction that is too long to read is given as a decimal only."""
    is_long = isinstance(number, Fraction) and number.denominator > 10**20
    return "≈" + readable(number).partition("≈")[2] if is_long and "≈" in readable(number) else readable(number)


def as_bound(number: Exact) -> str:
    return (isinstance(number, Fraction) and exact_decimal(to_fmpq(number))) or brief(number)


def between(low: Exact, high: Exact) -> str:
    return f"between {as_bound(low)} and {as_bound(high)}"


def exact_to_json(number: Exact) -> object:
    return number.to_json() if isinstance(number, Algebraic) else exact_to_text(number)


def summarised(text: str, kind: str, polynomials: Sequence[Polynomial], in_python: str) -> str:
    """The text, or if that would fill a screen, its size and where to find it whole."""
    if len(text) <= _LONGEST_SHOWN:
        return text
    degree = max(polynomial.degree_in(polynomial.variables) for polynomial in polynomials)
    size = f"{sum(map(len, polynomials)):,} terms of degree up to {degree:,}"
    return f"{kind} with {size} ({len(text):,} characters); --json prints it whole, as does {in_python}"
