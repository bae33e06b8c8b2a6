"""The values that open constants may take: strictly inside their ranges, and with every probability positive."""

from collections.abc import Collection, Iterable, Mapping

from flint import fmpq

from opsl_param.model.formulas import syntax as s
from opsl_param.model.game import Game
from opsl_param.support.numbers.algebraic import Algebraic, Real, isolating_interval
from opsl_param.support.numbers.polynomials import Polynomial
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences.conditions import Condition
from opsl_param.symbolic.sentences.intervals import intervals_of, simplified
from opsl_param.symbolic.solvers.portfolio import may_be_satisfiable

Ends = tuple[fmpq | None, fmpq | None]  # None: unbounded

_ROUNDS = 8


def domain_parts(game: Game) -> dict[frozenset[str], Condition]:
    """The domain's conjuncts, by the variables that they hold."""
    ranges = [(Polynomial.variable(k.variable), k.range) for k in game.open_constants if k.range]
    inside = [c.atom(p, ">") for variable, (low, high) in ranges for p in (variable - low, high - variable)]
    groups: dict[frozenset[str], list[Condition]] = {}
    for part in [*inside, *(c.atom(p.numerator * p.denominator, ">") for p in game.positive)]:
        groups.setdefault(c.free_variables(part), []).append(part)
    return {
        names: simplified(c.all_of(group), *names) if len(names) == 1 else c.all_of(group)
        for names, group in groups.items()
    }


def constants_domain(game: Game) -> Condition:
    return c.all_of(domain_parts(game).values())


def variable_of(game: Game, name: str) -> str:
    return next(constant.variable for constant in game.open_constants if constant.name == name)


def ends_of(span: s.Span) -> Ends:
    low, high = (end.value if isinstance(end, s.Number) else None for end in (span.low, span.high))
    return low, high


def within(game: Game, spans: Iterable[s.Span]) -> Condition:
    """The condition that these constants lie in their closed intervals."""
    bounds = []
    for span in spans:
        x, (low, high) = Polynomial.variable(variable_of(game, span.name)), ends_of(span)
        bounds += [low is None or c.atom(x - low, ">="), high is None or c.atom(x - high, "<=")]
    return c.all_of(bounds)


def guard(game: Game, spans: Collection[s.Span], later: Collection[s.Span] = ()) -> Condition:
    """The condition that these constants have values that count. The `later` ones have none yet, so it is enough that
    some in their intervals fit."""
    ours = {variable_of(game, span.name) for span in spans}
    waiting = {variable_of(game, span.name): span for span in widest(later)}
    waiting = {variable: span for variable, span in waiting.items() if variable not in ours}
    parts, linked = domain_parts(game), set(ours)
    for _ in waiting:
        linked |= {variable for names in parts if names & linked for variable in names & waiting.keys()}
    condition = c.all_of(part for names, part in parts.items() if names & linked)
    for variable, span in waiting.items():
        if variable in linked:
            condition = over_reals(False, variable, ends_of(span), c.all_of([within(game, [span]), condition]))
    return c.all_of([within(game, spans), condition])


def widest(spans: Iterable[s.Span]) -> list[s.Span]:
    """One span for each constant, which holds all those that it has."""
    by_name: dict[str, list[Ends]] = {}
    for span in spans:
        by_name.setdefault(span.name, []).append(ends_of(span))
    found = []
    for name, intervals in by_name.items():
        lows, highs = ([end for end in ends if end is not None] for ends in zip(*intervals, strict=True))
        low = s.Number(min(lows)) if len(lows) == len(intervals) else None
        high = s.Number(max(highs)) if len(highs) == len(intervals) else None
        found.append(s.Span(name, low, high))
    return found


def over_reals(universal: bool, variable: str, ends: Ends, body: Condition) -> Condition:
    """Quantify the variable between its ends, or over all reals if one is missing.

    Conditions have quantifiers only over simplices, so the range is mapped onto [0, 1].
    """
    name, (low, high) = f"t{variable}", ends
    t = Polynomial.variable(name)
    if low is not None and high is not None:
        return c.quantified(universal, [(name,)], c.substitute(body, {variable: low + t * (high - low)}))
    x, is_inner = Polynomial.variable(variable), c.all_of([c.atom(t, ">"), c.atom(t - 1, "<")])
    onto = c.all_of([is_inner, c.atom(x * t * (1 - t) - (2 * t - 1), "=")])  # from (0, 1) onto all numbers
    definition = c.Definition((variable,), c.any_of([onto, c.all_of([c.negation(is_inner), c.atom(x, "=")])]))
    return c.quantified(universal, [(name,)], c.let([definition], body))


def hulls(game: Game, intervals: Mapping[str, Ends] | None = None) -> dict[str, Ends]:
    """For each constant's variable, ends between which all its values lie when some are held to intervals.

    They are the tightest if each condition has one constant, and otherwise as tight as propagation makes them.
    """
    parts = domain_parts(game)
    found = {k.variable: (intervals or {}).get(k.variable, (None, None)) for k in game.open_constants}
    for variable in found:
        if pieces := intervals_of(parts.get(frozenset([variable]), True), variable):
            found[variable] = _meet(found[variable], (_outward(pieces[0].low, False), _outward(pieces[-1].high, True)))
    coupled = [part for names, part in parts.items() if len(names) > 1]
    affine = [atom for part in coupled for atom in c.atoms(part) if atom.polynomial.degree_in(found) == 1]
    for _ in range(_ROUNDS if affine else 0):
        for atom in affine:
            _propagate(atom.polynomial if atom.signs == c.POSITIVE else -atom.polynomial, found)
    for variable, (low, high) in found.items() if coupled else ():
        x, domain = Polynomial.variable(variable), c.all_of(parts.values())
        if low is None and not may_be_satisfiable(c.all_of([domain, c.atom(x, "<")]), "auto"):
            low = ZERO
        if high is None and not may_be_satisfiable(c.all_of([domain, c.atom(x - 1, ">")]), "auto"):
            high = ONE
        found[variable] = low, high
    return found


def _propagate(positive: Polynomial, found: dict[str, Ends]) -> None:
    """Narrow each variable of an affine polynomial that must be positive, by the most that the others can add."""
    weights = {monomial[0][0] if monomial else None: weight for monomial, weight in positive.terms()}
    constant = weights.pop(None, ZERO)
    for variable, weight in weights.items():
        others = [(w, found[str(name)][w > 0]) for name, w in weights.items() if name != variable]
        if all(end is not None for _, end in others):
            end = -(constant + sum((w * end for w, end in others if end is not None), ZERO)) / weight
            found[str(variable)] = _meet(found[str(variable)], (end, None) if weight > 0 else (None, end))


def _meet(one: Ends, other: Ends) -> Ends:
    lows, highs = ([end for end in pair if end is not None] for pair in zip(one, other, strict=True))
    return max(lows, default=None), min(highs, default=None)


def _outward(end: Real | None, upward: bool) -> fmpq | None:
    return isolating_interval(end)[upward] if isinstance(end, Algebraic) else end
