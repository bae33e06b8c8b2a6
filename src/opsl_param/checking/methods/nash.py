"""Strategies that may be a Nash equilibrium, by a bimatrix game at each vertex. `equilibria.py` has them proved."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from flint import fmpq

from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.checking.semantics.evaluator import Evaluator
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import TRUE
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.formulas.terms import Linear, linear_form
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
from opsl_param.support.numbers.rationals import ONE
from opsl_param.support.workers.process import stage

_ENDLESS = 1e6  # times the largest reward, in place of an infinite total
_MOST_UNFOLDED = 200_000  # vertices times the horizon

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


def candidates(
    semantics: Evaluator,
    objectives: Sequence[s.Term],
    blocks: Sequence[Variables],
    state: int,
    given: Valuation,
    gap: Fraction,
) -> Iterator[tuple[Witness, float | None]]:
    """Strategies from each attempt, with the best sum of the objectives. That is None if its iteration does not
    converge."""
    variables = {**blocks[0], **blocks[1]}
    forms, measures = _linear(objectives, variables)
    if has_irrationals(given):
        raise GaveUp("an equilibrium needs rational strategies for the other agents")
    analysis_of = partial(
        semantics.paths.joint_analysis, states=ints([state]), valuation=relaxed({**given, **variables})
    )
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
        yield witness, None if welfare is None else welfare + float(forms[0].constant + forms[1].constant)


def _searched(
    analysis: Analysis, blocks: Sequence[Variables], payoffs: Payoffs, effort: Effort, gap: Fraction
) -> tuple[dict[Variable, Given], float | None]:
    product, played = analysis.product, dict[Variable, Given]()
    stage(f"solving a bimatrix game at each of {product.size:,} vertices")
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
    is_late = product.transitions.vertices_with((clocks == 0).any(axis=0)) & (
        np.arange(product.size) >= product.settled
    )
    outcomes, staying = product.endings[0].outcomes, np.zeros((len(measures), product.size))
    for term, measure in enumerate(measures):
        ends = np.where(outcomes == OUTSIDE, OUTSIDE, outcomes // len(OUTCOMES) ** term % len(OUTCOMES))
        if isinstance(measure, s.Reward):
            infinite = _ENDLESS * np.abs(rewards).max(initial=1)
            staying[term, : product.settled] = (ends[: product.settled] == MISS) * infinite
        else:
            staying[term] = ends == HIT
    return Payoffs(weights @ rewards, weights @ staying, is_late)
