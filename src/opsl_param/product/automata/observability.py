"""`observable`: is there a trace shared by a satisfying and a violating path?

That is an emptiness check on the product of the two trace automata, and needs no determinisation. But the
product is quadratic in the number of look-alike states, where the subset construction is often linear and
sometimes exponential. So the two take turns, on growing allowances.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from math import lcm
from typing import NamedTuple, TypeVar

from opsl_param.product.automata.cover import NO_COVER, Breakpoint
from opsl_param.product.automata.observers import Observer
from opsl_param.product.automata.traces import TraceAutomaton
from opsl_param.product.automata.tracker import Tracker
from opsl_param.support import graphs
from opsl_param.support.arrays import Ints

Pair = tuple[int, int]
Step = tuple[int, Pair]  # a letter, and where it leads
_Starts = list[Pair | None]  # None where one of the two has no run
Result = TypeVar("Result")

_FIRST_ALLOWANCE = 2_000_000  # in steps of a product
_PAIRS_SHARE = 0.1


class Lasso(NamedTuple):
    """After the last item comes the one at `loop`."""

    items: Sequence[int]
    loop: int

    def unrolled(self, length: int) -> list[int]:
        period = len(self.items) - self.loop
        return [self.items[i if i < self.loop else self.loop + (i - self.loop) % period] for i in range(length)]


class Confusion(NamedTuple):
    """Two paths with one trace. After the last letter, both go on as from position `loop`."""

    satisfying: Sequence[int]  # states of the game; the last is the one at `loop` again
    violating: Sequence[int]
    letters: Sequence[int]
    loop: int


class _OverAllowance(Exception):
    pass


class _Product:
    """The product of a trace automaton with another reader of letters.

    A run accepts if it meets each goal infinitely often, not necessarily at the same moments.
    """

    def __init__(self, steps: Callable[[Pair], Iterable[Step]], goals: Sequence[Callable[[Pair], bool]]) -> None:
        self._steps, self._goals = steps, goals
        self.may_recur: Callable[[Pair], bool] = lambda _: True
        self.allowance = float("inf")

    def successors(self, pair: Pair) -> list[Pair]:
        found = []
        for _, target in self._steps(pair):
            found.append(target)
            if len(found) > self.allowance:
                raise _OverAllowance
        self.allowance -= len(found)
        return found

    def _accepting_part(self, component: list[Pair]) -> list[Pair] | None:
        if not all(any(map(goal, component)) for goal in self._goals):
            return None
        parts = graphs.cyclic_components([pair for pair in component if self.may_recur(pair)], self.successors)
        return next((part for part in parts if all(any(map(goal, part)) for goal in self._goals)), None)

    def lasso(self, start: Pair) -> tuple[list[Pair], int] | None:
        """An accepting run from the start, and the position to which it loops back. The search stops at its first
        find."""
        seen: set[Pair] = set()

        def noting(pair: Pair) -> list[Pair]:
            seen.add(pair)
            return self.successors(pair)

        part = next(filter(None, map(self._accepting_part, graphs.strong_components([start], noting))), None)
        if part is None:
            return None
        self.allowance = float("inf")
        *stem, entry = graphs.shortest_path([start], graphs.within(seen, self.successors), set(part).__contains__)
        return stem + graphs.tour(entry, part, self.successors, self._goals), len(stem)

    def word(self, start: Pair) -> Lasso | None:
        if (found := self.lasso(start)) is None:
            return None
        pairs, loop = found
        moves = zip(pairs, [*pairs[1:], pairs[loop]], strict=True)
        return Lasso([next(seen for seen, target in self._steps(a) if target == b) for a, b in moves], loop)

    def nonempty(self, starts: Iterable[Pair]) -> set[Pair]:
        found: set[Pair] = set()
        for component in graphs.strong_components(starts, self.successors):
            if any(not found.isdisjoint(self.successors(p)) for p in component) or self._accepting_part(component):
                found.update(component)
        return found


class Observability:
    def __init__(self, tracker: Tracker, observer: Observer, starts: Ints) -> None:
        self._starts = starts
        self._sides = [TraceAutomaton(tracker, observer, starts, truth) for truth in (True, False)]

    def confused_starts(self) -> list[bool]:
        """For each start, whether a satisfying and a violating path from it look alike."""
        if len(self._starts) == 1:
            return [self._shared_trace() is not None]

        def decide(product: _Product, starts: _Starts) -> list[bool]:
            nonempty = product.nonempty(filter(None, starts))
            return [start in nonempty for start in starts]

        return self._in_turns(decide)

    def confusion(self) -> Confusion | None:
        """Two paths from the first start that look alike, of which just one satisfies the formula."""
        if (trace := self._shared_trace()) is None:
            return None
        paths = [_path_with_trace(side, int(self._starts[0]), trace) for side in self._sides]
        loop = max(path.loop for path in paths)
        length = loop + lcm(*(len(path.items) - path.loop for path in paths))
        return Confusion(paths[0].unrolled(length + 1), paths[1].unrolled(length + 1), trace.unrolled(length), loop)

    def _shared_trace(self) -> Lasso | None:
        return self._in_turns(lambda product, starts: product.word(starts[0]) if starts[0] else None)

    def _in_turns(self, search: Callable[[_Product, _Starts], Result]) -> Result:
        products = [_both(self._sides[0], self._sides[1], self._starts)]
        products += [_with_subsets(a, b, self._starts) for a, b in (self._sides, self._sides[::-1]) if b.is_weak][:1]
        allowance = _FIRST_ALLOWANCE + 20 * sum(side.quotient.size for side in self._sides)
        while True:
            for share, (product, starts) in zip((_PAIRS_SHARE, 1), products, strict=False):
                product.allowance = allowance * share if len(products) > 1 else float("inf")
                with suppress(_OverAllowance):
                    return search(product, starts)
            allowance *= 5


def _both(left: TraceAutomaton, right: TraceAutomaton, states: Ints) -> tuple[_Product, _Starts]:
    def steps(pair: Pair) -> Iterator[Step]:
        mine, theirs = left.moves(pair[0]), right.moves(pair[1])
        return ((seen, (a, b)) for seen in mine if seen in theirs for a in mine[seen] for b in theirs[seen])

    first, second = left.quotient.accepting.tolist(), right.quotient.accepting.tolist()
    product = _Product(steps, [lambda pair: first[pair[0]], lambda pair: second[pair[1]]])
    return product, _paired(left.starts_at(states), right.starts_at(states))


def _with_subsets(left: TraceAutomaton, weak: TraceAutomaton, states: Ints) -> tuple[_Product, _Starts]:
    subsets = Breakpoint(weak.quotient, weak.observer)

    def steps(pair: Pair) -> Iterator[Step]:
        for seen, targets in left.moves(pair[0]).items():
            if (after := subsets.follow(pair[1], seen)) != NO_COVER:
                yield from ((seen, (target, after)) for target in targets)

    accepting = left.quotient.accepting.tolist()
    product = _Product(steps, [lambda pair: accepting[pair[0]]])
    product.may_recur = lambda pair: subsets.priority(pair[1]) % 2 == 0
    return product, _paired(left.starts_at(states), subsets.start(weak.starts_at(states)))


def _paired(left: Ints, right: Ints) -> _Starts:
    return [None if min(pair) < 0 else pair for pair in zip(left.tolist(), right.tolist(), strict=True)]


def _path_with_trace(automaton: TraceAutomaton, state: int, trace: Lasso) -> Lasso:
    """A path of the game that shows the trace. It is looked for among the real vertices, as the quotient has forgotten
    the states."""

    def steps(pair: Pair) -> Iterator[Step]:
        vertex, place = pair
        following = place + 1 if place + 1 < len(trace.items) else trace.loop
        return (
            (seen, (target, following)) for seen, target in automaton.whole.edges(vertex) if seen == trace.items[place]
        )

    accepting = automaton.whole.accepting.tolist()
    found = _Product(steps, [lambda pair: accepting[pair[0]]]).lasso((int(automaton.roots[state]), 0))
    assert found is not None
    return Lasso([int(automaton.states[vertex]) for vertex, _ in found[0]], found[1])
