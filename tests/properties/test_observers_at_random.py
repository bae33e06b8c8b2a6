"""`knows`, `V` and observers without a clock, against path enumeration and their laws."""

from fractions import Fraction

import oracles
from generators import LABELS, path_text, quick_value, random_game, random_path, random_strategies, random_view, to_game
from support import SECONDS, decided, seeded

import opsl_param as opsl


def watched(rng, **options):
    """With an outsider, who may hear one of Ann's actions and may have no clock."""
    data = random_game(rng, states=rng.randint(3, 5), **options)
    data["observes"]["eve"] = random_view(rng, data["states"], rng.randint(1, 3)) | {
        "actions": rng.choice(["none", {"loud": ["u _"]}]),
        "steps": rng.choice(["seen", "unseen"]),
    }
    return data


def at_rest(rng):
    """An acyclic game, and strategies that are quiet in its sinks."""
    data = watched(rng, acyclic=True)
    data["observes"]["ann"]["states"] = {state: [state] for state in data["states"]}
    strategies = random_strategies(rng, data)
    strategies["x"] |= {state: {"u": 0, "d": 1} for state in data["states"] if state not in data["transitions"]}
    return data, strategies


def random_fact(rng, depth=2):
    if depth == 0 or rng.random() < 0.3:
        return rng.choice(LABELS)
    operator = rng.choice(["!", "&", "|", "once", "once", "initially", "previously", "knows[eve]", "knows[bob]"])
    return operator, *(random_fact(rng, depth - 1) for _ in range(2 if operator in "&|" else 1))


@seeded(30)
def test_degree_and_vulnerability_agree_with_path_enumeration(rng, tmp_path):
    (data, strategies), path = at_rest(rng), random_path(rng, 2)
    game, (degree, vulnerability) = to_game(data, tmp_path), oracles.Enumeration(data, strategies).secrecy(path)
    assert quick_value(game, f"D[x,y; eve]({path_text(path)})", strategies) == degree
    assert quick_value(game, f"V[x,y; eve]({path_text(path)})", strategies) == vulnerability


@seeded(30)
def test_knowledge_agrees_with_path_enumeration(rng, tmp_path):
    data, strategies = at_rest(rng)
    game, paths = to_game(data, tmp_path), oracles.Enumeration(data, strategies)
    knows = rng.choice(["knows[eve]", "knows[eve]", "knows[bob]"]), random_fact(rng)
    for path in (("F", "k"), ("X", "k"), ("F", ("&", "a", ("!", "k"))), ("U", "k", "b")):
        term = f"P[x,y]({path_text(path).replace('k', path_text(knows))})"
        assert quick_value(game, term, strategies) == paths.probability(path, knows)


@seeded(15)
def test_what_is_known_is_true(rng, tmp_path):
    data = watched(rng)
    game, fact = to_game(data, tmp_path), path_text(random_fact(rng))
    claim = f"forall x, y. P[x,y](G (knows[eve]({fact}) -> knows[god]({fact}))) = 1"
    data["observes"]["god"] = {"states": "all", "actions": "all"}
    assert opsl.check(to_game(data, tmp_path), claim).verdict is True
    assert quick_value(game, "P[x,y](G (knows[eve](a | !b) -> a | !b))", random_strategies(rng, data)) == 1


@decided(15)
def test_seeing_less_never_helps_the_observer(rng, tmp_path):
    data, path = watched(rng), path_text(random_path(rng, 2))
    eve, strategies = data["observes"]["eve"] | {"steps": "seen"}, random_strategies(rng, data)
    first, *others = eve["states"].values()
    merged = {"one": [*first, *(state for own in others[:1] for state in own)]}
    data["observes"] |= {
        "eve": eve,
        "clockless": eve | {"steps": "unseen"},
        "coarse": eve | {"states": merged | {f"v{i}": own for i, own in enumerate(others[1:])}},
    }
    game = to_game(data, tmp_path)
    chance = quick_value(game, f"P[x,y]({path})", strategies)
    degrees, guesses, is_decided = {}, {}, True
    for name in ("eve", "clockless", "coarse"):
        degrees[name] = quick_value(game, f"D[x,y; {name}]({path})", strategies) or 0
        try:
            guesses[name] = opsl.value(
                game, f"V[x,y; {name}]({path})", strategies=strategies, gap="0.02", timeout=SECONDS
            )
        except opsl.GaveUp:  # beliefs may converge slowly
            guesses[name], is_decided = opsl.Bounds(max(chance, 1 - chance), Fraction(1)), False
        assert max(chance, 1 - chance) <= guesses[name].upper <= 1
        assert degrees[name] <= degrees["eve"] and guesses[name].lower <= guesses["eve"].upper
    return is_decided
