"""A path formula as an LTL formula over its state subformulas, and the automaton for that."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import starmap

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.product.automata import spot
from opsl_param.product.automata.duties import NotRecurrence
from opsl_param.product.automata.parity import ParityAutomaton, Test
from opsl_param.product.automata.progression import Progression, State
from opsl_param.product.outcomes import MISS, OUTCOMES
from opsl_param.product.unfolding import unfold
from opsl_param.support.arrays import Column, Ints, Numbering, for_each_pair
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.support.transitions import ChoiceGraph

_MOST_PROPOSITIONS = 10
_SPARE_STATES = 2_000
_NOW = s.Steps("=", (s.Number(ZERO),))


class TooManyStates(Exception):
    """The automaton has to remember which of the last steps had a label, so it is better made for one game."""


@lru_cache(maxsize=256)
def atoms_of(path: s.Formula) -> tuple[s.Formula, ...]:
    """What each proposition stands for. Automata test them in order, so those that take real work come last."""
    return tuple(sorted(dict.fromkeys(_atoms(path)), key=is_costly))


def with_finest_atoms(path: s.Formula) -> s.Formula:
    """The same formula, whose automaton knows that `a | !a` will hold before it gets there."""

    def split(formula: s.Formula) -> s.Formula:
        if isinstance(formula, s.Not | s.Connective | s.Temporal):
            return s.map_children(formula, split)
        return s.Temporal("F", (formula,), _NOW) if isinstance(formula, s.Formula) else formula

    match path:
        case s.Temporal("F", (goal,), None) if not s.first_temporal(goal):
            return path  # it makes no difference here, and one proposition is cheaper
    return split(path)


def is_costly(formula: s.Formula) -> bool:
    return any(isinstance(node, s.Measure | s.Observable) for node in s.descendants(formula))


@lru_cache(maxsize=256)
def automaton_for(path: s.Formula, sparing: bool = False) -> ParityAutomaton:
    """The formula's automaton. If it is `sparing`, it raises TooManyStates rather than grow far beyond its step
    bounds."""
    skeleton = _skeleton(path, atoms_of(path))
    temporal = [node for node in s.descendants(skeleton) if isinstance(node, s.Temporal)]
    steps = sum(max(filter(None, node.bound.window), default=0) for node in temporal if node.bound)
    if (steps or len(temporal) <= 1) and len(atoms_of(path)) <= _MOST_PROPOSITIONS:
        with suppress(NotRecurrence):
            return _tabulated(Progression(skeleton), _SPARE_STATES + 3 * steps if sparing else np.inf)
    return spot.translate(_spot_syntax(skeleton))


def automaton_along(path: s.Formula, graph: ChoiceGraph, letters: Column[frozenset[int]]) -> ParityAutomaton:
    """An automaton that need only be right on the paths of this graph, whose vertices have these propositions."""
    progression, settled = Progression(_skeleton(path, atoms_of(path))), len(OUTCOMES)
    states, moves = Numbering([progression.initial, False]), dict[tuple[int, frozenset[int]], int]()

    def enter(memory: int, letter: int) -> int:
        state, true = states.keys_in_order[memory - settled], letters.values[letter]
        after = progression.step(state, true)
        moves[memory - settled, true.intersection(progression.propositions(state))] = number = states[after]
        return MISS if isinstance(after, bool) else number + settled

    def step(memories: Ints, entries: Ints) -> Ints:
        return for_each_pair(memories, letters.codes[graph.targets[entries]], enter)

    first = for_each_pair(np.full(graph.size, settled), letters.codes, enter)
    unfold(graph.first_entry[graph.first_choice], graph.targets, np.arange(graph.size), first, step, None)

    def tree(number: int, state: State) -> Test | int:
        if isinstance(state, bool):
            return number
        return _tree(progression.propositions(state), lambda true: moves.get((number, true), states[False]))

    trees = list(starmap(tree, enumerate(states.keys_in_order)))
    return ParityAutomaton(0, trees, list(map(progression.priority, states.keys_in_order)))


def _tabulated(progression: Progression, most: float) -> ParityAutomaton:
    states, trees = Numbering([progression.initial]), []

    def tree(state: State) -> Test | int:
        return _tree(progression.propositions(state), lambda true: states[progression.step(state, true)])

    for state in states.keys_in_order:
        trees.append(tree(state))
        if len(states) > most:
            raise TooManyStates
    return ParityAutomaton(0, trees, list(map(progression.priority, states.keys_in_order)))


def _tree(
    propositions: list[int], leaf: Callable[[frozenset[int]], int], true: frozenset[int] = frozenset()
) -> Test | int:
    if not propositions:
        return leaf(true)
    first, *rest = propositions
    low, high = _tree(rest, leaf, true), _tree(rest, leaf, true | {first})
    return low if low == high else Test(first, low, high)


def _atoms(path: s.Formula) -> Iterator[s.Formula]:
    if isinstance(path, s.Not):
        yield from _atoms(path.operand)
    elif isinstance(path, s.Temporal | s.Connective) and s.first_temporal(path):
        for operand in path.operands:
            yield from _atoms(operand)
    elif not isinstance(path, s.Truth):
        yield path


def _skeleton(path: s.Formula, atoms: tuple[s.Formula, ...]) -> s.Formula:
    """The formula with generated names for its atoms, since Spot would read the label `Fraud` as `F raud`."""
    if path in atoms:
        return s.Label(f"p{atoms.index(path)}")
    return s.map_children(path, lambda operand: _skeleton(operand, atoms))


def _spot_syntax(skeleton: s.Formula) -> str:
    match skeleton:
        case s.Truth(value):
            return str(int(value))
        case s.Label(name):
            return name
        case s.Not(operand):
            return f"!({_spot_syntax(operand)})"
        case s.Temporal(operator, operands, s.Steps() as bound):
            first, last = bound.window
            way, goal, whole = map(_spot_syntax, (operands[0], operands[-1], replace(skeleton, bound=None)))
            if last is not None:
                within = _for_steps("G" if operator == "G" else "F", last - first, goal)
                whole = f"({whole}) & {within}" if operator == "U" else within
            delayed = _for_steps("X", first, whole)
            return f"{_for_steps('G', first - 1, way)} & {delayed}" if operator == "U" and first else delayed
        case s.Temporal(operator, (operand,)):
            return f"{operator}({_spot_syntax(operand)})"
        case s.Temporal(operator, operands) | s.Connective(operator, operands):
            return f" {operator} ".join(f"({_spot_syntax(operand)})" for operand in operands)
    raise TypeError(skeleton)


def _for_steps(operator: str, steps: int, operand: str) -> str:
    """Spot's syntax for an operator over so many steps. Its F[0:k] stops at k = 254, so longer bounds nest."""
    parts = [200] * (steps // 200) + [steps % 200]
    return "".join(f"X[{k}](" if operator == "X" else f"{operator}[0:{k}](" for k in parts) + operand + ")" * len(parts)
