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
from opsl_param.checking.query import News, Query
from opsl_param.checking.shape import Shape
from opsl_param.checking.single_term import BestResponses, SingleTerm
from opsl_param.model.formulas.syntax import Call, Leakage, Quantifier, subterms
from opsl_param.model.formulas.terms import is_average, measures_in
from opsl_param.proofs.constants.cover import frame_of
from opsl_param.support.workers.race import Lane

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

_REFINEMENTS = 6  # of beliefs, where they only serve another method
_MOST_PARAMETERS_FOR_SOLVERS = 60


class Need(NamedTuple):
    """If it has a reason, an `unknown` mentions that it was not met. The others are no news to a user."""

    is_met: Callable[[Shape], object]
    reason: str | None = None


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
        term = _term(driver.shape)
        return term.news(islice(propose(term), most(driver.shape)))

    return run


def _term(shape: Shape) -> SingleTerm:
    assert shape.single_term is not None
    return shape.single_term


def _has_leakage(shape: Shape) -> bool:
    parts = shape.query.parts
    return any(isinstance(measure, Leakage) for part in parts for measure in measures_in(part))


def _is_beyond_one_mdp(shape: Shape) -> bool:
    """One MDP settles a lone probability as far as column generation could, but not a cycle that pays."""
    return shape.single_term is None or shape.single_term.score.is_reward


def _is_bisected(shape: Shape) -> bool:
    """A threshold on a `min`, `max` or `log2` can be rewritten into plainer ones."""
    has_call = shape.query.objective and any(isinstance(part, Call) for part in subterms(shape.query.objective))
    return bool(has_call) or (shape.has_reply and shape.query.is_constrained)


def _suits_solvers(shape: Shape) -> bool:
    """For a goal they would have to answer many formulas, and bisection already asks them where it applies."""
    return not shape.is_goal or (not _is_bisected(shape) and shape.parameters <= _MOST_PARAMETERS_FOR_SOLVERS)


def _suits_solvers_with_constants(shape: Shape) -> bool:
    """The choices of a large MDP are never made into parameters."""
    has_variables = (
        shape.query.outer
        or shape.query.inner
        or any(isinstance(part, Quantifier) for part in subterms(shape.query.constraint))
    )
    return shape.has_few_states or not has_variables


AUTOMATIC = Need(lambda shape: shape.query.semantics.options.is_automatic)
SEARCHING = [AUTOMATIC, Need(lambda shape: shape.may_search)]
GOAL = Need(lambda shape: shape.is_goal)
RECALL = Need(lambda shape: shape.has_recall)
NOT_FOR_SOLVERS = Need(lambda shape: shape.is_goal or not (shape.is_small and shape.boxes))
SINGLE_TERM = Need(lambda shape: shape.single_term)
ONE_SIDE = [AUTOMATIC, SINGLE_TERM, Need(lambda shape: not _term(shape).is_game)]
TWO_SIDES = [AUTOMATIC, SINGLE_TERM, Need(lambda shape: _term(shape).is_game)]
HIDDEN = Need(lambda shape: not zero_sum.sides_see_the_node(_term(shape)))
TWO_AGENTS = Need(lambda shape: len(_term(shape).analysis.product.slots) == 2)
CONJUNCTION = [AUTOMATIC, RECALL, Need(lambda shape: shape.conjunction)]
UNOPPOSED = Need(lambda shape: shape.prenex and not shape.has_reply)
SECRECY = [
    AUTOMATIC,
    Need(_has_leakage),
    Need(
        lambda shape: shape.secrecy,
        "`V` and `H` have methods only if one side wants to leak little, under linear constraints",
    ),
]
GUESSED = Need(lambda shape: shape.secrecy and not shape.secrecy.is_entropy and shape.secrecy.ends)
BOXES = [*SEARCHING, Need(lambda shape: shape.boxes)]

PLAN = [
    Method("evaluation", evaluation.of_closed_formula, [AUTOMATIC, Need(lambda shape: shape.is_closed)]),
    Method("the given start", evaluation.of_start, [GOAL]),
    Method("backward induction", horizons.run, [AUTOMATIC, Need(horizons.takes)], gives_witnesses=False),
    Method("policy iteration", _on_term(mdp.by_policy_iteration), ONE_SIDE, patience=inf),
    Method("policy iteration with tied decisions", _on_term(mdp.with_tied_decisions), ONE_SIDE),
    Method("belief supports", supports.run, [*ONE_SIDE, Need(supports.takes)]),
    Method("policy iteration on beliefs", _on_term(beliefs.on_belief_mdp), ONE_SIDE),
    Method(
        "strategy iteration",
        _on_term(lambda term: zero_sum.by_strategy_iteration(term, not zero_sum.sides_see_the_node(term))),
        TWO_SIDES,
    ),
    Method(
        "the sequence form for several terms",
        duels.run,
        [*CONJUNCTION, Need(lambda shape: shape.conjunction and shape.conjunction.pomdp.product.ends_surely)],
    ),
    Method(
        "the sequence form",
        _on_term(sequence_form.by_sequence_form),
        [
            *TWO_SIDES,
            NOT_FOR_SOLVERS,
            TWO_AGENTS,
            Need(lambda shape: _term(shape).analysis.product.ends_surely, "the sequence form needs a game that ends"),
        ],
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
    Method(
        "column generation",
        multi_objective.on_joint_product,
        [
            AUTOMATIC,
            UNOPPOSED,
            NOT_FOR_SOLVERS,
            Need(lambda shape: not _has_leakage(shape) and _is_beyond_one_mdp(shape)),
            Need(lambda shape: shape.linear, "column generation needs linear terms that follow the same strategies"),
        ],
    ),
    Method(
        "prices for beliefs",
        prices.run,
        [*SEARCHING, UNOPPOSED, RECALL, Need(lambda shape: shape.linear), Need(prices.takes)],
        patience=15,
    ),
    Method("rational thresholds", logarithms.run, [*SEARCHING, Need(logarithms.takes)], patience=30),
    Method(
        "column generation against a guesser",
        partial(leakage.by_linear_programs, is_small=True),
        [*SECRECY, GUESSED],
    ),
    Method(
        "policy gradients",
        leakage.by_descent,
        [*SECRECY, *SEARCHING, Need(lambda shape: not shape.has_recall)],
        patience=5,
    ),
    Method("regret matching", leakage.by_regret_matching, SECRECY, patience=30),
    Method(
        "column generation on many traces",
        partial(leakage.by_linear_programs, is_small=False),
        [*SECRECY, GUESSED],
    ),
    Method("outcomes", outcomes.run, [AUTOMATIC, UNOPPOSED, NOT_FOR_SOLVERS, Need(outcomes.takes)]),
    Method(
        "heuristic search value iteration with constraints",
        one_sided.for_constraints,
        [*SEARCHING, *CONJUNCTION, Need(one_sided.takes_constraints)],
        patience=30,
    ),
    Method("best replies", best_replies.run, [*SEARCHING, RECALL, Need(best_replies.takes)]),
    Method(
        "bisection",
        bisection.by_queries,
        [*SEARCHING, GOAL, Need(_is_bisected)],
    ),
    Method("guesses", guesses.run, [*SEARCHING, Need(lambda shape: not shape.is_goal), NOT_FOR_SOLVERS], guesses.lane),
    Method(
        "real arithmetic",
        real_arithmetic.run,
        [
            *SEARCHING,
            Need(lambda shape: not shape.has_recall, "with recall this shape of question has no complete method"),
            Need(_suits_solvers),
        ],
        real_arithmetic.lane,
    ),
    Method("box splitting", partial(boxes.run, is_splitting=True), BOXES, partial(boxes.lane, is_splitting=True)),
    Method("local search", partial(boxes.run, is_splitting=False), BOXES, partial(boxes.lane, is_splitting=False)),
    Method(
        "the bound for recall",
        _on_term(beliefs.by_point_based_search, lambda _: _REFINEMENTS),
        [*BOXES, *ONE_SIDE, GOAL, Need(lambda shape: not shape.has_few_parameters)],
        lambda _: Lane(is_polite=True),
    ),
    Method(
        "growing horizons",
        _on_term(sequence_form.by_growing_horizons),
        [*SEARCHING, *TWO_SIDES, TWO_AGENTS, HIDDEN, Need(sequence_form.takes_horizons)],
    ),
    Method("finite memory", finite_memory.run, [*SEARCHING, RECALL]),
    Method("the named engine or solver", real_arithmetic.run, [Need(lambda shape: not AUTOMATIC.is_met(shape))]),
]

FRAMED = Need(lambda shape: frame_of(shape.query), "bounds on boxes need a bounded interval for each constant")
SOLVABLE = [
    Need(lambda shape: not shape.has_recall, "with recall, constants have only bounds on boxes"),
    Need(_suits_solvers_with_constants),
]

# For a game that has open constants. Its other plan would take them for numbers.
PLAN_FOR_CONSTANTS = [
    Method("parameter lifting", constants.by_boxes, [AUTOMATIC, FRAMED], patience=0.6),
    Method(
        "plain strategies", constants.of_plain_strategies, [AUTOMATIC, Need(lambda shape: not shape.query.outer_spans)]
    ),
    Method(
        "gradient search",
        gradient_search.run,
        [*SEARCHING, FRAMED, Need(lambda shape: gradient_search.takes(shape.query))],
    ),
    Method(
        "real arithmetic",
        real_arithmetic.run,
        [*SEARCHING, *SOLVABLE],
        real_arithmetic.lane_for_constants,
        patience=0.1,
    ),
    Method("the named engine or solver", real_arithmetic.run, [Need(lambda shape: not AUTOMATIC.is_met(shape))]),
]

# For a long-run average, which has no product for the other methods to work on.
PLAN_FOR_AVERAGES = [
    Method("evaluation", evaluation.of_closed_formula, [AUTOMATIC, Need(lambda shape: shape.is_closed)]),
    Method("the given start", evaluation.of_start, [GOAL]),
    Method("multichain policy iteration", averages.run, [AUTOMATIC, Need(averages.takes)]),
    Method(
        "real arithmetic",
        real_arithmetic.run,
        [
            Need(
                lambda shape: not shape.has_recall,
                "with recall, a long-run average has a method only if one agent chooses and sees the state",
            )
        ],
    ),
]


def plan_for(query: Query) -> Sequence[Method]:
    if query.semantics.game.open_constants:
        return PLAN_FOR_CONSTANTS
    measures = (measure for part in query.parts for measure in measures_in(part))
    return PLAN_FOR_AVERAGES if any(map(is_average, measures)) else PLAN
