"""What boxes show of a region: a pavement to a gap, or that a formula has one truth value everywhere."""

from fractions import Fraction
from typing import NamedTuple

from opsl_param.api.questions.question import Question
from opsl_param.checking.constants.functions import FunctionFinder
from opsl_param.checking.constants.regions import Box, Paving, spans_for
from opsl_param.checking.decider import Decider
from opsl_param.checking.semantics.checker import Checker
from opsl_param.model.formulas import syntax as s
from opsl_param.model.strategies import has_irrationals
from opsl_param.support.errors import GaveUp, InputError, listing
from opsl_param.support.pacing import Pacer
from opsl_param.support.workers.process import Interim, send, stage

_MOST_BOXES = 1_000_000
_BOXES_BY_LIFTING, _BOXES_IN_ALL = 64, 1_000  # that an exact region may try


class Pavement(NamedTuple):
    whole: Box
    inside: list[Box]
    outside: list[Box]
    undecided: Fraction
    method: str


class Uniformity(NamedTuple):
    truth: bool | None  # None unless it is proved to be the same at all values that count
    holds_somewhere: bool


def pave(question: Question[s.Formula], gap: Fraction) -> Pavement:
    """Sort boxes of constants by the formula's truth. It reports from time to time, in case a limit ends it."""
    game, formula, _, state, given, options = question
    if options.engine == "direct":  # boxes need functions, and the direct encoding makes none
        options = options._replace(engine="auto")
    checker, pacer = Decider(game, options), Pacer(first_pause=0)
    if not spans_for(checker, formula):
        raise InputError("the question leaves no constant open, so there are no boxes; ask `check`")
    if has_irrationals(given):
        raise InputError("boxes need rational strategies")
    if (paving := Paving.of(checker, formula, state, given)) is None:
        spans = [*spans_for(checker, formula), *s.spans_in(formula)]
        names = listing(span.name for span in spans if not (span.low and span.high))
        raise InputError(f"boxes need a range for {names}; declare it under `parameters:` in a YAML file")
    with FunctionFinder(checker, state, given, [formula]) as finder:
        finder.find_now(paving.judge.enclosures)
        while paving.undecided_share > gap:
            stage(f"cutting boxes, with {float(paving.undecided_share):.2%} undecided")
            finder.poll()
            if paving.tried > _MOST_BOXES or not paving.refine(gap):
                send(Interim(_pavement(paving)))
                raise GaveUp("the bounds on boxes stopped improving")
            for _ in pacer.when_due():
                send(Interim(_pavement(paving)))
    return _pavement(paving)


def _pavement(paving: Paving) -> Pavement:
    [whole], inside, outside = (
        paving.listed(boxes) for boxes in (paving.judge.frame.whole, paving.inside, paving.outside)
    )
    return Pavement(whole, inside, outside, paving.undecided_share, _method(paving))


def _method(paving: Paving) -> str:
    return f"{paving.judge.enclosures.method}, for each box of constants"


def uniform_truth(checker: Checker, question: Question[s.Formula]) -> Uniformity:
    """The work is counted in boxes and not in seconds, so two runs agree."""
    _, formula, _, state, given, _ = question
    if has_irrationals(given) or (paving := Paving.of(checker, formula, state, given)) is None:
        return Uniformity(None, False)
    stage("bounding over boxes of constants")
    for most in (_BOXES_BY_LIFTING, _BOXES_IN_ALL):
        while not (paving.has_successes and paving.has_failures) and paving.tried < most and paving.refine():
            pass
        if not paving.undecided.size or (paving.has_successes and paving.has_failures):
            break
        FunctionFinder(checker, state, given, [formula]).find_now()
    if paving.undecided.size or (paving.inside.size and paving.outside.size):
        return Uniformity(None, paving.has_successes)
    checker.methods[_method(paving)] = None
    return Uniformity(bool(paving.inside.size), paving.has_successes)
