"""Polynomials on boxes, in the Bernstein basis. On its box a polynomial is a convex combination of its coefficients,
with weights that depend only on the point and the degrees. So the coefficients enclose it, and polynomials that share
their degrees share the weights.

The coefficients for the whole space are exact. Those for a box are sums of them with weights that are not negative, so
rounding costs a known share of the same sums over their sizes.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import comb, prod
from typing import NamedTuple

import numpy as np
from flint import fmpq, fmpq_mat

from opsl_param.proofs.invariants import UNDERFLOW, rounding_for
from opsl_param.proofs.regions.space import Boxes, ParameterSpace
from opsl_param.support.arrays import Floats
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float

_MOST_COEFFICIENTS, _HIGHEST_DEGREE = 60_000, 400
_SAFE_DEGREE, _SAFE_SIZE = 10, 2.0**-300  # within these, nothing underflows
_CELLS = 2_000_000  # of one array


class Coefficients(NamedTuple):
    """Bernstein coefficients with bounds on their errors, by polynomial, coefficient and box."""

    values: Floats
    errors: Floats

    @property
    def lows(self) -> Floats:
        return self.values - self.errors

    @property
    def highs(self) -> Floats:
        return self.values + self.errors


class Patches:
    """Some polynomials, with the same degrees and divided by the same positive number."""

    def __init__(self, polynomials: Sequence[Polynomial], space: ParameterSpace) -> None:
        used = {name for polynomial in polynomials for name in polynomial.variables}
        if not used <= set(space.variables):
            raise GaveUp("a polynomial has unknowns beside the constants")
        self._axes = [axis for axis, name in enumerate(space.variables) if name in used]
        names = [space.variables[axis] for axis in self._axes]
        self._degrees = [max(_degree(polynomial, name) for polynomial in polynomials) for name in names]
        self.count = prod(degree + 1 for degree in self._degrees)
        if self.count > _MOST_COEFFICIENTS or max(self._degrees, default=0) > _HIGHEST_DEGREE:
            raise GaveUp("a polynomial's degrees are too high to bound it on boxes")
        exact = np.full((len(polynomials), *(degree + 1 for degree in self._degrees)), ZERO)
        for number, polynomial in enumerate(polynomials):
            for monomial, coefficient in polynomial.terms():
                exact[(number, *(dict(monomial).get(name, 0) for name in names))] = coefficient
        for axis, degree in zip(self._axes, self._degrees, strict=True):  # each moves its own dimension to the end
            rows = np.moveaxis(exact, 1, -1)
            matrix = fmpq_mat(rows.size // (degree + 1), degree + 1, rows.ravel().tolist())
            exact = np.array((matrix * _from_powers(degree, *space.ranges[axis])).entries(), dtype=object).reshape(
                rows.shape
            )
        unit = max(map(abs, exact.ravel().tolist())) or ONE
        floats = np.array([to_float(number / unit) for number in exact.ravel().tolist()]).reshape(exact.shape)
        self._both = np.concatenate([floats, np.abs(floats)])
        is_safe = sum(self._degrees) <= _SAFE_DEGREE and (np.abs(floats[exact != ZERO]) > _SAFE_SIZE).all()
        self._rounding, self._underflow = rounding_for(5 * sum(self._degrees) + 4), 0.0 if is_safe else UNDERFLOW

    def on(self, boxes: Boxes) -> Coefficients:
        count, found = len(self._both) // 2, np.broadcast_to(self._both, (boxes.size, *self._both.shape))
        for axis, degree in zip(self._axes, self._degrees, strict=True):
            sides = zip(boxes.lows[:, axis].tolist(), boxes.highs[:, axis].tolist(), strict=True)
            matrices, rows = np.array([_restriction(degree, *side) for side in sides]), np.moveaxis(found, 2, -1)
            found = (rows.reshape(boxes.size, -1, degree + 1) @ matrices).reshape(rows.shape)
        found = np.moveaxis(found.reshape(boxes.size, 2 * count, self.count), 0, -1)
        return Coefficients(found[:count], found[count:] * self._rounding + self._underflow)

    def chunks(self, boxes: Boxes) -> list[Coefficients]:
        step = max(_CELLS // self._both.size, 1)
        return [self.on(boxes.take(slice(first, first + step))) for first in range(0, boxes.size, step)]

    def signs(self, boxes: Boxes) -> tuple[Floats, Floats]:
        """For each polynomial and box, two numbers that have the signs of a lower and of an upper bound."""
        chunks = self.chunks(boxes)
        return np.hstack([found.lows.min(axis=1) for found in chunks]), np.hstack(
            [found.highs.max(axis=1) for found in chunks]
        )


class RationalPatches:
    """A rational function on boxes. Where all its denominator's coefficients have one sign, it is a convex
    combination of the quotients of the coefficients."""

    def __init__(self, function: Symbolic, space: ParameterSpace) -> None:
        self._patches = Patches(parts(function), space)

    def ends(self, boxes: Boxes) -> Floats:
        """The lower ends, and the upper ones. They hold where the denominator is not 0."""
        return np.hstack([self._ends(found) for found in self._patches.chunks(boxes)])

    @np.errstate(all="ignore")
    def _ends(self, found: Coefficients) -> Floats:
        found = found._replace(values=found.values * np.where(found.values[1].sum(axis=0) < 0, -1, 1))
        (top_lows, bottom_lows), (top_highs, bottom_highs) = found.lows, found.highs
        is_idle = ((found.values == 0) & (found.errors == 0)).all(axis=0)  # 0 / 0 takes no part in the combination
        corners = np.array([top / bottom for top in (top_lows, top_highs) for bottom in (bottom_lows, bottom_highs)])
        lows = np.where(is_idle, np.inf, np.where(bottom_lows > 0, corners.min(axis=0), -np.inf)).min(axis=0)
        highs = np.where(is_idle, -np.inf, np.where(bottom_lows > 0, corners.max(axis=0), np.inf)).max(axis=0)
        is_known = (lows <= highs) & (lows < np.inf) & (highs > -np.inf)
        lows, highs = np.where(is_known, lows, -np.inf), np.where(is_known, highs, np.inf)
        room = rounding_for(0)
        return np.array([lows - np.abs(lows) * room, highs + np.abs(highs) * room])


def _degree(polynomial: Polynomial, name: str) -> int:
    degrees = dict(zip(polynomial.raw.context().names(), polynomial.raw.degrees(), strict=True))
    return max(int(degrees.get(name, 0)), 0)


def _from_powers(degree: int, low: fmpq, high: fmpq) -> fmpq_mat:
    """Row k has the Bernstein coefficients of x^k on the interval."""
    powers, size = range(degree + 1), degree + 1
    lows, widths = [low**k for k in powers], [(high - low) ** k for k in powers]
    shifted = [comb(k, j) * lows[k - j] * widths[j] if j <= k else ZERO for k in powers for j in powers]
    unit = [fmpq(comb(i, j), comb(degree, j)) for j in powers for i in powers]
    return fmpq_mat(size, size, shifted) * fmpq_mat(size, size, unit)


@lru_cache(maxsize=1024)
def _restriction(degree: int, low: float, high: float) -> Floats:
    """Column i gives the coefficient i on [low, high] from those on [0, 1]: it is the polynomial's blossom."""
    lows, highs = [np.ones(1)], [np.ones(1)]
    for _ in range(degree):
        lows.append(np.convolve(lows[-1], [1 - low, low]))
        highs.append(np.convolve(highs[-1], [1 - high, high]))
    return np.array([np.convolve(lows[degree - i], highs[i]) for i in range(degree + 1)]).T
