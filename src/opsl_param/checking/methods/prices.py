"""Several terms or a ratio, for one agent with recall whose beliefs are too many.

Column generation runs twice in each round. On an abstraction of the beliefs it proves the upper bound. On a pool of
machines it finds the witness, and its prices say which weighted sum the belief methods should work on next.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Iterator
from functools import partial

import numpy as np

from opsl_param.checking.method import (
    RECALL,
    SEARCHING,
    UNOPPOSED,
    Method,
    Need,
)
from opsl_param.checking.methods.multi_objective import RelaxedQuery, joint_analysis, on_mdp, solve
from opsl_param.checking.query import Proposal, UpperBound
from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.checking.shape import Shape
from opsl_param.checking.task import Task
from opsl_param.model.strategies import Given, Witness, has_recall
from opsl_param.numeric.beliefs.refinement import Guide, Refinement
from opsl_param.numeric.mdp.scales import unit_of
from opsl_param.numeric.multi_objective.achievable import Achievable
from opsl_param.numeric.multi_objective.column_generation import MultiObjective
from opsl_param.numeric.multi_objective.extreme_points import ExtremePoint, extreme_point_of
from opsl_param.numeric.multi_objective.mixtures import Mixture
from opsl_param.numeric.multi_objective.pool import Pool, Wish
from opsl_param.numeric.strategies.mixing import mixed
from opsl_param.product.pomdps import UNSEEN
from opsl_param.proofs.beliefs import BeliefMdp
from opsl_param.proofs.points import Vector, dot
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float, to_fmpq

_PENALTY = 1_000  # for an outcome that is not allowed, beside weights of at most 1
_MACHINES_PER_ROUND, _SWEEPS = 4, 15
_NOISE = 1e-7


def _takes(shape: Shape) -> bool:
    """A lone `P` or `R` needs no prices, and finitely many beliefs need no search."""
    assert shape.prenex is not None and shape.linear is not None
    if shape.linear.leakages or (shape.single_term and not shape.single_term.analysis.product.may_be_void):
        return False
    analysis = joint_analysis(shape.prenex, shape.linear)
    slots = analysis.product.slots
    is_alone = len(slots) == 1 and has_recall(slots[0]) and slots[0] in shape.prenex.outer.values()
    return is_alone and not analysis.pomdp.shows_vertex(0) and not analysis.beliefs(hears=True)


def run(task: Task) -> Iterator[Proposal]:
    search = _Search(task)
    for beliefs in search.refinement.abstractions():
        abstraction, optima = Analysis.of(beliefs), list[Mixture]()
        yield from solve(task, on_mdp(search.query, abstraction)._replace(witnesses=partial(_noted, optima)))
        search.follow(abstraction, optima)
        for _ in range(_MACHINES_PER_ROUND):
            yield None
            if not search.add_machine():
                break
        if search.has_new_machines:
            yield from search.witnesses()
            search.follow(abstraction, optima)


def _noted(mixtures: list[Mixture], mixture: Mixture) -> Iterator[Witness]:
    """Note a mixture, and give no witness. The agent cannot follow a strategy on the abstraction, but it shows which
    beliefs matter."""
    mixtures.append(mixture)
    return iter(())


class _Search:
    def __init__(self, task: Task) -> None:
        assert task.shape.linear is not None
        self._task, self.query, self._forms = task, task.prenex, task.shape.linear
        analysis = joint_analysis(self.query, self._forms)
        self._pomdp, product = analysis.pomdp, analysis.product
        self._variable, self._unit = product.slots[0], to_fmpq(unit_of(product.transitions))
        coordinates = ints(
            [*product.outcomes, *range(product.settled, product.settled + product.terms * product.has_rewards)]
        )
        self.refinement = Refinement(analysis.built, BeliefMdp(self._pomdp, is_told=True), coordinates)
        self._known = [self._extreme_point(self._variable.fixed_at({}))]
        self.has_new_machines = True
        self._turn = 0
        self._weights = self._with_weights([ZERO] * (product.settled + product.terms), range(product.settled))
        self._aim()

    def _extreme_point(self, strategy: Given) -> ExtremePoint:
        valuation = {**self.query.given, **self.query.named({self._variable: strategy})}
        chain = self.query.semantics.paths.pomdp(self._forms.measures, ints([self.query.state]), valuation).mdp
        return ExtremePoint(
            strategy, extreme_point_of(chain, np.ones(chain.size, dtype=np.int64), is_exact=False).point
        )

    def _on_pool(self, wishes: list[Wish]) -> RelaxedQuery:
        product = self._pomdp.mdp
        return RelaxedQuery(
            MultiObjective(product.settled, partial(Pool, product, self._known, wishes)), self._mixed, None
        )

    def _aim(self) -> None:
        """Aim the belief methods at what the pool lacks. If several cases of the query have wishes, they take turns."""
        wishes = list[Wish]()
        deque(solve(self._task, self._on_pool(wishes)._replace(witnesses=lambda _: iter(()))), maxlen=0)
        if latest := list({wish.allowed: wish for wish in wishes}.values()):
            self._weights = self._with_weights(*latest[self._turn % len(latest)])

    def _with_weights(self, weights: Vector, allowed: Collection[int]) -> Vector:
        """Aim the belief methods. Returns the weights in their scale."""
        settled = self._pomdp.product.settled
        sizes = [*map(abs, weights[:settled]), *(abs(weight) * self._unit for weight in weights[settled:])]
        weights = [weight / (max(sizes) or ONE) for weight in weights]
        weights[:settled] = [weights[outcome] if outcome in allowed else -_PENALTY * ONE for outcome in range(settled)]
        self.refinement.aim(np.array([to_float(w * self._unit if i >= settled else w) for i, w in enumerate(weights)]))
        return weights

    def follow(self, abstraction: Analysis, optima: list[Mixture]) -> None:
        mdp, visits = abstraction.product, np.zeros(abstraction.product.size)
        for share, extreme in optima[-1] if optima else ():
            visits += to_float(share) * np.minimum(sum(phase.visits for phase in extreme.phases), 1e3)
        values, moves = Achievable.of(mdp, range(mdp.settled)).estimates(self._weights)
        self.refinement.follow(
            Guide(mdp, abstraction.vertices[: abstraction.built.product.size], values, moves, visits)
        )

    def add_machine(self) -> bool:
        """Look for a better machine under the latest prices, and say whether one was found."""
        self.refinement.improve_lower(_SWEEPS)
        self.refinement.follow_plans()
        self.refinement.improve_lower(_SWEEPS)
        extreme, self._turn = self._extreme_point(self.refinement.strategy()), self._turn + 1
        gain = dot(self._weights, extreme.point) - max(dot(self._weights, known.point) for known in self._known)
        if gain > to_fmpq(_NOISE):
            self._known.append(extreme)
            self.has_new_machines = True
        self._aim()
        return bool(gain > to_fmpq(_NOISE))

    def witnesses(self) -> Iterator[Proposal]:
        self.has_new_machines = False
        return (proposal for proposal in solve(self._task, self._on_pool([])) if not isinstance(proposal, UpperBound))

    def _mixed(self, mixture: Mixture) -> Iterator[Witness]:
        product, seen = self._pomdp.product, self._pomdp.sight(0).seen
        firsts = [product.start]
        if seen[product.start] == UNSEEN:
            firsts = [vertex for vertex, _ in product.transitions.row(product.transitions.first_choice[product.start])]
        strategy = mixed([(share, extreme.plan) for share, extreme in mixture], set(seen[firsts].tolist()) - {UNSEEN})
        yield self.query.named({self._variable: strategy})


PRICES = Method(
    "prices for beliefs",
    run,
    [SEARCHING, *UNOPPOSED, RECALL, Need(lambda shape: shape.linear), Need(_takes)],
    patience=15,
)
