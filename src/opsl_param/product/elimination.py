"""State elimination on chains, in exact arithmetic and one strong component at a time."""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from opsl_param.product.outcomes import HIT, MISS, OUTCOMES
from opsl_param.product.product import Product
from opsl_param.support.arrays import Column, distinct, flags_at
from opsl_param.support.digraphs import bottom_up
from opsl_param.support.markowitz import Rows, cheapest_first, predecessors_in
from opsl_param.support.numbers.algebraic import Real
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.transitions import Transitions

_LARGEST_DENSE = 1_500
_CHEAP_FILL_IN = 40
REWARD = -1  # in a row, in place of a target: its value is 1


def exact_values(product: Product) -> Column[Real | float | None]:
    """The term's value at each start, or None where no path counts. The product has no decisions and no certain
    vertices."""
    starts, codes = distinct(product.starts)
    if (numbers := product.transitions.rewards) is not None:
        transitions = product.transitions
        is_infinite = transitions.digraph.can_reach(flags_at([MISS], transitions.size))
        earning = np.flatnonzero(transitions.earning & ~is_infinite)
        rewards = {n: transitions.table.values[numbers[n]] for n in earning.tolist()}
        totals = expected_totals(transitions, rewards, len(OUTCOMES))
        return Column(codes, [inf if is_infinite[start] else totals[start] for start in starts.tolist()])
    hits = expected_totals(product.transitions, {HIT: ONE}, len(OUTCOMES))
    if not product.may_be_void:
        return Column(codes, [hits[start] for start in starts.tolist()])
    misses = expected_totals(product.transitions, {MISS: ONE}, len(OUTCOMES))
    pairs = [(hits[start], misses[start]) for start in starts.tolist()]
    return Column(codes, [None if hit == miss == 0 else hit / (hit + miss) for hit, miss in pairs])


def expected_totals(chain: Transitions, rewards: Mapping[int, Any], last: int) -> dict[int, Any]:
    """The expected total reward from each vertex. Almost every path must end in one of the first `last` vertices, whose
    reward it then gets once."""
    known = {vertex: rewards.get(vertex, ZERO) for vertex in range(last)} | {REWARD: ONE}
    rows, components = list(chain.rows()), chain.digraph.strong_components()
    for vertex, reward in rewards.items():
        rows[vertex][REWARD] = reward
    for vertices in bottom_up(components):
        solve_transient({vertex: rows[vertex] for vertex in vertices if vertex >= last}, known)
    return known


def absorption(rows: Rows) -> Rows:
    """For each vertex, the distribution of the first target that has no row. One is reached for sure."""
    for vertex, row in rows.items():
        _remove_loop(vertex, row)
    removed, ends = [], dict[int, dict[int, Any]]()
    for vertex, row, sources in cheapest_first(rows, predecessors_in(rows)):
        removed.append((vertex, row))
        for source in sources:
            _bypass(rows[source], vertex, row)
            _remove_loop(source, rows[source])
    for vertex, row in reversed(removed):
        for target in row.keys() & ends.keys():
            _bypass(row, target, ends[target])
        ends[vertex] = row
    return ends


def _bypass(into: dict[int, Any], vertex: int, row: Mapping[int, Any]) -> None:
    weight = into.pop(vertex)
    for target, probability in row.items():
        into[target] = into.get(target, ZERO) + weight * probability


def solve_transient(rows: Rows, known: dict[int, Any]) -> None:
    """Solve for the vertices that have rows, and add them to `known`. That must hold all the other vertices that they
    lead to. The rows are used up."""
    for vertex, row in rows.items():
        _remove_loop(vertex, row)
    removed = []
    if len(rows) > 1:
        numbers = (n for row in rows.values() for target, p in row.items() for n in (p, known.get(target, ZERO)))
        rational = all(isinstance(number, fmpq) for number in numbers)
        for vertex, row, sources in cheapest_first(rows, predecessors_in(rows)):
            removed.append((vertex, row))
            for source in sources:
                _bypass(rows[source], vertex, row)
                _remove_loop(source, rows[source])
            # Once fill-in sets in, p-adic lifting on a dense matrix beats fractions by far.
            if rational and len(sources) * len(row) > _CHEAP_FILL_IN and 0 < len(rows) <= _LARGEST_DENSE:
                _solve_dense(rows, known)
                break
    for vertex, row in reversed(removed) if removed else rows.items():
        known[vertex] = average(row, known)


def _remove_loop(vertex: int, row: dict[int, Any]) -> None:
    if vertex in row:
        factor = 1 / (1 - row.pop(vertex))
        for target in row:
            row[target] *= factor


def average(row: Mapping[int, Any], known: Mapping[int, Any]) -> Any:
    """The expected value of the row's targets. One that is not known counts as 0."""
    total = ZERO
    for target, probability in row.items():
        if target in known:
            total += probability * known[target]
    return total


def _solve_dense(rows: Rows, known: dict[int, Any]) -> None:
    positions = {vertex: position for position, vertex in enumerate(rows)}
    matrix = fmpq_mat(len(rows), len(rows))
    for vertex, row in rows.items():
        matrix[positions[vertex], positions[vertex]] = ONE
        for target in row.keys() & positions.keys():
            matrix[positions[vertex], positions[target]] = -row[target]
    solution = matrix.solve(fmpq_mat([[average(row, known)] for row in rows.values()]))
    known.update({vertex: solution[position, 0] for vertex, position in positions.items()})
