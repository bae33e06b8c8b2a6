"""Strategies that never draw. The games and the derivations are where they are imported from."""

from fractions import Fraction

import pytest
from proposals import query_for
from support import refused
from test_constants import CROSSING
from test_corrupted_proofs import BET, PENNIES, TIGER
from test_long_run import FORK
from test_side_conditions import TWINS
from test_unknown import DRIVER

import opsl_param as opsl
from opsl_param.checking.driver import Driver
from opsl_param.proofs import checker
from opsl_param.proofs.horizons import Induction
from opsl_param.proofs.purity import Mixed
from opsl_param.proofs.rejections import Rejected

WON = "P[x,y](F won)"


@pytest.mark.parametrize(
    ("game", "goal", "value"),
    [
        (DRIVER, "max x pure. P[x](F home)", 0),  # she takes both exits or neither
        (DRIVER, "max x pure with memory 2. P[x](F home)", 1),
        (DRIVER, "max x pure with recall. P[x](F home)", 1),
        (PENNIES, f"max x pure. min y. {WON}", 0),  # whoever commits to a side first loses
        (PENNIES, f"min y pure. max x pure. {WON}", 1),
        (PENNIES, f"max x. min y pure. {WON}", Fraction(1, 2)),
        (PENNIES, f"max x with recall. min y pure with recall. {WON}", Fraction(1, 2)),
        (TWINS, "max x pure. P[x,x](F won)", 0),  # they act alike
        (TWINS, "max x, y pure. P[x,y](F won)", 1),
        (BET, "max x pure. P[x](F won) if R[x; steps](F over) <= 1.25", Fraction(1, 5)),  # betting takes 4/3 steps
        (TIGER, "max x pure. P[x](F won)", Fraction(18, 25)),  # listen once
        (FORK, "max x pure with recall. R[x; gain](S)", Fraction(5, 4)),
        (CROSSING, "max x pure. min const p in [0.2, 0.7]. P[x](F won)", Fraction(3, 10)),  # the river, at p = 0.7
        (CROSSING, "max const p in [0.2, 0.7]. max x pure. P[x](F won)", Fraction(4, 5)),
    ],
    ids=lambda part: part if isinstance(part, str) and len(part) < 80 else "",
)
def test_optima(load, game, goal, value):
    best = opsl.optimize(load(game), goal, timeout=100)
    assert best.reason is None and best.lower <= value <= best.upper


@pytest.mark.parametrize("route", [{}, {"solver": "z3"}, {"engine": "direct"}], ids=str)
@pytest.mark.parametrize(
    ("formula", "verdict"),
    [
        (f"exists x pure. forall y. {WON} > 0", False),
        (f"forall y pure. exists x pure. {WON} = 1", True),
        (f"exists x, y pure. {WON} = 1/2", False),
        (f"exists x. forall y pure. {WON} * (1 - {WON}) = 0", True),
        (f"exists x. forall y pure. exists z pure. P[z,y](F won) >= 2 * {WON}", True),  # x mixes evenly
        (f"exists x. forall y. exists z pure. P[z,y](F won) >= 2 * {WON}", False),
    ],
)
def test_verdicts(load, formula, verdict, route):
    assert opsl.check(load(PENNIES), formula, timeout=100, **route).verdict is verdict


def test_a_pure_quantifier_at_every_state_and_in_a_region(load):
    assert opsl.states(load(DRIVER), "exists x pure. P[x](F home) > 0") == ["second", "home"]
    exact = opsl.region(load(CROSSING), "exists x pure. P[x](F won) >= 0.45 & P[x](F won) <= 0.55")
    boxes = opsl.region(load(CROSSING), "forall x pure. P[x](F won) >= 0.45", gap="0.05")
    for found in (exact, boxes):
        assert found.contains({"p": "0.5"}) is True and found.contains({"p": "0.3"}) is False


@pytest.mark.parametrize(
    "text", ["exists x, y pure. P[x,y](F won) > 0", "max x pure with memory 2. min y pure with recall. P[x,y](F won)"]
)
def test_it_is_written_as_it_is_read(text):
    assert str(opsl.parse(text)) == text and r"\text{ pure}" in opsl.parse(text).to_latex()


def test_pure_is_still_a_name(load):
    game = load(BET.replace("[won, over]", "[pure, over]"))
    assert opsl.check(game, "exists pure pure. P[pure](F pure) > 0.3").strategies["pure"]["s"] == {"bet": 1}
    assert opsl.check(game, "exists pure. P[pure](F pure) = 1/4").verdict is True


def test_faulty_questions(load):
    with refused("before any `with`"):
        opsl.parse("exists x with recall pure. P[x](F won) > 0")
    with refused("draws", "pure"):
        opsl.optimize(load(BET), "max x pure. P[x](F won)", start={"x": "uniform"})
    with refused("may need strategies that draw"):
        opsl.equilibrium(load(PENNIES), f"max x pure. {WON}; max y pure. P[x,y](G !won)")


class TestTheChecker:
    def test_a_witness_that_draws(self, load):
        query = query_for(load(DRIVER), "max x pure. P[x](F home)")
        with pytest.raises(Rejected, match="not pure"):
            next(checker.evaluate(query, query.mixed.named({})))

    def test_a_rule_that_lets_a_side_draw(self, load):
        with pytest.raises(Rejected, match="no pure strategies"):
            checker.ceiling(query_for(load(PENNIES), f"max x. min y pure. {WON}"), Induction())

    @pytest.mark.parametrize(
        "goal",
        [
            "max x. min y pure. -P[y](F home)",  # 0, but -1/4 if y may draw
            "max x. min y pure with recall. P[y](F home) * (P[y](F home) - 1)",  # likewise
        ],
    )
    def test_a_reply_that_does_better_by_drawing(self, load, goal):
        query = query_for(load(DRIVER), goal)
        with pytest.raises(Rejected, match="better than any pure one"):
            checker.ceiling(query, Mixed(Driver(query.mixed).best.ceiling))

    def test_a_shared_reply_with_recall(self, load):
        query = query_for(load(TWINS), "max x. min y pure with recall. -P[y,y](F won)")
        with pytest.raises(Rejected, match="better than any pure one"):
            checker.ceiling(query, Mixed(Driver(query.mixed).best.ceiling))
