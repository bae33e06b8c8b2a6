"""Long-run averages against the limit of a lazy chain's powers, bounded rewards against dynamic programming,
equilibria against best replies, and the explorer against a plain search."""

import random
from itertools import product

import numpy as np
import pytest

import opsl_param as opsl
from opsl_param.model.readers.commands import explorer, guards
from opsl_param.proofs import horizons


@pytest.mark.parametrize("seed", range(12))
def test_the_best_average_is_that_of_the_best_pure_strategy(seed):
    draw, size = random.Random(seed), 5
    targets = [[draw.choices(range(max(0, s - 1), size), k=2) for _ in "ab"] for s in range(size)]
    rewards = np.array([[draw.randint(-3, 3) for _ in "ab"] for _ in range(size)])
    game = opsl.build(
        initial=0,
        agents={"me": [0, 1]},
        step=lambda s, a: list(zip(targets[s][a], ["1/3", "2/3"], strict=True)),
        rewards={"r": {"transitions": lambda s, a: int(rewards[s, a])}},
    )

    def average(mixes):
        chain = np.eye(size) / 2
        for s, a, k in product(range(size), range(2), range(2)):
            chain[s, targets[s][a][k]] += mixes[s][a] * (k + 1) / 6
        return np.linalg.matrix_power(chain, 2**18)[0] @ (mixes * rewards).sum(axis=1)

    pure = [average(np.eye(2)[list(policy)]) for policy in product(range(2), repeat=size)]
    for aim, value in (("max", max(pure)), ("min", min(pure))):
        best = opsl.optimize(game, f"{aim} x with recall. R[x; r](S)")
        assert best.lower == best.upper and float(best.lower) == pytest.approx(value, abs=1e-7)
    shares = [draw.choice([0, 0.25, 1]) for _ in range(size)]
    given = {"x": {s: {"0": shares[int(s)], "1": 1 - shares[int(s)]} for s in game.states}}
    for engine in ("auto", "flint"):
        value = opsl.value(game, "R[x; r](S)", strategies=given, engine=engine)
        assert float(value) == pytest.approx(average(np.array([[p, 1 - p] for p in shares])), abs=1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_wide_guards_and_unlabelled_commands_give_the_right_choices(load, monkeypatch, seed):
    monkeypatch.setattr(guards, "_SIEVE_BITS", 0)
    monkeypatch.setattr(explorer, "_NARROW", 1)
    draw = random.Random(seed)

    def guard(depth):
        """As text, and as a test."""
        i, k = draw.randrange(3), draw.randrange(4)
        if not depth:  # the second kind has a fault that its first half protects
            guarded = f"(v{i}>0 & v{k % 3}/v{i}>=1)", lambda v: v[i] > 0 and v[k % 3] >= v[i]
            return draw.choice([(f"v{i}<={k}", lambda v: v[i] <= k)] * 5 + [guarded])
        (a, first), (b, second) = guard(depth - 1), guard(depth - 1)
        either, unless = lambda v: first(v) or second(v), lambda v: not (first(v) and second(v))
        return draw.choice([(f"({a} | {b})", either), (f"!({a} & {b})", unless)])

    commands = [
        (i, draw.choice(["", "", "", f"own{i}_{n}"]), *guard(2), draw.randrange(4)) for i in range(3) for n in range(5)
    ]
    text = "mdp\n" + "".join(
        f"module m{i} v{i} : [0..3];\n"
        + "".join(f"[{action}] {written} -> (v{i}'={to});\n" for j, action, written, _, to in commands if j == i)
        + "endmodule\n"
        for i in range(3)
    )
    game = load(text, "m.prism")
    values = [tuple(int(part[3:]) for part in name.split(",")) for name in game.states]
    for state, v in enumerate(values):
        expected = [(*v[:i], to, *v[i + 1 :]) for i, _, _, test, to in commands if test(v)]
        assert [values[row[0][0]] for _, row in game.choices(state)] == (expected or [v])


def random_arena(draw, size=6):
    """A drawn first state, and two agents. The last state is a trap that earns nothing."""
    joints = list(product(range(size), range(2), range(2)))
    targets = {key: [size - 1] * 2 if key[0] == size - 1 else draw.choices(range(size), k=2) for key in joints}
    earned = {key: draw.randint(0, 2) * (key[0] < size - 1) for key in joints}
    game = opsl.build(
        initial={0: "1/4", 1: "3/4"},
        agents={"ann": [0, 1], "bob": [0, 1]},
        step=lambda *key: list(zip([*targets[key], size - 1], ["1/4", "1/2", "1/4"], strict=True)),
        labels={"goal": lambda s: s == 2, "bad": lambda s: s == 3},
        rewards={"r": {"transitions": lambda *key: earned[key]}, "loss": {"transitions": lambda *key: 1 - earned[key]}},
    )
    chances = np.zeros((size, 2, 2, size))
    for key in joints:
        np.add.at(chances[key], [*targets[key], size - 1], [0.25, 0.5, 0.25])
    return game, chances, np.array([earned[key] for key in joints]).reshape(size, 2, 2)


@pytest.mark.parametrize("seed", range(6))
def test_horizons_totals_and_budgets_agree_with_dynamic_programming(monkeypatch, seed):
    monkeypatch.setattr(horizons, "MOST_UNFOLDED", 0)
    monkeypatch.setattr(horizons, "_LEAST_STATES", 0)
    game, chances, earned = random_arena(random.Random(seed))
    goal, bad = np.arange(6) == 2, np.arange(6) == 3
    for aim, best in (("max", np.max), ("min", np.min)):

        def iterated(steps, rewards, fixed, values, best=best):
            for _ in range(steps):
                values = np.where(fixed, values, best((rewards + chances @ values).mean(axis=2), axis=1))
            return values

        within = np.zeros((6, 6))  # by what is left of the budget, plus 2
        for left, _ in product(range(2, 6), range(200)):
            onward = np.einsum("sabt,sabt->sab", chances, within[left - earned])
            within[left] = np.where(goal, 1, best(onward.mean(axis=2), axis=1))
        for term, values in {
            "P[x,y](!bad U<=3 goal)": iterated(3, 0, goal | bad, goal * 1.0),
            "R[x,y; loss](C<=4)": iterated(4, 1 - earned, False, np.zeros(6)),
            "R[x,y; r](C until goal)": iterated(200, earned, goal, np.zeros(6)),
            "P[x,y](F[r<=3] goal)": within[5],
        }.items():
            found = opsl.optimize(game, f"{aim} x with recall. {term}", strategies={"y": "uniform"}, gap="1e-6")
            assert [float(found.lower), float(found.upper)] == pytest.approx([values[:2] @ [0.25, 0.75]] * 2, abs=2e-6)


@pytest.mark.parametrize("seed", range(6))
def test_no_reply_gains_more_than_an_equilibriums_epsilon(seed):
    game, terms = random_arena(random.Random(seed))[0], ["P[x,y](F<=4 goal)", "R[x,y; r](C<=3) - P[x,y](F<=4 bad)"]
    found = opsl.equilibrium(game, f"max x with recall. {terms[0]}; max y with recall. {terms[1]}")
    assert found.reason is None
    for own, other, term, value in zip("xy", "yx", terms, found.values, strict=True):
        reply = opsl.optimize(game, f"max {own} with recall. {term}", strategies={other: found.strategies[other]})
        assert reply.lower <= value.lower + found.epsilon and value.lower <= reply.upper
