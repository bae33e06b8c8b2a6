"""`region`: the values of the open constants for which a formula holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from opsl_param.api.questions.functions import read_point
from opsl_param.api.questions.naming import identifiers
from opsl_param.api.questions.numbers import Exact, exact_to_json, exact_to_text, public_number
from opsl_param.api.questions.question import (
    Memory,
    Question,
    ask,
    constants_domain,
    read_budget,
    read_options,
    read_question,
    refuse_without_function,
)
from opsl_param.checking.decider import Decider
from opsl_param.checking.semantics.irrationals import pinned
from opsl_param.model.formulas.parser import parse_formula
from opsl_param.model.formulas.syntax import Formula
from opsl_param.model.game import Game
from opsl_param.model.readers.strategies import GivenStrategies
from opsl_param.support.display.latex import latex_text
from opsl_param.support.display.report import Block, Reportable
from opsl_param.support.numbers import notation
from opsl_param.support.numbers.algebraic import Algebraic, Real
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences import intervals
from opsl_param.symbolic.sentences.conditions import Condition
from opsl_param.symbolic.sentences.shrinking import shrink
from opsl_param.symbolic.sentences.writing import write_condition
from opsl_param.symbolic.solvers.portfolio import may_be_satisfiable, without_quantifiers

_LONGEST_TO_TYPESET = 1500


class Interval(NamedTuple):
    low: Exact | None  # None: unbounded
    high: Exact | None
    includes_low: bool
    includes_high: bool

    def to_json(self) -> dict[str, object]:
        low, high = (None if end is None else exact_to_json(end) for end in (self.low, self.high))
        return self._asdict() | {"low": low, "high": high}

    def __str__(self) -> str:
        low, high = (
            f"{float(end):.9g}..." if isinstance(end, Algebraic) else infinity if end is None else exact_to_text(end)
            for end, infinity in ((self.low, "-∞"), (self.high, "∞"))
        )
        if self.low is not None and self.low == self.high:
            return f"{{{low}}}"
        return f"{'[' if self.includes_low else '('}{low}, {high}{']' if self.includes_high else ')'}"


@dataclass(frozen=True)
class Region(Reportable):
    formula: str
    where: str  # in Python syntax; it includes the constants' ranges
    parameters: dict[str, dict[str, str]]
    intervals: list[Interval] | None  # if there is exactly one open constant
    method: str
    _names: dict[str, str] = field(repr=False)
    _condition: Condition = field(repr=False)
    _domain: Condition = field(repr=False)

    def contains(self, point: Mapping[str, Any]) -> bool:
        return c.holds_at(self._condition, read_point(point, self._names))

    def to_json(self) -> dict[str, Any]:
        listed = None if self.intervals is None else [interval.to_json() for interval in self.intervals]
        return {"where": self.where, "parameters": self.parameters, "intervals": listed, "method": self.method}

    def to_sympy(self) -> Any:
        from opsl_param.symbolic.sentences.to_sympy import sympy_condition

        return sympy_condition(self._condition, self._names)

    def to_latex(self) -> str:
        names = {variable: latex_text(self.parameters[name]["constant"]) for variable, name in self._names.items()}
        return write_condition(self._condition, names, notation.LATEX)

    def _repr_latex_(self) -> str | None:
        return f"$$ {self.to_latex()} $$" if len(self.where) <= _LONGEST_TO_TYPESET else None

    def _report(self) -> list[Block]:
        headline = {"True": "always", "False": "never"}.get(self.where, self.where)
        if not self.intervals:
            return [headline, f"Method: {self.method}."]
        union = f"{next(iter(self.parameters))} in {' ∪ '.join(map(str, self.intervals))}"
        return [union, f"Exactly: {self.where}", f"Method: {self.method}."]


def region(
    game: Game,
    formula: object,
    *,
    strategies: GivenStrategies = None,
    state: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
    engine: str = "auto",
    solver: str = "auto",
) -> Region:
    """The exact condition, without quantifiers. Raises GaveUp when time or memory runs out."""
    budget = read_budget(timeout, memory)
    question = read_question(game, formula, parse_formula, strategies, state, read_options(engine, solver), budget)
    refuse_without_function(question, "region")
    return ask(partial(_compute, question), budget)


def _compute(question: Question[Formula]) -> Region:
    game, formula, text, state, given, options = question
    checker, domain = Decider(game, options), constants_domain(game)
    valuation, pins = pinned(given)
    condition = c.all_of([domain, shrink(c.let(pins, checker.holds(formula, state, valuation)))])
    if not c.is_quantifier_free(condition):
        checker.methods["quantifier elimination by QEPCAD"] = None
    condition = without_quantifiers(condition, options.solver)
    constants, spans = game.open_constants, None
    if len(constants) == 1:
        condition = intervals.simplified(condition, constants[0].variable)
        spans = [
            Interval(_public(span.low), _public(span.high), span.includes_low, span.includes_high)
            for span in intervals.spans(condition, constants[0].variable)
        ]
    elif not may_be_satisfiable(condition, options.solver):
        condition = False
    names = dict(zip((k.variable for k in constants), identifiers(k.name for k in constants), strict=True))
    parameters = {names[constant.variable]: {"constant": constant.name} for constant in constants}
    method = ", ".join(checker.methods) or "the state's labels and plain arithmetic"
    return Region(text, write_condition(condition, names), parameters, spans, method, names, condition, domain)


def _public(end: Real | None) -> Exact | None:
    return None if end is None else public_number(end)
