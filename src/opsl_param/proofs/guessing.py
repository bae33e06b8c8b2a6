"""The rule for `V` under given strategies. It is the value of an observer with recall who guesses whether Φ holds.

She is the one agent of a POMDP on the chain's nodes. She may stop with a guess, or watch for the next letter.
Without a clock none may come, so then she names a guess for that case too.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.model.game import DRAW
from opsl_param.product.automata.observers import Observer
from opsl_param.product.elimination import absorption, exact_values
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, SETTLED_PRIORITIES
from opsl_param.product.pomdps import UNSEEN, Pomdp, Sight
from opsl_param.product.product import Product
from opsl_param.product.reduction import lumped
from opsl_param.proofs.beliefs import BeliefMdp, Beliefs, Move
from opsl_param.proofs.invariants import Invariant
from opsl_param.proofs.measures import ceilings
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Column, Ints, Numbering, ints, offsets
from opsl_param.support.numbers.bounds import WORST, Extended
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.numbers.table import NOTHING, UNITY, ValueTable
from opsl_param.support.transitions import Transitions

Entries = list[tuple[int, int, Any]]  # each with its letter, its target and its probability

WATCH = 2  # the position of that move, after her two guesses


class GuessingGame:
    def __init__(self, chain: Pomdp, observer: Observer) -> None:
        """The chain is that of `P`, but goes on when the outcome is settled."""
        assert chain.states is not None and chain.origins is not None
        product, self.observer = chain.product, observer
        small, nodes = lumped(product)
        self.chances: list[Any] = list(exact_values(replace(small, starts=nodes)))  # of Φ, by node
        steps, letters = product.transitions, observer.letters[chain.origins].tolist()
        rows = [
            [(letters[steps.first_entry[n] + i], *entry) for i, entry in enumerate(steps.row(n))]
            for n in range(steps.size)
        ]
        watching = [[row] for row in rows] if observer.silence is None else self._until_heard(rows, product)
        by_node = [[[(0, node, ONE)]] for node in OUTCOMES]
        for chance, watch_rows in list(zip(self.chances, watching, strict=True))[len(OUTCOMES) :]:
            by_node.append([_guess(chance, 1 - chance), _guess(1 - chance, chance), *watch_rows])
        moves, table = [move for node_moves in by_node for move in node_moves], ValueTable()
        heard, targets, chances = zip(*(entry for move in moves for entry in move), strict=True)
        firsts = offsets(ints(map(len, by_node))), offsets(ints(map(len, moves)))
        transitions = Transitions(*firsts, ints(targets), ints(map(table.number, chances)), table)
        priorities = SETTLED_PRIORITIES[:, [*OUTCOMES, *[MISS] * (steps.size - len(OUTCOMES))]]
        seen = np.where(chain.states == DRAW, UNSEEN, observer.view.observations[chain.states])
        sight = Sight(seen, Column(ints(heard), list(map(str, range(observer.count)))))
        self.pomdp = Pomdp(replace(product, transitions=transitions, priorities=priorities), lambda _: sight)

    def _until_heard(self, rows: list[Entries], product: Product) -> list[list[Entries]]:
        """For either guess: the next letter and node, or else whether the guess was right."""
        silence, graph, ends = self.observer.silence, product.transitions.digraph, Numbering([HIT, MISS])
        talks = graph.can_reach(np.array([any(letter != silence for letter, _, _ in row) for row in rows]))
        system: dict[int, dict[int, Any]] = {}
        for node, row in enumerate(rows):
            silent_row = system[node] = {}
            if not talks[node]:
                silent_row.update({~ends[HIT]: self.chances[node], ~ends[MISS]: 1 - self.chances[node]})
            for letter, target, probability in row if talks[node] else ():
                key = target if letter == silence else ~ends[letter, target]
                silent_row[key] = silent_row.get(key, ZERO) + probability
        result = []
        for _, exits in sorted(absorption(system).items()):
            true, false = exits.pop(~ends[HIT], ZERO), exits.pop(~ends[MISS], ZERO)
            heard = [(*ends.keys_in_order[~key], probability) for key, probability in exits.items()]
            result.append([heard + _guess(true, false), heard + _guess(false, true)])
        return result

    def beliefs(self) -> BeliefMdp:
        return _Beliefs(self.pomdp, self.chances)

    def ceiling(self, beliefs: Beliefs, invariant: Invariant) -> Extended:
        """No way of watching and guessing does better. This is the rule for beliefs."""
        require(beliefs.space.pomdp is self.pomdp, "the beliefs are those of another game")
        beliefs.check_mixtures()
        return ceilings(beliefs.result.whole, 1, WORST, invariant)[0].value

    def floor(self, plan: "GuessingPlan", invariant: Invariant) -> Extended:
        """What she achieves with this plan. The invariant bounds the chance that it fails."""
        require(plan.game is self and plan.space.pomdp is self.pomdp, "the beliefs are those of another game")
        return -ceilings(plan.result, -1, WORST, invariant)[0].value

    def cut_short(self, space: BeliefMdp) -> Product:
        """The belief MDP in which she makes her best guess where the expanded beliefs end."""
        frontier = (number for number in range(len(space.beliefs)) if number not in space.moves)
        return space.as_pomdp({number: _best_guess(space, number, self.chances) for number in frontier}).mdp


@dataclass(frozen=True, eq=False)
class GuessingPlan:
    """One move for each belief, which `choose` picks on the game that is cut short."""

    game: GuessingGame
    space: BeliefMdp
    choose: Callable[[Product], Ints]

    @cached_property
    def result(self) -> Product:
        cut = self.game.cut_short(self.space)
        moves = self.choose(cut)
        require(
            np.array_equal(cut.transitions.owner[moves], np.arange(cut.size)), "a plan has not one move for each belief"
        )
        return replace(cut, transitions=cut.transitions.with_choices(moves, np.ones_like(moves)))


def posterior(beliefs: BeliefMdp, number: int, chances: list[Any]) -> fmpq:
    belief = beliefs.belief(number)
    return sum((weight * chances[node] for node, weight in belief), ZERO) / sum(weight for _, weight in belief)


class _Beliefs(BeliefMdp):
    def __init__(self, pomdp: Pomdp, chances: list[Any]) -> None:
        super().__init__(pomdp)
        self._chances = chances

    def expand(self, number: int) -> list[Move]:
        """Once she is certain there is no need to watch."""
        if number not in self.moves and posterior(self, number, self._chances) in (0, 1):
            self.moves[number] = [Move([HIT], [UNITY], [0], NOTHING)]
        return super().expand(number)


def _guess(right: Any, wrong: Any) -> Entries:
    return [(0, outcome, chance) for outcome, chance in ((HIT, right), (MISS, wrong)) if chance != 0]


def _best_guess(beliefs: BeliefMdp, number: int, chances: list[Any]) -> Move:
    chance = posterior(beliefs, number, chances)
    heard, targets, shares = zip(*_guess(max(chance, 1 - chance), min(chance, 1 - chance)), strict=True)
    return Move(list(targets), list(map(beliefs.table.number, shares)), list(heard), NOTHING)
