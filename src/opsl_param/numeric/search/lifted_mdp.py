"""A relaxation in normal form: an MDP in which every policy ends, whose probabilities a box fills in."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from flint import fmpq
from scipy import sparse

from opsl_param.numeric.chains.linear_systems import LinearSystem, Matrix, matrix_of
from opsl_param.numeric.mdp.padding import magnitude, padded
from opsl_param.numeric.mdp.policy_iteration import Choices, Solution, policy_iteration
from opsl_param.numeric.mdp.quotients import BOTTOM, NONE, TOP
from opsl_param.numeric.mdp.rational import exact_policy_iteration
from opsl_param.numeric.mdp.reachability import Reachability
from opsl_param.numeric.mdp.scales import Scale, rewards_in_units
from opsl_param.numeric.mdp.total_reward import TotalReward
from opsl_param.numeric.search.options import by_option
from opsl_param.product.components import ending_in, endings
from opsl_param.product.outcomes import HIT, MISS, OUTCOMES
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.proofs.boxes.relaxation import CornerMdp
from opsl_param.proofs.invariants import rounding_for
from opsl_param.support.arrays import Flags, Floats, Ints, distinct, flags_at, ints, offsets, owners, totals_by
from opsl_param.support.numbers.rationals import ONE, to_float, to_fmpq
from opsl_param.support.numbers.table import UNITY
from opsl_param.support.transitions import Transitions


class Occurrences(NamedTuple):
    """Each occurrence of a free decision at a class, with one key for each of its corners."""

    of_options: sparse.csr_array  # options by keys: 1 where the option takes that corner
    owner: Ints  # by key: the class
    position: Ints  # by key: the corner's place among a point's coordinates
    firsts: Ints  # each occurrence's first key
    slot: Ints  # by key, like the next two
    node: Ints
    corner: Ints


class LiftedMdp:
    def __init__(self, relaxation: CornerMdp, support: Flags, target: int) -> None:
        """It serves the boxes whose positive coordinates are just those in `support`."""
        self.relaxation, product = relaxation, relaxation.product
        options, terms = relaxation.graph(support)
        ends = list(endings(options, product.priorities))
        self._sign = 1 if target != MISS else -1
        self.scale = Scale.of(product, self._sign)
        self.form: Reachability | TotalReward
        if product.has_rewards:
            is_earning = product.transitions.earning[relaxation.pair_move[relaxation.term_pair[terms]]]
            self.form = TotalReward(options, ends, options.choices_with(is_earning), self._sign)
        else:
            self.form = Reachability(options, ends, target, product.start, almost_sure=False)
        self.has_end_components = bool(ends[0].components.nodes[len(OUTCOMES) :].any())
        counting = ending_in(ends, [HIT, MISS])
        self.never_counts = product.may_be_void and not options.digraph.can_reach(counting)[product.start]
        quotient = self.form.quotient
        graph = self._graph = quotient.graph
        self.size, self.start = graph.size, int(quotient.classes[product.start])
        self.settled = {BOTTOM: self.scale.offset, TOP: self.scale.top}.get(self.start)
        self.choices, self._first_policy = Choices(graph.owner, graph.first_choice[:-1]), self.form.first_policy()
        terms = terms[quotient.entries]
        self._entries = np.where(quotient.entries == NONE, NONE, relaxation.term_entry[terms])
        self._pairs = np.where(quotient.entries == NONE, len(relaxation.factors), relaxation.term_pair[terms])
        self._factors = np.vstack([relaxation.factors, np.full(relaxation.factors.shape[1], relaxation.layout.one)])
        self._probabilities = np.append(product.transitions.floats, 1)[self._entries]
        self._probabilities[: TOP + 1] = 0
        # Each term has one rounding for each of its factors, and each factor may be a normalised sum.
        per_term = self._factors.shape[1] * (int(product.action_counts.max(initial=1)) + 3) + 4
        self.rounding = rounding_for(3 * int(np.diff(graph.first_entry).max()) + 2 * per_term)
        self._guess, self._visits = np.zeros(self.size), np.zeros(self.size)

    def matrix(self, corners: Floats) -> Matrix:
        """The box's transition probabilities, from options to classes."""
        terms = corners[self._factors].prod(axis=1)[self._pairs] * self._probabilities
        return matrix_of(self._graph.entry_choice, self._graph.targets, terms, (self._graph.choices, self.size))

    def rewards(self, corners: Floats) -> Floats:
        """The box's reward for each option."""
        if not self.relaxation.product.has_rewards:
            return flags_at([TOP], self._graph.choices).astype(np.float64)
        return self._sign * self.form.quotient.by_choice(by_option(self.relaxation, corners, self._earnings))

    @cached_property
    def _earnings(self) -> Floats:
        return rewards_in_units(self.relaxation.product.transitions)

    def upper_bounds(self, matrix: Matrix, rewards: Floats, guess: Floats) -> Solution | None:
        may_loop = self.has_end_components and self.relaxation.product.has_rewards
        latest = Solution(guess, self._first_policy if may_loop else self.choices.best(rewards + matrix @ guess))

        def solve(earned: Floats, tolerance: float) -> Solution:
            nonlocal latest
            latest = policy_iteration(matrix, earned, self.choices, latest, tolerance)
            return latest

        return padded(solve, self.choices.owner, rewards, matrix, self.rounding, magnitude(guess, rewards) + 1)

    def lift(self, matrix: Matrix, rewards: Floats) -> Solution | None:
        """Upper bounds on the total, for every strategy in the box."""
        solution = self.upper_bounds(matrix, rewards, self._guess)
        self._guess = self._guess if solution is None else np.minimum(solution.values, self.scale.most)
        return solution

    def visits(self, system: LinearSystem) -> Floats:
        start = np.zeros(self.size)
        start[self.start] = 1
        self._visits = system.visits(start, self._visits)
        return self._visits

    def influence(self, matrix: Matrix, rewards: Floats, solution: Solution) -> Floats:
        """How much each decision's corners differ where the best policy goes, at its first coordinate."""
        occurrences, size = self.occurrences, self.relaxation.layout.size
        if not len(occurrences.owner):
            return np.zeros(size)
        offers = self.corner_means @ (rewards + matrix @ solution.values)
        spread = np.maximum.reduceat(offers, occurrences.firsts) - np.minimum.reduceat(offers, occurrences.firsts)
        visits = self.visits(LinearSystem(matrix[solution.policy]))
        return totals_by(
            occurrences.position[occurrences.firsts],
            np.nan_to_num(visits[occurrences.owner[occurrences.firsts]] * spread),
            size,
        )

    @cached_property
    def occurrences(self) -> Occurrences:
        relaxation, quotient = self.relaxation, self.form.quotient
        real = np.flatnonzero((quotient.choices != NONE) & (quotient.choices < relaxation.side.options))
        parts, keys = [[ints([])] * 8], 0
        for slot in relaxation.side.slots:
            coordinates = relaxation.coordinates(slot)
            rows = real[coordinates[quotient.choices[real]] != NO_CHOICE]
            options = quotient.choices[rows]
            nodes, occurrence = distinct(relaxation.option_node[options])
            sizes = relaxation.product.action_counts[slot][nodes]
            firsts, of_key = offsets(sizes)[:-1], owners(sizes)
            corners = np.arange(len(of_key)) - firsts[of_key]
            positions = coordinates[relaxation.side.first_option[nodes]][of_key] + corners
            columns = keys + firsts[occurrence] + relaxation.side.actions(slot)[options]
            parts.append([rows, columns, quotient.classes[nodes][of_key], positions, keys + firsts])
            parts[-1] += [np.full(len(of_key), slot), nodes[of_key], corners]
            keys += len(of_key)
        rows, columns, *by_key = map(np.concatenate, zip(*parts, strict=True))
        matrix = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=(self._graph.choices, keys))
        return Occurrences(matrix, *by_key)

    @cached_property
    def corner_means(self) -> sparse.csr_array:
        """A matrix that gives each key the mean over the options that take its corner."""
        return means(self.occurrences.of_options.T.tocsr())

    def estimate(self, corners: Floats) -> tuple[float, Floats]:
        """The value at a point and its gradient in the box's coordinates, which costs one more solve."""
        matrix, rewards, graph = self.matrix(corners), self.rewards(corners), self._graph
        if graph.choices > graph.size:  # a bottom component has an exit for each of its nodes, and they are all alike
            matrix, rewards = matrix[self.choices.firsts], rewards[self.choices.firsts]
        system = LinearSystem(matrix, is_warm=True)
        values = self._guess = system.values(rewards, self._guess)
        flows = self.visits(system)[graph.digraph.sources] * self._probabilities * values[graph.targets]
        slopes = totals_by(self._pairs, flows, len(self._factors))
        if self.relaxation.product.has_rewards:
            nodes = self.relaxation.option_node[self.relaxation.pair_option]
            slopes[:-1] += self._visits[self.form.quotient.classes[nodes]] * self._earnings[self.relaxation.pair_move]
        factors, gradient = corners[self._factors], np.zeros(len(corners))
        for slot in range(factors.shape[1]):
            others = factors[:, :slot].prod(axis=1) * factors[:, slot + 1 :].prod(axis=1)
            gradient += totals_by(self._factors[:, slot], slopes * others, len(corners))
        self._guess = np.nan_to_num(values, posinf=0, neginf=0)
        factor = to_float(to_fmpq(self.scale.factor))
        return factor * float(values[self.start]), factor * gradient

    def exact_totals(self, corners: Sequence[fmpq], policy: Ints) -> dict[int, fmpq] | None:
        """The totals in exact arithmetic, for a bound that has to meet its threshold exactly."""
        transitions, graph, relaxation = self.relaxation.product.transitions, self._graph, self.relaxation
        table, weights = transitions.table.copy(), np.full(len(self._factors), UNITY)
        for factors in ints(map(table.number, corners))[self._factors.T]:
            weights = table.products(weights, factors)
        numbers = table.products(np.append(transitions.probabilities, UNITY)[self._entries], weights[self._pairs])
        mdp, rewards = Transitions(graph.first_choice, graph.first_entry, graph.targets, numbers, table), {TOP: ONE}
        if transitions.rewards is not None:
            earned = table.sums(
                table.products(transitions.rewards[relaxation.pair_move], weights[:-1]), relaxation.pair_option
            )
            unit = to_fmpq(self._sign * self.scale.factor)
            rewards = {
                i: table.values[n] / unit for i, n in enumerate(self.form.quotient.by_choice(earned).tolist()) if n
            }
        return exact_policy_iteration(mdp, rewards, policy, self._first_policy)[0]


def means(members: sparse.csr_array) -> sparse.csr_array:
    """A 0/1 matrix with each row scaled to sum to 1."""
    counts = np.diff(members.indptr)
    return sparse.csr_array((1 / np.repeat(counts, counts), members.indices, members.indptr), shape=members.shape)
