"""The rule for probability 1, for one agent who does not see the vertex (Baier, Bertrand and Größer, 2008).

A support is the set of vertices that the agent holds possible. Take a strategy under which almost all paths have an
allowed outcome. The actions that it ever plays keep it among the supports that it ever meets, and from each of their
vertices they lead to an end component with such an outcome. So all those supports survive the elimination here.
For reachability and safety the converse holds too: play all the surviving actions at random.
"""

from collections.abc import Collection
from fractions import Fraction
from math import inf
from typing import final

import numpy as np

from opsl_param.product.components import ending_in
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.product.pomdps import Pomdp
from opsl_param.proofs.claims import Claim, Proved
from opsl_param.proofs.rejections import require
from opsl_param.proofs.scores import Score
from opsl_param.support.arrays import Flags, Numbering, flags_at, ints
from opsl_param.support.digraphs import Digraph
from opsl_param.support.errors import GaveUp
from opsl_param.support.frozen import Frozen, FrozenDict
from opsl_param.support.numbers.bounds import Bound

Letter = tuple[int, int]  # what is heard and seen


@final
class Supports(Frozen):
    """The graph of the supports, in which the start's has the number 0. Raises GaveUp if they have more than `most`
    vertices together."""

    def __init__(self, pomdp: Pomdp, most: int) -> None:
        self.pomdp, product, (seen, heard) = pomdp, pomdp.product, pomdp.sight(0)
        transitions, supports, self._pairs = product.transitions, Numbering([(product.start,)]), Numbering()
        clues = np.where(np.arange(product.size) < product.settled, ~np.arange(product.size), seen)
        letters = list(zip(heard.codes.tolist(), clues[transitions.targets].tolist(), strict=True))
        first_choice, first_entry, targets = (
            part.tolist() for part in (transitions.first_choice, transitions.first_entry, transitions.targets)
        )
        self.actions: list[tuple[int, dict[Letter, int]]] = []  # each with its support, and the next one by letter
        edges: list[tuple[int, int, int]] = []  # an action, and two pairs of a support and a vertex
        for number, support in enumerate(supports.keys_in_order):
            for action in range(first_choice[support[0] + 1] - first_choice[support[0]]):
                moves = ((vertex, first_choice[vertex] + action) for vertex in support)
                steps = [(vertex, entry) for vertex, move in moves for entry in range(*first_entry[move : move + 2])]
                after: dict[Letter, set[int]] = {}
                for _, entry in steps:
                    after.setdefault(letters[entry], set()).add(targets[entry])
                onward = {letter: supports[tuple(sorted(vertices))] for letter, vertices in after.items()}
                edges += [
                    (
                        len(self.actions),
                        self._pairs[number, vertex],
                        self._pairs[onward[letters[entry]], targets[entry]],
                    )
                    for vertex, entry in steps
                ]
                self.actions.append((number, FrozenDict(onward)))
            if len(self._pairs) > most:
                raise GaveUp("the sets of states that the agent may hold possible are too many")
        self.supports, self._edges = supports.keys_in_order, np.array(edges).T
        self.freeze()

    def surviving(self, allowed: Collection[int]) -> Flags:
        """For each action, whether it survives the elimination."""
        (actions, sources, targets), (supports, vertices) = self._edges, np.array(self._pairs.keys_in_order).T
        goals, owners = (
            ending_in(self.pomdp.product.endings, allowed)[vertices],
            ints(owner for owner, _ in self.actions),
        )
        graph, alive = Digraph(len(vertices), sources, targets), np.ones(len(owners), dtype=bool)
        while True:
            is_lost = ~flags_at(owners[alive], len(self.supports))
            is_lost[supports[~graph.where(alive[actions]).can_reach(goals)]] = True
            risky = is_lost[owners] | flags_at(actions[is_lost[supports[targets]]], len(owners))
            if not (risky & alive).any():
                return alive
            alive &= ~risky

    def start_survives(self, surviving: Flags) -> bool:
        return any(owner == 0 and alive for (owner, _), alive in zip(self.actions, surviving, strict=True))


def best_outcomes(score: Score) -> list[int]:
    """The outcomes that almost all paths must have, if a probability is to be at the end of its range, or a reward
    finite."""
    return [HIT if score.sign > 0 or score.is_reward else MISS, VOID]


def ceiling(claim: Claim, proof: Supports) -> Proved:
    score = Score.required(claim)
    pomdp = claim.product([score.measure]).uncertain
    require(proof.pomdp is pomdp and len(pomdp.product.slots) == 1, "the supports are not those of the one agent")
    require(score.sign < 0 or not score.is_reward, "a reward that is wanted large may well be infinite")
    require(not proof.start_survives(proof.surviving(best_outcomes(score))), "the start's support survives")
    bound = Bound(-inf) if score.is_reward else Bound(Fraction(score.sign > 0), -1)
    return score.ceiling(bound, "the graph of the sets of states that the agent may hold possible")
