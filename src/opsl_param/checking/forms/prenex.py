"""A query with the quantifiers of its constraint moved into its two blocks."""

from dataclasses import replace

from opsl_param.checking.query import Query
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import joined, open_parts, renamed
from opsl_param.model.formulas.scopes import free_variables


def prenex(query: Query) -> Query | None:
    """It has the same value, and its witnesses include those of the query.
    None if an `exists` has to stay inside a `forall`, as in a second alternation."""
    outer, inner = dict(query.outer), dict(query.inner)
    bound = [node.variables for node in s.descendants(query.constraint) if isinstance(node, s.Quantifier)]
    written = {name for names in bound for name in names}

    def unused(name: str) -> str:
        while name in written or name in query.given or name in outer or name in inner:
            name += "'"
        return name

    def pulled(formula: s.Formula) -> s.Formula:
        if free_variables(formula).keys().isdisjoint([*outer, *inner]):
            return formula  # the semantics decides it, as a query of its own
        if isinstance(formula, s.Connective):
            return joined(formula.operator, [pulled(operand) for operand in formula.operands])
        if not isinstance(formula, s.Quantifier) or not (
            formula.universal or inner.keys().isdisjoint(free_variables(formula))
        ):
            return formula
        valuation = {**query.given, **outer, **inner}
        names = {name: unused(name) for name in formula.variables if name in valuation}
        block, body = (
            {names.get(name, name): nodes for name, nodes in formula.block.items()},
            renamed(formula.body, names),
        )
        (inner if formula.universal else outer).update(query.checker.variables(block, [body], valuation))
        return pulled(body)

    matrix = pulled(query.constraint)
    left = (part for part in open_parts(matrix) if isinstance(part, s.Quantifier))
    if any(not inner.keys().isdisjoint(free_variables(quantifier)) for quantifier in left):
        return None
    return replace(query, outer=outer, inner=inner, constraint=matrix)
