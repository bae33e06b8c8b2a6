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


@pytest.mark.parametrize("blocks", ["max y with recall. min x with recall", "min x with recall. max y with recall"])
def test_an_action_that_must_be_played_however_rarely(load, blocks):
    """`a` for ever concedes 1/2. Bob gets that much by `r`, if a rare `l` punishes Ann for waiting with `b`."""
    game = load(game_of({"s": {"a l": "s", "a r": {"won": "1/2", "lost": "1/2"}, "b l": "won", "b r": "s"}}))
    assert_closes_on(Fraction(1, 2), game, f"{blocks}. P[x,y](F won)")


@pytest.mark.parametrize("blocks", ["max y with recall. min x with recall", "min x with recall. max y with recall"])
def test_an_action_that_must_not_be_played_however_rarely(load, blocks):
    """Against `l` for ever Ann has to pay 1, and a rare `a` pays no more. Any chance of `r`, and she waits for it."""
    game = load(game_of({"s": {"b l": "s", "_ _": "won"}}, {"s": {"a l": 1, "a r": 3}}))
    assert_closes_on(1, game, f"{blocks}. R[x,y; pay](F won)")


def test_no_small_risk_of_an_infinite_total_is_taken(load):
    """Any chance of `b` lets Bob reach the trap, so Ann keeps to `a` and pays 2."""
    rows, rewards = {"s": {"b r": "trap", "_ _": "won"}, "trap": {"_ _": "trap"}}, {"s": {"a l": 2}, "trap": {"_ _": 1}}
    assert_closes_on(2, load(game_of(rows, rewards)), "min x with recall. max y with recall. R[x,y; pay](C)")


@pytest.mark.parametrize("blocks", ["max x with recall. min y with recall", "min x with recall. max y with recall"])
def test_a_reply_that_leaves_the_degree_undefined_is_found(load, blocks):
    """`r` for ever never wins, and Eve cannot tell a win from a loss, so every reply that wins scores the same."""
    rows = {"s": {"a l": "won", "b l": {"won": "1/2", "lost": "1/2"}, "a r": "lost", "b r": "s"}}
    game = load(game_of(rows) | {"observes": {"eve": {"states": "none", "actions": "none"}}})
    best = opsl.optimize(game, f"{blocks}. D[x,y; eve](F won)", timeout=60)
    assert best.feasible is False and "strategy iteration" in best.method


@pytest.mark.parametrize("share", [Fraction(1, 2), Fraction(1, 4), Fraction(2, 3), Fraction(3, 4)])
def test_an_action_that_only_keeps_the_degree_defined_is_played(load, share):
    """Ann must mix, or some reply never wins. Then `r` leaves only noticed wins, and `l` leads to matching pennies."""
    pennies = {"a l": {"won": str(share), "hidden": str(1 - share)}, "b r": "won", "_ _": "hidden"}
    data = game_of({"s": {"a r": "won", "b l": "t", "_ _": "lost"}, "t": pennies})
    views = {"quiet": ["s", "t", "hidden", "lost"], "loud": ["won"]}
    data |= {"states": data["states"] | {"hidden": ["won"]}, "observes": {"eve": {"states": views, "actions": "none"}}}
    best = opsl.optimize(load(data), "max x with recall. min y with recall. D[x,y; eve](F won)", gap=GAP, timeout=60)
    assert best.lower <= share / (1 + share) <= best.upper <= best.lower + GAP
    assert best.method.endswith("found by strategy iteration")


PRIZES = {"s": {"a l": "silver", "_ r": "won", "b l": "lost"}}
PRIZE = "2 * P[x,y](F won) + P[x,y](F silver)"


@pytest.fixture
def prizes(load):
    data = game_of(PRIZES)
    return load(data | {"states": data["states"] | {"silver": ["silver"]}})


@pytest.mark.parametrize("outer", ["", "with memory 2", "with recall"])
def test_a_sum_of_terms_against_a_reply_with_recall(prizes, outer):
    """The payoffs are 1 and 2 for `a`, and 0 and 2 for `b`, so `a` against `l` is a saddle point."""
    best = opsl.optimize(prizes, f"max x {outer}. min y with recall. {PRIZE}", timeout=60)
    assert best.reason is None and best.lower <= 1 <= best.upper
    assert opsl.value(prizes, PRIZE, strategies=best.strategies | {"y": "l"}) >= best.lower


def test_a_strategy_that_some_reply_leaves_without_a_value_secures_nothing(prizes):
    """Against `r` there is no silver to divide by, whatever Ann does."""
    goal = "max x with recall. min y with recall. P[x,y](F won) / P[x,y](F silver)"
    assert opsl.optimize(prizes, goal, start={"x": "a"}, timeout=60).feasible is False


def test_no_bound_on_a_reward_is_negative_unless_a_reward_is(load):
    """The square is not linear, so only its range can show that nothing beats the 0 of `a`."""
    game = load(game_of({"s": {"_ _": "won"}}, {"s": {"b _": 1}}))
    goal = "min x with recall. R[x,y; pay](C)^2 + R[x,y; pay](F won)"
    best = opsl.optimize(game, goal, strategies={"y": "l"}, timeout=60)
    assert best.lower == 0 and best.reason is None
    game = load(game_of({"s": {"_ _": "won"}}, {"s": {"b _": -1}}))
    assert opsl.optimize(game, "min x, y. R[x,y; pay](C)", timeout=60).lower == -1
