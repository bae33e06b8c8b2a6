"""What the driver is asked, and what it knows of the answer.

Every query asks for the greatest value that the outer strategies can secure, whatever the inner ones reply.
A minimum is negated. A formula is a query without an objective, and its value is 0 if it can be made to hold.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import NamedTuple

from flint import fmpq

from opsl_param.checking.closest import Closest
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.enclosures import enclosures, is_large, outward, range_of
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import TRUE, joined, negation_normal_form
from opsl_param.model.formulas.terms import Interval, definedness
from opsl_param.model.strategies import Given, Valuation, Variable, Variables, Witness
from opsl_param.support.errors import InternalError
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.rationals import to_fraction

MET = Fraction(0)  # the value of a query without an objective, once it has a witness


class Result(NamedTuple):
    """Proved bounds on a query's value. The witness meets the constraint, and secures the lower bound."""

    lower: Extended = -inf
    upper: Extended = inf
    witness: Witness | None = None
    lower_method: str = ""
    upper_method: str = ""
    is_infeasible: bool = False  # no strategies meet the constraint and give the objective a value
    closest: Closest = Closest()

    @staticmethod
    def met(witness: Witness, method: str) -> Result:
        return Result(MET, witness=witness, lower_method=method)

    @staticmethod
    def refuted(method: str) -> Result:
        return Result(upper=-inf, upper_method=method, is_infeasible=True)

    def ceiling(self) -> Result:
        """This result's upper bound, without its witness."""
        return Result(upper=self.upper, upper_method=self.upper_method, is_infeasible=self.is_infeasible)

    def floor(self) -> Result:
        """This result's witness and lower bound, without its upper bound."""
        return Result(self.lower, witness=self.witness, lower_method=self.lower_method)

    def joined(self, other: Result) -> Result:
        is_first_witness = self.witness is None and other.witness is not None and other.lower >= self.lower
        low = other if other.lower > self.lower or is_first_witness else self
        high = other if other.upper < self.upper or other.is_infeasible > self.is_infeasible else self
        if low.lower > high.upper or (high.is_infeasible and low.witness is not None):
            raise InternalError(f"bounds contradict each other: {low.lower_method}, against {high.upper_method}")
        closest = self.closest.joined(other.closest)
        return high._replace(lower=low.lower, witness=low.witness, lower_method=low.lower_method, closest=closest)

    def is_within(self, gap: Fraction) -> bool:
        if isinstance(self.lower, Fraction) and isinstance(self.upper, Fraction):
            return self.upper - self.lower <= gap
        return self.is_infeasible or self.lower == inf or (self.upper == -inf and self.witness is not None)


@dataclass(frozen=True)
class Query:
    checker: Checker
    state: int
    given: Valuation
    outer: Variables
    constraint: s.Formula  # in negation normal form
    inner: Variables = field(default_factory=dict)
    objective: s.Term | None = None
    gap: Fraction = Fraction(0)

    @staticmethod
    def of_quantifier(checker: Checker, formula: s.Quantifier, state: int, given: Valuation) -> Query:
        """For a witness of the outermost block, or a counterexample if that is universal."""
        block, body = dict(formula.block), formula.body
        while isinstance(body, s.Quantifier) and body.universal == formula.universal:
            block, body = {**block, **body.block}, body.body
        outer = checker.variables(block, [body], given)
        return Query(checker, state, given, outer, negation_normal_form(body, not formula.universal))

    @staticmethod
    def of_goal(checker: Checker, goal: s.Goal, state: int, given: Valuation, gap: Fraction) -> Query:
        objective = goal.term if goal.maximise else s.Negative(goal.term)
        constraint, (first, second) = negation_normal_form(goal.constraint or TRUE), goal.blocks
        unshadowed = {name: nodes for name, nodes in first.items() if name not in second}
        outer = checker.variables(unshadowed, [objective, constraint], given)
        inner = checker.variables(second, [objective, constraint], {**given, **outer})
        return Query(checker, state, given, outer, constraint, inner, objective, gap)

    @cached_property
    def valuation(self) -> Valuation:
        return {**self.given, **self.outer, **self.inner}

    @property
    def is_constrained(self) -> bool:
        return self.constraint != TRUE

    @cached_property
    def range(self) -> Interval:
        return (MET, MET) if self.objective is None else range_of(self.checker.game, self.objective)

    @property
    def statement(self) -> s.Formula:
        """That the constraint holds whatever the reply."""
        formula = self.constraint
        for name, variable in self.inner.items():
            nodes = None if variable.nodes == s.RECALL else s.Number(fmpq(variable.nodes))
            formula = s.Quantifier(True, (name,), formula, s.Memory(nodes))
        return formula

    def securing(self, claim: s.Formula) -> Query:
        """Can the constraint and the claim both be made to hold, whatever the reply?"""
        constraint = joined("&", [self.constraint, negation_normal_form(claim)])
        return replace(self, constraint=constraint, objective=None, gap=Fraction(0))

    def feasibility(self) -> Query:
        """Can the constraint be met, with the objective defined?"""
        return self.securing(TRUE if self.objective is None else definedness(self.objective))

    def against(self, reply: Witness) -> Query:
        """With the inner side held to one reply. That can only help the outer side."""
        return replace(self, given={**self.given, **reply}, inner={})

    def spoiling(self, witness: Witness) -> Query:
        """Is there a reply to the witness that breaks the constraint, or leaves the objective undefined?"""
        broken = negation_normal_form(self.feasibility().constraint, positive=False)
        return Query(self.checker.afresh(), self.state, {**self.given, **witness}, self.inner, broken)

    def replying(self, witness: Witness) -> Query:
        """How small can a reply to the witness make the objective?"""
        assert self.objective is not None
        return replace(self.spoiling(witness), constraint=TRUE, objective=s.Negative(self.objective), gap=self.gap / 2)

    def named(self, strategies: Mapping[Variable, Given]) -> Witness:
        """By the names of the outer variables. One that is left out plays uniformly."""
        return {name: strategies.get(variable) or variable.fixed_at({}) for name, variable in self.outer.items()}

    def is_met_by(self, witness: Witness) -> bool:
        """Checked afresh under given strategies, so by other code than found the witness."""
        return self.checker.afresh().holds(self.statement, self.state, {**self.given, **witness}) is True

    def values_under(self, strategies: Witness) -> Iterator[Interval]:
        """The objective under strategies for all variables: exact, or for large chains in ever narrower intervals.
        Nothing if it is undefined or irrational, or if the constraint fails."""
        fresh, state, valuation = self.checker.afresh(), self.state, {**self.given, **strategies}
        term = self.objective or s.Number(fmpq(0))
        if fresh.holds(self.constraint, state, valuation) is not True:
            return
        for low, high in enclosures(fresh, term, state, valuation) if is_large(fresh, term, state, valuation) else ():
            yield low, high
            if high - low < self.gap / 4:
                return
        for piece in fresh.value(term, state, valuation):
            if isinstance(piece.value, fmpq | float):
                exact = to_fraction(piece.value) if isinstance(piece.value, fmpq) else piece.value
                yield exact, exact

    def floor(self, value: Extended, witness: Witness, method: str) -> Result:
        return Result(self.shortened(value, upward=False), witness=witness, lower_method=method)

    def ceiling(self, value: Extended, method: str) -> Result:
        return Result(upper=self.shortened(value, upward=True), upper_method=method)

    def shortened(self, bound: Extended, upward: bool) -> Extended:
        """Rounded outward, unless it is a short fraction."""
        if not isinstance(bound, Fraction) or bound.denominator * min(self.gap, Fraction(1, 1000)) <= 500:
            return bound
        return outward((bound, bound), self.gap)[upward]
