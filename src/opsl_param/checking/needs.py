"""What a method can need of a query. `plan.py` lists the needs of each."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from opsl_param.checking.methods import zero_sum
from opsl_param.checking.shape import Shape
from opsl_param.model.formulas.syntax import Call, Leakage, Quantifier, subterms
from opsl_param.proofs.constants.cover import frame_of

_MOST_PARAMETERS_FOR_SOLVERS = 60


class Need(NamedTuple):
    """A condition on a query's shape. If it has a reason, an `unknown` mentions that it was not met."""

    is_met: Callable[[Shape], object]
    reason: str | None = None


def _has_leakage(shape: Shape) -> bool:
    return any(isinstance(measure, Leakage) for measure in shape.query.measures)


def _is_beyond_one_mdp(shape: Shape) -> bool:
    """Whether column generation could add anything. One MDP settles a lone probability, but not a cycle that pays."""
    return shape.single_term is None or shape.single_term.score.is_reward


def _is_bisected(shape: Shape) -> bool:
    """Whether a goal is better asked as formulas: it has a constraint and a reply, or a `min`, `max` or `log2`, on
    which a threshold can be rewritten into plainer ones."""
    has_call = shape.query.objective and any(isinstance(part, Call) for part in subterms(shape.query.objective))
    return bool(has_call) or (shape.has_reply and shape.query.is_constrained)


def _suits_solvers(shape: Shape) -> bool:
    """A goal takes many formulas, so it goes to the solvers only with few parameters, and if bisection does not ask
    them already."""
    return not shape.is_goal or (not _is_bisected(shape) and shape.parameters <= _MOST_PARAMETERS_FOR_SOLVERS)


def _suits_solvers_with_constants(shape: Shape) -> bool:
    """The choices of a large MDP are never made into parameters."""
    query = shape.query
    has_quantifier = any(isinstance(part, Quantifier) for part in subterms(query.constraint))
    return shape.has_few_states or not (query.outer or query.inner or has_quantifier)


AUTOMATIC = Need(lambda shape: shape.query.semantics.options.is_automatic)
SEARCHING = [AUTOMATIC, Need(lambda shape: shape.may_search)]
GOAL = Need(lambda shape: shape.is_goal)
RECALL = Need(lambda shape: shape.has_recall)
NOT_FOR_SOLVERS = Need(lambda shape: shape.is_goal or not (shape.is_small and shape.boxes))
SINGLE_TERM = Need(lambda shape: shape.single_term)
ONE_SIDE = [AUTOMATIC, SINGLE_TERM, Need(lambda shape: not shape.term.is_game)]
TWO_SIDES = [AUTOMATIC, SINGLE_TERM, Need(lambda shape: shape.term.is_game)]
HIDDEN = Need(lambda shape: not zero_sum.sides_see_the_node(shape.term))
TWO_AGENTS = Need(lambda shape: len(shape.term.analysis.product.slots) == 2)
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
NAMED = Need(lambda shape: not AUTOMATIC.is_met(shape))  # the user has named an engine or a solver
CLOSED = Need(lambda shape: shape.is_closed)
FORMULA = Need(lambda shape: not shape.is_goal)
NO_RECALL = Need(lambda shape: not shape.has_recall)
BISECTED = Need(_is_bisected)
ENDING = Need(lambda shape: shape.term.analysis.product.ends_surely, "the sequence form needs a game that ends")
ENDING_CONJUNCTION = Need(lambda shape: shape.conjunction and shape.conjunction.pomdp.product.ends_surely)
MANY_PARAMETERS = Need(lambda shape: not shape.has_few_parameters)
LINEAR = Need(lambda shape: shape.linear)
COLUMNS = [
    Need(lambda shape: not _has_leakage(shape) and _is_beyond_one_mdp(shape)),
    LINEAR._replace(reason="column generation needs linear terms that follow the same strategies"),
]
SOLVERS = [NO_RECALL._replace(reason="with recall this shape of question has no complete method"), Need(_suits_solvers)]

# For a game that has open constants.
FRAMED = Need(lambda shape: frame_of(shape.query), "bounds on boxes need a bounded interval for each constant")
NO_OUTER_CONSTANTS = Need(lambda shape: not shape.query.outer_spans)
SOLVERS_WITH_CONSTANTS = [
    NO_RECALL._replace(reason="with recall, constants have only bounds on boxes"),
    Need(_suits_solvers_with_constants),
]

SOLVERS_WITH_AVERAGES = [
    NO_RECALL._replace(
        reason="with recall, a long-run average has a method only if one agent chooses and sees the state"
    )
]
