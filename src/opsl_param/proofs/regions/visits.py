"""A linear program over the expected visits, which all the memoryless strategies in a box must meet.

Let ρ be the expected visits to a vertex, x those to a move, and π an action's probability. The flow is conserved, `P`
and `R` are linear in x, and so is a threshold on `D` once it is multiplied out. Only x = ρ·π is not linear. On ranges
for ρ and π, McCormick's four planes enclose it. A team multiplies one agent in at a time.

Any multipliers for the rows bound a linear function, if what they leave over is charged to the variables' ranges
(Neumaier and Shcherbina, 2004). The side condition is that every path ends soon, so that ρ has a range at all.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from math import inf
from typing import Any, NamedTuple, final

import numpy as np

from opsl_param.model.formulas import syntax as s
from opsl_param.model.formulas.normal_forms import operands_of, unsigned
from opsl_param.model.formulas.terms import Linear, linear_form
from opsl_param.product.outcomes import HIT, MISS
from opsl_param.product.product import Product
from opsl_param.product.profiles import NO_CHOICE
from opsl_param.proofs.invariants import LARGEST, UNDERFLOW, rounding_for
from opsl_param.proofs.regions.evidence import Multipliers
from opsl_param.proofs.regions.space import Boxes, ParameterSpace
from opsl_param.proofs.rejections import require
from opsl_param.support.arrays import Floats, Ints, distinct_rows, ints, totals_by
from opsl_param.support.frozen import Frozen, frozen
from opsl_param.support.numbers.bounds import rounded_up
from opsl_param.support.numbers.rationals import to_fraction

_SMALLEST = Fraction(1, 2**100)  # of a weight, and the inverse of the largest


class Terms(NamedTuple):
    """Entries of a matrix. Several may stand in one place."""

    rows: Ints
    columns: Ints
    values: Floats

    @staticmethod
    def of(rows: Any, columns: Any, values: Any) -> Terms:
        return Terms(*np.broadcast_arrays(np.asarray(rows), np.asarray(columns), np.asarray(values, dtype=np.float64)))

    @staticmethod
    def joined(parts: Sequence[Terms]) -> Terms:
        return Terms(*map(np.concatenate, zip(*parts, strict=True)))


class Program(NamedTuple):
    """The matrix times the variables lies between the `rows`. Its last rows are the planes, four for each product."""

    matrix: Any
    sizes: Any  # the matrix with each entry replaced by the sum of the sizes of its parts
    rows: tuple[Floats, Floats]
    variables: tuple[Floats, Floats]

    @np.errstate(all="ignore")
    def ceilings(self, costs: Floats, multipliers: Floats, cost_sizes: Floats | None = None) -> Floats:
        """For each row of costs, an upper bound on that function from the row of multipliers."""
        (lows, highs), (least, most) = self.rows, self.variables
        ends = np.where(multipliers > 0, highs, lows)
        multipliers = np.where(np.isfinite(ends) & (np.abs(multipliers) < LARGEST), multipliers, 0)
        charged, left = multipliers * np.nan_to_num(ends, posinf=0, neginf=0), costs - multipliers @ self.matrix
        bounds = charged.sum(axis=1) + np.maximum(left * least, left * most).sum(axis=1)
        sizes = (np.abs(costs) if cost_sizes is None else cost_sizes) + np.abs(multipliers) @ self.sizes
        room = rounding_for(3 * sum(self.matrix.shape)) * (np.abs(charged).sum(axis=1) + sizes @ most)
        ceilings: Floats = np.nan_to_num(bounds + room + UNDERFLOW * LARGEST**3, nan=inf, posinf=inf, neginf=inf)
        return ceilings


class Narrowed(NamedTuple):
    box: Boxes
    ranges: Floats  # the lows and the highs of the visits
    ceiling: float  # on the objective


def has_short_paths(product: Product) -> bool:
    """Whether every strategy ends, and never with an infinite reward."""
    may_miss = product.has_rewards and MISS in product.outcomes
    return not (product.lasting_outcomes or may_miss or product.start < product.settled)


@final
class Visits(Frozen):
    """The variables are the axes, then the visits to each product's vertices, and then their products with axes. The
    first two kinds have ranges of their own. No variable is negative."""

    def __init__(
        self,
        space: ParameterSpace,
        products: Mapping[s.Measure, Product],
        constraint: s.Formula,
        objective: s.Term | None,
    ) -> None:
        require(not space.constants and not len(space.held), "visits take neither constants nor replies")
        require(all(map(has_short_paths, products.values())), "a path need not end")
        self.space, self._products, self.products = space, dict(products), list(dict.fromkeys(products.values()))
        counts = ints(product.size - product.settled for product in self.products)
        self.ranged = self.size = space.size + int(counts.sum())
        self._levels, self._moves = list[Ints](), dict[Product, Ints]()
        terms, ends = [Terms.of(space.owner, space.free, 1)], [np.ones(len(space.decisions))]
        for product, first in zip(self.products, space.size + counts.cumsum() - counts, strict=True):
            self._add_flow(product, int(first), terms, ends)
        self._equations, self._ends = Terms.joined(terms), np.concatenate(ends)
        self.triples = np.hstack([np.zeros((3, 0), dtype=np.int64), *self._levels])  # a product, and its two factors
        self._demands = [row for linear in _demands(constraint) if (row := self._row(linear))]
        self._objective = linear = None if objective is None else linear_form(objective)
        has_ratio = linear is None or any(measure.observer is not None for measure in linear.weights)
        self._is_linear = not has_ratio and (row := self._lead(0.0)) is not None and not row[1]
        self.freeze()

    def _add_flow(self, product: Product, first: int, terms: list[Terms], ends: list[Floats]) -> None:
        graph, settled, row = product.transitions, product.settled, sum(map(len, ends))
        is_open, variables = graph.owner >= settled, first + graph.owner - settled  # by move
        for axes, seen in zip(self.space.axes_of_moves(product), product.observations, strict=True):
            moves = np.flatnonzero(is_open & (seen[graph.owner] != NO_CHOICE))
            require((axes[moves] != NO_CHOICE).all(), "a decision has no axes")
            samples, codes = distinct_rows([variables[moves], axes[moves]], len(moves))
            new, factors = self.size + np.arange(len(samples)), variables[moves[samples]]
            sums, of_new = np.unique(factors, return_inverse=True)
            terms += [Terms.of(row + of_new, new, 1), Terms.of(row + np.arange(len(sums)), sums, -1)]
            ends.append(np.zeros(len(sums)))
            self._levels.append(np.array([new, factors, axes[moves[samples]]]))
            variables[moves], self.size, row = new[codes], self.size + len(new), row + len(sums)
        self._moves[product], vertices = variables, np.arange(product.size - settled)
        entries = np.flatnonzero(graph.targets >= settled)
        inflows = Terms.of(
            row + graph.targets[entries] - settled, variables[graph.entry_choice[entries]], -graph.floats[entries]
        )
        terms += [Terms.of(row + vertices, first + vertices, 1), inflows]
        ends.append((vertices == product.start - settled).astype(np.float64))

    def first_ranges(self, durations: Sequence[Floats]) -> Floats:
        """The highs of the visits. For each product, the evidence is a number by vertex that each move lowers by 3/4
        or more, in expectation. So twice the number at the start bounds all visits, with room for rounding."""
        highs = []
        for product, given in zip(self.products, durations, strict=True):
            graph, steps = product.transitions, np.array(given, dtype=np.float64)
            require(
                steps.shape == (product.size,) and ((steps >= 0) & (steps < LARGEST)).all(), "a duration is no number"
            )
            later = graph.expectations(steps) * (1 + rounding_for(int(np.diff(graph.first_entry).max()) + 2)) + 0.75
            require((later <= steps[graph.owner])[graph.owner >= product.settled].all(), "a path may take longer")
            highs.append(np.full(product.size - product.settled, 2 * steps[product.start]))
        return np.concatenate(highs)

    def program(self, lows: Floats, highs: Floats, cutoff: float) -> Program:
        """For the strategies within these ranges that meet the constraint, and give the objective the cutoff at
        least."""
        from scipy.sparse import csr_array

        lows, highs = (np.append(ends, np.zeros(self.size - self.ranged)) for ends in (lows, highs))
        for new, factors, axes in self._levels:
            highs[new] = np.nextafter(highs[factors] * highs[axes], inf)
            lows[new] = np.nextafter(lows[factors] * lows[axes], 0)
        demands = [*filter(None, [self._lead(cutoff)]), *self._demands]
        terms = [
            self._equations,
            *(row._replace(rows=row.rows + len(self._ends) + n) for n, (row, _) in enumerate(demands)),
        ]
        least = [self._ends, np.array([level for _, level in demands])]
        (new, factors, axes), first = self.triples, len(self._ends) + len(demands)
        for sign, of_factor, of_axis in ((1, lows, lows), (1, highs, highs), (-1, lows, highs), (-1, highs, lows)):
            rows, a, b = first + np.arange(len(new)), of_factor[factors], of_axis[axes]
            terms += [Terms.of(rows, new, sign), Terms.of(rows, factors, -sign * b), Terms.of(rows, axes, -sign * a)]
            least, first = [*least, -sign * a * b], first + len(new)
        rows, columns, values = Terms.joined(terms)
        matrix, sizes = (
            csr_array((part, (rows, columns)), shape=(first, self.size)) for part in (values, np.abs(values))
        )
        most = np.append(self._ends, np.full(first - len(self._ends), inf))
        return Program(matrix, sizes, (np.concatenate(least), most), (frozen(lows), frozen(highs)))

    def narrowed(self, program: Program, cutoff: float, evidence: Multipliers) -> Narrowed | None:
        """What the multipliers leave of the program's ranges. None if they leave nothing."""
        variables, signs, multipliers = (
            ints(evidence.variables),
            ints(evidence.signs),
            np.array(evidence.values, np.float64),
        )
        fits = multipliers.shape == (len(variables) + 1, program.matrix.shape[0]) and len(signs) == len(variables)
        require(
            fits and np.isin(signs, [1, -1]).all() and np.isin(variables, range(self.ranged)).all(), "no such range"
        )
        costs = np.zeros((len(multipliers), self.size))
        costs[1 + np.arange(len(variables)), variables] = signs
        ceilings, (objective, sizes) = np.maximum(program.ceilings(costs, multipliers), -LARGEST), self.costs(cutoff)
        ends = np.array([-program.variables[0], program.variables[1]])[:, : self.ranged]  # each times its sign
        np.minimum.at(ends, ((signs + 1) // 2, variables), ceilings[1:])
        lows, highs = np.ceil(ends[:, None, : self.space.size] * self.space.grids) / self.space.grids
        box = self.space.trimmed(0 - lows, highs)
        if ceilings[0] < 0 or (-ends[0] > ends[1]).any() or (box.widths < 0).any():
            return None
        ceiling = program.ceilings(objective[None], multipliers[:1], sizes[None])[0] if self._is_linear else inf
        return Narrowed(box, ends[:, self.space.size :] * [[-1], [1]], max(ceiling, -LARGEST))

    def _lead(self, cutoff: float) -> tuple[Terms, float] | None:
        """The row that says that the objective is at least the cutoff, if there is one."""
        if self._objective is None or cutoff == -inf:
            return None
        return self._row(self._objective.plus(Linear({}, -Fraction(cutoff))))

    def costs(self, cutoff: float) -> tuple[Floats, Floats]:
        """A function that is worth making large, and the sizes of its parts. It is the objective, if that is linear."""
        _, columns, values = self._aim(cutoff)[0]
        totals, sizes = (totals_by(columns, part, self.size) for part in (values, np.abs(values)))
        return totals, sizes

    def level(self, cutoff: float) -> float:
        """What that function must reach."""
        return max(cutoff, -LARGEST) if self._is_linear else self._aim(cutoff)[1]

    def _aim(self, cutoff: float) -> tuple[Terms, float]:
        rows = [self._lead(0.0 if self._is_linear else cutoff), *self._demands]
        return next(filter(None, rows), (Terms.of([0], 0, 0), 0.0))

    def _row(self, linear: Linear) -> tuple[Terms, float] | None:
        """Entries and a level that they reach, if the term is at least 0 or undefined. None if that is not linear."""
        weights, level = {measure: weight for measure, weight in linear.weights.items() if weight}, -linear.constant
        is_ratio = any(measure.observer is not None for measure in weights)
        if not weights or not weights.keys() <= self._products.keys() or (is_ratio and len(weights) > 1):
            return None
        parts = []
        for measure, weight in weights.items():
            product = self._products[measure]
            graph, moves = product.transitions, self._moves[product]
            payoffs = {HIT: weight - level, MISS: -level} if is_ratio else {} if product.has_rewards else {HIT: weight}
            rewards = graph.reward_column().map(to_fraction).map(weight.__mul__)
            if not all(
                not size or _SMALLEST < abs(size) < 1 / _SMALLEST
                for size in (*payoffs.values(), *rewards.values, level)
            ):
                return None
            earning = np.flatnonzero(graph.earning & (graph.owner >= product.settled))
            parts.append(
                Terms.of(0, moves[earning], np.array(list(map(float, rewards.values)))[rewards.codes[earning]])
            )
            for outcome, payoff in payoffs.items():
                entries = np.flatnonzero((graph.targets == outcome) & (graph.digraph.sources >= product.settled))
                parts.append(Terms.of(0, moves[graph.entry_choice[entries]], float(payoff) * graph.floats[entries]))
        return Terms.joined(parts), 0.0 if is_ratio else -rounded_up(-level)


def _demands(constraint: s.Formula) -> Iterator[Linear]:
    """Linear terms that are at least 0, or undefined, wherever the constraint holds."""
    for atom, positive in map(unsigned, operands_of("&", constraint)):
        if isinstance(atom, s.Comparison) and (linear := linear_form(s.Arithmetic(atom.left, "-", atom.right))):
            relation = atom.relation if positive else s.NEGATED[atom.relation]
            signs = {">": [1], "<": [-1], "=": [1, -1], "!": []}[relation[0]]
            if positive or all(linear.weights.values()):  # a measure without weight may make it hold by being undefined
                yield from (linear.times(sign / linear.scale) for sign in signs)
