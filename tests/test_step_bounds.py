"""Step bounds in all of PRISM's forms, and what people paste from PRISM."""

import os
from fractions import Fraction
from math import comb

import pytest
from support import refused, run

import opsl_param as opsl

CLIMB = "dtmc const int N = 3; formula top = s=9; module m s : [0..9]; [] s<9 -> 1/2 : (s'=s+1) + 1/2 : true; endmodule"


@pytest.fixture
def climb(load):
    return load(CLIMB, "climb.pm")


def at_least(heads, tosses):
    return Fraction(sum(comb(tosses, k) for k in range(heads, tosses + 1)), 2**tosses)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("F<3 {s=2}", at_least(2, 2)),
        ("F<=(2*N - 1) {s=2}", at_least(2, 5)),
        ("F=N {s=1}", Fraction(3, 8)),
        ("F>=2 {s=0}", Fraction(1, 4)),
        ("F>2 {s=0}", Fraction(1, 8)),
        ("F[2,N] {s=1}", Fraction(1, 2) + Fraction(1, 8)),
        ("G>=2 {s>0}", Fraction(3, 4)),
        ("G[1,2] {s=1}", Fraction(1, 4)),
        ("G<1 {s=0}", 1),
        ("{s=0} U[2,3] {s=1}", Fraction(1, 4) + Fraction(1, 8)),
        ("{s=0} U>1 {s=1}", Fraction(1, 2)),
        ("F ({s=1} & F<=100 {top})", at_least(7, 99)),  # the last step at 1 is followed by a sure step up
        ("F ({s=1} & F=30 {top})", at_least(7, 29)),
        ("G ({s=1} -> F<=100 {top})", at_least(8, 100)),
        ("(G F ({top} & F[3,100] {top})) ", 1),
        ("(G F {top}) & G ({s=1} -> F<=100 {top})", at_least(8, 100)),
        ("G ({s=0} -> F ({s=1} & F<=100 {top}))", at_least(7, 99)),
        ("(G F {top}) -> G F ({s=0} & F<=100 {top})", 0),
        ("(F G {top}) & ({s=0} U[2,3] {s=1}) & (G>1 {s>0})", Fraction(1, 4)),
        ("({s=0} U[2,3] {s=1}) & G ((F G {top}) | X {s=0})", Fraction(3, 8)),  # by Spot
    ],
)
def test_every_form(climb, path, expected):
    assert opsl.value(climb, f"P({path})", timeout=60) == expected
    assert opsl.value(climb, opsl.parse(f"P({path})"), timeout=60) == expected


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("F<0 {top}", ["no step"]),
        ("F[3,2] {top}", ["no step"]),
        ("F<=(N/2) {top}", ["whole number", "3/2"]),
        ("F<=(1 - N) {top}", ["at least 0"]),
        ("F!=2 {top}", ["[a,b]"]),
        ("F<=(N * 5000) {top}", ["limit"]),
        ("F top", ["{top}"]),
    ],
)
def test_faulty_bounds_and_names(climb, path, words):
    with refused(*words):
        opsl.value(climb, f"P({path})")


def test_pasted_properties_say_what_to_write(climb):
    for text, words in (
        ("R=? [ F s=9 ]", "R[time]"),
        ('R{"t"}min=? [ F top ]', "R[time]"),
        ("S=? [ s=9 ]", "S(a)"),
    ):
        with refused(words):
            opsl.value(climb, text)


def test_two_bars_between_paths_mean_or_with_a_note(climb):
    with pytest.warns(opsl.OpslWarning, match="conditional"):
        assert opsl.value(climb, "P((X {s=1}) || (X X {s=0}))") == Fraction(3, 4)


def test_spot_loads_when_warnings_are_errors(write):
    done = run("check", write(CLIMB, "climb.pm"), "P(G F {top}) = 1", env=os.environ | {"PYTHONWARNINGS": "error"})
    assert done.returncode == 0 and done.stdout.startswith("true")
