"""The ends of terms on boxes of constants, under all the strategies that are open."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import NamedTuple

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import beliefs_in, free_constants, free_variables, key_under
from opsl_param.model.formulas.terms import is_average
from opsl_param.model.strategies import Given, Valuation, relaxed
from opsl_param.proofs.claims import KnownPiece, Semantics, range_of
from opsl_param.proofs.constants.bernstein import Coefficients, Patches, Quotient
from opsl_param.proofs.constants.frames import BoxArray, Frame
from opsl_param.proofs.constants.lifting import LiftedProduct
from opsl_param.proofs.graphs import is_undefined, may_be_undefined
from opsl_param.proofs.lumping import checked_lumping
from opsl_param.support.arrays import Flags, Floats
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.bounds import Extended

Propose = Callable[[LiftedProduct, int, Coefficients], Floats]  # invariants by node and box, for a sign

_CELLS = 3_000_000  # of one array


class Definedness(NamedTuple):
    """Whether a measure has a value, for all values of the constants and all open strategies."""

    always: bool
    never: bool


class _Function:
    def __init__(self, pieces: list[KnownPiece], frame: Frame) -> None:
        self._pieces = [
            (
                [(Patches([polynomial], frame), signs) for polynomial, signs in piece.signs],
                piece.value if isinstance(piece.value, float) else Quotient(piece.value, frame),
            )
            for piece in pieces
        ]

    def ends(self, boxes: BoxArray) -> Floats:
        """The lower and the upper ends on each box, over all the pieces that may apply there."""
        lows, highs = np.full(boxes.size, inf), np.full(boxes.size, -inf)
        for conditions, value in self._pieces:
            applies: Flags = np.ones(boxes.size, dtype=bool)
            for patches, signs in conditions:
                [least], [most] = patches.signs(boxes)
                possible = {-1: least < 0, 0: (least <= 0) & (most >= 0), 1: most > 0}
                applies &= np.any([possible[sign] for sign in signs], axis=0)
            low, high = (value, value) if isinstance(value, float) else value.ends(boxes)
            lows = np.where(applies, np.minimum(lows, low), lows)
            highs = np.where(applies, np.maximum(highs, high), highs)
        return np.where(lows <= highs, [lows, highs], [[-inf], [inf]])


class Enclosures:
    """It uses a measure's rational function if that is known and short enough, and lifting otherwise."""

    def __init__(self, semantics: Semantics, state: int, frame: Frame, propose: Propose) -> None:
        self._semantics, self._state, self._frame, self._propose = semantics, state, frame, propose
        self._lifted: dict[Hashable, LiftedProduct | None] = {}
        self._functions: dict[Hashable, _Function | None] = {}
        self._methods: dict[str, None] = {}  # what the ends so far rest on

    def lifted(self, measure: s.Measure, valuation: Valuation) -> LiftedProduct | None:
        """The measure's lifted product. None if it has no single product, or if that is too large to lift."""
        if (key := key_under(measure, valuation)) not in self._lifted:
            self._lifted[key], path = None, measure.path
            is_open = free_variables(path) or free_constants(path, self._semantics.game)
            # An average has no product. With open strategies, asking for one gives up with the reason.
            has_no_product = isinstance(measure, s.Leakage) or (is_average(measure) and _is_given(measure, valuation))
            if not (is_open or has_no_product or any(beliefs_in(path))):
                small = checked_lumping(self._semantics, measure, self._state, relaxed(valuation))
                with suppress(GaveUp):
                    self._lifted[key] = LiftedProduct(small, self._frame)
        return self._lifted[key]

    @property
    def method(self) -> str:
        return " or ".join(self._methods) or "interval arithmetic"

    def _function(self, term: s.Measure | s.Constant, valuation: Valuation) -> _Function | None:
        if (key := key_under(term, valuation)) not in self._functions:
            if (pieces := self._pieces(term, valuation)) is None:
                return None  # it may yet be found
            self._functions[key] = None
            with suppress(GaveUp):
                self._functions[key] = _Function(pieces, self._frame)
        return self._functions[key]

    def _pieces(self, term: s.Measure | s.Constant, valuation: Valuation) -> list[KnownPiece] | None:
        if isinstance(term, s.Constant):
            return [KnownPiece([], self._semantics.game.vocabulary.constants[term.name].value)]
        return self._semantics.known_function(term, self._state, valuation) if _is_given(term, valuation) else None

    def definedness(self, measure: s.Measure, valuation: Valuation) -> Definedness:
        if isinstance(measure, s.Leakage) or measure.observer is None:
            return Definedness(True, False)
        if (lifted := self.lifted(measure, valuation)) is None:
            return Definedness(False, False)
        return Definedness(not may_be_undefined(lifted.product), is_undefined(lifted.product))

    def ends(self, term: s.Measure | s.Constant, upper: bool, valuation: Valuation, boxes: BoxArray) -> list[Extended]:
        """For each box, an upper or a lower bound that holds wherever the term is defined."""
        sign, ceilings = 1 if upper else -1, np.full(boxes.size, inf)
        if (function := self._function(term, valuation)) is not None:
            ceilings = sign * function.ends(boxes)[int(upper)]
            if isinstance(term, s.Measure):
                self._methods["the Bernstein coefficients of the rational function"] = None
        unknown = np.flatnonzero(ceilings == inf)
        if len(unknown) and isinstance(term, s.Measure) and (lifted := self.lifted(term, valuation)) is not None:
            self._methods["an inductive bound on the lifted product"] = None
            step = max(_CELLS // len(lifted.rows), 1)
            for chunk in (unknown[first : first + step] for first in range(0, len(unknown), step)):
                table = lifted.coefficients(boxes.take(chunk))
                ceilings[chunk] = lifted.ceilings(sign, table, self._propose(lifted, sign, table))
        widest = sign * range_of(self._semantics.game, term)[upper]
        return [sign * min(end if abs(end) == inf else Fraction(end), widest) for end in ceilings.tolist()]


def _is_given(measure: s.Measure, valuation: Valuation) -> bool:
    return all(isinstance(valuation[name], Given) for name in free_variables(measure))
