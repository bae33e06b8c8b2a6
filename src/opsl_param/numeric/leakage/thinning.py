"""From visits in floating point to a policy with short fractions that forgets the unlikely traces.

The points of all forgotten traces play their average, vertex by vertex. That changes no vertex's visits, and so no `P`
and no `R`. It can only give away what those traces had kept secret.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.numeric.leakage.cases import FloatCase
from opsl_param.support.arrays import Column, Flags, Floats, Ints, distinct_rows, first_best, members, totals_by

_DENOMINATORS = np.array([1, 2, 4, 20, *(10**digits for digits in range(2, 13))])
_ROUNDING_PER_TRACE = 0.25  # a point's rounding may move so much of the mass of the lightest trace that is kept
_FIRST_TRY = 20  # the mass to forget, over the allowance
_REPAIRS = 4
_LEAST_ROOM, _FINEST = 1e-9, 1e-13


class ExactPolicy(NamedTuple):
    chances: Column[fmpq]  # by option
    stand_ins: Ints  # by point: the one whose play it copies
    is_forgotten: Flags  # by point


class _Draft(NamedTuple):
    shares: Ints  # by option
    totals: Ints
    stand_ins: Ints
    is_forgotten: Flags

    def plan(self) -> ExactPolicy:
        firsts, codes = distinct_rows([self.shares, self.totals], len(self.shares))
        chances = list(map(fmpq, self.shares[firsts].tolist(), self.totals[firsts].tolist()))
        return ExactPolicy(Column(codes, chances), self.stand_ins, self.is_forgotten)


def repaired(rows: FloatCase, visits: Floats, inside: Floats, room: float = 0) -> Floats:
    """The visits, mixed with as much of those from `inside` as it takes to give each constraint the room."""
    here, there = (rows.constraints @ rows.flows.point(found) for found in (visits, inside))
    short = (here < room) & (there > here)
    share = min(((room - here)[short] / (there - here)[short]).max(initial=0), 1)
    return visits + share * (inside - visits) if share else visits


class Thinning:
    def __init__(self, rows: FloatCase) -> None:
        self._rows, self._flows = rows, rows.flows
        depths, self._traces, vertices, self._is_last = rows.flows.histories.points
        self._places = distinct_rows([depths, vertices, self._is_last + 0], len(vertices))[1]
        self._random = np.random.default_rng(0)

    def plan(self, visits: Floats, inside: Floats, allowance: float) -> ExactPolicy | None:
        """A feasible policy that forgets as much as it can while its objective falls by no more than the allowance."""
        flows, rows, room = self._flows, self._rows, _LEAST_ROOM
        objective = np.zeros(rows.constraints.shape[1]) if rows.objective is None else rows.objective
        target = objective @ flows.point(mended := repaired(rows, visits, inside)) - allowance
        masses = self._trace_masses(mended)
        order = np.argsort(masses[self._is_last])
        forgotten = flows.by_point(mended)[self._is_last][order].cumsum()
        least = masses[self._is_last][order][min(int(forgotten.searchsorted(allowance * _FIRST_TRY)), len(order) - 1)]
        while least > _FINEST:
            for _ in range(_REPAIRS):
                draft = self._thinned(repaired(rows, visits, inside, room), masses, least)
                point = flows.point(flows.visits(draft.shares / draft.totals))
                if objective @ point < target:
                    break
                if rows.room(point) >= _LEAST_ROOM / 10:
                    return draft.plan()
                room += _LEAST_ROOM - 1.5 * rows.room(point)
            least, room = least / 2, max(room / 3, _LEAST_ROOM)
        return None

    @cached_property
    def _prefixes(self) -> Ints:
        """For each trace but the first, the one without its last letter."""
        histories = self._flows.histories
        prefixes: Ints = np.array(histories.traces.keys_in_order) // histories.arena.observer.count
        return prefixes

    def _trace_masses(self, visits: Floats) -> Floats:
        """For each point, the probability that the observer's trace begins with the point's."""
        by_point = self._flows.by_point(visits)
        masses = ending = totals_by(self._traces[self._is_last], by_point[self._is_last], len(self._prefixes))
        for _ in self._flows.points:
            masses = ending + totals_by(self._prefixes[1:], masses[1:], len(masses))
        return masses.take(self._traces)

    def _thinned(self, visits: Floats, masses: Floats, least: float) -> _Draft:
        """The policy that forgets the traces whose mass is below `least`. Its rounding is random, and so unbiased."""
        flows, points = self._flows, np.arange(len(self._places))
        is_forgotten = (masses < least) & (not flows.histories.is_blind)
        leaders = np.zeros(self._places.max() + 1, dtype=np.int64)
        leaders[self._places[is_forgotten]] = points[is_forgotten]
        stand_ins = np.where(is_forgotten, leaders[self._places], points)
        copied = members(flows.first_option, stand_ins)[0]
        pooled = totals_by(copied, visits, flows.size)
        wanted = flows.by_point(pooled) / (least * _ROUNDING_PER_TRACE)
        totals = _DENOMINATORS[np.minimum(_DENOMINATORS.searchsorted(wanted), len(_DENOMINATORS) - 1)][flows.owner]
        shares = self._rounded(flows.policy_of(pooled) * totals, totals)
        return _Draft(shares[copied], totals[copied], stand_ins, is_forgotten)

    def _rounded(self, wanted: Floats, totals: Ints) -> Ints:
        """Systematic sampling: each point's running total of the fractional parts is rounded with one random offset."""
        flows = self._flows
        wholes = np.floor(wanted + 1e-9)
        parts = np.where(wanted - wholes > 1e-6, wanted - wholes, 0)
        running = parts.cumsum()
        running -= (running - parts)[flows.first_option[:-1]][flows.owner]
        running += self._random.uniform(0.05, 0.95, len(flows.counts))[flows.owner]
        shares = (wholes + np.where(parts > 0, np.floor(running) - np.floor(running - parts), 0)).astype(np.int64)
        largest = first_best(wanted, flows.first_option[:-1], flows.owner)
        shares[largest] += totals[largest] - np.add.reduceat(shares, flows.first_option[:-1])
        return shares
