"""A goal as a series of formulas: is there a strategy that guarantees c? For ever better chosen c."""

from __future__ import annotations

from collections.abc import Callable, Generator, Iterator
from fractions import Fraction
from math import inf
from typing import TYPE_CHECKING

from opsl_param.checking.query import Query, Result
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.terms import has_rewards
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.bounds import Extended
from opsl_param.support.numbers.rationals import ZERO, simplest_between, to_fmpq, to_fraction

if TYPE_CHECKING:
    from opsl_param.checking.driver import Driver

Decide = Callable[[Query], Generator[Result, None, Result]]

_LARGEST_PROBE = 2**200


def by_queries(driver: Driver) -> Iterator[Result]:
    return bisect(driver, driver.decide, try_first=False)


def bisect(driver: Driver, decide: Decide, try_first: bool) -> Iterator[Result]:
    """With `try_first` it asks whether the first strategy that it finds is the best, as it often is."""
    query, term, zero = driver.query, driver.query.objective, s.Number(ZERO)
    assert term is not None

    def ask(claim: s.Formula, level: Extended) -> Generator[Result, None, Result]:
        found = yield from decide(query.securing(claim))
        yield (
            found.floor()._replace(lower=level)
            if found.witness is not None
            else Result(upper=level, upper_method=found.upper_method)
        )
        return found

    if driver.best.witness is None or try_first:
        first = yield from decide(query.securing(s.Comparison(term, "=", term)))  # is the term ever defined?
        yield first.ceiling() if first.witness is None else first.floor()._replace(lower=-inf)
        replies = {name: variable.fixed_at({}) for name, variable in query.inner.items()}
        values = query.values_under({**first.witness, **replies}) if try_first and first.witness is not None else ()
        for value in [low for low, _ in values if isinstance(low, Fraction)][-1:]:
            for relation in (">=", ">"):
                yield from ask(s.Comparison(term, relation, s.Number(to_fmpq(value))), value)
    if has_rewards(term):
        inverse = s.Power(term, -1)
        if driver.best.upper == inf:
            yield from ask(s.Connective("&", (s.Comparison(inverse, "=", zero), s.Comparison(term, ">", zero))), inf)
        if driver.best.lower == -inf:
            yield from ask(s.Connective("|", (s.Comparison(inverse, "<", zero), s.Comparison(term, ">=", zero))), -inf)
    while True:
        level = probe_between(driver.best.lower, driver.best.upper)
        if abs(level) > _LARGEST_PROBE:
            raise GaveUp("the goal seems to be unbounded")
        yield from ask(s.Comparison(term, ">=", s.Number(to_fmpq(level))), level)


def probe_between(lower: Extended, upper: Extended) -> Fraction:
    """The simplest fraction in the middle third, or a long step toward an infinite end."""
    if isinstance(lower, Fraction) and isinstance(upper, Fraction):
        third = (upper - lower) / 3
        return to_fraction(simplest_between(to_fmpq(lower + third), to_fmpq(upper - third)))
    if isinstance(lower, Fraction):
        return lower + max(Fraction(1), lower * lower)
    return upper - max(Fraction(1), upper * upper) if isinstance(upper, Fraction) else Fraction(0)
