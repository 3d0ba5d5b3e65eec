"""Plain traces and shift reports to a duty."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H, Duty, DutyCycle, ShiftReport
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.errors import InputError

DUTY_SUFFIXES = (".csv", ".tsv", ".txt", ".prn", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")


def read_duty(
    paths: str | Path | Sequence[str | Path],
    options: ReadOptions | None = None,
    *,
    rated_kw: float = 993.0,
) -> Duty:
    """Return the trace or shift report that the files hold."""
    import pandas as pd

    files = [Path(p) for p in ([paths] if isinstance(paths, str | Path) else paths)]
    name = " + ".join(file.name for file in files)
    try:
        frame = pd.concat([pd.read_csv(file, comment="#") for file in files])
        fuel_kg = frame["fuel_kg"].to_numpy(float) if "fuel_kg" in frame else None
        if "work_kwh" in frame:
            hours = frame["duration_h"] if "duration_h" in frame else [SHIFT_H] * len(frame)
            work_kwh = frame["work_kwh"].to_numpy(float)
            shifts = tuple(map(str, frame["shift"]))
            return ShiftReport(shifts, work_kwh, np.array(hours, dtype=float), fuel_kg, name)
        if "time" in frame:
            times = pd.to_datetime(frame["time"])
            frame["time_s"] = (times - times.iloc[0]).dt.total_seconds()
        optional = ("fuel_kg", "notch", "speed_km_per_h", "tractive_force_kn")
        with files[0].open("rb") as first:
            synthetic = first.readline().startswith(b"# synthetic")
        return DutyCycle.from_samples(
            frame["power_kw"],
            frame["time_s"],
            name=name,
            synthetic=synthetic,
            **{key: frame[key] for key in optional if key in frame},
        )
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{name}: cannot be read ({error}). Check the file.") from error
