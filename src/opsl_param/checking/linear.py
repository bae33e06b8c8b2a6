"""Boolean combinations of linear thresholds on terms that share their paths, with no alternation of quantifiers.

Their joint product is relaxed to an MDP, so a refutation holds for strategies of any kind. A witness is exact
for an agent with recall who sees the node, or whose beliefs are finitely many; any other is only a guess.
With a `V` that is wanted small, the product is unfolded into histories instead.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.checking.linear_forms import LinearForms, NotLinear
from opsl_param.checking.searches import Search, Witness, has_irrationals
from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import Variable, has_recall
from opsl_param.numeric.multi_objective.achievable import Achievable
from opsl_param.numeric.multi_objective.column_generation import MultiObjective
from opsl_param.numeric.multi_objective.concealment import Concealment, strategies_of
from opsl_param.numeric.multi_objective.detours import Detour
from opsl_param.numeric.multi_objective.histories import Histories
from opsl_param.numeric.multi_objective.mixtures import Mixture
from opsl_param.numeric.multi_objective.vertices import Vertex
from opsl_param.numeric.strategies.from_policies import Mode, Switch, strategies_for
from opsl_param.product.sides import Side
from opsl_param.support.arrays import ints, totals_by
from opsl_param.support.numbers.rationals import ZERO, to_float
from opsl_param.support.workers.process import stage


class Relaxed(NamedTuple):
    solver: MultiObjective
    witnesses: Callable[[Mixture], Iterator[Witness]]
    loses_nothing: bool  # whether the variables can achieve all that the solver can
    method: str


class LinearQuestion:
    def __init__(self, search: Search, objective: s.Term | None = None) -> None:
        """Raises NotLinear, and so may its methods."""
        if has_irrationals(search.valuation):
            raise NotLinear
        self._search, self._forms, paths = search, LinearForms(search, objective), search.checker.paths
        self.cases, measures = self._forms.cases, self._forms.measures
        if len({paths.profile(measure, search.valuation) for measure in measures}) != 1:
            raise NotLinear
        self._classes = {variable.with_recall: variable for variable in search.variables.values()}
        relaxed = {
            name: own.with_recall if isinstance(own, Variable) else own for name, own in search.valuation.items()
        }
        self._build = partial(paths.pomdp, measures, ints([search.state]), relaxed)
        self._analysis = Analysis(self._build)
        if len(measures) == 1:  # other methods may have built it, and unfolded its beliefs
            self._analysis = paths.analysis(measures[0], ints([search.state]), relaxed)

    def relaxations(self) -> Iterator[Relaxed]:
        """The loosest first: the MDP, and then the belief MDP if there is one."""
        if guessed := [term for term, own in enumerate(self._forms.measures) if isinstance(own, s.Vulnerability)]:
            yield self._against_guesser(guessed)
            return
        yield self._on_mdp(analysis := self._analysis)
        slots = analysis.product.slots
        if len(slots) == 1 and (beliefs := analysis.beliefs(hears=has_recall(self._classes[slots[0]]))):
            yield self._on_mdp(beliefs)

    def _on_mdp(self, analysis: Analysis) -> Relaxed:
        product, slots = analysis.product, analysis.product.slots
        is_whole = len(slots) == 1 and has_recall(self._classes[slots[0]]) and analysis.pomdp.shows_node(0)
        solver = MultiObjective(product, partial(Achievable.of, product))
        method = "certified column generation on the joint product"
        return Relaxed(solver, partial(self._witnesses, analysis), is_whole, method)

    def _against_guesser(self, guessed: list[int]) -> Relaxed:
        if len(guessed) > 1 or self._forms.may_want_large(term := guessed[0]):
            raise NotLinear
        pomdp, name = self._build(), str(self._forms.measures[term].observer)
        stage(f"unfolding the histories of {pomdp.product.size:,} nodes")
        histories = Histories(pomdp, self._search.checker.paths.observer(name), term)
        variable = self._classes[pomdp.product.slots[0]]

        def witnesses(mixture: Mixture) -> Iterator[Witness]:
            return (self._search.named({variable: own}) for own in strategies_of(histories, mixture, variable))

        solver = MultiObjective(pomdp.product, lambda _, allowed: Concealment(histories, allowed))
        return Relaxed(solver, witnesses, False, "certified sequence form against a guesser")

    def _witnesses(self, analysis: Analysis, mixture: Mixture) -> Iterator[Witness]:
        """With ever finer fractions. Memoryless strategies play each node's actions as often as the mixture does."""
        side = Side(analysis.product, analysis.product.slots)
        modes, average = list[Mode](), np.zeros(side.options)
        for share, vertex in mixture:
            modes += _modes(side, share, vertex, first=len(modes))
            for shares, visits in vertex.phases:
                mix = side.mix_of(shares)
                flows = visits / np.maximum(totals_by(side.owner, mix, 0), 1)
                average += to_float(share) * mix * flows[side.owner]
        for tolerance in (1e-11,) if self._search.has_recall else (1e-3, 1e-7, 1e-11):
            found = strategies_for(analysis.pomdp, side, modes, average, self._classes, tolerance)
            yield self._search.named({self._classes[variable]: own for variable, own in found.items()})


def _modes(side: Side, share: fmpq, vertex: Vertex, first: int) -> list[Mode]:
    """One for each phase, numbered from `first`."""
    mixes = [side.mix_of(phase.shares) for phase in vertex.phases]
    if not isinstance(detour := vertex.plan, Detour):
        return [Mode(mixes[0], share)]
    switch = Switch(detour.ray.node, {first + 1: detour.again, first + 2: 1 - detour.again})
    return [Mode(mixes[0], share, switch), Mode(mixes[1], ZERO, switch), Mode(mixes[2], ZERO)]
