"""What an expression can come to when each variable ranges over an interval. Truth values are 0 and 1."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce
from math import ceil, floor
from typing import Any

from flint import fmpq

from opsl_param.model.expressions.compiler import BOOL, Code
from opsl_param.model.expressions.scope import Scope, Vocabulary
from opsl_param.model.expressions.syntax import Call, Cases, Expression, Infix, Name
from opsl_param.support.errors import InputError
from opsl_param.support.numbers.rationals import to_fraction

VariableRanges = Sequence[tuple[int, int]]  # by variable
ValueRange = tuple[Any, Any] | None  # None: it could be anything
Bounder = Callable[[VariableRanges], ValueRange]

TRUE, FALSE, EITHER = (1, 1), (0, 0), (0, 1)


def bounder(expression: Expression, vocabulary: Vocabulary, scope: Scope) -> Bounder:
    """A function from boxes to intervals that hold the expression.

    It is exact where each variable that the expression reads has one value, unless the expression fails there.
    """
    if isinstance(expression, Name) and expression.name in vocabulary.formulas:
        return bounder(vocabulary.formulas[expression.name], vocabulary, scope)
    code = scope.compile(expression)
    if isinstance(expression, Name) and code.reads:
        return lambda box: box[min(code.reads)]
    parts = [bounder(part, vocabulary, scope) for part in _parts(expression)] if code.reads else []

    def bound(box: VariableRanges) -> ValueRange:
        if all(box[position][0] == box[position][1] for position in code.reads):
            return _at_point(code, box)
        return _combined(expression, [part(box) for part in parts]) or (EITHER if code.type == BOOL else None)

    return bound


def _parts(expression: Expression) -> Sequence[Expression]:
    if isinstance(expression, Cases):
        return [*(part for branch in expression.branches for part in branch), expression.otherwise]
    return expression.arguments if isinstance(expression, Call) else getattr(expression, "operands", ())


def _at_point(code: Code, box: VariableRanges) -> ValueRange:
    with suppress(InputError):
        value = code.run({position: box[position][0] for position in code.reads})
        if isinstance(value, int | fmpq):
            return (to_fraction(value),) * 2 if isinstance(value, fmpq) else (int(value), int(value))
    return EITHER if code.type == BOOL else None


def _combined(expression: Expression, parts: list[ValueRange]) -> ValueRange:
    match expression:
        case Infix(_, operators):
            return reduce(lambda left, step: _binary(left, *step), zip(operators, parts[1:], strict=True), parts[0])
        case Cases():
            results = []
            for condition, result in zip([*parts[:-1:2], TRUE], [*parts[1::2], parts[-1]], strict=True):
                if condition != FALSE:
                    results.append(result)
                if condition == TRUE:
                    break
            known = [result for result in results if result]
            return (min(r[0] for r in known), max(r[1] for r in known)) if known == results else None
        case Call(function, _) if all(parts):
            lows, highs = zip(*filter(None, parts), strict=True)
            if function in ("!", "-"):
                return int(function == "!") - highs[0], int(function == "!") - lows[0]
            if function in ("min", "max"):
                return (min(lows), min(highs)) if function == "min" else (max(lows), max(highs))
            if function in ("floor", "ceil"):
                return (floor(lows[0]), floor(highs[0])) if function == "floor" else (ceil(lows[0]), ceil(highs[0]))
            if function == "mod" and lows[1] > 0:
                if lows[1] == highs[1] and lows[0] // lows[1] == highs[0] // lows[1]:
                    return lows[0] % lows[1], highs[0] % lows[1]
                return 0, highs[1] - 1
    return None


def _binary(left: ValueRange, operator: str, right: ValueRange) -> ValueRange:
    if left is None or right is None:
        return None
    (a, b), (c, d) = left, right
    match operator:
        case "+":
            return a + c, b + d
        case "-":
            return a - d, b - c
        case "*" | "&":
            return min(a * c, a * d, b * c, b * d), max(a * c, a * d, b * c, b * d)
        case "/" if not c <= 0 <= d:
            return _binary(left, "*", (1 / Fraction(d), 1 / Fraction(c)))
        case "^" if c == d and c in range(65) and a >= 0:
            return a**c, b**c
        case "|":
            return max(a, c), max(b, d)
        case "=>":
            return max(1 - b, c), max(1 - a, d)
        case "=" | "<=>":
            return int(a == b == c == d), int(a <= d and c <= b)
        case "!=":
            return int(a > d or c > b), int(not a == b == c == d)
        case "<":
            return int(b < c), int(a < d)
        case "<=":
            return int(b <= c), int(a <= d)
        case ">" | ">=":
            return _binary(right, operator.replace(">", "<"), left)
    return None
