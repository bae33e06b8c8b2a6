"""An invariant that varies over a box:  U(node) = base + slopes · θ,  where θ has a strategy's weights on the corners.

It has to meet the conditions of the all-seeing bound at every θ. A node takes each option with a product of those
weights. So if each of its decisions adds some number for each corner to the options, the node gains a linear function
of θ. Those numbers may be anything, and good ones cancel the first-order part of the drift of U.
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.product.components import Ending
from opsl_param.product.outcomes import VOID
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.proofs.boxes.layout import Block
from opsl_param.proofs.boxes.relaxation import Played
from opsl_param.proofs.invariants import LARGEST, UNDERFLOW, Invariant, advantages, check_endings
from opsl_param.proofs.measures import payoffs_of
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Column, Flags, Floats, Ints


class Affine(NamedTuple):
    base: Floats  # by node
    slopes: Floats  # by node, and by coordinate of the free decisions
    added: Floats  # by slot, node and corner

    def is_highest(self, product: Product) -> Flags:
        """The nodes at which no payoff is above U, so that their moves need no check."""
        is_highest: Flags = ~_varies(self.slopes) & (self.base >= (inf if product.has_rewards else 1))
        return is_highest


def check_affine(affine: Affine, played: Played, free: Block, rewards: Column[fmpq] | None, rounding: float) -> None:
    """Require that the affine bound is inductive all over the box.

    For each option:  its advantage for the base - what is added to it + (its drift + the node's gain) · θ <= 0.
    """
    relaxation, (base, slopes, added) = played.relaxation, affine
    graph, nodes = relaxation.product.transitions, relaxation.option_node
    Invariant(base).check_form(graph.size)
    require(np.abs(slopes).max() < LARGEST and np.abs(added).max() < LARGEST, "a slope is no number")
    advantage = advantages(graph, rewards, base)
    changes = slopes[graph.targets] - slopes[graph.digraph.sources]
    may_gain = played.has_any((advantage > 0) | graph.choices_with(_varies(changes)))
    changes *= graph.floats[:, None]
    total, tilt = played.weighted(advantage), played.weighted(np.add.reduceat(changes, graph.first_entry[:-1]))
    size = played.weighted(np.abs(advantage) + np.add.reduceat(np.abs(changes).sum(axis=1), graph.first_entry[:-1]))
    for slot in relaxation.side.slots:
        coordinates, gain = relaxation.coordinates(slot), np.zeros_like(slopes)
        options = np.flatnonzero(coordinates != NO_CHOICE)
        amounts = added[slot, nodes[options], relaxation.side.actions(slot)[options]]
        gain[nodes[options], free.positions.searchsorted(coordinates[options])] = amounts
        total[options] -= amounts
        tilt += gain[nodes]
        size += 2 * np.abs(gain).sum(axis=1)[nodes]
        may_gain |= _varies(gain)[nodes] & played.has_any(np.ones(graph.choices, dtype=bool))
    passes = total + highest_on_box(tilt, free.firsts) + rounding * size + UNDERFLOW <= 0
    require((passes | ~may_gain | affine.is_highest(relaxation.product)[nodes]).all(), "U is not inductive on a box")


def check_affine_endings(
    affine: Affine, product: Product, free: Block, ends: Sequence[Ending], target: int, rounding: float
) -> None:
    """Require that in an end component U is at least the payoff, all over the box. For a VOID path of a `D` that is
    U(start)."""
    (base, slopes, _), payoffs = affine, payoffs_of(product, target, Invariant(affine.base))
    restarts = product.may_be_void and target != VOID
    for ending in ends:
        is_void = (ending.outcomes == VOID) & restarts
        void = np.flatnonzero(is_void & ~affine.is_highest(product))
        apart, tilt = base[product.start] - base[void], slopes[product.start] - slopes[void]
        room = rounding * (np.abs(apart) + np.abs(tilt).sum(axis=1))
        require(
            (apart + highest_on_box(tilt, free.firsts) + room <= 0).all(), "U is below U(start) where a path is VOID"
        )
    payoffs[VOID] = -inf if restarts else payoffs[VOID]
    room = rounding * (np.abs(base) + np.abs(slopes).sum(axis=1)) + UNDERFLOW
    lowest = np.where(_varies(slopes) & (base < inf), base - highest_on_box(-slopes, free.firsts) - room, base)
    check_endings(ends, payoffs, Invariant(lowest))


def _varies(by_corner: Floats) -> Flags:
    varies: Flags = np.count_nonzero(by_corner, axis=1) > 0
    return varies


def highest_on_box(by_corner: Floats, firsts: Ints) -> Floats:
    """Each row's largest value on the box: the sum over decisions of the best corner. `firsts` has each decision's
    first."""
    highest: Floats = np.maximum.reduceat(by_corner, firsts, axis=1).sum(axis=1)
    return highest
