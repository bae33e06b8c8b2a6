"""A claim as a score on boxes."""

from fractions import Fraction
from typing import NamedTuple

from flint import fmpq

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import unsigned
from opsl_param.model.formulas.terms import Linear, has_rewards, linear_form, measures_in
from opsl_param.model.strategies import Valuation
from opsl_param.product.elimination import exact_values
from opsl_param.product.outcomes import MISS
from opsl_param.product.product import Product
from opsl_param.proofs.boxes.problem import BoxScore, Combination, Margin, Problem, Requirement, opposite
from opsl_param.proofs.claims import Claim, Semantics
from opsl_param.proofs.graphs import may_end_in
from opsl_param.proofs.lumping import checked_lumping
from opsl_param.support.numbers.algebraic import Algebraic
from opsl_param.support.numbers.rationals import ZERO


class _OutOfReach(Exception):
    """Only the exact route can decide this."""


class BoxProblem(NamedTuple):
    """The claim's objective is `factor` times the problem's, plus `offset`."""

    problem: Problem
    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    @staticmethod
    def of(claim: Claim) -> "BoxProblem | None":
        """The problem for a claim in prenex form. None if no decision matters, or if boxes do not suit it."""
        has_recall = claim.has_recall(replier=False) or claim.has_recall(replier=True)
        if has_recall or (claim.objective is not None and claim.inner and claim.is_constrained):
            return None
        translator, factor, offset = _Translator(claim.semantics, claim.state), Fraction(1), Fraction(0)
        try:
            requirement = translator.requirement(claim.constraint, claim.valuation)
            objective = translator.margin(claim.objective, claim.valuation) if claim.objective else None
        except _OutOfReach:
            return None
        if objective and (linear := linear_form(objective.term)):
            factor, offset = linear.scale, linear.constant
            objective = objective._replace(term=Linear(linear.weights, Fraction(0)).times(1 / factor).term())
        score, replying = BoxScore(requirement, objective), set(claim.inner.values())
        decisions = sorted({d for product in score.products() for d in product.decisions()}, key=lambda d: d.order)
        outer, inner = ([d for d in decisions if (d.variable in replying) == replies] for replies in (False, True))
        return BoxProblem(Problem(score, outer, inner), factor, offset) if decisions else None


class _Translator:
    def __init__(self, semantics: Semantics, state: int) -> None:
        self._semantics, self._state = semantics, state

    def requirement(self, formula: s.Formula, valuation: Valuation) -> Requirement:
        if self._semantics.is_closed(formula, valuation):
            return self._semantics.holds(formula, self._state, valuation) is True
        if isinstance(formula, s.Connective):
            parts = [self.requirement(operand, valuation) for operand in formula.operands]
            return _combination(formula.operator == "&", parts)
        atom, positive = unsigned(formula)
        if not isinstance(atom, s.Comparison):
            raise _OutOfReach
        requirement = self._comparison(atom.left, atom.relation, atom.right, valuation)
        return requirement if positive else opposite(requirement)

    def _comparison(self, left: s.Term, relation: str, right: s.Term, valuation: Valuation) -> Requirement:
        sides = left, right
        if all(map(has_rewards, sides)) and all(self._may_be_infinite(side, valuation) for side in sides):
            raise _OutOfReach  # they may be equal where their difference is undefined
        above = self.margin(s.Arithmetic(left, "-", right), valuation)._replace(strict=relation in ("<", ">", "!="))
        if linear := linear_form(above.term):  # only its sign matters, so it may have a size that floats can hold
            above = above._replace(term=linear.times(1 / linear.scale).term())
        below = above._replace(term=s.Negative(above.term))
        if relation in ("=", "!="):
            return Combination(relation == "=", (above, below))
        return above if relation[0] == ">" else below

    def _may_be_infinite(self, term: s.Term, valuation: Valuation) -> bool:
        rewards = (measure for measure in measures_in(term) if isinstance(measure, s.Reward))
        products = (checked_lumping(self._semantics, reward, self._state, valuation) for reward in rewards)
        return any(may_end_in(product.transitions, product.endings, [MISS])[product.start] for product in products)

    def margin(self, term: s.Term, valuation: Valuation) -> Margin:
        products: dict[s.Measure, Product] = {}

        def with_numbers(part: s.Term) -> s.Term:
            """Whatever no open strategy affects becomes a number."""
            if isinstance(part, s.Leakage | s.Call):
                raise _OutOfReach
            if not isinstance(part, s.Measure):
                return _folded(self._semantics, s.map_children(part, with_numbers))
            product = checked_lumping(self._semantics, part, self._state, valuation)
            if product.has_decisions:
                products[part] = product
                return part
            value = exact_values(product)[0]
            if isinstance(value, float):
                products[part] = product
                return part
            assert not isinstance(value, Algebraic)
            return s.Power(s.Number(ZERO), -1) if value is None else s.Number(value)

        return Margin(with_numbers(term), products)


def _folded(semantics: Semantics, term: s.Term) -> s.Term:
    """`3/4` as one number, and a division by a number as a product, so that linear terms look linear."""
    if all(isinstance(child, s.Number) for child in s.children(term)):
        return s.Number(value) if isinstance(value := semantics.number(term, 0, {}), fmpq) else term
    match term:
        case s.Arithmetic(left, "/", s.Number(divisor)) if divisor != 0:
            return s.Arithmetic(left, "*", s.Number(1 / divisor))
    return term


def _combination(conjunctive: bool, parts: list[Requirement]) -> Requirement:
    if any(part is (not conjunctive) for part in parts):
        return not conjunctive
    kept = tuple(part for part in parts if not isinstance(part, bool))
    return Combination(conjunctive, kept) if len(kept) > 1 else kept[0] if kept else conjunctive
