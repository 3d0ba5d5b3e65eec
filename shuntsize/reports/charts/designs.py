"""Charts of many designs: the frontier, the map of fuel, and fuel against power and price."""

from collections import Counter
from collections.abc import Callable, Sequence
from itertools import chain, cycle
from typing import Any

from shuntsize.reports.charts import theme
from shuntsize.reports.charts.theme import Chart, axis, chart, label
from shuntsize.reports.summary.findings import why_ruled_out
from shuntsize.reports.summary.names import STORAGE_TYPES, named, plant_name
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.frontier import Frontier, StorageLimit
from shuntsize.sizing.decision.neighbours import Point
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.result import Result

Styles = dict[str | None, dict[str, Any]]

_HOVER_WIDTH = 44
_PALEST = 1.2
"""Times the least. One poor design would otherwise leave all the good ones the same blue."""


def storage_styles(result: Result) -> Styles:
    """Return a colour and a symbol for each storage type, the same in every chart."""
    limits = result.frontier.limits if result.frontier else ()
    names = (
        [limit.storage for limit in limits],
        [p.storage for p in result.pairs + result.trade_off],
    )
    looks = cycle(zip(theme.SERIES, theme.SYMBOLS, strict=True))
    return {
        name: {
            "line": {"color": colour, "width": 1},
            "marker": {"color": colour, "symbol": symbol, "size": 8},
        }
        for name, (colour, symbol) in zip(dict.fromkeys(chain(*names)), looks, strict=False)
    }


def frontier_chart(frontier: Frontier, styles: Styles, tr: Translator) -> Chart:
    """Return the published curve, with a line at the most of each storage type that fits."""
    powers_kw = [point.engine_kw for point in frontier.points]
    curve = {
        "type": "scatter",
        "mode": "lines+markers",
        "showlegend": False,
        "x": powers_kw,
        "y": [round(point.storage_kwh, 2) for point in frontier.points],
        "line": {"color": theme.INK, "width": 3},
        "marker": {"size": 4},
        "hovertemplate": f"%{{x:,.0f}} {tr('kW')}: %{{y:,.1f}} {tr('kWh')}<extra></extra>",
    }
    limits = sorted(frontier.limits, key=lambda limit: limit.allowed_kwh, reverse=True)
    lines = [_limit_line(limit, powers_kw, tr) | styles[limit.storage] for limit in limits]
    shown_kwh = [kwh for trace in (curve, *lines) for kwh in trace["y"] if kwh > 0]
    return chart(
        tr,
        [curve, *lines],
        height=420,
        xaxis=theme.log_axis(tr("Engine power, kW"), powers_kw, showgrid=False),
        yaxis=theme.log_axis(tr("Storage, kWh"), shown_kwh or [0], showgrid=False),
    )


def design_map_chart(
    points: Sequence[Point], design: Design, currency: str, tr: Translator
) -> Chart:
    """Return cost, or else fuel, over engines and storage sizes. Ruled-out designs are grey."""
    is_priced = any(point.lifetime_cost for point in points)
    engines = {point.engine: point.engine_kw for point in points}
    sizes = dict(sorted({point.modules: point.storage_kwh for point in points}.items()))
    columns = {engine: n for n, engine in enumerate(engines)}
    rows = {modules: n for n, modules in enumerate(sizes)}

    def cells(chosen: Sequence[Point], values: list[float | None]) -> dict[str, Any]:
        z: list[list[Any]] = [[None] * len(columns) for _ in rows]
        hover = [[""] * len(columns) for _ in rows]
        for point, value in zip(chosen, values, strict=True):
            z[rows[point.modules]][columns[point.engine]] = value
            hover[rows[point.modules]][columns[point.engine]] = _hover(point, tr)
        look = {"xgap": 2, "ygap": 2, "hoverinfo": "text", "hoverongaps": False}
        return {"type": "heatmap", "z": z, "hovertext": hover, **look}

    def marks(name: str, chosen: Sequence[Point], **marker: object) -> dict[str, Any]:
        return {"type": "scatter", "mode": "markers", "name": name, "hoverinfo": "skip"} | {
            "x": [columns[point.engine] for point in chosen],
            "y": [rows[point.modules] for point in chosen],
            "marker": {"size": 8, "color": theme.MUTED, "line": {"color": theme.MUTED, "width": 1}}
            | marker,
        }

    allowed = [point for point in points if not point.ruled_out]
    out = [point for point in points if point.ruled_out]
    too_big = [point for point in out if point.ruled_out == "does_not_fit"]
    too_weak = [point for point in out if point.ruled_out != "does_not_fit"]
    own = [p for p in allowed if (p.engine, p.modules) == (design.engine, design.modules)]
    grey = {"colorscale": [[0, theme.GRID], [1, theme.GRID]], "showscale": False}
    values = [point.lifetime_cost if is_priced else point.fuel_kg for point in allowed]
    least = min((value for value in values if value is not None), default=0.0)
    ends = [least, least * _PALEST or 1.0]
    title = tr("Lifetime cost, {currency}", currency=currency) if is_priced else tr("Fuel, kg")
    ticks = {"tickvals": ends, "ticktext": [tr.rough(ends[0]), f"≥{tr.rough(ends[1])}"]}
    blue = {
        "colorscale": [[0, "#123f6b"], [0.3, "#4c88bf"], [1, "#b9d5ee"]],
        "zmin": ends[0],
        "zmax": ends[1],
        "colorbar": theme.colour_bar(title) | ticks,
    }
    return chart(
        tr,
        [
            cells(out, [0.0] * len(out)) | grey,
            cells(allowed, values) | blue,
            marks(label(plant_name(design, tr)), own, symbol="star", size=15, color="white"),
            marks(tr("Does not fit"), too_big, symbol="x-thin"),
            marks(tr("Cannot do the job"), too_weak, symbol="line-ew"),
        ],
        height=400,
        xaxis=_grid_axis(tr("Engine power, kW"), _engine_ticks(engines, tr)),
        yaxis=_grid_axis(tr("Storage, kWh"), [tr.exact(round(kwh, 1)) for kwh in sizes.values()]),
    )


def engine_power_chart(
    pairs: Sequence[Point], old_kg: float, styles: Styles, tr: Translator
) -> Chart:
    """Return fuel against the power of one engine: a pair's bound holds for any number of them."""
    powers_kw = sorted(set(map(_each_kw, pairs)))
    bounds_kg = [
        min(pair.lower_bound_kg or 0.0 for pair in pairs if _each_kw(pair) == kw)
        for kw in powers_kw
    ]
    has_several = any(pair.engines > 1 for pair in pairs)
    title = tr("Power of each engine, kW") if has_several else tr("Engine power, kW")
    lines = [
        {
            "type": "scatter",
            "mode": "lines" if len(powers_kw) > 1 else "lines+markers",
            "name": name,
            "x": powers_kw,
            "y": fuel_kg,
            "line": {"color": theme.MUTED, "dash": dash, "width": 1.5},
            "hovertemplate": "%{y:,.0f} " + tr("kg"),
        }
        for name, fuel_kg, dash in (
            (tr("Today"), [old_kg] * len(powers_kw), "dash"),
            (tr("Lower bound"), bounds_kg, "solid"),
        )
    ]
    replayed = [pair for pair in pairs if pair.fuel_kg is not None]
    return chart(
        tr,
        [*lines, *_by_storage(replayed, _each_kw, styles, tr)],
        height=400,
        xaxis=theme.log_axis(title, powers_kw),
        yaxis=axis(tr("Fuel on this duty, kg")),
    )


def trade_off_chart(
    points: Sequence[Point], currency: str, styles: Styles, tr: Translator
) -> Chart:
    steps = {
        "type": "scatter",
        "mode": "lines",
        "x": [point.price for point in points],
        "y": [point.fuel_kg for point in points],
        "line": {"color": theme.LIGHT_GREY, "shape": "hv"},
        "showlegend": False,
        "hoverinfo": "skip",
    }
    return chart(
        tr,
        [steps, *_by_storage(points, lambda point: point.price, styles, tr)],
        height=300,
        xaxis=axis(tr("Price before conversion, {currency}", currency=currency), tickangle=0),
        yaxis=axis(tr("Fuel on this duty, kg")),
    )


def _each_kw(point: Point) -> float:
    return round(point.engine_kw / max(point.engines, 1), 6)


def _by_storage(
    points: Sequence[Point], x: Callable[[Point], float | None], styles: Styles, tr: Translator
) -> list[dict[str, Any]]:
    groups: dict[str | None, list[Point]] = {}
    for point in points:
        groups.setdefault(point.storage, []).append(point)
    return [
        {
            "type": "scatter",
            "mode": "markers",
            "name": label(named(STORAGE_TYPES, storage, tr) if storage else tr("no storage")),
            "x": list(map(x, group)),
            "y": [point.fuel_kg for point in group],
            "hovertext": [_hover(point, tr) for point in group],
            "hoverinfo": "text",
        }
        | styles[storage]
        for storage, group in groups.items()
    ]


def _hover(point: Point, tr: Translator) -> str:
    lines = why_ruled_out(point, tr) or [tr("{fuel} kg", fuel=tr.number(point.fuel_kg, 1))]
    if point.grid_kwh:
        lines.append(tr("{energy} kWh from the grid", energy=tr.rough(point.grid_kwh)))
    if point.lifetime_cost:
        lines.append(tr("Lifetime cost: {cost}", cost=tr.rough(point.lifetime_cost)))
    name = f"<b>{label(plant_name(point, tr), _HOVER_WIDTH)}</b>"
    return "<br>".join([name, *(label(line, _HOVER_WIDTH) for line in lines)])


def _limit_line(limit: StorageLimit, powers_kw: list[float], tr: Translator) -> dict[str, Any]:
    both = tr(
        "{storage}: {mass} kWh by mass, {volume} kWh by volume",
        storage=named(STORAGE_TYPES, limit.storage, tr),
        mass=tr.number(limit.by_mass_kwh),
        volume=tr.number(limit.by_volume_kwh),
    )
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": label(named(STORAGE_TYPES, limit.storage, tr)),
        "x": [powers_kw[0], powers_kw[-1]],
        "y": [limit.allowed_kwh] * 2,
        "hovertext": label(both, _HOVER_WIDTH),
        "hoverinfo": "text",
    }


def _engine_ticks(engines: dict[str | None, float], tr: Translator) -> list[str]:
    """Return each engine's power, or its id where another engine has the same power."""
    counts = Counter(engines.values())
    return [tr.number(kw) if counts[kw] == 1 else label(name or "") for name, kw in engines.items()]


def _grid_axis(title: str, ticks: list[str]) -> dict[str, Any]:
    return axis(
        title,
        tickvals=list(range(len(ticks))),
        ticktext=ticks,
        range=[-0.5, len(ticks) - 0.5],
        showgrid=False,
        zeroline=False,
    )
