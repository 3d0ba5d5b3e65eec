"""Few enough points to draw a long series, with its peaks and troughs kept."""

from typing import Any

import numpy as np
import pandas as pd

from shuntsize.units import SECONDS_PER_HOUR, FloatArray, IntArray

Line = dict[str, Any]
"""The ``x``, in hours, and ``y`` of a Plotly line. None breaks it, at a gap in the duty."""

_ROUNDING_S = 1e-3
_LEAST_GAP_SHARE = 1e-3
"""Where rows were left out, a gap shorter than this share of the duty would not be seen."""


def extremes(values: FloatArray, stretches: int) -> IntArray:
    """Return the indices of both ends, and of the least and most in each of equal stretches."""
    if values.size <= 2 * stretches:
        return np.arange(values.size)
    length = -(-values.size // stretches)
    table = np.pad(values, (0, -values.size % length), mode="edge").reshape(-1, length)
    first = np.arange(len(table)) * length
    kept = (first + table.argmin(axis=1), first + table.argmax(axis=1), [0, values.size - 1])
    return np.unique(np.concatenate(kept))


def thinned_line(
    dispatch: pd.DataFrame,
    column: str,
    stretches: int,
    *,
    whole: range = range(0),
    initial: float | None = None,
) -> Line:
    """Return a column over time, with every one of the rows ``whole``.

    A power holds from its row's start, so draw it in steps. A level, which has an ``initial``
    value, is that at its row's end, so draw it straight.
    """
    values, start_s = dispatch[column].to_numpy(float), dispatch["time_s"].to_numpy()
    end_s = start_s + dispatch["duration_s"].to_numpy()
    kept = np.zeros(values.size, dtype=bool)
    kept[extremes(values, stretches)] = True
    kept[whole.start : whole.stop] = True

    gap_s = np.append(start_s[1:] - end_s[:-1], np.inf)
    before_gap = gap_s > np.where(
        kept & np.roll(kept, -1), _ROUNDING_S, end_s[-1] * _LEAST_GAP_SHARE
    )
    after_gap = np.roll(before_gap, 1)
    rows = np.flatnonzero(kept | before_gap | after_gap)
    if initial is None:
        repeats = np.diff(values[rows], prepend=np.nan) == 0
        rows = rows[~repeats | before_gap[rows] | after_gap[rows]]

    start_h, end_h = ((time_s[rows] / SECONDS_PER_HOUR).round(4) for time_s in (start_s, end_s))
    points: list[tuple[float | None, float | None]] = []
    if initial is not None:
        points.append((float(start_h[0]), initial))
    for start, end, value, ends_segment in zip(
        start_h.tolist(),
        end_h.tolist(),
        values[rows].round(1).tolist(),
        before_gap[rows],
        strict=True,
    ):
        points.append((start if initial is None else end, value))
        if ends_segment:
            points += [(end, value), (None, None)]
    return {"x": [x for x, _ in points], "y": [y for _, y in points]}
