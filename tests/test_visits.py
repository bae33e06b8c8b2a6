"""The linear program for the visits, on the driver who must pass one exit and take the next: p(1 - p) is at most
1/4."""

from fractions import Fraction

import numpy as np
import pytest
from proposals import cover_for, query_for
from test_corrupted_proofs import PENNIES, SHIFT, rejected
from test_unknown import DRIVER

import opsl_param as opsl
from opsl_param.numeric.regions.tightening import Tightening, durations
from opsl_param.proofs import checker
from opsl_param.proofs.regions.cover import Cover
from opsl_param.proofs.regions.evidence import Multipliers
from opsl_param.support.arrays import ints

HOME = "max x. P[x](F home)"


@pytest.fixture
def cover(load):
    return cover_for(query_for(load(DRIVER), HOME)).with_visits(durations)


def ceiling(cover):
    return checker.ceiling(cover.claim, cover).bound.value


def tightened(cover, cutoff):
    return [cover, *Tightening().rounds(cover, 0, lambda _: cutoff)][-1]


def test_a_cutoff_below_the_best_keeps_all_that_reaches_it(cover):
    """p(1 - p) is at least 0.24 from p = 0.4 to p = 0.6."""
    tight = tightened(cover, 0.24)
    assert Fraction(1, 4) <= ceiling(tight) < ceiling(cover)
    assert (tight.boxes.lows > 0.2).all() and (tight.boxes.lows <= 0.4).all() and (tight.boxes.highs >= 0.6).all()


def test_a_cutoff_above_the_best_proves_only_itself(cover):
    tight = tightened(cover, 0.75)
    assert tight.boxes.size == 0 and ceiling(tight) == Fraction(3, 4)


@pytest.mark.parametrize(
    "change", [lambda y: -y, lambda y: 0 * y, lambda y: 1e9 * y, lambda y: y[:, ::-1], lambda y: y * np.nan]
)
def test_other_multipliers_lose_no_strategy(cover, monkeypatch, change):
    honest = Cover.tightened

    def corrupted(cover, position, cutoff, evidence):
        return honest(cover, position, cutoff, evidence._replace(values=change(evidence.values)))

    monkeypatch.setattr(Cover, "tightened", corrupted)
    tight = tightened(cover, 0.24)
    assert ceiling(tight) >= Fraction(1, 4) and (tight.boxes.lows <= 0.4).all() and (tight.boxes.highs >= 0.6).all()


@pytest.mark.parametrize(("variable", "sign"), [(-1, 1), (99, 1), (0, 2)])
def test_a_range_that_is_not_there(cover, variable, sign):
    rows = cover.program(0, 0.0).matrix.shape[0]
    with rejected("no such range"):
        cover.tightened(0, 0.0, Multipliers(ints([variable]), ints([sign]), np.zeros((2, rows))))


def test_the_side_conditions(load):
    with rejected("may take longer"):
        cover_for(query_for(load(DRIVER), HOME)).with_visits(lambda product: durations(product) / 2)
    with rejected("need not end"):
        cover_for(query_for(load(SHIFT), HOME)).with_visits(durations)
    with rejected("no quantifier"):
        cover_for(query_for(load(PENNIES), "max x. min y. P[x,y](F won)")).with_visits(durations)


def test_twelve_drivers_in_a_row():
    """Each has exits of her own, and a success leads on to the next one. So the best is 1/4 for each."""

    def step(place, action):
        if place in ("lost", (12, 0)):
            return place
        driver, is_second = place
        return "lost" if is_second != (action == "leave") else (driver + 1, 0) if is_second else (driver, 1)

    game = opsl.build(
        initial=(0, 0),
        agents={"driver": ["stay", "leave"]},
        step=step,
        labels={"home": lambda place: place == (12, 0)},
        rewards={"passed": {"states": lambda place: int(place != "lost" and place[1] == 0 and place[0] < 12)}},
        observes={"driver": {"states": lambda place: place if place == "lost" else place[0], "actions": "none"}},
    )
    best = opsl.optimize(game, "max x. R[x; passed](C)", gap="0.01", timeout=100)
    assert best.reason is None and best.lower <= sum(Fraction(1, 4) ** n for n in range(12)) <= best.upper
    assert "linear program for the visits" in best.method
