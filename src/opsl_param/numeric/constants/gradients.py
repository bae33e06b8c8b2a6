"""Terms and their gradients in floating point, over open constants and memoryless strategies together.

A point has a coordinate in [0, 1] for each axis of the frame, and then a logit for each action of each decision.
"""

from collections.abc import Sequence

import numpy as np

from opsl_param.model.strategies import Decision
from opsl_param.numeric.chains.linear_systems import LinearSystem, matrix_of
from opsl_param.numeric.search.estimates import FAR, Estimate
from opsl_param.product.components import OUTSIDE, endings
from opsl_param.product.outcomes import HIT, MISS
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.proofs.constants.frames import Frame
from opsl_param.support.arrays import Floats, Ints, distinct, ints, offsets, owners, totals_by
from opsl_param.support.numbers.polynomials import Symbolic, parts
from opsl_param.support.numbers.rationals import to_float
from opsl_param.support.transitions import ChoiceGraph


class Coordinates:
    def __init__(self, frame: Frame, decisions: Sequence[Decision]) -> None:
        self.frame, self.decisions, self.axes = frame, decisions, len(frame.ranges)
        self.firsts = offsets(ints(len(decision.actions) for decision in decisions))
        self.size, self._owner = self.axes + int(self.firsts[-1]), owners(np.diff(self.firsts))
        self._lows, self.widths = np.array([[to_float(low), to_float(high - low)] for low, high in frame.ranges]).T

    def constants(self, point: Floats) -> Floats:
        constants: Floats = self._lows + self.widths * point[: self.axes]
        return constants

    def chances(self, point: Floats) -> Floats:
        weights = np.exp(point[self.axes :])
        return weights / totals_by(self._owner, weights, 0)[self._owner]

    def through_logits(self, chances: Floats, pulls: Floats) -> Floats:
        """Turn a gradient by the logarithms of the chances into one by the logits."""
        return pulls - chances * totals_by(self._owner, pulls, 0)[self._owner]


class Functions:
    """Rational functions of the constants, as lists of their monomials."""

    def __init__(self, functions: Sequence[Symbolic], coordinates: Coordinates) -> None:
        self._coordinates, axis_of = coordinates, {name: axis for axis, name in enumerate(coordinates.frame.variables)}
        terms = [
            (2 * n + side, *term) for n, f in enumerate(functions) for side in (0, 1) for term in parts(f)[side].terms()
        ]
        self._count, self._parts = len(functions), ints(part for part, _, _ in terms)
        self._coefficients = np.array([to_float(coefficient) for *_, coefficient in terms])
        factors = [
            (term, axis_of[name], power) for term, (_, monomial, _) in enumerate(terms) for name, power in monomial
        ]
        self._terms, self._axes, self._powers = np.array(factors, dtype=np.int64).reshape(-1, 3).T

    def at(self, point: Floats) -> Floats:
        constants = self._coordinates.constants(point)
        self._bases = np.where(constants == 0, 1e-100, constants)[self._axes]
        self._monomials = self._coefficients.copy()
        np.multiply.at(self._monomials, self._terms, self._bases**self._powers)
        tops, self._bottoms = totals_by(self._parts, self._monomials, 2 * self._count).reshape(-1, 2).T
        self._values: Floats = tops / self._bottoms
        return self._values

    def gradient(self, weights: Floats) -> Floats:
        """The gradient of the functions' weighted sum, at the latest point."""
        by_part = np.column_stack([weights, -weights * self._values]) / self._bottoms[:, None]
        slopes = (by_part.ravel()[self._parts] * self._monomials)[self._terms] * self._powers / self._bases
        gradient = totals_by(self._axes, slopes, self._coordinates.size)
        gradient[: self._coordinates.axes] *= self._coordinates.widths
        return gradient


class SmoothMeasure:
    """A `P`, `D` or `R`. Every action is played, so the chain has the same bottom components at all points."""

    def __init__(self, product: Product, coordinates: Coordinates) -> None:
        self._product, self._coordinates, graph = product, coordinates, product.transitions
        earned = np.zeros_like(graph.owner) if graph.rewards is None else graph.rewards
        numbers, codes = distinct(np.append(graph.probabilities, earned))
        self._functions = Functions([graph.table.values[number] for number in numbers.tolist()], coordinates)
        self._count, (self._chances, self._rewards) = len(numbers), np.split(codes, [len(graph.targets)])
        chain = ChoiceGraph(np.arange(graph.size + 1), graph.first_entry[graph.first_choice], graph.targets)
        self._outcomes = next(endings(chain, product.priorities)).outcomes
        self._is_infinite = product.has_rewards and graph.digraph.can_reach(self._outcomes == MISS)[product.start]
        self._going = np.flatnonzero(self._outcomes[graph.digraph.sources] == OUTSIDE)
        first_of = dict(zip(coordinates.decisions, coordinates.firsts.tolist(), strict=False))
        nobody = coordinates.firsts[-1]
        self._actions: list[Ints] = []  # by slot, then by move; one past the last stands for the factor 1
        for variable, seen, actions in zip(product.slots, product.observations, product.actions, strict=True):
            found, codes = distinct(seen + 1)
            firsts = ints(first_of[variable.decision(o - 1)] if o else nobody for o in found.tolist())[codes]
            self._actions.append(firsts[graph.owner] + np.where(seen[graph.owner] == NO_CHOICE, 0, actions))

    def at(self, point: Floats) -> Estimate:
        """The value and its gradient. Raises ZeroDivisionError where it is undefined."""
        if self._is_infinite:
            return FAR, 0.0
        product, graph, going = self._product, self._product.transitions, self._going
        numbers, chances = self._functions.at(point), self._coordinates.chances(point)
        shares = np.prod([np.ones(graph.choices), *(np.append(chances, 1)[slot] for slot in self._actions)], axis=0)
        shares *= self._outcomes[graph.owner] == OUTSIDE
        steps = numbers[self._chances] * shares[graph.entry_choice]
        system = LinearSystem(
            matrix_of(graph.digraph.sources[going], graph.targets[going], steps[going], (graph.size,) * 2)
        )
        visits = system.visits((np.arange(graph.size) == product.start).astype(np.float64))
        hits, misses = (visits[self._outcomes == outcome].sum() for outcome in (HIT, MISS))
        if product.has_rewards:
            payoffs = totals_by(graph.owner, shares * numbers[self._rewards], graph.size)
            value = float(visits @ payoffs)
        else:
            value = float(hits) / float(hits + misses)
            payoffs = ((self._outcomes == HIT) * (1 - value) - (self._outcomes == MISS) * value) / (hits + misses)
        later, taken = system.values(payoffs)[graph.targets], visits[graph.owner] * shares
        weights = totals_by(self._chances, taken[graph.entry_choice] * later, self._count)
        gradient = self._functions.gradient(
            weights + totals_by(self._rewards, taken, self._count) * product.has_rewards
        )
        worth = numbers[self._rewards] + totals_by(graph.entry_choice, numbers[self._chances] * later, graph.choices)
        for slot in self._actions:
            pulls = totals_by(slot, taken * worth, len(chances) + 1)[:-1]
            gradient[self._coordinates.axes :] += self._coordinates.through_logits(chances, pulls)
        return value, gradient
