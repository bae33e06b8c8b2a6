"""The dedicated methods for a question about one measure: a chain, an MDP, a POMDP or a game of two sides.

Each method only proposes strategies. Then each side in turn is held to its own, and the other's best response bounds
the value. So the bounds are right for any game, and they meet when the method suits it. The first proposal treats
both sides as if they saw the product's node; the later ones go by what the agents really see.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.rewards import may_be_negative
from opsl_param.model.formulas.syntax import Measure, Reward
from opsl_param.model.strategies import Given, Valuation, Variable, has_recall
from opsl_param.numeric.beliefs.belief_mdp import BeliefMdp, Unsuitable
from opsl_param.numeric.beliefs.refinement import Refinement
from opsl_param.numeric.bounds import WORST, Bound
from opsl_param.numeric.games.rare_actions import with_and_without_rare_actions
from opsl_param.numeric.games.sequence_form import solve_sequence_form
from opsl_param.numeric.games.strategy_iteration import Mixes, StrategyIteration
from opsl_param.numeric.mdp.responses import BestResponse
from opsl_param.numeric.strategies.from_policies import Mode, strategies_for
from opsl_param.numeric.strategies.rounding import rounded
from opsl_param.product.pomdps import Pomdp, Sight
from opsl_param.product.product import Product
from opsl_param.product.sides import Side, with_shared_decisions_tied
from opsl_param.support.arrays import Column, Floats, Ints, totals_by
from opsl_param.support.numbers.rationals import ONE
from opsl_param.support.workers.process import stage

Strategies = Mapping[Variable, Given]

_ON_A_GAME = "strategy iteration on a game"
_FINEST_TOLERANCE = 1e-12
_TINY_NODES, _TINY_PARAMETERS = 12, 2


class Round(NamedTuple):
    """What one proposal for each side proves."""

    strategies: Strategies  # of the outer side; they are left out if there are several states
    against_outer: BestResponse
    against_inner: BestResponse
    method: str

    def floors(self) -> Column[Bound]:
        """By state: what the strategies are sure to score."""
        ceilings = self.against_outer.ceilings()
        return Column(ceilings.codes, [-bound for bound in ceilings.values])

    def ceilings(self) -> Column[Bound]:
        return self.against_inner.ceilings()

    def sharpen(self) -> None:
        self.against_outer.sharpen()
        self.against_inner.sharpen()


@dataclass(frozen=True, eq=False)
class Contest:
    """The outer side scores the measure times the sign, or `undefined`. It chooses first; the inner side replies."""

    checker: Checker
    measure: Measure
    states: Ints
    valuation: Valuation
    inner: frozenset[Variable]
    sign: int
    undefined: Bound = WORST

    def rounds(self, tolerance: float) -> Iterator[Round]:
        """With ever finer strategies, from probabilities that are about this near the best."""
        if all(side.has_choice for side in self._sides(self._analysis)):
            game = StrategyIteration(self._analysis.product, self.sign, *self._sides(self._analysis))
            yield from self._game_rounds(game, tolerance)
            yield from self._limit_rounds(game, tolerance)
            return
        kind = "policy iteration on an MDP" if self._analysis.product.has_decisions else "linear solves on a chain"
        yield from self._solo_rounds(self._analysis, tolerance, kind)
        memoryless = [variable for variable in self._classes.values() if variable.nodes == 1]
        if tied := with_shared_decisions_tied(self._analysis.product, memoryless):
            response = self._response(_of_product(tied), for_outer=not self._is_inner_alone)
            uniform = {variable: variable.fixed_at({}) for variable in self._classes.values()}
            yield self._solo_round(response, uniform, "policy iteration on an MDP with shared decisions tied")
        if beliefs := self._beliefs(self._analysis):
            yield from self._solo_rounds(beliefs, tolerance, "policy iteration on the belief MDP")
        elif any(map(has_recall, self._classes.values())):
            yield from self.refinements()

    def refinements(self) -> Iterator[Round]:
        """For one agent who does not see the node. They go on for as long as they are asked for."""
        pomdp, is_outer = self._analysis.pomdp, not self._is_inner_alone
        if len(pomdp.product.slots) != 1 or len(self.states) > 1 or pomdp.product.may_be_void or pomdp.totals:
            return
        variable = self._classes[pomdp.product.slots[0]]
        if (pomdp := pomdp if has_recall(variable) else pomdp.deaf([0])).shows_node(0):
            return
        refinement = Refinement(BeliefMdp(pomdp, pomdp.sight(0)), self.sign if is_outer else -self.sign)
        with suppress(Unsuitable):
            for response in refinement.ceilings():
                strategy = refinement.strategy() if has_recall(variable) else variable.fixed_at({})
                yield self._solo_round(response, {variable: strategy}, "point-based search over beliefs")

    @cached_property
    def _classes(self) -> dict[Variable, Variable]:
        """The open variables, by their relaxations."""
        own = (self.valuation[name] for _, name in self.measure.binding)
        return {variable.with_recall: variable for variable in own if isinstance(variable, Variable)}

    @cached_property
    def _analysis(self) -> Analysis:
        return self._under({})

    def _sides(self, analysis: Analysis) -> tuple[Side, Side]:
        inner = {variable.with_recall for variable in self.inner}
        return Side(analysis.product, set(analysis.product.slots) - inner), Side(analysis.product, inner)

    def _solo_rounds(self, analysis: Analysis, tolerance: float, method: str) -> Iterator[Round]:
        outer, inner = self._sides(analysis)
        side = inner if inner.has_choice else outer
        response, last = self._response(analysis, for_outer=side is outer), None
        for _ in range(2):  # exact arithmetic may have found a better policy than floating point did
            moves = response.moves()
            if last is None or (response.is_sharp and (moves != last).any()):
                last = moves
                strategies, held = self._held(analysis, side, side.mix_of(moves), tolerance, side is outer)
                yield self._solo_round(response, strategies, method, held)

    def _solo_round(self, response: BestResponse, own: Strategies, method: str, held: Analysis | None = None) -> Round:
        is_outer = not self._is_inner_alone
        evaluation = self._response(held or self._under(own), for_outer=not is_outer)
        return Round(own, evaluation, response, method) if is_outer else Round({}, response, evaluation, method)

    @cached_property
    def _is_inner_alone(self) -> bool:
        return self._sides(self._analysis)[1].has_choice

    @property
    def _is_tiny(self) -> bool:
        """Then a solver is done before the code for linear programs has loaded."""
        product = self._analysis.product
        if product.size > _TINY_NODES or any(own.nodes != 1 for own in self._classes.values()):
            return False
        return sum(len(decision.parameters) for decision in product.decisions()) <= _TINY_PARAMETERS

    def _game_rounds(self, game: StrategyIteration, tolerance: float) -> Iterator[Round]:
        analysis, (outer, inner) = self._analysis, self._sides(self._analysis)
        sequence_form = None
        for number in range(4):
            stage(f"solving a game of {analysis.product.size:,} nodes")
            mixes = game.solve(_discount_for(tolerance))
            own, held_outer, held_inner = self._both_held(mixes, tolerance)
            yield self._game_round(own, held_outer, held_inner, _ON_A_GAME)
            if number == 0 and len(analysis.product.slots) == 2 and len(self.states) == 1:
                if not analysis.product.may_be_void and not self._is_tiny:
                    stage("solving the sequence form")
                    sequence_form = solve_sequence_form(
                        analysis.pomdp, self.sign if outer.slots[0] == 0 else -self.sign
                    )
                if sequence_form is None and any(map(has_recall, self._classes.values())):
                    informed = [self._beliefs(held) or held for held in (held_outer, held_inner)]
                    yield self._game_round(own, informed[0], informed[1], "strategy iteration, with replies by beliefs")
            if sequence_form:
                variables = [self._classes[analysis.product.slots[side.slots[0]]] for side in (outer, inner)]
                own, reply = (
                    {v: sequence_form.strategy(side.slots[0], v, tolerance / 100)}
                    for v, side in zip(variables, (outer, inner), strict=True)
                )
                informed = [self._beliefs(held) or held for held in map(self._under, (own, reply))]
                yield self._game_round(own, informed[0], informed[1], "the sequence form, with best replies")
            if (tolerance := tolerance / 1000) < _FINEST_TOLERANCE:
                return

    def _limit_rounds(self, game: StrategyIteration, tolerance: float) -> Iterator[Round]:
        outer, inner = self._sides(self._analysis)
        if self._analysis.product.may_be_void:
            mixes = game.solve_for_definedness(self.undefined == WORST)
            yield self._game_round(*self._both_held(mixes, tolerance), _ON_A_GAME)
            mixes = game.solve_from_own_ends(_discount_for(tolerance))
            for rounding in (tolerance, _FINEST_TOLERANCE):  # the action that keeps D defined may be very rare
                yield self._game_round(*self._both_held(mixes, rounding), _ON_A_GAME)
        if self._can_follow(outer, is_outer=True) and self._can_follow(inner, is_outer=False):
            for proposal in with_and_without_rare_actions(game, tolerance):
                yield self._game_round(*self._both_held(*proposal), _ON_A_GAME)

    def _both_held(self, mixes: Mixes, tolerance: float) -> tuple[Strategies, Analysis, Analysis]:
        analysis, (outer, inner) = self._analysis, self._sides(self._analysis)
        own, held_outer = self._held(analysis, outer, mixes.maximiser, tolerance, is_outer=True)
        return own, held_outer, self._held(analysis, inner, mixes.minimiser, tolerance, is_outer=False)[1]

    def _game_round(self, own: Strategies, held_outer: Analysis, held_inner: Analysis, method: str) -> Round:
        return Round(
            own, self._response(held_outer, for_outer=False), self._response(held_inner, for_outer=True), method
        )

    def _held(
        self, analysis: Analysis, side: Side, mix: Floats, tolerance: float, is_outer: bool
    ) -> tuple[Strategies, Analysis]:
        """A side's strategies, where those are needed, and what is left of the game when it keeps to them."""
        if not side.has_choice:
            return {}, self._analysis
        if (len(self.states) > 1 or not is_outer) and analysis is self._analysis and self._can_follow(side, is_outer):
            silent = totals_by(side.owner, mix, 0)[side.owner] == 0
            fixed = side.fixed(*rounded(mix + silent, side.first_option, tolerance))
            return {}, _of_product(fixed)
        found = strategies_for(analysis.pomdp, side, [Mode(mix, ONE)], mix, self._classes, tolerance)
        strategies = {self._classes[variable]: strategy for variable, strategy in found.items()}
        return strategies, self._under(strategies)

    def _can_follow(self, side: Side, is_outer: bool) -> bool:
        """Whether the side can do as well as any choice at each node. A replying team cannot draw its actions
        together, but against any one strategy some pure reply is as good as such a draw."""
        variables = [self._classes[side.product.slots[slot]] for slot in side.slots]
        if len(set(variables)) < len(variables) or (is_outer and len(variables) > 1):
            return False
        has_positional_reply = self.measure.observer is None and all(own.nodes == 1 for own in self._classes.values())
        if isinstance(self.measure, Reward) and may_be_negative(self.checker.game, self.measure):
            has_positional_reply = False  # a cycle that pays is best left rarely, which no pure reply can do
        if side.needs_no_memory() and (len(variables) == 1 or has_positional_reply):
            return True
        return all(map(has_recall, variables)) and all(map(self._analysis.pomdp.shows_node, side.slots))

    def _beliefs(self, analysis: Analysis) -> Analysis | None:
        slots = analysis.product.slots
        if len(slots) != 1:
            return None
        return analysis.beliefs(hears=has_recall(self._classes[slots[0]]))

    def _response(self, analysis: Analysis, for_outer: bool) -> BestResponse:
        if for_outer:
            return analysis.best_response(self.sign, self.undefined)
        return analysis.best_response(-self.sign, -self.undefined)

    def _under(self, strategies: Strategies) -> Analysis:
        """From the game afresh, so that a witness is confirmed by other code than found it."""
        valuation = {
            name: strategies.get(own, own.with_recall) if isinstance(own, Variable) else own
            for name, own in self.valuation.items()
        }
        return self.checker.paths.analysis(self.measure, self.states, valuation)


def _discount_for(tolerance: float) -> float:
    return max(tolerance / 1000, _FINEST_TOLERANCE)


def _of_product(product: Product) -> Analysis:
    """Whose agents see the node."""
    sight = Sight(np.arange(product.size), Column(np.zeros_like(product.transitions.targets), [None]))
    return Analysis(lambda: Pomdp(product, lambda _: sight))
