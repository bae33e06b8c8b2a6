"""Good constants, and memoryless strategies that do well at all of them, by following gradients."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np
from flint import fmpq

from opsl_param.checking.methods.constants import at_point
from opsl_param.checking.query import News, Query
from opsl_param.checking.shape import Shape
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import beliefs_in
from opsl_param.model.formulas.syntax import subterms
from opsl_param.model.strategies import Valuation, Variable, Witness, has_recall
from opsl_param.numeric.search.estimates import FAR, Estimate, extreme, term_estimate
from opsl_param.numeric.strategies.rounding import rounded
from opsl_param.proofs.claims import Values
from opsl_param.proofs.constants.cover import frame_of
from opsl_param.support.arrays import Floats, ints
from opsl_param.support.numbers.rationals import simplest_between
from opsl_param.support.workers.process import stage

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

_STARTS = 6
_MOST_LOGITS = 20_000
_PENALTY, _ROOM = 100.0, 1e-7  # for a goal's constraint
_EDGE = 1e-7  # of a range, which the search keeps clear of
_TOLERANCES = (3e-2, 3e-3, 1e-4, 1e-6, 1e-9)


def takes(shape: Shape) -> bool:
    """Each measure must be a `P`, `D` or `R` with one product."""
    parts = [part for node in shape.query.parts for part in subterms(node)]
    measures = [part for part in parts if isinstance(part, s.Measure | s.Observable)]
    is_plain = all(type(m) in (s.Measure, s.Reward) and not any(beliefs_in(m.path)) for m in measures)
    return is_plain and not any(isinstance(n, s.Measure | s.Constant) for m in measures for n in s.descendants(m.path))


def run(driver: Driver) -> Iterator[News]:
    from opsl_param.numeric.constants.scenarios import Scenarios

    landscape, best = _Landscape(driver.query), -inf
    precision = max(float(min(driver.query.gap, Fraction(1))) / 10, 1e-9) if driver.shape.is_goal else 1e-6
    stage(f"following gradients in {landscape.coordinates.size:,} dimensions")
    for seed in range(_STARTS if landscape.coordinates.size <= _MOST_LOGITS else 0):
        for found in Scenarios(landscape.score, *landscape.sides, landscape.is_inner, seed).points(precision):
            if found is None or found[0] <= best + precision or (not driver.shape.is_goal and found[0] < 0):
                yield None
                continue
            best, point = found
            loss = precision if driver.shape.is_goal else best / 2
            yield from at_point(driver, *landscape.shortened(point, loss))


class _Landscape:
    """The query's score as a function of all constants and strategies. Each belongs to the side that its quantifier
    plays for, however deep that stands."""

    def __init__(self, query: Query) -> None:
        from opsl_param.numeric.constants.gradients import Coordinates, Functions, SmoothMeasure

        self._query, frame, paths = query, frame_of(query), query.semantics.paths
        assert frame is not None
        self._inner, self._spans = list[Variable | str](), [*query.outer_spans, *query.inner_spans]
        self._inner += [span.name for span in query.inner_spans]
        self._outer = {name: _without_recall(variable) for name, variable in query.outer.items()}
        replying = {name: _without_recall(variable) for name, variable in query.inner.items()}
        self._inner += replying.values()
        self._valuations: dict[s.Measure, Valuation] = {}
        valuation = {**query.given, **self._outer, **replying}
        self._constraint = self._prepared(query.constraint, True, valuation)
        self._objective = query.objective and self._prepared(query.objective, True, valuation)
        products = {m: paths.analysis(m, ints([query.state]), given).reduced for m, given in self._valuations.items()}
        decisions = list(dict.fromkeys(decision for product in products.values() for decision in product.decisions()))
        self.coordinates = coordinates = Coordinates(frame, decisions)
        self._measures = {measure: SmoothMeasure(product, coordinates) for measure, product in products.items()}
        constants = query.semantics.game.vocabulary.constants
        self._constant = cache(lambda name: Functions([constants[name].value], coordinates))
        by_action = (decision.variable in self._inner for decision in decisions for _ in decision.actions)
        self.is_inner = np.array([*(name in self._inner for name in frame.axis_of), *by_action])
        lows, highs = np.zeros((2, coordinates.axes))
        lows[frame.axes(self._spans)], highs[frame.axes(self._spans)] = frame.sides(self._spans)
        self.sides = lows + _EDGE * (highs - lows), highs - _EDGE * (highs - lows)

    def _prepared(self, node: s.Node, positive: bool, valuation: Valuation) -> Any:
        """The node without its quantifiers. Their variables and constants are noted for their sides."""
        match node:
            case s.Not(operand):
                return s.Not(self._prepared(operand, not positive, valuation))
            case s.Connective("->" | "<->"):
                return self._prepared(s.without_arrows(node), positive, valuation)
            case s.Ranging(universal, spans, body):
                self._spans += spans
                self._inner += [span.name for span in spans if universal == positive]
                return self._prepared(body, positive, valuation)
            case s.Quantifier(universal, _, body):
                variables = self._query.semantics.variables(node.block, [body], valuation)
                variables = {name: _without_recall(variable) for name, variable in variables.items()}
                self._inner += [variable for variable in variables.values() if universal == positive]
                return self._prepared(body, positive, {**valuation, **variables})
            case s.Measure():
                self._valuations.setdefault(node, valuation)
                return node
        return s.map_children(node, lambda child: self._prepared(child, positive, valuation))

    @np.errstate(all="ignore")
    def score(self, point: Floats) -> Estimate:
        leaf = cache(partial(self._leaf, point))
        try:
            room, slope = self._room(self._constraint, leaf)
            if self._objective is None:
                return room, slope
            value, gradient = term_estimate(self._objective, leaf)
        except ArithmeticError:
            return -FAR, 0.0
        return (value, gradient) if room >= _ROOM else (value + _PENALTY * (room - _ROOM), gradient + _PENALTY * slope)

    def _leaf(self, point: Floats, term: s.Measure | s.Constant) -> Estimate:
        if isinstance(term, s.Measure):
            return self._measures[term].at(point)
        function = self._constant(term.name)
        return float(function.at(point)[0]), function.gradient(np.ones(1))

    def _room(self, formula: s.Formula, leaf: Callable[[Any], Estimate]) -> Estimate:
        match formula:
            case s.Not(operand):
                room, slope = self._room(operand, leaf)
                return -room, -slope
            case s.Connective(operator, operands):
                return extreme([self._room(operand, leaf) for operand in operands], -1 if operator == "&" else 1, 1e-4)
            case s.Comparison(left, relation, right):
                excess, slope = term_estimate(s.Arithmetic(left, "-", right), leaf)
                sign = {"<": -1, ">": 1, "=": -np.sign(excess), "!": np.sign(excess)}[relation[0]]
                small = (abs(float(side.value)) for side in (left, right) if isinstance(side, s.Number))
                unit = min([1.0, *filter(None, small)])  # or a tiny threshold would drown in the search's precision
                return sign * excess / unit, sign * slope / unit
        return FAR if self._query.semantics.holds(formula, self._query.state, {}) is True else -FAR, 0.0

    def shortened(self, point: Floats, loss: float) -> tuple[Values, Witness | None]:
        """The outer constants in the shortest fractions that lose no more than this, and perhaps the outer strategies.

        Those are given only if other constants reply to them. Otherwise the best are better found on the game itself.
        """
        query = self._query
        coordinates = self.coordinates
        frame = self.coordinates.frame
        least = self.score(point)[0] - loss
        for tolerance in _TOLERANCES:
            near, values = point.copy(), []
            for span, axis in zip(query.outer_spans, frame.axes(query.outer_spans), strict=True):
                ends = np.clip(
                    [point[axis] - tolerance, point[axis] + tolerance], self.sides[0][axis], self.sides[1][axis]
                )
                value = simplest_between(*(frame.value(axis, end) for end in ends.tolist()))
                values.append((span.name, value))
                near[axis] = frame.around(axis, value, value)[0]
            shares, totals = rounded(coordinates.chances(point), coordinates.firsts, tolerance)
            chances = shares / totals.repeat(np.diff(coordinates.firsts))
            near[coordinates.axes :] = np.where(
                self.is_inner[coordinates.axes :], point[coordinates.axes :], np.log(chances + 1e-12)
            )
            if self.score(near)[0] >= least and (self.is_inner.sum() == 0 or tolerance <= loss):
                break
        if not any(isinstance(name, str) for name in self._inner):
            return tuple(values), None
        rows = zip(coordinates.decisions, np.split(shares, coordinates.firsts[1:-1]), totals.tolist(), strict=False)
        exact = {decision: [fmpq(share, total) for share in row.tolist()] for decision, row, total in rows}
        return tuple(values), {name: variable.fixed_at(exact) for name, variable in self._outer.items()}


def _without_recall(variable: Variable) -> Variable:
    return Variable(variable.name, variable.level, variable.base) if has_recall(variable) else variable
