"""The readers of JANI and DRN."""

import json
from fractions import Fraction

import pytest
from support import MODELS, refused

import opsl_param as opsl

QUEUE, FORK = (MODELS / "queue.jani").read_text(), (MODELS / "fork.drn").read_text()
UNIFORM = {"x": "uniform"}


def op(name, *operands):
    keys = ["exp"] if len(operands) == 1 else ["left", "right"] if len(operands) == 2 else ["if", "then", "else"]
    return {"op": name, **dict(zip(keys, operands, strict=True))}


def one_step(value, probability=1, **more):
    """x is -7. In one step y gets the value, with that probability."""

    def variable(name, start):
        return {
            "name": name,
            "type": {"kind": "bounded", "base": "int", "lower-bound": -99, "upper-bound": 99},
            "initial-value": start,
        }

    destinations = [
        {"location": "end", "probability": {"exp": probability}, "assignments": [{"ref": "y", "value": value}]},
        {"location": "end", "probability": {"exp": op("-", 1, probability)}},
    ]
    automaton = {"name": "a", "locations": [{"name": "start"}, {"name": "end"}], "initial-locations": ["start"]}
    return {
        "jani-version": 1,
        "type": "dtmc",
        "variables": [variable("x", -7), variable("y", 99)],
        "automata": [automaton | {"edges": [{"location": "start", "destinations": destinations}]}],
        "system": {"elements": [{"automaton": "a"}]},
    } | more


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (op("%", "x", 3), 2),
        (op("%", "x", -3), 2),
        (op("%", op("+", "x", 1), 3), 0),
        (op("sgn", "x"), -1),
        (op("abs", "x"), 7),
        (op("trc", op("/", "x", 2)), -3),
        (op("floor", op("*", op("pow", 2, -2), 100)), 25),
        (op("floor", op("*", op("+", "x", 107), 0.29)), 29),
        (op("ceil", op("*", {"constant": "π"}, {"constant": "e"})), 9),
        (op("floor", op("log", 9, 3)), 2),
        (op("-", op("-", 10, 3), op("-", 2, 1)), 6),
        (op("ite", op("⇒", op("⇒", False, False), False), 1, op("ite", op("≠", "x", -7), op("/", 1, 0), 3)), 3),
    ],
)
def test_jani_expressions_are_exact(load, value, expected):
    assert opsl.value(load(one_step(value), "m.jani"), f"P(X {{y={expected}}})") == 1


def test_a_condition_inside_a_probability_is_exact(load):
    chance = op("ite", op("≥", op("*", op("+", "x", 107), 0.29), 29), 0.5, 0.25)
    assert opsl.value(load(one_step(0, chance), "m.jani"), "P(X {y=0})") == Fraction(1, 2)


def test_a_tower_of_conjunctions_is_no_deep_nesting(load):
    tower = "".join(['{"op": "∧", "left": '] * 3000) + "true" + ', "right": true}' * 3000
    text = json.dumps(one_step(op("ite", "TOWER", 1, 2))).replace('"TOWER"', tower)
    assert opsl.value(load(text, "m.jani"), "P(X {y=1})") == 1


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (one_step(op("/", "x", 2)), ["edges[0]", "'y'", "integer"]),
        (one_step(op("*", "x", 15)), ["-105", "range"]),
        (one_step(op("ite", op("=", op("/", 1, op("+", "x", 7)), 7), 1, 2)), ["division by zero"]),
        (one_step({"op": "nondet", "var": "z", "exp": True}), ["'nondet'", "assignments[0].value"]),
        (one_step({"op": "der", "exp": "x", "index": 0}), ["'der'"]),
        (one_step("z"), ["'z'"]),
        (one_step(0, type="ctmc"), ["ctmc"]),
        (one_step(0, system={"elements": [{"automaton": "b"}]}), ["'b'"]),
        (one_step(0, constants=[{"name": "x", "type": "int", "value": 1}]), ["'x'", "repeated"]),
        (one_step(0, variables=[{"name": "y", "type": "clock"}]), ["'clock'"]),
        (one_step(0, variables=[{"name": "y", "type": "real", "initial-value": 0}]), ["real variable"]),
        (
            one_step(
                {"op": "call", "function": "f", "args": []},
                functions=[
                    {"name": "f", "type": "int", "parameters": [], "body": {"op": "call", "function": "f", "args": []}}
                ],
            ),
            ["recursive"],
        ),
        (QUEUE.replace('"action": "put",', '"action": "put", "rate": {"exp": 1},'), ["'rate'"]),
        (
            QUEUE.replace('"value": "n", "index"', '"value": {"op": "floor", "exp": "cost"}, "index"'),
            ["transient", "'cost'"],
        ),
        ("{", ["not JSON"]),
    ],
)
def test_jani_faults_name_their_place_and_cause(load, model, words):
    with refused("m.jani", *words):
        load(model, "m.jani")


def test_jani_locations_vectors_levels_functions_and_transients(load):
    game = load(QUEUE, "queue.jani", p="1/4")
    assert opsl.info(game).agents["controller"]["actions"] == ["step.1", "hand_over"]
    assert opsl.value(game, "P[x](X X {n=1 & seen=1 & user_seen=1 & _loc_maker=0})", strategies=UNIFORM) == Fraction(
        1, 4
    )
    assert opsl.value(game, "P[x](F (full & {n=N}))", strategies=UNIFORM) == 1
    assert opsl.value(game, "R[x; cost](F full)", strategies=UNIFORM) == 2 * (4 * Fraction(1, 2) + 4)
    assert opsl.function(load(QUEUE, "queue.jani"), "R[x; cost](F full)").at({"p": "1/3"}) == 11


@pytest.mark.parametrize(("syncs", "expected"), [({}, 1), ({"syncs": []}, 0)])
def test_a_lone_automaton_without_syncs_takes_edges_with_actions(load, syncs, expected):
    model = one_step(0, actions=[{"name": "go"}])
    model["automata"][0]["edges"][0]["action"] = "go"
    model["system"] |= syncs
    assert opsl.value(load(model, "m.jani"), "P(X {y=0})") == expected


def test_jani_draws_among_the_states_that_its_restriction_allows(load):
    model = one_step(0, **{"restrict-initial": {"exp": op("≤", op("abs", "x"), 1)}})
    del model["variables"][0]["initial-value"]
    with pytest.warns(opsl.OpslWarning, match="uniformly among 3"):
        assert opsl.value(load(model, "m.jani"), "P({x=1})") == Fraction(1, 3)


def test_drn_with_observations_parameters_placeholders_and_rewards(load):
    game, on = load(FORK, "fork.drn", p="1/2"), {"x": {"7": "on"}}
    assert opsl.info(game).agents["controller"]["observations"] == {"0": ["0"], "7": ["on", "step.1"], "1": ["0"]}
    assert opsl.value(game, 'P[x](X "left side")', strategies=on) == Fraction(1, 2)
    assert opsl.value(game, "R[x; time](F goal)", strategies=on) == Fraction(8, 3)  # 4/3 rounds of two steps
    assert opsl.value(game, "R[x; 2](C<=2)", strategies={"x": "uniform"}) == (2 + Fraction(1, 4) + Fraction(1, 2)) / 4


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("3 : 0.5", "3 : 0.4", ["line 26", "sum to 9/10"]),
        ("3 : 0.5", "4 : 0.5", ["line 28", "below 4"]),
        ("state 2", "state 3", ["line 25", "state 2"]),
        ("POMDP", "CTMC", ["CTMC"]),
        ("POMDP", "MDP", ["line 15", "observation"]),
        ("@nr_choices\n6", "@nr_choices\n5", ["6 choices"]),
        (" init", "", ["init"]),
        ("[0, 2]", "[2]", ["rewards"]),
        ("1 : p", "1 : -p^2", ["(-a)^b"]),
        ("@model", "", ["@model"]),
    ],
)
def test_drn_faults_name_their_place_and_cause(load, old, new, words):
    with refused("m.drn", *words):
        load(FORK.replace(old, new), "m.drn")


def paying(*automata, start=0, **more):
    """One synchronised step from n = 1. Each automaton is a list of equally likely lists of (name, value, index)."""

    def automaton(number, branches):
        destinations = [
            {
                "location": "end",
                "probability": {"exp": op("/", 1, len(branches))},
                "assignments": [{"ref": name, "value": value, "index": index} for name, value, index in branch],
            }
            for branch in branches
        ]
        return {
            "name": f"a{number}",
            "locations": [{"name": "start"}, {"name": "end"}],
            "initial-locations": ["start"],
            "edges": [{"location": "start", "action": "go", "destinations": destinations}],
        }

    return {
        "jani-version": 1,
        "type": "dtmc",
        "actions": [{"name": "go"}],
        "variables": [
            {"name": "n", "type": "int", "initial-value": 1},
            {"name": "pay", "type": "real", "transient": True, "initial-value": start},
        ],
        "automata": [automaton(*pair) for pair in enumerate(automata)],
        "system": {
            "elements": [{"automaton": f"a{number}"} for number in range(len(automata))],
            "syncs": [{"synchronise": ["go"] * len(automata)}],
        },
    } | more


@pytest.mark.parametrize(
    ("automata", "expected"),
    [
        ([[[("n", 4, 0), ("pay", "n", 0)]]], 1),
        ([[[("n", 4, 0), ("pay", "n", 1)], [("n", 8, 0), ("pay", "n", 1)]]], 6),
        ([[[("pay", 5, 1), ("pay", 3, 0)]]], 5),
        ([[[("n", op("*", "n", 3), -1), ("n", op("+", "n", 2), 0), ("pay", "n", 1), ("n", 0, 2)]]], 5),
        ([[[("n", op("/", 14, 2), 0), ("pay", op("%", "n", 4), 1)]]], 3),
        ([[[("n", 4, 0)], [("n", 8, 0)]], [[("pay", "n", 1)]]], 6),
        ([[[("pay", 3, 1)], []], [[("pay", 5, 0)]]], 4),
        ([[[("pay", 3, 0)]], [[("pay", 5, 0)]]], 5),  # as Storm has it
    ],
)
def test_a_jani_reward_is_the_value_that_its_last_assignment_leaves(load, automata, expected):
    assert opsl.value(load(paying(*automata), "m.jani"), "R[pay](C<=1)") == expected


def test_a_jani_reward_may_start_at_a_constant_that_is_0(load):
    data = paying([[("pay", 3, 0)]], start="none", constants=[{"name": "none", "type": "real"}])
    assert opsl.value(load(data, "m.jani", none=0), "R[pay](C<=1)") == 3
    with refused("'pay'", "initial value is 0"):
        opsl.value(load(data, "m.jani", none=1), "R[pay](C<=1)")


@pytest.mark.parametrize(("name", "written"), [("robot.pos", "robot.pos"), ("a.b.c", '"a.b.c"'), ("x[0]", '"x[0]"')])
def test_every_jani_name_that_is_listed_can_be_used(load, name, written):
    game = load(json.dumps(paying([[("n", 4, 0)]])).replace('"n"', json.dumps(name)), "m.jani")
    assert name in opsl.info(game).variables
    for same in (game, load(opsl.export(game, "yaml"))):
        assert opsl.value(same, f"P(X {{{written} = 4}})") == 1


@pytest.mark.parametrize(("names", "position"), [("a b  ", 3), ("a b", 3), (" a b ", 1), ("a  b ", 2)])
def test_drn_may_have_one_reward_structure_without_a_name(load, names, position):
    header = f"@type: DTMC\n@parameters\n\n@reward_models\n{names}\n@nr_states\n1\n@model\n"
    game = load(header + "state 0 [1, 2, 3] init\n\taction 0\n\t\t0 : 1\n", "m.drn")
    named = [number for number in (1, 2, 3) if number != position]
    assert [opsl.value(game, f"R[{name}](C<=1)") for name in ("a", "b", position)] == [*named, position]
