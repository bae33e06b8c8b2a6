"""Smaller products with the same value under every strategy."""

import zlib
from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.product.lumping import HASH_BITS, proposed_representatives, scrambled
from opsl_param.product.outcomes import OUTCOMES
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.support.arrays import Ints, members
from opsl_param.support.numbers.polynomials import RationalFunction, parts

_PRIME = (1 << HASH_BITS) - 81
_MOST_PASSES = 8


def reduced(product: Product) -> Product:
    """Lump bisimilar vertices, and drop idle decisions."""
    for _ in range(_MOST_PASSES):
        product, before = _quotient(product), product
        if len(product.slots) < 2 or product.transitions.choices == before.transitions.choices:
            break  # or else a decision that went may have told two vertices apart
    return product


def lumped(product: Product) -> tuple[Product, Ints]:
    """The `reduced` product without its certain vertices; and for each vertex of the original, the one that stands for
    it."""
    everywhere = replace(product, starts=np.arange(product.size))
    # No certain vertex leads to an open one, so the open ones stay reachable.
    small = reduced(everywhere.restricted(product.certain >= product.settled, product.certain).merged())
    return replace(small, starts=small.starts[product.starts]), small.starts


def without_idle_decisions(product: Product) -> Product:
    """Drop each decision at the vertices where all its actions do the same."""
    for slot in range(len(product.slots)):
        current, actions = product.transitions, product.actions[slot]
        moves = np.arange(current.choices)
        matters = current.vertices_with(
            ~current.same_rows(moves, moves - actions * product.strides[slot][current.owner])
        )
        kept = np.flatnonzero(matters[current.owner] | (actions == 0))
        if len(kept) < current.choices:
            observations = product.observations.copy()
            observations[slot, ~matters] = NO_CHOICE
            transitions = current.with_choices(kept, np.bincount(current.owner[kept]))
            product = replace(product, transitions=transitions, observations=observations)
    return product


def _quotient(product: Product) -> Product:
    stages, vertices = product.transitions.digraph.stages(), np.arange(product.size)
    for representatives in proposed_representatives(stages, _Signatures(product, stages.order)):
        quotient = without_idle_decisions(product.redirected(representatives).merged())
        if _is_bisimulation(quotient, representatives):
            return quotient.restricted(representatives == vertices)
    return without_idle_decisions(product)


def _is_bisimulation(quotient: Product, representatives: Ints) -> bool:
    transitions, colours = quotient.transitions, np.vstack([quotient.priorities, quotient.observations])
    if (colours != colours[:, representatives]).any() or representatives[: len(OUTCOMES)].tolist() != list(OUTCOMES):
        return False
    counterparts = members(transitions.first_choice, representatives)[0]
    return bool(transitions.same_rows(np.arange(transitions.choices), counterparts).all())


class _Signatures:
    """A move's hash is the sum of its targets' hashes, weighted by its probabilities modulo a prime.
    So it does not matter how a probability is split between bisimilar targets."""

    def __init__(self, product: Product, order: Ints) -> None:
        positions = np.empty_like(order)
        positions[order] = np.arange(len(order))
        self._transitions = transitions = product.transitions.with_choices(
            *members(product.transitions.first_choice, order)
        )
        self._targets = positions[transitions.targets]
        self._weights = transitions.table.mapped(transitions.probabilities, _residue)
        self._ratios = self._weights / _PRIME
        self._colours = _mixed(np.vstack([product.priorities[:, order], np.minimum(order, len(OUTCOMES))]))
        self._decisions = _mixed(product.observations[:, order])
        rewards = transitions.rewards
        self._rewards = np.zeros(transitions.choices, dtype=np.int64) if rewards is None else scrambled(rewards)
        self._move_salts = scrambled(np.arange(transitions.choices) - transitions.first_choice[transitions.owner])

    def __call__(self, hashes: Ints, first: int, end: int) -> Ints:
        transitions = self._transitions
        first_move, end_move = transitions.first_choice[first], transitions.first_choice[end]
        entries = slice(transitions.first_entry[first_move], transitions.first_entry[end_move])
        factors = hashes[self._targets[entries]]
        # The float quotient is off by at most 1, and the remainder is exact modulo 2^64.
        terms = factors * self._weights[entries] - (factors * self._ratios[entries]).astype(np.int64) * _PRIME
        moves: Ints = np.add.reduceat(terms, transitions.first_entry[first_move:end_move] - entries.start) % _PRIME
        moves += self._rewards[first_move:end_move]
        if end_move - first_move > end - first:
            firsts = transitions.first_choice[first:end] - first_move
            highest = np.maximum.reduceat(moves, firsts)
            together = np.add.reduceat(scrambled(moves + self._move_salts[first_move:end_move]), firsts)
            is_idle = highest == np.minimum.reduceat(moves, firsts)
            moves = np.where(is_idle, highest, together + self._decisions[first:end])
        return moves + self._colours[first:end]


def _mixed(rows: Ints) -> Ints:
    """One hash for each column."""
    hashes = np.zeros(rows.shape[1], dtype=np.int64)
    for row in rows:
        hashes = scrambled(hashes + row)
    return hashes


def _residue(value: Any) -> int:
    """A rational function is evaluated at an arbitrary point. Irrational numbers merely hash."""
    if isinstance(value, RationalFunction):
        point = {name: fmpq(zlib.crc32(name.encode())) for name in value.variables}
        top, bottom = (part.at(point) for part in parts(value))
        value = top / (bottom or 1)
    if not isinstance(value, fmpq):
        return hash(value) % _PRIME
    return int(value.p % _PRIME) * pow(int(value.q % _PRIME) or 1, -1, _PRIME) % _PRIME
