"""Nash equilibria of two sides. The search only proposes strategies. What each side gets from them is then
evaluated, and what it could get instead is a goal like any other, with a proved upper bound."""

from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from fractions import Fraction
from functools import partial
from math import inf
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.checking.driver import Driver
from opsl_param.checking.query import Query
from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.checking.semantics.checker import Checker
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import TRUE
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.formulas.terms import Interval, Linear, linear_form
from opsl_param.model.strategies import Given, Valuation, Variable, Variables, Witness, has_irrationals, relaxed
from opsl_param.numeric.games.nash import Effort, Payoffs, iterate
from opsl_param.numeric.strategies.from_policies import Mode, strategies_for
from opsl_param.product.components import OUTSIDE
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES
from opsl_param.product.product import Product
from opsl_param.product.rewards import estimated_rewards
from opsl_param.product.sides import Side
from opsl_param.support.arrays import ints
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.rationals import ONE
from opsl_param.support.workers.process import stage

_ENDLESS = 1e6  # times the largest reward, in place of an infinite total
_ROUNDING = 1e-12
_MOST_UNFOLDED = 200_000  # nodes times the horizon

# The first is the iteration that defines the best sum. The others only look for strategies that reach it. Their
# impatience is a share of the gap. Where the limit is not played by any strategies that ignore the time, as when both
# would wait for ever, those of the first sweeps may do.
_EFFORTS = (
    Effort(0, 5_000, 5_000),
    Effort(1e-3, 100, 1_000),
    Effort(1e-3, 100, 200, horizon=32),
    Effort(1e-1, 3, 3_000),
    Effort(1e-3, 100, 200, horizon=256),
)


class Candidate(NamedTuple):
    witness: Witness
    values: list[Interval]  # of each side's term
    epsilon: Extended  # neither side gains more than this by deviating
    method: str
    doubt: str | None = None  # why its sum may not be the best


def equilibria(
    checker: Checker, goals: Sequence[s.Goal], state: int, given: Valuation, gap: Fraction
) -> Iterator[Candidate]:
    """A candidate from each attempt. The caller takes the first that is good enough."""
    objectives, blocks = [goal.term if goal.maximise else s.Negative(goal.term) for goal in goals], list[Variables]()
    for goal in goals:
        blocks.append(checker.variables(goal.blocks[0], objectives, {**given, **(blocks[0] if blocks else {})}))
    variables = {**blocks[0], **blocks[1]}
    forms, measures = _linear(objectives, variables)
    if has_irrationals(given):
        raise GaveUp("an equilibrium needs rational strategies for the other agents")
    analysis_of = partial(checker.paths.joint_analysis, states=ints([state]), valuation=relaxed({**given, **variables}))
    plain = analysis_of(measures).product
    welfare = None
    for effort in _EFFORTS[: 1 if plain.ends_surely else None]:
        if effort.horizon and plain.size * effort.horizon > _MOST_UNFOLDED:
            continue
        steps = [s.Number(fmpq(effort.horizon))] if effort.horizon else []
        clocks = [s.Reward(measures[0].binding, None, TRUE, None, "C<=", horizon) for horizon in steps]
        analysis = analysis_of([*measures, *clocks])
        played, reached = _searched(analysis, blocks, _payoffs(analysis.product, forms, measures), effort, gap)
        welfare = reached if effort is _EFFORTS[0] else welfare
        witness = {name: played.get(variable) or variable.fixed_at({}) for name, variable in variables.items()}
        found = _proved(checker.afresh(), goals, blocks, state, given, witness, gap)
        yield found._replace(doubt=_doubt(found, goals[0].maximise, forms, welfare, gap))


def _doubt(
    found: Candidate, maximise: bool, forms: Sequence[Linear], welfare: float | None, gap: Fraction
) -> str | None:
    if welfare is None:
        return "the iteration for the best sum does not converge"
    first, second = (high if maximise else -low for low, high in found.values)
    total = float(first + second) - float(forms[0].constant + forms[1].constant)
    if total < welfare - max(float(gap), _ROUNDING * abs(welfare)) and abs(total) != inf:
        return "no equilibrium was found that has the best sum"
    return None


def _searched(
    analysis: Analysis, blocks: Sequence[Variables], payoffs: Payoffs, effort: Effort, gap: Fraction
) -> tuple[dict[Variable, Given], float | None]:
    product, played = analysis.product, dict[Variable, Given]()
    stage(f"solving a bimatrix game at each of {product.size:,} nodes")
    classes = [{variable.with_recall: variable for variable in block.values()} for block in blocks]
    sides = [Side(product, by_slot) for by_slot in classes]
    share = float(min(gap, Fraction(1))) / max(1.0, float(np.abs(payoffs.rewards).max()))
    mixes, welfare = iterate(product, sides, payoffs, effort._replace(impatience=effort.impatience * share))
    for side, mix, by_slot in zip(sides, mixes, classes, strict=True):
        found = strategies_for(analysis.pomdp, side, [Mode(mix, ONE)], mix, by_slot, share / 1000)
        played |= {by_slot[variable]: strategy for variable, strategy in found.items()}
    return played, welfare


def _linear(objectives: Sequence[s.Term], variables: Variables) -> tuple[list[Linear], list[s.Measure]]:
    forms = list(filter(None, map(linear_form, objectives)))
    measures = list(dict.fromkeys(measure for form in forms for measure in form.weights))
    is_plain = all(m.observer is None and free_variables(m.path).keys().isdisjoint(variables) for m in measures)
    if len(forms) < 2 or not is_plain or len({measure.binding for measure in measures}) != 1:
        raise GaveUp("an equilibrium needs weighted sums of `P` and `R`, all with one binding")
    return forms, measures


def _payoffs(product: Product, forms: Sequence[Linear], measures: Sequence[s.Measure]) -> Payoffs:
    """What each side gets on the product. That may have one more term, a clock, which earns until the horizon."""
    weights = np.array([[float(form.weights.get(measure, 0)) for measure in measures] for form in forms])
    rewards = estimated_rewards(product).T
    rewards, clocks = rewards[: len(measures)], rewards[len(measures) :]
    is_late = product.transitions.nodes_with((clocks == 0).any(axis=0)) & (np.arange(product.size) >= product.settled)
    outcomes, staying = product.endings[0].outcomes, np.zeros((len(measures), product.size))
    for term, measure in enumerate(measures):
        ends = np.where(outcomes == OUTSIDE, OUTSIDE, outcomes // len(OUTCOMES) ** term % len(OUTCOMES))
        if isinstance(measure, s.Reward):
            infinite = _ENDLESS * np.abs(rewards).max(initial=1)
            staying[term, : product.settled] = (ends[: product.settled] == MISS) * infinite
        else:
            staying[term] = ends == HIT
    return Payoffs(weights @ rewards, weights @ staying, is_late)


def _proved(
    checker: Checker,
    goals: Sequence[s.Goal],
    blocks: Sequence[Variables],
    state: int,
    given: Valuation,
    witness: Witness,
    gap: Fraction,
) -> Candidate:
    values, gains, methods = list[Interval](), list[Extended](), dict[str, None]()
    for goal, block in zip(goals, blocks, strict=True):
        intervals = checker.intervals(goal.term, state, {**given, **witness})
        if (value := next(((a, b) for a, b in intervals if a == b or b - a <= gap / 8), None)) is None:
            raise GaveUp("a term is undefined under the strategies that were found")
        others = {name: strategy for name, strategy in {**given, **witness}.items() if name not in block}
        objective, secured = (goal.term, value[0]) if goal.maximise else (s.Negative(goal.term), -value[1])
        driver = Driver(Query(checker, state, others, block, TRUE, {}, objective, gap / 8))
        with suppress(GaveUp), closing(driver.results()) as results:
            for best in results:
                if best.upper <= secured + gap / 2 or best.lower > secured + gap:
                    break
        assert driver.best.ceiling is not None
        values.append(value)
        gains.append(Fraction(0) if driver.best.upper <= secured else driver.best.upper - secured)
        methods[driver.best.ceiling.method] = None
    return Candidate(witness, values, max(gains), f"each side's best reply, by {' and '.join(methods)}")
