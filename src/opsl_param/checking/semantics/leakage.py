"""`V` and `H` under given strategies, from the observer's beliefs.

Both are the expected score of her posterior over the secret's values, in the limit. Seeing more never hurts her.
So at a belief that is not expanded the score lies between that of her posterior now, and that which she would have
if she were given a clue from which all her later letters could be simulated.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from math import fsum, inf, log2
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.checking.semantics.masses import estimated_masses, exact_masses, stops_of
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.terms import LEAST_BITS, Interval
from opsl_param.product.automata.observers import Observer
from opsl_param.product.elimination import absorption
from opsl_param.product.pomdps import Pomdp
from opsl_param.product.posteriors import Batch, Posteriors
from opsl_param.product.secrets import Fates
from opsl_param.product.watched import VARIES, Watched
from opsl_param.proofs.invariants import rounding_for
from opsl_param.support.arrays import Flags, Floats, Ints, distinct, ints, members, offsets, totals_by
from opsl_param.support.errors import GaveUp, quoted
from opsl_param.support.numbers.logarithms import weighted_log2
from opsl_param.support.numbers.rationals import ONE, ZERO, to_float, to_fraction

MOST_BITS = 2**14

_FEW_BELIEFS = 2_000


class Disclosure:
    """What an observer's traces tell of a secret. The chain has one start."""

    def __init__(self, chain: Pomdp, secret: s.Secret, observer: Observer) -> None:
        fates, watched = Fates(chain, secret), Watched.of(chain, observer)
        self.observer, self.values = observer, fates.values.values
        certain = np.where(fates.certain == VARIES, VARIES, fates.values.codes[fates.certain])
        watched, _, samples = watched.resting((certain != VARIES) & (watched.steady != VARIES)).lumped([certain])
        self._certain = certain[samples]  # by vertex: the number of its value, or VARIES
        if (silence := observer.silence) is not None:
            watched = watched.without_silence(silence, (self._certain != VARIES) & (watched.steady == silence))
        # Vertices with one clue show the same letters with the same chances, and those say no more about the secret.
        is_spent = (self._certain != VARIES) | (watched.steady != VARIES)
        self._clues = np.where(is_spent, watched.lumped([]).vertices, VARIES)
        self.posteriors = Posteriors(watched, self._is_finished)

    def _is_finished(self, batch: Batch) -> Flags:
        is_finished: Flags = (batch.shared(self._clues) != VARIES) | (batch.shared(self._certain) != VARIES)
        return is_finished

    @cached_property
    def _chances(self) -> list[dict[int, Any]]:
        """For each vertex, the distribution of the secret's value."""
        certain, transitions = self._certain.tolist(), self.posteriors.watched.transitions.merged()
        rows = {vertex: row for vertex, row in enumerate(transitions.rows()) if certain[vertex] == VARIES}
        ends, found = absorption(rows), []
        for vertex in range(len(certain)):
            found.append(chances := dict[int, Any]())
            for end, chance in ends.get(vertex, {vertex: ONE}).items():
                chances[certain[end]] = chances.get(certain[end], ZERO) + chance
        return found

    def exact_posteriors(self, beliefs: Ints) -> list[dict[int, fmpq]]:
        """For each belief, the probability of each value that has any."""
        batch = self.posteriors.batch(beliefs)
        found, totals = [dict[int, fmpq]() for _ in beliefs], batch.totals().tolist()
        columns = (batch.owners, batch.vertices, self._certain[batch.vertices], batch.weights)
        for owner, vertex, certain, weight in zip(*(column.tolist() for column in columns), strict=True):
            share, posterior = fmpq(weight, totals[owner]), found[owner]
            for value, chance in self._chances[vertex].items() if certain == VARIES else ((certain, ONE),):
                posterior[value] = posterior.get(value, ZERO) + share * chance
        return found

    def _estimated_table(self, batch: Batch) -> tuple[Ints, Ints, Floats]:
        """The joint probabilities of the batch's entries and the secret's values: each as a position in the batch, a
        value, and a float."""
        shares = (batch.weights / batch.totals()[batch.owners]).astype(np.float64)
        if (self._certain[batch.vertices] != VARIES).all():
            return np.arange(len(shares)), self._certain[batch.vertices], shares
        firsts, values, chances = self._estimated_chances
        entries, lengths = members(firsts, batch.vertices)
        return np.arange(len(shares)).repeat(lengths), values[entries], shares.repeat(lengths) * chances[entries]

    @cached_property
    def _estimated_chances(self) -> tuple[Ints, Ints, Floats]:
        values = ints(value for chances in self._chances for value in chances)
        floats = np.array([to_float(chance) for chances in self._chances for chance in chances.values()])
        return offsets(ints(map(len, self._chances))), values, floats

    def scores(self, beliefs: Ints, is_entropy: bool) -> tuple[Floats, Floats, int]:
        """For each belief, the score now and the score with a clue; and the most numbers that went into one score."""
        batch, count = self.posteriors.batch(beliefs), len(self.values)
        positions, values, chances = self._estimated_table(batch)
        owners, clues = batch.owners[positions], self._clues[batch.vertices[positions]]
        clues = np.where(clues == VARIES, values, count + clues)  # without a clue, she is told the value
        found = []
        for told, width in ((0, 1), (clues, count + len(self._clues))):
            keys, groups = distinct(owners * width + told)
            by_group = scores_of(groups, values, chances, is_entropy)
            found.append(totals_by(keys // width, by_group, len(beliefs)))
        return found[0], found[1], int(np.bincount(owners).max())

    @cached_property
    def table(self) -> list[tuple[fmpq, dict[int, fmpq]]]:
        """The probability of each last belief, with its posterior. All beliefs must be expanded. The posterior is
        a martingale, so it is the same all over a bottom component."""
        stops = np.flatnonzero(is_stop := stops_of(self.posteriors))
        masses = exact_masses(self.posteriors, is_stop)
        return list(zip(map(masses.__getitem__, stops.tolist()), self.exact_posteriors(stops), strict=True))


def scores_of(groups: Ints, values: Ints, chances: Floats, is_entropy: bool) -> Floats:
    """For each group, its probability times the entropy of the value in it, or else that of its likeliest value."""
    width = int(values.max()) + 1
    keys, cells = distinct(groups * width + values)
    joint, firsts = totals_by(cells, chances, len(keys)), offsets(np.bincount(keys // width))
    if not is_entropy:
        return np.maximum.reduceat(joint, firsts[:-1])
    totals = np.add.reduceat(joint, firsts[:-1]).repeat(np.diff(firsts))
    shares = np.divide(joint, totals, out=np.ones_like(joint), where=joint > 0)
    return np.add.reduceat(-joint * np.log2(shares), firsts[:-1])


class Leak:
    """The value of one `V` or `H`."""

    METHOD = "the observer's beliefs after each trace"

    def __init__(self, disclosure: Disclosure, is_entropy: bool) -> None:
        self._disclosure, self._posteriors, self._is_entropy = disclosure, disclosure.posteriors, is_entropy

    @property
    def is_cheap(self) -> bool:
        """Whether its exact value is cheap to compute."""
        return not self._is_entropy and self._posteriors.expand_all() and self._posteriors.size <= _FEW_BELIEFS

    def exact(self) -> fmpq:
        if not self._posteriors.expand_all(inf if self._posteriors.has_finitely_many_traces else None):
            name = quoted(self._disclosure.observer.name)
            raise GaveUp(f"the beliefs of observer {name} are too many for an exact `{'VH'[self._is_entropy]}`")
        low, high = self._from_table(LEAST_BITS)
        if low != high:
            raise GaveUp("this `H` is irrational, and bounds do not settle the question")
        return low

    def intervals(self) -> Iterator[Interval]:
        """Ever narrower intervals. The last is the value itself, if that is rational and the beliefs are finitely
        many."""
        posteriors = self._posteriors
        while not (is_complete := posteriors.expand_all()) or posteriors.size > _FEW_BELIEFS:
            interval, masses = self._estimate()
            yield interval
            if is_complete:
                break
            if posteriors.is_outgrown:
                raise self._disclosure.observer.outgrown("beliefs")
            posteriors.expand_heaviest(masses, self._stakes)
        bits = LEAST_BITS
        while bits <= MOST_BITS:
            low, high = self._from_table(bits)
            yield to_fraction(low), to_fraction(high)
            bits = 2 * (MOST_BITS if low == high else bits)

    def _from_table(self, bits: int) -> tuple[fmpq, fmpq]:
        table = self._disclosure.table
        if self._is_entropy:
            return weighted_log2(((-mass * p, p) for mass, posterior in table for p in posterior.values()), bits)
        value = sum((mass * max(posterior.values()) for mass, posterior in table), ZERO)
        return value, value

    def _stakes(self, beliefs: Ints) -> Floats:
        now, with_clue, _ = self._disclosure.scores(beliefs, self._is_entropy)
        return np.abs(now - with_clue) + 1e-15

    def _estimate(self) -> tuple[Interval, Floats]:
        """Bounds from floating point, with room for its errors; and the masses."""
        stops = np.flatnonzero(is_stop := stops_of(self._posteriors))
        masses, lost = estimated_masses(self._posteriors, is_stop)
        now, with_clue, terms = self._disclosure.scores(stops, self._is_entropy)
        with_clue = np.where((self._posteriors.finished | self._posteriors.expanded)[stops], now, with_clue)
        low, high = sorted(fsum(masses[stops] * scores) for scores in (now, with_clue))
        # A score rises with each probability and is homogeneous in them, so it has their relative error.
        top = 1 + log2(len(self._disclosure.values)) * self._is_entropy
        error = Fraction(top * (lost + (1 + lost) * rounding_for(4 * terms + 16)))
        return (max(Fraction(low) - error, Fraction(0)), Fraction(high) + error), masses
