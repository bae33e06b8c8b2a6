"""The rule for an agent who wants `V` small, or `H` large.

Fix for each trace a distribution over the secret's values. An observer who draws her guess from it is right at most as
often as the best one, and its log loss is at least the entropy (Gibbs' inequality). Both are linear in the agent's
strategy. So with them in place of `V` or `H`, the agent's best reply bounds the weighted sum. A backward
pass finds it.

Where the histories are cut short, she guesses on the trace so far, and the agent may pick any fate that is left.
"""

from math import inf
from typing import Any

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.product.histories import Histories, Numbers
from opsl_param.product.rewards import weighted_rewards
from opsl_param.proofs.invariants import LARGEST, UNDERFLOW, rounding_for
from opsl_param.proofs.points import Vector
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Flags
from opsl_param.support.numbers.rationals import ZERO, to_float, to_fmpq
from opsl_param.support.numbers.table import floats_of

_LOG_ERROR = 2.0**-44  # far more than NumPy's logarithm is off by


def check_histories(histories: Histories, may_be_infinite: bool) -> None:
    """Require the side conditions that do not depend on the weights."""
    arena = histories.arena
    has_clock = arena.observer.silence is None
    require(has_clock or not histories.has_stopped_watching, "stopping would tell the observer the time")
    require(not (histories.is_cut and may_be_infinite), "a reward may become infinite after the cut")
    require(not histories.is_blind or len(arena.built.product.slots) == 1, "histories of its own serve only one agent")


def best_reply(
    histories: Histories, measure: s.Leakage, position: int, weights: Vector, guesses: Numbers, usable: list[Flags]
) -> Any:
    """A bound on the weighted sum, in which the measure has this position. The guesses are by cell, and each trace's
    count in proportion. If they are exact numbers and the measure is a `V`, it is the exact maximum."""
    is_entropy, firsts, weight = isinstance(measure, s.Entropy), histories.first_cell, weights[position]
    require(weight >= 0 if is_entropy else weight <= 0, "a way of guessing bounds `V` from below and `H` from above")
    require(len(guesses) == firsts[-1] and (guesses >= 0).all() and (guesses <= 1).all(), "a guess is no probability")
    totals = np.add.reduceat(guesses, firsts[:-1]).repeat(np.diff(firsts))
    require((totals > 0).all(), "a guess is no probability")
    rewards = weighted_rewards(histories.arena.watched.transitions, weights[histories.arena.fates.settled :])
    require(not histories.is_cut or max(rewards.values) <= 0, "the weighted sum may grow after the cut")
    by_outcome = np.array(weights[: histories.arena.fates.settled], dtype=object)
    if guesses.dtype == object and not is_entropy:
        payoffs = by_outcome[histories.outcomes] + (guesses / totals * np.array(weight, dtype=object))[histories.cells]
        earned = np.array(rewards.values, dtype=object)[rewards.codes]
        return histories.best_total(payoffs, earned, usable, histories.exact) + ZERO

    require(guesses.dtype == np.float64, "the evidence is of the wrong kind")
    scores, widest = guesses / totals, int(np.diff(firsts).max())
    if is_entropy:
        require(scores.min() > 1 / LARGEST, "a guess rules out a value")
        scores = -np.log2(scores) * (1 + _LOG_ERROR) + 2 * rounding_for(widest)
    parts = floats_of(by_outcome)[histories.outcomes], to_float(weight) * scores[histories.cells]
    earned = floats_of(rewards)
    # No path gathers more than `size`, and no number passes through more than so many operations.
    size = float((np.abs(parts[0]) + np.abs(parts[1])).max() + np.abs(earned).max() * len(histories.layers))
    links = (links for layer in histories.layers for links in (layer.steps, layer.earnings))
    operations = widest + sum(int(np.bincount(options, minlength=1).max()) + 2 for options, _, _ in links)
    if not size < LARGEST:
        return inf
    total = histories.best_total(parts[0] + parts[1], earned, usable, histories.table.floats)
    return to_fmpq(float(total)) + to_fmpq(size * rounding_for(operations + 8) + UNDERFLOW)
