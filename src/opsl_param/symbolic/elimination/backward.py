"""Back substitution for large acyclic chains whose probabilities are polynomials.

A vertex's chance of a hit depends on little of the chain, where the chance of reaching it depends on much. So in a
shallow chain the polynomials stay far shorter this way than in Markowitz's order.
"""

from collections import Counter
from collections.abc import Sequence

from flint import fmpq_mpoly

from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, VOID
from opsl_param.support.markowitz import Rows
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts, quotient, ring_over


def eliminate(system: Rows, order: Sequence[int]) -> Symbolic:
    """Solve the vertices in `order`, in which each comes after its successors, and the start last."""
    distinct = {id(p): parts(p) for row in system.values() for p in row.values()}
    ring = ring_over(name for top, _ in distinct.values() for name in top.variables)
    weights = {key: top.in_ring(ring) / bottom.in_ring(ring) for key, (top, bottom) in distinct.items()}

    def chance(goal: int) -> Polynomial:
        values: dict[int, fmpq_mpoly] = {outcome: ring.constant(int(outcome == goal)) for outcome in OUTCOMES}
        readers = Counter(target for vertex in order for target in system[vertex])
        for vertex in order:
            row = system[vertex]
            first, *others = (values[t] if len(row) == 1 else values[t] * weights[id(p)] for t, p in row.items())
            values[vertex] = sum(others, first)
            for target in row:
                readers[target] -= 1
                if not readers[target]:
                    del values[target]
        return Polynomial(values[order[-1]])

    hit = chance(HIT)
    return quotient(hit, hit + chance(MISS) if any(VOID in row for row in system.values()) else Polynomial.of(1))
