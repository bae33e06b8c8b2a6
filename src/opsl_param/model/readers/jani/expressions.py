"""JANI's expressions as ours. Calls of the model's own functions are written out."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from flint import fmpq

from opsl_param.model.expressions.compiler import INT
from opsl_param.model.expressions.scope import Scope, Vocabulary
from opsl_param.model.expressions.syntax import Call, Cases, Expression, Infix, Literal, Name
from opsl_param.model.readers.jani.json_tree import Json
from opsl_param.support import limits
from opsl_param.support.errors import InputError, located, quoted, unknown_name

_INFIX = {"∧": "&", "∨": "|", "⇒": "=>", "=": "=", "≠": "!=", "<": "<", "≤": "<=", ">": ">", "≥": ">="}
_INFIX |= {symbol: symbol for symbol in "+-*/"}
_RUNS = ({"∧"}, {"∨"}, {"+", "-"}, {"*", "/"})  # a tower of these is one flat run
_UNARY = {"¬": "!", "floor": "floor", "ceil": "ceil"} | {op: f"JANI {op}" for op in ("abs", "sgn", "trc", "exp")}
_BINARY = {"min": "min", "max": "max", "log": "log", "%": "JANI %"}
_CONSTANTS = {"e": Call("JANI exp", (Literal(1),)), "π": Call("JANI π", (Literal(1),))}


@dataclass(frozen=True)
class Translator:
    names: Mapping[str, Expression]  # what each identifier in scope stands for
    functions: Mapping[str, tuple[Json, Translator]] = field(default_factory=dict)  # each with its own scope
    lengths: dict[str, int] = field(default_factory=dict)  # of arrays, each of whose elements is a variable
    vocabulary: Vocabulary = field(default_factory=lambda: Vocabulary({}, {}, {}))  # for their lengths
    calling: tuple[Json, ...] = ()
    calls: list[int] = field(default_factory=lambda: [0])  # counted over the whole model

    def within(self, names: Mapping[str, Expression], definitions: list[Json]) -> Self:
        functions = dict(self.functions)
        inner = replace(self, names={**self.names, **names}, functions=functions)
        if len({definition.text("name") for definition in definitions}) < len(definitions):
            raise definitions[0].error("two functions have the same name")
        functions |= {definition.text("name"): (definition, inner) for definition in definitions}
        return inner

    @staticmethod
    def lengths_among(names: Iterable[str]) -> dict[str, int]:
        return Counter(name.partition("[")[0] for name in names if name.endswith("]"))

    def elements(self, node: Json, depth: int = 0) -> list[Expression]:
        """The elements of an expression that stands for an array."""
        if isinstance(node.value, str):
            array = self.names.get(node.value, Name(node.value))
            if isinstance(array, Name) and array.name in self.lengths:
                return [Name(f"{array.name}[{i}]") for i in range(self.lengths[array.name])]
        elif _operator(node) == "av":
            return [self(element, depth) for element in node.only("op", "elements").listed("elements")]
        elif _operator(node) == "ac":
            index, length = node.only("op", "var", "length", "exp").text("var"), self.number_of(node.need("length"))
            limits.EXPANSION.check(100 * length, node.place)
            return [self.within({index: Literal(i)}, [])(node.need("exp"), depth) for i in range(length)]
        raise node.error("expected an array of fixed length, whose elements are no arrays")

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
        if isinstance(node.value, str):
            return self.names[node.one_of("identifier", self.names)]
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
        if op == "ite":
            return self._cases(node, depth)
        if op == "aa":
            index = self(node.only("op", "exp", "index").need("index"), depth)
            return element_at(self.elements(node.need("exp"), depth), index, node)
        if op == "call":
            return self._call(node, depth)
        raise node.error(f"the operator {quoted(op)} is not supported")

    def _run(self, node: Json, alike: set[str], depth: int) -> Expression:
        path, operands, operators = node.path, [], []
        while True:
            operands.append(self(node.only("op", "left", "right").need("right"), depth))
            operators.append(_INFIX[node.text("op")])
            node = node.need("left")._replace(path=f"{path}.left")
            if _operator(node) not in alike:
                return Infix((self(node, depth), *operands[::-1]), tuple(operators[::-1]))

    def _cases(self, node: Json, depth: int) -> Expression:
        path, branches = node.path, []
        while _operator(node) == "ite":
            node.only("op", "if", "then", "else")
            branches.append((self(node.need("if"), depth), self(node.need("then"), depth)))
            node = node.need("else")._replace(path=f"{path}.else")
        return Cases(tuple(branches), self(node, depth))

    def _call(self, node: Json, depth: int) -> Expression:
        name = node.only("op", "function", "args").text("function")
        if name not in self.functions:
            raise node.error(unknown_name("function", name, self.functions))
        definition, home = self.functions[name]
        if definition in self.calling:
            raise node.error(f"the function {quoted(name)} is recursive, which is not supported")
        self.calls[0] += 1
        limits.EXPANSION.check(10 * self.calls[0], node.place)
        parameters = [parameter.text("name") for parameter in definition.listed("parameters")]
        arguments = [self(argument, depth) for argument in node.listed("args")]
        if len(arguments) != len(parameters):
            raise node.error(f"the function {quoted(name)} takes {len(parameters)} arguments, not {len(arguments)}")
        names = {**home.names, **dict(zip(parameters, arguments, strict=True))}
        return replace(home, names=names, calling=(*self.calling, definition))(definition.need("body"), depth)


def element_at(elements: Sequence[Expression], index: Expression, node: Json) -> Expression:
    """An index outside the array is a fault in the state that has it."""
    if not elements or (isinstance(index, Literal) and index.value not in range(len(elements))):
        raise node.error("the index is outside the array")
    if isinstance(index, Literal):
        return elements[int(index.value)]
    *others, last = elements
    return Cases(
        tuple((is_index(index, i, len(elements)), element) for i, element in enumerate(others or [last])), last
    )


def is_index(index: Expression, position: int, length: int) -> Expression:
    return Infix((Call("JANI index", (index, Literal(length))), Literal(position)), ("=",))


def _operator(node: Json) -> str | None:
    return node.text("op") if isinstance(node.value, dict) and "op" in node.value else None
