"""The greatest long-run average, by Howard's multichain policy iteration in exact arithmetic."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from opsl_param.product.averages import AverageChain
from opsl_param.product.elimination import average
from opsl_param.product.product import Product
from opsl_param.support.arrays import Column, Ints, ints


class Optimal(NamedTuple):
    moves: Ints  # by vertex, like the others
    gains: Column[Any]
    biases: Column[Any]


def best_gains(product: Product, sign: int) -> Optimal:
    """A policy with the greatest average of the rewards times the sign."""
    rows, rewards = list(product.transitions.rows()), [sign * reward for reward in product.transitions.reward_column()]
    firsts = product.transitions.first_choice.tolist()
    moves = [range(firsts[vertex], firsts[vertex + 1]) for vertex in range(product.size)]
    policy = [max(offered, key=rewards.__getitem__) for offered in moves]
    while True:
        chain = AverageChain([rows[move] for move in policy], [rewards[move] for move in policy])
        gains = chain.gains()
        onward = [average(row, gains) for row in rows]
        if (better := _improved(policy, moves, onward)) == policy:
            biases = chain.biases(gains)
            keeping = [
                [move for move in offered if onward[move] == gains[vertex]] for vertex, offered in enumerate(moves)
            ]
            offers = {move: rewards[move] + average(rows[move], biases) for kept in keeping for move in kept}
            if (better := _improved(policy, keeping, offers)) == policy:
                vertices = ints(range(product.size))
                return Optimal(
                    ints(policy), *(Column(vertices, [v[n] for n in vertices.tolist()]) for v in (gains, biases))
                )
        policy = better


def _improved(
    policy: list[int], moves: Sequence[Sequence[int]], offers: Sequence[Any] | Mapping[int, Any]
) -> list[int]:
    """The policy with each vertex's best move. A tie keeps the present one, or the iteration might not end."""
    return [max([now, *offered], key=offers.__getitem__) for now, offered in zip(policy, moves, strict=True)]
