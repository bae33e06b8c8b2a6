"""A file of named formulas."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from opsl_param.support.errors import InputError, Place, quoted
from opsl_param.support.files import Text

_COMMENT = re.compile(r'("(?:[^"\\]|\\.)*")|(?:#|//).*')  # the group keeps quoted text
_NAMED = re.compile(r'\s*(?:"([^"]+)"|([^"(){}\[\]:]+?))\s*:(.*)')
_LIKE_PRISM = re.compile(r"^(const|label|formula)\s|=\s*\?|<<|\b(filter|multi)\s*\(|\b[PRS]\b[^\[(]*[<>][^\[]*\[")


class NamedFormula(NamedTuple):
    name: str
    text: str
    place: Place | None


def read_formulas(file: Text) -> list[NamedFormula]:
    """Each formula begins with `name:`, and indented lines without a name continue it."""
    formulas: dict[str, NamedFormula] = {}
    last = None
    for number, written in enumerate(file.content.split("\n"), start=1):
        line = _COMMENT.sub(lambda match: match[1] or "", written).rstrip()
        named = _NAMED.fullmatch(line)
        if not line:
            continue
        if last and not named and line[0].isspace():
            formulas[last] = formulas[last]._replace(text=f"{formulas[last].text} {line.strip()}".strip())
            continue
        last = (named[1] or named[2]) if named else f"line {number}"
        place = Place(file.name, number)
        if last in formulas:
            raise InputError(f"the name {quoted(last)} is repeated", place)
        formulas[last] = NamedFormula(last, (named[3] if named else line).strip(), place)
    if not formulas:
        raise InputError("the file holds no formula", Place(file.name))
    return [formula._replace(text=formula.text.removesuffix(";")) for formula in formulas.values()]


@contextmanager
def pointing_to_properties(text: str, place: Place | None) -> Iterator[None]:
    """Wrap the reading of one formula of a file. If that fails and the formula looks like PRISM's, the error says
    so."""
    try:
        yield
    except InputError as error:
        if place is None or not _LIKE_PRISM.search(text):
            raise
        hint = "For a file of PRISM's properties, use `opsl properties MODEL FILE`"
        raise InputError(f"{error.cause}\n{hint}", place) from None
