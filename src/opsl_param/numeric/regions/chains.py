"""A measure and its gradient at many points of the space at once. Inside, each array has a column for each point."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np

from opsl_param.numeric.chains.linear_systems import LinearSystem, matrix_of
from opsl_param.product.components import OUTSIDE, endings
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.proofs.regions.corners import depends_on_support
from opsl_param.proofs.regions.lifting import rewards_in_units
from opsl_param.proofs.regions.space import ParameterSpace
from opsl_param.support.arrays import Floats, Ints, distinct, ints, members, offsets, totals_by
from opsl_param.support.numbers.polynomials import RationalFunction, Symbolic, parts
from opsl_param.support.numbers.rationals import to_float
from opsl_param.support.transitions import ChoiceGraph

_LARGEST_DENSE = 48  # vertices, for a batch
_REMEMBERED_VERTICES = 2_000_000


def sums_by(bins: Ints, columns: Floats, size: int) -> Floats:
    count = columns.shape[1]
    cells = bins if count == 1 else (bins[:, None] * count + np.arange(count)).ravel()
    return totals_by(cells, columns.ravel(), size * count).reshape(size, count)


class Functions:
    """Rational functions of the constants, as lists of their monomials."""

    def __init__(self, functions: Sequence[Symbolic], space: ParameterSpace) -> None:
        self._count, axis_of = len(functions), {name: axis for axis, name in enumerate(space.variables)}
        terms = [
            (2 * n + side, *term) for n, f in enumerate(functions) for side in (0, 1) for term in parts(f)[side].terms()
        ]
        self._parts = ints(part for part, _, _ in terms)
        self._coefficients = np.array([to_float(coefficient) for *_, coefficient in terms])[:, None]
        factors = [
            (term, axis_of[name], power) for term, (_, monomial, _) in enumerate(terms) for name, power in monomial
        ]
        self._terms, self._axes, self._powers = np.array(factors, dtype=np.int64).reshape(-1, 3).T
        ranges = np.array([[to_float(low), to_float(high - low)] for low, high in space.ranges]).reshape(-1, 2)
        self._lows, self._widths = ranges[:, :1], ranges[:, 1:]

    def at(self, points: Floats) -> tuple[Floats, Callable[[Floats], Floats]]:
        """Their values, and the gradient of a weighted sum of them along the constants' axes."""
        constants = self._lows + self._widths * points.T[: len(self._lows)]
        bases, monomials = (
            np.where(constants == 0, 1e-100, constants)[self._axes],
            self._coefficients.repeat(len(points), 1),
        )
        np.multiply.at(monomials, self._terms, bases ** self._powers[:, None])
        sums = sums_by(self._parts, monomials, 2 * self._count)
        values = sums[::2] / sums[1::2]

        def gradient(weights: Floats) -> Floats:
            by_part = (np.stack([weights, -weights * values], axis=1) / sums[1::2, None]).reshape(sums.shape)
            slopes = (by_part[self._parts] * monomials)[self._terms] * self._powers[:, None] / bases
            along: Floats = sums_by(self._axes, slopes, len(self._lows)) * self._widths
            return along

        return values, gradient


class FloatChain:
    """A `P`, `D` or `R`. All the product's decisions must have axes."""

    def __init__(self, product: Product, space: ParameterSpace) -> None:
        self.product, self.space, graph = product, space, product.transitions
        table, earned, self.unit = rewards_in_units(product)
        found, codes = distinct(np.append(graph.probabilities, earned))
        values = [table.values[number] for number in found.tolist()]
        self.chances, self.rewards = np.split(codes, [len(graph.targets)])  # as positions among the values
        self.open = np.flatnonzero([isinstance(value, RationalFunction) for value in values])
        self.functions = Functions([values[position] for position in self.open.tolist()], space)
        self.numbers = np.array([0 if isinstance(value, RationalFunction) else to_float(value) for value in values])
        self.axes = space.axes_of_moves(product)  # NO_CHOICE is the last row of a point, which is given a 1
        self.guesses: dict[tuple[bool, int], Floats] = {}
        self.is_fragile = product.has_decisions and depends_on_support(product)
        self._form = lru_cache(max(8, _REMEMBERED_VERTICES // product.size))(self._new_form)

    def forms(self, points: Floats) -> Ints:
        """By vertex and point, the outcome of staying in the vertex's bottom component, or OUTSIDE. A last row has the
        outcomes that the start can reach, as bits."""
        is_played = points[:, self.space.constants :] > 0
        if not self.is_fragile or is_played.all():
            return self._form(np.ones(is_played.shape[1], dtype=bool).tobytes())[:, None]
        return np.column_stack([self._form(row.tobytes()) for row in is_played])

    def _new_form(self, pattern: bytes) -> Ints:
        graph, is_played = (
            self.product.transitions,
            np.frombuffer(bytes(self.space.constants) + pattern + b"\1", dtype=bool),
        )
        moves = np.flatnonzero(is_played[self.axes].all(axis=0))
        entries = members(graph.first_entry, moves)[0]
        first_entry = offsets(np.bincount(graph.digraph.sources[entries], minlength=graph.size))
        chain = ChoiceGraph(np.arange(graph.size + 1), first_entry, graph.targets[entries])
        outcomes = next(endings(chain, self.product.priorities)).outcomes
        reached = set(outcomes[chain.digraph.reachable(self.product.starts)].tolist()) - {OUTSIDE}
        return np.append(outcomes, sum(1 << outcome for outcome in reached))


class SolvedChain:
    """The chain at some points. A value is NaN where it is undefined. Rewards are in the chain's unit."""

    def __init__(self, chain: FloatChain, points: Floats) -> None:
        self._chain, product, graph, count = chain, chain.product, chain.product.transitions, len(points)
        numbers, forms = chain.numbers[:, None].repeat(count, 1), chain.forms(points)
        if len(chain.open):
            numbers[chain.open], self._through_functions = chain.functions.at(points)
        self._outcomes, reached = forms[:-1], forms[-1]
        self._chances, self._rewards = numbers[chain.chances], numbers[chain.rewards]
        self._factors = np.vstack([points.T, np.ones(count)])[chain.axes]
        self._goes_on = (self._outcomes == OUTSIDE)[graph.owner]
        self._shares = self._factors.prod(axis=0) * self._goes_on
        self._systems = LinearSystems(graph, self._chances * self._shares[graph.entry_choice], chain.guesses)
        start = np.zeros((graph.size, count))
        start[product.start] = 1
        self._visits = self._systems.solve(start, is_transposed=True)
        if product.has_rewards:
            self._payoffs, self._counted = (
                sums_by(graph.owner, self._shares * self._rewards, graph.size),
                np.ones(count),
            )
            self.values = np.where(reached >> MISS & 1, np.inf, (self._visits * self._payoffs).sum(axis=0))
        else:
            hits, misses = ((self._visits * (self._outcomes == outcome)).sum(axis=0) for outcome in (HIT, MISS))
            self._counted = np.where(reached & ~(1 << VOID), hits + misses, np.nan)
            self.values = hits / self._counted
            self._payoffs = (self._outcomes == HIT) * (1 - self.values) - (self._outcomes == MISS) * self.values

    @cached_property
    def _later(self) -> Floats:
        """What is still to come at each vertex. For a probability, that is measured from the value at the start."""
        return self._systems.solve(np.nan_to_num(self._payoffs))

    @cached_property
    def _advantages(self) -> list[Floats]:
        """By slot and move: the move's advantage, times the chance that the other slots play along."""
        graph, factors = self._chain.product.transitions, self._factors
        worth = self._rewards + np.add.reduceat(self._chances * self._later[graph.targets], graph.first_entry[:-1])
        advantages = (worth - self._later[graph.owner]) * self._goes_on
        return [
            advantages * factors[:slot].prod(axis=0) * factors[slot + 1 :].prod(axis=0) for slot in range(len(factors))
        ]

    @cached_property
    def gradients(self) -> Floats:
        """A row for each point (the policy gradient theorem)."""
        chain, graph, size = self._chain, self._chain.product.transitions, self._chain.space.size
        visits, gradients = self._visits[graph.owner], np.zeros((size, len(self.values)))
        for axes, advantages in zip(chain.axes, self._advantages if len(chain.axes) else [], strict=True):
            gradients += sums_by(axes % (size + 1), visits * advantages, size + 1)[:-1]
        if len(chain.open):
            taken, count = visits * self._shares, len(chain.numbers)
            weights = sums_by(chain.chances, taken[graph.entry_choice] * self._later[graph.targets], count)
            weights += sums_by(chain.rewards, taken, count)
            gradients[: chain.space.constants] = self._through_functions(weights[chain.open])
        return np.where(np.isfinite(self.values), gradients / self._counted, 0).T

    def leads(self) -> list[tuple[Ints, Ints, Floats]]:
        """For each slot, the vertices and axes of its actions, and by how much each is better than its decision's
        mean."""
        product, found = self._chain.product, []
        owner = product.transitions.owner
        for slot, axes in enumerate(self._chain.axes):
            keys = product.transitions.first_choice[owner] + product.actions[slot] * product.strides[slot][owner]
            moves = np.flatnonzero((keys == np.arange(len(keys))) & (axes != NO_CHOICE))
            totals, vertices = sums_by(keys, self._advantages[slot], len(keys))[moves], owner[moves]
            means = sums_by(vertices, totals, product.size)[vertices] / product.action_counts[slot][vertices, None]
            found.append((vertices, axes[moves], totals - means))
        return found

    def stakes(self) -> Floats:
        """For each point and action, how much its decision matters, with no credit for what cancels between
        vertices."""
        space = self._chain.space
        stakes = np.zeros((space.size, len(self.values)))
        for vertices, axes, leads in self.leads():
            stakes += sums_by(axes, self._visits[vertices] * np.abs(leads), space.size)
        return space.totals(np.nan_to_num(stakes / self._counted).T[:, space.constants :])

    def totals(self, gains: Floats) -> Floats:
        """The expected sums of gains from each vertex, where a VOID path of a `D` starts again. The gains are by
        vertex, then by kind, and then by point."""
        product = self._chain.product
        if product.has_rewards or not product.may_be_void:
            return self._systems.solve(gains)
        is_void = np.broadcast_to(self._outcomes == VOID, self._visits.shape)[:, None]
        found = self._systems.solve(np.concatenate([gains, is_void], axis=1))
        totals: Floats = found[:, :-1] + found[:, -1:] * found[product.start, :-1] / self._counted
        return totals


class LinearSystems:
    """One linear system for each point. Small ones are dense, and others are the blocks of a single sparse one."""

    def __init__(self, graph: ChoiceGraph, steps: Floats, guesses: dict[tuple[bool, int], Floats]) -> None:
        size, count, self._guesses = graph.size, steps.shape[1], guesses
        sources, targets, self._dense = graph.digraph.sources, graph.targets, None
        if count > 1 and size <= _LARGEST_DENSE:
            matrices = sums_by(sources * size + targets, steps, size * size).T.reshape(count, size, size)
            self._dense = np.eye(size) * (1 + 2.0**-50) - matrices  # so that no rounding makes one singular
        else:
            rows, columns = ((vertices + size * np.arange(count)[:, None]).ravel() for vertices in (sources, targets))
            self._system = LinearSystem(matrix_of(rows, columns, steps.T.ravel(), (size * count,) * 2), count == 1)

    def solve(self, right: Floats, is_transposed: bool = False) -> Floats:
        by_point = np.moveaxis(right, -1, 0)
        found: Floats
        if self._dense is not None:
            matrices = self._dense.swapaxes(1, 2) if is_transposed else self._dense
            try:
                found = np.asarray(np.linalg.solve(matrices, by_point.reshape(*by_point.shape[:2], -1)), np.float64)
            except np.linalg.LinAlgError:
                found = np.full(by_point.shape, np.nan)
        elif right.ndim > 2:
            found = self._system.values(by_point.reshape(-1, right.shape[1]))
        else:
            solve, key = self._system.visits if is_transposed else self._system.values, (is_transposed, right.size)
            found = solve(by_point.ravel(), self._guesses.get(key))
            if len(by_point) == 1:
                self._guesses[key] = found
        return np.moveaxis(found.reshape(by_point.shape), 0, -1)
