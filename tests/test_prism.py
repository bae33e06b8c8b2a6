"""The PRISM language, with each rule of `csg` on a model of its own."""

from fractions import Fraction

import pytest
from support import UNIFORM, model, refused

import opsl_param as opsl


@pytest.fixture
def prism(load):
    return lambda text, **constants: load(text, "model.prism", **constants)


def chain(body, before=""):
    return f"dtmc\n{before}\nmodule m\ns : [0..100];\n{body}\nendmodule\n"


def moves(game, state=0):
    """For each joint action, the distribution over the names of next states."""
    return {" ".join(joint): {game.states[t]: str(p) for t, p in row} for joint, row in game.choices(state)}


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("floor(100 * 0.29)", 29),
        ("ceil(22/7)", 4),
        ("round(2.5) + round(-1.5)", 2),
        ("mod(-1, 5)", 4),
        ("min(7, 3, 5) + max(1, 2)", 5),
        ("pow(2, 5) + 3^2", 41),
        ("floor(pow(9.0, 0.5)) + floor(pow(2, 0.5) * 10)", 17),
        ("ceil(log(125, 5)) + ceil(log(9, 2))", 7),
        ("func(floor, 13.5)", 13),
        ("2 + 3 * 4 - -1 - 2", 13),
        ("false ? 1 : 0.1 + 0.2 = 0.3 ? 2 : 3", 2),
        ("(true => false) <=> !1 < 2 ? 8 : 9", 8),
        ("true | false & false ? 1 : 0", 1),
        ("+".join("1" * 100), 100),
        ("2^3^0 + -2^2", 6),
        ("(false => false => false) ? 1 : 2", 1),
        ("floor(10 * min(log(3, 2), log(3, 2)))", 15),
    ],
)
def test_expressions_are_exact(prism, expression, value):
    assert prism(chain(f"[] true -> (s'={expression});")).states[1] == f"s={value}"


def test_declarations_of_every_kind(prism):
    text = """/* old and new */ PROBABILISTIC
    const B = A + 1; const int A; const bool on; prob half = 1/2; const double unused;
    global g : bool init on;
    formula top = B * 2;
    Module m  n : int init -1;  s : [A..top] init B;
      [] g & n < 0 -> half : (n'=n+1) & (s'=top) + 0 : (s'=99) + half : (g'=false);
    EndModule
    rewards "r" [] true : unused; s=1 : 2; endrewards
    """
    game = prism(text, A=1, on=True)
    assert moves(game) == {"": {"g=true,n=0,s=4": "1/2", "g=false,n=-1,s=2": "1/2"}}
    assert opsl.value(game, "P(F (deadlock & {s=top & on}))") == Fraction(1, 2)
    with refused("--const A="):
        prism(text, on=True)
    with refused("already has a value"):
        prism(text, A=1, on=True, B=2)
    with refused("type int"):
        prism(text, A="1/2", on=True)


def test_names_that_differ_from_keywords_only_in_case(prism):
    text = chain("Init : bool; [] True & !Init -> (s'=TRUE + MAX) & (Init'=True);", "const TRUE = 1; const MAX = 2;")
    assert prism(text).states[1] == "s=3,Init=true"


def test_renaming_applies_after_formulas_expand_and_renames_actions(prism):
    game = prism("""mdp formula f = x=0; const one = 1; const two = 2;
    module a x : [0..2]; [go] f -> (x'=one); endmodule
    module b = a [x=y, go=run, one=two] endmodule""")
    assert moves(game, game.states.index("x=1,y=0")) == {"run": {"x=1,y=2": "1"}}


def test_choices_get_distinct_names(prism):
    game = prism(
        chain("[a] s=0 -> (s'=1); [] s=0 -> (s'=2); [a] s=0 -> (s'=3); [b] s=0 -> true;").replace("dtmc", "mdp")
    )
    assert list(moves(game)) == ["a.1", "a.2", "step.1", "b"]


def test_a_pomdp_sees_its_observables():
    doors = model("doors.prism")
    assert "phase=1,hint=2,over=false" in opsl.info(doors).agents["controller"]["observations"]
    assert [opsl.check(doors, f"exists x. P[x](F won) {r} 3/4").verdict for r in (">=", ">")] == [True, False]


def test_a_wrapper_adds_labels_and_observers():
    game = model("pennies_watched.yaml")
    assert opsl.value(game, "P[x,y](F both_heads)", strategies=UNIFORM) == Fraction(1, 4)
    assert opsl.check(game, "observable[coach](F {a=2})").verdict is True
    assert opsl.value(game, "D[x,y; crowd](F {a=b & a>0})", strategies=UNIFORM) == Fraction(3, 4)


def test_open_constants_keep_every_transition_positive(prism):
    game = prism(chain("[] s=0 -> 2*p : (s'=1) + rest : (s'=2);", "const double p; const double rest = 1 - 2*p;"))
    assert opsl.function(game, "P(F {s=2})").pieces == [{"where": "p > 0 and p < 1/2", "expression": "1 - 2*p"}]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (chain("[] true -> 0.5 : true + 0.3 : true;"), ["line 5", "sum to 4/5", "s=0"]),
        (chain("[] true -> p : true + p : true;", "const double p;"), ["line 5", "2*p"]),
        (chain("[] true -> (s'=s+60);"), ["line 5", "120", "[0..100]"]),
        (chain("[] s < p -> true;", "const double p;"), ["line 5", "--const p"]),
        (chain("[] true -> pow(2, 0.5)/2 : true + pow(2, 0.5)/2 : true;"), ["line 5", "not 1"]),
        (chain("[] 1/s > 0 -> true;"), ["line 5", "division by zero"]),
        (chain("[] true -> (s'=10^5000);"), ["line 5", "limit"]),
        (chain("n : int init 2; [] true -> (n'=n*n);"), ["line 5", "limit"]),
        (chain("[] s -> true;"), ["line 5", "condition"]),
        (chain("[] true -> (s'=1/2);"), ["line 5", "integer"]),
        (chain("[] t=0 -> true;"), ["line 5", "'t'"]),
        (chain("[] true -> (s'=s');"), ["line 5", "cycle"]),
        (chain("[] s'=0 -> true;"), ["line 5", "next value"]),
        (chain("[] true -> (s'=1)"), ["line 6", "`;`"]),
        (chain("[] true -> 0,5 : true + 0,5 : true;"), ["line 5", "decimal comma"]),
        (chain("[] f -> true;", "formula f = !f;"), ["itself"]),
        (chain("", "const a = b; const b = a;"), ["line 2", "itself"]),
        (chain("", "const s = 1;"), ["repeated"]),
        (chain("").replace("dtmc", "ctmc"), ["line 1", "ctmc"]),
        (chain("").replace("dtmc", "pta"), ["line 1", "pta"]),
        (chain("") + "system m endsystem", ["line 7", "system"]),
        (chain("") + "init s < 0 endinit", ["line 7", "no state"]),
        (chain("", "formula f = 1; formula g = 2;") + "module n = m [s=t, f=g] endmodule", ["line 7", "formula 'f'"]),
        (chain("[go] true -> true;", "player p [og] endplayer").replace("dtmc", "smg"), ["line 2", "'og'"]),
        (chain("[a] true -> true; [b] true -> true;", "player p m endplayer").replace("dtmc", "smg"), ["no player"]),
        (chain("[] true -> 0.33 : true + 0.66 : true;"), ["line 5", "sum to 99/100"]),
        (chain("") + "module n t : bool; [] true -> (s'=1); endmodule", ["line 7", "another module"]),
        (chain("[a] s=0 -> (s'=1); [b] s=0 -> true;").replace("dtmc", "pomdp"), ["look alike", "'s=0'", "'s=1'"]),
        (
            chain("[a] true -> true; [b] true -> true;", "player p [a] endplayer player q [b] endplayer").replace(
                "dtmc", "smg"
            ),
            ["line 5", "one player moves"],
        ),
        (
            chain(
                "[] true -> (s'=f40);",
                "formula f0 = s;" + "".join(f"formula f{i + 1} = f{i} + f{i};" for i in range(40)),
            ),
            ["limit"],
        ),
    ],
)
def test_faults_name_their_place_and_cause(prism, text, words):
    with refused("model.prism", *words):
        prism(text)


def test_a_guard_protects_what_follows_it(prism):
    assert len(prism(chain("[] s > 0 & 1/s > 0 -> true; [] s = 0 -> (s'=1);")).states) == 2


def csg(first="[a] true -> true;", second="[c] true -> true;", nobody="", more=""):
    return f"""csg player p one endplayer player q two endplayer {more}
    module one x : [0..3]; {first} endmodule
    module two y : [0..3]; {second} endmodule
    module nobody z : [0..3]; {nobody} endmodule"""


def test_csg_a_player_idles_only_without_an_enabled_action(prism):
    game = prism(csg("[a] x=0 -> (x'=1); [b] x=0 -> true;"))
    assert list(moves(game)) == ["a c", "b c"] and list(moves(game, 1)) == ["- c"]


def test_csg_any_of_a_players_modules_makes_an_action_available(prism):
    text = csg("[a] false -> (x'=1);", nobody="[a] true -> (z'=1); [b] true -> (z'=2);").replace(
        "p one", "p one, nobody"
    )
    assert moves(prism(text)) == {"a c": {"x=0,y=0,z=1": "1"}, "b c": {"x=0,y=0,z=2": "1"}}


def test_csg_a_longer_list_overrides_a_shorter_one(prism):
    game = prism(csg("[a] true -> (x'=1); [a,d] true -> (x'=2);", "[c] true -> true; [d] true -> true;"))
    assert moves(game) == {"a c": {"x=1,y=0,z=0": "1"}, "a d": {"x=2,y=0,z=0": "1"}}


def test_csg_an_unowned_module_fires_its_match_or_else_its_default_and_never_blocks(prism):
    game = prism(csg("[a] true -> true; [b] true -> true;", nobody="[] z=0 -> (z'=1); [b] z=0 -> (z'=2);"))
    assert moves(game) == {"a c": {"x=0,y=0,z=1": "1"}, "b c": {"x=0,y=0,z=2": "1"}}
    assert moves(game, 1) == {"a c": {"x=0,y=0,z=1": "1"}, "b c": {"x=0,y=0,z=1": "1"}}


def test_csg_a_joint_action_that_matches_no_command_is_dropped(prism):
    game = prism(csg("[a] true -> true; [b,d] true -> true;", "[c] true -> true; [d] false -> true;"))
    assert list(moves(game)) == ["a c"]


def test_csg_distributions_multiply_and_next_values_resolve_in_order(prism):
    game = prism(
        csg("[a] x=0 -> (x'=z');", "[c] y=0 -> 1/3 : (y'=1) + 2/3 : true;", "[] z=0 -> 1/2 : (z'=y'+2) + 1/2 : true;")
    )
    expected = {"x=3,y=1,z=3": "1/6", "x=0,y=1,z=0": "1/6", "x=2,y=0,z=2": "1/3", "x=0,y=0,z=0": "1/3"}
    assert moves(game) == {"a c": expected}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (csg("[] true -> true;"), ["line 2", "needs an action"]),
        (csg(second="[a] true -> true;"), ["line 3", "two players"]),
        (csg("[a] true -> true; [a] x=0 -> true;"), ["line 2", "ties"]),
        (csg(nobody="[a] true -> true; [c] true -> true;"), ["line 4", "ties"]),
        (csg(nobody="[c] true -> true; [a,c] true -> true;"), ["line 4", "ties"]),
        (csg("[a] true -> true; [b,d] true -> true;", "[c] true -> true; [d] true -> true;"), ["[b, c]"]),
        (csg("[a] true -> (x'=y');", "[c] true -> (y'=x');"), ["cycle"]),
        (
            csg("[a] true -> (g'=true);", "[c] true -> (g'=true);", more="global g : bool;"),
            ["line 3", "global variable 'g'"],
        ),
        (csg("[a] true -> true; [b] true -> true; [a,b] true -> true;"), ["line 2", "two actions of one player"]),
    ],
)
def test_csg_faults(prism, text, words):
    with refused(*words):
        prism(text)


def test_csg_a_command_with_an_action_of_nobody_never_fires(prism):
    with pytest.warns(opsl.OpslWarning, match="'ghost'"):
        game = prism(csg("[a] x=0 -> (x'=1); [a,ghost] x=0 -> (x'=2);", "[c] true -> true;"))
    assert moves(game) == {"a c": {"x=1,y=0,z=0": "1"}}


def test_csg_a_state_in_which_no_joint_action_matches_is_a_deadlock(prism):
    game = prism(csg("[a,c] x=0 -> (x'=1);", "[c] x=1 -> true;"))
    assert len(game.states) == 1 and opsl.check(game, "deadlock")


@pytest.mark.parametrize("kind", ["mdp", "dtmc", ""])
def test_observables_make_a_pomdp_whatever_the_keyword(prism, kind):
    game = prism(f"""{kind} observables done endobservables
    module m done : [0..2]; coin : bool;
      [toss] done=0 -> 1/2 : (done'=1) + 1/2 : (done'=1) & (coin'=true);
      [yes] done=1 -> (done'=2); [no] done=1 -> (done'=2) & (coin'=!coin);
    endmodule""")
    assert opsl.check(game, "forall x. P[x](F {done=2 & coin}) = 1/2")


def test_renaming_applies_to_functions(prism):
    game = prism(chain("[] s=0 -> (s'=min(1, 2));") + "module n = m [s=t, min=max] endmodule")
    assert opsl.value(game, "P(F {s=1 & t=2})") == 1


def test_smg_an_action_belongs_to_who_lists_it_and_one_of_nobody_to_the_states_owner(prism):
    text = chain("[l] s=0 -> (s'=1); [r] s=0 -> (s'=2);", "player p m endplayer player q [r] endplayer")
    assert list(moves(prism(text.replace("dtmc", "smg")))) == ["- l", "- r"]


def test_an_update_may_read_a_next_value_in_any_model(prism):
    assert opsl.value(prism(chain("t : [0..9]; [] s=0 -> (t'=s'+1) & (s'=4);")), "P(X {t=5})") == 1


@pytest.mark.parametrize(
    ("row", "first"),
    [
        (["0.33333"] * 3, "1/3"),
        (["0.6666666667", "0.03333333333", "0.3"], "2/3"),
        (["0.500001", "0.5"], "1/2"),
        (["0.123459", "0.87654"], "123459/999999"),
    ],
)
def test_rows_that_nearly_sum_to_1_are_mended_with_one_note(prism, row, first):
    branches = " + ".join(f"{p} : (s'={i + 1})" for i, p in enumerate(row))
    with pytest.warns(opsl.OpslWarning, match="sum to 1") as notes:
        game = prism(chain(f"[] s=0 -> {branches}; [] s=1 -> {branches};"))
    assert len(notes) == 1 and opsl.value(game, "P(X {s=1})") == Fraction(first)
