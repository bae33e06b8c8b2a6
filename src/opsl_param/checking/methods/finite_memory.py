"""Standing in for recall with a few memory nodes.

A side with fewer nodes is weaker. So an upper bound stands only if the side that chooses lost nothing, and a witness
only if the side that replies lost nothing. Any other witness is a guess, to be held against the query itself.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial
from math import inf
from typing import TYPE_CHECKING

from flint import fmpq

from opsl_param.checking.closest import Closest
from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.query import Query, Result
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.strategies import Variable, Variables, has_recall
from opsl_param.support.errors import GaveUp
from opsl_param.support.workers.crew import Budget
from opsl_param.support.workers.race import Lane, race

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

NODES = (1, 2, 3, 4)


def run(driver: Driver) -> Iterator[Result]:
    query, shape = driver.query, driver.shape
    for nodes in NODES:
        may_refute = not shape.chooser_has_recall and not shape.is_goal
        lane = Lane(Budget(None if may_refute and nodes == 1 else 3.0**nodes))
        with closing(race([(partial(_results, driver, _with_nodes(query, nodes)), lane)])) as reports:
            for report in reports:
                yield from _for_recall(driver, report) if isinstance(report, Result) else [Result()]
    raise GaveUp(f"{NODES[-1]} memory nodes did not settle it")


def _results(driver: Driver, weaker: Query) -> Iterator[Result]:
    """Each only once, and with its witness only if that is new."""
    before = Result()
    for best in driver.weakened(weaker):
        if best != before:
            yield best if best.witness is not before.witness else best.ceiling()._replace(closest=best.closest)
        before = best


def _for_recall(driver: Driver, found: Result) -> Iterator[Result]:
    shape, (strategies, margin, ceiling) = driver.shape, found.closest
    margin, ceiling = -inf if shape.replier_has_recall else margin, inf if shape.chooser_has_recall else ceiling
    yield Result(closest=Closest(strategies, margin, ceiling))
    if not shape.chooser_has_recall:
        yield found.ceiling()
    if found.witness is not None and not shape.replier_has_recall:
        yield found.floor()
    elif found.witness is not None:
        yield from guarantees(driver, driver.query, found.witness, found.lower_method)
        yield Result(closest=Closest(None if shape.is_goal else found.witness))


def _with_nodes(query: Query, nodes: int) -> Query:
    def variables(block: Variables) -> Variables:
        return {name: Variable(name, v.level, v.base, nodes) if has_recall(v) else v for name, v in block.items()}

    def bounded(formula: s.Formula) -> s.Formula:
        if not isinstance(formula, s.Connective | s.Quantifier) or not free_variables(formula):
            return formula
        if isinstance(formula, s.Quantifier) and formula.memory == s.Memory(None):
            formula = replace(formula, memory=s.Memory(s.Number(fmpq(nodes))))
        return s.map_children(formula, bounded)

    return replace(
        query, outer=variables(query.outer), inner=variables(query.inner), constraint=bounded(query.constraint)
    )
