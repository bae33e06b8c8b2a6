"""The space of parameters, and boxes in it. To the chain, an open constant and an action's probability are alike.

Each has an axis from 0 to 1; a constant's range is scaled to that. The actions of one decision are tied by a simplex.
Coordinates lie on a grid, on which floats add and subtract exactly. For a pure strategy it has only 0 and 1.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple, final

import numpy as np
from flint import fmpq

from opsl_param.model.formulas import syntax as s
from opsl_param.model.game import Game
from opsl_param.model.strategies import Decision
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.support.arrays import Flags, Floats, Ints, distinct, ints, offsets, owners
from opsl_param.support.errors import GaveUp
from opsl_param.support.frozen import Frozen, FrozenDict, frozen
from opsl_param.support.numbers.rationals import ONE, ZERO, to_fmpq

GRID, ACTION_GRID = 2**52, 2**40  # a coordinate is a multiple of its inverse


class Boxes(NamedTuple):
    """Each array has a row for each box, and a column for each axis. Operations give read-only arrays."""

    lows: Floats
    highs: Floats

    @staticmethod
    def of(lows: Floats, highs: Floats) -> Boxes:
        return Boxes(frozen(lows), frozen(highs))

    @property
    def size(self) -> int:
        return len(self.lows)

    @property
    def widths(self) -> Floats:
        return self.highs - self.lows

    def take(self, positions: Ints | Flags | slice) -> Boxes:
        return Boxes.of(self.lows[positions], self.highs[positions])

    def joined(self, other: Boxes) -> Boxes:
        return Boxes.of(np.vstack([self.lows, other.lows]), np.vstack([self.highs, other.highs]))

    def with_sides(self, axes: Ints, lows: Floats, highs: Floats) -> Boxes:
        changed = Boxes(self.lows.copy(), self.highs.copy())
        changed.lows[:, axes], changed.highs[:, axes] = lows, highs
        return Boxes.of(*changed)


def ranges_of(game: Game, spans: Iterable[s.Span]) -> list[tuple[fmpq, fmpq]] | None:
    """For each open constant, the least range that holds its spans. None if one has none, or is unbounded."""
    ends: dict[str, list[fmpq]] = {constant.name: [] for constant in game.open_constants}
    for span in spans:
        if not (isinstance(span.low, s.Number) and isinstance(span.high, s.Number)):
            return None
        ends[span.name] += [span.low.value, span.high.value]
    return [(min(found), max(found)) for found in ends.values()] if all(ends.values()) else None


@final
class ParameterSpace(Frozen):
    """The axes are those of the constants, then those of the `free` decisions, and then those of the `held` ones, which
    sit at a point in every box."""

    def __init__(
        self, game: Game, spans: Iterable[s.Span], free: Sequence[Decision] = (), held: Sequence[Decision] = ()
    ) -> None:
        if (ranges := ranges_of(game, spans)) is None:
            raise GaveUp("bounds on boxes need a bounded interval for each constant")
        self.ranges, self.constants = ranges, len(ranges)
        self.axis_of = {constant.name: axis for axis, constant in enumerate(game.open_constants)}
        self.variables = [constant.variable for constant in game.open_constants]
        self.decisions = [*free, *held]
        sizes = ints(len(decision.actions) for decision in self.decisions)
        if sizes.max(initial=0) > GRID // ACTION_GRID:
            raise GaveUp("a decision has too many actions for bounds on boxes")
        self.firsts, self.owner = offsets(sizes), owners(sizes)  # of the decisions, among the actions
        self.first_axis = FrozenDict(zip(self.decisions, (self.constants + self.firsts).tolist(), strict=False))
        self.size, first_held = self.constants + len(self.owner), self.constants + int(self.firsts[len(free)])
        self.free, self.held = np.arange(self.constants, first_held), np.arange(first_held, self.size)
        self.free_firsts = self.firsts[: len(free)]
        self.grids = np.where(np.arange(self.size) < self.constants, float(GRID), float(ACTION_GRID))
        is_pure = np.array([decision.variable.is_pure for decision in self.decisions], dtype=bool)[self.owner]
        self.is_pure = np.append(np.zeros(self.constants, dtype=bool), is_pure)  # by axis
        self.grids[self.is_pure] = 1
        self.freeze()

    @property
    def whole(self) -> Boxes:
        """The box of all values and all free strategies. A held decision takes its first action."""
        first_actions = np.isin(self.held, self.constants + self.firsts).astype(np.float64)
        return Boxes(np.zeros((1, self.size)), np.ones((1, self.size))).with_sides(self.held, *[first_actions] * 2)

    def axes(self, spans: Iterable[s.Span]) -> Ints:
        return ints(self.axis_of[span.name] for span in spans)

    def axes_of_moves(self, product: Product) -> Ints:
        """By slot and move, the axis of the slot's action. NO_CHOICE if its decision has none."""
        firsts = np.full(product.observations.shape, NO_CHOICE)
        with_axes = {decision.variable for decision in self.decisions}
        for row, variable, seen in zip(firsts, product.slots, product.observations, strict=True):
            if variable in with_axes:
                found, codes = distinct(seen + 1)
                decisions = (variable.decision(o - 1) if o else None for o in found.tolist())
                row[:] = ints(self.first_axis.get(d, NO_CHOICE) if d else NO_CHOICE for d in decisions)[codes]
        firsts = firsts[:, product.transitions.owner]
        return np.where(firsts == NO_CHOICE, NO_CHOICE, firsts + product.actions)

    def totals(self, actions: Floats) -> Floats:
        """For each row and action, the sum over the action's decision."""
        return np.add.reduceat(actions, self.firsts[:-1], axis=1)[:, self.owner] if self.decisions else actions

    def halves(self, boxes: Boxes, axes: Ints) -> Boxes:
        """Cut each box across its own axis. The lower halves come first, and all are trimmed to their simplices."""
        lows, highs, rows = np.tile(boxes.lows, (2, 1)), np.tile(boxes.highs, (2, 1)), np.arange(boxes.size)
        middles = lows[rows, axes] + np.floor(boxes.widths[rows, axes] / 2 * self.grids[axes]) / self.grids[axes]
        highs[rows, axes] = middles
        lows[boxes.size + rows, axes] = np.where(self.is_pure[axes], boxes.highs[rows, axes], middles)
        return self.trimmed(lows, highs)

    def trimmed(self, lows: Floats, highs: Floats) -> Boxes:
        """The boxes without what lies off their simplices. It changes the arrays."""
        least, most = lows[:, self.constants :], highs[:, self.constants :]
        least[:], most[:] = (
            np.maximum(least, most + 1 - self.totals(most)),
            np.minimum(most, least + 1 - self.totals(least)),
        )
        return Boxes.of(lows, highs)

    def simplices(self, boxes: Boxes) -> tuple[Floats, Floats]:
        """For each box and decision, a simplex that holds all its distributions. The corner for an action is the
        `base`, with the `step` added to that action. It stands on the lows, or hangs from the highs if that is smaller.
        """
        lows, highs = boxes.lows[:, self.constants :], boxes.highs[:, self.constants :]
        up, down = 1 - self.totals(lows), 1 - self.totals(highs)
        hangs = (-down < up) & (self.totals((highs + down < 0).astype(np.float64)) == 0)
        return np.where(hangs, highs, lows), np.where(hangs, down, up)

    def value(self, axis: int, coordinate: float) -> fmpq:
        low, high = self.ranges[axis]
        return low + (high - low) * to_fmpq(coordinate)

    def around(self, axis: int, value: fmpq) -> tuple[float, float]:
        """The nearest coordinates on either side of a constant's value."""
        first, last = self.ranges[axis]
        scaled = min(max((value - first) / (last - first), ZERO), ONE) * GRID if first < last else ZERO
        return int(scaled.floor()) / GRID, int(scaled.ceil()) / GRID

    def sides(self, spans: Iterable[s.Span], inward: bool = False) -> tuple[Floats, Floats]:
        """The lows and highs of the least box that holds the spans, or of the greatest that they hold."""
        sides = []
        for span in spans:
            assert isinstance(span.low, s.Number) and isinstance(span.high, s.Number)
            low, high = (self.around(self.axis_of[span.name], end.value) for end in (span.low, span.high))
            sides.append((low[1], high[0]) if inward else (low[0], high[1]))
        lows, highs = np.array(sides, dtype=np.float64).reshape(-1, 2).T
        return lows, highs

    def ticks(self, spans: Sequence[s.Span], boxes: Boxes, inward: bool = False, most: int = 64) -> Floats:
        """For each span, evenly spaced coordinates from end to end. They are about as fine as the boxes are, and make
        at `most` so many cells."""
        narrowest = boxes.widths[boxes.widths > 0].min(initial=1)
        count = min(max(1 / max(narrowest, 1e-9), 4), max(int(most ** (1 / len(spans)) + 1e-9), 1))
        return np.round(np.linspace(*self.sides(spans, inward), int(count) + 1, axis=1) * GRID) / GRID
