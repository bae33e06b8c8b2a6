"""Finding back ends, and measuring memory where the system tells less."""

import os
import shutil
import subprocess
import sys

import psutil
import pytest
from support import run

import opsl_param as opsl
from opsl_param.support.workers.memory import weights
from opsl_param.symbolic.solvers import qepcad

HALF = "exists x, y. D[x,y; sender](F stolen) = 1/2 & P[x,y](F stolen)^2 = 1/200"


def script(folder, name, text):
    (folder / name).write_text(f"#!/bin/sh\n{text}\n")
    (folder / name).chmod(0o755)
    return str(folder / name)


def test_a_qepcad_on_the_path_comes_before_the_wheel(tmp_path, monkeypatch, intercept):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(qepcad, "find", qepcad.find.__wrapped__)  # without its cache
    in_wheel, variables = qepcad.find()
    assert "sage_wheels" in in_wheel and opsl.check(intercept, HALF, solver="qepcad").verdict is True
    own = script(tmp_path, "qepcad", f': > "{tmp_path}/ran"; qe="{variables["qe"]}" exec "{in_wheel}" "$@"')
    assert qepcad.find() == (own, {})
    assert opsl.check(intercept, HALF, solver="qepcad").verdict is True and (tmp_path / "ran").exists()


@pytest.mark.debian
def test_the_qepcad_of_the_system(intercept):
    if qepcad.find()[0] != shutil.which("qepcad"):
        pytest.skip("there is no qepcad on the PATH")
    assert opsl.check(intercept, HALF, solver="qepcad").verdict is True
    assert opsl.check(intercept, "exists x, y. P[x,y](F stolen)^2 = 1/2", solver="qepcad").verdict is False


def test_a_back_end_that_does_not_load_is_not_called_found(tmp_path):
    (tmp_path / "z3.py").write_text("raise OSError('libz3.so: wrong ELF class')")
    script(tmp_path, "qepcad", "exit 127")
    path = os.pathsep.join([str(tmp_path), *sys.path])
    out = run("--version", env=os.environ | {"PYTHONPATH": path, "PATH": str(tmp_path)}).stdout
    rows = {line.split()[0]: line for line in out.splitlines() if line.strip()}
    assert "does not load: OSError: libz3.so" in rows["z3"] and "does not load: exit status 127" in rows["QEPCAD"]
    assert "python-flint" in rows["FLINT"]


def test_memory_is_still_counted_where_the_details_are_denied(monkeypatch):
    def denied(process):
        raise psutil.AccessDenied(process.pid)

    monkeypatch.setattr(psutil.Process, "memory_full_info", denied)
    holder = "held = b'x' * 200_000_000; print(flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", holder], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        assert weights(os.getpid(), is_forked=False)[child.pid] > 150_000_000
        child.communicate(b"\n")
