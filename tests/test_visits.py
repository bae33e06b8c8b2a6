"""The linear program for the visits. The absent-minded driver must pass one exit and take the next: p(1 - p) is at most
1/4."""

import time
from fractions import Fraction
from itertools import islice
from math import inf

import numpy as np
import pytest
from flint import fmpq
from proposals import by_boxes, cover_for, narrowed, query_for
from test_corrupted_proofs import LOOPS, PENNIES, rejected
from test_unknown import DRIVER, leave_out

import opsl_param as opsl
from opsl_param.checking.driver import Driver
from opsl_param.checking.methods import boxes, real_arithmetic
from opsl_param.checking.regions import parameters
from opsl_param.proofs import checker
from opsl_param.proofs.arguments import SolversWord
from opsl_param.proofs.regions.cover import Cover, confines
from opsl_param.proofs.regions.visits.branches import CaseSplit, Challenge, Halving, Multipliers, SupportSplit, Total
from opsl_param.proofs.regions.visits.obligations import Reply
from opsl_param.proofs.rejections import Rejected
from opsl_param.support.arrays import ints

HOME = "max x. P[x](F home)"

# The prize stays where it is, and to wait tells nothing. However rarely a door is opened, the right one is best.
WAITING = """
agents: {me: [wait, left, right]}
states: {l: [], r: [], won: [won], lost: []}
initial: {l: 1/3, r: 2/3}
transitions: {l: {wait: l, left: won, right: lost}, r: {wait: r, left: lost, right: won}}
observes: {me: {states: none, actions: none}}
"""

# The guard is there in the first step, the third, and so on. Striking with p > 0 wins with (1 - p)/(2 - p).
PATROL = """
agents: {me: [wait, strike]}
states: {guarded: [], free: [], won: [won], lost: []}
initial: guarded
transitions: {guarded: {wait: free, strike: lost}, free: {wait: guarded, strike: won}}
observes: {me: {states: none, actions: none}}
"""

# The driver, where the second exit is open with the chance q, and the first leads home too if it is shut.
ROADWORKS = """
parameters: {q: [0, 1]}
agents: {driver: [stay, leave]}
states: {first: [], second: [], home: [home], lost: []}
initial: first
transitions:
  first: {stay: second, leave: {home: (1 - q)/4, lost: (3 + q)/4}}
  second: {stay: lost, leave: {home: q, lost: 1 - q}}
observes: {driver: {states: {road: [first, second]}, actions: none}}
"""

# Two rounds of matching pennies, which look alike to both. One match wins, and `b` hears what was played.
TWO_ROUNDS = """
agents: {a: [h, t], b: [h, t]}
states: {first: [], second: [], won: [won], lost: [], heads: [heads]}
initial: first
transitions: {first: {h h: won, t t: won, _ _: second}, second: {h h: won, t t: won, _ _: lost}}
rewards: {toll: {transitions: {first: {h _: -1}, second: {h _: -1}}}}
observes: {a: {states: none, actions: none}, b: {states: none, actions: all}}
"""


@pytest.fixture(autouse=True)
def however_few_the_parameters(monkeypatch):
    monkeypatch.setattr(parameters, "_FEW_PARAMETERS", 0)


@pytest.fixture
def cover(load):
    return cover_for(query_for(load(DRIVER), HOME))


def ceiling(cover):
    return checker.ceiling(cover.claim, cover).bound.value


def last(covers):
    return list(islice(covers, 40))[-1]


def test_a_cutoff_below_the_best_keeps_all_that_reaches_it(cover):
    """p(1 - p) is at least 0.24 from p = 0.4 to p = 0.6."""
    tight = last(narrowed(cover, 0.24))
    assert Fraction(1, 4) <= ceiling(tight) < Fraction(26, 100)
    assert 0.38 < tight.boxes.lows.min() <= 0.4 and 0.6 <= tight.boxes.highs.max() < 0.62


def test_a_cutoff_above_the_best_proves_only_itself(cover):
    tight = last(narrowed(cover, 0.75))
    assert tight.boxes.size == 0 and ceiling(tight) == Fraction(3, 4)


@pytest.mark.parametrize(
    "change", [lambda y: -y, lambda y: 0 * y, lambda y: 1e9 * y, lambda y: y[..., ::-1], lambda y: y * np.nan]
)
@pytest.mark.parametrize("kind", [Multipliers, Total])
def test_other_multipliers_lose_no_strategy(cover, monkeypatch, kind, change):
    honest, changed = Cover.refined, []

    def corrupted(cover, position, cutoff, step):
        if isinstance(step, kind):
            changed.append(step := step._replace(values=change(step.values)))
        return honest(cover, position, cutoff, step)

    monkeypatch.setattr(Cover, "refined", corrupted)
    tight = last(narrowed(cover, 0.24))
    assert changed and ceiling(tight) >= Fraction(1, 4)
    for stay in np.linspace(0.4, 0.6, 21):
        point = np.array([stay, 1 - stay])
        assert ((tight.boxes.lows <= point + 1e-15) & (point - 1e-15 <= tight.boxes.highs)).all(axis=1).any()


def test_steps_that_do_not_fit(cover):
    cover = cover.refined(0, 0.0, None)
    system, rows = cover.branches[0].system, cover.branches[0].program(0.0).matrix.shape[0]
    for step, why in [
        (Multipliers(ints([-1]), ints([1]), np.zeros((1, rows))), "no such range"),
        (Multipliers(ints([system.size]), ints([1]), np.zeros((1, rows))), "no such range"),
        (Multipliers(ints([0]), ints([2]), np.zeros((1, rows))), "do not fit"),
        (Multipliers(ints([0]), ints([1]), np.zeros((1, rows + 1))), "do not fit"),
        (Total(np.zeros(rows + 1)), "do not fit"),
        (Halving(system.size - 1), "no middle"),
        (Halving(0), "no such step"),
        (SupportSplit(2), "no such step"),
        (CaseSplit(0, 0), "no such step"),
    ]:
        with rejected(why):
            cover.refined(0, 0.0, step)
    for cutoff in (inf, np.nan):
        with rejected("no number"):
            cover.refined(0, cutoff, None)


def test_a_reply_must_be_of_its_class(load):
    game = load(TWO_ROUNDS)
    cover = cover_for(query_for(game, "max x. min y. P[x,y](F won)")).refined(0, 0.0, None)
    machine = [{"plays": {"_": "h -> 1"}}, {"plays": {"_": "t -> 1"}}]
    remembering = query_for(game, "max x. P[x,y](F won)", {"y": machine}).given
    with rejected("memory"):
        cover.refined(0, 0.0, Challenge(Reply(remembering), []))


def test_a_reply_keeps_to_the_range_of_its_constants(load):
    cover = cover_for(query_for(load(ROADWORKS), "max x. min const q in [1/4, 3/4]. P[x](F home)")).refined(0, 0, None)
    with rejected("may not have these values"):
        cover.refined(0, 0.0, Challenge(Reply({}, (("q", fmpq(1, 8)),)), []))


@pytest.mark.parametrize(
    ("game", "goal", "value"),
    [
        (LOOPS, "max x. P[x](G F a)", Fraction(1, 2)),  # to stay for ever; any chance to quit gives 0
        (WAITING, "max x. P[x](F won)", Fraction(2, 3)),
        (PATROL, "max x. P[x](F won)", Fraction(1, 2)),  # it is not attained
        # With s for staying, s(1 - s)q + (1 - s)(1 - q)/4 is 3/16 at s = 1/4 whatever q is, and at q = 1/3 it is
        # (1 - s)(2s + 1)/6, which is greatest there. At q = 3/4 it is (1 - s)(12s + 1)/16, greatest at s = 11/24.
        (ROADWORKS, "max x. min const q in [1/4, 3/4]. P[x](F home)", Fraction(3, 16)),
        (ROADWORKS, "max const q in [1/4, 3/4]. max x. P[x](F home)", Fraction(169, 768)),
        # With p for heads, a reply that always plays the rarer side matches with 1 - max(p, 1 - p)^2.
        (TWO_ROUNDS, "max x. min y. P[x,y](F won)", Fraction(3, 4)),
        (TWO_ROUNDS, "max x. min y with recall. P[x,y](F won)", Fraction(3, 4)),
        (TWO_ROUNDS, "max x. min y with recall. P[x,y](F won) if P[x,y](X won) >= 0.4", Fraction(3, 4)),
        # Heads costs 1. Against heads p + (1 - p)p is paid, and against tails p + p^2. So -p at p = 0 is best, and
        # with the constraint, which asks for p >= 1/4 against heads, 7/16 is paid.
        (TWO_ROUNDS, "max x. min y. R[x,y; toll](C) if P[x,y](X won) >= 1/4", -Fraction(7, 16)),
        # One strategy for both misses with 2p(1 - p) in each round.
        (TWO_ROUNDS, "max x. P[x,x](G !won)", Fraction(1, 4)),
        (PENNIES, "max x, y. P[x,y](F won) if P[x,y](F won) <= 0.3 | P[x,y](F won) = 0.6", Fraction(3, 5)),
    ],
)
def test_a_few_boxes_close_the_gap(load, game, goal, value):
    best = by_boxes(query_for(load(game), goal), 1000)
    assert best.is_settled and best.lower <= value <= best.upper
    assert "linear program for the visits" in best.ceiling.method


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


def corridor(rooms):
    """In each room a blind walker must play a and then b. That is likeliest, with 1/4, if it tosses a fair coin."""

    def step(place, action):
        if isinstance(place, str):
            return place
        room, is_half_way = place
        if action == "ab"[is_half_way]:
            return (room, True) if not is_half_way else (room + 1, False) if room + 1 < rooms else "won"
        return {(max(room - 1, 0), False): "1/2", "lost": "1/2"}

    sight = {"states": lambda place: None if isinstance(place, str) else place[0], "actions": "none"}
    labels = {"won": lambda place: place == "won"}
    return opsl.build(initial=(0, False), agents={"w": "ab"}, step=step, labels=labels, observes={"w": sight})


@pytest.mark.long
def test_boxes_confine_the_solvers_at_an_exact_threshold(monkeypatch, forked):
    leave_out(monkeypatch, "real arithmetic")
    game = corridor(4)
    best = opsl.value(game, "P[x](F won)", strategies={"x": "uniform"})
    found = opsl.check(game, f"exists x. P[x](F won) > {best}", timeout=60)
    assert found.verdict is False and "within the boxes" in found.method
    query = query_for(game, f"exists x. P[x](F won) >= {best}")
    cover = boxes.first_boxes(Driver(query).task)
    assert len(sides := confines(query, cover)) == 4 and all(0 < 2 * low <= 1 <= 2 * high < 2 for _, low, high in sides)
    with pytest.raises(Rejected, match="has found a witness"):
        checker.ceiling(query, SolversWord(cover))
    with pytest.raises(Rejected, match="another claim"):
        checker.ceiling(query_for(game, "exists x. P[x](F won) > 0"), SolversWord(cover))


def test_the_solvers_do_not_wait_for_the_boxes(monkeypatch, forked):
    """The two probabilities sum to 1 exactly, which leaves boxes no room."""
    monkeypatch.setattr(real_arithmetic, "first_boxes", lambda _: time.sleep(600))
    found = opsl.check(corridor(4), "exists x. P[x](F won)^2 + P[x](G !won) > 1", timeout=60)
    assert found.verdict is False
