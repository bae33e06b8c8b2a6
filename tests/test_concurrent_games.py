"""Games of two sides that move at once, whose best strategies are hard to propose."""

from fractions import Fraction

import pytest

import opsl_param as opsl

GAP = Fraction(1, 10**4)


def game_of(rows, rewards=None):
    """It starts in `s`, and the states `won` and `lost` are absorbing."""
    return {
        "agents": {"ann": ["a", "b"], "bob": ["l", "r"]},
        "states": {**{state: [] for state in rows}, "won": ["won"], "lost": []},
        "initial": "s",
        "transitions": rows,
        "rewards": {"pay": {"transitions": rewards or {}}},
    }


def assert_closes_on(value, game, goal):
    best = opsl.optimize(game, goal, gap=GAP, timeout=60)
    assert best.lower <= value <= best.upper <= best.lower + GAP
    assert "strategy iteration" in best.method


@pytest.mark.parametrize("blocks", ["max x with recall. min y with recall", "min y with recall. max x with recall"])
def test_a_step_that_earns_on_a_cycle_counts_once(load, blocks):
    """A diagonal matrix with 2 and 1 + v has the value v = 2(1 + v) / (3 + v), so v = 1."""
    game = load(game_of({"s": {"b r": "s", "_ _": "won"}}, {"s": {"a l": 2, "b r": 1}}))
    assert_closes_on(1, game, f"{blocks}. R[x,y; pay](C)")
