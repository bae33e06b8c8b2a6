"""The semantics, with everything decided that depends on no parameter."""

from fractions import Fraction

import numpy as np

from opsl_param.checking.driver import Driver
from opsl_param.checking.methods.mdp import by_policy_iteration
from opsl_param.checking.methods.zero_sum import by_strategy_iteration
from opsl_param.checking.query import Query
from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.enclosures import enclosures, is_large
from opsl_param.checking.semantics.paths import is_about_beliefs
from opsl_param.checking.shape import Shape
from opsl_param.checking.single_term import BestResponses, SingleTerm
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import negation_normal_form
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.formulas.terms import is_average, is_transcendental, measures_in
from opsl_param.model.game import Game
from opsl_param.model.strategies import Valuation
from opsl_param.proofs.horizons import long_horizon
from opsl_param.proofs.rejections import Rejected, drop
from opsl_param.proofs.single_term import bounds
from opsl_param.support.arrays import Flags, Ints, ints
from opsl_param.support.options import Options
from opsl_param.symbolic.sentences import conditions
from opsl_param.symbolic.sentences.conditions import RELATIONS, Condition, sign_bit
from opsl_param.symbolic.solvers.portfolio import solve

_NARROWEST = Fraction(1, 2**400)  # two sides that are nearer than this are probably equal


class Decider(Checker):
    def __init__(self, game: Game, options: Options) -> None:
        super().__init__(game, options)
        self._decided: dict[object, dict[int, bool]] = {}
        self._tried_everywhere: set[int] = set()

    def is_settled(self, formula: s.Formula, valuation: Valuation) -> bool:
        return super().is_settled(formula, valuation) or self.paths.is_closed(formula, valuation)

    def _known(self, formula: s.Formula, valuation: Valuation) -> dict[int, bool]:
        return self._decided.setdefault((formula, *(valuation[name] for name in free_variables(formula))), {})

    def _quantify(self, formula: s.Quantifier, state: int, valuation: Valuation) -> Condition:
        if not self.paths.is_closed(formula, valuation):
            return super()._quantify(formula, state, valuation)
        return self._decided_at(formula, state, valuation)

    def _range(self, formula: s.Ranging, state: int, valuation: Valuation) -> Condition:
        # Where conditions link the constants, which values count may depend on those of a block further out.
        bound = {span.name for span in s.spans_in(formula)}
        is_linked = any(len(positive.variables) > 1 for positive in self.game.positive)
        if not self.paths.is_closed(formula, valuation) or (is_linked and len(bound) < len(self.game.open_constants)):
            return super()._range(formula, state, valuation)
        return self._decided_at(formula, state, valuation)

    def _decided_at(self, formula: s.Quantifier | s.Ranging, state: int, valuation: Valuation) -> bool:
        known = self._known(formula, valuation)
        if state not in known:
            result = Driver(Query.of_quantifier(self, formula, state, valuation)).answer()
            self.methods[result.conclusion.method] = None
            known[state] = result.is_infeasible == formula.universal
        return known[state]

    def _compare(self, formula: s.Comparison, state: int, valuation: Valuation) -> Condition:
        if self.options.engine == "auto" and self.paths.is_closed(formula, valuation):
            known = self._known(formula, valuation)
            # From the second state on, one exact solve serves them all.
            is_new = state not in known and (not known or _may_need_bounds(formula))
            if is_new and is_large(self.paths, formula, state, valuation):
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
        for low, high in enclosures(self.paths, s.Arithmetic(formula.left, "-", formula.right), state, valuation):
            signs = [sign for sign, may in ((-1, low < 0), (0, low <= 0 <= high), (1, high > 0)) if may]
            truths = {bool(RELATIONS[formula.relation] & sign_bit(sign)) for sign in signs}
            if len(truths) == 1:
                known[state] = truths.pop()
            if state in known or high - low < _NARROWEST:
                return

    def _satisfying_atom(self, formula: s.Formula, states: Ints, valuation: Valuation) -> Flags:
        known, listed = self._known(formula, valuation), states.tolist()
        if self.options.is_automatic and id(known) not in self._tried_everywhere:
            self._tried_everywhere.add(id(known))
            self._settle_at(formula, np.arange(self.game.size), valuation)
        return np.array([known[n] if n in known else self.holds(formula, n, valuation) is True for n in listed])

    def _settle_at(self, formula: s.Formula, states: Ints, valuation: Valuation) -> bool:
        """With one solve for all these states, if the formula is a threshold. Whether that settled any."""
        if _may_need_bounds(formula) or self.game.open_constants or any(map(is_average, measures_in(formula))):
            return False
        if len(states) == 1 and any(long_horizon(self.game, measure) for measure in measures_in(formula)):
            return False
        given = {name: valuation[name] for name in free_variables(formula)}
        query = Query(self, int(states[0]), given, {}, negation_normal_form(formula))
        if isinstance(formula, s.Quantifier):
            query = Query.of_quantifier(self, formula, int(states[0]), given)
        prenex = Shape(query).prenex
        if prenex is None or (term := SingleTerm.of(prenex, states)) is None:
            return False
        is_negated = isinstance(formula, s.Quantifier) and formula.universal
        known, decided = self._known(formula, valuation), np.zeros(len(states), dtype=bool)
        for responses in by_strategy_iteration(term) if term.is_game else by_policy_iteration(term):
            met, refuted = _proved(term, responses)
            known.update(zip(states[met | refuted].tolist(), (met != is_negated)[met | refuted].tolist(), strict=True))
            self.methods["inductive bounds on the product"] = None
            if (decided := decided | met | refuted).all():
                break
        return bool(decided.any())


def _may_need_bounds(formula: s.Formula) -> bool:
    return is_transcendental(formula) or any(map(is_about_beliefs, measures_in(formula)))


def _proved(term: SingleTerm, responses: BestResponses) -> tuple[Flags, Flags]:
    """By state: whether the threshold is proved to be met, and whether it is proved to be out of reach."""
    (met, refuted), query, level = term.compared(responses), term.query, term.score.level
    assert level is not None
    try:
        if met.any():
            met = bounds(query, responses.against_outer.proof(query), term.states, for_outer=False).where(level.__le__)
        if refuted.any():
            refuted = bounds(query, responses.against_inner.proof(query), term.states, for_outer=True).where(
                level.__gt__
            )
    except Rejected as rejection:
        drop(rejection, "a solve for many states")
        return np.zeros_like(met), np.zeros_like(met)
    return met, refuted
