"""`value`: the number under given strategies, exactly or to a gap."""

from collections.abc import Callable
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
from opsl_param.checking.semantics.enclosures import outward
from opsl_param.checking.values import exact_value, narrow_interval
from opsl_param.model.formulas.parser import parse_term
from opsl_param.model.formulas.syntax import Term
from opsl_param.model.formulas.terms import Interval, is_transcendental
from opsl_param.model.game import Game
from opsl_param.model.readers.strategies import GivenStrategies
from opsl_param.support.display.report import Block, Reportable
from opsl_param.support.display.status import StatusLine
from opsl_param.support.errors import GaveUp, Interrupted, Unfinished
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.workers.crew import Budget
from opsl_param.support.workers.process import Interim, send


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
    semantics: Decider | None = None,
    report: Callable[[Bounds], None] = lambda _: None,
) -> Bounds:
    """`report` hears the bounds that are proved on the way."""
    game, term, _, state, valuation, options = question
    semantics = semantics or Decider(game, options)

    def on_the_way(interval: Interval) -> None:
        report(short_bounds(*interval, Fraction(interval[1] - interval[0]) / 100))

    if found := narrow_interval(semantics, term, state, valuation, gap * Fraction(9, 10), on_the_way):  # room to round
        return short_bounds(*found, gap)
    number = evaluate(question, semantics)
    return Bounds(number, number)


def short_bounds(low: Extended, high: Extended, gap: Fraction) -> Bounds:
    return Bounds(*((low, high) if low == high else outward((low, high), gap)))


def evaluate(question: Question[Term], semantics: Decider | None = None) -> Exact | None:
    game, term, _, state, valuation, options = question
    number = exact_value(semantics or Decider(game, options), term, state, valuation)
    return None if number is None else public_number(number)
