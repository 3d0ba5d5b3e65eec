"""A synthetic duty as a plain trace file."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.duty_cycles.synthesis.recorder import tank_readings_kg
from shuntsize.files import check_replaceable, write_file
from shuntsize.progress import writing_step
from shuntsize.units import FloatArray

START = np.datetime64("2025-01-06T08:00:00")
"""Any Monday morning would do."""

_ROWS_AT_A_TIME = 100_000


def write_synthetic_trace(
    trace: DutyCycle, path: Path, made_by: str, seed: int = 0, *, force: bool = False
) -> None:
    """Write a trace as CSV, below a line that says that ``made_by`` made it up.

    The columns are ``time``, ``power_kw``, and those of ``rpm``, ``notch`` and ``speed_kmh`` that
    the trace has. With speed, its fuel becomes ``fuel_tank_kg``, which sloshes as ``seed`` decides.
    Without ``force``, it replaces only an empty file or another synthetic trace.
    """
    check_replaceable(path, (), force)
    lines = _lines(trace, made_by, seed, path.name)
    write_file(path, (text.encode(errors="backslashreplace") for text in lines))


def _lines(trace: DutyCycle, made_by: str, seed: int, name: str) -> Iterator[str]:
    columns = _columns(trace, seed)
    time = START + np.round(trace.time_s * 1e6).astype("timedelta64[us]")
    if (trace.time_s % 1 == 0).all():
        time = time.astype("datetime64[s]")
    yield f"# synthetic and not recorded. Made by: {' '.join(made_by.split())}\n"
    yield ",".join(["time", *columns]) + "\n"
    with writing_step(name, time.size) as advance:
        line = "{}" + ",{:g}" * len(columns) + "\n"
        for first in range(0, time.size, _ROWS_AT_A_TIME):
            rows = slice(first, first + _ROWS_AT_A_TIME)
            values = (column[rows].round(3).tolist() for column in columns.values())
            yield "".join(map(line.format, time[rows].astype(str), *values))
            advance(_ROWS_AT_A_TIME)


def _columns(trace: DutyCycle, seed: int) -> dict[str, FloatArray]:
    columns = {
        "power_kw": trace.power_kw,
        "rpm": trace.engine_rpm,
        "notch": trace.notch,
        "speed_kmh": trace.speed_km_per_h,
    }
    if trace.fuel_kg is not None and trace.speed_km_per_h is not None:
        columns["fuel_tank_kg"] = tank_readings_kg(
            trace.time_s, trace.fuel_kg, trace.speed_km_per_h, seed
        )
    return {name: values for name, values in columns.items() if values is not None}
