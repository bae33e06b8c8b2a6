"""What a method gets to see and do. It can read the bounds so far and ask other queries, and can change nothing."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Protocol

from opsl_param.checking.closest import Closest
from opsl_param.checking.query import LowerBound, Proposal, Query, Result
from opsl_param.checking.shape import Shape
from opsl_param.model.strategies import Witness
from opsl_param.proofs import checker

Run = Callable[["Task"], Iterator[Proposal]]


class SubQuery(Protocol):
    def __call__(self, query: Query, only: Run | None = None) -> Generator[Result, None, None]:
        """The results for another query, by all methods or `only` by one. The caller should yield between them, so as
        to make way."""


class Attempt(Protocol):
    def __call__(self, query: Query, boxes: int = 0) -> Iterator[Result]:
        """The results of the methods that do not search, and of so many boxes, as far as they get."""


@dataclass(frozen=True)
class Task:
    shape: Shape
    start: Witness | None  # the user's
    is_outermost: bool
    latest: Callable[[], Result]
    hints: Callable[[], Sequence[Witness]]  # strategies from which a search may begin, the most promising last
    show: Callable[[Closest], object]  # for where a method cannot yield
    sub_query: SubQuery
    attempt: Attempt
    weakened: Callable[[Query], Iterator[Result]]  # for a query that stands in for this one, in a worker

    @property
    def query(self) -> Query:
        return self.shape.query

    @property
    def prenex(self) -> Query:
        """The query in prenex form, for a method whose needs imply that it has one."""
        assert self.shape.prenex is not None
        return self.shape.prenex

    @property
    def best(self) -> Result:
        return self.latest()

    def evaluated(self, query: Query, witness: Witness, origin: str = "") -> Iterator[LowerBound]:
        """Lower bounds from the semantics alone, to a part of the gap. There are none if the witness is not
        feasible."""
        for theorem, most in checker.evaluate(query, witness):
            yield LowerBound(query, witness, theorem, theorem.bound, origin)
            if theorem.bound == most or most < theorem.bound.scaled(Fraction(1), query.gap / 4):
                return
