"""Thresholds with recall on MDPs whose cycles earn, against an encoding of the expected visits in z3.

Small numbers put many thresholds on the boundary, where it matters whether a strategy can afford to get to a cycle.
"""

import operator
from fractions import Fraction

import z3
from support import seeded

import opsl_param as opsl

RELATIONS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}
ACTIONS, ENDS, STRUCTURES = "uvw", ["won", "lost"], ["gain", "cost"]


def random_mdp(rng):
    """By state and action: the next states, which are equally likely, and a reward for each structure."""
    states = [f"s{number}" for number in range(rng.randint(2, 5))]
    return {
        (state, action): (
            rng.sample([*states, *ENDS], rng.choice([1, 1, 2])),
            {name: rng.choice([0, 0, 1, 2]) for name in STRUCTURES},
        )
        for state in states
        for action in ACTIONS
    }


def as_model(mdp):
    def table(entry):
        return {state: {action: entry(*mdp[state, action]) for action in ACTIONS} for state, _ in mdp}

    return {
        "agents": {"ann": list(ACTIONS)},
        "states": {**{state: [] for state, _ in mdp}, "won": ["won", "over"], "lost": ["over"]},
        "initial": "s0",
        "transitions": table(lambda targets, _: dict.fromkeys(targets, f"1/{len(targets)}")),
        "rewards": {name: {"transitions": table(lambda _, earned, name=name: earned[name])} for name in STRUCTURES},
    }


def resting_states(mdp):
    """Those where a path can stay for ever, and earn nothing."""
    resting = {state for state, _ in mdp}
    for _ in mdp:
        free = [s for (s, _), (targets, earned) in mdp.items() if resting >= {*targets} and not any(earned.values())]
        resting &= set(free)
    return resting


def achievable(mdp, may_rest):
    """Conditions on the expected visits, and the values of the terms. What is visited must connect to the start."""
    states = {state for state, _ in mdp}
    uses = {move: z3.Real(f"use_{move[0]}_{move[1]}") for move in mdp}
    ranks = {state: z3.Real(f"rank_{state}") for state in states}
    facts = [use >= 0 for use in uses.values()]

    def inflow(state):
        return z3.Sum([uses[move] * targets.count(state) / len(targets) for move, (targets, _) in mdp.items()])

    for state in states:
        outflow, arriving = z3.Sum([uses[state, action] for action in ACTIONS]), inflow(state) + int(state == "s0")
        facts.append(outflow <= arriving if may_rest and state in resting_states(mdp) else outflow == arriving)
        ways = [z3.And(uses[move] > 0, ranks[move[0]] < ranks[state]) for move in mdp if state in mdp[move][0]]
        facts.append(z3.Or(state == "s0", outflow == 0, *ways))
    totals = {name: z3.Sum([uses[move] * earned[name] for move, (_, earned) in mdp.items()]) for name in STRUCTURES}
    return facts, {"chance": inflow("won"), **totals}


def random_question(rng, load, all_finite=True):
    mdp, form = random_mdp(rng), rng.choice(["C", "F over"])
    facts, values = achievable(mdp, may_rest=form == "C")
    terms = {"chance": "P[x](F won)", **{name: f"R[x; {name}]({form})" for name in STRUCTURES}}
    claims = [f"{terms[name]} < {terms[name]} + 1" for name in STRUCTURES if all_finite]
    levels = {"chance": [0, Fraction(1, 4), Fraction(1, 2), Fraction(3, 4), 1], "gain": [2, 7, 50], "cost": [0, 1, 2]}
    relations = {"chance": list(RELATIONS), "gain": [">=", ">", "="], "cost": ["<=", "<=", "<", "="]}
    for name in rng.sample(list(terms), rng.choice([2, 3])):
        relation, level = rng.choice(relations[name]), rng.choice(levels[name])
        claims.append(f"{terms[name]} {relation} {level}")
        facts.append(RELATIONS[relation](values[name], z3.RealVal(str(level))))
    return load(as_model(mdp)), " & ".join(claims), terms, facts, values


def is_satisfiable(*facts):
    solver = z3.SolverFor("QF_LRA")
    solver.add(*facts)
    return solver.check() == z3.sat


@seeded(40)
def test_every_threshold_is_decided(rng, load):
    game, claim, _, facts, _ = random_question(rng, load)
    result = opsl.check(game, f"exists x with recall. {claim}", timeout=60)
    assert result.verdict is is_satisfiable(*facts)
    assert not result.verdict or opsl.check(game, claim, strategies=result.to_json()["strategies"]).verdict is True


@seeded(20)
def test_every_goal_is_closed(rng, load):
    game, claim, terms, facts, values = random_question(rng, load)
    name = rng.choice(list(terms))
    best = opsl.optimize(game, f"max x with recall. {terms[name]} if {claim}", gap="0.01", timeout=60)
    assert best.reason is None and best.feasible is is_satisfiable(*facts)
    if best.feasible and best.lower == float("inf"):
        assert is_satisfiable(*facts, values[name] > 10**9)
    elif best.feasible:
        assert is_satisfiable(*facts, values[name] >= z3.RealVal(str(best.lower)))
        assert not is_satisfiable(*facts, values[name] > z3.RealVal(str(best.upper)))


@seeded(20)
def test_rewards_that_may_be_infinite_leave_nothing_open(rng, load):
    game, claim, terms, facts, values = random_question(rng, load, all_finite=False)
    result = opsl.check(game, f"exists x with recall. {claim}", timeout=60)
    assert result.verdict is True or (result.verdict is False and not is_satisfiable(*facts))
    name = rng.choice(list(terms))
    best = opsl.optimize(game, f"min x with recall. {terms[name]} if {claim}", gap="0.01", timeout=60)
    assert best.reason is None and best.feasible is result.verdict
    if isinstance(best.lower, Fraction):
        assert not is_satisfiable(*facts, values[name] < z3.RealVal(str(best.lower)))


@seeded(15)
def test_bounds_on_a_reward_per_success_hold(rng, load):
    game, claim, terms, facts, values = random_question(rng, load)
    name, sign, chance = rng.choice(STRUCTURES), rng.choice([1, -1]), values["chance"]
    goal = f"max x with recall. {sign} * {terms[name]} / {terms['chance']} if {claim}"
    best, top = opsl.optimize(game, goal, gap="0.01", timeout=20), sign * values[name]
    if best.reason is not None or best.lower == float("inf"):
        assert is_satisfiable(*facts, chance > 0, top > 10**9 * chance)
    elif best.feasible:
        assert is_satisfiable(*facts, chance > 0, top >= z3.RealVal(str(best.lower)) * chance)
        assert not is_satisfiable(*facts, chance > 0, top > z3.RealVal(str(best.upper)) * chance)
    else:
        assert not is_satisfiable(*facts, chance > 0)
