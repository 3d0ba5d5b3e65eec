"""Charts over time: the duty, the dispatch, the state matrix and the shifts."""

import numpy as np
import pandas as pd

from shuntsize.reports.charts import theme
from shuntsize.reports.charts.recording import Spells, shaded_stops
from shuntsize.reports.charts.theme import Chart, axis, chart, label, steps
from shuntsize.reports.charts.thinning import Line, thinned_line
from shuntsize.reports.summary.duty import Replayed, demand_exceeded_kw
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.findings import Shift
from shuntsize.sizing.decision.frontier import StateMatrix
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

_OVERVIEW_STRETCHES, _DISPATCH_STRETCHES = 500, 2500
_MOST_WHOLE_ROWS = 45_000
"""A 12-hour shift of 1-second samples. Beyond that the page would pass 8 MB."""
_DURATION_POINTS, _MEAN_SPANS = 401, 48
_FEW_SHIFTS = 31


def demand_chart(dispatch: pd.DataFrame, tr: Translator, stops_s: Spells = ()) -> Chart:
    line = thinned_line(dispatch, "demand_kw", _OVERVIEW_STRETCHES)
    return chart(
        tr,
        [
            steps(tr("Demand, kW"), theme.LIGHT_BLUE, **line),
            steps(tr("Its mean, kW"), theme.BLUE, width=2, **_mean_demand(dispatch)),
            *shaded_stops(stops_s, 0, dispatch["demand_kw"].max(), tr),
        ],
        height=280,
        xaxis=axis(tr("Time from the start, h"), showgrid=False),
        yaxis=axis(tr("Demand, kW"), rangemode="tozero"),
    )


def _mean_demand(dispatch: pd.DataFrame) -> Line:
    """Return steps of the mean in equal spans of time, which show through a dense trace."""
    time_s, duration_s = dispatch["time_s"].to_numpy(), dispatch["duration_s"].to_numpy()
    edges_s = np.linspace(time_s[0], time_s[-1] + duration_s[-1], _MEAN_SPANS + 1)
    corners_s = np.column_stack([time_s, time_s + duration_s]).ravel()

    def in_spans(amounts: FloatArray) -> list[float]:
        so_far = np.repeat(np.append(0, np.cumsum(amounts)), 2)[1:-1]
        return list(map(float, np.diff(np.interp(edges_s, corners_s, so_far))))

    energies, times = in_spans(dispatch["demand_kw"].to_numpy() * duration_s), in_spans(duration_s)
    means = [round(kj / s, 1) if s else None for kj, s in zip(energies, times, strict=True)]
    return {"x": (edges_s / SECONDS_PER_HOUR).round(4).tolist(), "y": [*means, means[-1]]}


def load_duration_chart(dispatch: pd.DataFrame, tr: Translator) -> Chart:
    percent = np.linspace(0, 100, _DURATION_POINTS)
    curve = {
        "type": "scatter",
        "mode": "lines",
        "x": percent.tolist(),
        "y": demand_exceeded_kw(dispatch, percent).round(1).tolist(),
        "line": {"color": theme.BLUE},
        "fill": "tozeroy",
        "fillcolor": "rgba(29, 92, 150, 0.12)",
        "hovertemplate": "%{x}%: %{y:,.0f} " + tr("kW") + "<extra></extra>",
    }
    return chart(
        tr,
        [curve],
        height=280,
        xaxis=axis(tr("Share of the time, %"), range=[-0.5, 100], showgrid=False, zeroline=False),
        yaxis=axis(tr("Demand, kW"), rangemode="tozero"),
    )


def dispatch_chart(
    replayed: Replayed, dispatch: pd.DataFrame, stops_s: Spells, tr: Translator
) -> Chart:
    """Return power and stored energy on one time axis, opened at the deciding shift."""
    time_s = dispatch["time_s"].to_numpy()
    whole_s = (time_s[0], time_s[-1] + dispatch["duration_s"].iloc[-1])
    design, shift = replayed.design, replayed.deciding_shift
    opening_s = (shift.start_s, shift.end_s) if shift else whole_s
    first, last = np.searchsorted(time_s, opening_s)
    rows = range(max(first - 1, 0), min(last + 1, first + _MOST_WHOLE_ROWS))

    def line(column: str, initial: float | None = None) -> Line:
        return thinned_line(dispatch, column, _DISPATCH_STRETCHES, whole=rows, initial=initial)

    traces = [
        steps(tr("Demand, kW"), theme.GREY, **line("demand_kw")),
    ]
    if design.engine:
        traces.append(steps(tr("Engine, kW"), theme.BLUE, width=2, **line("engine_kw")))
    if design.engines > 1:  # Not drawn, but read out with the rest.
        running = steps(tr("Gensets running"), theme.BLUE, **line("engines_running"))
        traces.append(running | {"visible": False})
    if design.charger:
        traces.append(steps(tr("Grid, kW"), theme.PURPLE, width=2, **line("grid_kw")))
    if design.braking:
        traces.append(steps(tr("Braking, kW"), theme.OCHRE, **line("braking_kw")))
    if dispatch["unserved_kw"].any():
        traces.append(steps(tr("Unserved, kW"), theme.ORANGE, **line("unserved_kw")))
        traces[-1]["line"] |= {"dash": "dot", "width": 2}
    traces += shaded_stops(stops_s, 0, max(dispatch["demand_kw"].max(), design.engine_kw), tr)
    axes = {"yaxis": axis(tr("Power, kW"), rangemode="tozero", fixedrange=True)}
    if design.modules:
        stored = steps(tr("Stored, kWh"), theme.GREEN, **line("stored_kwh", design.usable_kwh))
        stored["line"] |= {"shape": "linear", "width": 2}
        traces += [
            steps(tr("Storage, kW"), theme.GREEN, **line("storage_kw"))
            | {"yaxis": "y2", "showlegend": False},
            stored | {"yaxis": "y3", "showlegend": False},
        ]
        full_kwh = [0, design.usable_kwh * 1.04]
        axes["yaxis"]["domain"] = [0.6, 1]
        axes["yaxis2"] = axis(
            tr("Storage, kW"), domain=[0.3, 0.55], fixedrange=True, rangemode="tozero"
        )
        axes["yaxis3"] = axis(tr("Stored, kWh"), domain=[0, 0.25], fixedrange=True, range=full_kwh)
    opening_h = [float(each) / SECONDS_PER_HOUR for each in opening_s]
    return chart(
        tr,
        traces,
        height=560 if design.modules else 320,
        xaxis=axis(
            tr("Time from the start, h"),
            range=opening_h,
            anchor="y3" if design.modules else "y",
            zeroline=False,
            hoverformat=",.2f",
        ),
        dragmode="zoom",
        hovermode="x",
        meta={"opening": opening_h, "whole": [float(each) / SECONDS_PER_HOUR for each in whole_s]},
        **axes,
    )


def state_matrix_chart(matrix: StateMatrix, tr: Translator) -> Chart:
    heat = {
        "type": "heatmap",
        "x": [round(time_s / SECONDS_PER_HOUR, 4) for time_s in matrix.time_s],
        "z": [list(row) for row in matrix.state_kwh],
        "y": [round(kw, 3) for kw in matrix.engine_kw],
        "colorscale": theme.BLUES,
        "reversescale": True,
        "colorbar": theme.colour_bar(tr("Below full, kWh")),
        "hovertemplate": f"%{{x:,.1f}} {tr('h')}, %{{y:,.0f}} {tr('kW')}: "
        f"%{{z:,.1f}} {tr('kWh')}<extra></extra>",
    }
    return chart(
        tr,
        [heat],
        height=420,
        xaxis=axis(tr("Time from the start, h"), showgrid=False, zeroline=False),
        yaxis=theme.log_axis(tr("Engine power, kW"), matrix.engine_kw, showgrid=False),
    )


def shifts_chart(shifts: tuple[Shift, ...], tr: Translator) -> Chart:
    few = len(shifts) <= _FEW_SHIFTS
    shared = {
        "x": list(range(1, len(shifts) + 1)),
        "customdata": [label(tr("Shift {name}", name=shift.name)) for shift in shifts],
        "hovertemplate": "%{customdata}: %{y:,.0f} " + tr("kg"),
    }
    old = {
        "type": "bar",
        "name": tr("Today"),
        "y": [round(shift.old_fuel_kg, 1) for shift in shifts],
        "marker": {"color": theme.LIGHT_GREY, "line": {"width": 0}},
    }
    new = {
        "type": "scatter",
        "mode": "markers",
        "name": tr("After the retrofit"),
        "y": [round(shift.fuel_kg, 1) for shift in shifts],
        "marker": {"color": theme.BLUE, "symbol": "diamond", "size": 9 if few else 4},
    }
    return chart(
        tr,
        [old | shared, new | shared],
        height=300,
        bargap=0.3 if few else 0,
        xaxis=axis(tr("Shift, in order"), zeroline=False, **theme.whole_ticks(len(shifts))),
        yaxis=axis(tr("Fuel, kg"), rangemode="tozero"),
    )
