"""`export`: the stages of the pipeline, for other tools to check."""

import os
from collections.abc import Callable
from functools import partial
from typing import Any

from opsl_param.api.drawing import draw
from opsl_param.api.exports.automata import to_hoa
from opsl_param.api.exports.chains import to_drn, to_prism
from opsl_param.api.exports.games import to_model_file
from opsl_param.api.exports.sentences import to_qepcad, to_smtlib
from opsl_param.api.questions.formulas import parse_anything
from opsl_param.api.questions.question import Memory, ask, read_budget, read_options, read_question
from opsl_param.model.formulas.parser import parse_formula, parse_term
from opsl_param.model.game import Game
from opsl_param.model.readers.strategies import GivenStrategies
from opsl_param.support.errors import InputError, unknown_name
from opsl_param.support.options import EXPORT_FORMATS

_WRITERS: dict[str, tuple[Callable[[str], Any], Callable[[Any], str]]] = {
    "smt2": (parse_formula, to_smtlib),
    "qepcad": (parse_formula, to_qepcad),
    "prism": (parse_term, to_prism),
    "drn": (parse_term, to_drn),
    "hoa": (parse_anything, to_hoa),
}


def export(
    game: Game,
    format: str,
    formula: object = None,
    *,
    observer: str | None = None,
    strategies: GivenStrategies = None,
    state: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
    engine: str = "auto",
    solver: str = "auto",
) -> str:
    """The text of a file: a formula's sentence (smt2, qepcad), the product chain of one P, D or R (prism, drn),
    a formula's automata (hoa), the game coloured by what `observer` sees (dot), or the game as a model file (yaml)."""
    if format not in EXPORT_FORMATS:
        raise InputError(unknown_name("format", str(format), EXPORT_FORMATS))
    if format == "dot":
        return draw(game, observer).to_dot()
    budget = read_budget(timeout, memory)
    if format == "yaml":
        return ask(partial(to_model_file, game), budget)
    if formula is None:
        raise InputError(f"the format {format} needs a formula")
    parse, write = _WRITERS[format]
    options, allow_free = read_options(engine, solver), parse is not parse_formula
    question = read_question(game, formula, parse, strategies, state, options, budget, allow_free)
    return ask(partial(write, question), budget)


def format_of(path: str | None) -> str:
    ending = os.path.splitext(path or "")[1][1:].lower()
    format = {"smt": "smt2", "pm": "prism", "gv": "dot", "yml": "yaml"}.get(ending, ending)
    if format not in EXPORT_FORMATS:
        raise InputError(f"give --format, or --out with one of the endings {', '.join(EXPORT_FORMATS)}")
    return format
