"""A product, with what has been worked out about it, so that methods share that work."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property

import numpy as np

from opsl_param.numeric.beliefs.belief_mdp import BeliefMdp, Unsuitable
from opsl_param.numeric.mdp.responses import BestResponse
from opsl_param.product.pomdps import Pomdp, Sight
from opsl_param.product.product import Product
from opsl_param.product.reduction import reduced, without_certain_nodes
from opsl_param.support.arrays import Column
from opsl_param.support.numbers.bounds import WORST, Bound
from opsl_param.support.workers.process import stage

# Entries to visit for all beliefs. If the game may go on for ever, they are seldom finitely many.
_WORK_IF_IT_ENDS, _WORK = 3_000_000, 150_000


class Analysis:
    """Each part is made once, when it is first needed."""

    def __init__(self, build: Callable[[], Pomdp]) -> None:
        """Building raises DependsOnStrategies if there is no single product."""
        self._build = build
        self._responses: dict[tuple[int, Bound], BestResponse] = {}
        self._beliefs: dict[bool, Analysis | None] = {}

    @staticmethod
    def of_mdp(product: Product) -> Analysis:
        """The analysis of a product whose agents are taken to see its node."""
        sight = Sight(np.arange(product.size), Column(np.zeros_like(product.transitions.targets), [None]))
        return Analysis(lambda: Pomdp(product, lambda _: sight))

    @cached_property
    def pomdp(self) -> Pomdp:
        whole = self._build()
        stage(f"analysing the graph of {whole.product.size:,} nodes")
        return whole.without_certain_nodes()

    @property
    def product(self) -> Product:
        return self.pomdp.mdp

    @cached_property
    def reduced(self) -> Product:
        stage(f"lumping {self.product.size:,} nodes")
        return reduced(without_certain_nodes(self.product) if self.pomdp.totals else self.product)

    def best_response(self, sign: int, undefined: Bound = WORST) -> BestResponse:
        if (sign, undefined) not in self._responses:
            self._responses[sign, undefined] = BestResponse(self.product, sign, undefined)
        return self._responses[sign, undefined]

    def beliefs(self, hears: bool) -> Analysis | None:
        """The belief MDP of its one agent, if that does not see the node and its beliefs are not too many.
        Unless it `hears`, it reads nothing of the others' actions."""
        if hears not in self._beliefs:
            self._beliefs[hears] = None
            pomdp = self.pomdp if hears else self.pomdp.deaf([0])
            if len(pomdp.product.slots) == len(pomdp.product.starts) == 1 and not pomdp.shows_node(0):
                stage("unfolding beliefs")
                with suppress(Unsuitable):
                    work = _WORK_IF_IT_ENDS if pomdp.product.ends_surely else _WORK
                    if complete := BeliefMdp(pomdp, pomdp.sight(0)).complete(work):
                        self._beliefs[hears] = Analysis(lambda: complete)
        return self._beliefs[hears]
