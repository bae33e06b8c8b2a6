"""Long-run averages, `C until`, reward bounds, and step bounds that are too long to unfold."""

from fractions import Fraction
from math import comb, inf

import pytest

import opsl_param as opsl
from opsl_param.proofs import horizons

# `safe` stays in a, which earns 1. `risk` leads with 1/2 to a cycle that earns 0 and 6, and else to a loss of 1 a step.
FORK = """
agents: {me: [safe, risk]}
states: {a: [home], b: [far], c: [far], pit: []}
initial: a
transitions:
  a: {safe: a, risk: {b: 1/2, pit: 1/2}}
  b: {_: c}
  c: {_: b}
rewards:
  gain: {states: {a: 1, c: 7, pit: -1}}
  cost: {states: {a: 2, b: 1}}
"""
# Two states, left with p and q: the share of the second is p / (p + q).
FLIP = """dtmc
const double p; const double q;
module m s : [0..1] init 0; [] s=0 -> p:(s'=1) + 1-p:true; [] s=1 -> q:(s'=0) + 1-q:true; endmodule
label "up" = s=1;
rewards "r" s=0 : 1; s=1 : 3; endrewards
"""
PENNIES = """
agents: {ann: [h, t], bob: [h, t]}
states: {s: [], same: [same]}
initial: s
transitions:
  s: {h h: same, t t: same, _ _: s}
  same: {_ _: s}
rewards: {time: {states: {s: 1}}}
"""


def walk(size, **options):
    """Each step moves up with 1/2, or with `run` 3/4. The top is never reached in the steps that are asked about."""
    return opsl.build(
        initial=0,
        agents={"me": ["walk", "run"]},
        step=lambda n, a: n if n == size else {n + 1: (p := "1/2" if a == "walk" else "3/4"), n: f"1 - {p}"},
        labels={"high": lambda n: n >= 12},
        rewards={"r": {"transitions": lambda n, a: 1 if a == "walk" else -2}},
        **options,
    )


def test_a_chain_has_its_stationary_share_and_reward(load):
    game = load(FLIP, "m.prism", p="1/3", q="1/2")
    assert opsl.value(game, "S(up)") == Fraction(2, 5)
    assert opsl.value(game, "R[r](S)") == Fraction(9, 5)
    assert opsl.check(game, "S(P(X up) > 0.4) = 2/5").verdict is True


@pytest.mark.parametrize("engine", ["storm", "flint"])
def test_the_share_is_a_function_of_open_constants(load, engine):
    game = load(FLIP, "m.prism")
    assert opsl.check(game, "forall const p, q. S(up) = p / (p + q)", engine=engine).verdict is True


@pytest.mark.parametrize(("risk", "value"), [("0", 1), ("1/100", Fraction(5, 4)), ("1", Fraction(5, 4))])
@pytest.mark.parametrize("engine", ["auto", "storm", "flint"])
def test_the_average_jumps_at_the_edge_of_the_simplex(load, risk, value, engine):
    strategies = {"x": {"a": {"risk": risk, "safe": f"1 - {risk}"}, "_": "uniform"}}
    assert opsl.value(load(FORK), "R[x; gain](S)", strategies=strategies, engine=engine) == value
    assert opsl.check(load(FORK), "forall x. R[x; gain](S) = 1 | R[x; gain](S) = 5/4", engine=engine).verdict is True


@pytest.mark.parametrize(
    ("goal", "value"),
    [
        ("max x with recall. R[x; gain](S)", "5/4"),
        ("min x. R[x; gain](S)", "1"),
        ("max x with memory 2. S[x](far)", "1/2"),
        ("min x with recall. 1 - 2 * S[x](home)", "-1"),
    ],
)
def test_one_agent_gets_the_best_average(load, goal, value):
    best = opsl.optimize(load(FORK), goal)
    assert best.lower == best.upper == Fraction(value) and "multichain" in best.method


def test_teams_shared_variables_and_replies_get_no_false_average(load):
    game = load(PENNIES)  # they match with m, and the share is m / (1 + m)
    assert opsl.optimize(game, "max x, y with recall. S[x,y](same)").lower == Fraction(1, 2)
    assert opsl.check(game, "exists x. S[x,x](same) < 1/3").verdict is False
    assert opsl.check(game, "exists x. forall y. S[x,y](same) >= 1/3").verdict is True
    assert opsl.check(game, "exists x. forall y. S[x,y](same) > 1/3").verdict is False
    unknown = opsl.check(game, "exists x with recall. forall y with recall. S[x,y](same) > 0.4")
    assert unknown.verdict is None and "one agent" in unknown.reason


def test_a_label_called_s_keeps_its_meaning(load):
    game = load(FLIP.replace('"up"', '"S"'), "m.prism", p="1/3", q="1/2")
    with pytest.warns(opsl.OpslWarning, match="the model's label"):
        assert opsl.value(game, "R[r](S)") == inf  # it is not S at first, so that formula never holds
    assert opsl.value(game, "S(S)") == Fraction(2, 5)


def test_c_until_counts_all_steps_of_a_path_that_misses(load):
    game, risk = load(FORK), {"x": {"_": "risk"}}
    assert opsl.value(game, "R[x; cost](C until far)", strategies=risk) == 2
    assert opsl.value(game, "R[x; cost](F far)", strategies=risk) == inf
    assert opsl.value(game, "R[x; gain](C until far)", strategies=risk) == -inf
    assert opsl.optimize(game, "min x with recall. R[x; cost](C until far)").upper == 2
    assert opsl.optimize(game, "max x. R[x; cost](C until far)").lower == inf
    best = opsl.optimize(load(PENNIES), "max x. min y. R[x,y; time](C until same)")
    assert best.lower <= 2 <= best.upper


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("P(F[r<=3] up)", 1 - Fraction(2, 3) ** 3),
        ("P(F[r<3] up)", 1 - Fraction(2, 3) ** 2),
        ("P(G[1<=2] !up)", Fraction(2, 3) ** 2),
        ("P(!up U[r<=0] up)", 0),
        ("P((F[r<=2] up) & !(F[r<=1] up))", Fraction(2, 9)),
    ],
)
def test_a_reward_bound_counts_what_was_gathered_before(load, term, value):
    assert opsl.value(load(FLIP, "m.prism", p="1/3", q="1/2"), term) == value
    assert str(opsl.parse(str(opsl.parse(term)))) == str(opsl.parse(term))


@pytest.mark.parametrize(
    ("term", "words"),
    [
        ("P[x](F[gain<=3] far)", "whole rewards that are not negative"),
        ("P[x](G F[cost<=3] far)", "counts from the first step"),
        ("P[x](F[cost!=3] far)", "one of"),
        ("P[x](F[costs<=3] far)", "unknown reward structure"),
        ("R[x; cost](F home until far)", "follows a plain `C`"),
        ("S[x](F far)", "makes a path formula"),
    ],
)
def test_faulty_terms(load, term, words):
    with pytest.raises(opsl.InputError, match=words):
        opsl.value(load(FORK), term, strategies={"x": "uniform"})


def test_boxes_take_the_function_of_a_long_run_share(load, write):
    write(FLIP, "m.prism")
    game = load("prism: m.prism\nparameters: {p: [0.1, 0.9], q: [0.1, 0.9]}")
    found = opsl.region(game, "S(up) > 1/2", gap="0.1")  # which is where p > q
    assert found.undecided <= Fraction(1, 10)
    assert all(box["p"][0] > box["q"][1] for box in found.inside)
    assert all(box["p"][1] <= box["q"][0] for box in found.outside)
    best = opsl.optimize(game, "max const p, q. S(up)", gap="0.01")
    assert best.lower <= Fraction(9, 10) <= best.upper <= best.lower + Fraction(1, 100)


@pytest.fixture
def short_of_room(monkeypatch):
    monkeypatch.setattr(horizons, "MOST_UNFOLDED", 100)
    monkeypatch.setattr(horizons, "_LEAST_STATES", 10)


def at_least(successes, steps, p):
    return sum(comb(steps, k) * p**k * (1 - p) ** (steps - k) for k in range(successes, steps + 1))


@pytest.mark.usefixtures("short_of_room")
@pytest.mark.parametrize(
    ("goal", "value"),
    [
        ("max x with recall. P[x](F<=15 high)", at_least(12, 15, Fraction(3, 4))),
        ("min x with recall. P[x](true U<16 high)", at_least(12, 15, Fraction(1, 2))),
        ("min x with recall. R[x; r](C<=15)", -30),
    ],
)
def test_backward_induction_gives_both_bounds(goal, value):
    best = opsl.optimize(walk(40), goal, gap="1e-9")
    assert best.lower <= value <= best.upper and "backward induction" in best.method and not best.strategies


@pytest.mark.usefixtures("short_of_room")
def test_backward_induction_keeps_a_probability_between_0_and_1():
    for path, value in (("F<=11 high", 0), ("G<=11 !high", 1)):  # it takes 12 steps to get there
        given = opsl.value(walk(40), f"P[x]({path})", strategies={"x": "uniform"}, gap="1e-9")
        assert 0 <= given.lower <= value <= given.upper <= 1


@pytest.mark.usefixtures("short_of_room")
def test_backward_induction_is_no_witness_without_recall_or_sight():
    blind = walk(40, observes={"me": {"states": lambda n: None, "actions": "own"}})
    for game, memory in ((walk(40), ""), (blind, " with recall")):
        best = opsl.optimize(game, f"max x{memory}. P[x](F<=15 high)", timeout=100)
        assert best.strategies and best.lower <= at_least(12, 15, Fraction(3, 4)) <= best.upper
    constrained = opsl.optimize(walk(40), "max x with recall. R[x; r](C<=2) if P[x](F<=15 high) >= 0.01", timeout=100)
    assert constrained.strategies and constrained.lower <= 2 <= constrained.upper  # walking all the way gives 0.018
    given = opsl.value(walk(40), "P[x](F<=15 high)", strategies={"x": "uniform"}, gap="1e-9")
    assert given.lower <= at_least(12, 15, Fraction(5, 8)) <= given.upper
