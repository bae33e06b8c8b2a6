"""Goals for the dedicated methods: one measure against a reply, or a ratio of linear terms under constraints."""

import time
from collections.abc import Generator, Iterator
from fractions import Fraction
from math import inf

from opsl_param.checking.contests import Contest, Round
from opsl_param.checking.divergence import may_diverge
from opsl_param.checking.goals import GoalBounds, Task
from opsl_param.checking.linear import LinearQuestion, Relaxed
from opsl_param.checking.linear_forms import Conjunction, Form
from opsl_param.checking.searches import Witness, has_irrationals
from opsl_param.checking.semantics.enclosures import LARGEST_EXACT
from opsl_param.checking.thresholds import Affine
from opsl_param.model.formulas import syntax as s
from opsl_param.numeric.bounds import WORST, Extended
from opsl_param.numeric.multi_objective.mixtures import Mixture, Ratio
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.rationals import simplest_between, to_fmpq, to_fraction

_UNLIKELY = 0.01  # the chance that bounds hold so short a fraction by accident
_ROUNDING = Fraction(1, 10**7)
_FINE = Fraction(1, 1000)
_REPORT_SECONDS = 15.0


def contest_for(task: Task) -> Contest | None:
    """For the term alone, whatever the constraint."""
    search, affine = task.search, Affine.of(task.term)
    if affine is None or has_irrationals(search.valuation):
        return None
    valuation, inner = {**search.valuation, **task.inner}, frozenset(task.inner.values())
    return Contest(search.checker, affine.measure, ints([search.state]), valuation, inner, affine.sign)


def by_contest(task: Task) -> Iterator[GoalBounds]:
    if (contest := contest_for(task)) is None or (affine := Affine.of(task.term)) is None:
        return
    gap = task.gap / affine.factor
    for latest in contest.rounds(float(min(max(gap / 10, Fraction(1, 10**12)), Fraction(1, 10**4)))):
        if _wants_exact(latest.floors()[0].value, latest.ceilings()[0].value, gap, latest):
            latest.sharpen()
        bounds = bounds_from(task, latest)
        if task.is_constrained and not (
            bounds.witness is not None and task.securing(s.Truth(True)).is_met_by(bounds.witness)
        ):
            bounds = GoalBounds(upper=bounds.upper, upper_method=bounds.upper_method)
        yield bounds


def bounds_from(task: Task, latest: Round) -> GoalBounds:
    affine, method = Affine.of(task.term), f"certified {latest.method}"
    assert affine is not None
    floor, ceiling = (own[0].scaled(affine.factor, affine.offset) for own in (latest.floors(), latest.ceilings()))
    lower, upper = floor.value, ceiling.value
    if lower != upper:
        lower, upper = task.shortened(lower, upward=False), task.shortened(upper, upward=True)
    return GoalBounds(lower, upper, task.search.named(latest.strategies) if floor > WORST else None, method, method)


def _wants_exact(lower: Extended, upper: Extended, gap: Fraction, latest: Round) -> bool:
    """If only rounding keeps the bounds apart, and either that is too far or the value seems a short fraction."""
    if not (isinstance(lower, Fraction) and isinstance(upper, Fraction) and lower < upper):
        return False
    if upper - lower > _ROUNDING * max(abs(lower), Fraction(1)):
        return False
    if upper - lower > gap / 2:
        return True
    simplest = to_fraction(simplest_between(to_fmpq(lower), to_fmpq(upper)))
    is_short = lower < simplest < upper and simplest.denominator**2 * (upper - lower) < _UNLIKELY
    responses = latest.against_outer, latest.against_inner
    is_small = all(response.product.size <= LARGEST_EXACT for response in responses)
    return is_small or (is_short and all(response.is_cheap_to_sharpen() for response in responses))


def by_linear_program(task: Task, guesses: list[Witness]) -> Iterator[GoalBounds]:
    """Strategies that fall short of the relaxation's optimum join the `guesses`."""
    question = LinearQuestion(task.search, task.term)
    gap = task.gap if task.search.has_recall else min(task.gap, max(task.gap / 10, _FINE))  # a relaxation needs room
    for relaxed in question.relaxations():
        ceiling: Extended = -inf
        for case in question.cases:
            ceiling = max(
                ceiling, (yield from _by_case(task, relaxed, case.with_finite_memory, case.form, gap, guesses))
            )
        for case in question.cases if task.search.has_recall else ():
            may_help = isinstance(case.form, Ratio) or (case.form is not None and case.form > ceiling)
            if may_help and may_diverge(relaxed.solver, case):
                looser = relaxed._replace(loses_nothing=False)
                ceiling = max(ceiling, (yield from _by_case(task, looser, case.conjunction, case.form, gap, guesses)))
        yield GoalBounds(upper=task.shortened(ceiling, upward=True), upper_method=relaxed.method)


def _by_case(
    task: Task, relaxed: Relaxed, conjunction: Conjunction, form: Form, gap: Fraction, guesses: list[Witness]
) -> Generator[GoalBounds, None, Extended]:
    """It yields floors, and returns a ceiling for the case."""
    if not isinstance(form, Ratio):
        if form is None or not (found := relaxed.solver.satisfy(conjunction)):
            return -inf
        yield from _floors(task, relaxed, found, form, guesses)
        return form
    reported = time.monotonic()
    for mixture, level in relaxed.solver.maximise(form, conjunction, to_fmpq(gap)):
        if level is not None or time.monotonic() > reported + _REPORT_SECONDS:
            yield from _floors(task, relaxed, mixture, to_fraction(form.at(mixture)), guesses)
            reported = time.monotonic()
        if isinstance(level, float) and relaxed.loses_nothing:
            yield GoalBounds(inf, inf, None, relaxed.method, relaxed.method)
        if level is not None:
            return level if isinstance(level, float) else to_fraction(level)
    return -inf


def _floors(
    task: Task, relaxed: Relaxed, mixture: Mixture, hoped: Extended, guesses: list[Witness]
) -> Iterator[GoalBounds]:
    for witness in relaxed.witnesses(mixture):
        if interval := task.value_under(witness):
            yield task.floor(interval[0], witness, relaxed.method)
            if interval[0] == hoped or interval[0] >= hoped - task.gap / 16:
                return
    guesses.append(witness)
