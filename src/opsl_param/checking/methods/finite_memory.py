"""Standing in for recall with a few memory nodes. What does not carry over to recall is a guess."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from math import inf

from opsl_param.checking.closest import Closest
from opsl_param.checking.method import (
    HAS_PRODUCTS,
    RECALL,
    SEARCHING,
    Method,
)
from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.query import LowerBound, Proposal, Query, Result, UpperBound
from opsl_param.checking.task import Task
from opsl_param.proofs.arguments import FewerNodes
from opsl_param.support.errors import GaveUp
from opsl_param.support.workers.crew import Budget
from opsl_param.support.workers.race import Lane, race

NODES = (1, 2, 3, 4)


def run(task: Task) -> Iterator[Proposal]:
    query = task.query
    for nodes in NODES:
        may_refute = query.objective is None and not query.has_recall(replier=False)
        lane = Lane(Budget(None if may_refute and nodes == 1 else 3.0**nodes))
        with closing(race([(partial(_results, task, query.with_nodes(nodes)), lane)])) as reports:
            for report in reports:
                yield from _for_recall(task, nodes, report) if isinstance(report, Result) else [None]
    raise GaveUp(f"{NODES[-1]} memory nodes did not settle it")


def carries_over(query: Query, is_witness: bool) -> bool:
    """Whether a result for a few nodes holds for recall. Fewer nodes make a side weaker, so the side that it speaks
    against must have lost nothing."""
    return not query.has_recall(replier=is_witness)


def _results(task: Task, weaker: Query) -> Iterator[Result]:
    """The results for the weaker query. Each comes only once, and has its floor only if that is new."""
    before = Result()
    for best in task.weakened(weaker):
        if best != before:
            yield best._replace(floor=None) if best.floor is before.floor else best
        before = best


def _for_recall(task: Task, nodes: int, found: Result) -> Iterator[Proposal]:
    query, origin = task.query, f"a search with {nodes} memory node{'s' * (nodes > 1)}"
    is_witness = carries_over(query, is_witness=True)
    yield Closest(found.closest.strategies, found.closest.margin if is_witness else -inf)
    if found.ceiling and carries_over(query, is_witness=False):
        yield UpperBound(query, FewerNodes(nodes, found.ceiling), origin=origin)
    if found.floor and found.witness is not None:
        if is_witness:
            yield LowerBound(query, found.witness, FewerNodes(nodes, found.floor), origin=origin)
        else:
            yield from guarantees(task, query, found.witness, origin)
            yield Closest(found.witness if query.objective is None else None)


FINITE_MEMORY = Method("finite memory", run, [SEARCHING, *HAS_PRODUCTS, RECALL])
