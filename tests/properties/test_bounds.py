"""Every certified bound contains the exact answer, traps and boundary strategies included."""

from fractions import Fraction
from math import inf

import numpy as np
from flint import fmpq
from generators import quick_value, random_game, telling_measure, to_game
from proposals import by_boxes, cover_for, query_for
from support import SECONDS, decided

import opsl_param as opsl
from opsl_param.api.questions.strategies import public_strategies
from opsl_param.checking.shape import Shape
from opsl_param.proofs.regions.space import Boxes


def point_in(rng, space, box):
    """Each decision starts at its lows, and what is left goes to its actions in a random order, or by halves."""
    point = {}
    for decision in space.decisions:
        axes = range(space.first_axis[decision], space.first_axis[decision] + len(decision.actions))
        play = {axis: Fraction(box.lows[0, axis]) for axis in axes}
        for share in (rng.choice([1, Fraction(1, 2), Fraction(1, 3)]), 1):
            for axis in rng.sample(axes, len(axes)):
                play[axis] += share * min(Fraction(box.highs[0, axis]) - play[axis], 1 - sum(play.values()))
        point[decision] = [fmpq(*chance.as_integer_ratio()) for chance in play.values()]
    return point


@decided(24)
def test_no_strategy_in_a_box_exceeds_its_ceiling_and_a_small_box_is_tight(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 7), three_actions=rng.random() < 0.3)
    game = to_game(data, tmp_path)
    first, second = (telling_measure(rng, game, data)[0] for _ in range(2))
    form = rng.choice(["{}", "-{}", "{}", "-{}", "{} - 2 * {}", "{} / ({} + 1/3)", "-({} - 1/2)^2 * {}"])
    (other, values), term = telling_measure(rng, game, data), form.format(first, second)
    floor = rng.choice([None, rng.choice(values)])
    query = query_for(game, f"max x, y. {term}" + f" if {other} >= {floor}" * (floor is not None))
    if Shape(query).boxes is None:
        return False
    cover = cover_for(query)
    space, box = cover.space, cover.whole

    def slack(box):
        """How far the box's ceiling is above the value at one of its points. None if that is not feasible."""
        strategies = public_strategies(query.witness_at(point_in(rng, space, box)))
        value, level = (quick_value(game, own, strategies) for own in (term, other))
        if value is None or (floor is not None and (level is None or level < floor)):
            return None
        alone_or_not = box.take(np.zeros(rng.choice([1, 2]), dtype=int))  # a lone box gets a graph of its own
        return Fraction(cover.bounds_on(alone_or_not)[0][0]) * cover.factor + cover.offset - value

    for _ in range(5):
        assert all((slack(box) or 0) >= 0 for _ in range(2))
        for _ in range(rng.randint(1, len(cover.axes))):
            box = space.halves(box, np.array([rng.choice(cover.axes)])).take([rng.randrange(2)])
    middle = np.round(2**20 / np.diff(space.firsts)[space.owner])[None] / 2**20
    assert 0 <= (slack(Boxes(middle - 2**-18, middle + 2**-18)) or 0) < 1e-2
    return True


@decided(12, but=[6, 8, 10])
def test_the_solvers_confirm_both_ends_of_a_bracket(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5), views=1)
    game = to_game(data, tmp_path)
    (term, _), (other, values) = (telling_measure(rng, game, data) for _ in range(2))
    term = rng.choice(["", "-"]) + term
    goal, outer, inner = rng.choice(
        [
            (f"max x. min y. {term}", "x", "forall y."),
            (f"max x, y. {term}", "x, y", ""),
            (f"max x, y. {term} if {other} >= {values[0]}", "x, y", f"{other} >= {values[0]} &"),
        ]
    )
    best = by_boxes(query_for(game, goal), 300)

    def exactly(formula, **options):
        return opsl.check(game, formula, engine="flint", timeout=SECONDS, **options).verdict

    beaten = exactly(f"exists {outer}. {inner} {term} > {min(max(best.upper, -2), 2)}")
    reached = best.lower == -inf or exactly(
        f"{inner} {term} >= {best.lower}", strategies=public_strategies(best.witness)
    )
    assert not beaten and reached is not False
    return best.is_settled and None not in (beaten, reached)


@decided(12, but=[6, 10, 11])
def test_a_verdict_from_bounds_is_the_solvers_verdict(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5), views=1)
    game = to_game(data, tmp_path)
    claims = []
    for _ in range(rng.choice([1, 2])):
        term, values = telling_measure(rng, game, data)
        claims.append(f"{rng.choice(['', '!'])}({term} {rng.choice(['<', '<=', '>=', '>', '=', '!='])} {values[0]})")
    text = f"{rng.choice(['exists x, y.', 'exists x. forall y.'])} {rng.choice([' & ', ' | ']).join(claims)}"
    best, exact = by_boxes(query_for(game, text), 300), opsl.check(game, text, engine="flint", timeout=SECONDS).verdict
    if not best.is_settled or exact is None:
        return False
    assert best.is_infeasible is not exact
    return True
