"""`value`: the number under given strategies, exactly or to a gap."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import inf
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
from opsl_param.model.formulas.normal_forms import TRUE
from opsl_param.model.formulas.parser import parse_term
from opsl_param.model.formulas.syntax import Term
from opsl_param.model.formulas.terms import definedness, is_transcendental
from opsl_param.model.game import Game
from opsl_param.model.readers.strategies import GivenStrategies
from opsl_param.proofs.claims import range_of
from opsl_param.support.display.report import Block, Reportable
from opsl_param.support.display.status import StatusLine
from opsl_param.support.errors import GaveUp, Interrupted, Unfinished
from opsl_param.support.numbers.algebraic import Algebraic
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.polynomials import Polynomial, RationalFunction, parts
from opsl_param.support.workers.crew import Budget
from opsl_param.support.workers.process import Interim, send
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
        """The value if the bounds meet, and otherwise None."""
        return self.lower if self.lower == self.upper else None

    def to_json(self) -> dict[str, Any]:
        parts = {"value": self.value, "lower": self.lower, "upper": self.upper}
        return {key: None if number is None else exact_to_json(number) for key, number in parts.items()}

    def _report(self) -> list[Block]:
        if self.lower is None or self.upper is None:
            return ["undefined"]
        return [readable(self.lower) if self.lower == self.upper else between(self.lower, self.upper)]


@overload
def value(game: Game, term: object, *, gap: None = None, **options: Any) -> Exact | Bounds | None: ...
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
    Algebraic. With a `gap`, or if the term has an `H` or a `log2`, certified Bounds.
    Raises GaveUp when time or memory runs out."""
    budget = read_budget(timeout, memory)
    question = read_question(game, term, parse_term, strategies, state, read_options(engine, solver), budget)
    refuse_open_constants(question.game)
    gap = default_gap(question.node) if gap is None else gap
    if gap is not None:
        return _supervised(partial(within, question, read_gap(gap), report=_report), budget)
    try:
        return ask(partial(evaluate, question), budget)
    except GaveUp as error:
        raise GaveUp(f"{error}; certified bounds, as with --gap 1e-9, are much cheaper than exact numbers") from None


def default_gap(term: Term) -> str | None:
    """The gap to which a term is evaluated; None if its value is wanted exactly."""
    return "1e-9" if is_transcendental(term) else None


def _supervised(job: Callable[[], Bounds], budget: Budget) -> Bounds:
    """Run the job under the limits. If it does not get to its end, the exception holds its latest bounds."""
    reached: list[Bounds] = []

    def note(bounds: Bounds, status: StatusLine) -> None:
        reached[:], status.headline = [bounds], str(bounds)

    try:
        return ask(job, budget, note)
    except GaveUp as error:
        raise (Unfinished(f"{error}; the value is {reached[0]}", reached[0]) if reached else error) from None
    except KeyboardInterrupt as interrupt:
        raise (Interrupted(reached[0]) if reached else interrupt) from None


def _report(bounds: Bounds) -> None:
    send(Interim(bounds))


def within(
    question: Question[Any],
    gap: Fraction,
    checker: Decider | None = None,
    report: Callable[[Bounds], None] = lambda _: None,
) -> Bounds:
    """`report` hears the bounds that are proved on the way."""
    game, term, _, state, valuation, options = question
    checker, (low, high) = checker or Decider(game, options), range_of(game, term)
    if definedness(term) == TRUE and -inf < low < high < inf:
        report(Bounds(low, high))
    if (options.engine == "auto" or is_transcendental(term)) and is_large(checker.paths, term, state, valuation):
        for interval in enclosures(checker.paths, term, state, valuation):
            low, high = max(low, interval[0]), min(high, interval[1])
            if high - low <= gap * Fraction(9, 10):  # with room for rounding
                return short_bounds(low, high, gap)
            report(short_bounds(low, high, Fraction(high - low) / 100))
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
