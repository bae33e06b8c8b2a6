"""A product with a secret, unfolded into the pairs of the observer's trace and a vertex, one layer for each step.

An agent who sees the vertex and all that the observer sees needs to remember just that pair, so each pair is a point of
decision. One who sees less has a point for each of its own histories, and several pairs may lie behind that.
Either way, the joint table of traces and secrets is linear in the expected visits to the points' options.

A path stops when nothing more can be learnt or changed. If the unfolding grows too large it is cut short, and the
options of a last point are then all the fates that its vertex may still meet.
"""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple, final

import numpy as np
from numpy.typing import NDArray

from opsl_param.product.arenas import Arena
from opsl_param.product.watched import VARIES
from opsl_param.support.arrays import (
    Flags,
    Ints,
    Numbering,
    distinct,
    distinct_rows,
    flags_at,
    ints,
    members,
    offsets,
    owners,
    run_starts,
)
from opsl_param.support.frozen import Frozen
from opsl_param.support.numbers.table import UNITY

Numbers = NDArray[Any]  # floats, or exact numbers as objects

_STEPS_AT_REST = 2  # so that she can tell the sinks apart, if their letters depend on what is played there


class Links(NamedTuple):
    """Each leads from an option to a target, with a weight that is a number in the table."""

    options: Ints
    targets: Ints
    weights: Ints


class Layer(NamedTuple):
    """Its points and options are numbered from 0. A last point's options are fates, and any other's are moves."""

    traces: Ints  # by point, for one pair behind it
    vertices: Ints
    is_last: Flags
    first_option: Ints
    steps: Links  # to the points of the next layer
    earnings: Links  # to the moves that earn
    ends: Ints  # the options of the last points
    fates: Ints  # by end
    sounds: Ints  # by point: what the agent has just heard, if it has points of its own


class Points(NamedTuple):
    """The points of all layers, one layer after another."""

    depths: Ints
    traces: Ints
    vertices: Ints
    is_last: Flags


class _Pairs(NamedTuple):
    points: Ints
    traces: Ints
    vertices: Ints
    weights: Ints  # the part of the pair's probability that the links to its point leave out


@final
class Histories(Frozen):
    """The unfolding. It is cut short rather than have more than `most` links. If the agent `is_blind`, its points are
    its private histories."""

    def __init__(self, arena: Arena, is_blind: bool, most: int) -> None:
        assert arena.seen is not None or not is_blind
        self.arena, self.is_blind, self.layers = arena, is_blind, list[Layer]()
        self.table, self.traces = arena.watched.transitions.table.copy(), Numbering([-1])
        self.is_cut = self.has_stopped_watching = False
        self.size, steps_at_rest, first = 0, 0, ints([0])
        pairs, sounds = _Pairs(first, first, arena.watched.starts[:1], ints([UNITY])), first
        is_last = self._is_over(pairs.traces, pairs.vertices)
        while len(pairs.points):
            layer, pairs, sounds, is_last = self._layer(pairs, sounds, is_last, most, steps_at_rest)
            self.layers.append(layer)
            steps_at_rest += bool(arena.is_sink[pairs.vertices].all())
        traces = np.concatenate(
            [layer.traces[owners(np.diff(layer.first_option))[layer.ends]] for layer in self.layers]
        )
        self.fates = np.concatenate([layer.fates for layer in self.layers])  # by end, over all layers
        values = arena.fates.values
        keys, self.cells = distinct(traces * len(values.values) + values.codes[self.fates])  # of the table, by end
        self.first_cell = np.append(np.flatnonzero(run_starts(keys // len(values.values))), len(keys))  # by trace
        self.freeze()

    def after(self, traces: Ints, letters: Ints) -> Ints:
        """The traces with these letters added."""
        keys, codes = distinct(traces * self.arena.observer.count + letters)
        is_new = keys % self.arena.observer.count != self.arena.observer.silence
        longer = keys // self.arena.observer.count
        longer[is_new] = self.traces.numbers(keys[is_new].tolist())
        return longer[codes]

    def _is_over(self, traces: Ints, vertices: Ints) -> Flags:
        """Whether the pair can stop, as she will learn nothing from the rest of its trace."""
        steady = np.where(self.arena.is_idle, self.arena.watched.steady, VARIES)[vertices]
        if self.arena.observer.silence is not None:
            is_silent: Flags = steady == self.arena.observer.silence
            return is_silent
        sample = np.zeros(len(self.traces), dtype=np.int64)
        sample[traces] = steady
        return ~flags_at(traces[(steady == VARIES) | (steady != sample[traces])], len(self.traces))[traces]

    def _layer(
        self, pairs: _Pairs, sounds: Ints, is_last: Flags, most: int, steps_at_rest: int
    ) -> tuple[Layer, _Pairs, Ints, Flags]:
        """The layer of these pairs; and the pairs, sounds and last points of the next."""
        arena, transitions = self.arena, self.arena.watched.transitions
        samples = np.zeros(len(is_last), dtype=np.int64)
        samples[pairs.points] = np.arange(len(pairs.points))
        vertices = pairs.vertices[samples]
        fates, fate_counts = arena.possible_fates(vertices[is_last])
        counts = np.where(arena.may_matter[vertices], np.diff(transitions.first_choice)[vertices], 1)
        counts[is_last] = fate_counts
        first_option, going = offsets(counts), np.flatnonzero(~is_last[pairs.points])
        options, sizes = members(first_option, pairs.points[going])
        rows = going.repeat(sizes)
        moves = transitions.first_choice[pairs.vertices[rows]] + options - first_option[pairs.points[rows]]
        is_earning = transitions.earning[moves]
        earnings = Links(options[is_earning], moves[is_earning], pairs.weights[rows[is_earning]])

        entries, lengths = members(transitions.first_entry, moves)
        rows, options, targets = rows.repeat(lengths), options.repeat(lengths), transitions.targets[entries]
        traces = self.after(pairs.traces[rows], arena.watched.letters[entries])
        weights = self.table.products(pairs.weights[rows], transitions.probabilities[entries])
        stops = self._is_over(traces, targets)
        self.size += len(entries)
        growth = len(entries) / max(len(self.layers[-1].steps.options), len(going), 1) if self.layers else 1
        is_too_deep = not arena.ends and (4 * len(self.layers)) ** 2 > most  # each layer costs, however narrow
        is_too_large = is_too_deep or self.size + len(entries) * min(growth, 4) > most
        if (is_too_large or steps_at_rest >= _STEPS_AT_REST) and not stops.all():
            self.is_cut, self.has_stopped_watching = not arena.is_sink[targets].all(), True
            stops[:] = True
        is_private = arena.may_matter[targets] & ~stops if self.is_blind else np.zeros_like(stops)
        steps, later, later_sounds = self._linked(
            options, traces, targets, weights, arena.watched.sounds[entries], is_private
        )
        ends = members(first_option, np.flatnonzero(is_last))[0]
        layer = Layer(pairs.traces[samples], vertices, is_last, first_option, steps, earnings, ends, fates, sounds)
        last_points = steps.targets[: np.count_nonzero(~is_private)][stops[~is_private]]
        return layer, later, later_sounds, flags_at(last_points, len(later_sounds))

    def _linked(
        self, options: Ints, traces: Ints, vertices: Ints, weights: Ints, sounds: Ints, is_private: Flags
    ) -> tuple[Links, _Pairs, Ints]:
        """The links to the next points, the pairs behind those, and their sounds.

        The points that are pairs come first, and then the agent's private ones.
        """
        size, shared = self.arena.watched.transitions.size, ~is_private if is_private.any() else slice(None)
        keys, points = distinct(traces[shared] * size + vertices[shared])
        links = Links(options[shared], points, weights[shared])
        pairs = _Pairs(np.arange(len(keys)), keys // size, keys % size, np.full(len(keys), UNITY))
        if self.arena.seen is None or not is_private.any():
            return links, pairs, np.zeros_like(keys)
        options, traces, vertices, weights, sounds = (
            column[is_private] for column in (options, traces, vertices, weights, sounds)
        )
        firsts, points = distinct_rows([options, sounds, self.arena.seen[vertices] + 1], len(options))
        private_links = Links(options[firsts], len(keys) + np.arange(len(firsts)), np.full(len(firsts), UNITY))
        kept, kinds = distinct_rows([points, traces, vertices], len(points))
        order = np.argsort(kinds, kind="stable")
        private_pairs = _Pairs(
            len(keys) + points[kept], traces[kept], vertices[kept], self.table.sums(weights[order], kinds[order])
        )
        return (
            Links(*map(np.append, links, private_links)),
            _Pairs(*map(np.append, pairs, private_pairs)),
            np.append(np.zeros_like(keys), sounds[firsts]),
        )

    @cached_property
    def outcomes(self) -> Ints:
        """For each end, the combination of outcomes of the question's terms."""
        return self.arena.fates.outcomes.take(self.fates)

    @cached_property
    def points(self) -> Points:
        depths = owners(ints(len(layer.vertices) for layer in self.layers))
        columns = zip(*((layer.traces, layer.vertices, layer.is_last) for layer in self.layers), strict=True)
        return Points(depths, *map(np.concatenate, columns))

    def by_layer(self, by_end: Numbers) -> list[Numbers]:
        return [by_end[first:end] for first, end in pairwise(offsets(ints(len(layer.ends) for layer in self.layers)))]

    def usable(self, good_ends: Flags) -> list[Flags]:
        """For each layer and option, whether the agent can still make sure of a good end after taking it."""
        found, is_safe = [], np.zeros(0, dtype=bool)
        for layer, is_good in zip(self.layers[::-1], self.by_layer(good_ends)[::-1], strict=True):
            risky = np.append(layer.steps.options[~is_safe[layer.steps.targets]], layer.ends[~is_good])
            found.append(~flags_at(risky, int(layer.first_option[-1])))
            is_safe = np.logical_or.reduceat(found[-1], layer.first_option[:-1])
        return found[::-1]

    def allowing(self, outcomes: Collection[int]) -> Flags:
        return np.isin(self.outcomes, list(outcomes))

    def exact(self, numbers: Ints) -> Numbers:
        used, codes = distinct(numbers)
        return np.array([self.table.values[number] for number in used.tolist()], dtype=object)[codes]

    def best_total(
        self, payoffs: Numbers, rewards: Numbers, usable: list[Flags], read: Callable[[Ints], Numbers]
    ) -> Any:
        """The most that the agent can expect, from payoffs by end and rewards by move. `read` gives the weights."""
        values = payoffs[:0]
        for layer, paid, may in reversed(list(zip(self.layers, self.by_layer(payoffs), usable, strict=True))):
            totals = np.zeros(len(may), dtype=payoffs.dtype)
            totals[layer.ends] = paid
            for links, amounts in ((layer.steps, values), (layer.earnings, rewards)):
                np.add.at(totals, links.options, read(links.weights) * amounts[links.targets])
            values = np.maximum.reduceat(np.where(may, totals, totals.min()), layer.first_option[:-1])
        return values[0]
