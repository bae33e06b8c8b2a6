"""A product in which each vertex picks, for itself, a corner of each free decision's simplex.

That is an MDP, and it can do whatever the strategies in a box do. Its choices are called options. A decision without
axes picks an action, as if it saw the vertex. So does a pure one, among the actions that the box allows. The shape is
the same for all boxes, so it is laid out once.
"""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import NamedTuple, final

import numpy as np

from opsl_param.product.components import Ending, endings
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.proofs.graphs import may_be_undefined, may_end_in, safe_choices
from opsl_param.proofs.regions.space import Boxes, ParameterSpace
from opsl_param.support.arrays import Flags, Floats, Ints, distinct_rows, flags_at, members, offsets, owners
from opsl_param.support.errors import GaveUp
from opsl_param.support.frozen import Frozen, frozen
from opsl_param.support.transitions import ChoiceGraph

MOST_TERMS = 30_000_000
_REMEMBERED_VERTICES = 400_000


@final
class Support(Frozen):
    """The graph of the options on boxes that play the same actions. Each of its entries is one of the product's,
    within a pair."""

    def __init__(self, product: Product, graph: ChoiceGraph, options: Ints, pairs: Ints, entries: Ints) -> None:
        self.product, self.graph, self.options, self.pairs, self.entries = product, graph, options, pairs, entries
        self.freeze()

    @cached_property
    def endings(self) -> tuple[Ending, ...]:
        is_whole = self.graph is self.product.transitions
        found: tuple[Ending, ...] = frozen(
            self.product.endings if is_whole else [*endings(self.graph, self.product.priorities)]
        )
        return found

    @cached_property
    def finite_options(self) -> Flags:
        """Among its options, those under which a reward can stay finite."""
        safe: Flags = frozen(safe_choices(self.graph, self.endings, [HIT, VOID]))
        return safe

    @cached_property
    def definedness(self) -> Definedness:
        start, graph = self.product.start, self.graph
        may_be_void = self.product.may_be_void and graph.vertices_with(safe_choices(graph, self.endings, [VOID]))[start]
        return Definedness(not may_be_void, not may_end_in(graph, self.endings, [HIT, MISS])[start])


class Definedness(NamedTuple):
    """Whether a measure has a value, all over a box and under all open strategies."""

    always: bool
    never: bool


def depends_on_support(product: Product) -> bool:
    """Whether an action that is never played can change more than one that is played rarely."""
    graph, ends = product.transitions, product.endings
    may_miss = product.has_rewards and may_end_in(graph, ends, [MISS])[product.settled :].any()
    return bool(ends[0].components.vertices[product.settled :].any() or may_miss or may_be_undefined(product))


@final
class CornerMdp(Frozen):
    """An option is named by a move: each action of it that has an axis stands for its corner. A pair is a move that an
    option mixes in. Its weight is a product of factors, one for each slot."""

    def __init__(self, product: Product, space: ParameterSpace) -> None:
        self.product, self.space, graph = product, space, product.transitions
        self.axes = space.axes_of_moves(product)
        is_picked = np.isin(self.axes, space.free[space.is_pure[space.free]])
        has_axis = (self.axes != NO_CHOICE) & ~is_picked
        self.is_plain = not has_axis.any()  # then the options are just the moves
        self.groups = np.arange(graph.choices)  # the moves that an option mixes are in one
        if not self.is_plain:
            self.groups = distinct_rows([graph.owner, *np.where(has_axis, 0, product.actions)], graph.choices)[1]
        self.moves = np.flatnonzero(~(np.isin(self.axes, space.held) & (product.actions > 0)).any(axis=0))  # by option
        self.owner = graph.owner[self.moves]
        self.picks = np.where(is_picked, self.axes, NO_CHOICE)[is_picked.any(axis=1)][
            :, self.moves
        ]  # by slot and option
        entries_of_group = np.bincount(self.groups[graph.entry_choice])
        if entries_of_group[self.groups[self.moves]].sum() > MOST_TERMS:
            raise GaveUp("the relaxation has too many joint actions")
        listed, sizes = members(offsets(np.bincount(self.groups)), self.groups[self.moves])
        self.pair_move, self.pair_option = np.argsort(self.groups, kind="stable")[listed], owners(sizes)
        self.first_pair = offsets(sizes)
        actions, is_corner = (
            len(space.owner),
            self.axes[:, self.pair_move] == self.axes[:, self.moves[self.pair_option]],
        )
        positions = self.axes[:, self.pair_move] - space.constants + actions * is_corner
        self._factors = np.where(has_axis[:, self.pair_move], positions, 2 * actions)[has_axis.any(axis=1)]
        self._is_read = np.append(
            flags_at(self._factors.ravel(), 2 * actions + 1), flags_at(self.picks.ravel(), space.size + 1)
        )
        self.is_fixed = self.is_plain and not is_picked.any()  # then all boxes have the same graph
        self._is_fragile = not self.is_fixed and depends_on_support(product)
        self._support = lru_cache(max(8, _REMEMBERED_VERTICES // product.size))(self._new_support)
        self.freeze()

    def weights(self, boxes: Boxes) -> Floats:
        """By pair and box. Each is a product of exact factors, and is too large to underflow."""
        weights: Floats = frozen(self._coordinates(boxes).T[self._factors].prod(axis=0))
        return weights

    def allowed(self, boxes: Boxes) -> Flags:
        """By option and box: whether the box lets its pure decisions pick that."""
        is_allowed: Flags = frozen(_may_play(boxes).T[self.picks].all(axis=0))
        return is_allowed

    def supports(self, boxes: Boxes) -> list[tuple[Support, Ints]]:
        """The boxes by their graphs. Unless it matters, a batch shares the graph in which everything is played."""
        if self.is_fixed or (boxes.size > 1 and not self._is_fragile):
            return [(self._support(self._is_read.tobytes()), np.arange(boxes.size))]
        by_pattern: dict[bytes, list[int]] = {}
        for position, row in enumerate(np.hstack([self._coordinates(boxes) > 0, _may_play(boxes)]) & self._is_read):
            by_pattern.setdefault(row.tobytes(), []).append(position)
        return [(self._support(pattern), np.array(positions)) for pattern, positions in by_pattern.items()]

    def _coordinates(self, boxes: Boxes) -> Floats:
        """For each box: each action's probability at the other actions' corners, then at its own, and last a 1."""
        base, step = self.space.simplices(boxes)
        return np.hstack([base, base + step, np.ones((boxes.size, 1))])

    def _new_support(self, pattern: bytes) -> Support:
        graph = self.product.transitions
        if self.is_fixed:
            return Support(self.product, graph, self.moves, graph.entry_choice, np.arange(len(graph.targets)))
        is_positive, may_play = np.split(np.frombuffer(pattern, dtype=bool), [-self.space.size - 1])
        is_allowed = np.asarray(may_play[self.picks].all(axis=0))
        pairs = np.flatnonzero(is_positive[self._factors].all(axis=0) & is_allowed[self.pair_option])
        entries, lengths = members(graph.first_entry, self.pair_move[pairs])
        options, pairs = np.flatnonzero(is_allowed), pairs.repeat(lengths)
        firsts = offsets(np.bincount(self.owner[options])), offsets(np.bincount(self.pair_option[pairs])[options])
        return Support(self.product, ChoiceGraph(*firsts, graph.targets[entries]), options, pairs, entries)


def _may_play(boxes: Boxes) -> Flags:
    """By box and axis. A last column stands for NO_CHOICE."""
    return np.hstack([boxes.highs > 0, np.ones((boxes.size, 1), dtype=bool)])
