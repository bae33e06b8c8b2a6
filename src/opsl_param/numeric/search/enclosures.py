"""A bound on a score over one box, with the evidence that the checker of proofs will want for it."""

from collections.abc import Mapping, Sequence

import numpy as np
from flint import fmpq

from opsl_param.numeric.search.lifting import ParameterLifter
from opsl_param.numeric.search.points import exact_corners
from opsl_param.product.outcomes import HIT
from opsl_param.product.product import Product
from opsl_param.proofs.boxes.cover import BoxEvidence
from opsl_param.proofs.boxes.enclosure import Enclosure
from opsl_param.proofs.boxes.layout import Box, ExactPoint, Layout
from opsl_param.proofs.boxes.lifting import Lifting, MeasureBound
from opsl_param.proofs.boxes.problem import BoxScore
from opsl_param.support.arrays import Floats


class BoxBound:
    def __init__(
        self,
        lifters: Mapping[Product, ParameterLifter],
        layout: Layout,
        score: BoxScore,
        box: Box,
        sharp: bool,
        held: ExactPoint | None,
    ) -> None:
        """With the exact point of the side that is `held`, the bound is exact too."""
        self._lifters, self._layout, self._box, self._sharp, self._held = lifters, layout, box, sharp, held
        self._exact: Sequence[fmpq] | None = None if held is None else exact_corners(layout, held, box.free)
        self._liftings: dict[tuple[Product, int], Lifting] = {}
        self._undefined: set[Product] = set()
        self.influence: Floats = np.zeros(1)  # which decisions are worth splitting
        self.ceiling = Enclosure(box.free, self._lifted, self._never_counts).ceiling(score)

    def evidence(self, number: int) -> BoxEvidence:
        reply = self._box.corners[self._layout.first_corner] if self._held is None else self._held
        return BoxEvidence(number, reply, self._liftings, self._undefined)

    def _lifted(self, product: Product, target: int) -> MeasureBound:
        lifting, influence = self._lifters[product].lifting(self._box, target, self._sharp, self._exact)
        self._liftings[product, target], self.influence = lifting, self.influence + influence
        settled = self._lifters[product].mdp(self._box, target, self._sharp).settled
        if settled is not None:
            return MeasureBound(settled)
        return MeasureBound.of(product, target, lifting, self._box.free, self._layout.size)

    def _never_counts(self, product: Product) -> bool:
        if self._lifters[product].mdp(self._box, HIT, self._sharp).never_counts:
            self._undefined.add(product)
        return product in self._undefined
