"""The benchmarks behind docs/performance.md. Each prints a Markdown table. Run them on an idle machine."""

import argparse
import tempfile
from pathlib import Path

from benchmarks import constants, engines, growth, hidden, leakage, properties, public, synthesis

OWN_MODELS = [
    engines.startup,
    engines.direct,
    growth.large,
    growth.reading,
    synthesis.grids,
    hidden.hidden,
    leakage.leakage,
]
PUBLIC_MODELS = [
    public.functions,
    public.optima,
    public.rewards,
    engines.engines,
    synthesis.pomdps,
    constants.constants,
    properties.properties,
]
BENCHMARKS = {table.__name__: table for table in [*OWN_MODELS, *PUBLIC_MODELS]}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"any of {', '.join(BENCHMARKS)}; by default all")
    parser.add_argument("--models", type=Path, help="a folder with the public models that the manual lists")
    options = parser.parse_args()
    if unknown := set(options.names).difference(BENCHMARKS):
        parser.error(f"no such benchmark: {', '.join(unknown)}")
    for name in options.names or BENCHMARKS:
        if BENCHMARKS[name] in PUBLIC_MODELS and options.models is None:
            print(f"\n{name}: skipped, as it needs --models")
            continue
        print(f"\n{name}\n")
        with tempfile.TemporaryDirectory() as scratch:
            options.scratch = Path(scratch)
            for number, row in enumerate(BENCHMARKS[name](options)):
                print("| " + " | ".join(map(str, row)) + " |", flush=True)
                if number == 0:
                    print("|---" * len(row) + "|")


if __name__ == "__main__":
    main()
