"""Momentum-sign ascent on a Lagrangian (after Heck, Spel, Junges, Moerman and Katoen, 2022). It only proposes.

A plain gradient vanishes where a strategy seldom goes, so it never finds a better route. Here every decision
moves at the same pace, and learns what to do there before any path is sent its way.
"""

from functools import cache

import numpy as np

from opsl_param.numeric.search import estimates
from opsl_param.numeric.search.points import (
    placed,
    totals,
    uniform,
)
from opsl_param.numeric.search.scoring import Scorer
from opsl_param.proofs.boxes.problem import BoxScore
from opsl_param.support.arrays import Floats

_MOMENTUM = 0.6
_LEAST_LOGIT = -9.0  # so that every action keeps a gradient
_NEGLIGIBLE_LOGIT = -3.0
_SOFTNESS, _SLACK, _NOISE = 1e-2, 1e-3, 1e-12
_PRICE_RANGE = 1e3


def sign_ascent(scorer: Scorer, steps: int, price: float) -> Floats:
    """The best point of one ascent, for a side that is not opposed.
    `price` is the constraint's first weight, which rises while it is broken."""
    side, best, best_rank = scorer.outer, uniform(scorer.layout), (-np.inf, -np.inf)
    logits, velocity = scorer.random.normal(0, 0.3, len(side.positions)), np.zeros(len(side.positions))
    for step in range(steps):
        point, pace = placed(side, best, np.exp(logits)), min(1, 2 * (1 - step / steps))
        room, value, gradient = _readings(scorer, point, price)
        candidates = [(point, room, value)]
        if pace < 1 and step % 20 == 19 and room < 0:  # only the boundary meets a constraint like D = 0
            pruned = placed(side, point, np.exp(logits) * (logits > _NEGLIGIBLE_LOGIT))
            candidates.append((pruned, *_readings(scorer, pruned, price)[:2]))
        for candidate, its_room, its_value in candidates:
            if (rank := (min(its_room, -_NOISE) if scorer.score.objective else its_room, its_value)) > best_rank:
                best, best_rank = candidate, rank
        slopes = np.nan_to_num(np.broadcast_to(gradient, point.shape)[side.positions])
        advantages = slopes - totals(side, slopes * point[side.positions])
        velocity = _MOMENTUM * velocity + (1 - _MOMENTUM) * advantages / (np.sqrt(totals(side, advantages**2)) + 1e-300)
        logits += pace * velocity
        logits = np.maximum(logits - np.maximum.reduceat(logits, side.firsts).repeat(side.sizes), _LEAST_LOGIT)
        is_met = room > -_SLACK * pace
        price = float(np.clip(price * np.exp(-0.15 * pace if is_met else 0.15 * pace), 1 / _PRICE_RANGE, _PRICE_RANGE))
    return best


def _readings(scorer: Scorer, point: Floats, price: float) -> tuple[float, float, Floats | float]:
    """The constraint's room, the objective's value, and the Lagrangian's gradient."""
    requirement, objective = scorer.score
    reading = cache(lambda product: scorer.lifters[product].estimate(point))
    value, gradient = estimates.estimate(BoxScore(True, objective), reading) if objective else (0.0, 0.0)
    room, widening = estimates.estimate(BoxScore(requirement), reading)
    if not objective:
        widening = estimates.estimate(BoxScore(requirement), reading, softness=_SOFTNESS)[1]
    return room, value, gradient + price * widening
