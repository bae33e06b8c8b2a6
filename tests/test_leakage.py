"""Secrets with many values, `H`, `believes`, and the strategy that leaks least, against derivations on paper."""

import json
from fractions import Fraction
from math import comb, log2

import pytest
from support import MODELS, model, refused, run
from test_observers import HALF, coins, signals

import opsl_param as opsl
from opsl_param.checking.methods import leakage

# A checker compares a secret of two bits with 00, and stops at the first difference.
PIN = """dtmc module m pin : [0..3]; t : [0..3];
[] t=0 -> 1/4 : (t'=1) + 1/4 : (t'=1) & (pin'=1) + 1/4 : (t'=1) & (pin'=2) + 1/4 : (t'=1) & (pin'=3);
[] t=1 -> (t'=pin>=2 ? 3 : 2); [] t=2 -> (t'=3); endmodule"""
RESPONSE = """
parameters: {p: [0.5, 1]}
agents: {}
states: {did: [secret], did_not: [], owns_up: [secret], denies: [secret], boasts: [], says_no: []}
initial: {did: 1/2, did_not: 1/2}
transitions: {did: {owns_up: p, denies: 1 - p}, did_not: {says_no: p, boasts: 1 - p}}
observes: {eve: {states: {"yes": [owns_up, boasts], "no": [denies, says_no]}, actions: none}}
"""
# In each round the spy sends its secret or the opposite. That gets through with 1/2, which ends the game.
ENDLESS = """
agents: {spy: [truth, lie]}
states: {a: [one], b: [], a0: [one], a1: [one, told], b0: [told], b1: [], da: [one], db: []}
initial: {a: 1/2, b: 1/2}
transitions:
  a: {truth: {a1: 1/2, a: 1/2}, lie: {a0: 1/2, a: 1/2}}
  b: {truth: {b0: 1/2, b: 1/2}, lie: {b1: 1/2, b: 1/2}}
  a0: {_: da}
  a1: {_: da}
  b0: {_: db}
  b1: {_: db}
observes: {eve: {states: {zero: [a0, b0], one: [a1, b1]}, actions: none}}
"""


def entropy(chance):
    return -chance * log2(chance) - (1 - chance) * log2(1 - chance)


def holds(bounds, value, gap=1e-9):
    return bounds.lower - 1e-14 <= value <= bounds.upper + 1e-14 and bounds.upper - bounds.lower <= gap


@pytest.fixture
def pin(load, write):
    write(PIN, "pin.prism")
    return load("prism: pin.prism\nobserves: {eve: {states: ['t=3'], actions: none}}")


@pytest.fixture
def response(write):
    return opsl.load(write(RESPONSE), {"p": "3/4"})


@pytest.mark.parametrize(
    ("term", "value"),
    [
        ("V[_]({pin} at {t=1})", "1/4"),
        ("V[eve]({pin} at {t=1})", "1/2"),  # the time tells the first bit
        ("V[eve]({pin})", 1),  # in the first state it is 0
        ("V[eve]({pin} at {t=2})", "3/4"),  # for 2 and 3 it has no value, which she can tell
        ("V[eve](X {pin>=2}, F {pin=1})", "3/4"),
        ("V[_]({pin>0} at {t=1}, {t=0})", "3/4"),
        ("min(V[eve]({pin} at {t=1}), 1/3) + max(1, 2, 0)", "7/3"),
    ],
)
def test_a_secret_with_many_values(pin, term, value):
    assert opsl.value(pin, term) == Fraction(value)


def test_entropy_and_leakage_in_bits_are_exact_where_they_are_rational(pin):
    secret = "{pin} at {t=1}"
    assert opsl.value(pin, f"H[_]({secret})").value == 2
    assert opsl.value(pin, f"H[eve]({secret})").value == 1
    assert opsl.check(pin, f"log2(V[eve]({secret}) / V[_]({secret})) = 1").verdict is True
    assert opsl.value(pin, "log2(P(false))") == opsl.Bounds(None, None)


def test_an_irrational_entropy_has_bounds_to_any_gap(response):
    assert holds(opsl.value(response, "H[eve](secret)"), entropy(0.75))
    fine = opsl.value(response, "H[eve](secret) + 3/4 * log2(3)", gap="1e-60")
    assert fine.lower <= 2 <= fine.upper <= fine.lower + Fraction(1, 10**60)
    assert [opsl.check(response, f"H[eve](secret) > {level}").verdict for level in ("0.8112", "0.8113")] == [
        True,
        False,
    ]
    tie = opsl.check(response, "H[eve](secret) = 2 - 3/4 * log2(3)")
    assert tie.verdict is None and "irrational" in tie.reason


def test_the_command_and_a_sweep_give_bounds_for_an_entropy(write):
    answer = json.loads(run("value", write(RESPONSE), "H[eve](secret)", "--const", "p=0.9", "--json").stdout)
    assert answer["value"] is None and Fraction(answer["lower"]) < entropy(0.9) < Fraction(answer["upper"])
    [row] = opsl.sweep(write(RESPONSE), "H[eve](secret)", {"p": ["0.9"]}).rows
    assert row["result"] == row["lower"] < entropy(0.9) < row["upper"]


def test_entropy_over_infinitely_many_beliefs():
    """After n throws with k heads, the odds for the bent coin are 2^k to 2^(n-k)."""
    cells = [(comb(n, k) / 3**n / 2 ** (n + 2), 2**k, 2 ** (n - k)) for n in range(45) for k in range(n + 1)]
    value = sum(weight * (a + b) * entropy(a / (a + b)) for weight, a, b in cells)
    bounds = opsl.value(coins(), "H[eve](F bent)", gap="1e-8")
    assert bounds.lower - 1e-12 <= value <= bounds.upper <= bounds.lower + Fraction(1, 10**8)


def test_a_secret_with_many_values_is_a_function_of_a_constant(load):
    variables = (
        "variables: {did: {k: 1}, did_not: {k: 0}, owns_up: {k: 2}, denies: {k: 3}, boasts: {k: 2}, says_no: {k: 2}}"
    )
    function = opsl.function(load(RESPONSE + variables), "V[eve]({k}, {k} at {k>1})")
    assert function.at({"p": Fraction(2, 3)}) == Fraction(2, 3)


def test_belief_follows_the_trace(response):
    assert opsl.value(response, "P(F (believes[eve](secret) > 0.7))") == Fraction(1, 2)
    assert opsl.value(response, "P(believes[eve](secret) = 1/2 & X (1/4 = believes[eve](secret)))") == Fraction(1, 2)
    assert opsl.value(response, "P(G (believes[_](secret) = 1/2))") == 1
    assert opsl.value(response, "D[eve](F (believes[eve](secret) > 0.7))") == 1
    assert opsl.check(response, "observable[eve](F (believes[eve](secret) > 0.7))").verdict is True


def test_belief_depends_on_the_strategies_and_their_memory():
    """She ends up sure after the back door, and at 3v/4 against 1 - v after the front."""
    term = "P[x](F (believes[eve](once secret) > 0.5))"
    for chance, value in (("1/2", Fraction(1, 8)), ("4/5", 1)):
        plays = {"vault": chance, "office": f"1 - {chance}"}
        for strategy in ({"hall": plays, "_": "uniform"}, [{"plays": {"hall": plays}}, {}]):
            assert opsl.value(model("vault.yaml"), term, strategies={"x": strategy}) == value


def test_infinitely_many_beliefs_are_exact_within_a_step_bound_and_bounded_without():
    """Her odds double with a head and halve with a tail. Each step has a head with 1/3 under the bent coin, and a tail
    with 1/6, so two heads in a row have 1/9, and under the other coin 1/36."""
    game, sure = coins(), "believes[eve](bent) >= 4/5"
    assert opsl.value(game, f"P(F<=2 ({sure}))") == Fraction(5, 72)
    up = [(1 - (1 - 4 * a * b) ** 0.5) / (2 * b) for a, b in ((1 / 3, 1 / 6), (1 / 6, 1 / 3))]  # ever one step ahead
    assert holds(opsl.value(game, f"P(F ({sure}))", gap="1e-6"), (up[0] ** 2 + up[1] ** 2) / 2, gap=1e-6)
    assert opsl.check(game, f"P(G !({sure})) > 0.9").verdict is True
    with pytest.raises(opsl.GaveUp, match="beliefs are too many"):
        opsl.value(game, f"P(F ({sure}))")


def test_belief_is_bounded_where_she_cannot_see_the_end(load):
    """While nothing shows, her belief in `quiet` rises from 1/2 toward 1, and never gets there."""
    game = load("""
agents: {}
states: {still: [quiet], ticking: [], rung: []}
initial: {still: 1/2, ticking: 1/2}
transitions: {ticking: {ticking: 1/2, rung: 1/2}}
observes: {eve: {states: {bell: [rung]}, actions: none}}""")
    assert holds(opsl.value(game, "P(G (believes[eve](quiet) >= 1/2))", gap="1e-9"), 0.5)


def test_k_step_opacity():
    term = "P[x](F knows[eve]({}))"
    found = [
        opsl.value(model("vault.yaml"), term.format(fact), strategies=HALF)
        for fact in ("previously secret", "previously previously secret")
    ]
    assert found == [Fraction(1, 8)] * 2
    assert opsl.value(model("vault.yaml"), "P[x](previously true)", strategies=HALF) == 0


def test_explain_gives_the_posterior_over_the_values(pin):
    found = opsl.explain(pin, "H[eve]({pin} at {t=1})")
    half, quarter = Fraction(1, 2), Fraction(1, 4)
    assert found.prior == dict.fromkeys("0123", quarter) and found.kind == "H"
    assert sorted(sorted(leak["posterior"].items()) for leak in found.leaks) == [
        [("0", half), ("1", half)],
        [("2", half), ("3", half)],
    ]
    assert "2: 1/2" in str(found) and json.loads(json.dumps(found.to_json()))["prior"]["3"] == "1/4"


@pytest.mark.parametrize(
    ("question", "words"),
    [
        ("exists x. P[x](F (believes[eve](secret) > 1/2)) > 0", "needs given strategies"),
        ("observable[eve](F (believes[eve](secret) > 1/2))", "needs given strategies"),
        ("P[x](F (believes[sleeper](secret) > 1/2)) > 0", "with a clock"),
        ("P[x](F believes[eve](secret)) > 0", "compared to a number"),
        ("P[x](F (believes[eve](secret) > P[x](secret))) > 0", "fixed constant"),
        ("believes[eve](secret) > 1/2", "makes a path formula"),
        ("D[x; eve](secret, secret) > 0", "one path formula"),
        ("V[x; eve]({1/2}) > 0", "whole number"),
        ("V[x; eve]({1} at P[x](F secret) > 0) > 0", "must be closed"),
        ("log2(1, 2) > min(1)", "takes one term"),
    ],
)
def test_faulty_questions(load, question, words):
    game = load((MODELS / "vault.yaml").read_text() + "  sleeper: {states: none, actions: none, steps: unseen}")
    with refused(words):
        opsl.check(game, question, strategies=HALF)


def test_what_has_no_function_is_refused_by_name(load):
    for term, word in (
        ("H[eve](secret)", "`H`"),
        ("log2(p)", "`log2`"),
        ("P(believes[eve](secret) > 0)", "`believes`"),
    ):
        with refused(word):
            opsl.function(load(RESPONSE), term)
        with refused(word):
            opsl.region(load(RESPONSE), f"{term} > 0")


def test_a_vulnerability_inside_a_path_points_to_believes(response):
    with pytest.warns(opsl.OpslWarning, match="believes"):
        assert opsl.value(response, "P(G !(V[eve](secret) > 0.9))") == 0


def test_the_new_words_still_name_things(load):
    words = ["at", "believes", "previously", "log2", "min", "max", "H"]
    game = load({"agents": {}, "states": {"s": [], "t": words}, "initial": "s", "transitions": {"s": "t"}})
    assert all(opsl.value(game, f"P(!{word} & X {word}) * V[_]({{1}} at {word}, {word})") == 1 for word in words)


@pytest.mark.parametrize(
    "text",
    [
        "H[x; _]({k + 1} at a | b, {k}, F a)",
        "log2(min(1, P(a)) + max(1, 2, 3))",
        "P(!(believes[eve](previously a) >= 0.5))",
    ],
)
def test_the_new_forms_print_as_they_parse(text):
    assert str(opsl.parse(text)) == text and opsl.parse(text).to_latex()


class TestLeakingLeast:
    """The last bit must tell the secret with 4/5. By Fano's inequality at most h(4/5) of the entropy is then left,
    and constant bits attain that."""

    TELLS = "P[x](F told) >= 0.8"

    @pytest.fixture(params=[leakage.FEW_LINKS, 0], ids=["exactly", "by regrets"])
    def route(self, request, monkeypatch, forked):
        monkeypatch.setattr(leakage, "FEW_LINKS", request.param)

    def test_the_greatest_entropy_has_a_witness_that_can_be_fed_back(self, tmp_path):
        best = opsl.optimize(signals(4), f"max x with recall. H[x; eve](one) if {self.TELLS}")
        assert holds(best, entropy(0.8), gap=0.001) and "a way of guessing" in best.method
        best.strategies.save(tmp_path / "x.yaml")
        claim = f"{self.TELLS} & H[x; eve](one) >= {best.lower}"
        assert opsl.check(signals(4), claim, strategies=tmp_path / "x.yaml").verdict is True

    def test_the_least_vulnerability(self, route):
        assert holds(opsl.optimize(signals(4), f"min x with recall. V[x; eve](one) if {self.TELLS}"), 0.8, gap=0.001)

    def test_leakage_in_the_constraint(self, route):
        best = opsl.optimize(signals(3), "max x with recall. P[x](F told) if V[x; eve](one) <= 0.7")
        assert holds(best, 0.7, gap=0.001)

    @pytest.mark.parametrize(("level", "verdict"), [("0.72", True), ("0.725", False)])
    def test_a_threshold_on_the_entropy(self, level, verdict):
        formula = f"exists x with recall. {self.TELLS} & H[x; eve](one) >= {level}"
        assert opsl.check(signals(3), formula, timeout=60).verdict is verdict

    def test_leakage_in_bits(self):
        goal = f"min x with recall. log2(V[x; eve](one) / (1/2)) if {self.TELLS}"
        assert holds(opsl.optimize(signals(2), goal, gap="0.01", timeout=60), log2(1.6), gap=0.01)

    @pytest.mark.parametrize("memory", [" with recall", ""])
    def test_a_game_that_need_not_end(self, load, memory):
        goal = f"min x{memory}. V[x; eve](one) if {self.TELLS}"
        assert holds(opsl.optimize(load(ENDLESS), goal, gap="0.005", timeout=100), 0.8, gap=0.005)

    @pytest.mark.parametrize(("sign", "value"), [("", 0.7), ("-", 0.5)])
    def test_rewards_of_either_sign(self, load, route, sign, value):
        """A lie costs 1. If at most 3/10 may be spent, the truth is told with 7/10; with a negative cost, at will."""
        once = ENDLESS.replace("{a1: 1/2, a: 1/2}", "a1").replace("{a0: 1/2, a: 1/2}", "a0")
        once = once.replace("{b0: 1/2, b: 1/2}", "b0").replace("{b1: 1/2, b: 1/2}", "b1")
        game = load(once + f"rewards: {{cost: {{transitions: {{a: {{lie: {sign}1}}, b: {{lie: {sign}1}}}}}}}}")
        best = opsl.optimize(game, "min x with recall. V[x; eve](one) if R[x; cost](C) <= 0.3", timeout=60)
        assert holds(best, value, gap=0.001)

    @pytest.mark.parametrize("binding", ["x,y", "x,x"])
    def test_a_team_and_a_shared_variable(self, binding):
        """Each of two spies who see the secret sends a bit, and the first must tell it."""
        game = opsl.build(
            initial={("0", ""): "1/2", ("1", ""): "1/2"},
            agents={"ann": ["0", "1"], "bob": ["0", "1"]},
            step=lambda state, a, b: state if state[1] else (state[0], a + b),
            labels={"one": lambda s: s[0] == "1", "told": lambda s: s[0] == s[1][:1]},
            observes={"eve": {"states": lambda s: s[1] or "-", "actions": "none"}},
        )
        goal = f"min {binding[: 3 if 'y' in binding else 1]}. V[{binding}; eve](one) if P[{binding}](F told) >= 0.8"
        assert holds(opsl.optimize(game, goal, gap="0.002", timeout=100), 0.8, gap=0.002)


@pytest.mark.parametrize("memory", ["", " with recall"])
def test_the_lesser_of_two_terms_as_a_goal(memory):
    """The secret has the chance v, and staying out 1 - v."""
    terms = "P[x](F secret), 2 * P[x](G !secret)"
    assert holds(opsl.optimize(model("vault.yaml"), f"max x{memory}. min({terms})"), 2 / 3, gap=0.001)
    assert opsl.check(model("vault.yaml"), f"forall x{memory}. max({terms}) + 1 >= 5/3").verdict is True
    assert opsl.function(model("vault.yaml"), f"min({terms})").at({"x_hall_vault": "9/10"}) == Fraction(1, 5)
