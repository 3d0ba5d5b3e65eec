"""A dispatch as a table: the columns of ``dispatch.csv``, and its rows sample by sample."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from shuntsize.engine_catalog.engine import Engine
from shuntsize.sizing.problem.work import cut_spans
from shuntsize.units import FloatArray

DISPATCH_COLUMNS = (
    "time_s",
    "duration_s",
    "demand_kw",
    "unserved_kw",
    "engine_on",
    "engine_kw",
    "storage_kw",
    "stored_kwh",
    "fuel_kg",
    "engines_running",
    "grid_kw",
    "braking_kw",
    "put_off_kw",
)

_SAMPLES_AT_A_TIME = 250_000


def dispatch_table(columns: dict[str, Any]) -> pd.DataFrame:
    """Return the table of a replay's rows. An older dispatch lacks the last columns."""
    running = np.asarray(columns.get("engines_running", columns.get("engine_on")), dtype=np.int8)
    columns = columns | {"engines_running": running, "engine_on": np.minimum(running, 1)}
    nothing = np.zeros(running.size)
    return pd.DataFrame({key: columns.get(key, nothing) for key in DISPATCH_COLUMNS}, copy=False)


def by_sample(
    dispatch: pd.DataFrame, samples_s: FloatArray, full_kwh: float, start_fuel_kg: FloatArray
) -> Iterator[pd.DataFrame]:
    """Yield a dispatch in pieces, with its rows cut wherever a sample of the duty begins.

    ``start_fuel_kg`` is the part of each row's fuel that is burned at its first instant.
    """
    rows = {name: dispatch[name].to_numpy() for name in dispatch.columns}
    time_s, duration_s = rows["time_s"], rows["duration_s"]
    gained_kwh = np.diff(rows["stored_kwh"], prepend=full_kwh)
    firsts = np.unique(np.searchsorted(time_s, samples_s[::_SAMPLES_AT_A_TIME]))
    edges = [0, *firsts[(firsts > 0) & (firsts < time_s.size)].tolist(), time_s.size]
    for first, end in pairwise(edges):
        span_s = time_s[first], time_s[end - 1] + duration_s[end - 1]
        cuts_s = samples_s[slice(*np.searchsorted(samples_s, span_s))]
        row, starts_s, into_s, until_s = cut_spans(time_s[first:end], duration_s[first:end], cuts_s)
        row += first
        piece = {name: column[row] for name, column in rows.items()} | {"time_s": starts_s}
        share = (until_s - into_s) / piece["duration_s"]
        piece["stored_kwh"] -= gained_kwh[row] * (1 - until_s / piece["duration_s"])
        piece["fuel_kg"] = (piece["fuel_kg"] - start_fuel_kg[row]) * share
        piece["fuel_kg"] += start_fuel_kg[row] * (into_s == 0)
        piece["duration_s"] = until_s - into_s
        yield pd.DataFrame(piece, copy=False)


def start_fuel_by_row(
    dispatch: pd.DataFrame, segments_s: FloatArray, engine: Engine | None
) -> FloatArray:
    """Return the fuel of the starts in each row. No engine runs when a segment begins."""
    running = dispatch["engines_running"].to_numpy()
    before = np.insert(running[:-1], 0, 0)
    before[np.isin(dispatch["time_s"].to_numpy(), segments_s)] = 0
    started_kg = np.maximum(running - before, 0) * (engine.start_fuel_kg if engine else 0.0)
    if engine is None or running.max() > 1:
        return np.asarray(started_kg)
    # The crew's start of the old engine burns nothing, so the row holds only its running fuel.
    running_kg = engine.fuel_curve.burned_kg(dispatch["engine_kw"], dispatch["duration_s"])
    return np.where(dispatch["fuel_kg"] - running_kg > started_kg / 2, started_kg, 0.0)
