import gc
import json
import os
import pkgutil
import random
import shutil
import signal
import threading
from importlib import import_module

# As on the command line, and before NumPy loads. Otherwise each worker restarts the threads just to limit them.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import pytest
from support import INTERCEPT, IS_THOROUGH, wait_for

import opsl_param as opsl
from opsl_param.cli.main import main
from opsl_param.symbolic.elimination.carl import load_storm

os.environ["OPSL_STRICT_PROOFS"] = "1"  # a proposal that the checker rejects is then an error


def pytest_configure():
    """A script's background job ignores SIGINT, and the commands that tests interrupt would inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """Each question runs in a forked worker. What is loaded now, none of them has to load or to scan for garbage."""
    for module in pkgutil.walk_packages(opsl.__path__, "opsl_param."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
    for name in ("highspy", "scipy.optimize", "scipy.sparse.csgraph", "scipy.sparse.linalg", "spot", "sympy", "z3"):
        import_module(name)
    load_storm()
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("long") and not IS_THOROUGH:
        pytest.skip("it is left to .ci/run")
    if item.get_closest_marker("graphviz") and shutil.which("dot") is None:
        pytest.skip("Graphviz is not installed")


@pytest.fixture
def write(tmp_path):
    """Write text, bytes or JSON data to a file in the test's folder, and return its path."""

    def write(content, name="model.yaml"):
        path = tmp_path / name
        data = content if isinstance(content, str | bytes) else json.dumps(content)
        path.write_bytes(data.encode() if isinstance(data, str) else data)
        return path

    return write


@pytest.fixture
def load(write):
    def load(content, name="model.yaml", **constants):
        return opsl.load(write(content, name), constants)

    return load


@pytest.fixture
def command(capfd):
    """Run the command line in this process. It gives the exit status, the output and the errors."""

    def command(*words):
        status = main(list(map(str, words)))
        return status, *capfd.readouterr()

    return command


@pytest.fixture(scope="session")
def intercept():
    return opsl.load(INTERCEPT)


@pytest.fixture
def forked():
    """Patches reach only workers that are forked."""
    wait_for(lambda: threading.active_count() == 1, 10)


@pytest.fixture
def rng(request):
    return random.Random(request.param)
