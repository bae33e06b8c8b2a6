"""A product with a secret, made as small as the observer and the agent allow, for `histories.py` to unfold."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from opsl_param.model.formulas.syntax import Secret
from opsl_param.product.automata.observers import Observer
from opsl_param.product.pomdps import Pomdp
from opsl_param.product.secrets import Fates
from opsl_param.product.watched import VARIES, Watched
from opsl_param.support.arrays import (
    Flags,
    Ints,
    ints,
    members,
    offsets,
    owners,
    same_groups,
)


class Arena:
    """The lumped product, with what is known of each of its vertices. Unless it `keeps_view`, the agent is taken to see
    everything."""

    def __init__(self, built: Pomdp, secret: Secret, observer: Observer, keeps_view: bool) -> None:
        self.built, self.secret, self.observer, self.keeps_view = built, secret, observer, keeps_view
        self.fates, self.raw, graph = Fates(built, secret), Watched.of(built, observer), built.product.transitions
        fates = np.where(graph.digraph.can_reach(graph.vertices_with(graph.earning)), VARIES, self.fates.certain)
        is_idle = (fates != VARIES) & (self.raw.steady != VARIES)
        sights = [built.sight(slot) for slot in range(len(built.product.slots))] if keeps_view else []
        watched = replace(self.raw, sounds=sights[0].heard.codes) if len(sights) == 1 else self.raw
        views = [sight.seen for sight in sights] + (list(built.product.observations) if keeps_view else [])
        colours = [fates, *(np.where(is_idle, VARIES, view) for view in views)]
        self.watched, self.vertices, self.samples = watched.resting(is_idle).lumped(colours)
        self.is_idle: Flags = is_idle[self.samples]
        self.certain: Ints = fates[self.samples]  # its one fate, if it also has nothing more to earn
        self.seen = sights[0].seen[self.samples] if len(sights) == 1 else None

    @cached_property
    def is_sink(self) -> Flags:
        is_sink: Flags = (self.certain != VARIES) & self.watched.transitions.digraph.absorbing()
        return is_sink

    @cached_property
    def ends(self) -> bool:
        """Whether every path gets to a sink within a bounded number of steps."""
        graph = self.watched.transitions.digraph
        reached = graph.reachable(self.watched.starts)
        return not (reached & graph.on_cycle(graph.strong_components()) & ~self.is_sink).any()

    @cached_property
    def may_matter(self) -> Flags:
        """The vertices from which a choice can still make a difference."""
        transitions = self.watched.transitions
        moves, firsts = np.arange(transitions.choices), transitions.first_choice[transitions.owner]
        alike = transitions.same_rows(moves, firsts)
        alike &= same_groups(transitions.first_entry, [self.watched.letters], moves, firsts)
        return transitions.digraph.can_reach(transitions.vertices_with(~alike))

    def possible_fates(self, vertices: Ints) -> tuple[Ints, Ints]:
        """The fates that each vertex may still meet, one vertex after another; and how many each has."""
        if (self.certain[vertices] != VARIES).all():
            return self.certain[vertices], np.ones_like(vertices)
        by_fate = [np.unique(self.vertices[self.fates.may_meet(fate)]) for fate in range(len(self.fates.outcomes))]
        order = np.argsort(meeting := np.concatenate(by_fate), kind="stable")
        entries, counts = members(offsets(np.bincount(meeting, minlength=len(self.certain))), vertices)
        return owners(ints(map(len, by_fate)))[order][entries], counts
