"""Some of a product's slots, taken as one player who chooses at each vertex."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Variable
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.support.arrays import Flags, Floats, Ints, for_each_pair, members, offsets, owners, sorted_set
from opsl_param.support.transitions import Transitions


class Side:
    """An option is one action for each of its slots. A vertex's options are in the order of `itertools.product`."""

    def __init__(self, product: Product, variables: Collection[Variable]) -> None:
        self.product = product
        self.slots: Sequence[int] = [slot for slot, variable in enumerate(product.slots) if variable in variables]
        owner = product.transitions.owner
        self.counts, positions = np.ones(product.size, dtype=np.int64), np.zeros_like(owner)
        for slot in self.slots:
            self.counts *= product.action_counts[slot]
            positions = positions * product.action_counts[slot][owner] + product.actions[slot]
        self.first_option = offsets(self.counts)
        self.options = int(self.first_option[-1])
        self.owner = owners(self.counts)  # by option
        self.option_of: Ints = self.first_option[owner] + positions  # by move

    @property
    def has_choice(self) -> bool:
        return self.options > self.product.size

    def actions(self, slot: int) -> Ints:
        """The slot's action in each option."""
        actions = np.zeros(self.options, dtype=np.int64)
        actions[self.option_of] = self.product.actions[slot]
        return actions

    def mix_of(self, moves: Flags | Ints) -> Floats:
        """For each option, the total weight of the moves that take it."""
        return np.bincount(self.option_of, moves, minlength=self.options).astype(np.float64)

    def reached(self, played: Flags) -> Flags:
        """The vertices that can be reached when only these options are played."""
        transitions = self.product.transitions
        return transitions.digraph_of(played[self.option_of]).reachable(self.product.starts)

    def needs_no_memory(self) -> bool:
        """Whether memoryless strategies can make any one choice at each vertex."""
        seen = [seen[seen != NO_CHOICE] for seen in self.product.observations[self.slots]]
        is_shared = len({self.product.slots[slot] for slot in self.slots}) < len(self.slots)
        return not is_shared and all(len(sorted_set(observed)) == len(observed) for observed in seen)

    def fixed(self, shares: Ints, totals: Ints) -> Product:
        """The product that is left when this side takes each option with the probability `share / total`. Each vertex
        has one total."""
        product, before = self.product, self.product.transitions
        rest = Side(product, set(product.slots) - {product.slots[slot] for slot in self.slots})
        table, (large, ranks) = before.table.copy(), np.unique(np.append(shares, totals), return_inverse=True)
        chances = for_each_pair(
            ranks[: self.options],
            ranks[self.options :][self.owner],
            lambda share, total: table.number(fmpq(int(large[share]), int(large[total]))),
        )
        played = np.flatnonzero(shares[self.option_of] > 0)
        played = played[np.argsort(rest.option_of[played], kind="stable")]
        entries, lengths = members(before.first_entry, played)
        probabilities = table.products(before.probabilities[entries], chances[self.option_of[played]].repeat(lengths))
        first_entry = offsets(np.bincount(rest.option_of[played], lengths).astype(np.int64))
        rewards = None
        if before.rewards is not None:
            earned = table.products(before.rewards[played], chances[self.option_of[played]])
            rewards = table.sums(earned, rest.option_of[played])
        transitions = Transitions(
            rest.first_option, first_entry, before.targets[entries], probabilities, table, rewards
        )
        slots = tuple(product.slots[slot] for slot in rest.slots)
        return replace(product, transitions=transitions, slots=slots, observations=product.observations[rest.slots])
