"""Long-run averages on chains, in exact arithmetic. A bottom component's gain is what an excursion from its root
earns, over how long that takes (the renewal-reward theorem)."""

from collections.abc import Mapping, Sequence
from typing import Any

from opsl_param.product.elimination import REWARD, average, solve_transient
from opsl_param.product.product import Product
from opsl_param.support.arrays import Column, distinct, ints
from opsl_param.support.digraphs import Digraph, bottom_up
from opsl_param.support.numbers.rationals import ONE, ZERO

Row = Mapping[int, Any]


class AverageChain:
    def __init__(self, rows: Sequence[Row], rewards: Sequence[Any]) -> None:
        self._rows, self._rewards = rows, rewards
        sources = ints(vertex for vertex, row in enumerate(rows) for _ in row)
        targets = ints(target for row in rows for target in row)
        graph = Digraph(len(rows), sources, targets)
        components = graph.strong_components()
        in_bottom = graph.in_bottom(components)
        self._components = [(vertices, bool(in_bottom[vertices[0]])) for vertices in bottom_up(components)]

    def gains(self) -> dict[int, Any]:
        known: dict[int, Any] = {}
        for vertices, is_bottom in self._components:
            if is_bottom:
                gain = self._excursion(vertices, self._rewards) / self._excursion(
                    vertices, dict.fromkeys(vertices, ONE)
                )
                known |= dict.fromkeys(vertices, gain)
            else:
                solve_transient({vertex: dict(self._rows[vertex]) for vertex in vertices}, known)
        return known

    def biases(self, gains: Mapping[int, Any]) -> dict[int, Any]:
        """For each vertex, what is earned beyond the gain until the first vertex of a bottom component is reached."""
        known = {REWARD: ONE}
        for vertices, is_bottom in self._components:
            known |= {vertices[0]: ZERO} if is_bottom else {}
            rows = {n: {**self._rows[n], REWARD: self._rewards[n] - gains[n]} for n in vertices[is_bottom:]}
            solve_transient(rows, known)
        return known

    def _excursion(self, vertices: Sequence[int], rewards: Sequence[Any] | Row) -> Any:
        root, *others = vertices
        known = {REWARD: ONE, root: ZERO}
        solve_transient({vertex: {**self._rows[vertex], REWARD: rewards[vertex]} for vertex in others}, known)
        return rewards[root] + average(self._rows[root], known)


def exact_averages(product: Product) -> Column[Any]:
    """The long-run average from each start of a product without decisions."""
    gains = AverageChain(list(product.transitions.rows()), list(product.transitions.reward_column())).gains()
    starts, codes = distinct(product.starts)
    return Column(codes, [gains[start] for start in starts.tolist()])
