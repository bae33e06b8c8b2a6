"""Irrational strategies among parameters. Polynomials have rational coefficients, so each irrational
probability becomes an unknown that its minimal polynomial and an interval pin down."""

from typing import Any

from opsl_param.model.strategies import Given, Valuation
from opsl_param.support.numbers.algebraic import Algebraic, isolating_interval, minimal_polynomial
from opsl_param.support.numbers.polynomials import Polynomial, symbol
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.symbolic.sentences.conditions import Definition, all_of, atom


def pinned(valuation: Valuation) -> tuple[Valuation, list[Definition]]:
    names: dict[Algebraic, str] = {}

    def symbolic(distribution: Any) -> dict[str, Any]:
        irrational = [action for action, p in distribution.items() if isinstance(p, Algebraic)]
        result = dict(distribution)
        for action in irrational[:-1]:
            result[action] = symbol(names.setdefault(distribution[action], f"a{len(names)}"))
        for last in irrational[-1:]:  # so that the row sums to 1 as a polynomial
            result[last] = 1 - sum((p for action, p in result.items() if action != last), ZERO)
        return result

    changed = {
        name: strategy.mapped(symbolic)
        for name, strategy in valuation.items()
        if isinstance(strategy, Given) and strategy.is_irrational
    }
    return {**valuation, **changed}, [_definition(number, name) for number, name in names.items()]


def _definition(number: Algebraic, name: str) -> Definition:
    (low, high), unknown = isolating_interval(number), Polynomial.variable(name)
    root = atom(minimal_polynomial(number, name), "=")
    return Definition((name,), all_of([root, atom(unknown - low, ">"), atom(unknown - high, "<")]))
