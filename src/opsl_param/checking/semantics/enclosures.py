"""Certified bounds on a term under fixed strategies, for chains whose exact numbers would be long."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from math import inf

from opsl_param.checking.semantics.paths import Paths
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.terms import Interval, divisors, interval_of, measures_in
from opsl_param.model.strategies import Valuation, has_irrationals
from opsl_param.support.arrays import ints
from opsl_param.support.numbers.bounds import Extended


def enclosures(paths: Paths, term: s.Term, state: int, valuation: Valuation) -> Iterator[Interval]:
    """Ever narrower if the term has a `V`, and otherwise at most one. The term is proved to be defined and finite."""
    if has_irrationals(valuation):
        return
    measures = measures_in(term)
    guessers = {m: paths.guesser(m, state, valuation) for m in measures if isinstance(m, s.Vulnerability)}
    analyses = {m: paths.analysis(m, ints([state]), valuation) for m in measures if m not in guessers}
    proved_end = cache(lambda measure, upper: analyses[measure].proved_end(upper))
    if any(abs(proved_end(m, True)) == inf for m in analyses if isinstance(m, s.Reward) or m.observer is not None):
        return  # a reward is infinite, or a `D` undefined
    guesses: dict[s.Measure, Interval] = {
        m: (guesser.exact, guesser.exact) for m, guesser in guessers.items() if guesser.exact
    }
    narrowing = {m: guesser.intervals() for m, guesser in guessers.items() if m not in guesses}

    def ends(measure: s.Measure, upper: bool) -> Extended:
        return guesses[measure][upper] if measure in guesses else proved_end(measure, upper)

    while True:
        guesses |= {measure: next(intervals) for measure, intervals in narrowing.items()}
        if not any(low <= 0 <= high for low, high in (interval_of(divisor, ends) for divisor in divisors(term))):
            low, high = interval_of(term, ends)
            if -inf < low <= high < inf:
                paths.methods["inductive bounds on the chain"] = None
                yield low, high
        if not narrowing:
            return


def is_large(paths: Paths, node: s.Node, state: int, valuation: Valuation) -> bool:
    """Whether exact numbers are costly, or not to be had."""

    def is_large(measure: s.Measure) -> bool:
        if isinstance(measure, s.Vulnerability):
            return paths.guesser(measure, state, valuation).exact is None
        return not paths.analysis(measure, ints([state]), valuation).pomdp.product.is_small

    return any(map(is_large, measures_in(node)))


def outward(interval: Interval, gap: Fraction) -> Interval:
    """Rounded to short decimals, by a small part of the gap."""
    grid = Fraction(10) ** (len(str(int(gap / 50))) - 1 if gap >= 50 else -len(str(int(50 / gap))))
    low, high = interval
    return (
        low // grid * grid if isinstance(low, Fraction) else low,
        -(-high // grid) * grid if isinstance(high, Fraction) else high,
    )
