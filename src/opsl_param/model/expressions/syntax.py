"""Expression trees, and their construction from text."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from flint import fmpq
from lark import Token, Tree, UnexpectedInput

from opsl_param.support import limits
from opsl_param.support.errors import InputError, quoted
from opsl_param.support.grammars import describe_surprise, load_grammar
from opsl_param.support.numbers.rationals import read_rational

ParseNode = Tree[Token] | Token


class Literal(NamedTuple):
    value: bool | int | fmpq


class Name(NamedTuple):
    name: str
    primed: bool = False


class LabelName(NamedTuple):
    name: str


class Call(NamedTuple):
    """A built-in function, or a prefix operator."""

    function: str
    arguments: tuple[Expression, ...]


class Infix(NamedTuple):
    """A run of operators of one precedence. It is flat, as generated models have runs of thousands."""

    operands: tuple[Expression, ...]
    operators: tuple[str, ...]


class Cases(NamedTuple):
    """`c1 ? v1 : c2 ? v2 : otherwise`"""

    branches: tuple[tuple[Expression, Expression], ...]
    otherwise: Expression


Expression = Literal | Name | LabelName | Call | Infix | Cases


def names_in(expression: Expression, formulas: Mapping[str, tuple[Any, ...]]) -> set[str]:
    """The names that an expression reads, directly or through the model's formulas."""
    names: set[str] = set()
    pending: list[Any] = [expression]
    seen: set[int] = set()  # parts may be shared many times over
    while pending:
        item = pending.pop()
        if isinstance(item, Name):
            if item.name not in names:
                names.add(item.name)
                pending.append(formulas.get(item.name))
        elif isinstance(item, tuple) and id(item) not in seen:
            seen.add(id(item))
            pending += item
    return names


def substituted(expression: Expression, values: Mapping[str, Expression]) -> Expression:
    """The expression with these expressions in place of their names."""
    done: dict[int, Any] = {}  # parts may be shared many times over

    def visit(item: Any) -> Any:
        if isinstance(item, Name):
            return values.get(item.name, item)
        if not isinstance(item, tuple):
            return item
        if id(item) not in done:
            parts = map(visit, item)
            done[id(item)] = tuple(parts) if type(item) is tuple else type(item)(*parts)
        return done[id(item)]

    result: Expression = visit(expression) if values else expression
    return result


def parse_prism(text: str, start: str) -> Tree[Token]:
    return load_grammar("model/expressions/prism.lark", "program", "expression").parse(text, start=start)


def parse_expression(text: str, is_prism: bool = True) -> Expression:
    """Outside PRISM's language, a power that PRISM groups unlike mathematics is refused."""
    try:
        tree = parse_prism(text, "expression")
    except UnexpectedInput as error:
        raise InputError(f"{describe_surprise(error)} in the expression {quoted(text)}") from None
    for power in tree.find_data("power") if isinstance(tree, Tree) and not is_prism else ():
        if any(isinstance(base, Tree) and base.data == "unary" for base in power.children[:-1]):
            raise InputError("tools read -a^b differently; write (-a)^b or -(a^b)")
    return to_expression(tree)


def to_expression(
    node: ParseNode, depth: int = 0, other: Callable[[ParseNode, int], Expression | None] | None = None
) -> Expression:
    """Convert a parse tree. For a language that extends the grammar, `other` is asked first about each node."""
    if other and (found := other(node, depth)) is not None:
        return found
    if isinstance(node, Token):
        return _leaf(node)
    limits.NESTING.check(depth)

    def convert(children: list[ParseNode]) -> tuple[Expression, ...]:
        return tuple([to_expression(child, depth + 1, other) for child in children])

    match node.data, node.children:
        case "group", [inner]:
            return to_expression(inner, depth + (isinstance(inner, Tree) and inner.data == "group"), other)
        case "call", ["func", Token() as function, *arguments]:  # the old way to write floor(x)
            return Call(function.lower(), convert(arguments))
        case "call" | "unary", [Token() as function, *arguments]:
            return Call(function.lower(), convert(arguments))
        case "cases", children:
            *pairs, otherwise = convert(children)
            return Cases(tuple(zip(pairs[::2], pairs[1::2], strict=True)), otherwise)
        case "implies" | "power", children:  # they group to the right
            limits.NESTING.check(depth + len(children) // 2)
            *others, result = convert(children[::2])
            for operand in reversed(others):
                result = Infix((operand, result), ("=>" if node.data == "implies" else "^",))
            return result
        case _, children:
            return Infix(convert(children[::2]), tuple(str(o).replace("**", "^") for o in children[1::2]))


def _leaf(token: Token) -> Expression:
    match token.type:
        case "NUMBER":
            number = read_rational(token)
            return Literal(int(number.p) if token.isdigit() else number)
        case "TRUE" | "FALSE" if token.islower():  # a model may define its own TRUE
            return Literal(token.type == "TRUE")
        case "STRING":
            return LabelName(token[1:-1])
        case "PRIMED":
            return Name(token[:-1], primed=True)
        case _:
            return Name(str(token))
