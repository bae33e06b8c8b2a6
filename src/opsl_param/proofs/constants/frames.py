"""Boxes of open constants. A frame maps the range of each to [0, 1], where floats hold the corners exactly."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.formulas import syntax as s
from opsl_param.model.game import Game
from opsl_param.support.arrays import Flags, Floats, Ints
from opsl_param.support.numbers.rationals import ONE, ZERO, to_fmpq

GRID = 2**52  # every coordinate is a multiple of its inverse


class BoxArray(NamedTuple):
    """Many boxes. Each array has a row for each box, and a column for each constant."""

    lows: Floats
    highs: Floats

    @property
    def size(self) -> int:
        return len(self.lows)

    def take(self, positions: Ints | Flags | slice) -> BoxArray:
        return BoxArray(self.lows[positions], self.highs[positions])

    def joined(self, other: BoxArray) -> BoxArray:
        return BoxArray(np.vstack([self.lows, other.lows]), np.vstack([self.highs, other.highs]))

    def with_sides(self, axes: Sequence[int], lows: Floats, highs: Floats) -> BoxArray:
        changed = BoxArray(self.lows.copy(), self.highs.copy())
        changed.lows[:, axes], changed.highs[:, axes] = lows, highs
        return changed

    def halves(self, axes: Ints) -> BoxArray:
        """Cut each box across its own axis. The lower halves come first."""
        lower, upper, rows = self.take(np.arange(self.size)), self.take(np.arange(self.size)), np.arange(self.size)
        middles = np.floor((self.lows[rows, axes] + self.highs[rows, axes]) / 2 * GRID) / GRID
        lower.highs[rows, axes] = upper.lows[rows, axes] = middles
        return lower.joined(upper)


class Frame:
    """It has an axis for each open constant of the game."""

    @staticmethod
    def of(game: Game, spans: Iterable[s.Span]) -> Frame | None:
        """The least frame that holds the spans. None if a constant is left out, or is unbounded."""
        ends: dict[str, list[fmpq]] = {constant.name: [] for constant in game.open_constants}
        for span in spans:
            if not (isinstance(span.low, s.Number) and isinstance(span.high, s.Number)):
                return None
            ends[span.name] += [span.low.value, span.high.value]
        return Frame(game, [(min(found), max(found)) for found in ends.values()]) if all(ends.values()) else None

    def __init__(self, game: Game, ranges: Sequence[tuple[fmpq, fmpq]]) -> None:
        self.ranges = ranges
        self.axis_of = {constant.name: axis for axis, constant in enumerate(game.open_constants)}
        self.variables = [constant.variable for constant in game.open_constants]

    @property
    def whole(self) -> BoxArray:
        return BoxArray(np.zeros((1, len(self.ranges))), np.ones((1, len(self.ranges))))

    def axes(self, spans: Iterable[s.Span]) -> list[int]:
        return [self.axis_of[span.name] for span in spans]

    def value(self, axis: int, coordinate: float) -> fmpq:
        low, high = self.ranges[axis]
        return low + (high - low) * to_fmpq(coordinate)

    def around(self, axis: int, low: fmpq, high: fmpq) -> tuple[float, float]:
        """Coordinates that enclose these values."""
        first, last = self.ranges[axis]
        ends = ((low - first) / (last - first), (high - first) / (last - first)) if first < last else (ZERO, ZERO)
        return int((max(ends[0], ZERO) * GRID).floor()) / GRID, int((min(ends[1], ONE) * GRID).ceil()) / GRID

    def sides(self, spans: Iterable[s.Span], inward: bool = False) -> tuple[Floats, Floats]:
        """The lows and highs of the least box that holds the spans, or of the greatest that they hold."""
        sides = []
        for span in spans:
            assert isinstance(span.low, s.Number) and isinstance(span.high, s.Number)
            low, high = (self.around(self.axis_of[span.name], end.value, end.value) for end in (span.low, span.high))
            sides.append((low[1], high[0]) if inward else (low[0], high[1]))
        lows, highs = np.array(sides, dtype=np.float64).reshape(-1, 2).T
        return lows, highs
