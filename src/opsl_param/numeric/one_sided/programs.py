"""Small linear programs, many thousands of them, so without SciPy's checks and conversions."""

from typing import NamedTuple

import highspy
import numpy as np

from opsl_param.support.arrays import Floats, offsets
from opsl_param.support.errors import GaveUp


class Solved(NamedTuple):
    values: Floats
    duals: Floats


class Solver:
    def __init__(self) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        options: dict[str, bool | int | str] = {
            "output_flag": False,
            "presolve": "off",
            "threads": 1,
            "simplex_scale_strategy": 0,
        }
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def minimise(self, costs: Floats, columns: Floats, lower: Floats, upper: Floats, free: int) -> Solved:
        """Each row of `columns` belongs to a variable. The first few are `free`, and the others not negative."""
        (size, rows), (variables, positions) = columns.shape, np.nonzero(columns)
        firsts = offsets(np.bincount(variables, minlength=size)).astype(np.int32)
        least, most = np.where(np.arange(size) < free, -np.inf, 0), np.full(size, np.inf)
        matrix = firsts, positions.astype(np.int32), columns[variables, positions]
        by_column, to_minimise, continuous = 1, 1, np.zeros(size, dtype=np.int32)
        heading = size, rows, len(positions), by_column, to_minimise, 0.0
        self._highs.passModel(*heading, costs, least, most, lower, upper, *matrix, continuous)
        self._highs.run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            raise GaveUp("a linear program for one step of the game was not solved")
        solution = self._highs.getSolution()
        return Solved(np.array(solution.col_value), np.array(solution.row_dual))
