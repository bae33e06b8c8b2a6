"""`optimize`: certified bounds on the best value of a term."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import Any

from opsl_param.api.playing.accounts import Account
from opsl_param.api.questions.numbers import as_bound, between, brief, exact_to_text, readable
from opsl_param.api.questions.question import (
    Memory,
    Question,
    ask,
    read_budget,
    read_gap,
    read_options,
    read_question,
    reading,
    refuse_open_constants,
)
from opsl_param.api.questions.strategies import Strategies, public_strategies
from opsl_param.checking.decider import Decider
from opsl_param.checking.goals import GoalBounds, Task
from opsl_param.checking.optimum import maximise
from opsl_param.model.formulas.parser import parse_goal
from opsl_param.model.formulas.syntax import RECALL, Goal
from opsl_param.model.game import Game
from opsl_param.model.readers.document import Node
from opsl_param.model.readers.strategies import GivenStrategies, fit_strategy, read_strategies
from opsl_param.support.display.report import Block, Reportable
from opsl_param.support.display.status import StatusLine
from opsl_param.support.errors import GaveUp, InputError, listing, quoted

DEFAULT_GAP = "0.001"


@dataclass(frozen=True)
class Optimum(Reportable):
    """The best value lies between the bounds; None means that none is known, and a float is infinite.
    `strategies` guarantee `lower`, or for a `min` goal `upper`."""

    lower: Fraction | float | None
    upper: Fraction | float | None
    strategies: Strategies
    method: str
    feasible: bool | None  # False if no strategy meets the constraint and gives the term a value
    reason: str | None = None  # why the gap was not reached

    def to_json(self) -> dict[str, Any]:
        lower, upper = (None if bound is None else exact_to_text(bound) for bound in (self.lower, self.upper))
        rest = {"method": self.method, "feasible": self.feasible, "reason": self.reason}
        return {"lower": lower, "upper": upper, "strategies": self.strategies.to_json(), **rest}

    def _headline(self) -> str:
        if self.feasible is False:
            return "no strategy meets the constraint and gives the term a value"
        if self.lower is not None and self.lower == self.upper:
            text = brief(self.lower)
            return f"{text}, known exactly" if text != readable(self.lower) else f"exactly {text}"
        if self.feasible is None and (bound := self.upper if self.lower is None else self.lower) is not None:
            return f"at {'most' if self.lower is None else 'least'} {as_bound(bound)}; no strategy was found yet"
        return between(-inf if self.lower is None else self.lower, inf if self.upper is None else self.upper)

    def _report(self) -> list[Block]:
        blocks = [self._headline(), *self.strategies._report()]
        if self.method:
            blocks.append(f"Method: {self.method}.")
        if self.reason:
            blocks.append(f"The gap was not reached: {self.reason}.")
        return blocks


def optimize(
    game: Game,
    goal: object,
    *,
    gap: Fraction | float | str = DEFAULT_GAP,
    strategies: GivenStrategies = None,
    state: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
    engine: str = "auto",
    solver: str = "auto",
    start: GivenStrategies = None,
) -> Optimum:
    """Tighten the bounds until they are within `gap`. When time or memory runs out, the best so far.
    The search begins from the strategies in `start`, if there are any."""
    options, budget = read_options(engine, solver), read_budget(timeout, memory)
    try:
        question = read_question(game, goal, parse_goal, strategies, state, options, budget)
        with reading(start, budget):
            entries = read_strategies(start)
    except GaveUp as error:
        return Optimum(None, None, Strategies(), "", None, str(error))
    refuse_open_constants(question.game)
    job, reached = partial(tighten, question, read_gap(gap), entries), [GoalBounds()]

    def note(bounds: GoalBounds, status: StatusLine) -> None:
        reached[0] = bounds
        status.headline = to_optimum(bounds, question.node)._headline()

    reason = None
    try:
        bounds = ask(job, budget, note)
    except GaveUp as error:
        bounds, reason = reached[0], f"{error}; {_advice(question.node)}"
    found = public_strategies(bounds.witness, Account(question, bounds.witness or {}, budget))
    return replace(to_optimum(bounds, question.node), strategies=found, reason=reason)


def _advice(goal: Goal) -> str:
    if any(nodes != RECALL for block in goal.blocks for nodes in block.values()):
        return "a wider gap may help, and the same goal `with recall` is often much easier"
    return "a wider gap may help"


def tighten(question: Question[Goal], gap: Fraction, start: Mapping[str, Node] | None = None) -> GoalBounds:
    game, goal, _, state, valuation, options = question
    task = Task.of(Decider(game, options), goal, state, valuation, gap)
    variables = task.search.variables
    entries = [(variables[name], node) for name, node in (start or {}).items() if name in variables]
    given = {variable: fit_strategy(variable.name, node, variable.base, game) for variable, node in entries}
    if start and not given:
        raise InputError(f"the start has no strategy for any of {listing(variables)}")
    for variable, strategy in given.items():
        if not variable.admits(strategy):
            raise InputError(f"the start for {quoted(variable.name)} has more memory than the goal allows it")
    return maximise(task, task.search.named(given) if given else None)


def to_optimum(bounds: GoalBounds, goal: Goal) -> Optimum:
    """Without its strategies, which may be long."""
    ends = [(bounds.lower, bounds.lower_method), (bounds.upper, bounds.upper_method)]
    ends = ends if goal.maximise else [(-bound, method) for bound, method in reversed(ends)]
    lower, upper = (bound if isinstance(bound, Fraction) or bounds.lower == bounds.upper else None for bound, _ in ends)
    if bounds.upper == -inf and bounds.witness is None:
        return Optimum(None, None, Strategies(), bounds.upper_method, feasible=False)
    method = "; ".join(f"{side} bound: {how}" for side, (_, how) in zip(("lower", "upper"), ends, strict=True) if how)
    if bounds.lower_method == bounds.upper_method:
        method = bounds.lower_method
    return Optimum(lower, upper, Strategies(), method, bounds.witness is not None or bounds.lower == inf or None)
