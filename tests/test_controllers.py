"""Controllers, driven by a simulator that knows only the user's own callbacks."""

import pickle
import random
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

import pytest

import opsl_param as opsl


class Door(Enum):
    LEFT, RIGHT = 0, 1


class Scene(NamedTuple):
    prize: Door
    time: int = 0
    won: bool = False


def step(scene, guess, hint):
    """The host hints twice, and then the guess counts."""
    if scene.time == 3:
        return scene
    return scene._replace(time=scene.time + 1, won=scene.time == 2 and guess == scene.prize)


def doors(**sight):
    return opsl.build(
        initial={Scene(Door.LEFT): "2/3", Scene(Door.RIGHT): "1/3"},
        agents={"guest": list(Door), "host": [("point", 0), ("point", 1)]},
        step=step,
        labels={"won": lambda scene: scene.won},
        observes={
            "guest": {"states": lambda scene: scene.time or None, **sight},
            "host": {"states": lambda scene: scene.prize, "actions": "none"},
        },
    )


HOST = {"Door.LEFT": {"point-0": "3/4", "point-1": "1/4"}, "Door.RIGHT": {"point-0": "1/4", "point-1": "3/4"}}


def share_won(guest, host, hear, runs=3_000):
    draw, wins = random.Random(0), 0
    for run in range(runs):
        guest.reset(run)
        host.reset(-run - 1 - runs)
        scene, heard = Scene(draw.choice([Door.LEFT, Door.LEFT, Door.RIGHT])), None
        for _ in range(3):
            actions = guest.act(scene.time or None, heard), host.act(scene.prize)
            scene, heard = step(scene, *actions), hear(*actions)
        wins += scene.won
    return wins / runs


@pytest.mark.parametrize(
    ("actions", "hear"),
    [("all", lambda *joint: joint), (lambda _, hint: hint[1] or None, lambda _, hint: hint[1] or None)],
)
def test_a_witness_wins_as_often_as_its_value_says(tmp_path, actions, hear):
    """The guest says left unless both hints are for right: 2/3 * 15/16 + 1/3 * 9/16."""
    game = doors(actions=actions)
    best = opsl.optimize(game, "max x with recall. P[x,y](F won)", strategies={"y": HOST})
    assert opsl.value(game, "P[x,y](F won)", strategies=best.strategies | {"y": HOST}) == Fraction(13, 16)
    best.strategies.save(tmp_path / "x.yaml")
    host = opsl.controller(game, {"y": HOST})
    shares = [share_won(opsl.controller(game, x), host, hear) for x in (best.strategies, tmp_path / "x.yaml")]
    assert shares[0] == shares[1] == pytest.approx(13 / 16, abs=0.025)


def test_a_machine_that_draws_its_next_node():
    """It picks a door at once, silently plays uniformly for a step, and then names that door: 1/4 * 2/3 + 3/4 * 1/3."""
    game, first = doors(actions="own"), {"Door.LEFT -> 1": "1/4", "Door.LEFT -> 2": "3/4"}
    machine = {"x": [{"plays": {"hidden": first}}, {"plays": {"2": "Door.LEFT"}}, {"plays": {"2": "Door.RIGHT"}}]}
    guest, host = opsl.controller(game, machine), opsl.controller(game, {"y": "uniform"}, agent="host")
    assert guest.distribution(None) == guest.distribution(None) == {Door.LEFT: 1}
    assert guest.act(None) is Door.LEFT and guest.distribution(1) == dict.fromkeys(Door, Fraction(1, 2))
    assert opsl.value(game, "P[x,y](F won)", strategies=machine | {"y": "uniform"}) == Fraction(5, 12)
    assert share_won(guest, host, lambda *_: None) == pytest.approx(5 / 12, abs=0.03)


def test_a_game_from_a_file_goes_by_names(intercept):
    sender = opsl.controller(
        intercept, {"x": {"init": {"send": "1/3", "wait": "2/3"}, "_": "uniform"}, "y": "uniform"}, "x", agent="sender"
    )
    assert sender.distribution("init") == {"send": Fraction(1, 3), "wait": Fraction(2, 3)}


def test_an_agent_who_sees_the_state_is_handed_the_state():
    game = opsl.build(initial=0, agents={"a": [1, 2]}, step=lambda n, a: min(n + a, 3), name=lambda n: f"at {n}")
    assert opsl.controller(game, {"x": {"at 1": "2", "_": "1"}}).act(1) == 2
    assert pickle.loads(pickle.dumps(game)).states == game.states


def test_misuse_is_named():
    game = doors(actions="all")
    listener = opsl.controller(game, {"x": [{"plays": "Door.LEFT", "hears": {"Door.LEFT point-1": 0}}]})
    listener.act(None)
    for words, attempt in {
        "must be told": lambda: listener.act(1),
        "unknown sight": lambda: listener.act(1, "thunder"),
        "unknown observation": lambda: listener.act(7),
        "name one of": lambda: opsl.controller(game, {"x": "uniform", "y": "uniform"}),
        "which agent": lambda: opsl.controller(game, {"x": "uniform"}),
        "unknown agent": lambda: opsl.controller(game, {"x": "uniform"}, agent="ghost"),
    }.items():
        with pytest.raises(opsl.InputError, match=words):
            attempt()
