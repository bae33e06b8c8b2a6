"""Parameter lifting for one measure: estimates at points, and certified bounds over boxes."""

from collections.abc import Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.numeric.search.boxes import Block, Box, Layout
from opsl_param.numeric.search.lifted_mdp import LiftedMdp
from opsl_param.numeric.search.planes import SMALLEST_FACTOR, Plane
from opsl_param.numeric.search.relaxation import Relaxation
from opsl_param.numeric.search.taylor import Taylor
from opsl_param.product.outcomes import HIT
from opsl_param.product.product import Product
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.bounds import Extended

_REMEMBERED_NODES = 400_000


class Lifted(NamedTuple):
    value: Extended
    influence: Floats | float = 0.0  # which decisions are worth splitting
    plane: Plane | None = None


class ParameterLifter:
    def __init__(self, product: Product, layout: Layout) -> None:
        self.product, self.layout = product, layout
        self.relaxation = cache(lambda free: Relaxation(product, layout, free))
        remembered = max(8, min(2_000, _REMEMBERED_NODES // product.size))
        self._mdp = lru_cache(remembered)(self._new_mdp)
        self._taylor = lru_cache(remembered)(Taylor)
        self._read = np.zeros(layout.one + 1, dtype=bool)  # the coordinates that this product reads
        for decision in product.decisions():
            layout.corners_of(self._read, decision)[:] = True
        self._read[layout.one] = True
        self._is_robust = cache(self._has_one_form)

    def mdp(self, box: Box, target: int, sharp: bool = False) -> LiftedMdp:
        """Unless asked to be sharp, boxes share one MDP if that is right for them all."""
        support = self._read if not sharp and self._is_robust(target) else self._read & (box.corners > 0)
        return self._mdp(box.free, support.tobytes(), target)

    def _new_mdp(self, free: Block, support: bytes, target: int) -> LiftedMdp:
        return LiftedMdp(self.relaxation(free), np.frombuffer(support, dtype=bool), target)

    def _has_one_form(self, target: int) -> bool:
        whole = self.layout.box(self.layout.uniform(), self.layout.everybody)
        loosest = self.mdp(whole, target, sharp=True)
        return loosest.form.is_robust and not (self.product.may_be_void and loosest.has_end_components)

    def estimate(self, point: Floats) -> tuple[float, Floats] | None:
        """The value and its gradient; None where it is undefined, or floating point cannot tell."""
        box = self.layout.box(point, self.layout.nobody)
        mdp = self.mdp(box, HIT)
        if mdp.settled is not None:
            return None if mdp.never_counts else (float(mdp.settled), np.zeros(len(point)))
        value, gradient = mdp.estimate(box.corners)
        is_plausible = np.isfinite(value) if self.product.has_rewards else -1e-3 <= value <= 1 + 1e-3
        return (value, gradient[self.layout.first_corner]) if is_plausible else None

    def ceiling(self, box: Box, target: int, sharp: bool, exact: Sequence[fmpq] | None = None) -> Lifted:
        """No strategy in the box makes the term greater, for the target HIT, or its negation, for MISS. For VOID,
        it bounds the chance of that. With the box's `exact` corners, it is the relaxation's own optimum."""
        mdp = self.mdp(box, target, sharp)
        if mdp.settled is not None:
            return Lifted(mdp.settled)
        matrix, rewards, scale = mdp.matrix(box.corners), mdp.rewards(box.corners), mdp.scale
        proof = mdp.lift(matrix, rewards)
        if exact is not None:
            return Lifted(mdp.exact_optimum(exact, mdp.choices.firsts if proof is None else proof.policy))
        if proof is None:
            return Lifted(scale.score(np.inf))
        taylor = self._taylor(mdp)
        plane = taylor.plane(matrix, rewards) if taylor.applies else None
        value = scale.score(min(float(proof.values[mdp.start]), plane.top(box.free) if plane else np.inf))
        if plane and SMALLEST_FACTOR < scale.factor < 1 / SMALLEST_FACTOR:
            plane = plane.times(float(scale.factor)).plus(Plane(float(scale.offset)))
        else:
            plane = None
        return Lifted(value, mdp.influence(matrix, rewards, proof), plane)

    def best_response(self, target: int, point: Floats, free: Block) -> Floats:
        """The side's optimum in the MDP that is left. A node's vote weighs as much as its choice matters."""
        box = self.layout.box(point, free)
        mdp, relaxation = self.mdp(box, target, sharp=True), self.relaxation(free)
        if (proof := mdp.lift(mdp.matrix(box.corners), mdp.rewards(box.corners))) is None:
            return point
        offers = relaxation.offers(box.corners, proof.values[mdp.form.quotient.classes])
        firsts = relaxation.side.first_option[:-1]
        stakes = np.maximum.reduceat(offers, firsts) - np.minimum.reduceat(offers, firsts) + 1e-12
        return relaxation.voted(point, free, mdp.form.lifted(proof.policy) * stakes[relaxation.option_node])
