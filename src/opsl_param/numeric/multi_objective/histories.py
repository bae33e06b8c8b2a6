"""A product with one agent, unfolded into what that agent has done and what an observer has seen."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.numeric.games.sequences import MOST_HISTORIES, Sequences
from opsl_param.numeric.multi_objective.vertices import Inconclusive, rewards_by_term
from opsl_param.product.automata.observers import Observer
from opsl_param.product.outcomes import HIT, outcome_of_term
from opsl_param.product.pomdps import Pomdp
from opsl_param.product.reduction import settled_targets
from opsl_param.support.arrays import Flags, Ints, Numbering, same_groups
from opsl_param.support.numbers.rationals import ONE, to_float

Weights = Mapping[int, fmpq]  # by the agent's sequence: the part of a probability or reward that is up to chance
Layer = dict[tuple[int, int, int, int], fmpq]  # by node, the agent's last sequence, what it heard, and the trace

_STEPS_AT_REST = 2
_NEEDS_AN_END = "`V` has a method of its own only if one agent wants it small, in a game that ends"


class Histories:
    """They stop together, a little after every path has reached a cycle. That can only weaken the observer.
    Raises Inconclusive if an outcome is still open on a cycle, or if they are too many."""

    def __init__(self, pomdp: Pomdp, observer: Observer, term: int) -> None:
        """`term` is the position of the `V` among the product's terms."""
        self.product = product = pomdp.product
        assert pomdp.origins is not None
        graph, outcomes = product.transitions.digraph, settled_targets(product)
        resting = graph.reachable(np.flatnonzero(graph.on_cycle(graph.strong_components())))
        if len(product.slots) != 1 or (outcomes[resting] >= product.settled).any():
            raise Inconclusive(_NEEDS_AN_END)
        letters, is_late = observer.letters[pomdp.origins], resting[graph.sources] & (graph.sources >= product.settled)
        if observer.silence is not None and (letters[is_late] != observer.silence).any():
            raise Inconclusive(_NEEDS_AN_END)  # stopping would tell her the time
        self.agent, self.position = Sequences(pomdp, 0), product.settled + term
        self.coordinates = [defaultdict[int, fmpq](fmpq) for _ in range(product.settled + product.terms)]
        self._letters, self._silence, self._traces = letters.tolist(), observer.silence, Numbering([()])
        self._rewards, self._may_matter = rewards_by_term(product), self._before_real_choices(letters)

        layer: Layer = {(product.start, 0, 0, 0): ONE}
        steps_left, room = _STEPS_AT_REST, MOST_HISTORIES
        while steps_left:
            steps_left -= all(resting[node] for node, _, _, _ in layer)
            layer = self._after(layer, room)
            room -= len(layer)
        # At these observations the agent could still give something away.
        self.unfinished = {self.agent.seen[node] for node in np.flatnonzero(resting & self._may_matter).tolist()}
        by_trace: dict[int, list[dict[int, fmpq]]] = defaultdict(lambda: [defaultdict(fmpq), defaultdict(fmpq)])
        for (node, sequence, _, trace), weight in layer.items():
            self.coordinates[outcomes[node]][sequence] += weight
            by_trace[trace][outcome_of_term(outcomes[node], term) != HIT][sequence] += weight
        self.traces = list(by_trace.values())  # each with the paths that satisfy the formula, and then the others

    @cached_property
    def matrices(self) -> list[Any]:
        """The weights of satisfying paths and of violating paths, in floating point, by trace and sequence."""
        from scipy.sparse import dok_array

        both = [dok_array((len(self.traces), self.agent.firsts[-1])) for _ in range(2)]
        for row, pair in enumerate(self.traces):
            for matrix, weights in zip(both, pair, strict=True):
                for sequence, weight in weights.items():
                    matrix[row, sequence] = to_float(weight)
        return [matrix.tocsr() for matrix in both]

    def _before_real_choices(self, letters: Ints) -> Flags:
        transitions = self.product.transitions
        moves, firsts = np.arange(transitions.choices), transitions.first_choice[transitions.owner]
        alike = transitions.same_rows(moves, firsts) & same_groups(transitions.first_entry, [letters], moves, firsts)
        nodes = transitions.digraph.can_reach(transitions.nodes_with(~alike))
        nodes[self.product.start] = True
        return nodes

    def _after(self, layer: Layer, room: int) -> Layer:
        transitions, agent, later = self.product.transitions, self.agent, defaultdict[Any, fmpq](fmpq)
        for (node, last, heard, trace), weight in layer.items():
            chooses, moves = (
                self._may_matter[node],
                range(transitions.first_choice[node], transitions.first_choice[node + 1]),
            )
            first = agent.first_sequence(last, heard, node) if chooses else last
            for sequence, move in enumerate(moves if chooses else moves[:1], start=first):
                for earned, reward in zip(self.coordinates[self.product.settled :], self._rewards[move], strict=True):
                    if reward:
                        earned[sequence] += weight * reward
                for entry, (target, chance) in enumerate(transitions.row(move), start=transitions.first_entry[move]):
                    letter, sound = self._letters[entry], agent.sounds[entry] if self._may_matter[target] else 0
                    longer = trace if letter == self._silence else self._traces[trace, letter]
                    later[target, sequence, sound, longer] += weight * chance
            if len(later) > room:
                raise Inconclusive(f"the unfolding for `V` has over {MOST_HISTORIES:,} histories")
        return later
