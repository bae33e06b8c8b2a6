"""A point that does well against the worst reply, by gradient ascent against a growing list of replies."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.optimize import minimize

from opsl_param.numeric.search.estimates import FAR, Estimate, extreme
from opsl_param.support.arrays import Flags, Floats

Height = Callable[[Floats], Estimate]

_LOGITS = 12.0  # their greatest size
_ROUNDS, _STEPS = 12, 200
_SOFTNESS = (1e-2, 1e-3, 1e-4)


class Scenarios:
    def __init__(self, score: Height, lows: Floats, highs: Floats, is_inner: Flags, seed: int) -> None:
        """The first coordinates lie between the lows and highs, and the others are logits."""
        self._score, self._is_inner, self._random = score, is_inner, np.random.default_rng(seed)
        logits = np.full(len(is_inner) - len(lows), _LOGITS)
        self._lows, self._highs = np.append(lows, -logits), np.append(highs, logits)
        self._spread = np.append(np.ones(len(lows)), np.full(len(logits), 1 / _LOGITS))

    def points(self, precision: float) -> Iterator[tuple[float, Floats] | None]:
        """Points, each with its score against the worst reply that was found. None only lets the caller do other
        work."""
        point = self._drawn(0.5)
        replies = [point]
        for number in range(_ROUNDS):
            softness = _SOFTNESS[min(number, len(_SOFTNESS) - 1)] if len(replies) > 1 else 0
            hoped, point = self._climbed(lambda at: self._against(at, replies, softness), point, ~self._is_inner)  # noqa: B023
            if not self._is_inner.any():
                yield hoped, point
                return
            worst = []
            for start in (*replies[-2:], self._drawn(1), self._drawn(1)):
                worst.append(self._climbed(self._opposite, np.where(self._is_inner, start, point), self._is_inner))
                yield None
            loss, reply = max(worst, key=lambda pair: pair[0])
            if -loss > self._against(point, replies, 0)[0] - precision or number == _ROUNDS - 1:
                yield -loss, point
                if softness == _SOFTNESS[-1] or not number:
                    return
            replies.append(reply)

    def _drawn(self, share: float) -> Floats:
        """A random point from this share of the ranges, around their middles."""
        offsets = self._random.uniform(-0.5, 0.5, len(self._lows)) * share * self._spread
        point: Floats = self._lows + (self._highs - self._lows) * (0.5 + offsets)
        return point

    def _opposite(self, point: Floats) -> Estimate:
        value, gradient = self._score(point)
        return -value, -gradient

    def _against(self, point: Floats, replies: list[Floats], softness: float) -> Estimate:
        return extreme([self._score(np.where(self._is_inner, reply, point)) for reply in replies], -1, softness)

    def _climbed(self, score: Height, start: Floats, is_free: Flags) -> tuple[float, Floats]:
        def moved(free: Floats) -> Floats:
            point = start.copy()
            point[is_free] = free
            return point

        def loss(free: Floats) -> tuple[float, Floats]:
            value, gradient = score(moved(free))
            slopes = np.nan_to_num(np.broadcast_to(gradient, start.shape)[is_free])
            return -value if np.isfinite(value) else FAR, -slopes

        if not is_free.any():
            return score(start)[0], start
        bounds = np.column_stack([self._lows, self._highs])[is_free]
        options = {"maxiter": _STEPS, "ftol": 1e-12, "gtol": 1e-12}
        found = minimize(loss, start[is_free], method="L-BFGS-B", jac=True, bounds=bounds, options=options)
        return -float(found.fun), moved(found.x)
