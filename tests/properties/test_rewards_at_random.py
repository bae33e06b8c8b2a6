"""`R` against Storm's exact engine, its functions against values, and its bounds against both."""

import random
from fractions import Fraction
from itertools import product
from math import inf

import pytest
import stormpy
from generators import quick_value, random_game, random_strategies, to_game
from oracles import steps
from support import SECONDS, decided, seeded

import opsl_param as opsl

FORMS = {"F a": 'F "a"', "C": "C", "C<=3": "C<=3", "I=2": "I=2", "F (a | b)": 'F ("a" | "b")'}


def with_rewards(rng, data, amounts=(0, 0, 0, 1, 2, "1/3")):
    joints = [" ".join(joint) for joint in product(*data["agents"].values())]
    moving = list(data["transitions"])
    structure = {
        "states": {state: rng.choice(amounts) for state in moving},
        "transitions": {state: {joint: rng.choice(amounts) for joint in joints} for state in moving},
    }
    return data | {"rewards": {"cost": structure}}


def storm_reward(data, strategies, form, folder):
    cost, lines, items = data["rewards"]["cost"], [], []
    for state in data["states"]:
        played = [step for step in steps(data, strategies, state) if step[2]]
        lines.append(f"[] s={state[1:]} -> " + " + ".join(f"{p} : (s'={t[1:]})" for _, t, p in played) + ";")
        earned = sum(p * Fraction(cost["transitions"].get(state, {}).get(" ".join(j), 0)) for j, _, p in played)
        items.append(f"s={state[1:]} : {cost['states'].get(state, 0)}; [] s={state[1:]} : {earned};")
    labels = [
        f'label "{label}" = ' + " | ".join(f"s={s[1:]}" for s, own in data["states"].items() if label in own) + ";"
        for label in "ab"
    ]
    text = ["dtmc module m", f"s : [0..{len(data['states'])}];", *lines, "endmodule", *labels, "rewards", *items]
    (folder / "chain.pm").write_text("\n".join([*text, "endrewards"]))
    program = stormpy.parse_prism_program(folder / "chain.pm", simplify=False)
    chain = stormpy.build_model[stormpy.Rational](program, options=stormpy.BuilderOptions(build_full=True))
    value = str(stormpy.model_checking(chain, stormpy.parse_property(f"R=? [{FORMS[form]}]")).get_value(0))
    return inf if value in ("inf", "100000000000") else Fraction(value)  # Storm's rationals have a stand-in


@seeded(15)
def test_values_are_storms(rng, tmp_path):
    data = with_rewards(rng, random_game(rng, states=rng.randint(3, 8)))
    game, strategies = to_game(data, tmp_path), random_strategies(rng, data)
    for form in FORMS:
        assert quick_value(game, f"R[x,y; cost]({form})", strategies) == storm_reward(data, strategies, form, tmp_path)


@pytest.mark.parametrize("engine", ["storm", "flint"])
@seeded(10)
def test_functions_are_right_on_the_boundary(rng, engine, tmp_path):
    data = with_rewards(rng, random_game(rng, states=rng.randint(3, 5)), rng.choice([(0, 0, 1, 2), (0, 0, 1, -1)]))
    game, term = to_game(data, tmp_path), f"R[x,y; cost]({rng.choice([*FORMS, 'C', 'F (a & X b)', 'a U b'])})"
    function = opsl.function(game, term, engine=engine, timeout=60)
    for _ in range(12):
        strategies = random_strategies(rng, data)
        point = {n: strategies[m["strategy"]][m["observation"]][m["action"]] for n, m in function.parameters.items()}
        assert function.at(point) == quick_value(game, term, strategies)


@decided(12, but=[0, 4, 6])
def test_optima_bound_every_strategy_and_their_witnesses_attain_them(rng, tmp_path):
    data = with_rewards(rng, random_game(rng, states=rng.randint(3, 6), views=rng.choice([1, 6])), (0, 0, 1, 2, -1))
    game, sign = to_game(data, tmp_path), rng.choice("+-").strip("+")
    term = f"{sign}R[x,y; cost]({rng.choice(list(FORMS))})"
    best = opsl.optimize(game, f"max x, y. {term}", gap="0.01", timeout=SECONDS)
    for value in (quick_value(game, term, random_strategies(rng, data)) for _ in range(10)):
        assert value is None or (best.feasible is not False and (best.upper is None or value <= best.upper))
    if best.lower is not None:
        assert quick_value(game, term, best.strategies) >= best.lower
    return best.reason is None


@seeded(6)
def test_the_direct_encoding_gives_the_same_values(rng, tmp_path):
    data = with_rewards(rng, random_game(rng, states=4))
    game, strategies = to_game(data, tmp_path), random_strategies(rng, data)
    term = f"R[x,y; cost]({rng.choice(['F a', 'C', 'C'])})"
    assert opsl.value(game, term, strategies=strategies, engine="direct") == quick_value(game, term, strategies)


@seeded(12)
def test_what_some_strategy_earns_is_found_with_recall(rng, tmp_path):
    data = with_rewards(rng, random_game(rng, states=rng.randint(3, 6)))
    data["observes"]["ann"] = {"states": {state: [state] for state in data["states"]}, "actions": "all"}
    game, strategies = to_game(data, tmp_path), random_strategies(rng, data)
    strategies["x"] = {
        state: rng.choice([{"u": "0.99", "d": "0.01"}, {"u": "0.02", "d": "0.98"}]) for state in data["states"]
    }
    cost, chance = f"R[x,y; cost]({rng.choice(['F a', 'F (a & b)', 'C'])})", "P[x,y](F c)"
    earned, reached = (quick_value(game, term, strategies) for term in (cost, chance))
    amount = f"1/{cost} = 0" if earned == inf else f"{cost} >= {earned} & {cost} <= {earned + 1}"
    claim, given = f"{amount} & {chance} >= {reached}", {"y": strategies["y"]}
    assert opsl.check(game, f"exists x with recall. {claim}", strategies=given, timeout=60).verdict is True
    if earned < inf:
        goal = f"max x with recall. {cost} if {cost} < {cost} + 1 & {chance} >= {reached}"
        best = opsl.optimize(game, goal, strategies=given, timeout=60)
        assert best.reason is None and best.upper >= earned


@pytest.mark.parametrize("seed", [4824, 2413], ids=["floating point misses it", "it must be left for good"])
def test_an_earning_cycle_is_found_and_used(seed, tmp_path):
    test_what_some_strategy_earns_is_found_with_recall(random.Random(seed), tmp_path)
