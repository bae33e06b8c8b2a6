"""`believes`: a memory that follows the observer's letters from one belief to the next.

If her beliefs are too many, the memory is cut short where the expanded ones end. A path that gets there while its
formula is still open might go either way, and that gives the bounds.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cache, cached_property
from itertools import count

import numpy as np
from flint import fmpq

from opsl_param.checking.semantics.analyses import Analysis
from opsl_param.checking.semantics.masses import estimated_masses, stops_of
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.terms import Interval
from opsl_param.product.automata.monitors import Monitor
from opsl_param.product.automata.observers import Observer
from opsl_param.product.elimination import exact_values
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, VOID
from opsl_param.product.pomdps import Pomdp
from opsl_param.product.posteriors import Posteriors
from opsl_param.product.watched import Watched, unchanging
from opsl_param.support.arrays import Flags, Ints, for_each_pair, ints
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.rationals import to_fraction
from opsl_param.symbolic.sentences.conditions import RELATIONS, truth_between

TOO_MANY = "the observer's beliefs are too many for an exact answer with `believes`; a `P` of it has bounds"

# The first memories. Then come those for a steady truth, two for each letter, and then the beliefs.
_IMPOSSIBLE, _CUT, _FIRST_STEADY = range(3)
_LEAST_WORK, _QUICK_EFFORTS = 4_000, (0, 2, 4)


class Conviction:
    """The truth of one `believes`. It is false after a trace that the strategies never play."""

    def __init__(self, atom: s.Believes, chain: Pomdp, observer: Observer, effort: int | None) -> None:
        """The chain marks where the operand holds. Each step of `effort` doubles the work on her beliefs. Without
        one, they get as much as is worth a try at expanding them all."""
        assert chain.marks is not None and isinstance(atom.level, s.Number)
        self._signs, self._level, self._letters = RELATIONS[atom.relation], atom.level.value, observer.letters
        self._watched, _, samples = Watched.of(chain, observer).lumped([chain.marks.codes])
        self._facts, self._posteriors = chain.marks.where(bool)[samples], Posteriors(self._watched)
        work = self._posteriors.first_try if effort is None else _LEAST_WORK << effort
        self._posteriors.expand_all(min(work, self._posteriors.first_try))
        while self._posteriors.work < work and len(self._posteriors.frontier):
            if self._posteriors.is_outgrown:
                raise observer.outgrown("beliefs")
            masses = estimated_masses(self._posteriors, stops_of(self._posteriors))[0]
            self._posteriors.expand_heaviest(masses, lambda beliefs: np.ones(len(beliefs)))
        self.is_complete = not len(self._posteriors.frontier)
        self._first_belief = _FIRST_STEADY + 2 * observer.count
        self.starts: Ints = self._first_belief + self._posteriors.starts
        edges = self._posteriors.edges
        keys = zip(edges.sources.tolist(), edges.letters.tolist(), strict=True)
        self._edges, self._after = dict(zip(keys, edges.targets.tolist(), strict=True)), cache(self._memory_after)

    def step(self, memories: Ints, entries: Ints) -> Ints:
        """The memories after these entries of the first game."""
        return for_each_pair(memories, self._letters[entries], self._after)

    def is_cut(self, memories: Ints) -> Flags:
        is_cut: Flags = memories == _CUT
        return is_cut

    def holds(self, memories: Ints) -> Flags:
        batch = self._posteriors.batch(np.arange(self._posteriors.size))
        chances = map(fmpq, batch.totals(self._facts[batch.vertices]).tolist(), batch.totals().tolist())
        by_belief = [self._truth_between(chance, chance) for chance in chances]
        by_memory = [False] * _FIRST_STEADY + [False, True] * ((self._first_belief - _FIRST_STEADY) // 2) + by_belief
        return np.array(by_memory, dtype=bool)[memories]

    def _memory_after(self, memory: int, letter: int) -> int:
        if memory < self._first_belief:
            return memory if memory < _FIRST_STEADY or (memory - _FIRST_STEADY) // 2 == letter else _CUT
        if not self._posteriors.expanded[belief := memory - self._first_belief]:
            truth = self._steady_truth(belief, letter)
            return _CUT if truth is None else _FIRST_STEADY + 2 * letter + truth
        return self._first_belief + self._edges[belief, letter] if (belief, letter) in self._edges else _IMPOSSIBLE

    def _steady_truth(self, belief: int, letter: int) -> bool | None:
        """The truth for as long as she sees this letter, if the vertices that show it for ever are enough to tell.
        Their weight stays, and that of the others can only dwindle."""
        batch = self._posteriors.batch(ints([belief]))
        is_steady, lasting = self._watched.steady[batch.vertices] == letter, self._lasting_facts[batch.vertices]
        false, true, total = (
            batch.totals(kept)[0] for kept in (is_steady & (lasting == 0), is_steady & (lasting == 1), True)
        )
        return self._truth_between(fmpq(true, total), 1 - fmpq(false, total))

    @cached_property
    def _lasting_facts(self) -> Ints:
        return unchanging(self._watched.transitions.digraph, self._facts + 0)

    def _truth_between(self, low: fmpq, high: fmpq) -> bool | None:
        return truth_between(self._signs, low - self._level, high - self._level)


class Censored:
    """The monitor for a `P`, whose paths are VOID if they are still open where the beliefs are cut short."""

    memories: Sequence[int] | None = None

    def __init__(self, monitor: Monitor, is_cut: Flags, may_void: bool) -> None:
        self._monitor, self._is_cut, self._may_void = monitor, is_cut, may_void

    def start(self, states: Ints) -> Ints:
        return self._monitor.start(states)

    def step(self, memories: Ints, entries: Ints, targets: Ints) -> Ints:
        if not self._may_void and self._is_cut[targets].any():
            raise GaveUp(TOO_MANY)
        return np.where(self._is_cut[targets], VOID, self._monitor.step(memories, entries, targets))

    def priorities(self, memories: Ints) -> Ints:
        return self._monitor.priorities(memories)


class Credence:
    """The value of one `P` that has `believes` in its formula."""

    METHOD = "the product with the observer's beliefs"

    def __init__(self, build: Callable[[int | None], Pomdp]) -> None:
        """`build` makes the chain with some effort. That starts low, as a formula with a step bound needs only the
        first beliefs."""
        self._build = build
        for effort in _QUICK_EFFORTS:
            self._effort, self._chain = effort, build(effort)
            if not self._chain.product.may_be_void:
                break

    @property
    def is_cheap(self) -> bool:
        return not self._chain.product.may_be_void and self._chain.product.is_small

    def exact(self) -> fmpq:
        return _exact_value(self._build(None) if self._chain.product.may_be_void else self._chain)

    def intervals(self) -> Iterator[Interval]:
        chain, efforts = self._chain, count(self._effort + 1)
        while True:
            low, high = (_with_cuts_as(chain, outcome).proved_end(outcome == HIT) for outcome in (MISS, HIT))
            yield max(low, Fraction(0)), min(high, Fraction(1))
            if not chain.product.may_be_void:
                break
            chain = self._build(next(efforts))
        yield (value := to_fraction(_exact_value(chain))), value


def _with_cuts_as(chain: Pomdp, outcome: int) -> Analysis:
    targets = np.append([MISS, HIT, outcome], np.arange(len(OUTCOMES), chain.product.size))
    product = chain.product.redirected(targets)
    targets = product.transitions.targets.copy()
    targets[VOID] = VOID  # it stays absorbing
    return Analysis(lambda: Pomdp.of_mdp(replace(product, transitions=replace(product.transitions, targets=targets))))


def _exact_value(chain: Pomdp) -> fmpq:
    value = exact_values(Analysis(lambda: chain).reduced)[0]
    assert isinstance(value, fmpq)
    return value
