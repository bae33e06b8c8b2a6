"""The search over boxes of memoryless strategies, for a formula and for a goal."""

from collections.abc import Iterator
from fractions import Fraction
from math import inf
from typing import TYPE_CHECKING

from opsl_param.checking.attempts import Attempt, Pacer, report
from opsl_param.checking.goals import GoalBounds, Task
from opsl_param.checking.problems import Scaled
from opsl_param.checking.searches import Finding, Search, Witness
from opsl_param.model.formulas.printer import to_text
from opsl_param.numeric.bounds import Bound, Extended
from opsl_param.numeric.search.problem import Problem
from opsl_param.support.errors import GaveUp, InternalError
from opsl_param.support.workers.process import stage

if TYPE_CHECKING:
    from opsl_param.numeric.search.boxes import ExactPoint
    from opsl_param.numeric.search.provers import Floor, Prover

_PRECISION = 1e-5  # of the local search
_LARGEST_REPORTED = 1e300


def find_by_boxes(search: Search, problem: Problem, splitting_share: float, seed: int) -> Finding:
    from opsl_param.numeric.search.anytime import AnytimeSearch, Ceiling

    stage(f"searching and bounding over {problem.parameters:,} parameters")
    anytime, pacer, ceiling = AnytimeSearch(problem, _PRECISION, seed), Pacer(), inf

    def attempt() -> Attempt:
        margin, strategy = anytime.best_rounded()
        return Attempt(_named(search, strategy), margin, ceiling)

    for event in anytime.events(splitting_share):
        if not isinstance(event, Ceiling):
            witness = _named(search, event.strategy)
            _confirm(search, problem, anytime.prover, event, witness)
            return Finding(witness, f"certified bounds: {event.method}; witness re-evaluated")
        if event.value == -inf:
            return Finding(None, f"certified bounds: all strategies ruled out by {event.method}")
        ceiling = float(event.value) if -_LARGEST_REPORTED < event.value < _LARGEST_REPORTED else inf
        pacer.report(attempt)
    report(attempt())
    raise GaveUp("the certified bounds cannot separate the best value from the threshold")


def _named(search: Search, strategy: "ExactPoint") -> Witness:
    return {name: variable.fixed_at(strategy) for name, variable in search.variables.items()}


def _confirm(search: Search, problem: Problem, prover: "Prover", floor: "Floor", witness: Witness) -> None:
    """Against an inner block, only for the worst reply found; the bounds cover the rest."""
    stage("re-evaluating the witness")
    variables = {decision.variable for decision in (*problem.outer, *problem.inner)}
    if variables <= set(search.variables.values()):
        confirmed = search.is_met_by(witness)
    else:
        confirmed = prover.holds_exactly(floor)
    if not confirmed:
        raise InternalError(f"the witness for `{to_text(search.matrix)}` fails its re-evaluation ({floor.method})")


def maximise_by_boxes(task: Task, scaled: Scaled, splitting_share: float, seed: int) -> Iterator[GoalBounds]:
    from opsl_param.numeric.search.anytime import AnytimeSearch, Ceiling

    problem, factor, offset = scaled
    stage(searching := f"searching and bounding over {problem.parameters:,} parameters")
    anytime = AnytimeSearch(problem, float(min(max(task.gap / factor, Fraction(1, 10**12)), Fraction(10**6))), seed)
    reported: Extended = inf
    for event in anytime.events(splitting_share):
        value = Bound(event.value).scaled(factor, offset).value
        if isinstance(event, Ceiling):
            if (ceiling := task.shortened(value, upward=True)) < reported:
                yield GoalBounds(upper=(reported := ceiling), upper_method=event.method)
            continue
        witness = _named(task.search, event.strategy)
        reply = {name: variable.fixed_at(anytime.prover.exact_reply(event)) for name, variable in task.inner.items()}
        confirmed = task.value_under({**witness, **reply})
        if confirmed is None or confirmed[1] < value:
            raise InternalError(f"strategies fail their re-evaluation ({event.method})")
        stage(searching)
        yield task.floor(value if problem.inner else confirmed[0], witness, event.method)
