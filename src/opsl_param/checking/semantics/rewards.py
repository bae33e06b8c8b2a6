"""What a step earns for an `R`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, cast

from flint import fmpq

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.terms import structures_in
from opsl_param.model.game import Game
from opsl_param.product.components import maximal_end_components
from opsl_param.support.arrays import Column, distinct, for_each_pair
from opsl_param.support.numbers.polynomials import Symbolic, parts
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.support.numbers.table import ValueTable
from opsl_param.symbolic.domains import constants_domain
from opsl_param.symbolic.sentences.conditions import Condition, all_of, atom
from opsl_param.symbolic.solvers.portfolio import may_be_satisfiable


def with_reward_constants(game: Game, node: s.Node) -> Game:
    """The game with the open constants that only the node's rewards hold. Other questions do not see those."""
    structures = structures_in(node)
    constants = dict.fromkeys(c for structure in structures for c in game.rewards_of(structure).open_constants)
    return replace(game, open_constants=[*game.open_constants, *constants]) if constants else game


def bounded_structures(node: s.Node) -> list[str | int]:
    bounds = (part for part in s.descendants(node) if isinstance(part, s.Steps))
    return list(dict.fromkeys(bound.structure for bound in bounds if bound.structure is not None))


def with_totals_of_one_sign(node: s.AnyNode, game: Game) -> s.AnyNode:
    """Rewrite each total over all steps so that only positive rewards recur. If both signs can, it becomes gains
    less losses, which is undefined just where both are infinite."""

    def rewritten(part: s.Node) -> s.Node:
        part = s.map_children(part, rewritten)
        if not (isinstance(part, s.Reward) and part.is_total):
            return part
        rewards = step_rewards(game, part, lambda _: True)
        may_gain = rewards.where(lambda reward: _may_have_sign(game, reward, 1))
        may_lose = rewards.where(lambda reward: _may_have_sign(game, reward, -1))
        if not may_lose.any() or not (may_lose & (recurring := maximal_end_components(game.transitions).staying)).any():
            return part
        if not (may_gain & recurring).any():
            return s.Negative(replace(part, sign=-1))
        return s.Arithmetic(replace(part, is_clipped=True), "-", replace(part, sign=-1, is_clipped=True))

    return cast(s.AnyNode, rewritten(node))


def _may_have_sign(game: Game, reward: Symbolic, sign: int) -> bool:
    """A reward with open constants has both signs if it can be 0, so that the cases are told apart."""
    if isinstance(reward, fmpq):
        return bool(reward * sign > 0)
    top, bottom = parts(reward)
    return may_be_satisfiable(all_of([constants_domain(game), atom(top * bottom * sign, ">=")]), "auto")


def step_rewards(game: Game, term: s.Reward, holds: Callable[[Condition], bool]) -> Column[Any]:
    """What each choice of the game earns for the term. `holds` decides a condition on the open constants."""
    assert term.structure is not None
    states, choices = game.rewards_of(term.structure)[:2]
    table = ValueTable()

    def earned(state: int, choice: int) -> int:
        reward = term.sign * (states.values[state] + (ZERO if term.form == "I=" else choices.values[choice]))
        top, bottom = parts(reward)
        return table.number(ZERO if term.is_clipped and not holds(atom(top * bottom, ">")) else reward)

    return Column(for_each_pair(states.codes[game.transitions.owner], choices.codes, earned), table.values)


def outcome_rewards(game: Game, structure: str | int) -> Column[Any]:
    """What each entry of the game earns: the reward of the outcome that happened, and not its expectation."""
    rewards, transitions, table = game.rewards_of(structure), game.transitions, ValueTable()
    steps = rewards.choices.take(transitions.entry_choice) if rewards.entries is None else rewards.entries
    by_state, by_entry = (column.numbers(table.number) for column in (rewards.states, steps))
    numbers, codes = distinct(table.added(by_state[transitions.digraph.sources], by_entry))
    return Column(codes, [table.values[number] for number in numbers.tolist()])
