"""How fast and how lean the reader is, against pandas and against itself on a tenth of the rows.

Each reading runs in a process of its own, so that its peak memory is its own. Needs a Unix.
"""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd

MONTH_ROWS = 30 * 86_400
REPEATS = 3

_MEASURED = """
import json, re, resource, sys, time
def peak_bytes():
    if sys.platform == "linux":  # There, ru_maxrss starts at the parent's peak.
        return 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
{setup}
path, before, start = sys.argv[1], peak_bytes(), time.process_time()
rows = {read}
print(json.dumps([rows, time.process_time() - start, peak_bytes() - before]))
"""
_READER = _MEASURED.format(
    setup="from shuntsize.duty_cycles.reading import read_duty",
    read="read_duty(path).power_kw.size",
)
_PANDAS = _MEASURED.format(
    setup="import pandas",
    read='len(pandas.read_csv(path, sep=";", decimal=",", encoding="cp1251", skiprows=1, '
    'parse_dates=[0], date_format="%d.%m.%Y %H:%M:%S"))',
)


def write_windows_form(path: Path, rows: int) -> Path:
    """Write a synthetic trace at 1 Hz as a Ukrainian Windows would."""
    power_kw = np.random.default_rng(0).gamma(0.5, 120, rows).clip(0, 870).round(1)
    days = pd.date_range("2025-05-01", periods=rows // 86_400).strftime("%d.%m.%Y")
    clock = pd.date_range("2025-05-01", periods=86_400, freq="s").strftime("%H:%M:%S").tolist()
    with path.open("w", encoding="cp1251", newline="\r\n") as file:
        file.write("Звіт про роботу тепловоза;\nДата і час;Потужність, кВт\n")
        for day, powers in zip(days, power_kw.reshape(-1, 86_400).tolist(), strict=True):
            for time, power in zip(clock, powers, strict=True):
                file.write(f"{day} {time};{str(power).replace('.', ',')}\n")
    return path


def best_of(program: str, path: Path, rows: int) -> tuple[float, float]:
    """Return the least processor seconds and added peak bytes of a few readings."""
    command = [sys.executable, "-c", program, str(path)]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(REPEATS)]
    if any(run[0] != rows for run in runs):
        raise RuntimeError(f"{path} was not read whole")
    return min(run[1] for run in runs), min(run[2] for run in runs)


def measure(scratch: Path) -> list[dict]:
    month = write_windows_form(scratch / "month.csv", MONTH_ROWS)
    tenth = write_windows_form(scratch / "three_days.csv", MONTH_ROWS // 10)
    month_s, month_bytes = best_of(_READER, month, MONTH_ROWS)
    tenth_s, tenth_bytes = best_of(_READER, tenth, MONTH_ROWS // 10)
    pandas_s, _ = best_of(_PANDAS, month, MONTH_ROWS)

    def row(what: str, most: int, ours: float, other: float, unit: str) -> dict:
        return {
            "what": what,
            "target": f"at most {most} times",
            "measured": f"{ours / other:.2f} times ({ours:.3g} {unit} against {other:.3g} {unit})",
            "met": ours <= most * other,
        }

    return [
        row("Reading a month at 1 Hz in a Windows form, against pandas", 4, month_s, pandas_s, "s"),
        row("Time to read ten times the rows", 12, month_s, tenth_s, "s"),
        row("Memory to read ten times the rows", 12, month_bytes / 1e6, tenth_bytes / 1e6, "MB"),
    ]
