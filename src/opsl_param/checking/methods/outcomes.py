"""Refuting a formula that is not linear, by what holds of its terms under all strategies.

The probabilities of the outcomes that can occur become real unknowns, in place of the many parameters. Terms that share
their paths share those, so it shows that `P(F a) * P(F b)` is at most 1/4 if the two exclude each other.
"""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

from opsl_param.checking.methods.bisection import probe_between
from opsl_param.checking.query import News, Query, UpperBound
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.shape import Shape
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import Valuation, relaxed
from opsl_param.product.components import OUTSIDE, endings
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, outcome_of_term
from opsl_param.proofs.arguments import Reaching, SolversWord
from opsl_param.proofs.linear_forms import open_measures
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.bounds import WORST, Bound
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, quotient
from opsl_param.support.numbers.rationals import ZERO, to_fmpq
from opsl_param.symbolic import piecewise
from opsl_param.symbolic.piecewise import Piecewise, everywhere
from opsl_param.symbolic.sentences.conditions import Condition, all_of, atom, negation
from opsl_param.symbolic.solvers.portfolio import chosen_solvers, may_be_satisfiable

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

_MOST_TERMS = 4
_SECONDS = 2.0  # the search for a strategy has to wait so long


def takes(shape: Shape) -> bool:
    """It takes a few `P` and `D`, unless they are linear and so have a better method."""
    measures = open_measures(shape.prenex) if shape.prenex and not shape.linear else None
    return bool(measures and len(measures) <= _MOST_TERMS and all(type(measure) is s.Measure for measure in measures))


def run(driver: Driver) -> Iterator[News]:
    """A goal is bounded by bisection."""
    query = driver.prenex
    unknowns, (low, high), deadline = _WithUnknowns(query), query.range, time.monotonic() + _SECONDS
    word = SolversWord(chosen_solvers(query.semantics.options.solver)[0].NAME, "the probabilities of the outcomes")
    if query.objective is None:
        yield UpperBound(query, word, WORST) if unknowns.refutes(query.constraint) else None
        return
    low = max(low, driver.best.lower)
    while isinstance(low, Fraction) and isinstance(high, Fraction) and time.monotonic() < deadline:
        if high - low <= query.gap / 4:
            return
        level = probe_between(low, high)
        if unknowns.refutes(query.reaching(Bound(level, 1)).constraint):
            yield UpperBound(query, Reaching(Bound(level, 1), word), Bound(high := level))
        else:
            low = level


class _WithUnknowns(Checker):
    """The semantics, with unknowns for the open terms."""

    def __init__(self, query: Query) -> None:
        super().__init__(query.semantics.game, query.semantics.options)
        self._query, self._relaxed = query, relaxed(query.valuation)
        self._terms, self._facts = dict[s.Term, Piecewise](), list[Condition]()
        by_profile: dict[object, list[s.Measure]] = {}
        for measure in open_measures(query) or []:
            by_profile.setdefault(self.paths.profile(measure, query.valuation), []).append(measure)
        for number, measures in enumerate(by_profile.values()):
            self._add(measures, f"m{number}_")

    def refutes(self, formula: s.Formula) -> bool:
        condition = self.holds(formula, self._query.state, self._query.valuation)
        return not may_be_satisfiable(all_of([*self._facts, condition]), self.options.solver)

    def holds(self, formula: s.Formula, state: int, valuation: Valuation) -> Condition:
        if self.paths.is_closed(formula, valuation):
            return self._query.semantics.holds(formula, state, valuation)
        return super().holds(formula, state, valuation)

    def value(self, term: s.Term, state: int, valuation: Valuation) -> Piecewise:
        if self.paths.is_closed(term, valuation):
            return self._query.semantics.value(term, state, valuation)
        return self._terms[term] if isinstance(term, s.Measure) else super().value(term, state, valuation)

    def _add(self, measures: Sequence[s.Measure], prefix: str) -> None:
        paths, states = self._query.semantics.paths, ints([self._query.state])
        product = paths.pomdp(measures, states, self._relaxed).mdp
        reached = product.transitions.digraph.reachable(product.starts)
        ends = endings(product.transitions, product.priorities)
        possible = sorted({outcome for ending in ends for outcome in ending.outcomes[reached].tolist()} - {OUTSIDE})
        masses = [Polynomial.variable(f"{prefix}{outcome}") for outcome in possible]
        self._facts += [atom(sum(masses, Polynomial.of(-1)), "="), *(atom(mass, ">=") for mass in masses)]
        for position, measure in enumerate(measures):
            chances: dict[int, Symbolic] = dict.fromkeys(OUTCOMES, ZERO)
            for combination, mass in zip(possible, masses, strict=True):
                chances[outcome_of_term(combination, position)] += quotient(mass)
            hit, miss = chances[HIT], chances[MISS]
            value = everywhere(hit)
            if measure.observer is not None:
                value = piecewise.combine(value, "/", everywhere(hit + miss))
            self._terms[measure] = value
            analysis = paths.analysis(measure, states, self._relaxed)
            for sign, beyond in ((1, ">"), (-1, "<")):
                if analysis.product.is_small:
                    analysis.best_response(sign).sharpen()
                if isinstance(end := analysis.proved_end(upper=sign > 0), Fraction):
                    self._facts.append(negation(piecewise.compare(value, beyond, everywhere(to_fmpq(end)))))
