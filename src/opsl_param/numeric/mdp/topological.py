"""An MDP in floating point, solved from the bottom of its graph up (topological policy iteration)."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from opsl_param.numeric.chains.linear_systems import matrix_of
from opsl_param.numeric.mdp.padding import magnitude, padded
from opsl_param.numeric.mdp.policy_iteration import Choices, Solution, policy_iteration
from opsl_param.proofs.invariants import rounding_for
from opsl_param.support.arrays import Floats, Ints, members, offsets, totals_by
from opsl_param.support.transitions import ChoiceGraph

_MOST_STAGES = 20_000
_MOST_CYCLIC_STAGES = 100
_MERGED_VERTICES = 20_000


class Staged:
    """A graph renumbered so that each stage is a range of vertices. Where stages are too many to take one by one,
    neighbours are merged."""

    def __init__(self, graph: ChoiceGraph) -> None:
        self.vertices, firsts, cyclic = graph.digraph.stages()
        self.positions = np.empty_like(self.vertices)
        self.positions[self.vertices] = np.arange(graph.size)
        self.choices, counts = members(graph.first_choice, self.vertices)
        self.entries, lengths = members(graph.first_entry, self.choices)
        self.graph = ChoiceGraph(offsets(counts), offsets(lengths), self.positions[graph.targets[self.entries]])
        is_deep = len(cyclic) > _MOST_STAGES or sum(cyclic) > _MOST_CYCLIC_STAGES
        self.stages: list[tuple[int, int, bool]] = []  # the first vertex, the end, and whether it is cyclic
        for (first, end), is_cyclic in zip(pairwise(firsts), cyclic, strict=True):
            if is_deep and self.stages and end - self.stages[-1][0] <= _MERGED_VERTICES:
                self.stages[-1] = (self.stages[-1][0], end, True)
            else:
                self.stages.append((first, end, is_cyclic))

    def ranges(self, first: int, end: int) -> tuple[slice, slice]:
        """The choices and the entries of these vertices."""
        graph = self.graph
        choices = slice(graph.first_choice[first], graph.first_choice[end])
        return choices, slice(graph.first_entry[choices.start], graph.first_entry[choices.stop])


class Mdp:
    """A path ends with the probability that a choice lacks. Bounds hold for the policies under which all paths do."""

    def __init__(self, graph: ChoiceGraph, probabilities: Floats, first_policy: Ints | None = None) -> None:
        """Probabilities are correctly rounded. The `first_policy` must end; it is needed unless all do."""
        self.graph, self.probabilities = graph, probabilities
        self.rounding = rounding_for(int(np.diff(graph.first_entry).max()) + 1)
        self._latest = Solution(np.zeros(graph.size), graph.first_choice[:-1] if first_policy is None else first_policy)

    def __matmul__(self, values: Floats) -> Floats:
        """Each choice's expectation of the values."""
        return totals_by(self.graph.entry_choice, self.probabilities * values[self.graph.targets], self.graph.choices)

    def best_policy(self, rewards: Floats) -> Solution:
        """A policy that seems best. A small toll on every step makes it prefer short ways among equal ones."""
        toll = 8 * self.rounding * magnitude(self._latest.values, rewards)
        return self._solve(rewards - toll, toll / 8)

    def upper_bounds(self, rewards: Floats) -> Floats | None:
        """Totals for each vertex that seem to be inductive, with room for rounding."""
        size = magnitude(self._latest.values, rewards) + 1
        proof = padded(self._solve, self.graph.owner, rewards, self, self.rounding, size)
        return None if proof is None else proof.values

    def under(self, policy: Ints) -> "Mdp":
        entries, lengths = members(self.graph.first_entry, policy)
        graph = ChoiceGraph(np.arange(len(policy) + 1), offsets(lengths), self.graph.targets[entries])
        return Mdp(graph, self.probabilities[entries])

    @cached_property
    def _staged(self) -> tuple[Staged, Floats, Floats]:
        """The staged graph, its probabilities with self-loops as 0, and each choice's chance of leaving its vertex."""
        staged = Staged(self.graph)
        probabilities, edges = self.probabilities[staged.entries], staged.graph.digraph
        is_loop = edges.sources == edges.targets
        loops = totals_by(staged.graph.entry_choice[is_loop], probabilities[is_loop], self.graph.choices)
        return staged, np.where(is_loop, 0, probabilities), np.maximum(1 - loops, 1e-100)

    def _solve(self, rewards: Floats, tolerance: float) -> Solution:
        """The greatest totals and a policy for them, starting from the latest solution."""
        staged, probabilities, leaving = self._staged
        graph, rewards = staged.graph, rewards[staged.choices]
        shifts = graph.first_choice[:-1] - self.graph.first_choice[staged.vertices]
        guess, policy = self._latest.values[staged.vertices], self._latest.policy[staged.vertices] + shifts
        values, offers = np.zeros(graph.size), np.zeros(graph.choices)
        is_cyclic = np.zeros(graph.size, dtype=bool)
        with np.errstate(all="ignore"):
            for first, end, cyclic in staged.stages:
                choices, entries = staged.ranges(first, end)
                targets, stage_probabilities = graph.targets[entries], probabilities[entries]
                below = np.add.reduceat(
                    stage_probabilities * values[targets], graph.first_entry[choices] - entries.start
                )
                offers[choices] = (rewards[choices] + below) / leaving[choices]
                firsts = graph.first_choice[first:end] - choices.start
                if not cyclic:
                    values[first:end] = np.maximum.reduceat(offers[choices], firsts)
                    continue
                inner = targets >= first
                rows = graph.entry_choice[entries][inner] - choices.start
                shape = (choices.stop - choices.start, end - first)
                matrix = matrix_of(
                    rows, targets[inner] - first, stage_probabilities[inner] / leaving[choices][rows], shape
                )
                start = Solution(guess[first:end], policy[first:end] - choices.start)
                grouped = Choices(graph.owner[choices] - first, firsts)
                found = policy_iteration(matrix, offers[choices], grouped, start, tolerance)
                values[first:end], policy[first:end] = found.values, found.policy + choices.start
                is_cyclic[first:end] = True
            policy = np.where(is_cyclic, policy, Choices(graph.owner, graph.first_choice[:-1]).best(offers))
        solution = Solution(values[staged.positions], (policy - shifts)[staged.positions])
        if np.isfinite(values).all():
            self._latest = solution
        return solution
