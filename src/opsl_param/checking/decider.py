"""The semantics, with everything decided that depends on no parameter."""

import numpy as np

from opsl_param.checking.quantifiers import find_strategies
from opsl_param.checking.searches import Search
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.enclosures import enclosures, is_large
from opsl_param.checking.thresholds import settle, threshold_of
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.game import Game
from opsl_param.model.strategies import Valuation
from opsl_param.numeric.terms import measures_in
from opsl_param.support.arrays import Flags, Ints, ints
from opsl_param.support.options import Options
from opsl_param.symbolic.sentences import conditions
from opsl_param.symbolic.sentences.conditions import RELATIONS, Condition, sign_bit
from opsl_param.symbolic.solvers.portfolio import solve


class Decider(Checker):
    def __init__(self, game: Game, options: Options) -> None:
        super().__init__(game, options)
        self._decided: dict[object, dict[int, bool]] = {}
        self._tried_everywhere: set[int] = set()

    def is_settled(self, formula: s.Formula, valuation: Valuation) -> bool:
        return super().is_settled(formula, valuation) or self.paths.is_concrete(formula, valuation)

    def _known(self, formula: s.Formula, valuation: Valuation) -> dict[int, bool]:
        return self._decided.setdefault((formula, *(valuation[name] for name in free_variables(formula))), {})

    def _quantify(self, formula: s.Quantifier, state: int, valuation: Valuation) -> Condition:
        if not self.paths.is_concrete(formula, valuation):
            return super()._quantify(formula, state, valuation)
        known = self._known(formula, valuation)
        if state not in known:
            finding = find_strategies(Search.of(self, formula, state, valuation))
            self.methods[finding.method] = None
            known[state] = (finding.witness is None) == formula.universal
        return known[state]

    def _compare(self, formula: s.Comparison, state: int, valuation: Valuation) -> Condition:
        if self.options.engine == "auto" and self.paths.is_concrete(formula, valuation):
            known = self._known(formula, valuation)
            has_vulnerability = any(isinstance(measure, s.Vulnerability) for measure in measures_in(formula))
            if state not in known and (not known or has_vulnerability) and is_large(self, formula, state, valuation):
                self._compare_by_bounds(formula, state, valuation)
            if state in known:
                return known[state]
        condition = super()._compare(formula, state, valuation)
        if isinstance(condition, bool) or conditions.free_variables(condition):
            return condition
        solution = solve(condition, self.options.solver)  # for the unknowns that the direct encoding leaves
        self.methods[f"decided by {solution.solver}"] = None
        return solution.values is not None

    def _compare_by_bounds(self, formula: s.Comparison, state: int, valuation: Valuation) -> None:
        known = self._known(formula, valuation)
        if self._settle_at(formula, ints([state]), valuation):
            return
        for low, high in enclosures(self, s.Arithmetic(formula.left, "-", formula.right), state, valuation):
            if not low <= 0 <= high:
                known[state] = bool(RELATIONS[formula.relation] & sign_bit(1 if low > 0 else -1))
                self.methods["certified bounds under the given strategies"] = None
                return

    def _satisfying_atom(self, formula: s.Formula, states: Ints, valuation: Valuation) -> Flags:
        known, listed = self._known(formula, valuation), states.tolist()
        if self.options.is_automatic and id(known) not in self._tried_everywhere:
            self._tried_everywhere.add(id(known))
            self._settle_at(formula, np.arange(self.game.size), valuation)
        return np.array([known[n] if n in known else self.holds(formula, n, valuation) is True for n in listed])

    def _settle_at(self, formula: s.Formula, states: Ints, valuation: Valuation) -> bool:
        """With one solve for all these states, if the formula is a threshold. Whether that settled any."""
        negated = isinstance(formula, s.Quantifier) and formula.universal
        own = {name: valuation[name] for name in free_variables(formula)}
        threshold = threshold_of(self, s.Not(formula) if negated else formula, states, own)
        if threshold is None or (outcome := settle(threshold)) is None:
            return False
        decided = outcome.met | outcome.refuted
        truths = outcome.met[decided] != negated
        self._known(formula, valuation).update(zip(states[decided].tolist(), truths.tolist(), strict=True))
        self.methods[f"certified {outcome.last.method}"] = None
        return bool(decided.any())
