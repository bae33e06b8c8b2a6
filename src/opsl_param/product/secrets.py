"""How the paths of a product with a secret can end: with which value, and with which outcomes of the other terms."""

from functools import cached_property

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.secrets import Value
from opsl_param.product.automata.ltl import is_costly
from opsl_param.product.components import OUTSIDE
from opsl_param.product.outcomes import HIT, OUTCOMES, outcome_of_term
from opsl_param.product.pomdps import Pomdp
from opsl_param.product.watched import VARIES
from opsl_param.support.arrays import Column, Flags, Ints, distinct_rows, flags_at


def is_read(part: s.Formula) -> bool:
    """Whether this part's value can be read off a state. Any other part becomes a term of the product, after those of
    the question."""
    return isinstance(part, s.Reading) or not (s.first_temporal(part) or is_costly(part))


class Fates:
    """A fate is a value of the secret, together with a combination of outcomes of the question's terms."""

    def __init__(self, pomdp: Pomdp, secret: s.Secret) -> None:
        product, readings = pomdp.product, pomdp.marks
        assert readings is not None
        self._graph, first_part = product.transitions.digraph, product.terms - sum(not is_read(p) for p in secret.parts)
        self.terms, self.settled = first_part, len(OUTCOMES) ** first_part  # of the question alone
        outcomes = np.array([ending.outcomes for ending in product.endings])
        outcomes[:, : product.settled] = OUTSIDE  # no path gets there
        self._vertices = np.nonzero(outcomes != OUTSIDE)[1]
        outcomes = outcomes[outcomes != OUTSIDE]
        firsts, self._fates = distinct_rows([outcomes, readings.codes[self._vertices]], len(outcomes))

        def value(outcome: int, vertex: int) -> Value:
            read = iter(readings[vertex])
            truths = (outcome_of_term(outcome, term) == HIT for term in range(first_part, product.terms))
            return tuple(next(read if is_read(part) else truths) for part in secret.parts)

        self.values = Column.of(map(value, outcomes[firsts].tolist(), self._vertices[firsts].tolist()))  # by fate
        self.outcomes: Ints = outcomes[firsts] % self.settled

    @cached_property
    def certain(self) -> Ints:
        """For each vertex its one possible fate, or VARIES. The fates' numbers are compared bit by bit, as there may be
        thousands."""
        fates, varies = np.zeros(self._graph.size, dtype=np.int64), np.zeros(self._graph.size, dtype=bool)
        for bit in range((len(self.outcomes) - 1).bit_length()):
            has_bit = (self._fates >> bit) % 2 == 1
            ones, zeros = self._reaching(has_bit), self._reaching(~has_bit)
            fates, varies = fates + (ones << bit), varies | (ones & zeros)
        return np.where(varies, VARIES, fates)

    def may_meet(self, fate: int) -> Flags:
        """The vertices from which some choices give this fate a chance."""
        return self._reaching(self._fates == fate)

    def _reaching(self, ends: Flags) -> Flags:
        return self._graph.can_reach(flags_at(self._vertices[ends], self._graph.size))
