"""Expressions as text that parses to the same meaning."""

from flint import fmpz

from opsl_param.model.expressions.syntax import Call, Cases, Expression, Infix, LabelName, Literal, Name


def expression_text(expression: Expression) -> str:
    match expression:
        case Literal(value):
            if isinstance(value, bool):
                return str(value).lower()
            return str(fmpz(value)) if isinstance(value, int) else f"{value.p}/{value.q}"  # str() refuses long ints
        case Name(name, primed):
            return f"{name}'" if primed else name
        case LabelName(name):
            return f'"{name}"'
        case Call("!" | "-" as sign, (operand,)):
            return sign + _operand(operand)
        case Call(function, arguments):
            return f"{function}({', '.join(map(expression_text, arguments))})"
        case Infix((first, *others), operators):
            rest = (f" {operator} {_operand(other)}" for operator, other in zip(operators, others, strict=True))
            return _operand(first) + "".join(rest)
        case Cases(branches, otherwise):
            return "".join(f"{_operand(test)} ? {_operand(value)} : " for test, value in branches) + _operand(otherwise)
    raise TypeError(expression)


def _operand(expression: Expression) -> str:
    text = expression_text(expression)
    return text if isinstance(expression, Name | LabelName) or text.isalnum() else f"({text})"
