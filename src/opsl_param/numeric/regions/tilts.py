"""The slopes of an invariant that varies over its box: the first-order terms of the values at the box's centre.

Whatever the slopes, the true value differs from them by the expected sum of their one-step errors. Those are of second
order, and lifting bounds their sum.
"""

import numpy as np

from opsl_param.numeric.mdp.quotients import NONE
from opsl_param.numeric.regions.chains import FloatChain, SolvedChain
from opsl_param.proofs.regions.invariants import Tilt
from opsl_param.proofs.regions.space import Boxes
from opsl_param.support.arrays import Ints


@np.errstate(all="ignore")
def tilt_for(chain: FloatChain, boxes: Boxes, sign: int, heads: Ints) -> Tilt:
    """Each vertex takes the slopes of its head, and has none without one."""
    space, size, free = chain.space, chain.product.size, len(chain.space.free)
    base, step = space.simplices(boxes)
    centres = np.hstack([boxes.lows[:, : space.constants], base + step / np.diff(space.firsts)[space.owner]])
    evaluation = SolvedChain(chain, centres)
    gains, uses = np.zeros((size, free, boxes.size)), np.zeros((size, free, 1))
    for vertices, axes, leads in evaluation.leads():
        is_kept = (axes < space.constants + free) & (heads[vertices] == vertices)
        cells = vertices[is_kept], axes[is_kept] - space.constants
        gains[cells] += sign * step.T[cells[1]] * leads[is_kept]
        uses[cells] += 1
    gains = np.nan_to_num(gains, posinf=0, neginf=0)
    slopes = np.nan_to_num(evaluation.totals(gains), posinf=0, neginf=0)
    return Tilt(slopes[heads] * (heads != NONE)[:, None, None], gains / np.maximum(uses, 1))
