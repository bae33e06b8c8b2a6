"""Each export, loaded in the real tool, gives our answer."""

import os
import subprocess
from fractions import Fraction

import pytest
import spot
import stormpy
import z3
from support import model, refused

import opsl_param as opsl
from opsl_param.symbolic.solvers import qepcad

SENTENCES = [
    ("ferry.yaml", "exists x. P[x](F landed) = 1", False),
    ("ferry.yaml", "exists x. P[x](X (P[x](X landed) = 1/4)) > 0", True),
    ("bout.yaml", "exists x. forall y. P[x,y](X won) >= 1/2", True),
    ("bout.yaml", "forall x. exists y. P[x,y](X won) < 1/2", False),
    ("leak.yaml", "D[owner](G whole) = 1", True),
    ("ferry.yaml", "forall x. P[x](X exists z. P[z](X landed) = 1/2) > 0", False),
]


def run_qepcad(text):
    program, variables = qepcad.find()
    out = subprocess.check_output([program, "-noecho", "+N20000000"], input=text, text=True, env=os.environ | variables)
    return out.partition("quantifier-free formula:")[2].partition("====")[0].strip()


@pytest.mark.parametrize(("name", "formula", "expected"), SENTENCES)
def test_sentences(name, formula, expected):
    assert opsl.check(model(name), formula).verdict is expected
    context = z3.Context()
    assert (
        z3.Z3_eval_smtlib2_string(context.ref(), opsl.export(model(name), "smt2", formula))
        == "un" * (not expected) + "sat\n"
    )
    assert run_qepcad(opsl.export(model(name), "qepcad", formula)) == str(expected).upper()


def test_a_quantifier_nested_under_fixed_strategies_stays_in_the_sentence():
    """Only on the river can some strategy land in one step with probability 1/2."""
    formula, solver = "P[x](X exists z. P[z](X landed) = 1/2) = 1/2", z3.Solver()
    solver.from_string(opsl.export(model("ferry.yaml"), "smt2", formula, strategies={"x": "uniform"}))
    assert solver.check() == z3.sat


def test_the_direct_encoding_can_be_exported():
    for threshold, expected in (("0.9", z3.sat), ("1", z3.unsat)):
        solver = z3.Solver()
        solver.from_string(
            opsl.export(model("ferry.yaml"), "smt2", f"exists x. P[x](F landed) >= {threshold}", engine="direct")
        )
        assert solver.check() == expected


def test_open_constants_stay_free_for_qepcad():
    text = opsl.export(model("shop.yaml"), "qepcad", "exists x. P[x](X alarm) >= 1/2")
    assert "v1 is beep" in text and set(run_qepcad(text).split(" /\\ ")) == {"2 v1 - 1 >= 0", "v1 - 1 < 0"}


@pytest.mark.parametrize("format", ["prism", "drn"])
@pytest.mark.parametrize(
    ("name", "term", "expected"),
    [  # with every parameter 1/3
        ("bout.yaml", "P[x,y](F won)", Fraction(5, 8)),  # (1/9 + 4/9) / (1 - 1/9)
        ("shop.yaml", "D[x; guard](F theft)", Fraction(1, 3)),
        ("turns.prism", "P[x,y](F G {s=2})", Fraction(1, 3) * Fraction(1, 27) + Fraction(1, 3)),
        ("leak.yaml", "P(G whole)", Fraction(1, 4)),
        ("leak.yaml", "P(G true)", 1),
    ],
)
def test_product_chains(format, name, term, expected, write):
    function = opsl.function(model(name), term)
    assert function.at(dict.fromkeys(function.parameters, "1/3")) == expected
    path = write(opsl.export(model(name), format, term), f"product.{format}")
    if format == "prism":
        program = stormpy.parse_prism_program(path, simplify=False)
        chain = stormpy.build_model[stormpy.RationalFunction](program, options=stormpy.BuilderOptions(build_full=True))
    else:
        chain = stormpy.build_model_from_drn[stormpy.RationalFunction](path)

    def chance(label):
        found = stormpy.model_checking(chain, stormpy.parse_property(f'P=? [F "{label}"]')).get_value(
            chain.initial_states[0]
        )
        return Fraction(
            str(found.evaluate({v: stormpy.RationalFunctionCoefficient("1/3") for v in found.gather_variables()}))
        )

    assert chance("hit") / (chance("hit") + chance("miss")) == expected


@pytest.mark.parametrize("path", ["F stolen", "!(init U stolen)", "(G F stolen) -> (F G warning)", "F<=2 warning"])
@pytest.mark.parametrize("observer", ["sender", "spy"])
def test_automata(intercept, path, observer, write):
    formula = f"observable[{observer}]({path})"
    parity, satisfying, violating = spot.automata(str(write(opsl.export(intercept, "hoa", formula), "all.hoa")))
    assert spot.is_deterministic(parity) and spot.are_equivalent(parity, spot.formula(path.replace("<=2", "[0:2]")))
    assert satisfying.intersects(violating) is not opsl.check(intercept, formula).verdict


def test_automata_of_a_secret(intercept, write):
    of_secret = opsl.export(intercept, "hoa", "V[x, y; spy](F stolen)")
    assert of_secret == opsl.export(intercept, "hoa", "D[x, y; spy](F stolen)")
    parity, _, _ = spot.automata(str(write(of_secret, "all.hoa")))
    assert spot.are_equivalent(parity, spot.formula("F stolen"))


COIN = "dtmc module m s : [0..2]; [] s=0 -> 1/2:(s'=1) + 1/2:(s'=2); [] s>0 -> true; endmodule"


@pytest.mark.parametrize(
    ("format", "term", "cause"),
    [("hoa", "V[_]({s} at {s>0})", "no automaton"), ("prism", "S({s=1})", "long-run"), ("drn", "S({s=1})", "long-run")],
)
def test_what_has_no_automaton_or_chain_is_refused(load, format, term, cause):
    with refused(cause):
        opsl.export(load(COIN, "m.prism"), format, term)


@pytest.mark.graphviz
def test_graphviz_reads_the_drawing_and_keeps_names_as_text():
    name = 'a"]; b [x="\\N <i>&amp;'
    game = opsl.build(
        initial=name, agents={"a": "lr"}, step=lambda s, action: {name: 0.5, "end": 0.5} if action == "l" else s
    )
    svg = subprocess.check_output(["dot", "-Tsvg"], input=opsl.export(game, "dot"), text=True)
    assert "a&quot;]; b [x=&quot;\\N &lt;i&gt;&amp;amp;" in svg


def test_a_vulnerability_has_no_chain_to_export():
    with pytest.raises(opsl.InputError, match="no single chain"):
        opsl.export(model("vault.yaml"), "prism", "V[x; eve](F secret)")


def test_storm_reads_a_negated_square_in_drn_with_its_sign(load, write):
    game = load(
        """dtmc const double p; module m s : [0..1]; [] s=0 -> p : (s'=1) + 1-p : true; endmodule
        rewards "r" s=0 : -p*p; endrewards""",
        "m.prism",
    )
    path = write(opsl.export(game, "drn", "R[r](F {s=1})"), "product.drn")
    chain = stormpy.build_model_from_drn[stormpy.RationalFunction](path)
    found = stormpy.model_checking(chain, stormpy.parse_property('R=? [F "hit"]')).get_value(chain.initial_states[0])
    point = {variable: stormpy.RationalFunctionCoefficient("1/3") for variable in found.gather_variables()}
    assert Fraction(str(found.evaluate(point))) == Fraction(-1, 3)  # 1/p visits, and -p² for each
    assert opsl.value(opsl.load(path, {"p0": "1/3"}), "R[reward](F hit)") == Fraction(-1, 3)
