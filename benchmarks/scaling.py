"""How the time of a whole process grows with the duty, the parts on offer and the catalogs."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np

import shuntsize
from benchmarks.harness import EXAMPLES, Row, Timing, against, recorded_shift, run, run_shuntsize
from benchmarks.reading import write_recorder_form

ALL_PARTS = Path(__file__).with_name("all_parts.toml")
CHECKOUT = EXAMPLES.parent
RELEASED_COMMIT = "316f0cc7e415e6949ac923fedd1899dba60bad6d"


def measure(scratch: Path) -> list[Row]:
    released = _released(scratch)

    def size(trace: Path, *options: object, by: Path = CHECKOUT, repeats: int = 3) -> Timing:
        files = ("--out", scratch / f"sized_by_{by.name}", "--no-dispatch")
        return run(*_program_in(by), "size", trace, *files, *options, repeats=repeats)

    def first_sizing(checkout: Path) -> Timing:
        """Time a sizing with bytecode, but with no loop compiled yet."""
        cache = f"NUMBA_CACHE_DIR={scratch / f'cache_{checkout.name}'}"
        return run("env", cache, *_program_in(checkout), "size", one_shift, repeats=1)

    week = write_recorder_form(scratch / "week.csv", days=7)
    one_shift = recorded_shift() or _first_shift(week)
    for checkout in (CHECKOUT, released):
        size(week, by=checkout, repeats=1)
    shift = size(one_shift, repeats=5)
    quarter = write_recorder_form(scratch / "quarter.csv", days=90)
    year = size(write_recorder_form(scratch / "year.csv", days=365), repeats=1)
    of_year = _row("A year of it, against one shift", year, shift, 6)
    of_year["target"] += ", and 1.5 GB"
    of_year["measured"] += f", {year.peak_mb:.0f} MB"
    of_year["met"] &= year.peak_mb <= 1500
    return [
        _start_up(),
        _row(
            "The first sizing, against 316f0cc",
            first_sizing(CHECKOUT),
            first_sizing(released),
            0.75,
        ),
        _row("One shift, against 316f0cc", shift, size(one_shift, by=released, repeats=5), 0.9),
        _row("90 days at 3 s, against 316f0cc", size(quarter), size(quarter, by=released), 1.2),
        of_year,
        _row(
            "One shift with charging, braking and two gensets, against the plain one",
            size(one_shift, "--study", ALL_PARTS),
            shift,
            3,
        ),
        _row(
            "One shift with 50 engines and 30 storage types, against the built-in catalogs",
            size(one_shift, "--study", _large_catalogs(scratch / "large.toml")),
            shift,
            3,
        ),
    ]


def _row(what: str, timing: Timing, reference: Timing, most: float) -> Row:
    return {
        "what": what,
        "target": f"at most {most:g} ×",
        "measured": against(timing, reference),
        "met": timing.seconds <= most * reference.seconds,
    }


def _start_up() -> Row:
    ours = run_shuntsize("--help", repeats=5)
    theirs = run(sys.executable, "-c", "import pandas", repeats=5)
    return _row("`--help`, against importing pandas", ours, theirs, 1)


def _released(scratch: Path) -> Path:
    folder = scratch / "released"
    subprocess.run(["git", "clone", "-q", CHECKOUT, folder], check=True)
    subprocess.run(["git", "-C", folder, "checkout", "-q", RELEASED_COMMIT], check=True)
    return folder


def _program_in(checkout: Path) -> tuple[str, ...]:
    start = f"import sys; sys.path.insert(0, r'{checkout}'); import shuntsize.cli as c; c.main()"
    return sys.executable, "-c", start


def _first_shift(trace: Path) -> Path:
    path = trace.with_name("shift.csv")
    path.write_text("".join(trace.read_text().splitlines(keepends=True)[: 1 + 14_400]))
    return path


def _large_catalogs(path: Path) -> Path:
    """Write a study of built-in entries, each varied by a few percent as suppliers' would be."""
    random, study, lines = np.random.default_rng(0), shuntsize.Study(), []
    for kind, entries, count, keys in (
        ("engine", study.engines, 50, ("fuel_kg_per_h", "mass_kg", "price")),
        ("storage", study.storages, 30, ("module_kwh", "module_discharge_kw", "module_price")),
    ):
        for n in range(count):
            entry = entries[n % len(entries)].model_dump(mode="json", exclude_none=True)
            entry |= {
                key: (np.array(entry[key]) * random.uniform(0.95, 1.05)).tolist() for key in keys
            }
            entry["id"] = f"{kind}-{n}"
            lines += [f"[[{kind}]]", *(f"{key} = {json.dumps(x)}" for key, x in entry.items())]
    path.write_text("\n".join(lines), encoding="utf-8")
    return path
