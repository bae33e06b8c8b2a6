"""Strategies that one can read: files, tables, maps and sample runs."""

import json
import pickle
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest
from support import MODELS, model, refused, run

import opsl_param as opsl
from opsl_param.cli.main import main

RING = "mdp module m s : [0..49]; [on] true -> (s'=mod(s+1, 50)); [wait] true -> (s'=s); endmodule"


class Cell(NamedTuple):
    x: int
    y: int


def corridor(length=50):
    """Walking on succeeds half of the time, so each cell is visited twice; but cell 30 ten times. Above is a pit."""

    def step(cell, action):
        if cell.x == length or cell.y:
            return cell
        onward = Fraction(1, 10 if cell.x == 30 else 2)
        return {cell._replace(x=cell.x + 1): onward, cell: 1 - onward} if action == "on" else Cell(cell.x, 1)

    return opsl.build(
        initial=Cell(0, 0),
        agents={"walker": ["on", "up"]},
        step=step,
        labels={"end": lambda cell: cell.x == length},
        observes={"eve": {"states": lambda cell: "beep" if cell.x in (1, 2) else None, "actions": "none"}},
        name=lambda cell: f"{cell.x}/{cell.y}",
        rewards={"time": {"states": lambda cell: 1}},
    )


@pytest.mark.parametrize(
    ("others", "visits"), [("", "1"), (" & P[x](F<=49 {s=49}) = 1 & P[x](G ({s=49} -> X {s=0})) = 1", "20")]
)
def test_visits_stop_where_the_only_term_is_settled(load, others, visits):
    """A lap has 50 steps, so 1,000 steps are 20 laps."""
    result = opsl.check(load(RING, "ring.nm"), "exists x. P[x](F {s=49}) = 1" + others)
    assert str(result).splitlines()[4].split()[-2:] == ["on", visits]


def test_a_faulty_term_that_the_answer_did_not_need_does_not_spoil_its_account(load):
    result = opsl.check(load(RING, "ring.nm"), "exists x. init | P[x](F {mod(1, s) = 0}) > 0")
    assert pickle.loads(pickle.dumps(result)).verdict is True


def test_a_long_strategy_shows_its_busiest_rows_and_the_terms():
    result = opsl.check(corridor(), "exists x. P[x](F end) = 1 & R[x; time](F end) < 200")
    lines = [line.split() for line in str(result).splitlines()]
    assert lines[4] == ["x", "30/0", "on", "10"] and lines[5][1:] == ["on", "2"]
    assert "most visited of 5" in str(result) and "--save" in str(result)
    assert {term: own.value for term, own in result.strategies.terms.items()} == {
        "P[x](F end)": 1,
        "R[x; time](F end)": 108,
    }
    assert str(pickle.loads(pickle.dumps(result))) == str(result)


def test_a_term_with_a_reply_gets_its_range():
    """High wins at once against high, and against low it loses sooner or later."""
    result = opsl.check(model("bout.yaml"), "exists x. forall y. P[x,y](F won) >= 1/2")
    ((term, bounds),) = result.strategies.terms.items()
    high = result.strategies["x"]["bout"]["high"]
    ends = sorted([high, (1 - high) / (1 - high / 2)])
    assert term == "P[x,y](F won), for any y"
    assert [float(bounds.lower), float(bounds.upper)] == pytest.approx(ends, abs=1e-6)


@pytest.mark.parametrize("name", ["saved.yaml", "saved.json", "saved"])
@pytest.mark.parametrize(
    ("command", "file", "question", "term"),
    [
        ("check", "maze.yaml", "exists x with recall. P[x](F won) = 1", "P[x](F won) = 1"),
        ("optimize", "routes.yaml", "min x. D[x; eve](F vault) if P[x](F vault) >= 0.7", "P[x](F vault) >= 0.7"),
        ("check", "bout.yaml", "exists x. forall y. (2 - P[x,y](F won))^2 <= 2", "forall y. P[x,y](F won) > 0.585"),
    ],
)
def test_saved_strategies_can_be_fed_back(command, file, question, term, name, tmp_path):
    assert main([command, str(MODELS / file), question, "--save", str(tmp_path / name)]) == 0
    assert opsl.check(model(file), term, strategies=tmp_path / name).verdict is True


def test_saving_loses_nothing(write, tmp_path):
    old, game = write("x: left", "old.yaml"), write((MODELS / "maze.yaml").read_text())
    done = run("check", game, "exists x. P[x](F won) = 1", "--save", old)
    assert done.returncode == 1 and "not written" in done.stderr and old.read_text() == "x: left"
    for target, cause in ((game, "it is the model"), (tmp_path, "a folder"), (tmp_path / "no/x.yaml", "not exist")):
        done = run("check", game, "exists x. P[x](F won) > 0", "--save", target)
        assert done.returncode == 2 and cause in done.stderr


def maze_machine():
    return opsl.check(model("maze.yaml"), "exists x with recall. P[x](F won) = 1").strategies["x"]


@pytest.mark.graphviz
def test_a_machine_draws_itself():
    html = maze_machine()._repr_html_()
    assert "<svg" in html and "fork: left" in html


def test_without_graphviz_a_machine_shows_as_a_table(monkeypatch):
    machine = maze_machine()
    assert "0 -> 1" in machine.to_dot() and "fork: left" in machine.to_dot() and "fork: right" in machine.to_dot()
    monkeypatch.setenv("PATH", "")
    assert "<table" in machine._repr_html_() and "left" in machine._repr_html_()


def test_the_map():
    axes = opsl.plot(corridor(5), strategies={"x": "on"}, axes=("x", "y")).axes[0]
    mesh, arrows, outline = axes.collections
    assert np.allclose(mesh.get_array().filled(-1), [[2, 2, 2, 2, 2, 1], [0, 0, 0, 0, 0, -1]])
    assert list(arrows.X) == [0, 1, 2, 3, 4] and not arrows.V.any()
    assert {text.get_text() for text in axes.figure.legends[0].texts} == {"start", "end", "eve sees beep"}
    assert np.ptp(np.vstack(outline.get_segments()), axis=0) == pytest.approx([1.9, 1.9])


@pytest.mark.long
def test_the_map_from_the_command_line(write, tmp_path):
    game, plan = write(opsl.export(corridor(5), "yaml")), write("x: {_: {on: 0.9, up: 0.1}}", "plan.yaml")
    assert run("plot", game, "--strategies", plan, "--axes", "x,y", "--out", tmp_path / "map.svg").returncode == 0
    assert "<svg" in (tmp_path / "map.svg").read_text()
    for axes, cause in (("x", "two variables"), ("x,z", "'z'"), ("x,x/2", "whole numbers")):
        done = run("plot", game, "--strategies", plan, "--axes", axes, "--out", tmp_path / "bad.png")
        assert done.returncode == 2 and cause in done.stderr
    with refused("needs variables"):
        opsl.plot(model("maze.yaml"), axes="x,y")


def test_runs_show_who_sees_what():
    runs = opsl.simulate(model("vault.yaml"), strategies={"x": "vault"}, runs=400, seed=3).runs
    at_the_back = [run for run in runs if run[2]["state"] == "back"]
    assert 70 < len(at_the_back) < 130  # a quarter, give or take 3.5 standard deviations
    assert at_the_back[0][1] == {
        "action": ["vault"],
        "state": "vault",
        "labels": ["secret"],
        "memory": {},
        "sees": {"action": "hidden", "state": "hidden"},
        "possible": ["vault", "office"],
    }
    assert {len(run) for run in runs} == {3}


def test_the_seed_decides_the_runs(write):
    plan = write("x: uniform", "plan.yaml")
    first, again, other = (
        json.loads(
            run("simulate", MODELS / "routes.yaml", "--strategies", plan, "--runs", 20, "--seed", seed, "--json").stdout
        )
        for seed in (1, 1, 2)
    )
    assert first == again != other and first["observer"] == "eve"


def test_runs_without_a_clock_and_with_a_drawn_start(load):
    game = load(
        "agents: {}\nstates: [a, b, c, out]\ninitial: {a: 1/2, c: 1/2}\ntransitions: {a: b, b: out, c: out}\n"
        "observes: {eve: {states: {out: [out]}, actions: none, steps: unseen}}"
    )
    long = next(run for run in opsl.simulate(game, runs=20).runs if len(run) == 3)
    assert [step["possible"] for step in long] == [["a", "b", "c"], ["a", "b", "c"], ["out"]]
    assert long[1]["sees"] is None


def test_strategies_find_their_agents():
    def first_actions(strategies, **options):
        return opsl.simulate(model("bout.yaml"), strategies=strategies, runs=1, **options).runs[0][1]["action"]

    assert first_actions({"blocker": "low", "striker": "high"}) == ["high", "low"]
    assert first_actions({"x": "low", "y": "high"}, binding={"striker": "y", "blocker": "x"}) == ["high", "low"]
    with pytest.warns(opsl.OpslWarning, match="'striker' plays x, 'blocker' plays uniformly"):
        assert first_actions({"x": "low"})[0] == "low"
    with refused("--bind"):
        first_actions(dict.fromkeys("xyz", "low"))
    with refused("unknown agent"):
        first_actions({"x": "low"}, binding={"stiker": "x"})
    with refused("--runs"):
        opsl.simulate(model("bout.yaml"), runs=0)
