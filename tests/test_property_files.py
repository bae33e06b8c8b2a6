"""`properties`. Each expected value is worked out in a comment, or is plain from the model."""

import json
import warnings
from contextlib import suppress
from fractions import Fraction

import pytest

import opsl_param as opsl
from opsl_param.checking.properties import evaluation

# From 0: to 1 or 2 with 1/2 each. From 1: to 3 with 1/3, or back to 0. So 3 is reached with 1/4 from 0, 1/2 from 1.
CHAIN = """dtmc
const double p = 1/3;
module m
  s : [0..3] init 0;
  [] s=0 -> 1/2:(s'=1) + 1/2:(s'=2);
  [] s=1 -> p:(s'=3) + 1-p:(s'=0);
  [] s>1 -> true;
endmodule
label "goal" = s=3;
rewards "time" s<2 : 1; endrewards
"""
CHOICE = """mdp
module m
  s : [0..3] init 0;
  [left] s=0 -> (s'=1);
  [right] s=0 -> (s'=2);
  [both] s=0 -> 0.7:(s'=3) + 0.3:(s'=0);
  [] s>0 -> true;
endmodule
label "a" = s=1 | s=3;
label "b" = s=2;
rewards "cost" [left] true : 4; [both] true : 7; endrewards
"""
# Two guess a third's coin, and win only if both are right. With one coin between them that is 1/2, and else 1/4.
TEAM = """csg
player ann a endplayer player eve e endplayer player bob b endplayer
module a x : [0..2]; [a1] x=0 -> (x'=1); [a2] x=0 -> (x'=2); endmodule
module e z : [0..2]; [e1] z=0 -> (z'=1); [e2] z=0 -> (z'=2); endmodule
module b y : [0..2]; [b1] y=0 -> (y'=1); [b2] y=0 -> (y'=2); endmodule
label "won" = x>0 & x=z & y=z;
rewards "r" [a1,e2] true : 6; endrewards
"""


@pytest.fixture
def answers(write):
    def answers(model, text, **options):
        return opsl.properties(write(model, "m.prism"), write(text, "m.props"), **options)

    return answers


def told(result):
    assert result.reason is None
    if result.lower is None:
        return result.verdict
    assert result.upper - result.lower <= Fraction(1, 1000) or result.lower == result.upper
    return result.lower if result.lower == result.upper else ((result.lower + result.upper) / 2).limit_denominator(50)


CHAIN_CASES = {
    'P=? [ F "goal" ]': Fraction(1, 4),
    "P=? [ F s=3 & true ]": Fraction(1, 4),
    "P>=0.25 [ s<2 U s=3 ]": True,
    "P>0.25 [ F s=3 ]": False,
    "P=? [ F<=k (s=3) ]": Fraction(1, 6),
    "P=? [ F<0 s=0 ]": 0,
    "P=? [ s=3 R<=2 s!=2 ]": Fraction(1, 2),
    "P=? [ s<2 W<=1 s=3 ]": Fraction(1, 2),
    "P=? [ F[2,2] s=0 ]": Fraction(1, 3),
    'P=? [ F^{rew{"time"}<=2} s=3 ]': Fraction(1, 6),
    "P=? [ G F s=2 | s=3 ]": 1,
    'P=? [ X P>=0.5 [ F "goal" ] ]': Fraction(1, 2),
    'P=? [ X 2 * P=? [ F "goal" ] = s ]': Fraction(1, 2),
    'P=? [ F "goal" {s=1} ]': Fraction(1, 2),
    'P=? [ F "goal" {s<2}{min} ]': Fraction(1, 4),
    'R{"time"}=? [ F s>1 ]': Fraction(9, 4),  # t = 1 + (1 + 2t/3) / 2
    "R=? [ F s=3 ]": float("inf"),
    "2 * R=? [ F s=3 ] + R=? [ F s=3 ] - 1": float("inf"),
    "1 / R=? [ F s=3 ]": 0,
    "R{1}=? [ Fc s=3 ]": Fraction(9, 4),
    "R=? [ C<=k ] + R=? [ I=1 ]": 2,
    'S=? [ "goal" ]': Fraction(1, 4),
    'pow("reach", -2) + ("reach" > 0.2 ? 1 : 0)': 17,
    'filter(sum, "reach")': Fraction(7, 4),
    'filter(avg, "reach", "early")': Fraction(3, 8),
    'filter(max, "reach", filter(argmin, s - "reach", s>0))': Fraction(1, 2),
    'filter(count, "reach" >= half)': 2,
    "filter(first, s * 2, s>1)": 4,
    'filter(forall, "reach" > 0 => s!=2)': True,
    'filter(exists, s=2 & "reach" > 0)': False,
    'filter(state, s=2 | 1 / "reach" > 0, s=2)': True,
}
HEAD = 'const k; const double half = 1/k; formula small = s<k; label "early" = small; "reach": P=? [ F "goal" ]\n'


def test_properties_of_a_chain(answers):
    results = answers(CHAIN, HEAD + ";\n".join(CHAIN_CASES), constants={"k": 2})
    assert (results[0].name, results[0].property) == ("reach", 'P=? [ F "goal" ]')
    assert {result.property: told(result) for result in results[1:]} == CHAIN_CASES


def test_several_initial_states_give_a_range_and_never_an_average(answers):
    model = CHAIN.replace(" init 0", "") + "init s<2 endinit"
    text = 'P=? [ F s=3 ]\nP>0.3 [ F s=3 ]\nfilter(max, P=? [ F s=3 ], "init")\nfilter(range, s, s>0)'
    with warnings.catch_warnings(action="error", category=opsl.OpslWarning):
        spread, every, worst, values = answers(model, text)
    assert (spread.lower, spread.upper, spread.range) == (Fraction(1, 4), Fraction(1, 2), True)
    assert every.verdict is False and (told(worst), worst.range) == (Fraction(1, 2), False)
    assert values.to_json() == {"number": 4, "name": None, "property": "filter(range, s, s>0)"} | {
        "lower": "1",
        "upper": "3",
        "range": True,
    }


@pytest.mark.parametrize("bits", [1, 40])  # 40 bits twice take two words
def test_the_first_state_is_the_least_in_the_first_variable(answers, bits):
    top = 2**bits - 1
    model = f"""dtmc module m x : [0..{top}]; y : [0..{top}];
    [] x+y=0 -> 1/3:(x'=1) + 1/3:(y'={top}) + 1/3:(y'=1); [] x+y>0 -> true; endmodule"""
    results = answers(model, "filter(first, x, x+y>0)\nfilter(first, y, x+y>0)")
    assert list(map(told, results)) == [0, 1]


def test_properties_of_an_mdp(answers):
    cases = {
        'Pmax=? [ F "a" ]': 1,
        'P>0 [ F "a" ]': False,
        'Pmax>0 [ F "a" ]': True,
        '<<*>> P>=1 [ F "b" ]': True,
        'Rmax=? [ F "a" | "b" ]': 10,
        'filter(sum, Pmin=? [ F "a" ])': 2,
        'multi(P>=0.5 [ F "a" ], P>=0.5 [ F "b" ])': True,
        'multi(P>0.5 [ F "a" ], P>=0.5 [ F "b" ])': False,
        'multi(Rmin=? [ C ], P>=0.25 [ F "a" ])': 1,
    }
    assert {result.property: told(result) for result in answers(CHOICE, "\n".join(cases))} == cases
    [infeasible] = answers(CHOICE, 'multi(Rmin=? [ C ], P>=0.6 [ F "a" ], P>=0.6 [ F "b" ])')
    assert infeasible.feasible is False


def test_a_pareto_curve_has_its_corners_and_a_picture(answers, tmp_path):
    model = CHOICE.replace("0.7:(s'=3) + 0.3:(s'=0)", "0.7:(s'=3) + 0.3:(s'=2)").replace(": 7", ": 1")
    results = answers(model, 'multi(Pmax=? [ F "a" ], Rmin=? [ C ])')
    assert results[0].points == [(0, 0), (Fraction(7, 10), 1), (1, 4)]
    assert len(opsl.plot(results, tmp_path / "curve.png").axes[0].lines) == 1


def test_a_coalition_acts_as_one_agent(answers):
    text = '<<ann,3>> Pmax=? [ F "won" ]\n<<2>> P<0.5 [ F "won" ]\n<<1,2>> Rmax=? [ C ]\n<<3,1>> Rmin=? [ C ]'
    assert list(map(told, answers(TEAM, text))) == [Fraction(1, 2), False, 6, 0]
    assert "ann and bob are merged" in answers(TEAM, text, translate=True)[0].translation[0]


def test_an_equilibrium_gives_the_sum(answers):
    [result] = answers(TEAM, '<<ann,bob:eve>>max=? (P[ F "won" ] + R{"r"}[ C<=1 ])')
    assert told(result) == 1  # Eve would leave any match for the 6, unless they both play 2, or mix so that she gets 0


def test_the_translation_can_be_asked_as_it_is(answers, load):
    text = 'Pmin=? [ s=0 U "a" ]\n"safe" : P<=0.5 [ G Pmax>=1 [ F "b" ] ]\n1 - Pmax=? [ X "b" ]'
    goal, formula, computed = (result.translation for result in answers(CHOICE, text, translate=True))
    assert goal == ["min x with recall. P[x]({s = 0} U a)"]
    assert (
        opsl.check(load(CHOICE, "n.prism"), *formula).verdict is answers(CHOICE, text, only="safe")[0].verdict is False
    )
    assert computed[1:] == ["max x with recall. P[x](X b)", "# the answer is 1 - q1"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('E [ F "goal" ]', "CTL's `E`"),
        ('R=? [ F0 "goal" ]', "`F0`"),
        ("<<a:b>>{corr,social}max=? (P[ F true ] + P[ F true ])", "correlated"),
        ("Pmaxmax=? [ F s=1 ]", "`maxmax`"),
        ("R=? [ F false ] - R=? [ F false ]", "may have no value"),
        ("R=? [ F false ] + -R=? [ F false ]", "may have no value"),
        ("0 * R=? [ F false ] = 0", "may have no value"),
        ("R=? [ F false ] / R=? [ F false ] > 0", "may have no value"),
        ("filter(state, s)", "4 satisfy"),
        ("1 / P=? [ F false ]", "division by zero"),
    ],
)
def test_one_property_without_an_answer_stops_no_other(answers, text, words):
    refused, other = answers(CHAIN, f"{text};\n1 + 1")
    assert words in refused.reason and other.lower == 2


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("\nP=? [ F s= ]", "line 2: unexpected"),
        ("true;\nconst k = ;", "line 2: unexpected"),
        ('true;\nP=? [ F "gaol" ]', "line 2: unknown label 'gaol'"),
        ("const k; P=? [ F<=k s=3 ]", "--const k=VALUE"),
        ('"a": "b"; "b": !"a"', "in terms of itself"),
        ("const p = 2; p", "defined in the model too"),
        ("P=? [ F s ]", "expected a condition"),
        ("P=? [ F<=s s=1 ]", "cannot depend on the state"),
        ("// nothing", "holds no property"),
        ("filter(mean, s)", "unknown filter"),
        ("(F s=1)", "makes a path formula"),
        ('R{"cost"}=? [ C ]', "unknown reward structure"),
    ],
)
def test_a_faulty_file_names_the_place_and_runs_nothing(answers, text, words):
    with pytest.raises(opsl.InputError, match=words):
        answers(CHAIN, text)


def test_numbers_of_any_length(answers):
    long = "9" * 5000
    assert answers(CHAIN, f"P=? [ F s>{long} ]")[0].upper == 0
    for text in (f"R{{{long}}}=? [ C ]", f"P=? [ F<={long} s=1 ]", f"R=? [ C<={long} ]"):
        with suppress(opsl.InputError):
            assert "limit" in answers(CHAIN, text)[0].reason


def test_the_command_line(write, command):
    model, file = write(CHAIN, "m.prism"), write(HEAD + "P>0.5 [ F s=k ]\nA [ G true ]", "m.props")
    status, out, _ = command("properties", model, file, "--const", "k=3", "--only", "2,reach", "--json")
    assert status == 0 and [r.get("verdict", r.get("lower")) for r in json.loads(out)["results"]] == ["1/4", False]
    assert command("properties", model, file, "--const", "k=3")[0] == 3
    assert "opsl properties" in command("check", model, "--formulas", file)[2]


def jani(variables, edges, properties):
    return {
        **{"jani-version": 1, "name": "m", "type": "dtmc", "variables": variables},
        "automata": [{"name": "a", "locations": [{"name": "l"}], "initial-locations": ["l"], "edges": edges}],
        "system": {"elements": [{"automaton": "a"}]},
        "properties": [
            {"name": name, "expression": {"op": "filter", "fun": "values", "states": {"op": "initial"}, "values": v}}
            for name, v in properties.items()
        ],
    }


def test_jani_properties_over_an_array(write):
    """Three fair coins are tossed into an array, one a step, at an index that depends on the state."""
    at = {"op": "aa", "exp": "coins", "index": "i"}
    step = [{"ref": "i", "value": {"op": "+", "left": "i", "right": 1}}]
    ends = [
        {"location": "l", "probability": {"exp": 0.5}, "assignments": [*step, {"ref": at, "value": side}, *paid]}
        for side, paid in ((True, [{"ref": "heads", "value": 1}]), (False, []))
    ]
    done, last = {"op": "=", "left": "i", "right": 3}, at | {"index": 2}
    variables = [
        {"name": "i", "type": "int", "initial-value": 0},
        {"name": "heads", "type": "real", "transient": True, "initial-value": 0},
        {"name": "coins", "type": {"kind": "array", "base": "bool"}}
        | {"initial-value": {"op": "ac", "var": "j", "length": 3, "exp": False}},
    ]
    properties = {
        "last": {"op": "Pmax", "exp": {"op": "U", "left": {"op": "¬", "exp": at | {"index": 0}}, "right": last}},
        "soon": {"op": "Pmin", "exp": {"op": "F", "exp": last, "step-bounds": {"upper": 3, "upper-exclusive": True}}},
        "steps": {"op": "Emin", "exp": 2, "accumulate": ["steps"], "reach": done},
        "heads": {"op": "Emax", "exp": "heads", "accumulate": ["steps"], "step-instant": 2},
        "exits": {"op": "Emax", "exp": "heads", "accumulate": ["exit"], "reach": done},
        "share": {"op": "Smin", "exp": last},
    }
    edge = {"location": "l", "guard": {"exp": {"op": "¬", "exp": done}}, "destinations": ends}
    results = opsl.properties(write(jani(variables, [edge], properties), "m.jani"))
    assert list(map(told, results)) == [Fraction(1, 4), 0, 6, 1, 0, Fraction(1, 2)]
    edge["guard"]["exp"] = {"op": "<", "left": "i", "right": 4}
    with pytest.raises(opsl.InputError, match="index 3 is outside an array of 3"):
        opsl.load(write(jani(variables, [edge], {}), "m.jani"))


@pytest.mark.parametrize(
    "faulty",
    [
        "P=? [ F s= ]",
        "P=? [ F s=1",
        "P=? [ F s=1 ]]",
        '"bad": P=? [\n  F (s=1 &\n  ) ]',
        "P=? [ F $ ]; // so (",
        "P=? [ F (s=1 ];",
    ],
)
def test_a_property_that_does_not_parse_stops_no_other(answers, faulty):
    first, second, third = answers(CHAIN, f'const k = 3;\nP=? [ F s=k ]\n{faulty}\n"last": P=? [\nX s=1 ]')
    assert (told(first), told(third), third.name) == (Fraction(1, 4), Fraction(1, 2), "last")
    assert second.lower is None and f"m.props, line {3 + faulty.count(chr(10))}" in second.reason


def test_storms_words_are_not_reserved(answers):
    model = "dtmc module m T : [0..2]; LRA : bool; Fsteps : [0..1]; [] T<2 -> (T'=T+1); endmodule"
    text = "P=? [ T>0 U[1,2] LRA ]\nT<1\nP=? [ F Fsteps<=1 ]\nT=? [ F T=2 ]\nT<3 [ F T=2 ]\n"
    text += "P=? [ T>2 R>0 (P>0 [ F LRA ]) ]"
    assert list(map(told, answers(model, text))) == [0, True, 1, 2, True, 0]


def test_a_label_comes_before_a_property_of_its_name(answers):
    text = '"goal": P>=0 [ F s=2 ];\n"other": P>=1 [ X s=3 ];\nP=? [ F "goal" ]\nP=? [ X "other" ]'
    assert list(map(told, answers(CHAIN, text)))[2:] == [Fraction(1, 4), 0]


def test_the_long_run_is_no_label(answers):
    model = CHAIN + 'label "S" = s=0; rewards "won" s=3 : 4; endrewards'
    assert told(answers(model, 'R{"won"}=? [ S ]')[0]) == 1


def test_the_empty_coalition_has_an_opponent_only_in_a_game(answers):
    text = '<<>> Pmax=? [ F "a" ]\n<<>> P>0 [ F "a" ]\n[[*]] P>0 [ F "a" ]\n[[]] P>0 [ F "a" ]'
    assert list(map(told, answers(CHOICE, text))) == [1, False, False, True]
    text = '<<>> Pmax=? [ F "won" ]\n[[eve]] P>=1 [ F "won" ]\n[[eve]] P>=0.5 [ F "won" ]'
    assert list(map(told, answers(TEAM, text))) == [0, False, True]


def test_global_variables_come_first_in_the_order_of_states(answers):
    model = "dtmc module m s : [0..1]; [] s+g=0 -> 0.5 : (s'=1) + 0.5 : (g'=1); endmodule global g : [0..1];"
    assert told(answers(model, "filter(first, s, s+g>0)")[0]) == 1


@pytest.mark.parametrize("cost", [10**5, 10**11, 10**14])
def test_a_curve_keeps_its_corners_beside_a_large_reward(answers, cost):
    model = f"""mdp module m s : [0..2];
    [cheap] s=0 -> 0.5 : (s'=1) + 0.5 : (s'=2); [fair] s=0 -> 0.54 : (s'=1) + 0.46 : (s'=2);
    [dear] s=0 -> 0.55 : (s'=1) + 0.45 : (s'=2); endmodule
    rewards [fair] true : {cost // 10}; [dear] true : {cost}; endrewards"""
    [result] = answers(model, "multi(Pmax=? [ F s=1 ], Rmin=? [ C ])")
    assert result.points == [(Fraction(1, 2), 0), (Fraction(27, 50), cost // 10), (Fraction(11, 20), cost)]


def test_a_named_property_is_solved_once(answers, monkeypatch, forked, tmp_path):
    log, solve = tmp_path / "log", evaluation.optima

    def logged(*arguments):
        with log.open("a") as file:
            file.write("solved\n")
        return solve(*arguments)

    monkeypatch.setattr(evaluation, "optima", logged)
    results = answers(CHAIN, '"p": P=? [ F "goal" ];\n"p" + "p";\n1 - "p"')
    assert list(map(told, results)) == [Fraction(1, 4), Fraction(1, 2), Fraction(3, 4)]
    assert log.read_text() == "solved\n"


def test_irrational_numbers_are_rounded_with_a_note(write):
    model = """dtmc module m s : [0..2]; [] s=0 -> pow(2, 0.5)/2 : (s'=1) + 1 - pow(2, 0.5)/2 : (s'=2); endmodule
    rewards s=0 : log(5, 2); endrewards"""
    with pytest.warns(opsl.OpslWarning, match="probability is rounded to 17 digits"):
        game = opsl.load(write(model, "m.prism"))
    assert opsl.value(game, "P(F {s=1})") == Fraction("0.70710678118654752")
    with pytest.warns(opsl.OpslWarning, match="reward is rounded to 17 digits"):
        assert opsl.value(game, "R[1](C<=1)") == Fraction("2.3219280948873623")
