"""Formulas of real arithmetic, in negation normal form. True and False stand for themselves."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.polynomials import Polynomial

# A relation to 0 is the set of signs that it allows.
NEGATIVE, ZERO, POSITIVE = 1, 2, 4
ANY_SIGN = NEGATIVE | ZERO | POSITIVE
RELATIONS = {"<": 1, "=": 2, "<=": 3, ">": 4, "!=": 5, ">=": 6}
SYMBOLS = {signs: symbol for symbol, signs in RELATIONS.items()}

Simplex = tuple[str, ...]  # variables that are at least 0 and sum to at most 1


@dataclass(frozen=True)
class Atom:
    polynomial: Polynomial  # primitive, and not constant
    signs: int

    @property
    def variables(self) -> frozenset[str]:
        return self.polynomial.variables


@dataclass(frozen=True)
class Junction:
    conjunctive: bool
    operands: tuple[Condition, ...]

    @cached_property
    def variables(self) -> frozenset[str]:
        return frozenset().union(*map(free_variables, self.operands))


@dataclass(frozen=True)
class Quantified:
    universal: bool
    simplex: Simplex
    body: Condition

    @cached_property
    def variables(self) -> frozenset[str]:
        return free_variables(self.body).difference(self.simplex)


class Definition(NamedTuple):
    """Unknowns, and a condition that always has a solution and fixes those of them that are used."""

    unknowns: tuple[str, ...]
    condition: Condition


@dataclass(frozen=True)
class Let:
    """The body holds for the defined values. Either quantifier says so, so it adds no alternation."""

    definition: Definition
    body: Condition

    @cached_property
    def variables(self) -> frozenset[str]:
        unknowns, condition = self.definition
        return (free_variables(condition) | free_variables(self.body)).difference(unknowns)


Condition = bool | Atom | Junction | Quantified | Let


def free_variables(condition: Condition) -> frozenset[str]:
    return frozenset() if isinstance(condition, bool) else condition.variables


def truth_between(signs: int, low: fmpq | Extended, high: fmpq | Extended) -> bool | None:
    """Whether a number between `low` and `high` has one of the signs; None if that depends on the number."""
    possible = {NEGATIVE: low < 0, ZERO: low <= 0 <= high, POSITIVE: high > 0}
    truths = {bool(signs & sign) for sign, is_possible in possible.items() if is_possible}
    return truths.pop() if len(truths) == 1 else None


def sign_bit(sign: fmpq | int) -> int:
    return POSITIVE if sign > 0 else NEGATIVE if sign < 0 else ZERO


def mirrored(signs: int) -> int:
    """The signs that say the same of the negated polynomial."""
    return signs & ZERO | (POSITIVE if signs & NEGATIVE else 0) | (NEGATIVE if signs & POSITIVE else 0)


def atom(polynomial: Polynomial, relation: str | int) -> Condition:
    """`polynomial relation 0`"""
    signs = RELATIONS[relation] if isinstance(relation, str) else relation
    if signs in (0, ANY_SIGN) or polynomial.constant is not None:
        return bool(signs & sign_bit(polynomial.constant or 0))
    content, primitive = polynomial.primitive()
    return Atom(primitive, signs if content > 0 else mirrored(signs))


def junction(conjunctive: bool, operands: Iterable[Condition]) -> Condition:
    """The conjunction or disjunction. It is flat, has one atom for each polynomial, and stops at an operand that
    decides it."""
    merged: dict[Polynomial | Condition, Condition] = {}
    for operand in operands:
        same_kind = isinstance(operand, Junction) and operand.conjunctive == conjunctive
        for part in operand.operands if isinstance(operand, Junction) and same_kind else [operand]:
            key = part.polynomial if isinstance(part, Atom) else part
            if isinstance(part, Atom) and isinstance(earlier := merged.get(key), Atom):
                part = atom(part.polynomial, part.signs & earlier.signs if conjunctive else part.signs | earlier.signs)
            if not isinstance(part, bool):
                merged[key] = part
            elif part != conjunctive:
                return part
    kept = tuple(merged.values())
    return Junction(conjunctive, kept) if len(kept) > 1 else kept[0] if kept else conjunctive


def all_of(operands: Iterable[Condition]) -> Condition:
    return junction(True, operands)


def any_of(operands: Iterable[Condition]) -> Condition:
    return junction(False, operands)


def negation(condition: Condition) -> Condition:
    match condition:
        case Atom(polynomial, signs):
            return Atom(polynomial, ANY_SIGN ^ signs)
        case Junction(conjunctive, operands):
            return Junction(not conjunctive, tuple(map(negation, operands)))
        case Quantified(universal, simplex, body):
            return Quantified(not universal, simplex, negation(body))
        case Let(definition, body):
            return Let(definition, negation(body))
    return not condition


def quantified(universal: bool, simplices: Iterable[Simplex], body: Condition) -> Condition:
    """Quantify over the simplices. Parameters that do not occur are dropped, since what is left of a simplex is a
    simplex."""
    for simplex in reversed(list(simplices)):
        if used := tuple(name for name in simplex if name in free_variables(body)):
            body = Quantified(universal, used, body)
    return body


def let(definitions: Iterable[Definition], body: Condition) -> Condition:
    for definition in definitions:
        if not free_variables(body).isdisjoint(definition.unknowns):
            body = Let(definition, body)
    return body


def inside(simplex: Simplex) -> Condition:
    coordinates = [Polynomial.variable(name) for name in simplex]
    return all_of(atom(p, ">=") for p in [*coordinates, 1 - sum(coordinates, Polynomial.of(0))])


def substitute(condition: Condition, values: Mapping[str, Polynomial | fmpq]) -> Condition:
    """Replace free variables. The values must not mention variables that the condition binds."""
    if free_variables(condition).isdisjoint(values):
        return condition

    def without(bound: Iterable[str]) -> dict[str, Polynomial | fmpq]:
        return {name: values[name] for name in values.keys() - bound}

    match condition:
        case Atom(polynomial, signs):
            return atom(polynomial.substitute(values), signs)
        case Junction(conjunctive, operands):
            return junction(conjunctive, (substitute(operand, values) for operand in operands))
        case Quantified(universal, simplex, body):
            return quantified(universal, [simplex], substitute(body, without(simplex)))
        case Let((unknowns, defining), body):
            outer = without(unknowns)
            return let([Definition(unknowns, substitute(defining, outer))], substitute(body, outer))
    return condition


def holds_at(condition: Condition, point: Mapping[str, fmpq]) -> bool:
    """Whether a condition without quantifiers holds at a point."""
    return holds_with(condition, lambda polynomial: sign_bit(polynomial.at(point)))


def holds_with(condition: Condition, sign_of: Callable[[Polynomial], int]) -> bool:
    if isinstance(condition, Junction):
        return (all if condition.conjunctive else any)(holds_with(operand, sign_of) for operand in condition.operands)
    return bool(condition.signs & sign_of(condition.polynomial)) if isinstance(condition, Atom) else condition is True


def atoms(condition: Condition) -> Iterator[Atom]:
    match condition:
        case Atom():
            yield condition
        case Junction(_, operands):
            for operand in operands:
                yield from atoms(operand)
        case Quantified(_, _, body):
            yield from atoms(body)
        case Let(definition, body):
            yield from atoms(definition.condition)
            yield from atoms(body)


def is_quantifier_free(condition: Condition) -> bool:
    if isinstance(condition, Junction):
        return all(map(is_quantifier_free, condition.operands))
    return isinstance(condition, bool | Atom)
