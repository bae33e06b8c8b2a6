"""What it costs a lifted MDP that all vertices with one observation must take the same action.

A decision is worth cutting where its vertices disagree, weighted by their visits (as in PAYNT: Andriushchenko, Češka,
Junges and Katoen, 2022). The actions with the least regret are a good pure strategy.
"""

import numpy as np

from opsl_param.numeric.regions.chains import LinearSystems, sums_by
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.proofs.regions.corners import Support
from opsl_param.proofs.regions.lifting import CoefficientTable, LiftedProduct
from opsl_param.support.arrays import Floats, distinct_rows

_SURVIVAL = 0.999  # of each step, so that a cycle has finitely many visits
_TIE, _WORST = 1e-9, 1e6


@np.errstate(all="ignore")
def regrets(lifted: LiftedProduct, support: Support, sign: int, table: CoefficientTable, values: Floats) -> Floats:
    """By box and axis: what is lost under these values if the action is taken wherever its decision is met."""
    corners, graph, space = lifted.corners, support.graph, lifted.corners.space
    advantages = np.maximum.reduceat(lifted.advantages(sign, table, values), lifted.first_choice[:-1])[support.options]
    advantages = np.where(advantages == np.inf, -_WORST * (sign < 0), advantages)
    advantages = np.where(table.allowed[support.options], advantages, -_WORST)
    losses = np.maximum.reduceat(advantages, graph.first_choice[:-1])[graph.owner] - advantages
    policy = (losses < _TIE) / np.add.reduceat((losses < _TIE) + 0.0, graph.first_choice[:-1])[graph.owner]
    steps = np.abs(table.values[lifted.entry_rows[support.entries]]) * (
        1 if corners.is_plain else table.weights[support.pairs]
    )
    steps *= (_SURVIVAL * policy / np.add.reduceat(steps, graph.first_entry[:-1]))[graph.entry_choice]
    start = np.zeros((graph.size, table.boxes.size))
    start[lifted.product.start] = 1
    visits = LinearSystems(graph, np.nan_to_num(steps), {}).solve(start, is_transposed=True)
    found = np.zeros((space.size, table.boxes.size))
    for axes in corners.picks[:, support.options]:
        options = np.flatnonzero(axes != NO_CHOICE)
        samples, codes = distinct_rows([graph.owner[options], axes[options]], len(options))
        least = np.full((len(samples), table.boxes.size), np.inf)
        np.minimum.at(least, codes, losses[options])  # the other slots make the best of it
        found += sums_by(axes[options[samples]], least * visits[graph.owner[options[samples]]], space.size)
    return np.nan_to_num(found.T)
