"""The replies that the inner side has shown so far (Blankenship and Falk, 1976), and the search for worse ones."""

from __future__ import annotations

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.numeric.regions.ascent import Subspace, climb
from opsl_param.numeric.regions.landscapes import Estimate, Landscape, extreme
from opsl_param.support.arrays import Floats

_KEPT, _TRIED_PER_BOX = 12, 3
_STEPS, _STEPS_PER_BOX = 40, 5
_RARE = 1e-7


class KnownReplies:
    def __init__(self, landscape: Landscape, side: Subspace, softness: float, random: np.random.Generator) -> None:
        self._landscape, self._side, self._softness, self._random = landscape, side, softness, random
        self._replies = side.centred(np.zeros((1, landscape.space.size)))  # the most recently useful last

    def remember(self, reply: Floats) -> None:
        is_other = np.abs(self._replies - reply)[:, self._side.axes].max(axis=1, initial=0) > 1e-4
        self._replies = np.vstack([self._replies[is_other][-_KEPT + 1 :], reply])

    def met(self, point: Floats) -> Floats:
        """The point with each of the known replies."""
        return self._side.copied(point, self._replies)

    def against(self, point: Floats, level: float | None = None, softness: float = 0.0) -> Estimate:
        """The point's score under the worst of the known replies."""
        values, gradients = self._landscape.scores(self.met(point), level, softness)
        return extreme([Estimate(values[[row]], gradients[[row]]) for row in range(len(values))], -1, softness)

    def worst_case(self, point: Floats) -> float:
        """The point's score under the worst reply that a search finds. That reply is kept."""
        landscape, side = self._landscape, self._side
        met = self.met(point)
        scores = landscape.scores(met).values
        if len(side.axes):
            starts = np.vstack([met[[scores.argmin()]], side.drawn(point.repeat(2, axis=0), self._random)])
            wishes = [landscape.constraint] * landscape.is_constrained + [landscape.objective or landscape.constraint]
            found = np.vstack([self._lowered(wish, start[None], _STEPS) for wish in wishes for start in starts])
            found = np.vstack([found, self._without_rare_actions(found)])
            met, scores = np.vstack([met, found]), np.append(scores, landscape.scores(found).values)
            self.remember(met[[scores.argmin()]])
        return float(scores.min())

    def for_points(self, wish: s.Formula | s.Term, points: Floats) -> Floats:
        """Many points, each with a quick guess at the reply that makes the wish small. It is no worse than its own."""
        side, known = self._side, self._replies[-_TRIED_PER_BOX:]
        starts = [points, *(side.copied(points, reply[None]) for reply in known), side.drawn(points, self._random)]
        best = self._least(wish, starts)
        found = self._lowered(wish, best, _STEPS_PER_BOX if len(points) > 2 else _STEPS)
        found = self._least(wish, [self._without_rare_actions(found), found, best])
        self.remember(found[:1])
        return found

    def _least(self, wish: s.Formula | s.Term, candidates: list[Floats]) -> Floats:
        values = self._landscape.at(np.vstack(candidates)).of(wish).values.reshape(len(candidates), -1)
        least: Floats = np.array(candidates)[values.argmin(axis=0), np.arange(values.shape[1])]
        return least

    def _lowered(self, wish: s.Formula | s.Term, starts: Floats, steps: int) -> Floats:
        return climb(
            lambda points: self._landscape.at(points, self._softness).of(wish).times(-1), starts, self._side, steps
        )

    def _without_rare_actions(self, points: Floats) -> Floats:
        coordinates = points[:, self._side.axes]
        coordinates[:, self._side.constants :] *= points[:, self._side.actions] > _RARE
        return self._side.placed(points, coordinates)
