"""Standing in for recall with a few memory nodes. What does not carry over to recall is a guess."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from opsl_param.checking.closest import Closest
from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.query import LowerBound, News, Query, Result, UpperBound
from opsl_param.proofs.arguments import FewerNodes
from opsl_param.support.errors import GaveUp
from opsl_param.support.workers.crew import Budget
from opsl_param.support.workers.race import Lane, race

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

NODES = (1, 2, 3, 4)


def run(driver: Driver) -> Iterator[News]:
    query = driver.query
    for nodes in NODES:
        may_refute = query.objective is None and not query.has_recall(replier=False)
        lane = Lane(Budget(None if may_refute and nodes == 1 else 3.0**nodes))
        with closing(race([(partial(_results, driver, query.with_nodes(nodes)), lane)])) as reports:
            for report in reports:
                yield from _for_recall(driver, nodes, report) if isinstance(report, Result) else [None]
    raise GaveUp(f"{NODES[-1]} memory nodes did not settle it")


def carries_over(query: Query, is_witness: bool) -> bool:
    """Whether a result for a few nodes holds for recall. Fewer nodes make a side weaker, so the side that it speaks
    against must have lost nothing."""
    return not query.has_recall(replier=is_witness)


def _results(driver: Driver, weaker: Query) -> Iterator[Result]:
    """The results for the weaker query. Each comes only once, and has its floor only if that is new."""
    before = Result()
    for best in driver.weakened(weaker):
        if best != before:
            yield best._replace(floor=None) if best.floor is before.floor else best
        before = best


def _for_recall(driver: Driver, nodes: int, found: Result) -> Iterator[News]:
    query, origin = driver.query, f"a search with {nodes} memory node{'s' * (nodes > 1)}"
    is_witness = carries_over(query, is_witness=True)
    yield Closest(found.closest.strategies, found.closest.margin if is_witness else -inf)
    if found.ceiling and carries_over(query, is_witness=False):
        yield UpperBound(query, FewerNodes(nodes, found.ceiling), origin=origin)
    if found.floor and found.witness is not None:
        if is_witness:
            yield LowerBound(query, found.witness, FewerNodes(nodes, found.floor), origin=origin)
        else:
            yield from guarantees(driver, query, found.witness, origin)
            yield Closest(found.witness if query.objective is None else None)
