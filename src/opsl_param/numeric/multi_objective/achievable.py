"""What one player who sees the vertex can achieve for several terms at once (Etessami, Kwiatkowska, Vardi and
Yannakakis, 2008)."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cache, lru_cache
from math import inf
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.numeric.mdp.quotients import (
    BOTTOM,
    NONE,
    OPEN,
    TOP,
    Exits,
    ExtendedGraph,
    Quotient,
    end_components_among,
    toward,
)
from opsl_param.numeric.mdp.rational import exact_policy_iteration, optimal_choices
from opsl_param.numeric.mdp.reachability import Reachability
from opsl_param.numeric.mdp.topological import Mdp
from opsl_param.numeric.multi_objective.detours import Detour, extreme_point_of_detour
from opsl_param.numeric.multi_objective.extreme_points import (
    ExtremePoint,
    Ray,
    bottom_components,
    extreme_point_of,
    ray_of,
)
from opsl_param.product.components import OUTSIDE, Ending
from opsl_param.product.outcomes import HIT, MISS
from opsl_param.product.product import Product
from opsl_param.product.rewards import rewards_by_term
from opsl_param.proofs.invariants import Invariant
from opsl_param.proofs.points import Vector, dot
from opsl_param.support.arrays import Column, Flags, Floats, Ints, flags_at
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float
from opsl_param.support.numbers.table import floats_of
from opsl_param.support.transitions import Transitions

_DISCOUNT = 1e-7


class _Form(NamedTuple):
    quotient: Quotient
    mdp: Mdp
    first_policy: Ints


class _Solved(NamedTuple):
    quotient: Quotient
    mdp: Transitions
    rewards: dict[int, fmpq]
    totals: dict[int, fmpq] | None  # None if the policy has a cycle that earns
    policy: Ints


class Achievable:
    def __init__(
        self, product: Product, ends: Sequence[Ending], allowed: Flags, moves: Flags, stops: Sequence[Ints]
    ) -> None:
        """Strategies may take these moves, and stay for ever in the components of these vertices, by ending."""
        self.product, self.dimension, transitions = product, product.settled + product.terms, product.transitions
        region = transitions.vertices_with(moves)
        self.is_empty, self.prefers_exact = not region[product.start], product.is_small
        if product.has_rewards:  # a cycle that earns must not count unless it can be reached
            region &= transitions.digraph_of(moves).reachable(product.starts)
        stops = [vertices[region[vertices]] for vertices in stops]
        self._ends, self._allowed, self._moves = ends, allowed, moves & region[transitions.owner]
        exits = Exits.of([(ending.components, vertices) for ending, vertices in zip(ends, stops, strict=True)], NONE)
        self._extended = ExtendedGraph.of(transitions, self._moves, exits)
        self._settled = np.where(region, OPEN, BOTTOM)
        self._staying = np.append(ends[0].components.staying, np.zeros(len(exits.vertices), dtype=bool))
        self._stops = np.concatenate([ending.outcomes[vertices] for ending, vertices in zip(ends, stops, strict=True)])
        self._rewards = rewards_by_term(product)
        self._form, self._solved_exactly = cache(self._new_form), lru_cache(1)(self._solve_exactly)

    @staticmethod
    def of(product: Product, outcomes: Collection[int]) -> Achievable:
        """What is achievable when almost all paths must have one of these combinations of outcomes."""
        ends, allowed = product.endings, flags_at(list(outcomes), product.settled)
        transitions, region = product.transitions, np.ones(product.size, dtype=bool)
        is_allowed = [np.append(allowed, False)[ending.outcomes] for ending in ends]
        if not all((good == ending.components.vertices).all() for good, ending in zip(is_allowed, ends, strict=True)):
            relabelled = [
                end._replace(outcomes=np.where(good, HIT, MISS)) for good, end in zip(is_allowed, ends, strict=True)
            ]
            region = Reachability(transitions, relabelled, HIT, product.start).quotient.classes == TOP
        stops = []
        for good, ending in zip(is_allowed, ends, strict=True):
            vertices = np.flatnonzero(good & region)
            stops.append(vertices[np.unique(ending.components.of_vertex[vertices], return_index=True)[1]])
        moves = region[transitions.owner] & ~transitions.choices_with(~region[transitions.targets])
        return Achievable(product, ends, allowed, moves, stops)

    def _new_form(self, counted: tuple[int, ...]) -> _Form:
        """The quotient in which an end component is collapsed if it earns nothing for the terms that count."""
        earning = self._rewards.where(lambda rewards: any(rewards[term] for term in counted))
        free = self._staying & ~np.append(earning, np.zeros(len(self._stops), dtype=bool))
        collapsed = end_components_among(self._extended.graph, free[self._extended.choices])
        quotient = Quotient.of(self._extended, self._settled, collapsed)
        first_policy = quotient.ending_policy()
        mdp = Mdp(quotient.graph, quotient.by_entry(self.product.transitions.floats), first_policy)
        return _Form(quotient, mdp, first_policy)

    def _weighted(self, weights: Vector) -> tuple[_Form, Column[fmpq], fmpq]:
        """The normal form for these weights, its choices' rewards in units of the largest, and that unit."""
        by_outcome, by_term = weights[: self.product.settled], weights[self.product.settled :]
        form = self._form(tuple(term for term, weight in enumerate(by_term) if weight))
        values = [ZERO, *by_outcome, *(dot(by_term, rewards) for rewards in self._rewards.values)]
        codes = np.concatenate([self._rewards.codes + 1 + len(by_outcome), self._stops + 1, [0]])
        unit = max(map(abs, values)) or ONE
        return form, Column(codes[form.quotient.choices], [value / unit for value in values]), unit

    def best(self, weights: Vector) -> Ints | Ray:
        """The plan of a strategy that seems to make the weighted sum greatest, or a cycle that adds to it."""
        form, rewards, _ = self._weighted(weights)
        values, policy = form.mdp.best_policy(floats_of(rewards))
        if np.abs(values).max() < 1e12:
            return form.quotient.lifted(policy).astype(np.int64)
        # The sum seems to have no maximum. Under a slight discount, the best policy then stays in a cycle that earns.
        discounted = Mdp(form.mdp.graph, form.mdp.probabilities * (1 - _DISCOUNT))
        moves = form.quotient.lifted(discounted.best_policy(floats_of(rewards)).policy)
        return self._earning_cycle(weights, moves) or self.exactly_best(weights)

    def estimates(self, weights: Vector) -> tuple[Floats, Flags]:
        """The greatest weighted sum from each vertex, as floating point sees it, and the moves that get it."""
        form, rewards, unit = self._weighted(weights)
        values, policy = form.mdp.best_policy(floats_of(rewards))
        return values[form.quotient.classes] * to_float(unit), form.quotient.lifted(policy)

    def _earning_cycle(self, weights: Vector, moves: Flags) -> Ray | None:
        transitions = self.product.transitions
        components = bottom_components(transitions.digraph_of(moves))[transitions.owner]
        for component in sorted(set(components[moves & transitions.earning].tolist()) - {OUTSIDE}):
            if dot(weights, (ray := ray_of(self.product, moves & (components == component))).point) > 0:
                return ray
        return None

    def evidence(self, weights: Vector, is_exact: bool) -> Invariant | None:
        """An invariant for the weighted sum: its exact maximum, or else one in floats that is below 0 at the start."""
        form, rewards, unit = self._weighted(weights)
        classes = form.quotient.classes
        if is_exact:
            totals = self._solved_exactly(tuple(weights)).totals
            assert totals is not None
            return Invariant(Column(classes, [inf, *(totals[c] for c in range(TOP, form.mdp.graph.size))]), unit)
        bounds = form.mdp.upper_bounds(floats_of(rewards))
        if bounds is None or not bounds[classes[self.product.start]] < 0:
            return None
        return Invariant(np.where(classes == BOTTOM, inf, bounds[classes]), unit)

    def exactly_best(self, weights: Vector) -> Ints | Ray:
        quotient, _, _, totals, policy = self._solved_exactly(tuple(weights))
        if totals is not None:
            return quotient.lifted(policy).astype(np.int64)
        ray = self._earning_cycle(weights, quotient.lifted(policy))
        assert ray is not None
        return ray

    def face(self, weights: Vector) -> Achievable:
        """What is achievable by the strategies that make the weighted sum greatest. It must have a maximum."""
        quotient, mdp, rewards, totals, _ = self._solved_exactly(tuple(weights))
        assert totals is not None
        worse, exits = quotient.choices[~optimal_choices(mdp, rewards, totals)], self._extended.exits
        is_kept = ~flags_at(worse, len(self._moves) + len(exits.vertices))
        moves, may_stop = np.split(is_kept, [len(self._moves)])
        stops = [exits.vertices[may_stop & (exits.families == family)] for family in range(len(self._ends))]
        return Achievable(self.product, self._ends, self._allowed, self._moves & moves, stops)

    def _solve_exactly(self, weights: Vector) -> _Solved:
        (quotient, mdp, first_policy), rewards, _ = self._weighted(weights)
        exact = quotient.exactly(self.product.transitions)
        earned = {choice: reward for choice, reward in enumerate(rewards) if reward}
        guess = mdp.best_policy(floats_of(rewards)).policy
        return _Solved(quotient, exact, earned, *exact_policy_iteration(exact, earned, guess, first_policy))

    def extreme_point(self, plan: Ints | Detour, is_exact: bool) -> ExtremePoint:
        if isinstance(plan, Detour):
            return extreme_point_of_detour(self.product, plan, int(self._allowed.argmin()), is_exact)
        return extreme_point_of(self.product, plan, is_exact)

    def detour(self, plan: Ints | Detour, ray: Ray) -> Detour:
        """A detour from the plan to the ray's cycle, with no rounds in it yet. If the plan does not get to the
        cycle, the detour heads there first."""
        transitions, after = self.product.transitions, plan.after if isinstance(plan, Detour) else plan
        before = after
        if not transitions.digraph_of(after > 0).reachable(self.product.starts)[ray.vertex]:
            steps = flags_at(
                toward(transitions, flags_at([ray.vertex], transitions.size), self._moves), transitions.choices
            )
            before = np.where(transitions.vertices_with(steps)[transitions.owner], steps, after)
        return Detour(before, ray, 0, after)
