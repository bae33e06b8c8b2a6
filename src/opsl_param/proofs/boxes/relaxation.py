"""A product in which each node picks, for itself, a corner of each free decision's simplex.

That is an MDP, and it can do whatever a strategy in the box does (parameter lifting: Quatmann, Dehnert,
Jansen, Junges and Katoen, ATVA 2016). Its shape is the same for all boxes, so it is laid out once.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from opsl_param.model.strategies import Decision
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.product.sides import Side
from opsl_param.proofs.boxes.layout import Block, Layout
from opsl_param.support.arrays import Flags, Floats, Ints, distinct, flags_at, ints, members, offsets, owners
from opsl_param.support.errors import GaveUp
from opsl_param.support.transitions import ChoiceGraph

_MOST_TERMS = 50_000_000


class CornerMdp:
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
        targets = self.product.transitions.targets[self.term_entry[terms]]
        return ChoiceGraph(self.side.first_option, first_entry, targets), terms

    def coordinates(self, slot: int) -> Ints:
        """For each option, where its corner for this free slot stands in a point, or NO_CHOICE."""
        firsts = _by_node(self.product, slot, self.layout.start)[self.option_node]
        return np.where(firsts == NO_CHOICE, NO_CHOICE, firsts + self.side.actions(slot))


class Played(NamedTuple):
    """The pairs to which a box gives a positive weight, within the options that the controller may take."""

    relaxation: CornerMdp
    pairs: Ints
    weights: Floats

    @staticmethod
    def of(relaxation: CornerMdp, corners: Floats, options: Flags) -> "Played":
        pairs = np.flatnonzero((corners > 0)[relaxation.factors].all(axis=1) & options[relaxation.pair_option])
        return Played(relaxation, pairs, corners[relaxation.factors[pairs]].prod(axis=1))

    def weighted(self, by_move: Floats) -> Floats:
        """For each option, the weighted sum of its moves' numbers, or of their rows."""
        options, terms = self.relaxation.pair_option[self.pairs], by_move[self.relaxation.pair_move[self.pairs]]
        totals = np.zeros((self.relaxation.side.options, *by_move.shape[1:]))
        np.add.at(totals, options, (self.weights * terms.T).T)
        return totals

    def has_any(self, moves: Flags) -> Flags:
        """The options that play one of these moves."""
        pairs = self.pairs[moves[self.relaxation.pair_move[self.pairs]]]
        return flags_at(self.relaxation.pair_option[pairs], self.relaxation.side.options)


def _by_node(product: Product, slot: int, numbers: Mapping[Decision, int]) -> Ints:
    seen, codes = distinct(product.observations[slot] + 1)
    variable = product.slots[slot]
    return ints(numbers[variable.decision(o - 1)] if o else NO_CHOICE for o in seen.tolist())[codes]
