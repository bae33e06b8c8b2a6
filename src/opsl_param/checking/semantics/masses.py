"""How much probability gets to each of an observer's beliefs, until it stops at one."""

from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.numeric.chains.linear_systems import LinearSystem, matrix_of
from opsl_param.product.elimination import REWARD, solve_transient
from opsl_param.product.posteriors import Posteriors
from opsl_param.proofs.invariants import UNDERFLOW, rounding_for
from opsl_param.support.arrays import Flags, Floats, flags_at, totals_by
from opsl_param.support.digraphs import bottom_up
from opsl_param.support.numbers.rationals import ONE


def stops_of(posteriors: Posteriors) -> Flags:
    """The beliefs of the bottom components, which include those that are not expanded."""
    graph = posteriors.graph
    return graph.in_bottom(graph.strong_components())


def estimated_masses(posteriors: Posteriors, stops: Flags) -> tuple[Floats, float]:
    """The expected visits to each belief, and a bound on the sum of their errors at the stops.
    Whatever the equations leave over ends at exactly one stop, so the residual is that bound."""
    edges, size = posteriors.edges, posteriors.size
    kept = np.flatnonzero(~stops[edges.sources])
    kept = kept[np.argsort(edges.sources[kept], kind="stable")]
    sources, targets, chances = edges.sources[kept], edges.targets[kept], edges.floats()[kept]
    start = flags_at(posteriors.starts[:1], size).astype(np.float64)
    masses = LinearSystem(matrix_of(sources, targets, chances, (size, size))).visits(start)
    masses = np.clip(np.nan_to_num(masses), 0, 2.0**100)
    arriving = start + totals_by(targets, masses[sources] * chances, size)
    rounding = arriving @ (np.bincount(targets, minlength=size) + 4) * rounding_for(0) / 4
    return masses, float(np.abs(arriving - masses).sum() + rounding) * (1 + rounding_for(size)) + UNDERFLOW


def exact_masses(posteriors: Posteriors, stops: Flags) -> list[fmpq]:
    edges = posteriors.edges
    inflows: list[dict[int, Any]] = [{} for _ in range(posteriors.size)]
    inflows[posteriors.starts[0]][REWARD] = ONE
    going = ~stops[edges.sources]
    taken = edges.take(np.flatnonzero(going))
    for source, target, chance in zip(taken.sources.tolist(), taken.targets.tolist(), taken.exact(), strict=True):
        inflows[target][source] = inflows[target].get(source, 0) + chance
    components, masses = posteriors.graph.where(going).strong_components(), {REWARD: ONE}
    for beliefs in reversed(list(bottom_up(components))):
        solve_transient({belief: inflows[belief] for belief in beliefs}, masses)
    return [masses[belief] for belief in range(posteriors.size)]
