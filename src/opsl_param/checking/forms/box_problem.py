"""A query as a problem for the search over boxes."""

from fractions import Fraction
from math import inf
from typing import NamedTuple

from flint import fmpq

from opsl_param.checking.query import Query
from opsl_param.checking.semantics.checker import Checker
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import unsigned
from opsl_param.model.formulas.terms import Linear, has_rewards, linear_form, measures_in
from opsl_param.model.strategies import Valuation
from opsl_param.numeric.search.problem import Combination, Margin, Problem, Requirement, Score, opposite
from opsl_param.product.elimination import exact_values
from opsl_param.product.product import Product
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.algebraic import Algebraic
from opsl_param.support.numbers.rationals import ZERO


class _OutOfReach(Exception):
    """Only the exact route can decide this."""


class BoxProblem(NamedTuple):
    """The query's objective is `factor` times the problem's, plus `offset`."""

    problem: Problem
    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)

    @staticmethod
    def of(query: Query) -> "BoxProblem | None":
        """For a query in prenex form without recall. None if no decision matters, or if it is out of reach."""
        if query.objective is not None and query.inner and query.is_constrained:
            return None
        translator, factor, offset = _Translator(query.checker, query.state), Fraction(1), Fraction(0)
        try:
            requirement = translator.requirement(query.constraint, query.valuation)
            objective = translator.margin(query.objective, query.valuation) if query.objective else None
        except _OutOfReach:
            return None
        if objective and (linear := linear_form(objective.term)):
            factor, offset = linear.scale, linear.constant
            objective = objective._replace(term=Linear(linear.weights, Fraction(0)).times(1 / factor).term())
        score, replying = Score(requirement, objective), set(query.inner.values())
        decisions = sorted({d for product in score.products() for d in product.decisions()}, key=lambda d: d.order)
        outer, inner = ([d for d in decisions if (d.variable in replying) == replies] for replies in (False, True))
        return BoxProblem(Problem(score, outer, inner), factor, offset) if decisions else None


class _Translator:
    def __init__(self, checker: Checker, state: int) -> None:
        self._checker, self._state = checker, state

    def requirement(self, formula: s.Formula, valuation: Valuation) -> Requirement:
        if self._checker.paths.is_concrete(formula, valuation):
            return self._checker.holds(formula, self._state, valuation) is True
        if isinstance(formula, s.Connective):
            parts = [self.requirement(operand, valuation) for operand in formula.operands]
            return _combination(formula.operator == "&", parts)
        atom, positive = unsigned(formula)
        if not isinstance(atom, s.Comparison):
            raise _OutOfReach
        requirement = self._comparison(atom.left, atom.relation, atom.right, valuation)
        return requirement if positive else opposite(requirement)

    def _comparison(self, left: s.Term, relation: str, right: s.Term, valuation: Valuation) -> Requirement:
        if (
            has_rewards(left)
            and has_rewards(right)
            and all(self._may_be_infinite(side, valuation) for side in (left, right))
        ):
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
        analyses = (self._checker.paths.analysis(reward, ints([self._state]), valuation) for reward in rewards)
        return any(analysis.best_response(1).ceilings()[0].value == inf for analysis in analyses)

    def margin(self, term: s.Term, valuation: Valuation) -> Margin:
        products: dict[s.Measure, Product] = {}

        def with_numbers(part: s.Term) -> s.Term:
            """Whatever no open strategy affects becomes a number."""
            if not isinstance(part, s.Measure):
                return _folded(self._checker, s.map_children(part, with_numbers))
            if isinstance(part, s.Vulnerability):
                raise _OutOfReach
            product = self._checker.paths.analysis(part, ints([self._state]), valuation).reduced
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


def _folded(checker: Checker, term: s.Term) -> s.Term:
    """`3/4` as one number, and a division by a number as a product, so that linear terms look linear."""
    if all(isinstance(child, s.Number) for child in s.children(term)):
        return next((s.Number(p.value) for p in checker.value(term, 0, {}) if isinstance(p.value, fmpq)), term)
    match term:
        case s.Arithmetic(left, "/", s.Number(divisor)) if divisor != 0:
            return s.Arithmetic(left, "*", s.Number(1 / divisor))
    return term


def _combination(conjunctive: bool, parts: list[Requirement]) -> Requirement:
    if any(part is (not conjunctive) for part in parts):
        return not conjunctive
    kept = tuple(part for part in parts if not isinstance(part, bool))
    return Combination(conjunctive, kept) if len(kept) > 1 else kept[0] if kept else conjunctive
