"""What the certified bounds work on: one side picks a strategy, and the other may reply."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from opsl_param.model.formulas.syntax import Measure, Negative, Term
from opsl_param.model.strategies import Decision, Given, Variable
from opsl_param.product.product import Product


class Margin(NamedTuple):
    """A term that should be large. As a requirement it should be at least 0, or above 0 if strict."""

    term: Term
    products: Mapping[Measure, Product]
    strict: bool = False
    if_undefined: bool = False  # whether it is met where the term is undefined

    def opposite(self) -> Margin:
        return Margin(Negative(self.term), self.products, not self.strict, not self.if_undefined)


class Combination(NamedTuple):
    conjunctive: bool
    operands: tuple[Requirement, ...]


Requirement = bool | Margin | Combination


class BoxScore(NamedTuple):
    """What to make large: the objective where the requirement is met; without one, the room to spare."""

    requirement: Requirement
    objective: Margin | None = None

    def opposite(self) -> BoxScore:
        """The replying side's score. That side has no say in a constraint, as only unopposed goals have one."""
        return (
            BoxScore(opposite(self.requirement))
            if self.objective is None
            else BoxScore(True, self.objective.opposite())
        )

    def products(self) -> list[Product]:
        margins = [*_margins(self.requirement), *([self.objective] if self.objective else [])]
        return list(dict.fromkeys(product for margin in margins for product in margin.products.values()))


class Problem(NamedTuple):
    score: BoxScore
    outer: Sequence[Decision]
    inner: Sequence[Decision]
    starts: Sequence[Mapping[Variable, Given]] = ()  # promising strategies of the outer side

    @property
    def parameters(self) -> int:
        return sum(len(decision.parameters) for decision in (*self.outer, *self.inner))


def opposite(requirement: Requirement) -> Requirement:
    if isinstance(requirement, Combination):
        return Combination(not requirement.conjunctive, tuple(map(opposite, requirement.operands)))
    return requirement.opposite() if isinstance(requirement, Margin) else not requirement


def _margins(requirement: Requirement) -> Iterator[Margin]:
    if isinstance(requirement, Combination):
        for operand in requirement.operands:
            yield from _margins(operand)
    elif isinstance(requirement, Margin):
        yield requirement
