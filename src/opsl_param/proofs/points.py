"""The point that a strategy achieves for several terms at once, and linear constraints on it.

A point lists the probability of each combination of outcomes, and then each term's reward. It is linear in a strategy
with recall. Since the probabilities sum to 1, a constraint needs no constant part.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from opsl_param.support.numbers.rationals import ONE, ZERO

Vector = Sequence[fmpq]


def dot(left: Vector, right: Vector) -> fmpq:
    return sum((a * b for a, b in zip(left, right, strict=True) if a and b), ZERO)


class Constraint(NamedTuple):
    """The weighted sum of a point's coordinates is at least 0, or above 0 if it is strict."""

    weights: Vector
    strict: bool = False

    def allows(self, total: fmpq) -> bool:
        return bool(total > 0 if self.strict else total >= 0)

    def is_met_by_all(self, outcomes: Iterable[int], settled: int) -> bool:
        """Whether it holds whatever is played, if paths have only these of the `settled` combinations of outcomes."""
        return not any(self.weights[settled:]) and all(self.allows(self.weights[outcome]) for outcome in outcomes)

    def normalised(self) -> "Constraint":
        """The same constraint, with 1 as the largest size of a weight."""
        unit = max(map(abs, self.weights)) or ONE
        return Constraint([weight / unit for weight in self.weights], self.strict)


class Ratio(NamedTuple):
    """The quotient of two weighted sums of a point's coordinates. The bottom is never negative."""

    top: Vector
    bottom: Vector

    @property
    def is_defined(self) -> Constraint:
        return Constraint(self.bottom, strict=True)

    def is_linear(self, outcomes: int) -> bool:
        """Whether the bottom is the sum of all probabilities, which is 1."""
        return list(self.bottom) == [fmpq(int(position < outcomes)) for position in range(len(self.bottom))]

    def above(self, level: fmpq) -> Constraint:
        return Constraint([a - level * b for a, b in zip(self.top, self.bottom, strict=True)], strict=True)


def allowed_outcomes(constraints: Iterable[Constraint], outcomes: int) -> set[int]:
    """The outcomes that may have a positive probability. A constraint that no outcome helps forbids those that harm
    it."""
    allowed = set(range(outcomes))
    on_outcomes = [constraint for constraint in constraints if not any(constraint.weights[outcomes:])]
    for _ in on_outcomes:
        for weights, strict in on_outcomes:
            if all(weights[outcome] <= 0 for outcome in allowed):
                allowed = {outcome for outcome in allowed if weights[outcome] == 0 and not strict}
    return allowed
