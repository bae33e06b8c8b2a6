"""The game of an agent against a guesser and some prices, by predictive regret matching (Farina, Kroer and Sandholm,
AAAI 2021). The prices take optimistic gradient steps, and for `H` the guesser follows the posterior of the
plays so far. Their averages approach the equilibrium.
"""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from opsl_param.numeric.leakage.flows import Flows
from opsl_param.support.arrays import Floats

_PRICE_STEP = 0.3
_FIRST_REPORT, _REPORT_GROWTH = 10, 1.15


class Standing(NamedTuple):
    """The averages so far."""

    visits: Floats
    point: Floats
    prices: Floats
    guesses: Floats
    ceiling: float  # the best reply to those prices and guesses


class _RegretMatcher:
    """It keeps the regrets of many small decisions at once."""

    def __init__(self, size: int) -> None:
        self._regrets = np.zeros(size)

    def weights_after(self, advantages: Floats) -> Floats:
        """Add the advantages to the regrets, and give the next weights, which expect the same advantages again."""
        self._regrets = np.maximum(self._regrets + advantages, 0)
        return np.maximum(self._regrets + advantages, 0)


def standings(flows: Flows, objective: Floats | None, constraints: Floats) -> Iterator[Standing]:
    """The constraints are rows, each wanted at least 0. Without an objective, the least of them is made large."""
    agent, guesser = _RegretMatcher(flows.size), _RegretMatcher(len(flows.trace_of))
    policy, guesses = flows.uniform, flows.posteriors(np.zeros(len(flows.trace_of)))
    prices = np.zeros(len(constraints)) if objective is not None else np.ones(len(constraints)) / len(constraints)
    base, last_slacks = 0 if objective is None else objective, np.zeros(len(constraints))
    all_visits, all_guesses, all_prices, total = np.zeros(flows.size), np.zeros(len(guesses)), 0 * prices, 0.0
    all_tables = np.zeros(len(guesses))
    due = _FIRST_REPORT
    for number in count(1):
        weights = base + prices @ constraints
        policy = flows.policy_of(agent.weights_after(flows.advantages(flows.gains(weights, guesses), policy)))
        visits, share = flows.visits(policy), float(number) ** 2
        table, stake = flows.table(visits), abs(weights[flows.position]) + 1e-9
        all_visits += share * visits
        all_tables += share * table
        all_guesses += share * stake * guesses
        all_prices, total = all_prices + share * prices, total + share
        slacks = constraints @ flows.point_against(visits, table, guesses)
        if flows.is_entropy:
            guesses = flows.posteriors(all_tables + share * table)
        else:
            guesses = flows.posteriors(guesser.weights_after(table - flows.by_trace(table * guesses)))
        prices, last_slacks = prices - _PRICE_STEP * (2 * slacks - last_slacks), slacks
        prices = _on_simplex(prices) if objective is None else np.maximum(prices, 0)
        if number >= due:
            due = int(number * _REPORT_GROWTH) + 1
            mean_prices, mean_guesses = all_prices / total, flows.posteriors(all_guesses)
            ceiling = flows.best_total(flows.gains(base + mean_prices @ constraints, mean_guesses))
            yield Standing(all_visits / total, flows.point(all_visits / total), mean_prices, mean_guesses, ceiling)


def _on_simplex(point: Floats) -> Floats:
    """The nearest distribution."""
    shifts = (np.sort(point)[::-1].cumsum() - 1) / np.arange(1, len(point) + 1)
    return np.maximum(point - float(shifts.max()), 0)
