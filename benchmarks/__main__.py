"""Run the benchmarks, and print the figures for docs/benchmarks.md: ``make benchmark``."""

import argparse
import tempfile
from functools import partial
from pathlib import Path

from benchmarks import (
    against_peers,
    coarse_step,
    controller,
    fleet,
    fuel_models,
    reading,
    scaling,
    search_quality,
    unseen_work,
)
from benchmarks.harness import run_shuntsize, synthetic_trace


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peers-python", type=Path, default=Path(".venv-peers/bin/python"))
    parser.add_argument("names", nargs="*", help="Run only these benchmarks.")
    arguments = parser.parse_args()
    benchmarks = {
        "scaling": scaling.measure,
        "fleet": fleet.measure,
        "controller": controller.measure,
        "coarse-step": coarse_step.measure,
        "search": search_quality.measure,
        "unseen-work": unseen_work.measure,
        "reading": reading.measure,
        "fuel-models": fuel_models.measure,
        "peers": partial(against_peers.measure, peers_python=arguments.peers_python),
    }
    if unknown := set(arguments.names) - set(benchmarks):
        parser.error(f"unknown: {', '.join(unknown)}. Choose from: {', '.join(benchmarks)}.")

    print("| What | Target | Measured | Met |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        # The first run after an install compiles the loops, which no later run pays for.
        run_shuntsize("size", synthetic_trace(Path(folder), shifts=1), repeats=1)
        for name in arguments.names or benchmarks:
            for row in benchmarks[name](Path(folder)):
                met = "" if row["met"] is None else "yes" if row["met"] else "**no**"
                print(
                    f"| {row['what']} | {row['target']} | {row['measured']} | {met} |", flush=True
                )


if __name__ == "__main__":
    main()
