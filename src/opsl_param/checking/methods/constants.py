"""Open constants: branch and bound on boxes for the upper bound, and the games at some points for the lower one."""

from __future__ import annotations

import time
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from opsl_param.checking.constants.advice import Advice, middle_of
from opsl_param.checking.constants.functions import FunctionFinder
from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.query import LowerBound, News, Query, UpperBound
from opsl_param.model.strategies import Witness
from opsl_param.proofs.arguments import AtConstants
from opsl_param.proofs.claims import Values
from opsl_param.proofs.constants.cover import ConstantBoxes, frame_of
from opsl_param.support.arrays import Ints, ints
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.bounds import WORST
from opsl_param.support.numbers.rationals import simplest_between
from opsl_param.support.workers.process import stage
from opsl_param.symbolic.domains import domain_parts, ends_of
from opsl_param.symbolic.sentences.conditions import holds_at

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

_FIRST_CUTS, _MOST_CUTS, _SAMPLES = 8, 512, 8  # in one round
_MOST_AXES, _MOST_CORNERS, _MOST_TIES = 12, 16, 4
_MOST_BOXES, _MOST_BOXES_IN_AN_ATTEMPT = 200_000, 300
_NARROWEST = 2.0**-40
_SECONDS_AT_A_POINT = 3.0


def by_boxes(driver: Driver) -> Iterator[News]:
    query, frame = driver.query, frame_of(driver.query)
    assert frame is not None
    given = {name: strategy for name, strategy in query.given.items() if name not in {*query.outer, *query.inner}}
    stage("bounding over boxes of constants")
    cover = ConstantBoxes(query, Advice(query.semantics, query.state, frame, driver.attempt))
    with FunctionFinder(query.semantics, query.state, given, query.parts) as finder:
        finder.find_now(cover.judge.enclosures)
        cover.bound_again()
        yield UpperBound(query, cover)
        tried, cuts = set[Values](), _FIRST_CUTS
        points = _corners(query, cover) + _middles(query, cover, np.arange(cover.boxes.size))
        while cover.axes:
            yield from _best_of(driver, cover, [point for point in points if point not in tried], tried)
            positions = _promising(driver, cover)[:cuts]
            most = _MOST_BOXES if driver.shape.may_search else _MOST_BOXES_IN_AN_ATTEMPT
            if not len(positions) or len(cover.axes) > _MOST_AXES or cover.count > most:
                break
            finder.poll()
            stage(f"bounding over {cover.count:,} boxes of constants")
            widths = (cover.boxes.highs - cover.boxes.lows)[positions][:, cover.axes]
            cover.cut(positions, ints(cover.axes)[widths.argmax(axis=1)])
            yield UpperBound(query, cover)
            points, cuts = _middles(query, cover, _promising(driver, cover)[:_SAMPLES]), min(2 * cuts, _MOST_CUTS)


def _promising(driver: Driver, cover: ConstantBoxes) -> Ints:
    """The boxes that keep the gap open and can be cut: the highest first, and among equals the widest."""
    widths = (cover.boxes.highs - cover.boxes.lows)[:, cover.axes].max(axis=1).tolist()
    enough = driver.best.floor.bound.scaled(Fraction(1), driver.query.gap * 3 / 4) if driver.best.floor else WORST
    kept = (position for position, bound in enumerate(cover.bounds) if bound > enough and widths[position] > _NARROWEST)
    return ints(sorted(kept, key=lambda position: (cover.bounds[position], widths[position]), reverse=True))


def _middles(query: Query, cover: ConstantBoxes, positions: Ints) -> list[Values]:
    middles = (middle_of(cover.judge.frame, cover.boxes, position) for position in positions.tolist())
    return [
        tuple((span.name, point[axis]) for span, axis in zip(query.outer_spans, cover.axes, strict=True))
        for point in middles
    ]


def _corners(query: Query, cover: ConstantBoxes) -> list[Values]:
    """The corners of the outer constants' box, where monotone terms have their extremes. An end that does not count is
    moved a little inward."""
    game, sides = query.semantics.game, []
    for span, axis in zip(query.outer_spans, cover.axes, strict=True):
        low, high = ends_of(span)
        assert low is not None and high is not None
        variable, inward = game.open_constants[axis].variable, (high - low) / 10**6
        domain = domain_parts(game).get(frozenset([variable]), True)
        ends = (
            end if holds_at(domain, {variable: end}) else simplest_between(*sorted([end + step / 2, end + step]))
            for end, step in ((low, inward), (high, -inward))
        )
        sides.append([(span.name, end) for end in ends])
        if 2 ** len(sides) > _MOST_CORNERS:
            return []
    return list(product(*sides))


def _best_of(driver: Driver, cover: ConstantBoxes, points: list[Values], tried: set[Values]) -> Iterator[News]:
    """Try the point whose own bound is highest, if that would be an improvement. A loose bound may not tell some
    points apart, so a few that tie with it are tried too."""
    frame = cover.judge.frame
    if not points:
        return
    sides = np.array([[frame.around(frame.axis_of[name], value, value) for name, value in point] for point in points])
    boxes = frame.whole.take(np.zeros(len(points), dtype=np.int64)).with_sides(cover.axes, sides[..., 0], sides[..., 1])
    hopes = cover.bounds_on(boxes)
    hope = max(hopes)
    near = hope.scaled(Fraction(1), -driver.query.gap / 8)
    for point in [point for point, bound in zip(points, hopes, strict=True) if bound >= near][:_MOST_TIES]:
        floor = driver.best.floor
        if hope > (floor.bound.scaled(Fraction(1), driver.query.gap / 8) if floor else WORST):
            tried.add(point)
            yield from at_point(driver, point)


def at_point(driver: Driver, values: Values, witness: Witness | None = None) -> Iterator[News]:
    """The lower bounds that these outer constants give, with these strategies or else the best that are found."""
    query = driver.query
    if (fixed := query.at(values)) is None:
        return
    stage("solving the game at one point")
    with suppress(GaveUp):
        if witness is not None or not fixed.outer:
            for news in guarantees(driver, fixed, witness or {}):
                if isinstance(news, LowerBound):
                    yield news._replace(query=query, proof=AtConstants(values, news.proof))
                else:
                    yield None
            return
        deadline, floor = time.monotonic() + _SECONDS_AT_A_POINT, None
        with closing(driver.sub_query(replace(fixed, gap=query.gap / 4))) as results:
            for found in results:
                if found.floor and found.floor is not floor:
                    floor = found.floor
                    yield LowerBound(query, found.witness, AtConstants(values, floor), origin=floor.origin)
                if time.monotonic() > deadline:
                    return


def of_plain_strategies(driver: Driver) -> Iterator[News]:
    """For a query without outer constants, try the given start or else the uniform strategies."""
    yield from guarantees(driver, driver.query, driver.start or driver.query.named({}))
