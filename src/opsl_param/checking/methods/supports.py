"""Whether one agent who does not see the vertex can make sure of an outcome, with probability 1."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from fractions import Fraction

from flint import fmpq

from opsl_param.checking.method import (
    ONE_SIDE,
    Method,
    Need,
)
from opsl_param.checking.methods.beliefs import is_pomdp
from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.methods.mdp import is_outer_alone
from opsl_param.checking.query import Proposal, UpperBound
from opsl_param.checking.shape import Shape
from opsl_param.checking.task import Task
from opsl_param.model.strategies import Given
from opsl_param.product.machines import Onward, Option, actions_at, strategy_for
from opsl_param.proofs.supports import Supports, best_outcomes
from opsl_param.support.arrays import Flags
from opsl_param.support.limits import STATES
from opsl_param.support.numbers.bounds import Bound
from opsl_param.support.workers.process import stage

_MOST_VERTICES_FOR_A_REWARD = 20_000  # for which it only tells whether any strategy has a finite value


def _takes(shape: Shape) -> bool:
    term = shape.term
    if term.score.is_reward:
        asks_for_certainty = term.score.sign < 0
    else:
        asks_for_certainty = term.score.level == Bound(Fraction(term.score.sign > 0))
    return asks_for_certainty and is_outer_alone(term) and is_pomdp(term, term.analysis)


def run(task: Task) -> Iterator[Proposal]:
    term = task.shape.term
    stage("following the sets of states that the agent may hold possible")
    most = _MOST_VERTICES_FOR_A_REWARD if term.score.is_reward else STATES.value
    supports = Supports(term.analysis.pomdp, most)
    surviving = supports.surviving(best_outcomes(term.score))
    if not supports.start_survives(surviving):
        yield UpperBound(term.query, supports)
        return
    variable, strategy = term.classes[term.analysis.product.slots[0]], _at_random(supports, surviving)
    if variable.admits(strategy):
        yield from guarantees(task, term.query, term.query.named({variable: strategy}))


def _at_random(supports: Supports, surviving: Flags) -> Given:
    """A machine that tracks the support, and plays its surviving actions alike."""
    product, (seen, heard) = supports.pomdp.product, supports.pomdp.sight(0)
    space, actions = product.slots[0].base, dict[int, list[int]]()
    for number, (support, _) in enumerate(supports.actions):
        actions.setdefault(support, []).append(number)

    def onward(action: int) -> Onward:
        outlooks: Onward = {}
        for (sound, sight), support in supports.actions[action][1].items():
            if sight >= 0:
                outlooks.setdefault(heard.values[sound], {})[sight] = support
        return outlooks

    def options(support: Hashable) -> Iterator[Option]:
        assert isinstance(support, int)
        names = actions_at(space, int(seen[supports.supports[support][0]]))
        kept = [(name, action) for name, action in zip(names, actions[support], strict=True) if surviving[action]]
        return (Option(name, fmpq(1, len(kept)), onward(action)) for name, action in kept)

    return strategy_for(space, {int(seen[product.start]): 0}, options)


BELIEF_SUPPORTS = Method("belief supports", run, [*ONE_SIDE, Need(_takes)])
