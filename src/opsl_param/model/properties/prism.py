"""PRISM's files of properties. Their constants, labels, formulas and named properties are written out where used."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from flint import fmpq
from lark import Token, Tree

from opsl_param.model.expressions.compiler import BOOL, DOUBLE, INT, missing_constants
from opsl_param.model.expressions.scope import Scope
from opsl_param.model.expressions.syntax import Expression, Infix, Literal, ParseNode, to_expression
from opsl_param.model.game import Game
from opsl_param.model.properties import syntax as p
from opsl_param.model.properties.recovery import Faulty, parse_items
from opsl_param.model.readers.constants import read_given
from opsl_param.support import limits
from opsl_param.support.errors import InputError, Place, located, quoted, unknown_name
from opsl_param.support.files import Text
from opsl_param.support.grammars import Parsed

_TYPES = {"bool": BOOL, "int": INT, "double": DOUBLE, "rate": DOUBLE, "prob": DOUBLE}
_SIGNS = {"+": "sum", "&": "forall", "|": "exists"}
_FORMS = {"C": "C", "C<=": "C<=", "I=": "I=", "Fc": "C until", "Cdiscount=": "C"} | dict.fromkeys(
    ["S", "LRA", "MP"], "S"
)
_HEAD = re.compile(r"(LRA|[PRST])(.*)")
_OTHER_TOOLS = ("multilex", "quantile")


class PrismProperties:
    """A file that is parsed but not yet fitted to a game, since it decides which constants go to the model."""

    def __init__(self, file: Text) -> None:
        self.file, self.listed = file, list[Parsed]()
        self.names = dict[str, Parsed]()  # the definition of each constant and formula
        self.labels, self.named = dict[str, Parsed](), dict[str, Parsed]()  # of each label, and each named property
        for item in parse_items(file):
            item = self._as_property(item) if isinstance(item, Faulty) else item
            self.listed += [item] * (item.data == "property")
            if (name := _name_of(item)) is not None:
                known = {"label": self.labels, "property": self.named}.get(item.data, self.names)
                if known.setdefault(name, item) is not item:
                    raise InputError(f"{quoted(name)} is defined twice", self.place(item))

    def _as_property(self, faulty: Faulty) -> Parsed:
        name = re.compile(r'"[^"\n]*"\s*:').match(self.file.content, faulty.start)
        item: Parsed = Tree("property", [name and Token("PROPERTY_NAME", name[0], end_pos=name.end()), faulty])
        item.meta.start_pos, item.meta.end_pos = faulty.start, faulty.end
        item.meta.line = self.file.content.count("\n", 0, faulty.start) + 1
        return item

    def headings(self) -> list[tuple[str | None, str]]:
        """The name and the text of each property."""
        return [(_name_of(item), self._text(item)) for item in self.listed]

    @property
    def open_constants(self) -> set[str]:
        return {name for name, item in self.names.items() if item.children[-1] is None}

    def place(self, item: Parsed) -> Place:
        return Place(self.file.name, item.meta.line)

    def fitted(self, game: Game, constants: Mapping[str, Any]) -> p.PropertyFile:
        taken = {name for names in game.vocabulary for name in names}
        for name, item in [*self.names.items(), *self.labels.items()]:
            if name in (game.labels if item.data == "label" else taken):
                raise InputError(f"{quoted(name)} is defined in the model too", self.place(item))
        reader = _Reader(self, game, constants)
        properties = [
            p.Property(_name_of(item), self._text(item), self.place(item), partial(reader.defined, item))
            for item in self.listed
        ]
        return p.PropertyFile(properties, reader.parts)

    def _text(self, item: Parsed) -> str:
        start = item.children[0].end_pos if item.children[0] else item.meta.start_pos
        return " ".join(re.sub(r"//.*", "", self.file.content[start : item.meta.end_pos]).split()).rstrip("; ")


def _name_of(item: Parsed) -> str | None:
    token = item.children[item.data == "constant"]
    return token and str(token.split('"')[1] if '"' in token else token)


class _Reader:
    def __init__(self, file: PrismProperties, game: Game, constants: Mapping[str, Any]) -> None:
        self._file, self._scope, self._constants = file, Scope(game.vocabulary), constants
        # A quoted name is a label if there is one, and only otherwise a property.
        self._quoted = {name: item for name, item in file.named.items() if name not in game.labels} | file.labels
        self.parts = p.Parts()
        self._done, self._begun, self._sizes = dict[int, Expression](), list[int](), dict[int, int]()
        self._count = 0  # of the nodes that the expressions so far would have, if they were written out

    def defined(self, item: Parsed, depth: int = 0) -> Expression:
        with located(self._file.place(item)):
            if isinstance(faulty := item.children[-1], Faulty):
                raise p.Unparsed(faulty.error)
            if id(item) in self._begun:
                raise InputError(f"{quoted(str(_name_of(item)))} is defined in terms of itself")
            if id(item) in self._done:
                self._count += self._sizes[id(item)]
                return self._done[id(item)]
            limits.NESTING.check(depth)
            before = self._count
            self._begun.append(id(item))
            try:
                found = self._constant(item, depth) if item.data == "constant" else self._read(item.children[-1], depth)
            finally:
                self._begun.pop()
            limits.EXPANSION.check(size := self._count - before)
            self._done[id(item)], self._sizes[id(item)] = found, size
            return found

    def _constant(self, item: Parsed, depth: int) -> Expression:
        written_type, name, written = item.children
        type = written_type and _TYPES[written_type]
        if written is None:
            if name not in self._constants:
                raise missing_constants([str(name)])
            return Literal(read_given(self._constants[name], Place(f"--const {name}")).as_type(name, type).value)
        expression = self._read(written, depth)
        if self.parts.among(expression) or (code := self._scope.compile(expression).closed()).reads:
            raise InputError(f"constant {quoted(name)} depends on the state")
        if isinstance(value := code.fitting(type or code.type).run({}), int | fmpq):
            return Literal(fmpq(value) if type == DOUBLE else value)
        return expression

    def _read(self, node: Parsed, depth: int) -> Expression:
        return to_expression(node, depth + 1, self._other)

    def _other(self, node: ParseNode, depth: int) -> Expression | None:
        self._count += 1
        if isinstance(node, Token):
            item = {"NAME": self._file.names, "STRING": self._quoted}.get(node.type, {}).get(node.strip('"'))
            return None if item is None else self.defined(item, depth + 1)
        limits.NESTING.check(depth)
        children: list[Parsed] = node.children
        match node.data, children:
            case "operator", _:
                return self._operator(node, None, False, depth)
            case "prefixed", [token, bound, operand]:
                return self._temporal(token, bound, [operand], depth)
            case "infixed", [left, token, bound, right]:
                return self._temporal(token, bound, [left, right], depth)
            case "filter", [token, operand, states]:
                if (function := _SIGNS.get(token, str(token))) not in p.FILTERS:
                    raise InputError(unknown_name("filter", function, p.FILTERS))
                where = p.TRUE if states is None else self._read(states, depth)
                return self.parts.add(p.Filter(function, self._read(operand, depth), where))
            case "multi", objectives:
                return self.parts.add(p.Multi(tuple(self._objective(self._read(o, depth)) for o in objectives)))
            case "strategic", [coalitions, operand]:
                return self._strategic(_coalitions(coalitions), coalitions.data == "dual", operand, depth)
            case "nash", [coalitions, *kinds, extreme, threshold, total]:
                return self._nash(_coalitions(coalitions), kinds, str(extreme), threshold, total, depth)
            case "call", [Token() as function, *_] if function in _OTHER_TOOLS:
                raise p.Inexpressible(f"Storm's `{function}`")
            case "quantified", [token, _]:
                raise p.Inexpressible(f"CTL's `{token}`, which speaks of single paths; `P>0` and `P>=1` come near it")
        return None

    def _temporal(self, token: Token, bound: Parsed | None, operands: list[Parsed], depth: int) -> Expression:
        found = None if bound is None else self._bound(bound, depth)
        return self.parts.add(p.Temporal(token[0], tuple(self._read(o, depth) for o in operands), found))

    def _bound(self, bound: Parsed, depth: int) -> p.Bound:
        *counter, structure, reach = bound.children
        counted = self._structure(structure, depth) if structure or counter == ["rew"] else None
        if reach.data == "window":
            return p.Bound("[]", tuple(self._read(end, depth) for end in reach.children), counted)
        relation, end = reach.children
        return p.Bound(str(relation), (self._read(end, depth),), counted)

    def _structure(self, tree: Parsed | None, depth: int) -> str | int:
        if tree is None or tree.data == "first_structure":
            return 1
        name, _, divisor = tree.children
        if divisor is not None:
            raise p.Inexpressible("a ratio of rewards")
        if isinstance(name, Token) and name.type == "STRING":
            return name[1:-1]
        code = self._scope.compile(self._read(name, depth)).closed()
        if code.reads or code.type != INT:
            raise InputError("a reward structure goes by its name in quotes, or by its position")
        limits.INTEGER.check(abs(position := int(code.run({}))))
        return position

    def _operator(self, tree: Parsed, coalition: tuple[str, ...] | None, is_dual: bool, depth: int) -> Expression:
        head, threshold, path, old_filter = tree.children
        operator = self._heading(head, depth)._replace(coalition=coalition, is_dual=is_dual)
        if threshold is not None and len(threshold.children) == 2:
            relation, level = threshold.children
            operator = operator._replace(relation=str(relation), level=self._read(level, depth))
        if isinstance(path, Tree) and path.data == "counted":
            operator = self._counting(operator, [child for child in path.children if child is not None], depth)
        elif isinstance(path, Tree) and path.data == "conditional":
            path, condition = (self._read(side, depth) for side in path.children)
            operator = operator._replace(path=path, condition=condition)
        else:
            operator = operator._replace(path=self._read(path, depth))
        if old_filter is None:
            return self.parts.add(operator)
        states, *ends = old_filter.children
        function = "forall" if operator.relation else "range" if ends[1:] else ends[0][:3] if ends else "state"
        return self.parts.add(p.Filter(function, self.parts.add(operator), self._read(states, depth)))

    def _heading(self, head: Parsed, depth: int) -> p.Operator:
        word, *structure, extreme = head.children
        [(letter, aims)] = _HEAD.findall(word + (extreme or ""))
        if aims in ("maxmax", "minmin"):
            raise p.Inexpressible(f"`{aims}`; put all who work together into one coalition")
        operator = p.Operator({"LRA": "S", "T": "R"}.get(letter, letter), p.TRUE, aims[:3] or None)
        if letter == "T":
            return operator._replace(structure=p.Accumulation(Literal(1), True, False))
        for tree in filter(None, structure):
            discount = tree.children[tree.data == "structure"]
            discount = discount and self._read(discount.children[0], depth)
            operator = operator._replace(structure=self._structure(tree, depth), discount=discount)
        return operator

    def _counting(self, operator: p.Operator, children: list[Parsed], depth: int) -> p.Operator:
        word = "".join(children[0].split()) + (children[1] if children[2:] else "")
        if word not in _FORMS:
            raise p.Inexpressible(f"`{word}` in a reward")
        last = self._read(children[-1], depth) if children[1:] else None
        if word == "Fc" and last is not None:
            return operator._replace(form=_FORMS[word], path=last)
        if word == "Cdiscount=":
            return operator._replace(form=_FORMS[word], discount=last)
        return operator._replace(form=_FORMS[word], steps=last)

    def _objective(self, expression: Expression) -> p.Operator:
        if not isinstance(operator := self.parts.of(expression), p.Operator):
            raise p.Inexpressible("an objective that is no single `P`, `R` or `S`")
        return operator

    def _strategic(
        self, coalitions: tuple[tuple[str, ...], ...], is_dual: bool, operand: Parsed, depth: int
    ) -> Expression:
        if len(coalitions) > 1:
            raise InputError("several coalitions need an equilibrium, as in <<a:b>>max=? (P[F x] + P[F y])")
        if isinstance(operand, Tree) and operand.data == "operator":
            return self._operator(operand, coalitions[0], is_dual, depth)
        if is_dual:
            raise p.Inexpressible("`[[...]]` before several objectives")
        inner = self._read(operand, depth)
        part = self.parts.of(inner)
        objectives = part.objectives if isinstance(part, p.Multi) else map(self._objective, _operands(inner, "&"))
        return self.parts.add(p.Multi(tuple(objectives), coalitions[0]))

    def _nash(
        self,
        coalitions: tuple[tuple[str, ...], ...],
        kinds: list[Parsed],
        extreme: str,
        threshold: Parsed,
        total: Parsed,
        depth: int,
    ) -> Expression:
        for kind in filter(None, kinds):
            if kind not in ("nash", "social"):
                raise p.Inexpressible(f"{'correlated' if kind == 'corr' else kind} equilibria")
        objectives = tuple(map(self._objective, _operands(self._read(total, depth), "+")))
        if len(objectives) != len(coalitions):
            raise InputError("an equilibrium needs one objective for each coalition")
        if len(coalitions) != 2:
            raise p.Inexpressible("equilibria of other than two coalitions")
        value = self.parts.add(p.Nash(coalitions, extreme[:3], objectives))
        relation, *level = threshold.children
        return Infix((value, self._read(level[0], depth)), (str(relation),)) if level else value


def _coalitions(tree: Parsed) -> tuple[tuple[str, ...], ...]:
    return tuple(tuple(map(str, coalition.children)) for coalition in tree.children)


def _operands(expression: Expression, operator: str) -> Iterator[Expression]:
    is_run = isinstance(expression, Infix) and set(expression.operators) == {operator}
    yield from expression.operands if is_run and isinstance(expression, Infix) else [expression]
