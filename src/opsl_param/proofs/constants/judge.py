"""Whether a formula holds all over a box of constants, for all the strategies that are open.

A universal quantifier opens its strategies, or has its interval cut into pieces that must all pass. An existential one
needs strategies, or a point, that serve for the whole box. A comparison is settled by interval arithmetic.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import product
from math import inf
from typing import Protocol

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_constants
from opsl_param.model.formulas.terms import Ends, end_of, interval_of, linear_form, measures_in, provisos
from opsl_param.model.strategies import Valuation, Variables, Witness
from opsl_param.proofs.claims import Semantics
from opsl_param.proofs.classes import check_classes
from opsl_param.proofs.constants.bernstein import Coefficients, Patches
from opsl_param.proofs.constants.enclosures import Enclosures
from opsl_param.proofs.constants.frames import GRID, BoxArray, Frame
from opsl_param.proofs.constants.lifting import LiftedProduct
from opsl_param.support.arrays import Flags, Floats, Ints, flags_at
from opsl_param.support.numbers.bounds import Extended

_MOST_PIECES = 64  # of an inner block's box


class Advisor(Protocol):
    """It proposes the evidence. Nothing that it says is trusted."""

    def invariants(self, lifted: LiftedProduct, sign: int, table: Coefficients) -> Floats: ...

    def strategies(
        self, variables: Variables, wish: s.Formula | s.Term, valuation: Valuation, boxes: BoxArray
    ) -> Iterable[tuple[Witness, Ints]]:
        """Strategies for the variables, each with the boxes on which they may make a formula hold, or a term large."""


class Judge:
    def __init__(self, semantics: Semantics, state: int, frame: Frame, advisor: Advisor) -> None:
        self.semantics, self.state, self.frame, self._advisor = semantics, state, frame, advisor
        self.enclosures = Enclosures(semantics, state, frame, advisor.invariants)
        positive = {value.numerator * value.denominator for value in semantics.game.positive}
        self._positive = [(polynomial.variables, Patches([polynomial], frame)) for polynomial in positive]

    def validity(self, boxes: BoxArray, scope: s.Node) -> tuple[Flags, Flags]:
        """For each box, whether all its values count but those on its edges; and whether none do.

        The constants that the scope binds have no values yet. So they rule a box out only if it has their whole range.
        """
        is_cut = (boxes.highs - boxes.lows < 1).any(axis=0)
        later = self._bound_in(scope) & {self.frame.variables[axis] for axis in np.flatnonzero(is_cut)}
        all_count, none_counts = np.ones(boxes.size, dtype=bool), np.zeros(boxes.size, dtype=bool)
        for variables, patches in self._positive:
            [least], [most] = patches.signs(boxes)
            all_count, none_counts = all_count & (least >= 0), none_counts | (most <= 0) & variables.isdisjoint(later)
        return all_count & ~none_counts, none_counts

    def _bound_in(self, scope: s.Node) -> set[str]:
        axes = self.frame.axes(s.spans_in(scope))
        return {self.frame.variables[axis] for axis in axes}

    def holds(self, formula: s.Formula, positive: bool, valuation: Valuation, boxes: BoxArray) -> Flags:
        """For each box, whether the formula is proved to have this truth value at all values that count."""
        if not boxes.size:
            return np.zeros(0, dtype=bool)
        if not s.spans_in(formula) and self.semantics.is_closed(formula, valuation):
            return np.full(boxes.size, self.semantics.holds(formula, self.state, valuation) is positive)
        match formula:
            case s.Not(operand):
                return self.holds(operand, not positive, valuation, boxes)
            case s.Connective():
                plain = s.without_arrows(formula)
                needs_all = (plain.operator == "&") == positive
                found = np.full(boxes.size, needs_all)
                for operand in plain.operands:
                    left = np.flatnonzero(found == needs_all)
                    found[left] = self.holds(operand, positive, valuation, boxes.take(left))
                return found
            case s.Quantifier():
                return self._for_strategies(formula, positive, valuation, boxes)
            case s.Ranging(universal, spans, body) if universal == positive:
                pieces, count = self._pieces(spans, boxes)
                found = self.validity(pieces, body)[1]
                found[~found] = self.holds(body, positive, valuation, pieces.take(~found))
                return ~flags_at(np.flatnonzero(~found) // count, boxes.size)
            case s.Ranging(_, spans, body):
                points, owners = self.points(spans, boxes, body)
                return np.bincount(owners, self.holds(body, positive, valuation, points), boxes.size) > 0
            case s.Comparison():
                return self._compares(formula, positive, valuation, boxes)
            case s.Observable(_, path) if not free_constants(path, self.semantics.game):  # the graph decides it
                return np.full(boxes.size, self.semantics.holds(formula, self.state, valuation) is positive)
        return np.zeros(boxes.size, dtype=bool)

    def _for_strategies(self, formula: s.Quantifier, positive: bool, valuation: Valuation, boxes: BoxArray) -> Flags:
        block, body = dict(formula.block), formula.body
        while isinstance(body, s.Quantifier) and body.universal == formula.universal:
            block, body = {**block, **body.block}, body.body
        variables = self.semantics.variables(block, [body], valuation)
        if formula.universal == positive or not variables:
            return self.holds(body, positive, {**valuation, **variables}, boxes)
        found = np.zeros(boxes.size, dtype=bool)
        for held, served in self.held(variables, body if positive else s.Not(body), valuation, boxes):
            found[served] |= self.holds(body, positive, held, boxes.take(served))
        return found

    def held(
        self, variables: Variables, wish: s.Formula | s.Term, valuation: Valuation, boxes: BoxArray
    ) -> Iterator[tuple[Valuation, Ints]]:
        """The valuation with strategies for these variables, each time with the boxes on which to try it."""
        for witness, served in self._advisor.strategies(variables, wish, valuation, boxes):
            check_classes(variables, witness)
            yield {**valuation, **witness}, served

    def _cuts(self, spans: Sequence[s.Span], boxes: BoxArray, inward: bool) -> Floats:
        """For each span, evenly spaced coordinates from end to end, about as fine as the boxes are."""
        widths = boxes.highs - boxes.lows
        most = max(int(_MOST_PIECES ** (1 / len(spans)) + 1e-9), 1)
        count = int(min(max(1 / max(widths[widths > 0].min(initial=1), 1e-9), 4), most))
        lows, highs = self.frame.sides(spans, inward)
        return np.round(np.linspace(lows, highs, count + 1, axis=1) * GRID) / GRID

    def _pieces(self, spans: Sequence[s.Span], boxes: BoxArray) -> tuple[BoxArray, int]:
        """Copies of the boxes that together cover the spans, and how many each box has."""
        cuts = self._cuts(spans, boxes, inward=False)
        lows, highs = (np.array(list(product(*sides))) for sides in (cuts[:, :-1], cuts[:, 1:]))
        copies, repeats = boxes.take(np.arange(boxes.size).repeat(len(lows))), (boxes.size, 1)
        return copies.with_sides(self.frame.axes(spans), np.tile(lows, repeats), np.tile(highs, repeats)), len(lows)

    def points(self, spans: Sequence[s.Span], boxes: BoxArray, scope: s.Node) -> tuple[BoxArray, Ints]:
        """Copies of the boxes in which these constants have values that count; and the box that each is a copy of."""
        cuts, axes, game = self._cuts(spans, boxes, inward=True), self.frame.axes(spans), self.semantics.game
        for cut, axis in zip(cuts, axes, strict=True):  # a declared range has no ends
            if (declared := game.open_constants[axis].range) is not None:
                for end in (0, -1):
                    is_outside = not declared[0] < self.frame.value(axis, cut[end]) < declared[1]
                    cut[end] += (cut[1 + 3 * end] - cut[end]) // (2**20 / GRID) / GRID if is_outside else 0
        chosen = cuts.T if cuts.shape[1] ** len(axes) > 4 * _MOST_PIECES else np.array(list(product(*cuts)))
        ends = list(zip(*self.frame.sides(spans, inward=True), axes, strict=True))
        do_count = [
            all(self._counts(*side, at) for side, at in zip(ends, point, strict=True)) for point in chosen.tolist()
        ]
        chosen = chosen[do_count]
        owners, tiled = np.arange(boxes.size).repeat(len(chosen)), np.tile(chosen, (boxes.size, 1))
        points, counts = boxes.take(owners).with_sides(axes, tiled, tiled), np.ones(len(owners), dtype=bool)
        ours = {self.frame.variables[axis] for axis in axes}
        later = self._bound_in(scope)
        for variables, patches in self._positive if len(owners) else ():
            if variables & ours:
                counts &= (patches.signs(points)[0][0] > 0) & variables.isdisjoint(later)
        return points.take(counts), owners[counts]

    def _counts(self, low: float, high: float, axis: int, coordinate: float) -> bool:
        declared = self.semantics.game.open_constants[axis].range
        is_allowed = not declared or declared[0] < self.frame.value(axis, coordinate) < declared[1]
        return low <= coordinate <= high and is_allowed

    def _ends(self, valuation: Valuation, boxes: BoxArray) -> Callable[[int], Ends]:
        """The `Ends` for each box's position. An end is worked out for all the boxes when it is first asked for."""
        of_all = cache(lambda term, upper: self.enclosures.ends(term, upper, valuation, boxes))
        return lambda position: lambda term, upper: of_all(term, upper)[position]

    def ceilings(self, term: s.Term, valuation: Valuation, boxes: BoxArray) -> list[Extended]:
        """For each box, an upper bound that holds wherever the term is defined."""
        ends = self._ends(valuation, boxes)
        return [end_of(term, ends(position), upper=True) for position in range(boxes.size)]

    def _compares(self, formula: s.Comparison, positive: bool, valuation: Valuation, boxes: BoxArray) -> Flags:
        """A comparison is false where a side is undefined, so only its truth needs them to be defined."""
        difference, measures = s.Arithmetic(formula.left, "-", formula.right), measures_in(formula)
        kinds = [self.enclosures.definedness(measure, valuation) for measure in measures]
        if any(kind.never for kind in kinds) or (positive and not all(kind.always for kind in kinds)):
            return np.full(boxes.size, not positive)
        rewards = [measure for measure in measures if isinstance(measure, s.Reward)]
        # Only a lone reward in a linear term may be infinite, as two infinities may be equal or have no difference.
        finite = [] if len(rewards) == 1 and linear_form(difference) else rewards
        relation, all_ends = formula.relation if positive else s.NEGATED[formula.relation], self._ends(valuation, boxes)
        conditions = [(difference, relation), *(provisos(difference) if positive else ())]

        def holds(ends: Ends) -> bool:
            is_finite = all(-inf < end < inf for reward in finite for end in interval_of(reward, ends))
            return is_finite and all(_has_sign(term, symbol, ends) for term, symbol in conditions)

        return np.array([holds(all_ends(position)) for position in range(boxes.size)])


def _has_sign(term: s.Term, relation: str, ends: Ends) -> bool:
    if relation in ("=", "!="):
        sides = (_has_sign(term, symbol, ends) for symbol in (("<=", ">=") if relation == "=" else ("<", ">")))
        return all(sides) if relation == "=" else any(sides)
    room = -end_of(term, ends, upper=True) if relation[0] == "<" else end_of(term, ends, upper=False)
    return room > 0 or (room == 0 and len(relation) == 2)
