"""Negation normal form, which spares every other pass from walking the connectives with a polarity."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from typing import cast

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_variables

TRUE = s.Truth(True)


def negation_normal_form(formula: s.Formula, positive: bool = True) -> s.Formula:
    """The formula or its negation, with only `&`, `|` and quantifiers above its literals.

    A literal is a comparison, an `observable` or a closed formula, perhaps under one `!`. That `!` stays,
    since `!(a < b)` holds and `a >= b` does not where a side is undefined.
    """
    match formula:
        case s.Not(operand):
            return negation_normal_form(operand, not positive)
        case s.Connective() if free_variables(formula):
            plain = s.without_arrows(formula)
            operands = (negation_normal_form(operand, positive) for operand in plain.operands)
            return joined("&" if (plain.operator == "&") == positive else "|", operands)
        case s.Quantifier(universal, _, body) if free_variables(formula):
            return replace(formula, universal=universal == positive, body=negation_normal_form(body, positive))
    return formula if positive else s.Not(formula)


def joined(operator: str, formulas: Iterable[s.Formula]) -> s.Formula:
    """By `&` or `|`, as one flat list."""
    neutral = s.Truth(operator == "&")
    operands = tuple(part for formula in formulas for part in operands_of(operator, formula) if part != neutral)
    return s.Connective(operator, operands) if len(operands) > 1 else operands[0] if operands else neutral


def operands_of(operator: str, formula: s.Formula) -> tuple[s.Formula, ...]:
    """Its conjuncts for `&`, and its disjuncts for `|`."""
    return formula.operands if isinstance(formula, s.Connective) and formula.operator == operator else (formula,)


def open_parts(formula: s.Formula) -> Iterator[s.Formula]:
    """The quantifiers and literals of a formula in negation normal form, without those that are closed."""
    if free_variables(formula):
        yield from [] if isinstance(formula, s.Connective) else [formula]
        for child in s.children(formula) if isinstance(formula, s.Connective | s.Quantifier) else ():
            yield from open_parts(child) if isinstance(child, s.Formula) else ()


def unsigned(literal: s.Formula) -> tuple[s.Formula, bool]:
    """Its atom, and whether that is to hold."""
    return (literal.operand, False) if isinstance(literal, s.Not) else (literal, True)


def renamed(node: s.AnyNode, names: Mapping[str, str]) -> s.AnyNode:
    """With new names for these free variables. No quantifier in the node may bind a new name."""
    if isinstance(node, s.Quantifier):
        names = {old: new for old, new in names.items() if old not in node.variables}
    if not names:
        return node
    result: s.Node = s.map_children(node, lambda child: renamed(child, names))
    if isinstance(result, s.Measure):
        result = replace(result, binding=tuple((agent, names.get(name, name)) for agent, name in result.binding))
    return cast(s.AnyNode, result)
