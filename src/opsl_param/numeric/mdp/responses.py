"""The best that one player can do who makes all the open decisions of a product, and sees its vertex."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from flint import fmpq

from opsl_param.numeric.mdp.quotients import BOTTOM, TOP
from opsl_param.numeric.mdp.rational import exact_policy_iteration
from opsl_param.numeric.mdp.reachability import Reachability
from opsl_param.numeric.mdp.scales import Scale, rewards_in_units
from opsl_param.numeric.mdp.topological import Mdp
from opsl_param.numeric.mdp.total_reward import TotalReward
from opsl_param.numeric.strategies.rounding import rounded_mix
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.product.product import Product
from opsl_param.product.sides import Side
from opsl_param.proofs.invariants import Invariant
from opsl_param.support.arrays import Column, Flags, Floats, Ints, distinct, flags_at
from opsl_param.support.numbers.bounds import BEST, WORST, Bound
from opsl_param.support.numbers.rationals import ONE, to_fmpq, to_fraction
from opsl_param.support.workers.process import stage

_CHEAP_ENTRIES = 200_000
_CHEAP_COMPONENT = 1_500


class BestResponse:
    """It makes the term large if the sign is +1, and its negation if that is -1. Where the term is undefined it scores
    `undefined`. The product has no certain vertices but the absorbing ones, and for a `D` it has one start."""

    def __init__(self, product: Product, sign: int, undefined: Bound = WORST) -> None:
        self.product, self._sign, self._undefined = product, sign, undefined
        transitions, self._scale = product.transitions, Scale.of(product, sign)
        stage(f"solving {'an MDP' if product.has_decisions else 'a chain'} of {product.size:,} vertices")
        ends = product.endings
        self._is_undefined = product.start == VOID
        self._form: Reachability | TotalReward
        if product.has_rewards:
            self._form = TotalReward(transitions, ends, transitions.earning, sign)
            self._rewards = sign * self._form.quotient.by_choice(rewards_in_units(transitions))
        else:
            self._form = Reachability(transitions, ends, HIT if sign > 0 else MISS, product.start)
            if undefined == BEST and product.may_be_void:
                escape = Reachability(transitions, ends, VOID, product.start)
                if escape.quotient.classes[product.start] == TOP:
                    self._form, self._is_undefined = escape, True
            self._rewards = flags_at([TOP], self._form.quotient.graph.choices).astype(np.float64)
        quotient = self._form.quotient
        self._starts = quotient.classes[product.starts]
        self._mdp = Mdp(quotient.graph, quotient.by_entry(transitions.floats), self._form.first_policy())
        self._exact: Mapping[int, fmpq] | None = None  # the totals, once it is sharp
        self._ceilings: Column[Bound] | None = None

    @cached_property
    def _policy(self) -> Ints:
        if self._mdp.graph.choices == self._mdp.graph.size:
            return np.arange(self._mdp.graph.size)
        return self._mdp.best_policy(self._rewards).policy

    def estimates(self) -> Floats:
        """For each vertex, the best total as floating point sees it. `Scale` turns that into a score."""
        totals = self._mdp.best_policy(self._rewards).values.copy()
        if self.product.has_rewards:
            totals[TOP] = self._scale.top
        return totals[self._form.quotient.classes]

    def moves(self) -> Flags:
        """The moves of a best strategy, as far as floating point can tell, or for certain after `sharpen`."""
        return self._form.lifted(self._policy)

    def ceilings(self) -> Column[Bound]:
        """For each start, the bound on the score that `invariant` is meant to prove."""
        if self._is_undefined:
            return Column(np.zeros_like(self._starts), [self._undefined])
        if self._ceilings is None:
            classes, codes = distinct(self._starts)
            self._ceilings = Column(codes, list(map(self._ceiling, classes.tolist())))
        return self._ceilings

    def _ceiling(self, number: int) -> Bound:
        if number <= TOP:
            return Bound(self._scale.offset if number == BOTTOM else self._scale.top)
        if self._exact is not None:
            return Bound(self._scale.score(to_fraction(self._exact[number])))
        total = np.inf if self._padded is None else float(self._padded[number])
        return Bound(self._scale.score(total), -1 if total >= self._scale.most == 1 else 0)  # only TOP has the value 1

    def invariant(self) -> Invariant:
        totals = None if self._is_undefined else self._exact or self._padded
        return self._scale.invariant(self.product, self._form.quotient.classes, totals)

    @property
    def is_strict(self) -> bool:
        """Whether a ceiling rests on the graph's word that a probability is short of the end of its range."""
        return not self._is_undefined and any(bound.nudge for bound in self.ceilings().values)

    @cached_property
    def _padded(self) -> Floats | None:
        if not (self._starts > TOP).any():
            return None
        _ = self._policy  # the padded solution starts from it
        return self._mdp.upper_bounds(self._rewards)

    @property
    def is_sharp(self) -> bool:
        return self._exact is not None

    def is_cheap_to_sharpen(self) -> bool:
        graph = self._mdp.graph
        if len(graph.targets) > _CHEAP_ENTRIES:
            return False
        return int(np.bincount(graph.digraph.strong_components()).max()) <= _CHEAP_COMPONENT

    def sharpen(self) -> None:
        """Make the ceilings the exact optima."""
        if self._exact or self._is_undefined or not (self._starts > TOP).any():
            return
        stage(f"solving {self.product.size:,} vertices exactly")
        quotient, transitions = self._form.quotient, self.product.transitions
        rewards = {TOP: ONE}
        if transitions.rewards is not None:
            unit, earned = to_fmpq(self._sign * self._scale.factor), quotient.by_choice(transitions.rewards)
            rewards = {
                choice: transitions.table.values[earned[choice]] / unit for choice in np.flatnonzero(earned).tolist()
            }
        exact = quotient.exactly(transitions)
        totals, policy = exact_policy_iteration(exact, rewards, self._policy, self._form.first_policy())
        if totals is not None:
            self._policy, self._exact, self._ceilings = policy, totals, None


def totals_against(side: Side, mix: Floats, sign: int, tolerance: float) -> Floats:
    """For each vertex, what the other side can get against this mix if it sees the vertex. These are estimates, in the
    `Scale` of the side's product."""
    left = side.fixed(*rounded_mix(side, mix, tolerance)).merged()
    unit = Scale.of(left, sign).factor / Scale.of(side.product, sign).factor
    return BestResponse(left, sign).estimates() * float(unit)
