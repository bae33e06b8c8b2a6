"""Leakage on sensor grids with false alarms and a deadline. The peer for given strategies is a plain forward pass."""

import json
import sys
from argparse import Namespace
from fractions import Fraction

import opsl_param as opsl
from benchmarks.synthesis import bounds_of
from benchmarks.timing import OPSL, ROOT, Rows, whole_process
from case_studies.sensor_grid.alarms import alarm_grid, open_plan

_GRIDS = [(5, 10, "0.001"), (6, 12, "0.005")]  # the size, the deadline and the gap


def leakage(options: Namespace) -> Rows:
    yield ["grid", "steps", "question", "answer", "s", "MiB", "peer, s", "ratio"]
    path, uniform = options.scratch / "alarms.yaml", options.scratch / "uniform.yaml"
    uniform.write_text("x: uniform")
    for size, deadline, gap in _GRIDS:
        path.write_text(opsl.export(game := alarm_grid(open_plan(size), deadline), "yaml"))
        start = [f"{size}×{size}", deadline]
        ours = whole_process([*OPSL, "value", path, "V[x; eve](F vault)", "--strategies", uniform, "--json"], 3)
        (options.scratch / "chain.json").write_text(json.dumps(_uniform_chain(game) | {"deadline": deadline}))
        peer = whole_process([sys.executable, ROOT / "benchmarks/plain_leakage.py", options.scratch / "chain.json"], 3)
        value = float(Fraction(ours.answer["value"]))
        assert abs(float(peer.output) - value) < 1e-9
        cells = [
            f"{ours.seconds:.1f}",
            f"{ours.mebibytes:.0f}",
            f"{peer.seconds:.1f}",
            f"{ours.seconds / peer.seconds:.1f}",
        ]
        yield [*start, "`V` of the uniform strategy, exactly", f"{value:.4f}", *cells]
        for name, aim in (("the least `V`", "min x with recall. V"), ("the greatest `H`", "max x with recall. H")):
            goal = f"{aim}[x; eve](F vault) if P[x](F vault) >= 0.5 & P[x](F dock) >= 0.45"
            run = whole_process([*OPSL, "optimize", path, goal, "--gap", gap, "--timeout", 60, "--json"])
            yield [*start, f"{name}, to {gap}", bounds_of(run), f"{run.seconds:.1f}", f"{run.mebibytes:.0f}", "", ""]


def _uniform_chain(game: opsl.Game) -> dict:
    rows = [[row for _, row in game.choices(state)] for state in range(game.size)]
    steps = [(state, target, float(p) / len(own)) for state, own in enumerate(rows) for row in own for target, p in row]
    return {"steps": steps, "letters": game.views["eve"].observations.tolist(), "secret": game.labels["vault"].tolist()}
