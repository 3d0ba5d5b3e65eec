"""Charts for the designer: what one plant can do, and how it stands among all the designs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import cycle

from shuntsize.reports.charts import theme
from shuntsize.reports.charts.duty import time_axis
from shuntsize.reports.charts.theme import Chart, Trace, axis, chart, label, line, markers
from shuntsize.reports.summary.engineering import why_ruled_out
from shuntsize.reports.summary.figures import FIGURES_OF
from shuntsize.reports.summary.names import input_name, plant_in_words, storage_type
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.capability import Capability
from shuntsize.sizing.decision.findings import BrakingUse
from shuntsize.sizing.decision.frontier import Frontier, StateMatrix
from shuntsize.sizing.decision.neighbours import Point
from shuntsize.sizing.result.design import Design, Room
from shuntsize.units import SECONDS_PER_HOUR

_HOVER_WIDTH = 44
_PALEST = 1.2
"""Times the least. One poor design would otherwise leave all the good ones the same blue."""
_LONGEST_BAR = 2.0
"""As a share of the limit, which may be 0."""
_STAR = {"symbol": "star", "size": 16, "color": "white", "line": {"color": theme.INK, "width": 2}}


def room_chart(room: Room, tr: Translator) -> Chart:
    percents = [100 * min(use.share, _LONGEST_BAR) for use in room.uses]
    colours = [theme.ORANGE if use.exceeded else theme.BLUE for use in room.uses]
    names = [input_name(use.limit, tr) for use in room.uses]
    used = [f"{tr.rough(use.used)} / {tr.exact(use.allowed)}" for use in room.uses]
    whole = axis(tr("Share of the limit, %"), range=[0, max(100, *percents)])
    return theme.bar_chart(tr, "", names, used, theme.bars(percents, colours), xaxis=whole)


def capability_chart(power: Capability, has_storage: bool, tr: Translator) -> Chart:
    minutes = [round(seconds / 60, 2) for seconds in power.duration_s]
    full = tr("From full storage") if has_storage else tr("After the change")
    traces = [
        line(full, theme.BLUE, y=list(power.from_full_kw)),
        *[line(tr("From the reserve"), theme.BLUE, "dot", y=list(power.from_reserve_kw))]
        * has_storage,
        line(tr("Old locomotive"), theme.MUTED, "dash", y=[power.old_kw] * len(minutes)),
    ]
    return chart(
        tr,
        [trace | {"x": minutes} for trace in traces],
        hovermode="x unified",
        xaxis=theme.log_axis(tr("Duration, min"), minutes, tickangle=0),
        yaxis=axis(tr("Traction power, kW"), rangemode="tozero", hoverformat=",.0f"),
    )


def braking_chart(use: BrakingUse, tr: Translator) -> Chart:
    parts = [figure.of(use, tr) for figure in FIGURES_OF["braking"]]
    colours = [theme.OCHRE, *[theme.LIGHT_GREY] * (len(parts) - 1)]
    bars = theme.bars([part.value or 0.0 for part in parts], colours)
    return theme.bar_chart(tr, tr("kWh"), [tr(part.figure.label) for part in parts], parts, bars)


def frontier_chart(frontier: Frontier, design: Design, tr: Translator) -> Chart:
    """Return the published curve, the most of each storage type that fits, and the design."""
    powers_kw = [point.engine_kw for point in frontier.points]
    storage_kwh = [round(point.storage_kwh, 2) for point in frontier.points]
    traces = [line(tr("Least storage"), theme.INK, x=powers_kw, y=storage_kwh)]
    is_on_the_axes = design.engine_kw > 0 and design.storage_kwh > 0
    reach_kw = [*powers_kw, *[design.engine_kw] * is_on_the_axes]
    for limit, look in zip(frontier.limits, _looks(), strict=False):
        level = {"x": [min(reach_kw), max(reach_kw)], "y": [limit.allowed_kwh] * 2}
        joined = {"mode": "lines+markers", "line": {"color": look["color"], "width": 1}}
        traces.append(markers(storage_type(limit.storage, tr), look, **level, **joined))
    if is_on_the_axes:
        own = {"x": [design.engine_kw], "y": [design.storage_kwh]}
        traces.append(markers(tr("This design"), _STAR, **own))
    shown_kwh = [kwh for trace in traces for kwh in trace["y"] if kwh > 0]
    return chart(
        tr,
        traces,
        height=420,
        xaxis=theme.log_axis(tr("Engine power, kW"), reach_kw, showgrid=False),
        yaxis=theme.log_axis(tr("Storage, kWh"), shown_kwh or [0], showgrid=False),
    )


def state_matrix_chart(matrix: StateMatrix, tr: Translator) -> Chart:
    heat = {
        "type": "heatmap",
        "x": [round(time_s / SECONDS_PER_HOUR, 4) for time_s in matrix.time_s],
        "y": [round(kw, 3) for kw in matrix.engine_kw],
        "z": [list(row) for row in matrix.state_kwh],
        "colorscale": theme.BLUES,
        "reversescale": True,
        "colorbar": theme.colour_bar(tr("Below full, kWh")),
        "hovertemplate": f"%{{y:,.0f}} {tr('kW')}: %{{z:,.1f}} {tr('kWh')}<extra></extra>",
    }
    power = theme.log_axis(tr("Engine power, kW"), matrix.engine_kw, showgrid=False)
    return chart(tr, [heat], xaxis=time_axis(tr), yaxis=power)


def design_map_chart(points: Sequence[Point], design: Design, tr: Translator) -> Chart:
    """Return cost, or else fuel, over engines and storage sizes, and the designs ruled out."""

    def marks(name: str, chosen: Sequence[Point | Design], look: Trace) -> Trace:
        where = {"x": [p.engine_kw for p in chosen], "y": [p.storage_kwh for p in chosen]}
        return markers(name, look, **where, **_hovers(chosen, tr))

    allowed = [point for point in points if not point.ruled_out]
    values = [point.lifetime_cost or point.fuel_kg or 0.0 for point in allowed]
    least = min(values, default=0.0)
    title = tr("Lifetime cost") if design.lifetime_cost else tr("Fuel, kg")
    blue = {"symbol": "square", "size": 14, "colorbar": theme.colour_bar(title), "color": values}
    blue |= {"colorscale": [[0, "#123f6b"], [1, "#b9d5ee"]], "cmin": least, "cmax": least * _PALEST}
    grey = {"line": {"color": theme.MUTED, "width": 1}}
    traces = [marks(tr("Allowed"), allowed, blue) | {"showlegend": False}]
    for why, name, symbol in (
        ("does_not_fit", tr("Does not fit"), "x-thin"),
        ("cannot_do_the_job", tr("Cannot do the job"), "line-ew"),
    ):
        out = [point for point in points if point.ruled_out == why]
        traces.append(marks(name, out, grey | {"symbol": symbol}))
    return chart(
        tr,
        [*traces, marks(tr("This design"), [design], _STAR)],
        height=400,
        xaxis=theme.log_axis(tr("Engine power, kW"), [p.engine_kw for p in points], showgrid=False),
        yaxis=axis(tr("Storage, kWh"), showgrid=False),
    )


def engine_power_chart(pairs: Sequence[Point], old_kg: float, tr: Translator) -> Chart:
    """Return fuel against the power of one engine: a pair's bound holds for any number of them."""

    def each_kw(point: Point) -> float:
        return round(point.engine_kw / max(point.engines, 1), 6)

    powers_kw = sorted(set(map(each_kw, pairs)))
    bounds_kg = [min(p.lower_bound_kg or 0 for p in pairs if each_kw(p) == kw) for kw in powers_kw]
    traces = [
        line(tr("Today"), theme.MUTED, "dash", x=powers_kw, y=[old_kg] * len(powers_kw)),
        line(tr("Lower bound"), theme.MUTED, x=powers_kw, y=bounds_kg),
        *_fuel_by_storage([pair for pair in pairs if pair.fuel_kg is not None], each_kw, tr),
    ]
    power = theme.log_axis(tr("Power of each engine, kW"), powers_kw)
    return chart(tr, traces, height=400, xaxis=power, yaxis=axis(tr("Fuel on this duty, kg")))


def trade_off_chart(points: Sequence[Point], currency: str, tr: Translator) -> Chart:
    stairs: Trace = {"x": [p.price for p in points], "y": [p.fuel_kg for p in points]}
    return chart(
        tr,
        [
            theme.steps("", theme.LIGHT_GREY, showlegend=False, hoverinfo="skip", **stairs),
            *_fuel_by_storage(points, lambda point: point.price, tr),
        ],
        xaxis=axis(tr("Price before conversion, {currency}", currency=currency), tickangle=0),
        yaxis=axis(tr("Fuel on this duty, kg")),
    )


def _looks() -> Iterator[Trace]:
    for colour, symbol in cycle(zip(theme.SERIES, theme.SYMBOLS, strict=True)):
        yield {"color": colour, "symbol": symbol, "size": 8}


def _fuel_by_storage(
    points: Sequence[Point], x: Callable[[Point], float | None], tr: Translator
) -> Iterator[Trace]:
    for storage, look in zip(dict.fromkeys(p.storage for p in points), _looks(), strict=False):
        its = [point for point in points if point.storage == storage]
        where = {"x": list(map(x, its)), "y": [point.fuel_kg for point in its]}
        yield markers(storage_type(storage, tr), look, **where, **_hovers(its, tr))


def _hovers(points: Iterable[Point | Design], tr: Translator) -> Trace:
    def hover(point: Point | Design) -> str:
        lines = [
            plant_in_words(point, tr),
            why_ruled_out(point, tr) if type(point) is Point else "",
        ]
        if point.fuel_kg is not None:
            lines.append(tr("{fuel} kg", fuel=tr.number(point.fuel_kg, 1)))
        if point.lifetime_cost:
            lines.append(tr("Lifetime cost: {cost}", cost=tr.rough(point.lifetime_cost)))
        return label("\n".join(lines), _HOVER_WIDTH)

    return {"hovertext": list(map(hover, points)), "hoverinfo": "text"}
