"""Which back ends are installed, for `--version`. Each is tried in a process of its own, as a broken one may crash."""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping
from importlib import metadata, util

from opsl_param.product.automata import spot
from opsl_param.support.display import graphviz
from opsl_param.support.display.report import Table, text_table
from opsl_param.symbolic.elimination import carl
from opsl_param.symbolic.solvers import qepcad, z3

_LOADER = "import importlib, sys; importlib.import_module(sys.argv[1])"
_SECONDS = 60


def _fault(line: list[str], variables: Mapping[str, str], text: str = "") -> str | None:
    try:
        done = subprocess.run(
            line,
            input=text,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_SECONDS,
            env={**os.environ, **variables},
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return f"does not load: {error}"
    last_words = [f"exit status {done.returncode}", *done.stderr.strip().splitlines()][-1]
    return f"does not load: {last_words[:200]}" if done.returncode else None


def _module(name: str, distribution: str) -> str | None:
    if util.find_spec(name) is None:
        return None
    if fault := _fault([sys.executable, "-P", "-c", _LOADER, name], {"PYTHONPATH": os.pathsep.join(sys.path)}):
        return fault
    try:
        return f"{distribution} {metadata.version(distribution)}"
    except metadata.PackageNotFoundError:
        return "found"


def _qepcad() -> str | None:
    found, sentence = qepcad.find(), "[]\n(x)\n0\n(E x)[x > 0].\nfinish\n"
    return found and (_fault([found[0], "-noecho"], found[1], sentence) or found[0])


def _graphviz() -> str | None:
    program = shutil.which("dot")
    return program and (_fault([program, "-V"], {}) or program)


def describe_back_ends() -> str:
    back_ends = [
        ("Storm", "state elimination", _module("stormpy", "stormpy"), carl.HOW_TO_GET),
        ("FLINT", "exact arithmetic, state elimination", _module("flint", "python-flint"), "pip install python-flint"),
        ("Spot", "automata", _module("spot", "spottl"), spot.HOW_TO_GET),
        ("z3", "real arithmetic", _module("z3", "z3-solver"), z3.HOW_TO_GET),
        ("QEPCAD", "real arithmetic, regions", _qepcad(), qepcad.HOW_TO_GET),
        ("Graphviz", "drawings in notebooks", _graphviz(), graphviz.HOW_TO_GET),
        ("Dask", "sweeps on a cluster", _module("distributed", "distributed"), "install the extra [cluster]"),
    ]
    rows = [[name, use, found or f"missing: {advice}"] for name, use, found, advice in back_ends]
    return text_table(Table(["back end", "for", "found"], rows))
