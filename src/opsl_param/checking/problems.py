"""From a formula to a problem for the search over boxes, if it has at most one alternation."""

from fractions import Fraction
from math import inf
from typing import NamedTuple

from flint import fmpq

from opsl_param.checking.searches import Search, Variables, has_irrationals
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.products import DependsOnStrategies
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.strategies import Valuation, Variable, has_recall, is_concrete
from opsl_param.numeric.chains.rational import exact_values
from opsl_param.numeric.search.problem import Combination, Margin, Problem, Requirement, Score, opposite
from opsl_param.numeric.terms import Linear, has_rewards, linear_form, measures_in
from opsl_param.product.product import Product
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.algebraic import Algebraic
from opsl_param.support.numbers.rationals import ZERO


class _OutOfReach(Exception):
    """Only the exact route can decide this."""


class Scaled(NamedTuple):
    """The term is `factor` times the problem's objective, plus `offset`."""

    problem: Problem
    factor: Fraction
    offset: Fraction


def requirement_problem(search: Search) -> Problem | None:
    translator = _Translator(search.checker, search.state)
    try:
        translator.refuse_irrationals(search.valuation)
        return translator.problem(Score(translator.requirement(search.matrix, search.valuation, True, False)))
    except (_OutOfReach, DependsOnStrategies):
        return None


def objective_problem(search: Search, inner: Variables, term: s.Term) -> Scaled | None:
    """Make `term` large against `inner`, subject to the search's matrix."""
    translator = _Translator(search.checker, search.state)
    try:
        translator.refuse_irrationals(search.valuation)
        constraint = translator.requirement(search.matrix, search.valuation, True, False)
        if translator.inner:
            return None
        translator.inner.update(inner.values())
        objective = translator.margin(term, {**search.valuation, **inner})
        factor, offset = Fraction(1), Fraction(0)
        if linear := linear_form(objective.term):
            factor, offset = linear.scale, linear.constant
            objective = objective._replace(term=Linear(linear.weights, Fraction(0)).times(1 / factor).term())
        problem = translator.problem(Score(constraint, objective))
        return problem and Scaled(problem, factor, offset)
    except (_OutOfReach, DependsOnStrategies):
        return None


class _Translator:
    def __init__(self, checker: Checker, state: int) -> None:
        self._checker, self._state = checker, state
        self.inner: set[Variable] = set()
        self._pulled: dict[str, Variable] = {}

    def refuse_irrationals(self, valuation: Valuation) -> None:
        if has_irrationals(valuation):
            raise _OutOfReach

    def problem(self, score: Score) -> Problem | None:
        decisions = sorted({d for product in score.products() for d in product.decisions()}, key=lambda d: d.order)
        outer, inner = ([d for d in decisions if (d.variable in self.inner) == replies] for replies in (False, True))
        return Problem(score, outer, inner) if decisions else None

    def requirement(self, formula: s.Formula, valuation: Valuation, positive: bool, replying: bool) -> Requirement:
        """For the formula, or its negation. Quantifiers move to the front, as far as "exists, forall" allows."""
        if all(is_concrete(valuation[name]) for name in free_variables(formula)):
            return self._checker.holds(formula, self._state, valuation) == positive
        match formula:
            case s.Not(operand):
                return self.requirement(operand, valuation, not positive, replying)
            case s.Connective("->" | "<->"):
                return self.requirement(s.without_arrows(formula), valuation, positive, replying)
            case s.Connective(operator, operands):
                parts = [self.requirement(operand, valuation, positive, replying) for operand in operands]
                return _combination((operator == "&") == positive, parts)
            case s.Quantifier(universal, _, body):
                # Levels must differ even from those of siblings, which now share the prefix.
                variables = self._checker.variables(formula.block, [body], {**valuation, **self._pulled})
                self._pulled |= {f"\0{variable.level}": variable for variable in variables.values()}
                if universal == positive:
                    self.inner.update(variables.values())
                elif replying and variables:
                    raise _OutOfReach
                replying |= universal == positive and bool(variables)
                return self.requirement(body, {**valuation, **variables}, positive, replying)
            case s.Comparison(left, relation, right):
                requirement = self._comparison(left, relation, right, valuation)
                return requirement if positive else opposite(requirement)
        raise _OutOfReach

    def _comparison(self, left: s.Term, relation: str, right: s.Term, valuation: Valuation) -> Requirement:
        if (
            has_rewards(left)
            and has_rewards(right)
            and all(self._may_be_infinite(own, valuation) for own in (left, right))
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
            if isinstance(part, s.Vulnerability) or any(has_recall(valuation[name]) for name in free_variables(part)):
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
