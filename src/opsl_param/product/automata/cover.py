"""Deterministic automata that accept a trace when it has cover: some violating path shows the same."""

from functools import cache
from itertools import pairwise
from typing import Protocol

import numpy as np

from opsl_param.product.automata import spot
from opsl_param.product.automata.buchi import DEAD, Buchi
from opsl_param.product.automata.observers import Observer
from opsl_param.product.automata.traces import TraceAutomaton
from opsl_param.support.arrays import (
    Ints,
    Numbering,
    distinct,
    for_each_pair,
    ints,
    members,
    owners,
    run_starts,
    sorted_set,
)
from opsl_param.support.limits import STATES

NO_COVER = -1  # the memory in which no violating path is left
_HIGH_EVEN_PRIORITY = 10_000
_USUAL_SUBSET = 30
_MOST_AT_ONCE = 2_000_000  # vertices, over the subsets whose successors are made together


class Cover(Protocol):
    """A deterministic automaton with min-even parity acceptance. Its states are the memories."""

    def start(self, vertices: Ints) -> Ints:
        """The first memory for each of these starts of the trace automaton, which may be DEAD."""

    def step(self, memories: Ints, letters: Ints) -> Ints: ...

    def priorities(self, memories: Ints) -> Ints: ...


def determinise(violations: TraceAutomaton) -> Cover:
    cover: Cover = Breakpoint(violations.quotient, violations.observer) if violations.is_weak else _Parity(violations)
    return cover if violations.observer.silence is None else _Clockless(cover, violations.observer.silence)


class _Clockless:
    """A silent step leaves the memory as it is, but for its lowest bit. The priorities of silent steps are above
    all others, so they count only if the trace ends. Then it has cover if a violating path may fall silent too."""

    def __init__(self, cover: Cover, silence: int) -> None:
        self._cover, self._silence = cover, silence
        self._priority_of_silence = cache(self._if_silent_for_ever)

    def start(self, vertices: Ints) -> Ints:
        return np.maximum(2 * self._cover.start(vertices), NO_COVER)

    def step(self, memories: Ints, letters: Ints) -> Ints:
        after, heard = memories | 1, letters != self._silence
        after[heard] = np.maximum(2 * self._cover.step(memories[heard] // 2, letters[heard]), NO_COVER)
        return after

    def priorities(self, memories: Ints) -> Ints:
        priorities, silent = self._cover.priorities(memories // 2), memories % 2 == 1
        priorities[silent] = ints(map(self._priority_of_silence, (memories[silent] // 2).tolist()))
        return priorities

    def _if_silent_for_ever(self, memory: int) -> int:
        visited: list[int] = []
        while memory != NO_COVER and memory not in visited:
            visited.append(memory)
            memory = int(self._cover.step(ints([memory]), ints([self._silence]))[0])
        least = 1 if memory == NO_COVER else self._cover.priorities(ints(visited[visited.index(memory) :])).min()
        return _HIGH_EVEN_PRIORITY + int(least) % 2


class Breakpoint:
    """The subset construction, with the vertices that have stayed accepting since the last breakpoint
    (Miyano and Hayashi, 1984).

    A weak automaton accepts just when some run stays accepting for good, so when breakpoints stop.
    A subset is the bytes of its sorted members, each twice a vertex, plus 1 unless that has stayed accepting.
    Only the subsets that the strategies reach are ever expanded.
    """

    def __init__(self, automaton: Buchi, observer: Observer) -> None:
        self._automaton, self._observer, self._letters, self._members = automaton, observer, observer.count, 0
        self._subsets = Numbering()
        self._expanded: set[int] = set()
        self._moves: dict[int, int] = {}  # by memory * letters + letter
        self._priorities = bytearray()

    def start(self, vertices: Ints) -> Ints:
        memories, alive = np.full(len(vertices), NO_COVER), vertices != DEAD
        members, positions = distinct(vertices[alive])
        numbers = self._numbers(2 * members + ~self._automaton.accepting[members], np.arange(len(members)))
        memories[alive] = numbers[positions]
        return memories

    def step(self, memories: Ints, letters: Ints) -> Ints:
        keys, positions = distinct(memories * self._letters + letters)
        batch, weight = [], 0
        for memory in sorted(set((keys // self._letters).tolist()) - self._expanded):
            batch.append(memory)
            if (weight := weight + len(self._subsets.keys_in_order[memory]) // 4) > _MOST_AT_ONCE:
                self._expand(batch)
                batch, weight = [], 0
        if batch:
            self._expand(batch)
        return ints([self._moves.get(key, NO_COVER) for key in keys.tolist()])[positions]

    def follow(self, memory: int, letter: int) -> int:
        """`step` for a single memory."""
        if memory not in self._expanded:
            self._expand([memory])
        return self._moves.get(memory * self._letters + letter, NO_COVER)

    def members(self, memory: int) -> Ints:
        return np.frombuffer(self._subsets.keys_in_order[memory], dtype=np.int32).astype(np.int64) >> 1

    def priority(self, memory: int) -> int:
        return self._priorities[memory]

    def priorities(self, memories: Ints) -> Ints:
        return np.array(self._priorities, dtype=np.int64)[memories]

    def _expand(self, memories: list[int]) -> None:
        automaton, subsets = self._automaton, [self._subsets.keys_in_order[memory] for memory in memories]
        self._expanded.update(memories)
        packed, home = np.frombuffer(b"".join(subsets), dtype=np.int32), owners(ints(map(len, subsets)) // 4)
        after_breakpoint = ints(map(self._priorities.__getitem__, memories)) == 1
        stayed = (packed & 1 == 0) | after_breakpoint[home]
        edges, counts = members(automaton.first_edge, packed >> 1)
        targets = automaton.targets[edges]
        keys, moves = distinct(ints(memories)[home].repeat(counts) * self._letters + automaton.letters[edges])
        successors = sorted_set((moves << 32) + 2 * targets + ~(stayed.repeat(counts) & automaton.accepting[targets]))
        successors = successors[run_starts(successors >> 1)]
        numbers = self._numbers(successors & 0xFFFFFFFF, np.flatnonzero(run_starts(successors >> 32)))
        self._moves.update(zip(keys.tolist(), numbers.tolist(), strict=True))

    def _numbers(self, subsets: Ints, firsts: Ints) -> Ints:
        """The numbers of the subsets whose members begin at `firsts`."""
        data, known = subsets.astype(np.int32).tobytes(), len(self._subsets)
        numbers = self._subsets.numbers([data[a:b] for a, b in pairwise([*(4 * firsts).tolist(), len(data)])])
        self._members += sum(map(len, self._subsets.keys_in_order[known:])) // 4
        if max(len(self._subsets), self._members // _USUAL_SUBSET) > STATES.value:
            raise self._observer.outgrown("sets of possible states")
        if len(self._subsets) > known:
            new, priorities = numbers >= known, np.zeros(len(self._subsets) - known, dtype=np.uint8)
            priorities[numbers[new] - known] = 2 - np.minimum.reduceat(subsets & 1, firsts)[new]
            self._priorities += priorities.tobytes()
        return numbers


class _Parity:
    """Spot's determinisation. A first, extra letter names the start, so that one automaton serves them all."""

    def __init__(self, traces: TraceAutomaton) -> None:
        automaton = traces.quotient
        self._code = {seen: code for code, seen in enumerate(sorted_set(automaton.letters).tolist())}
        self._openings = {vertex: code for code, vertex in enumerate(traces.starts.tolist())}
        edges = [[(code, 1 + vertex) for vertex, code in self._openings.items()]]
        edges += [
            [(self._code[seen], 1 + t) for seen, t in automaton.edges(vertex)] for vertex in range(automaton.size)
        ]
        accepting = [False, *automaton.accepting.tolist()]
        self._parity = spot.determinise(edges, accepting, max(len(self._code), len(self._openings)))

    def _read(self, memory: int, code: int | None) -> int:
        if code is None:
            return NO_COVER
        after = self._parity.step(memory, lambda bit: bool(code >> bit & 1))
        return NO_COVER if self._parity.verdict(after) is False else after

    def start(self, vertices: Ints) -> Ints:
        return ints(self._read(self._parity.initial, self._openings.get(vertex)) for vertex in vertices.tolist())

    def step(self, memories: Ints, letters: Ints) -> Ints:
        return for_each_pair(memories, letters, lambda memory, letter: self._read(memory, self._code.get(letter)))

    def priorities(self, memories: Ints) -> Ints:
        return ints(self._parity.priorities)[memories]
