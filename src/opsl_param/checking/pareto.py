"""The Pareto curve of two terms, by the dichotomic search of Aneja and Nair (1979).

Each corner is what a witness achieves. Between two neighbours, the best sum with the weights of their edge is proved
to lie within the gap of that edge. With recall, the points on an edge are achieved by mixing.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from opsl_param.checking.driver import Driver
from opsl_param.checking.query import Query
from opsl_param.model.formulas import syntax as s
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.rationals import simplest_between, to_fmpq, to_fraction

Point = tuple[Fraction, Fraction]

_FINER = 8  # than the gap: for each optimum, and for each point
_SMALL_WEIGHTS = [Fraction(1, 10**digits) for digits in (12, 18, 24, 48)]


def pareto_curve(query: Query, terms: Sequence[s.Term]) -> list[Point] | None:
    """The corners of the curve, in the order of the first term. Both terms are wanted large. None if the constraint
    cannot be met."""
    leftmost = _extreme(query, terms, 1)
    rightmost = leftmost and _extreme(query, terms, 0)
    if leftmost is None or rightmost is None:
        return None
    corners, pending = {leftmost, rightmost}, [(leftmost, rightmost)]
    while pending:
        left, right = pending.pop()
        width, height = right[0] - left[0], left[1] - right[1]
        if min(width, height) > query.gap / _FINER:
            exact, room = height / (width + height), query.gap / _FINER**2 / (width + height)
            weight = to_fraction(simplest_between(to_fmpq(exact - room), to_fmpq(exact + room)))
            point = _best(query, terms, weight)
            assert point is not None
            if weight * (point[0] - left[0]) + (1 - weight) * (point[1] - left[1]) > query.gap / 2:
                corners.add(point)
                pending += [(left, point), (point, right)]
    return sorted(p for p in corners if not any(p != q and q[0] >= p[0] and q[1] >= p[1] for q in corners))


def _extreme(query: Query, terms: Sequence[s.Term], position: int) -> Point | None:
    """The end of the curve at which this term is best. The other has a small weight, or the witness would be free to
    do badly on it. That weight shrinks until the term is proved to lose nothing by it."""
    alone = Driver(replace(query, objective=terms[position], gap=query.gap / _FINER)).answer()
    if alone.is_infeasible:
        return None
    for small in _SMALL_WEIGHTS:
        point = _best(query, terms, small if position else 1 - small)
        if point is None or point[position] >= alone.upper - query.gap / 2:
            return point
    raise GaveUp("the two objectives differ too much in size to find the ends of the curve")


def _best(query: Query, terms: Sequence[s.Term], weight: Fraction) -> Point | None:
    """The point of a witness for the best sum, in which the first term has this weight and the second the rest."""
    precision = query.gap / _FINER
    first, second = (
        s.Arithmetic(s.Number(to_fmpq(w)), "*", t) for w, t in zip((weight, 1 - weight), terms, strict=True)
    )
    best = Driver(replace(query, objective=s.Arithmetic(first, "+", second), gap=precision)).answer()
    if best.is_infeasible:
        return None
    if best.witness is None or not isinstance(best.lower, Fraction):
        raise GaveUp("a reward can be infinite, so the curve has no end")
    point = []
    for term in terms:
        intervals = query.semantics.intervals(term, query.state, {**query.given, **best.witness})
        point.append(Fraction(next(low for low, high in intervals if high - low <= precision)))
    return point[0], point[1]
