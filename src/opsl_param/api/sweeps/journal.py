"""A sweep's CSV file: rows are added as they finish, and a rerun takes up where it stopped."""

import csv
import io
import json
import os
import warnings
from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import inf

from opsl_param.api.sweeps.fingerprints import Fingerprints
from opsl_param.api.sweeps.table import UNKNOWN, Cell, Sweep, cell_text
from opsl_param.support.display.report import printable
from opsl_param.support.errors import InputError, OpslWarning, Place, listing, located
from opsl_param.support.files import FilePath, read_text, write_whole
from opsl_param.support.numbers.rationals import read_rational, to_fraction

Row = dict[str, Cell]

_FORMAT_VERSION = 1
_WORDS: dict[str, Cell] = {"true": True, "false": False, "undefined": None, "inf": inf, "'-inf": -inf, "-inf": -inf}


class Journal:
    """A small JSON file beside the CSV records the question, so that two sweeps never mix their rows."""

    def __init__(self, path: FilePath, columns: Sequence[str], question: str, fingerprints: Fingerprints) -> None:
        self._path, self._columns = os.fspath(path), list(columns)
        self._about = {"version": _FORMAT_VERSION, "question": question, "fingerprint": fingerprints.whole}
        self._fingerprints = fingerprints
        self._doubted: str | None = None  # the contents of a file whose rows may be for other constants
        self._is_open = False
        if not os.access(os.path.dirname(os.path.abspath(path)), os.W_OK):
            raise InputError(f"cannot write {self._path!r}: its folder is missing or read-only")
        _, record, _ = files_of(path)
        if os.path.exists(record) and "fingerprint" not in _read_about(self._path):
            raise InputError(f"cannot write {record!r}: it is no record of a sweep; choose another name")
        self.earlier = self._read_earlier() if os.path.isfile(path) and os.path.getsize(path) else []

    def _read_earlier(self) -> list[Row]:
        columns, rows = _read_rows(self._path, whole_lines_only=True)
        about = _read_about(self._path)
        if columns != self._columns or about.get("fingerprint") not in (None, *self._fingerprints):
            cause = (
                "this file holds another question, model, constants or strategies; remove it, or choose another name"
            )
            raise InputError(cause, Place(self._path))
        if about.get("fingerprint") not in (None, self._fingerprints.whole):
            self._doubted = read_text(self._path).content
            note = "an earlier release wrote this without the game's constants, so its points are run again"
            warnings.warn(f"{self._path}: {note}; its rows stay in {self._path}.old", OpslWarning, stacklevel=2)
            return []
        if rows and not about:
            note = f"{self._path}: resuming, though nothing records which question its rows answer"
            warnings.warn(note, OpslWarning, stacklevel=2)
        return rows

    def add(self, row: Row) -> None:
        if not self._is_open:  # not before the first answer, so that bad input leaves no file
            if self._doubted is not None:
                write_whole(self._path + ".old", self._doubted)
            self.replace(self.earlier)  # first, so that doubted rows never stand under the new record
            write_whole(self._path + ".json", json.dumps(self._about) + "\n")
            self._is_open = True
        try:
            with open(self._path, "a", encoding="utf-8", newline="") as file:
                file.write(_lines([row.values()]))
        except OSError as error:
            raise InputError(f"cannot write {self._path!r}: {error.strerror}") from None

    def replace(self, rows: Iterable[Row]) -> None:
        write_whole(self._path, _lines([self._columns, *(row.values() for row in rows)]))


def files_of(path: FilePath) -> tuple[str, str, str]:
    """All that a sweep may write: the CSV file, its record, and a copy of rows that are run again."""
    return os.fspath(path), f"{os.fspath(path)}.json", f"{os.fspath(path)}.old"


def read_sweep(path: FilePath) -> Sweep:
    columns, rows = _read_rows(os.fspath(path), whole_lines_only=False)
    if "result" not in columns[1:] or not rows:
        raise InputError(
            "this is not the CSV file of a sweep; to plot a model, give a formula too", Place(os.fspath(path))
        )
    return Sweep(str(_read_about(os.fspath(path)).get("question", "result")), columns[: columns.index("result")], rows)


def _lines(rows: Iterable[Iterable[Cell]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_safe, row) for row in rows)
    return text.getvalue()


def _safe(cell: Cell) -> str:
    """A spreadsheet would run `=x` as a formula and turn 1/3 into a date. A prefix keeps both as they are."""
    text = printable(cell_text(cell))
    if isinstance(cell, Fraction):
        return " " + text if "/" in text else text
    return "'" + text if text.lstrip()[:1] in ("=", "+", "-", "@") else text


def _read_rows(path: str, whole_lines_only: bool) -> tuple[list[str], list[Row]]:
    content = read_text(path).content
    content = content[: content.rfind("\n") + 1] if whole_lines_only else content  # a kill may tear the last one
    header = content.partition("\n")[0]
    delimiter = next((sign for sign in ",;\t" if f"{sign}result" in header.lower().replace('"', "")), ",")
    csv.field_size_limit(max(csv.field_size_limit(), len(content)))
    try:
        lines = [[cell.strip() for cell in line] for line in csv.reader(content.splitlines(), delimiter=delimiter)]
    except csv.Error as error:
        raise InputError(f"this is not CSV: {error}", Place(path)) from None
    columns = [name.removeprefix("'") for name in (lines or [[]])[0]]
    rows = []
    for number, line in enumerate(lines[1:] if "result" in columns else [], start=2):
        with located(Place(path, number)):
            if any(line) and len(line) != len(columns):
                raise InputError(f"expected the columns {listing(columns)}")
            rows += [dict(zip(columns, map(_read_cell, line), strict=True))] if any(line) else []
    return columns, rows


def _read_cell(text: str) -> Cell:
    if text.startswith(UNKNOWN.strip()):
        return text
    return _WORDS[text.lower()] if text.lower() in _WORDS else to_fraction(read_rational(text))


def _read_about(path: str) -> dict[str, object]:
    try:
        return dict(json.loads(read_text(path + ".json").content))
    except (InputError, ValueError, TypeError):
        return {}
