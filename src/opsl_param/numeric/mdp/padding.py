"""Room for rounding. A solution that is to become an invariant is found with a little added to every reward."""

from collections.abc import Callable
from typing import Any

import numpy as np

from opsl_param.numeric.mdp.policy_iteration import Solution
from opsl_param.support.arrays import Floats, Ints

_LARGEST = 2.0**90


def padded(
    solve: Callable[[Floats, float], Solution], owner: Ints, rewards: Floats, matrix: Any, rounding: float, size: float
) -> Solution | None:
    """A solution that seems to leave room at every choice, with more padding if the solver's errors call for it.
    `rounding` is the error of a sum of terms up to 1, and `size` a guess at the solution's `magnitude`."""
    for room in (8, 8, 2**12, 2**24):
        padding = room * rounding * size
        solution = solve(rewards + padding, padding / 8)
        if not (size := magnitude(solution.values, rewards)) < _LARGEST:
            break
        if (solution.values[owner] > rewards + matrix @ solution.values + rounding * size).all():
            return solution
    return None


def magnitude(values: Floats, rewards: Floats) -> float:
    return float(np.abs(values).max() + np.abs(rewards).max() + 1)
