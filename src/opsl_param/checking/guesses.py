"""What a person would try first: the uniform strategy, a few pure ones, and for an equation a walk between two."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import islice, product
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.checking.contests import Contest
from opsl_param.checking.searches import Finding, Search, Witness, has_irrationals
from opsl_param.checking.semantics.products import DependsOnStrategies
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.strategies import Fixed, Given, Play, Variable
from opsl_param.numeric.terms import measures_in
from opsl_param.support.arrays import Column, ints
from opsl_param.support.numbers.algebraic import sign
from opsl_param.support.numbers.polynomials import Polynomial, symbol
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.symbolic.sentences.conditions import all_of, atom
from opsl_param.symbolic.solvers.portfolio import solve

_SHARE = "share"


def guess(search: Search) -> Finding | None:
    tried = []
    for witness in _candidates(search):
        if search.is_met_by(witness):
            return Finding(witness, "a witness among the first guesses, evaluated")
        tried.append(witness)
    memoryless = [witness for witness in tried if all(isinstance(own, Fixed) for own in witness.values())]
    for equation in _equations(search.matrix, True):
        signs = [(_sign_under(search, equation, witness), witness) for witness in memoryless]
        for below, above in product(*([witness for own, witness in signs if own == side] for side in (-1, 1))):
            if (root := _root(search, equation, _Walk(below, above))) and search.is_met_by(root):
                return Finding(root, "a walk between two strategies to a root in one parameter, re-evaluated exactly")
    return None


def _candidates(search: Search) -> Iterator[Witness]:
    yield search.named({})
    for measure in (
        measures_in(search.matrix) if not (has_irrationals(search.valuation) or search.has_open_nesting) else ()
    ):
        if free_variables(measure).keys() <= search.valuation.keys() and not isinstance(measure, s.Vulnerability):
            for direction in (1, -1):
                contest = Contest(
                    search.checker, measure, ints([search.state]), search.valuation, frozenset(), direction
                )
                with suppress(DependsOnStrategies):
                    yield from (search.named(own.strategies) for own in islice(contest.rounds(1e-4), 2))
    for position in (0, -1):
        yield {name: _pure(variable, position) for name, variable in search.variables.items()}


def _pure(variable: Variable, position: int) -> Fixed:
    actions = variable.base.actions
    return Fixed(variable.base, Column(actions.codes, [{own[position]: ONE} for own in actions.values]))


def _equations(formula: s.Formula, positive: bool) -> Iterator[s.Term]:
    """The differences that the formula wants to be 0."""
    if isinstance(formula, s.Comparison) and formula.relation == ("=" if positive else "!="):
        yield s.Arithmetic(formula.left, "-", formula.right)
    elif isinstance(formula, s.Not):
        yield from _equations(formula.operand, not positive)
    elif isinstance(formula, s.Connective):
        yield from (own for operand in s.without_arrows(formula).operands for own in _equations(operand, positive))


def _sign_under(search: Search, difference: s.Term, witness: Witness) -> int | None:
    pieces = search.checker.value(difference, search.state, {**search.valuation, **witness})
    return next((sign(piece.value) for piece in pieces if isinstance(piece.value, fmpq)), None)


def _root(search: Search, difference: s.Term, walk: "_Walk") -> Witness | None:
    """Switch one decision after another, bisect for the one at which the sign changes, and solve for that."""
    low, high = 0, len(walk.decisions)
    while high - low > 1:
        if not (found := _sign_under(search, difference, walk.at(middle := (low + high) // 2, ZERO))):
            return walk.at(middle, ZERO)
        low, high = (middle, high) if found < 0 else (low, middle)
    condition = search.checker.holds(search.matrix, search.state, {**search.valuation, **walk.at(low, symbol(_SHARE))})
    share = Polynomial.variable(_SHARE)
    values = solve(all_of([atom(share, ">"), atom(share - 1, "<"), condition]), search.checker.options.solver).values
    return None if values is None else walk.at(low, values[_SHARE])


class _Walk:
    def __init__(self, first: Witness, last: Witness) -> None:
        self._ends = {name: (own, last[name]) for name, own in first.items()}
        self.decisions = [
            (name, seen)
            for name, own in first.items()
            for seen in np.flatnonzero(own.space.actions.where(lambda actions: len(actions) > 1)).tolist()
            if _play(own, seen) != _play(last[name], seen)
        ]

    def at(self, switched: int, share: Any) -> Witness:
        """So many decisions have switched, and the next one by this share."""
        plays: dict[str, dict[int, Play]] = {name: {} for name in self._ends}
        for position, (name, seen) in enumerate(self.decisions):
            own = ONE if position < switched else share if position == switched else ZERO
            before, after = (_play(end, seen) for end in self._ends[name])
            mixed = {a: (1 - own) * before.get(a, ZERO) + own * after.get(a, ZERO) for a in {**before, **after}}
            plays[name][seen] = {action: p for action, p in mixed.items() if p != 0}
        return {name: _changed(first, plays[name]) for name, (first, _) in self._ends.items()}


def _play(strategy: Given, seen: int) -> Play:
    assert isinstance(strategy, Fixed)
    actions = strategy.space.actions[seen]
    return strategy.plays[seen] or dict.fromkeys(actions, fmpq(1, len(actions)))


def _changed(strategy: Given, plays: Mapping[int, Play]) -> Fixed:
    assert isinstance(strategy, Fixed)
    codes = strategy.plays.codes.copy()
    codes[list(plays)] = len(strategy.plays.values) + np.arange(len(plays))
    return Fixed(strategy.space, Column(codes, [*strategy.plays.values, *plays.values()]))
