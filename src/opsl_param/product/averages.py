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
        sources = ints(node for node, row in enumerate(rows) for _ in row)
        targets = ints(target for row in rows for target in row)
        graph = Digraph(len(rows), sources, targets)
        components = graph.strong_components()
        in_bottom = graph.in_bottom(components)
        self._components = [(nodes, bool(in_bottom[nodes[0]])) for nodes in bottom_up(components)]

    def gains(self) -> dict[int, Any]:
        known: dict[int, Any] = {}
        for nodes, is_bottom in self._components:
            if is_bottom:
                gain = self._excursion(nodes, self._rewards) / self._excursion(nodes, dict.fromkeys(nodes, ONE))
                known |= dict.fromkeys(nodes, gain)
            else:
                solve_transient({node: dict(self._rows[node]) for node in nodes}, known)
        return known

    def biases(self, gains: Mapping[int, Any]) -> dict[int, Any]:
        """For each node, what is earned beyond the gain until the first node of a bottom component is reached."""
        known = {REWARD: ONE}
        for nodes, is_bottom in self._components:
            known |= {nodes[0]: ZERO} if is_bottom else {}
            rows = {n: {**self._rows[n], REWARD: self._rewards[n] - gains[n]} for n in nodes[is_bottom:]}
            solve_transient(rows, known)
        return known

    def _excursion(self, nodes: Sequence[int], rewards: Sequence[Any] | Row) -> Any:
        root, *others = nodes
        known = {REWARD: ONE, root: ZERO}
        solve_transient({node: {**self._rows[node], REWARD: rewards[node]} for node in others}, known)
        return rewards[root] + average(self._rows[root], known)


def exact_averages(product: Product) -> Column[Any]:
    """The long-run average from each start of a product without decisions."""
    gains = AverageChain(list(product.transitions.rows()), list(product.transitions.reward_column())).gains()
    starts, codes = distinct(product.starts)
    return Column(codes, [gains[start] for start in starts.tolist()])
