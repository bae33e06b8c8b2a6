"""Pure optima and verdicts, against the referee's values of all the pure strategies."""

from fractions import Fraction
from itertools import product

import referee
from generators import to_game
from properties.test_hunt import RELATIONS, random_arena
from referee import Term
from support import SECONDS, decided

import opsl_param as opsl


def all_pure(data, agents):
    seen = sorted({observation for agent in agents for observation in data["observes"][agent]["states"]})
    return [
        {o: {a: Fraction(1)} for o, a in zip(seen, actions, strict=True)} for actions in product("ud", repeat=len(seen))
    ]


@decided(40)
def test_pure_optima_are_the_best_of_all_pure_strategies(rng, tmp_path):
    data, kinds = random_arena(rng, is_wide=False)
    binding = rng.choice({1: ["x"], 2: ["xy", "xy", "xx"], 3: ["xyz", "xxy", "xyy"]}[len(data["agents"])])
    names = sorted(set(binding))
    options = {
        name: all_pure(data, [a for a, n in zip(data["agents"], binding, strict=True) if n == name]) for name in names
    }
    split = rng.randint(1, len(names))
    outer, inner = (
        [dict(zip(side, chosen, strict=True)) for chosen in product(*map(options.get, side))]
        for side in (names[:split], names[split:])
    )
    term, other = (Term(kind, binding, rng.choice(referee.PATHS[kind])) for kind in rng.choices(kinds, k=2))
    sign, relation = rng.choice([1, -1]), rng.choice(list(RELATIONS))
    level = referee.value(data, other, rng.choice(outer) | rng.choice(inner)) if rng.random() < 0.4 else None
    level = level + rng.choice([1, -1]) * Fraction(1, 97) if isinstance(level, Fraction) else None

    def secured(ours):
        values = [referee.value(data, term, ours | theirs) for theirs in inner]
        others = [referee.value(data, other, ours | theirs) for theirs in inner] if level is not None else []
        is_feasible = None not in values + others and all(RELATIONS[relation](value, level) for value in others)
        return min(sign * value for value in values) if is_feasible else None

    goal = f"max {', '.join(names[:split])} pure. " + f"min {', '.join(names[split:])} pure. " * (split < len(names))
    goal += f"({sign}) * {term}" + f" if {other} {relation} {level}" * (level is not None)
    found = opsl.optimize(to_game(data, tmp_path), goal, timeout=SECONDS)
    best = max((value for value in map(secured, outer) if value is not None), default=None)
    if best is None:
        assert not found.feasible, goal
    else:
        assert found.feasible is not False, goal
        assert (found.lower is None or found.lower <= best) and (found.upper is None or best <= found.upper), goal
    return found.reason is None
