"""The rule for boxes. The outer side's constants and strategies are cut into boxes, and each box has a bound.

The cuts are made here, so the boxes always cover the whole space. A box keeps the bound of the one that it was cut
from, unless it gets a lower one. The inner side is held to a reply, which may differ from box to box.
"""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from copy import copy
from fractions import Fraction
from math import inf
from typing import final

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.terms import Linear, linear_form
from opsl_param.model.strategies import Decision, has_irrationals, has_recall
from opsl_param.product.product import Product
from opsl_param.proofs.claims import MET, Claim, Proved
from opsl_param.proofs.regions.domains import Domain
from opsl_param.proofs.regions.enclosures import BoxEnclosure, Context
from opsl_param.proofs.regions.evidence import Evidence, Multipliers, QuantifierBlock
from opsl_param.proofs.regions.relaxations import Relaxations
from opsl_param.proofs.regions.space import Boxes, ParameterSpace
from opsl_param.proofs.regions.visits import Program, Visits
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Flags, Floats, Ints, flags_at
from opsl_param.support.frozen import Frozen
from opsl_param.support.numbers.bounds import WORST, Bound, rounded_up

_MINUS_INFINITY = -sys.float_info.max  # as an objective's value, since -inf says that nothing in a box is feasible


def space_of(claim: Claim, decisions: Sequence[Decision] = ()) -> ParameterSpace:
    """The space of the claim's constants, and of those of these decisions that are its variables'."""
    free, held = ([d for d in decisions if d.variable in side.values()] for side in (claim.outer, claim.inner))
    return ParameterSpace(
        claim.semantics.game, claim.spans, free, [decision for decision in held if decision not in free]
    )


def in_units(objective: s.Term | None) -> tuple[s.Term | None, Fraction, Fraction]:
    """A term of a size that suits floats, with the factor and the offset that turn it into the objective."""
    if objective is None or (linear := linear_form(objective)) is None:
        return objective, Fraction(1), Fraction(0)
    return Linear(linear.weights, Fraction(0)).times(1 / linear.scale).term(), linear.scale, linear.constant


@final
class Cover(Frozen):
    """The boxes that may still hold a feasible point. Each has a bound: on the objective `in_units`, or else on the
    constraint's room. A cut gives a new cover.

    A cover that `sorts` also sets aside the boxes on which the constraint is proved to hold, and keeps those on which
    it fails. Values that do not count are among the latter.
    """

    def __init__(self, claim: Claim, decisions: Sequence[Decision], evidence: Evidence, sorts: bool = False) -> None:
        require(not has_irrationals(claim.given), "boxes need rational strategies")
        require(not any(has_recall(d.variable) for d in decisions), "a strategy with recall has no parameters")
        require(not (sorts and (claim.outer or claim.has_reply)), "only the constants of a formula can be sorted")
        self.claim, self.space, self._sorts = claim, space_of(claim, decisions), sorts
        semantics, state, space = claim.semantics, claim.state, self.space
        variables = (*claim.outer.values(), *claim.inner.values()) if decisions else ()
        with_axes = frozenset(variable for variable in variables if not has_recall(variable))
        relaxations = Relaxations(semantics, state, space, with_axes, evidence)
        self._context = Context(
            semantics, state, space, with_axes, Domain(semantics.game, space), relaxations, evidence
        )
        self._objective, self.factor, self.offset = in_units(claim.objective)
        self.axes = np.append(space.axes(claim.outer_spans), space.free)  # those that can be cut
        self.whole = space.whole.with_sides(space.axes(claim.outer_spans), *space.sides(claim.outer_spans))
        self.boxes = self.inside = self.outside = self.whole.take(slice(0))
        self.bounds, self.count = np.zeros(0), 1
        self.visits: Visits | None = None
        self.ranges = np.zeros((0, 2, 0))  # by box: the lows and the highs of the visits
        self.cutoff = -inf  # what was cut off the boxes secures no more than this
        self.holds_somewhere = self.fails_somewhere = False  # at values that count
        self._add(self.whole, np.full(1, inf), np.zeros((1, 2, 0)))

    @property
    def method(self) -> str:
        return self._context.relaxations.method + " or a linear program for the visits" * (self.visits is not None)

    def cut(self, positions: Ints, axes: Ints) -> Cover:
        """The cover with these boxes halved across each of the axes in their rows."""
        positions, axes = np.array(positions), np.array(axes)
        require(np.isin(axes, self.axes).all(), "only the outer side's parameters can be cut")
        parts, inherited, kept = (
            self.boxes.take(positions),
            self.bounds[positions],
            ~flags_at(positions, self.boxes.size),
        )
        for column in axes.T:
            parts = self.space.halves(parts, np.tile(column, parts.size // len(positions)))
        finer, copies = self._with_only(kept), parts.size // len(positions)
        finer.count += parts.size - len(positions)
        finer._add(parts, np.tile(inherited, copies), np.tile(self.ranges[positions], (copies, 1, 1)))
        return finer

    def with_visits(self, durations: Callable[[Product], Floats]) -> Cover:
        """The cover with ranges for the visits, which `tightened` can narrow."""
        claim, counted = self.claim, self._with_only(np.ones(self.boxes.size, dtype=bool))
        require(
            not claim.has_reply and not any(isinstance(part, s.Quantifier) for part in s.subterms(claim.constraint)),
            "visits take no quantifier",
        )
        lifted = {m: self._context.relaxations.lifted_product(m, claim.valuation) for m in claim.measures}
        products = {m: found.product for m, found in lifted.items() if found and found.product.has_decisions}
        counted.visits = Visits(self.space, products, claim.constraint, self._objective)
        highs = counted.visits.first_ranges(list(map(durations, counted.visits.products)))
        counted.ranges = np.tile([0 * highs, highs], (self.boxes.size, 1, 1))
        counted.freeze()
        return counted

    def program(self, position: int, cutoff: float) -> Program:
        assert self.visits is not None
        (lows, highs), (least, most) = self.boxes.take(slice(position, position + 1)), self.ranges[position]
        return self.visits.program(np.append(lows, least), np.append(highs, most), cutoff)

    def tightened(self, position: int, cutoff: float, evidence: Multipliers) -> Cover:
        """The cover in which a box has lost what cannot meet the constraint, or cannot reach the cutoff."""
        assert self.visits is not None
        found = self.visits.narrowed(self.program(position, cutoff), cutoff, evidence)
        tighter = self._with_only((np.arange(self.boxes.size) != position) | (found is not None))
        if found is not None:
            lows, highs = tighter.boxes.lows.copy(), tighter.boxes.highs.copy()
            lows[position], highs[position] = found.box.lows[0], found.box.highs[0]
            tighter.boxes, tighter.ranges[position] = Boxes.of(lows, highs), found.ranges
            tighter.bounds[position] = min(self.bounds[position], found.ceiling)
        tighter.cutoff = max(self.cutoff, cutoff) if self._objective else -inf
        tighter.freeze()
        return tighter

    def _with_only(self, kept: Flags) -> Cover:
        """A copy that is not frozen yet."""
        other = copy(self)
        vars(other).pop("_is_frozen")
        other.boxes, other.bounds, other.ranges = self.boxes.take(kept), self.bounds[kept], self.ranges[kept]
        return other

    def bounds_on(self, boxes: Boxes) -> tuple[Floats, Boxes]:
        """For each box, the most that the outer side can secure from it; and the box with the reply that shows that."""
        claim, space = self.claim, self.space
        bounds, replies = np.full(boxes.size, inf), boxes.lows[:, space.held]
        if boxes.size:
            bounds[self._context.domain.validity(boxes, claim.statement)[1]] = -inf
        wishes = [] if self._objective and not claim.is_constrained else list[s.Formula | s.Term]([claim.constraint])
        wishes += filter(None, [self._objective])
        for wish in wishes if claim.has_reply else wishes[:1]:
            if not len(left := np.flatnonzero(bounds > -inf)):
                break
            enclosure = BoxEnclosure(self._context, {**claim.given, **claim.outer}, boxes.take(left))
            replied = enclosure.replied(QuantifierBlock(claim.inner, claim.inner_spans), wish, claim.constraint)
            for held, served in replied if claim.has_reply else [(enclosure, np.arange(len(left)))]:
                np.minimum.at(bounds, left[served], self._bounds_under(held))
                replies[left[served]] = held.boxes.lows[:, space.held]
        return bounds, boxes.with_sides(space.held, replies, replies)

    def _bounds_under(self, enclosure: BoxEnclosure) -> Floats:
        rooms = enclosure.rooms(self.claim.constraint)
        if self._objective is None or (rooms == -inf).all():
            return rooms
        ceilings = list(map(rounded_up, enclosure.ceilings(self._objective, self.claim.constraint)))
        is_infeasible = (rooms == -inf) | enclosure.is_undefined(self._objective)
        return np.where(is_infeasible, -inf, np.maximum(ceilings, _MINUS_INFINITY))

    def _add(self, boxes: Boxes, inherited: Floats, ranges: Floats) -> None:
        is_inside = np.zeros(boxes.size, dtype=bool)
        if self._sorts:
            all_count, is_inside = self._sorted(boxes)
        bounds, replied = self.bounds_on(boxes.take(~is_inside))
        bounds = np.minimum(bounds, inherited[~is_inside])
        if self._sorts:
            self.holds_somewhere |= bool(is_inside.any())
            self.fails_somewhere |= bool((all_count[~is_inside] & (bounds == -inf)).any())
            self.inside = self.inside.joined(boxes.take(is_inside))
            self.outside = self.outside.joined(replied.take(bounds == -inf))
        self.boxes = self.boxes.joined(replied.take(bounds > -inf))
        self.bounds = np.append(self.bounds, bounds[bounds > -inf])
        self.ranges = np.concatenate([self.ranges, ranges[~is_inside][bounds > -inf]])
        self.freeze()

    def _sorted(self, boxes: Boxes) -> tuple[Flags, Flags]:
        """For each box, whether all its values count, and whether the constraint also holds at them all."""
        all_count = self._context.domain.validity(boxes, self.claim.constraint)[0]
        holds, enclosure = all_count.copy(), BoxEnclosure(self._context, self.claim.given, boxes.take(all_count))
        holds[all_count] = enclosure.rooms(self.claim.constraint, positive=False) == -inf
        return all_count, holds


def ceiling(claim: Claim, cover: Cover) -> Proved:
    require(type(cover) is Cover and claim.identity == cover.claim.identity, "the boxes are about another claim")
    where = f"each of {cover.count:,} boxes" if cover.count > 1 else "one box"
    method, highest = f"{cover.method}, for {where}", float(cover.bounds.max(initial=cover.cutoff))
    if highest == -inf and not cover.holds_somewhere:
        return Proved(WORST, method, -inf if claim.objective is None else inf)
    if claim.objective is None:
        return Proved(MET, method, inf if cover.holds_somewhere else highest)
    return Proved(Bound(-inf if highest == _MINUS_INFINITY else highest).scaled(cover.factor, cover.offset), method)
