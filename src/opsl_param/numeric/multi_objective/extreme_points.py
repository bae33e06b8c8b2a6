"""The points that single strategies achieve, which are the extreme points and rays of what can be achieved."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.numeric.chains.visits import expected_visits
from opsl_param.product.components import OUTSIDE
from opsl_param.product.elimination import expected_totals
from opsl_param.product.outcomes import outcomes_of
from opsl_param.product.product import Product
from opsl_param.product.rewards import rewards_by_term
from opsl_param.product.sides import Side
from opsl_param.proofs.points import Vector, dot
from opsl_param.support.arrays import Flags, Floats, Ints, flags_at, totals_by
from opsl_param.support.digraphs import Digraph
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.rationals import ONE, ZERO, to_fmpq


class Inconclusive(GaveUp):
    """Column generation can neither find a strategy nor prove that there is none."""


class Phase(NamedTuple):
    """What a strategy does on an MDP, for as long as it needs no memory."""

    shares: Ints  # by move; a vertex takes its moves in proportion to them
    visits: Floats  # by vertex; positive just where it gets


class ExtremePoint(NamedTuple):
    plan: Any  # on an MDP, the shares of a single phase, or a detour
    point: Vector
    phases: Sequence[Phase] = ()

    def visits(self, vertex: int) -> bool:
        return any(phase.visits[vertex] for phase in self.phases)


class Ray(NamedTuple):
    """Moves that keep a path in a cycle, and the rewards of one round from its `vertex`. No path ends there, so the
    point has no probabilities."""

    moves: Flags
    vertex: int
    point: Vector
    visits: Floats


def extreme_point_of(product: Product, shares: Ints, is_exact: bool) -> ExtremePoint:
    transitions = product.transitions
    edges = transitions.digraph_of(shares > 0)
    reached = edges.reachable(product.starts)
    outcomes = bottom_outcomes(edges.within(reached), product.priorities)
    going = reached & (outcomes == OUTSIDE)
    visits, totals = expected_visits(product, shares, going), np.add.reduceat(shares, transitions.first_choice[:-1])
    if is_exact:
        point = _exact_point(product, shares, totals, going, outcomes)
    else:
        flows, rewards = shares * (going * visits / np.maximum(totals, 1))[transitions.owner], rewards_by_term(product)
        uses = list(map(to_fmpq, totals_by(rewards.codes, flows, len(rewards.values))))
        masses = totals_by(outcomes[outcomes != OUTSIDE], visits[outcomes != OUTSIDE], product.settled)
        point = [*map(to_fmpq, masses), *(dot(uses, by_term) for by_term in zip(*rewards.values, strict=True))]
    return ExtremePoint(shares, point, [Phase(shares, np.where(reached, np.maximum(visits, 1e-30), 0))])


def ray_of(product: Product, cycle: Flags) -> Ray:
    """The ray of a cycle, which is given as the moves of one bottom component."""
    transitions, targets = product.transitions, np.arange(product.size)
    vertex = int(transitions.owner[cycle.argmax()])
    targets[vertex] = 0  # a round ends in the first absorbing vertex
    one_round = replace(product.redirected(targets), starts=np.array([vertex]))
    _, point, [phase] = extreme_point_of(one_round, (cycle | (transitions.owner == 0)).astype(np.int64), is_exact=True)
    return Ray(cycle, vertex, [*[ZERO] * product.settled, *point[product.settled :]], phase.visits)


def bottom_components(chain: Digraph) -> Ints:
    """For each vertex, the number of its bottom component, or OUTSIDE."""
    components = chain.strong_components()
    return np.where(chain.on_cycle(components) & chain.in_bottom(components), components, OUTSIDE)


def bottom_outcomes(chain: Digraph, priorities: Ints) -> Ints:
    """For each vertex, the outcome of its bottom component, or OUTSIDE."""
    components = bottom_components(chain)
    vertices = np.flatnonzero(components != OUTSIDE)
    least, outcomes = np.full((len(priorities), chain.size), priorities.max()), np.full(chain.size, OUTSIDE)
    for lowest, row in zip(least, priorities, strict=True):
        np.minimum.at(lowest, components[vertices], row[vertices])
    outcomes[vertices] = outcomes_of(least[:, components[vertices]])
    return outcomes


def _exact_point(product: Product, shares: Ints, totals: Ints, going: Flags, outcomes: Ints) -> Vector:
    transitions, settled = product.transitions, product.settled
    plain = replace(product, transitions=replace(transitions, rewards=None))
    unplayed = flags_at(transitions.first_choice[:-1][totals == 0], transitions.choices)
    chain = Side(plain, plain.slots).fixed(shares + unplayed, np.maximum(totals, 1))
    chain = chain.restricted(going, np.where(outcomes == OUTSIDE, np.arange(transitions.size), outcomes)).merged()
    numbers = (going | (np.arange(transitions.size) < settled)).cumsum() - 1
    present, by_move = set(outcomes.tolist()), rewards_by_term(product)
    rewards: list[dict[int, fmpq]] = [{outcome: ONE} if outcome in present else {} for outcome in range(settled)]
    rewards += [{} for _ in range(product.terms)]
    for move in np.flatnonzero((shares > 0) & transitions.earning & going[transitions.owner]).tolist():
        owner = transitions.owner[move]
        vertex, chance = int(numbers[owner]), fmpq(int(shares[move]), int(totals[owner]))
        for by_vertex, reward in zip(rewards[settled:], by_move[move], strict=True):
            if reward:
                by_vertex[vertex] = by_vertex.get(vertex, ZERO) + chance * reward
    return [expected_totals(chain.transitions, r, settled)[chain.start] if r else ZERO for r in rewards]
