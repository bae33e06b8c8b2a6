"""One term, and at most one side with a choice. That side is taken to see the vertex, and to act as one."""

from collections.abc import Iterator
from itertools import combinations
from math import inf

from opsl_param.checking.method import ONE_SIDE, Method, on_term
from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.checking.single_term import BestResponses, Response, SingleTerm, Strategies
from opsl_param.model.strategies import Variable
from opsl_param.proofs.relaxations import TiedDecisions


def by_policy_iteration(term: SingleTerm) -> Iterator[BestResponses]:
    return best_policies(term, term.analysis)


def with_tied_decisions(term: SingleTerm) -> Iterator[BestResponses]:
    """A tighter bound for two agents who share a memoryless strategy. It proposes only the uniform one."""
    slots = term.analysis.product.slots
    shared = [(a, b) for a, b in combinations(range(len(slots)), 2) if slots[a] is slots[b]]
    for pair in [pair for pair in shared if can_be_tied(term.classes[slots[pair[0]]])][:1]:
        response = term.response({}, Analysis.of(TiedDecisions(term.analysis.built, pair)), is_outer_alone(term))
        side = (term.query.outer if is_outer_alone(term) else term.query.inner).values()
        yield unopposed(term, response, {v: v.fixed_at({}) for v in term.classes.values() if v in side})


def can_be_tied(variable: Variable) -> bool:
    return variable.nodes == 1


def best_policies(term: SingleTerm, analysis: Analysis) -> Iterator[BestResponses]:
    """The best policy in floating point, and then the exact one if that was worked out and differs."""
    is_outer = is_outer_alone(term)
    side, response, last = term.sides_of(analysis)[not is_outer], term.response({}, analysis, is_outer), None
    for _ in range(2):
        moves = response.best.moves()
        if last is None or (response.best.is_sharp and (moves != last).any()):
            last = moves
            yield unopposed(term, response, *term.held(analysis, side, side.mix_of(moves), term.tolerance, is_outer))


def unopposed(
    term: SingleTerm, response: Response, strategies: Strategies, held: Analysis | None = None
) -> BestResponses:
    """The side's best response bounds the value from one end, and the value of its strategies from the other."""
    evaluation = term.response(strategies, held or term.under(strategies), for_outer=not is_outer_alone(term))
    return BestResponses(evaluation, response) if is_outer_alone(term) else BestResponses(response, evaluation)


def is_outer_alone(term: SingleTerm) -> bool:
    return not term.sides[1].has_choice


POLICY_ITERATION = Method("policy iteration", on_term(by_policy_iteration), ONE_SIDE, patience=inf)
TIED_DECISIONS = Method("policy iteration with tied decisions", on_term(with_tied_decisions), ONE_SIDE)
