"""What an answer's strategies achieve. It costs a product for each term, so it waits until someone looks."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from math import inf
from typing import Any, NamedTuple

import numpy as np

from opsl_param.api.playing.chain import Chain
from opsl_param.api.questions.question import Question, ask, shared_semantics
from opsl_param.api.questions.values import Bounds, short_bounds, within
from opsl_param.checking.decider import Decider
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import TRUE, operands_of
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.game import Game
from opsl_param.model.strategies import Given, Valuation, Witness, has_irrationals
from opsl_param.proofs.claims import range_of
from opsl_param.proofs.scores import Score
from opsl_param.support.arrays import Flags, distinct, ints, totals_by
from opsl_param.support.errors import GaveUp, InputError
from opsl_param.support.workers.crew import UNLIMITED, Budget
from opsl_param.support.workers.process import Interim, send

Visits = dict[tuple[int, str], float]  # by memory node and observation

_GAP = Fraction(1, 10**6)
_LEAST_SECONDS, _MOST_SECONDS = 3, 20
_MOST_VISITED = 200


class _Entry(NamedTuple):
    question: Question[Any]
    witness: Witness
    secured: s.Formula  # what the answer has proved of the witness, in negation normal form

    def measures(self) -> Iterator[tuple[s.Measure, Valuation]]:
        return _measures(self.question.node, {**self.question.valuation, **self.witness}, set(self.witness))


class Ledger:
    """The accounts of one command. One worker does them all, in half the time that the answers took."""

    def __init__(self, budget: Budget) -> None:
        self._limits = budget
        self._budget, self._entries = UNLIMITED, list[_Entry]()

    def account(self, question: Question[Any], witness: Witness, secured: s.Formula = TRUE) -> Account | None:
        if question.game.open_constants:
            return None
        half = (time.monotonic() - (self._limits.since or 0)) / 2
        seconds = min(max(half, _LEAST_SECONDS), _MOST_SECONDS, self._limits.seconds or inf)
        self._budget = Budget(seconds, self._limits.memory)
        self._entries.append(_Entry(question, witness, secured))
        return Account(self, len(self._entries) - 1)

    @cached_property
    def terms(self) -> dict[int, dict[str, Bounds]]:
        return self._gathered(_all_terms)

    @cached_property
    def visits(self) -> dict[int, dict[str, Visits]]:
        return self._gathered(_all_visits)

    def _gathered(self, work: Callable[[list[_Entry]], None]) -> dict[int, dict[str, Any]]:
        """What the work sends for each entry, as far as there is time."""
        found: dict[int, dict[str, Any]] = {}
        with suppress(GaveUp):
            ask(
                partial(work, self._entries), self._budget, lambda row, _: found.setdefault(row[0], {}).update([row[1]])
            )
        return found

    def __getstate__(self) -> dict[str, Any]:
        return {"terms": self.terms, "visits": self.visits}  # and not the game


class Account(NamedTuple):
    ledger: Ledger
    number: int

    @property
    def terms(self) -> dict[str, Bounds]:
        return self.ledger.terms.get(self.number, {})

    @property
    def visits(self) -> dict[str, Visits]:
        """For each variable, how often its most visited rows are visited."""
        return self.ledger.visits.get(self.number, {})


def _all_terms(entries: list[_Entry]) -> None:
    semantics_for = shared_semantics()
    shared: dict[object, Given] = {}  # equal strategies become one object, by which the semantics knows its results
    for number, entry in enumerate(entries):
        semantics = semantics_for(entry.question._replace(options=entry.question.options._replace(engine="auto")))
        witness = {
            name: shared.setdefault((name, tuple(given.space.seen), given.contents), given)
            for name, given in entry.witness.items()
        }
        for measure, given in entry._replace(witness=witness).measures():
            with suppress(GaveUp, InputError):
                send(
                    Interim((number, _value(entry.question._replace(node=measure, valuation=given), semantics, entry)))
                )


def _all_visits(entries: list[_Entry]) -> None:
    for number, entry in enumerate(entries):
        done, ends = set[str](), _ends(entry)
        for measure, given in entry.measures():
            for agent, name in measure.binding:
                if (
                    agent
                    and name in entry.witness.keys() & given.keys() - done
                    and entry.question.game.has_choice(agent)
                ):
                    done.add(name)
                    send(Interim((number, (name, _visits(entry.question, measure, given, agent, ends)))))


def _measures(node: s.Node, given: Valuation, found: set[str]) -> Iterator[tuple[s.Measure, Valuation]]:
    """Outside path formulas, each with the strategies in its scope. `found` are yet to meet their own quantifier."""
    if isinstance(node, s.Measure):
        yield node, given
    elif not isinstance(node, s.Observable):
        blocks = [node.block] if isinstance(node, s.Quantifier) else node.blocks if isinstance(node, s.Goal) else []
        for block in blocks:
            given = {name: strategy for name, strategy in given.items() if name in found or name not in block}
            found = found - block.keys()
        for child in s.children(node):
            yield from _measures(child, given, found)


def _value(question: Question[s.Measure], semantics: Decider, entry: _Entry) -> tuple[str, Bounds]:
    """The measure's text and value. If some strategies are left open, its bounds hold whatever those are."""
    _, measure, _, state, given, _ = question
    left = [name for name in free_variables(measure) if name not in given]
    text = to_text(_as_usually_written(measure, question.game))
    if not left:
        return text, within(question._replace(options=semantics.options), _GAP, semantics)
    if isinstance(measure, s.Leakage) or has_irrationals(given) or set(left) & free_variables(measure.path).keys():
        raise GaveUp("no quick bounds")
    variables = semantics.variables(dict.fromkeys(left, s.StrategyClass(s.RECALL)), [measure], given)
    analysis = semantics.paths.analysis(measure, ints([state]), {**given, **variables})
    ends = []
    for sign in (-1, 1):
        if (response := analysis.best_response(sign)).is_cheap_to_sharpen():
            response.sharpen()
        ends.append(analysis.proved_end(upper=sign > 0))
    for score in _thresholds(entry.secured, frozenset(left)):
        if score.measure == measure and score.level:
            ends[score.sign < 0] = score.sign * max(score.sign * ends[score.sign < 0], score.level.value)
    low, high = ends
    if (low, high) == range_of(question.game, measure):
        raise GaveUp("nothing is known of it")
    return f"{text}, for any {', '.join(left)}", Bounds(None, None) if low > high else short_bounds(low, high, _GAP)


def _thresholds(claim: s.Formula, left: frozenset[str], replies: frozenset[str] = frozenset()) -> Iterator[Score]:
    """The thresholds that the claim proves for all replies by just the variables that are `left` open."""
    for part in operands_of("&", claim):
        if isinstance(part, s.Quantifier) and part.universal:
            yield from _thresholds(part.body, left, replies | set(part.variables))
        elif replies & free_variables(part).keys() == left and (score := Score.of_literal(part)):
            yield score


def _as_usually_written(measure: s.Measure, game: Game) -> s.Measure:
    """The measure without the agents' names, if their order says the same."""
    if [agent for agent, _ in measure.binding] not in (list(game.agents), list(filter(game.has_choice, game.agents))):
        return measure
    return replace(measure, binding=tuple((None, variable) for _, variable in measure.binding))


def _ends(entry: _Entry) -> Flags:
    """The states from which on no row matters: the absorbing ones, and those that settle a question's only term."""
    game, _, _, state, _, options = entry.question
    ends, measures = game.transitions.digraph.absorbing(), {measure for measure, _ in entry.measures()}
    with suppress(GaveUp, InputError):  # the answer may not have needed the term
        if len(measures) == 1 and (settling := Decider(game, options).paths.settling(measures.pop(), state)):
            ends |= settling(np.arange(game.size))
    return ends


def _visits(question: Question[Any], measure: s.Measure, given: Valuation, agent: str, ends: Flags) -> Visits:
    game = question.game
    strategies: Mapping[str, Given] = {
        player: strategy
        for player, name in measure.binding
        if player and isinstance(strategy := given.get(name), Given)
    }
    chain, space = Chain.of(game, strategies, question.state, ends), strategies[agent].space
    states = chain.induced.states[:-1]
    visits = np.where(ends[states], 0, chain.visits(ends)[:-1])
    rows, codes = distinct(chain.induced.memories.get(agent, 0) * len(space.observations) + space.seen[agent][states])
    totals = totals_by(codes, visits, len(rows))
    nodes, seen = np.divmod(rows, len(space.observations))
    totals[~space.has_choice[seen]] = -inf
    best = [row for row in np.argsort(-totals.round(9), kind="stable")[:_MOST_VISITED].tolist() if totals[row] > 0]
    names = space.observations.take(seen[best])
    return dict(zip(zip(nodes[best].tolist(), names, strict=True), totals[best].tolist(), strict=True))
