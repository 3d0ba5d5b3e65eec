"""The charts of a fleet's report."""

from collections.abc import Sequence
from itertools import accumulate

from shuntsize.reports.charts.theme import (
    BLUE,
    GREY,
    ORANGE,
    SERIES,
    SYMBOLS,
    Chart,
    axis,
    category_axis,
    chart,
    label,
)
from shuntsize.reports.summary import fleet as words
from shuntsize.reports.translation.translator import Translator
from shuntsize.sweeps.fleet import PlannedAction, Programme

_BAR_PX, _AXES_PX = 38, 110
_MOST_LARGE_MARKERS = 40


def order_chart(programme: Programme, made: Sequence[PlannedAction], tr: Translator) -> Chart:
    """Return what has been gained against what has been spent, locomotive by locomotive."""
    scale = _scale(programme)
    is_priced = programme.chosen.overall.outlay is not None
    spent = [0.0, *accumulate((one.outlay or 0.0) if is_priced else 1.0 for one in made)]
    gained = [0.0, *accumulate(one.gain(programme.goal) / scale for one in made)]
    line = {"x": spent, "y": gained, "mode": "lines", "line": {"color": GREY}}
    traces: list[Chart] = [line | {"showlegend": False, "hoverinfo": "skip"}]
    kinds = [words.action_name(one, programme, tr) for one in made]
    is_few = len(set(kinds)) <= min(len(SERIES), len(SYMBOLS))
    for style, kind in enumerate(dict.fromkeys(kinds) if is_few else [""]):
        own = [n for n, its in enumerate(kinds, start=1) if kind in (its, "")]
        traces.append(
            {
                "x": [spent[n] for n in own],
                "y": [gained[n] for n in own],
                "text": [label(f"{n}. {made[n - 1].name}") for n in own],
                "name": label(kind),
                "showlegend": is_few,
                "mode": "markers",
                "marker": {
                    "color": SERIES[style],
                    "symbol": SYMBOLS[style],
                    "size": 11 if len(made) <= _MOST_LARGE_MARKERS else 6,
                },
                "hovertemplate": "%{text}<br>%{x:,.0f} → %{y:,.0f}<extra></extra>",
            }
        )
    so_far = tr("Outlay so far, {currency}", currency=programme.currency)
    return chart(
        tr,
        traces,
        xaxis=axis(so_far if is_priced else tr("Locomotives"), rangemode="tozero"),
        yaxis=axis(_gain_title(programme, tr), rangemode="tozero"),
    )


def standardising_chart(programme: Programme, tr: Translator) -> Chart:
    """Return each plan's gain, and what it gives up against a design for each."""
    plans, scale = words.plans_compared(programme), _scale(programme)

    def bars(name: str, values: list[float], colour: str, pattern: str) -> Chart:
        return {
            "type": "bar",
            "orientation": "h",
            "name": label(name),
            "x": [value / scale for value in values],
            "y": list(range(len(plans))),
            "marker": {"color": colour, "pattern": {"shape": pattern}},
            "hovertemplate": "%{x:,.0f}",
        }

    lost = [plan.standardising_costs for plan in plans]
    return chart(
        tr,
        [
            bars(tr("Gained"), [plan.overall.gain(programme.goal) for plan in plans], BLUE, ""),
            bars(tr("Lost by standardising"), lost, ORANGE, "/"),
        ],
        height=_AXES_PX + _BAR_PX * len(plans),
        barmode="stack",
        xaxis=axis(_gain_title(programme, tr)),
        yaxis=category_axis((words.plan_name(plan, tr) for plan in plans), width=12),
    )


def _scale(programme: Programme) -> float:
    return words.KG_PER_T if programme.goal == "fuel" else 1.0


def _gain_title(programme: Programme, tr: Translator) -> str:
    if programme.goal == "fuel":
        return tr("Fuel saved, t a year")
    return tr("Net present value, {currency}", currency=programme.currency)
