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
    nodes."""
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
    """The expected total reward from each node. Almost every path must end in one of the first `last` nodes, whose
    reward it then gets once."""
    known = {node: rewards.get(node, ZERO) for node in range(last)} | {REWARD: ONE}
    rows, components = list(chain.rows()), chain.digraph.strong_components()
    for node, reward in rewards.items():
        rows[node][REWARD] = reward
    for nodes in bottom_up(components):
        solve_transient({node: rows[node] for node in nodes if node >= last}, known)
    return known


def absorption(rows: Rows) -> Rows:
    """For each node, the distribution of the first target that has no row. One is reached for sure."""
    for node, row in rows.items():
        _remove_loop(node, row)
    removed, ends = [], dict[int, dict[int, Any]]()
    for node, row, sources in cheapest_first(rows, predecessors_in(rows)):
        removed.append((node, row))
        for source in sources:
            _bypass(rows[source], node, row)
            _remove_loop(source, rows[source])
    for node, row in reversed(removed):
        for target in row.keys() & ends.keys():
            _bypass(row, target, ends[target])
        ends[node] = row
    return ends


def _bypass(into: dict[int, Any], node: int, row: Mapping[int, Any]) -> None:
    weight = into.pop(node)
    for target, probability in row.items():
        into[target] = into.get(target, ZERO) + weight * probability


def solve_transient(rows: Rows, known: dict[int, Any]) -> None:
    """Solve for the nodes that have rows, and add them to `known`. That must hold all the other nodes that they lead
    to. The rows are used up."""
    for node, row in rows.items():
        _remove_loop(node, row)
    removed = []
    if len(rows) > 1:
        numbers = (n for row in rows.values() for target, p in row.items() for n in (p, known.get(target, ZERO)))
        rational = all(isinstance(number, fmpq) for number in numbers)
        for node, row, sources in cheapest_first(rows, predecessors_in(rows)):
            removed.append((node, row))
            for source in sources:
                _bypass(rows[source], node, row)
                _remove_loop(source, rows[source])
            # Once fill-in sets in, p-adic lifting on a dense matrix beats fractions by far.
            if rational and len(sources) * len(row) > _CHEAP_FILL_IN and 0 < len(rows) <= _LARGEST_DENSE:
                _solve_dense(rows, known)
                break
    for node, row in reversed(removed) if removed else rows.items():
        known[node] = average(row, known)


def _remove_loop(node: int, row: dict[int, Any]) -> None:
    if node in row:
        factor = 1 / (1 - row.pop(node))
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
    positions = {node: position for position, node in enumerate(rows)}
    matrix = fmpq_mat(len(rows), len(rows))
    for node, row in rows.items():
        matrix[positions[node], positions[node]] = ONE
        for target in row.keys() & positions.keys():
            matrix[positions[node], positions[target]] = -row[target]
    solution = matrix.solve(fmpq_mat([[average(row, known)] for row in rows.values()]))
    known.update({node: solution[position, 0] for node, position in positions.items()})
