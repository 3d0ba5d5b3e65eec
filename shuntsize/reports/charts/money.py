"""Charts for the decision: the options' values, who wins where, and where the saving is from."""

from collections.abc import Sequence
from itertools import cycle

from shuntsize.reports.charts import theme
from shuntsize.reports.charts.theme import Chart, Trace, axis, bar_chart, bars, chart, line
from shuntsize.reports.summary.figures import FIGURES_OF, OPTION
from shuntsize.reports.summary.names import named, option_name
from shuntsize.reports.summary.sheet import Sheet
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.findings import SavingSplit
from shuntsize.sizing.decision.ranking import RankedOption, WinnerMap
from shuntsize.sizing.economics.money import Money
from shuntsize.sizing.result.design import Design

_PALE_SERIES = ("#9dbfdf", "#c9d1d9", "#f0c39c", "#9fd3c3", "#cdb6de", "#e6d58c", "#e8b1c6")


def choices_chart(sheet: Sheet) -> Chart:
    """Return each option's value with its range, or without prices its saving."""
    tr, options = sheet.tr, sheet.options
    figure = OPTION["net_present_value" if sheet.economics else "saving_percent"]
    shown = [figure.of(option, tr) for option in options]
    colours = [theme.BLUE if option is sheet.decided else theme.GREY for option in options]
    ranges = line(
        "",
        theme.INK,
        x=[end for option in options for end in (option.npv_p10, option.npv_p90, None)],
        y=[row for row in range(len(options)) for _ in range(3)],
        showlegend=False,
        hoverinfo="skip",
    )
    names, values = [option_name(each, tr) for each in options], [x.value or 0.0 for x in shown]
    title = figure.header(tr, sheet.currency)
    return bar_chart(tr, title, names, shown, bars(values, colours), ranges)


def winner_map_chart(winners: WinnerMap, sheet: Sheet) -> Chart:
    """Return an area for each option that is the best somewhere, and today's point."""
    tr, traces = sheet.tr, []
    grid = {"x": list(winners.fuel_price_per_kg), "y": [100 * x for x in winners.grant_share]}
    indices = sorted({index for row in winners.winner for index in row})
    for index, colour in zip(indices, cycle(_PALE_SERIES), strict=False):
        area = {"z": [[1 if each == index else None for each in row] for row in winners.winner]}
        look = {"colorscale": [[0, colour], [1, colour]], "showscale": False, "showlegend": True}
        name = theme.label(option_name(sheet.options[index], tr))
        hover = {"name": name, "hoverinfo": "name+x+y", "hoverongaps": False}
        traces.append({"type": "heatmap", **grid, **area, **look, **hover})
    price, grant = winners.today
    look = {"symbol": "x", "size": 12, "color": theme.INK}
    return chart(
        tr,
        [*traces, theme.markers(tr("Today"), look, x=[price], y=[100 * grant], cliponaxis=False)],
        xaxis=axis(tr("Fuel, {currency}/kg", currency=sheet.currency), showgrid=False),
        yaxis=axis(f"{tr('Grant')}, %", showgrid=False, zeroline=False),
    )


def cash_flow_chart(money: Money, others: Sequence[RankedOption], sheet: Sheet) -> Chart:
    """Return a retrofit's yearly flows, and its discounted total beside those of other options."""
    tr = sheet.tr

    def total(name: str, of: Money, colour: str, dash: str) -> Trace:
        values = [flow.cumulative_present_value for flow in of.cash_flow]
        return line(tr("{option}, discounted total", option=name), colour, dash, y=values)

    yearly = {"type": "bar", "name": tr("Retrofit, in the year")}
    traces = [
        yearly
        | {"y": [flow.net for flow in money.cash_flow], "marker": {"color": theme.LIGHT_BLUE}},
        total(tr("The retrofit"), money, theme.BLUE, "solid"),
        *(total(option_name(x, tr), x.money, theme.MUTED, "dash") for x in others if x.money),
    ]
    return chart(
        tr,
        [trace | {"x": [flow.year for flow in money.cash_flow]} for trace in traces],
        hovermode="x unified",
        xaxis=axis(tr("Year"), zeroline=False, **theme.whole_ticks(len(money.cash_flow))),
        yaxis=axis(tr("Gain over today, {currency}", currency=sheet.currency), hoverformat=",.3r"),
    )


def saving_chart(split: SavingSplit, new_kg: float, tr: Translator) -> Chart:
    """Return the steps from today's fuel, by the old engine's state, to a design's."""
    # Each row: its name, where its bar begins, its length, and its colour.
    rows = [
        (tr("Today, working"), 0.0, split.old_working_kg, theme.GREY),
        (tr("Today, idling"), split.old_working_kg, split.old_idling_kg, theme.LIGHT_GREY),
    ]
    for step in FIGURES_OF["saving"]:
        if round(kg := step.of(split, tr).value or 0.0, 2):
            colour = theme.GREEN if kg > 0 else theme.ORANGE
            rows.append((tr(step.label), sum(rows[-1][1:3]), -kg, colour))
    rows.append((tr("After the change"), 0.0, new_kg, theme.BLUE))
    names, bases, lengths, colours = zip(*rows, strict=True)
    steps = bars(lengths, colours, base=bases)
    return bar_chart(tr, tr("Fuel on this duty, kg"), names, list(map(tr.rough, lengths)), steps)


def sensitivity_chart(design: Design, currency: str, tr: Translator) -> Chart:
    """Return a tornado of the net present value, or without prices of the saving."""
    key = "net_present_value" if design.money else "saving_percent"
    centre = getattr(design.money or design, key) or 0.0
    ends = {
        named("assumptions", each.assumption, tr): [
            getattr(x, key) or 0 for x in (each.low, each.high)
        ]
        for each in design.sensitivity
    }
    names = sorted(ends, key=lambda name: -abs(ends[name][1] - ends[name][0]))
    sides = ((tr("If lower"), theme.LIGHT_BLUE), (tr("If higher"), theme.BLUE))
    traces = (
        bars([ends[x][n] - centre for x in names], colour, base=centre, name=side, showlegend=True)
        for n, (side, colour) in enumerate(sides)
    )
    figures = [" / ".join(map(tr.rough, ends[name])) for name in names]
    return bar_chart(tr, OPTION[key].header(tr, currency), names, figures, *traces)
