"""Making, moving and rounding the points of a layout."""

from collections.abc import Iterator, Sequence

import numpy as np
from flint import fmpq

from opsl_param.proofs.boxes.layout import Block, Box, ExactPoint, Layout
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float

_DENOMINATORS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 60, 100, 10**3, 10**4, 10**5, 10**6, 10**8, 10**10, 10**13)


def totals(block: Block, values: Floats) -> Floats:
    """For each coordinate, the sum over its decision."""
    return np.repeat(np.add.reduceat(values, block.firsts), block.sizes) if len(values) else values


def placed(block: Block, point: Floats, weights: Floats) -> Floats:
    """The point, with this side playing in proportion to the weights."""
    # Every point is a distribution, whatever a numerical routine returned.
    weights = np.where((weights >= 0) & (weights < 1e100), weights, 0)
    weights = np.where(totals(block, weights) > 1e-100, weights, 1)
    result = point.copy()
    result[block.positions] = weights / totals(block, weights)
    return result


def copied(block: Block, point: Floats, source: Floats) -> Floats:
    result = point.copy()
    result[block.positions] = source[block.positions]
    return result


def uniform(layout: Layout) -> Floats:
    return placed(layout.everybody, np.zeros(layout.size), np.ones(layout.size))


def exact_corners(layout: Layout, point: ExactPoint, free: Block) -> list[fmpq]:
    """The corners that `Layout.box` gives, without rounding."""
    corners = [ZERO] * layout.one + [ONE]
    for decision, first in layout.square.items():
        size = len(decision.actions)
        if decision in free.members:
            corners[first : first + size * size : size + 1] = [ONE] * size
        else:
            corners[first : first + size] = point[decision]
    return corners


def centre(layout: Layout, box: Box) -> Floats:
    point = box.corners[layout.first_corner]
    for decision in box.free.decisions:
        point[layout.start[decision] :][: len(decision.actions)] = layout.corners_of(box.corners, decision).mean(axis=0)
    return point


def to_floats(layout: Layout, exact: ExactPoint, rest: Floats) -> Floats:
    point = rest.copy()
    for decision, probabilities in exact.items():
        point[layout.start[decision] :][: len(probabilities)] = [to_float(p) for p in probabilities]
    return point


def roundings(layout: Layout, point: Floats, side: Block) -> Iterator[ExactPoint]:
    """Exact strategies near the point, the shortest fractions first. Whether a rare action is played
    at all can decide everything, so each comes with those actions dropped and with them kept."""
    rows = {d: point[layout.start[d] :][: len(d.actions)].tolist() for d in side.decisions}
    last = None
    for denominator in _DENOMINATORS:
        for keep_above in (1.0, 1e-7, 0.0):
            exact = {d: with_denominator(row, denominator, keep_above) for d, row in rows.items()}
            if exact != last:
                yield exact
            last = exact


def with_denominator(row: Sequence[float], denominator: int, keep_above: float = 1.0) -> tuple[fmpq, ...]:
    """Multiples of 1/denominator that sum to 1. Where there is room, nothing over `keep_above` becomes 0."""
    least = [int(p > keep_above and denominator >= len(row)) for p in row]
    counts = [max(int(p * denominator), floor) for p, floor in zip(row, least, strict=True)]
    while excess := sum(counts) - denominator:
        movable = [i for i in range(len(row)) if excess < 0 or counts[i] > least[i]]
        chosen = max(movable, key=lambda i: (counts[i] - row[i] * denominator) * excess)
        counts[chosen] -= 1 if excess > 0 else -1
    return tuple(fmpq(count, denominator) for count in counts)
