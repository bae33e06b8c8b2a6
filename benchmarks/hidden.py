"""Hidden information: four kinds of problem from the literature, on models of our own."""

import random
import sys
from argparse import Namespace
from fractions import Fraction
from itertools import product

import opsl_param as opsl
from benchmarks.synthesis import bounds_of
from benchmarks.timing import OPSL, ROOT, Rows, whole_process
from case_studies.location_privacy.model import city
from case_studies.sensor_grid.model import MOVES, random_plan, sensor_grid

_DUEL = "max x with recall. min y with recall."
_MOST_LOSS = 3


def hidden(options: Namespace) -> Rows:
    yield ["problem", "states", "gap", "answer", "s", "MiB", "peer", "ratio"]
    path, (width, height) = options.scratch / "hidden.yaml", (8, 6)
    weights = [random.Random(number).randint(1, 12) ** 2 for number in range(width * height)]
    problems = [
        (
            "location privacy, 48 regions",
            city(width, weights),
            "0.0001",
            f"{_DUEL} R[x,y; error](C) if R[x,y; loss](C) <= {_MOST_LOSS}",
        ),
        (
            "the least `D` for a blind robot, 5×5",
            sensor_grid(random_plan(5, 2, seed=3), blind=True),
            "0.01",
            "min x with recall. D[x; eve](F vault) if P[x](F vault) >= 0.8",
        ),
        (
            "a blind rover's deadline, 6×6",
            rover(6),
            "",
            "exists x with recall. P[x](F home) >= 0.5 & P[x](F<=9 home) >= 0.4",
        ),
        ("pursuit, 3×3", pursuit(3, 3), "0.002", f"{_DUEL} P[x,y](F caught)"),
        ("pursuit, 3×4", pursuit(3, 4), "0.02", f"{_DUEL} P[x,y](F caught)"),
    ]
    for name, game, gap, question in problems:
        path.write_text(opsl.export(game, "yaml"))
        command = ["optimize", path, question, "--gap", gap] if gap else ["check", path, question]
        run, beside = whole_process([*OPSL, *command, "--timeout", 60, "--json"]), ["", ""]
        if name.startswith("location"):
            peer = whole_process([sys.executable, ROOT / "benchmarks/plain_privacy.py", width, _MOST_LOSS, *weights], 3)
            assert abs(float(peer.output) - Fraction(run.answer["upper"])) < 1e-4
            beside = [f"one linear program, {peer.seconds:.1f} s", f"{run.seconds / peer.seconds:.1f}"]
        answer = bounds_of(run) if gap else {True: "true", False: "false", None: "unknown"}[run.answer["verdict"]]
        yield [name, f"{len(game.states):,}", gap, answer, f"{run.seconds:.1f}", f"{run.mebibytes:.0f}", *beside]


def rover(size: int) -> opsl.Game:
    """It crosses a plain with craters, goes one cell or two with each move, and feels only whether it is at a wall.
    Its fuel lasts for six moves, and three stations fill it up (after Junges, Jansen and Seshia, CAV 2021)."""
    last, full = size - 1, 6
    craters, stations = {(2, 3), (last, 1)}, {(0, 0), (2, 2), (last - 1, 3)}

    def is_going(state: tuple[int, int, int]) -> bool:
        return state[:2] not in {*craters, (last, last)} and (state[2] > 0 or state[:2] in stations)

    def step(state: tuple[int, int, int], move: str) -> object:
        if not is_going(state):
            return state
        x, y, fuel = state
        if move == "fill":
            return x, y, full if (x, y) in stations else fuel
        cells = [
            tuple(min(max(at + far * by, 0), last) for at, by in zip((x, y), MOVES[move], strict=True))
            for far in (1, 2)
        ]
        return (
            [((*cell, fuel - 1), chance) for cell, chance in zip(cells, ("7/10", "3/10"), strict=True)]
            if fuel
            else state
        )

    def feels(state: tuple[int, int, int]) -> str:
        return f"{state[0] in (0, last)} {state[1] in (0, last)}" if is_going(state) else "over"

    return opsl.build(
        initial=(0, 0, full),
        agents={"rover": [*MOVES, "fill"]},
        step=step,
        labels={"home": lambda state: state[:2] == (last, last)},
        observes={"rover": {"states": feels, "actions": "own"}},
    )


def pursuit(width: int, height: int) -> opsl.Game:
    """Two pursuers hunt an evader who sees them, and whom they do not see. Each round is the last with 1/20
    (after Horák, Bošanský and Pěchouček, AAAI 2017)."""

    def around(cell: int) -> list[int]:
        cells = ((cell % width + right, cell // width + up) for right, up in MOVES.values())
        return [x + y * width for x, y in cells if 0 <= x < width and 0 <= y < height]

    def pursuers(state: tuple[int, ...] | str) -> list[str]:
        return ["rest"] if isinstance(state, str) else [f"to{a}_{b}" for a, b in product(*map(around, state[:2]))]

    def step(state: tuple[int, ...] | str, chase: str, flight: str) -> object:
        if isinstance(state, str):
            return state
        cells, evader = list(map(int, chase[2:].split("_"))), int(flight[2:])
        if evader in cells or (evader, state[2]) in zip(state[:2], cells, strict=True):
            return "caught"
        return {(*sorted(cells), evader): "19/20", "stopped": "1/20"}

    return opsl.build(
        initial=(0, 1, width * height - 1),
        agents={
            "pursuers": pursuers,
            "evader": lambda state: ["rest"] if isinstance(state, str) else [f"to{cell}" for cell in around(state[2])],
        },
        step=step,
        labels={"caught": lambda state: state == "caught"},
        observes={"pursuers": {"states": lambda s: "over" if isinstance(s, str) else str(s[:2]), "actions": "own"}},
    )
