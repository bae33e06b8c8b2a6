"""Which method takes a quantifier that depends on no parameter. The shape of the question decides."""

from contextlib import closing, suppress
from functools import partial
from math import inf

from opsl_param.checking import finite_memory, outcome_bounds
from opsl_param.checking.attempts import Attempt, Pacer, report
from opsl_param.checking.box_search import find_by_boxes
from opsl_param.checking.contests import Round
from opsl_param.checking.divergence import WAITING, may_diverge
from opsl_param.checking.exact import find_exactly
from opsl_param.checking.guesses import guess
from opsl_param.checking.linear import LinearQuestion, Relaxed
from opsl_param.checking.linear_forms import NotLinear
from opsl_param.checking.problems import requirement_problem
from opsl_param.checking.race import FEW_PARAMETERS, race
from opsl_param.checking.replies import against_replies
from opsl_param.checking.searches import Finding, Search, Witness
from opsl_param.checking.semantics.products import DependsOnStrategies
from opsl_param.checking.thresholds import settle, threshold_of
from opsl_param.model.formulas import syntax as s
from opsl_param.numeric.multi_objective.mixtures import Mixture
from opsl_param.numeric.multi_objective.vertices import Inconclusive
from opsl_param.support.arrays import ints
from opsl_param.support.errors import GaveUp, InternalError
from opsl_param.support.workers.crew import Budget, Crew, run
from opsl_param.support.workers.process import Done, Failed
from opsl_param.symbolic.elimination.carl import load_storm

_FEW_STATES = 60
_GUESSING = Budget(seconds=3)


def find_strategies(search: Search, outermost: bool = False) -> Finding:
    """Only for the `outermost` quantifier is the witness made short, and progress reported."""
    if not search.checker.options.is_automatic:
        return find_exactly(search, outermost)
    # Under open nesting, a product would need a rational function at every state.
    if search.has_open_nesting and (found := _by_guessing(search, outermost)):
        return found
    found, starts = _by_threshold(search, outermost), list[Witness]()
    if found is None and not _is_tiny(search):
        with suppress(NotLinear, DependsOnStrategies, Inconclusive):
            found = _without_alternation(search, outermost, starts)
        if found is None and not search.has_open_nesting:
            found = _by_guessing(search, outermost)
    if found:
        return found
    if search.has_recall or finite_memory.inner_recall(search.matrix):
        with suppress(NotLinear, DependsOnStrategies, Inconclusive, GaveUp):
            found = against_replies(search, _by_threshold, find_by_linear_program)
        return found or _by_finite_memory(search, outermost)
    return _by_race(search, outermost, starts)


def _by_race(search: Search, outermost: bool, starts: list[Witness]) -> Finding:
    if (problem := requirement_problem(search)) is None:
        return find_exactly(search, outermost)
    problem = problem._replace(starts=[{search.variables[name]: own for name, own in w.items()} for w in starts[-1:]])
    if not outermost and problem.parameters <= FEW_PARAMETERS:
        with suppress(GaveUp):
            load_storm()  # before the fork, since a nested quantifier runs a race at every state
    exactly, by_boxes = partial(find_exactly, search, outermost), partial(find_by_boxes, search, problem)
    with closing(race(problem, exactly, by_boxes)) as events:
        for event in events:
            if isinstance(event, Done):
                finding: Finding = event.value
                return finding
            if outermost:
                report(event.value)
    raise AssertionError("a race ends in an answer or in GaveUp")


def _is_tiny(search: Search) -> bool:
    """Then rational functions and a solver are complete, and as quick as anything."""
    problem = requirement_problem(search) if search.checker.game.size <= _FEW_STATES else None
    return problem is not None and problem.parameters <= FEW_PARAMETERS


def _by_guessing(search: Search, outermost: bool) -> Finding | None:
    """Under further quantifiers each guess is a search of its own, so on a small game the solvers may be quicker."""
    inner = [node for node in s.descendants(search.matrix) if isinstance(node, s.Quantifier)]
    has_recall = search.has_recall or any(s.RECALL in node.block.values() for node in inner)
    with Crew[str]() as crew:
        crew.start("guess", partial(guess, search), _GUESSING)
        if inner and not has_recall and search.checker.game.size <= _FEW_STATES:
            crew.start("exact", partial(find_exactly, search, outermost), _GUESSING)
        for name, event in crew.events():
            if isinstance(event, Failed) and isinstance(event.error, InternalError):
                raise event.error
            if isinstance(event, Done) and isinstance(event.value, Finding):
                return event.value
            if name == "guess":
                break
    return None


def _by_threshold(search: Search, outermost: bool = False) -> Finding | None:
    if (threshold := threshold_of(search.checker, search.matrix, ints([search.state]), search.valuation)) is None:
        return None

    def watch(latest: Round) -> None:
        margin, ceiling = threshold.margin(latest.floors()[0]), threshold.margin(latest.ceilings()[0])
        report(Attempt(search.named(latest.strategies), margin, ceiling))

    if (outcome := settle(threshold, watch if outermost else None)) is None:
        return None
    method = f"certified {outcome.last.method}"
    if outcome.met[0]:
        return Finding(search.named(outcome.last.strategies), method)
    return Finding(None, method) if outcome.refuted[0] else None


def _without_alternation(search: Search, outermost: bool, failures: list[Witness]) -> Finding | None:
    try:
        return find_by_linear_program(search, outermost, failures)
    except NotLinear:
        is_refuted = outcome_bounds.OutcomeBounds(search).refutes(search.matrix)
        return Finding(None, outcome_bounds.METHOD) if is_refuted else None


def find_by_linear_program(
    search: Search, outermost: bool = False, failures: list[Witness] | None = None
) -> Finding | None:
    question, pacer = LinearQuestion(search), Pacer()

    def watch(relaxed: Relaxed, mixture: Mixture) -> None:
        pacer.report(lambda: Attempt(next(relaxed.witnesses(mixture), None)))

    for relaxed in question.relaxations():
        is_refuted = True
        for case in question.cases:
            mixture = relaxed.solver.satisfy(case.with_finite_memory, partial(watch, relaxed) if outermost else None)
            is_refuted &= mixture is None
            for witness in relaxed.witnesses(mixture) if mixture else ():
                if search.is_met_by(witness):
                    return Finding(witness, relaxed.method)
                if failures is not None:
                    failures.append(witness)
                if outermost:
                    report(Attempt(witness))
        if is_refuted and search.has_recall and any(may_diverge(relaxed.solver, case) for case in question.cases):
            raise GaveUp(WAITING)
        if is_refuted:
            return Finding(None, relaxed.method)
    return None


def _by_finite_memory(search: Search, outermost: bool) -> Finding:
    inner_recall = finite_memory.inner_recall(search.matrix)
    may_refute = not search.has_recall and True not in inner_recall

    def pass_on(attempt: Attempt) -> None:
        """A margin against fewer nodes says little, and nor does a ceiling for fewer."""
        margin, ceiling = -inf if inner_recall else attempt.margin, attempt.ceiling if may_refute else inf
        report(Attempt(attempt.strategies, margin, ceiling))

    for nodes in finite_memory.NODES:
        with suppress(GaveUp):
            budget = Budget(None if may_refute and nodes == 1 else finite_memory.seconds_for(nodes))
            weaker = finite_memory.search_with(search, nodes)
            witness, method = run(partial(find_strategies, weaker, outermost), budget, on_interim=pass_on)
            if search.is_met_by(witness) if witness is not None else may_refute:
                return Finding(witness, method)
            if outermost:
                report(Attempt(witness))
    raise GaveUp(finite_memory.why_unsettled(search.matrix))
