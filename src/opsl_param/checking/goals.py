"""A goal, and bounds on its best value. Here every goal is a maximum; a minimum is negated."""

from __future__ import annotations

from dataclasses import replace
from fractions import Fraction
from math import inf
from typing import NamedTuple

from flint import fmpq

from opsl_param.checking.searches import Search, Variables, Witness
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.enclosures import enclosures, is_large, outward
from opsl_param.checking.semantics.rewards import may_be_negative
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import Valuation
from opsl_param.numeric.bounds import Extended
from opsl_param.numeric.terms import Interval, interval_of
from opsl_param.support.errors import InternalError
from opsl_param.support.numbers.rationals import to_fraction


class GoalBounds(NamedTuple):
    """An upper bound of minus infinity says that no strategy gives the goal a value, unless there is a witness."""

    lower: Extended = -inf
    upper: Extended = inf
    witness: Witness | None = None
    lower_method: str = ""
    upper_method: str = ""

    def joined(self, other: GoalBounds) -> GoalBounds:
        is_better = other.lower > self.lower or (self.witness is None and other.witness is not None)
        low, high = other if is_better else self, other if other.upper < self.upper else self
        if low.lower > high.upper:
            raise InternalError(f"bounds contradict each other: {low.lower_method}, against {high.upper_method}")
        return GoalBounds(low.lower, high.upper, low.witness, low.lower_method, high.upper_method)

    def is_within(self, gap: Fraction) -> bool:
        if isinstance(self.lower, Fraction) and isinstance(self.upper, Fraction):
            return self.upper - self.lower <= gap
        return self.lower == self.upper


class Task(NamedTuple):
    search: Search  # its matrix is the constraint
    inner: Variables
    term: s.Term
    gap: Fraction

    @staticmethod
    def of(checker: Checker, goal: s.Goal, state: int, valuation: Valuation, gap: Fraction) -> Task:
        term, constraint = goal.term if goal.maximise else s.Negative(goal.term), goal.constraint or s.Truth(True)
        first, second = goal.blocks
        outer = checker.variables(
            {name: first[name] for name in first if name not in second}, [term, constraint], valuation
        )
        search = Search(checker, outer, constraint, state, {**valuation, **outer})
        return Task(search, checker.variables(second, [term, constraint], search.valuation), term, gap)

    @property
    def is_constrained(self) -> bool:
        return self.search.matrix != s.Truth(True)

    @property
    def range(self) -> Interval:
        """Of the term, wherever it is defined."""

        def end(measure: s.Measure, upper: bool) -> Extended:
            if isinstance(measure, s.Reward) and upper:
                return inf
            if isinstance(measure, s.Reward):
                return -inf if may_be_negative(self.search.checker.game, measure) else Fraction(0)
            return Fraction(1) if upper else Fraction(1, 2) if isinstance(measure, s.Vulnerability) else Fraction(0)

        return interval_of(self.term, end)

    def securing(self, claim: s.Formula) -> Search:
        """Is there a strategy that meets the constraint and makes the claim true, whatever the reply?"""
        matrix = s.Connective("&", (self.search.matrix, claim)) if self.is_constrained else claim
        for name, variable in self.inner.items():
            memory = s.Memory(None if variable.nodes == s.RECALL else s.Number(fmpq(variable.nodes)))
            matrix = s.Quantifier(True, (name,), matrix, memory)
        return replace(self.search, matrix=matrix)

    def value_under(self, strategies: Witness) -> Interval | None:
        """Exact, unless the chain is large. None if the term is undefined or irrational, or the constraint fails."""
        fresh, state = self.search.checker.afresh(), self.search.state
        valuation = {**self.search.valuation, **strategies}
        if fresh.holds(self.search.matrix, state, valuation) is not True:
            return None
        if is_large(fresh, self.term, state, valuation):
            for interval in enclosures(fresh, self.term, state, valuation):
                if interval[1] - interval[0] < self.gap / 4:
                    return interval
        for piece in fresh.value(self.term, state, valuation):
            if isinstance(piece.value, fmpq | float):
                exact = to_fraction(piece.value) if isinstance(piece.value, fmpq) else piece.value
                return exact, exact
        return None

    def floor(self, value: Extended, witness: Witness, method: str) -> GoalBounds:
        return GoalBounds(self.shortened(value, upward=False), inf, witness, method)

    def shortened(self, bound: Extended, upward: bool) -> Extended:
        """Rounded outward, unless it is a short fraction."""
        if isinstance(bound, Fraction) and bound.denominator * min(self.gap, Fraction(1, 1000)) <= 500:
            return bound
        return outward((bound, bound), self.gap)[upward]
