"""A belief as an exact mixture of others."""

from collections.abc import Mapping

import numpy as np
from flint import fmpq

from opsl_param.proofs.beliefs import BeliefMdp, Move
from opsl_param.support.arrays import Floats, offsets
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.support.numbers.table import NOTHING


def mixture_for(space: BeliefMdp, number: int, parts: Mapping[int, fmpq]) -> Move:
    """Write the belief as a mixture. It takes as much of each part as fits, up to that part's share, and makes up the
    rest from beliefs that have one vertex."""
    mass = sum(weight for _, weight in space.belief(number))
    rest, shares = {vertex: fmpq(weight, mass) for vertex, weight in space.belief(number)}, dict[int, fmpq]()
    for part, most in parts.items():
        belief = space.belief(part)
        total = sum(weight for _, weight in belief)
        if (amount := min(most / total, *(rest.get(vertex, ZERO) / weight for vertex, weight in belief))) > 0:
            shares[part] = amount * total
            for vertex, weight in belief:
                rest[vertex] -= amount * weight
    for vertex, left in rest.items():
        if left > 0:
            corner = space.number_of(((vertex, 1),))
            shares[corner] = shares.get(corner, ZERO) + left
    return Move(tuple(shares), tuple(map(space.table.number, shares.values())), (0,) * len(shares), NOTHING)


def fitting_shares(beliefs: Floats, parts: Floats) -> Floats:
    """For each belief and part, how much of the part fits into the belief. Mostly none does, which one matrix product
    tells."""
    shares, (owners, vertices) = np.zeros((len(beliefs), len(parts))), np.nonzero(parts)
    firsts = offsets(np.bincount(owners, minlength=len(parts)))
    outside = (beliefs < 1e-300).astype(np.float32) @ (parts > 0).T.astype(np.float32)
    for part in np.flatnonzero((outside == 0).any(axis=0)).tolist():
        rows, support = np.flatnonzero(outside[:, part] == 0), vertices[firsts[part] : firsts[part + 1]]
        shares[rows, part] = (beliefs[rows[:, None], support] / parts[part, support]).min(axis=1)
    return shares
