"""Rational numbers: reading, writing and rounding them. Inside the package they are FLINT's `fmpq`."""

import re
from fractions import Fraction

from flint import arb, fmpq, fmpz

from opsl_param.support import limits
from opsl_param.support.errors import InputError, quoted

ZERO, ONE = fmpq(0), fmpq(1)

_DECIMAL = re.compile(r"([+-]?)([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]+))?\s*(%?)")
FLOAT_DIGITS = 12


def read_decimal(text: str) -> fmpq | None:
    """Read a number like `3`, `.75`, `2.5e-1` or `25 %` exactly. Any other text gives None."""
    match = _DECIMAL.fullmatch(text)
    if not match or not (match[2] or match[3]):
        return None
    sign, whole, fraction, exponent, percent = match.groups()
    if exponent and len(exponent) > 18:
        raise limits.DIGITS.refusal()
    shift = int(exponent or 0) - len(fraction) - 2 * len(percent)
    limits.DIGITS.check(max(len(whole + fraction), abs(shift)))
    return fmpq(fmpz(whole + fraction)) * fmpq(10) ** shift * (-1 if sign == "-" else 1)


def read_rational(text: str) -> fmpq:
    """A decimal, or a quotient of two."""
    refuse_decimal_comma(text)
    top, slash, bottom = text.partition("/")
    numerator, denominator = read_decimal(top.strip()), read_decimal(bottom.strip()) if slash else ONE
    if numerator is None or denominator is None:
        raise InputError(f"{quoted(text)} is not a number; write it like 0.25, 1/4, 2.5e-1 or 25%")
    if denominator == 0:
        raise InputError(f"{quoted(text)} divides by zero")
    return numerator / denominator


def refuse_decimal_comma(text: str) -> None:
    if re.fullmatch(r"\s*[+-]?[0-9]+,[0-9]+([eE][+-]?[0-9]+)?\s*%?\s*", text):
        raise InputError(f"{quoted(text)} has a decimal comma; write {quoted(text.replace(',', '.'))}")


def unrounded(number: fmpq, least_digits: int = FLOAT_DIGITS) -> fmpq:
    """The simplest fraction of which a long decimal could be the printout, as 1/3 for 0.333333333333.

    A decimal with fewer significant digits than `least_digits`, or fewer than five places, is taken at its word.
    """
    whole, _, places = (exact_decimal(abs(number)) or "").partition(".")
    if len(places) < 5 or len((whole + places).lstrip("0")) < least_digits:
        return number
    slack = max(fmpq(1, 10 ** len(places)), fmpq(1, 2**51))  # `1 - 0.9` is off by more than a digit
    slack = min(slack, abs(number) / 10 ** (6 if least_digits == FLOAT_DIGITS else 3))
    return simplest_between(number - slack, number + slack)


def simplest_between(low: fmpq, high: fmpq) -> fmpq:
    """The fraction with the least denominator in the closed interval."""
    if low <= 0 <= high:
        return ZERO
    if high < 0:
        return -simplest_between(-high, -low)
    wholes = []
    while low.ceil() > high:
        wholes.append(low.floor())
        low, high = 1 / (high - wholes[-1]), 1 / (low - wholes[-1])
    result = fmpq(low.ceil())
    for whole in reversed(wholes):
        result = whole + 1 / result
    return result


def to_fraction(number: fmpq) -> Fraction:
    return Fraction(int(number.p), int(number.q))


def to_fmpq(number: Fraction | float) -> fmpq:
    return fmpq(*number.as_integer_ratio())


def to_float(number: fmpq) -> float:
    """The nearest float, however long the numerator and denominator are. It is infinite if the number is too large."""
    try:
        return int(number.p) / int(number.q)
    except OverflowError:
        return float("inf") if number > 0 else float("-inf")


def ends_of_ball(ball: arb) -> tuple[fmpq, fmpq]:
    middle, radius = ball.mid().fmpq(), ball.rad().fmpq()
    return middle - radius, middle + radius


def exact_decimal(number: fmpq) -> str | None:
    """The number in decimal notation, if that ends."""
    places = number.q.bit_length()
    scaled = abs(number) * fmpq(10) ** places
    if scaled.q != 1:
        return None
    digits = str(scaled.p).rjust(places + 1, "0")
    return ("-" if number < 0 else "") + f"{digits[:-places]}.{digits[-places:]}".rstrip("0").rstrip(".")


def with_decimal(number: fmpq) -> str:
    """The number as people like to read it: `1/2 = 0.5`, or `1/3 ≈ 0.333333`."""
    if number.q == 1:
        return str(number)
    decimal = exact_decimal(number)
    return f"{number} = {decimal}" if decimal and len(decimal) <= 12 else f"{number} ≈ {to_float(number):.6g}"
