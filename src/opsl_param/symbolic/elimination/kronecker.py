"""Elimination for tightly cyclic chains with few parameters, whose polynomials fill up.

All parameters are packed into one (Kronecker substitution), where FLINT multiplies and divides in
quasi-linear time. No gcd is taken until the end. As in Bareiss's method, every weight is a minor of the
system, and the factor that cancels is known: the determinant of each region of eliminated vertices that
both rows depend on.
"""

from collections.abc import Mapping, Sequence
from math import prod

from flint import fmpq_mpoly, fmpz, fmpz_poly

from opsl_param.support import graphs
from opsl_param.support.markowitz import cheapest_first, predecessors_in

Weights = Mapping[int, fmpq_mpoly]

_SMALLEST_CORE = 12
_MOST_PARAMETERS = 5
_MOST_COEFFICIENTS = 400_000


def suits(rows: Mapping[int, Weights]) -> bool:
    core = max(map(len, graphs.strong_components(rows, graphs.within(rows, rows.__getitem__))))
    if core < max(_SMALLEST_CORE, len(rows) // 3):
        return False
    sizes = _sizes(rows)
    return 0 < len(sizes) <= _MOST_PARAMETERS and prod(sizes) <= _MOST_COEFFICIENTS


def final_row(system: Mapping[int, Weights], start: int) -> dict[int, fmpq_mpoly]:
    """The start's weights on the absorbing vertices."""
    sizes = _sizes(system)
    rows = {vertex: _packed(row, sizes) for vertex, row in system.items()}
    predecessors = predecessors_in(rows)
    regions: dict[int, set[int]] = {vertex: set() for vertex in rows}  # each named after its last vertex
    users: dict[int, set[int]] = {}  # the rows that depend on each region
    determinants: dict[int, fmpz_poly] = {}
    for vertex, row, sources in cheapest_first(rows, predecessors, [start]):
        merged = regions.pop(vertex)
        total = determinants[vertex] = sum(row.values(), fmpz_poly())
        users[vertex] = sources.union(*map(users.pop, merged)).intersection(rows)
        for user in users[vertex]:
            weight = rows[user].pop(vertex, None)
            new = {target: other * total for target, other in rows[user].items()}
            for target in row.keys() - {user} if weight is not None else ():
                new[target] = new.get(target, 0) + weight * row[target]
            shared = prod((determinants[region] for region in regions[user] & merged), start=fmpz_poly([1]))
            rows[user] = new if shared.is_one() else {target: other / shared for target, other in new.items()}
            regions[user] = regions[user] - merged | {vertex}
    ring = next(iter(system[start].values())).context()
    return {target: ring.from_dict(_unpacked(weight, sizes)) for target, weight in rows[start].items()}


def _sizes(rows: Mapping[int, Weights]) -> list[int]:
    """One more than the highest power of each parameter that a minor can have."""
    by_row = [
        [max(powers) for powers in zip(*(w.degrees() for w in row.values()), strict=True)] for row in rows.values()
    ]
    return [1 + int(sum(powers)) for powers in zip(*by_row, strict=True)]


def _packed(row: Weights, sizes: Sequence[int]) -> dict[int, fmpz_poly]:
    scale = fmpz(1)
    for weight in row.values():
        for coefficient in weight.coeffs():
            scale = scale.lcm(coefficient.q)
    packed = {target: fmpz_poly() for target in row}
    for target, weight in row.items():
        for powers, coefficient in weight.terms():
            position = sum(int(power) * prod(sizes[:i]) for i, power in enumerate(powers))
            packed[target][position] = (coefficient * scale).p
    return packed


def _unpacked(weight: fmpz_poly, sizes: Sequence[int]) -> dict[tuple[int, ...], fmpz]:
    strides = [prod(sizes[:i]) for i in range(len(sizes))]
    return {
        tuple(position // stride % size for stride, size in zip(strides, sizes, strict=True)): coefficient
        for position, coefficient in enumerate(weight.coeffs())
        if coefficient
    }
