"""Which values of the constants count: those strictly inside their declared ranges that keep every probability
positive."""

from collections.abc import Sequence

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.model.game import Game
from opsl_param.proofs.regions.bernstein import Patches
from opsl_param.proofs.regions.space import Boxes, ParameterSpace
from opsl_param.support.arrays import Flags, Ints


class Domain:
    def __init__(self, game: Game, space: ParameterSpace) -> None:
        self._game, self._space = game, space
        positive = {value.numerator * value.denominator for value in game.positive}
        self._positive = [(polynomial.variables, Patches([polynomial], space)) for polynomial in positive]

    def validity(self, boxes: Boxes, scope: s.Node) -> tuple[Flags, Flags]:
        """For each box, whether all its values count but those on its edges; and whether none do.

        The constants that the scope binds have no values yet. So they rule a box out only if it has their whole range.
        """
        later = self._space.axes(s.spans_in(scope))
        is_cut = self._variables(later[(boxes.widths[:, later] < 1).any(axis=0)])
        all_count, none_counts = np.ones(boxes.size, dtype=bool), np.zeros(boxes.size, dtype=bool)
        for variables, patches in self._positive:
            [least], [most] = patches.signs(boxes)
            all_count, none_counts = all_count & (least >= 0), none_counts | (most <= 0) & variables.isdisjoint(is_cut)
        return all_count & ~none_counts, none_counts

    def counts(self, spans: Sequence[s.Span], points: Boxes, scope: s.Node) -> Flags:
        """For boxes in which these constants sit at a point: whether that lies in their spans, and surely counts."""
        space, counts = self._space, np.ones(points.size, dtype=bool)
        axes, later = space.axes(spans), self._variables(space.axes(s.spans_in(scope)))
        for axis, low, high in zip(axes.tolist(), *space.sides(spans, inward=True), strict=True):
            found, codes = np.unique(points.lows[:, axis], return_inverse=True)
            counts &= np.array(
                [low <= at <= high and self._is_declared(axis, at) for at in found.tolist()], dtype=bool
            )[codes]
        for variables, patches in self._positive if points.size else ():
            if variables & self._variables(axes):
                counts &= (patches.signs(points)[0][0] > 0) & variables.isdisjoint(later)
        return counts

    def _is_declared(self, axis: int, coordinate: float) -> bool:
        declared = self._game.open_constants[axis].range
        return not declared or declared[0] < self._space.value(axis, coordinate) < declared[1]

    def _variables(self, axes: Ints) -> set[str]:
        return {self._space.variables[axis] for axis in axes.tolist()}
