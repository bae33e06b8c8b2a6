"""The all-seeing bound for one measure on one box. At each node the controller picks a corner for each free decision.

A move counts with the weight that the box's corners give its actions. The sums are only compared with 0, so it does
not matter whether the probabilities of a decision that is held sum to exactly 1.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import lru_cache
from math import inf, prod
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.product.components import Ending, endings
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.product.product import Product
from opsl_param.proofs.boxes.affine import Affine, check_affine, check_affine_endings
from opsl_param.proofs.boxes.layout import Block, Layout
from opsl_param.proofs.boxes.planes import SMALLEST_FACTOR, Plane
from opsl_param.proofs.boxes.relaxation import CornerMdp, Played
from opsl_param.proofs.graphs import may_end_in, safe_choices
from opsl_param.proofs.invariants import (
    UNDERFLOW,
    Invariant,
    advantages,
    at_least,
    check_endings,
    exact_advantages,
    extended,
    rounding_for,
)
from opsl_param.proofs.measures import payoffs_of, rewards_of, score_of
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Column, Floats, Ints
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.rationals import ONE, ZERO, to_fmpq, to_fraction
from opsl_param.support.transitions import ChoiceGraph


class Lifting(NamedTuple):
    """The evidence for one measure on one box."""

    invariant: Invariant
    affine: Affine | None = None


class MeasureBound(NamedTuple):
    value: Extended
    plane: Plane | None = None

    @staticmethod
    def of(product: Product, target: int, lifting: Lifting, free: Block, size: int) -> "MeasureBound":
        """What the evidence comes to, if it passes. A point has `size` coordinates."""
        (invariant, affine), sign = lifting, -1 if target == MISS else 1
        value, unit, plane = extended(invariant.at(product.starts)[0]), to_fraction(invariant.unit), None
        if affine is not None:
            heights = np.zeros(size)
            heights[free.positions] = affine.slopes[product.start]
            plane = Plane(float(affine.base[product.start]), heights)
            value, factor = min(value, plane.top(free)), unit if product.has_rewards else Fraction(1)
            shift = Plane(-1.0 if sign < 0 and not product.has_rewards else 0.0)
            plane = plane.times(float(factor)).plus(shift) if SMALLEST_FACTOR < factor < 1 / SMALLEST_FACTOR else None
        return MeasureBound(score_of(product, sign, invariant.unit, value), plane)


class BoxRule:
    def __init__(self, product: Product, layout: Layout, free: Block) -> None:
        self._product, self._free, self._relaxation = product, free, CornerMdp(product, layout, free)
        self._graph_for = lru_cache(64)(self._new_graph)
        self._has_cycles = bool(product.endings[0].components.nodes[product.settled :].any())
        self._may_miss = bool(may_end_in(product.transitions, product.endings, [MISS])[product.start])
        graph = product.transitions
        longest = int(np.diff(graph.first_entry).max() + np.diff(graph.first_choice).max())
        self._rounding = rounding_for(longest + 3 * len(product.slots) + len(free.decisions) + 4)

    def never_counts(self, corners: Floats) -> bool:
        """Whether a `D` is undefined on the whole box."""
        return not may_end_in(*self._graph_for((corners > 0).tobytes()), [HIT, MISS])[self._product.start]

    @np.errstate(all="ignore")
    def lifted(self, corners: Floats, exact: Mapping[int, fmpq], target: int, lifting: Lifting) -> MeasureBound:
        """`exact` has the values of those of the box's coordinates that are rounded."""
        product, relaxation, (invariant, affine) = self._product, self._relaxation, lifting
        invariant.check_form(product.size)
        ends, options = product.endings, np.ones(relaxation.side.options, dtype=bool)
        avoids_miss = product.has_rewards and target == MISS and self._may_miss
        if self._has_cycles or avoids_miss:  # then it matters which actions the box plays
            graph, ends = self._graph_for((corners > 0).tobytes())
            options = safe_choices(graph, ends, [HIT, VOID]) if avoids_miss else options
            if not graph.nodes_with(options)[product.start]:
                return MeasureBound(-inf)
        rewards = rewards_of(product, -1 if target == MISS else 1, invariant)
        played = Played.of(relaxation, corners, options)
        is_open = invariant.below(inf if product.has_rewards else ONE)[relaxation.option_node]
        if isinstance(invariant.values, Column):
            numbers = [exact.get(position, to_fmpq(value)) for position, value in enumerate(corners.tolist())]
            pairs = played.pairs[is_open[relaxation.pair_option[played.pairs]]]
            self._check_exactly(numbers, pairs, rewards, invariant)
        else:
            gains = advantages(product.transitions, rewards, invariant.values)
            highest = played.weighted(gains) + self._rounding * played.weighted(np.abs(gains)) + UNDERFLOW
            passes = (highest <= 0) | ~played.has_any(gains > 0)
            require(passes[is_open].all(), "the invariant is not inductive on a box")
        check_endings(ends, payoffs_of(product, target, invariant), invariant)
        if affine is not None:
            check_affine(affine, played, self._free, rewards, self._rounding)
            check_affine_endings(affine, product, self._free, ends, target, self._rounding)
        return MeasureBound.of(product, target, lifting, self._free, relaxation.layout.size)

    def _new_graph(self, support: bytes) -> tuple[ChoiceGraph, list[Ending]]:
        graph = self._relaxation.graph(np.frombuffer(support, dtype=bool))[0]
        return graph, list(endings(graph, self._product.priorities))

    def _check_exactly(
        self, corners: Sequence[fmpq], pairs: Ints, rewards: Column[fmpq] | None, invariant: Invariant
    ) -> None:
        relaxation, totals = self._relaxation, dict[int, fmpq]()
        gains = exact_advantages(self._product.transitions, rewards, invariant, relaxation.pair_move[pairs])
        options, by_pair = relaxation.pair_option[pairs].tolist(), relaxation.factors[pairs].tolist()
        for option, factors, gain in zip(options, by_pair, gains, strict=True):
            require(gain != inf, "the invariant is not inductive on a box")
            totals[option] = totals.get(option, ZERO) + prod((corners[factor] for factor in factors), start=gain)
        require(all(at_least(ZERO, total) for total in totals.values()), "the invariant is not inductive on a box")
