"""Loading Lark grammars, and wording their syntax errors."""

import io
import os
import zlib
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from typing import Any

import lark

from opsl_param.support.errors import InputError
from opsl_param.support.files import write_whole

Parsed = Any  # a Lark tree, whose children are trees, tokens or None as the grammar says


@cache
def load_grammar(resource: str, *starts: str, positions: bool = False, extension: str | None = None) -> lark.Lark:
    """The LALR parser for a grammar in this package. Building its tables takes longer than most
    questions do, so they are kept in the user's cache folder where that can be written."""
    grammar = ""
    for path in filter(None, [resource, extension]):
        with open(os.path.join(os.path.dirname(__file__), os.pardir, path), encoding="utf-8") as file:
            grammar += file.read()
    key = zlib.crc32(repr((grammar, starts, positions)).encode())
    folder = os.path.join(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"), "opsl-param")
    stored = os.path.join(folder, f"lark-{lark.__version__}-{key:08x}")
    with suppress(Exception), open(stored, "rb") as tables:  # whatever is wrong with it, rebuilding cures
        return lark.Lark.load(tables)
    parser = lark.Lark(grammar, parser="lalr", start=list(starts), propagate_positions=positions)
    with suppress(OSError, InputError):
        os.makedirs(folder, mode=0o700, exist_ok=True)
        buffer = io.BytesIO()
        parser.save(buffer)
        write_whole(stored, buffer.getvalue())
    return parser


def expected_symbols(error: lark.UnexpectedInput) -> set[str]:
    """The names of the terminals that could have come next."""
    names: Iterable[str] = (
        getattr(error, "accepts", None) or getattr(error, "expected", None) or getattr(error, "allowed", ())
    )
    return set(names)


def describe_surprise(error: lark.UnexpectedInput) -> str:
    if isinstance(error, lark.UnexpectedCharacters):
        return f"unexpected {error.char!r}"
    if isinstance(error, lark.UnexpectedToken) and error.token.type != "$END":
        return f"unexpected {error.token[:40]!r}"
    return "unexpected end"
