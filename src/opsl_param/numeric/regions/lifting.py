"""Invariants for a lifted product, on many boxes at once. They share its graph, which is analysed once."""

from typing import NamedTuple

import numpy as np

from opsl_param.numeric.chains.linear_systems import matrix_of
from opsl_param.numeric.mdp.policy_iteration import Choices, Solution, policy_iteration
from opsl_param.numeric.mdp.quotients import BOTTOM, NONE, TOP
from opsl_param.numeric.mdp.reachability import Reachability
from opsl_param.numeric.mdp.scales import classes_for_invariant
from opsl_param.numeric.mdp.topological import Staged
from opsl_param.numeric.mdp.total_reward import TotalReward
from opsl_param.product.outcomes import HIT, MISS
from opsl_param.proofs.regions.corners import Support
from opsl_param.proofs.regions.lifting import CoefficientTable, LiftedProduct
from opsl_param.support.arrays import Flags, Floats, Ints, members, offsets, ranges
from opsl_param.support.transitions import ChoiceGraph

_PADDING, _PADDING_ON_LARGE_CYCLES = 2e-13, 1e-11  # for each step, as a share of the values' size
_LARGE_CYCLE = 250  # vertices
_LEAK = 1e-3  # of the padding, on a cycle, so that a corner at which it has no way out still has a solution
_UNKNOWNS = 2_900  # of one linear system
_NEVER = -1e30  # the reward of a choice that a box does not have
_ONE, _ZERO = -1, -2  # two more rows of the table


class _Stage(NamedTuple):
    """What a stage needs of the graph. A deep one has thousands, so this is worked out once."""

    vertices: slice
    choices: slice
    entries: slice
    targets: Ints
    first_entry: Ints
    first_choice: Ints
    is_cyclic: bool

    @staticmethod
    def of(staged: Staged, first: int, end: int, is_cyclic: bool) -> "_Stage":
        graph, (choices, entries) = staged.graph, staged.ranges(first, end)
        firsts = graph.first_entry[choices] - entries.start, graph.first_choice[first:end] - choices.start
        return _Stage(slice(first, end), choices, entries, graph.targets[entries], *firsts, is_cyclic)


def _past_formalities(graph: ChoiceGraph, earns: Flags) -> Ints:
    """For each vertex, the first from it on that does more than pass on to one other."""
    firsts = graph.first_entry[graph.first_choice]
    passes_on = (np.diff(firsts) == 1) & ~graph.vertices_with(earns) & (np.arange(graph.size) > TOP)
    onward = np.where(passes_on, graph.targets[firsts[:-1]], np.arange(graph.size))
    for _ in range(graph.size.bit_length()):
        onward = onward[onward]
    return onward


class LiftedMdp:
    """The quotient of the options' graph, with each option split into its variants. It makes the term times the sign
    large."""

    def __init__(self, lifted: LiftedProduct, support: Support, sign: int) -> None:
        self._lifted, product, options = lifted, lifted.product, support.graph
        is_earning = options.choices_with(product.transitions.earning[lifted.corners.pair_move[support.pairs]])
        form: Reachability | TotalReward
        if product.has_rewards:
            form = TotalReward(options, support.endings, is_earning, sign)
        else:  # what is sure on the whole graph need not be on a box that leaves some of it out
            form = Reachability(
                options, support.endings, HIT if sign > 0 else MISS, product.start, lifted.corners.is_fixed
            )
        quotient, self._sign, self._top = form.quotient, sign, np.inf if product.has_rewards else 1.0
        self.is_smooth = not (form.has_traps or (product.has_rewards and len(quotient.extended.exits.vertices)))
        classes = classes_for_invariant(product, quotient.classes)
        small, is_option = quotient.graph, (quotient.choices != NONE) & (quotient.choices < options.choices)
        kept = np.where(is_option, quotient.choices, 0)
        counts = np.where(is_option, np.diff(lifted.first_choice)[support.options[kept]], 1)
        lifted_choices = np.where(
            is_option.repeat(counts), ranges(lifted.first_choice[support.options[kept]], counts), NONE
        )
        entries, lengths = members(small.first_entry, np.arange(small.choices).repeat(counts))
        sources, variants = quotient.entries[entries], ranges(0 * counts, counts).repeat(lengths)
        rows = np.where(sources == NONE, _ONE, lifted.entry_rows[support.entries[sources]] + variants)
        pairs = np.where(sources == NONE, NONE, support.pairs[sources])
        first_choice, earns = offsets(counts)[small.first_choice], (is_option & is_earning[kept]).repeat(counts)
        graph = ChoiceGraph(first_choice, offsets(lengths), small.targets[entries])
        onward = _past_formalities(graph, earns)
        kept, numbers = np.flatnonzero(onward == np.arange(graph.size)), (onward == np.arange(graph.size)).cumsum() - 1
        choices, sizes = members(graph.first_choice, kept)
        entries, spans = members(graph.first_entry, choices)
        shorter = ChoiceGraph(offsets(sizes), offsets(spans), numbers[onward[graph.targets[entries]]])
        self._staged = staged = Staged(shorter)
        self._positions = staged.positions[numbers[onward[classes]]]  # by vertex of the product
        heads, is_head = np.zeros(graph.size, dtype=np.int64), onward[classes] == classes
        heads[classes[is_head]] = np.flatnonzero(is_head)
        self.heads = np.where(
            onward[classes] > TOP, heads[onward[classes]], NONE
        )  # the vertex whose value each one has
        self._rows, self._pairs = rows[entries][staged.entries], pairs[entries][staged.entries]
        self._choices, edges = lifted_choices[choices][staged.choices], staged.graph.digraph
        self._rows[edges.sources == edges.targets] = _ZERO  # a loop only delays the rest of its variant
        first_policy = (offsets(counts)[form.first_policy()] - first_choice[:-1])[kept]
        self._first_policy = first_policy[staged.vertices] + staged.graph.first_choice[:-1]
        self._stages = [_Stage.of(staged, *stage) for stage in staged.stages]

    @np.errstate(all="ignore")
    def values(self, table: CoefficientTable, surcharges: Floats | None = None) -> Floats:
        """An invariant for each box, with a row for each vertex of the product. Each choice also earns its
        surcharge."""
        lifted, staged, graph, count = self._lifted, self._staged, self._staged.graph, table.boxes.size
        is_capped = self._top == 1 and surcharges is None
        weights = np.vstack([table.values, np.zeros(count), np.ones(count)])[self._rows]
        if not lifted.corners.is_plain:
            weights *= np.vstack([table.weights, np.ones(count)])[self._pairs]
        earned = surcharges
        if lifted.product.has_rewards:
            earned = self._sign * lifted.mixed(table, table.values[lifted.reward_rows]) + (
                0 if earned is None else earned
            )
        leaving = np.add.reduceat(weights, graph.first_entry[:-1])
        is_stuck = ~(leaving > 0)
        weights /= np.where(is_stuck, np.inf, leaving)[graph.entry_choice]
        rewards = np.where(
            is_stuck, _NEVER, 0 if earned is None else np.vstack([earned, np.zeros(count)])[self._choices] / leaving
        )
        if len(lifted.corners.picks):
            is_allowed = np.vstack([table.allowed[lifted.choice_option], np.ones(count, dtype=bool)])[self._choices]
            rewards[~is_allowed] = _NEVER
        rewards[graph.first_choice[staged.positions[[BOTTOM, TOP]]]] = [[0], [self._top == 1]]
        values, size = np.zeros((graph.size, count)), np.ones(count)
        is_padded = ~np.isin(staged.vertices, [BOTTOM, TOP])[:, None]
        padding = _PADDING * is_padded
        for vertices, choices, entries, targets, first_entry, first_choice, is_cyclic in self._stages:
            offers = np.add.reduceat(weights[entries] * values.take(targets, axis=0), first_entry) + rewards[choices]
            if is_cyclic:
                found = self._on_cycles(
                    vertices.start, vertices.stop, weights[entries], offers, size, is_padded[vertices], is_capped
                )
            else:
                found = np.maximum.reduceat(offers, first_choice)
            if is_capped:
                np.minimum(np.maximum(found + padding[vertices], 0), 1, out=values[vertices])
            else:
                size = np.maximum(size, np.abs(found).max(axis=0))
                values[vertices] = found + padding[vertices] * size
        values[staged.positions[TOP]] = self._top
        values[np.isnan(values)] = self._top
        by_vertex: Floats = values.take(self._positions, axis=0)
        return by_vertex

    def _on_cycles(
        self, first: int, end: int, weights: Floats, offers: Floats, size: Floats, is_padded: Flags, is_capped: bool
    ) -> Floats:
        """Solve a cyclic stage by policy iteration on several boxes side by side, and again if the values call for more
        padding."""
        graph, width = self._staged.graph, end - first
        choices, entries = self._staged.ranges(first, end)
        inner = np.flatnonzero(graph.targets[entries] >= first)
        rows, columns = graph.entry_choice[entries][inner] - choices.start, graph.targets[entries][inner] - first
        owner, found = graph.owner[choices] - first, np.empty((width, len(size)))
        step, padding = max(_UNKNOWNS // width, 1), _PADDING if width < _LARGE_CYCLE else _PADDING_ON_LARGE_CYCLES
        policy = self._first_policy[first:end] - choices.start
        for boxes in (slice(start, start + step) for start in range(0, len(size), step)):
            count = len(size[boxes])

            def tiled(numbers: Ints, stride: int, count: int = count) -> Ints:
                return (numbers + stride * np.arange(count)[:, None]).ravel()

            shape, chances = (
                (len(owner) * count, width * count),
                weights[inner, boxes].T.ravel() * (1 - max(_LEAK * padding, 2.0**-51)),
            )
            matrix = matrix_of(tiled(rows, len(owner)), tiled(columns, width), chances, shape)
            grouped = Choices(tiled(owner, width), tiled(graph.first_choice[first:end] - choices.start, len(owner)))
            solution, scale = Solution(np.zeros(width * count), tiled(policy, len(owner))), size[boxes]
            first_offers = offers[:, boxes].T.ravel()
            is_missing = first_offers[solution.policy] < _NEVER / 2
            solution.policy[is_missing] = grouped.best(first_offers)[is_missing]
            for _ in range(2):
                padded = offers[:, boxes] + padding * scale * is_padded[owner]
                solution = policy_iteration(matrix, padded.T.ravel(), grouped, solution, padding / 8)
                found[:, boxes] = solution.values.reshape(count, width).T
                if not ((larger := np.abs(found[:, boxes]).max(axis=0)) > 2 * scale).any() or is_capped:
                    break
                scale = np.maximum(scale, np.nan_to_num(larger))
        return found
