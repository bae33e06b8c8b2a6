"""Replies of strategies that have no axes: those that are best in the games at the centres of some boxes."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, cast

import numpy as np
from flint import fmpq

from opsl_param.checking.query import Query, last_of
from opsl_param.checking.task import Attempt
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import TRUE, negation_normal_form
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.strategies import Given, Valuation, Variable, Variables, Witness
from opsl_param.proofs.regions.space import Boxes, ParameterSpace
from opsl_param.support.arrays import Floats, Ints
from opsl_param.support.numbers.rationals import simplest_between

_NEW_PER_CALL, _TRIED_PER_BOX = 3, 2
_GAP = Fraction(1, 10**5)


class _Pool(NamedTuple):
    """The strategies that were best at some points."""

    centres: list[Floats]
    numbers: list[int]  # by centre: which strategies, or -1 for none
    strategies: dict[Hashable, Witness]


class StrategyPools:
    def __init__(self, query: Query, space: ParameterSpace, attempt: Attempt) -> None:
        self._semantics, self._state, self._space, self._attempt = query.semantics, query.state, space, attempt
        self._pools: dict[Hashable, _Pool] = {}

    def against(
        self, variables: Variables, wish: s.Formula | s.Term, valuation: Valuation, boxes: Boxes
    ) -> Iterator[tuple[Witness, Ints]]:
        """Give each box the strategies that were best at the nearest centres. A few new centres are added where none is
        near."""
        key = (wish, *(valuation.get(name) for name in free_variables(wish)))
        pool, centres = self._pools.setdefault(key, _Pool([], [], {})), (boxes.lows + boxes.highs) / 2
        widths = (boxes.highs - boxes.lows).max(axis=1)

        def distances() -> Floats:
            return np.array([np.abs(centres - centre).max(axis=1) for centre in pool.centres]).reshape(-1, boxes.size)

        for _ in range(_NEW_PER_CALL):
            remoteness = distances().min(axis=0, initial=np.inf) - widths / 2
            if remoteness[position := int(remoteness.argmax())] <= 0:
                break
            found = self._best_at(variables, wish, valuation, _middle_of(self._space, boxes, position))
            contents = None if found is None else tuple(strategy.contents for strategy in found.values())
            if found is not None:
                pool.strategies.setdefault(contents, found)
            pool.centres.append(centres[position])
            pool.numbers.append(-1 if found is None else list(pool.strategies).index(contents))
        by_centre, numbers = distances(), np.array(pool.numbers)
        nearest = np.array([by_centre[numbers == number].min(axis=0) for number in range(len(pool.strategies))])
        ranks = nearest.argsort(axis=0)[:_TRIED_PER_BOX]
        for number, witness in enumerate(list(pool.strategies.values())):
            if len(served := np.flatnonzero((ranks == number).any(axis=0))):
                yield witness, served

    def _best_at(self, variables: Variables, wish: s.Node, valuation: Valuation, point: list[fmpq]) -> Witness | None:
        semantics, wish = self._semantics, _without_ranges(wish)
        others = {name: valuation[name] for name in free_variables(wish) if name not in variables}
        given = {name: strategy for name, strategy in others.items() if isinstance(strategy, Given)}
        inner = {name: strategy for name, strategy in others.items() if isinstance(strategy, Variable)}
        query = Query(semantics, self._state, given, variables, TRUE, inner, gap=_GAP)
        if isinstance(wish, s.Term):
            query = replace(query, objective=s.Negative(wish))
        else:
            query = replace(query, constraint=negation_normal_form(cast(s.Formula, wish), positive=False))
        names = [constant.name for constant in semantics.game.open_constants]
        fixed = replace(query, outer_spans=tuple(map(s.Span, names))).at(tuple(zip(names, point, strict=True)))
        best = last_of(self._attempt(fixed) if fixed else ())
        found = best.witness or best.closest.strategies
        return found and {name: found[name] for name in variables}


def _middle_of(space: ParameterSpace, boxes: Boxes, position: int) -> list[fmpq]:
    """For each axis, the simplest fraction in the middle third of a box."""
    sides = zip(boxes.lows[position].tolist(), boxes.highs[position].tolist(), strict=True)
    ends = [(space.value(axis, low), space.value(axis, high)) for axis, (low, high) in enumerate(sides)]
    return [simplest_between((2 * low + high) / 3, (low + 2 * high) / 3) for low, high in ends]


def _without_ranges(node: s.Node) -> s.Node:
    return _without_ranges(node.body) if isinstance(node, s.Ranging) else s.map_children(node, _without_ranges)
