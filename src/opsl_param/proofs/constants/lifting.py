"""The all-seeing bound on boxes of constants (parameter lifting: Quatmann, Dehnert, Jansen, Junges and Katoen, 2016).

Every value that counts keeps all probabilities positive, so the graph and its end components are the same for all.
Times a common denominator, a move's advantage under an invariant is a polynomial in the constants. If that denominator
is positive and none of the advantage's Bernstein coefficients is, the invariant holds all over the box. So a move
has one variant for each coefficient. For probabilities like p and 1 - p, those are the corners of the box.
"""

from functools import reduce
from itertools import pairwise

import numpy as np

from opsl_param.product.components import ending_in
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.product.product import Product
from opsl_param.proofs.constants.bernstein import Coefficients, Patches
from opsl_param.proofs.constants.frames import BoxArray, Frame
from opsl_param.proofs.graphs import safe_choices
from opsl_param.proofs.invariants import LARGEST, UNDERFLOW, rounding_for
from opsl_param.support.arrays import Flags, Floats, Ints, Numbering, for_each_pair, ints, members, offsets, owners
from opsl_param.support.errors import GaveUp
from opsl_param.support.numbers.polynomials import UNIT, Polynomial, RationalFunction, Symbolic, parts, quotient
from opsl_param.support.numbers.table import NOTHING, UNITY

_MOST_TERMS = 30_000_000


class LiftedProduct:
    """A term is an entry within a variant. Rows are those of the table that `coefficients` gives."""

    def __init__(self, product: Product, frame: Frame) -> None:
        self.product, graph = product, product.transitions
        earned = np.full(graph.choices, NOTHING) if graph.rewards is None else graph.rewards
        kinds = _kinds(product, earned)
        numbers = [Numbering([UNITY]) for _ in range(int(kinds.max()) + 1)]  # of the values in each kind of move
        places = for_each_pair(kinds[graph.entry_choice], graph.probabilities, lambda kind, n: numbers[kind][n])
        reward_places = for_each_pair(kinds, earned, lambda kind, number: numbers[kind][number])
        self._patches = [
            Patches(_over_one_denominator([graph.table.values[n] for n in found.keys_in_order]), frame)
            for found in numbers
        ]
        counts = ints(patches.count for patches in self._patches)
        first_row = offsets(counts * ints(map(len, numbers)))
        if counts[kinds] @ np.diff(graph.first_entry) > _MOST_TERMS:
            raise GaveUp("the probabilities of one step depend on too many constants for lifting")
        self.first_variant = offsets(counts[kinds])  # by move
        self.moves = owners(counts[kinds])  # by variant
        kinds = kinds[self.moves]
        self.denominator_rows = first_row[kinds] + np.arange(len(kinds)) - self.first_variant[self.moves]
        self.reward_rows = self.denominator_rows + reward_places[self.moves] * counts[kinds]
        self.entries, lengths = members(graph.first_entry, self.moves)  # by term
        self.first_term = offsets(lengths)
        self.rows = self.denominator_rows.repeat(lengths) + places[self.entries] * counts[kinds].repeat(lengths)
        self._rounding = rounding_for(int(lengths.max()) + 2)

    def coefficients(self, boxes: BoxArray) -> Coefficients:
        """The table for these boxes, with a column for each. Each kind of move gets the sign that makes its denominator
        positive, if any does."""
        found = [patches.on(boxes) for patches in self._patches]
        values = [kind.values * np.where(kind.values[0].sum(axis=0) < 0, -1, 1) for kind in found]
        errors = [kind.errors for kind in found]
        tables = (np.vstack([part.reshape(-1, boxes.size) for part in by_kind]) for by_kind in (values, errors))
        return Coefficients(*tables)

    @np.errstate(all="ignore")
    def ceilings(self, sign: int, table: Coefficients, values: Floats) -> Floats:
        """For each box, a bound on the term times the sign where it is defined. The invariants are by node and box,
        as for `measures.ceilings`. One that does not pass gives infinity."""
        product, graph = self.product, self.product.transitions
        moves, top = np.ones(graph.choices, dtype=bool), np.inf if product.has_rewards else 1.0
        if product.has_rewards and sign < 0:
            moves = safe_choices(graph, product.endings, [HIT, VOID])
            if not graph.nodes_with(moves)[product.start]:
                return np.full(values.shape[1], -np.inf)
        at_start, target = np.minimum(values[product.start], top), HIT if sign > 0 else MISS
        payoffs = {MISS: 0.0, HIT: 0.0, target: 1.0, VOID: at_start if product.may_be_void else -np.inf}
        payoffs = {MISS: sign * np.inf, HIT: 0.0, VOID: 0.0} if product.has_rewards else payoffs
        passes = ((np.abs(values) < LARGEST) | (values == np.inf)).all(axis=0)
        for outcome, payoff in payoffs.items():
            passes &= (values[ending_in(product.endings, [outcome])] >= payoff).all(axis=0)
        is_checked = moves[self.moves, None] & (values[graph.owner[self.moves]] < top)
        passes &= ~(is_checked & self._may_gain(sign, table, values)).any(axis=0)
        if sign < 0 and not product.has_rewards:  # the chance of a MISS, less 1, rounded up
            at_start = np.where((at_start - 1) + 1 >= at_start, at_start - 1, np.nextafter(at_start - 1, 1))
        return np.where(passes, at_start, np.inf)

    def _may_gain(self, sign: int, table: Coefficients, values: Floats) -> Flags:
        """For each variant and box, whether the advantage may be positive."""
        graph, firsts = self.product.transitions, self.first_term[:-1]
        slack = table.errors + np.abs(table.values) * self._rounding
        differences = (values[graph.targets] - values[graph.digraph.sources])[self.entries]
        slacks = slack[self.rows]
        terms = np.where(slacks > 0, table.values[self.rows] * differences + slacks * np.abs(differences), 0)
        totals = np.add.reduceat(terms, firsts) + sign * table.values[self.reward_rows] + slack[self.reward_rows]
        is_active = np.logical_or.reduceat((slacks > 0) & (differences != 0), firsts) | (slack[self.reward_rows] > 0)
        may_gain: Flags = (is_active & ~(totals < -UNDERFLOW)) | ~(table.lows[self.denominator_rows] > 0)
        return may_gain


def _kinds(product: Product, earned: Ints) -> Ints:
    """Each move's kind. Moves of one kind have the same rational functions among their numbers, and kind 0 has none."""
    graph = product.transitions
    is_open = np.array([isinstance(value, RationalFunction) for value in graph.table.values])
    moves = np.flatnonzero(graph.choices_with(is_open[graph.probabilities]) | is_open[earned])
    entries, lengths = members(graph.first_entry, moves)
    numbers, rewards = (
        np.where(is_open[found], found, NOTHING).tolist() for found in (graph.probabilities[entries], earned[moves])
    )
    keys = (
        frozenset(numbers[first:end]) | {reward}
        for (first, end), reward in zip(pairwise(offsets(lengths).tolist()), rewards, strict=True)
    )
    kinds = np.zeros(graph.choices, dtype=np.int64)
    kinds[moves] = Numbering([None]).numbers(keys)
    return kinds


def _over_one_denominator(values: list[Symbolic]) -> list[Polynomial]:
    """The values' numerators over a common denominator. The first value is 1, so the first result is that
    denominator."""
    common = reduce(lambda multiple, value: multiple * parts(value * quotient(multiple))[1], values, UNIT)
    return [parts(value * quotient(common))[0] for value in values]
