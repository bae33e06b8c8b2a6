"""Parsing a file of properties in which some do not parse."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from lark import UnexpectedInput

from opsl_param.support.errors import InputError, Place
from opsl_param.support.files import Text
from opsl_param.support.grammars import Parsed, describe_surprise, load_grammar

_SKIPPED = r'"[^"\n]*"|//[^\n]*|/\*(?s:.*?)\*/'  # names and comments
_BREAK = re.compile(rf"{_SKIPPED}|([;\n])")
_BRACKET = re.compile(rf"{_SKIPPED}|([(\[{{])|([)\]}}])")
_LEADING = re.compile(r"(?:\s|;|//[^\n]*|/\*(?s:.*?)\*/)*")
_DEFINITION = re.compile(r"(const|label|formula|rate|prob)\b")


class Faulty(NamedTuple):
    """The stretch of text that a property takes, and why it does not parse."""

    start: int
    end: int
    error: InputError


def parse_items(file: Text) -> Iterator[Parsed | Faulty]:
    """The file's definitions and properties, in order. A definition that does not parse is an error."""
    text, done = file.content, 0
    while True:
        try:
            yield from _items(text, done, len(text))
            return
        except UnexpectedInput as surprise:
            error = InputError(describe_surprise(surprise), Place(file.name, max(surprise.line or 0, 0)))
            at = max(surprise.pos_in_stream or 0, done)
        breaks = [match.end() for match in _BREAK.finditer(text, done) if match[1]]
        items, start = _sound_part(text, done, [position for position in breaks if position <= at])
        if _DEFINITION.match(text, start):
            raise error
        done = _end_of_property(text, start, at, [position for position in breaks if position > start])
        if done <= at:  # a bracket was left open, and the parser read on
            error = InputError("a bracket is not closed", Place(file.name, text.count("\n", 0, start) + 1))
        yield from items
        yield Faulty(start, done, error)


def _items(text: str, start: int, end: int) -> list[Parsed]:
    """What stands before the start is blanked, so that positions and lines stay as they are."""
    extension = "model/properties/properties.lark"
    grammar = load_grammar("model/expressions/prism.lark", "properties", positions=True, extension=extension)
    lines = text.count("\n", 0, start)
    return grammar.parse("\n" * lines + " " * (start - lines) + text[start:end]).children


def _sound_part(text: str, start: int, breaks: list[int]) -> tuple[list[Parsed], int]:
    """The items up to the last break at which they parse, and where the next one begins."""
    items: list[Parsed] = []
    for end in reversed(breaks):
        try:
            items, start = _items(text, start, end), end
            break
        except UnexpectedInput:
            continue
    leading = _LEADING.match(text, start)
    return items, leading.end() if leading else start


def _end_of_property(text: str, start: int, fault: int, breaks: list[int]) -> int:
    """A property ends with a semicolon, or with a line after the fault where its brackets are closed. If they never
    are, it ends before the first line that is not indented."""
    for end in [*breaks, len(text)]:
        depth = sum(bool(match[1]) - bool(match[2]) for match in _BRACKET.finditer(text, start, end))
        if depth <= 0 and end > fault:
            return end
        if text[end - 1] == ";":
            break
    return next((end for end in breaks if text[end - 1] == ";" or text[end : end + 1] not in " \t"), len(text))
