"""Which methods take a goal. Each yields bounds, until they are close enough."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from math import inf

from opsl_param.checking import finite_memory
from opsl_param.checking.bisection import bisect
from opsl_param.checking.box_search import maximise_by_boxes
from opsl_param.checking.dedicated_goals import bounds_from, by_contest, by_linear_program, contest_for
from opsl_param.checking.exact import find_exactly
from opsl_param.checking.goals import GoalBounds, Task
from opsl_param.checking.linear_forms import NotLinear
from opsl_param.checking.outcome_bounds import ceilings_by_outcomes
from opsl_param.checking.problems import objective_problem
from opsl_param.checking.quantifiers import find_strategies
from opsl_param.checking.race import FEW_PARAMETERS, race
from opsl_param.checking.reply_goals import against_best_reply, by_best_replies
from opsl_param.checking.searches import Witness
from opsl_param.checking.semantics.products import DependsOnStrategies
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import has_recall
from opsl_param.numeric.multi_objective.vertices import Inconclusive
from opsl_param.numeric.terms import has_rewards
from opsl_param.support.errors import GaveUp
from opsl_param.support.workers.crew import Budget, Crew
from opsl_param.support.workers.process import Failed, Interim, send

_MOST_PARAMETERS_FOR_SOLVERS = 60
_REFINEMENTS = 6


def maximise(task: Task, start: Witness | None = None) -> GoalBounds:
    """Each improvement is also sent as an interim result, which stands if time runs out."""
    best = [GoalBounds(upper=task.range[1], upper_method="the range of the term")]
    send(Interim(best[0]))
    with closing(_improvements(task, [start] if start else [], lambda: best[0])) as improvements:
        for improvement in improvements:
            if improvement.witness is not None:
                improvement = improvement._replace(lower=max(improvement.lower, task.range[0]))
            bounds = best[0] = best[0].joined(improvement)
            if bounds.upper == -inf and bounds.witness is None and has_rewards(task.term):
                # No strategy does better than minus infinity, but that is a value too.
                return bounds._replace(
                    witness=find_strategies(task.securing(s.Comparison(task.term, "=", task.term))).witness
                )
            send(Interim(bounds))
            if bounds.is_within(task.gap):
                return bounds
    raise GaveUp("the bounds stopped improving")


def _improvements(
    task: Task, starts: list[Witness], best: Callable[[], GoalBounds]
) -> Generator[GoalBounds, None, None]:
    for start in starts:
        yield from _secured_by(task, start, "the given start")
    if not task.search.checker.options.is_automatic:
        yield from bisect(task, find_exactly, best(), try_first=True)
        return
    with suppress(DependsOnStrategies, NotLinear, Inconclusive):
        if task.inner or not task.is_constrained:
            yield from by_contest(task)
        if not task.inner and (task.is_constrained or contest_for(task) is None):
            try:
                yield from by_linear_program(task, starts)
            except NotLinear:
                yield from ceilings_by_outcomes(task)
    is_with_recall = task.search.has_recall or any(map(has_recall, task.inner.values()))
    if task.inner and is_with_recall and (task.is_constrained or contest_for(task) is None):
        yield from by_best_replies(task)
    if task.inner and task.is_constrained:
        yield from bisect(task, find_strategies, best(), try_first=False)
    elif is_with_recall:
        yield from _by_finite_memory(task)
    else:
        yield from _by_race(task, [*starts, *filter(None, [best().witness])], best())


def _secured_by(task: Task, witness: Witness, method: str) -> Iterator[GoalBounds]:
    if not task.inner:
        if interval := task.value_under(witness):
            yield task.floor(interval[0], witness, method)
        return
    if contest_for(task) is None:
        yield against_best_reply(task, witness, method).secured
        return
    held = task._replace(search=replace(task.search, variables={}, valuation={**task.search.valuation, **witness}))
    with suppress(DependsOnStrategies):
        for bounds in islice(by_contest(held), _REFINEMENTS):
            yield from [GoalBounds(bounds.lower, inf, witness, method)] if bounds.witness is not None else []


def _by_race(task: Task, starts: Sequence[Witness], best: GoalBounds) -> Iterator[GoalBounds]:
    if (scaled := objective_problem(task.search, task.inner, task.term)) is None:
        yield from bisect(task, find_exactly, best, try_first=True)
        return
    variables = task.search.variables
    problem = scaled.problem._replace(starts=[{variables[name]: own for name, own in w.items()} for w in starts])

    def on_the_side() -> Iterator[GoalBounds]:
        if problem.parameters > FEW_PARAMETERS and not task.inner and (contest := contest_for(task)):
            for latest in islice(contest.refinements(), _REFINEMENTS):  # recall can only help
                yield GoalBounds(upper=(bounds := bounds_from(task, latest)).upper, upper_method=bounds.upper_method)
        if problem.parameters <= _MOST_PARAMETERS_FOR_SOLVERS:
            yield from bisect(task, find_exactly, best, try_first=True)

    by_boxes = partial(_report, maximise_by_boxes, task, scaled._replace(problem=problem))
    with closing(race(problem, partial(_report, on_the_side), by_boxes)) as reports:
        yield from (report.value for report in reports if isinstance(report, Interim))


def _report(source: Callable[..., Iterator[GoalBounds]], *arguments: object) -> None:
    for bounds in source(*arguments):
        send(Interim(bounds))


def _by_finite_memory(task: Task) -> Iterator[GoalBounds]:
    """A side with fewer nodes is weaker. So its upper bounds stand only if the outer side lost nothing."""
    inner_has_recall = any(map(has_recall, task.inner.values()))
    in_constraint = finite_memory.inner_recall(task.search.matrix)
    for nodes in finite_memory.NODES:
        weaker = task._replace(
            search=finite_memory.search_with(task.search, nodes), inner=finite_memory.variables_with(task.inner, nodes)
        )
        with Crew[None]() as crew:
            crew.start(None, partial(maximise, weaker), Budget(finite_memory.seconds_for(nodes)))
            for _, event in crew.events():
                if isinstance(event, Failed):
                    if not isinstance(event.error, GaveUp):
                        raise event.error
                    continue
                bounds: GoalBounds = event.value
                if not task.search.has_recall and True not in in_constraint:
                    yield GoalBounds(upper=bounds.upper, upper_method=bounds.upper_method)
                if bounds.witness is not None and (inner_has_recall or False in in_constraint):
                    yield from _secured_by(task, bounds.witness, bounds.lower_method)
                elif bounds.witness is not None:
                    yield bounds._replace(upper=inf)
    raise GaveUp(finite_memory.why_unsettled(task.term, task.search.matrix))
