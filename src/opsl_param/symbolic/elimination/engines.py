"""The elimination engines, and which one `auto` takes."""

from collections.abc import Mapping
from typing import Protocol

from opsl_param.support.markowitz import Rows
from opsl_param.support.numbers.polynomials import Symbolic
from opsl_param.symbolic.elimination import flint, storm
from opsl_param.symbolic.elimination.shapes import ChainShape


class Engine(Protocol):
    NAME: str

    def eliminate(self, system: Rows, start: int, shape: ChainShape) -> Symbolic:
        """Pr(HIT) / Pr(HIT or MISS) from `start`. Every vertex of the system is transient."""


ENGINES: Mapping[str, Engine] = {"storm": storm, "flint": flint}


def choose_engine(choice: str, shape: ChainShape) -> Engine:
    return ENGINES.get(choice) or (flint if shape.suits_flint else storm)
