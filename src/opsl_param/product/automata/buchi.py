"""Büchi automata as arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from opsl_param.product.automata.observers import Observer
from opsl_param.product.lumping import proposed_representatives, scrambled
from opsl_param.support.arrays import (
    Flags,
    Ints,
    Numbering,
    distinct,
    distinct_rows,
    members,
    offsets,
    owners,
    run_starts,
    same_groups,
    sorted_set,
)
from opsl_param.support.digraphs import Digraph
from opsl_param.support.limits import STATES

DEAD = -1  # in place of a vertex from which no run accepts


class Buchi(NamedTuple):
    """A nondeterministic automaton in which every vertex has an accepting run."""

    first_edge: Ints
    letters: Ints
    targets: Ints
    accepting: Flags

    @property
    def size(self) -> int:
        return len(self.accepting)

    def edges(self, vertex: int) -> list[tuple[int, int]]:
        edges = slice(self.first_edge[vertex], self.first_edge[vertex + 1])
        return list(zip(self.letters[edges].tolist(), self.targets[edges].tolist(), strict=True))

    def selected(self, vertices: Ints, new_targets: Ints) -> Buchi:
        edges, counts = members(self.first_edge, vertices)
        return Buchi(offsets(counts), self.letters[edges], new_targets[self.targets[edges]], self.accepting[vertices])


def lumped(automaton: Buchi) -> tuple[Buchi, Ints]:
    """The quotient by bisimulation, and each vertex's number in it."""
    sources, vertices = owners(np.diff(automaton.first_edge)), np.arange(automaton.size)
    if not automaton.size:
        return automaton, vertices
    stages = Digraph(automaton.size, sources, automaton.targets).stages()
    ordered = automaton.selected(stages.order, np.argsort(stages.order))
    letters, salts = scrambled(ordered.letters), scrambled(owners(np.diff(ordered.first_edge))) << 13

    def signatures(hashes: Ints, first: int, end: int) -> Ints:
        edges = slice(ordered.first_edge[first], ordered.first_edge[end])
        steps = scrambled(hashes[ordered.targets[edges]] + letters[edges])
        order = (steps + salts[edges]).argsort()
        steps[order[~run_starts((steps + salts[edges])[order])]] = 0  # a vertex has a set of steps
        totals: Ints = np.add.reduceat(steps, ordered.first_edge[first:end] - edges.start)
        return totals + ordered.accepting[first:end]

    for representatives in proposed_representatives(stages, signatures):
        targets = representatives[automaton.targets]
        meanings, steps = distinct(automaton.letters * automaton.size + targets)
        owner, steps = np.divmod(sorted_set(sources * len(meanings) + steps), len(meanings))
        firsts = offsets(np.bincount(owner))
        same = same_groups(firsts, [steps], vertices, representatives)
        if (same & (automaton.accepting == automaton.accepting[representatives])).all():
            merged = Buchi(firsts, *np.divmod(meanings[steps], automaton.size), automaton.accepting)
            kept, blocks = distinct_rows([representatives], automaton.size)
            return merged.selected(kept, blocks), blocks
    return automaton, vertices


def without_silence(automaton: Buchi, roots: Ints, observer: Observer, is_weak: bool) -> tuple[Buchi, Ints, Ints]:
    """An automaton that reads only the letters of steps that are not silent. Also the old vertex behind each new one,
    and the new roots.

    A trace that ends goes on with silence for ever, in an extra vertex at the end.

    Unless the automaton is weak, it matters whether an accepting vertex was passed in silence. So a new vertex is twice
    an old one, plus 1 if an accepting one was passed since the last letter.
    """
    sources, is_silent = owners(np.diff(automaton.first_edge)), automaton.letters == observer.silence
    quiet = Digraph(automaton.size, sources, automaton.targets).where(is_silent)
    may_end = quiet.can_reach(automaton.accepting & quiet.on_cycle(quiet.strong_components()))
    entered = sorted_set(np.append(roots, automaton.targets[~is_silent]))
    width, marks = 2 * automaton.size, automaton.accepting & (not is_weak)
    pairs = np.arange(len(entered)) * width + 2 * entered  # each of an entered vertex, and where silence leads from it
    seen = Numbering()
    steps = [np.zeros((3, 0), dtype=np.int64)]
    while len(pairs):
        known = len(seen)
        origins, vertices = np.divmod(pairs[seen.numbers(pairs.tolist()) >= known], width)
        if len(seen) > 2 * STATES.value:
            raise observer.outgrown("silent stretches")
        edges, counts = members(automaton.first_edge, vertices // 2)
        origins, targets = origins.repeat(counts), automaton.targets[edges]
        after, silent = 2 * targets + ((vertices % 2).repeat(counts) | marks[targets]), is_silent[edges]
        pairs = sorted_set(origins[silent] * width + after[silent])
        positions = 2 * entered.searchsorted(targets[~silent]) + after[~silent] % 2
        steps.append(np.array([origins[~silent], automaton.letters[edges[~silent]], positions]))
    ending, end = np.append(np.flatnonzero(may_end[entered]), len(entered)), 2 * len(entered)
    steps.append(np.array([ending, np.full(len(ending), observer.silence), np.full(len(ending), end)]))
    origins, letters, targets = np.unique(np.hstack(steps), axis=1)
    by_entered = Buchi(offsets(np.bincount(origins)), letters, targets, np.append(automaton.accepting[entered], True))
    result = by_entered.selected(np.arange(end + 1) // 2, np.arange(end + 1))
    if not is_weak:
        result.accepting[:-1] = np.arange(end) % 2
    return result, np.append(entered.repeat(2), DEAD), 2 * entered.searchsorted(roots)
