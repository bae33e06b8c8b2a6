"""The evidence for boxes: invariants from lifted MDPs, and replies from gradients or from the games at centres."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product

import numpy as np

from opsl_param.checking.query import Query
from opsl_param.checking.regions.pools import StrategyPools
from opsl_param.checking.task import Attempt
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import Valuation
from opsl_param.numeric.regions.lifting import LiftedMdp
from opsl_param.numeric.regions.local_search import LocalSearch
from opsl_param.numeric.regions.tilts import tilt_for
from opsl_param.proofs.regions.corners import Support
from opsl_param.proofs.regions.cover import space_of
from opsl_param.proofs.regions.evidence import BlockValues, QuantifierBlock
from opsl_param.proofs.regions.invariants import BoxInvariant, surcharges
from opsl_param.proofs.regions.lifting import CoefficientTable, LiftedProduct
from opsl_param.proofs.regions.relaxations import MOST_TILTED
from opsl_param.proofs.regions.space import GRID, Boxes
from opsl_param.support.arrays import Floats, first_best

_MOST_POINTS = 256  # that are tried as replies to one box


class BoxSearch:
    """With a local search, the strategies have the axes of its space. Without one, only the constants have any."""

    def __init__(self, query: Query, attempt: Attempt, local: LocalSearch | None = None) -> None:
        self._query, self._local, self._random = query, local, np.random.default_rng(0)
        self.space = local.landscape.space if local else space_of(query)
        self._mdp, self._pools = lru_cache(512)(LiftedMdp), StrategyPools(query, self.space, attempt)

    def invariants(
        self, lifted: LiftedProduct, support: Support, sign: int, table: CoefficientTable
    ) -> Iterator[BoxInvariant]:
        mdp = self._mdp(lifted, support, sign)
        yield BoxInvariant(mdp.values(table))
        is_wide = table.boxes.widths[:, self.space.free].any() and len(self.space.free) <= MOST_TILTED
        if self._local and is_wide and mdp.is_smooth and not lifted.has_constants:
            tilt = tilt_for(self._local.landscape.chain_of(lifted.product), table.boxes, sign, mdp.heads)
            yield BoxInvariant(mdp.values(table, surcharges(lifted, table, tilt)), tilt)

    def replies(
        self, block: QuantifierBlock, wish: s.Formula | s.Term, valuation: Valuation, boxes: Boxes
    ) -> Iterator[BlockValues]:
        served, points = np.arange(boxes.size), self._centres(boxes)
        if self._local:
            yield BlockValues(served, self._on_grid(self._local.replies.for_points(wish, points)), {})
            return
        if block.spans:
            chosen = self._evenly_spaced(block.spans, boxes)
            served = served.repeat(len(chosen))
            points = points[served]
            points[:, self.space.axes(block.spans)] = np.tile(chosen, (boxes.size, 1))
        if not block.variables:
            yield BlockValues(served, points, {})
            return
        axes = self.space.axes(block.spans)
        held = boxes.take(served).with_sides(axes, points[:, axes], points[:, axes])
        for strategies, rows in self._pools.against(block.variables, wish, valuation, held):
            yield BlockValues(served[rows], points[rows], strategies)

    def stakes(self, boxes: Boxes) -> Floats | float:
        """They are taken at a random point of each box, as a centre may well be a saddle."""
        if self._local is None or self.space.constants:
            return 1.0
        landscape, points = self._local.landscape, boxes.lows + boxes.widths * self._random.random(boxes.lows.shape)
        readings = landscape.at(points / self.space.totals(points))
        with np.errstate(all="ignore"):
            stakes: Floats = np.sum(
                [readings.evaluation(product).stakes() for product in landscape.products.values()], axis=0
            )
        return stakes

    def probes(self, boxes: Boxes) -> Floats:
        """The centre of each box, and that point without the actions that the box need not play."""
        centres, first = self._centres(boxes), self.space.constants
        sparse = centres[:, first:] * (boxes.lows[:, first:] > 0)
        sparse = np.where(self.space.totals(sparse) > 0, sparse, centres[:, first:])
        return np.vstack([centres, np.hstack([centres[:, :first], sparse / self.space.totals(sparse)])])

    def _centres(self, boxes: Boxes) -> Floats:
        points, first = (boxes.lows + boxes.highs) / 2, self.space.constants
        points[:, first:] /= self.space.totals(points[:, first:])
        return points

    def _on_grid(self, points: Floats) -> Floats:
        """The nearest points of the grid at which each decision sums to exactly 1."""
        space = self.space
        points = np.round(points * space.grids) / space.grids
        actions, decisions = points[:, space.constants :], len(space.decisions)
        firsts = (space.firsts[:-1] + actions.shape[1] * np.arange(len(points))[:, None]).ravel()
        groups = (space.owner + decisions * np.arange(len(points))[:, None]).ravel()
        likeliest = np.unravel_index(first_best(actions.ravel(), firsts, groups), actions.shape)
        actions[likeliest] += 1 - space.totals(actions)[likeliest]
        return points

    def _evenly_spaced(self, spans: Sequence[s.Span], boxes: Boxes) -> Floats:
        ticks, constants = self.space.ticks(spans, boxes, inward=True), self._query.semantics.game.open_constants
        for row, axis in zip(ticks, self.space.axes(spans).tolist(), strict=True):
            for end in (0, -1) if (declared := constants[axis].range) else ():
                assert declared is not None
                if not declared[0] < self.space.value(axis, row[end]) < declared[1]:  # a declared range has no ends
                    row[end] += (row[1 + 3 * end] - row[end]) // (2**20 / GRID) / GRID
        return ticks.T if ticks.shape[1] ** len(spans) > _MOST_POINTS else np.array(list(product(*ticks)))
