"""What `R` adds to a product: when the counting stops, and when it never does."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from flint import fmpq

from opsl_param.model.formulas.syntax import Reward
from opsl_param.model.game import Game
from opsl_param.product.automata.parity import ParityAutomaton, Test, branches
from opsl_param.product.components import endings, maximal_end_components, possible_outcomes
from opsl_param.product.outcomes import HIT, MISS
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.support.arrays import Column, distinct, for_each_pair, ints
from opsl_param.support.numbers.table import NOTHING, UNITY
from opsl_param.support.transitions import ChoiceGraph, Transitions


def good_prefixes(automaton: ParityAutomaton) -> ParityAutomaton | None:
    """One that enters its accepting sink with the shortest prefix of which every continuation is accepted
    (Kupferman and Vardi, 2001). None if some accepted word has no such prefix."""
    graph = ChoiceGraph.of([[leaf] for _, leaf in branches(tree)] for tree in automaton.transitions)
    priorities = np.array([np.zeros(graph.size, dtype=np.int64), ints(automaton.priorities)])
    is_good = ~possible_outcomes(graph, endings(graph, priorities))[MISS]
    if possible_outcomes(graph, endings(graph, np.where(is_good, [[0], [1]], priorities)))[HIT].any():
        return None

    def redirected(tree: Test | int) -> Test | int:
        if not isinstance(tree, Test):
            return graph.size if is_good[tree] else tree
        low, high = redirected(tree.if_false), redirected(tree.if_true)
        return low if low == high else Test(tree.proposition, low, high)

    return ParityAutomaton(
        automaton.initial, [*map(redirected, automaton.transitions), graph.size], [1] * graph.size + [0]
    )


def reward_of_term(reward: Any, term: int) -> Any:
    return reward[term] if isinstance(reward, tuple) else reward


def rewards_by_term(product: Product) -> Column[Sequence[fmpq]]:
    """For each move, what it earns for each term."""
    transitions, terms = product.transitions, range(product.terms)
    numbers, codes = distinct(
        np.full(transitions.choices, NOTHING) if transitions.rewards is None else transitions.rewards
    )
    return Column(
        codes, [[reward_of_term(transitions.table.values[n], term) for term in terms] for n in numbers.tolist()]
    )


def may_be_negative(game: Game, term: Reward) -> bool:
    """Whether some step of the game may earn less than 0 for this term."""
    if term.structure is None:
        return False
    states, choices, _ = game.rewards_of(term.structure)

    def is_negative(state: int, choice: int) -> bool:
        reward = term.sign * (states.values[state] + (0 if term.form == "I=" else choices.values[choice]))
        return not isinstance(reward, fmpq) or (reward < 0 and not term.is_clipped)

    return bool(for_each_pair(states.codes[game.transitions.owner], choices.codes, is_negative).any())


def joint_reward(rewards: Sequence[Any]) -> Any:
    """A move's reward in a product, from its reward for each term."""
    return rewards[0] if len(rewards) == 1 or not any(rewards) else tuple(rewards)


def with_recurring_rewards_as_misses(product: Product, term: int) -> Product:
    """For a term that is a total over all steps. A move that could earn for ever passes through an extra node,
    whose priority makes that a MISS. The other nodes and moves keep their numbers."""
    before = product.transitions
    assert before.rewards is not None
    earning = before.table.mapped(before.rewards, lambda reward: reward_of_term(reward, term) != 0).astype(bool)
    entries = np.flatnonzero((maximal_end_components(before).staying & earning)[before.entry_choice])
    onward, numbers = distinct(before.targets[entries])
    priorities = product.priorities[:, onward]
    priorities[2 * term + 1] = 1
    targets, ones = before.targets.copy(), np.ones_like(onward)
    targets[entries] = before.size + numbers
    transitions = Transitions(
        np.append(before.first_choice, before.choices + ones.cumsum()),
        np.append(before.first_entry, len(targets) + ones.cumsum()),
        np.append(targets, onward),
        np.append(before.probabilities, ones * UNITY),
        before.table,
        np.append(before.rewards, ones * NOTHING),
    )
    return replace(
        product,
        transitions=transitions,
        priorities=np.hstack([product.priorities, priorities]),
        observations=np.hstack([product.observations, np.full((len(product.slots), len(ones)), NO_CHOICE)]),
    )
