"""The rule for boxes. One side's strategies are cut into boxes, and each box has a bound on the score.

The checker makes the cuts itself, so its boxes always cover the whole space. A box for which no evidence comes keeps
the bound of the box that it was cut from. The other side is held: to the witness, or for each box to some reply.
"""

from __future__ import annotations

import heapq
from collections.abc import Collection, Hashable, Mapping
from functools import cache
from itertools import count
from math import inf
from typing import NamedTuple

import numpy as np
from flint import fmpq

from opsl_param.model.strategies import Decision, Witness
from opsl_param.product.product import Product
from opsl_param.proofs.boxes.enclosure import Enclosure
from opsl_param.proofs.boxes.layout import Block, Box, ExactPoint, Layout
from opsl_param.proofs.boxes.lifting import BoxRule, Lifting, MeasureBound
from opsl_param.proofs.boxes.translation import BoxProblem
from opsl_param.proofs.claims import MET, Claim, Proved, as_margin
from opsl_param.proofs.rejections import Rejected, require
from opsl_param.support.arrays import Floats
from opsl_param.support.numbers.bounds import WORST, Bound, Extended
from opsl_param.support.numbers.rationals import ZERO, to_float

_TINIEST = 1e-300  # a probability below it might be lost to underflow


class Cut(NamedTuple):
    """The whole space is box 0, and the two halves of each cut get the next two numbers."""

    box: int
    decision: Decision


class BoxEvidence(NamedTuple):
    box: int
    reply: Floats | ExactPoint  # a point that has the inner side's probabilities
    liftings: Mapping[tuple[Product, int], Lifting]  # by the outcome that the controller wants
    undefined: Collection[Product]  # those of a `D` that is said to be undefined on the whole box


class Boxes:
    """A method adds steps as it goes. The checker takes them away as it reads them, and keeps its own record."""

    def __init__(self) -> None:
        self.steps: list[Cut | BoxEvidence] = []
        self._cover: _Cover | None = None


def ceiling(claim: Claim, proof: Boxes) -> Proved:
    cover = _read(claim, None, proof)
    if claim.objective is not None:
        return Proved(Bound(cover.ceiling).scaled(cover.factor, cover.offset), str(cover))
    return Proved(WORST if cover.ceiling == -inf else MET, str(cover), as_margin(cover.ceiling))


def floor(claim: Claim, witness: Witness, proof: Boxes) -> Proved:
    """The bound for a witness. The boxes are those of the replies to it, and bound the opposite score."""
    cover = _read(claim, witness, proof)
    if claim.objective is None:
        require(cover.ceiling == -inf, "some replies are not ruled out")
    require(claim.objective is None or not claim.is_constrained, "boxes of replies say nothing of a goal's constraint")
    require(cover.ceiling < inf, "the objective may be undefined")
    bound = MET if claim.objective is None else Bound(-cover.ceiling).scaled(cover.factor, cover.offset)
    return Proved(bound, f"a witness, and for all replies {cover}")


def _read(claim: Claim, witness: Witness | None, proof: Boxes) -> _Cover:
    subject: Hashable = claim.identity, None if witness is None else tuple(given.identity for given in witness.values())
    if proof._cover is None:
        proof._cover = _Cover(claim, witness, subject)
    require(proof._cover.subject == subject, "the boxes are about another claim")
    steps, proof.steps = proof.steps, []
    for step in steps:
        require(step.box in proof._cover.boxes, "a step is about a box that is not there")
        if isinstance(step, Cut):
            proof._cover.cut(step)
        else:
            proof._cover.bound(step)
    return proof._cover


class _Cover:
    def __init__(self, claim: Claim, witness: Witness | None, subject: Hashable) -> None:
        if (translated := BoxProblem.of(claim)) is None:
            raise Rejected("boxes do not suit the claim")
        (score, outer, inner, _), self.factor, self.offset = translated
        self.subject, self._layout = subject, Layout([*outer, *inner])
        free, held = (outer, inner) if witness is None else (inner, outer)
        self._free, self._held = Block(self._layout, free), Block(self._layout, held)
        self._score = score if witness is None else score.opposite()
        self._witness = None if witness is None else {d: _probabilities(d, witness) for d in outer}
        self._rule = cache(lambda product: BoxRule(product, self._layout, self._free))
        self._numbers, self._highest = count(), list[tuple[Extended, int]]()
        self.boxes: dict[int, tuple[Extended, Box | None]] = {}  # one that is ruled out needs no corners
        self._add(next(self._numbers), inf, self._layout.box(np.zeros(self._layout.size), self._free))

    @property
    def ceiling(self) -> Extended:
        while self.boxes.get(self._highest[0][1], (None,))[0] != -self._highest[0][0]:
            heapq.heappop(self._highest)  # its box has since been cut, or has a lower bound
        return -self._highest[0][0]

    def cut(self, step: Cut) -> None:
        bound, box = self.boxes[step.box]
        halves = self._layout.halves(box, step.decision) if box and step.decision in self._free.members else []
        require(halves, "a box cannot be cut there")
        del self.boxes[step.box]
        for half in halves:
            self._add(next(self._numbers), bound, half)

    def bound(self, step: BoxEvidence) -> None:
        bound, box = self.boxes[step.box]
        if box is None:
            return
        corners, exact = self._with_held(box, step.reply if self._witness is None else self._witness)

        def lifted(product: Product, target: int) -> MeasureBound:
            if (product, target) not in step.liftings:
                return MeasureBound(inf)
            return self._rule(product).lifted(corners, exact, target, step.liftings[product, target])

        def never_counts(product: Product) -> bool:
            return product in step.undefined and self._rule(product).never_counts(corners)

        self._add(step.box, min(bound, Enclosure(self._free, lifted, never_counts).ceiling(self._score)), box)

    def _add(self, number: int, bound: Extended, box: Box) -> None:
        self.boxes[number] = bound, box if bound > -inf else None
        heapq.heappush(self._highest, (-bound, number))

    def _with_held(self, box: Box, held: Floats | ExactPoint) -> tuple[Floats, dict[int, fmpq]]:
        """The box's coordinates, and the exact values of those that are rounded."""
        layout, exact, point = self._layout, dict[int, fmpq](), np.zeros(self._layout.size)
        if isinstance(held, dict):
            for decision in self._held.decisions:
                for action, probability in enumerate(held[decision]):
                    exact[layout.square[decision] + action] = probability
                    point[layout.start[decision] + action] = to_float(probability)
                    require(probability == 0 or to_float(probability) > _TINIEST, "a probability is negative or tiny")
        else:
            point = held
        weights = point[self._held.positions]
        in_range = ((weights >= 0) & (weights <= 1)).all()
        is_mix = in_range and (not len(weights) or np.add.reduceat(weights, self._held.firsts).all())
        require(is_mix, "a reply is no distribution")
        return layout.fixed_at(box, self._held, point).corners, exact

    def __str__(self) -> str:
        where = f"each of {len(self.boxes):,} boxes" if len(self.boxes) > 1 else "one box"
        return f"an inductive bound on {where}"


def _probabilities(decision: Decision, witness: Witness) -> tuple[fmpq, ...]:
    play = decision.play_of(witness[decision.variable.name])
    require(all(isinstance(probability, fmpq) for probability in play.values()), "the witness is irrational")
    return tuple(play.get(action, ZERO) if play else fmpq(1, len(decision.actions)) for action in decision.actions)
