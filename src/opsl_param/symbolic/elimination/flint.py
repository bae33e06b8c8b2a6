"""State elimination on FLINT's polynomials, without fractions.

A row holds weights, and a transition's probability is its weight over the row's total. A self-loop can
then simply be dropped, and one gcd a row keeps everything in lowest terms.
"""

from flint import fmpq_mpoly

from opsl_param.product.outcomes import HIT, MISS
from opsl_param.support.markowitz import Rows, cheapest_first, predecessors_in
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts, quotient, ring_over
from opsl_param.symbolic.elimination import backward, kronecker
from opsl_param.symbolic.elimination.shapes import ChainShape

NAME = "FLINT"

Weights = dict[int, fmpq_mpoly]


def eliminate(system: Rows, start: int, shape: ChainShape) -> Symbolic:
    if shape.is_wide:
        return backward.eliminate(system, shape.order)
    rows = _as_weights(system)
    final = kronecker.final_row(rows, start) if kronecker.suits(rows) else _final_row(rows, start)
    zero = _total(final) * 0
    hit, miss = final.get(HIT, zero), final.get(MISS, zero)
    return quotient(Polynomial(hit), Polynomial(hit + miss))


def _final_row(rows: dict[int, Weights], start: int) -> Weights:
    predecessors = predecessors_in(rows)
    for vertex, row, sources in cheapest_first(rows, predecessors, [start]):
        total = _total(row)
        for source in sources:
            rows[source] = _bypass(rows[source], source, vertex, row, total)
    return rows[start]


def _as_weights(system: Rows) -> dict[int, Weights]:
    distinct = {id(p): parts(p) for row in system.values() for p in row.values()}
    ring = ring_over(name for pair in distinct.values() for part in pair for name in part.variables)
    converted = {key: (top.in_ring(ring), bottom.in_ring(ring)) for key, (top, bottom) in distinct.items()}
    rows = {}
    for vertex, row in system.items():
        entries = {target: converted[id(p)] for target, p in row.items() if target != vertex}
        common = ring.constant(1)
        for _, bottom in entries.values():
            common = common if bottom.is_one() else common * (bottom / bottom.gcd(common))
        rows[vertex] = _lowest_terms({target: top * (common / bottom) for target, (top, bottom) in entries.items()})
    return rows


def _total(row: Weights) -> fmpq_mpoly:
    first, *rest = row.values()
    return sum(rest, first)


def _bypass(into: Weights, source: int, vertex: int, row: Weights, total: fmpq_mpoly) -> Weights:
    """The source's row, with its weight on `vertex` spread over where that vertex leads."""
    weight = into.pop(vertex)
    common = total if total.is_constant() else total.gcd(weight)
    if not common.is_one():
        weight, total = weight / common, total / common
    merged = into if total.is_one() else {target: other * total for target, other in into.items()}
    for target, onward in row.items():
        if target != source:
            merged[target] = merged[target] + weight * onward if target in merged else weight * onward
    return _lowest_terms(merged)


def _lowest_terms(row: Weights) -> Weights:
    common = _total(row)
    scale = common.leading_coefficient()
    for weight in sorted(row.values(), key=len):
        if common.is_constant():
            break
        common = common.gcd(weight)
    common = common * (scale / common.leading_coefficient())
    return row if common.is_one() else {target: weight / common for target, weight in row.items()}
