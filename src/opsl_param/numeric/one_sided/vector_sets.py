"""The vectors that one side of the search knows for an observation."""

import numpy as np

from opsl_param.support.arrays import Floats, Ints


class VectorSet:
    """All are kept, since others refer to them. But a linear program gets only those that were lately of use."""

    def __init__(self, width: int) -> None:
        self.size, self._clock = 0, 0
        self._rows: Floats = np.zeros((16, width))
        self._last_use: Ints = np.zeros(16, dtype=np.int64)

    @property
    def rows(self) -> Floats:
        return self._rows[: self.size]

    def add(self, row: Floats) -> int:
        if self.size == len(self._rows):
            self._rows, self._last_use = np.tile(self._rows, (2, 1)), np.tile(self._last_use, 2)
        self._rows[self.size], self.size = row, self.size + 1
        self.use(self.size - 1)
        return self.size - 1

    def use(self, numbers: Ints | int) -> None:
        self._clock += 1
        self._last_use[numbers] = self._clock

    def lately_used(self, most: int) -> Ints:
        if self.size <= most:
            return np.arange(self.size)
        return np.argpartition(-self._last_use[: self.size], most)[:most]
