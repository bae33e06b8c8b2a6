"""One long-run average. Whoever has a choice is taken to see the vertex, and to act as one."""

from __future__ import annotations

from collections.abc import Iterator

from opsl_param.checking.method import (
    AUTOMATIC,
    MIXED,
    NO_CONSTANTS,
    Method,
    Need,
)
from opsl_param.checking.query import Proposal, UpperBound
from opsl_param.checking.shape import Shape
from opsl_param.checking.single_term import FINEST_TOLERANCE
from opsl_param.checking.task import Task
from opsl_param.model.formulas.syntax import Reward
from opsl_param.model.formulas.terms import is_average
from opsl_param.model.strategies import relaxed
from opsl_param.numeric.mdp.gains import best_gains
from opsl_param.numeric.strategies.from_policies import Mode, strategies_for
from opsl_param.product.sides import Side
from opsl_param.proofs.gains import Gains
from opsl_param.proofs.invariants import Invariant
from opsl_param.proofs.scores import Score
from opsl_param.support.arrays import flags_at, ints
from opsl_param.support.numbers.rationals import ONE
from opsl_param.support.workers.process import stage


def _takes(shape: Shape) -> bool:
    score = shape.has_averages and shape.prenex and Score.of(shape.prenex)
    return bool(score and is_average(score.measure))


def run(task: Task) -> Iterator[Proposal]:
    query = task.prenex
    score = Score.required(query)
    assert isinstance(score.measure, Reward)
    analysis = query.semantics.paths.analysis(score.measure.each_step, ints([query.state]), relaxed(query.valuation))
    product = analysis.product
    stage(f"solving {product.size:,} vertices exactly")
    best = best_gains(product, score.sign)
    yield UpperBound(query, Gains(analysis.lifted(Invariant(best.gains)), analysis.lifted(Invariant(best.biases))))
    if not query.has_reply:
        side = Side(product, product.slots)
        mix = side.mix_of(flags_at(best.moves, product.transitions.choices))
        found = strategies_for(analysis.pomdp, side, [Mode(mix, ONE)], mix, query.classes, FINEST_TOLERANCE)
        yield from task.evaluated(query, query.named({query.classes[v]: given for v, given in found.items()}))


MULTICHAIN = Method("multichain policy iteration", run, [AUTOMATIC, NO_CONSTANTS, MIXED, Need(_takes)])
