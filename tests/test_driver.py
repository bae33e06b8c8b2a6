"""What every query gets from the driver, whichever methods take it."""

import json
import signal
import subprocess
import time
from fractions import Fraction
from itertools import count
from math import inf

import psutil
import pytest
from generators import random_game, to_game
from support import OPSL, ROOT, run, seeded, wait_for
from test_corrupted_proofs import PENNIES
from test_side_conditions import GUARD
from test_unknown import DRIVER

import opsl_param as opsl
from opsl_param.checking import driver, plan
from opsl_param.checking.closest import Closest
from opsl_param.checking.method import Method
from opsl_param.support.workers.race import Lane

GRID = ROOT / "case_studies/sensor_grid/model.yaml"
LEAST_LEAKAGE = "min x with recall. V[x; eve](F vault) if P[x](F vault) >= 0.5"
HOME = "max x. P[x](F home)"  # p(1 - p), so 1/4

# Selling earns 2 and buying back costs PRICE. The trader may stop at any time.
TRADE = """mdp const int PRICE; module m s : [0..2];
[sell] s=0 -> (s'=1); [buy] s=1 -> (s'=0); [stop] s<2 -> (s'=2); endmodule
label "done" = s=2; rewards "cash" [sell] true : 2; [buy] true : -PRICE; endrewards"""

# So many rounds of a matrix game whose value is 1/(1 + 1/1009 + 1/1013), and whose best mixes are no short fractions.
ROUNDS = """csg player p1 a endplayer player p2 b endplayer
module a [u] true -> true; [m] true -> true; [d] true -> true; endmodule
module b [l] true -> true; [c] true -> true; [r] true -> true; endmodule
module clock t : [0..25]; [] t<25 -> (t'=t+1); [] t=25 -> true; endmodule
rewards "gain" [u,l] true : 1; [m,c] true : 1009; [d,r] true : 1013; endrewards"""


def first_in_plan(monkeypatch, run, lane=None):
    monkeypatch.setattr(plan, "PLAN", [Method("the test's", run, [], lane), *plan.PLAN])


@pytest.mark.long
def test_a_goal_has_a_strategy_once_its_constraint_has_one():
    game = opsl.load(GRID)
    best = opsl.optimize(game, LEAST_LEAKAGE, timeout=6)
    assert best.feasible is True and Fraction(1, 2) <= best.lower <= best.upper <= 1
    assert opsl.check(game, "P[x](F vault) >= 0.5", strategies=best.strategies).verdict is True


@pytest.mark.parametrize(("price", "least"), [(1, 0), (2, 0), (3, -inf)])
def test_a_cycle_that_sums_to_0_or_less_makes_way(load, price, least):
    best = opsl.optimize(load(TRADE, "m.prism", PRICE=price), "min x with recall. R[x; cash](F done)", timeout=60)
    assert best.reason is None and best.lower <= least <= best.upper


def test_strategy_iteration_is_asked_for_finer_strategies(load):
    best = opsl.optimize(load(ROUNDS, "m.prism"), "max x. min y. R[x,y; gain](F {t=25})", timeout=60)
    assert best.reason is None and best.lower <= 25 / (1 + Fraction(1, 1009) + Fraction(1, 1013)) <= best.upper
    assert "strategy iteration" in best.method


@seeded(12)
def test_a_max_min_degree_closes_in_a_hidden_game_that_ends(rng, tmp_path):
    data = random_game(rng, states=6, views=2, acyclic=True)
    for view in data["observes"].values():
        view["actions"] = "own"
    data["observes"]["eve"] = {"states": {"odd": ["s1", "s3", "s5"]}, "actions": {"loud": ["u l"]}}
    goal = f"{rng.choice(['max', 'min'])} x with recall. OTHER y with recall. D[x,y; eve](F<=4 (a & X b))"
    best = opsl.optimize(to_game(data, tmp_path), goal.replace("OTHER", "min" if "max" in goal else "max"), timeout=60)
    assert best.reason is None


@pytest.mark.usefixtures("forked")
class TestAMethodThatFails:
    def test_by_stalling_makes_way(self, load, monkeypatch):
        monkeypatch.setattr(driver._Turn.__new__, "__defaults__", (0.05,))
        first_in_plan(monkeypatch, lambda _: (None for _ in count()))
        assert opsl.optimize(load(DRIVER), HOME, timeout=60).lower == Fraction(1, 4)

    @pytest.mark.parametrize("lane", [None, lambda _: Lane(head_start=60)])
    @pytest.mark.long
    def test_by_outgrowing_the_memory_limit_does_not_end_the_others(self, load, monkeypatch, lane):
        def hog(_):
            hoard = b"x" * 2**30
            time.sleep(60)
            yield hoard

        first_in_plan(monkeypatch, hog, lane)
        game, limit = load(DRIVER), psutil.Process().memory_info().rss + 2**29
        best = opsl.optimize(game, HOME, memory=limit, timeout=50)
        assert best.reason is None and best.lower == Fraction(1, 4)
        results = opsl.check_all(game, dict.fromkeys("ab", "exists x. P[x](F home) > 0"), memory=limit, timeout=50)
        assert [result.verdict for result in results.values()] == [True, True]

    def test_by_a_failed_allocation_does_not_end_the_others(self, load, monkeypatch):
        first_in_plan(monkeypatch, lambda _: bytes(2**60))
        assert opsl.optimize(load(DRIVER), HOME, timeout=60).lower == Fraction(1, 4)

    def test_leaves_no_advice_about_the_gap_without_a_strategy(self, load, monkeypatch):
        monkeypatch.setattr(plan, "PLAN", [])
        best = opsl.optimize(load(DRIVER), HOME)
        assert best.feasible is None and best.upper == 1 and "wider gap" not in best.reason


def interrupted(*words):
    """The JSON answer of a command that gets Ctrl-C once its worker has had a few seconds of a core."""
    with subprocess.Popen([*OPSL, *map(str, words), "--json"], stdout=subprocess.PIPE, text=True) as command:
        try:
            worker = wait_for(psutil.Process(command.pid).children)[0]
            wait_for(lambda: sum(worker.cpu_times()[:2]) > 3)
            command.send_signal(signal.SIGINT)
            printed = command.communicate(timeout=60)[0]
        finally:
            command.kill()
    assert command.returncode == 130
    return json.loads(printed)


def test_ctrl_c_prints_the_bounds_and_saves_the_strategy(tmp_path):
    answer = interrupted("optimize", GRID, LEAST_LEAKAGE, "--save", tmp_path / "best.yaml")
    assert Fraction(1, 2) <= Fraction(answer["lower"]) <= Fraction(answer["upper"]) <= 1
    assert opsl.check(opsl.load(GRID), "P[x](F vault) >= 0.5", strategies=tmp_path / "best.yaml").verdict is True


@pytest.mark.long
def test_a_value_keeps_its_bounds_at_a_limit_and_on_ctrl_c(write):
    words = ["value", GRID, "V[x; eve](F vault)", "--strategies", write("x: uniform", "x.yaml"), "--gap", "1e-30"]
    timed_out = run(*words, "--timeout", "3", "--json")
    assert timed_out.returncode == 3 and "time limit" in json.loads(timed_out.stdout)["reason"]
    for answer in (json.loads(timed_out.stdout), interrupted(*words)):
        assert answer["value"] is None and Fraction(1, 2) <= Fraction(answer["lower"]) < Fraction(answer["upper"]) <= 1


def test_a_term_is_shown_with_the_bound_that_the_answer_has_proved(load):
    """A guard who saw the state would catch the thief, but one without memory does so one time in four at most."""
    verdict = opsl.check(
        load(GUARD), "exists x. P[x,y](F loot) = 1 & forall z. P[x,z](F caught) <= 0.3", strategies={"y": "uniform"}
    )
    assert verdict.strategies.terms["P[x,z](F caught), for any z"].upper == Fraction(3, 10)
    best = opsl.optimize(load(GUARD), "min x. max z. P[x,z](F caught) - P[x,z](F loot)")
    assert best.reason is None and "between 0 and 1\n" not in str(best) + "\n"


def test_the_method_tells_of_the_proof_and_not_of_the_search(load):
    """Matching pennies has an equilibrium, in which both mix evenly. The proof is that no deviation gains."""
    stable = [
        f"(forall z with recall. P[{ours}](F won) {sign} P[x,y](F won))"
        for ours, sign in [("z,y", "<="), ("x,z", ">=")]
    ]
    result = opsl.check(load(PENNIES), f"exists x, y with recall. {' & '.join(stable)}", timeout=60)
    proof, _, search = result.method.partition("; found by ")
    assert result.verdict is True and search
    assert proof.startswith("a witness") and "inductive bound" in proof and "z3" not in proof


def test_endless_progress_does_not_keep_a_race_from_reporting(load, monkeypatch, forked):
    def late(task):
        time.sleep(0.6)
        yield from task.evaluated(task.query, task.query.named({}))

    def creeping(task):
        return (Closest(task.query.named({}), -1 / number) for number in count(1))

    methods = [Method("late", late, [], lambda _: Lane(), patience=0), Method("creeping", creeping, [], patience=0.2)]
    monkeypatch.setattr(plan, "PLAN", methods)
    assert opsl.check(load(DRIVER), "exists x. P[x](F home) > 1/5", timeout=10).verdict is True
