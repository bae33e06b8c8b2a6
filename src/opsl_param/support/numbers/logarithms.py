"""Binary logarithms, enclosed by FLINT's ball arithmetic."""

from collections.abc import Iterable

from flint import arb, ctx, fmpq

from opsl_param.support.numbers.rationals import ZERO

Enclosure = tuple[fmpq, fmpq]


def exact_log2(number: fmpq) -> fmpq | None:
    """Of a positive number. None unless it is a power of 2, since the logarithm is then irrational."""
    top, bottom = int(number.p), int(number.q)
    return fmpq(top.bit_length() - bottom.bit_length()) if top.bit_count() == bottom.bit_count() == 1 else None


def weighted_log2(terms: Iterable[tuple[fmpq, fmpq]], bits: int) -> Enclosure:
    """The sum of each weight times the logarithm of its positive number, to about so many bits."""
    exact, ball = ZERO, arb(0)
    with ctx.workprec(bits):
        for weight, number in terms:
            if (whole := exact_log2(number)) is not None:
                exact += weight * whole
            else:
                ball += arb(weight) * arb(number).log()
        low, high = _ends(ball / arb(2).log())
    return exact + low, exact + high


def power_of_two(exponent: fmpq, bits: int) -> Enclosure:
    if exponent.q == 1:
        return fmpq(2) ** int(exponent.p), fmpq(2) ** int(exponent.p)
    with ctx.workprec(bits):
        return _ends(arb(2) ** arb(exponent))


def _ends(ball: arb) -> Enclosure:
    middle, radius = ball.mid().fmpq(), ball.rad().fmpq()
    return middle - radius, middle + radius
