"""A JANI model's own properties, beside Storm's sound engine. The models are the Quantitative Verification
Benchmark Set's (Hartmanns, Klauck, Parker, Quatmann and Ruijters, 2019)."""

import sys
from argparse import Namespace
from fractions import Fraction

from benchmarks.timing import OPSL, ROOT, Rows, constant_flags, whole_process

CASES = [
    ("resource-gathering", "B=200,GOLD_TO_COLLECT=15,GEM_TO_COLLECT=15", "prgoldgem"),
    ("pnueli-zuck.5", "", "live"),
    ("consensus.6", "K=2", "disagree"),
    ("consensus.6", "K=2", "steps_min"),
]


def properties(options: Namespace) -> Rows:
    yield ["model", "property", "ours, s", "Storm, s", "ratio"]
    for model, constants, name in CASES:
        path = options.models / f"qvbs-{model}.jani"
        ours = whole_process([*OPSL, "properties", path, "--only", name, "--json", *constant_flags(constants)])
        theirs = whole_process([sys.executable, ROOT / "benchmarks/plain_storm.py", "sound", path, constants, name])
        [result] = ours.answer["results"]
        assert abs(Fraction(result["upper"]) - float(theirs.output.split()[-1])) < 0.002
        yield [model, name, f"{ours.seconds:.1f}", f"{theirs.seconds:.1f}", f"{ours.seconds / theirs.seconds:.2f}"]
