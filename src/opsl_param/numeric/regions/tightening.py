"""Narrowing a box by its linear program for the visits (optimisation-based bound tightening).

The ranges do nearly all of the work. Each is minimised and maximised under the program, with "better than the best
strategy so far" as one more row, and that is repeated for as long as it helps. Only then is the box cut.
"""

from collections.abc import Callable, Iterator

import numpy as np

from opsl_param.numeric.lp import LinearSolver, PrimalDual
from opsl_param.numeric.mdp.topological import Mdp
from opsl_param.product.product import Product
from opsl_param.proofs.regions.cover import Cover
from opsl_param.proofs.regions.evidence import Multipliers
from opsl_param.proofs.regions.space import Boxes
from opsl_param.proofs.regions.visits import Program, Visits
from opsl_param.support.arrays import Floats, ints, totals_by

_PROGRESS = 0.85  # a round must shrink the bound's lead to this share
_NARROW = 1e-6  # of a range, which is then left alone
_WORTHWHILE = 0.02  # the share by which a range must be able to shrink


def durations(product: Product) -> Floats:
    """The most steps that any strategy can expect from each vertex."""
    graph = product.transitions
    is_open = graph.owner >= product.settled
    return np.maximum(
        Mdp(graph, graph.floats * is_open[graph.entry_choice]).best_policy(is_open.astype(np.float64)).values, 0
    )


class Tightening:
    def __init__(self) -> None:
        self._solver = LinearSolver("for the visits", is_small=True)
        self._stakes: dict[bytes, Floats] = {}  # of the boxes that are ready to be cut

    def is_done(self, boxes: Boxes) -> bool:
        return _key(boxes) in self._stakes

    def stakes(self, boxes: Boxes) -> Floats:
        return self._stakes.pop(_key(boxes))[None] / np.maximum(boxes.widths, 1e-12)

    def rounds(self, cover: Cover, position: int, cutoff: Callable[[Cover], float]) -> Iterator[Cover]:
        """Ever tighter covers, until the box is gone or is ready to be cut."""
        visits, lead, size, stakes = cover.visits, np.inf, cover.boxes.size, np.zeros(cover.space.size)
        assert visits is not None
        while cover.boxes.size == size:
            program, costs = cover.program(position, level := cutoff(cover)), visits.costs(level)[0]
            self._solver.load(-costs, program.matrix, program.rows, program.variables)
            if (best := self._solver.solved()) is None:
                if (ray := self._solver.ray()) is not None:
                    yield (cover := cover.tightened(position, level, Multipliers(ints([]), ints([]), -ray[None])))
                break
            stakes = _errors(visits, best)
            before, lead = lead, float(costs @ best.values - visits.level(level))
            is_last = not lead < _PROGRESS * before
            yield (cover := cover.tightened(position, level, self._multipliers(visits, program, best, is_last)))
            if is_last:
                break
        if cover.boxes.size == size:
            self._stakes[_key(cover.boxes.take(slice(position, position + 1)))] = stakes

    def _multipliers(self, visits: Visits, program: Program, best: PrimalDual, only_objective: bool) -> Multipliers:
        """The duals that bound the objective and the ends of each range. An end is skipped if an earlier solution has
        come near it, since it cannot move much."""
        lows, highs = (ends[: visits.ranged] for ends in program.variables)
        least = most = best.values[: visits.ranged]
        variables, signs, rows = list[int](), list[int](), [-best.duals]
        margins = _WORTHWHILE * (highs - lows) + _NARROW
        for variable in () if only_objective else reversed(range(visits.ranged)):
            for sign in (1, -1):
                if (highs - most if sign > 0 else least - lows)[variable] > margins[variable]:
                    costs = np.zeros(visits.size)
                    costs[variable] = -sign
                    if solved := self._solver.solved(costs):
                        variables.append(variable)
                        signs.append(sign)
                        rows.append(-solved.duals)
                        reached = solved.values[: visits.ranged]
                        least, most = np.minimum(least, reached), np.maximum(most, reached)
        return Multipliers(ints(variables), ints(signs), np.array(rows))


def _errors(visits: Visits, solved: PrimalDual) -> Floats:
    """By axis: how far the products are from true, times the duals of their planes."""
    (new, factors, axes), values = visits.triples, solved.values
    duals = np.abs(solved.duals[len(solved.duals) - 4 * len(new) :]).reshape(4, -1).sum(axis=0)
    return totals_by(axes, np.abs(values[new] - values[factors] * values[axes]) * (duals + 1e-6), visits.space.size)


def _key(boxes: Boxes) -> bytes:
    return boxes.lows.tobytes() + boxes.highs.tobytes()
