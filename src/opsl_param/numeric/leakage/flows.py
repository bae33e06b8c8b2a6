"""The histories in floating point: the visits under a policy, and what each option is worth.

A policy gives each option its probability. A point is as in `proofs/points.py`.
"""

from collections.abc import Collection, Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from opsl_param.model.formulas.syntax import Entropy
from opsl_param.numeric.leakage.tails import uniform_points
from opsl_param.product.rewards import reward_of_term
from opsl_param.proofs.weights import Guessed
from opsl_param.support.arrays import Flags, Floats, distinct, ints, offsets, owners, totals_by
from opsl_param.support.numbers.rationals import to_float

_TINY = 1e-300


class Flows:
    """If it `is_cautious`, a path that is cut short gives its secret away, and goes on under the uniform strategy.
    Then a real strategy does at least as well as a policy. Otherwise none does better than the best policy."""

    def __init__(self, guessed: Guessed, allowed: Collection[int], is_cautious: bool = False) -> None:
        histories, measure, self.position = guessed
        self.histories, self.is_entropy, layers = histories, isinstance(measure, Entropy), histories.layers
        self.counts = np.concatenate([np.diff(layer.first_option) for layer in layers])  # by point
        self.first_option, self.owner = offsets(self.counts), owners(self.counts)
        point_bounds = offsets(ints(len(layer.vertices) for layer in layers))
        self.points = [slice(*pair) for pair in pairwise(point_bounds.tolist())]  # by layer
        self.options = [slice(*pair) for pair in pairwise(self.first_option[point_bounds].tolist())]
        self.size, self.steps = len(self.owner), list[Any]()
        for layer, width in zip(layers, [*np.diff(point_bounds)[1:], 0], strict=True):
            options, targets, weights = layer.steps
            places, shape = (options.astype(np.int32), targets.astype(np.int32)), (layer.first_option[-1], width)
            self.steps.append(csr_array((histories.table.floats(weights), places), shape=shape))
        self.ends = np.concatenate([layer.ends + at.start for layer, at in zip(layers, self.options, strict=True)])
        self.cells, self.first_cell = histories.cells, histories.first_cell
        self._coordinates, good_ends = self._linear_parts(), histories.allowing(allowed)
        if is_cautious:
            good_ends = self._be_cautious(allowed, good_ends)
        self.usable: Flags = np.concatenate(histories.usable(good_ends))
        # Where no option is usable no path arrives, but a policy is still a distribution.
        self._is_playable = self.usable | (self.by_point(self.usable.astype(np.float64)) == 0)[self.owner]
        self.trace_of = owners(np.diff(self.first_cell))  # by cell

    def _linear_parts(self) -> Any:
        """What a visit to each option adds to each coordinate of a point, as a sparse matrix."""
        histories = self.histories
        fates = self.histories.arena.fates
        transitions = self.histories.arena.watched.transitions
        rows, columns, amounts = [histories.outcomes], [self.ends], [np.ones(len(self.ends))]
        if transitions.rewards is not None:
            numbers, codes = distinct(transitions.rewards)
            for term in range(fates.terms):
                earned = np.array([to_float(reward_of_term(transitions.table.values[n], term)) for n in numbers])
                for layer, at in zip(histories.layers, self.options, strict=True):
                    options, moves, weights = layer.earnings
                    rows.append(np.full(len(options), fates.settled + term))
                    columns.append(options + at.start)
                    amounts.append(histories.table.floats(weights) * earned[codes[moves]])
        places = np.concatenate(rows), np.concatenate(columns)
        return csr_array((np.concatenate(amounts), places), shape=(fates.settled + fates.terms, self.size))

    def _be_cautious(self, allowed: Collection[int], good_ends: Flags) -> Flags:
        arena = self.histories.arena
        vertices = self.histories.points.vertices[self.owner[self.ends]]
        is_open = ~arena.is_idle[vertices]
        points, cut = uniform_points(arena), self.ends[is_open]
        kept = np.ones(self.size)
        kept[cut] = 0
        spread = csr_array((np.ones(len(cut)), (vertices[is_open], cut)), shape=(len(points), self.size))
        self._coordinates = csr_array(self._coordinates * kept + csr_array(points.T) @ spread)
        self.cells = np.where(is_open, self.first_cell[-1], self.cells)  # one more trace, with a single value
        self.first_cell = np.append(self.first_cell, self.first_cell[-1] + 1)
        forbidden = [outcome for outcome in range(arena.fates.settled) if outcome not in allowed]
        return np.where(is_open, points[:, forbidden].sum(axis=1)[vertices] == 0, good_ends)

    def policy_of(self, weights: Floats) -> Floats:
        """The policy that plays in proportion to the weights. Where a point has none, it is uniform among the usable
        options."""
        weights = (weights + _TINY) * self._is_playable
        policy: Floats = weights / self.by_point(weights)[self.owner]
        return policy

    @property
    def uniform(self) -> Floats:
        return self.policy_of(np.zeros(self.size))

    def by_point(self, by_option: Floats) -> Floats:
        return totals_by(self.owner, by_option, len(self.counts))

    def visits(self, policy: Floats) -> Floats:
        """The expected visits to each option."""
        visits, arriving = np.empty(self.size), np.ones(1)
        for points, options, steps in zip(self.points, self.options, self.steps, strict=True):
            visits[options] = arriving.repeat(self.counts[points]) * policy[options]
            arriving = visits[options] @ steps
        return visits

    def table(self, visits: Floats) -> Floats:
        """The joint probability of each trace and value, by cell."""
        return totals_by(self.cells, visits[self.ends], self.first_cell[-1])

    def posteriors(self, table: Floats) -> Floats:
        """The distribution of the value for each trace. No probability is quite 0."""
        padded = table + 1e-15 * self.by_trace(table) + _TINY
        return padded / self.by_trace(padded)

    def by_trace(self, by_cell: Floats) -> Floats:
        """For each cell, the total of its trace."""
        return totals_by(self.trace_of, by_cell, 0)[self.trace_of]

    def point(self, visits: Floats) -> Floats:
        table = self.table(visits)
        point = self.point_against(visits, table, self.posteriors(table))
        if not self.is_entropy:
            point[self.position] = np.maximum.reduceat(table, self.first_cell[:-1]).sum()
        return point

    def point_against(self, visits: Floats, table: Floats, guesses: Floats) -> Floats:
        point: Floats = self._coordinates @ visits
        point[self.position] = table @ self._scores(guesses)
        return point

    def _scores(self, guesses: Floats) -> Floats:
        return -np.log2(guesses) if self.is_entropy else guesses

    def magnitudes(self, visits: Floats) -> Floats:
        """About how large each coordinate of a point is."""
        magnitudes: Floats = abs(self._coordinates) @ visits
        magnitudes[: self.histories.arena.fates.settled] = magnitudes[self.position] = 1
        return magnitudes

    def gains(self, weights: Floats, guesses: Floats) -> Floats:
        """What each option adds to the weighted sum, against this way of guessing."""
        gains: Floats = weights @ self._coordinates
        gains[self.ends] += (weights[self.position] * self._scores(guesses))[self.cells]
        return gains

    def backward(self, gains: Floats, values: Floats) -> Iterator[tuple[slice, slice, Floats]]:
        """Each layer's points, its options and what those are worth, from the last layer to the first.

        Before it asks for the next, the caller has to fill in the `values` of those points.
        """
        later = np.zeros(0)
        for points, options, steps in zip(self.points[::-1], self.options[::-1], self.steps[::-1], strict=True):
            yield points, options, gains[options] + steps @ later
            later = values[points]

    def best_total(self, gains: Floats) -> float:
        values = np.zeros(len(self.counts))
        for points, options, worth in self.backward(gains, values):
            worth = np.where(self.usable[options], worth, worth.min())
            values[points] = np.maximum.reduceat(worth, self.first_option[points] - options.start)
        return float(values[0])

    def advantages(self, gains: Floats, policy: Floats) -> Floats:
        """For each option, how much more it is worth than the policy's mix at its point."""
        values, advantages = np.zeros(len(self.counts)), np.empty(self.size)
        for points, options, worth in self.backward(gains, values):
            values[points] = np.add.reduceat(worth * policy[options], self.first_option[points] - options.start)
            advantages[options] = worth - values[points].repeat(self.counts[points])
        return advantages
