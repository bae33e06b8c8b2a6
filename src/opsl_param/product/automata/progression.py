"""Parity automata for step-bounded formulas, which Spot would unroll and then determinise.

The formula is taken as a Boolean combination of parts. A co-safe part holds once it is met. Any other part holds if
what it owes is paid again and again (the breakpoints of Sickert and Esparza, 2020). A latest appearance record
(Gurevich and Harrington, 1982) turns those breakpoints into priorities.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from opsl_param.model.formulas import syntax as s
from opsl_param.product.automata.duties import FAILED, MET, Duties, NotRecurrence, Rest

Verdict = Callable[[Sequence[bool | None]], bool | None]  # from those of the parts, in Kleene's logic


class Pending(NamedTuple):
    rests: tuple[Rest, ...]  # by part
    debts: tuple[tuple[int, Rest], ...]  # the parts that are not co-safe, the last to pay first, and what they owe
    moved: int  # the last step reordered so many of the debts


State = Pending | bool  # or the verdict


class Progression:
    """The automaton of a formula over the labels p0, p1 and so on. Raises NotRecurrence if the formula does not
    suit."""

    def __init__(self, formula: s.Formula) -> None:
        self._duties, self._parts = Duties(), list[Rest]()
        self._verdict = self._boolean(formula)
        lasting = [(part, rest) for part, rest in enumerate(self._parts) if not self._duties.is_co_safe(rest)]
        debts = tuple((part, self._duties.owed(rest)) for part, rest in lasting)
        self.initial = self._decided(Pending(tuple(self._parts), debts, 0))

    def step(self, state: State, true: frozenset[int]) -> State:
        """The state after a position at which just these propositions hold."""
        if isinstance(state, bool):
            return state
        rests = tuple(self._duties.after(rest, true) for rest in state.rests)
        paid, unpaid, moved = [], [], 0
        for position, (part, debt) in enumerate(state.debts, start=1):
            if (left := self._duties.after(debt, true)) == MET and rests[part] != FAILED:
                paid.append((part, self._duties.owed(rests[part])))
                moved = position
            else:
                unpaid.append((part, FAILED if rests[part] == FAILED else left))
        return self._decided(Pending(rests, (*paid, *unpaid), moved))

    def priority(self, state: State) -> int:
        if isinstance(state, bool):
            return int(not state)
        recurring = {part for part, _ in state.debts[: state.moved]}
        holds = self._verdict([rest == MET or part in recurring for part, rest in enumerate(state.rests)])
        return 2 * (len(state.debts) - state.moved) + (not holds)

    def propositions(self, state: State) -> list[int]:
        """The propositions that the next step may depend on."""
        rests = [] if isinstance(state, bool) else [*state.rests, *(debt for _, debt in state.debts)]
        return sorted({proposition for rest in rests for proposition in self._duties.asked_by(rest)})

    def _decided(self, state: Pending) -> State:
        verdict = self._verdict([True if rest == MET else False if rest == FAILED else None for rest in state.rests])
        return state if verdict is None else verdict

    def _boolean(self, formula: s.Formula) -> Verdict:
        candidates = []
        for positive in (True, False):
            with suppress(NotRecurrence):
                candidates.append((self._duties.of(formula, positive), positive))
        co_safe = [(rest, positive) for rest, positive in candidates if self._duties.is_co_safe(rest)]
        if co_safe or (candidates and not isinstance(formula, s.Not | s.Connective)):
            (rest, positive), position = (co_safe or candidates)[0], len(self._parts)
            self._parts.append(rest)
            return lambda parts: None if parts[position] is None else parts[position] == positive
        if isinstance(formula, s.Not):
            inner = self._boolean(formula.operand)
            return lambda parts: None if (verdict := inner(parts)) is None else not verdict
        if not isinstance(formula, s.Connective):
            raise NotRecurrence
        plain = s.without_arrows(formula)
        operands, deciding = list(map(self._boolean, plain.operands)), plain.operator == "|"

        def junction(parts: Sequence[bool | None]) -> bool | None:
            verdicts = [operand(parts) for operand in operands]
            return deciding if deciding in verdicts else None if None in verdicts else not deciding

        return junction
