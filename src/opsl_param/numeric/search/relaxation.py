"""A product in which each node picks, for itself, a corner of each free decision's simplex.

That is an MDP, and it can do whatever a strategy in the box does (parameter lifting: Quatmann, Dehnert,
Jansen, Junges and Katoen, ATVA 2016). Its shape is the same for all boxes, so it is laid out once.
"""

from collections.abc import Mapping

import numpy as np

from opsl_param.model.strategies import Decision
from opsl_param.numeric.search.boxes import Block, Layout
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.product.sides import Side
from opsl_param.support.arrays import Flags, Floats, Ints, distinct, ints, members, offsets, owners, totals_by
from opsl_param.support.errors import GaveUp
from opsl_param.support.transitions import ChoiceGraph

_MOST_TERMS = 50_000_000


class Relaxation:
    """An option is a node with a corner for each of its free decisions. A pair is a move within an option, and
    its weight is the product of the box's coordinates that `factors` lists. A term is an entry within a pair."""

    def __init__(self, product: Product, layout: Layout, free: Block) -> None:
        self.product, self.layout, self.side = product, layout, Side(product, free.variables)
        transitions, self.option_node = product.transitions, self.side.owner
        if self.side.counts @ np.diff(transitions.first_entry[transitions.first_choice]) > _MOST_TERMS:
            raise GaveUp("the relaxation has too many joint actions")
        self.pair_move, counts = members(transitions.first_choice, self.option_node)
        self.pair_option = owners(counts)
        nodes = transitions.owner[self.pair_move]
        self.factors = np.full((len(nodes), max(1, len(product.slots))), layout.one)
        for slot, seen in enumerate(product.observations):
            coordinates = _by_node(product, slot, layout.square)[nodes] + product.actions[slot][self.pair_move]
            if slot in self.side.slots:
                coordinates += self.side.actions(slot)[self.pair_option] * product.action_counts[slot][nodes]
            self.factors[:, slot] = np.where(seen[nodes] == NO_CHOICE, layout.one, coordinates)
        self.term_entry, lengths = members(transitions.first_entry, self.pair_move)
        self.term_pair = owners(lengths)

    def graph(self, support: Flags) -> tuple[ChoiceGraph, Ints]:
        """Where the options lead when just these coordinates of the box are positive; and each entry's term."""
        terms = np.flatnonzero(support[self.factors].all(axis=1)[self.term_pair])
        first_entry = offsets(np.bincount(self.pair_option[self.term_pair[terms]]))
        return ChoiceGraph(
            self.side.first_option, first_entry, self.product.transitions.targets[self.term_entry[terms]]
        ), terms

    def offers(self, corners: Floats, values: Floats) -> Floats:
        """Each option's expectation of these values of the nodes."""
        transitions = self.product.transitions
        return self.by_option(
            corners,
            totals_by(transitions.entry_choice, transitions.floats * values[transitions.targets], transitions.choices),
        )

    def by_option(self, corners: Floats, by_move: Floats) -> Floats:
        return totals_by(self.pair_option, corners[self.factors].prod(axis=1) * by_move[self.pair_move], 0)

    def coordinates(self, slot: int) -> Ints:
        """By option: where its corner for that free slot stands in a point, or NO_CHOICE."""
        firsts = _by_node(self.product, slot, self.layout.start)[self.option_node]
        return np.where(firsts == NO_CHOICE, NO_CHOICE, firsts + self.side.actions(slot))

    def voted(self, point: Floats, free: Block, weights: Floats) -> Floats:
        """The point with the free side playing as the options' weights say. Where one decision serves several
        nodes, their choices are averaged; where none has weight, it stays as it is."""
        votes = np.zeros(self.layout.size)
        for coordinates in map(self.coordinates, self.side.slots):
            votes += totals_by(coordinates[coordinates != NO_CHOICE], weights[coordinates != NO_CHOICE], len(votes))
        votes = votes[free.positions]
        return free.placed(point, np.where(free.totals(votes) > 0, votes, point[free.positions]))


def _by_node(product: Product, slot: int, numbers: Mapping[Decision, int]) -> Ints:
    seen, codes = distinct(product.observations[slot] + 1)
    variable = product.slots[slot]
    return ints(numbers[variable.decision(o - 1)] if o else NO_CHOICE for o in seen.tolist())[codes]
