"""Charts of one plant: the room that it takes, and the power that it holds."""

from typing import Any

from shuntsize.reports.charts import theme
from shuntsize.reports.charts.theme import Chart, axis, bar_chart, bars, chart
from shuntsize.reports.summary.names import input_name
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.capability import Capability
from shuntsize.sizing.decision.findings import BrakingUse
from shuntsize.sizing.result.design import Room

_SECONDS_PER_MINUTE = 60
_TICKS_MIN = [0.5, 1, 2, 5, 15, 30, 60, 180]
_LONGEST_BAR = 2.0
"""As a share of the limit, which may be 0."""


def room_chart(room: Room, tr: Translator) -> Chart:
    percents = [100 * min(use.share, _LONGEST_BAR) for use in room.uses]
    texts = [
        tr.exact(round(use.used, 1)) + "\n" + tr("of {allowed}", allowed=tr.exact(use.allowed))
        for use in room.uses
    ]
    colours = [theme.ORANGE if use.exceeded else theme.BLUE for use in room.uses]
    return bar_chart(
        tr,
        [
            bars([100] * len(percents), marker={"color": theme.PALE}),
            bars(percents, marker={"color": colours}),
        ],
        [input_name(use.limit, tr) for use in room.uses],
        texts,
        height=280,
        xaxis=axis(tr("Share of the limit, %"), range=[0, max(100, *percents)], tickangle=0),
    )


def capability_chart(power: Capability, has_storage: bool, tr: Translator) -> Chart:
    minutes = [seconds / _SECONDS_PER_MINUTE for seconds in power.duration_s]

    def held(name: str, power_kw: tuple[float, ...], **line: object) -> dict[str, Any]:
        return {"type": "scatter", "mode": "lines", "name": name, "line": line} | {
            "x": minutes,
            "y": list(power_kw),
        }

    full = tr("From full storage") if has_storage else tr("After the retrofit")
    traces = [held(full, power.from_full_kw, color=theme.BLUE, width=3)]
    if has_storage:
        traces += [
            held(tr("From the reserve"), power.from_reserve_kw, color=theme.BLUE, dash="dot")
        ]
    old_kw = (power.old_kw,) * len(minutes)
    traces += [held(tr("Old locomotive"), old_kw, color=theme.MUTED, dash="dash")]
    return chart(
        tr,
        traces,
        hovermode="x unified",
        xaxis=theme.log_axis(tr("Duration, min"), minutes, hoverformat=",.1f", tickangle=0)
        | {"tickvals": _TICKS_MIN, "ticktext": [tr.exact(tick) for tick in _TICKS_MIN]},
        yaxis=axis(tr("Traction power, kW"), rangemode="tozero", hoverformat=",.0f"),
    )


def braking_chart(use: BrakingUse, tr: Translator) -> Chart:
    parts_kwh = {
        tr("Taken"): use.taken_kwh,
        tr("Too slow"): use.too_slow_kwh,
        tr("Lost in conversion"): use.conversion_loss_kwh,
        tr("Above the converter’s power"): use.above_converter_kwh,
        tr("Above the storage’s power"): use.above_storage_power_kwh,
        tr("Storage was full"): use.storage_full_kwh,
    }
    colours = [theme.OCHRE, *[theme.LIGHT_GREY] * (len(parts_kwh) - 1)]
    return bar_chart(
        tr,
        [bars(parts_kwh.values(), marker={"color": colours})],
        list(parts_kwh),
        [tr.number(kwh, 1) for kwh in parts_kwh.values()],
        height=300,
        xaxis=axis(tr("kWh"), rangemode="tozero", tickangle=0),
    )
