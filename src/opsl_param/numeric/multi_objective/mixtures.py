"""Linear constraints on points, and mixtures of strategies that meet them."""

from collections.abc import Sequence
from typing import NamedTuple

from flint import fmpq

from opsl_param.numeric.multi_objective.vertices import Corner, Vector, dot
from opsl_param.support.numbers.rationals import ZERO

Blend = list[tuple[fmpq, Corner]]  # one of the strategies is drawn at the start


class Constraint(NamedTuple):
    """The weighted sum of a point's coordinates is at least 0, or above 0 if it is strict."""

    weights: Vector
    strict: bool = False

    def is_met_by(self, blend: Blend) -> bool:
        room = value_of(self.weights, blend)
        return bool(room > 0 if self.strict else room >= 0)


class Ratio(NamedTuple):
    """Of two weighted sums, of which the lower is never negative."""

    top: Vector
    bottom: Vector

    def above(self, level: fmpq, strict: bool = True) -> Constraint:
        return Constraint([a - level * b for a, b in zip(self.top, self.bottom, strict=True)], strict)

    def at(self, blend: Blend) -> fmpq:
        return value_of(self.top, blend) / value_of(self.bottom, blend)


def value_of(weights: Vector, blend: Blend) -> fmpq:
    return sum((share * dot(weights, corner.point) for share, corner in blend), ZERO)


def with_room(
    best: Blend, inside: Blend, objective: Ratio, constraints: Sequence[Constraint], loss: fmpq, is_exact: bool
) -> Blend:
    """The best blend lies on the boundary. A little of one from inside leaves room for strictness and rounding."""
    if not constraints or (is_exact and all(own.is_met_by(best) for own in constraints)):
        return best
    share = fmpq(1, 10)
    while True:
        shares: dict[int, fmpq] = {}
        corners = {id(corner): corner for _, corner in (*best, *inside)}
        for weight, blend in ((1 - share, best), (share, inside)):
            for own, corner in blend:
                shares[id(corner)] = shares.get(id(corner), ZERO) + weight * own
        mixed = [(own, corners[key]) for key, own in shares.items()]
        if objective.at(mixed) >= objective.at(best) - loss:
            return mixed
        share /= 4


def tightened(constraint: Constraint, blend: Blend, outcomes: int) -> Constraint:
    """So that it asks for the room that the blend has."""
    weights = constraint.weights
    masses = [fmpq(int(position < outcomes)) for position in range(len(weights))]
    room = value_of(weights, blend) / value_of(masses, blend)
    return Constraint([weight - room * mass for weight, mass in zip(weights, masses, strict=True)])


def shortened(blend: Blend, constraints: Sequence[Constraint]) -> Blend:
    """With short decimals for shares, if those keep half of each constraint's room."""
    for scale in (10**digits for digits in range(1, 14)):
        shares = [fmpq((share * scale).floor(), scale) for share, _ in blend]
        shares[shares.index(max(shares))] += 1 - sum(shares)
        short = [(share, corner) for share, (_, corner) in zip(shares, blend, strict=True) if share]
        if all(share.q <= scale for share, _ in blend):
            break
        if all(2 * value_of(own.weights, short) >= value_of(own.weights, blend) for own in constraints):
            return short
    return blend
