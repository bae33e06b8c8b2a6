"""YAML and JSON as a tree in which every scalar is text and every node knows its line."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

from flint import fmpq

from opsl_param.support import limits
from opsl_param.support.errors import InputError, Place, quoted, unknown_name
from opsl_param.support.files import Text, tidy

_JSON_TOKEN = re.compile(r'"(?:[^"\\]+|\\.)*+"|[\[{]|[^\s,:\]}]+')  # a key, a scalar, or the start of a collection
_PLAIN_TAGS = (None, *(f"tag:yaml.org,2002:{kind}" for kind in ("str", "int", "float", "seq", "map")))


class Node:
    __slots__ = ("line", "source", "value")

    def __init__(self, value: str | list[Node] | dict[str, Node], source: str, line: int = 0) -> None:
        self.value, self.source, self.line = value, source, line

    @property
    def place(self) -> Place:
        return Place(self.source, self.line)

    def error(self, cause: str) -> InputError:
        return InputError(cause, self.place)

    def text(self, what: str) -> str:
        if not isinstance(self.value, str) or not self.value:
            raise self.error(f"expected {what}, not {self._kind()}")
        return self.value

    def keyword(self) -> str | None:
        return self.value.strip().lower() if isinstance(self.value, str) else None

    def items(self) -> list[Node]:
        """The node as a list. A single value counts as a list of one, and nothing as an empty one."""
        if isinstance(self.value, dict) and self.value:
            raise self.error("expected a list, not a mapping")
        return self.value if isinstance(self.value, list) else [self] if self.value else []

    def names(self, what: str) -> list[str]:
        return [item.text(what) for item in self.items()]

    def entries(self, what: str) -> dict[str, Node]:
        if isinstance(self.value, dict):
            return self.value
        if self.value:
            raise self.error(f"expected {what}, not {self._kind()}")
        return {}

    def fields(self, allowed: Collection[str], required: Collection[str], owner: str) -> dict[str, Node]:
        """The node as a mapping whose keys are keywords, in upper or lower case."""
        found: dict[str, Node] = {}
        for key, node in self.entries(f"{owner} with the keys {', '.join(required or allowed)}").items():
            if key.lower() not in allowed:
                raise node.error(unknown_name("key", key, allowed))
            if found.setdefault(key.lower(), node) is not node:
                raise node.error(f"the key {quoted(key)} is repeated")
        for key in required:
            if key not in found:
                raise self.error(f"{owner} needs the key {quoted(key)}")
        return found

    def plain(self) -> Any:
        """The node as dictionaries, lists and text."""
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return self.value if isinstance(self.value, str) else [node.plain() for node in self.value]

    def _kind(self) -> str:
        if isinstance(self.value, str):
            return quoted(self.value) if self.value else "nothing"
        return "a list" if isinstance(self.value, list) else "a mapping"


def section_entries(fields: Mapping[str, Node], key: str, what: str) -> dict[str, Node]:
    """The entries of a section that may be left out. `what` says how they should look."""
    return fields[key].entries(what) if key in fields else {}


def from_python(value: Any, source: str, depth: int = 0) -> Node:
    """The tree for dictionaries and lists that were given in place of a file."""
    limits.NESTING.check(depth, Place(source))
    if hasattr(value, "to_json"):
        value = value.to_json()
    if isinstance(value, Mapping):
        return Node({tidy(str(key)): from_python(v, source, depth + 1) for key, v in value.items()}, source)
    if isinstance(value, list | tuple):
        return Node([from_python(item, source, depth + 1) for item in value], source)
    return Node(as_text(value), source)


def as_text(value: Any) -> str:
    """A Python scalar as a file would hold it."""
    if isinstance(value, bool):
        return str(value).lower()
    if hasattr(value, "numerator") and isinstance(value.numerator, int):
        return str(fmpq(value.numerator, value.denominator))  # str() refuses long integers
    return tidy(str(value))


def read_document(text: Text) -> Node:
    content = text.content
    if content.lstrip().startswith("{"):
        with suppress(json.JSONDecodeError, RecursionError):  # YAML may begin with a brace too
            return _read_json(text)
        content = _without_json_habits(content)
    import yaml

    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        return _TreeBuilder(text.name).build(yaml.parse(content, loader))
    except yaml.MarkedYAMLError as error:
        raise _syntax_error(text, error) from None
    except (yaml.YAMLError, UnicodeError):
        odd = re.search("[^\t\n -~\xa0-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]", content)
        line = content.count("\n", 0, odd.start()) + 1 if odd else 0
        cause = f"unexpected control character {odd[0]!r}" if odd else "this is not valid text"
        raise InputError(cause, Place(text.name, line)) from None


def _read_json(text: Text) -> Node:
    """The parser gives the values, and the tokens of the text, which come in the same order, give their lines."""
    parsed = json.loads(text.content, object_pairs_hook=tuple, parse_int=str, parse_float=str, parse_constant=str)
    lines = (number for number, line in enumerate(text.content.split("\n"), 1) for _ in _JSON_TOKEN.findall(line))

    def scalar(value: str | bool | None) -> Node:
        node = Node(value if isinstance(value, str) else json.dumps(value), text.name, next(lines))
        if isinstance(value, str) and not value.isascii():
            if re.search("[\ud800-\udfff]", value):
                raise node.error("this escape is half a character")
            node.value = tidy(value)
        return node

    def node_of(value: Any, depth: int) -> Node:
        if not isinstance(value, tuple | list):
            return scalar(value)
        line = next(lines)
        limits.NESTING.check(depth, Place(text.name, line))
        if isinstance(value, list):
            return Node([node_of(item, depth + 1) for item in value], text.name, line)
        entries: dict[str, Node] = {}
        for key, item in value:
            _put(entries, scalar(key), node_of(item, depth + 1))
        return Node(entries, text.name, line)

    return node_of(parsed, 1)


def _put(entries: dict[str, Node], key: Node, node: Node) -> None:
    name, node.line = key.text("a name as the key"), key.line
    if node.value == "" and name[0].isdigit():
        _refuse_decimal_comma(entries, name, node)
    if name in entries:
        raise node.error(f"the key {quoted(name)} is repeated; it is also on line {entries[name].line}")
    entries[name] = node


def _without_json_habits(content: str) -> str:
    """Text that is nearly JSON may have leading tabs, and two escapes for one character. YAML has neither."""

    def joined(match: re.Match[str]) -> str:
        return bytes.fromhex(match[1] + match[2]).decode("utf-16-be") if match[1] else match[0]

    content = re.sub(r"(?i)\\\\|\\u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2})", joined, content)
    return re.sub(r"(?m)^\t+", " ", content)


def _syntax_error(text: Text, error: Any) -> InputError:
    lines = text.content.split("\n")
    number = min(error.problem_mark.line if error.problem_mark else 0, len(lines) - 1)
    cause = f"{error.problem}"
    if re.match(r" *\t", lines[number]):
        cause = "a tab is used for indentation; YAML needs spaces"
    elif lines[number].lstrip().startswith("```"):
        cause = "this line is a Markdown fence; remove it"
    elif slashed := [i for i, line in enumerate(lines[: number + 1]) if line.lstrip().startswith("//")]:
        number, cause = slashed[0], "comments begin with `#` here, not `//`"
    elif error.context and error.context_mark and error.context_mark.line != number:
        cause += f", {error.context} from line {error.context_mark.line + 1}"
    return InputError(cause, Place(text.name, number + 1))


class _Open:
    """A list or mapping whose end has not been read yet."""

    __slots__ = ("anchor", "is_quoted", "key", "merged", "node", "size_before")

    def __init__(self, node: Node, anchor: str | None, size_before: int) -> None:
        self.node, self.anchor, self.size_before = node, anchor, size_before
        self.key: Node | None = None
        self.is_quoted = False  # the key
        self.merged: list[Node] = []


class _TreeBuilder:
    """It works on the parser's events, so no tag is ever constructed and no depth overflows the stack."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._documents: list[Node] = []
        self._open = [_Open(Node(self._documents, source), None, 0)]
        self._anchors: dict[str, tuple[Node, int]] = {}
        self._size = self._expanded = 0

    def build(self, events: Iterator[Any]) -> Node:
        handlers = {
            "ScalarEvent": self._scalar,
            "AliasEvent": self._alias,
            **dict.fromkeys(["MappingStartEvent", "SequenceStartEvent"], self._start),
            **dict.fromkeys(["MappingEndEvent", "SequenceEndEvent"], self._end),
        }
        for event in events:
            if handler := handlers.get(type(event).__name__):
                handler(event)
        documents = [document for document in self._documents if document.value != ""]
        if len(documents) > 1:
            raise documents[1].error("a second YAML document starts here; a file holds one")
        if not documents:
            raise InputError("the file is empty", Place(self._source))
        return documents[0]

    def _node(self, event: Any, value: str | list[Node] | dict[str, Node]) -> Node:
        node = Node(value, self._source, event.start_mark.line + 1)
        if event.tag not in _PLAIN_TAGS:
            raise node.error(f"YAML tags like {quoted(event.tag)} are not allowed; quote text that begins with `!`")
        self._size += 1
        return node

    def _scalar(self, event: Any) -> None:
        node = self._node(event, event.value if event.value.isascii() else tidy(event.value))
        if event.anchor:
            self._anchors[event.anchor] = node, 1
        if self._open[-1].key is None:
            self._open[-1].is_quoted = bool(event.style)
        self._add(node)

    def _alias(self, event: Any) -> None:
        place = Place(self._source, event.start_mark.line + 1)
        if event.anchor not in self._anchors:
            raise InputError(f"the alias {quoted(event.anchor)} has no finished anchor before it", place)
        node, size = self._anchors[event.anchor]
        self._size += size
        self._expanded += size
        limits.EXPANSION.check(self._expanded, place)
        self._add(Node(node.value, *place))

    def _start(self, event: Any) -> None:
        node = self._node(event, {} if type(event).__name__ == "MappingStartEvent" else [])
        if len(self._open) > limits.NESTING.default:
            raise limits.NESTING.refusal(node.place)
        self._open.append(_Open(node, event.anchor, self._size))

    def _end(self, _: Any) -> None:
        closed = self._open.pop()
        for base in closed.merged:
            for key, node in base.entries("a mapping after `<<`").items():
                closed.node.entries("a mapping").setdefault(key, node)
        if closed.anchor:
            self._anchors[closed.anchor] = closed.node, self._size - closed.size_before + 1
        self._add(closed.node)

    def _add(self, node: Node) -> None:
        parent = self._open[-1]
        container = parent.node.value
        if isinstance(container, list):
            container.append(node)
        elif parent.key is None:
            parent.key = node
        elif isinstance(container, dict):
            key, parent.key = parent.key, None
            if key.value == "<<" and not parent.is_quoted:
                parent.merged += node.value if isinstance(node.value, list) else [node]
            else:
                _put(container, key, node)


def _refuse_decimal_comma(mapping: dict[str, Node], key: str, node: Node) -> None:
    """`{a: 0,75}` is valid YAML, for a mapping that has a key 75 with no value."""
    before = next(reversed(mapping.values()), None)
    if before and before.line == node.line and isinstance(before.value, str) and before.value.isdigit():
        number = f"{before.value},{key}"
        raise node.error(f"{quoted(number)} looks like a decimal comma; write {quoted(number.replace(',', '.'))}")
