"""Does a sizing at the БИС-Р's step hold at a fine one? It needs SHUNTSIZE_RECORDINGS."""

from pathlib import Path
from statistics import mean

from benchmarks.harness import Row, recorded_shift
from benchmarks.unseen_work import RECORDINGS
from shuntsize import average_duty, read_duty, simulate, size, study_from

STEP_S = 120


def measure(_: Path) -> list[Row]:
    if (yard := recorded_shift()) is None:
        return []
    study, worse, ratios = study_from({"locomotive": {"model": "TEM18DM"}}), [], []
    for name in RECORDINGS:
        fine = read_duty(yard.with_stem(name))
        promised = size(average_duty(fine, STEP_S), study, compact=True)
        found = simulate(fine, study, design=promised, compact=True)
        worse.append(promised.recommended.year.saving_percent - found.design.year.saving_percent)
        coarse, exact = (
            next(row.saving_percent for row in result.table if row.kind == "stop_start")
            for result in (promised, found)
        )
        ratios.append(100 * (coarse / exact - 1))
    return [
        {
            "what": f"Points of saving that a design sized at {STEP_S} s loses at 3 s",
            "target": "2 on average, and at most 4",
            "measured": ", ".join(f"{points:.1f}" for points in worse),
            "met": mean(map(abs, worse)) <= 2 and max(worse) <= 4,
        },
        {
            "what": f"Stop-start's saving at {STEP_S} s, above that at 3 s",
            "target": "within 10%",
            "measured": ", ".join(f"{percent:+.0f}%" for percent in ratios),
            "met": max(map(abs, ratios)) <= 10,
        },
    ]
