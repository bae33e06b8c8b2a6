"""The rule of weights, for linear claims about several terms that follow the same strategies.

The claim is a disjunction of conjunctions of constraints. If a strategy meets a conjunction, then any sum of its
constraints with positive multipliers is at least 0 at the strategy's point. So a bound below 0 on that sum refutes it,
and so does a bound of 0 if a strict constraint takes part. Otherwise a bound of 0 leaves only the strategies that
attain it, and the next step goes on with those. The side condition is that each reward with a weight is finite.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from math import inf
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import relaxed
from opsl_param.product.outcomes import MISS, outcome_of_term
from opsl_param.product.product import Product
from opsl_param.product.rewards import rewards_by_term
from opsl_param.proofs.beliefs import Beliefs
from opsl_param.proofs.claims import MET, Claim, Proved
from opsl_param.proofs.graphs import safe_choices
from opsl_param.proofs.histories import Histories
from opsl_param.proofs.invariants import Invariant, at_least, check_endings, check_moves
from opsl_param.proofs.linear_forms import Case, LinearForms
from opsl_param.proofs.points import Constraint, Ratio, Vector, allowed_outcomes, dot
from opsl_param.proofs.rejections import Rejected, require
from opsl_param.support.arrays import Column, Flags, ints
from opsl_param.support.numbers.bounds import WORST, Bound
from opsl_param.support.numbers.rationals import ZERO, to_fraction


class Step(NamedTuple):
    multipliers: Sequence[tuple[fmpq, Constraint]]
    evidence: Invariant | Vector  # for the weighted sum: an invariant, or on histories a guess for each trace


class Refutation(NamedTuple):
    """No strategy meets a case and gives the objective a value above the level, or with None any value."""

    level: fmpq | None
    steps: Sequence[Step]


class NeverInfinite(NamedTuple):
    """One reward that a case takes to be infinite cannot be: neither by missing its end, nor by ever longer waits."""

    position: int  # among the case's infinite rewards
    by_missing: Sequence[Step]
    by_waiting: Sequence[Step]  # they refute the case without a miss, or the last bounds a sum with that reward


class Weights(NamedTuple):
    relaxation: Beliefs | Histories | None
    cases: Sequence[Refutation | NeverInfinite | None]


def ceiling(claim: Claim, proof: Weights) -> Proved:
    forms, arena = arena_for(claim, proof.relaxation)
    require(len(proof.cases) == len(forms.cases), "a case is missing")
    may_wait = claim.has_recall(replier=False) and isinstance(arena, Product) and has_earning_cycles(arena)
    bounds = (_bound(claim, arena, case, part, may_wait) for case, part in zip(forms.cases, proof.cases, strict=True))
    where = "the product" if proof.relaxation is None else proof.relaxation
    how = (
        "a way of guessing, and the best reply to it"
        if isinstance(arena, Histories)
        else f"an inductive bound on {where}"
    )
    return Proved(max(bounds, default=WORST), f"weights for the terms, with {how}")


def arena_for(claim: Claim, relaxation: Beliefs | Histories | None) -> tuple[LinearForms, Product | Histories]:
    """The claim's cases, and where all its strategies can be found."""
    if (forms := LinearForms.of(claim)) is None:
        raise Rejected("the claim is not linear")
    built = claim.semantics.product(forms.measures, ints([claim.state]), relaxed(claim.valuation))
    guessed = [
        (term, measure.observer) for term, measure in enumerate(forms.measures) if isinstance(measure, s.Vulnerability)
    ]
    require(relaxation is None or relaxation.built is built, "the relaxation is that of another product")
    if isinstance(relaxation, Histories):
        is_ours = relaxation.observer is claim.semantics.observer(relaxation.observer.name)
        require(
            is_ours and guessed == [(relaxation.term, relaxation.observer.name)], "the histories are for another `V`"
        )
        return forms, relaxation
    require(not guessed, "`V` is not linear")
    if relaxation is None:
        return forms, built.whole
    variables = (*claim.outer.values(), *claim.inner.values())
    relaxation.check({variable.with_recall: variable for variable in variables}, claim.inner.values())
    return forms, relaxation.result.whole


def has_earning_cycles(product: Product) -> bool:
    """Without one that can still be left, no wait makes a reward infinite."""
    if not product.has_rewards:
        return False
    is_open = (product.certain == np.arange(product.size))[product.transitions.owner]
    return bool((product.endings[0].components.staying & product.transitions.earning & is_open).any())


def _bound(
    claim: Claim, arena: Product | Histories, case: Case, proof: Refutation | NeverInfinite | None, may_wait: bool
) -> Bound:
    if claim.objective is not None and case.form is None:
        return WORST
    if proof is None:
        return MET if case.form is None else Bound(inf if isinstance(case.form, Ratio) else case.form)
    if isinstance(proof, NeverInfinite):
        _check_never_infinite(arena, case, proof)
        return WORST
    constraints = list(case.conjunction if may_wait else case.with_finite_memory)
    if isinstance(case.form, Ratio):
        constraints += [case.form.is_defined, *([] if proof.level is None else [case.form.above(proof.level)])]
    require(_remaining(arena, constraints, proof.steps) is None, "the weights refute nothing")
    return Bound(to_fraction(proof.level)) if isinstance(case.form, Ratio) and proof.level is not None else WORST


def _check_never_infinite(arena: Product | Histories, case: Case, proof: NeverInfinite) -> None:
    """A sum of that reward and of finite ones is bounded after any number of steps, so the reward is too."""
    reward = case.infinite[proof.position]
    require(
        _remaining(arena, [*case.conjunction, reward.miss], proof.by_missing) is None, "the reward may miss its end"
    )
    constraints = [*case.conjunction, reward.no_miss]
    if (region := _remaining(arena, constraints, proof.by_waiting[:-1])) is not None:
        require(proof.by_waiting, "no step bounds the reward")
        weights, product = _sum(proof.by_waiting[-1]), region.product
        if not dot(weights, reward.total.top) > 0:
            require(_remaining(arena, constraints, proof.by_waiting) is None, "the reward has no weight")
            return
        units = [reward.total.top, *(total.top for total in case.finite)]
        has_weight = (term for term in range(product.settled, len(weights)) if weights[term])
        require(all(any(unit[term] for unit in units) for term in has_weight), "a reward with a weight may be infinite")
        require(region.bound(weights, proof.by_waiting[-1].evidence)[0] != inf, "the reward is not bounded")


def _remaining(arena: Product | Histories, constraints: Sequence[Constraint], steps: Sequence[Step]) -> _Region | None:
    """Where the strategies that meet the constraints still may be, after these steps; None if there are none."""
    product = arena if isinstance(arena, Product) else arena.product
    allowed, ours = (
        allowed_outcomes(constraints, product.settled),
        [constraint.normalised() for constraint in constraints],
    )
    if not allowed:
        return None
    moves = safe_choices(product.transitions, product.endings, allowed) if arena is product else None
    region = _Region(product, allowed, arena if isinstance(arena, Histories) else None, moves)
    if region.is_empty:
        return None
    for step in steps:
        is_sum = all(multiplier > 0 and constraint.normalised() in ours for multiplier, constraint in step.multipliers)
        require(is_sum and step.multipliers, "a multiplier has the wrong sign, or no constraint")
        bound, region = region.bound(_sum(step), step.evidence)
        require(at_least(ZERO, bound), "the weighted sum may be positive")
        if bound < 0 or any(constraint.strict for _, constraint in step.multipliers):
            return None
    return region


def _sum(step: Step) -> Vector:
    multipliers, constraints = zip(*step.multipliers, strict=True)
    return [
        dot(multipliers, column) for column in zip(*(constraint.weights for constraint in constraints), strict=True)
    ]


class _Region(NamedTuple):
    """The strategies that have only allowed outcomes, take only these moves, and stay for good only at these nodes."""

    product: Product
    allowed: Collection[int]
    histories: Histories | None
    moves: Flags | None
    may_stay: Sequence[Flags] = ()  # by ending; by default anywhere

    @property
    def is_empty(self) -> bool:
        if self.histories is not None:
            return not self.histories.usable(self.allowed)[0]
        assert self.moves is not None
        return not self.product.transitions.nodes_with(self.moves)[self.product.start]

    def bound(self, weights: Vector, evidence: Invariant | Vector) -> tuple[Any, _Region]:
        """On the weighted sum; and a region that holds all the strategies that attain it."""
        if self.histories is not None and not isinstance(evidence, Invariant):
            return self.histories.best_reply(weights, evidence, self.histories.usable(self.allowed)), self
        if self.moves is None or not isinstance(evidence, Invariant):
            raise Rejected("the evidence is of the wrong kind")
        product, by_term = self.product, weights[self.product.settled :]
        may_miss = (
            outcome_of_term(outcome, term) == MISS for outcome in self.allowed for term, w in enumerate(by_term) if w
        )
        require(not any(may_miss), "a reward with a weight may be infinite")
        evidence.check_form(product.size)
        earned = rewards_by_term(product)
        rewards = Column(earned.codes, [dot(by_term, row) / evidence.unit for row in earned.values])
        payoffs = [weights[o] / evidence.unit if o in self.allowed else -inf for o in range(product.settled)]
        moves = check_moves(product.transitions, rewards, evidence, self.moves)
        may_stay = check_endings(product.endings, payoffs, evidence, self.may_stay)
        value = evidence.at(product.starts)[0]
        return value if value == inf else value * evidence.unit, self._replace(moves=moves, may_stay=may_stay)
