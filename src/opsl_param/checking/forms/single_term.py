"""A query about one `P`, `D` or `R`: a chain, an MDP, a POMDP or a zero-sum game.

Its methods only propose strategies. Then each side in turn is held to its proposal, and the other's best response
bounds the value. So the bounds are right for any game, and they meet when the method suits it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from opsl_param.checking.closest import Closest
from opsl_param.checking.query import Query, Result
from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.checking.semantics.rewards import may_be_negative
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import TRUE, unsigned
from opsl_param.model.formulas.terms import linear_form
from opsl_param.model.strategies import Given, Variable, has_recall
from opsl_param.numeric.mdp.responses import BestResponse
from opsl_param.numeric.strategies.from_policies import Mode, strategies_for
from opsl_param.numeric.strategies.rounding import rounded
from opsl_param.product.sides import Side
from opsl_param.support.arrays import Column, Flags, Floats, Ints, totals_by
from opsl_param.support.numbers.bounds import BEST, WORST, Bound, Extended
from opsl_param.support.numbers.rationals import ONE, simplest_between, to_fmpq, to_fraction

Strategies = Mapping[Variable, Given]

FINEST_TOLERANCE = 1e-12
_FIRST_TOLERANCE = 1e-4
_FAR = 1e300
_NEAR = 1e-6  # bounds that come this near the threshold are recomputed exactly
_UNLIKELY = 0.01  # the chance that bounds hold so short a fraction by accident
_ROUNDING = Fraction(1, 10**7)
_OPPOSITE = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "=": "!=", "!=": "="}


class Score(NamedTuple):
    """What the outer side wants large: the measure times the sign, or `undefined` where the measure is.
    An objective is `factor * score + offset`. A threshold is met if the score is at least `level`."""

    measure: s.Measure
    sign: int
    factor: Fraction = Fraction(1)
    offset: Fraction = Fraction(0)
    undefined: Bound = WORST
    level: Bound | None = None

    @staticmethod
    def of_term(term: s.Term) -> Score | None:
        linear = linear_form(term)
        if linear is None or len(linear.weights) != 1 or not all(linear.weights.values()):
            return None
        [(measure, weight)] = linear.weights.items()
        return Score(measure, 1 if weight > 0 else -1, abs(weight), linear.constant)

    @staticmethod
    def of_literal(literal: s.Formula) -> Score | None:
        atom, positive = unsigned(literal)
        if not isinstance(atom, s.Comparison) or not (score := Score.of_term(s.Arithmetic(atom.left, "-", atom.right))):
            return None
        relation = atom.relation if positive else _OPPOSITE[atom.relation]
        threshold = -score.offset / score.factor * score.sign  # of the measure itself
        if relation not in ("=", "!="):
            sign, is_strict = (score.sign if relation[0] == ">" else -score.sign), len(relation) == 1
        elif threshold in (0, 1) and not isinstance(score.measure, s.Reward):  # at an end of the measure's range
            sign, is_strict = (1 if (threshold == 1) == (relation == "=") else -1), relation == "!="
        else:
            return None
        level = Bound(threshold * sign, int(is_strict))
        return Score(score.measure, sign, undefined=WORST if positive else BEST, level=level)


class BestResponses(NamedTuple):
    """To one proposal for each side."""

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


@dataclass(frozen=True, eq=False)
class SingleTerm:
    query: Query  # in prenex form
    score: Score
    states: Ints

    @staticmethod
    def of(query: Query, states: Ints) -> SingleTerm | None:
        """A goal's constraint is left aside, so then only the upper bounds are sure to be of use."""
        score = Score.of_literal(query.constraint) if query.objective is None else Score.of_term(query.objective)
        if score is None or isinstance(score.measure, s.Vulnerability):
            return None
        if score.measure.observer is not None and len(states) > 1:
            return None  # a VOID path starts again, so each state has an MDP of its own
        return SingleTerm(query, score, states)

    @property
    def tolerance(self) -> float:
        """How far the first proposal's probabilities may be from the best."""
        if self.score.level is not None:
            return _FIRST_TOLERANCE
        return max(float(min(self.query.gap / self.score.factor / 10, Fraction(1, 10**4))), FINEST_TOLERANCE)

    @cached_property
    def classes(self) -> dict[Variable, Variable]:
        """The open variables, by the relaxations that stand for them in products."""
        bound = (self.query.valuation[name] for _, name in self.score.measure.binding)
        return {variable.with_recall: variable for variable in bound if isinstance(variable, Variable)}

    @cached_property
    def analysis(self) -> Analysis:
        return self.under({})

    def under(self, strategies: Strategies) -> Analysis:
        """From the game afresh, so that a witness is confirmed by other code than found it."""
        valuation = {
            name: strategies.get(value, value.with_recall) if isinstance(value, Variable) else value
            for name, value in self.query.valuation.items()
        }
        return self.query.checker.paths.analysis(self.score.measure, self.states, valuation)

    def sides_of(self, analysis: Analysis) -> tuple[Side, Side]:
        """The outer one, and the inner one."""
        inner = {variable.with_recall for variable in self.query.inner.values()}
        return Side(analysis.product, set(analysis.product.slots) - inner), Side(analysis.product, inner)

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        return self.sides_of(self.analysis)

    @property
    def is_game(self) -> bool:
        return all(side.has_choice for side in self.sides)

    def response(self, analysis: Analysis, for_outer: bool) -> BestResponse:
        if for_outer:
            return analysis.best_response(self.score.sign, self.score.undefined)
        return analysis.best_response(-self.score.sign, -self.score.undefined)

    def with_beliefs(self, analysis: Analysis) -> Analysis | None:
        """The belief MDP of the one agent who is left, if it does not see the node and has few enough beliefs."""
        slots = analysis.product.slots
        return analysis.beliefs(hears=has_recall(self.classes[slots[0]])) if len(slots) == 1 else None

    def held(
        self, analysis: Analysis, side: Side, mix: Floats, tolerance: float, is_outer: bool
    ) -> tuple[Strategies, Analysis]:
        """A side's strategies, where those are needed, and what is left of the game when it keeps to them."""
        if not side.has_choice:
            return {}, self.analysis
        if (len(self.states) > 1 or not is_outer) and analysis is self.analysis and self.can_follow(is_outer):
            silent = totals_by(side.owner, mix, 0)[side.owner] == 0
            return {}, Analysis.of_mdp(side.fixed(*rounded(mix + silent, side.first_option, tolerance)))
        found = strategies_for(analysis.pomdp, side, [Mode(mix, ONE)], mix, self.classes, tolerance)
        strategies = {self.classes[variable]: strategy for variable, strategy in found.items()}
        return strategies, self.under(strategies)

    def can_follow(self, is_outer: bool) -> bool:
        """Whether a side can do as well as any choice at each node. A replying team cannot draw its actions
        together, but against any one strategy some pure reply is as good as such a draw."""
        side, measure = self.sides[not is_outer], self.score.measure
        variables = [self.classes[side.product.slots[slot]] for slot in side.slots]
        if len(set(variables)) < len(variables) or (is_outer and len(variables) > 1):
            return False
        has_positional_reply = measure.observer is None and all(v.nodes == 1 for v in self.classes.values())
        if isinstance(measure, s.Reward) and len(variables) > 1 and may_be_negative(self.query.checker.game, measure):
            has_positional_reply = False  # a cycle that pays is best left rarely, which no pure reply can do
        if side.needs_no_memory() and (len(variables) == 1 or has_positional_reply):
            return True
        return all(map(has_recall, variables)) and all(map(self.analysis.pomdp.shows_node, side.slots))

    def results(self, proposals: Iterable[BestResponses]) -> Iterator[Result]:
        return map(self._bounds if self.score.level is None else self._verdict, proposals)

    def compared(self, responses: BestResponses) -> tuple[Flags, Flags]:
        """By state: whether the threshold is proved to be met, and whether it is proved to be out of reach."""
        level = self.score.level
        assert level is not None
        met = np.zeros(len(self.states), dtype=bool)
        for _ in range(2):
            if not (refuted := responses.ceilings().where(level.__gt__)).all():
                met = responses.floors().where(level.__le__)
            if not (undecided := ~(met | refuted)).any():
                break
            pairs = (responses.floors(), responses.against_outer), (responses.ceilings(), responses.against_inner)
            for bounds, response in pairs:
                if bounds.where(lambda bound: abs(self._margin(bound)) < _NEAR)[undecided].any():
                    response.sharpen()
        return met, refuted

    def _verdict(self, responses: BestResponses) -> Result:
        (met, refuted), method = self.compared(responses), f"certified {responses.method}"
        if refuted[0]:
            return Result.refuted(method)
        witness = self.query.named(responses.strategies)
        if met[0]:
            return Result.met(witness, method)
        return Result(
            closest=Closest(witness, self._margin(responses.floors()[0]), self._margin(responses.ceilings()[0]))
        )

    def _margin(self, bound: Bound) -> float:
        """By how much the bound exceeds the level. Infinite if no float holds that."""
        assert self.score.level is not None
        excess = bound.scaled(Fraction(1), -Fraction(self.score.level.value)).value
        return float(excess) if -_FAR < excess < _FAR else inf if excess > 0 else -inf

    def _bounds(self, responses: BestResponses) -> Result:
        query, score, method = self.query, self.score, f"certified {responses.method}"
        if _wants_exact(
            responses.floors()[0].value, responses.ceilings()[0].value, query.gap / score.factor, responses
        ):
            responses.against_outer.sharpen()
            responses.against_inner.sharpen()
        floor, ceiling = (
            ends[0].scaled(score.factor, score.offset) for ends in (responses.floors(), responses.ceilings())
        )
        witness = query.named(responses.strategies)
        result = Result(floor.value, ceiling.value, witness, method, method)
        if floor.value != ceiling.value:
            result = query.ceiling(ceiling.value, method).joined(query.floor(floor.value, witness, method))
        is_feasible = floor > WORST and (not query.is_constrained or query.securing(TRUE).is_met_by(witness))
        return result if is_feasible else result.ceiling()


def _wants_exact(lower: Extended, upper: Extended, gap: Fraction, responses: BestResponses) -> bool:
    """Whether only rounding keeps the bounds apart, and either that is too far or the value seems a short fraction."""
    if not (isinstance(lower, Fraction) and isinstance(upper, Fraction) and lower < upper):
        return False
    if upper - lower > _ROUNDING * max(abs(lower), Fraction(1)):
        return False
    if upper - lower > gap / 2:
        return True
    simplest = to_fraction(simplest_between(to_fmpq(lower), to_fmpq(upper)))
    is_short = lower < simplest < upper and simplest.denominator**2 * (upper - lower) < _UNLIKELY
    both = responses.against_outer, responses.against_inner
    is_small = all(response.product.is_small for response in both)
    return is_small or (is_short and all(response.is_cheap_to_sharpen() for response in both))
