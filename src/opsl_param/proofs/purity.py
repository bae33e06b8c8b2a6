"""The rule for pure strategies: an upper bound for strategies that may draw.

Letting the outer side draw can only help it. Letting the inner side draw changes nothing if the claim is about one `P`
or `R`, and each of its pure variables has recall and serves one agent. Each such strategy is a mixture of pure ones
(Kuhn, 1953), the term is linear in that mixture, and so one of those is as good a reply.
"""

from typing import NamedTuple

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import beliefs_in, free_variables
from opsl_param.model.formulas.terms import is_average
from opsl_param.model.strategies import has_recall
from opsl_param.proofs.arguments import Proof
from opsl_param.proofs.claims import Claim
from opsl_param.proofs.scores import Score


class Mixed(NamedTuple):
    """An upper bound for the claim in which both blocks may draw."""

    proof: Proof


def may_mix(claim: Claim) -> bool:
    """The side condition."""
    if not (pure := [variable for variable in claim.inner.values() if variable.is_pure]):
        return True
    if (score := Score.of(claim)) is None or (claim.objective is not None and claim.is_constrained):
        return False
    measure = score.measure
    is_nested = not claim.inner.keys().isdisjoint(free_variables(measure.path)) or any(beliefs_in(measure.path))
    is_linear = measure.observer is None and not (
        is_nested or is_average(measure) or isinstance(measure, s.WeightedSum)
    )
    return is_linear and all(has_recall(variable) and len(variable.base.seen) == 1 for variable in pure)
