"""The adapter for z3: nlsat for existential sentences, nlqsat for any alternation."""

from typing import Any

from flint import fmpq

from opsl_param.support.errors import GaveUp, InputError
from opsl_param.support.numbers.algebraic import Real, root_between
from opsl_param.symbolic.sentences.prenex import Prenex
from opsl_param.symbolic.sentences.writing import smtlib_assertion

NAME = "z3"
HOW_TO_GET = "pip install z3-solver"

_DIGITS = 200


def is_available() -> bool:
    try:
        import z3  # noqa: F401  (imported here, every forked worker has it already)
    except ImportError:
        return False
    return True


def solve(sentence: Prenex, seconds: float | None = None) -> dict[str, Real] | None:
    import z3

    # On its own, nlqsat can refuse `<`.
    solver = (z3.Then("simplify", "nlqsat") if sentence.alternates else z3.Tactic("qfnra-nlsat")).solver()
    if seconds is not None:
        solver.set(timeout=int(1000 * seconds))
    try:
        solver.from_string(smtlib_assertion(sentence))
        result = solver.check()
        if result == z3.unknown:
            raise GaveUp(f"z3 gave up ({solver.reason_unknown()})")
        if result == z3.unsat:
            return None
        model = solver.model()
        return {name: _number(model.eval(z3.Real(name), model_completion=True)) for name in sentence.free}
    except (z3.Z3Exception, InputError) as error:
        raise GaveUp(f"z3 gave up ({error})") from None


def _number(value: Any) -> Real:
    if not hasattr(value, "poly"):
        return fmpq(value.as_string())
    near, margin = fmpq(value.approx(_DIGITS).as_string()), fmpq(2, 10**_DIGITS)
    return root_between([fmpq(c.as_string()) for c in value.poly()], near - margin, near + margin)
