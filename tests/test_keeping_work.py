"""Nothing that a user wrote, or waited for, is lost."""

import copy
import json
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import psutil
import pytest
from hard import hard_game
from support import INTERCEPT, OPSL, refused, wait_for

import opsl_param as opsl
from opsl_param.api.questions import regions
from opsl_param.checking.properties import evaluation
from opsl_param.support.errors import Interrupted, OutOfMemory
from opsl_param.support.workers.crew import Budget, run
from opsl_param.support.workers.memory import MemoryLimit

COIN = "dtmc const double p; module m s : [0..2]; [] s=0 -> p : (s'=1) + 1-p : (s'=2); endmodule"
WALK = "dtmc const int N; module m s : [0..N]; [] s<N -> 0.5 : (s'=s+1) + 0.5 : (s'=max(s-1, 0)); endmodule"
SWEEP = ["P(F {s=1})", "--const", "p=0:0.5:1"]


@pytest.mark.parametrize(
    ("words", "role"),
    [
        (["export", "coin.json", "--format", "yaml", "--out", "coin.prism"], "wraps"),
        (["export", "coin.json", "--format", "yaml", "--out", "link.png"], "wraps"),
        (["export", "coin.json", "--format", "yaml", "--strategies", "s.yaml", "--out", "s.yaml"], "strategies"),
        (["check", "coin.json", "exists const p. p > 0", "--save", "coin.prism"], "wraps"),
        (["properties", "coin.json", "p.svg", "--const", "p=1", "--out", "p.svg"], "properties"),
        (["properties", "coin.json", "p.svg", "--const", "p=1", "--out", "link.png"], "wraps"),
        (["plot", "coin.json", *SWEEP, "--out", "link.png"], "wraps"),
        (["sweep", "coin.json", *SWEEP, "--out", "coin"], "the model"),
        (["sweep", "coin.json", *SWEEP, "--out", "coin.prism"], "wraps"),
        (["sweep", "coin.prism", *SWEEP, "--out", "coin"], "no record of a sweep"),
    ],
)
def test_no_input_is_overwritten(command, write, tmp_path, monkeypatch, words, role):
    files = {"coin.prism": COIN, "coin.json": '{"prism": "coin.prism"}', "s.yaml": "x: uniform", "p.svg": "1"}
    for name, text in files.items():
        write(text, name)
    (tmp_path / "link.png").symlink_to("coin.prism")
    monkeypatch.chdir(tmp_path)
    status, _, errors = command(*words)
    assert status == 2 and role in errors
    assert {name: (tmp_path / name).read_text() for name in files} == files


def test_a_sweep_of_a_loaded_game_spares_its_file(write):
    game = opsl.load(path := write({"prism": write(COIN, "coin.prism").name}, "coin.json"))
    with refused("it is the model"):
        opsl.sweep(game, "P(F {s=1})", {"p": [1]}, out=path.with_suffix(""))


@pytest.mark.parametrize("name", ["both.yaml", "both.json"])
def test_saving_onto_the_given_strategies_keeps_them(command, write, name):
    path = write({"y": {"_": {"copy": "1/3", "wait": "2/3"}}, "spare": "uniform"}, name)
    assert command("optimize", INTERCEPT, "max x. P[x,y](F stolen)", "--strategies", path, "--save", path)[0] == 0
    assert command("value", INTERCEPT, "P[x,y](F stolen)", "--strategies", path)[1].startswith("1/15")
    assert "spare" in path.read_text()
    assert command("optimize", INTERCEPT, "max x, y. P[x,y](F stolen)", "--start", path, "--save", path)[0] == 0


def test_json_with_long_names_and_odd_layout_loads(write, tmp_path):
    game = opsl.build(initial="s" * 2000, agents={"me": "ab"}, step=lambda _, a: a, labels={"won": "b".__eq__})
    opsl.optimize(game, "max x. P[x](X won)").strategies.save(tmp_path / "x.json")
    assert opsl.value(game, "P[x](X won)", strategies=tmp_path / "x.json") == 1
    assert (
        opsl.value(game, "P[x](X won)", strategies=write('{"x"\n:\t{"_"\n:"\\u0062"}, "a\\/b": "\x7f"}', "y.json")) == 1
    )
    with refused("z.json, line 3", "'c'"):
        opsl.value(game, "P[x](X won)", strategies=write('{"y": [1, {"a": "[,"}],\n"x": {\n"_": "c"}}', "z.json"))


SETS = """
import sys, opsl_param as opsl
game = opsl.build(
    initial=(frozenset("abcde"), 0), agents={"me": ["left", "right"]},
    step=lambda state, action: (frozenset([frozenset("xy"), action, None]), 1) if state[1] == 0 else state,
    labels={"won": lambda state: "right" in state[0]},
)
print(game.states, opsl.value(game, "P[x](F won)", strategies=sys.argv[1]))
"""


def test_sets_have_the_same_names_in_every_run_and_load_in_any_order(write):
    stored = write({"x": {"(frozenset({'d', 'b', 'a', 'e', 'c'}), 0)": "right", "_": "uniform"}}, "x.json")
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", SETS, stored], env=os.environ | {"PYTHONHASHSEED": seed}, text=True
        )
        for seed in "123"
    }
    assert len(printed) == 1 and printed.pop().endswith("] 1\n")


@pytest.mark.parametrize("clone", [copy.copy, copy.deepcopy, lambda thing: pickle.loads(pickle.dumps(thing))])
@pytest.mark.parametrize("name", [str, lambda state: f"at {state}"])
def test_a_copied_controller_speaks_in_the_users_values(clone, name):
    game = opsl.build(initial=5, agents={"me": [0, (1, 2)]}, step=lambda state, _: state, name=name)
    assert clone(opsl.controller(game, {"x": "0"})).act(5) == 0
    assert opsl.controller(clone(clone(game)), {"x": "1-2"}).act(5) == (1, 2)


@pytest.mark.parametrize(("number", "status"), [(signal.SIGTERM, 143), (signal.SIGINT, 130)])
def test_a_signal_keeps_the_bounds(write, number, status):
    line = [*OPSL, "optimize", write(hard_game()), "max x. min y. P[x,y](F won)", "--gap", "1e-40", "--json"]
    with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as process:
        wait_for(lambda: len(psutil.Process(process.pid).children(recursive=True)) > 1)  # the race comes after a bound
        process.send_signal(number)
        answer = json.loads(process.communicate(timeout=60)[0])
    assert process.returncode == status and 0 < Fraction(answer["lower"]) < Fraction(answer["upper"]) < 1


def test_ctrl_c_keeps_a_sweep_that_has_no_file(write):
    line = [*OPSL, "sweep", write(WALK, "w.prism"), "P(F {s=N})", "--const", "N=2:4000000:4000002", "--jobs", "1"]
    with subprocess.Popen([*line, "--json"], stdout=subprocess.PIPE, text=True) as process:
        wait_for(lambda: any(c.cpu_times().user > 3 for c in psutil.Process(process.pid).children()))
        process.send_signal(signal.SIGINT)
        rows = json.loads(process.communicate(timeout=60)[0])["rows"]
    assert process.returncode == 130 and [row["result"] for row in rows] == ["1", "unknown: it was interrupted"]


def test_ctrl_c_keeps_boxes_that_are_being_written(load, monkeypatch):
    shape = regions._of_boxes

    def interrupted_once(*arguments):
        monkeypatch.setattr(regions, "_of_boxes", shape)
        raise KeyboardInterrupt

    monkeypatch.setattr(regions, "_of_boxes", interrupted_once)
    with pytest.raises(Interrupted) as caught:
        opsl.region(load(COIN, "m.prism"), "P(F {s=1}) > 1/3", gap="0.001")
    assert caught.value.known.undecided <= Fraction(1, 1000)


def test_a_property_that_runs_out_of_time_keeps_its_bounds(write, monkeypatch, forked):
    def never_done(query, states, report):
        report(0, Fraction(1, 4), Fraction(1, 3))
        signal.pause()

    monkeypatch.setattr(evaluation, "optima", never_done)
    [result] = opsl.properties(
        write(WALK, "m.prism"), write("1 - P=? [ X s=1 ]", "p.props"), constants={"N": 2}, timeout=2
    )
    assert (result.lower, result.upper) == (Fraction(2, 3), Fraction(3, 4)) and "time limit" in result.reason


@pytest.mark.parametrize("in_thread", [False, True])
@pytest.mark.parametrize("limit", [{"timeout": 1}, {"memory": "50M"}])
def test_properties_answer_when_reading_the_model_passes_a_limit(write, in_thread, limit):
    files = write(WALK, "m.prism"), write('"one": P=? [ F s=1 ];\ntrue', "p.props")

    def ask():
        return opsl.properties(*files, constants={"N": 9_000_000}, **limit)

    with ThreadPoolExecutor(1) as pool:
        results = pool.submit(ask).result() if in_thread else ask()
    assert [result.name for result in results] == ["one", None] and all("limit" in r.reason for r in results)


def test_the_callers_own_memory_does_not_count(write, forked):
    ballast = np.ones(50_000_000)
    files = write(WALK, "m.prism"), write("P=? [ F s=N ]", "p.props")
    [result] = opsl.properties(*files, constants={"N": 30_000}, memory="300M")
    assert result.lower is not None and result.upper >= 1 and ballast.nbytes > 300 * 2**20


def _holds_memory_and_forks():
    ballast = np.ones(800 * 2**20 // 8)
    run(lambda: wait_for(lambda: not ballast.any(), 30))


def test_memory_that_a_helper_shares_with_its_own_helper_counts(forked):
    with pytest.raises(OutOfMemory):
        run(lambda: run(_holds_memory_and_forks), Budget(memory=MemoryLimit(150 * 2**20)))
