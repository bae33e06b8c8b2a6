"""Formulas that compare one measure with a number, under at most one alternation of quantifiers."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from math import inf
from typing import NamedTuple

import numpy as np

from opsl_param.checking.contests import Contest, Round
from opsl_param.checking.searches import has_irrationals
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.products import DependsOnStrategies
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import Valuation, Variable
from opsl_param.numeric.bounds import BEST, WORST, Bound
from opsl_param.numeric.terms import linear_form
from opsl_param.support.arrays import Flags, Ints

_FIRST_TOLERANCE = 1e-4
_FAR = 1e300
_NEAR = 1e-6  # bounds that come this near the threshold are recomputed exactly
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


class Affine(NamedTuple):
    """A term that is  factor * sign * measure + offset,  with a positive factor."""

    measure: s.Measure
    sign: int
    factor: Fraction
    offset: Fraction

    @staticmethod
    def of(term: s.Term) -> Affine | None:
        linear = linear_form(term)
        if linear is None or len(linear.weights) != 1 or not all(linear.weights.values()):
            return None
        [(measure, weight)] = linear.weights.items()
        if isinstance(measure, s.Vulnerability):
            return None
        return Affine(measure, 1 if weight > 0 else -1, abs(weight), linear.constant)


class Threshold(NamedTuple):
    contest: Contest
    level: Bound  # what the outer side has to score

    def margin(self, bound: Bound) -> float:
        """By how much the bound exceeds the level. Infinite if no float holds that."""
        excess = bound.scaled(Fraction(1), -Fraction(self.level.value)).value
        return float(excess) if -_FAR < excess < _FAR else inf if excess > 0 else -inf


class Outcome(NamedTuple):
    """By state. Where neither flag is set, the method could not tell."""

    met: Flags
    refuted: Flags
    last: Round


def threshold_of(checker: Checker, matrix: s.Formula, states: Ints, valuation: Valuation) -> Threshold | None:
    """For the question whether some strategies for the valuation's variables make the matrix hold."""
    positive, inner = True, set[Variable]()
    while isinstance(matrix, s.Not | s.Quantifier):
        if isinstance(matrix, s.Not):
            matrix, positive = matrix.operand, not positive
            continue
        variables = checker.variables(matrix.block, [matrix.body], valuation)
        if matrix.universal == positive:
            inner.update(variables.values())
        elif inner and variables:
            return None
        matrix, valuation = matrix.body, {**valuation, **variables}
    if not isinstance(matrix, s.Comparison) or has_irrationals(valuation):
        return None
    relation = matrix.relation if positive else _OPPOSITE[matrix.relation]
    if (affine := Affine.of(s.Arithmetic(matrix.left, "-", matrix.right))) is None:
        return None
    measure, sign, factor, offset = affine
    level = -offset / factor * sign  # of the measure itself
    if relation in ("=", "!="):
        if level not in (0, 1) or isinstance(measure, s.Reward):
            return None
        sign, strict = (1 if (level == 1) == (relation == "=") else -1), relation == "!="
    else:
        sign, strict = (sign if relation[0] == ">" else -sign), len(relation) == 1
    if measure.observer is not None and len(states) > 1:
        return None  # a VOID path starts again, so each state has an MDP of its own
    contest = Contest(checker, measure, states, valuation, frozenset(inner), sign, WORST if positive else BEST)
    return Threshold(contest, Bound(level * sign, int(strict)))


def settle(threshold: Threshold, watch: Callable[[Round], None] | None = None) -> Outcome | None:
    """None if the term has no single product. `watch` sees each round that leaves the question open."""
    contest, level = threshold
    met, refuted = np.zeros((2, len(contest.states)), dtype=bool)
    try:
        for latest in contest.rounds(_FIRST_TOLERANCE):
            for _ in range(2):
                refuted |= latest.ceilings().where(level.__gt__)
                if not refuted.all():
                    met |= latest.floors().where(level.__le__)
                if (met | refuted).all():
                    return Outcome(met, refuted, latest)
                undecided = ~(met | refuted)
                for bounds, response in (
                    (latest.floors(), latest.against_outer),
                    (latest.ceilings(), latest.against_inner),
                ):
                    if bounds.where(lambda bound: _is_near(bound, level))[undecided].any():
                        response.sharpen()
            if watch:
                watch(latest)
    except DependsOnStrategies:
        return None
    return Outcome(met, refuted, latest)


def _is_near(bound: Bound, level: Bound) -> bool:
    return isinstance(bound.value, Fraction) and abs(bound.value - Fraction(level.value)) < _NEAR
