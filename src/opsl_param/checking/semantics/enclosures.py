"""Certified bounds on a term under fixed strategies, for chains whose exact numbers would be long."""

from collections.abc import Iterator
from fractions import Fraction
from math import inf

from opsl_param.checking.semantics.checker import Checker
from opsl_param.checking.semantics.rewards import may_be_negative
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.terms import Interval, divisors, interval_of, measures_in
from opsl_param.model.game import Game
from opsl_param.model.strategies import Valuation, has_irrationals
from opsl_param.product.outcomes import VOID
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.bounds import Extended


def enclosures(checker: Checker, term: s.Term, state: int, valuation: Valuation) -> Iterator[Interval]:
    """Ever narrower if the term has a `V`, and otherwise at most one. The term is proved to be defined and finite."""
    if has_irrationals(valuation):
        return
    paths, measures = checker.paths, measures_in(term)
    guessers = {m: paths.guesser(m, state, valuation) for m in measures if isinstance(m, s.Vulnerability)}
    analyses = {m: paths.analysis(m, ints([state]), valuation) for m in measures if m not in guessers}
    if any(analysis.product.start == VOID for analysis in analyses.values()):
        return
    if any(
        analysis.product.has_rewards and analysis.best_response(1).ceilings()[0].value == inf
        for analysis in analyses.values()
    ):
        return
    guesses: dict[s.Measure, Interval] = {
        m: (guesser.exact, guesser.exact) for m, guesser in guessers.items() if guesser.exact
    }
    narrowing = {m: guesser.intervals() for m, guesser in guessers.items() if m not in guesses}

    def ends(measure: s.Measure, upper: bool) -> Extended:
        if measure in guesses:
            return guesses[measure][upper]
        sign = 1 if upper else -1
        return sign * analyses[measure].best_response(sign).ceilings()[0].value

    while True:
        guesses |= {measure: next(intervals) for measure, intervals in narrowing.items()}
        if not any(low <= 0 <= high for low, high in (interval_of(divisor, ends) for divisor in divisors(term))):
            low, high = interval_of(term, ends)
            if -inf < low <= high < inf:
                yield low, high
        if not narrowing:
            return


def range_of(game: Game, term: s.Term) -> Interval:
    """What the term lies in under all strategies, wherever it is defined."""

    def end(measure: s.Measure, upper: bool) -> Extended:
        if isinstance(measure, s.Reward):
            return inf if upper else -inf if may_be_negative(game, measure) else Fraction(0)
        return Fraction(1) if upper else Fraction(1, 2) if isinstance(measure, s.Vulnerability) else Fraction(0)

    return interval_of(term, end)


def is_large(checker: Checker, node: s.Node, state: int, valuation: Valuation) -> bool:
    """Whether exact numbers are costly, or not to be had."""
    return any(
        checker.paths.guesser(measure, state, valuation).exact is None
        if isinstance(measure, s.Vulnerability)
        else not checker.paths.analysis(measure, ints([state]), valuation).product.is_small
        for measure in measures_in(node)
    )


def outward(interval: Interval, gap: Fraction) -> Interval:
    """Rounded to short decimals, by a small part of the gap."""
    grid = Fraction(10) ** (len(str(int(gap / 50))) - 1 if gap >= 50 else -len(str(int(50 / gap))))
    low, high = interval
    return (
        low // grid * grid if isinstance(low, Fraction) else low,
        -(-high // grid) * grid if isinstance(high, Fraction) else high,
    )
