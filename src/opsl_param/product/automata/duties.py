"""What is left of a formula after some steps, by progression (Bacchus and Kabanza, 2000).

A step bound stays a counter, and of two deadlines for the same thing only the one that matters is kept.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache, reduce
from math import inf
from typing import NamedTuple

from opsl_param.model.formulas import syntax as s


class Duty(NamedTuple):
    """`way U goal` or `way R goal` within a window of steps; `G goal`, where that is an `F`; or that a proposition
    has a truth value now."""

    kind: str  # U, R, GF, or the truth value "+" or "-"
    way: int  # a position among the subformulas, or the proposition
    goal: int = 0
    first: int = 0
    last: float = inf

    def implies(self, other: Duty) -> bool:
        narrow, wide = (self, other) if self.kind == "U" else (other, self)
        return self[:3] == other[:3] and wide.first <= narrow.first and narrow.last <= wide.last


Clause = frozenset[Duty]
Rest = frozenset[Clause]  # in disjunctive normal form

MET, FAILED = frozenset([Clause()]), frozenset[Clause]()


class NotRecurrence(Exception):
    """The formula waits without a deadline for something that must last for ever."""


class Duties:
    """The obligations that formulas over the labels p0, p1 and so on put on the rest of a path."""

    def __init__(self) -> None:
        self._subformulas: list[Rest] = []
        self._step, self._asks, self._lasts = cache(self._progress), cache(self._propositions), cache(self._is_lasting)

    def of(self, formula: s.Formula, positive: bool) -> Rest:
        """What the formula asks of a path, or what its negation asks."""
        match formula:
            case s.Truth(value):
                return MET if value == positive else FAILED
            case s.Label(name):
                return _only(Duty("+" if positive else "-", int(name[1:])))
            case s.Not(operand):
                return self.of(operand, not positive)
            case s.Connective():
                plain = s.without_arrows(formula)
                join = _all_of if (plain.operator == "&") == positive else _any_of
                return join([self.of(operand, positive) for operand in plain.operands])
            case s.Temporal("W", (way, goal)):
                return self.of(s.Temporal("R", (goal, s.Connective("|", (way, goal)))), positive)
            case s.Temporal(operator, operands, bound):
                first, last = (1, 1) if operator == "X" else bound.window if bound else (0, None)
                way, goal = operands if len(operands) == 2 else (s.Truth(operator != "G"), *operands)
                kind = "U" if (operator in "XFU") == positive else "R"
                return self._temporal(kind, self.of(way, positive), self.of(goal, positive), first, last)
        raise TypeError(formula)

    def after(self, rest: Rest, true: frozenset[int]) -> Rest:
        """What is left after a position at which just these propositions hold."""
        return _any_of(_all_of(self._step(duty, true & self._asks(duty)) for duty in clause) for clause in rest)

    def asked_by(self, rest: Rest) -> frozenset[int]:
        """The propositions that the next step may depend on."""
        return frozenset(proposition for clause in rest for duty in clause for proposition in self._asks(duty))

    def is_co_safe(self, rest: Rest) -> bool:
        return not any(self._lasts(duty) for clause in rest for duty in clause)

    def owed(self, rest: Rest) -> Rest:
        """The co-safe part of the obligations: what must be done in finite time, if all that lasts for ever goes
        well."""

        def part(duty: Duty) -> Rest:
            if duty.kind == "GF":
                return self._subformulas[duty.goal]
            return MET if self._lasts(duty) else _only(duty)

        return _any_of(_all_of(map(part, clause)) for clause in rest)

    def _temporal(self, kind: str, way: Rest, goal: Rest, first: int, last: int | None) -> Rest:
        if last is None and kind == "U" and not (self.is_co_safe(way) and self.is_co_safe(goal)):
            raise NotRecurrence
        if last is None and kind == "R" and way == FAILED and self._is_eventuality(goal):
            return _only(Duty("GF", 0, self._number(goal)))  # no prefix changes it, so it needs no memory
        return _only(Duty(kind, self._number(way), self._number(goal), first, inf if last is None else last))

    def _is_eventuality(self, rest: Rest) -> bool:
        duties = [duty for clause in rest for duty in clause]
        return all(duty.kind == "U" and duty.last == inf and self._subformulas[duty.way] == MET for duty in duties)

    def _number(self, rest: Rest) -> int:
        if rest not in self._subformulas:
            self._subformulas.append(rest)
        return self._subformulas.index(rest)

    def _progress(self, duty: Duty, true: frozenset[int]) -> Rest:
        kind, way, goal, first, last = duty
        if kind == "GF":
            return _only(duty)
        if kind in "+-":
            return MET if (way in true) == (kind == "+") else FAILED
        either, both = (_any_of, _all_of) if kind == "U" else (_all_of, _any_of)
        options = [] if first else [self.after(self._subformulas[goal], true)]
        if last > 0:
            later = _only(duty._replace(first=max(first - 1, 0), last=last - 1))
            options.append(both([self.after(self._subformulas[way], true), later]))
        return either(options)

    def _propositions(self, duty: Duty) -> frozenset[int]:
        if duty.kind == "GF":
            return frozenset()
        if duty.kind in "+-":
            return frozenset([duty.way])
        asked = self.asked_by(self._subformulas[duty.way])
        return asked if duty.first else asked | self.asked_by(self._subformulas[duty.goal])

    def _is_lasting(self, duty: Duty) -> bool:
        if duty.kind in "+-":
            return False
        if duty.kind != "U" and duty.last == inf:
            return True
        return not (self.is_co_safe(self._subformulas[duty.way]) and self.is_co_safe(self._subformulas[duty.goal]))


def _only(duty: Duty) -> Rest:
    return frozenset([frozenset([duty])])


def _any_of(rests: Iterable[Rest]) -> Rest:
    """The disjunction, without clauses that entail others.

    A duty for one exact step follows only from itself, so clauses that differ in those need no comparing.
    """
    alike: dict[Clause, list[Clause]] = {Clause(): []}
    for clause in frozenset[Clause]().union(*rests):
        alike.setdefault(frozenset(duty for duty in clause if duty.first == duty.last), []).append(clause)
    return frozenset(
        clause
        for group in alike.values()
        for clause in group
        if not any(other != clause and _entails(clause, other) for other in (*group, *alike[Clause()]))
    )


def _all_of(rests: Iterable[Rest]) -> Rest:
    return reduce(_both, rests, MET)


def _both(left: Rest, right: Rest) -> Rest:
    if MET in (left, right):
        return right if left == MET else left
    return _any_of(frozenset([_strongest(a | b)]) for a in left for b in right)


def _strongest(clause: Clause) -> Clause:
    return frozenset(duty for duty in clause if not any(other != duty and other.implies(duty) for other in clause))


def _entails(strong: Clause, weak: Clause) -> bool:
    return all(any(member.implies(duty) for member in strong) for duty in weak)
