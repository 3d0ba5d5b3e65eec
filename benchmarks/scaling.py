"""How the time of a whole process grows with the duty and with the fleet."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pandas as pd

import shuntsize
from benchmarks.harness import FIVE_ENGINES, Row, Timing, run, run_shuntsize, synthetic_trace

_SENSOR_NOISE = 0.03


def measure(scratch: Path) -> list[Row]:
    return [*_start_up(), *_long_duties(scratch)]


def measure_fleet(scratch: Path) -> list[Row]:
    def sweep(months: int, jobs: int) -> Timing:
        out = scratch / f"swept_{months}_{jobs}"
        options = ("--study", FIVE_ENGINES, "--out", out, "--jobs", jobs)
        timing = run_shuntsize("sweep", _fleet(scratch, months), *options, repeats=1)
        shutil.rmtree(out)
        return timing

    few, one_core, two_cores = sweep(10, 2), sweep(100, 1), sweep(100, 2)
    speed_up, growth = one_core.seconds / two_cores.seconds, two_cores.seconds / few.seconds
    return [
        {
            "what": "A sweep of 100 locomotive-months on 2 cores, against 1",
            "target": "1.7 × faster",
            "measured": f"{speed_up:.2f} × ({_against(two_cores, one_core)})",
            "met": speed_up >= 1.7,
        },
        {
            "what": "Ten times the fleet",
            "target": "at most 11 × the time",
            "measured": f"{growth:.1f} × ({_against(two_cores, few)}); largest process "
            f"{two_cores.peak_mb:.0f} MB against {few.peak_mb:.0f} MB",
            "met": growth <= 11,
        },
    ]


def _start_up() -> list[Row]:
    ours = run_shuntsize("--help", repeats=9)
    theirs = run(sys.executable, "-c", "import pandas", repeats=9)
    return [
        {
            "what": "`--help`, against importing pandas",
            "target": "faster",
            "measured": f"{ours.seconds:.2f} s against {theirs.seconds:.2f} s",
            "met": ours.seconds < theirs.seconds,
        }
    ]


def _long_duties(scratch: Path) -> list[Row]:
    shift = run_shuntsize("size", synthetic_trace(scratch, shifts=1), "--json")
    cases = (
        ("A year of 2-minute samples", synthetic_trace(scratch, shifts=730), 3, 1000),
        ("A month at 1 Hz, with sensor noise", _noisy_month(scratch), 10, 1500),
    )
    rows = []
    for name, trace, most_ratio, most_mb in cases:
        timing = run_shuntsize("size", trace, "--json")
        ratio = timing.seconds / shift.seconds
        rows.append(
            {
                "what": f"{name}, against one shift",
                "target": f"at most {most_ratio} ×, under {most_mb / 1000:g} GB",
                "measured": f"{ratio:.1f} × ({_against(timing, shift)}), {timing.peak_mb:.0f} MB",
                "met": ratio <= most_ratio and timing.peak_mb < most_mb,
            }
        )
    return rows


def _noisy_month(scratch: Path) -> Path:
    """Noise keeps neighbouring samples from being equal, which would let the program merge them."""
    path = scratch / "noisy_month.csv"
    if not path.exists():
        trace = pd.read_csv(synthetic_trace(scratch, shifts=60, step_s=1), comment="#")
        noise = np.random.default_rng(0).uniform(-1, 1, (2, len(trace)))
        trace["power_kw"] = trace["power_kw"] * (1 + _SENSOR_NOISE * noise[0]) + abs(noise[1])
        with path.open("w", encoding="utf-8", newline="") as file:
            file.write("# synthetic\n")
            trace.to_csv(file, index=False, float_format="%.1f")
    return path


def _fleet(scratch: Path, months: int) -> Path:
    folder = scratch / f"fleet_{months}"
    for n in range(months):
        shape = ("hump", "station", "twin", "switcher")[n % 4]
        options = shuntsize.SynthesisOptions(shape=shape, seed=n, step_s=120)
        path = folder / f"depot_{n % 5}" / f"locomotive_{n}.csv"
        if not path.exists():
            trace = shuntsize.synthetic_duty(shuntsize.Study().locomotive, options, shifts=60)
            shuntsize.write_synthetic_trace(trace, path, "the benchmarks")
    return folder


def _against(first: Timing, second: Timing) -> str:
    return f"{first.seconds:.1f} s against {second.seconds:.1f} s"
