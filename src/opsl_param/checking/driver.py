"""Answering a query. The driver goes through the plan, has each proposal checked, and keeps the best bounds.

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

from opsl_param.checking.closest import Closest
from opsl_param.checking.plan import Method, plan_for
from opsl_param.checking.query import LowerBound, News, Query, Result, UpperBound
from opsl_param.checking.shape import Shape
from opsl_param.model.strategies import Witness
from opsl_param.proofs import checker
from opsl_param.proofs.arguments import InPrenexForm, Range
from opsl_param.proofs.rejections import Rejected, drop, require
from opsl_param.support.errors import Futile, GaveUp
from opsl_param.support.numbers.bounds import WORST
from opsl_param.support.workers.process import Interim, send
from opsl_param.support.workers.race import race

_PATIENCE_GROWTH = 1.5  # with each further turn
_PROGRESS = Fraction(99, 100)  # the gap must shrink to this share


class Progress(NamedTuple):
    """What the driver tells whoever supervises its process, in case it does not get to the end."""

    best: Result = Result()
    methods: frozenset[str] = frozenset()  # those that have had a turn

    def joined(self, news: Progress) -> Progress:
        return Progress(self.best.joined(news.best), self.methods | news.methods)


NO_PROGRESS = Progress()


class _Turn(NamedTuple):
    name: str
    news: Generator[News | Result, None, None]  # a Result comes from a worker, which has checked it
    patience: float


class Driver:
    """Each method gets the driver as its one argument, and finds there the query, its shape and the bounds so far."""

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
        self.best = Result(query.gap, ceiling=checker.ceiling(query, Range())).joined(earlier.best)
        self._plan = [method for method in plan_for(query) if method.name not in earlier.methods]
        self._is_supervised, self._method = is_outermost, ""
        self._reasons: dict[str, None] = {}
        self._failures: dict[str, None] = {}

    @property
    def prenex(self) -> Query:
        """The query in prenex form, for a method whose needs imply that it has one."""
        assert self.shape.prenex is not None
        return self.shape.prenex

    def answer(self) -> Result:
        """The final result. Raises GaveUp if the methods run out before the bounds are within the gap."""
        deque(self.results(), maxlen=0)
        return self.best

    def results(self) -> Generator[Result, None, None]:
        """The best result so far, after each step of any method."""
        new, stalled = self._turns(), deque[_Turn]()
        self._report(self.best)
        with ExitStack() as unfinished:
            yield self.best
            while not self.best.is_settled:
                if turn := next(new, None):
                    unfinished.enter_context(closing(turn.news))
                elif not stalled:
                    raise GaveUp("; ".join([*(self._failures or ["the bounds stopped improving"]), *self._reasons]))
                turn = turn or stalled.popleft()
                if (yield from self._take(turn)):
                    stalled.append(turn._replace(patience=turn.patience * _PATIENCE_GROWTH))

    def note(self, news: News | Result) -> Result:
        """Check a proposal, take it in, and return what it added. Methods call this only where they cannot yield."""
        try:
            checked = news if isinstance(news, Result) else self._checked(news)
        except Rejected as rejection:
            self._failures[drop(rejection, self._method)], checked = None, Result()
        before, self.best = self.best, self.best.joined(checked)
        if self.best != before and not self.best.is_settled:
            self._report(checked)
        return checked

    def evaluated(self, query: Query, witness: Witness, origin: str = "") -> Iterator[LowerBound]:
        """Lower bounds from the semantics alone, to a part of the gap. There are none if the witness is not
        feasible."""
        for theorem, most in checker.evaluate(query, witness):
            yield LowerBound(query, witness, theorem, theorem.bound, origin)
            if theorem.bound == most or most < theorem.bound.scaled(Fraction(1), query.gap / 4):
                return

    def sub_query(
        self, query: Query, only: Callable[[Driver], Iterator[News]] | None = None
    ) -> Generator[Result, None, None]:
        """The results for another query, by all methods or `only` by one. The caller should yield between them, so as
        to make way."""
        driver = Driver(query)._with_witnesses()
        driver._plan = driver._plan if only is None else [Method(self._method, only, [])]
        return driver.results()

    def weakened(self, query: Query) -> Iterator[Result]:
        """The results for a query that stands in for this one, in a worker that reports for it."""
        driver = Driver(query, is_outermost=self.is_outermost)._with_witnesses()
        driver._is_supervised = False
        return driver.results()

    def attempt(self, query: Query) -> Iterator[Result]:
        """The function `attempt`, for methods, which cannot import this module."""
        return attempt(query)

    def _with_witnesses(self) -> Driver:
        """Keep only the methods that give witnesses, since a method that asks a question builds on the answer's
        strategies."""
        self._plan = [method for method in self._plan if method.gives_witnesses]
        return self

    def _checked(self, news: News) -> Result:
        """Have a proposal checked. No bound gets past this without a proof, and one that would be no improvement is
        dropped."""
        if news is None or isinstance(news, Closest):
            return Result(closest=(news or Closest())._replace(ceiling=inf))
        proof = news.proof if news.query is self.query else InPrenexForm(news.proof)
        origin = news.origin or self._method
        if isinstance(news, UpperBound):
            if news.claimed and self.best.ceiling and news.claimed >= self.best.ceiling.bound:
                return Result()
            theorem = checker.ceiling(self.query, proof)._replace(origin=origin)
            require(news.claimed is None or theorem.bound <= news.claimed, "its proof gives a weaker bound")
            return Result(ceiling=theorem, closest=Closest(ceiling=theorem.margin))
        if news.claimed and self.best.floor and news.claimed <= self.best.floor.bound:
            return Result()
        theorem = checker.floor(self.query, news.witness, proof)._replace(origin=origin)
        require(news.claimed is None or theorem.bound >= news.claimed, "its proof gives a weaker bound")
        return Result(floor=theorem if theorem.bound > WORST else None)

    def _report(self, news: Result) -> None:
        if self._is_supervised:
            send(Interim(Progress(news, frozenset(filter(None, [self._method])))))

    def _turns(self) -> Iterator[_Turn]:
        for has_lanes, methods in groupby(self._plan, key=lambda method: method.lane is not None):
            if has_lanes:
                racing = list(methods)
                yield _Turn("a race", self._race(racing), racing[0].patience)
            else:
                yield from (_Turn(m.name, self._run(m), m.patience) for m in methods if self._takes(m))

    def _takes(self, method: Method) -> bool:
        try:
            need = method.unmet_need(self.shape)
        except GaveUp as error:  # as when a part that no strategy affects has no exact value
            self._failures[str(error)] = None
            return False
        if need and need.reason:
            self._reasons[need.reason] = None
        return need is None

    def _run(self, method: Method) -> Generator[News, None, None]:
        yield from method.run(self)

    def _race(self, methods: Iterable[Method]) -> Generator[Result | None, None, None]:
        runners = ((partial(self._in_worker, m), m.lane(self)) for m in methods if m.lane and self._takes(m))
        with closing(race(runners)) as reports:
            for report in reports:
                if isinstance(report, GaveUp):
                    self._failures[str(report)] = None
                yield report if isinstance(report, Result) else None

    def _in_worker(self, method: Method) -> Iterator[Result]:
        """Run a method on a forked copy of this driver, which checks its proposals and keeps its own bounds up to
        date."""
        self._is_supervised, self._method = False, method.name
        for news in method.run(self):
            before, checked = self.best, self.note(news)
            if self.best != before:
                yield checked
            if self.best.is_settled:
                return

    def _take(self, turn: _Turn) -> Generator[Result, None, bool]:
        """Give a method its turn. It returns True if the method stalled, and has more to give."""
        self._method, progressed, marked = turn.name, time.monotonic(), self.best
        self._report(Result())
        try:
            for news in turn.news:
                self.note(news)
                yield self.best
                if _has_progressed(marked, self.best):
                    progressed, marked = time.monotonic(), self.best
                if self.best.is_settled or time.monotonic() - progressed > turn.patience:
                    return not self.best.is_settled
        except Futile:
            raise
        except Rejected as rejection:
            self._failures[drop(rejection, turn.name)] = None
        except (GaveUp, MemoryError) as error:
            self._failures[str(error) if isinstance(error, GaveUp) else f"memory ran out in {turn.name}"] = None
        return False


def attempt(query: Query) -> Iterator[Result]:
    """The results of the methods that do not search, as far as they get."""
    with suppress(GaveUp):
        yield from Driver(query, may_search=False)._with_witnesses().results()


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
