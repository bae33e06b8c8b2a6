"""The part of an expected reward that the graph decides. It leaves a stochastic shortest path problem
(Bertsekas and Tsitsiklis, 1991), in which the class TOP holds the vertices whose value is infinite.

An end component that earns nothing becomes one class. If the total is over all steps, a path may stop there.
"""

from collections.abc import Sequence

import numpy as np

from opsl_param.numeric.mdp.quotients import (
    BOTTOM,
    NONE,
    OPEN,
    TOP,
    Exits,
    ExtendedGraph,
    Quotient,
    end_components_among,
    toward,
)
from opsl_param.numeric.mdp.reachability import Reachability, tours_for
from opsl_param.product.components import Ending, ending_in
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, VOID
from opsl_param.support.arrays import Flags, Ints
from opsl_param.support.transitions import ChoiceGraph


class TotalReward:
    """The quotient for the greatest expected reward if the sign is +1, and for the least if it is -1."""

    def __init__(self, graph: ChoiceGraph, endings: Sequence[Ending], earning: Flags, sign: int) -> None:
        self._graph, self._endings, self._sign = graph, endings, sign
        self._missing = ending_in(endings, [MISS])
        infinite = graph.digraph.can_reach(self._missing)
        if sign < 0 and infinite[len(OUTCOMES) :].any():
            infinite = Reachability(graph, endings, HIT, MISS).quotient.classes != TOP
        settled = np.where(infinite, TOP, OPEN)
        settled[[HIT, VOID]] = BOTTOM
        is_open = settled == OPEN
        stops = [(ending.components, np.flatnonzero(is_open & (ending.outcomes == HIT))) for ending in endings]
        allowed = is_open[graph.owner] & ~graph.choices_with(infinite[graph.targets])
        extended = ExtendedGraph.of(graph, allowed, Exits.of(stops, NONE))
        staying = np.append(
            endings[0].components.staying & ~earning, np.zeros(len(extended.exits.vertices), dtype=bool)
        )
        collapsed = end_components_among(extended.graph, staying[extended.choices])
        self.quotient = Quotient.of(extended, settled, collapsed)
        self.has_traps = bool(collapsed.staying.any() or (is_open[graph.owner] & ~allowed).any())

    def first_policy(self) -> Ints:
        """A policy of the quotient under which every path ends."""
        return self.quotient.ending_policy()

    def lifted(self, policy: Ints) -> Flags:
        """The choices to play. A vertex that has none may play anything."""
        played = self.quotient.lifted(policy)
        if self._sign > 0:
            played |= tours_for(self._graph, self._endings, MISS)
            played[toward(self._graph, self._missing, np.ones(self._graph.choices, dtype=bool))] = True
        return played
