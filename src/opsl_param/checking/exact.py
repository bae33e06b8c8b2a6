"""The exact route: a sentence of real arithmetic, for z3 and QEPCAD. It is complete, and the last resort."""

from collections.abc import Mapping

from opsl_param.checking.searches import Finding, Search
from opsl_param.checking.semantics.irrationals import pinned
from opsl_param.checking.witnesses import shortened
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.strategies import Decision, decisions_of, simplices_of
from opsl_param.support.errors import InternalError
from opsl_param.support.numbers.algebraic import Real, sign
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.support.workers.process import stage
from opsl_param.symbolic.sentences.conditions import Condition, all_of, free_variables, inside, let
from opsl_param.symbolic.sentences.shrinking import shrink
from opsl_param.symbolic.solvers.portfolio import solve


def _existential_condition(search: Search) -> Condition:
    """On the parameters of the search's variables, which it also keeps inside their simplices."""
    valuation, pins = pinned(search.valuation)
    condition = let(pins, search.checker.holds(search.matrix, search.state, valuation))
    stage("shrinking the sentence")
    condition = shrink(condition, simplices_of(search.variables.values()))
    used = free_variables(condition)
    simplices = [
        own for whole in simplices_of(search.variables.values()) if (own := tuple(n for n in whole if n in used))
    ]
    return all_of([*map(inside, simplices), condition])


def find_exactly(search: Search, shorten: bool = False) -> Finding:
    witness, method = _solve(search)
    if not witness:
        return Finding(witness, method)
    stage("re-evaluating the witness")
    short = shortened(witness, search.is_met_by) if shorten else None
    if short is None and not search.is_met_by(witness):
        raise InternalError(f"the witness for `{to_text(search.matrix)}` fails its re-evaluation ({method})")
    return Finding(short or witness, method + "; witness re-evaluated exactly")


def _solve(search: Search) -> Finding:
    solution = solve(_existential_condition(search), search.checker.options.solver, checks_values=True)
    method = ", ".join([*search.checker.methods, f"decided by {solution.solver}"])
    if solution.values is None:
        return Finding(None, method)
    decisions = decisions_of(search.variables.values())
    values = solution.values
    point = {d: _distribution(d, values) for d in decisions if not values.keys().isdisjoint(d.parameters)}
    return Finding({name: variable.fixed_at(point) for name, variable in search.variables.items()}, method)


def _distribution(decision: Decision, values: Mapping[str, Real]) -> list[Real]:
    others = [values.get(name, ZERO) for name in decision.parameters]
    probabilities = [*others, 1 - sum(others, ZERO)]
    if any(sign(probability) < 0 for probability in probabilities):
        raise InternalError("a solver's witness is not a distribution")
    return probabilities
