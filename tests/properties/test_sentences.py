"""Every route to a verdict against the others. A route may give up, but never disagree."""

from generators import random_game, random_strategies, telling_measure, to_game
from support import decided

import opsl_param as opsl

SECONDS = 4
PREFIXES = ["exists x, y.", "forall x, y.", "exists x. forall y.", "forall x. exists y.", "exists y. forall x."]


def random_claim(rng, game, data, depth=2):
    """Its threshold is a value that some strategy attains exactly, which is where mistakes show."""
    term, values = telling_measure(rng, game, data, depth)
    return f"{term} {rng.choice(['<', '<=', '=', '!=', '>=', '>', '>=', '>'])} {rng.choice(values)}"


def compare_routes(game, formula, routes):
    """Whether two of them finished in time."""
    verdicts = [opsl.check(game, formula, timeout=SECONDS, **route).verdict for route in routes]
    assert not {True, False} <= set(verdicts), (formula, verdicts)
    return len(verdicts) - verdicts.count(None) >= 2


@decided(16)
def test_z3_qepcad_and_the_portfolio_agree(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 5), views=1, three_actions=rng.random() < 0.2)
    game = to_game(data, tmp_path)
    claims = [random_claim(rng, game, data) for _ in range(rng.choice([1, 1, 2]))]
    formula = f"{rng.choice(PREFIXES)} {rng.choice([' & ', ' | ', ' -> ']).join(claims)}"
    return compare_routes(game, formula, [{"solver": "z3"}, {"solver": "qepcad"}, {}])


@decided(8)
def test_deep_prefixes_agree(rng, tmp_path):
    data = random_game(rng, states=3, views=1)
    game = to_game(data, tmp_path)
    term, values = telling_measure(rng, game, data, depth=1)
    mine, theirs = term.replace("[x,y", "[z,y"), term.replace("[x,y", "[x,z")
    formula = rng.choice(
        [
            f"exists x. forall y. exists z. {mine} - {term} {rng.choice(['>=', '>', '='])} {min(values) / 2}",
            f"exists x, y. (forall z. {mine} <= {term}) & (forall z. {theirs} >= {term})",
            f"forall x, y. (exists z. {mine} > {values[0]}) | (forall z. {theirs} <= {values[-1]})",
        ]
    )
    return compare_routes(game, formula, [{"solver": "z3"}, {"solver": "qepcad"}, {}])


@decided(12)
def test_the_direct_encoding_agrees_with_rational_functions(rng, tmp_path):
    data = random_game(rng, states=3, views=1)
    game = to_game(data, tmp_path)
    formula = f"{rng.choice(PREFIXES[:2])} {random_claim(rng, game, data)}"
    return compare_routes(game, formula, [{"engine": "direct"}, {"engine": "flint"}])


@decided(12)
def test_the_direct_encoding_gives_the_same_values(rng, tmp_path):
    data = random_game(rng, states=4)
    game, strategies = to_game(data, tmp_path), random_strategies(rng, data)
    term, _ = telling_measure(rng, game, data)
    try:
        directly = opsl.value(game, term, strategies=strategies, engine="direct", solver="z3", timeout=SECONDS)
    except opsl.GaveUp:
        return False
    assert directly == opsl.value(game, term, strategies=strategies)
    return True


@decided(12, but=[3])
def test_shrinking_keeps_the_verdict(rng, tmp_path):
    """The export is not shrunk, so z3 on it checks the vertex rule, the pushing and the factoring."""
    import z3

    data = random_game(rng, states=4, views=rng.choice([1, 2]), acyclic=rng.random() < 0.7)
    game = to_game(data, tmp_path)
    formula = f"{rng.choice(PREFIXES)} {random_claim(rng, game, data, depth=1)}"
    solver = z3.Tactic("nlqsat").solver()
    solver.set(timeout=1000 * SECONDS)
    solver.from_string(opsl.export(game, "smt2", formula))
    theirs, ours = solver.check(), opsl.check(game, formula, engine="flint", timeout=SECONDS).verdict
    if theirs == z3.unknown or ours is None:
        return False
    assert ours is (theirs == z3.sat)
    return True
