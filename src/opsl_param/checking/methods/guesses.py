"""What a person would try first: the uniform strategy, a few pure ones, and for an equation a walk between two."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import groupby, islice, product
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.checking.method import (
    NOT_FOR_SOLVERS,
    NUMERIC,
    SEARCHING,
    Method,
    Need,
)
from opsl_param.checking.query import Proposal, Query
from opsl_param.checking.task import Task
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import TRUE, open_parts, unsigned
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.formulas.terms import measures_in
from opsl_param.model.strategies import Fixed, Given, Play, Variable, Witness
from opsl_param.support.arrays import Column
from opsl_param.support.numbers.algebraic import sign
from opsl_param.support.numbers.polynomials import Polynomial, symbol
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.workers.crew import Budget
from opsl_param.support.workers.race import Lane
from opsl_param.symbolic.sentences.conditions import all_of, atom
from opsl_param.symbolic.solvers.portfolio import solve

_SHARE = "share"
_SECONDS = 3.0
_GAP = Fraction(1, 1000)


def lane(task: Task) -> Lane:
    """Under further quantifiers each guess is a search of its own, so on a small game the solvers may be quicker."""
    return Lane(Budget(_SECONDS), head_start=0 if task.shape.quantifiers and task.shape.is_small else _SECONDS)


def run(task: Task) -> Iterator[Proposal]:
    query, tried = task.query, []
    for witness in _candidates(task):
        yield from task.evaluated(query, witness)
        tried.append(witness)
    memoryless = [witness for witness in tried if all(isinstance(given, Fixed) for given in witness.values())]
    for difference in _equations(query):
        signs = [(_sign_under(query, difference, witness), witness) for witness in memoryless]
        for below, above in product(*([witness for found, witness in signs if found == side] for side in (-1, 1))):
            if root := _root(query, difference, _Walk(below, above)):
                yield from task.evaluated(query, root, "a walk between two strategies to a root in one parameter")


def _candidates(task: Task) -> Iterator[Witness]:
    query = task.query
    yield query.named({})
    for measure in measures_in(query.constraint):
        if _is_unopposed(query, measure) and not isinstance(measure, s.Leakage):
            for objective in (measure, s.Negative(measure)):
                extreme = replace(query, constraint=TRUE, inner={}, objective=objective, gap=_GAP)
                floors = (floor for floor, _ in groupby(result.floor for result in task.attempt(extreme)) if floor)
                yield from (floor.witness for floor in islice(floors, 2) if floor.witness is not None)
    for position in (0, -1):
        yield {name: _pure(variable, position) for name, variable in query.outer.items()}


def _is_unopposed(query: Query, term: s.Term) -> bool:
    return free_variables(term).keys() <= {*query.given, *query.outer} - query.inner.keys()


def _pure(variable: Variable, position: int) -> Fixed:
    actions = variable.base.actions
    return Fixed(variable.base, Column(actions.codes, [{menu[position]: ONE} for menu in actions.values]))


def _equations(query: Query) -> Iterator[s.Term]:
    """The differences that the constraint wants to be 0."""
    for part, positive in map(unsigned, open_parts(query.constraint)):
        if isinstance(part, s.Comparison) and part.relation == ("=" if positive else "!="):
            yield from filter(lambda term: _is_unopposed(query, term), [s.Arithmetic(part.left, "-", part.right)])


def _sign_under(query: Query, difference: s.Term, witness: Witness) -> int | None:
    pieces = query.semantics.value(difference, query.state, {**query.given, **witness})
    return next((sign(piece.value) for piece in pieces if isinstance(piece.value, fmpq)), None)


def _root(query: Query, difference: s.Term, walk: _Walk) -> Witness | None:
    """Switch one decision after another, bisect for the one at which the sign changes, and solve for that."""
    low, high = 0, len(walk.decisions)
    while high - low > 1:
        if not (found := _sign_under(query, difference, walk.at(middle := (low + high) // 2, ZERO))):
            return walk.at(middle, ZERO)
        low, high = (middle, high) if found < 0 else (low, middle)
    condition = query.semantics.holds(query.statement, query.state, {**query.given, **walk.at(low, symbol(_SHARE))})
    share = Polynomial.variable(_SHARE)
    values = solve(all_of([atom(share, ">"), atom(share - 1, "<"), condition]), query.semantics.options.solver).values
    return None if values is None else walk.at(low, values[_SHARE])


class _Walk:
    def __init__(self, first: Witness, last: Witness) -> None:
        self._ends = {name: (strategy, last[name]) for name, strategy in first.items()}
        self.decisions = [
            (name, seen)
            for name, strategy in first.items()
            for seen in np.flatnonzero(strategy.space.has_choice).tolist()
            if _play(strategy, seen) != _play(last[name], seen)
        ]

    def at(self, switched: int, share: Any) -> Witness:
        """The strategies in which so many decisions have switched, and the next one by this share."""
        plays: dict[str, dict[int, Play]] = {name: {} for name in self._ends}
        for position, (name, seen) in enumerate(self.decisions):
            progress = ONE if position < switched else share if position == switched else ZERO
            before, after = (_play(end, seen) for end in self._ends[name])
            mixed = {
                a: (1 - progress) * before.get(a, ZERO) + progress * after.get(a, ZERO) for a in {**before, **after}
            }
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


GUESSES = Method("guesses", run, [SEARCHING, *NUMERIC, Need(lambda shape: not shape.is_goal), NOT_FOR_SOLVERS], lane)
