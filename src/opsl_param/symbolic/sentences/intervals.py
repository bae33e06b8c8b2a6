"""A condition on one variable as a union of intervals."""

from collections.abc import Collection
from itertools import pairwise
from typing import NamedTuple

from flint import fmpq

from opsl_param.support.numbers.algebraic import Algebraic, Real, approximate, coefficients_of, real_roots
from opsl_param.support.numbers.polynomials import Polynomial
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences.conditions import Condition


class RealInterval(NamedTuple):
    low: Real | None  # None: unbounded
    high: Real | None
    includes_low: bool
    includes_high: bool


def intervals_of(condition: Condition, variable: str) -> list[RealInterval]:
    """The intervals on which the condition holds. It is tested at each root of its polynomials, and between
    neighbours."""
    roots_of = {atom.polynomial: set(real_roots(coefficients_of(atom.polynomial))) for atom in c.atoms(condition)}
    roots, samples = separated({root for roots in roots_of.values() for root in roots})
    found: list[RealInterval] = []
    is_open = False  # whether the last span reaches the current point
    for position, sample in enumerate(samples):
        below = roots[position - 1] if position else None
        root = roots[position] if position < len(roots) else None

        def sign_at_root(polynomial: Polynomial, root: Real | None = root, sample: fmpq = sample) -> int:
            return c.ZERO if root in roots_of[polynomial] else c.sign_bit(polynomial.at({variable: sample}))

        cells = [(c.holds_at(condition, {variable: sample}), RealInterval(below, root, False, False))]
        if root is not None:
            cells.append((c.holds_with(condition, sign_at_root), RealInterval(root, root, True, True)))
        for holds, cell in cells:
            if holds and is_open:
                found[-1] = found[-1]._replace(high=cell.high, includes_high=cell.includes_high)
            elif holds:
                found.append(cell)
            is_open = holds
    return found


def separated(roots: Collection[Real]) -> tuple[list[Real], list[fmpq]]:
    """The roots in order, and a rational before, between and after them."""
    bits = 32
    while True:
        ordered = sorted(roots, key=lambda root: approximate(root, bits))
        near = [approximate(root, bits) for root in ordered]
        if all(b - a > fmpq(4, 2**bits) for a, b in pairwise(near)):
            middles = [(a + b) / 2 for a, b in pairwise(near)]
            return ordered, [near[0] - 2, *middles, near[-1] + 2] if near else [fmpq(0)]
        bits *= 2


def simplified(condition: Condition, variable: str) -> Condition:
    """Plain bounds in place of the condition, if its intervals have rational ends."""
    pieces = intervals_of(condition, variable)
    if any(isinstance(end, Algebraic) for span in pieces for end in span[:2]):
        return condition
    x = Polynomial.variable(variable)
    return c.any_of(
        c.all_of(
            c.atom(x - end, relation + "=" * included)
            for end, relation, included in ((span.low, ">", span.includes_low), (span.high, "<", span.includes_high))
            if isinstance(end, fmpq)
        )
        for span in pieces
    )
