"""No strategy that meets a constraint and reaches the cutoff is lost when a box is tightened."""

from fractions import Fraction
from math import inf

import numpy as np
import referee
from generators import to_game
from properties.test_bounds import point_in
from properties.test_hunt import RELATIONS, random_arena
from proposals import cover_for, query_for
from referee import Term
from support import decided

from opsl_param.api.questions.strategies import public_strategies
from opsl_param.checking.shape import Shape
from opsl_param.numeric.regions.tightening import Tightening, durations
from opsl_param.proofs.regions.visits import has_short_paths


def a_suitable_question(rng, folder):
    """With teams, shared variables, memory, rewards of both signs, and `D` in the objective and the constraint."""
    for _ in range(50):
        data, kinds = random_arena(rng, is_wide=False)
        binding = rng.choice({1: ["x"], 2: ["xy", "xx"], 3: ["xyz", "xxy"]}[len(data["agents"])])
        term, other = (Term(kind, binding, rng.choice(referee.PATHS[kind])) for kind in rng.choices(kinds, k=2))
        block = f"max {', '.join(sorted(set(binding)))}{rng.choice(['', '', ' with memory 2']) * (len(binding) == 1)}."
        game = to_game(data, folder)
        if (found := Shape(query_for(game, f"{block} {term} + {other}")).boxes) and all(
            map(has_short_paths, found.products.values())
        ):
            return data, game, block, term, other
    raise AssertionError("no game ended")


@decided(20)
def test_a_tightened_box_keeps_a_strategy_at_the_cutoff(rng, tmp_path):
    data, game, block, term, other = a_suitable_question(rng, tmp_path)
    query = query_for(game, f"{block} {term} + {other}")
    space = cover_for(query).space
    point = point_in(rng, space, space.whole)
    strategies = public_strategies(query.witness_at(point))
    value, level = (referee.value(data, own, strategies) for own in (term, other))
    sign, relation = rng.choice([1, -1]), rng.choice(list(RELATIONS))
    constraint = f"{other} {relation} 0" if level is None else f"{other} {relation[0]}= {level}"
    query = query_for(game, f"{block} ({sign}) * {term} if {'!' * (level is None)}({constraint})")
    cover = cover_for(query).with_visits(durations)
    if value is None:
        return True
    chances = {(d.variable.name, d.number): list(map(float, row)) for d, row in point.items()}
    ours = np.concatenate([chances[d.variable.name, d.number] for d in cover.space.decisions])
    for cover in Tightening().rounds(cover, 0, lambda _: np.nextafter(float(sign * value), -inf)):  # noqa: B020
        assert cover.boxes.size == 1 and Fraction(cover.bounds[0]) >= sign * value
        assert (cover.boxes.lows - 1e-15 <= ours).all() and (ours <= cover.boxes.highs + 1e-15).all()
    return True
