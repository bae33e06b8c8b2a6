"""`V`, `H` and `believes` against path enumeration and their laws; and the strategies that leak least."""

from fractions import Fraction
from math import log2

import oracles
import pytest
from generators import LABELS, path_text, quick_value, random_path, random_strategies, to_game
from support import SECONDS, decided, seeded
from test_observers_at_random import at_rest, random_fact, watched

import opsl_param as opsl
from opsl_param.checking.methods import leakage
from opsl_param.checking.semantics import leakage as semantics


def numbered(data):
    return data | {"variables": {state: {"k": number} for number, state in enumerate(data["states"])}}


def random_secret(rng):
    """Its parts for the oracle, and its text."""
    parts = [
        ("at", rng.choice(LABELS)) if rng.random() < 0.5 else random_path(rng, 2) for _ in range(rng.randint(1, 2))
    ]
    return parts, ", ".join(f"{{k}} at {part[1]}" if part[0] == "at" else path_text(part) for part in parts)


def scores(table):
    entropy = -sum(weight * log2(weight / sum(row)) for row in table for weight in row)
    return {"V": sum(map(max, table)), "H": entropy}


@seeded(30)
def test_vulnerability_and_entropy_agree_with_path_enumeration(rng, tmp_path, monkeypatch, forked):
    (data, strategies), (parts, secret) = at_rest(rng), random_secret(rng)
    game, expected = to_game(numbered(data), tmp_path), scores(oracles.Enumeration(data, strategies).table(parts))
    assert quick_value(game, f"V[x,y; eve]({secret})", strategies) == expected["V"]
    monkeypatch.setattr(semantics, "_FEW_BELIEFS", rng.choice([0, 2000]))  # 0 takes the route of floating point
    for letter in "VH":
        bounds = opsl.value(game, f"{letter}[x,y; eve]({secret})", strategies=strategies, gap="1e-9")
        assert bounds.lower - 1e-13 <= expected[letter] <= bounds.upper + 1e-13 <= bounds.lower + 2e-9


@seeded(20)
def test_belief_agrees_with_path_enumeration(rng, tmp_path):
    data, strategies = at_rest(rng)
    data["observes"]["eve"]["steps"] = "seen"
    game, paths, fact = to_game(data, tmp_path), oracles.Enumeration(data, strategies), random_fact(rng, 1)
    for path in (("X", "k"), (("F", 2), ("&", "a", ("!", "k"))), (("G", 2), "k")):
        term = f"P[x,y]({path_text(path).replace('k', f'believes[eve]({path_text(fact)}) > 2/5')})"
        assert quick_value(game, term, strategies) == paths.probability(path, ("believes", fact))


@seeded(15)
def test_what_is_known_is_believed_for_certain(rng, tmp_path):
    data, fact = watched(rng), path_text(random_fact(rng, 1))
    data["observes"]["eve"]["steps"] = "seen"
    term = f"P[x,y](G<=4 (knows[eve]({fact}) -> believes[eve]({fact}) = 1))"
    assert quick_value(to_game(data, tmp_path), term, random_strategies(rng, data)) == 1


@decided(15)
def test_watching_never_hurts_and_a_coarser_secret_is_no_harder_to_guess(rng, tmp_path):
    data, (_, secret), (_, more) = watched(rng), random_secret(rng), random_secret(rng)
    game, strategies = to_game(numbered(data), tmp_path), random_strategies(rng, data)
    try:
        for letter, sign in (("V", 1), ("H", -1)):
            blind, seeing, finer = (
                opsl.value(
                    game, f"{sign} * {letter}[x,y; {who}]({text})", strategies=strategies, gap="0.02", timeout=SECONDS
                )
                for who, text in (("_", secret), ("eve", secret), ("eve", f"{secret}, {more}"))
            )
            assert max(blind.lower, finer.lower) <= seeing.upper
    except opsl.GaveUp:  # beliefs may converge slowly
        return False
    return True


@pytest.mark.parametrize("few_links", [leakage.FEW_LINKS, 0], ids=["exactly", "by regrets"])
@decided(14, but=[2, 3, 4, 5])
def test_no_strategy_leaks_less_than_the_certified_least(rng, tmp_path, few_links, monkeypatch, forked):
    """The bound is held against strategies that the oracle evaluates, and the witness against the bound."""
    monkeypatch.setattr(leakage, "FEW_LINKS", few_links)
    (data, strategies), (parts, secret) = at_rest(rng), random_secret(rng)
    if rng.random() < 0.5:
        data["observes"]["ann"]["actions"] = "all"
    game, given = to_game(numbered(data), tmp_path), {"y": strategies["y"]}
    letter, memory = rng.choice("VH"), rng.choice([" with recall"] * 3 + [""])
    chance, leak = f"P[x,y]({path_text(random_path(rng, 1))})", f"{'-' * (letter == 'H')}{letter}[x,y; eve]({secret})"
    constraint = f"{chance} >= {quick_value(game, chance, strategies) - Fraction(1, 50)}"
    best = opsl.optimize(game, f"min x{memory}. {leak} if {constraint}", strategies=given, timeout=SECONDS)
    sampled = scores(oracles.Enumeration(data, strategies).table(parts))[letter] * (1 if letter == "V" else -1)
    assert best.lower <= sampled + 1e-12
    if best.upper is not None:
        claim = f"{constraint} & {leak} <= {best.upper} + 1e-12"
        assert opsl.check(game, claim, strategies=given | best.strategies, timeout=30).verdict is True
    return best.reason is None
