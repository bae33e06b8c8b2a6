"""The likeliest path on which a monitor hits, and the probability of its trace."""

import heapq
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from itertools import count
from math import log
from typing import Any, NamedTuple

from opsl_param.model.game import DRAW
from opsl_param.product.automata.monitors import Monitor
from opsl_param.product.automata.observers import Observer
from opsl_param.product.elimination import absorption
from opsl_param.product.outcomes import HIT, OUTCOMES, outcomes_of
from opsl_param.product.profiles import InducedGame
from opsl_param.support import graphs
from opsl_param.support.arrays import Ints, ints
from opsl_param.support.numbers.algebraic import Real, approximate
from opsl_param.support.numbers.rationals import ONE, ZERO

_Position = tuple[int, int]  # a state of the game, and the monitor's memory


class Step(NamedTuple):
    target: _Position
    entry: int  # of the game's transitions
    letter: int
    probability: Real


class LikelyPaths:
    def __init__(self, induced: InducedGame, monitor: Monitor, observer: Observer) -> None:
        self._induced, self._monitor, self._observer = induced, monitor, observer
        self._start, self._plays, self._steps = int(induced.starts[0]), cache(self._plays_at), cache(self._steps_at)

    def telling(self) -> tuple[list[Step], list[Step]]:
        """A stem, and a cycle if no finite path hits."""
        state = self._induced.states[self._induced.starts]
        start = self._start, int(self._monitor.start(state)[0])
        return _telling_path(start, self._steps, self._monitor.priorities, DRAW in state)

    def probability_of(self, letters: Sequence[int]) -> Real:
        """The probability that the observer's trace begins with these letters."""
        belief: dict[int, Real] = {self._start: ONE}
        for letter in (letter for letter in letters if letter != self._observer.silence):
            belief = self._after(belief, letter)
        return sum(belief.values(), ZERO)

    def _after(self, belief: Mapping[int, Real], letter: int) -> dict[int, Real]:
        """The weight in each state of the paths that show this letter next, perhaps after some silence."""
        silence, size = self._observer.silence, self._induced.transitions.size
        # A chain of the silent steps. It ends in `lost`, or in `size + state` once the letter is shown.
        start, lost = -1, -2

        def quiet(source: int) -> list[int]:
            return [target for _, target, seen, _ in self._plays(source) if seen == silence]

        rows: dict[int, dict[int, Any]] = {start: dict(belief)}
        for component in graphs.strong_components(belief, quiet):
            plays = [(source, *play[1:]) for source in component for play in self._plays(source)]
            is_stuck = all(seen == silence and target in component for _, target, seen, _ in plays)
            for source, target, seen, probability in plays:
                following = lost if is_stuck else {silence: target, letter: size + target}.get(seen, lost)
                row = rows.setdefault(source, {})
                row[following] = row.get(following, ZERO) + probability
        return {end - size: weight for end, weight in absorption(rows)[start].items() if end != lost}

    def _plays_at(self, source: int) -> list[tuple[int, int, int, Real]]:
        """The ways out of a state, each with its entry in the game, its target, its letter and its probability."""
        played = self._induced.transitions
        entries = self._induced.origins[played.first_entry[source] : played.first_entry[source + 1]]
        letters = self._observer.letters[entries].tolist()
        return [
            (e, target, seen, p)
            for e, seen, (target, p) in zip(entries.tolist(), letters, played.row(source), strict=True)
        ]

    def _steps_at(self, position: _Position) -> list[Step]:
        source, memory = position
        if memory in OUTCOMES and self._induced.states[source] != DRAW:
            return []
        entries, targets, letters, chances = zip(*self._plays(source), strict=True)
        after = [memory] * len(entries)
        if memory not in OUTCOMES:
            after = self._monitor.step(ints(after), ints(entries), self._induced.states[ints(targets)]).tolist()
        return list(map(Step, zip(targets, after, strict=True), entries, letters, chances))


def _telling_path(
    start: _Position, steps: Callable[[_Position], list[Step]], priorities: Callable[[Ints], Ints], is_drawn: bool
) -> tuple[list[Step], list[Step]]:
    """The likeliest way to certainty, or failing that into a bottom component without cover, and round it."""

    def successors(position: _Position) -> list[_Position]:
        return [step.target for step in steps(position)]

    def is_certain(position: _Position) -> bool:
        return position[1] == HIT and not (is_drawn and position == start)

    if (finite := _likeliest(start, steps, is_certain)) is not None:
        return finite, []
    homes: dict[_Position, set[_Position]] = {}
    for members in map(set, graphs.strong_components([start], successors)):
        is_bottom = all(successors(position) and members.issuperset(successors(position)) for position in members)
        if is_bottom and outcomes_of(priorities(ints(memory for _, memory in members)).min(axis=1)) == HIT:
            homes |= dict.fromkeys(members, members)
    stem = _likeliest(start, steps, homes.__contains__) or []
    entry = stem[-1].target if stem else start
    home = sorted(homes[entry])
    least = [home[i] for i in priorities(ints(memory for _, memory in home)).argmin(axis=1)]
    tour = graphs.tour(entry, homes[entry], successors, [position.__eq__ for position in least])
    return stem, [
        min((s for s in steps(a) if s.target == b), key=_surprise)
        for a, b in zip(tour, [*tour[1:], entry], strict=True)
    ]


def _surprise(step: Step) -> float:
    probability = max(approximate(step.probability, 200), ONE / 2**200)
    return log(int(probability.q)) - log(int(probability.p))


def _likeliest(
    start: _Position, steps: Callable[[_Position], Sequence[Step]], is_goal: Callable[[_Position], bool]
) -> list[Step] | None:
    """Dijkstra's algorithm."""
    order, done = count(), set()
    heap: list[tuple[float, int, _Position, Any]] = [(0.0, next(order), start, None)]
    while heap:
        cost, _, position, history = heapq.heappop(heap)
        if is_goal(position):
            path = []
            while history:
                step, history = history
                path.append(step)
            return path[::-1]
        if position not in done:
            done.add(position)
            for step in steps(position):
                heapq.heappush(heap, (cost + _surprise(step), next(order), step.target, (step, history)))
    return None
