"""The exact flow of a mixture of strategies, as evidence that an objective has no upper bound."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.numeric.multi_objective.detours import Detour
from opsl_param.numeric.multi_objective.extreme_points import Ray, bottom_outcomes
from opsl_param.product.components import OUTSIDE
from opsl_param.product.elimination import REWARD, solve_transient
from opsl_param.product.product import Product
from opsl_param.proofs.flows import Flow
from opsl_param.support.arrays import Ints, ints
from opsl_param.support.numbers.rationals import ONE, ZERO


def flow_of(product: Product, plans: Iterable[tuple[fmpq, Any]]) -> Flow:
    """The flow of so much of each plan. A plan is the shares of the moves, a detour, or a ray."""
    flow = Flow(ZERO, moves := defaultdict[int, fmpq](fmpq), stays := defaultdict[tuple[int, int], fmpq](fmpq))

    def follow(shares: Ints, start: int, amount: fmpq, until: int = OUTSIDE) -> fmpq:
        """Add the paths from the start to their next visit of `until`, and return how much gets there."""
        taken, ended, arrived = _one_phase(product, shares, start, until)
        for move, visits in taken.items() if amount else ():
            moves[move] += amount * visits
        for end, chance in ended.items() if amount else ():
            stays[end] += amount * chance
        return amount * arrived

    for amount, plan in plans:
        flow = flow._replace(mass=flow.mass + (ZERO if isinstance(plan, Ray) else amount))
        if isinstance(plan, Ray):
            follow(plan.moves.astype(np.int64), plan.vertex, amount, until=plan.vertex)
        elif isinstance(plan, Detour):
            vertex = plan.ray.vertex
            arrived = amount if vertex == product.start else follow(plan.before, product.start, amount, until=vertex)
            follow(plan.ray.moves.astype(np.int64), vertex, arrived * plan.rounds, until=vertex)
            follow(plan.after, vertex, arrived)
        else:
            follow(plan, product.start, amount)
    return flow


def _one_phase(
    product: Product, shares: Ints, start: int, until: int
) -> tuple[dict[int, fmpq], dict[tuple[int, int], fmpq], fmpq]:
    """The visits of the moves, where paths stay for good but for the absorbing vertices, and the chance of `until`."""
    graph, totals = product.transitions, np.add.reduceat(shares, product.transitions.first_choice[:-1])
    targets = np.where(graph.targets == until, 0, graph.targets)
    edges = graph.digraph._replace(targets=targets).where(shares[graph.entry_choice] > 0)
    reached = edges.reachable(ints([start]))
    outcomes = bottom_outcomes(edges.within(reached), product.priorities)
    going = reached & (outcomes == OUTSIDE) & (np.arange(graph.size) >= product.settled)
    chances = {
        move: fmpq(int(shares[move]), int(totals[graph.owner[move]]))
        for move in np.flatnonzero((shares > 0) & going[graph.owner]).tolist()
    }
    arrival = graph.size  # one more vertex, for the paths that get to `until`
    inflows = {vertex: defaultdict[int, fmpq](fmpq) for vertex in [*np.flatnonzero(reached).tolist(), arrival]}
    inflows[start][REWARD] = ONE
    for move, chance in chances.items():
        for target, probability in graph.row(move):
            inflows[arrival if target == until else target][int(graph.owner[move])] += chance * probability
    visits, components = {REWARD: ONE}, np.append(edges.strong_components(), -1)
    for _, vertices in groupby(sorted(inflows, key=lambda vertex: -components[vertex]), key=components.__getitem__):
        solve_transient({vertex: dict(inflows[vertex]) for vertex in vertices}, visits)
    ends = (
        vertex for vertex in np.flatnonzero(reached & ~going).tolist() if vertex >= product.settled and visits[vertex]
    )
    taken = {move: visits[int(graph.owner[move])] * chance for move, chance in chances.items()}
    return taken, {(vertex, int(outcomes[vertex])): visits[vertex] for vertex in ends}, visits[arrival]
