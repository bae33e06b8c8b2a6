"""Several terms against a reply, by answering one reply at a time. It is not complete.

What cannot be had for one conjunct alone, or against one reply, cannot be had at all.
What can be had is only a guess, and secures what its own best reply leaves.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from opsl_param.checking.method import (
    HAS_PRODUCTS,
    RECALL,
    SEARCHING,
    Method,
    Need,
)
from opsl_param.checking.methods.evaluation import guarantees
from opsl_param.checking.query import Proposal, Result, UpperBound, last_of
from opsl_param.checking.shape import Shape
from opsl_param.checking.task import Task
from opsl_param.model.formulas.normal_forms import operands_of
from opsl_param.model.formulas.syntax import WeightedSum
from opsl_param.model.strategies import Witness
from opsl_param.proofs.arguments import Conjunct, HeldReply

_ROUNDS = 3


def _takes(shape: Shape) -> bool:
    """One term has better methods. A sum that counts as one term still comes here, if those fail."""
    return shape.has_reply and (
        shape.has_pure_variables or not shape.is_one_term or isinstance(shape.term.score.measure, WeightedSum)
    )


def run(task: Task) -> Iterator[Proposal]:
    query = task.prenex
    conjuncts = operands_of("&", query.constraint)
    for conjunct in conjuncts if len(conjuncts) > 1 and query.objective is None else ():
        found = last_of(task.attempt(replace(query, constraint=conjunct)))
        if found.ceiling:
            yield UpperBound(query, Conjunct(conjunct, found.ceiling), origin=found.ceiling.origin)
        if found.witness is not None:
            yield from guarantees(task, query, found.witness)
    reply: Witness | None = query.uniform_reply
    for _ in range(_ROUNDS):
        if reply is None:
            return
        candidate, found = None, Result()
        for found in task.attempt(replace(query.against(reply), gap=query.gap / 2)):
            candidate = found.witness or candidate  # an infinite supremum has none
        if found.ceiling:
            yield UpperBound(query, HeldReply(reply, found.ceiling))
        if candidate is None:
            return
        reply = yield from guarantees(task, query, candidate)


BEST_REPLIES = Method("best replies", run, [SEARCHING, *HAS_PRODUCTS, RECALL, Need(_takes)])
