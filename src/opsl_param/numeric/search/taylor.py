"""A bound whose error shrinks with the square of the box's width, where lifting's is linear in it.

Guess that each class's value is affine on the box: its value at the centre, plus a slope toward each
corner. Whatever the guess, the true value differs from it by the expected sum of the guess's one-step
errors. Those are of second order, and the same policy iteration bounds their sum.
"""

import numpy as np
from scipy import sparse

from opsl_param.numeric.chains.linear_systems import LinearSystem, Matrix
from opsl_param.numeric.mdp.quotients import BOTTOM, TOP
from opsl_param.numeric.mdp.scales import classes_for_invariant
from opsl_param.numeric.search.lifted_mdp import LiftedMdp, means
from opsl_param.proofs.boxes.affine import Affine, highest_on_box
from opsl_param.proofs.boxes.layout import Block
from opsl_param.support.arrays import Floats, totals_by

_MOST_CORNERS = 64


class Taylor:
    """The second-order bound for an MDP without traps, in which each class is one node with all its options."""

    def __init__(self, mdp: LiftedMdp) -> None:
        self._mdp = mdp
        occurrences, options = mdp.occurrences, len(mdp.choices.owner)
        positions, self._column = np.unique(occurrences.position, return_inverse=True)
        self._positions, self._corners = positions, len(positions)
        self._decisions = np.unique(self._column[occurrences.firsts])  # each one's first column
        has_exits = mdp.relaxation.product.has_rewards and len(mdp.form.quotient.extended.exits.nodes) > 0
        self.applies = not (mdp.form.has_traps or has_exits) and 0 < self._corners <= _MOST_CORNERS
        pointers = np.append(mdp.choices.firsts, options)
        self._centre = means(sparse.csr_array((np.ones(options), np.arange(options), pointers)))

    def affine(self, matrix: Matrix, rewards: Floats, free: Block) -> Affine | None:
        """An affine invariant for the box, if one is found."""
        mdp, occurrences, owner = self._mdp, self._mdp.occurrences, self._mdp.choices.owner
        system = LinearSystem(self._centre @ matrix)
        values = system.values(self._centre @ rewards)
        advantages = rewards + matrix @ values - values[owner]
        toward_corner = mdp.corner_means @ advantages
        cells = occurrences.owner * self._corners + self._column
        gains = totals_by(cells, toward_corner, mdp.size * self._corners).reshape(mdp.size, -1)
        slopes = system.values(gains)

        # A node's own decisions enter through its options, so that the first-order terms cancel.
        drift = matrix @ slopes - (slopes - gains)[owner]
        errors = advantages - occurrences.of_options @ toward_corner + highest_on_box(drift, self._decisions)
        size = 2 + 2 * np.abs(values).max() + 3 * len(self._decisions) * (np.abs(slopes).max() + np.abs(gains).max())
        size += mdp.relaxation.factors.shape[1] * np.abs(toward_corner).max()
        rounding = float(8 * mdp.rounding * size * (1 + len(self._decisions)))
        if not rounding < 1:
            return None
        excess = mdp.upper_bounds(matrix, errors + rounding, np.zeros(mdp.size))
        if excess is None:
            return None
        product, base = mdp.relaxation.product, values + excess.values
        classes = classes_for_invariant(product, mdp.form.quotient.classes)
        wide = np.zeros((mdp.size, len(free.positions)))
        base[BOTTOM], base[TOP] = 0, mdp.scale.most
        wide[TOP + 1 :, free.positions.searchsorted(self._positions)] = slopes[TOP + 1 :]
        added = np.zeros((len(product.slots), product.size, int(product.action_counts.max())))
        added[occurrences.slot, occurrences.node, occurrences.corner] = toward_corner
        return Affine(base[classes], wide[classes], added)
