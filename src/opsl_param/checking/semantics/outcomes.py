"""A weaker semantics, which knows of some `P` and `D` only what holds under all strategies.

The probabilities of the outcomes that can occur become real unknowns, in place of the many parameters. Terms that share
their paths share those, so it shows that `P(F a) * P(F b)` is at most 1/4 if the two exclude each other.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from opsl_param.checking.semantics.evaluator import Evaluator
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import Valuation, relaxed
from opsl_param.product.components import OUTSIDE, endings
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, outcome_of_term
from opsl_param.proofs.claims import Claim
from opsl_param.proofs.linear_forms import open_measures
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, quotient
from opsl_param.support.numbers.rationals import ZERO, to_fmpq
from opsl_param.symbolic import piecewise
from opsl_param.symbolic.piecewise import Piecewise, everywhere
from opsl_param.symbolic.sentences.conditions import Condition, all_of, atom, negation
from opsl_param.symbolic.solvers.portfolio import chosen_solvers, may_be_satisfiable


class WithUnknowns(Evaluator):
    """The semantics, with unknowns for the open terms."""

    def __init__(self, semantics: Evaluator, claim: Claim) -> None:
        super().__init__(semantics.game, semantics.options)
        self._semantics, self._claim, self._relaxed = semantics, claim, relaxed(claim.valuation)
        self._terms, self._facts = dict[s.Term, Piecewise](), list[Condition]()
        by_profile: dict[object, list[s.Measure]] = {}
        for measure in open_measures(claim) or []:
            by_profile.setdefault(self.paths.profile(measure, claim.valuation), []).append(measure)
        for number, measures in enumerate(by_profile.values()):
            self._add(measures, f"m{number}_")

    def refuter(self) -> str | None:
        condition = all_of([*self._facts, self.holds(self._claim.constraint, self._claim.state, self._claim.valuation)])
        return (
            None if may_be_satisfiable(condition, self.options.solver) else chosen_solvers(self.options.solver)[0].NAME
        )

    def holds(self, formula: s.Formula, state: int, valuation: Valuation) -> Condition:
        if self.paths.is_closed(formula, valuation):
            return self._semantics.holds(formula, state, valuation)
        return super().holds(formula, state, valuation)

    def value(self, term: s.Term, state: int, valuation: Valuation) -> Piecewise:
        if self.paths.is_closed(term, valuation):
            return self._semantics.value(term, state, valuation)
        return self._terms[term] if isinstance(term, s.Measure) else super().value(term, state, valuation)

    def _add(self, measures: Sequence[s.Measure], prefix: str) -> None:
        paths, states = self._semantics.paths, ints([self._claim.state])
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
