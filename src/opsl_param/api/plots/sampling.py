"""Where to look: the ranges of parameters, and exact values on grids."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from flint import fmpq
from numpy.typing import NDArray

from opsl_param.support.numbers.algebraic import approximate
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences.conditions import Condition, Junction
from opsl_param.symbolic.sentences.intervals import intervals_of

Range = tuple[fmpq, fmpq]


def visible_range(variable: str, domain: Condition) -> Range:
    """What the conjuncts on this variable alone allow; the unit interval where they say nothing."""
    conjuncts = domain.operands if isinstance(domain, Junction) and domain.conjunctive else [domain]
    intervals = intervals_of(c.all_of(part for part in conjuncts if c.free_variables(part) == {variable}), variable)
    low, high = (
        (None if end is None else approximate(end) for end in (intervals[0].low, intervals[-1].high))
        if intervals
        else (None, None)
    )
    low = low if low is not None else ZERO if high is None or high > 0 else high - 1
    return low, high if high is not None else max(ONE, low + 1)


def steps(span: Range, count: int) -> list[fmpq]:
    """Where to sample a range: at both ends, and at the centres of `count` cells between them."""
    low, high = span
    return [low, *(low + (high - low) * fmpq(2 * i + 1, 2 * count) for i in range(count)), high]


def floats(numbers: Sequence[fmpq | float | None]) -> NDArray[np.float64]:
    return np.array([to_float(n) if isinstance(n, fmpq) else np.nan if n is None else n for n in numbers])


def on_grid(
    value: Callable[[Mapping[str, fmpq]], fmpq | float | None], variables: Sequence[str], axes: Sequence[Sequence[fmpq]]
) -> NDArray[np.float64]:
    """Rows follow the second variable. Evaluation is exact, as floats would cancel in long polynomials."""
    return np.array([floats([value(dict(zip(variables, (x, y), strict=True))) for x in axes[0]]) for y in axes[1]])
