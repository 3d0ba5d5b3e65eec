"""A synthetic duty as a plain trace file."""

from pathlib import Path

import numpy as np

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.files import whole_file

START = np.datetime64("2025-01-06T08:00:00")
"""Any Monday morning would do."""

_ROWS_AT_A_TIME = 100_000


def write_synthetic_trace(trace: DutyCycle, path: Path, made_by: str) -> None:
    """Write ``time`` and ``power_kw`` below a line that says that ``made_by`` made them up."""
    time = START + np.round(trace.time_s * 1e6).astype("timedelta64[us]")
    if (trace.time_s % 1 == 0).all():
        time = time.astype("datetime64[s]")
    with whole_file(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        file.write(f"# synthetic and not recorded. Made by: {' '.join(made_by.split())}\n")
        file.write("time,power_kw\n")
        for first in range(0, time.size, _ROWS_AT_A_TIME):
            rows = slice(first, first + _ROWS_AT_A_TIME)
            stamps, powers = time[rows].astype(str), trace.power_kw[rows].round(3)
            file.writelines(f"{at},{kw:g}\n" for at, kw in zip(stamps, powers, strict=True))
