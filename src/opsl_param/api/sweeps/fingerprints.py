"""Hashes of all that decides a sweep's answers, by which it knows its own file. Limits, engines and solvers do not."""

import hashlib
from collections import namedtuple
from typing import NamedTuple

import numpy as np

from opsl_param.api.questions.formulas import parse_anything
from opsl_param.api.sweeps.points import PointTask
from opsl_param.model.formulas import syntax as s
from opsl_param.model.game import DRAW, Game
from opsl_param.model.readers.document import Node, as_text
from opsl_param.model.readers.sources import Source

_View = namedtuple("View", ["observations", "actions"])  # type: ignore[name-match]


class Fingerprints(NamedTuple):
    """Earlier releases stored the `partial` one, which leaves out a Game's constants and variables.
    The two are equal if the question cannot depend on those."""

    whole: str
    partial: str


def fingerprints(task: PointTask) -> Fingerprints:
    if isinstance(task.model, Source):
        only = _hashed(task, (task.model.file.content, task.model.wrapped and task.model.wrapped.content))
        return Fingerprints(only, only)
    parts = list(s.descendants(parse_anything(task.text)))
    structure = _structure(task.model, parts)
    return Fingerprints(_hashed(task, (*structure, *_meanings(task.model, parts))), _hashed(task, structure))


def _hashed(task: PointTask, model: object) -> str:
    constants = sorted((name, as_text(value)) for name, value in task.constants.items())
    strategies = sorted((name, _plain(node)) for name, node in task.strategies.items())
    described = ascii((model, task.text, constants, strategies, task.state, str(task.gap)))
    return hashlib.sha256(described.encode()).hexdigest()


def _plain(node: Node) -> object:
    if isinstance(node.value, dict):
        return sorted((key, _plain(inner)) for key, inner in node.value.items())
    return node.value if isinstance(node.value, str) else list(map(_plain, node.value))


def _structure(game: Game, parts: list[s.Node]) -> tuple[object, ...]:
    """Stored sweeps hold a hash of this, so its form is fixed."""
    rows = [tuple(row for _, row in game.choices(state)) for state in range(game.size)]
    views = {name: _View(list(view.seen), view.actions) for name, view in game.views.items()}
    labels = {label: states.nonzero()[0].tolist() for label, states in game.labels.items()}
    initial = game.draw if game.initial == DRAW else game.initial
    newer: list[object] = [name for name, view in game.views.items() if not view.has_clock]
    asked = (part.structure for part in parts if isinstance(part, s.Reward | s.Steps))
    newer += [
        [list(column) for column in game.rewards_of(structure)[:2]] for structure in asked if structure is not None
    ]
    return list(game.names), initial, list(game.menus), rows, views, labels, *newer


def _meanings(game: Game, parts: list[s.Node]) -> list[object]:
    """What the question's names stand for in this game, as far as its structure does not show that."""
    variables, constants, formulas = game.vocabulary
    has_expressions = any(isinstance(part, s.Predicate | s.Reading) for part in parts)
    named = {part.name for part in parts if isinstance(part, s.Constant)}
    has_several_open = sum(bool(constant.needs) for constant in constants.values()) > 1  # rows know them by position
    meanings: list[object] = [
        (name, constant.value)
        for name, constant in sorted(constants.items())
        if (has_several_open if constant.needs else has_expressions or name in named)
    ]
    if has_expressions:
        meanings += [variables, formulas, game.valuations and game.valuations.take(np.arange(game.size))]
    return meanings
