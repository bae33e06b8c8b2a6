"""Products that are built on a part of the game. Small games get that only when the search is made free."""

from fractions import Fraction

import oracles
import pytest
from generators import path_text, quick_value, random_game, random_path, random_strategies, to_game
from support import seeded

import opsl_param as opsl
from opsl_param.model.strategies import Fixed
from opsl_param.product import in_play, profiles
from opsl_param.product.automata.monitors import Satisfaction
from opsl_param.product.profiles import induced_game
from opsl_param.support.arrays import ints

# The first step decides between a dead end and a grid of 10,000 cells.
FORK = """mdp
module m
  s : [0..2]; i : [0..99]; j : [0..99];
  [stop] s=0 -> (s'=1);
  [go] s=0 -> 1/3 : (s'=1) + 2/3 : (s'=2);
  [walk] s=2 -> 1/2 : (i'=min(i+1, 99)) + 1/2 : (j'=min(j+1, 99));
endmodule"""


@pytest.fixture
def free_search(monkeypatch):
    monkeypatch.setattr(in_play, "_LAYER_COST", -1_000)


@seeded(48)
def test_values_and_optima_agree_with_storm(rng, tmp_path, free_search, forked):
    data, path = random_game(rng, states=rng.randint(4, 8)), random_path(rng, rng.randint(1, 2))
    data["observes"]["ann"] = {"states": {state: [state] for state in data["states"]}, "actions": "all"}
    game, strategies, term = to_game(data, tmp_path), random_strategies(rng, data), f"P[x,y]({path_text(path)})"
    assert quick_value(game, term, strategies) == oracles.storm_probability(data, strategies, path, tmp_path)
    best = opsl.optimize(game, f"max x with recall. {term}", strategies={"y": strategies["y"]}, gap=1e-6)
    assert best.lower <= oracles.storm_maximum(data, strategies, path, tmp_path) <= best.upper <= best.lower + 2e-6


@seeded(36)
def test_degrees_agree_with_path_enumeration(rng, tmp_path, free_search):
    data, path = random_game(rng, states=rng.randint(3, 5), views=3, acyclic=True), random_path(rng, 2)
    game, strategies = to_game(data, tmp_path), random_strategies(rng, data)
    degree = oracles.brute_force(data, strategies, "bob", path)[1]
    assert quick_value(game, f"D[x,y; bob]({path_text(path)})", strategies) == degree


def matching(tail=2):
    """Equal actions reach the goal, behind which lies a grid. Others end the game half of the time. So if they match
    with the chance m, they reach the goal with 2m / (1 + m), and the game takes 2 / (1 + m) steps."""

    def step(state, ann, bob):
        if state == "start":
            return (0, 0) if ann == bob else {"start": Fraction(1, 2), "lost": Fraction(1, 2)}
        if state == "lost":
            return state
        return (min(state[0] + 1, tail), state[1]) if ann == bob else (state[0], min(state[1] + 1, tail))

    return opsl.build(
        initial="start",
        agents={"ann": ["l", "r"], "bob": ["l", "r"]},
        step=step,
        labels={"goal": lambda state: state == (0, 0), "lost": lambda state: state == "lost"},
        observes={agent: {"states": "none", "actions": "none"} for agent in ("ann", "bob")},
        rewards={"pay": {"states": lambda state: -1 if state == "start" else 5}},
    )


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("max x, y. P[x,y](F goal)", 1),
        ("min x. P[x,x](F goal)", Fraction(2, 3)),
        ("max x with memory 2. min y with recall. P[x,y](F goal)", Fraction(2, 3)),
        ("min x, y. R[x,y; pay](F (goal | lost))", -2),
        ("min x. R[x,x; pay](F (goal | lost))", Fraction(-4, 3)),
    ],
)
def test_teams_shared_variables_memory_and_negative_rewards(goal, expected, free_search, forked):
    best = opsl.optimize(matching(), goal, timeout=60)
    assert best.lower <= expected <= best.upper <= best.lower + Fraction(1, 1000)


def test_nothing_is_built_behind_a_goal_or_an_action_that_is_not_played(load):
    game = load(FORK, "fork.nm")
    space, start = game.spaces[game.agents[0]], ints([0])
    stopping, uniform = Fixed.of(space, {0: {"stop": 1}}), Fixed.of(space, {})
    draw = 1
    assert induced_game(game, (uniform,), start).transitions.size == 10_002 + draw
    assert induced_game(game, (stopping,), start).transitions.size == 2 + draw
    assert induced_game(game, (uniform,), start, lambda states: states != 0).transitions.size == 3 + draw


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("max x. P[x](F {s=2})", Fraction(2, 3)),
        ("min x. P[x](F {s=2})", 0),
        ("max x. P[x](F {s=0})", 1),
        ("max x. P[x]({j=0} U {i=3})", Fraction(2, 3) / 8),
        ("max x. P[x]((F {s=2}) & G {j=0 | i>1})", Fraction(2, 3) / 4),
    ],
)
def test_optima_on_a_game_that_is_large_enough_for_the_search(load, goal, expected):
    best = opsl.optimize(load(FORK, "fork.nm"), goal, gap=1e-9)
    assert best.lower <= expected <= best.upper <= best.lower + Fraction(1, 10**9)


@pytest.mark.parametrize(
    ("owner", "name", "fault"),
    [
        (profiles, "states_in_play", lambda game, *_: in_play.InPlay(ints([]), ints([1]))),
        (Satisfaction, "settling", lambda _: lambda states: states != 0),
        (in_play.Playing, "may_take", lambda _, states, choices: states != 0),
    ],
)
def test_a_search_that_leaves_out_too_much_gives_no_value(load, monkeypatch, owner, name, fault):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(opsl.InternalError):
        quick_value(load(FORK, "fork.nm"), "P[x](F {i=1})", {"x": "uniform"})
