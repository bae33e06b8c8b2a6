"""Policy iteration in exact arithmetic, one strong component at a time."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from opsl_param.product.elimination import REWARD, average, solve_transient
from opsl_param.support.arrays import Flags, Ints, flags_at, ints
from opsl_param.support.digraphs import bottom_up
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.transitions import Transitions


def exact_policy_iteration(
    mdp: Transitions, rewards: Mapping[int, Any], guess: Ints, ending: Ints
) -> tuple[dict[int, Any] | None, Ints]:
    """The greatest totals of a quotient, and a policy for them; or None, and a policy with a cycle that earns without
    bound. Rewards are by choice. It starts from the guess, unless only the other policy ends."""
    ends = mdp.digraph_of(flags_at(guess, mdp.choices)).can_reach(flags_at([0], mdp.size))
    chosen, totals = (guess if ends.all() else ending).tolist(), None
    with suppress(ZeroDivisionError):  # an improvement that never ends
        totals = _policy_iteration(mdp, rewards, chosen)
    return totals, ints(chosen)


def _policy_iteration(mdp: Transitions, rewards: Mapping[int, Any], chosen: list[int]) -> dict[int, Any]:
    """The chosen policy is improved in place."""
    known = {vertex: rewards.get(vertex, ZERO) for vertex in range(2)} | {REWARD: ONE}
    rows, components = list(mdp.merged().rows()), mdp.digraph.strong_components()
    for choice, reward in rewards.items():
        rows[choice][REWARD] = reward
    firsts = mdp.first_choice.tolist()
    for group in bottom_up(components):
        vertices = [vertex for vertex in group if vertex not in known]
        while True:
            for vertex in vertices:
                known.pop(vertex, None)
            solve_transient({vertex: dict(rows[chosen[vertex]]) for vertex in vertices}, known)
            if not sum(
                _improve(vertex, range(firsts[vertex], firsts[vertex + 1]), rows, known, chosen) for vertex in vertices
            ):
                break
    return known


def optimal_choices(mdp: Transitions, rewards: Mapping[int, Any], totals: Mapping[int, Any]) -> Flags:
    offers = (rewards.get(choice, ZERO) + average(row, totals) for choice, row in enumerate(mdp.merged().rows()))
    return np.array([offer == totals[vertex] for offer, vertex in zip(offers, mdp.owner.tolist(), strict=True)])


def _improve(vertex: int, choices: range, rows: Sequence[Mapping[int, Any]], known: Any, chosen: list[int]) -> bool:
    best, before = known[vertex], chosen[vertex]
    for choice in choices:
        if choice != before and (offer := average(rows[choice], known)) > best:
            best, chosen[vertex] = offer, choice
    return chosen[vertex] != before
