"""A product as an observer sees it: each entry shows her a letter."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from opsl_param.product.automata.observers import Observer
from opsl_param.product.elimination import absorption
from opsl_param.product.outcomes import OUTCOMES
from opsl_param.product.pomdps import Pomdp
from opsl_param.product.product import Product
from opsl_param.product.reduction import reduced
from opsl_param.support.arrays import Flags, Ints, distinct_rows, flags_at, ints, members, offsets, run_starts
from opsl_param.support.digraphs import Digraph
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.support.numbers.table import UNITY
from opsl_param.support.transitions import Transitions

VARIES = -1


class Lumping(NamedTuple):
    watched: Watched
    vertices: Ints  # for each vertex before, its class
    samples: Ints  # for each class, one of its vertices


@dataclass(frozen=True, eq=False)
class Watched:
    transitions: Transitions
    letters: Ints  # by entry
    sounds: Ints  # by entry: what an agent hears, if that matters
    starts: Ints

    @staticmethod
    def of(pomdp: Pomdp, observer: Observer) -> Watched:
        assert pomdp.origins is not None
        letters = observer.letters[pomdp.origins]
        return Watched(pomdp.product.transitions, letters, np.zeros_like(letters), pomdp.product.starts)

    @cached_property
    def steady(self) -> Ints:
        """For each vertex, the letter that it shows for ever whatever is played, or VARIES."""
        graph = self.transitions.digraph
        first_letters = self.letters[self.transitions.first_entry[self.transitions.first_choice[:-1]]]
        steady = unchanging(graph, first_letters)
        mixed = self.transitions.vertices_with(
            self.transitions.choices_with(self.letters != first_letters[graph.sources])
        )
        return np.where(graph.can_reach(mixed), VARIES, steady)

    def resting(self, vertices: Flags) -> Watched:
        """The product in which these vertices have only their first move, and stay where they are. They must be
        steady."""
        before = self.transitions
        counts = np.where(vertices, 1, np.diff(before.first_choice))
        moves = np.flatnonzero(np.arange(before.choices) - before.first_choice[before.owner] < counts[before.owner])
        kept = self._with_choices(moves, counts)
        sources = kept.transitions.digraph.sources
        transitions = replace(kept.transitions, targets=np.where(vertices[sources], sources, kept.transitions.targets))
        return replace(kept, transitions=transitions, sounds=np.where(vertices[sources], 0, kept.sounds))

    def lumped(self, colours: Sequence[Ints]) -> Lumping:
        """The quotient by a bisimulation that respects the colours, the letters, the sounds and the order of moves."""
        before = self.transitions
        by_move = [np.arange(before.choices) - before.first_choice[before.owner]]
        by_move += [] if before.rewards is None else [before.rewards]
        labels = [self.letters, self.sounds, *(column[before.entry_choice] for column in by_move)]
        classes = _bisimulation(before, labels, distinct_rows([colour + 1 for colour in colours], before.size)[1])
        samples, vertices = distinct_rows([classes], before.size)
        kept = self._with_choices(*members(before.first_choice, samples))
        transitions = replace(kept.transitions, targets=vertices[kept.transitions.targets])
        return Lumping(
            replace(kept, transitions=transitions, starts=vertices[self.starts])._merged(), vertices, samples
        )

    def without_silence(self, silence: int, stops: Flags) -> Watched:
        """A chain whose steps go on to the next letter. Paths that fall silent for good must get to one of the
        `stops`, and then show the silence."""
        before, size, letters = self.transitions, self.transitions.size, self.letters.tolist()
        system: dict[int, dict[int, Any]] = {vertex: {} for vertex in range(size)}
        for vertex, row in system.items():
            for entry, (target, chance) in enumerate(before.row(vertex), start=before.first_entry[vertex]):
                is_unnoticed = letters[entry] == silence and not stops[target]
                key = target if is_unnoticed else ~(letters[entry] * size + target)
                row[key] = row.get(key, ZERO) + chance
        rows, table = [row for _, row in sorted(absorption(system).items())], before.table.copy()
        shown, targets = np.divmod(ints(~key for row in rows for key in row), size)
        chances = ints(table.number(chance) for row in rows for chance in row.values())
        transitions = Transitions(np.arange(size + 1), offsets(ints(map(len, rows))), targets, chances, table)
        return Watched(transitions, shown, np.zeros_like(shown), self.starts)

    def _with_choices(self, moves: Ints, counts: Ints) -> Watched:
        entries = members(self.transitions.first_entry, moves)[0]
        return Watched(
            self.transitions.with_choices(moves, counts), self.letters[entries], self.sounds[entries], self.starts
        )

    def _merged(self) -> Watched:
        before = self.transitions
        _, kinds = distinct_rows([before.entry_choice, self.letters, self.sounds, before.targets], len(self.letters))
        order = np.argsort(kinds, kind="stable")
        kept = order[run_starts(kinds[order])]
        transitions = replace(
            before,
            first_entry=offsets(np.bincount(before.entry_choice[kept], minlength=before.choices)),
            targets=before.targets[kept],
            probabilities=before.table.sums(before.probabilities[order], kinds[order]),
        )
        return Watched(transitions, self.letters[kept], self.sounds[kept], self.starts)


def unchanging(graph: Digraph, numbers: Ints) -> Ints:
    """Each vertex's number if all that it can reach have the same, and otherwise VARIES."""
    changes = flags_at(graph.sources[numbers[graph.sources] != numbers[graph.targets]], graph.size)
    return np.where(graph.can_reach(changes), VARIES, numbers)


def _bisimulation(before: Transitions, labels: Sequence[Ints], colours: Ints) -> Ints:
    """Each vertex's class. Only vertices can be coloured for lumping, so each labelled entry first gets a vertex of its
    own on the way."""
    first, size = len(OUTCOMES), before.size
    samples, stops = distinct_rows([*labels, before.targets], len(before.targets))
    stop_colours = distinct_rows([label[samples] for label in labels], len(samples))[1]
    lengths = np.diff(before.first_entry[before.first_choice])
    transitions = Transitions(
        np.arange(first + size + len(samples) + 1),
        offsets(np.concatenate([np.ones(first, dtype=np.int64), lengths, np.ones_like(samples)])),
        np.concatenate([np.arange(first), first + size + stops, first + before.targets[samples]]),
        np.concatenate([np.full(first, UNITY), before.probabilities, np.full(len(samples), UNITY)]),
        before.table,
    )
    priorities = np.zeros((2, transitions.size), dtype=np.int64)
    priorities[0, first : first + size], priorities[1, first + size :] = colours + 1, stop_colours + 1
    unobserved = np.zeros((0, transitions.size), dtype=np.int64)
    return reduced(Product(transitions, priorities, (), unobserved, first + np.arange(size)).merged()).starts
