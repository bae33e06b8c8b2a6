"""Fitting a parsed formula, term or goal to a game."""

from opsl_param.checking.semantics.constants import with_bound_spans
from opsl_param.checking.semantics.rewards import bounded_structures, with_reward_constants, with_totals_of_one_sign
from opsl_param.model.formulas import scopes
from opsl_param.model.formulas.syntax import AnyNode
from opsl_param.model.game import Game
from opsl_param.model.outcomes import with_outcomes_apart


def fitted(game: Game, node: AnyNode, text: str) -> tuple[Game, AnyNode]:
    """The game with all that the node's rewards need, and the node with its names and intervals resolved."""
    node = scopes.resolve(node, game, text)
    game = with_outcomes_apart(with_reward_constants(game, node), bounded_structures(node))
    return game, with_totals_of_one_sign(with_bound_spans(node, game, text), game)
