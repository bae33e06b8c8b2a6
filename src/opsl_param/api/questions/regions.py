"""`region`: the values of the open constants for which a formula holds."""

from collections import deque
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from itertools import starmap
from math import prod
from typing import Any, NamedTuple, TypeVar

from opsl_param.api.questions.functions import read_point
from opsl_param.api.questions.naming import identifiers
from opsl_param.api.questions.numbers import Exact, as_bound, exact_to_json, exact_to_text, public_number, summarised
from opsl_param.api.questions.question import (
    Memory,
    Question,
    ask,
    read_budget,
    read_gap,
    read_options,
    read_question,
    refuse_without_function,
)
from opsl_param.api.questions.supervision import INTERRUPTED
from opsl_param.checking.decider import Decider
from opsl_param.checking.regions.partitions import ConstantRanges, Partition, exact_region, partition, region_query
from opsl_param.model.formulas.parser import parse_formula
from opsl_param.model.formulas.syntax import Formula, Span, spans_in
from opsl_param.model.game import Game
from opsl_param.model.readers.strategies import GivenStrategies
from opsl_param.proofs.checker import NO_METHOD
from opsl_param.support.display.latex import latex_text
from opsl_param.support.display.report import Block, Reportable, Table
from opsl_param.support.errors import GaveUp, Interrupted
from opsl_param.support.numbers import notation
from opsl_param.support.numbers.algebraic import Algebraic, Real
from opsl_param.support.numbers.polynomials import Polynomial
from opsl_param.support.numbers.rationals import to_fmpq, to_fraction
from opsl_param.support.workers.process import Interim, send
from opsl_param.symbolic.domains import constants_domain, guard
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences import intervals
from opsl_param.symbolic.sentences.conditions import Condition
from opsl_param.symbolic.sentences.writing import write_condition
from opsl_param.symbolic.solvers.portfolio import without_quantifiers

Made = TypeVar("Made")
Ends = tuple[Fraction, Fraction]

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
    """Where a formula holds. With a gap it has boxes, and `where` is the union of those `inside`."""

    formula: str
    where: str  # in Python syntax; it includes the constants' ranges
    parameters: dict[str, dict[str, str]]
    intervals: list[Interval] | None  # if there is exactly one open constant, and no gap
    method: str
    _names: dict[str, str] = field(repr=False)
    _exact: Condition | None = field(repr=False)  # None if it has boxes
    _domain: Condition = field(repr=False)
    inside: list[ConstantRanges] | None = field(default=None, repr=False)  # each has the ends of every constant
    outside: list[ConstantRanges] | None = field(default=None, repr=False)
    undecided: Fraction | None = None  # the share of the constants' box that is in neither
    reason: str | None = None  # why the gap was not reached
    _whole: ConstantRanges | None = field(default=None, repr=False)

    def contains(self, point: Mapping[str, Any]) -> bool | None:
        """Whether the formula holds at the point. None if that lies in the band that a gap leaves."""
        values = read_point(point, self._names)
        if self._exact is not None:
            return c.holds_at(self._exact, values)
        if not c.holds_at(self._domain, values):
            return False
        at = {name: to_fraction(values[variable]) for name, variable in self._variables.items()}
        for truth, boxes in ((True, self.inside), (False, self.outside)):
            if any(all(low <= at[name] <= high for name, (low, high) in box.items()) for box in boxes or ()):
                return truth
        return None

    @cached_property
    def _condition(self) -> Condition:
        if self._exact is not None:
            return self._exact
        side = _for_each_side(partial(_side, self._variables))
        return c.all_of([self._domain, c.any_of(c.all_of(starmap(side, box.items())) for box in self.inside or ())])

    @property
    def _variables(self) -> dict[str, str]:
        """Each open constant's variable."""
        return {self.parameters[name]["constant"]: variable for variable, name in self._names.items()}

    def to_json(self) -> dict[str, Any]:
        listed = None if self.intervals is None else [interval.to_json() for interval in self.intervals]
        exact = {"where": self.where, "parameters": self.parameters, "intervals": listed, "method": self.method}
        if self.undecided is None:
            return exact
        texts = _for_each_side(lambda _, ends: tuple(map(exact_to_text, ends)))
        sides = {
            side: [{name: [*texts(name, ends)] for name, ends in box.items()} for box in boxes or ()]
            for side, boxes in (("inside", self.inside), ("outside", self.outside))
        }
        return exact | sides | {"undecided": exact_to_text(self.undecided), "reason": self.reason}

    def to_sympy(self) -> Any:
        from opsl_param.symbolic.sentences.to_sympy import sympy_condition

        return sympy_condition(self._condition, self._names)

    def to_latex(self) -> str:
        names = {variable: latex_text(self.parameters[name]["constant"]) for variable, name in self._names.items()}
        return write_condition(self._condition, names, notation.LATEX)

    def _repr_latex_(self) -> str | None:
        return f"$$ {self.to_latex()} $$" if len(self.where) <= _LONGEST_TO_TYPESET else None

    def _report(self) -> list[Block]:
        if self.undecided is not None:
            return self._report_boxes(self.undecided)
        headline = {"True": "always", "False": "never"}.get(self.where)
        if headline is None and self._condition == self._domain and not self.intervals:
            return ["everywhere", f"That is: {self._summary()}", f"Method: {self.method}."]
        if not self.intervals:
            return [headline or self._summary(), f"Method: {self.method}."]
        union = f"{next(iter(self.parameters))} in {' ∪ '.join(map(str, self.intervals))}"
        return [union, f"Exactly: {self._summary()}", f"Method: {self.method}."]

    def _summary(self) -> str:
        polynomials = [atom.polynomial for atom in c.atoms(self._condition)]
        return summarised(self.where, "a condition", polynomials, "`.where` in Python; --gap gives boxes instead")

    def _report_boxes(self, undecided: Fraction) -> list[Block]:
        assert self._whole is not None
        whole = self._whole
        share = _for_each_side(lambda name, ends: float((ends[1] - ends[0]) / (whole[name][1] - whole[name][0])))
        sides = {"holds": self.inside or [], "fails": self.outside or []}
        rows = [
            [side, f"{sum(prod(starmap(share, box.items())) for box in boxes):.2%}", f"{len(boxes):,}"]
            for side, boxes in sides.items()
        ]
        ranges = " and ".join(
            f"{name} in [{as_bound(low)}, {as_bound(high)}]" for name, (low, high) in self._whole.items()
        )
        blocks: list[Block] = [
            f"For {ranges}:",
            Table(["the formula", "share", "boxes"], [*rows, ["is undecided", f"{float(undecided):.2%}", ""]]),
        ]
        blocks.append(f"Method: {self.method}. --json lists the boxes, and `plot` draws them.")
        return [*blocks, f"The gap was not reached: {self.reason}."] if self.reason else blocks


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
    gap: Fraction | float | str | None = None,
) -> Region:
    """The exact condition, without quantifiers; it raises GaveUp when time or memory runs out. Or with a `gap`, proved
    boxes that leave at most that share undecided; or those found when time or memory runs out."""
    budget = read_budget(timeout, memory)
    question = read_question(game, formula, parse_formula, strategies, state, read_options(engine, solver), budget)
    refuse_without_function(question, "region", allows_logarithms=gap is not None)
    if gap is None:
        return ask(partial(_exactly, question), budget)
    reached = deque[Partition](maxlen=1)
    try:
        reached.append(ask(partial(_in_boxes, question, read_gap(gap)), budget, lambda found, _: reached.append(found)))
        return _of_boxes(question, reached[-1])
    except (GaveUp, KeyboardInterrupt) as error:
        if not reached:
            raise
        known = _of_boxes(question, reached[-1], str(error) or INTERRUPTED)
        if isinstance(error, KeyboardInterrupt):
            raise Interrupted(known) from None
        return known


def _in_boxes(question: Question[Formula], gap: Fraction) -> Partition:
    game, formula, _, state, given, options = question
    if options.engine == "direct":  # boxes need functions, and the direct encoding makes none
        options = options._replace(engine="auto")
    query = region_query(Decider(game, options), formula, state, given)
    return partition(query, gap, lambda found: send(Interim(found)))


def _of_boxes(question: Question[Formula], boxes: Partition, reason: str | None = None) -> Region:
    whole, inside, outside, undecided, method = boxes
    names, parameters = _naming(question.game, whole)
    domain = _domain(question.game, question.node, whole)
    public = {meaning["constant"]: name for name, meaning in parameters.items()}
    side = _for_each_side("{0} >= {1[0]} and {0} <= {1[1]}".format)
    texts = (" and ".join(side(public[name], ends) for name, ends in box.items()) for box in inside)
    union = " or ".join(map("({})".format, texts)) or "False"
    if inside and domain is not True:
        union = f"{_conjunct(domain, names)} and ({union})"
    return Region(
        question.text, union, parameters, None, method, names, None, domain, inside, outside, undecided, reason, whole
    )


def _conjunct(condition: Condition, names: Mapping[str, str]) -> str:
    is_disjunction = isinstance(condition, c.Junction) and not condition.conjunctive
    return f"({write_condition(condition, names)})" if is_disjunction else write_condition(condition, names)


def _side(variables: Mapping[str, str], name: str, ends: Ends) -> Condition:
    variable = Polynomial.variable(variables[name])
    return c.all_of([c.atom(variable - to_fmpq(ends[0]), ">="), c.atom(variable - to_fmpq(ends[1]), "<=")])


def _for_each_side(make: Callable[[str, Ends], Made]) -> Callable[[str, Ends], Made]:
    """Boxes share their sides, and fractions are slow to hash, so what is made of a side is kept by its identity."""
    made: dict[tuple[str, int], Made] = {}

    def once(name: str, ends: Ends) -> Made:
        if (key := (name, id(ends))) not in made:
            made[key] = make(name, ends)
        return made[key]

    return once


def _naming(game: Game, free: Collection[str]) -> tuple[dict[str, str], dict[str, dict[str, str]]]:
    constants = [constant for constant in game.open_constants if constant.name in free]
    names = dict(zip((k.variable for k in constants), identifiers(k.name for k in constants), strict=True))
    return names, {names[constant.variable]: {"constant": constant.name} for constant in constants}


def _domain(game: Game, formula: Formula, free: Collection[str]) -> Condition:
    """The values of these constants that count, for some values of those that the formula binds."""
    others = [span for span in spans_in(formula) if span.name not in free]
    return without_quantifiers(guard(game, list(map(Span, free)), others), "auto") if others else constants_domain(game)


def _exactly(question: Question[Formula]) -> Region:
    game, formula, text, state, given, options = question
    query = region_query(Decider(game, options), formula, state, given)
    free = [span.name for span in query.outer_spans]
    domain, (names, parameters), spans = _domain(game, formula, free), _naming(game, free), None
    condition = exact_region(query, domain)
    if len(names) == 1:
        condition = intervals.simplified(condition, *names)
        spans = [
            Interval(_public(span.low), _public(span.high), span.includes_low, span.includes_high)
            for span in intervals.intervals_of(condition, *names)
        ]
    method = ", ".join(query.semantics.methods) or NO_METHOD
    return Region(text, write_condition(condition, names), parameters, spans, method, names, condition, domain)


def _public(end: Real | None) -> Exact | None:
    return None if end is None else public_number(end)
