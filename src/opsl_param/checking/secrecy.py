"""A linear query with one `V` that is wanted small, or one `H` that is wanted large."""

from __future__ import annotations

from functools import cache, cached_property

from opsl_param.checking.query import Query
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import has_recall
from opsl_param.product.arenas import Arena
from opsl_param.product.histories import Histories
from opsl_param.product.pomdps import Pomdp
from opsl_param.proofs.linear_forms import LinearForms
from opsl_param.proofs.weights import Guessed
from opsl_param.support.arrays import ints
from opsl_param.support.workers.process import stage

# In links. An agent's own histories carry exact weights, which cost more.
MOST_LINKS, _MOST_BLIND_LINKS = 24_000_000, 6_000_000


class Secrecy:
    @staticmethod
    def of(query: Query, forms: LinearForms) -> Secrecy | None:
        if len(forms.leakages) != 1:
            return None
        [(position, measure)] = forms.leakages.items()
        helpful = 1 if isinstance(measure, s.Entropy) else -1
        return Secrecy(query, forms) if forms.signs_wanted(position) <= {helpful} else None

    def __init__(self, query: Query, forms: LinearForms) -> None:
        self.query, self.forms = query, forms
        [(self.position, self.measure)] = forms.leakages.items()
        self.is_entropy = isinstance(self.measure, s.Entropy)
        self._observer = query.semantics.observer(self.measure.observer)
        self._arena = cache(self._arena_for)

    @cached_property
    def built(self) -> Pomdp:
        return self.query.product(self.forms.measures)

    @cached_property
    def is_blind(self) -> bool:
        """Whether there is one agent, who misses something of the vertex or of what the observer sees."""
        built = self.built
        assert built.origins is not None
        facts = [built.product.transitions.targets, self._observer.letters[built.origins]]
        return len(built.product.slots) == 1 and not built.tells(0, facts)

    @property
    def can_follow(self) -> bool:
        """Whether there is one agent with recall, who can follow any policy on its histories."""
        slots = self.built.product.slots
        return len(slots) == 1 and has_recall(self.query.classes[slots[0]])

    @property
    def ends(self) -> bool:
        return self._arena(self.is_blind).ends

    def guessed(self, most: int, is_blind: bool) -> Guessed:
        """The histories for agents with recall, with at most so many links."""
        most = min(most, _MOST_BLIND_LINKS) if is_blind else most
        return self._unfolded(self._arena(is_blind), is_blind, most)

    def without_recall(self, most: int) -> Guessed:
        """The histories of the product that holds the variables' own memory."""
        built = self.query.semantics.product(self.forms.measures, ints([self.query.state]), self.query.valuation)
        return self._unfolded(Arena(built, self.measure.path, self._observer, keeps_view=True), False, most)

    def _arena_for(self, keeps_view: bool) -> Arena:
        return Arena(self.built, self.measure.path, self._observer, keeps_view)

    def _unfolded(self, arena: Arena, is_blind: bool, most: int) -> Guessed:
        stage(f"unfolding the traces of {len(arena.samples):,} vertices")
        return Guessed(Histories(arena, is_blind, most), self.measure, self.position)
