"""The rule for an objective that has no upper bound, which no one witness can show.

A flow gives each move the expected number of times that it is taken. If it is conserved at every vertex, and the start
leads to all its moves, then an agent with recall who sees the vertex can follow it. A base flow meets the constraints,
and any amount of a second flow may be added to it. That adds to the objective's top, and not to its bottom.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import has_recall
from opsl_param.product.product import Product
from opsl_param.product.rewards import rewards_by_term
from opsl_param.proofs.beliefs import Beliefs
from opsl_param.proofs.claims import Claim, Proved
from opsl_param.proofs.points import Ratio, Vector, dot
from opsl_param.proofs.rejections import Rejected, require
from opsl_param.proofs.weights import arena_for
from opsl_param.support.arrays import flags_at
from opsl_param.support.numbers.bounds import Bound
from opsl_param.support.numbers.rationals import ZERO


class Flow(NamedTuple):
    mass: fmpq  # how much enters at the start; 0 for a flow round a cycle
    moves: Mapping[int, fmpq]
    stays: Mapping[tuple[int, int], fmpq]  # by vertex and outcome: how much stays for good, where that is not certain


class Unbounded(NamedTuple):
    beliefs: Beliefs | None
    case: int
    base: Flow
    direction: Flow


def floor(claim: Claim, proof: Unbounded) -> Proved:
    forms, product = arena_for(claim, proof.beliefs)
    pomdp = claim.product(forms.measures)
    is_alone = not claim.inner and len(pomdp.product.slots) == 1
    has_memory = is_alone and any(has_recall(v) and v is pomdp.product.slots[0] for v in claim.outer.values())
    sees_enough = has_memory and (proof.beliefs.is_exact if proof.beliefs else pomdp.uncertain.shows_vertex(0))
    case = forms.cases[proof.case]
    if not (sees_enough and isinstance(product, Product) and isinstance(case.form, Ratio)):
        raise Rejected("only one agent with recall who sees the vertex can follow a flow")
    base, direction = _point(product, proof.base), _point(product, proof.direction, beside=list(proof.base.moves))
    for constraint in (*case.with_finite_memory, case.form.is_defined):
        require(constraint.allows(dot(constraint.weights, base)), "the base flow breaks a constraint")
        require(dot(constraint.weights, direction) >= 0, "the added flow breaks a constraint")
    grows = dot(case.form.top, direction) > 0 and dot(case.form.bottom, direction) == 0
    require(grows and proof.base.mass > 0, "the added flow does not raise the objective without bound")
    return Proved(Bound(inf), "a flow of which any amount can be added to a feasible strategy")


def _point(product: Product, flow: Flow, beside: Sequence[int] = ()) -> Vector:
    """The point that the flow achieves. The start must lead to its moves, through those or through the moves `beside`
    them."""
    graph, earned, point = product.transitions, rewards_by_term(product), [ZERO] * (product.settled + product.terms)
    require(
        flow.mass >= 0 and all(amount > 0 for amount in (*flow.moves.values(), *flow.stays.values())),
        "a flow is negative",
    )
    played = flags_at([*flow.moves, *beside], graph.choices)
    reached = graph.digraph_of(played).reachable(product.starts)
    require(reached[graph.owner[played]].all(), "the start does not lead to all of a flow")
    left = defaultdict[int, fmpq](fmpq, {product.start: flow.mass})
    for move, amount in flow.moves.items():
        left[int(graph.owner[move])] -= amount
        for target, probability in graph.row(move):
            left[target] += amount * probability
        for term, reward in enumerate(earned[move], start=product.settled):
            point[term] += amount * reward
    for (vertex, outcome), amount in flow.stays.items():
        require(
            np.any([ending.outcomes[vertex] == outcome for ending in product.endings]) and outcome >= 0,
            "a flow stays where it cannot",
        )
        left[vertex] -= amount
        point[outcome] += amount
    for vertex, amount in left.items():
        require(amount == 0 or (amount > 0 and product.certain[vertex] < product.settled), "a flow is not conserved")
        if amount:
            point[product.certain[vertex]] += amount
    return point
