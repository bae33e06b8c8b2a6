"""The rule for logarithms. A threshold on `log2(τ)` is one on τ, at a power of 2 that is mostly irrational.

A rational number just beside it gives a weaker threshold, or a stronger one. A bound for the claim with weaker
thresholds is a bound for the claim.
"""

from dataclasses import replace
from typing import TypeVar

from flint import fmpq

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import negation_normal_form, substituted
from opsl_param.model.formulas.syntax import subterms
from opsl_param.model.formulas.terms import LEAST_BITS, has_rewards, is_logarithm, linear_form
from opsl_param.model.game import Game
from opsl_param.proofs.claims import Claim, range_of
from opsl_param.support.numbers.logarithms import power_of_two
from opsl_param.support.numbers.rationals import ZERO, simplest_between, to_fmpq

AnyClaim = TypeVar("AnyClaim", bound=Claim)

# These stand in for a logarithm, and no formula can name them. Like a reward, that of a reward may be infinite.
_FINITE, _EXTENDED = s.Measure((), "", s.Truth(True)), s.Reward((), "", s.Truth(True), None, "C")
_ROOM = fmpq(1, 10**10)
_LARGEST_EXPONENT = 10_000


def without_logarithms(claim: AnyClaim, is_weaker: bool) -> AnyClaim:
    """The claim with a rational threshold wherever its constraint compares a logarithm with a number."""
    return replace(
        claim, constraint=negation_normal_form(_rewritten(claim.semantics.game, claim.constraint, is_weaker))
    )


def _rewritten(game: Game, formula: s.Formula, is_weaker: bool) -> s.Formula:
    match formula:
        case s.Not(operand):
            return s.Not(_rewritten(game, operand, not is_weaker))
        case s.Connective("&" | "|" as operator, operands):
            return s.Connective(operator, tuple(_rewritten(game, operand, is_weaker) for operand in operands))
        case s.Quantifier():
            return replace(formula, body=_rewritten(game, formula.body, is_weaker))
        case s.Comparison(left, relation, right):
            return _threshold(game, s.Arithmetic(left, "-", right), relation, is_weaker) or formula
    return formula


def _threshold(game: Game, difference: s.Term, relation: str, is_weaker: bool) -> s.Formula | None:
    call = next(filter(is_logarithm, subterms(difference)), None)
    if not isinstance(call, s.Call):
        return None
    stand_in = _EXTENDED if has_rewards(call) else _FINITE
    linear = linear_form(substituted(difference, call, stand_in))
    if linear is None or list(linear.weights) != [stand_in] or not (weight := linear.weights[stand_in]):
        return None
    relation, exponent = relation if weight > 0 else s.MIRRORED[relation], to_fmpq(-linear.constant / weight)
    if abs(exponent) > _LARGEST_EXPONENT:
        return None
    low, high = power_of_two(exponent, LEAST_BITS)
    if low != high:
        if relation in ("=", "!="):
            return None
        is_raised = (relation[0] == "<") == is_weaker
        low = simplest_between(high, high * (1 + _ROOM)) if is_raised else simplest_between(low * (1 - _ROOM), low)
    [operand] = call.operands
    threshold = s.Comparison(operand, relation, s.Number(low))
    is_positive = relation in (">", ">=", "=") or range_of(game, operand)[0] > 0
    return threshold if is_positive else s.Connective("&", (s.Comparison(operand, ">", s.Number(ZERO)), threshold))
