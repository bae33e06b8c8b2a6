"""Parameter lifting for one measure: estimates at points, and evidence for bounds over boxes."""

from collections.abc import Sequence
from functools import cache, lru_cache, partial

import numpy as np
from flint import fmpq

from opsl_param.numeric.search.lifted_mdp import LiftedMdp
from opsl_param.numeric.search.options import offers, voted
from opsl_param.numeric.search.points import (
    uniform,
)
from opsl_param.numeric.search.taylor import Taylor
from opsl_param.product.outcomes import HIT
from opsl_param.product.product import Product
from opsl_param.proofs.boxes.layout import Block, Box, Layout
from opsl_param.proofs.boxes.lifting import Lifting
from opsl_param.proofs.boxes.relaxation import CornerMdp
from opsl_param.support.arrays import Floats

_REMEMBERED_NODES = 400_000


class ParameterLifter:
    def __init__(self, product: Product, layout: Layout) -> None:
        self.product, self.layout = product, layout
        self.relaxation = cache(lambda free: CornerMdp(product, layout, free))
        remembered = max(8, min(2_000, _REMEMBERED_NODES // product.size))
        self._mdp = lru_cache(remembered)(self._new_mdp)
        self._taylor = lru_cache(remembered)(Taylor)
        self._read = np.zeros(layout.one + 1, dtype=bool)  # the coordinates that this product reads
        for decision in product.decisions():
            layout.corners_of(self._read, decision)[:] = True
        self._read[layout.one] = True
        self._is_robust = cache(self._has_one_form)

    def mdp(self, box: Box, target: int, sharp: bool = False) -> LiftedMdp:
        """The MDP for a box. Unless it is asked to be sharp, all boxes share one if that is right for them all."""
        support = self._read if not sharp and self._is_robust(target) else self._read & (box.corners > 0)
        return self._mdp(box.free, support.tobytes(), target)

    def _new_mdp(self, free: Block, support: bytes, target: int) -> LiftedMdp:
        return LiftedMdp(self.relaxation(free), np.frombuffer(support, dtype=bool), target)

    def _has_one_form(self, target: int) -> bool:
        whole = self.layout.box(uniform(self.layout), self.layout.everybody)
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

    def lifting(
        self, box: Box, target: int, sharp: bool, exact: Sequence[fmpq] | None
    ) -> tuple[Lifting, Floats | float]:
        """Evidence that bounds the term on the box for the target HIT, its negation for MISS, and for VOID the chance
        of that; and which decisions are worth splitting. With the box's `exact` corners, it has no room to spare."""
        mdp = self.mdp(box, target, sharp)
        invariant = partial(mdp.scale.invariant, self.product, mdp.form.quotient.classes)
        if mdp.settled is not None:
            return Lifting(invariant(None)), 0.0
        matrix, rewards = mdp.matrix(box.corners), mdp.rewards(box.corners)
        padded = mdp.lift(matrix, rewards)
        if exact is not None:
            policy = mdp.choices.firsts if padded is None else padded.policy
            return Lifting(invariant(mdp.exact_totals(exact, policy))), 0.0
        if padded is None:
            return Lifting(invariant(None)), 0.0
        taylor = self._taylor(mdp)
        affine = taylor.affine(matrix, rewards, box.free) if taylor.applies else None
        return Lifting(invariant(padded.values), affine), mdp.influence(matrix, rewards, padded)

    def best_response(self, target: int, point: Floats, free: Block) -> Floats:
        """The side's optimum in the MDP that is left. A node's vote weighs as much as its choice matters."""
        box = self.layout.box(point, free)
        mdp, relaxation = self.mdp(box, target, sharp=True), self.relaxation(free)
        if (padded := mdp.lift(mdp.matrix(box.corners), mdp.rewards(box.corners))) is None:
            return point
        offered = offers(relaxation, box.corners, padded.values[mdp.form.quotient.classes])
        firsts = relaxation.side.first_option[:-1]
        stakes = np.maximum.reduceat(offered, firsts) - np.minimum.reduceat(offered, firsts) + 1e-12
        return voted(relaxation, point, free, mdp.form.lifted(padded.policy) * stakes[relaxation.option_node])
