"""JANI's constant and nested arrays, its trigonometry, and rewards that depend on the outcome of a step."""

import json
import math
from fractions import Fraction

import pytest
from support import refused

import opsl_param as opsl


def op(symbol, left, right):
    return {"op": symbol, "left": left, "right": right}


def array(*elements):
    return {"op": "av", "elements": list(elements)}


def at(name, *indices):
    return at({"op": "aa", "exp": name, "index": indices[0]}, *indices[1:]) if indices else name


def array_type(base, dimensions=1):
    return array_type({"kind": "array", "base": base}, dimensions - 1) if dimensions else base


def edge(guard, *outcomes):
    ends = [
        {"location": "l", "probability": {"exp": p}, "assignments": [{"ref": r, "value": v} for r, v in writes]}
        for p, writes in outcomes
    ]
    return {"location": "l", "guard": {"exp": guard}, "destinations": ends}


def jani(edges, variables=(), kind="dtmc", **rest):
    counter = {"name": "s", "type": "int", "initial-value": 0}
    automaton = {"name": "a", "locations": [{"name": "l"}], "initial-locations": ["l"], "edges": edges}
    whole = {"jani-version": 1, "name": "m", "type": kind, "variables": [counter, *variables], "automata": [automaton]}
    return json.dumps(whole | {"system": {"elements": [{"automaton": "a"}]}} | rest)


NEXT = ("s", op("+", "s", 1))
FUEL = {"name": "fuel", "type": "real", "transient": True, "initial-value": 0}


def test_a_constant_table_is_read_by_the_state(load):
    table = {"name": "odds", "type": array_type("real", 2), "value": array(array(0.75, 0.25), array(0.5, 0.5))}
    step = edge(op("<", "s", 2), (at("odds", "s", 0), [NEXT]), (at("odds", "s", 1), [("s", 3)]))
    game = load(jani([step], constants=[table]), "m.jani")
    assert opsl.value(game, "P(F {s=2})") == Fraction(3, 8)
    assert opsl.value(game, 'P(F {"odds[0][1]" = 0.25})') == 1


def test_elements_and_rows_of_a_nested_array_are_assigned(load):
    zeros = {
        "op": "ac",
        "var": "i",
        "length": 2,
        "exp": {"op": "ac", "var": "j", "length": 2, "exp": op("+", "i", "j")},
    }
    grid = {"name": "g", "type": array_type("int", 2), "initial-value": zeros}  # [[0, 1], [1, 2]]
    fill = edge(op("<", "s", 2), (1, [NEXT, (at("g", "s", "s"), op("+", at("g", "s", op("-", 1, "s")), 6))]))
    swap = edge(op("=", "s", 2), (1, [NEXT, (at("g", 0), at("g", op("-", "s", 1)))]))
    game = load(jani([fill, swap], [grid]), "m.jani")
    assert opsl.check(game, 'P(X X {"g[0][0]"=7 & "g[1][1]"=7}) = 1 & P(X X X {"g[0][0]"=1 & "g[0][1]"=7}) = 1').verdict


@pytest.mark.parametrize(
    ("value", "read", "words"),
    [
        (array(array(1), array(1, 2)), at("c", "s", 1), "outside an array of 1"),
        (array(1, 2), 0, "does not fit the type"),
        (array(array(1)), at("c", 0), "which is no array"),
        (array(array(1)), at("c", 0, 0, 0), "expected an array"),
    ],
)
def test_faulty_arrays(load, value, read, words):
    table = {"name": "c", "type": array_type("int", 2), "value": value}
    with refused(words):
        load(jani([edge(op("=", "s", 0), (1, [("s", read)]))], constants=[table]), "m.jani")


@pytest.mark.parametrize("name", "sin cos tan cot sec csc sinh cosh tanh coth sech csch".split())
def test_trigonometry_and_its_inverses(load, name):
    basic = {"cot": "tan", "sec": "cos", "csc": "sin", "coth": "tanh", "sech": "cosh", "csch": "sinh"}
    expected = getattr(math, basic.get(name, name))(0.7) ** (-1 if name in basic else 1)
    value = {"op": name, "exp": 0.7}
    back = op("+", op("*", 1000, {"op": f"a{name}", "exp": value}), 0.5)
    steps = [edge(op("=", "s", 0), (1, [("s", {"op": "floor", "exp": op("*", 10**6, value)})]))]
    steps.append(edge(op("=", "s", int(10**6 * expected)), (1, [("s", {"op": "floor", "exp": back})])))
    assert opsl.value(load(jani(steps), "m.jani"), "P(X X {s=700})") == 1


def test_a_guard_on_a_rational_value_of_a_function_is_exact(load):
    guard = op("=", {"op": "cos", "exp": "s"}, 1)
    assert opsl.value(load(jani([edge(guard, (1, [NEXT]))]), "m.jani"), "P(F {s=1})") == 1


LEGS = jani([edge(op("<", "s", 2), (0.5, [NEXT, ("fuel", 1)]), (0.5, [NEXT, ("fuel", 3)]))], [FUEL])


@pytest.mark.parametrize(
    ("bound", "quarters"),
    [("<=2", 1), ("<4", 1), ("<=4", 3), (">=4", 3), (">4", 1), ("=4", 2), ("[3,6]", 3), (">=0", 4)],
)
def test_a_bound_counts_the_outcome_that_happened(load, bound, quarters):
    formula = f"P(F[fuel{bound}] {{s=2}})"  # the fuel is 2, 4, 4 or 6
    assert opsl.value(load(LEGS, "m.jani"), str(opsl.parse(formula))) == Fraction(quarters, 4)


def test_states_are_listed_once_under_such_a_bound(load):
    assert opsl.states(load(LEGS, "m.jani"), "P(F[fuel<=2] {s=2}) >= 0.5") == ["1", "2"]


def test_a_scheduler_sees_what_was_earned_and_an_agent_only_the_state(write):
    """With 2 of fuel in all: after a first step that took 1 the safe way does it, and after one that took 2 only the
    risky way may."""
    first = edge(op("=", "s", 0), (0.5, [NEXT, ("fuel", 1)]), (0.5, [NEXT, ("fuel", 2)]))
    safe, risky = (
        edge(op("=", "s", 1), (1, [NEXT, ("fuel", 1)])),
        edge(op("=", "s", 1), (0.5, [NEXT]), (0.5, [("s", 3)])),
    )
    bound = {"exp": "fuel", "accumulate": ["steps"], "bounds": {"upper": 2}}
    query = {"op": "Pmax", "exp": {"op": "F", "exp": op("=", "s", 2), "reward-bounds": [bound]}}
    path = write(jani([first, safe, risky], [FUEL], "mdp", properties=[{"name": "q", "expression": query}]), "m.jani")
    assert opsl.properties(path)[0].lower == Fraction(3, 4)
    assert opsl.optimize(opsl.load(path), "max x with recall. P[x](F[fuel<=2] {s=2})").upper == Fraction(1, 2)


def test_each_state_of_a_wide_model_earns_by_its_own_edge(write):
    """The first step draws s from 1 to 100 and takes one of fuel. The second sets t to 1 up to s = 30, and otherwise
    to 2, so t is 1.7 on average. The last takes another of fuel, half of the time."""
    draw = edge(op("=", "s", 0), *((0.01, [("s", s), ("fuel", 1)]) for s in range(1, 101)))
    waiting = op("∧", op(">", "s", 0), op("=", "t", 0))
    low, high = (edge(op("∧", waiting, op(sign, "s", 30)), (1, [("t", t)])) for sign, t in (("≤", 1), (">", 2)))
    last = edge(op("∧", op(">", "t", 0), op("<", "t", 3)), (0.5, [("t", 3)]), (0.5, [("t", 3), ("fuel", 1)]))
    query = {"op": "Emin", "exp": "t", "accumulate": ["steps"], "step-instant": 2}
    variables = [FUEL, {"name": "t", "type": "int", "initial-value": 0}]
    path = write(jani([draw, low, high, last], variables, properties=[{"name": "q", "expression": query}]), "m.jani")
    assert opsl.properties(path)[0].lower == Fraction(17, 10)
    assert opsl.value(opsl.load(path), "P(F[fuel<=1] {t=3})") == Fraction(1, 2)
