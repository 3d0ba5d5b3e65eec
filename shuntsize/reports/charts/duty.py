"""Charts of the duty: its demand, the dispatch, the tank and the shifts."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from shuntsize.reports.charts import theme
from shuntsize.reports.charts.theme import Chart, Trace, axis, chart, label, line, markers, steps
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.findings import Shift
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.inputs import TankReadings
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

Spells = Sequence[tuple[float, float]]

_OVERVIEW_SPANS, _DISPATCH_SPANS, _DURATION_SPANS = 500, 1500, 400
_MOST_WHOLE_ROWS, _MOST_SHIFT_ROWS = 20_000, 45_000
"""A month of 2-minute samples, and a shift of 1-second ones. Beyond, a page would pass 8 MB."""
_ROUNDING_S = 1e-3


class Steps:
    """A dispatch in few enough steps to draw, each a row or the mean of several short ones.

    Every line keeps its area. A row keeps its own step if it lasts as long as one of the equal
    ``spans`` of the duty, holds a span's peak demand or lowest store, or is among the ``whole``.
    """

    def __init__(self, dispatch: pd.DataFrame, spans: int, whole: range = range(0)) -> None:
        self._rows, self._duration_s = dispatch, dispatch["duration_s"].to_numpy()
        start_s = dispatch["time_s"].to_numpy()
        end_s = start_s + self._duration_s
        on_grid = np.searchsorted(start_s, np.linspace(start_s[0], end_s[-1], spans + 1), "right")
        alone = [*(on_grid - 1), *whole]
        for column, find in (("demand_kw", np.argmax), ("stored_kwh", np.argmin)):
            parts = np.split(dispatch[column].to_numpy(), on_grid)
            alone += [at + find(x) for at, x in zip([0, *on_grid], parts, strict=True) if x.size]
        after_gap = np.append(True, start_s[1:] - end_s[:-1] > _ROUNDING_S)
        edges = np.unique([*alone, *np.add(alone, 1), *np.flatnonzero(after_gap), len(dispatch)])
        self._first, self._last = edges[:-1], edges[1:] - 1
        self._start_h, self._end_h = _hours(start_s[self._first]), _hours(end_s[self._last])
        self._before_gap = np.roll(after_gap[self._first], -1)

    def power(self, column: str) -> Trace:
        """Return the points of a line that holds each value until its next point."""
        means = self._means(self._rows[column].to_numpy(float))
        points: list[tuple[float | None, float | None]] = []
        for start, end, mean, ends in zip(
            self._start_h, self._end_h, means, self._before_gap, strict=True
        ):
            if not points or points[-1][1] != mean:
                points.append((start, mean))
            if ends:
                points += [(end, mean), (None, None)]
        return {"x": [x for x, _ in points], "y": [y for _, y in points]}

    def stored(self, full_kwh: float) -> Trace:
        """Return the points of the stored energy, which runs straight through each row."""
        after = self._rows["stored_kwh"].to_numpy()
        before = np.append(full_kwh, after[:-1])
        means, is_row = self._means((before + after) / 2), self._first == self._last
        starts = np.where(is_row, before[self._first].round(1), means).tolist()
        ends = np.where(is_row, after[self._last].round(1), means).tolist()
        points: list[tuple[float | None, float | None]] = []
        for n, is_before_gap in enumerate(self._before_gap):
            if points[-1:] != [(self._start_h[n], starts[n])]:
                points.append((self._start_h[n], starts[n]))
            points += [(self._end_h[n], ends[n]), *[(None, None)] * int(is_before_gap)]
        return {"x": [x for x, _ in points], "y": [y for _, y in points]}

    def _means(self, values: FloatArray) -> list[float]:
        areas = np.add.reduceat(values * self._duration_s, self._first)
        return list((areas / np.add.reduceat(self._duration_s, self._first)).round(1).tolist())


def demand_chart(dispatch: pd.DataFrame, stops_s: Spells, tr: Translator) -> Chart:
    points = Steps(dispatch, _OVERVIEW_SPANS).power("demand_kw")
    stops = _shaded(stops_s, 0, dispatch["demand_kw"].max(), tr)
    traces = [steps(tr("Demand, kW"), theme.BLUE, showlegend=False, **points), *stops]
    power = axis(tr("Demand, kW"), rangemode="tozero")
    return chart(tr, traces, height=280, xaxis=time_axis(tr), yaxis=power)


def load_duration_chart(dispatch: pd.DataFrame, tr: Translator) -> Chart:
    """Return the demand, highest first, as its mean in each of equal shares of the time."""
    rows = dispatch[["demand_kw", "duration_s"]].sort_values("demand_kw", ascending=False)
    share = np.append(0, rows["duration_s"] / rows["duration_s"].sum())
    edges = np.linspace(0, 1, _DURATION_SPANS + 1)
    area_kw = np.interp(edges, share.cumsum(), (share * np.append(0, rows["demand_kw"])).cumsum())
    means = (np.diff(area_kw) * _DURATION_SPANS).round(1).tolist()
    curve = steps(tr("Demand, kW"), theme.BLUE, x=(100 * edges).tolist(), y=[*means, means[-1]])
    return chart(
        tr,
        [curve | {"fill": "tozeroy"}],
        xaxis=axis(tr("Share of the time, %"), showgrid=False),
        yaxis=axis(tr("Demand, kW"), rangemode="tozero"),
    )


def dispatch_chart(
    design: Design, dispatch: pd.DataFrame, shift: Shift | None, stops_s: Spells, tr: Translator
) -> Chart:
    """Return power and stored energy on one time axis, opened at the deciding shift.

    Its ``meta`` gives the hours that it opens on, all the hours, and those drawn row by row.
    """
    time_s = dispatch["time_s"].to_numpy()
    edges_s = np.append(time_s, time_s[-1] + dispatch["duration_s"].iloc[-1])
    opening_s = (shift.start_s, shift.end_s) if shift else edges_s[[0, -1]]
    rows = range(len(dispatch))
    if len(rows) > _MOST_WHOLE_ROWS:
        first, last = np.searchsorted(time_s, opening_s)
        rows = rows[max(first - 1, 0) : last][:_MOST_SHIFT_ROWS]
    drawn = Steps(dispatch, _DISPATCH_SPANS, rows)
    powers = (
        (tr("Demand, kW"), "demand_kw", theme.GREY, True),
        (tr("Engine, kW"), "engine_kw", theme.BLUE, design.engine),
        (tr("Grid, kW"), "grid_kw", theme.PURPLE, design.charger),
        (tr("Braking, kW"), "braking_kw", theme.OCHRE, design.braking),
        (tr("Unserved, kW"), "unserved_kw", theme.ORANGE, dispatch["unserved_kw"].any()),
    )
    traces = [steps(name, colour, **drawn.power(key)) for name, key, colour, has in powers if has]
    if design.engines > 1:  # Not drawn, but read out with the rest.
        running = drawn.power("engines_running")
        traces.append(steps(tr("Gensets running"), theme.BLUE, visible=False, **running))
    traces += _shaded(stops_s, 0, max(dispatch["demand_kw"].max(), design.engine_kw), tr)
    panel = {"rangemode": "tozero", "fixedrange": True}
    axes = {"yaxis": axis(tr("Power, kW"), domain=[0.6 if design.modules else 0, 1], **panel)}
    if design.modules:
        power = steps(tr("Storage, kW"), theme.GREEN, yaxis="y2", **drawn.power("storage_kw"))
        level = line(tr("Stored, kWh"), theme.GREEN, yaxis="y3", **drawn.stored(design.usable_kwh))
        traces += [trace | {"showlegend": False} for trace in (power, level)]
        axes["yaxis2"] = axis(tr("Storage, kW"), domain=[0.3, 0.55], **panel)
        axes["yaxis3"] = axis(tr("Stored, kWh"), domain=[0, 0.25], **panel)
    opening, exact = _hours(opening_s), _hours(edges_s[[rows.start, rows.stop]])
    return chart(
        tr,
        traces,
        height=560 if design.modules else 320,
        xaxis=time_axis(tr, range=opening, anchor="y3" if design.modules else "y"),
        dragmode="zoom",
        hovermode="x",
        meta={"opening": opening, "whole": _hours(edges_s[[0, -1]]), "exact": exact},
        **axes,
    )


def tank_chart(tank: TankReadings, stops_s: Spells, tr: Translator) -> Chart:
    """Return the tank's readings and their fitted line, which breaks at a refuelling or a gap."""
    time_h, level_kg = np.array(_hours(tank.time_s)), np.array(tank.level_kg)
    is_calm, breaks = np.array(tank.is_calm), np.flatnonzero(np.diff(tank.stretch)) + 1
    fitted = np.insert(np.array([time_h, tank.fitted_kg], dtype=object), breaks, np.array(None), 1)
    readings = (
        (tr("Unsteady readings, not used"), ~is_calm, {"color": theme.ORANGE, "symbol": "x"}),
        (tr("Calm readings"), is_calm, {"color": theme.MUTED}),
    )
    traces = [
        *_shaded(stops_s, level_kg.min(), level_kg.max(), tr),
        *(
            markers(name, look | {"size": 4}, x=time_h[its].tolist(), y=level_kg[its].tolist())
            for name, its, look in readings
        ),
        line(tr("Fitted level"), theme.BLUE, x=fitted[0].tolist(), y=fitted[1].tolist()),
    ]
    level = axis(tr("Fuel in the tank, kg"))
    return chart(tr, traces, hovermode=False, xaxis=time_axis(tr), yaxis=level)


def shifts_chart(shifts: Sequence[Shift], tr: Translator) -> Chart:
    shared = {
        "x": list(range(1, len(shifts) + 1)),
        "customdata": [label(tr("Shift {name}", name=shift.name)) for shift in shifts],
        "hovertemplate": "%{customdata}: %{y:,.0f} " + tr("kg"),
    }
    old = {"type": "bar", "name": tr("Today"), "marker": {"color": theme.LIGHT_GREY}}
    new = markers(tr("After the change"), {"color": theme.BLUE, "symbol": "diamond"})
    return chart(
        tr,
        [
            old | shared | {"y": [round(shift.old_fuel_kg, 1) for shift in shifts]},
            new | shared | {"y": [round(shift.fuel_kg, 1) for shift in shifts]},
        ],
        xaxis=axis(tr("Shift, in order"), zeroline=False, **theme.whole_ticks(len(shifts))),
        yaxis=axis(tr("Fuel, kg"), rangemode="tozero"),
    )


def time_axis(tr: Translator, **settings: object) -> Trace:
    return axis(tr("Time from the start, h"), showgrid=False, zeroline=False, **settings)


def _shaded(stops_s: Spells, low: float, high: float, tr: Translator) -> Iterator[Trace]:
    """Yield shading over the times when the old engine was stopped, if it ever was."""
    if stops_s:
        x = _hours(np.repeat(stops_s, 2))
        y = [round(float(end), 1) for end in (low, high, high, low)] * len(stops_s)
        look = {"mode": "none", "fill": "toself", "fillcolor": theme.SHADE, "hoverinfo": "skip"}
        yield {"type": "scatter", "name": tr("Old engine stopped"), "x": x, "y": y, **look}


def _hours(time_s: Sequence[float] | FloatArray) -> list[float]:
    return list((np.asarray(time_s) / SECONDS_PER_HOUR).round(5).tolist())
