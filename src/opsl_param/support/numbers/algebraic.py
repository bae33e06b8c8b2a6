"""Irrational algebraic numbers, for the games whose best strategies have irrational probabilities."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz_poly

from opsl_param.support.errors import InputError
from opsl_param.support.numbers.notation import PYTHON, write_polynomial
from opsl_param.support.numbers.polynomials import Polynomial, ring_over
from opsl_param.support.numbers.rationals import ONE, ends_of_ball, simplest_between, to_float

IsolatingInterval = tuple[fmpq, fmpq]


@dataclass(frozen=True)
class Algebraic:
    """An exact irrational number. `float()` approximates it, and `to_sympy()` converts it."""

    coefficients: tuple[int, ...]  # of its minimal polynomial, the constant first
    index: int  # among that polynomial's real roots, the least first

    def _enclosure(self, bits: int) -> IsolatingInterval:
        """An interval no wider than 2^-bits that holds no other root."""
        return _refined(self.coefficients, self.index, bits)

    def _polynomial(self, variable: str) -> Polynomial:
        x = Polynomial.variable(variable)
        return sum((x**power * c for power, c in enumerate(self.coefficients)), Polynomial.of(0))

    def to_json(self) -> dict[str, object]:
        """The form that strategies files accept."""
        polynomial = write_polynomial(self._polynomial("x"), {"x": "x"}, PYTHON).replace("**", "^")
        return {
            "root_of": polynomial,
            "between": [str(end) for end in isolating_interval(self)],
            "about": f"{float(self):.12g}",
        }

    def to_sympy(self) -> object:
        import sympy

        return sympy.CRootOf(sympy.Poly(self.coefficients[::-1], sympy.Symbol("x")), self.index, radicals=True)

    def __float__(self) -> float:
        bits = 64
        while len(ends := set(map(to_float, self._enclosure(bits)))) > 1:
            bits *= 2
        return ends.pop()

    def __str__(self) -> str:
        low, high = isolating_interval(self)
        return f"≈ {float(self):.9g} (the root of {self.to_json()['root_of']} between {low} and {high})"

    def _repr_latex_(self) -> str:
        import sympy

        return rf"${sympy.latex(self.to_sympy())} \approx {float(self):.9g}$"

    def __add__(self, other: Real | int) -> Real:
        return _combine(self, other, operator.add)

    def __mul__(self, other: Real | int) -> Real:
        return _combine(self, other, operator.mul)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Real:
        return self * -1

    def __sub__(self, other: Real | int) -> Real:
        return self + -other

    def __rsub__(self, other: fmpq | int) -> Real:
        return -self + other

    def __truediv__(self, other: Real | int) -> Real:
        return self * (ONE / other)

    def __rtruediv__(self, other: fmpq | int) -> Real:
        def inverse(bits: int) -> IsolatingInterval:
            low, high = self._enclosure(bits)
            return (1 / high, 1 / low) if low * high > 0 else inverse(2 * bits)

        return _select(self.coefficients[::-1], inverse) * other

    def __pow__(self, exponent: int) -> Real:
        result: Real = ONE
        for _ in range(abs(exponent)):
            result = result * self
        return result if exponent >= 0 else 1 / result


Real = fmpq | Algebraic


def sign(number: Real) -> int:
    return 0 if number == 0 else 1 if _exceeds(number, fmpq(0)) else -1


def approximate(number: Real, bits: int = 64) -> fmpq:
    return number._enclosure(bits)[0] if isinstance(number, Algebraic) else number


def minimal_polynomial(number: Algebraic, variable: str) -> Polynomial:
    return number._polynomial(variable)


def isolating_interval(number: Algebraic) -> IsolatingInterval:
    """Short fractions between which the number is its polynomial's only root."""
    bits = 4
    while True:
        low, high = number._enclosure(bits)
        margin = fmpq(1, 2**bits)
        ends = simplest_between(low - margin, low), simplest_between(high, high + margin)
        if len(_roots_between(number.coefficients, *ends)) == 1:
            return ends
        bits *= 2


def real_roots(coefficients: Sequence[fmpq | int]) -> list[Real]:
    """The real roots of a polynomial, in no particular order. The constant coefficient comes first."""
    roots: list[Real] = []
    for factor, _ in fmpq_poly(list(coefficients)).numer().factor()[1]:
        whole_numbers = tuple(int(c) for c in factor.coeffs())
        if len(whole_numbers) == 2:
            roots.append(fmpq(-whole_numbers[0], whole_numbers[1]))
        else:
            roots += [Algebraic(whole_numbers, index) for index in range(len(_isolated(whole_numbers)))]
    return roots


def root_between(coefficients: Sequence[fmpq | int], low: fmpq, high: fmpq) -> Real:
    roots = _roots_between(coefficients, low, high)
    if len(roots) != 1:
        raise InputError(f"the polynomial has {len(roots)} roots between {low} and {high}; it must have one")
    return roots[0]


def coefficients_of(polynomial: Polynomial) -> list[fmpq]:
    """The coefficients of a polynomial in at most one variable, the constant first."""
    by_power = {sum(power for _, power in monomial): c for monomial, c in polynomial.terms()}
    return [by_power.get(power, fmpq(0)) for power in range(max(by_power, default=0) + 1)]


def _roots_between(coefficients: Sequence[fmpq | int], low: fmpq, high: fmpq) -> list[Real]:
    return [root for root in real_roots(coefficients) if _at_least(root, low) and not _exceeds(root, high)]


def _exceeds(number: Real, bound: fmpq) -> bool:
    bits = 8
    while isinstance(number, Algebraic):
        low, high = number._enclosure(bits)
        number, bits = number if low <= bound <= high else low, 2 * bits
    return number > bound


def _at_least(number: Real, bound: fmpq) -> bool:
    return number == bound or _exceeds(number, bound)


@lru_cache(maxsize=4096)
def _isolated(coefficients: tuple[int, ...]) -> list[IsolatingInterval]:
    """FLINT proves its balls disjoint, and gives real roots an imaginary part of exactly 0."""
    roots: list[Any] = fmpz_poly(list(coefficients)).complex_roots()
    return sorted(ends_of_ball(root.real) for root, _ in roots if root.imag.is_zero())


@lru_cache(maxsize=4096)
def _refined(coefficients: tuple[int, ...], index: int, bits: int) -> IsolatingInterval:
    polynomial = fmpq_poly(list(coefficients))
    low, high = _isolated(coefficients)[index]
    rising = polynomial(high) > 0
    while high - low > fmpq(1, 2**bits):
        middle = (low + high) / 2
        low, high = (low, middle) if (polynomial(middle) > 0) == rising else (middle, high)
    return low, high


def _enclose(number: Real, bits: int) -> IsolatingInterval:
    return number._enclosure(bits) if isinstance(number, Algebraic) else (number, number)


def _select(coefficients: Sequence[fmpq | int], enclosure: Callable[[int], IsolatingInterval]) -> Real:
    """The root that lies in all of the shrinking enclosures."""
    candidates, bits = real_roots(coefficients), 16
    while len(candidates) > 1:
        low, high = enclosure(bits)
        candidates = [r for r in candidates if _enclose(r, bits)[0] <= high and low <= _enclose(r, bits)[1]]
        bits *= 2
    return candidates[0]


def _combine(left: Algebraic, other: Real | int, operation: Callable[[fmpq, fmpq], fmpq]) -> Real:
    """A sum or product is a root of a resultant; interval arithmetic tells which."""
    right = fmpq(other) if isinstance(other, int) else other
    ring = ring_over("abz")
    a, b, z = ring.gens()

    def vanishing(number: Real, name: str, variable: fmpq_mpoly) -> fmpq_mpoly:
        return number._polynomial(name).in_ring(ring) if isinstance(number, Algebraic) else variable - number

    def enclosure(bits: int) -> IsolatingInterval:
        corners = [operation(x, y) for x in _enclose(left, bits) for y in _enclose(right, bits)]
        return min(corners), max(corners)

    result = z - (a + b if operation is operator.add else a * b)
    result = result.resultant(vanishing(right, "b", b), "b").resultant(vanishing(left, "a", a), "a")
    return _select(coefficients_of(Polynomial(result)), enclosure)
