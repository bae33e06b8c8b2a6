"""Solving  x = b + Px  in floating point. The results only guide; a singular system gives NaN."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from opsl_param.support.arrays import Floats, Ints, offsets, totals_by

Matrix = Any  # a dense array, or SciPy's compressed sparse rows

_WORTH_KEEPING = 32  # vertices; for fewer, solving anew costs less than importing SciPy to keep the factors
_LARGEST_DENSE = 250
_MOST_DENSE_CELLS = 1_250_000
_LARGEST_FACTORISED = 3_000  # above that, fill-in may cost more than iterating
_LARGEST_FACTORISED_IF_WARM = 1_000
_MOST_ITERATIONS = 500


def matrix_of(rows: Ints, columns: Ints, entries: Floats, shape: tuple[int, int]) -> Matrix:
    """The rows are in order. A small matrix is dense, which also spares the import of SciPy."""
    if shape[1] <= _LARGEST_DENSE and shape[0] * shape[1] <= _MOST_DENSE_CELLS:
        return totals_by(rows * shape[1] + columns, entries, shape[0] * shape[1]).reshape(shape)
    from scipy.sparse import csr_array

    firsts = offsets(np.bincount(rows, minlength=shape[0]))
    return csr_array((entries, columns.astype(np.int32), firsts.astype(np.int32)), shape=shape)


class LinearSystem:
    """It solves by LU or, where large cycles would make that slow, by BiCGSTAB from a guess."""

    def __init__(self, transitions: Matrix, is_warm: bool = False) -> None:
        """It `is_warm` if the guesses will be the solutions of a system that is nearly the same."""
        self._factors: Any = None
        self._largest_factorised = _LARGEST_FACTORISED_IF_WARM if is_warm else _LARGEST_FACTORISED
        if isinstance(transitions, np.ndarray):
            self._system: Matrix = -transitions
            self._system.flat[:: len(transitions) + 1] += 1
        else:
            from scipy.sparse import eye_array

            self._system = eye_array(transitions.shape[0], format="csr") - transitions

    def values(self, rewards: Floats, guess: Floats | None = None, tolerance: float = 1e-12) -> Floats:
        """The expected total reward from each vertex. `tolerance` is the error that each equation may keep."""
        return self._solve(rewards, False, guess, tolerance)

    def visits(self, start: Floats, guess: Floats | None = None) -> Floats:
        """The expected number of visits to each vertex, from this distribution."""
        return self._solve(start, True, guess, 1e-11)

    def _solve(self, right: Floats, transposed: bool, guess: Floats | None, tolerance: float) -> Floats:
        solution = None
        try:
            if isinstance(self._system, np.ndarray):
                solution = self._solve_dense(right, transposed)
            elif self._factors is None and len(right) > self._largest_factorised and right.ndim == 1:
                solution = self._solve_large(right, transposed, guess, tolerance)
            if solution is None:
                solution = self._factorised().solve(right, "T" if transposed else "N")
        except (np.linalg.LinAlgError, RuntimeError):
            return np.full(right.shape, np.nan)
        return np.asarray(solution, dtype=np.float64)

    def _solve_large(self, right: Floats, transposed: bool, guess: Floats | None, tolerance: float) -> Floats | None:
        """The solution by iteration, or None if a factorisation is to be used instead."""
        system = self._system.T if transposed else self._system
        with np.errstate(all="ignore"):
            if guess is not None and np.abs(right - system @ guess).max() <= tolerance:
                return guess.copy()
        self._factors = _BlockTriangular.of(self._system, self._largest_factorised)
        return None if self._factors else _bicgstab(system, right, guess, tolerance)

    def _solve_dense(self, right: Floats, transposed: bool) -> Any:
        if len(right) < _WORTH_KEEPING:
            return np.linalg.solve(self._system.T if transposed else self._system, right)
        from scipy.linalg import lapack

        if self._factors is None:  # of the transpose, which is in LAPACK's order already
            self._factors = lapack.dgetrf(self._system.T, overwrite_a=True)[:2]
        return lapack.dgetrs(*self._factors, right, trans=int(not transposed))[0]

    def _factorised(self) -> Any:
        from scipy.sparse.linalg import splu

        if self._factors is None:
            with warnings.catch_warnings(action="ignore"):
                self._factors = splu(self._system.tocsc())
        return self._factors


class _BlockTriangular(NamedTuple):
    """LU with the strong components in topological order, so that fill-in stays within them and their exits."""

    order: Ints
    factors: Any  # of the transpose, whose columns are diagonally dominant and so need no pivoting

    @staticmethod
    def of(system: Matrix, largest: int) -> "_BlockTriangular | None":
        """None unless the components are small, and together have no more cells than a single one of the largest
        size."""
        from scipy.sparse.csgraph import connected_components
        from scipy.sparse.linalg import splu

        components = connected_components(system, connection="strong")[1]
        sizes = np.bincount(components)
        if sizes.max() > _LARGEST_DENSE or sizes @ sizes > largest**2:
            return None
        order = np.argsort(components, kind="stable")
        factors = splu(system[order][:, order].T, "NATURAL", diag_pivot_thresh=0, relax=1, panel_size=1)
        return _BlockTriangular(order, factors)

    def solve(self, right: Floats, trans: str) -> Floats:
        solution = np.empty_like(right)
        solution[self.order] = self.factors.solve(right[self.order], "N" if trans == "T" else "T")
        return solution


def _bicgstab(system: Matrix, right: Floats, guess: Floats | None, tolerance: float) -> Floats | None:
    """Van der Vorst (1992), restarted from the true residual. SciPy's stops by another norm than the proof's,
    and breaks down on sparse right-hand sides, which a random shadow vector avoids."""
    solution = np.zeros(len(right)) if guess is None else np.nan_to_num(guess)
    shadow, budget = np.random.default_rng(0).random(len(right)), _MOST_ITERATIONS
    with np.errstate(all="ignore"):
        for _ in range(5):
            residual = right - system @ solution
            if np.abs(residual).max() <= tolerance:
                return solution
            direction, rho = residual.copy(), shadow @ residual
            while budget > 0 and np.abs(residual).max() > tolerance / 4:
                budget -= 1
                image = system @ direction
                alpha = rho / (shadow @ image)
                residual -= alpha * image
                second = system @ residual
                omega = (second @ residual) / (second @ second or 1)
                solution += alpha * direction + omega * residual
                residual -= omega * second
                rho, before = shadow @ residual, rho
                direction = residual + rho / before * alpha / omega * (direction - omega * image)
    return None
