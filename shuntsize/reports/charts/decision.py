"""Charts for the decision. ``static/what-if.js`` redraws the last three, by their traces' order."""

from collections.abc import Sequence
from typing import Any

from shuntsize.reports.charts import theme
from shuntsize.reports.charts.theme import Chart, axis, bar_chart, bars, chart
from shuntsize.reports.summary.choices import Choice, Pick
from shuntsize.reports.summary.headline_figures import outcome, widest_first
from shuntsize.reports.summary.names import ASSUMPTIONS, named
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.findings import SavingSplit
from shuntsize.sizing.decision.sensitivity import Case
from shuntsize.sizing.economics.money import Money
from shuntsize.sizing.result.result import Result

_ROW_PX, _FRAME_PX = 54, 60
_HALF_BAR = 0.31
_HATCHED = {"shape": "/", "size": 7, "solidity": 0.25, "fgcolor": "white", "fillmode": "overlay"}


def saving_chart(split: SavingSplit, result: Result, new_kg: float, tr: Translator) -> Chart:
    """Return the steps from today's fuel, by the old engine's state, to the retrofit's."""
    old, old_kg = result.old_engine, result.baseline.fuel_kg

    def lasting(state: str, hours: float | None) -> str:
        return state if hours is None else f"{state}\n{tr.number(hours, 1)} {tr('h')}"

    working = lasting(tr("Today, working"), old.working_h if old else None)
    idling = lasting(tr("Today, idling"), old.idling_h if old else None)
    steps = {
        tr("Idling avoided"): -split.idling_avoided_kg,
        tr("New engine under load"): -split.better_engine_kg,
        tr("Load levelling, net of losses"): -split.load_levelling_kg,
    }
    from_parts = {
        tr("Braking recovery"): split.braking_kg,
        tr("Replaced by electricity"): split.grid_kg,
    }
    steps |= {name: -kg for name, kg in from_parts.items() if kg}
    # Each row: its name, where its bar begins, its length, its colour, and whether it is a change.
    rows = [
        (working, 0.0, split.old_working_kg, theme.GREY, False),
        (idling, split.old_working_kg, split.old_idling_kg, theme.LIGHT_GREY, False),
    ]
    if old and old.stopped_h:
        rows.append((lasting(tr("Today, stopped"), old.stopped_h), old_kg, 0.0, theme.PALE, False))
    level_kg = old_kg
    for name, change_kg in steps.items():
        rows.append(
            (name, level_kg, change_kg, theme.ORANGE if change_kg > 0 else theme.GREEN, True)
        )
        level_kg += change_kg
    rows.append((tr("After the retrofit"), 0.0, new_kg, theme.BLUE, False))
    names, bases, lengths, colours, signed = zip(*rows, strict=True)
    digits = 0 if old_kg >= 100 else 1
    steps_drawn = bars(
        map(abs, lengths),
        base=[min(base, base + length) for base, length in zip(bases, lengths, strict=True)],
        marker={"color": list(colours)},
    )
    return bar_chart(
        tr,
        [steps_drawn],
        names,
        [tr.number(kg, digits, sign=sign) for kg, sign in zip(lengths, signed, strict=True)],
        height=_FRAME_PX + _ROW_PX * len(rows),
        xaxis=axis(tr("Fuel on this duty, kg"), rangemode="tozero", tickangle=0),
    )


def choices_chart(choices: Sequence[Choice], currency: str | None, tr: Translator) -> Chart:
    """Return each choice's net present value, or without a ``currency`` its saving."""
    if currency:
        values = [choice.money.net_present_value for choice in choices if choice.money]
        choices = [choice for choice in choices if choice.money]
    else:
        values = [choice.figures.saving_percent or 0.0 for choice in choices]
    colours = list(map(_colour, choices))
    texts = [tr.rough(x, sign=True) if currency else tr.percent(x, sign=True) for x in values]
    return bar_chart(
        tr,
        [bars(values, marker={"color": colours})],
        [choice.names[0] for choice in choices],
        texts,
        height=_FRAME_PX + _ROW_PX * len(choices),
        xaxis=_outcome_axis(currency, tr),
    )


def _colour(choice: Choice) -> str:
    if not isinstance(choice, Pick):
        return theme.GREY
    return theme.LIGHT_BLUE if choice.is_fitted else theme.BLUE


def cash_flow_chart(money: Money, rival: Choice | None, currency: str, tr: Translator) -> Chart:
    shared = {"x": [flow.year for flow in money.cash_flow], "yhoverformat": ",.0f"}

    def running(name: str, of: Money, **line: object) -> dict[str, Any]:
        values = [flow.cumulative_present_value for flow in of.cash_flow]
        return {"type": "scatter", "mode": "lines", "name": name, "y": values, "line": line}

    traces = [
        {
            "type": "bar",
            "name": tr("Retrofit, in the year"),
            "y": [flow.net for flow in money.cash_flow],
            "marker": {"color": theme.LIGHT_BLUE},
        },
        running(tr("Retrofit, discounted total"), money, color=theme.BLUE, width=3),
    ]
    if rival and rival.money:
        name = tr("Stop and start, discounted total")
        traces.append(running(name, rival.money, color=theme.MUTED, dash="dash"))
    return chart(
        tr,
        [trace | shared for trace in traces],
        height=360,
        hovermode="x unified",
        xaxis=axis(tr("Year"), zeroline=False, **theme.whole_ticks(len(money.cash_flow))),
        yaxis=axis(tr("Gain over today, {currency}", currency=currency)),
    )


def sensitivity_chart(pick: Pick, currency: str | None, tr: Translator) -> Chart:
    """Return a tornado of the net present value, or without a ``currency`` of the saving."""
    variations = widest_first(pick.figures, bool(currency))
    centre = pick.money.net_present_value if pick.money else pick.figures.saving_percent or 0.0

    ends = [[outcome(end, bool(currency)) for end in (each.low, each.high)] for each in variations]

    def side(end: int, name: str, marker: dict[str, Any]) -> dict[str, Any]:
        lengths = [values[end] - centre for values in ends]
        place = {"base": centre, "offset": (end - 1) * _HALF_BAR, "width": _HALF_BAR}
        return bars(lengths, name=name, marker=marker, showlegend=True, **place)

    def change(case: Case) -> str:
        return tr.percent(100 * (case.factor - 1), 0, sign=True) + "†" * (not case.does_the_job)

    return bar_chart(
        tr,
        [
            side(0, tr("If lower"), {"color": theme.LIGHT_BLUE, "pattern": _HATCHED}),
            side(1, tr("If higher"), {"color": theme.BLUE}),
        ],
        [
            f"{named(ASSUMPTIONS, each.assumption, tr)}\n{change(each.low)} / {change(each.high)}"
            for each in variations
        ],
        ["\n".join(map(tr.rough if currency else tr.percent, values)) for values in ends],
        height=_FRAME_PX + 30 + _ROW_PX * len(variations),
        xaxis=_outcome_axis(currency, tr),
    )


def _outcome_axis(currency: str | None, tr: Translator) -> dict[str, Any]:
    title = (
        tr("Net present value, {currency}", currency=currency)
        if currency
        else tr("Fuel saved on this duty, %")
    )
    return axis(title, zerolinecolor=theme.INK, tickangle=0, rangemode="tozero")
