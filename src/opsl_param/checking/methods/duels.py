"""Several terms, and two agents with recall in a game that ends: one linear program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache

from flint import fmpq

from opsl_param.checking.method import (
    CONJUNCTION,
    Method,
    Need,
)
from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.query import Proposal, Query, UpperBound
from opsl_param.checking.task import Task
from opsl_param.numeric.games.sequence_form import NOISE, Payoff, RealisationPlans, SequenceForm, bracket
from opsl_param.proofs.duels import Duel, Replies, Reply
from opsl_param.proofs.points import Constraint, Ratio
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.rationals import simplest_between, to_fmpq
from opsl_param.support.workers.process import stage

_TOLERANCES = (1e-7, 1e-11)  # of probabilities. The coarser one may hit the exact solution
_FARTHEST_LEVEL = 1e9


def run(task: Task) -> Iterator[Proposal]:
    query = task.prenex
    program = _Program(task, query)
    inside = program.solve(program.constraints) if program.constraints else None
    if inside and inside.room <= NOISE:
        yield from program.ceilings(None, inside, program.constraints)
    if inside and inside.room < -NOISE:
        return
    if program.objective is None:
        yield from program.floors(inside) if inside else guarantees(task, query, query.named({}))
    else:
        yield from _maximise(program, program.objective, inside.room if inside else 0.0, float(query.gap))


def _maximise(program: _Program, objective: Ratio, room: float, gap: float) -> Iterator[Proposal]:
    """The best strategy lies on the boundary, so a witness keeps a margin from it that rounding cannot use up."""
    is_linear = objective.is_linear(program.form.duel.product.settled)

    @cache
    def above(level: float, margin: float) -> RealisationPlans:
        return program.solve([objective.above(to_fmpq(level))], program.constraints, margin)

    def levels(margin: float) -> tuple[float, float]:
        """A level that can be reached, and one that cannot. For a linear objective, any level gives the best
        strategy."""
        if is_linear:
            return 0.0, 0.0
        far = 1.0
        while above(far, margin).room > NOISE or above(-far, margin).room <= NOISE:
            if (far := far * 16) > _FARTHEST_LEVEL:
                raise GaveUp("the sequence form found no bounds on the ratio")
        low, high = bracket(lambda level: above(level, margin).room > NOISE, -far, far, gap / 8)
        return low, high + gap / 8

    level = levels(0.0)[1]
    yield from program.ceilings(
        to_fmpq(level), above(level, 0.0), [objective.above(to_fmpq(level)), *program.constraints]
    )
    for margin in dict.fromkeys(max(0.0, min(room / 2, gap / 10**digits)) for digits in (2, 4, 6)):
        yield from program.floors(above(levels(margin)[0], margin))


class _Program:
    def __init__(self, task: Task, query: Query) -> None:
        conjunction = task.shape.conjunction
        assert conjunction is not None
        (pomdp, slots, self.constraints, self.objective), self._task, self._query = conjunction, task, query
        stage("solving the sequence form")
        self.form = SequenceForm(Duel(pomdp, slots))
        self._variable = next(v for v in query.outer.values() if v.with_recall is pomdp.product.slots[slots[0]])
        self._payoff = cache(lambda weights: Payoff.of(self.form.matrix(weights)))

    def solve(
        self, soft: Sequence[Constraint], hard: Sequence[Constraint] = (), margin: float = 0.0
    ) -> RealisationPlans:
        wanted, needed = ([self._payoff(tuple(c.weights)) for c in part] for part in (soft, hard))
        return self.form.solve(wanted, needed, margin)

    def floors(self, solution: RealisationPlans) -> Iterator[Proposal]:
        for tolerance in _TOLERANCES:
            strategy = self.form.players[0].strategy(solution.plan, self._variable, tolerance)
            yield from guarantees(self._task, self._query, self._query.named({self._variable: strategy}))

    def ceilings(
        self, level: fmpq | None, solution: RealisationPlans, constraints: Sequence[Constraint]
    ) -> Iterator[Proposal]:
        pairs = [pair for pair in zip(constraints, solution.replies, strict=True) if pair[1][0] > NOISE]
        multipliers = [
            to_fmpq(plan[0] / self._payoff(tuple(constraint.weights)).unit) / (max(map(abs, constraint.weights)) or 1)
            for constraint, plan in pairs
        ]
        for tolerance in _TOLERANCES:
            ends = 1 - to_fmpq(tolerance), 1 + to_fmpq(tolerance)
            replies = [
                Reply(
                    simplest_between(*(end * multiplier / multipliers[0] for end in ends)),
                    constraint,
                    self.form.players[1].complete(plan, tolerance),
                )
                for multiplier, (constraint, plan) in zip(multipliers, pairs, strict=True)
            ]
            yield UpperBound(self._query, Replies(self.form.duel, level, replies))


_ENDING = Need(lambda shape: shape.conjunction and shape.conjunction.pomdp.product.ends_surely)

SEVERAL_TERMS = Method("the sequence form for several terms", run, [*CONJUNCTION, _ENDING])
