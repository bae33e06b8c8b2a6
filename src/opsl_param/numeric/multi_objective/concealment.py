"""What one agent with recall can achieve against a guesser, in a game that ends.

`V` is the sum over the traces of the likelier of Φ and its negation, which is convex in the weights of the agent's
sequences. So the best weights are those of a linear program. Its dual is a guesser, and the agent's exact best reply
to her is the proof. In a point, `V` has the place of that term's reward.
"""

from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Given, Variable
from opsl_param.numeric.games.sequences import TOLERANCES, Sequences
from opsl_param.numeric.multi_objective.mixtures import Mixture
from opsl_param.numeric.multi_objective.vertices import Inconclusive, Vertex
from opsl_param.proofs.histories import Amounts, Histories
from opsl_param.proofs.points import Vector, dot
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float, to_fmpq


class Concealment:
    """A plan is a weight for each sequence. The weight of `V` in a sum is never positive."""

    def __init__(self, histories: Histories, allowed: Collection[int]) -> None:
        self._histories, self.product, self._usable = histories, histories.product, histories.usable(allowed)
        self.is_empty, self.prefers_exact = not self._usable[0], True
        self._solved = lru_cache(1)(self._solve)

    def best(self, weights: Vector) -> Vector:
        return self._solved(tuple(weights))[0]

    def exactly_best(self, weights: Vector) -> Vector:
        plan, ceiling, _ = self._solved(tuple(weights))
        if dot(weights, self.vertex(plan, is_exact=True).point) < ceiling:
            raise Inconclusive("the linear program against a guesser was not solved exactly enough")
        return plan

    def evidence(self, weights: Vector, is_exact: bool) -> Vector | None:
        """The guesses against which the agent's best reply is its maximum, or else below 0."""
        _, ceiling, guesses = self._solved(tuple(weights))
        return guesses if is_exact or ceiling < 0 else None

    def vertex(self, plan: Vector, is_exact: bool) -> Vertex:
        def total(weights: Amounts) -> fmpq:
            return sum((weight * plan[sequence] for sequence, weight in weights.items() if plan[sequence]), ZERO)

        point = list(map(total, self._histories.coordinates))
        point[self._histories.position] = sum((max(map(total, pair)) for pair in self._histories.traces), ZERO)
        return Vertex(plan, point)

    def _solve(self, weights: Vector) -> tuple[Vector, fmpq, Vector]:
        """A plan, a bound on the weighted sum of every plan, and the guesses that give it."""
        proposal, guesses = self._linear_program(self._histories.gains(weights), -weights[self._histories.position])
        return self._rounded(proposal), self._histories.best_reply(weights, guesses, self._usable), guesses

    @cached_property
    def _matrices(self) -> list[Any]:
        """The weights of satisfying paths and of violating paths, in floating point, by trace and sequence."""
        from scipy.sparse import dok_array

        both = [dok_array((len(self._histories.traces), len(self._usable))) for _ in range(2)]
        for row, pair in enumerate(self._histories.traces):
            for matrix, amounts in zip(both, pair, strict=True):
                for sequence, amount in amounts.items():
                    matrix[row, sequence] = to_float(amount)
        return [matrix.tocsr() for matrix in both]

    def _linear_program(self, gains: Amounts, price: fmpq) -> tuple[Floats, list[fmpq]]:
        """The agent's weights, and for each trace the chance that the guesser says yes."""
        from scipy.optimize import linprog
        from scipy.sparse import block_array, csr_array, eye_array

        size, traces = len(self._usable), len(self._histories.traces)
        unit = max(price, *map(abs, gains.values()), ZERO) or ONE
        costs = np.append(np.zeros(size), np.full(traces, to_float(price / unit)))
        costs[list(gains)] = [-to_float(gain / unit) for gain in gains.values()]
        flow = csr_array(Sequences(self._histories.agent).constraints())
        solved = linprog(
            costs,
            A_ub=block_array([[right, -eye_array(traces)] for right in self._matrices]),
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
        for last, sequences in self._histories.choices:
            if plan[last]:
                *others, likeliest = sorted(filter(self._usable.__getitem__, sequences), key=proposal.__getitem__)
                total = max(proposal[[*others, likeliest]].sum(), 1e-300)
                for sequence in others:
                    plan[sequence] = plan[last] * _short(proposal[sequence] / total)
                plan[likeliest] = plan[last] - sum(plan[sequence] for sequence in others)
        return plan


def strategies_of(histories: Histories, mixture: Mixture, variable: Variable) -> Iterator[Given]:
    """One that plays as the mixture does, or if the variable's class has none, memoryless ones that are like it."""
    agent, shares = Sequences(histories.agent), [share for share, _ in mixture]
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
