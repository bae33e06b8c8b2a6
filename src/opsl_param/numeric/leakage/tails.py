"""What the uniform strategy still achieves where the histories are cut short."""

from dataclasses import replace

import numpy as np

from opsl_param.numeric.chains.linear_systems import LinearSystem, matrix_of
from opsl_param.product.arenas import Arena
from opsl_param.product.components import OUTSIDE
from opsl_param.product.rewards import estimated_rewards
from opsl_param.product.sides import Side
from opsl_param.support.arrays import Floats
from opsl_param.support.errors import GaveUp


def uniform_points(arena: Arena) -> Floats:
    """For each vertex of the arena, the probability of each combination of outcomes, and then each term's reward."""
    product, fates = arena.built.product, arena.fates
    before = product.transitions
    counts = np.diff(before.first_choice)
    bare = replace(product, transitions=replace(before, rewards=None))
    chain = Side(bare, product.slots).fixed(np.ones(before.choices, dtype=np.int64), counts)
    steps, outcomes = chain.transitions, chain.endings[0].outcomes
    is_recurrent, right = outcomes != OUTSIDE, np.zeros((product.size, fates.settled + fates.terms))
    right[is_recurrent, outcomes[is_recurrent] % fates.settled] = 1
    if (before.earning & is_recurrent[before.owner]).any():
        raise GaveUp("a reward may grow for ever where the histories are cut short")
    by_move = estimated_rewards(product)[:, : fates.terms]
    np.add.at(right[:, fates.settled :], before.owner, by_move / counts[before.owner, None])
    going = np.flatnonzero(~is_recurrent[steps.digraph.sources])
    matrix = matrix_of(steps.digraph.sources[going], steps.targets[going], steps.floats[going], (steps.size,) * 2)
    points = np.nan_to_num(LinearSystem(matrix).values(right))[arena.samples]
    return np.where(np.abs(points) < 1e-14, 0, points)
