"""From a measure to its monitor and its product with the game."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple, Protocol

import numpy as np
from flint import fmpq

from opsl_param.checking.semantics.believes import TOO_MANY, Censored, Conviction
from opsl_param.checking.semantics.pasts import Past, without_reward_bounds
from opsl_param.checking.semantics.rewards import step_rewards
from opsl_param.model.formulas.normal_forms import TRUE
from opsl_param.model.formulas.printer import to_text
from opsl_param.model.formulas.syntax import (
    Believes,
    Connective,
    Formula,
    Infers,
    Label,
    Leakage,
    Measure,
    Not,
    Number,
    Predicate,
    Reading,
    Reward,
    Secret,
    Temporal,
    Truth,
    WeightedSum,
    descendants,
    whole,
)
from opsl_param.model.formulas.terms import is_average
from opsl_param.model.game import Game
from opsl_param.model.strategies import Given, Valuation, is_concrete
from opsl_param.product.automata.estimates import Estimates, Giveaway, shortest_giveaway
from opsl_param.product.automata.knowledge import History, OnHistory
from opsl_param.product.automata.ltl import (
    TooManyStates,
    atoms_of,
    automaton_along,
    automaton_for,
    is_costly,
    with_finest_atoms,
)
from opsl_param.product.automata.monitors import Awaiting, Countdown, Exposure, Following, Monitor, Satisfaction
from opsl_param.product.automata.observers import Observer
from opsl_param.product.automata.parity import ParityAutomaton
from opsl_param.product.automata.readings import Readings
from opsl_param.product.automata.tracker import Tracker
from opsl_param.product.in_play import Settling
from opsl_param.product.pomdps import Earnings, Pomdp, Tracked, build_product
from opsl_param.product.profiles import InducedGame, Profile, induced_game
from opsl_param.product.rewards import good_prefixes
from opsl_param.product.secrets import is_read
from opsl_param.product.sums import as_one_reward
from opsl_param.support.arrays import Column, Flags, Ints, ints
from opsl_param.support.errors import GaveUp, InputError, quoted
from opsl_param.support.numbers.rationals import ONE, ZERO
from opsl_param.support.numbers.table import NOTHING
from opsl_param.support.workers.process import stage
from opsl_param.symbolic.sentences.conditions import Condition

Assumed = Mapping[Condition, bool]

_MOST_PARTS = 10
_PLAIN = (Truth, Label, Predicate, Not, Connective, Temporal)


class StateSemantics(Protocol):
    """What decides the state formulas inside a path formula."""

    def holds(self, formula: Formula, state: int, valuation: Valuation) -> Condition: ...

    def is_settled(self, formula: Formula, valuation: Valuation) -> bool: ...

    def satisfying(self, formula: Formula, states: Ints, valuation: Valuation) -> Flags: ...


class DependsOnStrategies(GaveUp):
    """A state formula inside the path formula holds at some state for some strategies or constants only. Whoever
    cannot split on the condition gives up."""

    def __init__(self, condition: Condition) -> None:
        super().__init__(condition)
        self.condition = condition

    def __str__(self) -> str:
        return "a nested formula, or the sign of a reward, depends on an open strategy or constant"


class Watch(NamedTuple):
    """A path formula's automaton, running on a game whose states hold as much of the past as the formula asks about."""

    tracker: Tracker
    history: History
    observer: Callable[[str], Observer]  # of that game


class Products:
    def __init__(self, game: Game, semantics: StateSemantics) -> None:
        self.game, self._semantics = game, semantics
        self.observer, self.giveaway = cache(partial(Observer, game)), cache(self._giveaway)

    def watch(self, path: Formula, states: Ints, valuation: Valuation, assumed: Assumed | None = None) -> Watch:
        """The formula's automaton on all paths of the game, played or not. It serves an `observable`, which has no
        strategies."""
        path = without_reward_bounds(path)
        past = self._past(path, states, (None,) * len(self.game.agents))
        if past.is_cut is not None:
            raise GaveUp(TOO_MANY)
        return self._watch(path, past, valuation, assumed)

    def _giveaway(self, formula: Infers, state: int) -> Giveaway | None:
        past = self._past(formula.operand, ints([state]), (None,) * len(self.game.agents))
        stage(f"following what observer {quoted(formula.observer)} works out")
        estimates = Estimates(Observer(past.history.game, formula.observer), past.truth(formula.operand))
        return shortest_giveaway(estimates, int(past.history.starts[0]), formula.most_letters)

    def _watch(
        self,
        path: Formula,
        past: Past,
        valuation: Valuation,
        assumed: Assumed | None,
        automaton: ParityAutomaton | None = None,
    ) -> Watch:
        atoms, history, facts = atoms_of(path), past.history, past.facts

        def truths(proposition: int, among: Ints) -> Flags:
            if (atom := atoms[proposition]) in facts:
                return facts[atom][among]
            return self._truths(atom, history.states[among], valuation, assumed)

        game, is_cheap = history.game, all(atom in facts or not is_costly(atom) for atom in atoms)
        try:
            automaton = automaton or automaton_for(path, sparing=is_cheap)
        except TooManyStates:
            holding = np.array([truths(proposition, np.arange(game.size)) for proposition in range(len(atoms))])
            letters = Column.of(frozenset(np.flatnonzero(letter).tolist()) for letter in holding.T)
            automaton = automaton_along(path, game.transitions, letters)
        observer = self.observer if game is self.game else partial(Observer, game)
        return Watch(Tracker(automaton, game.size, truths, is_cheap), history, observer)

    def _past(self, path: Formula, states: Ints, profile: Profile, effort: int | None = None) -> Past:
        def convince(atom: Believes, history: History, facts: Flags) -> Conviction:
            self.refuse_other_than_numbers(profile, "`believes`")
            monitor, truths = OnHistory(Countdown(None), history, self.game), np.append(facts, False) + 0
            tracked = Tracked(monitor, marks=lambda memories: Column(truths[monitor.states(memories)], [False, True]))
            chain = build_product(self.game, induced_game(self.game, profile, states), [tracked])
            return Conviction(atom, chain, self.observer(atom.observer), effort)

        past = Past(self.game, states, self._closed_truths, convince)
        for atom in atoms_of(path):
            past.add(atom)
        return past

    def _truths(self, formula: Formula, states: Ints, valuation: Valuation, assumed: Assumed | None) -> Flags:
        if self._semantics.is_settled(formula, valuation):
            return self._semantics.satisfying(formula, states, valuation)
        conditions = (self._semantics.holds(formula, state, valuation) for state in states.tolist())
        return np.array([_decided(condition, assumed) for condition in conditions])

    def _closed_truths(self, formula: Formula, states: Ints) -> Flags:
        if not self._semantics.is_settled(formula, {}):
            raise GaveUp(f"`{to_text(formula)}` has to be decided at each state first, and here it is open")
        return self._semantics.satisfying(formula, states, {})

    def refuse_other_than_numbers(self, profile: Profile, what: str) -> None:
        """Refuse open or irrational strategies and open constants, since beliefs have whole numbers for weights."""
        strategies = list(filter(None, profile))
        if self.game.open_constants or not all(map(is_concrete, strategies)):
            raise GaveUp(f"{what} has no rational function, so it needs values for all strategies and constants")
        if any(isinstance(strategy, Given) and strategy.is_irrational for strategy in strategies):
            raise GaveUp(f"{what} needs rational strategies")

    def monitor(
        self,
        term: Measure,
        states: Ints,
        valuation: Valuation,
        assumed: Assumed | None = None,
        effort: int | None = None,
    ) -> Monitor:
        """The monitor for a `P`, `D` or `R`. With an `effort` on beliefs, a `P` may be cut short where those end."""
        path, automaton = without_reward_bounds(term.path), None
        if is_average(term):
            raise GaveUp("a long-run average has methods for chains, and for one agent who sees the state")
        if awaits := isinstance(term, Reward) and term.form == "C until":
            path = Temporal("F", (path,))
        elif isinstance(term, Reward):
            if term.form != "F":
                return Countdown(None if term.steps is None else whole(term.steps) + (term.form == "I="))
            path = with_finest_atoms(path)
            if (automaton := good_prefixes(automaton_for(path))) is None:
                cause = "is not co-safe: it can hold without any finite prefix settling it, so `R` would never stop"
                raise InputError(f"`{to_text(term.path)}` {cause}")
        past = self._past(path, states, self.profile(term, valuation), effort)
        tracker, history, observer = self._watch(path, past, valuation, assumed, automaton)
        monitor: Monitor = Awaiting(tracker) if awaits else Satisfaction(tracker)
        if term.observer is not None:
            if past.is_cut is not None:
                raise GaveUp(TOO_MANY)
            stage(f"following what observer {quoted(term.observer)} holds possible")
            monitor = Exposure(tracker, observer(term.observer), history.starts)
        if past.is_cut is not None:
            monitor = Censored(monitor, past.is_cut, may_void=effort is not None)
        return monitor if history.game is self.game else OnHistory(monitor, history, self.game)

    def settling(self, term: Measure, state: int) -> Settling | None:
        """A cheap test for the states that settle the term, if it is a `P` about labels and variables alone."""
        is_plain = all(isinstance(node, _PLAIN) for node in descendants(term.path))
        if type(term) is not Measure or term.observer is not None or not is_plain:
            return None
        return Satisfaction(self.watch(term.path, ints([state]), {}).tracker).settling()

    def _readings(self, secret: Secret) -> Readings:
        game, states, readings = self.game, np.arange(self.game.size), []
        for part in filter(is_read, secret.parts):
            if isinstance(part, Reading):
                values = game.evaluate(game.compile(part.expression))
            else:
                values = Column(self._closed_truths(part, states) + 0, [False, True])
            where = part.where if isinstance(part, Reading) and part.where else TRUE
            readings.append((values, self._closed_truths(where, states)))
        return Readings(readings, game.size)

    def earnings(
        self, term: Measure, game: InducedGame, monitor: Monitor, valuation: Valuation, assumed: Assumed | None
    ) -> Earnings | None:
        if not isinstance(term, Reward):
            return None
        if term.structure is None:
            holding = self._truths(term.path, np.arange(self.game.size), valuation, assumed)
            by_move = game.expected(Column(holding[self.game.transitions.owner] + 0, [ZERO, ONE]))
        else:
            by_move = game.expected(step_rewards(self.game, term, lambda condition: _decided(condition, assumed)))
        if term.form == "I=" and isinstance(monitor, Countdown):
            return lambda moves, memories: np.where(monitor.is_last(memories), by_move[moves], NOTHING)
        return lambda moves, _: by_move[moves]

    def profile(self, term: Measure, valuation: Valuation) -> Profile:
        bound = dict(term.binding)
        return tuple(valuation[bound[agent]] if agent in bound else None for agent in self.game.agents)

    def pomdp(
        self,
        terms: Sequence[Measure],
        states: Ints,
        valuation: Valuation,
        assumed: Assumed | None = None,
        effort: int | None = None,
    ) -> Pomdp:
        """One product for terms that have the same profile. If one has a secret, the product marks what has been
        read of that, and its other parts are further terms."""
        if isinstance(total := terms[0], WeightedSum):
            joint, weights = self.pomdp(total.parts, states, valuation, assumed), [w.value for w in total.weights]
            return as_one_reward(joint, weights, [isinstance(part, Reward) for part in total.parts])
        parts = [part for term in terms if isinstance(term, Leakage) for part in term.path.parts if not is_read(part)]
        if len(parts) > _MOST_PARTS:
            raise GaveUp(f"a secret has more than {_MOST_PARTS} parts with temporal operators")
        terms = [*terms, *(Measure(terms[0].binding, None, part) for part in parts)]
        monitors = [
            self._readings(term.path)
            if isinstance(term, Leakage)
            else self.monitor(term, states, valuation, assumed, effort)
            for term in terms
        ]
        if all(term.observer is None for term in terms):
            stage("building the product")
        settling = monitors[0].settling() if len(monitors) == 1 and isinstance(monitors[0], Satisfaction) else None
        induced = induced_game(self.game, self.profile(terms[0], valuation), states, settling)
        tracked = [
            Tracked(monitor, marks=monitor.values)
            if isinstance(monitor, Readings)
            else Tracked(monitor, self.earnings(term, induced, monitor, valuation, assumed), _discount_of(term))
            for term, monitor in zip(terms, monitors, strict=True)
        ]
        totals = [position for position, term in enumerate(terms) if isinstance(term, Reward) and term.is_total]
        return replace(build_product(self.game, induced, tracked), totals=totals)

    def with_trace(
        self,
        term: Measure,
        observer: str,
        trace: Sequence[int],
        state: int,
        valuation: Valuation,
        assumed: Assumed | None = None,
    ) -> Pomdp:
        """The product for a `P`, on the paths that show the observer this trace."""
        states = ints([state])
        induced = induced_game(self.game, self.profile(term, valuation), states)
        monitor = Following(self.monitor(term, states, valuation, assumed), self.observer(observer), trace)
        return build_product(self.game, induced, [Tracked(monitor)])


def _discount_of(term: Measure) -> fmpq | None:
    return term.discount.value if isinstance(term, Reward) and isinstance(term.discount, Number) else None


def _decided(condition: Condition, assumed: Assumed | None) -> bool:
    if isinstance(condition, bool):
        return condition
    if not assumed or condition not in assumed:
        raise DependsOnStrategies(condition)
    return assumed[condition]
