"""Mixtures of strategies that meet linear constraints."""

from collections.abc import Sequence

from flint import fmpq

from opsl_param.numeric.multi_objective.extreme_points import ExtremePoint
from opsl_param.proofs.points import Constraint, Ratio, Vector, dot
from opsl_param.support.numbers.rationals import ZERO

Mixture = list[tuple[fmpq, ExtremePoint]]  # one of the strategies is drawn at the start


def meets(constraint: Constraint, mixture: Mixture) -> bool:
    return constraint.allows(value_of(constraint.weights, mixture))


def ratio_at(ratio: Ratio, mixture: Mixture) -> fmpq:
    return value_of(ratio.top, mixture) / value_of(ratio.bottom, mixture)


def value_of(weights: Vector, mixture: Mixture) -> fmpq:
    return sum((share * dot(weights, extreme.point) for share, extreme in mixture), ZERO)


def with_room(
    best: Mixture, inside: Mixture, objective: Ratio, constraints: Sequence[Constraint], loss: fmpq, is_exact: bool
) -> Mixture:
    """The best mixture lies on the boundary. A little of one from inside leaves room for strictness and rounding."""
    if not constraints or (is_exact and all(meets(constraint, best) for constraint in constraints)):
        return best
    share = fmpq(1, 10)
    while True:
        shares: dict[int, fmpq] = {}
        extremes = {id(extreme): extreme for _, extreme in (*best, *inside)}
        for weight, mixture in ((1 - share, best), (share, inside)):
            for part, extreme in mixture:
                shares[id(extreme)] = shares.get(id(extreme), ZERO) + weight * part
        mixed = [(weight, extremes[key]) for key, weight in shares.items()]
        if ratio_at(objective, mixed) >= ratio_at(objective, best) - loss:
            return mixed
        share /= 4


def tightened(constraint: Constraint, mixture: Mixture, outcomes: int) -> Constraint:
    """The constraint, made to ask for as much room as the mixture has."""
    weights = constraint.weights
    masses = [fmpq(int(position < outcomes)) for position in range(len(weights))]
    room = value_of(weights, mixture) / value_of(masses, mixture)
    return Constraint([weight - room * mass for weight, mass in zip(weights, masses, strict=True)])


def shortened(mixture: Mixture, constraints: Sequence[Constraint]) -> Mixture:
    """The mixture with short decimals for shares, if those keep half of each constraint's room."""
    for scale in (10**digits for digits in range(1, 14)):
        shares = [fmpq((share * scale).floor(), scale) for share, _ in mixture]
        shares[shares.index(max(shares))] += 1 - sum(shares)
        short = [(share, extreme) for share, (_, extreme) in zip(shares, mixture, strict=True) if share]
        if all(share.q <= scale for share, _ in mixture):
            break
        if all(
            2 * value_of(constraint.weights, short) >= value_of(constraint.weights, mixture)
            for constraint in constraints
        ):
            return short
    return mixture
