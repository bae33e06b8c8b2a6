"""JSON that knows its own path, so that a fault can name it."""

from __future__ import annotations

import json
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from opsl_param.support.errors import InputError, Place, quoted, unknown_name
from opsl_param.support.files import Text
from opsl_param.support.numbers.rationals import read_rational

_DEEPEST = 15_000  # exporters write a long conjunction as a tower of binary ones
_KINDS = {dict: "an object", list: "a list", str: "a string", bool: "true or false", int: "an integer"}


class Json(NamedTuple):
    value: Any
    path: str  # begins with the file's name

    @property
    def place(self) -> Place:
        return Place(self.path)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.place)

    def of_kind(self, kind: type) -> Any:
        if type(self.value) is not kind:
            raise self.error(f"expected {_KINDS[kind]}")
        return self.value

    def get(self, key: str) -> Json | None:
        members = self.of_kind(dict)
        separator = "." if ", at " in self.path else ", at "
        return Json(members[key], f"{self.path}{separator}{key}") if key in members else None

    def need(self, key: str) -> Json:
        if (member := self.get(key)) is None:
            raise self.error(f"the key {quoted(key)} is missing")
        return member

    def text(self, key: str) -> str:
        text: str = self.need(key).of_kind(str)
        if not text or not text.isprintable():
            raise self.need(key).error("expected a name")
        return text

    def listed(self, key: str) -> list[Json]:
        """The items of the list under a key. There are none if the key is missing."""
        member = self.get(key)
        return [Json(item, f"{member.path}[{i}]") for i, item in enumerate(member.of_kind(list))] if member else []

    def only(self, *keys: str) -> Json:
        """Refuse any other key, as it might change the meaning. Comments pass, and so do extensions, which begin with
        `x-`."""
        for key in self.of_kind(dict):
            if key not in keys and key != "comment" and not key.startswith("x-"):
                raise self.error(f"{quoted(key)} is not supported here")
        return self

    def one_of(self, kind: str, known: Collection[str]) -> str:
        name: str = self.of_kind(str)
        if name not in known:
            raise self.error(unknown_name(kind, name, known))
        return name


def read_json(file: Text) -> Json:
    try:
        with _deep_recursion():
            value = json.loads(
                file.content,
                parse_float=read_rational,
                parse_int=lambda text: int(read_rational(text).p),
                parse_constant=read_rational,
                object_pairs_hook=_without_repeats,
            )
    except json.JSONDecodeError as error:
        raise InputError(f"this is not JSON: {error.msg}", Place(file.name, error.lineno)) from None
    return Json(value, file.name)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for key, value in pairs:
        if key in members:
            raise InputError(f"the key {quoted(key)} is repeated in one object")
        members[key] = value
    return members


@contextmanager
def _deep_recursion() -> Iterator[None]:
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _DEEPEST))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)
