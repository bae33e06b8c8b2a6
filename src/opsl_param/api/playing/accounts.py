"""What an answer's strategies achieve. It costs a product for each term, so it waits until someone looks."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from math import inf
from typing import Any

import numpy as np

from opsl_param.api.playing.chain import Chain, absorbing_states
from opsl_param.api.questions.question import Question, ask
from opsl_param.api.questions.values import Bounds, short_bounds, within
from opsl_param.checking.decider import Decider
from opsl_param.checking.searches import Witness, has_irrationals
from opsl_param.checking.semantics.products import DependsOnStrategies
from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.formulas.scopes import free_variables
from opsl_param.model.game import Game
from opsl_param.model.strategies import Given, Valuation
from opsl_param.support.arrays import distinct, ints, totals_by
from opsl_param.support.errors import GaveUp, InputError
from opsl_param.support.workers.crew import Budget
from opsl_param.support.workers.process import Interim, send

Visits = dict[tuple[int, str], float]  # by memory node and observation

_GAP = Fraction(1, 10**6)
_SECONDS = 20
_MOST_VISITED = 200


class Account:
    def __init__(self, question: Question[Any], witness: Witness, budget: Budget) -> None:
        self._job = partial(_work_out, question, witness)
        self._budget = Budget(min(budget.seconds or _SECONDS, _SECONDS), budget.memory)

    @cached_property
    def _parts(self) -> tuple[dict[str, Bounds], dict[str, Visits]]:
        """As much as there is time for."""
        terms, visits = dict[str, Bounds](), dict[str, Visits]()

        def note(report: tuple[str, Any], _: object) -> None:
            name, found = report
            (terms if isinstance(found, Bounds) else visits)[name] = found

        with suppress(GaveUp):
            ask(self._job, self._budget, note)
        return terms, visits

    @property
    def terms(self) -> dict[str, Bounds]:
        return self._parts[0]

    @property
    def visits(self) -> dict[str, Visits]:
        """By variable, for the rows that are visited most."""
        return self._parts[1]

    def __getstate__(self) -> dict[str, Any]:
        return {"_parts": self._parts}  # and not the game


def _work_out(question: Question[Any], witness: Witness) -> None:
    checker, done = Decider(question.game, question.options._replace(engine="auto")), set[str]()
    measures = list(_measures(question.node, {**question.valuation, **witness}, set(witness)))
    for measure, given in measures:
        for agent, variable in measure.binding:
            if agent and variable in witness.keys() & given.keys() - done and question.game.has_choice(agent):
                done.add(variable)
                send(Interim((variable, _visits(question, measure, given, agent))))
    for measure, given in measures:
        with suppress(GaveUp, InputError, DependsOnStrategies):
            send(Interim(_value(question._replace(node=measure, valuation=given), checker)))


def _measures(node: s.Node, given: Valuation, found: set[str]) -> Iterator[tuple[s.Measure, Valuation]]:
    """Outside path formulas, each with the strategies in its scope. `found` are yet to meet their own quantifier."""
    if isinstance(node, s.Measure):
        yield node, given
    elif not isinstance(node, s.Observable):
        blocks = [node.block] if isinstance(node, s.Quantifier) else node.blocks if isinstance(node, s.Goal) else []
        for block in blocks:
            given = {name: own for name, own in given.items() if name in found or name not in block}
            found = found - block.keys()
        for child in s.children(node):
            yield from _measures(child, given, found)


def _value(question: Question[s.Measure], checker: Decider) -> tuple[str, Bounds]:
    """If some strategies are left open, bounds that hold whatever those are."""
    _, measure, _, state, given, _ = question
    left = [name for name in free_variables(measure) if name not in given]
    text = to_text(_as_usually_written(measure, question.game))
    if not left:
        return text, within(question._replace(options=checker.options), _GAP, checker)
    if (
        isinstance(measure, s.Vulnerability)
        or has_irrationals(given)
        or set(left) & free_variables(measure.path).keys()
    ):
        raise GaveUp("no quick bounds")
    variables = checker.variables(dict.fromkeys(left, s.RECALL), [measure], given)
    analysis = checker.paths.analysis(measure, ints([state]), {**given, **variables})
    ends = []
    for sign in (-1, 1):
        if (response := analysis.best_response(sign)).is_cheap_to_sharpen():
            response.sharpen()
        ends.append(sign * response.ceilings()[0].value)
    low, high = ends
    return f"{text}, for any {', '.join(left)}", Bounds(None, None) if low > high else short_bounds(low, high, _GAP)


def _as_usually_written(measure: s.Measure, game: Game) -> s.Measure:
    """Without the agents' names, if their order says the same."""
    if [agent for agent, _ in measure.binding] not in (list(game.agents), list(filter(game.has_choice, game.agents))):
        return measure
    return replace(measure, binding=tuple((None, variable) for _, variable in measure.binding))


def _visits(question: Question[Any], measure: s.Measure, given: Valuation, agent: str) -> Visits:
    game = question.game
    strategies: Mapping[str, Given] = {
        own: strategy for own, name in measure.binding if own and isinstance(strategy := given.get(name), Given)
    }
    chain, space = Chain.of(game, strategies, question.state), strategies[agent].space
    absorbing, states = absorbing_states(game), chain.induced.states[:-1]
    visits = np.where(absorbing[states], 0, chain.visits(absorbing)[:-1])
    rows, codes = distinct(chain.induced.memories.get(agent, 0) * len(space.observations) + space.seen[agent][states])
    totals = totals_by(codes, visits, len(rows))
    nodes, seen = np.divmod(rows, len(space.observations))
    totals[~space.actions.where(lambda actions: len(actions) > 1)[seen]] = -inf
    best = [row for row in np.argsort(-totals.round(9), kind="stable")[:_MOST_VISITED].tolist() if totals[row] > 0]
    names = space.observations.take(seen[best])
    return dict(zip(zip(nodes[best].tolist(), names, strict=True), totals[best].tolist(), strict=True))
