"""A claim as a sentence of real arithmetic, and a solver's answer as strategies."""

from collections.abc import Callable, Mapping

from flint import fmpq

from opsl_param.checking.semantics.irrationals import pinned
from opsl_param.model.formulas.syntax import Formula, Span, spans_in
from opsl_param.model.strategies import Decision, Valuation, decisions_of, simplices_of
from opsl_param.proofs.claims import Claim, SentenceVerdict
from opsl_param.support.errors import InternalError
from opsl_param.support.frozen import FrozenDict
from opsl_param.support.numbers.algebraic import Real, sign
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.support.workers.process import stage
from opsl_param.symbolic.domains import ends_of, guard, variable_of
from opsl_param.symbolic.sentences.conditions import Condition, all_of, free_variables, inside, let
from opsl_param.symbolic.sentences.shrinking import shrink
from opsl_param.symbolic.solvers.portfolio import solve

Holds = Callable[[Formula, int, Valuation], Condition]


def solved(claim: Claim, holds: Holds, solver: str) -> SentenceVerdict:
    solution = solve(_existential_condition(claim, holds), solver, checks_values=True)
    sentence, game = ", ".join(claim.semantics.methods) or "plain arithmetic", claim.semantics.game
    if (values := solution.values) is None:
        return SentenceVerdict(solution.solver, sentence)
    decisions = [d for d in decisions_of(claim.outer.values()) if not values.keys().isdisjoint(d.parameters)]
    point = {decision: _distribution(decision, values) for decision in decisions}
    witness = FrozenDict((name, variable.fixed_at(point)) for name, variable in claim.outer.items())
    constants = ((span.name, values.get(variable_of(game, span.name), _any_value(span))) for span in claim.outer_spans)
    return SentenceVerdict(solution.solver, sentence, witness, tuple(constants))


def _existential_condition(claim: Claim, holds: Holds) -> Condition:
    """The claim as a condition on the parameters of the outer variables. It also keeps them inside their simplices."""
    valuation, pins = pinned({**claim.given, **claim.outer})
    condition = let(pins, holds(claim.statement, claim.state, valuation))
    stage("shrinking the sentence")
    condition = shrink(condition, simplices_of(claim.outer.values()))
    used = free_variables(condition)
    simplices = (tuple(name for name in simplex if name in used) for simplex in simplices_of(claim.outer.values()))
    later = spans_in(claim.statement)
    counts = guard(claim.semantics.game, claim.outer_spans, later) if claim.outer_spans else True
    return all_of([*map(inside, filter(None, simplices)), counts, condition])


def _distribution(decision: Decision, values: Mapping[str, Real]) -> list[Real]:
    others = [values.get(name, ZERO) for name in decision.parameters]
    probabilities = [*others, 1 - sum(others, ZERO)]
    if any(sign(probability) < 0 for probability in probabilities):
        raise InternalError("a solver's witness is not a distribution")
    return probabilities


def _any_value(span: Span) -> fmpq:
    """A value for a constant on which nothing depends."""
    return next((end for end in ends_of(span) if end is not None), ZERO)
