"""One term, and at most one side with a choice. That side is taken to see the node, and to act as one."""

from collections.abc import Iterator

from opsl_param.checking.forms.single_term import BestResponses, SingleTerm, Strategies
from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.numeric.mdp.responses import BestResponse
from opsl_param.product.sides import with_shared_decisions_tied


def by_policy_iteration(term: SingleTerm) -> Iterator[BestResponses]:
    method = "policy iteration on an MDP" if term.analysis.product.has_decisions else "linear solves on a chain"
    return best_policies(term, term.analysis, method)


def with_tied_decisions(term: SingleTerm) -> Iterator[BestResponses]:
    """A tighter bound for two agents who share a memoryless strategy. It proposes no strategy of its own."""
    memoryless = [variable for variable in term.classes.values() if variable.nodes == 1]
    if tied := with_shared_decisions_tied(term.analysis.product, memoryless):
        response = term.response(Analysis.of_mdp(tied), for_outer=is_outer_alone(term))
        uniform = {variable: variable.fixed_at({}) for variable in term.classes.values()}
        yield unopposed(term, response, uniform, "policy iteration on an MDP with shared decisions tied")


def best_policies(term: SingleTerm, analysis: Analysis, method: str) -> Iterator[BestResponses]:
    """The best policy in floating point, and then the exact one if that was worked out and differs."""
    is_outer = is_outer_alone(term)
    side, response, last = term.sides_of(analysis)[not is_outer], term.response(analysis, is_outer), None
    for _ in range(2):
        moves = response.moves()
        if last is None or (response.is_sharp and (moves != last).any()):
            last = moves
            strategies, held = term.held(analysis, side, side.mix_of(moves), term.tolerance, is_outer)
            yield unopposed(term, response, strategies, method, held)


def unopposed(
    term: SingleTerm, response: BestResponse, strategies: Strategies, method: str, held: Analysis | None = None
) -> BestResponses:
    """The side's best response bounds the value from one end, and the value of its strategies from the other."""
    evaluation = term.response(held or term.under(strategies), for_outer=not is_outer_alone(term))
    if is_outer_alone(term):
        return BestResponses(strategies, evaluation, response, method)
    return BestResponses({}, response, evaluation, method)


def is_outer_alone(term: SingleTerm) -> bool:
    return not term.sides[1].has_choice
