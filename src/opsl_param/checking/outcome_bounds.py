"""Refuting a formula that is not linear, by what holds of its terms under all strategies.

The probabilities of the outcomes that can occur become real unknowns, in place of the many parameters. Terms that share
their paths share those, so it shows that `P(F a) * P(F b)` is at most 1/4 if the two exclude each other.
"""

import time
from collections.abc import Iterator, Sequence
from fractions import Fraction

from opsl_param.checking.goals import GoalBounds, Task
from opsl_param.checking.linear_forms import NotLinear, open_measures
from opsl_param.checking.searches import Search, has_irrationals
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.enclosures import LARGEST_EXACT
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import Valuation, Variable
from opsl_param.product.components import OUTSIDE, endings
from opsl_param.product.outcomes import HIT, MISS, outcome_of_term
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.polynomials import Polynomial, symbol
from opsl_param.support.numbers.rationals import ZERO, simplest_between, to_fmpq, to_fraction
from opsl_param.symbolic import piecewise
from opsl_param.symbolic.piecewise import Piecewise, everywhere
from opsl_param.symbolic.sentences.conditions import Condition, all_of, atom, negation
from opsl_param.symbolic.solvers.portfolio import may_be_satisfiable

METHOD = "real arithmetic on the probabilities of the outcomes"
_MOST_TERMS = 4
_SECONDS = 2.0  # the search for a strategy has to wait so long


class OutcomeBounds(Checker):
    """The semantics, with unknowns for the open terms."""

    def __init__(self, search: Search, *others: s.Node) -> None:
        """Raises NotLinear unless those are a few `P` and `D`, under no further quantifier."""
        super().__init__(search.checker.game, search.checker.options)
        self._search, self._terms, self._facts = search, dict[s.Term, Piecewise](), list[Condition]()
        measures = open_measures(search, search.matrix, *others)
        if len(measures) > _MOST_TERMS or any(type(own) is not s.Measure for own in measures):
            raise NotLinear
        if has_irrationals(search.valuation):
            raise NotLinear
        self._relaxed = {
            name: own.with_recall if isinstance(own, Variable) else own for name, own in search.valuation.items()
        }
        profiles = [self.paths.profile(measure, search.valuation) for measure in measures]
        for number, profile in enumerate(dict.fromkeys(profiles)):
            self._add([own for own, other in zip(measures, profiles, strict=True) if other == profile], f"m{number}_")

    def refutes(self, formula: s.Formula) -> bool:
        condition = self.holds(formula, self._search.state, self._search.valuation)
        return not may_be_satisfiable(all_of([*self._facts, condition]), self.options.solver)

    def holds(self, formula: s.Formula, state: int, valuation: Valuation) -> Condition:
        if self.paths.is_concrete(formula, valuation):
            return self._search.checker.holds(formula, state, valuation)
        return super().holds(formula, state, valuation)

    def value(self, term: s.Term, state: int, valuation: Valuation) -> Piecewise:
        if self.paths.is_concrete(term, valuation):
            return self._search.checker.value(term, state, valuation)
        return self._terms[term] if isinstance(term, s.Measure) else super().value(term, state, valuation)

    def _add(self, measures: Sequence[s.Measure], prefix: str) -> None:
        paths, states = self._search.checker.paths, ints([self._search.state])
        product = paths.pomdp(measures, states, self._relaxed).mdp
        reached = product.transitions.digraph.reachable(product.starts)
        ends = endings(product.transitions, product.priorities)
        possible = sorted({outcome for ending in ends for outcome in ending.outcomes[reached].tolist()} - {OUTSIDE})
        masses = [Polynomial.variable(f"{prefix}{outcome}") for outcome in possible]
        self._facts += [atom(sum(masses, Polynomial.of(-1)), "="), *(atom(mass, ">=") for mass in masses)]
        for position, measure in enumerate(measures):
            hit, miss = (
                sum((symbol(f"{prefix}{own}") for own in possible if outcome_of_term(own, position) == outcome), ZERO)
                for outcome in (HIT, MISS)
            )
            value = everywhere(hit)
            if measure.observer is not None:
                value = piecewise.combine(value, "/", everywhere(hit + miss))
            self._terms[measure] = value
            for sign, beyond in ((1, ">"), (-1, "<")):
                response = paths.analysis(measure, states, self._relaxed).best_response(sign)
                if response.product.size <= LARGEST_EXACT:
                    response.sharpen()
                if isinstance(end := response.ceilings()[0].value, Fraction):
                    self._facts.append(negation(piecewise.compare(value, beyond, everywhere(to_fmpq(sign * end)))))


def ceilings_by_outcomes(task: Task) -> Iterator[GoalBounds]:
    """By bisection, for a goal with no reply."""
    bounds, (low, high) = OutcomeBounds(task.search, task.term), task.range
    deadline = time.monotonic() + _SECONDS
    while isinstance(low, Fraction) and isinstance(high, Fraction) and time.monotonic() < deadline:
        if high - low <= task.gap / 4:
            return
        third = (high - low) / 3
        level = simplest_between(to_fmpq(low + third), to_fmpq(high - third))
        if bounds.refutes(task.securing(s.Comparison(task.term, ">", s.Number(level))).matrix):
            yield GoalBounds(upper=(high := to_fraction(level)), upper_method=METHOD)
        else:
            low = to_fraction(level)
