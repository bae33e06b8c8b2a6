"""Long-run averages against the limit of a lazy chain's powers, and the explorer against a plain search."""

import random
from itertools import product

import numpy as np
import pytest

import opsl_param as opsl
from opsl_param.model.readers.commands import explorer, guards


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
