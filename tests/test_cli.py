"""The command line: output, JSON and exit statuses."""

import json
import os
import pty
import subprocess
import sys

import pytest
from hard import FORMULA, hard_game
from support import INTERCEPT, MODELS, OPSL, run

import opsl_param as opsl


@pytest.mark.parametrize(
    ("words", "status", "expected"),
    [
        (["check", INTERCEPT, "init"], 0, {"verdict": True, "strategies": {}}),
        (["check", INTERCEPT, "--state", "s1", "init"], 1, {"verdict": False}),
        (
            ["check", MODELS / "ferry.yaml", "forall x. P[x](F landed) != 1/3"],
            1,
            {"strategies": {"x": {"hidden": {"row": "1/3", "rest": "2/3"}}}},
        ),
        (["value", MODELS / "leak.yaml", "P(G whole)"], 0, {"value": "1/4"}),
        (["value", MODELS / "leak.yaml", "D[owner](false)"], 0, {"value": None}),
        (["function", MODELS / "leak.yaml", "P(X X whole)"], 0, {"pieces": [{"where": "True", "expression": "3/4"}]}),
        (["optimize", INTERCEPT, "max x, y. P[x,y](F stolen)", "--gap", "1/10"], 0, {"feasible": True}),
        (["region", MODELS / "shop.yaml", "exists x. P[x](F alarm) > 1/2"], 0, {"where": "beep > 1/2 and beep < 1"}),
        (["states", INTERCEPT, "stolen"], 0, {"states": ["s1", "s2"]}),
        (["explain", MODELS / "leak.yaml", "D[owner](F !whole)"], 0, {"probability": "1/4", "loop": None}),
        (["info", INTERCEPT], 0, {"states": 4, "choices": 16, "transitions": 18}),
        (["info", MODELS / "shop.yaml", "--const", "beep=1"], 0, {"transitions": 6, "open_constants": {}}),
    ],
)
def test_json_and_text_answers(command, words, status, expected):
    code, out, _ = command(*words, "--json")
    assert code == status and json.loads(out).items() >= expected.items()
    code, out, _ = command(*words)
    assert code == status and out.strip()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["chekc", INTERCEPT], "did you mean 'check'"),
        (["check", INTERCEPT], "--formulas"),
        (["check", INTERCEPT, "exists", "x.", "true"], "quotes"),
        (["check", "missing.yaml", "true"], "missing.yaml"),
        (["check", MODELS, "true"], "directory"),
        (["check", INTERCEPT, "true", "--timeout", "-1"], "positive"),
        (["check", INTERCEPT, "true", "--const", "q"], "NAME=VALUE"),
        (["check", MODELS / "shop.yaml", "true", "--const", "beep=0,5"], "decimal comma"),
        (["optimize", INTERCEPT, "P[x,y](F stolen)"], "max x."),
        (["export", INTERCEPT], "--format"),
        (["plot", INTERCEPT, "P[x,y](F stolen)", "--out", "picture.bmp"], ".png"),
        (["new", INTERCEPT], "exists already"),
    ],
)
def test_bad_input_exits_with_2(command, words, cause):
    status, out, err = command(*words, "--json")
    assert status == 2 and cause in err and cause in json.loads(out)["error"]


def test_info_lists_what_a_formula_or_strategy_needs():
    summary = opsl.info(opsl.load(MODELS / "shop.yaml"))
    assert summary.agents["customer"]["parameters"] == 2 and summary.outsiders == {
        "guard": ["hidden", "gone", "beeping"]
    }
    assert summary.labels == {"theft": 2, "alarm": 1, "clean": 2} and summary.open_constants == {"beep": ["0", "1"]}
    assert all(word in str(summary) for word in ("pocket", "aisle", "guard", "alarm", "beep in (0, 1)"))


def test_the_time_limit_covers_reading_the_model(write):
    endless = write("dtmc module m n : int; [] true -> (n'=n+1); endmodule", "endless.prism")
    finished = run("check", endless, "true", "--timeout", "0.5", "--json")
    assert finished.returncode == 3 and json.loads(finished.stdout)["verdict"] is None


def test_version_lists_the_back_ends_and_how_to_get_a_missing_one():
    out = run("--version", env=os.environ | {"PATH": ""}).stdout
    assert (
        out.startswith(f"opsl-param {opsl.__version__}") and "z3-solver" in out and "missing: install Graphviz" in out
    )


def test_a_terminal_shows_the_stage_of_long_work(write):
    ours, theirs = pty.openpty()
    line = [*OPSL, "check", write(hard_game()), FORMULA, "--engine", "storm", "--timeout", "4"]
    assert subprocess.run(line, stdout=subprocess.DEVNULL, stderr=theirs).returncode == 3
    assert b"eliminating states" in os.read(ours, 1 << 16)
    os.close(ours)
    os.close(theirs)


def test_a_worker_loads_the_rarer_parts_of_numpy_only_on_use():
    program = """import sys, numpy
from opsl_param.support.workers.crew import run
def job():
    import scipy.sparse.csgraph
    return "numpy.f2py.crackfortran" in sys.modules, int(numpy.ma.masked_less([1, 2, 3], 2).sum())
print(run(job))"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout == "(False, 5)\n"


def test_a_worker_has_one_thread_for_linear_algebra_and_its_caller_keeps_its_own():
    program = """import numpy
from threadpoolctl import threadpool_info, threadpool_limits
from opsl_param.support.workers.crew import run
def threads():
    return {pool["num_threads"] for pool in threadpool_info()}
threadpool_limits(2)
print(run(threads), threads())"""
    plain = {name: value for name, value in os.environ.items() if name != "OPENBLAS_NUM_THREADS"}
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True, env=plain)
    assert done.stdout == "{1} {2}\n"


def in_shell(script, *words):
    line = ["sh", "-c", script, "sh", *OPSL, *map(str, words)]
    return subprocess.run(line, capture_output=True, text=True, timeout=60)


@pytest.mark.parametrize("redirection", [">/dev/full", ">&-"])
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_an_answer_that_cannot_be_printed_is_no_verdict(redirection, flags, tmp_path):
    formula, saved = "exists x, y. P[x,y](F stolen) > 0", tmp_path / "saved.yaml"
    done = in_shell(f'"$@" {redirection}', "check", INTERCEPT, formula, "--save", saved, *flags)
    assert done.returncode == 2 and done.stderr.startswith("error: cannot write to standard output")
    assert saved.exists()


def test_standard_error_need_not_be_writable():
    done = in_shell('"$@" 2>/dev/full', "check", INTERCEPT, "observable[spy](init)")  # it has a note
    assert done.returncode == 0 and done.stdout.startswith("true")


@pytest.mark.parametrize(
    "words", [["check", "exists x, y. P[x,y](F stolen) > 0"], ["optimize", "max x, y. P[x,y](F stolen)"]]
)
def test_a_failed_save_does_not_lose_the_answer(command, words):
    status, out, err = command(words[0], INTERCEPT, words[1], "--save", "/dev/full", "--json")
    assert status == 2 and "cannot write" in err
    assert json.loads(out)["strategies"].keys() == {"x", "y"} and "cannot write" in json.loads(out)["error"]


@pytest.mark.parametrize(
    "words",
    [
        ["check", "P[x,y](F stolen) > 0", "--strategies"],
        ["value", "P[x,y](F stolen)", "--strategies"],
        ["optimize", "max x, y. P[x,y](F stolen)", "--start"],
        ["simulate", "--strategies"],
        ["sweep", "P[x,y](F stolen) > c", "--const", "c=0:1", "--strategies"],
    ],
)
def test_the_time_limit_covers_reading_strategies(words, tmp_path):
    os.mkfifo(never_written := tmp_path / "strategies.yaml")
    done = run(words[0], INTERCEPT, *words[1:], never_written, "--timeout", "1")
    assert done.returncode == 3 and "time limit ran out while reading the strategies" in done.stdout


def test_the_memory_limit_covers_reading_strategies():
    done = run("value", INTERCEPT, "P[x,y](F stolen)", "--strategies", "/dev/zero", "--memory", "100M")
    assert done.returncode == 3 and "memory limit of 100 MiB was reached while reading the strategies" in done.stdout
