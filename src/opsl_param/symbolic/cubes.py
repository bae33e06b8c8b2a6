"""Sets of cubes as short conditions on the parameters."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from opsl_param.model.strategies import Decision
from opsl_param.support.numbers.polynomials import Polynomial
from opsl_param.symbolic.chain import Groups
from opsl_param.symbolic.faces import Action, Cube
from opsl_param.symbolic.sentences.conditions import Condition, all_of, any_of, atom

_MOST_COMPARISONS = 250_000


def describe(group: Sequence[Cube], others: Sequence[Cube], groups: Groups) -> Condition:
    """A condition that holds on the cubes of the group and fails on the others. Together they cover the simplex."""
    cubes = list(group)
    if len(group) * len(others) <= _MOST_COMPARISONS:
        cubes = []
        for cube in group:
            if not any(_contains(wider, cube) for wider in cubes):
                wide = _widened(cube, others, groups)
                cubes = [kept for kept in cubes if not _contains(wide, kept)] + [wide]
    return any_of(_condition(cube, groups) for cube in cubes)


def probability(actions: Iterable[Action], groups: Groups) -> Polynomial:
    """The probability that one of these groups of actions is played."""
    members = [(d, a) for d, first in actions for group in groups[d] if group[0] == first for a in group]
    return sum((decision.probabilities[action] for decision, action in members), Polynomial.of(0))


def _in_order(actions: Collection[Action]) -> list[Action]:
    return sorted(actions, key=lambda action: (action[0].order, action[1]))


def _contains(wide: Cube, narrow: Cube) -> bool:
    return wide.zero <= narrow.zero and wide.positive <= narrow.positive


def _overlap(first: Cube, second: Cube, groups: Groups) -> bool:
    if not (first.zero.isdisjoint(second.positive) and first.positive.isdisjoint(second.zero)):
        return False
    unplayed = Counter(decision for decision, _ in first.zero | second.zero)
    return all(count < len(groups[decision]) for decision, count in unplayed.items())


def _widened(cube: Cube, others: Sequence[Cube], groups: Groups) -> Cube:
    for action in _in_order(cube.positive) + _in_order(cube.zero):
        wider = Cube(cube.zero - {action}, cube.positive - {action})
        if not any(_overlap(wider, other, groups) for other in others):
            cube = wider
    return cube


def _condition(cube: Cube, groups: Groups) -> Condition:
    unplayed: dict[Decision, list[Action]] = {}
    for action in _in_order(cube.zero):
        unplayed.setdefault(action[0], []).append(action)
    zeros = [atom(probability(actions, groups), "=") for actions in unplayed.values()]
    return all_of([*zeros, *(atom(probability([action], groups), ">") for action in _in_order(cube.positive))])
