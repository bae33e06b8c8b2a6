"""Our PRISM reader against Storm's builder, on generated programs; and JANI and DRN against our reader."""

import json
import sys
from collections import Counter
from itertools import chain

import pytest
import stormpy
from support import seeded

import opsl_param as opsl


def random_program(rng, kind):
    """Guards are over integers only, where Storm's doubles are exact. The `[]` reward uses no formula, since Storm's
    JANI export would rename its variables along with a module's."""

    def number(depth=2):
        if depth == 0:
            return rng.choice(["x", "y", "g", "1", "2", "K", "twice"])
        a, b = number(depth - 1), number(rng.randrange(depth))
        return rng.choice(
            [
                f"({a}+{b})",
                f"({a}*{b})",
                f"min({a},{b})",
                f"max({a}-{b},0)",
                f"({guard(0)}?{a}:{b})",
                f"floor({a}/2)",
                a,
            ]
        )

    def guard(depth=1):
        if depth == 0:
            return rng.choice(
                ["on", "!on", "true", f"{rng.choice('xyg')}{rng.choice(['<', '<=', '=', '!=', '>'])}{rng.randrange(3)}"]
            )
        return rng.choice(
            [f"({guard(0)}) {rng.choice(['&', '|', '|', '=>'])} ({guard(0)})", f"{number(1)} <= {number(1)}", guard(0)]
        )

    def command(own, action, turn):
        def update():
            parts = [f"({own}'=mod({number()},3))", *[f"(on'={guard(0)})"] * (own == "y")]
            parts = rng.sample(parts, rng.randint(1, len(parts))) + [f"(g'=mod({number(1)},3))"] * (not action)
            return " & ".join(parts)

        split = rng.choice([["1"], ["0.25", "0.75"], ["third", "third", "third"], [f"({own}+1)/4", f"1-({own}+1)/4"]])
        return f"[{action}] {turn}({guard()}) -> " + " + ".join(f"{p} : {update()}" for p in split) + ";"

    def module(own, actions, turn=""):
        return "\n".join(command(own, action, turn) for action in ["", actions[1], *rng.choices(actions, k=2)])

    before = after = ""
    if kind == "smg":
        modules = module("x", ["", "a"], "g=0 & "), module("y", ["", "b"], "g>0 & ")
        after = "player p one, [a] endplayer player q two, [b] endplayer"
    elif kind == "pomdp":  # every action is always enabled, so that look-alike states offer the same
        modules = ["\n".join(f"[{a}] true -> {command(own, a, '').partition('-> ')[2]}" for a in "ab") for own in "xy"]
        before, after = "observables x endobservables", 'observable "sum" = y + g > 1;'
    else:
        modules = module("x", ["", "a", "b"]), module("y", ["", "a", "c"])
        after = "module three = one [x=z, b=d] endmodule" * (rng.random() < 0.4)
    return f"""{kind} {before}
    const int K = 2; const double third = 1/3; formula twice = 2*x; global g : [0..2];
    module one x : [0..2] init 1; {modules[0]} endmodule
    module two y : [0..2]; on : bool; {modules[1]} endmodule
    {after}
    label "goal" = ({guard()}) | (x=1 & y=0 & g=0);
    rewards "cost" {guard()} : x/2; [a] {guard()} : {number(1)} + third; [] {guard(0)} : 1; [a] true : g; endrewards"""


def valuations(game, names):
    return list(zip(*(game.evaluate(game.compile(name)) for name in names), strict=True))


def behaviour(game, names):
    """For each state, its label and the bag of its distributions, with states known by their variables."""
    states = valuations(game, names)
    return {
        state: (
            bool(game.labels["goal"][number]),
            Counter(frozenset((states[t], str(p)) for t, p in row) for _, row in game.choices(number)),
        )
        for number, state in enumerate(states)
    }


def storm_states(built, names):
    valuations = (json.loads(str(built.state_valuations.to_json(state))) for state in range(built.nr_states))
    return [tuple(valuation[name] for name in names) for valuation in valuations]


def storm_model(path):
    program = stormpy.parse_prism_program(path, simplify=False)
    return program, stormpy.build_model[stormpy.Rational](program, options=stormpy.BuilderOptions(build_full=True))


@pytest.mark.parametrize("kind", ["dtmc", "mdp", "pomdp", "smg"])
@seeded(10)
def test_we_build_what_storm_builds(rng, kind, write):
    path = write(random_program(rng, kind), "model.prism")
    game, (_, built) = opsl.load(path), storm_model(path)
    names, matrix = list(game.vocabulary.variables), built.transition_matrix
    states = storm_states(built, names)
    theirs = {}
    for number, state in enumerate(states):
        own = range(matrix.get_row_group_start(number), matrix.get_row_group_end(number))
        rows = Counter(frozenset((states[e.column], str(e.value)) for e in matrix.get_row(row)) for row in own)
        theirs[state] = "goal" in built.get_labels_of_state(number), rows
    assert behaviour(game, names) == theirs
    if kind == "pomdp":
        ours = dict(zip(valuations(game, names), game.views["controller"].observations.tolist(), strict=True))
        pairs = {(ours[state], seen) for state, seen in zip(states, built.observations, strict=True)}
        assert len(pairs) == len(set(ours.values())) == len(set(built.observations))


def numbered(game):
    """With states known by their numbers, as stored strategies know them."""
    return [[dict(row) for _, row in game.choices(state)] for state in range(game.size)]


def earns_in_a_deadlock(game):
    by_state = game.rewards[0].evaluate(game).states
    return any(by_state[state] for state in range(game.size) if game.labels["deadlock"][state])


def step_costs(game):
    return [
        opsl.value(game, f"R[{'x; ' * len(game.agents)}cost]({form})", strategies={"x": "uniform"})
        for form in ("C<=3", "I=2")
    ]


@pytest.mark.parametrize("kind", ["dtmc", "mdp", "pomdp"])
@seeded(6)
def test_jani_and_drn_give_the_same_game(rng, kind, write, tmp_path):
    path = write(random_program(rng, kind), "model.prism")
    game, (program, built) = opsl.load(path), storm_model(path)
    stormpy.io.export_to_drn(built, str(tmp_path / "model.drn"))
    explicit, names = opsl.load(tmp_path / "model.drn"), list(game.vocabulary.variables)
    states = storm_states(built, names)
    ours = behaviour(game, names)
    for number, (state, rows) in enumerate(zip(states, numbered(explicit), strict=True)):
        bag = Counter(frozenset((states[target], str(p)) for target, p in row.items()) for row in rows)
        assert (bool(explicit.labels["goal"][number]), bag) == ours[state]
    assert len(states) == len(ours)
    if not earns_in_a_deadlock(game):  # Storm drops that reward, and PRISM does not
        assert step_costs(explicit) == step_costs(game)
    if kind != "pomdp":
        automata = opsl.load(write(str(program.to_jani([])[0]), "model.jani"))
        assert behaviour(automata, names) == ours and step_costs(automata) == step_costs(game)


@pytest.mark.filterwarnings("ignore::opsl_param.OpslWarning")
@seeded(4)
def test_storms_default_export_in_doubles_loads(rng, write, tmp_path):
    path = write(random_program(rng, "mdp"), "model.prism")
    program, exact = storm_model(path)
    rounded = stormpy.build_model[float](program, options=stormpy.BuilderOptions(build_full=True))
    for name, built in (("exact.drn", exact), ("rounded.drn", rounded)):
        stormpy.io.export_to_drn(built, str(tmp_path / name))
    ours, theirs = (numbered(opsl.load(tmp_path / name)) for name in ("rounded.drn", "exact.drn"))
    for row, wanted in zip(chain(*ours), chain(*theirs), strict=True):
        assert row.keys() == wanted.keys() and all(abs(row[t] - wanted[t]) * 10**9 < 1 for t in row)


def random_network(rng, automata, edges, actions):
    """JANI as Storm would not export it: with locations, edges in any order, and any vectors or none."""
    actions, locations = rng.sample([f"a{i}" for i in range(actions)], actions), ["here", "there"][: rng.randint(1, 2)]

    def edge(own):
        destinations = [
            {
                "location": rng.choice(locations),
                "probability": {"exp": chance},
                "assignments": [{"ref": own, "value": rng.randrange(3)}],
            }
            for chance in rng.choice([[1], [0.25, 0.75]])
        ]
        guard = {"op": rng.choice("=≠"), "left": rng.choice(names), "right": rng.randrange(3)}
        action = {"action": rng.choice(actions)} if rng.random() < 0.75 else {}
        return {"location": rng.choice(locations), "guard": {"exp": guard}, "destinations": destinations, **action}

    def vector():
        entries = [rng.choice(actions), *(rng.choice([None, *actions]) for _ in names[1:])]
        return tuple(rng.sample(entries, automata))

    names, type = list("xyz"[:automata]), {"kind": "bounded", "base": "int", "lower-bound": 0, "upper-bound": 2}
    system = {"elements": [{"automaton": name.upper()} for name in rng.sample(names, automata)]}
    if automata > 1:
        vectors = dict.fromkeys(vector() for _ in range(3))
        system["syncs"] = [{"synchronise": entries, "result": rng.choice(actions)} for entries in vectors]
    shell = {"locations": [{"name": name} for name in locations], "initial-locations": locations[-1:]}
    return {
        "jani-version": 1,
        "name": "network",
        "type": "mdp",
        "actions": [{"name": action} for action in actions],
        "variables": [{"name": name, "type": type, "initial-value": 0} for name in names],
        "automata": [{"name": name.upper(), "edges": [edge(name) for _ in range(edges)], **shell} for name in names],
        "system": system,
    }


def assert_storms_numbers_and_names(text, write):
    options = stormpy.BuilderOptions(build_full=True)
    description = stormpy.parse_jani_model_from_string(text)[0].substitute_constants()
    built, game = stormpy.build_model[stormpy.Rational](description, options=options), opsl.load(write(text, "m.jani"))
    matrix, choices = built.transition_matrix, [pair for state in range(game.size) for pair in game.choices(state)]
    assert len(choices) == matrix.nr_rows
    for number, (joint, row) in enumerate(choices):
        assert {target: str(p) for target, p in row} == {e.column: str(e.value) for e in matrix.get_row(number)}
        if game.agents:
            assert {joint[0].partition(".")[0]} == (built.choice_labeling.get_labels_of_choice(number) or {"step"})


@pytest.mark.parametrize("kind", ["dtmc", "mdp"])
@seeded(8)
def test_jani_exports_keep_storms_numbers_and_names(rng, kind, write):
    program = storm_model(write(random_program(rng, kind), "model.prism"))[0]
    assert_storms_numbers_and_names(str(program.to_jani([])[0]), write)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere Storm's sort leaves ties in another order")
@pytest.mark.parametrize(
    ("automata", "edges", "actions"),
    [(1, 8, 3), (3, 12, 2), (2, 50, 3), (1, 400, 100)],  # the last takes introsort to its heapsort
)
@seeded(4)
def test_jani_networks_keep_storms_numbers_and_names(rng, automata, edges, actions, write):
    network = random_network(rng, automata, edges, actions)
    assert_storms_numbers_and_names(json.dumps(network, ensure_ascii=False), write)
