"""Rational functions for bounding terms on boxes. They are tighter than lifting, but may take long, so a worker looks
for them while lifting goes on."""

from __future__ import annotations

import time
from collections.abc import Iterable
from contextlib import suppress
from functools import partial

from opsl_param.checking.semantics.evaluator import Evaluator
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.formulas.syntax import subterms
from opsl_param.model.strategies import Valuation
from opsl_param.proofs.regions.relaxations import can_be_lifted
from opsl_param.support.errors import GaveUp
from opsl_param.support.workers.crew import Budget, Crew
from opsl_param.support.workers.memory import MemoryLimit
from opsl_param.support.workers.process import Done

_DELAY_SECONDS = 0.3
_BUDGET = Budget(memory=MemoryLimit(2 << 30))
_MOST_CONSTANTS = 8


class FunctionFinder(Crew[s.Measure]):
    """It looks for the functions of those measures in the nodes that follow only given strategies."""

    def __init__(self, semantics: Evaluator, state: int, given: Valuation, nodes: Iterable[s.Node]) -> None:
        super().__init__(on_stage=lambda _: None)
        self._semantics, self._state, self._given, self._began = semantics, state, given, time.monotonic()
        parts = [part for node in nodes for part in subterms(node)]
        bound = {name for part in parts if isinstance(part, s.Quantifier) for name in part.variables}
        measures = (part for part in parts if isinstance(part, s.Measure) and semantics.game.open_constants)
        self._waiting = [m for m in dict.fromkeys(measures) if free_variables(m).keys() <= given.keys() - bound]

    def find_now(self, only_needed: bool = True) -> None:
        """Find at once the functions that lifting cannot do without, or else all of them."""
        for measure in self._waiting:
            if not (only_needed and can_be_lifted(self._semantics, measure, self._given)):
                with suppress(GaveUp):
                    self._semantics.value(measure, self._state, self._given)

    def poll(self) -> None:
        is_few = len(self._semantics.game.open_constants) <= _MOST_CONSTANTS
        while self._waiting and is_few and not len(self) and time.monotonic() - self._began > _DELAY_SECONDS:
            measure = self._waiting.pop()
            if self._state not in self._semantics.paths.functions(measure, self._given):
                self.start(measure, partial(self._semantics.value, measure, self._state, self._given), _BUDGET)
        for measure, event in self.events(0.002):
            if isinstance(event, Done):
                self._semantics.paths.functions(measure, self._given)[self._state] = event.value
