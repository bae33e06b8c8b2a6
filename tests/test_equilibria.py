"""Nash equilibria, against values from the textbook and against each side's own best reply."""

import json
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import opsl_param as opsl
from opsl_param.checking.methods import nash
from opsl_param.numeric.games import bimatrix_games
from opsl_param.numeric.games.bimatrix_games import solve_bimatrix_games

PAYOFFS = "max x{0}. R[x,y; ann](C); max y{0}. R[x,y; bob](C)"


def one_shot(ann, bob, **options):
    tables = {"ann": ann, "bob": bob}
    return opsl.build(
        initial="s",
        agents={"ann": range(len(ann)), "bob": range(len(ann[0]))},
        step=lambda *_: "end",
        rewards={n: {"transitions": lambda s, a, b, t=t: t[a][b] * (s == "s")} for n, t in tables.items()},
        **options,
    )


@pytest.mark.parametrize(
    ("ann", "bob", "values"),
    [
        ([[-1, -3], [0, -2]], [[-1, 0], [-3, -2]], (-2, -2)),  # the prisoners both defect
        ([[1, -1], [-1, 1]], [[-1, 1], [1, -1]], (0, 0)),  # matching pennies
        ([[3, 0], [0, 1]], [[2, 0], [0, 5]], (1, 5)),  # of three, the one with the best sum
        ([[1, 1], [0, 3]], [[1, 2], [-1, -3]], (1, Fraction(1, 3))),  # inspection: she works with 2/3
    ],
)
@pytest.mark.parametrize("memory", ["", " with recall"])
def test_games_of_one_step(ann, bob, values, memory):
    found = opsl.equilibrium(one_shot(ann, bob), PAYOFFS.format(memory))
    assert tuple(value.value for value in found.values) == values and found.epsilon == 0 and found.reason is None


def test_random_bimatrix_games_get_an_equilibrium_as_good_as_any_pure_one():
    payoffs = np.random.default_rng(0).integers(-2, 3, (2, 400, 3, 4)).astype(float)  # many are degenerate
    values, rows, columns = solve_bimatrix_games(payoffs)
    for ann, bob, value, row, column in zip(*payoffs, values.T, rows, columns, strict=True):
        assert (ann @ column).max() <= value[0] + 1e-9 and (row @ bob).max() <= value[1] + 1e-9
        for i, j in product(range(3), range(4)):
            if ann[i, j] == ann[:, j].max() and bob[i, j] == bob[i].max():
                assert value.sum() >= ann[i, j] + bob[i, j] - 1e-9


# Whoever sends alone gets through, and both may wait for ever. If both send, the channel breaks with 1/2.
CHANNEL = """
agents: {ann: [wait, send], bob: [wait, send]}
states: {none: [], a: [a], b: [b], both: [a, b], broken: []}
initial: none
transitions:
  none: {send send: {none: 1/2, broken: 1/2}, send wait: a, wait send: b, _ _: none}
  a: {_ send: both, _ _: a}
  b: {send _: both, _ _: b}
rewards: {time: {states: {none: 1, a: 1, b: 1}}}
observes: {eve: {states: {busy: [a, b, none], idle: [both, broken]}, actions: none}}
"""


@pytest.mark.parametrize("goal", ["F b", "F<=2 b", "F knows[ann](b)"])
def test_on_a_cycle_nobody_waits_for_ever(load, goal):
    found = opsl.equilibrium(load(CHANNEL), f"max x with recall. P[x,y](F a); max y with recall. P[x,y]({goal})")
    assert [value.value for value in found.values] == [1, 1] and found.epsilon <= Fraction(1, 1000)
    assert opsl.value(load(CHANNEL), f"P[x,y]({goal})", strategies=found.strategies) == 1


def test_a_wrong_proposal_is_found_out(load, monkeypatch):
    monkeypatch.setattr(nash, "iterate", lambda _, sides, *rest: ([np.ones(s.options) for s in sides], -4.0))
    found = opsl.equilibrium(one_shot([[-1, -3], [0, -2]], [[-1, 0], [-3, -2]]), PAYOFFS.format(""))
    assert found.epsilon == Fraction(1, 2) and found.reason  # to defect gains 1, half of the time


def test_the_command_line_saves_the_strategies(write, command, tmp_path):
    goals, saved = "min x with recall. R[x,y; time](F a); min y with recall. R[x,y; time](F b)", tmp_path / "e.json"
    status, out, _ = command("equilibrium", write(CHANNEL), goals, "--json", "--save", saved)
    assert status == 0 and sorted(value["lower"] for value in json.loads(out)["values"]) == ["1", "2"]
    assert command("check", write(CHANNEL), "P[x,y](F (a & b)) = 1", "--strategies", saved)[0] == 0


@pytest.mark.parametrize(
    ("goals", "words"),
    [
        ("max x. P[x,y](F a)", "two goals"),
        ("max x. P[x,y](F a); min y. P[x,y](F b)", "both `max` or both `min`"),
        ("max x. P[x,y](F a); max y. P[z,y](F b)", "'z'"),
        ("max x. P[x,y](F a) if true; max y. P[x,y](F b)", "no `if`"),
    ],
)
def test_faulty_goals(load, goals, words):
    with pytest.raises(opsl.InputError, match=words):
        opsl.equilibrium(load(CHANNEL), goals)


def test_other_terms_get_a_reason(load):
    found = opsl.equilibrium(load(CHANNEL), "max x. D[x,y; eve](F a); max y. P[x,y](F b)")
    assert found.epsilon is None and "weighted sums" in found.reason


def _padded(table, size):
    return [[table[i][j] if i < len(table) and j < len(table) else 0 for j in range(size)] for i in range(size)]


@pytest.mark.parametrize("size", [4, 7, 10])
def test_the_best_sum_among_many_actions(size):
    """Rock, paper and scissors with 5 for a draw and 10 for a win gives each 5. Other equilibria give less."""
    ann = [[5, 0, 10, 0], [10, 5, 0, 0], [0, 10, 5, 0], [0, 0, 0, 1]]
    bob = [list(column) for column in zip(*ann, strict=True)]
    ann[0][3], bob[0][3] = 0, -1
    ann[3][0], bob[3][0] = -100, 200  # the best sum of any cell, which ends no search early
    found = opsl.equilibrium(one_shot(_padded(ann, size), _padded(bob, size)), PAYOFFS.format(""))
    assert [value.value for value in found.values] == [5, 5] and found.reason is None


def test_a_game_that_is_too_large_for_the_search_gets_no_value(monkeypatch, forked):
    monkeypatch.setattr(bimatrix_games, "_MOST_SUPPORTS", 10)
    found = opsl.equilibrium(
        one_shot([[3, 0, 0], [5, 1, 0], [0, 0, 0]], [[3, 5, 0], [0, 1, 0], [0, 0, 0]]), PAYOFFS.format("")
    )
    assert found.values == [] and "too many" in found.reason


@pytest.mark.parametrize("penalty", [10**6, 10**12, 10**15])
def test_a_payoff_that_nobody_gets_does_not_blur_the_others(penalty):
    game = one_shot([[-5, -9], [-9, -1], [-penalty, -penalty]], [[-5, -9], [-9, -1], [-9, -9]])
    assert [value.value for value in opsl.equilibrium(game, PAYOFFS.format("")).values] == [-1, -1]


@pytest.mark.parametrize("chance", [1, Fraction(1, 2)])
def test_a_side_that_loses_nothing_by_it_helps_the_other(chance):
    """Ann's goal does not depend on her. Helping takes her some tries, and then Bob has his."""

    def step(state, action, _):
        if state == "start":
            return {"won": chance, "lost": 1 - chance} if action == "quit" else {"start": "1/2", "helped": "1/2"}
        return {"both": chance, "his": 1 - chance} if state == "helped" else state

    game = opsl.build(
        initial="start",
        agents={"ann": ["quit", "help"], "bob": ["wait"]},
        step=step,
        labels={"a": lambda state: state in ("won", "both"), "b": lambda state: state in ("both", "his")},
    )
    found = opsl.equilibrium(game, "max x with recall. P[x,y](F a); max y with recall. P[x,y](F b)")
    assert [value.value for value in found.values] == [chance, 1] and found.reason is None
