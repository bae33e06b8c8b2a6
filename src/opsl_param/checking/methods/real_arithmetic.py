"""Rational functions and a sentence of real arithmetic, for z3 and QEPCAD. It is complete without recall, and slow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from flint import fmpq

from opsl_param.checking.methods.bisection import bisect
from opsl_param.checking.methods.shortening import shortened
from opsl_param.checking.query import LowerBound, News, Query, UpperBound
from opsl_param.checking.semantics.irrationals import pinned
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.formulas.syntax import Span, spans_in
from opsl_param.model.strategies import Decision, Witness, decisions_of, simplices_of
from opsl_param.proofs.arguments import AtConstants, SolversWord
from opsl_param.support.errors import GaveUp, InternalError
from opsl_param.support.numbers.algebraic import Real, approximate, sign
from opsl_param.support.numbers.bounds import WORST
from opsl_param.support.numbers.rationals import ZERO, simplest_between
from opsl_param.support.workers.crew import Budget
from opsl_param.support.workers.memory import MemoryLimit
from opsl_param.support.workers.process import stage
from opsl_param.support.workers.race import Lane
from opsl_param.symbolic.domains import ends_of, guard, variable_of
from opsl_param.symbolic.elimination.carl import load_storm
from opsl_param.symbolic.sentences.conditions import Condition, all_of, free_variables, inside, let
from opsl_param.symbolic.sentences.shrinking import shrink
from opsl_param.symbolic.solvers.portfolio import chosen_solvers, solve

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

_HEAD_START_SECONDS = 0.3
_WHILE_RACING = Budget(memory=MemoryLimit(2 << 30))


def lane(driver: Driver) -> Lane:
    """The solvers' lane. It loads them first, so that a nested quantifier's many queries pay for that only once."""
    chosen_solvers("auto")
    if driver.shape.has_few_parameters and not driver.is_outermost:
        with suppress(GaveUp):
            load_storm()
    if driver.shape.boxes is None:
        return Lane()
    if driver.shape.has_few_parameters:
        return Lane(_WHILE_RACING, _HEAD_START_SECONDS)
    return Lane(_WHILE_RACING, is_polite=True)


def lane_for_constants(driver: Driver) -> Lane:
    chosen_solvers("auto")
    return Lane(_WHILE_RACING, is_polite=not driver.shape.has_few_states)


def run(driver: Driver) -> Iterator[News]:
    if driver.shape.is_goal:
        yield from bisect(driver, partial(driver.sub_query, only=_decide), try_first=True)
    else:
        yield from _decide(driver)


def _decide(driver: Driver) -> Iterator[News]:
    query, stages = driver.query, driver.query.semantics.methods
    solution = solve(_existential_condition(query), query.semantics.options.solver, checks_values=True)
    word = SolversWord(solution.solver, ", ".join(stages) or "plain arithmetic")
    if (values := solution.values) is None:
        yield UpperBound(query, word, WORST)
        return
    decisions = [d for d in decisions_of(query.outer.values()) if not values.keys().isdisjoint(d.parameters)]
    point = {decision: _distribution(decision, values) for decision in decisions}
    witness = query.witness_at(point)
    stage("re-evaluating the witness")
    origin = f"{solution.solver} from {', '.join(stages)}" if stages else solution.solver
    if query.outer_spans:
        yield from _with_constants(driver, witness, values, word)
        return
    short = shortened(witness, lambda rounded: any(driver.evaluated(query, rounded))) if driver.is_outermost else None
    if not (confirmed := list(driver.evaluated(query, short or witness, origin))):
        # Then what gives the solver's word is at fault, and none of its refutations could be trusted.
        raise InternalError(f"the witness for `{to_text(query.statement)}` fails its re-evaluation ({origin})")
    yield from confirmed


def _with_constants(driver: Driver, witness: Witness, values: Mapping[str, Real], word: SolversWord) -> Iterator[News]:
    """Confirm the witness at short fractions near the solver's constants, or at those themselves. Only irrational ones
    rest on its word."""
    query, game = driver.query, driver.query.semantics.game
    exact = tuple((span.name, values.get(variable_of(game, span.name), _any_value(span))) for span in query.outer_spans)
    shorter = (tuple((name, _near(value, digits)) for name, value in exact) for digits in (1, 3, 9))
    is_rational = all(isinstance(value, fmpq) for _, value in exact)
    for candidate in dict.fromkeys([*shorter, *[exact] * is_rational]):
        for found in driver.evaluated(fixed, witness) if (fixed := query.at(candidate)) else ():
            yield LowerBound(query, witness, AtConstants(candidate, found.proof), origin=word.solver)
            return
    if is_rational:
        raise InternalError(f"the witness for `{to_text(query.statement)}` fails its re-evaluation ({word.solver})")
    yield LowerBound(query, witness, word._replace(constants=exact))


def _any_value(span: Span) -> fmpq:
    """A value for a constant on which nothing depends."""
    return next((end for end in ends_of(span) if end is not None), ZERO)


def _near(value: Real, digits: int) -> fmpq:
    return simplest_between(approximate(value) - fmpq(1, 10**digits), approximate(value) + fmpq(1, 10**digits))


def _existential_condition(query: Query) -> Condition:
    """The query as a condition on the parameters of the outer variables. It also keeps them inside their simplices."""
    valuation, pins = pinned({**query.given, **query.outer})
    condition = let(pins, query.semantics.holds(query.statement, query.state, valuation))
    stage("shrinking the sentence")
    condition = shrink(condition, simplices_of(query.outer.values()))
    used = free_variables(condition)
    simplices = (tuple(name for name in simplex if name in used) for simplex in simplices_of(query.outer.values()))
    later = spans_in(query.statement)
    counts = guard(query.semantics.game, query.outer_spans, later) if query.outer_spans else True
    return all_of([*map(inside, filter(None, simplices)), counts, condition])


def _distribution(decision: Decision, values: Mapping[str, Real]) -> list[Real]:
    others = [values.get(name, ZERO) for name in decision.parameters]
    probabilities = [*others, 1 - sum(others, ZERO)]
    if any(sign(probability) < 0 for probability in probabilities):
        raise InternalError("a solver's witness is not a distribution")
    return probabilities
