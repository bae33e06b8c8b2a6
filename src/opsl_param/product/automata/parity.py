"""Deterministic parity automata over numbered propositions."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple


class Test(NamedTuple):
    """A vertex of a decision tree whose leaves are automaton states."""

    proposition: int
    if_false: Test | int
    if_true: Test | int


class ParityAutomaton(NamedTuple):
    """It is complete, and accepts when the least priority that it sees infinitely often is even."""

    initial: int
    transitions: Sequence[Test | int]
    priorities: Sequence[int]

    def step(self, state: int, holds: Callable[[int], bool]) -> int:
        """The next state. It asks only for the propositions that matter here, as they may be costly to evaluate."""
        tree = self.transitions[state]
        while isinstance(tree, Test):
            tree = tree.if_true if holds(tree.proposition) else tree.if_false
        return tree

    def verdict(self, state: int) -> bool | None:
        """Whether a sink accepts; None for any other state."""
        return self.priorities[state] % 2 == 0 if self.transitions[state] == state else None


def branches(tree: Test | int) -> Iterator[tuple[tuple[tuple[int, bool], ...], int]]:
    """Each leaf, with the tests that lead to it."""
    if not isinstance(tree, Test):
        yield (), tree
        return
    for value, subtree in ((False, tree.if_false), (True, tree.if_true)):
        for tests, leaf in branches(subtree):
            yield ((tree.proposition, value), *tests), leaf
