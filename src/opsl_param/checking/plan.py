"""The methods in the order in which they are tried, and what each needs of a query."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from opsl_param.checking.methods import (
    averages,
    beliefs,
    best_replies,
    bisection,
    boxes,
    constants,
    duels,
    evaluation,
    finite_memory,
    gradient_search,
    guesses,
    horizons,
    leakage,
    logarithms,
    mdp,
    multi_objective,
    one_sided,
    outcomes,
    prices,
    real_arithmetic,
    sequence_form,
    supports,
    zero_sum,
)
from opsl_param.checking.needs import (
    AUTOMATIC,
    BISECTED,
    BOXES,
    CLOSED,
    COLUMNS,
    CONJUNCTION,
    ENDING,
    ENDING_CONJUNCTION,
    FORMULA,
    FRAMED,
    GOAL,
    GUESSED,
    HIDDEN,
    LINEAR,
    MANY_PARAMETERS,
    NAMED,
    NO_OUTER_CONSTANTS,
    NO_RECALL,
    NOT_FOR_SOLVERS,
    ONE_SIDE,
    RECALL,
    SEARCHING,
    SECRECY,
    SOLVERS,
    SOLVERS_WITH_AVERAGES,
    SOLVERS_WITH_CONSTANTS,
    TWO_AGENTS,
    TWO_SIDES,
    UNOPPOSED,
    Need,
)
from opsl_param.checking.query import News, Query
from opsl_param.checking.shape import Shape
from opsl_param.checking.single_term import BestResponses, SingleTerm
from opsl_param.model.formulas.terms import is_average
from opsl_param.support.workers.race import Lane

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

_REFINEMENTS = 6  # of beliefs, where they only serve another method


class Method(NamedTuple):
    name: str
    run: Callable[[Driver], Iterator[News]]
    needs: Sequence[Need]
    lane: Callable[[Driver], Lane] | None = None  # if it runs in a worker. Neighbours in the plan then race
    patience: float = 2.0  # seconds without progress, after which it first makes way
    gives_witnesses: bool = True

    def unmet_need(self, shape: Shape) -> Need | None:
        return next((need for need in self.needs if not need.is_met(shape)), None)


def _on_term(
    propose: Callable[[SingleTerm], Iterator[BestResponses]], most: Callable[[Shape], int | None] = lambda _: None
) -> Callable[[Driver], Iterator[News]]:
    def run(driver: Driver) -> Iterator[News]:
        term = driver.shape.term
        return term.news(islice(propose(term), most(driver.shape)))

    return run


def _as_on_seen_nodes(term: SingleTerm) -> Iterator[BestResponses]:
    """Sides that do not see the node get only a first proposal here, as other methods suit them better."""
    return zero_sum.by_strategy_iteration(term, only_first=not zero_sum.sides_see_the_node(term))


_EVALUATION = Method("evaluation", evaluation.of_closed_formula, [AUTOMATIC, CLOSED])
_GIVEN_START = Method("the given start", evaluation.of_start, [GOAL])
_NAMED_SOLVER = Method("the named engine or solver", real_arithmetic.run, [NAMED])

PLAN = [
    _EVALUATION,
    _GIVEN_START,
    Method("backward induction", horizons.run, [AUTOMATIC, Need(horizons.takes)], gives_witnesses=False),
    Method("policy iteration", _on_term(mdp.by_policy_iteration), ONE_SIDE, patience=inf),
    Method("policy iteration with tied decisions", _on_term(mdp.with_tied_decisions), ONE_SIDE),
    Method("belief supports", supports.run, [*ONE_SIDE, Need(supports.takes)]),
    Method("policy iteration on beliefs", _on_term(beliefs.on_belief_mdp), ONE_SIDE),
    Method("strategy iteration", _on_term(_as_on_seen_nodes), TWO_SIDES),
    Method("the sequence form for several terms", duels.run, [*CONJUNCTION, ENDING_CONJUNCTION]),
    Method(
        "the sequence form", _on_term(sequence_form.by_sequence_form), [*TWO_SIDES, NOT_FOR_SOLVERS, TWO_AGENTS, ENDING]
    ),
    Method(
        "heuristic search value iteration",
        one_sided.for_term,
        [*SEARCHING, *TWO_SIDES, TWO_AGENTS, HIDDEN, Need(one_sided.takes_term)],
        patience=30,
    ),
    Method(
        "strategy iteration under hidden information", _on_term(zero_sum.by_strategy_iteration), [*TWO_SIDES, HIDDEN]
    ),
    Method("feasibility", evaluation.of_any_feasible_strategy, [*SEARCHING, GOAL]),
    Method(
        "point-based search",
        _on_term(beliefs.by_point_based_search, lambda shape: None if shape.may_search else _REFINEMENTS),
        [*ONE_SIDE, RECALL],
    ),
    Method("column generation", multi_objective.on_joint_product, [AUTOMATIC, UNOPPOSED, NOT_FOR_SOLVERS, *COLUMNS]),
    Method("prices for beliefs", prices.run, [*SEARCHING, UNOPPOSED, RECALL, LINEAR, Need(prices.takes)], patience=15),
    Method("rational thresholds", logarithms.run, [*SEARCHING, Need(logarithms.takes)], patience=30),
    Method(
        "column generation against a guesser", partial(leakage.by_linear_programs, is_small=True), [*SECRECY, GUESSED]
    ),
    Method("policy gradients", leakage.by_descent, [*SECRECY, *SEARCHING, NO_RECALL], patience=5),
    Method("regret matching", leakage.by_regret_matching, SECRECY, patience=30),
    Method(
        "column generation on many traces", partial(leakage.by_linear_programs, is_small=False), [*SECRECY, GUESSED]
    ),
    Method("outcomes", outcomes.run, [AUTOMATIC, UNOPPOSED, NOT_FOR_SOLVERS, Need(outcomes.takes)]),
    Method(
        "heuristic search value iteration with constraints",
        one_sided.for_constraints,
        [*SEARCHING, *CONJUNCTION, Need(one_sided.takes_constraints)],
        patience=30,
    ),
    Method("best replies", best_replies.run, [*SEARCHING, RECALL, Need(best_replies.takes)]),
    Method("bisection", bisection.by_queries, [*SEARCHING, GOAL, BISECTED]),
    Method("guesses", guesses.run, [*SEARCHING, FORMULA, NOT_FOR_SOLVERS], guesses.lane),
    Method("real arithmetic", real_arithmetic.run, [*SEARCHING, *SOLVERS], real_arithmetic.lane),
    Method("box splitting", partial(boxes.run, is_splitting=True), BOXES, partial(boxes.lane, is_splitting=True)),
    Method("local search", partial(boxes.run, is_splitting=False), BOXES, partial(boxes.lane, is_splitting=False)),
    Method(
        "the bound for recall",
        _on_term(beliefs.by_point_based_search, lambda _: _REFINEMENTS),
        [*BOXES, *ONE_SIDE, GOAL, MANY_PARAMETERS],
        lambda _: Lane(is_polite=True),
    ),
    Method(
        "growing horizons",
        _on_term(sequence_form.by_growing_horizons),
        [*SEARCHING, *TWO_SIDES, TWO_AGENTS, HIDDEN, Need(sequence_form.takes_horizons)],
    ),
    Method("finite memory", finite_memory.run, [*SEARCHING, RECALL]),
    _NAMED_SOLVER,
]

# For a game that has open constants, which the methods above would take for numbers.
PLAN_FOR_CONSTANTS = [
    Method("parameter lifting", constants.by_boxes, [AUTOMATIC, FRAMED], patience=0.6),
    Method("plain strategies", constants.of_plain_strategies, [AUTOMATIC, NO_OUTER_CONSTANTS]),
    Method("gradient search", gradient_search.run, [*SEARCHING, FRAMED, Need(gradient_search.takes)]),
    Method(
        "real arithmetic",
        real_arithmetic.run,
        [*SEARCHING, *SOLVERS_WITH_CONSTANTS],
        real_arithmetic.lane_for_constants,
        patience=0.1,
    ),
    _NAMED_SOLVER,
]

# For a long-run average, which has no product for the other methods to work on.
PLAN_FOR_AVERAGES = [
    _EVALUATION,
    _GIVEN_START,
    Method("multichain policy iteration", averages.run, [AUTOMATIC, Need(averages.takes)]),
    Method("real arithmetic", real_arithmetic.run, SOLVERS_WITH_AVERAGES),
]


def plan_for(query: Query) -> Sequence[Method]:
    if query.semantics.game.open_constants:
        return PLAN_FOR_CONSTANTS
    return PLAN_FOR_AVERAGES if any(map(is_average, query.measures)) else PLAN
