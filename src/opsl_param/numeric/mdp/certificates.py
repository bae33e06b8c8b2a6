"""The check behind every bound that floating point proves. Nothing that finds the numbers has to be trusted."""

from typing import Any

import numpy as np

from opsl_param.support.arrays import Floats, Ints

UNIT_ROUNDOFF = 2.0**-53
_LARGEST = 2.0**900  # far enough from overflow for any sum of such numbers


def is_inductive(values: Floats, owner: Ints, rewards: Floats, matrix: Any, rounding: float) -> bool:
    """Whether  values[owner] > rewards + matrix @ values  holds for every choice, in exact arithmetic.
    By induction, the values then exceed the expected total reward of every policy that ends.

    `rounding` bounds the error of one such sum, its inputs included, when all its terms are at most 1.
    The room that is asked for is never below `rounding` itself, which dwarfs whatever underflows.
    """
    size = magnitude(values, rewards)
    if not size < _LARGEST:  # NaN fails too
        return False
    return bool((values[owner] > rewards + matrix @ values + rounding * size).all())


def magnitude(values: Floats, rewards: Floats) -> float:
    return float(np.abs(values).max() + np.abs(rewards).max() + 1)


def rounding_for(longest_row: int, roundings_per_entry: int = 1) -> float:
    """Twice the first-order bound, which covers the higher orders."""
    return 2 * UNIT_ROUNDOFF * (longest_row + roundings_per_entry + 4)
