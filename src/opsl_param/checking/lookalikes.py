"""The search for two paths that look alike, and so show why an `observable` is false."""

from collections.abc import Iterator
from typing import NamedTuple

from opsl_param.checking.semantics.evaluator import Evaluator
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.strategies import Valuation
from opsl_param.product.automata.observability import Confusion, Observability
from opsl_param.product.automata.observers import Observer
from opsl_param.support.arrays import Ints, ints


class Confused(NamedTuple):
    claim: s.Observable
    observer: Observer
    confusion: Confusion
    start: int
    states: Ints  # of the game, by those in which the confusion's paths run


def first_confusion(semantics: Evaluator, formula: s.Formula, state: int, valuation: Valuation) -> Confused | None:
    """For the first `observable` outside all path formulas that was found false."""
    claims = (c for c in _observables(formula, frozenset()) if semantics.paths.found_false(c, state, valuation))
    if (claim := next(claims, None)) is None:
        return None
    tracker, history, observers = semantics.paths.watch(claim.path, ints([state]), valuation)
    observer = observers(claim.observer)
    confusion = Observability(tracker, observer, history.starts).confusion()
    assert confusion is not None
    return Confused(claim, observer, confusion, int(history.starts[0]), history.states)


def _observables(formula: s.Node, bound: frozenset[str]) -> Iterator[s.Observable]:
    """The `observable` subformulas that depend on no quantified strategy."""
    if isinstance(formula, s.Observable):
        if bound.isdisjoint(free_variables(formula)):
            yield formula
    elif isinstance(formula, s.Not | s.Connective | s.Quantifier):
        for child in s.children(formula):
            yield from _observables(child, bound.union(getattr(formula, "variables", ())))
