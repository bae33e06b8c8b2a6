"""One term, and two sides with a choice."""

from collections.abc import Iterator

from opsl_param.checking.method import TWO_SIDES, Method, on_term
from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.checking.single_term import FINEST_TOLERANCE, BestResponses, Response, SingleTerm, Strategies
from opsl_param.numeric.games.rare_actions import with_and_without_rare_actions
from opsl_param.numeric.games.strategy_iteration import Mixes, StrategyIteration
from opsl_param.support.numbers.bounds import WORST
from opsl_param.support.workers.process import stage

Held = tuple[Strategies, Analysis]  # a side's strategies, and what is left of the game when it keeps to them


def by_strategy_iteration(term: SingleTerm) -> Iterator[BestResponses]:
    """Ever finer strategies for sides that see the vertex. Other sides get only a first proposal, as other methods suit
    them better."""
    product, tolerances = term.analysis.product, tolerances_for(term)
    game = StrategyIteration(product, term.score.sign, *term.sides)

    def proposal(mixes: Mixes, tolerance: float) -> BestResponses:
        outer = term.held(term.analysis, term.sides[0], mixes.maximiser, tolerance, is_outer=True)
        inner = term.held(term.analysis, term.sides[1], mixes.minimiser, tolerance, is_outer=False)
        return responses_to(term, outer, inner, by_beliefs=False)

    for tolerance in tolerances:
        stage(f"solving a game of {product.size:,} vertices")
        yield proposal(game.solve(_discount_for(tolerance)), tolerance)
        if not term.sides_see_the_vertex:
            return
    if product.may_be_void:
        yield proposal(game.solve_for_definedness(term.score.undefined == WORST), term.tolerance)
        mixes = game.solve_from_own_ends(_discount_for(term.tolerance))
        for tolerance in (term.tolerance, FINEST_TOLERANCE):  # the action that keeps D defined may be very rare
            yield proposal(mixes, tolerance)
    yield from (proposal(*rare) for rare in with_and_without_rare_actions(game, term.tolerance))


def responses_to(term: SingleTerm, outer: Held, inner: Held, by_beliefs: bool) -> BestResponses:
    def response(strategies: Strategies, left: Analysis, for_outer: bool) -> Response:
        return term.response(strategies, (by_beliefs and term.with_beliefs(left)) or left, for_outer)

    return BestResponses(response(*outer, for_outer=False), response(*inner, for_outer=True))


def tolerances_for(term: SingleTerm) -> list[float]:
    """Ever finer tolerances. A small error at each step may add up over many steps, so the first need not do."""
    finer = [term.tolerance / 1000**power for power in range(1, 4)]
    return [term.tolerance, *(tolerance for tolerance in finer if tolerance >= FINEST_TOLERANCE)]


def _discount_for(tolerance: float) -> float:
    return max(tolerance / 1000, FINEST_TOLERANCE)


STRATEGY_ITERATION = Method("strategy iteration", on_term(by_strategy_iteration), TWO_SIDES)
