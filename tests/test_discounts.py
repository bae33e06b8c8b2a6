"""`C discount g`. Each value is derived in its comment."""

from fractions import Fraction

import pytest
from support import refused
from test_hidden_information import closes_on

import opsl_param as opsl
from opsl_param.model.formulas.parser import parse_term
from opsl_param.model.formulas.printer import to_text

# Work pays 1 in each step. Selling pays 3 and ends it.
SHOP = """
agents: {me: [work, sell]}
states: {open: [], sold: [sold, discount]}
initial: open
transitions: {open: {work: open, sell: sold}}
constants: {g: 9/10}
rewards: {pay: {transitions: {open: {work: 1, sell: 3}}}}
"""
PAY, HALF = "R[x; pay](C discount {})", {"x": "uniform"}


@pytest.mark.parametrize(
    ("discount", "value"), [("0", 2), ("1/2", Fraction(8, 3)), ("g", Fraction(40, 11)), ("1 - g", Fraction(40, 19))]
)
@pytest.mark.parametrize("engine", ["auto", "storm", "direct"])
def test_values(load, discount, value, engine):
    """Each step pays 2 on average and is the last with 1/2, so it is 2 / (1 - g/2)."""
    assert opsl.value(load(SHOP), PAY.format(discount), strategies=HALF, engine=engine) == value


def test_a_function(load):
    function = opsl.function(load(SHOP), PAY.format("g"))
    for work in (Fraction(0), Fraction(1, 3), Fraction(1)):
        point = {
            name: work if meaning["action"] == "work" else 1 - work for name, meaning in function.parameters.items()
        }
        assert function.at(point) == (3 - 2 * work) / (1 - work * Fraction(9, 10))


def test_the_draw_of_the_first_state_is_no_step(load):
    game = load(SHOP.replace("initial: open", "initial: {open: 1/4, sold: 3/4}"))
    assert opsl.value(game, PAY.format("1/2"), strategies=HALF) == Fraction(2, 3)


@pytest.mark.parametrize(("discount", "value"), [("1/2", 3), ("g", 10)])
def test_an_optimum(load, discount, value):
    closes_on(load(SHOP), f"max x. {PAY.format(discount)}", value)


def test_it_ends_no_other_term(load):
    """One can sell for sure, and so late that it costs next to nothing."""
    game = load(SHOP)
    assert opsl.value(game, f"{PAY.format(0)} + P[x](F sold)", strategies=HALF) == 3
    claim = f"exists x with recall. {PAY.format('g')} >= 9.9 & P[x](F sold) = 1"
    assert opsl.check(game, claim, timeout=60).verdict is True


def test_two_discounts_at_once(load):
    """Selling at once gives 3 - 3, and never selling 10 - 2. Any later sale lies in between."""
    closes_on(load(SHOP), f"max x with recall. {PAY.format('g')} - {PAY.format('1/2')}", 8)


def test_a_game(load):
    """Matching pennies in every step is worth 1/2 each time."""
    game = load(
        "agents: {a: [h, t], b: [h, t]}\nstates: {s: []}\ninitial: s\ntransitions: {s: {_ _: s}}\n"
        "rewards: {pay: {transitions: {s: {h h: 1, t t: 1}}}}"
    )
    closes_on(game, "max x. min y. R[x,y; pay](C discount 0.99)", 50)


def test_the_word_is_not_reserved(load):
    assert opsl.value(load(SHOP), "R[x; pay](F discount) + R[x; pay](!discount U discount)", strategies=HALF) == 8


@pytest.mark.parametrize(
    ("inside", "words"),
    [
        ("C discount 1", "at least 0 and below 1, not 1"),
        ("C discount -0.1", "not -1/10"),
        ("C discount P[x](F sold)", "a fixed number"),
        ("C discount h", "unknown constant"),
        ("C<=3 discount 0.5", "only the total has a discount"),
        ("F sold discount 0.5", "only the total has a discount"),
    ],
)
def test_bad_discounts(load, inside, words):
    with refused(words):
        opsl.value(load(SHOP), f"R[x; pay]({inside})", strategies=HALF)


def test_it_is_printed_as_it_is_read():
    text = "R[x; pay](C discount 0.9)"
    assert to_text(parse_term(text)) == text
