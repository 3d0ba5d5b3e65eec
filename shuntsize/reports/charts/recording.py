"""The recording itself: the old engine's states, and the tank with the line fitted to it."""

from collections.abc import Iterator, Sequence
from datetime import UTC
from typing import Any

import numpy as np
import pandas as pd

from shuntsize.reports.charts import theme
from shuntsize.reports.charts.theme import Chart, axis, chart, label, steps
from shuntsize.reports.charts.thinning import thinned_line
from shuntsize.reports.summary.duty import has_date
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.result.inputs import Recording, TankReadings
from shuntsize.units import SECONDS_PER_HOUR

Spells = Sequence[tuple[float, float]]

_STRETCHES = 500


def on_the_clock(drawn: Chart, recording: Recording | None, tr: Translator) -> Chart:
    """Return a chart over hours from the start, with what ``clock.js`` needs to show clock time."""
    if recording and recording.started_at:
        drawn["layout"].setdefault("meta", {})["clock"] = {
            "start_ms": 1000 * recording.started_at.replace(tzinfo=UTC).timestamp(),
            "has_date": has_date(recording.started_at),
            "title": label(tr("Time by the recorder’s clock")),
        }
    return drawn


def shaded_stops(
    stops_s: Spells, low: float, high: float, tr: Translator
) -> Iterator[dict[str, Any]]:
    """Yield shading over the times when the old engine was stopped, if it ever was."""
    if stops_s:
        edges_h = (np.ravel(stops_s) / SECONDS_PER_HOUR).round(4)
        yield {
            "type": "scatter",
            "mode": "none",
            "name": tr("Old engine stopped"),
            "x": np.repeat(edges_h, 2).tolist(),
            "y": [round(float(end), 1) for end in (low, high, high, low)] * len(stops_s),
            "fill": "toself",
            "fillcolor": theme.SHADE,
            "hoverinfo": "skip",
        }


def tank_chart(
    tank: TankReadings, stops_s: Spells, dispatch: pd.DataFrame | None, tr: Translator
) -> Chart:
    """Return the tank's readings and their fitted line, above the work that burned the fuel."""
    time_h = (np.array(tank.time_s) / SECONDS_PER_HOUR).round(4)
    level_kg, is_calm = np.array(tank.level_kg), np.array(tank.is_calm)
    breaks = np.flatnonzero(np.diff(tank.stretch)) + 1

    def readings(name: str, chosen: Any, **marker: object) -> dict[str, Any]:
        points = {"x": time_h[chosen].tolist(), "y": level_kg[chosen].tolist()}
        return {"type": "scatter", "mode": "markers", "name": name, "marker": marker} | points

    def broken(values: Any) -> list[float | None]:
        return list(np.insert(np.array(values, dtype=object), breaks, np.array(None)))

    fitted = steps(tr("Fitted level"), theme.BLUE, 2.5, x=broken(time_h), y=broken(tank.fitted_kg))
    fitted["line"]["shape"] = "linear"
    traces = [
        *shaded_stops(stops_s, level_kg.min(), level_kg.max(), tr),
        readings(
            tr("Unsteady readings, not used"), ~is_calm, color=theme.ORANGE, size=4, symbol="x"
        ),
        readings(tr("Calm readings"), is_calm, color=theme.MUTED, size=4),
        fitted,
    ]
    axes = {"yaxis": axis(tr("Fuel in the tank, kg"))}
    if dispatch is not None:
        line = thinned_line(dispatch, "demand_kw", _STRETCHES)
        below = (
            *shaded_stops(stops_s, 0, dispatch["demand_kw"].max(), tr),
            steps(tr("Demand, kW"), theme.GREY, **line),
        )
        traces += [trace | {"yaxis": "y2", "showlegend": False} for trace in below]
        axes["yaxis"]["domain"] = [0.34, 1]
        axes["yaxis2"] = axis(tr("Demand, kW"), domain=[0, 0.28], rangemode="tozero")
    anchor = "y" if dispatch is None else "y2"
    time_axis = axis(tr("Time from the start, h"), anchor=anchor, zeroline=False)
    return chart(tr, traces, height=460, xaxis=time_axis, hovermode=False, **axes)
