"""A weighted sum of `P` and `R` as one reward, so that every method for one term can take it.

A move earns its weighted rewards, and the weighted probability of each outcome that it settles. That has the value of
the sum under every strategy, on three conditions. Only rewards with a positive weight can be infinite. No part is
negative on a cycle, where infinities of both signs could build up. And all paths that never settle count alike:
as infinite, or as 0.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from flint import fmpq

from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, SETTLED_PRIORITIES, VOID, outcome_of_term
from opsl_param.product.pomdps import Pomdp, Sight
from opsl_param.product.product import Product
from opsl_param.product.rewards import rewards_by_term, weighted_rewards
from opsl_param.support.arrays import Ints, members
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.support.numbers.table import NOTHING, ValueTable


class NotOneReward(GaveUp):
    """One of the three conditions does not hold."""


def gains_in(table: ValueTable, product: Product, weights: Sequence[fmpq]) -> Ints:
    """What each move adds to a weighted sum of the outcomes' probabilities and the rewards.

    The results are numbers in the table, which must be a copy of the product's.
    """
    transitions, by_term = product.transitions, weights[product.settled :]
    payoffs = np.full(product.size, NOTHING)
    payoffs[: product.settled] = list(map(table.number, weights[: product.settled]))
    paid = table.sums(table.products(transitions.probabilities, payoffs[transitions.targets]), transitions.entry_choice)
    earned = weighted_rewards(transitions, by_term).numbers(table.number)
    return table.added(paid, earned)


def as_one_reward(joint: Pomdp, weights: Sequence[fmpq], are_rewards: Sequence[bool]) -> Pomdp:
    """The product of the sum, from the joint product of its terms. It has only the absorbing vertices of a single
    term."""
    pomdp, terms = joint.uncertain, list(enumerate(zip(weights, are_rewards, strict=True)))
    product, before, settled = pomdp.product, pomdp.product.transitions, pomdp.product.settled
    ends = [[outcome_of_term(outcome, term) for term in range(len(weights))] for outcome in range(settled)]
    payoffs = [sum((w for t, (w, is_reward) in terms if end[t] == HIT and not is_reward), ZERO) for end in ends]
    missed = [[w for t, (w, is_reward) in terms if end[t] == MISS and is_reward] for end in ends]
    kinds = {MISS if missed[outcome] else VOID if payoffs[outcome] else HIT for outcome in product.lasting_outcomes}
    may_be_minus_infinity = any(weight < 0 for outcome in product.outcomes for weight in missed[outcome])
    loses = rewards_by_term(product).where(lambda row: min(map(fmpq.__mul__, weights, row)) < 0)
    loses_on_cycle = (loses & product.endings[0].components.staying).any()
    if may_be_minus_infinity or loses_on_cycle or len(kinds) > 1 or VOID in kinds or pomdp.whole.size > product.size:
        raise NotOneReward("the sum is not one reward")
    rewards = gains_in(table := before.table.copy(), product, [*payoffs, *weights])
    # The copy of a settled start takes its one move, which pays, and then ends.
    first, paying = len(OUTCOMES), np.unique(product.starts[product.starts < settled])
    vertices = np.concatenate([np.arange(first), paying, np.arange(settled, product.size)])
    numbers = np.zeros(product.size, dtype=np.int64)
    numbers[vertices[first:]] = np.arange(first, len(vertices))
    moves, counts = members(before.first_choice, vertices)
    entries = members(before.first_entry, moves)[0]
    transitions = replace(before, table=table, rewards=rewards).with_choices(moves, counts)
    targets = np.append(np.where(list(map(bool, missed)), MISS, HIT), numbers[settled:])[transitions.targets]
    targets[:first] = OUTCOMES
    transitions = replace(transitions, rewards=np.append([NOTHING] * first, rewards[moves[first:]]))
    priorities = SETTLED_PRIORITIES[:, [*OUTCOMES, *[kinds.pop() if kinds else MISS] * (len(vertices) - first)]]
    observations, starts = product.observations[:, vertices], numbers[product.starts]
    folded = Product(replace(transitions, targets=targets), priorities, product.slots, observations, starts)

    def sight(slot: int) -> Sight:
        seen, heard = pomdp.sight(slot)
        return Sight(seen[vertices], heard.take(entries))

    return Pomdp(folded, sight)
