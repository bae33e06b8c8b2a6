"""Bounds over boxes of constants, against the exact values at points of them."""

from fractions import Fraction

import numpy as np
from generators import path_text, quick_value, random_game, random_path, random_strategies, to_game
from proposals import cover_for, query_for
from support import SECONDS, decided, seeded

import opsl_param as opsl
from opsl_param.support.numbers.bounds import Bound

CHANCES = ["p", "q", "p * q", "p^2", "p / (p + q)", "(1 + q) / 3", "3 * p * (1 - p)"]


def parametric(rng):
    """Rows of two entries get a chance of any degree, and the rewards have both signs."""
    data = random_game(rng, states=rng.randint(3, 5))
    for rows in data["transitions"].values():
        for joint, row in rows.items():
            if len(row) == 2:
                chance = rng.choice(CHANCES)
                rows[joint] = dict(zip(row, (chance, f"1 - ({chance})"), strict=True))
    earned = {state: rng.choice([0, 1, "2 * q", "-p"]) for state in data["transitions"]}
    return data | {"parameters": {"p": [0, 1], "q": [0, 1]}, "rewards": {"gain": {"states": earned}}}


def random_term(rng):
    path = path_text(random_path(rng, 2))
    return rng.choice(
        [f"P[x,y]({path})", f"D[x,y; ann]({path})", "R[x,y; gain](F a)", "R[x,y; gain](C<=3)", f"p * P[x,y]({path})"]
    )


def value_at(folder, values, term, strategies):
    return quick_value(opsl.load(folder / "game.json", values), term, strategies)


@seeded(30)
def test_no_point_of_a_box_beats_its_bound(rng, tmp_path):
    data, term = parametric(rng), f"{rng.choice('+-').strip('+')}{random_term(rng)}"
    game, strategies, is_open = to_game(data, tmp_path), random_strategies(rng, data), rng.random() < 0.5
    query = query_for(game, f"max const p, q. {'max x, y. ' * is_open}{term}", {} if is_open else strategies)
    if not is_open and rng.random() < 0.5:
        query.semantics.value(query.objective, query.state, query.given)  # then its function serves
    cover = cover_for(query)
    lows = np.array([[rng.randrange(8) / 8 for _ in "pq"] for _ in range(4)])
    highs = lows + rng.choice([1 / 8, 1 / 1024])
    bounds = cover.bounds_on(cover.whole.take([0] * 4).with_sides([0, 1], lows, highs))[0]
    for low, high, bound in zip(
        lows, highs, (Bound(b).scaled(cover.factor, cover.offset) for b in bounds), strict=True
    ):
        point = {
            n: Fraction(a) + Fraction(b - a) * Fraction(rng.choice([1, 500, 999]), 1000)
            for n, a, b in zip("pq", low, high, strict=True)
        }
        value = value_at(tmp_path, point, term, strategies)
        assert value is None or value <= bound.value
        if not is_open and value is not None and abs(value) < 10 and high[0] - low[0] < 0.01 and low.min() > 0:
            assert bound.value < value + 0.5


@decided(12)
def test_extremes_hold_against_points(rng, tmp_path):
    return extreme_holds_against_points(rng, tmp_path, parametric(rng), random_term(rng))


@decided(8)
def test_so_do_those_of_terms_that_cannot_be_lifted(rng, tmp_path):
    term = rng.choice(["S[x,y](a)", "R[x,y; gain](S)", "V[x,y; _](X a)"])
    return extreme_holds_against_points(rng, tmp_path, parametric(rng), rng.choice(["", "-"]) + term)


def extreme_holds_against_points(rng, tmp_path, data, term):
    game, strategies = to_game(data, tmp_path), random_strategies(rng, data)
    best = opsl.optimize(
        game, f"max const p in [0.1, 0.9], q in [0.3, 1]. {term}", strategies=strategies, gap="0.01", timeout=SECONDS
    )
    for _ in range(5):
        point = {"p": Fraction(rng.randint(1, 9), 10), "q": Fraction(rng.randint(30, 99), 100)}
        value = value_at(tmp_path, point, term, strategies)
        assert value is None or (best.feasible is not False and (best.upper is None or value <= best.upper))
    if best.lower is not None:
        assert value_at(tmp_path, best.constants, term, strategies) >= best.lower
    return best.reason is None
