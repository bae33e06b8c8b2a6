"""`function`: a term as a piecewise rational function of the open strategies and constants."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from typing import Any

from flint import fmpq

from opsl_param.api.questions.naming import identifiers, latex_name, meanings_of, plain_meaning
from opsl_param.api.questions.numbers import summarised
from opsl_param.api.questions.question import (
    Memory,
    Question,
    ask,
    read_budget,
    read_options,
    read_question,
    refuse_without_function,
)
from opsl_param.checking.decider import Decider
from opsl_param.checking.semantics.evaluator import Evaluator
from opsl_param.model.formulas.parser import parse_term
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.formulas.syntax import Measure, StrategyClass, Term
from opsl_param.model.game import Game
from opsl_param.model.readers.constants import read_given
from opsl_param.model.readers.strategies import GivenStrategies
from opsl_param.model.strategies import (
    Decision,
    Valuation,
    Variable,
    decisions_of,
    has_irrationals,
    simplices_of,
)
from opsl_param.support.display.report import Block, Reportable, Table, counted
from opsl_param.support.errors import InputError, Place, listing, unknown_name
from opsl_param.support.numbers import notation
from opsl_param.support.numbers.algebraic import Algebraic
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts, substitute
from opsl_param.support.numbers.rationals import to_fraction
from opsl_param.symbolic.domains import constants_domain
from opsl_param.symbolic.piecewise import Piecewise
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences.conditions import Condition
from opsl_param.symbolic.sentences.shrinking import shrink
from opsl_param.symbolic.sentences.writing import write_condition
from opsl_param.symbolic.solvers.portfolio import may_be_satisfiable, without_quantifiers

Pieces = list[tuple[Condition, Symbolic | float]]  # a float is infinite

_MOST_TERMS_TO_TYPESET = 120


@dataclass(frozen=True)
class Function(Reportable):
    """A term as a function of the open strategies and constants.

    Its pieces are disjoint, and none applies where the term is undefined.
    """

    term: str
    parameters: dict[str, dict[str, str]]  # what each name stands for
    _names: dict[str, str] = field(repr=False)  # the public name of each variable
    _pieces: Pieces = field(repr=False)
    _domain: Condition = field(repr=False)  # of the open constants

    @cached_property
    def pieces(self) -> list[dict[str, str]]:
        """Each piece with its "where" and its "expression", in Python syntax."""
        return [
            {
                "where": write_condition(w, self._names),
                "expression": str(v)
                if isinstance(v, float)
                else notation.write_quotient(v, self._names, notation.PYTHON),
            }
            for w, v in self._pieces
        ]

    def at(self, point: Mapping[str, Any]) -> Fraction | float | None:
        """The exact value where the parameters have these values; None where it is undefined."""
        values = read_point(point, self._names)
        if not c.holds_at(simplex_condition(self), values):
            raise InputError("the probabilities at each observation must be at least 0, and sum to at most 1")
        value = value_at(self._pieces, values)
        return to_fraction(value) if isinstance(value, fmpq) else value

    def to_json(self) -> dict[str, Any]:
        return {"parameters": self.parameters, "pieces": self.pieces}

    def to_sympy(self) -> Any:
        """A `sympy.Piecewise` over plain symbols named as in `parameters`."""
        from opsl_param.symbolic.sentences.to_sympy import sympy_piecewise

        return sympy_piecewise(self._pieces, self._names)

    def to_latex(self) -> str:
        names = {variable: latex_name(self.parameters[name]) for variable, name in self._names.items()}
        cases = [
            (_typeset(value, names), write_condition(where, names, notation.LATEX)) for where, value in self._pieces
        ]
        if len(cases) == 1 and self._pieces[0][0] is True:
            return cases[0][0]
        rows = [rf"\displaystyle {value} & \text{{if }} {where}" for value, where in cases]
        return r"\begin{cases} " + r" \\ ".join(rows) + r" \end{cases}" if rows else r"\text{undefined}"

    @property
    def _terms(self) -> int:
        return sum(len(part) for _, value in self._pieces for part in _parts(value))

    def _repr_latex_(self) -> str | None:
        return f"$$ {self.to_latex()} $$" if self._terms <= _MOST_TERMS_TO_TYPESET else None

    def _repr_html_(self) -> str | None:  # type: ignore[override]
        """HTML only for a function too long to typeset, since notebooks prefer HTML to LaTeX."""
        return None if self._terms <= _MOST_TERMS_TO_TYPESET else super()._repr_html_()

    def _report(self) -> list[Block]:
        if not self._pieces:
            return [f"{self.term} is undefined everywhere"]
        sizes = f"{counted(len(self._pieces), 'piece')} in {counted(len(self.parameters), 'parameter')}"
        rows, whole = [], "`.pieces` in Python"
        for texts, (where, value) in zip(self.pieces, self._pieces, strict=True):
            condition = summarised(texts["where"], "a condition", [atom.polynomial for atom in c.atoms(where)], whole)
            expression = summarised(texts["expression"], "a function", _parts(value), whole)
            rows.append(["everywhere" if where is True else condition, expression])
        meanings = [[name, plain_meaning(meaning)] for name, meaning in self.parameters.items()]
        blocks: list[Block] = [f"{self.term}: {sizes}", Table(["where", "value"], rows)]
        return [*blocks, Table(["parameter", "is"], meanings)] if meanings else blocks


def function(
    game: Game,
    term: object,
    *,
    strategies: GivenStrategies = None,
    state: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
    engine: str = "auto",
    solver: str = "auto",
) -> Function:
    """Variables without a given strategy, and open constants, become parameters.
    Raises GaveUp when time or memory runs out."""
    options, budget = read_options(engine, solver), read_budget(timeout, memory)
    question = read_question(game, term, parse_term, strategies, state, options, budget, allow_free=True)
    refuse_without_function(question, "function")
    if engine == "direct":
        raise InputError("the direct encoding makes no function; use the engine auto, storm or flint")
    return ask(partial(compute_function, question), budget)


def compute_function(question: Question[Term]) -> Function:
    game, term, text, state, valuation, options = question
    semantics = Decider(game, options)
    variables, domain = open_variables(semantics, term, valuation), constants_domain(game)
    raw = semantics.value(term, state, {**valuation, **variables})
    is_compound = not isinstance(term, Measure)
    pieces = _tidied(raw, simplices_of(variables.values()), domain, options.solver, prune=is_compound)
    for decision in decisions_of(variables.values()):
        pieces = _with_fewest_parameters(pieces, decision)
    occurring = _variables(pieces)
    meanings = {v: meaning for v, meaning in meanings_of(game, variables.values()).items() if v in occurring}
    public = identifiers("_".join(meaning.values()) for meaning in meanings.values())
    parameters, names = (dict(zip(public, meanings.values(), strict=True)), dict(zip(meanings, public, strict=True)))
    return Function(text, parameters, names, pieces, domain)


def open_variables(semantics: Evaluator, term: Term, valuation: Valuation) -> Mapping[str, Variable]:
    """The term's free variables that have no given strategy."""
    if has_irrationals(valuation):
        raise InputError("a rational function cannot hold irrational strategies; leave their variables free")
    block = {name: StrategyClass() for name in free_variables(term) if name not in valuation}
    return semantics.variables(block, [term], valuation)


def read_point(point: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, fmpq]:
    for name in point:
        if name not in names.values():
            raise InputError(unknown_name("parameter", name, names.values()))
    if missing := [name for name in names.values() if name not in point]:
        raise InputError(f"no value for {listing(missing)}")
    return {
        variable: read_given(point[name], Place(name)).as_type(name, "double").value for variable, name in names.items()
    }


def value_at(pieces: Pieces, values: Mapping[str, fmpq]) -> fmpq | float | None:
    for where, value in pieces:
        if c.holds_at(where, values):
            if isinstance(value, float):
                return value
            top, bottom = parts(value)
            return top.at(values) / bottom.at(values)
    return None


def simplex_condition(function: Function) -> Condition:
    """What the pieces leave implied."""
    simplices: dict[tuple[str, str], c.Simplex] = {}
    for variable, name in function._names.items():
        if "strategy" in (meaning := function.parameters[name]):
            decision = meaning["strategy"], meaning["observation"]
            simplices[decision] = (*simplices.get(decision, ()), variable)
    return c.all_of(map(c.inside, simplices.values()))


def _tidied(raw: Piecewise, simplices: Sequence[c.Simplex], domain: Condition, solver: str, prune: bool) -> Pieces:
    """The function without quantifiers, and with one piece for each value.

    Arithmetic on terms leaves empty pieces, which `prune` removes.
    """
    by_value: dict[Symbolic | float, Condition] = {}
    for piece in raw:
        assert not isinstance(piece.value, Algebraic)
        where = shrink(without_quantifiers(shrink(piece.where, simplices), solver), simplices)
        inside = [c.inside(simplex) for simplex in simplices if not c.free_variables(where).isdisjoint(simplex)]
        if not prune or where is True or may_be_satisfiable(c.all_of([where, domain, *inside]), solver):
            by_value[piece.value] = c.any_of([by_value.get(piece.value, False), where])
    return [(both, value) for value, where in by_value.items() if (both := c.all_of([domain, where])) is not False]


def _parts(value: Symbolic | float) -> Sequence[Polynomial]:
    return () if isinstance(value, float) else parts(value)


def _typeset(value: Symbolic | float, names: Mapping[str, str]) -> str:
    if isinstance(value, float):
        return r"\infty" if value > 0 else r"-\infty"
    return notation.write_quotient(value, names, notation.LATEX)


def _variables(pieces: Pieces) -> set[str]:
    return {
        name
        for where, value in pieces
        for part in (c.free_variables(where), *(p.variables for p in _parts(value)))
        for name in part
    }


def _with_fewest_parameters(pieces: Pieces, decision: Decision) -> Pieces:
    """Any one action can go without a parameter. If only the last matters, `1 - a - b` should read `c`."""
    if len(decision.actions) < 3 or not _variables(pieces).issuperset(decision.parameters):
        return pieces
    candidates = [pieces]
    for dropped in decision.parameters:
        rest = {dropped: 1 - sum((Polynomial.variable(n) for n in decision.names if n != dropped), Polynomial.of(0))}
        candidates.append(
            [(c.substitute(w, rest), v if isinstance(v, float) else substitute(v, rest)) for w, v in pieces]
        )
    return min(candidates, key=lambda candidate: len(_variables(candidate)))
