"""Type-checks an expression and turns it into closures, once, so that no tree is walked per state."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from operator import itemgetter
from typing import Any, NamedTuple, Protocol

from flint import fmpq

from opsl_param.model.expressions import functions
from opsl_param.model.expressions.functions import ON_INTEGERS, ON_REALS, ROUNDINGS
from opsl_param.model.expressions.syntax import Call, Cases, Expression, Infix, LabelName, Literal, Name
from opsl_param.support import limits
from opsl_param.support.errors import InputError, quoted, unknown_name

BOOL, INT, DOUBLE = "bool", "int", "double"
Values = Mapping[int, Any]  # by a variable's position. Any next values follow all the present ones

_FUNCTIONS: Mapping[str, int | None] = {  # and how many arguments each takes
    **dict.fromkeys(["min", "max"]),
    **dict.fromkeys(ROUNDINGS, 1),
    **dict.fromkeys(["pow", "mod", "log"], 2),
}

# JANI's functions, under names that no text can spell; with their types, unless those are their arguments'.
FOREIGN: Mapping[str, tuple[Callable[..., Any], str | None]] = {
    "JANI %": (functions.remainder, None),
    "JANI index": (functions.index_within, INT),
    "JANI abs": (functions.absolute, None),
    "JANI sgn": (functions.signum, INT),
    "JANI trc": (functions.truncate, INT),
    "JANI exp": (functions.exponential, DOUBLE),
    "JANI π": (functions.times_pi, DOUBLE),
    **{f"JANI {name}": (function, DOUBLE) for name, function in functions.TRIGONOMETRIC.items()},
}


class Code(NamedTuple):
    """A compiled expression: `run` takes the values of the variables."""

    type: str
    run: Callable[[Values], Any]
    reads: frozenset[int] = frozenset()  # positions among those values
    open_constants: frozenset[str] = frozenset()
    size: int = 1  # with formulas expanded
    conjuncts: tuple[Code, ...] = ()  # if it is a conjunction
    disjuncts: tuple[Code, ...] = ()
    negated: Code | None = None
    value: Any = None  # if it is a constant

    def closed(self) -> Code:
        """Return the code, after making sure that it needs no open constant. Those may only enter probabilities."""
        if self.open_constants:
            raise missing_constants(sorted(self.open_constants))
        return self

    def expect(self, *types: str) -> Code:
        if self.type not in types:
            wanted, found = ("a condition", "a number") if BOOL in types else ("a number", "a condition")
            raise InputError(f"expected {wanted}, but this is {found}")
        return self

    def fitting(self, type: str) -> Code:
        """This code, if it suits a name of that type. Whether a number is whole shows only when it runs."""
        return self.expect(BOOL) if type == BOOL else self.expect(INT, DOUBLE)

    def value_as(self, type: str) -> Any:
        """The value of a code that reads no variable, as a name of that type holds it."""
        value = self.fitting(type).run({})
        if type == INT:
            return functions.whole(value)
        return fmpq(value) if type == DOUBLE and isinstance(value, int) else value


class Resolver(Protocol):
    def resolve(self, name: Name | LabelName) -> Code: ...

    def renamed(self, name: str) -> str: ...


def missing_constants(names: Sequence[str]) -> InputError:
    flags = " ".join(f"--const {name}=VALUE" for name in names)
    subject = "constant {} has" if len(names) == 1 else "constants {} have"
    return InputError(f"{subject.format(', '.join(map(quoted, names)))} no value; give {flags}")


def constant(value: Any, type: str | None = None) -> Code:
    type = type or (BOOL if isinstance(value, bool) else INT if isinstance(value, int) else DOUBLE)
    return Code(type, lambda _: value, value=value)


def variable(position: int, type: str) -> Code:
    return Code(type, itemgetter(position), frozenset([position]))


def compile_expression(expression: Expression, names: Resolver) -> Code:
    def each(expressions: Iterable[Expression]) -> list[Code]:
        return [compile_expression(item, names) for item in expressions]

    match expression:
        case Literal(value):
            return constant(value)
        case Name() | LabelName():
            return names.resolve(expression)
        case Call(function, arguments):
            return _call(names.renamed(function), each(arguments))
        case Infix(operands, operators):
            return _infix(each(operands), operators)
        case Cases(branches, otherwise):
            return _cases(each(c for c, _ in branches), each([*(v for _, v in branches), otherwise]))


def _combined(type: str, run: Callable[[Values], Any], operands: Sequence[Code]) -> Code:
    reads = frozenset().union(*(operand.reads for operand in operands))
    open_constants = frozenset().union(*(operand.open_constants for operand in operands))
    size = 1 + sum(operand.size for operand in operands)
    limits.EXPANSION.check(size)
    if not reads:
        try:
            value = run({})
        except InputError:  # 1/N with N = 0 is no fault until something uses it
            return Code(type, run, reads, open_constants, size)
        limits.DIGITS.check(0 if type == BOOL else functions.digits(value))
        return constant(value, type)._replace(open_constants=open_constants)
    return Code(type, run, reads, open_constants, size)


def _numeric_type(operands: Iterable[Code]) -> str:
    return DOUBLE if DOUBLE in [operand.expect(INT, DOUBLE).type for operand in operands] else INT


def _apply(type: str, operation: Callable[[Any, Any], Any], left: Code, right: Code) -> Code:
    first, second = left.run, right.run
    return _combined(type, lambda values: operation(first(values), second(values)), [left, right])


def _infix(operands: list[Code], operators: Sequence[str]) -> Code:
    if operators[0] in ("&", "|"):
        return _junction([operand.expect(BOOL) for operand in operands], deciding=operators[0] == "|")
    if operators[0] == "=>":
        return _junction([_call("!", operands[:1]), operands[1].expect(BOOL)], deciding=True)
    if len(operands) > 8 and operators[0] in "+-*/":
        return _long_arithmetic(operands, operators)
    result = operands[0]
    for symbol, operand in zip(operators, operands[1:], strict=True):
        result = _binary(symbol, result, operand)
    return result


def _binary(symbol: str, left: Code, right: Code) -> Code:
    if symbol == "<=>" or (symbol in ("=", "!=") and left.type == BOOL):
        return _apply(BOOL, ON_INTEGERS[symbol.replace("<=>", "=")], left.expect(BOOL), right.expect(BOOL))
    type = _numeric_type([left, right])
    operation = (ON_INTEGERS if type == INT else ON_REALS)[symbol]
    if symbol in "+-*/^":
        return _apply(DOUBLE if symbol == "/" else type, operation, left, right.closed() if symbol == "^" else right)
    return _apply(BOOL, operation, left.closed(), right.closed())


def _long_arithmetic(operands: list[Code], operators: Sequence[str]) -> Code:
    """Run a long sum or product in a loop, as nested closures would overflow the stack."""
    type = DOUBLE if _numeric_type(operands) == DOUBLE or "/" in operators else INT
    table = ON_INTEGERS if type == INT else ON_REALS
    first, steps = operands[0].run, [(table[s], o.run) for s, o in zip(operators, operands[1:], strict=True)]

    def run(values: Values) -> Any:
        result = first(values)
        for operation, operand in steps:
            result = operation(result, operand(values))
        return result

    return _combined(type, run, operands)


def _junction(operands: list[Code], deciding: bool) -> Code:
    """A disjunction if the `deciding` truth value is True, and otherwise a conjunction."""
    runs = [operand.run for operand in operands]

    def run(values: Values) -> bool:
        for operand in runs:
            if operand(values) == deciding:
                return deciding
        return not deciding

    conjuncts = () if deciding else tuple(part for operand in operands for part in operand.conjuncts or [operand])
    return _combined(BOOL, run, operands)._replace(conjuncts=conjuncts, disjuncts=tuple(operands) * deciding)


def _cases(conditions: list[Code], results: list[Code]) -> Code:
    type = BOOL if all(result.type == BOOL for result in results) else _numeric_type(results)
    branches = [(c.expect(BOOL).run, result.run) for c, result in zip(conditions, results, strict=False)]
    otherwise = results[-1].run

    def run(values: Values) -> Any:
        for condition, result in branches:
            if condition(values):
                return result(values)
        return otherwise(values)

    return _combined(type, run, conditions + results)


def _call(function: str, arguments: list[Code]) -> Code:
    first = arguments[0].run
    if function == "!":
        negation = _combined(BOOL, lambda values: not first(values), [arguments[0].expect(BOOL)])
        return negation._replace(negated=arguments[0])
    if function == "-":
        return _binary("-", constant(0), arguments[0])
    if function in FOREIGN:
        return _foreign_call(function, arguments)
    if function not in _FUNCTIONS:
        raise InputError(unknown_name("function", function, _FUNCTIONS))
    if not arguments or len(arguments) != (_FUNCTIONS[function] or len(arguments)):
        raise InputError(f"{function} takes {_FUNCTIONS[function] or 'several'} arguments, not {len(arguments)}")
    if function == "pow":
        return _binary("^", *arguments)
    type = _numeric_type([argument.closed() for argument in arguments])
    if function in ROUNDINGS:
        rounding = ROUNDINGS[function]
        return _combined(INT, lambda values: rounding(first(values)), arguments)
    if function == "mod":
        return _apply(INT, functions.modulo, *arguments)
    if function == "log":
        return _apply(DOUBLE, functions.logarithm, *arguments)
    runs, sign = [argument.run for argument in arguments], 1 if function == "max" else -1
    return _combined(type, lambda values: functions.extreme([run(values) for run in runs], sign), arguments)


def _foreign_call(function: str, arguments: list[Code]) -> Code:
    operation, type = FOREIGN[function]
    natural_type, runs = _numeric_type([argument.closed() for argument in arguments]), [a.run for a in arguments]
    return _combined(type or natural_type, lambda values: operation(*(run(values) for run in runs)), arguments)
