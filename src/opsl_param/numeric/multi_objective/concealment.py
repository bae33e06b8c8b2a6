"""What one agent with recall can achieve against a guesser, in a game that ends.

`V` is the sum over the traces of the likelier of Φ and its negation, which is convex in the weights of the agent's
sequences. So the best weights are those of a linear program. Its dual is a guesser, and the agent's exact best reply
to her is the proof. In a point, `V` has the place of that term's reward.
"""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Given, Variable
from opsl_param.numeric.games.sequences import TOLERANCES
from opsl_param.numeric.multi_objective.histories import Histories, Weights
from opsl_param.numeric.multi_objective.mixtures import Mixture
from opsl_param.numeric.multi_objective.vertices import Inconclusive, Vector, Vertex, dot
from opsl_param.support.arrays import Flags, Floats
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float, to_fmpq


class Concealment:
    """A plan is a weight for each sequence. The weight of `V` in a sum is never positive."""

    def __init__(self, histories: Histories, allowed: Flags) -> None:
        self._histories, self.product = histories, histories.product
        agent = histories.agent
        self._sets = [
            (key[0], range(*bounds))
            for key, bounds in zip(agent.sets.keys_in_order, pairwise(agent.firsts), strict=True)
        ]
        self._usable = [True] * agent.firsts[-1]
        for outcome in np.flatnonzero(~allowed).tolist():
            for sequence in histories.coordinates[outcome]:
                self._usable[sequence] = False
        for last, sequences in reversed(self._sets):
            self._usable[last] &= any(self._usable[sequence] for sequence in sequences)
        self.is_empty, self.prefers_exact = not self._usable[0], True
        self._solved = lru_cache(1)(self._solve)

    def best(self, weights: Vector) -> Vector:
        return self._solved(tuple(weights))[0]

    def exactly_best(self, weights: Vector) -> Vector:
        plan, ceiling = self._solved(tuple(weights))
        if dot(weights, self.vertex(plan, is_exact=True).point) < ceiling:
            raise Inconclusive("the linear program against a guesser was not solved exactly enough")
        return plan

    def is_surely_negative(self, weights: Vector) -> bool:
        return bool(self._solved(tuple(weights))[1] < 0)

    def vertex(self, plan: Vector, is_exact: bool) -> Vertex:
        def total(weights: Weights) -> fmpq:
            return sum((weight * plan[sequence] for sequence, weight in weights.items() if plan[sequence]), ZERO)

        point = list(map(total, self._histories.coordinates))
        point[self._histories.position] = sum((max(map(total, pair)) for pair in self._histories.traces), ZERO)
        return Vertex(plan, point)

    def _solve(self, weights: Vector) -> tuple[Vector, fmpq]:
        """A plan, and a proved bound on the weighted sum of every plan."""
        price, gains = -weights[self._histories.position], defaultdict[int, fmpq](fmpq)
        for weight, coordinate in zip(weights, self._histories.coordinates, strict=True):
            for sequence, amount in coordinate.items() if weight else ():
                gains[sequence] += weight * amount
        proposal, guesses = self._linear_program(gains, price)
        for yes, pair in zip(guesses, self._histories.traces, strict=True):
            for share, right in zip((yes, 1 - yes), pair, strict=True):
                for sequence, amount in right.items() if share else ():
                    gains[sequence] -= price * share * amount
        for last, sequences in reversed(self._sets):
            gains[last] += max((gains[sequence] for sequence in sequences if self._usable[sequence]), default=ZERO)
        return self._rounded(proposal), gains[0]

    def _linear_program(self, gains: Weights, price: fmpq) -> tuple[Floats, list[fmpq]]:
        """The agent's weights, and for each trace the chance that the guesser says yes."""
        from scipy.optimize import linprog
        from scipy.sparse import block_array, csr_array, eye_array

        size, traces = len(self._usable), len(self._histories.traces)
        unit = max(price, *map(abs, gains.values()), ZERO) or ONE
        costs = np.append(np.zeros(size), np.full(traces, to_float(price / unit)))
        costs[list(gains)] = [-to_float(gain / unit) for gain in gains.values()]
        flow = csr_array(self._histories.agent.constraints())
        solved = linprog(
            costs,
            A_ub=block_array([[right, -eye_array(traces)] for right in self._histories.matrices]),
            b_ub=np.zeros(2 * traces),
            A_eq=block_array([[flow, csr_array((flow.shape[0], traces))]]),
            b_eq=np.eye(1, flow.shape[0])[0],
            bounds=[(0, None if usable else 0) for usable in self._usable] + [(None, None)] * traces,
            options=TOLERANCES,
        )
        if not solved.success:
            raise Inconclusive("the linear program against a guesser was not solved exactly enough")
        yes, no = np.abs(solved.ineqlin.marginals).reshape(2, traces)
        return np.maximum(solved.x[:size], 0), list(map(_short, yes / np.maximum(yes + no, 1e-300)))

    def _rounded(self, proposal: Floats) -> Vector:
        plan = [ONE, *[ZERO] * (len(proposal) - 1)]
        for last, sequences in self._sets:
            if plan[last]:
                *others, likeliest = sorted(filter(self._usable.__getitem__, sequences), key=proposal.__getitem__)
                total = max(proposal[[*others, likeliest]].sum(), 1e-300)
                for sequence in others:
                    plan[sequence] = plan[last] * _short(proposal[sequence] / total)
                plan[likeliest] = plan[last] - sum(plan[sequence] for sequence in others)
        return plan


def strategies_of(histories: Histories, mixture: Mixture, variable: Variable) -> Iterator[Given]:
    """One that plays as the mixture does, or if the class of `own` has none, memoryless ones that are like it."""
    agent, shares = histories.agent, [share for share, _ in mixture]
    plan = [dot(shares, weights) for weights in zip(*(vertex.plan for _, vertex in mixture), strict=True)]
    before = np.append(0, np.repeat([last for last, _, _ in agent.sets.keys_in_order], np.diff(agent.firsts)))
    chances = [weight and weight / plan[last] for weight, last in zip(plan, before.tolist(), strict=True)]
    if variable.admits(machine := agent.machine(chances, histories.unfinished)):
        yield machine
    else:
        yield from (agent.memoryless(np.array(list(map(to_float, plan))), tolerance) for tolerance in (1e-3, 1e-11))


def _short(chance: float) -> fmpq:
    """A short fraction if one is near, and otherwise a decimal, so that sums keep small denominators."""
    near = Fraction(chance).limit_denominator(10_000)
    return to_fmpq(near) if abs(near - chance) < 1e-11 else fmpq(round(chance * 10**12), 10**12)
