"""From probabilities in floating point to short fractions, and to memoryless strategies."""

from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.game import Space
from opsl_param.model.strategies import UNIFORM, Fixed, Play, Variable
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.product.sides import Side
from opsl_param.support.arrays import (
    Column,
    Floats,
    Ints,
    distinct_rows,
    first_best,
    ints,
    members,
    offsets,
    owners,
    totals_by,
)

_POWERS_OF_TEN = [10**digits for digits in range(2, 16)]
_LONGEST_OWN = 10_000


class Fractions(NamedTuple):
    shares: Ints  # by member
    totals: Ints  # by group


def rounded(weights: Floats, firsts: Ints, tolerance: float, is_basic: bool = False) -> Fractions:
    """Each group's weights, scaled to sum to 1, over the first denominator that moves none by more than the tolerance.
    A linear program's basic solution is rational, so its own denominators are tried too. A group without weight gets
    only zeros."""
    groups = owners(np.diff(firsts))
    weights = np.where(weights > 0, weights, 0)
    sums = totals_by(groups, weights, len(firsts) - 1)
    shares, totals = np.zeros(len(weights), dtype=np.int64), np.ones(len(sums), dtype=np.int64)
    waiting = np.flatnonzero((sums > 0) & (sums < np.inf))
    for plain in (*range(1, 61), *[None] * is_basic, *_POWERS_OF_TEN):
        if not len(waiting):
            break
        entries, sizes = members(firsts, waiting)
        starts, group = offsets(sizes)[:-1], owners(sizes)
        chances = weights[entries] / sums[groups[entries]]
        denominator = np.full(len(waiting), plain) if plain else _own_denominators(chances, starts)
        wanted = chances * denominator[group]
        counts = np.rint(wanted).astype(np.int64)
        largest = first_best(wanted, starts, group)
        counts[largest] += denominator - np.add.reduceat(counts, starts)
        errors = np.where(counts < 0, np.inf, np.abs(counts - wanted))
        fits = np.maximum.reduceat(errors, starts) <= max(tolerance, 1e-13) * denominator
        shares[entries[fits[group]]], totals[waiting[fits]] = counts[fits[group]], denominator[fits]
        waiting = waiting[~fits]
    return Fractions(shares, totals)


def _own_denominators(chances: Floats, starts: Ints) -> Ints:
    found = [Fraction(chance).limit_denominator(_LONGEST_OWN).denominator for chance in chances.tolist()]
    return ints(min(lcm(*found[first:end]), _LONGEST_OWN**2) for first, end in pairwise([*starts.tolist(), len(found)]))


def rounded_mix(side: Side, mix: Floats, tolerance: float) -> Fractions:
    """A side's mix in short fractions. It is uniform at the vertices where the mix has no weight."""
    is_silent = totals_by(side.owner, mix, 0)[side.owner] == 0
    return rounded(mix + is_silent, side.first_option, tolerance)


def memoryless(side: Side, mix: Floats, tolerance: float) -> dict[Variable, Fixed]:
    """Strategies that play like the mix of the side's options. Where one decision serves several vertices, their
    mixes are averaged. Observations that are never reached, or that have no weight, are left uniform."""
    product, vertices = side.product, side.owner
    is_silent = totals_by(vertices, mix, product.size) == 0
    mix = mix * side.reached((mix > 0) | is_silent[vertices])[vertices]
    strategies = {}
    for variable in dict.fromkeys(product.slots[slot] for slot in side.slots):
        firsts = offsets(variable.base.actions.numbers(len))
        votes = np.zeros(firsts[-1])
        for slot in side.slots:
            if product.slots[slot] is variable:
                seen = product.observations[slot][vertices]
                voting = (seen != NO_CHOICE) & (mix > 0)
                votes += totals_by(firsts[seen[voting]] + side.actions(slot)[voting], mix[voting], len(votes))
        strategies[variable] = strategy_from_votes(variable.base, votes, tolerance)
    return strategies


def strategy_from_votes(space: Space, votes: Floats, tolerance: float) -> Fixed:
    """The strategy that plays in proportion to the votes, which are by observation and action."""
    menus, sizes = space.actions, space.actions.numbers(len)
    firsts = offsets(sizes)
    fractions = rounded(votes, firsts, tolerance)
    listed = np.flatnonzero(np.add.reduceat(fractions.shares, firsts[:-1]))
    columns = (
        fractions.shares[firsts[listed] + np.minimum(position, sizes[listed] - 1)]
        for position in range(int(sizes[listed].max(initial=0)))
    )
    samples, codes = distinct_rows([menus.codes[listed], *columns], len(listed))
    plays: list[Play] = [UNIFORM]
    for seen in listed[samples].tolist():
        shares = zip(menus[seen], fractions.shares[firsts[seen] : firsts[seen + 1]].tolist(), strict=True)
        plays.append({action: fmpq(share, int(fractions.totals[seen])) for action, share in shares if share})
    numbers = np.zeros(len(sizes), dtype=np.int64)
    numbers[listed] = codes + 1
    return Fixed(space, Column(numbers, plays))
