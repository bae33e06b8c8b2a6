"""A formula's automata in the Hanoi Omega-Automata format, one after another."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress

from opsl_param.api.questions.question import Question
from opsl_param.checking.decider import Decider
from opsl_param.checking.semantics.pasts import without_reward_bounds
from opsl_param.checking.semantics.products import DependsOnStrategies
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.product.automata.ltl import atoms_of, automaton_for
from opsl_param.product.automata.observers import Observer
from opsl_param.product.automata.parity import branches
from opsl_param.product.automata.traces import TraceAutomaton
from opsl_param.support.arrays import ints
from opsl_param.support.display.report import printable
from opsl_param.support.errors import InputError


def to_hoa(question: Question[s.Node]) -> str:
    """The parity automaton of each path formula.

    With an observer, also the Büchi automata for the traces of satisfying and of violating paths from the state, unless
    those depend on a strategy.
    """
    game, node, _, state, _, options = question
    watched = list(dict.fromkeys(_watched(node)))
    if not watched:
        raise InputError(
            "the formula has no P, D or observable, and no secret with a path formula, so it has no automaton"
        )
    paths = Decider(game, options).paths
    written = [_parity(path) for path in dict.fromkeys(path for _, path in watched)]
    for name, path in watched:
        if name is not None and not free_variables(path):
            with suppress(DependsOnStrategies):
                tracker, history, observers = paths.watch(path, ints([state]), {})
                observer = observers(name)
                sides = [TraceAutomaton(tracker, observer, history.starts, truth) for truth in (True, False)]
                titles = [
                    f"what {name} sees of the paths that {verb} {to_text(path)}" for verb in ("satisfy", "violate")
                ]
                written += [_buchi(title, side, observer) for title, side in zip(titles, sides, strict=True)]
    return "".join(written)


def _watched(node: s.Node) -> Iterator[tuple[str | None, s.Formula]]:
    """Each path formula in the node, with its observer if it has one."""
    for user in s.descendants(node):
        match user:
            case s.Leakage(_, observer, s.Secret(parts)):
                yield from ((observer, part) for part in parts if not isinstance(part, s.Reading))
            case s.Measure(_, observer, path) | s.Observable(observer, path):
                yield observer, path


def _string(text: str) -> str:
    return '"' + printable(text).replace("\\", "\\\\").replace('"', '\\"') + '"'


def _conjunction(tests: Iterable[tuple[int, bool]]) -> str:
    return "&".join(f"{'' if value else '!'}{proposition}" for proposition, value in tests) or "t"


def _hoa(name: str, propositions: Sequence[str], header: Iterable[str], body: Iterable[str]) -> str:
    listed = " ".join([str(len(propositions)), *map(_string, propositions)])
    return "\n".join(["HOA: v1", f"name: {_string(name)}", f"AP: {listed}", *header, "--BODY--", *body, "--END--\n"])


def _parity(path: s.Formula) -> str:
    if without_reward_bounds(path) != path:
        raise InputError("a reward bound depends on the model's rewards, so it has no automaton of its own")
    automaton, atoms = automaton_for(path), atoms_of(path)
    *lower, highest = (f"{'Fin' if p % 2 else 'Inf'}({p})" for p in range(max(automaton.priorities) + 1))
    for priority in reversed(range(len(lower))):
        highest = f"{lower[priority]} {'&' if priority % 2 else '|'} ({highest})"
    header = [f"States: {len(automaton.priorities)}", f"Start: {automaton.initial}"]
    header += [f"acc-name: parity min even {len(lower) + 1}", f"Acceptance: {len(lower) + 1} {highest}"]

    def body() -> Iterator[str]:
        for state, (tree, priority) in enumerate(zip(automaton.transitions, automaton.priorities, strict=True)):
            yield f"State: {state} {{{priority}}}"
            yield from (f"[{_conjunction(tests)}] {target}" for tests, target in branches(tree))

    return _hoa(to_text(path), [to_text(atom) for atom in atoms], header, body())


def _buchi(name: str, automaton: TraceAutomaton, observer: Observer) -> str:
    """The propositions are the bits of a letter's number, and the header `letters` lists what each stands for."""
    quotient, bits = automaton.quotient, range(max(observer.count - 1, 1).bit_length())
    start = int(automaton.starts[0]) if quotient.size else 0
    header = [f"States: {max(quotient.size, 1)}", f"Start: {start}", "acc-name: Buchi", "Acceptance: 1 Inf(0)"]
    meanings = map(observer.meaning, range(observer.count))
    header.append(" ".join(["letters:", *(_string(f"{action or 'start'} → {seen}") for action, seen in meanings)]))
    body = [] if quotient.size else ["State: 0"]
    for vertex in range(quotient.size):
        body.append(f"State: {vertex} {{0}}" if quotient.accepting[vertex] else f"State: {vertex}")
        for letter, target in quotient.edges(vertex):
            body.append(f"[{_conjunction((bit, bool(letter >> bit & 1)) for bit in bits)}] {target}")
    return _hoa(name, [f"bit{bit}" for bit in bits], header, body)
