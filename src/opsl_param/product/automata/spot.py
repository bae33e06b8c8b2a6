"""The adapter for Spot. Its objects stop here."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any

from opsl_param.product.automata.parity import ParityAutomaton, Test
from opsl_param.support.errors import GaveUp, InternalError

HOW_TO_GET = "install Spot with its Python bindings from conda-forge or Homebrew (not `pip install spot`)"

# "deterministic" alone is only a preference; with parity acceptance Spot can always honour it.
_WANTED = ("parity min even", "deterministic", "complete", "colored", "state-based")


def _spot() -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):  # if a warning is an error, importing it crashes
            import spot

        _ = spot.translate
    except (ImportError, AttributeError) as error:
        raise GaveUp(f"this formula needs Spot, which did not load ({error}): {HOW_TO_GET}") from None
    return spot


def translate(ltl: str) -> ParityAutomaton:
    """The formula's propositions are p0, p1 and so on."""
    try:
        return _extract(_spot().translate(ltl, *_WANTED))
    except RuntimeError as error:
        raise GaveUp(f"Spot could not translate the path formula: {error}") from None


def determinise(edges: Sequence[Iterable[tuple[int, int]]], accepting: Sequence[bool], letters: int) -> ParityAutomaton:
    """Determinise a Büchi automaton that starts in state 0 and has (letter, target) edges.

    Proposition i of the result is bit i of the letter.
    """
    spot = _spot()
    automaton = spot.make_twa_graph()
    bits = [spot.buddy.bdd_ithvar(automaton.register_ap(f"p{i}")) for i in range(max(letters - 1, 1).bit_length())]
    conditions = []
    for letter in range(letters):
        condition = spot.buddy.bddtrue
        for position, bit in enumerate(bits):
            condition &= bit if letter >> position & 1 else -bit
        conditions.append(condition)
    automaton.set_buchi()
    automaton.prop_state_acc(True)
    automaton.new_states(len(edges))
    automaton.set_init_state(0)
    for state, outgoing in enumerate(edges):
        for letter, target in outgoing:
            automaton.new_edge(state, target, conditions[letter], [0] if accepting[state] else [])
    automaton.merge_edges()
    try:
        return _extract(spot.postprocess(automaton, *_WANTED, "low"))
    except RuntimeError as error:
        raise GaveUp(f"Spot could not determinise the observer's automaton: {error}") from None


def _extract(automaton: Any) -> ParityAutomaton:
    spot = _spot()
    buddy, acceptance = spot.buddy, automaton.get_acceptance()
    expected = spot.acc_code.parity_min_even(automaton.num_sets())
    if not (spot.is_deterministic(automaton) and spot.is_complete(automaton) and acceptance == expected):
        raise InternalError(f"Spot gave no deterministic min-even parity automaton, but {acceptance}")
    numbered = sorted((int(str(ap)[1:]), buddy.bdd_ithvar(automaton.register_ap(ap))) for ap in automaton.ap())

    def tree(edges: list[tuple[Any, int]], depth: int) -> Test | int:
        if len({target for _, target in edges}) == 1:
            return edges[0][1]
        proposition, variable = numbered[depth]
        sides = [[(buddy.bdd_restrict(c, literal), t) for c, t in edges] for literal in (-variable, variable)]
        if all(low == high for (low, _), (high, _) in zip(*sides, strict=True)):
            return tree(edges, depth + 1)
        low, high = (tree([(c, t) for c, t in side if c != buddy.bddfalse], depth + 1) for side in sides)
        return low if low == high else Test(proposition, low, high)

    states = range(automaton.num_states())
    return ParityAutomaton(
        automaton.get_init_state_number(),
        [tree([(edge.cond, edge.dst) for edge in automaton.out(state)], 0) for state in states],
        [min(automaton.state_acc_sets(state).sets(), default=automaton.num_sets()) for state in states],
    )
