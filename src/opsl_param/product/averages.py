"""Long-run averages on chains, in exact arithmetic. A bottom component's gain is what an excursion from its root
earns, over how long that takes (the renewal-reward theorem)."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from opsl_param.product.elimination import REWARD, average, solve_transient
from opsl_param.product.product import Product
from opsl_param.support.arrays import Column, distinct, ints
from opsl_param.support.digraphs import Digraph
from opsl_param.support.numbers.rationals import ONE, ZERO

Row = Mapping[int, Any]


class AverageChain:
    def __init__(self, rows: Sequence[Row], rewards: Sequence[Any]) -> None:
        self._rows, self._rewards = rows, rewards
        sources = ints(node for node, row in enumerate(rows) for _ in row)
        targets = ints(target for row in rows for target in row)
        components = Digraph(len(rows), sources, targets).strong_components()
        left = set(components[sources[components[sources] != components[targets]]].tolist())
        members: dict[int, list[int]] = {}  # each comes after those that it leads to
        for node in np.argsort(components, kind="stable").tolist():
            members.setdefault(int(components[node]), []).append(node)
        self._components = [(nodes, number not in left) for number, nodes in members.items()]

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
        """What is earned beyond the gain, until the least node of a bottom component is reached."""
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


def move_rewards(product: Product) -> list[Any]:
    transitions = product.transitions
    if transitions.rewards is None:
        return [ZERO] * transitions.choices
    return [transitions.table.values[number] for number in transitions.rewards.tolist()]


def exact_averages(product: Product) -> Column[Any]:
    """At each start of a product without decisions."""
    gains = AverageChain(list(product.transitions.rows()), move_rewards(product)).gains()
    starts, codes = distinct(product.starts)
    return Column(codes, [gains[start] for start in starts.tolist()])
