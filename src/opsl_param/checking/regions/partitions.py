"""The values of the open constants at which a formula holds: as boxes to a gap, or as an exact condition."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from opsl_param.checking.driver import attempt
from opsl_param.checking.query import Query
from opsl_param.checking.regions.evidence import BoxSearch
from opsl_param.checking.regions.functions import FunctionFinder
from opsl_param.checking.semantics.evaluator import Evaluator
from opsl_param.checking.semantics.irrationals import pinned
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_constants
from opsl_param.model.game import Game
from opsl_param.model.strategies import Valuation, has_irrationals
from opsl_param.numeric.regions.refinement import refinements
from opsl_param.proofs.regions.cover import Cover
from opsl_param.proofs.regions.space import Boxes, ranges_of
from opsl_param.support.arrays import Ints
from opsl_param.support.errors import GaveUp, InputError, listing
from opsl_param.support.numbers.rationals import to_fraction
from opsl_param.support.pacing import Pacer
from opsl_param.support.workers.process import stage
from opsl_param.symbolic.domains import hulls
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences.conditions import Condition
from opsl_param.symbolic.sentences.shrinking import shrink
from opsl_param.symbolic.solvers.portfolio import solve, without_quantifiers

ConstantRanges = dict[str, tuple[Fraction, Fraction]]  # the ends of each constant

_MOST_BOXES, _MOST_PER_ROUND = 750_000, 2_048
_BOXES_BY_LIFTING, _BOXES_IN_ALL = 48, 750  # that an exact region may try
_MOST_TERMS_TO_SOLVE, _MOST_TO_SOLVE = 200, 40  # the second is the degree times the number of constants


class Partition(NamedTuple):
    whole: ConstantRanges
    inside: list[ConstantRanges]
    outside: list[ConstantRanges]
    undecided: Fraction  # as a share of the whole
    method: str


def free_spans(game: Game, formula: s.Formula) -> list[s.Span]:
    """A span for each constant that the formula leaves free somewhere. An end that is unbounded is None."""
    ends, bound = hulls(game), {span.name for span in s.spans_in(formula)} - free_constants(formula, game)
    free = [(k.name, k.range or ends[k.variable]) for k in game.open_constants if k.name not in bound]
    return [s.Span(name, *(None if end is None else s.Number(end) for end in pair)) for name, pair in free]


def region_query(semantics: Evaluator, formula: s.Formula, state: int, given: Valuation) -> Query:
    return Query(semantics, state, given, {}, formula, outer_spans=tuple(free_spans(semantics.game, formula)))


def partition(query: Query, gap: Fraction, report: Callable[[Partition], None]) -> Partition:
    """Sort boxes of constants by the formula's truth. It reports from time to time, in case a limit ends it."""
    if not query.outer_spans:
        raise InputError("the question leaves no constant open, so there are no boxes; ask `check`")
    if has_irrationals(query.given):
        raise InputError("boxes need rational strategies")
    if ranges_of(query.semantics.game, query.spans) is None:
        names = listing(span.name for span in query.spans if not (span.low and span.high))
        raise InputError(f"boxes need a range for {names}; declare it under `parameters:` in a YAML file")
    pacer = Pacer(first_pause=0)
    with FunctionFinder(query.semantics, query.state, query.given, query.parts) as finder:
        finder.find_now()
        for cover in _covers(query, gap):
            if (share := _undecided_share(cover)) <= gap:
                return _partition(cover)
            stage(f"cutting boxes, with {float(share):.2%} undecided")
            finder.poll()
            for _ in pacer.when_due():
                report(_partition(cover))
    report(_partition(cover))
    raise GaveUp("the bounds on boxes stopped improving")


def exact_region(query: Query, domain: Condition) -> Condition:
    """The condition without quantifiers, within the domain. With several constants, boxes may spare the solvers."""
    semantics, solver = query.semantics, query.semantics.options.solver
    cover = _sketch(query) if semantics.options.is_automatic and len(query.outer_spans) > 1 else None
    if cover and not cover.boxes.size and not (cover.inside.size and cover.outside.size):
        semantics.methods[_method(cover)] = None
        return bool(cover.inside.size) and domain
    valuation, pins = pinned(query.given)
    condition = c.all_of([domain, shrink(c.let(pins, semantics.holds(query.constraint, query.state, valuation)))])
    if not c.is_quantifier_free(condition):
        semantics.methods["quantifier elimination by QEPCAD"] = None
    condition = without_quantifiers(condition, solver)
    may_be_empty = len(query.outer_spans) != 1 and not (cover and cover.holds_somewhere) and _is_short(condition)
    return False if may_be_empty and solve(condition, solver).values is None else condition


def _covers(query: Query, gap: Fraction) -> Iterator[Cover]:
    search = BoxSearch(query, attempt)
    return refinements(Cover(query, (), search, sorts=True), partial(_largest, gap), search.stakes, _MOST_PER_ROUND, 2)


def _largest(gap: Fraction, cover: Cover) -> Ints:
    """The largest undecided boxes, but no more than the gap may need."""
    volumes = cover.boxes.widths[:, cover.axes].prod(axis=1)
    order = np.argsort(-volumes, kind="stable")
    needed = int(volumes[order].cumsum().searchsorted(3 * (volumes.sum() - float(gap)))) + 8
    return order[: needed * (cover.count <= _MOST_BOXES)]


def _sketch(query: Query) -> Cover | None:
    """A few boxes, which may show that the formula has one truth value everywhere. The work is counted in boxes and not
    in seconds, so two runs agree."""
    if has_irrationals(query.given) or ranges_of(query.semantics.game, query.spans) is None:
        return None
    stage("bounding over boxes of constants")
    has_functions = False
    for cover in _covers(query, Fraction(0)):
        if (cover.holds_somewhere and cover.fails_somewhere) or cover.count >= _BOXES_IN_ALL:
            break
        if cover.count >= _BOXES_BY_LIFTING and cover.boxes.size and not has_functions:
            FunctionFinder(query.semantics, query.state, query.given, query.parts).find_now(only_needed=False)
            has_functions = True
    return cover


def _undecided_share(cover: Cover) -> Fraction:
    volumes, counts = np.unique(cover.boxes.widths[:, cover.axes].prod(axis=1), return_counts=True)  # powers of 2
    return sum(
        (Fraction(volume) * count for volume, count in zip(volumes.tolist(), counts.tolist(), strict=True)), Fraction(0)
    )


def _partition(cover: Cover) -> Partition:
    @cache
    def side(axis: int, low: float, high: float) -> tuple[Fraction, Fraction]:
        return to_fraction(cover.space.value(axis, low)), to_fraction(cover.space.value(axis, high))

    def listed(boxes: Boxes) -> list[ConstantRanges]:
        rows = sorted(zip(boxes.lows.tolist(), boxes.highs.tolist(), strict=True))
        pairs = list(zip(cover.claim.outer_spans, cover.axes.tolist(), strict=True))
        return [{span.name: side(axis, lows[axis], highs[axis]) for span, axis in pairs} for lows, highs in rows]

    return Partition(
        listed(cover.whole)[0], listed(cover.inside), listed(cover.outside), _undecided_share(cover), _method(cover)
    )


def _method(cover: Cover) -> str:
    return f"{cover.method}, for each box of constants"


def _is_short(condition: Condition) -> bool:
    """Whether a solver is asked if it is empty. That depends on its size and not on a clock, so two runs agree."""
    polynomials, names = [atom.polynomial for atom in c.atoms(condition)], c.free_variables(condition)
    degree = max((polynomial.degree_in(names) for polynomial in polynomials), default=0)
    return sum(map(len, polynomials)) <= _MOST_TERMS_TO_SOLVE and (degree <= 1 or degree * len(names) <= _MOST_TO_SOLVE)
