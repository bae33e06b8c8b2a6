"""JANI's expressions as ours. Calls of the model's own functions are written out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self, cast

from flint import fmpq

from opsl_param.model.expressions.compiler import INT
from opsl_param.model.expressions.functions import TRIGONOMETRIC
from opsl_param.model.expressions.scope import Scope, Vocabulary
from opsl_param.model.expressions.syntax import Call, Cases, Expression, Infix, Literal, Name
from opsl_param.model.readers.jani.json_tree import Json
from opsl_param.support import limits
from opsl_param.support.errors import InputError, located, quoted, unknown_name

_INFIX = {"∧": "&", "∨": "|", "⇒": "=>", "=": "=", "≠": "!=", "<": "<", "≤": "<=", ">": ">", "≥": ">="}
_INFIX |= {symbol: symbol for symbol in "+-*/"}
_RUNS = ({"∧"}, {"∨"}, {"+", "-"}, {"*", "/"})  # a tower of these is one flat run
_UNARY = {"¬": "!", "floor": "floor", "ceil": "ceil"}
_UNARY |= {op: f"JANI {op}" for op in ("abs", "sgn", "trc", "exp", *TRIGONOMETRIC)}
_BINARY = {"min": "min", "max": "max", "log": "log", "%": "JANI %"}
_CONSTANTS = {"e": Call("JANI exp", (Literal(1),)), "π": Call("JANI π", (Literal(1),))}


Value = Expression | list["Value"]  # an array is the list of its elements


@dataclass(frozen=True)
class Translator:
    names: Mapping[str, Value]  # what each identifier in scope stands for
    functions: Mapping[str, tuple[Json, Translator]] = field(default_factory=dict)  # each with its own scope
    shapes: dict[str, int] = field(default_factory=dict)  # the length of each array and row, like `a` and `a[0]`
    vocabulary: Vocabulary = field(default_factory=lambda: Vocabulary({}, {}, {}))  # for their lengths
    calling: tuple[Json, ...] = ()
    calls: list[int] = field(default_factory=lambda: [0])  # counted over the whole model

    def within(self, names: Mapping[str, Value], definitions: list[Json]) -> Self:
        functions = dict(self.functions)
        inner = replace(self, names={**self.names, **names}, functions=functions)
        if len({definition.text("name") for definition in definitions}) < len(definitions):
            raise definitions[0].error("two functions have the same name")
        functions |= {definition.text("name"): (definition, inner) for definition in definitions}
        return inner

    @staticmethod
    def shapes_among(names: Iterable[str]) -> dict[str, int]:
        rows = {name[: end + 1] for name in names for end, sign in enumerate(name) if sign == "]"}
        return Counter(row.rpartition("[")[0] for row in rows)

    def value(self, node: Json, depth: int = 0) -> Value:
        """What an expression stands for, which may be an array."""
        limits.NESTING.check(depth, node.place)
        if isinstance(node.value, str):
            is_array = node.value not in self.names and node.value in self.shapes
            return self._spread(Name(node.value) if is_array else self.names[node.one_of("identifier", self.names)])
        match _operator(node):
            case "av":
                return [self.value(element, depth + 1) for element in node.only("op", "elements").listed("elements")]
            case "ac":
                index, length = node.only("op", "var", "length", "exp").text("var"), self.number_of(node.need("length"))
                self.calls[0] += 10 * length
                limits.EXPANSION.check(10 * self.calls[0], node.place)
                return [self.within({index: Literal(i)}, []).value(node.need("exp"), depth + 1) for i in range(length)]
            case "aa":
                array = self.value(node.only("op", "exp", "index").need("exp"), depth + 1)
                return element_at(array, self(node.need("index"), depth + 1), node)
            case "ite":
                return self._cases(node, depth + 1)
            case "call":
                return self._call(node, depth + 1)
        return self(node, depth)

    def _spread(self, value: Value) -> Value:
        """Each element of a declared array is a variable or a constant of its own."""
        if isinstance(value, Name) and value.name in self.shapes:
            return [self._spread(Name(f"{value.name}[{i}]")) for i in range(self.shapes[value.name])]
        return value

    def declare(self, name: str, value: Value) -> dict[str, Expression]:
        """Give an array the shape of its first value. It returns the elements of that value, by their names."""
        if not isinstance(value, list):
            return {name: value}
        self.shapes[name] = len(value)
        return {full: found for i, row in enumerate(value) for full, found in self.declare(f"{name}[{i}]", row).items()}

    def number_of(self, node: Json) -> int:
        with located(node.place):
            code = Scope(self.vocabulary).compile(self(node)).closed()
            if code.reads or code.type != INT:
                raise InputError("the length of an array must be a fixed whole number")
            return int(code.run({}))

    def __call__(self, node: Json, depth: int = 0) -> Expression:
        limits.NESTING.check(depth, node.place)
        if isinstance(node.value, bool | int | fmpq):
            return Literal(node.value)
        if isinstance(node.value, str) or _operator(node) in ("av", "ac", "aa", "ite", "call"):
            if isinstance(value := self.value(node, depth), list):
                raise node.error("expected a number or a truth value, not an array")
            return value
        if not isinstance(node.value, dict):
            raise node.error("expected an expression")
        if constant := node.get("constant"):
            return _CONSTANTS[constant.one_of("constant", _CONSTANTS)]
        if "distribution" in node.value:
            raise node.error("sampling from a distribution is not supported")
        return self._operation(node, node.text("op"), depth + 1)

    def _operation(self, node: Json, op: str, depth: int) -> Expression:
        def operands(*keys: str) -> tuple[Expression, ...]:
            return tuple(self(node.only("op", *keys).need(key), depth) for key in keys)

        if op in _INFIX:
            return self._run(node, next((run for run in _RUNS if op in run), set()), depth)
        if op in _UNARY:
            return Call(_UNARY[op], operands("exp"))
        if op in _BINARY:
            return Call(_BINARY[op], operands("left", "right"))
        if op == "pow":  # of reals, so that a negative exponent is fine
            base, exponent = operands("left", "right")
            return Call("pow", (Infix((Literal(fmpq(1)), base), ("*",)), exponent))
        raise node.error(f"the operator {quoted(op)} is not supported")

    def _run(self, node: Json, alike: set[str], depth: int) -> Expression:
        path, operands, operators = node.path, [], []
        while True:
            operands.append(self(node.only("op", "left", "right").need("right"), depth))
            operators.append(_INFIX[node.text("op")])
            node = node.need("left")._replace(path=f"{path}.left")
            if _operator(node) not in alike:
                return Infix((self(node, depth), *operands[::-1]), tuple(operators[::-1]))

    def _cases(self, node: Json, depth: int) -> Value:
        path, branches = node.path, []
        while _operator(node) == "ite":
            node.only("op", "if", "then", "else")
            branches.append((self(node.need("if"), depth), self.value(node.need("then"), depth)))
            node = node.need("else")._replace(path=f"{path}.else")
        return _chosen(branches, self.value(node, depth), node)

    def _call(self, node: Json, depth: int) -> Value:
        name = node.only("op", "function", "args").text("function")
        if name not in self.functions:
            raise node.error(unknown_name("function", name, self.functions))
        definition, home = self.functions[name]
        if definition in self.calling:
            raise node.error(f"the function {quoted(name)} is recursive, which is not supported")
        self.calls[0] += 1
        limits.EXPANSION.check(10 * self.calls[0], node.place)
        parameters = [parameter.text("name") for parameter in definition.listed("parameters")]
        arguments = [self.value(argument, depth) for argument in node.listed("args")]
        if len(arguments) != len(parameters):
            raise node.error(f"the function {quoted(name)} takes {len(parameters)} arguments, not {len(arguments)}")
        names = {**home.names, **dict(zip(parameters, arguments, strict=True))}
        return replace(home, names=names, calling=(*self.calling, definition)).value(definition.need("body"), depth)


def element_at(array: Value, index: Expression, node: Json) -> Value:
    """An index outside the array is a fault in the state that has it."""
    if not isinstance(array, list):
        raise node.error("expected an array")
    if not array or (isinstance(index, Literal) and index.value not in range(len(array))):
        raise node.error("the index is outside the array")
    if isinstance(index, Literal):
        return array[int(index.value)]
    *others, last = array
    return _chosen([(is_index(index, i, len(array)), row) for i, row in enumerate(others or [last])], last, node)


def _chosen(branches: Sequence[tuple[Expression, Value]], otherwise: Value, node: Json) -> Value:
    """The value of the first branch whose condition holds. Among arrays, the choice is made for each element."""
    values = [*(value for _, value in branches), otherwise]
    if not (rows := [value for value in values if isinstance(value, list)]):
        return Cases(cast(tuple[tuple[Expression, Expression], ...], tuple(branches)), cast(Expression, otherwise))
    if len(rows) < len(values):
        raise node.error("some of these values are arrays, and some are not")
    # A row that is too short has a fault in place of its missing elements.
    length = max(map(len, rows))
    padded = [
        row + [Call("JANI index", (Literal(i), Literal(len(row)))) for i in range(len(row), length)] for row in rows
    ]
    conditions = [condition for condition, _ in branches]
    return [
        _chosen(list(zip(conditions, column, strict=False)), column[-1], node) for column in zip(*padded, strict=True)
    ]


def is_index(index: Expression, position: int, length: int) -> Expression:
    return Infix((Call("JANI index", (index, Literal(length))), Literal(position)), ("=",))


def _operator(node: Json) -> str | None:
    return node.text("op") if isinstance(node.value, dict) and "op" in node.value else None
