"""Open constants: box questions, extremes and regions, beside Storm's validated parameter lifting."""

import json
import sys
from argparse import Namespace
from fractions import Fraction
from typing import NamedTuple

from benchmarks.timing import OPSL, ROOT, Rows, constant_flags, whole_process

_PATIENCE = 30


class Case(NamedTuple):
    file: str
    constants: str
    ranges: dict[str, tuple[str, str]]
    term: str
    theirs: str  # Storm's operator, with {} for the bound
    ceiling: str  # a threshold a little above the maximum
    level: str  # one that cuts the box


CASES = [
    Case(
        "brp.pm",
        "N=256,MAX=5",
        {"pL": ("0.7", "0.99"), "pK": ("0.8", "0.99")},
        "P(F target)",
        'P{} [F "target"]',
        "0.862",
        "0.1",
    ),
    Case(
        "nand.pm",
        "N=10,K=5",
        {"perr": ("0.01", "0.05"), "prob1": ("0.8", "0.95")},
        "P(F target)",
        'P{} [F "target"]',
        "0.756",
        "0.4",
    ),
    Case(
        "crowds.pm",
        "CrowdSize=10,TotalRuns=5",
        {"PF": ("0.5", "0.9"), "badC": ("0.05", "0.3")},
        "P(F observe0Greater1)",
        'P{} [F "observe0Greater1"]',
        "0.585",
        "0.3",
    ),
    Case(
        "coin2_2.nm",
        "",
        {"p1": ("0.4", "0.7"), "p2": ("0.45", "0.8")},
        "P[x](F (finished & all_coins_equal_1))",
        'Pmax{} [F "finished" & "all_coins_equal_1"]',
        "0.9",
        "0.4",
    ),
]


def constants(options: Namespace) -> Rows:
    yield ["model", "question", "ours, s", "Storm, s", "ratio"]
    for case in CASES:
        path, wrapper = options.models.resolve() / case.file, options.scratch / "box.json"
        wrapper.write_text(json.dumps({"prism": str(path), "parameters": case.ranges}))
        block = "const " + ", ".join(f"{name} in [{low}, {high}]" for name, (low, high) in case.ranges.items())
        every, best = ("forall x. ", "max x. ") if "[x]" in case.term else ("", "")
        questions = {
            "a bound on the whole box": (
                ["check", path, f"forall {block}. {every}{case.term} <= {case.ceiling}"],
                "verify",
                f"<={case.ceiling}",
                "0",
            ),
            "the maximum, to 0.001": (["optimize", path, f"max {block}. {best}{case.term}"], "max", "=?", "0.001"),
            "98% of a region": (
                ["region", wrapper, f"{every}{case.term} <= {case.level}", "--gap", "0.02"],
                "region",
                f"<={case.level}",
                "0.02",
            ),
        }
        for question, (words, task, bound, gap) in questions.items():
            ours = whole_process([*OPSL, *words, "--json", *constant_flags(case.constants)])
            ranges = ",".join(f"{name}={low}:{high}" for name, (low, high) in case.ranges.items())
            peer = [
                sys.executable,
                ROOT / "benchmarks/storm_lifting.py",
                task,
                path,
                case.constants,
                case.theirs.format(bound),
                ranges,
                gap,
            ]
            theirs = whole_process(["timeout", _PATIENCE, *peer])
            assert ours.answer["reason"] is None and ours.answer.get("verdict", True)
            if theirs.seconds < _PATIENCE and task == "max":
                assert abs(float(theirs.output.split()[-1]) - Fraction(ours.answer["upper"])) < 0.003
            over, under = ("over ", "under ") if theirs.seconds > _PATIENCE else ("", "")
            times = [
                f"{ours.seconds:.1f}",
                f"{over}{min(theirs.seconds, _PATIENCE):.1f}",
                f"{under}{ours.seconds / theirs.seconds:.2f}",
            ]
            yield [f"{path.stem} {case.constants}".strip(), question, *times]
