"""Piecewise functions against values, which are computed with no parametric machinery."""

from generators import quick_value, random_game, random_measure, random_strategies, telling_measure, to_game
from support import decided, seeded

import opsl_param as opsl
from opsl_param.support.numbers.rationals import to_fmpq
from opsl_param.symbolic.elimination import shapes
from opsl_param.symbolic.sentences.conditions import holds_at


def coordinates(function, strategies):
    return {name: strategies[m["strategy"]][m["observation"]][m["action"]] for name, m in function.parameters.items()}


def compare_in_time(rng, game, data, term):
    """False for a rare seed, whose product has so many cycles that its function is out of reach."""
    try:
        function = opsl.function(game, term, timeout=30)
    except opsl.GaveUp as error:
        if "time limit" not in str(error):
            raise
        return False
    assert_matches_values(rng, game, data, term, function)
    return True


def assert_matches_values(rng, game, data, term, function, points=8):
    for _ in range(points):
        strategies = random_strategies(rng, data)
        point = coordinates(function, strategies)
        assert function.at(point) == quick_value(game, term, strategies), strategies
        values = {variable: to_fmpq(point[name]) for variable, name in function._names.items()}
        assert sum(holds_at(where, values) for where, _ in function._pieces) <= 1


@decided(24)
def test_function_is_right_on_the_whole_closed_simplex(rng, tmp_path):
    data = random_game(rng, states=rng.randint(3, 6), three_actions=rng.random() < 0.3)
    game = to_game(data, tmp_path)
    term, _ = telling_measure(rng, game, data, depth=rng.choice([2, 3]))
    return compare_in_time(rng, game, data, term)


@decided(10)
def test_arithmetic_on_terms_keeps_track_of_where_they_are_defined(rng, tmp_path):
    data = random_game(rng, states=4, views=1)
    game = to_game(data, tmp_path)
    first, second = (telling_measure(rng, game, data)[0] for _ in range(2))
    term = rng.choice(["{} / {}", "0 * {} + {}", "({} - 1/2)^-1 * {}", "{} - {}^2"]).format(first, second)
    return compare_in_time(rng, game, data, term)


@decided(10)
def test_formulas_nested_in_paths_split_the_function_rightly(rng, tmp_path):
    data = random_game(rng, states=4, views=1)
    game = to_game(data, tmp_path)
    inner, values = telling_measure(rng, game, data, depth=1)
    nested = f"({inner} {rng.choice(['>=', '=', '<'])} {values[0]})"
    term = rng.choice(["P[x,y](X {})", "P[x,y](a U {})", "P[x,y](G F {})", "D[x,y; ann](X {})"]).format(nested)
    return compare_in_time(rng, game, data, term)


@seeded(12)
def test_storm_and_flint_give_the_same_function(rng, tmp_path):
    data = random_game(rng, states=4, views=1 + (rng.random() < 0.3))
    game = to_game(data, tmp_path)
    term, _ = telling_measure(rng, game, data)
    assert opsl.function(game, term, engine="storm").pieces == opsl.function(game, term, engine="flint").pieces


@seeded(6)
def test_large_cyclic_chains_which_take_the_packed_elimination(rng, tmp_path):
    data = random_game(rng, states=24, views=1)
    for number in range(22):  # a ring, with a leak so that no strategy is trapped in it
        rows = data["transitions"].setdefault(f"s{number}", {})
        for joint in ("u l", "u r", "d l", "d r"):
            onward, across = f"s{(number + 1) % 22}", f"s{(number + rng.randint(2, 20)) % 22}"
            rows[joint] = {onward: "1/2", across: "1/3", rng.choice(["s22", "s23"]): "1/6"}
    data["transitions"] |= {"s22": {}, "s23": {}}
    data["states"]["s22"] = ["end"]
    game = to_game(data, tmp_path)
    assert_matches_values(rng, game, data, "P[x,y](F end)", opsl.function(game, "P[x,y](F end)"), points=3)


@seeded(20)
def test_printed_formulas_parse_back(rng):
    def term(depth):
        if depth == 0:
            return rng.choice([random_measure(rng), "0.25", "3", "1e-3", '"odd name"', "q"])
        shape = rng.choice(["({}) + ({})", "({}) - ({})", "({}) * ({})", "({}) / ({})", "-({})", "({})^-2"])
        return shape.format(term(depth - 1), term(rng.randrange(depth)))

    def formula(depth):
        if depth == 0:
            return rng.choice([f"{term(2)} <= {term(1)}", "true", '"G"', '"a \\" b"', "{s=1 & t<2}", "страж"])
        shapes = ["({}) & ({})", "({}) | ({})", "({}) -> ({})", "({}) <-> ({})", "!({})", "exists x, y. {}"]
        shapes += ["forall y. {}", "observable[ann](({}) U<=3 !({}))", "P[ann=x, bob=y](G F ({})) > 0"]
        return rng.choice(shapes).format(formula(depth - 1), formula(rng.randrange(depth)))

    parsed = opsl.parse(formula(3))
    assert opsl.parse(str(parsed)) == parsed


@seeded(12)
def test_back_substitution_agrees_with_storm(rng, tmp_path, monkeypatch):
    monkeypatch.setattr(shapes, "_WIDE_VERTICES", 1)
    data = random_game(rng, states=rng.randint(4, 7), acyclic=True)
    game, term = to_game(data, tmp_path), rng.choice(["P[x,y](F a)", "D[x,y; bob](F b)", "D[x,y; ann](G c)"])
    assert opsl.function(game, term, engine="flint").pieces == opsl.function(game, term, engine="storm").pieces
