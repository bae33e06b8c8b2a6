"""Variables for a game whose states are listed: the `variables` of a YAML file, or the fields of Python's states."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any

from opsl_param.model.expressions.compiler import BOOL, INT
from opsl_param.model.expressions.syntax import parse_expression
from opsl_param.model.game import Game
from opsl_param.model.packing import Packing, Valuations, to_words
from opsl_param.model.readers.document import Node, section_entries
from opsl_param.support import limits
from opsl_param.support.errors import listing, located, quoted, unknown_name


def with_variables_and_formulas(game: Game, sections: Mapping[str, Node]) -> Game:
    if "variables" in sections:
        game = _with_columns(game, _read_columns(game, sections["variables"]))
    variables, constants, formulas = game.vocabulary
    for name, node in section_entries(sections, "formulas", "NAME: EXPRESSION").items():
        if name in variables or name in constants:
            raise node.error(f"{quoted(name)} already names a variable or a constant")
        with located(node.place):
            formulas = formulas | {name: parse_expression(node.text("an expression"))}
    return replace(game, vocabulary=game.vocabulary._replace(formulas=formulas))


def with_fields(game: Game, states: Sequence[Hashable]) -> Game:
    """If the states are named tuples or data classes, make variables of the fields that are always whole numbers, or
    always truth values."""
    first: Any = states[0]
    names = [field.name for field in fields(first)] if is_dataclass(first) else getattr(first, "_fields", ())
    free = [name for name in names if name not in game.labels and name not in game.vocabulary.constants]
    columns: dict[str, list[Any]] = {name: [getattr(state, name, None) for state in states] for name in free}
    return _with_columns(
        game, {n: column for n, column in columns.items() if set(map(type, column)) in ({int}, {bool})}
    )


def _with_columns(game: Game, columns: Mapping[str, Sequence[int]]) -> Game:
    if not columns:
        return game
    types = {name: BOOL if isinstance(column[0], bool) else INT for name, column in columns.items()}
    packing = Packing((name, types[name], (min(column), max(column))) for name, column in columns.items())
    words = to_words(list(map(packing.pack, zip(*columns.values(), strict=True))), packing.words)
    return replace(game, vocabulary=game.vocabulary._replace(variables=types), valuations=Valuations(packing, words))


def _read_columns(game: Game, section: Node) -> dict[str, list[int]]:
    entries, columns = section.entries("STATE: {VARIABLE: VALUE}"), dict[str, list[int]]()
    for (state, node), number in zip(entries.items(), game.names.find(entries), strict=True):
        if number is None:
            raise node.error(unknown_name("state", state, game.names))
    for state in game.names:
        if state not in entries:
            raise section.error(f"`variables` has no entry for the state {quoted(state)}")
        values = entries[state].entries("VARIABLE: VALUE")
        if state == game.names[0]:
            columns = {_new_name(game, name, node): [] for name, node in values.items()}
        if values.keys() != columns.keys():
            raise entries[state].error(f"every state needs the same variables: {listing(columns)}")
        for name, node in values.items():
            columns[name].append(value := _read_value(node))
            if type(value) is not type(columns[name][0]):
                raise node.error(f"{quoted(name)} must be a whole number in every state, or a truth value in every one")
    return columns


def _new_name(game: Game, name: str, node: Node) -> str:
    if name in game.vocabulary.constants:
        raise node.error(f"{quoted(name)} already names a constant")
    return name


def _read_value(node: Node) -> int:
    text = node.text("a whole number, true or false").lower()
    if text in ("true", "false"):
        return text == "true"
    if not (text.isascii() and text.removeprefix("-").isdigit() and len(text) <= 20):
        raise node.error(f"expected a whole number, true or false, not {quoted(text)}")
    limits.INTEGER.check(abs(int(text)), node.place)
    return int(text)
