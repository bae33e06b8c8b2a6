"""A discount g is a hidden coin that ends its term after each step, with probability 1 - g. Other terms go on."""

from collections.abc import Collection
from dataclasses import replace
from itertools import pairwise

import numpy as np
from flint import fmpq

from opsl_param.model.game import DRAW
from opsl_param.product.profiles import InducedGame
from opsl_param.support.arrays import Flags, ints, offsets, owners
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.numbers.table import UNITY


def with_coin(game: InducedGame, discounts: Collection[fmpq]) -> tuple[InducedGame, dict[fmpq, Flags]]:
    """Split each entry by how the coin falls. Also give, for each discount, the entries that end its terms.

    One number between 0 and 1 is drawn for all the discounts, and a term ends if that is above its own.
    """
    before, cuts = game.transitions, sorted({ZERO, *discounts, ONE})
    is_step = game.states[before.digraph.sources] != DRAW
    counts = np.where(is_step, len(cuts) - 1, 1)
    entries = owners(counts)
    sides = np.arange(len(entries)) - offsets(counts)[entries]
    chances = ints(before.table.number(high - low) for low, high in pairwise(cuts))
    transitions = replace(
        before,
        first_entry=offsets(counts)[before.first_entry],
        targets=before.targets[entries],
        probabilities=before.table.products(
            before.probabilities[entries], np.where(is_step[entries], chances[sides], UNITY)
        ),
    )
    ending = {discount: is_step[entries] & (sides >= cuts.index(discount)) for discount in discounts}
    return game._replace(transitions=transitions, origins=game.origins[entries]), ending
