"""What the methods for a quantifier are asked, and what they answer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from opsl_param.checking.semantics.checker import Checker
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.strategies import Given, Valuation, Variable, has_recall

Variables = Mapping[str, Variable]
Witness = Mapping[str, Given]


@dataclass(frozen=True)
class Search:
    """Are there strategies for `variables` that make `matrix` hold?"""

    checker: Checker
    variables: Variables
    matrix: s.Formula
    state: int
    valuation: Valuation  # with the variables

    @staticmethod
    def of(checker: Checker, formula: s.Quantifier, state: int, valuation: Valuation) -> Search:
        """For a witness of the outermost block, or a counterexample if that is universal."""
        block, body = dict(formula.block), formula.body
        while isinstance(body, s.Quantifier) and body.universal == formula.universal:
            block, body = {**block, **body.block}, body.body
        variables = checker.variables(block, [body], valuation)
        return Search(checker, variables, s.Not(body) if formula.universal else body, state, {**valuation, **variables})

    @property
    def has_recall(self) -> bool:
        return any(map(has_recall, self.variables.values()))

    @property
    def has_open_nesting(self) -> bool:
        """Whether one of its variables is free inside a path formula."""
        paths = (node.path for node in s.descendants(self.matrix) if isinstance(node, s.Measure | s.Observable))
        return any(self.variables.keys() & free_variables(path).keys() for path in paths)

    def is_met_by(self, witness: Witness) -> bool:
        """Checked afresh under given strategies, so by other code than found the witness."""
        return self.checker.afresh().holds(self.matrix, self.state, {**self.valuation, **witness}) is True

    def named(self, strategies: Mapping[Variable, Given]) -> Witness:
        """Uniform for a variable that has no say."""
        return {name: strategies.get(variable) or variable.fixed_at({}) for name, variable in self.variables.items()}


class Finding(NamedTuple):
    witness: Witness | None  # None if there is none
    method: str


def has_irrationals(valuation: Valuation) -> bool:
    return any(isinstance(strategy, Given) and strategy.is_irrational for strategy in valuation.values())
