"""`check`, for one formula or many, and the states where a formula holds."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from math import inf
from typing import Any, NamedTuple

import numpy as np

from opsl_param.api.playing.accounts import Account
from opsl_param.api.questions.lookalikes import LookAlikes, find_lookalikes
from opsl_param.api.questions.question import (
    Memory,
    Question,
    ask,
    pose,
    read_budget,
    read_options,
    read_question,
    reading,
    refuse_open_constants,
)
from opsl_param.api.questions.strategies import Strategies, public_strategies
from opsl_param.checking.attempts import Attempt
from opsl_param.checking.decider import Decider
from opsl_param.checking.quantifiers import find_strategies
from opsl_param.checking.searches import Search, Witness
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.irrationals import pinned
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.parser import parse_formula
from opsl_param.model.game import Game
from opsl_param.model.readers.formulas import NamedFormula, read_formulas
from opsl_param.model.readers.strategies import GivenStrategies, read_strategies
from opsl_param.support.display.report import Block, Reportable, Table
from opsl_param.support.display.status import StatusLine
from opsl_param.support.errors import GaveUp, located
from opsl_param.support.files import FilePath, read_text
from opsl_param.support.workers.crew import TIME_IS_UP, Budget, Crew
from opsl_param.support.workers.process import Failed, Interim, send, stage
from opsl_param.symbolic.sentences.conditions import let
from opsl_param.symbolic.solvers.portfolio import solve

WORDS = {True: "true", False: "false", None: "unknown"}


@dataclass(frozen=True)
class Verdict(Reportable):
    verdict: bool | None  # None: unknown
    method: str = ""  # what proved it
    strategies: Strategies = field(default_factory=Strategies)  # a witness, or a counterexample
    lookalikes: LookAlikes | None = None  # why an `observable` is false
    reason: str | None = None  # why it is unknown
    closest: Strategies = field(default_factory=Strategies)  # if it is: what came nearest to being `strategies`

    def __bool__(self) -> bool:
        if self.verdict is None:
            raise GaveUp(f"the verdict is unknown: {self.reason}")
        return self.verdict

    def to_json(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "strategies": self.strategies.to_json(),
            "method": self.method,
            "lookalikes": self.lookalikes and self.lookalikes.to_json(),
            "reason": self.reason,
            "closest": self.closest.to_json(),
        }

    def _report(self) -> list[Block]:
        if self.verdict is None:
            return [f"unknown: {self.reason}", *self._evidence()]
        return [WORDS[self.verdict], *self._evidence(), f"Method: {self.method}."]

    def _evidence(self) -> list[Block]:
        if self.closest:
            return ["These strategies came closest, and settle nothing:", *self.closest._report()]
        return [*self.strategies._report(), *(self.lookalikes._report() if self.lookalikes else [])]


class Verdicts(Reportable, dict[str, Verdict]):
    """By the formulas' names, in their order."""

    def to_json(self) -> dict[str, Any]:
        return {"results": {name: verdict.to_json() for name, verdict in self.items()}}

    def _report(self) -> list[Block]:
        rows = [[name, WORDS[result.verdict], result.reason or result.method] for name, result in self.items()]
        blocks: list[Block] = [Table(["formula", "verdict", "method"], rows, abridge=False)]
        for name, result in self.items():
            if evidence := result._evidence():
                blocks += [f"{name}:", *evidence]
        return blocks


def check(
    game: Game,
    formula: object,
    *,
    strategies: GivenStrategies = None,
    state: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
    engine: str = "auto",
    solver: str = "auto",
) -> Verdict:
    """Whether the formula holds. When time or memory runs out, the verdict is None."""
    options, budget, best = read_options(engine, solver), read_budget(timeout, memory), Attempt()
    try:
        question = read_question(game, formula, parse_formula, strategies, state, options, budget)
    except GaveUp as error:
        return Verdict(None, reason=str(error))
    refuse_open_constants(question.game)

    def note(attempt: Attempt, status: StatusLine) -> None:
        nonlocal best
        best = best.joined(attempt)
        if best.margin > -inf:
            status.headline = f"a margin between about {best.margin:.4g} and {best.ceiling:.4g}"

    try:
        return _with_strategies(ask(partial(decide, question), budget, note), question, budget)
    except GaveUp as error:
        return _unknown(error, best, question, budget)


def check_all(
    game: Game,
    formulas: FilePath | Mapping[str, object],
    *,
    strategies: GivenStrategies = None,
    state: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
    engine: str = "auto",
    solver: str = "auto",
) -> Verdicts:
    """A file or dictionary of named formulas, sharing automata and chains. `timeout` is for each formula."""
    if isinstance(formulas, str | os.PathLike):
        named = read_formulas(read_text(formulas))
    else:
        named = [NamedFormula(name, str(text), None) for name, text in formulas.items()]
    options, budget, questions = read_options(engine, solver), read_budget(timeout, memory), []
    try:
        with reading(strategies, budget):
            given = read_strategies(strategies)
            for _, text, place in named:
                with located(place):
                    questions.append(pose(game, text, parse_formula, given, state, options))
    except GaveUp as error:
        return Verdicts((formula.name, Verdict(None, reason=str(error))) for formula in named)
    for question in questions:
        refuse_open_constants(question.game)
    verdicts: list[Verdict] = []
    while len(verdicts) < len(questions):  # a formula that ends its worker leaves the rest to a new one
        verdicts += _stream(questions[len(verdicts) :], budget)
    return Verdicts(zip((formula.name for formula in named), verdicts, strict=True))


def states(
    game: Game,
    formula: object,
    *,
    strategies: GivenStrategies = None,
    timeout: float | None = None,
    memory: Memory = None,
    engine: str = "auto",
    solver: str = "auto",
) -> list[str]:
    """The names of the states where the formula holds. Raises GaveUp when time or memory runs out."""
    budget = read_budget(timeout, memory)
    question = read_question(game, formula, parse_formula, strategies, None, read_options(engine, solver), budget)
    refuse_open_constants(question.game)
    return ask(partial(_satisfying_states, question), budget)


class Ruling(NamedTuple):
    verdict: Verdict  # as yet without strategies
    witness: Witness | None


def decide(question: Question[s.Formula], checker: Checker | None = None) -> Ruling:
    checker = checker or Decider(question.game, question.options)
    checker.methods.clear()
    formula, negated = question.node, False
    while isinstance(formula, s.Not):
        formula, negated = formula.operand, not negated
    if isinstance(formula, s.Quantifier):
        search = Search.of(checker, formula, question.state, question.valuation)
        witness, method = find_strategies(search, outermost=True)
        holds = (witness is None) == formula.universal
    else:
        witness, holds = None, _holds(checker, question._replace(node=formula))
        method = "; ".join(checker.methods) or "the state's labels and plain arithmetic"
    lookalikes = find_lookalikes(checker, formula, question.state, question.valuation)
    return Ruling(Verdict(holds != negated, method, lookalikes=lookalikes), witness)


def _with_strategies(decision: Ruling, question: Question[s.Formula], budget: Budget) -> Verdict:
    verdict, witness = decision
    return replace(verdict, strategies=public_strategies(witness, Account(question, witness or {}, budget)))


def _holds(checker: Checker, question: Question[s.Formula]) -> bool:
    """Only `auto` computes with irrational strategies as numbers."""
    valuation, pins = (question.valuation, []) if question.options.engine == "auto" else pinned(question.valuation)
    condition = let(pins, checker.holds(question.node, question.state, valuation))
    return condition if isinstance(condition, bool) else solve(condition, question.options.solver).values is not None


def _satisfying_states(question: Question[s.Formula]) -> list[str]:
    game, formula, _, _, valuation, options = question
    checker = Decider(game, options)
    if options.engine == "auto":
        return list(game.names.take(np.flatnonzero(checker.satisfying(formula, np.arange(game.size), valuation))))
    return [name for number, name in enumerate(game.names) if _holds(checker, question._replace(state=number))]


def _unknown(error: Exception, best: Attempt, question: Question[s.Formula], budget: Budget) -> Verdict:
    closest = public_strategies(best.strategies, Account(question, best.strategies or {}, budget))
    return Verdict(None, reason="; ".join([str(error), *_outlook(best, question.node)]), closest=closest)


def _outlook(best: Attempt, formula: s.Formula) -> Iterator[str]:
    if best.margin > -inf:
        yield f"the best strategy found has a margin of about {best.margin:.4g}"
    if best.ceiling < inf:
        yield f"no strategy has a margin above {best.ceiling:.4g}"
    if best.strategies:
        yield "a threshold with more room may help"
        if any(isinstance(node, s.Quantifier) and node.memory != s.Memory(None) for node in s.descendants(formula)):
            yield "the same question `with recall` is often much easier"


def _stream(questions: Sequence[Question[s.Formula]], budget: Budget) -> Iterator[Verdict]:
    with StatusLine() as status, Crew[None](status) as crew:
        crew.start(None, partial(_decide_in_turn, questions), Budget(memory=budget.memory))
        for question in questions:
            yield (verdict := _next_verdict(crew, question, budget))
            if verdict.verdict is None:
                return


def _next_verdict(crew: Crew[None], question: Question[s.Formula], budget: Budget) -> Verdict:
    best = Attempt()
    for _, event in crew.events(budget.seconds or inf):
        if isinstance(event, Failed):
            if not isinstance(event.error, GaveUp):
                raise event.error
            return _unknown(event.error, best, question, budget)
        if isinstance(event.value, Ruling):
            return _with_strategies(event.value, question, budget)
        best = best.joined(event.value)
    return _unknown(GaveUp(TIME_IS_UP), best, question, budget)


def _decide_in_turn(questions: Sequence[Question[s.Formula]]) -> None:
    checker = Decider(questions[0].game, questions[0].options)
    for question in questions:
        stage(f"checking {question.text}")
        send(Interim(decide(question, checker)))
