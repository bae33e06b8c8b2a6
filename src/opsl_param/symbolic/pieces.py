"""A chain's value as a piecewise rational function that is right on the whole closed simplex."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from math import inf, prod
from typing import Any, NamedTuple

from flint import fmpq

from opsl_param.product.elimination import average
from opsl_param.product.outcomes import HIT, MISS, VOID
from opsl_param.support import graphs
from opsl_param.support.markowitz import Rows
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts, quotient
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.workers.process import stage
from opsl_param.symbolic import cubes
from opsl_param.symbolic.chain import Groups, ParametricChain
from opsl_param.symbolic.faces import Action, Case, Cube, Face, cases
from opsl_param.symbolic.piecewise import Piece, Piecewise
from opsl_param.symbolic.sentences import conditions as c
from opsl_param.symbolic.sentences.shrinking import possible_signs

Eliminate = Callable[[Rows, int], Symbolic]  # Pr(HIT) / Pr(HIT or MISS) from a vertex, where both can happen


class _Draft(NamedTuple):
    """A piece in the making, in terms of one variable for each group of equivalent actions."""

    value: Symbolic
    sign: int
    guard: c.Condition
    cubes: list[Cube]


class Objective(NamedTuple):
    cases: Callable[[ParametricChain, Groups], Iterable[Case]]
    function_on: Callable[[Face, Eliminate], Symbolic]


def piecewise_function(chain: ParametricChain, eliminate: Eliminate, objective: Objective | None = None) -> Piecewise:
    """The function of the objective. By default that is the `P`, `D` or total reward that the chain was built for."""
    objective = objective or Objective(cases, _function_on)
    groups = chain.equivalent_actions()
    stage(f"splitting a chain of {len(chain.vertices):,} vertices into pieces")
    found = sorted(objective.cases(chain, groups), key=lambda case: len(case.cube.zero))
    solved = cache(lambda face: objective.function_on(face, eliminate))
    drafts: list[_Draft] = []
    for number, case in enumerate(found, start=1):
        if case.defined is False or case.is_infinite:
            continue
        stage(f"eliminating states: case {number} of {len(found)}, {len(case.face.vertices):,} vertices")
        value = solved(case.face)
        guard = case.defined or c.atom(parts(_function_on(case.face, eliminate, counting=True))[0], "!=")
        host = next((d for d in drafts if d.guard is guard is True and _also_fits(d, value, case, groups)), None)
        if host:
            host.cubes.append(case.cube)
        else:
            drafts.append(_Draft(value, _denominator_sign(value, case.cube, groups), guard, [case.cube]))

    meaning = {d.names[g[0]]: cubes.probability([(d, g[0])], groups) for d in groups for g in groups[d][:-1] if g[1:]}
    pieces = []
    for draft in drafts:
        distinct_cubes = set(draft.cubes)
        others = [case.cube for case in found if case.cube not in distinct_cubes]
        where = c.all_of([cubes.describe(draft.cubes, others, groups), c.substitute(draft.guard, meaning)])
        top, bottom = (part.substitute(meaning) for part in parts(draft.value))
        flip = 1 if bottom.primitive()[0] > 0 else -1
        pieces.append(Piece(where, quotient(top, bottom) if meaning else draft.value, draft.sign * flip))
    if infinite := [case.cube for case in found if case.is_infinite]:
        finite = [case.cube for case in found if not case.is_infinite]
        pieces.append(Piece(cubes.describe(infinite, finite, groups), inf))
    return tuple(pieces)


def _weights(zero: frozenset[Action], groups: Groups) -> dict[Action, Polynomial]:
    """Each group's probability on a face. The last one that is allowed takes what is left."""
    weights: dict[Action, Polynomial] = {}
    for decision, members in groups.items():
        *free, last = [group[0] for group in members if (decision, group[0]) not in zero]
        variables = {(decision, action): Polynomial.variable(decision.names[action]) for action in free}
        weights |= variables | {(decision, last): 1 - sum(variables.values(), Polynomial.of(0))}
    return weights


def _function_on(face: Face, eliminate: Eliminate, counting: bool = False) -> Symbolic:
    """The term's value or, if `counting`, the probability that a path counts."""
    if face.chain.has_rewards:
        return _expected_reward(face, eliminate)
    ending = {MISS: HIT, HIT: HIT, VOID: MISS} if counting else {MISS: MISS, HIT: HIT, VOID: VOID}
    possible = {ending[outcome] for outcome in ending if face.possible[outcome, face.chain.start]}
    if not {HIT, MISS} <= possible:
        return ONE if HIT in possible else ZERO
    settled = {vertex: ending[outcome] for vertex, outcome in face.certain.items()}
    return eliminate(face_rows(face, settled, face.chain.start), face.chain.start)


def _expected_reward(face: Face, eliminate: Eliminate) -> Symbolic:
    """Let every path end in MISS, and write a reward as so much probability moved from MISS to HIT. The equations
    for Pr(HIT) are then those for the expected reward, and elimination does not mind the negative entries."""
    if face.chain.start in face.certain:
        return ZERO
    return eliminate(face_rows(face, dict.fromkeys(face.certain, MISS), face.chain.start), face.chain.start)


def face_rows(
    face: Face,
    settled: Mapping[int, int],
    start: int,
    prizes: Mapping[int, Symbolic] | None = None,
    step_reward: Symbolic | None = None,
) -> Rows:
    """The rows of the face's chain, for elimination. A step into a settled vertex leads to its outcome, and earns its
    prize.

    A `step_reward` replaces the chain's own rewards.
    """
    weights = _weights(face.zero, groups=face.groups)
    weight_of = cache(lambda actions: quotient(prod((weights[a] for a in actions), start=Polynomial.of(1))))
    rows: Rows = {}
    for number in graphs.reachable([start], lambda n: [t for t in face.successors(n) if t not in settled]):
        row: dict[int, Any] = {}
        decisions, _, rewards = face.chain.vertices[number]
        for move, distribution in face.moves(number).items():
            weight = move and weight_of(tuple(zip(decisions, move, strict=True)))
            entries = [(settled.get(vertex, vertex), probability) for vertex, probability in distribution.items()]
            reward = rewards.get(move, ZERO) if step_reward is None else step_reward
            if prizes:
                reward = reward + average(distribution, prizes)
            if reward != 0:
                entries += [(HIT, reward), (MISS, -reward)]
            for target, probability in entries:
                share = weight * probability if move else probability
                row[target] = row[target] + share if target in row else share
        rows[number] = {target: share for target, share in row.items() if share != 0} if rewards or prizes else row
    return rows


def _restriction(cube: Cube, groups: Groups) -> Mapping[str, Polynomial | fmpq]:
    on_face = {decision.names[action]: p for (decision, action), p in _weights(cube.zero, groups).items()}
    return on_face | {decision.names[action]: ZERO for decision, action in cube.zero}


def _denominator_sign(value: Symbolic, cube: Cube, groups: Groups) -> int:
    """The sign of the value's denominator on the cube, or 0 if that is not known.

    It has no zero there, and every point is joined to the face's centre, so the sign at the centre holds for all. That
    fails with open constants, whose range need not be connected.
    """
    centre: dict[str, fmpq] = {}
    for decision, members in groups.items():
        allowed = [group[0] for group in members if (decision, group[0]) not in cube.zero]
        centre |= {decision.names[g[0]]: fmpq(int(g[0] in allowed), len(allowed)) for g in members}
    denominator = parts(value)[1]
    if not denominator.variables <= centre.keys():
        return 0
    return 1 if denominator.at(centre) > 0 else -1


def _also_fits(draft: _Draft, value: Symbolic, case: Case, groups: Groups) -> bool:
    """Whether the draft's function is the case's too, with a denominator that stays away from 0 there."""
    if draft.value == value:
        return _denominator_sign(value, case.cube, groups) == draft.sign
    restriction = _restriction(case.cube, groups)
    (top, bottom), (case_top, case_bottom) = (
        [p.substitute(restriction) for p in parts(v)] for v in (draft.value, value)
    )
    if bottom.constant == 0 or top * case_bottom != case_top * bottom:
        return False
    weights = _weights(case.cube.zero, groups)
    nonzero = prod((weights[action] for action in case.cube.positive), start=case_bottom)
    simplices = {name: decision.names for decision in groups for name in decision.names}
    return _denominator_sign(draft.value, case.cube, groups) == draft.sign and all(
        factor.divides(nonzero) or not possible_signs(factor, simplices) & c.ZERO for factor, _ in bottom.factors()[1]
    )
