"""One point of a sweep. It carries the model's text, so that it can run on a machine without the files."""

import re
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, cast

from opsl_param.api.questions.formulas import parse_anything
from opsl_param.api.questions.optima import tighten, to_optimum
from opsl_param.api.questions.question import Question, pose, refuse_open_constants
from opsl_param.api.questions.values import default_gap, evaluate, within
from opsl_param.api.questions.verdicts import decide
from opsl_param.api.sweeps.table import UNKNOWN, Cell
from opsl_param.model.formulas import syntax as s
from opsl_param.model.game import Game
from opsl_param.model.readers.constants import Settings, with_constants
from opsl_param.model.readers.document import Node
from opsl_param.model.readers.sources import Source, build_game
from opsl_param.support.errors import GaveUp, InputError
from opsl_param.support.numbers.algebraic import Algebraic
from opsl_param.support.options import Options
from opsl_param.support.workers.crew import Budget, run

Results = list[Cell]  # the result; for a goal or an irrational term, also the lower and upper bound


class PointTask(NamedTuple):
    model: Source | Game
    text: str
    constants: Mapping[str, Any]
    strategies: Mapping[str, Node]
    state: str | None
    options: Options
    gap: Fraction

    def answer(self) -> Results:
        """Runs in a worker."""
        question: Question[Any] = pose(
            self._game(), self.text, parse_anything, self.strategies, self.state, self.options
        )
        refuse_open_constants(question.game, question.node)
        if isinstance(question.node, s.Formula):
            result, _ = decide(question)
            return [result.verdict]
        if isinstance(question.node, s.Goal):
            best = to_optimum(tighten(question, self.gap), question.node)
            return [best.lower if question.node.maximise else best.upper, best.lower, best.upper]
        if gap := default_gap(question.node):
            bounds = within(question, Fraction(gap))
            return cast(Results, [bounds.lower, bounds.lower, bounds.upper])
        number = evaluate(question)
        if isinstance(number, Algebraic):
            raise GaveUp(f"the value is irrational, {number}")
        return [number]

    def _game(self) -> Game:
        """A constant that the model lacks is one of the formula's own, such as a threshold."""
        spare = [name for name in self.constants if re.search(rf"(?<!\w){re.escape(name)}(?!\w)", self.text)]
        if isinstance(self.model, Game):
            settings = Settings(self.constants, {}, spare)
            declared = [constant.name for constant in self.model.open_constants]
            settings.refuse_others(declared, self.model.vocabulary.constants.keys() - declared)
            return with_constants(self.model, settings)
        game = build_game(self.model, self.constants, spare)
        return with_constants(game, Settings({name: self.constants[name] for name in spare}, {}))


def unknown(reason: object) -> Results:
    return [f"{UNKNOWN}{reason}"]


def run_supervised(task: PointTask, budget: Budget, tick: Callable[[], None]) -> Results | InputError:
    """Answer a point on a cluster's worker, which a crash or a runaway solver must not take down. `tick` is called as
    time passes, and may give up."""
    try:
        return run(task.answer, budget, lambda _: tick())
    except GaveUp as error:
        return unknown(error)
    except InputError as error:
        return error
