"""The values and truth values of what depends on no open strategy, by the engine that the options name."""

from collections.abc import Callable
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np

from opsl_param.checking.semantics.enclosures import enclosures, is_large
from opsl_param.checking.semantics.evaluator import Evaluator
from opsl_param.checking.semantics.irrationals import pinned
from opsl_param.model.formulas.normal_forms import TRUE
from opsl_param.model.formulas.syntax import Formula, Term
from opsl_param.model.formulas.terms import Interval, definedness, is_transcendental
from opsl_param.model.strategies import Valuation
from opsl_param.proofs.claims import range_of
from opsl_param.support.arrays import Flags
from opsl_param.support.numbers.algebraic import Algebraic
from opsl_param.support.numbers.polynomials import Polynomial, RationalFunction, parts
from opsl_param.symbolic.sentences.conditions import Definition, all_of, atom, let
from opsl_param.symbolic.solvers.portfolio import solve

_RESULT = "result"


def truth(semantics: Evaluator, formula: Formula, state: int, valuation: Valuation) -> bool:
    valuation, pins = _as_computed(semantics, valuation)
    condition = let(pins, semantics.holds(formula, state, valuation))
    return condition if isinstance(condition, bool) else solve(condition, semantics.options.solver).values is not None


def truths(semantics: Evaluator, formula: Formula, valuation: Valuation) -> Flags:
    """At each state."""
    if semantics.options.engine == "auto":
        return semantics.satisfying(formula, np.arange(semantics.game.size), valuation)
    return np.array([truth(semantics, formula, state, valuation) for state in range(semantics.game.size)])


def exact_value(semantics: Evaluator, term: Term, state: int, valuation: Valuation) -> Any:
    """A real number or an infinite float. None if the term is undefined."""
    (valuation, pins), solver = _as_computed(semantics, valuation), semantics.options.solver
    for where, number, _, definitions in semantics.value(term, state, valuation):
        if isinstance(number, Algebraic) or (where is True and not isinstance(number, RationalFunction)):
            return number
        if isinstance(number, float):
            if solve(let([*definitions, *pins], where), solver).values is not None:
                return number
            continue
        top, bottom = parts(number)  # in terms of unknowns, for which a solver has to solve
        equation = all_of([where, atom(Polynomial.variable(_RESULT) * bottom - top, "=")])
        if (found := solve(let([*definitions, *pins], equation), solver).values) is not None:
            return found[_RESULT]
    return None


def narrow_interval(
    semantics: Evaluator,
    term: Term,
    state: int,
    valuation: Valuation,
    width: Fraction,
    report: Callable[[Interval], None],
) -> Interval | None:
    """Proved bounds that are at most so far apart, or None if the exact value is the better way. `report` hears those
    on the way."""
    (low, high), paths = range_of(semantics.game, term), semantics.paths
    if definedness(term) == TRUE and -inf < low < high < inf:
        report((low, high))
    if (semantics.options.engine == "auto" or is_transcendental(term)) and is_large(paths, term, state, valuation):
        for interval in enclosures(paths, term, state, valuation):
            low, high = max(low, interval[0]), min(high, interval[1])
            if high - low <= width:
                return low, high
            report((low, high))
    return None


def _as_computed(semantics: Evaluator, valuation: Valuation) -> tuple[Valuation, list[Definition]]:
    """Only `auto` computes with irrational strategies as numbers."""
    return (valuation, []) if semantics.options.engine == "auto" else pinned(valuation)
