"""The ends of terms on boxes of constants, under all the strategies that are open."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import suppress
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import beliefs_in, free_constants, free_variables
from opsl_param.model.strategies import Given, Valuation, relaxed
from opsl_param.proofs.boxes.lumping import check_lumping
from opsl_param.proofs.claims import KnownPiece, Semantics, range_of
from opsl_param.proofs.constants.bernstein import Coefficients, Patches, Quotient
from opsl_param.proofs.constants.frames import BoxArray, Frame
from opsl_param.proofs.constants.lifting import Lifted
from opsl_param.support.arrays import Flags, Floats, ints
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.bounds import Extended

Propose = Callable[[Lifted, int, Coefficients], Floats]  # invariants by node and box, for a sign

_CELLS = 3_000_000  # of one array


class Definedness(NamedTuple):
    """Of a measure, for all values of the constants and all open strategies."""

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
        """Over all the pieces that may apply."""
        lows, highs = np.full(boxes.size, inf), np.full(boxes.size, -inf)
        for conditions, value in self._pieces:
            applies: Flags = np.ones(boxes.size, dtype=bool)
            for patches, signs in conditions:
                [least], [most] = patches.signs(boxes)
                applies &= (
                    (-1 in signs) & (least < 0) | (1 in signs) & (most > 0) | (0 in signs) & (least <= 0) & (most >= 0)
                )
            low, high = (value, value) if isinstance(value, float) else value.ends(boxes)
            lows, highs = (
                np.where(applies, np.minimum(lows, low), lows),
                np.where(applies, np.maximum(highs, high), highs),
            )
        return np.where(lows <= highs, [lows, highs], [[-inf], [inf]])


class Enclosures:
    """By a measure's rational function if that is known and short enough, and otherwise by lifting."""

    def __init__(self, semantics: Semantics, state: int, frame: Frame, propose: Propose) -> None:
        self._semantics, self._state, self._frame, self._propose = semantics, state, frame, propose
        self._lifted: dict[Hashable, Lifted | None] = {}
        self._functions: dict[Hashable, _Function | None] = {}
        self.methods: dict[str, None] = {}  # what the ends so far rest on

    def lifted(self, measure: s.Measure, valuation: Valuation) -> Lifted | None:
        """None if it has no single product, or if that is too large to lift."""
        if (key := _key(measure, valuation)) not in self._lifted:
            self._lifted[key], game, states = None, self._semantics.game, ints([self._state])
            is_plain = not (
                free_variables(measure.path) or free_constants(measure.path, game) or any(beliefs_in(measure.path))
            )
            if is_plain and not isinstance(measure, s.Leakage):
                small, nodes = self._semantics.lumping(measure, states, relaxed(valuation))
                check_lumping(self._semantics.product([measure], states, relaxed(valuation)).whole, small, nodes)
                with suppress(GaveUp):
                    self._lifted[key] = Lifted(small, self._frame)
        return self._lifted[key]

    def _function(self, term: s.Measure | s.Constant, valuation: Valuation) -> _Function | None:
        if (key := _key(term, valuation)) not in self._functions:
            if isinstance(term, s.Constant):
                pieces: Any = [KnownPiece([], self._semantics.game.vocabulary.constants[term.name].value)]
            elif (
                not _is_given(term, valuation)
                or (pieces := self._semantics.known_function(term, self._state, valuation)) is None
            ):
                return None
            self._functions[key] = None
            with suppress(GaveUp):
                self._functions[key] = _Function(pieces, self._frame)
        return self._functions[key]

    def definedness(self, measure: s.Measure, valuation: Valuation) -> Definedness:
        if isinstance(measure, s.Leakage) or measure.observer is None:
            return Definedness(True, False)
        lifted = self.lifted(measure, valuation)
        return (
            Definedness(False, False)
            if lifted is None
            else Definedness(not lifted.may_be_undefined, lifted.is_undefined)
        )

    def ends(self, term: s.Measure | s.Constant, upper: bool, valuation: Valuation, boxes: BoxArray) -> list[Extended]:
        """For each box, wherever the term is defined."""
        sign, ceilings = 1 if upper else -1, np.full(boxes.size, inf)
        if (function := self._function(term, valuation)) is not None:
            ceilings = sign * function.ends(boxes)[int(upper)]
            if isinstance(term, s.Measure):
                self.methods["the Bernstein coefficients of the rational function"] = None
        unknown = np.flatnonzero(ceilings == inf)
        if len(unknown) and isinstance(term, s.Measure) and (lifted := self.lifted(term, valuation)) is not None:
            self.methods["an inductive bound on the lifted product"] = None
            step = max(_CELLS // len(lifted.rows), 1)
            for chunk in (unknown[first : first + step] for first in range(0, len(unknown), step)):
                table = lifted.coefficients(boxes.take(chunk))
                ceilings[chunk] = lifted.ceilings(sign, table, self._propose(lifted, sign, table))
        widest = sign * range_of(self._semantics.game, term)[upper]
        return [sign * min(end if abs(end) == inf else Fraction(end), widest) for end in ceilings.tolist()]


def _is_given(measure: s.Measure, valuation: Valuation) -> bool:
    return all(isinstance(valuation[name], Given) for name in free_variables(measure))


def _key(term: s.Term, valuation: Valuation) -> Hashable:
    return term, *(valuation[name] for name in free_variables(term))
