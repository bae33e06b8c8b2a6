"""What an observer sees of the paths that satisfy, or violate, a path formula."""

from __future__ import annotations

from functools import cache, reduce

import numpy as np

from opsl_param.model.game import DRAW
from opsl_param.product.automata.buchi import DEAD, Buchi, lumped, without_silence
from opsl_param.product.automata.observers import Observer
from opsl_param.product.automata.tracker import Tracker
from opsl_param.product.outcomes import MISS, SETTLED
from opsl_param.product.unfolding import unfold
from opsl_param.support.arrays import (
    Flags,
    Ints,
    flags_at,
    ints,
    offsets,
    owners,
    sorted_set,
)
from opsl_param.support.digraphs import Digraph


class TraceAutomaton:
    """A Büchi automaton for the traces of the paths on which the formula has the given truth value.

    The vertices of `whole` pair a state of the game with one of the formula's automaton. The expensive
    constructions run on `quotient`, in which bisimilar vertices are one.
    """

    def __init__(self, tracker: Tracker, observer: Observer, starts: Ints, truth: bool) -> None:
        steps, self.observer = observer.steps, observer
        size = len(steps.firsts) - 1
        memories = ints(MISS if verdict is (not truth) else SETTLED + q for q, verdict in enumerate(tracker.verdicts))
        pairs = unfold(
            steps.firsts,
            steps.targets,
            starts % size,
            memories[tracker.start(starts)],
            lambda before, edges: memories[tracker.enter(before - SETTLED, steps.targets[edges])],
            memories[memories >= SETTLED].tolist() if tracker.is_cheap else None,
        )
        hopeful = pairs.targets >= SETTLED
        sources = owners(np.diff(steps.firsts)[pairs.states])
        graph = Digraph(len(pairs.states), sources[hopeful], pairs.targets[hopeful] - SETTLED)
        priorities = tracker.priorities[pairs.memories - SETTLED] + (not truth)
        self.whole, originals, self.is_weak = _parity_to_buchi(graph, steps.letters[pairs.edges[hopeful]], priorities)
        self.states = pairs.states[originals]  # of the game, by vertex of `whole`

        numbers = np.full(SETTLED + graph.size, DEAD)
        numbers[SETTLED + originals[::-1]] = np.arange(len(originals))[::-1]  # a vertex comes before its copies
        self.roots = np.full(size, DEAD)  # by state, for the starts
        self.roots[starts] = numbers[pairs.starts]
        if observer.silence is not None and len(alive := np.flatnonzero(self.roots != DEAD)):
            self.whole, originals, self.roots[alive] = without_silence(
                self.whole, self.roots[alive], observer, self.is_weak
            )
            self.states = np.append(self.states, DRAW)[originals]  # no state stands for the silence at the end
        self.quotient, blocks = lumped(self.whole)
        self._blocks = np.append(blocks, DEAD)
        self.starts = sorted_set(self.starts_at(starts[self.roots[starts] != DEAD]))
        self.moves = cache(self._moves)

    def starts_at(self, states: Ints) -> Ints:
        """For each state of the game, the vertex of the quotient at which its traces start, or DEAD."""
        return self._blocks.take(self.roots[states])

    def _moves(self, vertex: int) -> dict[int, list[int]]:
        """The quotient's moves, by letter."""
        moves: dict[int, list[int]] = {}
        for letter, target in self.quotient.edges(vertex):
            moves.setdefault(letter, []).append(target)
        return moves


def _parity_to_buchi(graph: Digraph, letters: Ints, priorities: Ints) -> tuple[Buchi, Ints, bool]:
    """Let a run jump into a copy of each part in which it can win.

    It returns the trimmed automaton, the vertex of the graph behind each of its vertices, and whether it is weak: that
    is, whether no strong component mixes accepting and other vertices.
    """
    components = graph.strong_components()
    cyclic = graph.on_cycle(components)
    parts = {least: _parts(graph, cyclic, priorities, least) for least in sorted_set(priorities[cyclic]).tolist()}

    def losing_from(least: int) -> Flags:
        found = [part != DEAD for priority, part in parts.items() if priority % 2 and priority >= least]
        return reduce(np.logical_or, found, np.zeros(graph.size, dtype=bool))

    can_lose = _spread(losing_from(0), components)
    winning = done = cyclic & ~can_lose
    originals, accepting, is_weak = [np.arange(graph.size)], [~can_lose], True
    edges = [(graph.sources, letters, graph.targets)]
    for least, part in parts.items():
        copied = (part != DEAD) & ~done
        if least % 2 or not copied.any():
            continue
        vertices, copies = np.flatnonzero(copied), sum(map(len, originals)) + copied.cumsum() - 1
        always = copied & ~_spread(losing_from(least) & copied, part)
        inner = np.flatnonzero(copied[graph.sources] & (part[graph.sources] == part[graph.targets]))
        for sources in (graph.sources[inner], copies[graph.sources[inner]]):
            edges.append((sources, letters[inner], copies[graph.targets[inner]]))
        originals.append(vertices)
        accepting.append((always | (priorities == least))[vertices])
        winning, done, is_weak = (
            np.append(winning, copied[vertices]),
            done | always,
            is_weak and bool(accepting[-1].all()),
        )

    sources, letters, targets = map(np.concatenate, zip(*edges, strict=True))
    live = Digraph(len(winning), sources, targets).can_reach(winning)
    kept, numbers = np.flatnonzero(live[targets]), live.cumsum() - 1
    kept = kept[np.argsort(sources[kept], kind="stable")]
    first_edge = offsets(np.bincount(numbers[sources[kept]]))
    automaton = Buchi(first_edge, letters[kept], numbers[targets[kept]], np.concatenate(accepting)[live])
    return automaton, np.concatenate(originals)[live], is_weak


def _parts(graph: Digraph, cyclic: Flags, priorities: Ints, least: int) -> Ints:
    """The strong components, without lower priorities, that have a cycle through this one. Other vertices are DEAD."""
    inner = graph.within(cyclic & (priorities >= least))
    components = inner.strong_components()
    return np.where(_spread(inner.on_cycle(components) & (priorities == least), components), components, DEAD)


def _spread(flags: Flags, components: Ints) -> Flags:
    """Spread each flag to the whole component of its vertex."""
    return flags_at(components[flags], len(components) + 1)[components]
