"""Thresholds on logarithms, by the same query with rational thresholds on their operands."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from typing import TYPE_CHECKING

from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.query import News, Result, UpperBound
from opsl_param.checking.shape import Shape
from opsl_param.model.formulas.terms import is_transcendental
from opsl_param.proofs.arguments import WeakerThresholds
from opsl_param.proofs.logarithms import without_logarithms

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver


def takes(shape: Shape) -> bool:
    query = shape.query
    return is_transcendental(query.constraint) and without_logarithms(query, True).constraint != query.constraint


def run(driver: Driver) -> Iterator[News]:
    """A witness for the weaker thresholds may fall just short, and then the stronger ones are tried."""
    query = driver.query
    for is_weaker in (True, False):
        before = Result()
        with closing(driver.sub_query(without_logarithms(query, is_weaker))) as results:
            for found in results:
                if is_weaker and found.ceiling and found.ceiling is not before.ceiling:
                    yield UpperBound(query, WeakerThresholds(found.ceiling), origin=found.ceiling.origin)
                if found.floor and found.floor is not before.floor and found.witness is not None:
                    yield from guarantees(driver, query, found.witness, found.floor.origin)
                before = found
                yield None
