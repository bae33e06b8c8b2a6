"""Pure strategies, by way of the same query for strategies that may draw. Its best ones often never do."""

from collections.abc import Iterator

from opsl_param.checking.closest import Closest
from opsl_param.checking.method import AUTOMATIC, Method, Need
from opsl_param.checking.query import Proposal, Result, UpperBound
from opsl_param.checking.regions.witnesses import at_point
from opsl_param.checking.task import Task
from opsl_param.proofs.purity import Mixed, may_mix


def _run(task: Task) -> Iterator[Proposal]:
    """Without recall, boxes suit pure strategies better than a search among the others."""
    query, before = task.shape.prenex or task.query, Result()
    is_searched = task.shape.may_search and not task.shape.boxes
    for found in task.sub_query(query.mixed) if is_searched else task.attempt(query.mixed):
        if found.ceiling and found.ceiling is not before.ceiling and may_mix(query):
            yield UpperBound(query, Mixed(found.ceiling), origin=found.ceiling.origin)
        if found.floor is not before.floor and found.witness is not None:
            witness = {name: variable.completed(found.witness[name]) for name, variable in query.outer.items()}
            yield from at_point(task, query, found.constants, witness)
            yield Closest(witness if query.outer.keys() == task.query.outer.keys() else None)
        before = found
        yield None


MIXED_STRATEGIES = Method("strategies that draw", _run, [AUTOMATIC, Need(lambda shape: shape.has_pure_variables)])
