"""Notebook displays and plots."""

from fractions import Fraction
from xml.etree import ElementTree

import numpy as np
import pytest
from IPython.lib.pretty import pretty
from support import INTERCEPT, MODELS, model, refused

import opsl_param as opsl
from opsl_param.cli.main import main
from opsl_param.support.display.report import Table, text_table

HOSTILE = "<script>$\\alpha$\x1b[2J"


@pytest.fixture(scope="module")
def hostile():
    def step(state, action):
        return {"won": "1/2", HOSTILE: "1/2"} if state == HOSTILE and action == "<b>" else "end"

    blind = {"eye": {"states": "none", "actions": "none"}}
    return opsl.build(
        initial=HOSTILE, agents={"<i>": ["<b>", "%"]}, step=step, labels={"won": lambda s: s == "won"}, observes=blind
    )


def test_names_stay_text_in_every_display(hostile, tmp_path):
    answers = [
        opsl.info(hostile),
        opsl.check(hostile, "exists x. P[x](F won) = 1/2"),
        opsl.check(hostile, "observable[eye](F won)"),
        opsl.optimize(hostile, "max x. P[x](F won)"),
        opsl.explain(hostile, 'D[x; "<i>"](F won)', strategies={"x": "uniform"}),
    ]
    for answer in answers:
        assert "&lt;script&gt;" in answer._repr_html_() and "\x1b" not in str(answer)
        assert {element.tag for element in ElementTree.fromstring(answer._repr_html_()).iter()}.isdisjoint(
            {"script", "i"}
        )
    assert "<script" not in hostile._repr_html_()
    function = opsl.function(hostile, "P[x](F won)")
    assert all(name.isidentifier() for name in function.parameters) and r"\alpha" not in function.to_latex()
    assert opsl.plot(function, tmp_path / "curve.png").axes[0].get_xlabel().count(r"\$") == 2


def test_a_missing_graphviz_is_a_hint(intercept, monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert "install Graphviz" in intercept._repr_html_() and "sender" in intercept._repr_html_()


def test_look_alike_states_share_a_colour(intercept):
    lines = opsl.draw(intercept, "sender").to_dot().splitlines()
    colours = [line.partition("fillcolor=")[2] for line in lines if "«" in line and "fillcolor" in line]
    assert colours[1] == colours[3] and len(set(colours)) == 3


def test_large_objects_summarise_themselves():
    line = opsl.build(initial=0, agents={"a": "lr"}, step=lambda n, _: min(n + 1, 5000))
    assert "5,001 states" in line._repr_html_() and len(line._repr_html_()) < 10_000


def test_formulas_typeset():
    latex = opsl.parse("exists x. D[x; eve](F<=3 my_label) >= 0.9").to_latex()
    assert latex == r"\exists x.\;\mathbf{D}_{x; {\text{eve}}}(\mathbf{F}^{\le 3}\,{\text{my}\_\text{label}}) \ge 0.9"


def test_a_curve_shows_its_jump():
    (axes,) = opsl.plot(opsl.function(model("ferry.yaml"), "P[x](F landed)")).axes
    dots = {
        (*line.get_xydata()[0], line.get_markerfacecolor() != "white")
        for line in axes.lines
        if line.get_marker() == "o"
    }
    assert dots == {(0, 0, True), (1, 1, False), (1, 0, True)} and "row" in axes.get_xlabel()


def test_a_heat_map_shows_its_edges(intercept):
    axes = opsl.plot(opsl.function(intercept, "P[x,y](F stolen)")).axes[0]
    values = axes.collections[-1].get_array()
    assert values[-1, 0] == 0 and np.allclose(values[-1, 1:], 0.2)  # a sender who never sends, and any other
    with refused("one or two parameters"):
        opsl.plot(opsl.function(intercept, "P[x,y](F init)"))


@pytest.mark.parametrize(
    ("words", "name", "magic"),
    [
        ([INTERCEPT, "D[x,y; sender](F stolen)"], "term.png", b"\x89PNG"),
        ([MODELS / "shop.yaml", "exists x. P[x](F alarm) > 1/2"], "region.svg", b"<?xml"),
        (
            [MODELS / "shop.yaml", "exists x. P[x](F alarm) > c", "--const", "beep=0:1/2:1,c=0:1/2:1"],
            "sweep.pdf",
            b"%PDF",
        ),
    ],
)
def test_the_plot_command(words, name, magic, tmp_path):
    assert main(["plot", *map(str, words), "--out", str(tmp_path / name)]) == 0
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_a_trade_off_curve_from_a_stored_sweep(tmp_path):
    """Landing in two steps has probability p(1-p), so a floor of c allows p up to 1/2 + sqrt(1/4 - c)."""
    goal, floors = "max x. P[x](F landed) if P[x](X X landed) >= c", [Fraction(3, 16), Fraction(6, 25), Fraction(1, 2)]
    table = opsl.sweep(MODELS / "ferry.yaml", goal, {"c": floors}, out=tmp_path / "curve.csv")
    (axes,) = opsl.plot(table).axes
    assert axes.lines[0].get_ydata() == pytest.approx([0.75, 0.6, np.nan], abs=1e-3, nan_ok=True)
    assert "where" in axes.get_xlabel() and axes.get_legend().get_texts()[-1].get_text() == "infeasible"
    assert main(["plot", str(tmp_path / "curve.csv"), "--out", str(tmp_path / "curve.png")]) == 0


def test_a_regions_edge_lies_on_its_curve(load):
    game = load("agents: {}\nstates: [s]\ninitial: s\nparameters: {p: [0, 1], q: [0, 2]}")
    axes = opsl.plot(opsl.region(game, "p^2 + q^2 < 1/2 | p = 0.9")).axes[0]
    xs, ys = axes.collections[-1].get_paths()[0].vertices.T
    edge = (xs > 0.01) & (ys > 0.02)
    assert edge.sum() > 100 and np.abs(np.hypot(xs, ys)[edge] - 0.5**0.5).max() < 5e-4
    assert set(axes.lines[-1].get_xdata()) == {0.9}


def test_a_constant_optimum_gets_a_plain_axis_and_a_named_band():
    picture = opsl.plot(
        opsl.sweep(model("bout.yaml"), "max x. min y. P[x,y](F won) + 0 * c", {"c": "0:1:2"}, gap="1e-6")
    )
    picture.draw_without_rendering()
    axes = picture.axes[0]
    assert axes.yaxis.get_offset_text().get_text() == "" and np.ptp(axes.get_ylim()) > 0.05
    assert [text.get_text() for text in axes.get_legend().texts] == ["certified bounds"]


def test_ipython_prints_an_answer_as_the_command_line_does(intercept):
    answer = opsl.check(intercept, "observable[sender](F stolen)")
    assert pretty(answer) == str(answer)


def test_long_names_stay_in_line_and_one_outlier_stretches_nothing():
    long_names = text_table(Table(["state", "plays"], [["a" * 70, "go"], ["b" * 65, "stay"]])).splitlines()
    assert [line.rindex(" ") for line in long_names] == [2 + 70 + 1] * 4
    outlier = text_table(Table(["state", "plays"], [["a", "go"], ["b" * 500, "stay"]])).splitlines()
    assert len(outlier[2]) == 2 + 60 + 2 + len("go") and "b" * 500 in outlier[3]
