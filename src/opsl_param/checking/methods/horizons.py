"""A step bound that is too long to unfold."""

from __future__ import annotations

from collections.abc import Iterator

from opsl_param.checking.method import (
    NUMERIC,
    Method,
    Need,
)
from opsl_param.checking.query import LowerBound, Proposal, UpperBound
from opsl_param.checking.shape import Shape
from opsl_param.checking.task import Task
from opsl_param.proofs.horizons import Induction, is_attained, long_horizon
from opsl_param.proofs.scores import Score


def _takes(shape: Shape) -> bool:
    """It takes a query only if it gives both bounds. Otherwise the counter has to be unfolded all the same."""
    query = shape.prenex
    score = None if query is None else Score.of(query)
    if query is None or score is None or not (horizon := long_horizon(query.semantics.game, score.measure)):
        return False
    return is_attained(query, query.product([horizon.unbounded]))


def run(task: Task) -> Iterator[Proposal]:
    query = task.prenex
    yield UpperBound(query, Induction())
    yield LowerBound(query, None, Induction())


BACKWARD_INDUCTION = Method("backward induction", run, [*NUMERIC, Need(_takes)], gives_witnesses=False)
