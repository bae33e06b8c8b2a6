"""Running a path formula's automaton along the states of a game."""

from collections.abc import Callable

import numpy as np

from opsl_param.model.game import DRAW
from opsl_param.product.automata.parity import ParityAutomaton, Test
from opsl_param.support.arrays import Flags, Ints, ints, sorted_set

_UNKNOWN = -1


class Tracker:
    def __init__(
        self, automaton: ParityAutomaton, states: int, truths: Callable[[int, Ints], Flags], is_cheap: bool
    ) -> None:
        """`truths(proposition, states)` is asked once for each state where it matters. If it `is_cheap`,
        it may be asked about the others too."""
        self.automaton, self._truths, self.is_cheap = automaton, truths, is_cheap
        self.priorities = ints(automaton.priorities)
        self.verdicts = [automaton.verdict(state) for state in range(len(automaton.priorities))]
        tests: list[tuple[int, int, int]] = []

        def flattened(tree: Test | int) -> int:
            """A state of the automaton, or the complement of a test's number."""
            if not isinstance(tree, Test):
                return tree
            tests.append((tree.proposition, flattened(tree.if_false), flattened(tree.if_true)))
            return ~(len(tests) - 1)

        self._roots = ints(map(flattened, automaton.transitions))
        self._tests = np.array(tests, dtype=np.int64).reshape(-1, 3).T
        self._known = np.full((int(self._tests[0].max(initial=0)) + 1, states), _UNKNOWN, dtype=np.int8)

    def enter(self, memories: Ints, states: Ints) -> Ints:
        """The automaton's states after it reads these states of the game."""
        size = self._known.shape[1]
        if self.is_cheap and len(states) > 2 * size and memories.min() == memories.max():  # once for each state
            return self.enter(memories[:size], np.arange(size)).take(states)
        after = self._roots[memories]
        while len(waiting := (after < 0).nonzero()[0]):
            propositions, if_false, if_true = self._tests.take(~after[waiting], axis=1)
            after[waiting] = np.where(self._holds(propositions, states[waiting]), if_true, if_false)
        return after

    def start(self, states: Ints) -> Ints:
        """The automaton's states after these first states. At DRAW it has read nothing yet."""
        memories, real = np.full(len(states), self.automaton.initial), states != DRAW
        memories[real] = self.enter(memories[real], states[real])
        return memories

    def _holds(self, propositions: Ints, states: Ints) -> Flags:
        truths = self._known[propositions, states]
        if len(unknown := (truths == _UNKNOWN).nonzero()[0]):
            for proposition in sorted_set(propositions[unknown]).tolist():
                asked = sorted_set(states[unknown[propositions[unknown] == proposition]])
                asked = np.arange(self._known.shape[1]) if self.is_cheap else asked
                self._known[proposition, asked] = self._truths(proposition, asked)
            truths = self._known[propositions, states]
        return truths.astype(bool)
