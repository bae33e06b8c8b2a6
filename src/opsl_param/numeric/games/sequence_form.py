"""Two agents with recall in a game that ends: one linear program (Koller, Megiddo and von Stengel, 1994).

The first agent wants several weighted sums large, each against the other's worst reply for it. So each has its own
block of dual variables. The solution is only a proposal.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from opsl_param.numeric.games.sequences import Sequences
from opsl_param.numeric.lp import LinearSolver, not_negative
from opsl_param.proofs.duels import Cell, Duel
from opsl_param.proofs.points import Vector
from opsl_param.support.arrays import Floats, Ints, ints
from opsl_param.support.numbers.rationals import ONE, to_float
from opsl_param.support.numbers.table import floats_of

NOISE = 1e-10  # in a payoff's `unit`

_WIDEST_SCALING = 1e5


class Payoff(NamedTuple):
    """A matrix by the two agents' sequences. HiGHS drops entries below 1e-9, so the largest is scaled to 1, or higher
    if some are tiny."""

    matrix: Any
    unit: float

    @staticmethod
    def of(matrix: Any) -> "Payoff":
        sizes = np.abs(matrix.data[matrix.data != 0])
        if not len(sizes):
            return Payoff(matrix, 1.0)
        unit = sizes.max() / np.clip(1e-5 * sizes.max() / sizes.min(), 1, _WIDEST_SCALING)
        return Payoff(matrix / unit, float(unit))


class RealisationPlans(NamedTuple):
    room: float  # the least that a soft payoff is sure to get, in its unit
    plan: Floats  # the first agent's weight for each of its sequences
    replies: list[Floats]  # the other's, for each payoff. The empty sequence has that payoff's multiplier


class SequenceForm:
    def __init__(self, duel: Duel) -> None:
        self.duel, self.players = duel, list(map(Sequences, duel.agents))
        self._cells, self._cut = _Cells.of(duel.cells), _Cells.of(duel.cut)

    def matrix(self, weights: Vector, at_cut: Floats | None = None) -> Any:
        """The matrix of the weighted sum, in units of the largest weight. `at_cut` has the worth of each vertex at the
        horizon."""
        unit = max(map(abs, weights)) or ONE
        gains = floats_of(self.duel.gains([weight / unit for weight in weights]))[self._cells.items]
        shape = self.players[0].firsts[-1], self.players[1].firsts[-1]
        matrix = self._cells.matrix(gains, shape)
        return matrix if at_cut is None else matrix + self._cut.matrix(at_cut[self._cut.items] / to_float(unit), shape)

    def solve(self, soft: Sequence[Payoff], hard: Sequence[Payoff] = (), margin: float = 0.0) -> RealisationPlans:
        """The hard payoffs get the margin at least, and the soft ones as much as they can."""
        from scipy.sparse import block_array, block_diag, csr_array, vstack

        mine, theirs = (csr_array(player.constraints()) for player in self.players)
        payoffs, sequences, (values, replies) = [*soft, *hard], mine.shape[1], theirs.shape
        roots = block_diag([-np.eye(1, values)] * len(payoffs))
        is_soft = np.arange(len(payoffs)) < len(soft)
        blocks = [-vstack([payoff.matrix.T for payoff in payoffs]), block_diag([theirs.T] * len(payoffs)), None]
        size = sequences + values * len(payoffs) + 1
        matrix = block_array([blocks, [None, roots, csr_array(is_soft[:, None] + 0.0)], [mine, None, None]])
        flows = np.eye(1, mine.shape[0])[0]
        highs = np.concatenate([np.zeros(replies * len(payoffs)), np.where(is_soft, 0, -margin), flows])
        lows, costs = np.append(np.full(len(highs) - len(flows), -np.inf), flows), -np.eye(1, size, size - 1)[0]
        solver = LinearSolver("of the sequence form")
        found, duals = solver.minimise(costs, matrix, (lows, highs), not_negative(np.arange(size) >= sequences))
        return RealisationPlans(found[-1], found[:sequences], np.split(-duals[: replies * len(payoffs)], len(payoffs)))


def bracket(is_reached: Callable[[float], bool], low: float, high: float, width: float) -> tuple[float, float]:
    """Narrow the value of a ratio by bisection. It is above a level just if its top, less the level times its bottom,
    is above 0."""
    while high - low > width:
        level = (low + high) / 2
        low, high = (level, high) if is_reached(level) else (low, level)
    return low, high


class _Cells(NamedTuple):
    rows: Ints
    columns: Ints
    items: Ints
    weights: Floats

    @staticmethod
    def of(cells: Sequence[Cell]) -> "_Cells":
        rows, columns, items = (ints(cell[position] for cell in cells) for position in range(3))
        return _Cells(rows, columns, items, np.array([to_float(cell[3]) for cell in cells]))

    def matrix(self, gains: Floats, shape: tuple[int, int]) -> Any:
        from scipy.sparse import csr_array

        return csr_array((gains * self.weights, (self.rows, self.columns)), shape=shape)
