"""An agent's strategies with recall, as weights on its sequences of actions (von Stengel, 1996)."""

from collections.abc import Collection, Hashable, Iterator, Sequence

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Fixed, Given, Variable
from opsl_param.numeric.strategies.rounding import rounded, strategy_from_votes
from opsl_param.product.machines import Onward, Option, actions_at, strategy_for
from opsl_param.product.pomdps import UNSEEN
from opsl_param.proofs.information_sets import InformationSets
from opsl_param.support.arrays import Floats, ints, offsets, totals_by


class Sequences:
    def __init__(self, agent: InformationSets) -> None:
        """The information sets may still grow."""
        self.variable, self.heard, self.sets, self.firsts = agent.variable, agent.heard, agent.sets, agent.firsts

    def constraints(self) -> object:
        """The matrix that gives the empty sequence weight 1, and makes each set's sequences share the weight of the one
        before."""
        from scipy.sparse import csr_array

        sets, sequences = len(self.sets), self.firsts[-1]
        rows = np.concatenate([[0], 1 + np.arange(sets).repeat(np.diff(self.firsts)), 1 + np.arange(sets)])
        columns = np.append(np.arange(sequences), ints(last for last, _, _ in self.sets.keys_in_order))
        return csr_array((np.append(np.ones(sequences), -np.ones(sets)), (rows, columns)))

    def chances(self, plan: Floats, tolerance: float) -> list[fmpq]:
        """For each sequence, the probability of its last action, as a short fraction. 0 where the plan never gets."""
        firsts = ints([0, *self.firsts])
        shares, totals = rounded(np.where(plan > 1e-11 * plan[0], plan, 0), firsts, tolerance)
        return list(map(fmpq, shares.tolist(), totals.repeat(np.diff(firsts)).tolist()))

    def complete(self, plan: Floats, tolerance: float) -> list[fmpq]:
        """Like `chances`, but uniform where the plan never gets."""
        firsts = ints([0, *self.firsts])
        is_silent = np.maximum.reduceat(plan, firsts[:-1]) <= 1e-11 * plan[0]
        return self.chances(np.where(is_silent.repeat(np.diff(firsts)), plan[0], plan), tolerance)

    def strategy(self, plan: Floats, variable: Variable, tolerance: float, afterward: Collection[int] = ()) -> Given:
        """A strategy that follows the plan, as far as the variable's class allows."""
        if variable.nodes != 1 and variable.admits(machine := self.machine(self.chances(plan, tolerance), afterward)):
            return machine
        return self.memoryless(np.where(plan > 1e-11, plan, 0), tolerance)

    def machine(self, chances: Sequence[fmpq], afterward: Collection[int] = ()) -> Given:
        """A machine, from the probability of each sequence's last action.

        Once the sequences end it may play anything, except that it plays uniformly at the observations in `afterward`.
        """
        space, keys = self.variable.base, self.sets.keys_in_order
        onward: dict[int, Onward] = {}
        for number, (last, heard, seen) in enumerate(keys):
            onward.setdefault(last, {}).setdefault(self.heard.values[heard] if last else None, {})[seen] = number
        resting: dict[int, Hashable] = {seen: ~seen for seen in afterward}
        ended = dict.fromkeys(self.heard.values, resting) if resting else {}

        def options(number: Hashable) -> Iterator[Option]:
            assert isinstance(number, int)
            if number < 0:
                yield from (
                    Option(action, fmpq(1, len(space.actions[~number])), ended) for action in space.actions[~number]
                )
                return
            for sequence, action in enumerate(actions_at(space, keys[number][2]), start=self.firsts[number]):
                if chances[sequence]:
                    yield Option(action, chances[sequence], onward.get(sequence, ended))

        return strategy_for(space, onward[0][None], options)

    def memoryless(self, weights: Floats, tolerance: float) -> Fixed:
        """At each observation, the average of what these weights play there."""
        space, sizes = self.variable.base, np.diff(self.firsts)
        seen = ints(key[2] for key in self.sets.keys_in_order).repeat(sizes)
        places = np.arange(1, len(weights)) - ints(self.firsts[:-1]).repeat(sizes)
        first_vote, is_seen = offsets(space.actions.numbers(len)), seen != UNSEEN
        votes = totals_by((first_vote[seen] + places)[is_seen], weights[1:][is_seen], first_vote[-1])
        return strategy_from_votes(space, votes, tolerance)
