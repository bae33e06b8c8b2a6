"""The states that satisfy a condition, by branch and prune on the variables' ranges."""

import warnings
from collections.abc import Iterator
from itertools import product
from math import prod

from flint import fmpq

from opsl_param.model.expressions.compiler import BOOL
from opsl_param.model.expressions.intervals import FALSE, TRUE, VariableRanges, bounder
from opsl_param.model.expressions.scope import Scope, Vocabulary
from opsl_param.model.expressions.syntax import Expression, Infix, Name
from opsl_param.model.packing import Packing
from opsl_param.model.rows import Row
from opsl_param.support import limits
from opsl_param.support.errors import InputError, OpslWarning, quoted

_MOST_FRUITLESS_BOXES = 300_000


def satisfying_states(
    condition: Expression, box: VariableRanges, vocabulary: Vocabulary, packing: Packing
) -> list[int]:
    """The packed states of the box that satisfy the condition, in the order of their values."""
    found: list[tuple[int, ...]] = []
    for part in _satisfying_boxes(condition, box, vocabulary):
        limits.STATES.check(len(found) + prod(high - low + 1 for low, high in part))
        found += product(*(range(low, high + 1) for low, high in part))
    if not found:
        raise InputError("no state satisfies the initial condition")
    return list(map(packing.pack, sorted(found)))


def starts_outside(name: str, value: int, ends: tuple[int, int]) -> InputError:
    return InputError(f"{quoted(name)} starts at {value}, outside its range [{ends[0]}..{ends[1]}]")


def uniform_draw(states: int, source: str, is_used: bool) -> Row:
    """The uniform distribution on the first so many states. If it `is_used`, the user is told."""
    if states > 1 and is_used:
        note = f"the first state is drawn uniformly among {states:,}, unless `initial` or --state overrides that"
        warnings.warn(f"{source}: {note}", OpslWarning, stacklevel=2)
    return tuple((state, fmpq(1, states)) for state in range(states))


def _satisfying_boxes(condition: Expression, whole: VariableRanges, vocabulary: Vocabulary) -> Iterator[VariableRanges]:
    scope = Scope(vocabulary)
    exact = scope.compile(condition).closed().expect(BOOL)
    conjuncts = [(bounder(c, vocabulary, scope), scope.compile(c).reads) for c in _conjuncts(condition, vocabulary)]
    pending, fruitless = [(tuple(whole), conjuncts)], 0
    while pending:
        box, waiting = pending.pop()
        truths = [bound(box) for bound, _ in waiting]
        if (fruitless := fruitless + 1) > _MOST_FRUITLESS_BOXES:
            raise InputError("the initial condition leaves too much to search; state simpler bounds in it too")
        if FALSE in truths:
            continue
        waiting = [conjunct for conjunct, truth in zip(waiting, truths, strict=True) if truth != TRUE]
        wide = [[position for position in sorted(reads) if box[position][0] < box[position][1]] for _, reads in waiting]
        if any(wide):
            position = min(filter(None, wide), key=len)[0]  # of the conjunct that is nearest to a decision
            low, high = box[position]
            for half in ((low + high) // 2 + 1, high), (low, (low + high) // 2):
                pending.append(((*box[:position], half, *box[position + 1 :]), waiting))
        elif not waiting or exact.run(dict(enumerate(low for low, _ in box))):  # which raises a fault that counts
            fruitless = 0
            yield box


def _conjuncts(condition: Expression, vocabulary: Vocabulary) -> list[Expression]:
    if isinstance(condition, Name) and condition.name in vocabulary.formulas:
        return _conjuncts(vocabulary.formulas[condition.name], vocabulary)
    if isinstance(condition, Infix) and condition.operators[0] == "&":
        return [part for operand in condition.operands for part in _conjuncts(operand, vocabulary)]
    return [condition]
