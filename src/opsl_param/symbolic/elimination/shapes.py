"""The shape of a chain, which decides how its states are eliminated."""

from typing import NamedTuple

from opsl_param.support import graphs
from opsl_param.support.markowitz import Rows
from opsl_param.support.numbers.polynomials import RationalFunction

# From these sizes on, the benchmark `engines` finds FLINT more than twice as fast as Storm.
_CYCLE_VERTICES = 4
_PARAMETERS = 10
_DEPTH = 500
_WIDE_VERTICES = 20_000


class ChainShape(NamedTuple):
    order: list[int]  # successors first, but for cycles
    longest_cycle: int  # the vertices of the largest strong component; 0 if there is not even a loop
    depth: int
    parameters: int
    is_polynomial: bool

    @property
    def is_wide(self) -> bool:
        return (
            len(self.order) >= _WIDE_VERTICES and self.depth < _DEPTH and not self.longest_cycle and self.is_polynomial
        )

    @property
    def suits_flint(self) -> bool:
        is_long = self.longest_cycle >= _CYCLE_VERTICES or self.depth >= _DEPTH
        return self.is_wide or is_long or self.parameters >= _PARAMETERS


def shape_of(system: Rows, start: int) -> ChainShape:
    depths, longest_cycle = dict[int, int](), 0
    for component in graphs.strong_components([start], lambda vertex: [t for t in system[vertex] if t in system]):
        depth = 1 + max(depths.get(target, 0) for vertex in component for target in system[vertex])
        depths.update(dict.fromkeys(component, depth))
        if len(component) > 1 or component[0] in system[component[0]]:
            longest_cycle = max(longest_cycle, len(component))
    distinct = {id(p): p for row in system.values() for p in row.values()}.values()
    functions = [p for p in distinct if isinstance(p, RationalFunction)]
    parameters = {name for function in functions for name in function.variables}
    is_polynomial = not any(function.denominator.variables for function in functions)
    return ChainShape(list(depths), longest_cycle, depths[start], len(parameters), is_polynomial)
