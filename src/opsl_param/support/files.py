"""The one way in which text is read, and the one way in which files are written."""

import codecs
import os
import re
import unicodedata
import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple

from opsl_param.support import limits
from opsl_param.support.errors import InputError, OpslWarning, Place

FilePath = str | os.PathLike[str]

_BYTE_ORDER_MARKS = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_DECLARATION = re.compile(rb"\s*(?:#|//)[^\r\n]*?coding[:=]\s*([-\w]{1,30})")
_TYPOGRAPHY = {
    **dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " "),
    **dict.fromkeys("\r\x0c\x85\u2028\u2029", "\n"),
    **dict.fromkeys("\ufeff\u200b\u2060", ""),
    "\u2212": "-",
}


class Text(NamedTuple):
    """The tidied contents of a file, with the name to show in messages."""

    name: str
    content: str


def read_text(path: FilePath) -> Text:
    name = os.fspath(path)
    try:
        with open(name, "rb") as file:
            data = bytearray()
            while block := file.read(1 << 20):
                data += block
                limits.FILE_SIZE.check(len(data), Place(name))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {name!r}: {getattr(error, 'strerror', None) or error}") from None
    return Text(name, tidy(_decode(bytes(data), name)))


def tidy(text: str) -> str:
    """Undo what editors and word processors do to text without changing how it looks."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").rstrip("\x1a")
    for typed, plain in _TYPOGRAPHY.items():
        if typed in text:
            text = text.replace(typed, plain)
    return unicodedata.normalize("NFC", text)


def _decode(data: bytes, name: str) -> str:
    marked = next((encoding for mark, encoding in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if marked is None and 20 * data[:1000].count(0) > len(data[:1000]):  # UTF-16: a zero byte for each ASCII letter
        marked = "utf-16-le" if data[1:1000:2].count(0) >= data[0:1000:2].count(0) else "utf-16-be"
    try:
        return data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        place = Place(name, data.count(b"\n", 0, error.start) + 1)
    if marked is None and (declared := _DECLARATION.match(data)):
        with suppress(LookupError, ValueError):
            return data.decode(declared[1].decode())
    # Accented letters that decode as UTF-8 show a mix of encodings, in which names would silently differ.
    elif marked is None and _lacks_utf8_letters(data):
        advice = "for another code page, begin the file with a comment like `coding: cp1251`"
        warnings.warn(f"{place}: not UTF-8, so read as Windows-1252; {advice}", OpslWarning, stacklevel=2)
        # Other code pages use the five bytes that this one lacks, and mostly in comments.
        return data.decode("cp1252", "surrogateescape").translate({0xDC00 + b: 0xE000 + b for b in range(128, 160)})
    raise InputError("this is not text in one known encoding; save the file as UTF-8", place)


def _lacks_utf8_letters(data: bytes) -> bool:
    return all(line.isascii() or line.decode("utf-8", "ignore").encode() != line for line in data.splitlines())


def write_whole(path: FilePath, content: str | bytes) -> None:
    """Replace a file with `content`, or leave it as it was."""
    data = content.encode() if isinstance(content, str) else content
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".opsl-{os.urandom(6).hex()}.tmp")
    try:
        if os.path.exists(path) and not os.path.isfile(path):  # a pipe or a device cannot be replaced
            with open(path, "wb") as stream:
                stream.write(data)
            return
        with open(draft, "xb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(target).st_mode)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(f"cannot write {os.fspath(path)!r}: {error.strerror}") from None
    finally:
        with suppress(OSError):
            os.unlink(draft)


def refuse_overwriting(target: FilePath, sources: Mapping[str, FilePath]) -> None:
    """Refuse to write to a file that is read. `sources` are by what they hold."""
    for role, source in sources.items():
        if os.path.isfile(target) and os.path.isfile(source) and os.path.samefile(target, source):
            raise InputError(f"cannot write {os.fspath(target)!r}: it is {role}")
