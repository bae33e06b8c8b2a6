"""Quotients of terms, for one agent with recall."""

from fractions import Fraction
from math import inf

import pytest

import opsl_param as opsl

SHOTS = """
agents: {ann: [cheap, dear, fold, stall]}
states: {s: [], won: [won, over], lost: [lost, over], stuck: []}
initial: s
transitions:
  s: {cheap: {won: 1/4, lost: 3/4}, dear: {won: 3/4, lost: 1/4}, fold: lost, stall: {won: 1/2, stuck: 1/2}}
rewards:
  cost: {transitions: {s: {cheap: 1, dear: 6, fold: 1}}}
"""
PER_WIN = "R[x; cost](F over) / P[x](F won)"


@pytest.mark.parametrize(
    ("goal", "value"),
    [
        (f"min x with recall. {PER_WIN}", 4),
        (f"min x with recall. {PER_WIN} if P[x](F won) >= 1/2", 7),  # half cheap and half dear: 3.5 / 0.5
        (f"max x with recall. {PER_WIN}", inf),  # stalling may never end
        (f"max x with recall. {PER_WIN} if P[x](F over) = 1", inf),  # fold, all but ever more rarely
        ("max x with recall. P[x](F lost) / P[x](F won)", inf),
        ("max x with recall. P[x](F lost) / P[x](F won) if P[x](F won) >= 1/10", 9),
    ],
)
def test_the_best_ratio(load, goal, value):
    best = opsl.optimize(load(SHOTS), goal, timeout=60)
    assert best.reason is None and best.lower <= value <= best.upper
    assert "column generation" in best.method


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (f"{PER_WIN} <= 4", True),
        (f"{PER_WIN} < 4", False),
        (f"{PER_WIN} > 1000 & P[x](F won) >= 1/2", True),
        (f"{PER_WIN} > 10 & P[x](F won) >= 1/2 & P[x](F over) = 1", False),  # at most (6 * 2/3 + 1/3) / (1/2) = 26/3
        (f"!({PER_WIN} >= 4)", True),  # folding leaves it undefined
        (f"!({PER_WIN} >= 4) & P[x](F won) > 0", False),
    ],
)
def test_thresholds_on_a_cost_per_success(load, claim, verdict):
    assert opsl.check(load(SHOTS), f"exists x with recall. {claim}", timeout=60).verdict is verdict


def test_an_infinite_cost_for_no_success_is_undefined(load):
    game = load(SHOTS.replace("stall: {won: 1/2, stuck: 1/2}", "stall: stuck"))
    assert opsl.check(game, f"exists x with recall. {PER_WIN} > 0 & P[x](F won) = 0", timeout=60).verdict is False
    assert opsl.value(game, PER_WIN, strategies={"x": "stall"}) is None
    assert (
        opsl.value(game, PER_WIN, strategies={"x": {"s": {"stall": Fraction(1, 2), "dear": "1/2"}, "_": "fold"}}) == inf
    )
