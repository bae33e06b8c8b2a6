"""Binary logarithms, enclosed by FLINT's ball arithmetic."""

from collections.abc import Iterable

from flint import arb, ctx, fmpq

from opsl_param.support.numbers.rationals import ZERO, ends_of_ball

Enclosure = tuple[fmpq, fmpq]


def exact_log2(number: fmpq) -> fmpq | None:
    """The logarithm of a positive number if that is a power of 2. Any other has an irrational one, and gives None."""
    top, bottom = int(number.p), int(number.q)
    return fmpq(top.bit_length() - bottom.bit_length()) if top.bit_count() == bottom.bit_count() == 1 else None


def weighted_log2(terms: Iterable[tuple[fmpq, fmpq]], bits: int) -> Enclosure:
    """Enclose the sum of weight * log2(number) over the terms, to about so many bits. The numbers are positive."""
    exact, ball = ZERO, arb(0)
    with ctx.workprec(bits):
        for weight, number in terms:
            if (whole := exact_log2(number)) is not None:
                exact += weight * whole
            else:
                ball += arb(weight) * arb(number).log()
        low, high = ends_of_ball(ball / arb(2).log())
    return exact + low, exact + high


def power_of_two(exponent: fmpq, bits: int) -> Enclosure:
    if exponent.q == 1:
        return fmpq(2) ** int(exponent.p), fmpq(2) ** int(exponent.p)
    with ctx.workprec(bits):
        return ends_of_ball(arb(2) ** arb(exponent))
