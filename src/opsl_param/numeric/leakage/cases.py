"""One case of a linear query, as rows of floats that have about the size 1."""

import numpy as np
from flint import fmpq

from opsl_param.numeric.leakage.flows import Flows
from opsl_param.proofs.linear_forms import Case
from opsl_param.proofs.points import Constraint, Ratio, Vector, allowed_outcomes
from opsl_param.proofs.weights import Guessed
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.rationals import ONE, to_fmpq
from opsl_param.support.numbers.table import floats_of


class FloatCase:
    """It has no objective unless the case's is linear. Constraints that only forbid outcomes are left to the flows."""

    def __init__(self, guessed: Guessed, case: Case, is_cautious: bool = False) -> None:
        settled, form = guessed.histories.arena.fates.settled, case.form
        constraints = [*case.with_finite_memory, *([form.is_defined] if isinstance(form, Ratio) else [])]
        allowed = allowed_outcomes(constraints, settled)
        self.flows = flows = Flows(guessed, allowed, is_cautious)
        self.is_empty = not flows.usable[: flows.counts[0]].any()
        self._magnitudes = flows.magnitudes(flows.visits(flows.uniform))
        self._exact = [
            Constraint(self._scaled(constraint.weights)[0], constraint.strict)
            for constraint in constraints
            if not constraint.is_met_by_all(allowed, settled)
        ]
        self.constraints = np.array([floats_of(row.weights) for row in self._exact]).reshape(-1, len(self._magnitudes))
        self.form = form if isinstance(form, Ratio) and form.is_linear(settled) else None
        top, self.unit = self._scaled(self.form.top) if self.form else (None, ONE)
        self.objective = None if top is None else floats_of(top)

    def _scaled(self, weights: Vector) -> tuple[Vector, fmpq]:
        """The weights over a unit, and that unit."""
        sizes = zip(weights, self._magnitudes.tolist(), strict=True)
        unit = max(abs(weight) * to_fmpq(size) for weight, size in sizes) or max(map(abs, weights)) or ONE
        return [weight / unit for weight in weights], unit

    def multipliers(self, prices: Floats) -> list[tuple[fmpq, Constraint]]:
        return [(to_fmpq(price), row) for price, row in zip(prices.tolist(), self._exact, strict=True) if price > 0]

    def room(self, point: Floats) -> float:
        return float((self.constraints @ point).min(initial=np.inf))
