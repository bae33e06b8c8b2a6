"""Strategies, from a file or from dictionaries of the same shape."""

import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.model.expressions.compiler import DOUBLE
from opsl_param.model.expressions.functions import digits
from opsl_param.model.expressions.scope import ConstantValue, Vocabulary
from opsl_param.model.game import Game, Space
from opsl_param.model.readers.document import Node, from_python, read_document, section_entries
from opsl_param.model.readers.probabilities import ProbabilityReader
from opsl_param.model.rows import Mender
from opsl_param.model.set_names import with_sorted_sets
from opsl_param.model.strategies import UNIFORM, Fixed, Given, Machine, Play, step
from opsl_param.model.views import ANY
from opsl_param.support import limits
from opsl_param.support.arrays import Column, distinct_rows, flags_at, ints
from opsl_param.support.errors import InputError, OpslWarning, listing, located, quoted, unknown_name
from opsl_param.support.files import FilePath, read_text
from opsl_param.support.numbers.algebraic import Real, approximate, coefficients_of, root_between, sign
from opsl_param.support.numbers.polynomials import RationalFunction, parts, symbol
from opsl_param.support.numbers.rationals import ONE, ZERO, read_rational, to_float, with_decimal

GivenStrategies = FilePath | Mapping[str, Any] | None

_UNIFORM = "uniform"


def read_strategies(given: GivenStrategies) -> dict[str, Node]:
    """Each variable's entry, not yet fitted to a game."""
    if given is None:
        return {}
    if isinstance(given, str | os.PathLike):
        document = read_document(read_text(given))
    else:
        document = from_python(given, "strategies")
    entries = document.entries("VARIABLE: its strategy")
    if "strategies" in entries and "method" in entries:  # a whole answer, as --json prints it
        return entries["strategies"].entries("VARIABLE: its strategy")
    return entries


def fit_strategy(variable: str, node: Node, space: Space, game: Game) -> Given:
    if isinstance(node.value, list):
        return _machine(variable, node, space, game)
    entries = {ANY: node} if isinstance(node.value, str) and node.value else node.entries("OBSERVATION: ACTION")
    named = {observation: entry for observation, entry in entries.items() if observation != ANY}
    numbers = dict(zip(named, space.observations.find(named), strict=True))
    listed = {number: named[observation] for observation, number in numbers.items() if number is not None}
    others = np.flatnonzero(space.has_choice & ~flags_at(list(listed), len(space.actions)))
    for observation in (observation for observation, number in numbers.items() if number is None):
        if all(space.observations.find([observation]) == [None] for space in game.spaces.values()):
            entry, spare = named[observation], unknown_name("observation", observation, space.observations)
            if ANY not in entries and len(others):
                raise entry.error(f"in strategy {quoted(variable)}: {spare}")
            warnings.warn(f"{entry.place}: ignored an entry of {quoted(variable)}: {spare}", OpslWarning, stacklevel=2)

    reader, mender, plays = ProbabilityReader(), Mender(), [UNIFORM]

    def read(observation: int, choice: Node | None) -> int:
        actions = space.actions[observation]
        try:
            if choice is None:
                raise node.error(f"no entry; choose among {listing(actions)}, or add `_: uniform`")
            plays.append(_distribution(choice, actions, reader, mender))
        except InputError as error:
            where = f"strategy {quoted(variable)} at observation {quoted(space.observations[observation])}"
            raise InputError(f"{where}: {error.cause}", error.place or (choice or node).place) from None
        return len(plays) - 1

    codes = np.zeros(len(space.actions), dtype=np.int64)
    for number in sorted(listed):
        codes[number] = read(number, listed[number])
    firsts, menus = distinct_rows([space.actions.codes[others]], len(others))  # `_` may serve millions
    codes[others] = ints(read(observation, entries.get(ANY)) for observation in others[firsts].tolist())[menus]
    return Fixed(space, Column(codes, plays))


def _machine(variable: str, node: Node, space: Space, game: Game) -> Machine:
    """Read a machine: a list of nodes, each with what it `plays` and perhaps what it `hears`."""
    nodes = [row.fields(("plays", "hears"), (), f"a node of the machine {quoted(variable)}") for row in node.items()]
    if not nodes:
        raise node.error(f"the machine {quoted(variable)} needs a node")
    reader, mender = ProbabilityReader(), Mender()
    sights = (game.views[agent].actions.letter(joint) for agent in space.seen for joint in game.joint_actions.values)
    letters = {with_sorted_sets(letter): letter for letter in sights}

    def target(text: str, place: Node) -> int:
        if not (text.isascii() and text.isdigit() and len(text) < 10 and int(text) < len(nodes)):
            raise place.error(f"there is no node {quoted(text)}; they count from 0 to {len(nodes) - 1}")
        return int(text)

    def play(here: int, entry: Node, actions: tuple[str, ...]) -> Play:
        written = list(entry.value) if isinstance(entry.value, dict) else [entry.text("an action")]
        steps = {action: step(action, here) for action in actions}
        for text in written:
            action, arrow, after = (part.strip() for part in text.rpartition("->"))
            if arrow and action in actions and text not in actions:
                steps[text] = step(action, target(after, entry))
        totals: dict[str, Any] = {}
        with located(entry.place):
            offered = actions if written == [_UNIFORM] else tuple(steps)
            for text, probability in _distribution(entry, offered, reader, mender).items():
                totals[steps[text]] = totals.get(steps[text], ZERO) + probability
        return totals

    tables, hears = [], []
    for here, fields in enumerate(nodes):
        plays = fields.get("plays", Node("", node.source))
        entries = {ANY: plays} if isinstance(plays.value, str) and plays.value else plays.entries("OBSERVATION: ACTION")
        table: dict[int, Play] = {}
        if ANY in entries and entries[ANY].keyword() != _UNIFORM:
            choosing = np.flatnonzero(space.has_choice).tolist()
            named = set(space.observations.find(entries))
            table = {seen: play(here, entries[ANY], space.actions[seen]) for seen in choosing if seen not in named}
        for (name, entry), seen in zip(entries.items(), space.observations.find(entries), strict=True):
            if seen is not None:
                table[seen] = play(here, entry, space.actions[seen])
            elif name != ANY:
                raise entry.error(
                    f"in strategy {quoted(variable)}: {unknown_name('observation', name, space.observations)}"
                )
        heard = section_entries(fields, "hears", "LETTER: NODE")
        heard = {letters.get(with_sorted_sets(letter), letter): entry for letter, entry in heard.items()}
        for letter in heard.keys() - letters.values():
            raise heard[letter].error(unknown_name("view of a joint action", letter, sorted(letters)))
        tables.append(table)
        hears.append({letter: target(entry.text("a node"), entry) for letter, entry in heard.items()})
    return Machine(space, tables, hears)


def _distribution(node: Node, actions: tuple[str, ...], reader: ProbabilityReader, mender: Mender) -> dict[str, Real]:
    if not isinstance(node.value, dict):
        action = node.text("an action, `uniform`, or actions with probabilities")
        if action in actions:
            return {action: ONE}
        if node.keyword() == _UNIFORM:
            return dict.fromkeys(actions, fmpq(1, len(actions)))
        raise InputError(unknown_name("action", action, [*actions, _UNIFORM]))
    entries = node.value
    numbers = mender.mended(
        [_number(entry, reader) for entry in entries.values()], lambda: "in this strategy", node.place
    )
    exact = [number for number in numbers if isinstance(number, Real)]
    if len(exact) < len(numbers):
        raise InputError("write an irrational probability as {root_of: POLYNOMIAL, between: [LOW, HIGH]}")
    for action, number in zip(entries, exact, strict=True):
        if sign(number) < 0:
            raise InputError(f"the probability {number} of {quoted(action)} is negative")
        if action not in actions and number != 0:
            raise InputError(unknown_name("action", action, actions))
    near = sum((approximate(number) for number in exact), ZERO)  # adding irrationals exactly can be slow
    if abs(near - 1) > fmpq(1, 10**9) and not all(isinstance(number, fmpq) for number in exact):
        raise InputError(f"the probabilities sum to about {to_float(near):.9g}, not 1")
    total: Real = sum(exact, ZERO)
    if total != 1:
        raise InputError(f"the probabilities sum to {with_decimal(total) if isinstance(total, fmpq) else total}, not 1")
    return {action: number for action, number in zip(entries, exact, strict=True) if number != 0}


def _number(node: Node, reader: ProbabilityReader) -> Any:
    if not isinstance(node.value, dict):
        return reader.number(node.text("a probability"))
    fields = node.fields(("root_of", "between", "about"), ("root_of", "between"), "an algebraic number")
    unknown = Vocabulary({}, {"x": ConstantValue(DOUBLE, symbol("x"), frozenset("x"))}, {})
    with located(node.place):
        polynomial = ProbabilityReader(unknown).number(fields["root_of"].text("a polynomial in x"))
        ends = [read_rational(end) for end in fields["between"].names("a number")]
        if not isinstance(polynomial, RationalFunction) or polynomial.denominator.variables or len(ends) != 2:
            raise InputError("`root_of` must be a polynomial in x, and `between` two numbers")
        limits.ALGEBRAIC.check(polynomial.numerator.degree_in("x") * max(digits(polynomial), 20))
        return root_between(coefficients_of(parts(polynomial)[0]), *ends)
