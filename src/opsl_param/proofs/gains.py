"""The rule for a long-run average. One controller sees the vertex and picks the joint action. Let g and h satisfy

    g(vertex) >= the expected g(next vertex)                        for each move, and
    g(vertex) + h(vertex) >= reward + the expected h(next vertex)     for each move that meets the first with equality.

On almost every path g settles, after which only moves of the second kind are taken. Their rewards exceed g by
differences of h, which is bounded. So no strategy can expect an average above g(start), not even as an upper limit.
"""

from typing import NamedTuple

import numpy as np

from opsl_param.model.formulas.syntax import Reward
from opsl_param.proofs.claims import Claim, Proved
from opsl_param.proofs.invariants import Invariant, exact_advantages
from opsl_param.proofs.measures import rewards_of
from opsl_param.proofs.rejections import Rejected, require
from opsl_param.proofs.scores import Score
from opsl_param.support.numbers.bounds import Bound
from opsl_param.support.numbers.rationals import to_fraction


class Gains(NamedTuple):
    gains: Invariant  # by vertex of the product as built
    biases: Invariant


def ceiling(claim: Claim, proof: Gains) -> Proved:
    score = Score.of(claim)
    if score is None or not isinstance(score.measure, Reward) or score.measure.form != "S":
        raise Rejected("the claim is not about one long-run average")
    product = claim.product([score.measure.each_step]).product
    graph, moves = product.transitions, np.arange(product.transitions.choices)
    for invariant in proof:
        invariant.check_form(product.size)
        require(invariant.is_exact and invariant.unit == 1 and invariant.below(np.inf).all(), "a gain is not exact")
    drifts = exact_advantages(graph, None, proof.gains, moves)
    surpluses = exact_advantages(graph, rewards_of(product, score.sign, proof.biases), proof.biases, moves)
    for drift, surplus, gain in zip(drifts, surpluses, proof.gains.at(graph.owner), strict=True):
        require(drift < 0 or (drift == 0 and surplus <= gain), "the gains and biases are not inductive")
    return score.ceiling(Bound(to_fraction(proof.gains.at(product.starts)[0])), "gains and biases on the product")
