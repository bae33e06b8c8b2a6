"""Keeping imports short, since they are much of the time that a small question takes."""

import sys
from importlib.util import LazyLoader, find_spec, module_from_spec

_NUMPY_EXTRAS = ("f2py", "testing", "ma", "polynomial")


def defer_numpy_extras() -> None:
    """Make NumPy's rarely used parts load on first use. SciPy's `from numpy import *` would load them all, which
    doubles its time."""
    if (numpy := sys.modules.get("numpy")) is None:
        return
    for extra in _NUMPY_EXTRAS:
        name = f"numpy.{extra}"
        if name not in sys.modules and (spec := find_spec(name)) and spec.loader:
            spec.loader = LazyLoader(spec.loader)
            module = sys.modules[name] = module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, extra, module)
