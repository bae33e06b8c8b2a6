"""Deterministic watchers of paths, for `P`, `D` and `R`. They take many steps at once."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from opsl_param.model.game import DRAW
from opsl_param.product.automata.cover import NO_COVER, determinise
from opsl_param.product.automata.observers import Observer
from opsl_param.product.automata.traces import TraceAutomaton
from opsl_param.product.automata.tracker import Tracker
from opsl_param.product.in_play import Settling
from opsl_param.product.outcomes import HIT, MISS, SETTLED, SETTLED_PRIORITIES, VOID, combined
from opsl_param.support.arrays import Flags, GrowingArray, Ints, Numbering, distinct_rows, ints

_ANY_LETTER = -1
_FEW_MEMORIES = 4


class Monitor(Protocol):
    """A memory is a number: one of the OUTCOMES once nothing can change that, and otherwise a higher one."""

    memories: Sequence[int] | None  # all the higher ones, if they are known and no step is costly

    def start(self, states: Ints) -> Ints: ...

    def step(self, memories: Ints, entries: Ints, targets: Ints) -> Ints:
        """The memories after these entries of the game's transitions, which lead to these states."""

    def priorities(self, memories: Ints) -> Ints:
        """The priorities of the memories, with a row for each parity condition."""


class Satisfaction:
    """The monitor for `P`."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker = tracker
        verdicts = enumerate(tracker.verdicts)
        self._memories = ints(SETTLED + q if verdict is None else HIT if verdict else MISS for q, verdict in verdicts)
        self.memories: Sequence[int] | None = None
        if tracker.is_cheap:
            self.memories = self._memories[self._memories >= SETTLED].tolist()

    def start(self, states: Ints) -> Ints:
        return self._memories[self._tracker.start(states)]

    def step(self, memories: Ints, entries: Ints, targets: Ints) -> Ints:
        return self._memories[self._tracker.enter(memories - SETTLED, targets)]

    def priorities(self, memories: Ints) -> Ints:
        return np.array([np.zeros_like(memories), self._tracker.priorities[memories - SETTLED]])

    def settling(self) -> Settling | None:
        """A test for the states whose visit decides the formula, whatever the path before it. None unless the automaton
        is small and its atoms are cheap."""
        if not (memories := self.memories) or len(memories) > _FEW_MEMORIES:
            return None

        def settles(states: Ints) -> Flags:
            after = [self._tracker.enter(np.full_like(states, memory - SETTLED), states) for memory in memories]
            return np.asarray((self._memories[after] < SETTLED).all(axis=0))

        return settles


class Awaiting(Satisfaction):
    """The monitor for `C until`. A path on which the tracker never accepts is counted to its end, like a total."""

    def __init__(self, tracker: Tracker) -> None:
        self._tracker, self.memories = tracker, None
        self._memories = ints(HIT if verdict else SETTLED + q for q, verdict in enumerate(tracker.verdicts))

    def priorities(self, memories: Ints) -> Ints:
        return np.array([np.zeros_like(memories), np.full_like(memories, 2)])


class Exposure:
    """The monitor for `D`. Cover may come from any path of the game, played or not."""

    memories: Sequence[int] | None = None

    def __init__(self, tracker: Tracker, observer: Observer, starts: Ints) -> None:
        self._tracker, self._letters = tracker, observer.letters
        self._violations = TraceAutomaton(tracker, observer, starts, truth=False)
        self._cover = determinise(self._violations)
        self._is_violated = np.array([verdict is False for verdict in tracker.verdicts])

    def _memories(self, tracked: Ints, covered: Ints) -> Ints:
        # A violating path would be its own cover, so one without cover satisfies the formula.
        settled = np.where(covered == NO_COVER, HIT, VOID)
        is_settled = (covered == NO_COVER) | self._is_violated[tracked]
        return np.where(is_settled, settled, SETTLED + covered * len(self._is_violated) + tracked)

    def _parts(self, memories: Ints) -> tuple[Ints, Ints]:
        return np.divmod(memories - SETTLED, len(self._is_violated))

    def start(self, states: Ints) -> Ints:
        return self._memories(self._tracker.start(states), self._cover.start(self._violations.starts_at(states)))

    def step(self, memories: Ints, entries: Ints, targets: Ints) -> Ints:
        covered, tracked = self._parts(memories)
        return self._memories(self._tracker.enter(tracked, targets), self._cover.step(covered, self._letters[entries]))

    def priorities(self, memories: Ints) -> Ints:
        covered, tracked = self._parts(memories)
        return np.array([self._tracker.priorities[tracked], self._cover.priorities(covered) + 1])


class Countdown:
    """The monitor for a reward over so many steps, or over all. Its memory holds the number of steps left."""

    memories: Sequence[int] | None = None

    def __init__(self, steps: int | None) -> None:
        self._steps = steps
        if steps is None:
            self.memories = [SETTLED]

    def start(self, states: Ints) -> Ints:
        if self._steps is None:
            return np.full(len(states), SETTLED)
        return self._with_steps_left(self._steps + (states == DRAW))

    def step(self, memories: Ints, entries: Ints, targets: Ints) -> Ints:
        return memories if self._steps is None else self._with_steps_left(memories - SETTLED - 1)

    def _with_steps_left(self, steps: Ints) -> Ints:
        return np.where(steps == 0, HIT, SETTLED + steps)

    def is_last(self, memories: Ints) -> Flags:
        is_last: Flags = memories == SETTLED + 1
        return is_last

    def priorities(self, memories: Ints) -> Ints:
        return np.array([np.zeros_like(memories), np.full_like(memories, 2)])


class Along:
    """A monitor that steps along the entries of an induced game. Some of those may end its term with a HIT."""

    def __init__(self, monitor: Monitor, origins: Ints, ending: Flags | None) -> None:
        self._monitor, self._origins, self._ending = monitor, origins, ending
        self.memories = monitor.memories

    def start(self, states: Ints) -> Ints:
        return self._monitor.start(states)

    def step(self, memories: Ints, entries: Ints, targets: Ints) -> Ints:
        after = self._monitor.step(memories, self._origins[entries], targets)
        return after if self._ending is None else np.where(self._ending[entries], HIT, after)

    def priorities(self, memories: Ints) -> Ints:
        return self._monitor.priorities(memories)


class Joint:
    """Several monitors in step. Its memory is a combination of outcomes once they are all settled."""

    memories: Sequence[int] | None = None

    def __init__(self, monitors: Sequence[Monitor]) -> None:
        self._monitors, self._settled = monitors, SETTLED ** len(monitors)
        self._numbers, self._parts = Numbering(), GrowingArray(len(monitors))

    def parts(self, memories: Ints) -> Ints:
        """Each monitor's own part of the memories, with a row for each monitor."""
        return self._parts.columns(memories - self._settled)

    def _memories(self, parts: Ints) -> Ints:
        firsts, codes = distinct_rows(parts, parts.shape[1])
        numbers = self._numbers.numbers(zip(*parts[:, firsts].tolist(), strict=True))
        for new in self._numbers.keys_in_order[len(self._parts) :]:
            self._parts.append(new)
        return np.where((parts < SETTLED).all(axis=0), combined(parts), numbers[codes] + self._settled)

    def start(self, states: Ints) -> Ints:
        return self._memories(np.array([monitor.start(states) for monitor in self._monitors]))

    def step(self, memories: Ints, entries: Ints, targets: Ints) -> Ints:
        parts = self.parts(memories)
        for part, monitor in zip(parts, self._monitors, strict=True):
            if (going := part >= SETTLED).any():
                part[going] = monitor.step(part[going], entries[going], targets[going])
        return self._memories(parts)

    def priorities(self, memories: Ints) -> Ints:
        rows = []
        for part, monitor in zip(self.parts(memories), self._monitors, strict=True):
            rows.append(SETTLED_PRIORITIES[:, part % SETTLED])
            rows[-1][:, part >= SETTLED] = monitor.priorities(part[part >= SETTLED])
        return np.vstack(rows)


class Following:
    """The monitor for a `P` whose paths must also show a given trace. Any letters may follow it, unless it ends
    in silence."""

    memories: Sequence[int] | None = None

    def __init__(self, monitor: Monitor, observer: Observer, trace: Sequence[int]) -> None:
        self._monitor, self._observer, self._trace = monitor, observer, trace
        self._letters = np.array([*trace, _ANY_LETTER])

    def _memories(self, inner: Ints, positions: Ints) -> Ints:
        numbered = SETTLED + inner * len(self._letters) + positions
        return np.where((inner == MISS) | ((inner == HIT) & (positions == len(self._trace))), inner, numbered)

    def start(self, states: Ints) -> Ints:
        return self._memories(self._monitor.start(states), np.zeros_like(states))

    def step(self, memories: Ints, entries: Ints, targets: Ints) -> Ints:
        inner, positions = np.divmod(memories - SETTLED, len(self._letters))
        if (going := inner >= SETTLED).any():
            inner[going] = self._monitor.step(inner[going], entries[going], targets[going])
        letters, wanted = self._observer.letters[entries], self._letters[positions]
        counts = (wanted != _ANY_LETTER) & (letters != self._observer.silence)
        return np.where(counts & (letters != wanted), MISS, self._memories(inner, positions + counts))

    def priorities(self, memories: Ints) -> Ints:
        inner, positions = np.divmod(memories - SETTLED, len(self._letters))
        priorities = SETTLED_PRIORITIES[:, inner % SETTLED]
        priorities[:, inner >= SETTLED] = self._monitor.priorities(inner[inner >= SETTLED])
        is_unfinished = (self._letters[positions] != _ANY_LETTER) & (self._letters[positions] != self._observer.silence)
        priorities[1, is_unfinished] = 1
        return priorities
