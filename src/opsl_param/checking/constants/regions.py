"""The boxes of constants on which a formula is proved to hold, and those on which it is proved to fail."""

from __future__ import annotations

from fractions import Fraction
from functools import cache

import numpy as np

from opsl_param.checking.constants.advice import Advice
from opsl_param.checking.driver import attempt
from opsl_param.checking.semantics.checker import Checker
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_constants
from opsl_param.model.strategies import Valuation
from opsl_param.proofs.constants.frames import BoxArray, Frame
from opsl_param.proofs.constants.judge import Judge
from opsl_param.support.numbers.rationals import to_fraction
from opsl_param.symbolic.domains import hulls

Box = dict[str, tuple[Fraction, Fraction]]

_NARROWEST = 2.0**-44
_MOST_PER_ROUND = 2_048


def spans_for(semantics: Checker, formula: s.Formula) -> list[s.Span]:
    """A span for each constant that the formula leaves free somewhere. An end that is unbounded is None."""
    game, ends = semantics.game, hulls(semantics.game)
    bound = {span.name for span in s.spans_in(formula)} - free_constants(formula, game)
    free = [(k.name, k.range or ends[k.variable]) for k in game.open_constants if k.name not in bound]
    return [s.Span(name, *(None if end is None else s.Number(end) for end in pair)) for name, pair in free]


class Paving:
    """Boxes inside the region, outside it, and undecided. Values that do not count are outside."""

    @staticmethod
    def of(semantics: Checker, formula: s.Formula, state: int, given: Valuation) -> Paving | None:
        """None if a constant is unbounded."""
        spans, nested = spans_for(semantics, formula), s.spans_in(formula)
        frame = Frame.of(semantics.game, [*spans, *nested])
        if frame is None:
            return None
        return Paving(Judge(semantics, state, frame, Advice(semantics, state, frame, attempt)), formula, given, spans)

    def __init__(self, judge: Judge, formula: s.Formula, given: Valuation, spans: list[s.Span]) -> None:
        self.judge, self._formula, self._given, self.spans = judge, formula, given, spans
        self._axes, whole = judge.frame.axes(spans), judge.frame.whole
        self.inside = self.outside = self.undecided = whole.take(slice(0))
        self.has_failures = self.has_successes = False  # at values that count
        self.tried = 0
        self._sort(whole)

    @property
    def undecided_share(self) -> Fraction:
        widths = (self.undecided.highs - self.undecided.lows)[:, self._axes]
        return sum(map(Fraction, widths.prod(axis=1).tolist()), Fraction(0))  # powers of 2, and so exact

    def refine(self, gap: Fraction = Fraction(0)) -> bool:
        """Quarter the largest undecided boxes, but no more than the gap may need. It returns False if none can be
        cut."""
        widths = (self.undecided.highs - self.undecided.lows)[:, self._axes]
        if not widths.size or widths.max() < _NARROWEST:
            return False
        order = np.argsort(-(volumes := widths.prod(axis=1)), kind="stable")
        needed = int(volumes[order].cumsum().searchsorted(3 * float(self.undecided_share - gap))) + 8
        cut, kept = np.split(order, [min(needed, _MOST_PER_ROUND)])
        parts, self.undecided = self.undecided.take(cut), self.undecided.take(kept)
        for _ in range(4 if self.tried == 1 else 2):  # a round costs much, however few its boxes are
            parts = parts.halves(np.array(self._axes)[(parts.highs - parts.lows)[:, self._axes].argmax(axis=1)])
        self._sort(parts)
        return True

    def _sort(self, boxes: BoxArray) -> None:
        judge, self.tried = self.judge, self.tried + boxes.size
        all_count, fails = judge.validity(boxes, self._formula)
        holds, left = np.zeros_like(fails), np.flatnonzero(~fails)
        holds[left] = judge.holds(self._formula, True, self._given, boxes.take(left))
        left = np.flatnonzero(~fails & ~holds)
        fails[left] = judge.holds(self._formula, False, self._given, boxes.take(left))
        self.has_successes |= bool((holds & all_count).any())
        self.has_failures |= bool((fails & all_count).any())
        self.inside = self.inside.joined(boxes.take(holds & all_count))
        self.outside = self.outside.joined(boxes.take(fails))
        self.undecided = self.undecided.joined(boxes.take(~fails & ~(holds & all_count)))

    def listed(self, boxes: BoxArray) -> list[Box]:
        @cache
        def side(axis: int, low: float, high: float) -> tuple[Fraction, Fraction]:
            return to_fraction(self.judge.frame.value(axis, low)), to_fraction(self.judge.frame.value(axis, high))

        rows = sorted(zip(boxes.lows.tolist(), boxes.highs.tolist(), strict=True))
        pairs = list(zip(self.spans, self._axes, strict=True))
        return [{span.name: side(axis, lows[axis], highs[axis]) for span, axis in pairs} for lows, highs in rows]
