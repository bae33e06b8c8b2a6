"""How often paths visit each vertex, in floating point. It only guides, or informs a picture."""

import numpy as np

from opsl_param.numeric.chains.linear_systems import LinearSystem, matrix_of
from opsl_param.product.product import Product
from opsl_param.support.arrays import Flags, Floats, Ints, flags_at


def discounted_visits(product: Product, played: Flags, discount: float = 1e-3) -> Floats:
    """The visits when each vertex takes its played moves alike, and a path ends with the probability `discount` in each
    step."""
    return expected_visits(product, played, np.arange(product.size) >= product.settled, 1 - discount)


def expected_visits(product: Product, played: Flags | Ints, going: Flags, survival: float = 1.0) -> Floats:
    """A vertex takes its moves in proportion to `played`. A path ends at the first vertex that is not `going`, and
    that visit counts."""
    transitions = product.transitions
    moves = (played > 0) & going[transitions.owner]
    chances = played / np.maximum(np.bincount(transitions.owner, played), 1)[transitions.owner]
    reached = transitions.digraph_of(moves).reachable(product.starts[:1])
    entries = np.flatnonzero((moves & reached[transitions.owner])[transitions.entry_choice])
    numbers = reached.cumsum() - 1
    sources, size = transitions.digraph.sources[entries], int(reached.sum())
    shares = survival * transitions.floats[entries] * chances[transitions.entry_choice[entries]]
    matrix = matrix_of(numbers[sources], numbers[transitions.targets[entries]], shares, (size, size))
    visits = np.zeros(transitions.size)
    visits[reached] = LinearSystem(matrix).visits(flags_at([numbers[product.start]], size).astype(np.float64))
    return np.maximum(np.nan_to_num(visits), 0)
