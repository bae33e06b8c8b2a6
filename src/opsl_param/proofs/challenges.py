"""The rule for several constraints in a one-sided game.

Let the opponent first pick one of the constraints, in secret, and then play for that one's weighted sum. That is again
a one-sided game, with one reward. If the blind agent cannot get 0 in it, none of its strategies meets them all.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from opsl_param.model.formulas.syntax import RECALL
from opsl_param.model.game import Space
from opsl_param.model.names import ListedNames
from opsl_param.model.strategies import Variable
from opsl_param.product.outcomes import HIT, OUTCOMES, SETTLED_PRIORITIES
from opsl_param.product.pomdps import UNSEEN, Pomdp, Sight
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.product.sums import gains_in
from opsl_param.proofs.beliefs import Beliefs
from opsl_param.proofs.claims import Claim, Proved
from opsl_param.proofs.conjunctions import DuelClaim
from opsl_param.proofs.invariants import Invariant
from opsl_param.proofs.measures import ceilings
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Column, Ints, ints, members, offsets
from opsl_param.support.numbers.bounds import WORST, Bound
from opsl_param.support.numbers.table import NOTHING, UNITY
from opsl_param.support.transitions import Transitions

_PICK = len(OUTCOMES)  # the vertex at which the opponent picks


@dataclass(frozen=True, eq=False)
class Challenge:
    conjunction: DuelClaim

    @cached_property
    def pomdp(self) -> Pomdp:
        """The game in which the opponent picks, and then play goes on in a copy of the product for that constraint.

        The pick includes any draw of a first state.
        """
        pomdp, (blind, informed), constraints, _ = self.conjunction
        product, before, copies = pomdp.product, pomdp.product.transitions, np.arange(len(constraints))
        vertices, table = np.arange(product.settled, product.size), before.table.copy()
        moves, counts = members(before.first_choice, vertices)
        entries, lengths = members(before.first_entry, moves)
        firsts, chances = product.starts, ints([UNITY])
        if is_drawn := pomdp.sight(blind).seen[product.start] == UNSEEN:
            drawn = members(before.first_entry, before.first_choice[product.starts])[0]
            firsts, chances = before.targets[drawn], before.probabilities[drawn]
        gains = [gains_in(table, product, constraint.normalised().weights) for constraint in constraints]
        at_pick = [gain[before.first_choice[product.start]] if is_drawn else NOTHING for gain in gains]

        def in_copies(targets: Ints) -> Ints:
            shifted = targets - product.settled + _PICK + 1 + len(vertices) * copies[:, None]
            return np.where(targets < product.settled, HIT, shifted).ravel()

        def listed(absorbing: int, pick: Sequence[int] | Ints, each: Ints) -> Ints:
            return np.concatenate([np.full(_PICK, absorbing), pick, np.tile(each, len(copies))])

        transitions = Transitions(
            offsets(listed(1, [len(copies)], counts)),
            offsets(listed(1, [len(firsts)] * len(copies), lengths)),
            np.concatenate([OUTCOMES, in_copies(firsts), in_copies(before.targets[entries])]),
            listed(UNITY, np.tile(chances, len(copies)), before.probabilities[entries]),
            table,
            np.concatenate([[NOTHING] * _PICK, at_pick, *(gain[moves] for gain in gains)]),
        )
        picker, slots = self.picker, list(product.slots)
        slots[informed], picking = picker, len(picker.base.observations) - 1 if len(copies) > 1 else NO_CHOICE
        observations = [
            listed(NO_CHOICE, [picking if slot == informed else NO_CHOICE], seen[vertices])
            for slot, seen in enumerate(product.observations)
        ]

        def sight(slot: int) -> Sight:
            seen, heard = pomdp.sight(slot)
            silence = heard.values.index(None)
            codes = listed(silence, [silence] * (len(firsts) * len(copies)), heard.codes[entries])
            return Sight(listed(UNSEEN, [UNSEEN], seen[vertices]), Column(codes, heard.values))

        priorities = SETTLED_PRIORITIES[:, [*OUTCOMES, *[HIT] * (transitions.size - _PICK)]]
        return Pomdp(Product(transitions, priorities, tuple(slots), np.array(observations), ints([_PICK])), sight)

    @cached_property
    def picker(self) -> Variable:
        """The opponent's variable, with one more observation, at which the actions are the constraints."""
        opponent = self.conjunction.pomdp.product.slots[self.conjunction.slots[1]]
        names, actions, seen = opponent.base
        menu = tuple(map(str, range(len(self.conjunction.constraints))))
        wider = Column(np.append(actions.codes, len(actions.values)), [*actions.values, menu])
        return Variable(opponent.name, opponent.level, Space(ListedNames([*names, "the pick"]), wider, seen), RECALL)


class Challenged(NamedTuple):
    challenge: Challenge
    beliefs: Beliefs
    invariant: Invariant


def ceiling(claim: Claim, proof: Challenged) -> Proved:
    challenge, beliefs, invariant = proof
    is_ours = DuelClaim.of(claim) == challenge.conjunction and beliefs.built is challenge.pomdp
    require(is_ours, "the challenge is that of another claim")
    beliefs.check({variable: variable for variable in challenge.pomdp.product.slots}, [challenge.picker])
    is_refuted = ceilings(beliefs.result.whole, 1, WORST, invariant)[0].value < 0
    method = f"an inductive bound on {beliefs}, with a secret pick of a constraint"
    return Proved(WORST if is_refuted else Bound(inf), method)
