"""`value`: the number under given strategies, exactly or to a gap."""

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any, overload

from opsl_param.api.questions.numbers import Exact, between, exact_to_json, public_number, readable
from opsl_param.api.questions.question import (
    Memory,
    Question,
    ask,
    read_budget,
    read_gap,
    read_options,
    read_question,
    refuse_open_constants,
)
from opsl_param.checking.decider import Decider
from opsl_param.checking.semantics.enclosures import enclosures, is_large, outward
from opsl_param.checking.semantics.irrationals import pinned
from opsl_param.model.formulas.parser import parse_term
from opsl_param.model.formulas.syntax import Term
from opsl_param.model.game import Game
from opsl_param.model.readers.strategies import GivenStrategies
from opsl_param.numeric.bounds import Extended
from opsl_param.support.display.report import Block, Reportable
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.algebraic import Algebraic
from opsl_param.support.numbers.polynomials import Polynomial, RationalFunction, parts
from opsl_param.symbolic.sentences.conditions import all_of, atom, let
from opsl_param.symbolic.solvers.portfolio import solve

_RESULT = "result"


@dataclass(frozen=True)
class Bounds(Reportable):
    """The value lies between them. Both are None if the term is undefined."""

    lower: Exact | None
    upper: Exact | None

    @property
    def value(self) -> Exact | None:
        """None unless the bounds meet."""
        return self.lower if self.lower == self.upper else None

    def to_json(self) -> dict[str, Any]:
        parts = {"value": self.value, "lower": self.lower, "upper": self.upper}
        return {key: None if number is None else exact_to_json(number) for key, number in parts.items()}

    def _report(self) -> list[Block]:
        if self.lower is None or self.upper is None:
            return ["undefined"]
        return [readable(self.lower) if self.lower == self.upper else between(self.lower, self.upper)]


@overload
def value(game: Game, term: object, *, gap: None = None, **options: Any) -> Exact | None: ...
@overload
def value(game: Game, term: object, *, gap: Fraction | float | str, **options: Any) -> Bounds: ...
def value(  # type: ignore[misc]
    game: Game,
    term: object,
    *,
    strategies: GivenStrategies = None,
    state: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
    engine: str = "auto",
    solver: str = "auto",
    gap: Fraction | float | str | None = None,
) -> Exact | Bounds | None:
    """A Fraction, or None if the term is undefined, or an infinite float. Irrational strategies may give an
    Algebraic. With a `gap`, certified Bounds. Raises GaveUp when time or memory runs out."""
    budget = read_budget(timeout, memory)
    question = read_question(game, term, parse_term, strategies, state, read_options(engine, solver), budget)
    refuse_open_constants(question.game)
    if gap is not None:
        return ask(partial(within, question, read_gap(gap)), budget)
    try:
        return ask(partial(evaluate, question), budget)
    except GaveUp as error:
        raise GaveUp(f"{error}; certified bounds, as with --gap 1e-9, are much cheaper than exact numbers") from None


def within(question: Question[Any], gap: Fraction, checker: Decider | None = None) -> Bounds:
    game, term, _, state, valuation, options = question
    checker = checker or Decider(game, options)
    if options.engine == "auto" and is_large(checker, term, state, valuation):
        for interval in enclosures(checker, term, state, valuation):
            if interval[1] - interval[0] <= gap * Fraction(9, 10):  # with room for rounding
                return short_bounds(*interval, gap)
    number = evaluate(question, checker)
    return Bounds(number, number)


def short_bounds(low: Extended, high: Extended, gap: Fraction) -> Bounds:
    return Bounds(*((low, high) if low == high else outward((low, high), gap)))


def evaluate(question: Question[Term], checker: Decider | None = None) -> Exact | None:
    game, term, _, state, valuation, options = question
    valuation, pins = (valuation, []) if options.engine == "auto" else pinned(valuation)
    for where, number, _, definitions in (checker or Decider(game, options)).value(term, state, valuation):
        if isinstance(number, Algebraic) or (where is True and not isinstance(number, RationalFunction)):
            return public_number(number)
        if isinstance(number, float):
            if solve(let([*definitions, *pins], where), options.solver).values is not None:
                return number
            continue
        top, bottom = parts(number)  # in terms of unknowns, for which a solver has to solve
        equation = all_of([where, atom(Polynomial.variable(_RESULT) * bottom - top, "=")])
        if (found := solve(let([*definitions, *pins], equation), options.solver).values) is not None:
            return public_number(found[_RESULT])
    return None
