"""Thresholds on logarithms, by the same query with rational thresholds on their operands."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing

from opsl_param.checking.method import (
    HAS_PRODUCTS,
    SEARCHING,
    Method,
    Need,
)
from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.query import Proposal, Result, UpperBound
from opsl_param.checking.shape import Shape
from opsl_param.checking.task import Task
from opsl_param.model.formulas.terms import is_transcendental
from opsl_param.proofs.arguments import WeakerThresholds
from opsl_param.proofs.logarithms import without_logarithms


def _takes(shape: Shape) -> bool:
    query = shape.query
    return is_transcendental(query.constraint) and without_logarithms(query, True).constraint != query.constraint


def run(task: Task) -> Iterator[Proposal]:
    """A witness for the weaker thresholds may fall just short, and then the stronger ones are tried."""
    query = task.query
    for is_weaker in (True, False):
        before = Result()
        with closing(task.sub_query(without_logarithms(query, is_weaker))) as results:
            for found in results:
                if is_weaker and found.ceiling and found.ceiling is not before.ceiling:
                    yield UpperBound(query, WeakerThresholds(found.ceiling), origin=found.ceiling.origin)
                if found.floor and found.floor is not before.floor and found.witness is not None:
                    yield from guarantees(task, query, found.witness, found.floor.origin)
                before = found
                yield None


RATIONAL_THRESHOLDS = Method("rational thresholds", run, [SEARCHING, *HAS_PRODUCTS, Need(_takes)], patience=30)
