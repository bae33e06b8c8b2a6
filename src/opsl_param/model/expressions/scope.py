"""What the names in an expression mean."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, NamedTuple

from opsl_param.model.expressions.compiler import BOOL, Code, compile_expression, constant, missing_constants, variable
from opsl_param.model.expressions.syntax import Expression, LabelName, Name, parse_expression
from opsl_param.support.errors import InputError, quoted, unknown_name
from opsl_param.support.numbers.polynomials import RationalFunction

_NOTHING: Mapping[str, Any] = MappingProxyType({})


class ConstantValue(NamedTuple):
    type: str
    value: Any  # None if it has none; a RationalFunction if it depends on open constants
    needs: frozenset[str] = frozenset()  # the constants without a value that it depends on


class Vocabulary(NamedTuple):
    variables: dict[str, str]  # and their types, in the order of a state's values
    constants: dict[str, ConstantValue]
    formulas: dict[str, Expression]

    def with_open(self, names: set[str]) -> Vocabulary:
        """The vocabulary in which only these constants are open. The others, which no transition uses, have no
        value."""
        constants = {name: c if c.needs <= names else c._replace(value=None) for name, c in self.constants.items()}
        return self._replace(constants=constants)


class Scope:
    """It compiles expressions over a state's values.

    With `next_values`, the values of the next state follow those. With `labels`, the labels' truth values do.
    """

    def __init__(
        self,
        vocabulary: Vocabulary,
        renaming: Mapping[str, str] = _NOTHING,
        labels: Sequence[str] = (),
        next_values: bool = False,
    ) -> None:
        self._vocabulary, self._renaming, self._labels = vocabulary, renaming, labels
        self._next_values = next_values
        self._positions = {name: position for position, name in enumerate(vocabulary.variables)}
        self._formulas: dict[str, Code | None] = {}

    def compile(self, expression: Expression | str) -> Code:
        return compile_expression(parse_expression(expression) if isinstance(expression, str) else expression, self)

    def renamed(self, name: str) -> str:
        return self._renaming.get(name, name)

    def resolve(self, name: Name | LabelName) -> Code:
        variables, constants, formulas = self._vocabulary
        if isinstance(name, LabelName):  # quotes also serve for any other name that is no plain word
            is_other = name.name in variables or name.name in constants or name.name in formulas
            if name.name in self._labels or not is_other:
                return self._label(name.name)
            name = Name(name.name)
        if name.name in formulas and not name.primed:  # formulas expand before renaming applies
            return self._formula(name.name)
        renamed = self.renamed(name.name)
        if renamed in variables:
            if name.primed and not self._next_values:
                raise InputError(f"the next value {renamed}' may only stand on the right of an assignment")
            return variable(self._positions[renamed] + name.primed * len(variables), variables[renamed])
        if name.primed:
            raise InputError(unknown_name("variable", renamed, variables))
        if renamed in constants:
            return _constant(constants[renamed])
        if renamed in self._labels:
            return self._label(renamed)
        if renamed.lower() in ("true", "false"):
            return constant(renamed.lower() == "true")
        raise InputError(unknown_name("name", renamed, [*variables, *constants, *formulas, *self._labels]))

    def _formula(self, name: str) -> Code:
        if name not in self._formulas:
            self._formulas[name] = None
            self._formulas[name] = self.compile(self._vocabulary.formulas[name])
        if (code := self._formulas[name]) is None:
            raise InputError(f"formula {quoted(name)} is defined in terms of itself")
        return code

    def _label(self, name: str) -> Code:
        if name not in self._labels:
            raise InputError(unknown_name("label", name, self._labels))
        return variable(len(self._positions) + self._labels.index(name), BOOL)


def _constant(definition: ConstantValue) -> Code:
    if definition.value is None:
        raise missing_constants(sorted(definition.needs))
    code = constant(definition.value, definition.type)
    return code._replace(open_constants=definition.needs) if isinstance(definition.value, RationalFunction) else code
