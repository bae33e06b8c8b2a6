"""Equivalent but smaller conditions, since the solvers' time explodes with variables and degree."""

from collections.abc import Iterable, Mapping
from itertools import product
from math import prod

from flint import fmpq

from opsl_param.support.numbers.polynomials import Polynomial
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences.conditions import Atom, Condition, Junction, Let, Quantified, Simplex

_MOST_VERTICES = 256
_MOST_ATOMS = 128
_LONGEST_TO_FACTOR = 5_000


def shrink(condition: Condition, simplices: Iterable[Simplex] = ()) -> Condition:
    """A smaller condition that is equivalent wherever the free variables lie in `simplices`."""
    return _factored(_narrowed(condition), {name: simplex for simplex in simplices for name in simplex})


def vertices(simplex: Simplex) -> list[dict[str, fmpq]]:
    return [{name: fmpq(int(name == chosen)) for name in simplex} for chosen in (None, *simplex)]


def possible_signs(polynomial: Polynomial, simplices: Mapping[str, Simplex]) -> int:
    """The signs that the polynomial may have. If it is affine on each simplex, the vertices tell. Otherwise it may have
    any."""
    if not polynomial.variables <= simplices.keys():
        return c.ANY_SIGN
    involved = {tuple(n for n in simplices[name] if n in polynomial.variables) for name in polynomial.variables}
    if prod(len(s) + 1 for s in involved) > _MOST_VERTICES or any(polynomial.degree_in(s) > 1 for s in involved):
        return c.ANY_SIGN
    signs = 0
    for corner in product(*map(vertices, involved)):
        signs |= c.sign_bit(polynomial.at({name: value for vertex in corner for name, value in vertex.items()}))
    return c.ANY_SIGN if signs == c.NEGATIVE | c.POSITIVE else signs


def _narrowed(condition: Condition) -> Condition:
    match condition:
        case Junction(conjunctive, operands):
            return c.junction(conjunctive, map(_narrowed, operands))
        case Quantified(universal, simplex, body):
            return _pushed(universal, simplex, _narrowed(body))
        case Let(definition, body):
            return c.let([definition], _narrowed(body))
    return condition


def _pushed(universal: bool, simplex: Simplex, body: Condition) -> Condition:
    """Move a quantifier inward as far as it goes, and there try to replace it by the pure choices."""
    simplex = tuple(name for name in simplex if name in c.free_variables(body))
    if not simplex:
        return body
    if isinstance(body, Junction):
        if body.conjunctive == universal:
            return c.junction(universal, (_pushed(universal, simplex, operand) for operand in body.operands))
        if outside := [operand for operand in body.operands if c.free_variables(operand).isdisjoint(simplex)]:
            rest = c.junction(body.conjunctive, (operand for operand in body.operands if operand not in outside))
            return c.junction(body.conjunctive, [*outside, _pushed(universal, simplex, rest)])
    if _vertices_suffice(universal, simplex, body) and len([*c.atoms(body)]) * (len(simplex) + 1) <= _MOST_ATOMS:
        return c.junction(universal, (c.substitute(body, vertex) for vertex in vertices(simplex)))
    if isinstance(body, Quantified) and body.universal == universal and isinstance(body.body, Junction):
        inner = _pushed(universal, simplex, body.body)  # like quantifiers commute
        return c.quantified(universal, [body.simplex], inner)
    return Quantified(universal, simplex, body)


def _vertices_suffice(universal: bool, simplex: Simplex, body: Condition) -> bool:
    """Whether the quantifier may range over the vertices alone.

    It may if the simplex occurs in a single affine inequality, under no quantifier of the other kind. A piece's
    condition on the simplex is a second occurrence, so jumps at the boundary are safe.
    """
    match body:
        case Atom(polynomial, signs):
            return signs != c.RELATIONS["!=" if universal else "="] and polynomial.degree_in(simplex) <= 1
        case Junction(_, operands):
            using = [operand for operand in operands if not c.free_variables(operand).isdisjoint(simplex)]
            return len(using) == 1 and _vertices_suffice(universal, simplex, using[0])
        case Quantified(kind, _, inner):
            return kind == universal and _vertices_suffice(universal, simplex, inner)
    return False


def _factored(condition: Condition, simplices: Mapping[str, Simplex]) -> Condition:
    match condition:
        case Atom(polynomial, _) if len(polynomial) <= _LONGEST_TO_FACTOR:
            return _factored_atom(condition, simplices)
        case Junction(conjunctive, operands):
            return c.junction(conjunctive, (_factored(operand, simplices) for operand in operands))
        case Quantified(universal, simplex, body):
            outer = {
                name: coordinates for name, coordinates in simplices.items() if set(coordinates).isdisjoint(simplex)
            }
            return c.quantified(universal, [simplex], _factored(body, outer | dict.fromkeys(simplex, simplex)))
    return condition


def _factored_atom(whole: Atom, simplices: Mapping[str, Simplex]) -> Condition:
    """The atom with a lower degree. A factor that never changes sign only matters where it is 0."""
    content, factors = whole.polynomial.factors()
    rest, vanishing = Polynomial.of(content), []
    for factor, multiplicity in factors:
        signs = possible_signs(factor, simplices)
        if multiplicity % 2 and signs == c.ANY_SIGN and whole.signs != c.mirrored(whole.signs):
            rest *= factor
            continue
        if multiplicity % 2 and not signs & c.POSITIVE:
            rest = -rest
        if signs & c.ZERO:
            vanishing.append((factor, signs))
    if whole.signs & c.ZERO:
        return c.any_of([*(c.atom(factor, "=") for factor, _ in vanishing), c.atom(rest, whole.signs)])
    return c.all_of([*(c.atom(factor, signs ^ c.ZERO) for factor, signs in vanishing), c.atom(rest, whole.signs)])
