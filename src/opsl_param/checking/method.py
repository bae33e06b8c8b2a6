"""A method, and the needs that many methods share. Each stands in a file of `methods/`, and has a row in `plan.py`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from opsl_param.checking.query import Proposal
from opsl_param.checking.shape import Shape
from opsl_param.checking.single_term import BestResponses, SingleTerm
from opsl_param.checking.task import Run, Task
from opsl_param.support.workers.race import Lane


class Need(NamedTuple):
    """A condition on a query's shape. If it has a reason, an `unknown` mentions that it was not met."""

    is_met: Callable[[Shape], object]
    reason: str | None = None


class Method(NamedTuple):
    name: str
    run: Run
    needs: Sequence[Need]
    lane: Callable[[Task], Lane] | None = None  # if it can run in a worker. Neighbours in the plan then race
    races: Callable[[Shape], bool] = lambda _: True  # or else it has its turn before the race
    patience: float = 2.0  # seconds without progress, after which it first makes way
    gives_witnesses: bool = True

    def unmet_need(self, shape: Shape) -> Need | None:
        return next((need for need in self.needs if not need.is_met(shape)), None)


def on_term(propose: Callable[[SingleTerm], Iterator[BestResponses]], most: int | None = None) -> Run:
    """Run a method that only proposes strategies for a single term."""

    def run(task: Task) -> Iterator[Proposal]:
        return task.shape.term.proposals(islice(propose(task.shape.term), most))

    return run


AUTOMATIC = Need(lambda shape: shape.query.semantics.options.is_automatic)  # the user has named no engine or solver
SEARCHING = Need(lambda shape: shape.may_search)
NO_CONSTANTS = Need(lambda shape: not shape.has_constants)
MIXED = Need(lambda shape: not shape.has_pure_variables)
HAS_PRODUCTS = [AUTOMATIC, NO_CONSTANTS, Need(lambda shape: not shape.has_averages)]  # whose entries are numbers
NUMERIC = [*HAS_PRODUCTS, MIXED]
GOAL = Need(lambda shape: shape.is_goal)
RECALL = Need(lambda shape: shape.has_recall)
NOT_FOR_SOLVERS = Need(lambda shape: shape.is_goal or not (shape.is_small and shape.boxes))
SINGLE_TERM = [*NUMERIC, Need(lambda shape: shape.single_term)]
ONE_SIDE = [*SINGLE_TERM, Need(lambda shape: not shape.term.is_game)]
TWO_SIDES = [*SINGLE_TERM, Need(lambda shape: shape.term.is_game)]
HIDDEN = Need(lambda shape: not shape.term.sides_see_the_vertex)
TWO_AGENTS = Need(lambda shape: len(shape.term.analysis.product.slots) == 2)
CONJUNCTION = [*NUMERIC, RECALL, Need(lambda shape: shape.conjunction)]
UNOPPOSED = [*NUMERIC, Need(lambda shape: shape.prenex and not shape.has_reply)]
