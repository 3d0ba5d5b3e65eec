"""What the benchmarks share: synthetic inputs, and timing whole processes."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

Row = dict[str, Any]
"""One line of the results: "what", "target", "measured" and "met"."""

EXAMPLES = Path(__file__).parent.parent / "examples"
FIVE_ENGINES = Path(__file__).with_name("five_engines.toml")
SHUNTSIZE = (sys.executable, "-m", "shuntsize")


class Timing(NamedTuple):
    seconds: float
    peak_mb: float
    output: str


def run(*command: object, repeats: int = 3) -> Timing:
    """Return a command's median wall time, its peak memory and its standard output."""
    timings = [_run_once([str(part) for part in command]) for _ in range(repeats)]
    return max(timings, key=lambda timing: timing.peak_mb)._replace(
        seconds=statistics.median(timing.seconds for timing in timings)
    )


def run_shuntsize(*arguments: object, repeats: int = 3) -> Timing:
    return run(*SHUNTSIZE, *arguments, repeats=repeats)


def synthetic_trace(scratch: Path, shifts: int, shape: str = "hump", step_s: int = 120) -> Path:
    path = scratch / f"{shape}_{shifts}_shifts_{step_s}_s.csv"
    if not path.exists():
        options = ("--shape", shape, "--shifts", shifts, "--step-s", step_s)
        run_shuntsize("synth", *options, "--out", path, repeats=1)
    return path


def _run_once(command: list[str]) -> Timing:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        started_s = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started_s
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"{' '.join(command)} failed:\n{errors.read()}")
        return Timing(seconds, usage.ru_maxrss / 1024, output.read())
