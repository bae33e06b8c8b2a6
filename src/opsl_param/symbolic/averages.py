"""A long-run average as a rational function.

Each bottom component of a face gets a root. The face's function stays right on a cube as long as no strategy of
the cube can keep away from all the roots. So we split on the actions at end components that hold no root.
"""

from collections.abc import Iterator

import numpy as np

from opsl_param.product.components import maximal_end_components
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES
from opsl_param.support.arrays import flags_at
from opsl_param.support.numbers.polynomials import Symbolic
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.symbolic.chain import Groups, ParametricChain
from opsl_param.symbolic.faces import Case, Cube, Face
from opsl_param.symbolic.pieces import Eliminate, Objective, face_rows


def _bottom_components(face: Face) -> list[list[int]]:
    """The vertices of each bottom component. The first of them is its root."""
    components, members = maximal_end_components(face.graph).of_vertex.tolist(), dict[int, list[int]]()
    for vertex in face.vertices:
        if components[vertex] >= 0:
            members.setdefault(components[vertex], []).append(vertex)
    return list(members.values())


def _cases(chain: ParametricChain, groups: Groups) -> Iterator[Case]:
    pending = [(Cube(), Face(chain, groups, frozenset()))]
    while pending:
        cube, face = pending.pop()
        options, roots = face.options(cube.positive), [vertices[0] for vertices in _bottom_components(face)]
        traps = maximal_end_components(options, ~flags_at(roots, options.size)[options.owner])
        if not traps.vertices.any():
            yield Case(cube, face, True)
            continue
        members = np.flatnonzero(traps.of_vertex == 0).tolist()
        played, unplayed = cube.halves(face.open_action(members, set(face.vertices).difference(members), cube.positive))
        pending += [(unplayed, Face(chain, groups, unplayed.zero)), (played, face)]


def _function_on(face: Face, eliminate: Eliminate) -> Symbolic:
    """The long-run average on the face. As for totals, a reward is written as probability that moves from MISS to
    HIT."""

    def total(start: int, settled: dict[int, Symbolic], reward: Symbolic | None = None) -> Symbolic:
        rows = face_rows(face, dict.fromkeys(settled, MISS), start, settled, reward)
        return eliminate(rows, start) if any(HIT in row for row in rows.values()) else ZERO

    gains: dict[int, Symbolic] = {}
    for vertices in _bottom_components(face):
        root = vertices[0]
        earned = ZERO if root in OUTCOMES else total(root, {root: ZERO})
        gains |= dict.fromkeys(vertices, ZERO if earned == 0 else earned / total(root, {root: ZERO}, ONE))
    start = face.chain.start
    return gains[start] if start in gains else total(start, gains, ZERO)


AVERAGE = Objective(_cases, _function_on)
