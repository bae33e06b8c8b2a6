"""Two agents with recall in a game that ends: one linear program (Koller, Megiddo and von Stengel, 1994).
Its solution is only a proposal, to be proved by each side's best reply."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Given, Variable
from opsl_param.numeric.games.sequences import TOLERANCES, Sequences
from opsl_param.numeric.mdp.scales import rewards_in_units
from opsl_param.numeric.strategies.rounding import rounded
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.product.pomdps import Pomdp
from opsl_param.proofs.histories import MOST_HISTORIES, InformationSets
from opsl_param.support.arrays import Floats, ints
from opsl_param.support.errors import GaveUp

_INFINITE = 1e6
_NOISE = 1e-10


class _Solution(NamedTuple):
    value: float
    plans: tuple[Floats, Floats]  # each agent's weight for each of its sequences


class SequenceForm:
    def __init__(self, pomdp: Pomdp, slots: Sequence[int], sign: int, needs_value: bool) -> None:
        """The first of the slots wants the term times the sign large. If it `needs_value`, it loses where a `D`
        is undefined, and otherwise it wins there."""
        self._product, self._sign, self._needs_value = pomdp.product, sign, needs_value
        self._agents = [InformationSets(pomdp, slot) for slot in slots]
        self._players = list(map(Sequences, self._agents))
        self._payoffs, self._counted = self._matrices()
        self._solved = cache(self._solve)

    def strategies(self, variables: Sequence[Variable], tolerance: float) -> list[Given]:
        """Nearly optimal strategies for both agents, each within the class of its variable."""
        plans = self._plans_for_ratio(tolerance) if self._product.may_be_void else self._solved(0.0).plans
        triples = zip(self._players, plans, variables, strict=True)
        return [_strategy(player, plan, variable, tolerance / 100) for player, plan, variable in triples]

    def _plans_for_ratio(self, tolerance: float) -> tuple[Floats, Floats]:
        """A `D` is above a level just if its numerator less the level times its denominator is above 0. So bisect.
        Past the value a side may do no better than make every path VOID, so each plays as a little short of it."""
        low, high = (0.0, 1.0) if self._sign > 0 else (-1.0, 0.0)
        while high - low > tolerance:
            level = (low + high) / 2
            is_reached = self._solved(level).value > (_NOISE if self._needs_value else -_NOISE)
            low, high = (level, high) if is_reached else (low, level)
        return self._solved(low - tolerance).plans[0], self._solved(high + tolerance).plans[1]

    def _solve(self, level: float) -> _Solution:
        from scipy.optimize import linprog
        from scipy.sparse import block_array, csr_array

        matrix = self._payoffs - level * self._counted
        mine, theirs = (csr_array(player.constraints()) for player in self._players)
        (first, second), values = matrix.shape, theirs.shape[0]
        solved = linprog(
            -np.eye(1, first + values, first)[0],
            A_ub=block_array([[-matrix.T, theirs.T]]),
            b_ub=np.zeros(second),
            A_eq=block_array([[mine, csr_array((mine.shape[0], values))]]),
            b_eq=np.eye(1, mine.shape[0])[0],
            bounds=[(0, None)] * first + [(None, None)] * values,
            options=TOLERANCES,
        )
        if not solved.success:
            raise GaveUp("the linear program of the sequence form was not solved")
        return _Solution(-solved.fun, (solved.x[:first], -solved.ineqlin.marginals))

    def _matrices(self) -> tuple[Any, Any]:
        """By pair of sequences, weighted by chance: the payoff, and the chance of ending in a path that counts."""
        from scipy.sparse import csr_array

        product, transitions, (one, two) = self._product, self._product.transitions, self._agents
        worth = {MISS: self._sign * _INFINITE} if product.has_rewards else {HIT: float(self._sign)}
        rewards = self._sign * rewards_in_units(transitions) if product.has_rewards else np.zeros(transitions.choices)
        earned, targets, chances = rewards.tolist(), transitions.targets.tolist(), transitions.floats.tolist()
        start = product.start
        histories = {start: {(one.first_sequence(0, 0, start), two.first_sequence(0, 0, start)): 1.0}}
        cells: list[tuple[int, int, float, float]] = [(0, 0, 0.0, 0.0)]
        count = 0
        for node in np.argsort(-transitions.digraph.strong_components()).tolist():
            for (first, second), weight in histories.pop(node, {}).items():
                if (count := count + 1) > MOST_HISTORIES:
                    raise GaveUp(f"the sequence form has over {MOST_HISTORIES:,} histories")
                for move in range(transitions.first_choice[node], transitions.first_choice[node + 1]):
                    a, b, gain, counted = first + one.actions[move], second + two.actions[move], earned[move], 0.0
                    for entry in range(transitions.first_entry[move], transitions.first_entry[move + 1]):
                        if (target := targets[entry]) < product.settled:
                            gain += chances[entry] * worth.get(target, 0)
                            counted += chances[entry] * (target != VOID)
                            continue
                        key = (
                            one.first_sequence(a, one.sounds[entry], target),
                            two.first_sequence(b, two.sounds[entry], target),
                        )
                        later = histories.setdefault(target, {})
                        later[key] = later.get(key, 0) + weight * chances[entry]
                    if gain or counted:
                        cells.append((a, b, weight * gain, weight * counted))
        rows, columns, gains, counts = zip(*cells, strict=True)
        shape = one.firsts[-1], two.firsts[-1]
        return csr_array((gains, (rows, columns)), shape=shape), csr_array((counts, (rows, columns)), shape=shape)


def _strategy(player: Sequences, plan: Floats, variable: Variable, tolerance: float) -> Given:
    weights = np.where(plan > 1e-11, plan, 0)
    if variable.nodes != 1:
        firsts = ints([0, *player.firsts])
        shares, totals = rounded(weights, firsts, tolerance)
        chances = list(map(fmpq, shares.tolist(), totals.repeat(np.diff(firsts)).tolist()))
        if variable.admits(machine := player.machine(chances)):
            return machine
    return player.memoryless(weights, tolerance)
