"""The laws of memory on random games, and recall against Storm's optimum for LTL."""

from fractions import Fraction
from itertools import combinations

import oracles
from generators import path_text, quick_value, random_game, random_path, random_strategies, telling_measure, to_game
from support import SECONDS, decided, seeded

import opsl_param as opsl

CLAUSES = ["", "with memory 1", "with memory 2", "with memory 3", "with recall"]


def holds(game, claim, strategies):
    return opsl.check(game, claim, strategies=strategies, timeout=30).verdict


def assert_ordered(optima):
    """What a weaker class achieves, no bound on a stronger one may deny."""
    for weaker, stronger in [*combinations(optima, 2), (optima[1], optima[0])]:
        if weaker.lower is not None:
            assert stronger.feasible is not False and weaker.lower <= stronger.upper


@decided(8)
def test_more_memory_never_hurts_and_witnesses_meet_their_bounds(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5))
    game, given = to_game(data, tmp_path), {"y": random_strategies(rng, data)["y"]}
    term = rng.choice(["", "1 - "]) + telling_measure(rng, game, data)[0]
    optima = [opsl.optimize(game, f"max x {c}. {term}", strategies=given, gap="0.02", timeout=SECONDS) for c in CLAUSES]
    assert_ordered(optima)
    for best, nodes in zip(optima, (1, 1, 2, 3, None), strict=True):
        if best.lower is not None:
            assert 0 <= best.lower <= quick_value(game, term, given | best.strategies) <= best.upper <= 1
            assert not isinstance(own := best.strategies["x"], list) or nodes is None or len(own) <= nodes
    return optima[0].reason is None and optima[-1].reason is None


@decided(5)
def test_more_memory_never_hurts_against_a_reply(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5), acyclic=rng.random() < 0.5)
    game, reply = to_game(data, tmp_path), rng.choice(["", "with recall"])
    term = f"P[x,y]({path_text(random_path(rng, 1))})"
    optima = [opsl.optimize(game, f"max x {c}. min y {reply}. {term}", gap="0.02", timeout=SECONDS) for c in CLAUSES]
    assert_ordered(optima)
    for best in (best for best in optima if best.lower is not None):
        for _ in range(4):
            assert quick_value(game, term, random_strategies(rng, data) | best.strategies) >= best.lower
    return optima[0].reason is None and all(best.lower is not None for best in optima)


@seeded(15)
def test_with_a_visible_state_recall_is_storms_optimum(rng, tmp_path):
    data, path = random_game(rng, states=rng.randint(3, 7)), random_path(rng)
    data["observes"]["ann"] = {"states": {state: [state] for state in data["states"]}, "actions": "none"}
    game, strategies, term = to_game(data, tmp_path), random_strategies(rng, data), f"P[x,y]({path_text(path)})"
    given, expected = {"y": strategies["y"]}, oracles.storm_maximum(data, strategies, path, tmp_path)
    best = opsl.optimize(game, f"max x with recall. {term}", strategies=given, gap="1e-6", timeout=60)
    assert best.lower <= expected <= best.upper <= best.lower + Fraction(1, 10**6)
    assert quick_value(game, term, given | best.strategies) >= best.lower
    assert holds(game, f"exists x with recall. {term} >= {expected}", given) is True
    assert holds(game, f"exists x with recall. {term} > {expected}", given) is False


@decided(12)
def test_what_a_machine_achieves_under_a_constraint_is_found_with_recall(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 6))
    is_complete = rng.random() < 0.7
    if is_complete:
        data["observes"]["ann"] = {"states": {state: [state] for state in data["states"]}, "actions": "all"}
    game, first, second = to_game(data, tmp_path), random_strategies(rng, data), random_strategies(rng, data)
    turning = {seen: {f"{a} -> 1": p for a, p in play.items()} for seen, play in first["x"].items()}
    given, machine = {"y": first["y"]}, {"x": [{"plays": turning}, {"plays": second["x"]}]}
    goal, other = (telling_measure(rng, game, data)[0] for _ in range(2))
    reached, level = (quick_value(game, term, given | machine) for term in (goal, other))
    if None in (reached, level):
        goal, other = "P[x,y](F a)", "P[x,y](G b)"
        reached, level = (quick_value(game, term, given | machine) for term in (goal, other))
    constraint = f"{other} {rng.choice(['<=', '>=', '='])} {level}"
    best = opsl.optimize(
        game, f"max x with recall. {goal} if {constraint}", strategies=given, gap="0.01", timeout=SECONDS
    )
    assert best.feasible is not False and reached <= best.upper
    if best.lower is not None:
        assert holds(game, f"{constraint} & {goal} >= {best.lower}", given | best.strategies) is True
    claim = f"exists x with recall. {constraint} & {goal} >= {reached}"
    verdict = opsl.check(game, claim, strategies=given, timeout=60 if is_complete else 2).verdict
    assert verdict is True or (verdict is None and not is_complete)
    return verdict and best.reason is None


@decided(10, but=[2, 3])
def test_no_bound_on_a_product_of_terms_denies_what_a_strategy_achieves(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5))
    game, strategies = to_game(data, tmp_path), random_strategies(rng, data)
    path = path_text(random_path(rng, 2))
    left, right = rng.choice([f"D[x,y; bob]({path})", telling_measure(rng, game, data)[0]]), f"P[x,y]({path})"
    term = rng.choice([f"{left} * {right}", f"{right} * (1 - {left})", f"{left} - {right}^2", f"-{left} * {right}"])
    reached, given = quick_value(game, term, strategies), {"y": strategies["y"]}
    best = opsl.optimize(game, f"max x with recall. {term}", strategies=given, gap="0.01", timeout=SECONDS)
    if best.lower is not None:
        assert best.lower <= quick_value(game, term, given | best.strategies)
    if reached is None:
        return False
    assert best.feasible is not False and reached <= best.upper
    verdict = opsl.check(game, f"exists x with recall. {term} >= {reached}", strategies=given, timeout=SECONDS).verdict
    assert verdict is not False
    return verdict


@decided(10)
def test_a_conjunction_against_all_replies_agrees_with_sampled_ones(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5))
    game, strategies = to_game(data, tmp_path), random_strategies(rng, data)
    terms = [f"P[x,y]({path_text(random_path(rng, 1))})" for _ in range(2)]
    held = {"x": strategies["x"]}
    floors = [opsl.optimize(game, f"min y with recall. {own}", strategies=held, gap=1).lower for own in terms]
    secured = " & ".join(f"{own} >= {floor}" for own, floor in zip(terms, floors, strict=True))
    verdict = opsl.check(game, f"exists x with recall. forall y with recall. {secured}", timeout=SECONDS).verdict
    assert verdict is not False
    more = f"{terms[0]} >= {floors[0]} + 0.1 & {terms[1]} >= {floors[1]}"
    found = opsl.check(game, f"exists x with recall. forall y with recall. {more}", timeout=SECONDS)
    for _ in range(4 if found.verdict else 0):
        assert holds(game, more, random_strategies(rng, data) | found.strategies) is True
    return verdict


@decided(8)
def test_bounds_on_a_sum_against_all_replies_agree_with_sampled_ones(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5))
    game, paths = to_game(data, tmp_path), [path_text(random_path(rng, 1)) for _ in range(2)]
    term = f"P[x,y]({paths[0]}) {rng.choice('+-')} 2 * P[x,y]({paths[1]})"
    best = opsl.optimize(game, f"max x {rng.choice(CLAUSES)}. min y with recall. {term}", gap="0.02", timeout=SECONDS)
    for _ in range(4 if best.lower is not None else 0):
        assert quick_value(game, term, random_strategies(rng, data) | best.strategies) >= best.lower
    held = {"x": random_strategies(rng, data)["x"]}
    assert opsl.optimize(game, f"min y with recall. {term}", strategies=held, gap=1).lower <= best.upper
    return best.reason is None
