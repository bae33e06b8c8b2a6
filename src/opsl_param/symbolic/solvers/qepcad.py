"""The adapter for QEPCAD B, which decides sentences and also eliminates quantifiers."""

import os
import re
import shutil
import sys
from collections.abc import Mapping
from functools import cache

from flint import fmpq

from opsl_param.support.errors import GaveUp, InputError
from opsl_param.support.numbers.algebraic import Real, coefficients_of, root_between
from opsl_param.support.numbers.polynomials import Polynomial
from opsl_param.support.numbers.rationals import ZERO
from opsl_param.support.workers.process import die_with_parent
from opsl_param.symbolic.sentences.conditions import Condition, atom, junction, negation
from opsl_param.symbolic.sentences.prenex import Prenex
from opsl_param.symbolic.sentences.writing import qepcad_names, qepcad_problem

NAME = "QEPCAD"
HOW_TO_GET = "install the extra [qepcad] (pip install passagemath-qepcad), or put `qepcad` on PATH"

_HEAP_CELLS = (4_000_000, 40_000_000, 400_000_000)  # clearing a large heap takes seconds, so start small
_PRIMES = 20_000


@cache
def find() -> tuple[str, dict[str, str]] | None:
    """The program, and the environment variables that it needs. One that the user installed comes first."""
    if on_path := shutil.which("qepcad"):
        return on_path, {}
    for folder in sys.path:
        home = os.path.join(folder, "sage_wheels")
        if folder and os.access(program := os.path.join(home, "bin", "qepcad"), os.X_OK):
            return program, {"qe": home}
    return None


def is_available() -> bool:
    return find() is not None


def solve(sentence: Prenex, seconds: float | None = None) -> dict[str, Real] | None:
    commands = "go\ngo\ngo\nd-witness-list\nfinish\n" if sentence.free else "finish\n"
    output = _run(sentence, False, commands, seconds)
    verdict = _answer(output, {})
    if not isinstance(verdict, bool):
        raise GaveUp("QEPCAD gave no verdict")
    if not verdict:
        return None
    point = _sample_point(output, len(sentence.free))
    if point is None:  # it stopped short of a full point, so decompose the whole space of the free variables
        point = _sample_point(_run(sentence, True, "go\ngo\ngo\nd-true-cells\nquit\n", seconds), len(sentence.free))
    if point is None:
        raise GaveUp("QEPCAD gave no witness")
    return dict(zip(sentence.free, point, strict=True))


def eliminate(sentence: Prenex) -> Condition:
    """An equivalent condition on the free variables, without quantifiers."""
    output = _run(sentence, True, "finish\n", None)
    return _answer(output, {theirs: ours for ours, theirs in qepcad_names(sentence).items()})


def _run(sentence: Prenex, keep_free: bool, commands: str, seconds: float | None) -> str:
    # McCallum's projection is quick, but may not be valid, and then QEPCAD warns or reports an error. Hong's always is.
    projections = ",".join("h" * (len(qepcad_names(sentence)) - 1))
    problem, heaps, careful = qepcad_problem(sentence, keep_free), list(_HEAP_CELLS), ""
    while True:
        output = _execute(problem + careful + commands, heaps[0], seconds)
        trouble = re.search(r".*(warning|failure|error|too few cells).*", output, re.IGNORECASE)
        if trouble is None:
            return output
        if "Too few cells" in output and len(heaps) > 1:
            heaps.pop(0)
        elif "Too few cells" not in output and projections and not careful:
            careful = f"proj-operator ({projections})\n"
        else:
            reason = re.search(r"Reason for the failure: *(.*)", output) or trouble
            raise GaveUp(f"QEPCAD gave up ({reason[0].strip()[:200]})")


def _execute(script: str, cells: int, seconds: float | None) -> str:
    import subprocess

    if (found := find()) is None:
        raise GaveUp(f"this needs QEPCAD: {HOW_TO_GET}")
    try:
        finished = subprocess.run(
            [found[0], "-noecho", f"+N{cells}", f"+L{_PRIMES if cells > _HEAP_CELLS[0] else 2000}"],
            input=script,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            env=os.environ | found[1],
            timeout=seconds,
            preexec_fn=die_with_parent,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise GaveUp(f"QEPCAD did not finish ({type(error).__name__})") from None
    if finished.returncode < 0 and "Too few cells" not in finished.stdout:
        raise GaveUp(f"QEPCAD was ended by signal {-finished.returncode}")
    return finished.stdout


def _answer(output: str, names: Mapping[str, str]) -> Condition:
    found = re.search(r"An equivalent quantifier-free formula:\s*(.*?)\s*=====", output, re.DOTALL)
    if found is None:
        raise GaveUp("QEPCAD printed no answer")
    tokens = [token.strip() for token in re.split(r"(/\\|\\/|[\[\]~])", found[1]) if token.strip()]
    try:
        return _read_formula(["]", *reversed(tokens)], names)
    except (ValueError, KeyError, IndexError, InputError):
        raise GaveUp(f"QEPCAD's answer cannot be read: {found[1][:200]}") from None


def _read_formula(tokens: list[str], names: Mapping[str, str]) -> Condition:
    """Pop operands up to and including a closing bracket. QEPCAD brackets wherever connectives mix."""
    operands, connectives = [_read_operand(tokens, names)], set()
    while (token := tokens.pop()) != "]":
        connectives.add(token)
        operands.append(_read_operand(tokens, names))
    if len(connectives) > 1 or not connectives <= {"/\\", "\\/"}:
        raise ValueError(connectives)
    return junction(connectives == {"/\\"}, operands)


def _read_operand(tokens: list[str], names: Mapping[str, str]) -> Condition:
    token = tokens.pop()
    if token in ("[", "~"):
        return _read_formula(tokens, names) if token == "[" else negation(_read_operand(tokens, names))
    if token in ("TRUE", "FALSE"):
        return token == "TRUE"
    left, relation, right = re.split(r"(/=|<=|>=|[<>=])", token)
    return atom(_read_polynomial(left, names) - _read_polynomial(right, names), relation.replace("/=", "!="))


def _read_polynomial(text: str, names: Mapping[str, str]) -> Polynomial:
    total = Polynomial.of(0)
    for sign, factors in re.findall(r"([+-]?)([^+-]+)", text.strip()):
        term = Polynomial.of(-1 if sign == "-" else 1)
        for factor in factors.split():
            base, _, exponent = factor.partition("^")
            term *= fmpq(base) if base[0].isdigit() else Polynomial.variable(names[base]) ** int(exponent or 1)
        total += term
    return total


def _sample_point(output: str, size: int) -> list[Real] | None:
    """The first `size` coordinates of a cell that was printed with that many."""
    for cell in output.split("Sample point")[1:] if size else [""]:
        text = cell.split("-----------------------------")[0]
        alpha, *coordinates = re.split(r"Coordinate \d+ =", text)
        if len(coordinates) >= size:
            try:
                return [_read_coordinate(coordinate, alpha) for coordinate in coordinates[:size]]
            except (ValueError, KeyError, IndexError, InputError):
                raise GaveUp("QEPCAD's sample point cannot be read") from None
    return None


def _read_coordinate(text: str, alpha: str) -> Real:
    """Read a root of a rational polynomial, or a polynomial in the cell's primitive element."""
    roots = re.findall(r"the unique root of (.*?) between (\S+) and (\S+)", text, re.DOTALL)
    if roots:
        polynomial, low, high = roots[-1]
        coefficients = coefficients_of(_read_polynomial(polynomial, {"x": "x"}))
        return root_between(coefficients, fmpq(low), fmpq(high))
    value: Real = ZERO
    coefficients = coefficients_of(_read_polynomial(text.split("=")[0], {"alpha": "alpha"}))
    generator = _read_coordinate(alpha, "") if len(coefficients) > 1 else value
    for coefficient in reversed(coefficients):
        value = value * generator + coefficient
    return value
