"""The paper's own style of encoding: a real unknown for each node of the product, and no elimination.

The unknowns must be harmonic, which fixes them once they are right in the bottom components. Those
depend on the strategies, so the solver finds them: each node on a cycle either makes a claim about its
component, or has a successor of lower rank. So every bottom component holds a claim. A claim at a
transient node is harmless, as the harmonic equations overrule a false one.

This shares no code with pieces or elimination, and so is an independent check on both.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from math import inf, prod

from opsl_param.product.outcomes import HIT, MISS, OUTCOMES
from opsl_param.support import graphs
from opsl_param.support.numbers.polynomials import Polynomial, Symbolic, parts, quotient
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.symbolic.chain import Move, Node, ParametricChain
from opsl_param.symbolic.piecewise import Piece, Piecewise
from opsl_param.symbolic.sentences.conditions import Condition, Definition, all_of, any_of, atom, negation


def encode(chain: ParametricChain, prefix: str) -> Piecewise:
    """The chain's value in terms of new unknowns, whose names begin with `prefix`."""
    if chain.has_rewards:
        return _encode_reward(chain, prefix)
    hit = _Encoding(chain, HIT, prefix + "h")
    if all(chain.priorities[0, node] % 2 == 0 for node in chain.reachable()):  # every path counts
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


def expected_reward(node: Node) -> Symbolic:
    return sum((_weight(node, move) * reward for move, reward in node.rewards.items()), ZERO)


def _weight(node: Node, move: Move) -> Symbolic:
    chosen = (decision.probabilities[action] for decision, action in zip(node.decisions, move, strict=True))
    return quotient(prod(chosen, start=Polynomial.of(1)))


def transition_probabilities(node: Node) -> dict[int, Symbolic]:
    row: dict[int, Symbolic] = {}
    for move, distribution in node.moves.items():
        weight = _weight(node, move)
        for target, probability in distribution.items():
            row[target] = row.get(target, ZERO) + weight * probability
    return row


class _Encoding:
    """The unknowns for the probability of one outcome or, with None, for the expected reward."""

    def __init__(self, chain: ParametricChain, outcome: int | None, prefix: str) -> None:
        self._chain, self._outcome, self._prefix = chain, outcome, prefix
        self._unknowns: dict[str, None] = {}

    def _unknown(self, kind: str, node: int) -> Polynomial:
        self._unknowns[name := f"{self._prefix}{kind}_{node}"] = None
        return Polynomial.variable(name)

    def value(self, node: int) -> Polynomial:
        return Polynomial.of(int(node == self._outcome)) if node in OUTCOMES else self._unknown("", node)

    def definition(self, miss: "_Encoding | None" = None) -> Definition:
        """A reward needs the probability of a MISS. Where that is above 0, its own unknown is just 0."""
        constraints: list[Condition] = []
        for component in map(set, graphs.strong_components([self._chain.start], self._chain.successors)):
            for node in sorted(component.difference(OUTCOMES)):
                row = transition_probabilities(self._chain.nodes[node])
                expected = sum((p * quotient(self.value(target)) for target, p in row.items()), ZERO)
                if miss:
                    expected += expected_reward(self._chain.nodes[node])
                equation = atom(parts(expected - quotient(self.value(node)))[0], "=")
                played = {target: atom(parts(p)[0], "!=") for target, p in row.items()}
                if miss:
                    risk, is_zero = miss.value(node), atom(self.value(node), "=")
                    constraints.append(
                        any_of([all_of([atom(risk, "="), equation]), all_of([atom(risk, ">"), is_zero])])
                    )
                    if not component.isdisjoint(row):
                        constraints.append(any_of([is_zero, self._descends(node, played, component, "r")]))
                else:
                    constraints.append(equation)
                    if not component.isdisjoint(row):
                        constraints += self._recurrence(node, played, component)
        return Definition(tuple(self._unknowns), all_of(constraints))

    def _recurrence(self, node: int, played: Mapping[int, Condition], component: set[int]) -> Iterator[Condition]:
        even: list[Condition] = []
        for side in (0, 1):
            priorities = {other: int(self._chain.priorities[side, other]) for other in component}
            here = priorities[node]
            if all(priority % 2 == here % 2 for priority in priorities.values()):
                even.append(here % 2 == 0)
                continue
            # Mixed parities. `least` falls along no edge, and a rank leads to a node that has that priority.
            least = partial(self._unknown, "ab"[side])
            yield atom(least(node) - here, "<=")
            for target in played.keys() & component:
                yield any_of([negation(played[target]), atom(least(node) - least(target), "<=")])
            yield any_of([atom(least(node) - here, "="), self._descends(node, played, component, "cd"[side])])
            evens = {priority for priority in priorities.values() if priority % 2 == 0}
            even.append(any_of(atom(least(node) - p, "=") for p in sorted(evens)))
        has_outcome = all_of([even[0], even[1] if self._outcome == HIT else negation(even[1])])
        value = self.value(node)
        claim = any_of([all_of([has_outcome, atom(value - 1, "=")]), all_of([negation(has_outcome), atom(value, "=")])])
        yield any_of([claim, self._descends(node, played, component, "r")])

    def _descends(self, node: int, played: Mapping[int, Condition], component: set[int], kind: str) -> Condition:
        """The condition that an edge is played that leaves the component, or that lowers the rank."""
        return any_of(
            all_of(
                [edge, target not in component or atom(self._unknown(kind, node) - self._unknown(kind, target), ">")]
            )
            for target, edge in played.items()
            if target != node
        )
