"""The dedicated methods for chains, MDPs and games, and the check behind their bounds."""

import json
import signal
from fractions import Fraction

import numpy as np
import pytest
from proposals import query_for
from support import model, run

import opsl_param as opsl
from opsl_param.checking.semantics import paths
from opsl_param.checking.shape import Shape
from opsl_param.numeric.games.matrix_games import solve_matrix_games


def ladder(rungs):
    """`up` climbs with 9/10 and else falls off. `rest` climbs with 1/2, starts again with 1/4, and else falls off."""

    def step(rung, action):
        if rung in (rungs, "off"):
            return rung
        return {rung + 1: "9/10", "off": "1/10"} if action == "up" else [(rung + 1, "1/2"), (0, "1/4"), ("off", "1/4")]

    return opsl.build(initial=0, agents={"a": ["up", "rest"]}, step=step, labels={"win": lambda rung: rung == rungs})


def ruin(goal, actions=("bet",)):
    """A fair walk from 1, which reaches `goal` before 0 with probability 1/goal. `wait` stays."""

    def step(money, action):
        return money if money in (0, goal) or action == "wait" else {money - 1: "1/2", money + 1: "1/2"}

    return opsl.build(initial=1, agents={"a": actions}, step=step, labels={"rich": lambda money: money == goal})


def test_matrix_games_of_known_value():
    pennies, uneven, saddle = [[1, -1], [-1, 1]], [[3, 0], [1, 2]], [[2, 3], [0, 1]]
    found = solve_matrix_games(np.array([pennies, uneven, saddle], dtype=float))
    assert np.allclose(found.values, [0, 1.5, 2])
    assert np.allclose(found.rows, [[0.5, 0.5], [0.25, 0.75], [1, 0]])
    assert np.allclose(found.columns, [[0.5, 0.5], [0.5, 0.5], [1, 0]])


@pytest.mark.parametrize("small", ["/1e90/1e90/1e90", "*1e200*1e200*1e90"])
def test_no_plane_underflows_or_overflows(small):
    """Always climbing wins with 0.9^12 = 0.28, which is more than a tenth of the rest, and less than the rest."""
    claim = f"exists x. P[x](F win){small}/1e90 > P[x](G !win){small}/%s"
    assert opsl.check(ladder(12), claim % "1e91", timeout=60).verdict is True
    assert opsl.check(ladder(12), claim % "1e90", timeout=60).verdict is False


def test_goals_of_any_magnitude():
    best = opsl.optimize(ladder(3), "max x. 1e400 * P[x](F win) - 1e401", gap="1e390")
    assert best.lower == best.upper == 729 * 10**397 - 10**401
    assert opsl.check(ladder(3), "exists x. 1e400 * P[x](F win)^2 >= 5e399", timeout=60).verdict is True


def estimates(game, goal, points):
    return Shape(query_for(game, goal)).boxes.landscape.scores(np.array(points, dtype=float)).values.tolist()


def test_a_winning_end_component_that_is_left_is_not_estimated_as_won(load):
    game = load(
        {
            "agents": {"a": ["stay", "leave"]},
            "states": {"s": ["safe"], "out": []},
            "initial": "s",
            "transitions": {"s": {"stay": "s", "leave": "out"}},
        }
    )
    assert estimates(game, "max x. P[x](G safe)", [[0.5, 0.5], [1, 0]]) == pytest.approx([0, 1])


def test_an_mdp_with_end_components_has_an_exact_short_value_and_a_witness_that_moves():
    game = ruin(400, ("wait", "bet"))
    best = opsl.optimize(game, "max x. P[x](F rich)")
    assert best.lower == best.upper == Fraction(1, 400)
    assert opsl.value(game, "P[x](F rich)", strategies=best.strategies) == Fraction(1, 400)
    assert opsl.check(game, "exists x. P[x](F rich) >= 1/400") and not opsl.check(
        game, "exists x. P[x](F rich) > 1/400"
    )


def test_the_graph_alone_settles_thresholds_of_0_and_1():
    game = ladder(3000)  # 0.9^3000 is about 1e-137, and far below any rounding error
    assert opsl.check(game, "forall x. P[x](F win) > 0")
    assert not opsl.check(game, "exists x. P[x](G !win) = 1")


def test_one_solve_serves_all_states():
    rich = opsl.states(ruin(3000, ("wait", "bet")), "exists x. P[x](F rich) > 0.9501", timeout=60)
    assert sorted(map(int, rich)) == list(range(2851, 3001))
    nested = "P[x](F (exists y. P[y](F rich) > 0.9501))"
    assert opsl.value(ruin(3000, ("wait", "bet")), nested, strategies={"x": "bet"}, timeout=60) == Fraction(1, 2851)


def test_a_value_that_no_strategy_attains_is_reached_to_any_gap():
    """Hide or run (Everett, 1957): running with a small probability wins almost surely, and none wins surely."""
    ends = {("run", "wait"): "home", ("run", "throw"): "wet", ("hide", "throw"): "home", ("hide", "wait"): "hidden"}
    game = opsl.build(
        initial="hidden",
        agents={"runner": ["hide", "run"], "thrower": ["wait", "throw"]},
        step=lambda state, *joint: ends[joint] if state == "hidden" else state,
        labels={"home": lambda state: state == "home"},
    )
    best = opsl.optimize(game, "max x. min y. P[x,y](F home)", gap="1e-5", timeout=60)
    assert 1 - Fraction(1, 10**5) <= best.lower < best.upper == 1
    assert "strategy iteration" in best.method


def test_two_runs_print_the_same():
    first, second = (str(opsl.optimize(model("bout.yaml"), "max x, y. P[x,y](F won)")) for _ in range(2))
    assert first == second
    first, second = (str(opsl.optimize(ladder(500), "min x. P[x](F win)", gap="1e-9")) for _ in range(2))
    assert first == second


def test_a_value_with_a_gap(write):
    bounds = opsl.value(ruin(701), "2 * P[x](F rich) + 1", strategies={"x": "bet"}, gap="1e-7")
    assert bounds.lower < Fraction(703, 701) < bounds.upper <= bounds.lower + Fraction(1, 10**7)
    assert bounds.value is None and str(bounds).startswith("between 1.00285")
    tight = opsl.value(ruin(701), "P[x](F rich)", strategies={"x": "bet"}, gap="1e-40")
    assert tight.lower == tight.upper == tight.value == Fraction(1, 701)
    path = write("dtmc module m s : [0..2]; [] s=0 -> 1/3 : (s'=1) + 2/3 : (s'=2); endmodule", "m.pm")
    answer = json.loads(run("value", path, "P(F {s=1})", "--gap", "0.1", "--json").stdout)
    assert answer.items() >= {"value": "1/3", "lower": "1/3", "upper": "1/3"}.items()
    answer = json.loads(run("value", path, "1 / P(G {s=0})", "--gap", "0.1", "--json").stdout)
    assert answer.items() >= {"value": None, "lower": None, "upper": None}.items()


def test_giving_up_on_an_exact_value_suggests_the_gap(monkeypatch, forked):
    monkeypatch.setattr(paths, "exact_values", lambda _: signal.pause())
    with pytest.raises(opsl.GaveUp, match=r"time limit .* --gap"):
        opsl.value(ruin(20), "P[x](F rich)", strategies={"x": "bet"}, timeout=0.2)


def test_storm_is_the_default_and_flint_takes_cyclic_chains(intercept):
    assert (
        "Storm" in opsl.check(intercept, "exists x, y. P[x,y](F stolen) * P[x,y](F stolen) = 1/50", solver="z3").method
    )
    assert "FLINT" in opsl.check(ladder(4), "exists x. P[x](F win) > 0.6", solver="z3").method


def test_the_search_estimates_a_total_whose_last_cycle_has_several_nodes(load):
    """Starting earns 1, and then `stay` goes round for nothing."""
    game = load(
        "agents: {a: [stay, leave]}\nstates: {s: [], t: [], u: [], end: []}\ninitial: s\n"
        "transitions: {s: {_: t}, t: {stay: u, leave: end}, u: {stay: t, leave: end}}\n"
        "rewards: {r: {states: {s: 1}, transitions: {t: {leave: 2}, u: {leave: 3}}}}"
    )
    assert estimates(game, "max x. R[x; r](C)", [[1, 0, 1, 0]]) == pytest.approx([1])
