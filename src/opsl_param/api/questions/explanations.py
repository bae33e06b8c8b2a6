"""`explain`: the traces that give a secret away."""

import heapq
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import Any

from opsl_param.api.questions.likely_paths import LikelyPaths
from opsl_param.api.questions.lookalikes import repeats, show_step, trace
from opsl_param.api.questions.numbers import Exact, exact_to_json, public_number, readable
from opsl_param.api.questions.question import (
    Memory,
    Question,
    ask,
    read_budget,
    read_question,
    refuse_open_constants,
)
from opsl_param.api.questions.values import evaluate
from opsl_param.checking.decider import Decider
from opsl_param.checking.semantics.vulnerability import Guesser
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.parser import parse_term
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.game import DRAW, Game
from opsl_param.model.readers.strategies import GivenStrategies
from opsl_param.product.outcomes import HIT, OUTCOMES
from opsl_param.product.profiles import induced_game
from opsl_param.proofs.guessing import WATCH, posterior
from opsl_param.support.arrays import ints
from opsl_param.support.display.report import Block, Reportable, Table
from opsl_param.support.errors import InputError
from opsl_param.support.numbers.rationals import ONE, ZERO, to_fraction
from opsl_param.support.options import Options

_MOST_LEAKS, _MOST_TRACES = 8, 3_000


@dataclass(frozen=True)
class Explanation(Reportable):
    """`trace` and `path` list {"action", "state"}, and are empty unless the degree is above 0.
    If `loop` is None, every path that begins with this trace satisfies the formula. Otherwise no finite
    trace that the strategies play does that, and the steps after step `loop` repeat forever.

    For `knows`, the degree is the probability that the observer ever knows, and `step` is where she comes to.
    For `V`, the degree is its value, if that is exact, and `leaks` lists {"trace", "probability", "posterior"}.
    """

    observer: str
    formula: str
    degree: Exact | None
    trace: list[dict[str, Any]]
    path: list[dict[str, Any]]  # the likeliest one that gives the secret away
    loop: int | None
    probability: Exact | None  # of seeing the trace up to its end, or up to `loop`; for `V`, of the formula
    kind: str = "D"  # or "knows", or "V"
    step: int | None = None
    leaks: list[dict[str, Any]] = field(default_factory=list)

    def to_json(self) -> dict[str, Any]:
        numbers = {"degree": self.degree, "probability": self.probability}
        leaks = [leak | {key: exact_to_json(leak[key]) for key in ("probability", "posterior")} for leak in self.leaks]
        return (
            vars(self) | {key: None if n is None else exact_to_json(n) for key, n in numbers.items()} | {"leaks": leaks}
        )

    def _report(self) -> list[Block]:
        if self.degree is None and self.kind == "D":
            return [f"The degree of {self.formula} is undefined: no path that is played satisfies it."]
        if self.probability is None and self.kind == "D":
            return [f"The degree of {self.formula} is 0: almost every satisfying path has cover."]
        if self.probability is None:
            return [f"{self.observer} never knows {self.formula}."]
        degree, chance = "" if self.degree is None else readable(self.degree), readable(self.probability)
        if self.kind == "V":
            return self._report_leaks(degree, chance)
        rows = [[str(i), *map(show_step, pair)] for i, pair in enumerate(zip(self.trace, self.path, strict=True))]
        table = Table(["step", f"{self.observer} sees", "likeliest path"], rows)
        if self.kind == "knows":
            headline = f"With probability {degree}, {self.observer} comes to know {self.formula}."
            headline += f" On this trace that is at step {self.step}:"
            return [headline, table, f"This trace has probability {chance}."]
        ending = f"It has probability {chance}, and every path that begins so satisfies the formula."
        if self.loop is not None:
            ending = repeats(self.loop, len(rows) - 1)
            ending += f" No finite part is proof. The steps before the loop have probability {chance}."
        return [f"The degree is {degree}. This trace tells {self.observer} that {self.formula}:", table, ending]

    def _report_leaks(self, degree: str, prior: str) -> list[Block]:
        headline = f"Beforehand {self.formula} has probability {prior}."
        if degree:
            headline += f" {self.observer} guesses right with probability {degree}."
        rows = [
            [", ".join(map(show_step, leak["trace"])), readable(leak["probability"]), readable(leak["posterior"])]
            for leak in self.leaks
        ]
        return [
            headline,
            Table([f"{self.observer} sees", "probability", "posterior"], rows) if rows else "No trace changes that.",
        ]


def explain(
    game: Game,
    term: object,
    *,
    strategies: GivenStrategies = None,
    state: str | None = None,
    timeout: float | None = None,
    memory: Memory = None,
) -> Explanation:
    """For a single `D`, a single `V`, or a `P` with `knows` in it. Raises GaveUp when time or memory runs out."""
    budget = read_budget(timeout, memory)
    question = read_question(game, term, parse_term, strategies, state, Options(), budget)
    refuse_open_constants(question.game)
    return ask(partial(_explain, question), budget)


def _explain(question: Question[s.Term]) -> Explanation:
    term = question.node
    if isinstance(term, s.Vulnerability):
        guesser = Decider(question.game, question.options).paths.guesser(term, question.state, question.valuation)
        return _explain_guess(guesser, to_text(term.path), question.state)
    if isinstance(term, s.Measure) and term.observer is not None:
        return _explain_hit(question, term, term.observer, term.path)
    knows = next((node for node in s.descendants(term) if isinstance(node, s.Knows)), None)
    if not isinstance(term, s.Measure) or knows is None:
        raise InputError(
            "`explain` takes a single degree D[x,y; watcher](F secret), a single V, or a P with `knows` in it"
        )
    ever = s.Measure(term.binding, None, s.Temporal("F", (knows,)))
    found = _explain_hit(question, ever, knows.observer, knows.operand)
    return replace(found, kind="knows", step=len(found.path) - 1 if found.path else None)


def _explain_hit(question: Question[s.Term], term: s.Measure, name: str, secret: s.Formula) -> Explanation:
    game, _, _, state, valuation, options = question
    checker = Decider(game, options)
    degree = evaluate(question._replace(node=term), checker)
    if not degree:
        return Explanation(name, to_text(secret), degree, [], [], None, None)
    paths, start, drawn = checker.paths, ints([state]), int(state == DRAW)  # the draw is no step of the path
    observer, induced = paths.observer(name), induced_game(game, paths.profile(term, valuation), start)
    likely = LikelyPaths(induced, paths.monitor(term, start, valuation), observer)
    stem, cycle = likely.telling()
    states = [state, *(int(induced.states[step.target[0]]) for step in stem + cycle)][drawn:]
    joints = (list(game.joint_actions[game.transitions.entry_choice[step.entry]]) for step in stem[drawn:] + cycle)
    path = [
        {"action": joint, "state": game.names[visited]} for joint, visited in zip([None, *joints], states, strict=True)
    ]
    seen, loop = trace(observer, state, [step.letter for step in stem + cycle]), len(stem) - drawn if cycle else None
    probability = public_number(likely.probability_of([step.letter for step in stem]))
    return Explanation(name, to_text(secret), degree, seen, path, loop, probability)


def _explain_guess(guesser: Guesser, formula: str, state: int) -> Explanation:
    """The likeliest traces are followed until they have no more to tell. A leak is as great as its probability
    times the distance from the prior to the posterior."""
    beliefs, order, silence = guesser.game.beliefs(), count(), guesser.game.observer.silence
    prior, ended = posterior(beliefs, beliefs.start, guesser.game.chances), []
    heap = [(-ONE, next(order), beliefs.start, list[int](), frozenset[int]())]
    while heap and next(order) < 2 * _MOST_TRACES:
        negated, _, number, letters, idle = heapq.heappop(heap)  # `idle`: the beliefs since the trace last branched
        moves = beliefs.expand(number)
        if len(moves) <= WATCH or number in idle:
            ended.append(
                (-negated, posterior(beliefs, number, guesser.game.chances), letters[: len(letters) - len(idle)])
            )
            continue
        entries = [(t, beliefs.table.values[p], heard) for t, p, heard in zip(*moves[WATCH][:3], strict=True)]
        for target, chance, heard in entries:
            if target not in OUTCOMES:
                since = idle | {number} if len(entries) == 1 else frozenset()
                heapq.heappush(heap, (negated * chance, next(order), target, [*letters, heard], since))
        if silence is not None and (quiet := sum((p for t, p, _ in entries if t in OUTCOMES), ZERO)):
            ended.append(
                (-negated * quiet, sum((p for t, p, _ in entries if t == HIT), ZERO) / quiet, [*letters, silence])
            )
    ended += [
        (-negated, posterior(beliefs, number, guesser.game.chances), letters) for negated, _, number, letters, _ in heap
    ]
    ended.sort(key=lambda leak: -leak[0] * abs(leak[1] - prior))
    leaks = [
        {
            "trace": trace(guesser.game.observer, state, letters),
            "probability": to_fraction(chance),
            "posterior": to_fraction(after),
        }
        for chance, after, letters in ended[:_MOST_LEAKS]
        if after != prior
    ]
    return Explanation(
        guesser.game.observer.name, formula, guesser.exact, [], [], None, to_fraction(prior), "V", leaks=leaks
    )
