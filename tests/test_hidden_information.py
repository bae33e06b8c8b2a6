"""Agents who do not see the state: several terms, opponents who see more, and probability 1.
Each value is derived in its comment."""

from fractions import Fraction
from math import inf

import pytest
from test_faulty_methods import keep_only
from test_side_conditions import holds_value

import opsl_param as opsl

# The hider picks a box, and a search of it succeeds half of the time. After each search the game ends with 1/5.
# Against an even mix the seeker should take the boxes in turn, and drawing the first box makes both alike.
# So the value is (1 + 4/5) / 4 / (1 - (4/5)² / 2) = 45/68.
SEEK = """
agents: {seeker: [l, r], hider: [l, r]}
states: {start: [], in_l: [], in_r: [], found: [found], over: [over]}
initial: start
transitions:
  start: {_ l: in_l, _ r: in_r}
  in_l: {l _: {found: 1/2, in_l: 2/5, over: 1/10}, r _: {in_l: 4/5, over: 1/5}}
  in_r: {r _: {found: 1/2, in_r: 2/5, over: 1/10}, l _: {in_r: 4/5, over: 1/5}}
observes:
  seeker: {states: {searching: [in_l, in_r]}, actions: own}
  eve: {states: {loud: [found]}, actions: none}
rewards: {prize: {states: {found: 1}}, searches: {states: {in_l: 1, in_r: 1}}}
"""
FOUND = Fraction(45, 68)
DUEL = "max x with recall. min y with recall."

# Listening is right four times in five, as often as one likes. So any chance below 1 can be had, but not 1.
# To listen once wins with 4/5. To listen until one side leads by two wins with 16/17, and takes 50/17 times on average.
DOORS = """
agents: {me: [listen, left, right]}
states: {l: [], r: [], ll: [], lr: [], rl: [], rr: [], won: [won, over], lost: [over]}
initial: {l: 1/2, r: 1/2}
transitions:
  l: &l {listen: {ll: RIGHT, lr: 1 - RIGHT}, left: won, right: lost}
  ll: *l
  lr: *l
  r: &r {listen: {rr: RIGHT, rl: 1 - RIGHT}, left: lost, right: won}
  rl: *r
  rr: *r
constants: {RIGHT: 4/5}
observes:
  me: {states: {left: [ll, rl], right: [lr, rr]}, actions: none}
  eve: {states: {loud: [won]}, actions: none}
rewards:
  ears: {transitions: {l: &e {listen: 1}, ll: *e, lr: *e, r: *e, rl: *e, rr: *e}}
"""
WON, EARS = "P[x](F won)", "R[x; ears](F over)"

# Bob guesses Ann's move, which he does not see. If she plays l with p, he is right with max(p, 1 - p) at best.
GUESS = """
agents: {ann: [l, r], bob: [l, r]}
states: {top: [], s: [], sl: [left], sr: [], caught: [], free: [free], end: []}
initial: top
transitions:
  top: {_ _: {s: CHANCE, end: 1 - CHANCE}}
  s: {l _: sl, r _: sr}
  sl: {_ l: caught, _ r: free}
  sr: {_ r: caught, _ l: free}
constants: {CHANCE: 1}
observes:
  bob: {states: {ready: [sl, sr]}, actions: own}
  eve: {states: {loud: [sl]}, actions: none}
"""
FREE, LEFT = "P[x,y](F free)", "P[x,y](F left)"


# The same in every step, and Bob sees each move afterward.
WATCH = """
agents: {ann: [l, r], bob: [l, r]}
states: {s: []}
initial: s
transitions: {s: {_ _: s}}
observes: {ann: {states: none, actions: own}}
rewards: {free: {transitions: {s: {l r: 1, r l: 1}}}, left: {transitions: {s: {l _: 1}}}}
"""


def closes_on(game, goal, value, gap="0.001", **options):
    best = opsl.optimize(game, goal, gap=gap, timeout=120, **options)
    assert best.reason is None and holds_value(best, value), best
    return best


class TestOneAgent:
    def test_a_constraint_takes_a_mixture_of_machines(self, load):
        """With 2 times on average: between listening once and waiting for a lead of two."""
        game, share = load(DOORS), (2 - 1) / (Fraction(50, 17) - 1)
        value = Fraction(4, 5) + share * (Fraction(16, 17) - Fraction(4, 5))
        best = closes_on(game, f"max x with recall. {WON} if {EARS} <= 2", value)
        assert opsl.check(game, f"{WON} >= {best.lower} & {EARS} <= 2", strategies=best.strategies).verdict is True

    @pytest.mark.parametrize(("chance", "verdict"), [("0.87", True), ("0.88", False)])
    def test_thresholds_on_either_side_of_that(self, load, chance, verdict):
        claim = f"exists x with recall. {WON} >= {chance} & {EARS} <= 2"
        assert opsl.check(load(DOORS), claim, timeout=120).verdict is verdict

    def test_a_sum(self, load):
        """At this price a lead of two is best; one of three wins 64/65 and takes 63/13 times."""
        closes_on(load(DOORS), f"max x with recall. 20 * {WON} - {EARS}", Fraction(320 - 50, 17))

    def test_a_degree(self, load):
        """Eve is sure that it is over just if it is won, so this is the chance to win, given an end."""
        goal = f"max x with recall. D[x; eve](F over) if {EARS} <= 1"
        closes_on(load(DOORS), goal, Fraction(4, 5))

    def test_a_total_over_all_steps(self, load):
        left, right = "l: &a {listen: 1, right: 20}, ll: *a, lr: *a", "r: &b {listen: 1, left: 20}, rl: *b, rr: *b"
        fees = load(DOORS + f"  fee: {{transitions: {{{left}, {right}}}}}")
        closes_on(fees, "min x with recall. R[x; fee](C) if P[x](F over) = 1", Fraction(20 + 50, 17))
        closes_on(fees, "min x with recall. R[x; fee](C)", Fraction(20 + 50, 17))

    @pytest.mark.parametrize(("right", "verdict"), [("4/5", False), ("1", True)])
    def test_probability_1(self, load, right, verdict):
        game = load(DOORS.replace("{RIGHT: 4/5}", f"{{RIGHT: {right}}}"))
        assert opsl.check(game, f"exists x with recall. {WON} >= 1", timeout=60).verdict is verdict
        assert opsl.check(game, "forall x with recall. P[x](G !won) > 0", timeout=60).verdict is not verdict

    def test_probability_1_by_supports_alone(self, load, monkeypatch, forked):
        """If the right door is never misheard, it is still never certain. But a wrong guess may be tried again."""
        keep_only(monkeypatch, "belief supports")
        game = load(DOORS.replace("{rr: RIGHT, rl: 1 - RIGHT}", "rr"))
        assert opsl.check(game, f"exists x with recall. {WON} >= 1").verdict is False
        retrying = load(DOORS.replace("right: lost}", "right: {l: 1/3, r: 2/3}}"))
        found = opsl.check(retrying, f"exists x with recall. {WON} >= 1")
        assert found.verdict is True and opsl.value(retrying, WON, strategies=found.strategies) == 1

    def test_a_reward_until_what_is_never_sure(self, load):
        best = opsl.optimize(load(DOORS), "min x with recall. R[x; ears](F won)", timeout=60)
        assert best.lower == best.upper == inf


class TestGamesThatEnd:
    def test_each_conjunct_has_its_own_reply(self, load):
        game = load(GUESS)
        best = closes_on(game, f"{DUEL} {FREE} if {LEFT} >= 0.7", Fraction(3, 10), gap="1e-6")
        claim = f"forall y with recall. {FREE} >= {best.lower} & {LEFT} >= 0.7"
        assert opsl.check(game, claim, strategies=best.strategies).verdict is True
        # Bob can push the chance of going free to either side of 1/2.
        both = f"exists x with recall. forall y with recall. {FREE} >= 0.4 & {FREE} <= 0.55 + {LEFT} / 100"
        assert opsl.check(game, both.replace("0.55", "0.45"), timeout=60).verdict is False
        assert opsl.check(game, both, timeout=60).verdict is True

    @pytest.mark.parametrize(("relation", "verdict"), [(">=", True), (">", False)])
    def test_a_threshold_that_is_exactly_the_value(self, load, relation, verdict):
        claim = f"exists x with recall. forall y with recall. {FREE} {relation} 0.3 & {LEFT} >= 0.7"
        assert opsl.check(load(GUESS), claim, timeout=60).verdict is verdict

    def test_a_constraint_that_cannot_be_met(self, load):
        assert opsl.optimize(load(GUESS), f"{DUEL} {LEFT} if {FREE} >= 0.6", timeout=60).feasible is False

    def test_a_ratio(self, load):
        """Eve is sure just of a move to the left. If Bob always guesses left, `D` is the chance of one."""
        closes_on(load(GUESS), f"{DUEL} D[x,y; eve](F (left | free)) if {FREE} >= 0.4", Fraction(3, 5))

    @pytest.mark.parametrize("chance", ["1e-9", "1e-12", "1e-40"])
    def test_tiny_chances(self, load, chance):
        game, claim = load(GUESS, CHANCE=chance), f"exists x with recall. forall y with recall. {FREE} >= {chance} *"
        assert opsl.check(game, f"{claim} 0.5", timeout=60).verdict is True
        assert opsl.check(game, f"{claim} 0.51", timeout=60).verdict is False

    def test_a_tiny_chance_beside_a_large_one(self, load):
        game = load(GUESS.replace("end: 1 - CHANCE", "free: 1/2, end: 1/2 - CHANCE"), CHANCE="1e-10")
        claim = f"exists x with recall. forall y with recall. {FREE} >= 1/2 + 1e-10 *"
        assert opsl.check(game, f"{claim} 0.5", timeout=60).verdict is True
        assert opsl.check(game, f"{claim} 0.51", timeout=60).verdict is False


class TestOneSidedGames:
    def test_the_blind_side_gets_a_machine(self, load):
        game = load(SEEK)
        best = closes_on(game, f"{DUEL} P[x,y](F found)", FOUND, gap="1e-4")
        assert "heuristic search" in best.method and isinstance(best.strategies["x"], list)
        claim = f"forall y with recall. P[x,y](F found) >= {best.lower}"
        assert opsl.check(game, claim, strategies=best.strategies, timeout=60).verdict is True

    def test_the_informed_side_gets_one_too(self, load, monkeypatch, forked):
        keep_only(monkeypatch, "heuristic search value iteration")
        game = load(SEEK)
        best = closes_on(game, "max y with recall. min x with recall. P[x,y](F over)", 1 - FOUND)
        for first, second in ("lr", "rl"):
            in_turn = [{"plays": {"hidden": "l", "searching": f"{first} -> 1"}}, {"plays": f"{second} -> 0"}]
            assert opsl.value(game, "P[x,y](F over)", strategies={"x": in_turn} | best.strategies) >= best.lower

    def test_a_reward(self, load):
        """Each search ends the game with 1/5, unless it succeeds. So the searches are 5 (1 - P) + P."""
        goal = "min x with recall. max y with recall. R[x,y; searches](C)"
        closes_on(load(SEEK), goal, 5 - 4 * FOUND)

    def test_a_sum(self, load):
        closes_on(load(SEEK), f"{DUEL} 3 * P[x,y](F found) - R[x,y; searches](C)", 7 * FOUND - 5)

    def test_a_degree(self, load):
        """Eve is sure of an end just if the hider is found. Every game ends, but one that does not is possible."""
        closes_on(load(SEEK), f"{DUEL} D[x,y; eve](F (found | over))", FOUND)

    @pytest.mark.parametrize("initial", ["start", "{start: 1/2, start_too: 1/2}"])
    @pytest.mark.parametrize(("level", "verdict"), [("0.49", True), ("0.51", False)])
    def test_each_constraint_has_its_own_reply(self, load, initial, level, verdict):
        """The first search succeeds with 1/4 at best, if it is drawn evenly. That also suits the other term."""
        text = SEEK.replace("initial: start", f"initial: {initial}").replace(
            "{start: [],", "{start: [], start_too: [],"
        )
        game = load(text.replace("  in_l: {l _", "  start_too: {_ l: in_l, _ r: in_r}\n  in_l: {l _"))
        claim = f"P[x,y](F<=2 found) >= {level} / 2 & P[x,y](F found) >= 0.6"
        assert opsl.check(game, f"exists x with recall. forall y with recall. {claim}", timeout=60).verdict is verdict

    def test_a_goal_with_a_constraint(self, load):
        """The two steps that count on average must go left 7 times in 10, and the rest go free."""
        goal = f"{DUEL} R[x,y; free](C discount 1/2) if R[x,y; left](C discount 1/2) >= 1.4"
        closes_on(load(WATCH), goal, Fraction(3, 5), gap="0.01")

    @pytest.mark.parametrize(("level", "verdict"), [("0.66", True), ("0.663", False)])
    def test_thresholds(self, load, level, verdict):
        claim = f"exists x with recall. forall y with recall. P[x,y](F found) >= {level}"
        assert opsl.check(load(SEEK), claim, timeout=120).verdict is verdict


@pytest.mark.parametrize("term", ["P[x,y](F found)", "D[x,y; eve](F (found | over))"])
def test_growing_horizons_where_neither_side_sees_what_the_other_does(load, term):
    game = load(SEEK.replace("observes:", "observes:\n  hider: {states: none, actions: none}"))
    best = closes_on(game, f"{DUEL} {term}", FOUND, gap="0.02")
    assert "growing horizons" in best.method


class TestSumsThatAreNotOneReward:
    """Ann can stay on a cycle for as long as she likes, where both rewards earn 1."""

    GAME = """
    agents: {bob: [l, r], ann: [stay, go]}
    states: {s: [], t: [], done: [done]}
    initial: s
    transitions: {s: {l _: t, r _: t}, t: {_ stay: t, _ go: done}}
    rewards: {a: {states: {t: 1}, transitions: {s: {l _: 1}}}, b: {states: {t: 1}}}
    """

    @pytest.mark.parametrize("form", ["F done", "C"])
    def test_infinities_of_both_signs(self, load, form):
        best = opsl.optimize(load(self.GAME), f"{DUEL} R[x,y; a]({form}) - R[x,y; b]({form})", timeout=60)
        assert best.feasible is False

    def test_paths_that_never_settle_and_are_worth_something(self, load):
        closes_on(load(self.GAME), "min x with recall. max y with recall. 2 * P[x,y](G !done) + P[x,y](F done)", 2)
