"""Good strategies for two sides that see the product's vertex. They are only proposals, to be proved by fixing
one side and solving the MDP that is left.

The game is solved from the bottom of its graph up. A cyclic stage is slightly discounted toward the outcome of
staying for ever, the lower priorities more (de Alfaro, Henzinger and Majumdar, ICALP 2003). That gives it a
unique fixed point, and makes the side that has to make progress do so.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from opsl_param.numeric.chains.linear_systems import LinearSystem, matrix_of
from opsl_param.numeric.games.matrix_games import solve_matrix_games
from opsl_param.numeric.mdp.policy_iteration import Choices, Solution, policy_iteration
from opsl_param.numeric.mdp.scales import rewards_in_units
from opsl_param.numeric.mdp.topological import Staged
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES, VOID, outcomes_of
from opsl_param.product.product import Product
from opsl_param.product.sides import Side
from opsl_param.support.arrays import Floats, Ints, distinct, distinct_rows, totals_by

_NEWTON_ROUNDS = 40
_HOFFMAN_KARP_ROUNDS = 200
_BISECTIONS = 24
_COARSE_DISCOUNT = 1e-4


class Mixes(NamedTuple):
    """Each side's probability for each of its options."""

    maximiser: Floats
    minimiser: Floats


class _Bisection(NamedTuple):
    """The best strategies under the last guess at the value, and under the nearest guess on each side of it."""

    latest: Mixes
    below: Mixes
    above: Mixes


class _Shape(NamedTuple):
    """The vertices of a stage whose matrix games have one shape."""

    vertices: Ints
    moves: Ints  # by vertex, row and column
    rows: Ints  # the maximiser's options, by vertex
    columns: Ints


class StrategyIteration:
    def __init__(self, product: Product, sign: int, maximiser: Side, minimiser: Side) -> None:
        """The maximiser wants the term large if the sign is +1, and small if it is -1."""
        self._product, self._sign, self._sides = product, sign, (maximiser, minimiser)
        self._staged = staged = Staged(product.transitions)
        self._probabilities = product.transitions.floats[staged.entries]
        self._rewards, priorities = np.zeros(len(staged.choices)), product.priorities.copy()
        if product.has_rewards:
            self._rewards = sign * rewards_in_units(product.transitions)[staged.choices]
            # A cycle that earns adds up to much by itself. Discounting toward infinity would pay for each step twice.
            unsettled = priorities[1, len(OUTCOMES) :]
            unsettled[:] = unsettled.max(initial=0)
        self._priorities = priorities[:, staged.vertices]
        self._options = [side.option_of[staged.choices] for side in self._sides]

    def solve(self, discount: float, infinity_power: float = 1 / 2) -> Mixes:
        """A VOID path is worth the value itself, which bisection finds (Dinkelbach's parametrisation).
        An infinite reward counts as a power of 1 / discount: large, but not so large that discounting shows."""
        if self._product.has_rewards:
            worth = np.where(np.array(OUTCOMES) == MISS, self._sign / discount**infinity_power, 0)
            return self._sweep(worth, discount)[1]
        return self._bisect(discount).latest

    def solve_from_own_ends(self, discount: float) -> Mixes:
        """Let each side play as if the value were just short of its own. Past the value, a side's best play may be to
        make every path VOID."""
        _, below, above = self._bisect(discount)
        return Mixes(below.maximiser, above.minimiser)

    def solve_for_definedness(self, is_wanted: bool) -> Mixes:
        """Solve the game in which the maximiser wants only that a path counts or, unless that `is_wanted`, that it is
        VOID."""
        worth = (np.array(OUTCOMES) != VOID) == is_wanted
        return self._sweep(worth.astype(np.float64), _COARSE_DISCOUNT)[1]

    def _bisect(self, discount: float) -> _Bisection:
        low, high = 0.0, 1.0
        below = above = None
        for _ in range(_BISECTIONS if self._product.may_be_void else 1):
            void = (low + high) / 2
            worth = np.zeros(len(OUTCOMES))
            worth[[HIT if self._sign > 0 else MISS, VOID]] = 1, void
            value, mixes = self._sweep(worth, discount)
            if value > void:
                low, below = void, mixes
            else:
                high, above = void, mixes
        return _Bisection(mixes, below or mixes, above or mixes)

    @np.errstate(all="ignore")
    def _sweep(self, worth: Floats, discount: float) -> tuple[float, Mixes]:
        staged, graph, priorities = self._staged, self._staged.graph, self._priorities
        values = worth[outcomes_of(priorities)]  # of staying for ever, until a vertex's stage is solved
        mixes = Mixes(*(np.ones(side.options) for side in self._sides))
        for first, end, _ in staged.stages:
            moves, entries = staged.ranges(first, end)
            targets, probabilities = graph.targets[entries], self._probabilities[entries]
            owner, rows = graph.owner[moves] - first, graph.entry_choice[entries] - moves.start
            # Counted from the worth of staying, so that staying comes to exactly 0.
            gains = totals_by(rows, probabilities * (values[targets] - values[first:end][owner][rows]), len(owner))
            gains += self._rewards[moves]
            stage = _Stage(list(self._shapes(first, end)), owner, [options[moves] for options in self._options], mixes)
            if not (inner := targets >= first).any():
                values[first:end] += stage.play(gains)
                continue
            levels, ranks = distinct(priorities[:, first:end].sum(axis=0))
            kept = (1 - discount ** ((ranks + 1) / len(levels)))[owner]
            weights = probabilities[inner] * kept[rows[inner]]
            values[first:end] += stage.iterate(gains * kept, rows[inner], targets[inner] - first, weights, discount)
        return float(values[staged.positions[self._product.start]]), mixes

    def _shapes(self, first: int, end: int) -> Iterator[_Shape]:
        vertices, moves = self._staged.vertices[first:end], self._staged.ranges(first, end)[0]
        heights, widths = (side.counts[vertices] for side in self._sides)
        owner = self._staged.graph.owner[moves] - first
        firsts = [side.first_option[vertices] for side in self._sides]
        row, column = (options[moves] - start[owner] for options, start in zip(self._options, firsts, strict=True))
        first_move = self._staged.graph.first_choice[first:end] - moves.start
        by_cell = np.empty_like(owner)
        by_cell[first_move[owner] + row * widths[owner] + column] = np.arange(len(owner))
        samples, shapes = distinct_rows([heights, widths], len(vertices))
        for shape, sample in enumerate(samples):
            alike, height, width = np.flatnonzero(shapes == shape), heights[sample], widths[sample]
            cells = by_cell[first_move[alike, None] + np.arange(height * width)].reshape(-1, height, width)
            yield _Shape(
                alike, cells, firsts[0][alike, None] + np.arange(height), firsts[1][alike, None] + np.arange(width)
            )


class _Stage:
    """Its vertices and moves are numbered from 0. It writes its strategies into the mixes of the whole game."""

    def __init__(self, shapes: list[_Shape], owner: Ints, options: list[Ints], mixes: Mixes) -> None:
        self._shapes, self._owner, self._options, self._mixes = shapes, owner, options, mixes
        self._size = int(owner[-1]) + 1

    def play(self, payoffs: Floats) -> Floats:
        """The values of the matrix games with these payoffs for the moves."""
        values = np.zeros(self._size)
        for vertices, moves, rows, columns in self._shapes:
            found = solve_matrix_games(payoffs[moves])
            values[vertices], self._mixes.maximiser[rows], self._mixes.minimiser[columns] = found
        return values

    def iterate(self, gains: Floats, moves: Ints, targets: Ints, weights: Floats, discount: float) -> Floats:
        """Newton's method (Pollatschek and Avi-Itzhak, 1969) is fast but may cycle. Then the minimiser's best
        replies take over (Hoffman and Karp, 1966), which always converges."""
        values, tolerance = np.zeros(self._size), max(discount / 100, 1e-15) * (1 + np.abs(gains).max())
        for number in range(_NEWTON_ROUNDS + _HOFFMAN_KARP_ROUNDS):
            played = self.play(gains + totals_by(moves, weights * values[targets], len(gains)))
            if not np.abs(played - values).max() > tolerance:
                break
            shares, groups = self._mixes.maximiser[self._options[0]], self._owner
            if number < _NEWTON_ROUNDS:
                shares = shares * self._mixes.minimiser[self._options[1]]
            else:
                groups = np.unique(self._owner << 32 | self._options[1], return_inverse=True)[1]
            rewards, used = totals_by(groups, shares * gains, 0), np.flatnonzero(shares[moves] > 0)
            used = used[np.argsort(groups[moves[used]], kind="stable")]
            shape = len(rewards), self._size
            matrix = matrix_of(groups[moves[used]], targets[used], weights[used] * shares[moves[used]], shape)
            if number < _NEWTON_ROUNDS:
                values = LinearSystem(matrix).values(rewards, values, tolerance / 4)
            else:
                owner = np.empty(len(rewards), dtype=np.int64)
                owner[groups] = self._owner
                choices = Choices(owner, np.searchsorted(owner, np.arange(self._size)))
                start = Solution(-values, choices.best(-rewards - matrix @ values))
                values = -policy_iteration(matrix, -rewards, choices, start, tolerance / 4).values
        return played
