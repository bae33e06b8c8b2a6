"""Answering a query. The driver goes through the plan, keeps the best bounds, and stops when they are close enough.

A method has its turn until it ends or stalls. One that stalls waits behind the others, and then gets more patience.
One that gives up, or runs out of memory, leaves the query to the others.
"""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, suppress
from fractions import Fraction
from functools import partial
from itertools import groupby
from math import inf
from typing import NamedTuple

from opsl_param.checking.plan import PLAN, Method
from opsl_param.checking.query import Query, Result
from opsl_param.checking.shape import Shape
from opsl_param.model.formulas.terms import has_rewards
from opsl_param.model.strategies import Witness
from opsl_param.support.errors import Futile, GaveUp
from opsl_param.support.workers.process import Interim, send
from opsl_param.support.workers.race import race

_FIRST_PATIENCE, _PATIENCE_GROWTH = 2.0, 1.5  # seconds without progress, and their factor for each further turn
_PROGRESS = Fraction(99, 100)  # the gap must shrink to this share


class Progress(NamedTuple):
    """For whoever supervises the process, in case it does not get to the end."""

    best: Result = Result()
    methods: frozenset[str] = frozenset()  # those that have had a turn

    def joined(self, news: Progress) -> Progress:
        return Progress(self.best.joined(news.best), self.methods | news.methods)


NO_PROGRESS = Progress()


class _Turn(NamedTuple):
    name: str
    results: Generator[Result, None, None]
    patience: float = _FIRST_PATIENCE


class Driver:
    """Methods get it as their one argument: for the query and its shape, the bounds so far, and sub-queries."""

    def __init__(
        self,
        query: Query,
        start: Witness | None = None,
        is_outermost: bool = False,
        may_search: bool = True,
        earlier: Progress = NO_PROGRESS,
    ) -> None:
        """Only the outermost query reports its progress, and has its witness made short.
        It goes on from the `earlier` progress of a process that ran out of memory."""
        self.query, self.shape = query, Shape(query, may_search)
        self.start, self.is_outermost = start, is_outermost
        self.hints: list[Witness] = []  # strategies that fell short, from which a search may begin
        self.best = Result(upper=query.range[1], upper_method="the range of the term")
        self._plan = [method for method in PLAN if method.name not in earlier.methods]
        self._is_supervised = is_outermost
        self._reasons: dict[str, None] = {}
        self._failures: dict[str, None] = {}
        self._report: Callable[[Result], None] = lambda _: None
        self.note(earlier.best)

    def answer(self) -> Result:
        """Raises GaveUp if the methods run out before the bounds are within the gap."""
        deque(self.results(), maxlen=0)
        return self.best

    def results(self) -> Generator[Result, None, None]:
        """The best result so far, after each step of any method."""
        new, stalled = self._turns(), deque[_Turn]()
        if self._is_supervised:
            send(Interim(Progress(self.best.ceiling())))
        with ExitStack() as unfinished:
            while not self._is_settled:
                if turn := next(new, None):
                    unfinished.enter_context(closing(turn.results))
                elif not stalled:
                    raise GaveUp("; ".join([*(self._failures or ["the bounds stopped improving"]), *self._reasons]))
                turn = turn or stalled.popleft()
                if (yield from self._take(turn)):
                    stalled.append(turn._replace(patience=turn.patience * _PATIENCE_GROWTH))

    def note(self, news: Result) -> None:
        """Take in what a method has proved. A method calls this itself only where it cannot yield."""
        if news.witness is not None:
            witness = {name: news.witness[name] for name in self.query.outer}  # a prenex form has more variables
            news = news._replace(lower=max(news.lower, self.query.range[0]), witness=witness)
        if news.upper == -inf and not (self.query.objective and has_rewards(self.query.objective)):
            news = news._replace(is_infeasible=True)  # only a reward has minus infinity as a value
        before, self.best = self.best, self.best.joined(news)
        if self.best != before and not self._is_settled:
            self._report(news)

    def decide(self, query: Query) -> Generator[Result, None, Result]:
        """A sub-query's answer, by all methods. Until then it yields no news, which lets the caller make way."""
        driver = Driver(query)
        with closing(driver.results()) as results:
            yield from (Result() for _ in results)
        return driver.best

    def weakened(self, query: Query) -> Iterator[Result]:
        """The results for a query that stands in for this one, in a worker that reports for it."""
        driver = Driver(query, is_outermost=self.is_outermost)
        driver._is_supervised = False
        return driver.results()

    def attempt(self, query: Query) -> Iterator[Result]:
        """The results for a sub-query of the methods that do not search, as far as they get."""
        with suppress(GaveUp):
            yield from Driver(query, may_search=False).results()

    @property
    def _is_settled(self) -> bool:
        return self.best.is_within(self.query.gap)

    def _turns(self) -> Iterator[_Turn]:
        for has_lanes, methods in groupby(self._plan, key=lambda method: method.lane is not None):
            if has_lanes:
                yield _Turn("a race", self._race(list(methods)))
            else:
                yield from (_Turn(m.name, self._run(m)) for m in methods if self._takes(m))

    def _takes(self, method: Method) -> bool:
        if (need := method.unmet_need(self.shape)) and need.reason:
            self._reasons[need.reason] = None
        return need is None

    def _run(self, method: Method) -> Generator[Result, None, None]:
        yield from method.run(self)

    def _race(self, methods: Iterable[Method]) -> Generator[Result, None, None]:
        runners = ((partial(self._in_worker, m), m.lane(self)) for m in methods if m.lane and self._takes(m))
        with closing(race(runners)) as reports:
            for report in reports:
                if isinstance(report, GaveUp):
                    self._failures[str(report)] = None
                yield report if isinstance(report, Result) else Result()

    def _in_worker(self, method: Method) -> Iterator[Result]:
        """On a forked copy of this driver, which has to keep its own bounds up to date."""
        self._report = lambda _: None
        for news in method.run(self):
            yield news
            self.note(news)
            if self._is_settled:
                return

    def _take(self, turn: _Turn) -> Generator[Result, None, bool]:
        """Whether the method stalled, and has more to give."""
        if self._is_supervised:
            self._report = lambda news: send(Interim(Progress(news, frozenset([turn.name]))))
            self._report(Result())
        progressed, marked = time.monotonic(), self.best
        try:
            for news in turn.results:
                self.note(news)
                yield self.best
                if _has_progressed(marked, self.best):
                    progressed, marked = time.monotonic(), self.best
                if self._is_settled or time.monotonic() - progressed > turn.patience:
                    return not self._is_settled
        except Futile:
            raise
        except (GaveUp, MemoryError) as error:
            self._failures[str(error) if isinstance(error, GaveUp) else f"memory ran out in {turn.name}"] = None
        return False


def _has_progressed(before: Result, after: Result) -> bool:
    pairs = [(before.lower, before.upper, after.lower, after.upper)]
    pairs.append((before.closest.margin, before.closest.ceiling, after.closest.margin, after.closest.ceiling))
    for old_low, old_high, low, high in pairs:
        if old_low == -inf or old_high == inf or low == inf or high == -inf:
            if (old_low, old_high) != (low, high):
                return True
        elif Fraction(high) - Fraction(low) < _PROGRESS * (Fraction(old_high) - Fraction(old_low)):
            return True
    return False
