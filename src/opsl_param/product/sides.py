"""Some of a product's slots, taken as one player who chooses at each node."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Variable
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.support.arrays import Flags, Floats, Ints, for_each_pair, members, offsets, owners, ranges, sorted_set
from opsl_param.support.transitions import Transitions


class Side:
    """An option is one action for each of its slots. A node's options are in the order of `itertools.product`."""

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
        """By option: the weight of the moves that take it."""
        return np.bincount(self.option_of, moves, minlength=self.options).astype(np.float64)

    def reached(self, played: Flags) -> Flags:
        """The nodes that can be reached when only these options are played."""
        transitions = self.product.transitions
        return transitions.digraph.where(played[self.option_of][transitions.entry_choice]).reachable(
            self.product.starts
        )

    def needs_no_memory(self) -> bool:
        """Whether memoryless strategies can make any one choice at each node."""
        seen = [seen[seen != NO_CHOICE] for seen in self.product.observations[self.slots]]
        is_shared = len({self.product.slots[slot] for slot in self.slots}) < len(self.slots)
        return not is_shared and all(len(sorted_set(observed)) == len(observed) for observed in seen)

    def fixed(self, shares: Ints, totals: Ints) -> Product:
        """The product in which each option has the probability `share / total`, with a total for each node."""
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


def with_shared_decisions_tied(product: Product, memoryless: Collection[Variable]) -> Product | None:
    """A tighter relaxation, if a memoryless variable has two slots. Two draws from one distribution over k actions
    agree with probability 1/k at least, so a move becomes that share of an agreeing move, and the rest of any move.
    Its moves no longer stand for actions. With memory, the two agents may draw from different distributions."""
    slots = [slot for slot, variable in enumerate(product.slots) if variable in memoryless]
    pairs = ((a, b) for a, b in combinations(slots, 2) if product.slots[a] is product.slots[b])
    if (pair := next(pairs, None)) is None:
        return None
    before, (first, second), table = product.transitions, pair, product.transitions.table.copy()
    seen = product.observations
    is_tied = ((seen[first] == seen[second]) & (seen[first] != NO_CHOICE))[before.owner]
    leading = np.flatnonzero(~is_tied | (product.actions[first] == product.actions[second]))
    sizes = np.where(is_tied[leading], np.diff(before.first_choice)[before.owner[leading]], 1)
    others = ranges(np.where(is_tied[leading], before.first_choice[before.owner[leading]], leading), sizes)
    moves = np.column_stack([leading.repeat(sizes), others]).ravel()
    counts = np.maximum(product.action_counts[first], 2)[before.owner[moves]]
    shares = for_each_pair(
        np.arange(len(moves)) % 2, counts, lambda rest, k: table.number(fmpq(k - 1 if rest else 1, k))
    )
    entries, lengths = members(before.first_entry, moves)
    rewards = (
        None
        if before.rewards is None
        else table.sums(table.products(before.rewards[moves], shares), np.arange(len(moves)) // 2)
    )
    first_choice, probabilities = (
        offsets(np.bincount(before.owner[others])),
        table.products(before.probabilities[entries], shares.repeat(lengths)),
    )
    transitions = Transitions(
        first_choice, offsets(lengths)[::2], before.targets[entries], probabilities, table, rewards
    )
    return replace(product, transitions=transitions, slots=(), observations=seen[:0])
