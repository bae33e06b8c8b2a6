"""Looking for good strategies of the outer side, and good replies of the inner one."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from opsl_param.numeric.games.strategy_iteration import StrategyIteration
from opsl_param.numeric.search import estimates
from opsl_param.numeric.search.estimates import FAR, Estimate
from opsl_param.numeric.search.lifting import ParameterLifter
from opsl_param.numeric.search.options import voted
from opsl_param.numeric.search.points import (
    copied,
    uniform,
)
from opsl_param.numeric.search.scoring import Scorer
from opsl_param.numeric.search.sign_ascent import sign_ascent
from opsl_param.product.outcomes import HIT, MISS, rival
from opsl_param.product.product import Product
from opsl_param.proofs.boxes.problem import BoxScore
from opsl_param.support.arrays import Floats

_REPLIES_KEPT = 12
_AMPLE_ROOM = 1e-3
_INWARD = 0.01
_FEW_DECISIONS = 6  # random points cover so few
_ASCENT_STEPS = 120
_DISCOUNTS = (1e-4, 1e-8)


class LocalSearch:
    def __init__(self, scorer: Scorer, precision: float) -> None:
        self._scorer, self._precision = scorer, precision
        self._score, self._against = scorer.score, scorer.score.opposite()
        self.replies = [uniform(scorer.layout)]  # the most recently useful last
        self.best, self.estimate = uniform(scorer.layout), -np.inf
        self._targets = {lifter: self._favoured_outcome(lifter) for lifter in scorer.lifters.values()}

    def consider(self, point: Floats) -> tuple[float, Floats]:
        """The point's `worst_case`. The best point so far is kept."""
        value, point = self.worst_case(point)
        if value > self.estimate:
            self.estimate, self.best = value, point
        return value, point

    def _favoured_outcome(self, lifter: ParameterLifter) -> int:
        def score_at(value: float) -> float:
            def reading(product: Product) -> Estimate:
                return value if product is lifter.product else 0.5, 0.0

            return estimates.estimate(self._score, reading, level=0.0, softness=1.0)[0]

        return HIT if score_at(0.6) >= score_at(0.4) else MISS

    def remember(self, reply: Floats) -> None:
        positions = self._scorer.inner.positions
        if len(positions):
            distinct = [old for old in self.replies if np.abs(old[positions] - reply[positions]).max() > 1e-4]
            self.replies = [*distinct[-_REPLIES_KEPT + 1 :], reply]

    def against_known_replies(self, point: Floats, *more: Floats) -> tuple[float, Floats]:
        """The point's score under the worst of the known replies, and the point with that reply."""
        met = [copied(self._scorer.inner, point, reply) for reply in (*more, *self.replies)]
        return min(((self._scorer.estimate(self._score, p)[0], p) for p in met), key=lambda pair: pair[0])

    def worst_case(self, point: Floats, *hints: Floats, thorough: bool = True) -> tuple[float, Floats]:
        """The point's score under the worst reply that a search finds, and the point with that reply."""
        scorer = self._scorer
        worst = self.against_known_replies(point, *hints)
        if not scorer.inner.decisions:
            return worst
        starts = [worst[1]]
        if thorough:
            starts += [lifter.best_response(rival(t), worst[1], scorer.inner) for lifter, t in self._targets.items()]
            starts += [scorer.random_point(point, scorer.inner) for _ in range(2)]
        softness = self._precision if scorer.has_corners(self._against) else 0.0
        for start in starts:
            steps = 40 if thorough else 4
            found = scorer.climb(
                lambda p: scorer.estimate(self._against, p, None, softness), start, scorer.inner, steps
            )
            for reply in (start, found) if thorough else (found,):
                value = scorer.estimate(self._score, reply)[0]
                worst = (value, reply) if value < worst[0] else worst
        self.remember(worst[1])
        return worst

    def proposals(self) -> Iterator[Floats]:
        """Points that the relaxations suggest. Each also holds a reply that may refute the whole outer side."""
        scorer = self._scorer
        yield from scorer.given
        yield uniform(scorer.layout)
        for lifter, target in self._targets.items():
            if not (scorer.inner.decisions and scorer.outer.decisions):
                yield lifter.best_response(target, uniform(scorer.layout), scorer.outer)
                continue
            outer, inner = lifter.relaxation(scorer.outer), lifter.relaxation(scorer.inner)
            game = StrategyIteration(lifter.product, 1 if target == HIT else -1, outer.side, inner.side)
            for mix, reply in map(game.solve, _DISCOUNTS):
                yield voted(inner, voted(outer, uniform(scorer.layout), scorer.outer, mix), scorer.inner, reply)

    def starts(self, explore_first: bool) -> Iterator[Floats]:
        """Points to climb from, without end: the given ones, the centre, and then by turns a shaken copy of the best
        and a point from afar."""
        scorer = self._scorer
        can_explore = not scorer.inner.decisions and len(scorer.outer.decisions) > _FEW_DECISIONS
        if can_explore and explore_first:
            yield from (sign_ascent(scorer, _ASCENT_STEPS, price) for price in (10, 1, 30))
        for point in scorer.given:  # a little inside the simplex, where every action has a gradient
            yield (1 - _INWARD) * point + _INWARD * uniform(scorer.layout)
        yield uniform(scorer.layout)
        for number in count():
            if can_explore and number % 4 != 0:
                yield sign_ascent(scorer, _ASCENT_STEPS * (1 + number % 3), 10 ** scorer.random.uniform(-0.5, 1.5))
                continue
            anywhere = scorer.random_point(uniform(scorer.layout), scorer.outer)
            share = scorer.random.choice([0.02, 0.1, 0.3]) if number % 2 == 0 else 1.0
            yield (1 - share) * self.best + share * anywhere

    def polish(self, point: Floats) -> Iterator[Floats]:
        """Climb against the known replies, and add the reply to the result, until that holds no surprise.
        It yields the last point, and on the way those that meet a constraint.
        """
        scorer = self._scorer
        steps, level, enough = 30 if scorer.inner.decisions else 150, 0.0, np.inf
        if self._score.objective is not None:
            level = self.estimate
            if level < -FAR / 4:  # nothing feasible is known yet
                level = scorer.estimate(BoxScore(True, self._score.objective), point)[0] - 1
        elif not scorer.inner.decisions:
            enough = _AMPLE_ROOM
        is_constrained = self._score.objective is not None and self._score.requirement is not True
        softness = 1e-2 if scorer.inner.decisions or scorer.has_corners(self._score) else 0.0

        def height(p: Floats) -> Estimate:
            found = [scorer.estimate(self._score, copied(scorer.inner, p, r), level, softness) for r in self.replies]
            return estimates.extreme(found, -1, softness)

        for _ in range(40):
            point = scorer.climb(height, point, scorer.outer, steps, enough)
            hoped = self.against_known_replies(point)[0]
            value = self.worst_case(point)[0] if scorer.inner.decisions else hoped
            if is_constrained and value > max(level + softness, -FAR):
                level = value
                yield point
            elif value > enough or (hoped - value <= softness and softness < self._precision):
                break
            elif hoped - value <= softness:
                softness /= 8
        yield point
