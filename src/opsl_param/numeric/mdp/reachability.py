"""The part of an MDP question that the graph decides. It turns any `P` or `D` into reaching the class TOP.

A path may claim the target outcome as soon as it is in an end component that could give it. A VOID path
starts again, which turns the conditional probability `D` into a plain one (Baier, Klein, Klüppelholz and
Märcker, TACAS 2014). Each end component that is left becomes one class, so that every policy ends.
"""

from collections.abc import Sequence

import numpy as np

from opsl_param.numeric.mdp.quotients import (
    BOTTOM,
    NO_EXITS,
    OPEN,
    TOP,
    Exits,
    ExtendedGraph,
    Quotient,
    end_components_among,
    toward,
)
from opsl_param.product.components import Ending, attractor, ending_in
from opsl_param.product.outcomes import VOID
from opsl_param.support.arrays import Flags, Ints, flags_at
from opsl_param.support.transitions import ChoiceGraph


class Reachability:
    """The quotient for the greatest share of the target among the paths that count."""

    def __init__(
        self, graph: ChoiceGraph, endings: Sequence[Ending], target: int, start: int, almost_sure: bool = True
    ) -> None:
        """With `almost_sure`, the classes other than BOTTOM and TOP have values strictly between 0 and 1."""
        self._graph, self._endings, self._target = graph, endings, target
        self._winning = ending_in(endings, [target])
        hopeful, exits = graph.digraph.can_reach(self._winning), NO_EXITS
        allowed = np.ones(graph.choices, dtype=bool)
        if hopeful[start]:
            void = [(ending.components, np.flatnonzero(ending.outcomes == VOID)) for ending in endings]
            exits = Exits.of(void, start)
            if len(exits.vertices) > 1 or (len(exits.vertices) and (graph.targets == VOID).sum() > 1):
                hopeful |= graph.digraph.can_reach(flags_at(exits.vertices, graph.size))
                allowed[graph.first_choice[VOID]] = False
            else:
                exits = NO_EXITS
        settled = np.where(self._winning, TOP, np.where(hopeful, OPEN, BOTTOM))
        is_open = settled == OPEN
        kept = is_open[exits.vertices]
        exits = Exits(exits.vertices[kept], exits.targets[kept], exits.families[kept], exits.components)
        extended = ExtendedGraph.of(graph, allowed & is_open[graph.owner], exits)
        if len(exits.vertices):
            looping = np.ones(extended.graph.choices, dtype=bool)
        else:
            looping = endings[0].components.staying[extended.choices]
        collapsed = end_components_among(extended.graph, looping)
        self.quotient = Quotient.of(extended, settled, collapsed)
        self.has_traps = bool(collapsed.staying.any())
        self._whole = self.quotient
        if almost_sure:
            small = self.quotient.graph
            is_sure = ~attractor(small, flags_at([BOTTOM], small.size), small.owner != TOP)[0]
            if is_sure[TOP + 1 :].any():
                self.quotient = Quotient.of(extended, np.where(is_sure[self.quotient.classes], TOP, settled), collapsed)

    def first_policy(self) -> Ints:
        return self.quotient.graph.first_choice[:-1]

    def lifted(self, policy: Ints) -> Flags:
        """The choices to play. A vertex that has none may play anything."""
        graph = self._graph
        played = self._whole.lifted(self._with_sure_classes(policy))
        played &= ~self._winning[graph.owner]
        return played | tours_for(graph, self._endings, self._target)

    def _with_sure_classes(self, policy: Ints) -> Ints:
        whole, small = self._whole, self._whole.graph
        if whole is self.quotient:
            return policy
        is_sure = flags_at(whole.classes[self.quotient.classes == TOP], small.size)
        safe = is_sure[small.owner] & ~small.choices_with(~is_sure[small.targets])
        steps, complete = toward(small, flags_at([TOP], small.size), safe), small.first_choice[:-1].copy()
        others = np.flatnonzero(~is_sure)[1:]
        complete[others] += (policy - self.quotient.graph.first_choice[:-1])[TOP + 1 :]
        complete[small.owner[steps]] = steps
        return complete


def tours_for(graph: ChoiceGraph, endings: Sequence[Ending], outcome: int) -> Flags:
    """Choices that give the outcome from every end component that can."""
    played, done = np.zeros(graph.choices, dtype=bool), np.zeros(graph.size, dtype=bool)
    for ending in endings:
        touring = ~done & (ending.outcomes == outcome)
        played |= ending.tours & touring[graph.owner]
        done |= touring
    return played
