"""A goal with several terms against a reply, by best replies in turn. It is not complete.

What cannot be had against one reply cannot be had at all, and a strategy secures what its best reply leaves.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import NamedTuple

from opsl_param.checking.dedicated_goals import by_linear_program
from opsl_param.checking.goals import GoalBounds, Task
from opsl_param.checking.linear_forms import NotLinear
from opsl_param.checking.quantifiers import find_by_linear_program
from opsl_param.checking.searches import Search, Witness
from opsl_param.checking.semantics.products import DependsOnStrategies
from opsl_param.model.formulas import syntax as s
from opsl_param.numeric.multi_objective.vertices import Inconclusive
from opsl_param.support.errors import GaveUp

_ROUNDS = 3
_NO_METHOD = NotLinear, DependsOnStrategies, Inconclusive, GaveUp


class Trial(NamedTuple):
    secured: GoalBounds = GoalBounds()  # by the strategy on trial
    reply: Witness | None = None  # the worst for it


def by_best_replies(task: Task) -> Iterator[GoalBounds]:
    reply: Witness | None = {name: variable.fixed_at({}) for name, variable in task.inner.items()}
    for _ in range(_ROUNDS):
        if reply is None:
            return
        search = replace(task.search, valuation={**task.search.valuation, **reply})
        best = _unopposed(Task(search, {}, task.term, task.gap / 2))
        yield GoalBounds(upper=best.upper, upper_method=f"{best.upper_method}, against one reply")
        if best.witness is None:
            return
        secured, reply = against_best_reply(task, best.witness, best.lower_method)
        yield secured


def against_best_reply(task: Task, witness: Witness, method: str) -> Trial:
    has_value = task.securing(s.Comparison(task.term, "=", task.term)).matrix
    assert isinstance(has_value, s.Quantifier)
    valuation = {**task.search.valuation, **witness}
    spoiling = Search.of(task.search.checker.afresh(), has_value, task.search.state, valuation)
    try:
        spoiler = find_by_linear_program(spoiling)
    except _NO_METHOD:
        return Trial()
    if spoiler is None or spoiler.witness is not None:
        return Trial(reply=spoiler and spoiler.witness)
    worst = _unopposed(Task(replace(spoiling, matrix=s.Truth(True)), {}, s.Negative(task.term), task.gap / 2))
    return Trial(GoalBounds(-worst.upper, inf, witness, method), worst.witness)


def _unopposed(task: Task) -> GoalBounds:
    best = GoalBounds()
    with suppress(*_NO_METHOD):
        for bounds in by_linear_program(task, []):
            if bounds.witness is None:  # an infinite supremum has none, and must not displace the best strategy
                bounds = bounds._replace(lower=-inf)
            if (best := best.joined(bounds)).is_within(task.gap):
                break
    return best
