"""A game that is bound to end, between a blind agent and an opponent who sees all that it does and more."""

from __future__ import annotations

from collections.abc import Iterator

from opsl_param.checking.method import (
    CONJUNCTION,
    HIDDEN,
    SEARCHING,
    TWO_AGENTS,
    TWO_SIDES,
    Method,
    Need,
)
from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.query import Proposal, UpperBound
from opsl_param.checking.shape import Shape
from opsl_param.checking.single_term import BestResponses, Response, SingleTerm
from opsl_param.checking.task import Task
from opsl_param.model.strategies import has_recall
from opsl_param.numeric.mdp.responses import BestResponse
from opsl_param.numeric.mdp.scales import Scale
from opsl_param.proofs.challenges import Challenge, Challenged
from opsl_param.proofs.one_sided import is_informed
from opsl_param.support.workers.process import stage

_TOLERANCE = 1e-8


def _takes_term(shape: Shape) -> bool:
    """It takes a game in which no strategies can keep a path from ending. A discount sees to that."""
    term = shape.term
    has_memory = all(map(has_recall, term.classes.values()))
    return has_memory and not term.analysis.product.lasting_outcomes and _blind_side(term) is not None


def _blind_side(term: SingleTerm) -> int | None:
    """The blind side of a one-sided game: 0 for the outer one, and 1 for the inner one."""
    slots = [side.slots[0] for side in term.sides]
    return next((side for side, slot in enumerate(slots) if is_informed(term.analysis.pomdp, 1 - slot)), None)


def for_term(task: Task) -> Iterator[Proposal]:
    from opsl_param.numeric.one_sided.search import HeuristicSearch

    term = task.shape.term
    is_outer, product, score = _blind_side(term) == 0, term.analysis.product, term.score
    sign, undefined = (score.sign, score.undefined) if is_outer else (-score.sign, -score.undefined)
    slot = term.sides[not is_outer].slots[0]
    search = HeuristicSearch(term.analysis.pomdp, slot, sign)
    gap = task.query.gap / score.factor / Scale.of(product, sign).factor
    for is_due in search.trials(lambda low, high: high - low <= 0.9 * gap):
        yield None
        if is_due:
            stage("proving the bounds of the search")
            machine = {term.classes[product.slots[slot]]: search.plans.strategy(term.tolerance / 100)}
            beliefs = search.points.evidence(term.analysis.built)
            responses = [
                term.response(machine, term.under(machine), for_outer=not is_outer),
                Response({}, beliefs, BestResponse(beliefs.result.mdp, sign, undefined), lambda invariant: invariant),
            ]
            yield from term.proposals([BestResponses(*responses[:: 1 if is_outer else -1])])


def _takes_constraints(shape: Shape) -> bool:
    """It takes only formulas. A goal gets here as a series of those."""
    assert shape.conjunction is not None and shape.prenex is not None
    pomdp, (blind, informed), constraints, _ = shape.conjunction
    has_memory = has_recall(pomdp.product.slots[blind]) and pomdp.product.slots[blind] in shape.prenex.outer.values()
    return not shape.is_goal and bool(constraints) and has_memory and is_informed(pomdp, informed)


def for_constraints(task: Task) -> Iterator[Proposal]:
    from opsl_param.numeric.one_sided.search import HeuristicSearch

    query, conjunction = task.prenex, task.shape.conjunction
    assert conjunction is not None
    challenge, slot = Challenge(conjunction), conjunction.slots[0]
    if (pomdp := challenge.pomdp.uncertain).product.start < pomdp.product.settled:
        return
    search = HeuristicSearch(pomdp, slot, 1)
    for is_due in search.trials(lambda low, high: low > 0 or high < 0):
        yield None
        if is_due and search.bounds[0] > -_TOLERANCE:
            machine = {pomdp.product.slots[slot]: search.plans.strategy(_TOLERANCE)}
            yield from guarantees(task, query, query.named(machine))
        elif is_due:
            beliefs = search.points.evidence(challenge.pomdp)
            yield UpperBound(query, Challenged(challenge, beliefs, BestResponse(beliefs.result.mdp, 1).invariant()))


ONE_TERM = Method(
    "heuristic search value iteration",
    for_term,
    [SEARCHING, *TWO_SIDES, TWO_AGENTS, HIDDEN, Need(_takes_term)],
    patience=30,
)
WITH_CONSTRAINTS = Method(
    "heuristic search value iteration with constraints",
    for_constraints,
    [SEARCHING, *CONJUNCTION, Need(_takes_constraints)],
    patience=30,
)
