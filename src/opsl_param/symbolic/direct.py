"""The paper's own style of encoding: a real unknown for each vertex of the product, and no elimination.

The unknowns must be harmonic, which fixes them once they are right in the bottom components. Those
depend on the strategies, so the solver finds them: each vertex on a cycle either makes a claim about its
component, or has a successor of lower rank. So every bottom component holds a claim. A claim at a
transient vertex is harmless, as the harmonic equations overrule a false one.

This shares no code with pieces or elimination, and so is an independent check on both.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from math import inf, prod

from opsl_param.product.outcomes import HIT, MISS, OUTCOMES
from opsl_param.support import graphs
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts, quotient
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.symbolic.chain import Move, ParametricChain, Vertex
from opsl_param.symbolic.piecewise import Piece, Piecewise
from opsl_param.symbolic.sentences.conditions import Condition, Definition, all_of, any_of, atom, negation


def encode(chain: ParametricChain, prefix: str) -> Piecewise:
    """The chain's value in terms of new unknowns, whose names begin with `prefix`."""
    if chain.has_rewards:
        return _encode_reward(chain, prefix)
    hit = _Encoding(chain, HIT, prefix + "h")
    if all(chain.priorities[0, vertex] % 2 == 0 for vertex in chain.reachable()):  # every path counts
        return (Piece(True, quotient(hit.value(chain.start)), 1, (hit.definition(),)),)
    miss = _Encoding(chain, MISS, prefix + "m")
    counted = hit.value(chain.start) + miss.value(chain.start)
    if counted.constant == 0:
        return ()
    value = quotient(hit.value(chain.start), counted)
    return (Piece(atom(counted, ">"), value, 1, (hit.definition(), miss.definition())),)


def _encode_reward(chain: ParametricChain, prefix: str) -> Piecewise:
    miss = _Encoding(chain, MISS, prefix + "m")
    total = _Encoding(chain, None, prefix + "t")
    first, second, risk = miss.definition(), total.definition(miss), miss.value(chain.start)
    definitions = (Definition(first.unknowns + second.unknowns, all_of([first[1], second[1]])),)
    finite = Piece(atom(risk, "="), quotient(total.value(chain.start)), 1, definitions)
    return tuple(piece for piece in (finite, Piece(atom(risk, ">"), inf, 1, definitions)) if piece.where is not False)


def expected_reward(vertex: Vertex) -> Symbolic:
    return sum((_weight(vertex, move) * reward for move, reward in vertex.rewards.items()), ZERO)


def _weight(vertex: Vertex, move: Move) -> Symbolic:
    chosen = (decision.probabilities[action] for decision, action in zip(vertex.decisions, move, strict=True))
    return quotient(prod(chosen, start=Polynomial.of(1)))


def transition_probabilities(vertex: Vertex) -> dict[int, Symbolic]:
    row: dict[int, Symbolic] = {}
    for move, distribution in vertex.moves.items():
        weight = _weight(vertex, move)
        for target, probability in distribution.items():
            row[target] = row.get(target, ZERO) + weight * probability
    return row


class _Encoding:
    """The unknowns for the probability of one outcome or, with None, for the expected reward."""

    def __init__(self, chain: ParametricChain, outcome: int | None, prefix: str) -> None:
        self._chain, self._outcome, self._prefix = chain, outcome, prefix
        self._unknowns: dict[str, None] = {}

    def _unknown(self, kind: str, vertex: int) -> Polynomial:
        self._unknowns[name := f"{self._prefix}{kind}_{vertex}"] = None
        return Polynomial.variable(name)

    def value(self, vertex: int) -> Polynomial:
        return Polynomial.of(int(vertex == self._outcome)) if vertex in OUTCOMES else self._unknown("", vertex)

    def definition(self, miss: "_Encoding | None" = None) -> Definition:
        """A reward needs the probability of a MISS. Where that is above 0, its own unknown is just 0."""
        constraints: list[Condition] = []
        for component in map(set, graphs.strong_components([self._chain.start], self._chain.successors)):
            for vertex in sorted(component.difference(OUTCOMES)):
                row = transition_probabilities(self._chain.vertices[vertex])
                expected = sum((p * quotient(self.value(target)) for target, p in row.items()), ZERO)
                if miss:
                    expected += expected_reward(self._chain.vertices[vertex])
                equation = atom(parts(expected - quotient(self.value(vertex)))[0], "=")
                played = {target: atom(parts(p)[0], "!=") for target, p in row.items()}
                if miss:
                    risk, is_zero = miss.value(vertex), atom(self.value(vertex), "=")
                    constraints.append(
                        any_of([all_of([atom(risk, "="), equation]), all_of([atom(risk, ">"), is_zero])])
                    )
                    if not component.isdisjoint(row):
                        constraints.append(any_of([is_zero, self._descends(vertex, played, component, "r")]))
                else:
                    constraints.append(equation)
                    if not component.isdisjoint(row):
                        constraints += self._recurrence(vertex, played, component)
        return Definition(tuple(self._unknowns), all_of(constraints))

    def _recurrence(self, vertex: int, played: Mapping[int, Condition], component: set[int]) -> Iterator[Condition]:
        even: list[Condition] = []
        for side in (0, 1):
            priorities = {other: int(self._chain.priorities[side, other]) for other in component}
            here = priorities[vertex]
            if all(priority % 2 == here % 2 for priority in priorities.values()):
                even.append(here % 2 == 0)
                continue
            # Mixed parities. `least` falls along no edge, and a rank leads to a vertex that has that priority.
            least = partial(self._unknown, "ab"[side])
            yield atom(least(vertex) - here, "<=")
            for target in played.keys() & component:
                yield any_of([negation(played[target]), atom(least(vertex) - least(target), "<=")])
            yield any_of([atom(least(vertex) - here, "="), self._descends(vertex, played, component, "cd"[side])])
            evens = {priority for priority in priorities.values() if priority % 2 == 0}
            even.append(any_of(atom(least(vertex) - p, "=") for p in sorted(evens)))
        has_outcome = all_of([even[0], even[1] if self._outcome == HIT else negation(even[1])])
        value = self.value(vertex)
        claim = any_of([all_of([has_outcome, atom(value - 1, "=")]), all_of([negation(has_outcome), atom(value, "=")])])
        yield any_of([claim, self._descends(vertex, played, component, "r")])

    def _descends(self, vertex: int, played: Mapping[int, Condition], component: set[int], kind: str) -> Condition:
        """The condition that an edge is played that leaves the component, or that lowers the rank."""
        return any_of(
            all_of(
                [edge, target not in component or atom(self._unknown(kind, vertex) - self._unknown(kind, target), ">")]
            )
            for target, edge in played.items()
            if target != vertex
        )
