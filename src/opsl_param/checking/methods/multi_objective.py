"""Linear thresholds and ratios of several terms that follow the same strategies, with no reply.

Their joint product is relaxed to an MDP, so a bound holds for strategies of any kind. A witness is exact for an
agent with recall who sees the node, or whose beliefs are finitely many; any other is only a guess.
With a `V` that is wanted small, the product is unfolded into histories instead.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from functools import partial
from math import inf
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.checking.closest import Closest
from opsl_param.checking.forms.linear import Conjunction, Form, LinearForms
from opsl_param.checking.methods.divergence import WAITING, may_diverge
from opsl_param.checking.query import Query, Result
from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import Variable, Witness, has_recall, relaxed
from opsl_param.numeric.multi_objective.achievable import Achievable
from opsl_param.numeric.multi_objective.column_generation import MultiObjective
from opsl_param.numeric.multi_objective.concealment import Concealment, strategies_of
from opsl_param.numeric.multi_objective.detours import Detour
from opsl_param.numeric.multi_objective.histories import Histories
from opsl_param.numeric.multi_objective.mixtures import Mixture, Ratio
from opsl_param.numeric.multi_objective.vertices import Vertex
from opsl_param.numeric.strategies.from_policies import Mode, Switch, strategies_for
from opsl_param.product.sides import Side
from opsl_param.support.arrays import ints, totals_by
from opsl_param.support.errors import Futile
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.rationals import ZERO, to_float, to_fmpq, to_fraction
from opsl_param.support.pacing import Pacer
from opsl_param.support.workers.process import stage

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

_FINE = Fraction(1, 1000)
_FIRST_REPORT_SECONDS = 15.0  # a witness for a mixture costs about as much as finding the best one


class _Relaxation(NamedTuple):
    solver: MultiObjective
    witnesses: Callable[[Mixture], Iterator[Witness]]
    loses_nothing: bool  # whether the variables can achieve all that the solver can
    method: str


def on_joint_product(driver: Driver) -> Iterator[Result]:
    """First on the MDP, and then on the belief MDP if there is one."""
    query, forms = _parts(driver)
    paths, states, valuation = query.checker.paths, ints([query.state]), relaxed(query.valuation)
    analysis = Analysis(partial(paths.pomdp, forms.measures, states, valuation))
    if len(forms.measures) == 1:  # other methods may have built it, and unfolded its beliefs
        analysis = paths.analysis(forms.measures[0], states, valuation)
    yield from _solve(driver, _on_mdp(query, analysis))
    slots = analysis.product.slots
    if len(slots) == 1 and (beliefs := analysis.beliefs(hears=has_recall(_classes(query)[slots[0]]))):
        yield from _solve(driver, _on_mdp(query, beliefs))


def guessed_term(forms: LinearForms) -> int | None:
    """The position of the only `V`, if less of it never hurts."""
    guessed = [term for term, measure in enumerate(forms.measures) if isinstance(measure, s.Vulnerability)]
    return guessed[0] if len(guessed) == 1 and not forms.may_want_large(guessed[0]) else None


def against_guesser(driver: Driver) -> Iterator[Result]:
    query, forms = _parts(driver)
    paths, term = query.checker.paths, guessed_term(forms)
    assert term is not None
    pomdp = paths.pomdp(forms.measures, ints([query.state]), relaxed(query.valuation))
    stage(f"unfolding the histories of {pomdp.product.size:,} nodes")
    histories = Histories(pomdp, paths.observer(str(forms.measures[term].observer)), term)
    variable = _classes(query)[pomdp.product.slots[0]]

    def witnesses(mixture: Mixture) -> Iterator[Witness]:
        return (query.named({variable: strategy}) for strategy in strategies_of(histories, mixture, variable))

    solver = MultiObjective(pomdp.product, lambda _, allowed: Concealment(histories, allowed))
    return _solve(driver, _Relaxation(solver, witnesses, False, "certified sequence form against a guesser"))


def _parts(driver: Driver) -> tuple[Query, LinearForms]:
    assert driver.shape.prenex is not None and driver.shape.linear is not None
    return driver.shape.prenex, driver.shape.linear


def _classes(query: Query) -> dict[Variable, Variable]:
    """The variables, by the relaxations that stand for them in products."""
    return {variable.with_recall: variable for variable in query.outer.values()}


def _solve(driver: Driver, relaxation: _Relaxation) -> Iterator[Result]:
    return _maximise(driver, relaxation) if driver.shape.is_goal else _satisfy(driver, relaxation)


def _satisfy(driver: Driver, relaxation: _Relaxation) -> Iterator[Result]:
    (query, forms), pacer, is_refuted = _parts(driver), Pacer(), True

    def watch(mixture: Mixture) -> None:
        for _ in pacer.when_due():
            driver.note(Result(closest=Closest(next(relaxation.witnesses(mixture), None))))

    for case in forms.cases:
        mixture = relaxation.solver.satisfy(case.with_finite_memory, watch if driver.is_outermost else None)
        is_refuted &= mixture is None
        for witness in relaxation.witnesses(mixture) if mixture else ():
            if query.is_met_by(witness):
                yield Result.met(witness, relaxation.method)
            driver.hints.append(witness)
            yield Result(closest=Closest(witness))
    if is_refuted and driver.shape.has_recall and any(may_diverge(relaxation.solver, case) for case in forms.cases):
        raise Futile(WAITING)
    if is_refuted:
        yield Result.refuted(relaxation.method)


def _maximise(driver: Driver, relaxation: _Relaxation) -> Iterator[Result]:
    query, forms = _parts(driver)
    ceiling: Extended = -inf
    for case in forms.cases:
        ceiling = max(ceiling, (yield from _best_in(driver, relaxation, case.with_finite_memory, case.form)))
    for case in forms.cases if driver.shape.has_recall else ():
        may_help = isinstance(case.form, Ratio) or (case.form is not None and case.form > ceiling)
        if may_help and may_diverge(relaxation.solver, case):
            looser = relaxation._replace(loses_nothing=False)
            ceiling = max(ceiling, (yield from _best_in(driver, looser, case.conjunction, case.form)))
    yield query.ceiling(ceiling, relaxation.method)


def _best_in(
    driver: Driver, relaxation: _Relaxation, conjunction: Conjunction, form: Form
) -> Generator[Result, None, Extended]:
    """It yields lower bounds, and returns an upper bound for this case."""
    if not isinstance(form, Ratio):
        if form is None or not (found := relaxation.solver.satisfy(conjunction)):
            return -inf
        yield from _floors(driver, relaxation, found, form)
        return form
    gap, pacer = driver.query.gap, Pacer(_FIRST_REPORT_SECONDS)
    gap = gap if driver.shape.has_recall else min(gap, max(gap / 10, _FINE))  # a relaxation needs room
    for mixture, level in relaxation.solver.maximise(form, conjunction, to_fmpq(gap)):
        for _ in pacer.when_due() if level is None else [None]:
            yield from _floors(driver, relaxation, mixture, to_fraction(form.at(mixture)))
        if isinstance(level, float) and relaxation.loses_nothing:
            yield Result(inf, lower_method=relaxation.method)
        if level is not None:
            return level if isinstance(level, float) else to_fraction(level)
    return -inf


def _floors(driver: Driver, relaxation: _Relaxation, mixture: Mixture, hoped: Extended) -> Iterator[Result]:
    """Until a witness secures about what the mixture does. If none does, the last is a hint for other methods."""
    query = _parts(driver)[0]
    for witness in relaxation.witnesses(mixture):
        for low, _ in query.values_under(witness):
            yield query.floor(low, witness, relaxation.method)
            if low == hoped or low >= hoped - query.gap / 16:
                return
    driver.hints.append(witness)


def _on_mdp(query: Query, analysis: Analysis) -> _Relaxation:
    product, slots = analysis.product, analysis.product.slots
    loses_nothing = len(slots) == 1 and has_recall(_classes(query)[slots[0]]) and analysis.pomdp.shows_node(0)
    solver = MultiObjective(product, partial(Achievable.of, product))
    method = "certified column generation on the joint product"
    return _Relaxation(solver, partial(_witnesses, query, analysis), loses_nothing, method)


def _witnesses(query: Query, analysis: Analysis, mixture: Mixture) -> Iterator[Witness]:
    """With ever finer fractions. Memoryless strategies play each node's actions as often as the mixture does."""
    side, classes = Side(analysis.product, analysis.product.slots), _classes(query)
    modes, average = list[Mode](), np.zeros(side.options)
    for share, vertex in mixture:
        modes += _modes(side, share, vertex, first=len(modes))
        for shares, visits in vertex.phases:
            mix = side.mix_of(shares)
            flows = visits / np.maximum(totals_by(side.owner, mix, 0), 1)
            average += to_float(share) * mix * flows[side.owner]
    for tolerance in (1e-11,) if any(map(has_recall, classes.values())) else (1e-3, 1e-7, 1e-11):
        found = strategies_for(analysis.pomdp, side, modes, average, classes, tolerance)
        yield query.named({classes[variable]: strategy for variable, strategy in found.items()})


def _modes(side: Side, share: fmpq, vertex: Vertex, first: int) -> list[Mode]:
    """One for each phase, numbered from `first`."""
    mixes = [side.mix_of(phase.shares) for phase in vertex.phases]
    if not isinstance(detour := vertex.plan, Detour):
        return [Mode(mixes[0], share)]
    switch = Switch(detour.ray.node, {first + 1: detour.again, first + 2: 1 - detour.again})
    return [Mode(mixes[0], share, switch), Mode(mixes[1], ZERO, switch), Mode(mixes[2], ZERO)]
