"""Conditions as text: for people, for SMT solvers and for QEPCAD."""

from collections.abc import Mapping

from flint import fmpq

from opsl_param.support.numbers import notation
from opsl_param.support.numbers.notation import Notation, write_number, write_polynomial
from opsl_param.support.numbers.polynomials import Polynomial
from opsl_param.symbolic.sentences.conditions import SYMBOLS, Atom, Condition, Junction
from opsl_param.symbolic.sentences.prenex import Prenex

_WORDS = {
    notation.PYTHON: {"=": "==", "and": "and", "or": "or", "True": "True", "False": "False"},
    notation.LATEX: {
        **{"<=": r"\le", ">=": r"\ge", "!=": r"\ne", "and": r"\land", "or": r"\lor"},
        **{"True": r"\text{always}", "False": r"\text{never}"},
    },
}


def write_condition(condition: Condition, names: Mapping[str, str], style: Notation = notation.PYTHON) -> str:
    """A quantifier-free condition, as Python or LaTeX."""
    words = _WORDS[style]
    if isinstance(condition, Junction):
        written = ((write_condition(o, names, style), isinstance(o, Junction)) for o in condition.operands)
        word = words["and" if condition.conjunctive else "or"]
        return f" {word} ".join(f"({text})" if nested else text for text, nested in written)
    if not isinstance(condition, Atom):
        return words[str(condition)]
    terms = dict(condition.polynomial.terms())
    right = -terms.pop((), fmpq(0))
    scale = next(iter(terms.values())) if len(terms) == 1 else 1  # q >= 9/10, rather than 10*q >= 9
    left = write_polynomial((condition.polynomial + right) * (fmpq(1) / scale), names, style)
    symbol = SYMBOLS[condition.signs]
    return f"{left} {words.get(symbol, symbol)} {write_number(right / scale, style)}"


def smtlib_assertion(sentence: Prenex) -> str:
    """Free and outermost existential variables become constants, so that a model holds their values."""
    blocks, constants = list(sentence.blocks), list(sentence.free)
    if blocks and not blocks[0][0]:
        constants += blocks.pop(0)[1]
    body = _smtlib(sentence.matrix)
    for universal, names in reversed(blocks):
        body = f"({'forall' if universal else 'exists'} ({' '.join(f'({n} Real)' for n in names)})\n  {body})"
    return "".join(f"(declare-const {name} Real)\n" for name in constants) + f"(assert {body})\n"


def _smtlib(condition: Condition) -> str:
    if isinstance(condition, Junction):
        return f"({'and' if condition.conjunctive else 'or'} {' '.join(map(_smtlib, condition.operands))})"
    if not isinstance(condition, Atom):
        return str(condition).lower()
    symbol, polynomial = SYMBOLS[condition.signs], _smtlib_polynomial(condition.polynomial)
    return f"(not (= {polynomial} 0.0))" if symbol == "!=" else f"({symbol} {polynomial} 0.0)"


def _smtlib_polynomial(polynomial: Polynomial) -> str:
    def applied(operator: str, operands: list[str]) -> str:
        return operands[0] if len(operands) == 1 else f"({operator} {' '.join(operands)})"

    terms = []
    for monomial, integer in polynomial.terms():
        factors = [name for name, power in monomial for _ in range(power)]
        if integer != 1 or not factors:
            factors.insert(0, f"{integer}.0" if integer > 0 else f"(- {-integer}.0)")
        terms.append(applied("*", factors))
    return applied("+", terms)


def qepcad_names(sentence: Prenex) -> dict[str, str]:
    """Names for the variables, in QEPCAD's order. Its names cannot hold an underscore."""
    variables = [*sentence.free, *(name for _, names in sentence.blocks for name in names)]
    return {name: f"v{position}" for position, name in enumerate(variables, start=1)}


def qepcad_problem(sentence: Prenex, keep_free: bool, description: str = "") -> str:
    """QEPCAD's input up to its first prompt. Unless they are kept, free variables are existential."""
    names = qepcad_names(sentence)
    blocks = sentence.blocks if keep_free else [(False, sentence.free), *sentence.blocks]
    prefix = "".join(f"({'A' if universal else 'E'} {names[name]})" for universal, block in blocks for name in block)
    if not names:  # it needs a variable
        names, prefix = {"": "v1"}, "(E v1)"
    free = len(sentence.free) if keep_free else 0
    return f"[{description}]\n({','.join(names.values())})\n{free}\n{prefix}[{_qepcad(sentence.matrix, names)}].\n"


def _qepcad(condition: Condition, names: Mapping[str, str]) -> str:
    if isinstance(condition, Junction):
        word = " /\\ " if condition.conjunctive else " \\/ "
        return "[" + word.join(_qepcad(operand, names) for operand in condition.operands) + "]"
    if not isinstance(condition, Atom):
        return "v1^2 >= 0" if condition else "v1^2 < 0"
    symbol = SYMBOLS[condition.signs].replace("!=", "/=")
    return f"{write_polynomial(condition.polynomial, names, notation.QEPCAD)} {symbol} 0"
