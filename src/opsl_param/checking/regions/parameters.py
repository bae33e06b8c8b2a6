"""A query's parameters: its open constants, and the decisions of its strategies, each with the side that moves it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from opsl_param.checking.query import Query
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import leads_of, open_parts
from opsl_param.model.formulas.terms import linear_form
from opsl_param.model.strategies import Decision, Valuation, Variable, Variables, Witness, has_recall
from opsl_param.numeric.regions.ascent import Subspace
from opsl_param.numeric.regions.landscapes import Landscape
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.proofs.regions.cover import in_units
from opsl_param.proofs.regions.relaxations import can_be_lifted
from opsl_param.proofs.regions.space import ParameterSpace
from opsl_param.support.arrays import Floats, ints
from opsl_param.support.numbers.algebraic import approximate
from opsl_param.support.numbers.rationals import ZERO, to_float

_MOST_MOVES, _FEW_PARAMETERS = 3_000, 3  # for the visits
_EDGE = 1e-7  # of a range, which the search keeps clear of


class _NotSmooth(Exception):
    """Some part has no single chain."""


class QueryParameters:
    """Each belongs to the side that its quantifier plays for, however deep that stands. A memoryless strategy stands in
    for one with recall."""

    @staticmethod
    def of(query: Query) -> QueryParameters | None:
        """None unless each measure that depends on a parameter is a `P`, `D` or `R` with one product."""
        try:
            return QueryParameters(query)
        except _NotSmooth:
            return None

    def __init__(self, query: Query) -> None:
        self.query, self.outer, self.inner = query, _without_recall(query.outer), _without_recall(query.inner)
        self._spans = [(span, False) for span in query.outer_spans] + [(span, True) for span in query.inner_spans]
        self._replying, self.is_nested = list(self.inner.values()), False  # whether strategies are bound further in
        self._valuations, self._truths = dict[s.Measure, Valuation](), dict[s.Formula, bool]()
        for part in query.parts:
            self._visit(part, True, {**query.given, **self.outer, **self.inner})

    def _visit(self, node: s.Node, positive: bool, valuation: Valuation) -> None:
        semantics = self.query.semantics
        match node:
            case s.Formula() if not s.spans_in(node) and semantics.is_closed(node, valuation):
                self._truths[node] = semantics.holds(node, self.query.state, valuation) is True
            case s.Not(operand):
                self._visit(operand, not positive, valuation)
            case s.Connective("->" | "<->"):
                self._visit(s.without_arrows(node), positive, valuation)
            case s.Ranging(universal, spans, body):
                self._spans += [(span, universal == positive) for span in spans]
                self._visit(body, positive, valuation)
            case s.Quantifier(universal, _, body):
                variables, self.is_nested = _without_recall(semantics.variables(node.block, [body], valuation)), True
                self._replying += [variable for variable in variables.values() if universal == positive]
                self._visit(body, positive, {**valuation, **variables})
            case s.Measure() if can_be_lifted(semantics, node, valuation):
                self._valuations.setdefault(node, valuation)
            case s.Measure() | s.Observable():
                raise _NotSmooth
            case _:
                for child in s.children(node):
                    self._visit(child, positive, valuation)

    @cached_property
    def products(self) -> Mapping[s.Measure, Product]:
        semantics, states = self.query.semantics, ints([self.query.state])
        return {measure: semantics.lumping(measure, states, given)[0] for measure, given in self._valuations.items()}

    @cached_property
    def decisions(self) -> list[Decision]:
        """The outer side's come first."""
        found = {decision for product in self.products.values() for decision in product.decisions()}
        return sorted(found, key=lambda decision: (decision.variable in self._replying, decision.order))

    @property
    def count(self) -> int:
        """The number of the strategies' parameters."""
        return sum(len(decision.parameters) for decision in self.decisions)

    @property
    def outer_count(self) -> int:
        return sum(len(decision.parameters) for decision in self.decisions_of(is_inner=False))

    @cached_property
    def suits_visits(self) -> bool:
        """Whether the linear program for the visits is likely to beat lifting with slopes. Its cost grows with the
        square of the vertices, and theirs exponentially with the parameters. But slopes do not get past an end
        component, nor past a reply with recall."""
        query, products = self.query, self.products.values()
        count = sum(len(d.parameters) for d in self.decisions_of(is_inner=False) if not d.variable.is_pure)
        if not count or self.is_nested or s.spans_in(query.constraint) or (query.outer_spans and query.inner_spans):
            return False
        if max(product.transitions.choices for product in products) > _MOST_MOVES or not _is_linear(query):
            return False
        if query.has_recall(replier=True) or any(product.lasting_outcomes for product in products):
            return True
        outer = set(query.outer.values())
        # A team makes the program larger, so a vertex counts once for each nonempty subset of its members.
        weights = (2 ** max(sum(slot in outer for slot in product.slots), 1) - 1 for product in products)
        size = max(product.size * weight for product, weight in zip(products, weights, strict=True))
        return count > _FEW_PARAMETERS and size <= 20 + 1.5 * count**2

    @property
    def is_one_mdp(self) -> bool:
        """Whether one measure is all there is, with nothing to oppose it and a decision for each vertex."""
        if len(self.products) > 1 or self._replying or self.has_replying_constants:
            return False
        return all(
            (product.observations != NO_CHOICE).sum() == len(self.decisions) for product in self.products.values()
        )

    @property
    def has_replying_constants(self) -> bool:
        return any(is_inner for _, is_inner in self._spans)

    @cached_property
    def landscape(self) -> Landscape:
        query, constants = self.query, self.query.semantics.game.vocabulary.constants
        space = ParameterSpace(query.semantics.game, query.spans, self.decisions_of(False), self.decisions_of(True))
        objective = in_units(query.objective)[0]
        return Landscape(
            space, query.constraint, objective, self.products, lambda name: constants[name].value, self._truths
        )

    def decisions_of(self, is_inner: bool) -> list[Decision]:
        return [decision for decision in self.decisions if (decision.variable in self._replying) == is_inner]

    @cached_property
    def outer_side(self) -> Subspace:
        return self._side(is_inner=False)

    @cached_property
    def inner_side(self) -> Subspace:
        return self._side(is_inner=True)

    def _side(self, is_inner: bool) -> Subspace:
        space = self.landscape.space
        spans = list({span.name: span for span, side in self._spans if side == is_inner}.values())
        lows, highs = space.sides(spans)
        ends = zip(
            space.axes(spans).tolist(), lows + _EDGE * (highs - lows), highs - _EDGE * (highs - lows), strict=True
        )
        axes = {
            d: range(space.first_axis[d], space.first_axis[d] + len(d.actions)) for d in self.decisions_of(is_inner)
        }
        return Subspace(list(ends), list(axes.values()), [found for d, found in axes.items() if d.variable.is_pure])

    def point_of(self, strategies: Witness, rest: Floats) -> Floats:
        """The point with these strategies, of either side. Where they are silent, or too complex, it is as the rest."""
        space, point, variables = self.landscape.space, rest.copy(), {**self.outer, **self.inner}
        given = {variables[name]: strategy for name, strategy in strategies.items() if name in variables}
        given = {variable: strategy for variable, strategy in given.items() if variable.admits(strategy)}
        for decision in (decision for decision in self.decisions if decision.variable in given):
            play = decision.play_of(given[decision.variable])
            weights = np.array(
                [to_float(approximate(play.get(action, ZERO))) if play else 1 for action in decision.actions]
            )
            point[0, space.first_axis[decision] :][: len(weights)] = weights / weights.sum()
        return point


def _is_linear(query: Query) -> bool:
    """Whether the objective is linear; or without one, some threshold."""
    if query.objective is not None:
        return linear_form(query.objective) is not None
    return any(linear_form(lead) for literal in open_parts(query.constraint) for lead in leads_of(literal))


def _without_recall(variables: Variables) -> Variables:
    return {
        name: Variable(v.name, v.level, v.base, 1, v.is_pure) if has_recall(v) else v for name, v in variables.items()
    }
