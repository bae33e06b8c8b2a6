"""What a relaxation's options offer, and the point that a choice among them comes to."""

import numpy as np

from opsl_param.numeric.search.points import (
    placed,
    totals,
)
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.proofs.boxes.layout import Block
from opsl_param.proofs.boxes.relaxation import CornerMdp
from opsl_param.support.arrays import Floats, totals_by


def offers(relaxation: CornerMdp, corners: Floats, values: Floats) -> Floats:
    """Each option's expectation of these values of the nodes."""
    return by_option(relaxation, corners, relaxation.product.transitions.expectations(values))


def by_option(relaxation: CornerMdp, corners: Floats, by_move: Floats) -> Floats:
    weights = corners[relaxation.factors].prod(axis=1)
    return totals_by(relaxation.pair_option, weights * by_move[relaxation.pair_move], 0)


def voted(relaxation: CornerMdp, point: Floats, free: Block, weights: Floats) -> Floats:
    """The point with the free side playing as the options' weights say. Where one decision serves several
    nodes, their choices are averaged; where none has weight, it stays as it is."""
    votes = np.zeros(relaxation.layout.size)
    for coordinates in map(relaxation.coordinates, relaxation.side.slots):
        votes += totals_by(coordinates[coordinates != NO_CHOICE], weights[coordinates != NO_CHOICE], len(votes))
    votes = votes[free.positions]
    return placed(free, point, np.where(totals(free, votes) > 0, votes, point[free.positions]))
