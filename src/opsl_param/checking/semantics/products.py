"""From a measure to its monitor and its product with the game."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial, reduce
from typing import NamedTuple, Protocol, cast

import numpy as np
from flint import fmpq

from opsl_param.checking.semantics.rewards import step_rewards
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.formulas.syntax import (
    Connective,
    Formula,
    Knows,
    Measure,
    Not,
    Number,
    Past,
    Reward,
    Vulnerability,
    WeightedSum,
    children,
    first_temporal,
    whole,
    without_arrows,
)
from opsl_param.model.game import Game
from opsl_param.model.strategies import Valuation
from opsl_param.product.automata.knowledge import History, OnHistory
from opsl_param.product.automata.ltl import (
    TooManyStates,
    atoms_of,
    automaton_along,
    automaton_for,
    is_costly,
    with_finest_atoms,
)
from opsl_param.product.automata.monitors import Countdown, Exposure, Following, Monitor, Satisfaction
from opsl_param.product.automata.observers import Observer
from opsl_param.product.automata.parity import ParityAutomaton
from opsl_param.product.automata.tracker import Tracker
from opsl_param.product.pomdps import Earnings, Pomdp, Tracked, build_product
from opsl_param.product.profiles import InducedGame, Profile, induced_game
from opsl_param.product.rewards import good_prefixes
from opsl_param.product.sums import as_one_reward
from opsl_param.support.arrays import Column, Flags, Ints, distinct, ints
from opsl_param.support.errors import GaveUp, InputError, quoted
from opsl_param.support.numbers.table import NOTHING
from opsl_param.support.workers.process import stage
from opsl_param.symbolic.sentences.conditions import Condition

Assumed = Mapping[Condition, bool]


class Semantics(Protocol):
    """What decides the state formulas inside a path formula."""

    def holds(self, formula: Formula, state: int, valuation: Valuation) -> Condition: ...

    def is_settled(self, formula: Formula, valuation: Valuation) -> bool: ...

    def satisfying(self, formula: Formula, states: Ints, valuation: Valuation) -> Flags: ...


class DependsOnStrategies(Exception):
    """A state formula inside the path formula holds at some state for some strategies only."""

    def __init__(self, condition: Condition) -> None:
        self.condition = condition


class Watch(NamedTuple):
    """A path formula's automaton, running on a game whose states hold as much of the past as the formula asks about."""

    tracker: Tracker
    history: History
    observer: Callable[[str], Observer]  # of that game


class Products:
    def __init__(self, game: Game, semantics: Semantics) -> None:
        self._game, self._semantics = game, semantics
        self.observer = cache(partial(Observer, game))

    def watch(
        self,
        path: Formula,
        states: Ints,
        valuation: Valuation,
        assumed: Assumed | None = None,
        automaton: ParityAutomaton | None = None,
    ) -> Watch:
        atoms = atoms_of(path)
        history, facts = self._history(atoms, states)

        def truths(proposition: int, among: Ints) -> Flags:
            if (atom := atoms[proposition]) in facts:
                return facts[atom][among]
            if self._semantics.is_settled(atom, valuation):
                return self._semantics.satisfying(atom, history.states[among], valuation)
            conditions = (self._semantics.holds(atom, state, valuation) for state in history.states[among].tolist())
            return np.array([_decided(condition, assumed) for condition in conditions])

        game, is_cheap = history.game, all(atom in facts or not is_costly(atom) for atom in atoms)
        try:
            automaton = automaton or automaton_for(path, sparing=is_cheap)
        except TooManyStates:
            holding = np.array([truths(proposition, np.arange(game.size)) for proposition in range(len(atoms))])
            letters = Column.of(frozenset(np.flatnonzero(letter).tolist()) for letter in holding.T)
            automaton = automaton_along(path, game.transitions, letters)
        observer = self.observer if game is self._game else partial(Observer, game)
        return Watch(Tracker(automaton, game.size, truths, is_cheap), history, observer)

    def _history(self, atoms: Sequence[Formula], states: Ints) -> tuple[History, dict[Formula, Flags]]:
        """The game with its past in its states, and where each `knows`, `once` and `initially` holds in it."""
        history, facts = History.of(self._game, states), dict[Formula, Flags]()

        def add(formula: Formula) -> None:
            nonlocal history, facts
            if first_temporal(formula) is None or formula in facts:
                return
            for child in children(formula):
                add(cast(Formula, child))
            if isinstance(formula, Knows):
                stage(f"following what observer {quoted(formula.observer)} holds possible")
                history, holding = history.with_knowledge(formula.observer, truth(formula.operand))
            elif isinstance(formula, Past):
                refine = history.with_once if formula.operator == "once" else history.with_initially
                history, holding = refine(truth(formula.operand))
            else:
                return
            facts = {known: flags[history.previous] for known, flags in facts.items()} | {formula: holding}

        def truth(formula: Formula) -> Flags:
            if formula in facts:
                return facts[formula]
            if isinstance(formula, Not):
                return ~truth(formula.operand)
            if isinstance(formula, Connective) and first_temporal(formula):
                plain = without_arrows(formula)
                return reduce(np.logical_and if plain.operator == "&" else np.logical_or, map(truth, plain.operands))
            if not self._semantics.is_settled(formula, {}):
                raise GaveUp(f"`{to_text(formula)}` has to be decided before anyone can know it, and here it is open")
            states, codes = distinct(history.states)
            return self._semantics.satisfying(formula, states, {})[codes]

        for atom in atoms:
            add(atom)
        return history, facts

    def monitor(self, term: Measure, states: Ints, valuation: Valuation, assumed: Assumed | None = None) -> Monitor:
        path, automaton = term.path, None
        if isinstance(term, Vulnerability):
            return self._following(term, None, states, valuation, assumed)
        if isinstance(term, Reward):
            if term.form != "F":
                return Countdown(None if term.steps is None else whole(term.steps) + (term.form == "I="))
            path = with_finest_atoms(term.path)
            if (automaton := good_prefixes(automaton_for(path))) is None:
                cause = "is not co-safe: it can hold without any finite prefix settling it, so `R` would never stop"
                raise InputError(f"`{to_text(term.path)}` {cause}")
        tracker, history, observer = self.watch(path, states, valuation, assumed, automaton)
        monitor: Monitor = Satisfaction(tracker)
        if term.observer is not None:
            stage(f"following what observer {quoted(term.observer)} holds possible")
            monitor = Exposure(tracker, observer(term.observer), history.starts)
        return monitor if history.game is self._game else OnHistory(monitor, history, self._game)

    def earnings(self, term: Measure, game: InducedGame, monitor: Monitor, assumed: Assumed | None) -> Earnings | None:
        if not isinstance(term, Reward):
            return None
        by_move = game.expected(step_rewards(self._game, term, lambda condition: _decided(condition, assumed)))
        if term.form == "I=" and isinstance(monitor, Countdown):
            return lambda moves, memories: np.where(monitor.is_last(memories), by_move[moves], NOTHING)
        return lambda moves, _: by_move[moves]

    def profile(self, term: Measure, valuation: Valuation) -> Profile:
        bound = dict(term.binding)
        return tuple(valuation[bound[agent]] if agent in bound else None for agent in self._game.agents)

    def pomdp(
        self, terms: Sequence[Measure], states: Ints, valuation: Valuation, assumed: Assumed | None = None
    ) -> Pomdp:
        """One product for terms that have the same profile."""
        if isinstance(total := terms[0], WeightedSum):
            joint, weights = self.pomdp(total.parts, states, valuation, assumed), [w.value for w in total.weights]
            return as_one_reward(joint, weights, [isinstance(part, Reward) for part in total.parts])
        monitors = [self.monitor(term, states, valuation, assumed) for term in terms]
        if all(term.observer is None for term in terms):
            stage("building the product")
        induced = induced_game(self._game, self.profile(terms[0], valuation), states)
        tracked = [
            Tracked(monitor, self.earnings(term, induced, monitor, assumed), _discount_of(term))
            for term, monitor in zip(terms, monitors, strict=True)
        ]
        totals = [position for position, term in enumerate(terms) if isinstance(term, Reward) and term.form == "C"]
        return replace(build_product(self._game, induced, tracked), totals=totals)

    def with_trace(
        self, term: Measure, trace: Sequence[int], state: int, valuation: Valuation, assumed: Assumed | None = None
    ) -> Pomdp:
        """The product for the term's formula, on the paths that show its observer this trace."""
        states = ints([state])
        induced = induced_game(self._game, self.profile(term, valuation), states)
        return build_product(self._game, induced, [Tracked(self._following(term, trace, states, valuation, assumed))])

    def _following(
        self, term: Measure, trace: Sequence[int] | None, states: Ints, valuation: Valuation, assumed: Assumed | None
    ) -> Monitor:
        assert term.observer is not None
        satisfaction = self.monitor(Measure(term.binding, None, term.path), states, valuation, assumed)
        return Following(satisfaction, self.observer(term.observer), trace)


def _discount_of(term: Measure) -> fmpq | None:
    return term.discount.value if isinstance(term, Reward) and isinstance(term.discount, Number) else None


def _decided(condition: Condition, assumed: Assumed | None) -> bool:
    if isinstance(condition, bool):
        return condition
    if not assumed or condition not in assumed:
        raise DependsOnStrategies(condition)
    return assumed[condition]
