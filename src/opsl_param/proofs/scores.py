"""A claim about one measure, read as a score that the outer side wants large."""

from __future__ import annotations

from fractions import Fraction
from math import inf
from typing import NamedTuple

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import unsigned
from opsl_param.model.formulas.terms import linear_form
from opsl_param.proofs.claims import Claim
from opsl_param.support.numbers.bounds import BEST, WORST, Bound

_FAR = 1e300
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


class Score(NamedTuple):
    """The score is the measure times the sign, or `undefined` where the measure is.
    An objective is `factor * score + offset`. A threshold is met if the score is at least `level`."""

    measure: s.Measure
    sign: int
    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)
    undefined: Bound = WORST
    level: Bound | None = None

    @staticmethod
    def of(claim: Claim) -> Score | None:
        """A goal's constraint is left aside. `V` has no product of its own, and so no score."""
        score = Score.of_literal(claim.constraint) if claim.objective is None else Score.of_term(claim.objective)
        return None if score is None or isinstance(score.measure, s.Vulnerability) else score

    @staticmethod
    def of_term(term: s.Term) -> Score | None:
        linear = linear_form(term)
        if linear is None or len(linear.weights) != 1 or not all(linear.weights.values()):
            return None
        [(measure, weight)] = linear.weights.items()
        return Score(measure, 1 if weight > 0 else -1, abs(weight), linear.constant)

    @staticmethod
    def of_literal(literal: s.Formula) -> Score | None:
        atom, positive = unsigned(literal)
        if not isinstance(atom, s.Comparison) or not (score := Score.of_term(s.Arithmetic(atom.left, "-", atom.right))):
            return None
        relation = atom.relation if positive else _OPPOSITE[atom.relation]
        threshold = -score.offset / score.factor * score.sign  # of the measure itself
        if relation not in ("=", "!="):
            sign, is_strict = (score.sign if relation[0] == ">" else -score.sign), len(relation) == 1
        elif threshold in (0, 1) and not isinstance(score.measure, s.Reward):  # at an end of the measure's range
            sign, is_strict = (1 if (threshold == 1) == (relation == "=") else -1), relation == "!="
        else:
            return None
        level = Bound(threshold * sign, int(is_strict))
        return Score(score.measure, sign, undefined=WORST if positive else BEST, level=level)

    def margin(self, bound: Bound) -> float:
        """By how much a bound on the score exceeds the level. Infinite if no float holds that."""
        assert self.level is not None
        excess = bound.scaled(Fraction(1), -Fraction(self.level.value)).value
        return float(excess) if -_FAR < excess < _FAR else inf if excess > 0 else -inf
