"""One term, and one agent with a choice who does not see the node: a POMDP."""

from collections.abc import Iterator
from contextlib import suppress

from opsl_param.checking.methods.mdp import best_policies, is_outer_alone, unopposed
from opsl_param.checking.single_term import BestResponses, Response, SingleTerm
from opsl_param.model.strategies import has_recall
from opsl_param.numeric.beliefs.refinement import Refinement
from opsl_param.proofs.beliefs import BeliefMdp
from opsl_param.proofs.rejections import Rejected


def on_belief_mdp(term: SingleTerm) -> Iterator[BestResponses]:
    """Complete if the beliefs are finitely many, and few enough."""
    if beliefs := term.with_beliefs(term.analysis):
        yield from best_policies(term, beliefs)


def by_point_based_search(term: SingleTerm) -> Iterator[BestResponses]:
    """Ever closer bounds, for as long as they are asked for. Recall can only help, so one holds for any memory."""
    pomdp = term.analysis.pomdp
    if len(pomdp.product.slots) != 1 or pomdp.product.may_be_void or pomdp.totals or term.with_beliefs(term.analysis):
        return
    variable = term.classes[pomdp.product.slots[0]]
    if (pomdp if has_recall(variable) else pomdp.deaf([0])).shows_node(0):
        return
    sign = term.score.sign if is_outer_alone(term) else -term.score.sign
    refinement = Refinement(term.analysis.built, BeliefMdp(pomdp, hears=has_recall(variable)), sign)
    with suppress(Rejected):  # the rule says whether beliefs suit this objective
        for beliefs, best in refinement.ceilings():
            strategy = refinement.strategy() if has_recall(variable) else variable.fixed_at({})
            yield unopposed(term, Response({}, beliefs, best, lambda invariant: invariant), {variable: strategy})
