"""The look that all charts share.

A chart is the plain dictionary of a Plotly figure: building a `plotly.graph_objects.Figure`
validates every key, which would take longer than sizing. The tests validate the charts instead.
"""

import html
import textwrap
from collections.abc import Iterable, Sequence
from typing import Any

from shuntsize.reports.translation.translator import Translator

Chart = dict[str, Any]
"""``data`` and ``layout``, holding only what JSON can: lists, not arrays."""
Trace = dict[str, Any]
"""A trace, or any other part of a chart."""

INK, MUTED, GRID, LIGHT_GREY = "#1b2733", "#566472", "#e6eaee", "#c9d1d9"
BLUE, LIGHT_BLUE, GREY, ORANGE, GREEN = "#1d5c96", "#9dbfdf", "#98a4b0", "#c2601a", "#17735a"
"""Blue is the hybrid, grey the old locomotive, and orange a cost, a loss or a limit."""
PURPLE, OCHRE = "#7a5195", "#a07d00"
"""The grid, and braking."""
SHADE = "rgba(152, 164, 176, 0.2)"
SERIES = (BLUE, ORANGE, GREEN, PURPLE, OCHRE, MUTED, "#b0406a")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "star")
"""Give each of `SERIES` its own symbol, so that colour is never the only difference."""
BLUES = [[0, "#eef4fa"], [0.5, "#7aa9d3"], [1, "#123f6b"]]
_NAME_WIDTH, _ROW_PX, _FRAME_PX = 22, 38, 60
FONT = '"Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'


def chart(tr: Translator, traces: Iterable[Trace], height: int = 320, **layout: Any) -> Chart:
    """Return a chart in the house style. ``layout`` adds to its layout, or replaces keys of it."""
    house = {
        "height": height,
        "font": {"family": FONT, "size": 13, "color": INK},
        "separators": tr.decimal + tr.group,
        "margin": {"l": 8, "r": 12, "t": 12, "b": 8},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "colorway": list(SERIES),
        "dragmode": False,  # On a phone, dragging must scroll the page.
        "hovermode": "closest",
        "hoverlabel": {
            "bgcolor": "white",
            "bordercolor": GREY,
            "font": {"color": INK},
            "align": "left",
            "namelength": -1,
        },
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.02,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
    }
    return {"data": list(traces), "layout": house | layout}


def axis(title: str = "", **settings: Any) -> Trace:
    """Return an axis of numbers. Its title names the unit."""
    return {
        "title": {"text": label(title), "font": {"size": 13, "color": MUTED}, "standoff": 8},
        "tickfont": {"size": 12, "color": MUTED},
        "automargin": True,
        "ticks": "",
        "ticklabelstandoff": 4,
        "gridcolor": GRID,
        "zerolinecolor": GREY,
        "exponentformat": "none",
        "separatethousands": True,
        **settings,
    }


def log_axis(title: str, values: Sequence[float], **settings: Any) -> Trace:
    """Return a logarithmic axis with round ticks, or a plain one if the values span too little."""
    if min(values) <= 0 or max(values) < 5 * min(values):
        return axis(title, **settings)
    ratio = max(values) / min(values)
    steps = (1, 1.5, 2, 3, 5, 7) if ratio < 8 else (1, 2, 5) if ratio < 1000 else (1,)
    ticks = [step * 10.0**power for power in range(-3, 7) for step in steps]
    return axis(title, type="log", tickvals=ticks, tickformat=",~g", **settings)


def whole_ticks(most: int) -> Trace:
    """Return the settings of an axis that counts, so that it never shows a half."""
    return {"showgrid": False} | ({"dtick": 1} if most < 10 else {})


def colour_bar(title: str) -> Trace:
    return {
        "title": {"text": label(title), "side": "right", "font": {"size": 13, "color": MUTED}},
        "tickfont": {"size": 12, "color": MUTED},
        "thickness": 10,
        "outlinewidth": 0,
        "exponentformat": "none",
        "separatethousands": True,
    }


def bar_chart(
    tr: Translator,
    title: str,
    names: Sequence[str],
    figures: Sequence[str],
    *traces: Trace,
    **layout: Any,
) -> Chart:
    """Return `bars` with their names on the left, and their figures in a column on the right.

    A text at the end of a bar would run into the names on a narrow screen.
    """
    # Plotly draws only the axes that have a trace.
    anchor = {"type": "scatter", "x": [None], "y": [0], "yaxis": "y2", "showlegend": False}
    house: Trace = {
        "height": _FRAME_PX + _ROW_PX * len(names),
        "xaxis": axis(title, zerolinecolor=INK, tickangle=0, rangemode="tozero"),
        "yaxis": _rows_axis(names),
        "yaxis2": _rows_axis(figures) | {"overlaying": "y", "side": "right"},
    }
    return chart(tr, [*traces, anchor], bargap=0.4, **house | layout)


def _rows_axis(names: Sequence[str]) -> Trace:
    """Return the axis of horizontal bars at 0, 1, 2..., from the top. Names may repeat."""
    wrap = textwrap.TextWrapper(_NAME_WIDTH, max_lines=2, placeholder="…")
    return axis(
        tickvals=list(range(len(names))),
        ticktext=[label(wrap.fill(name)) for name in names],
        tickfont={"size": 13, "color": INK},
        ticklabelstandoff=8,
        range=[len(names) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    ) | {"title": None}  # Even an empty title takes room.


def bars(lengths: Sequence[float], colours: str | Sequence[str], **settings: Any) -> Trace:
    """Return horizontal bars, one for each row of a `bar_chart`."""
    plain = {"type": "bar", "orientation": "h", "hoverinfo": "skip", "showlegend": False}
    rows = {"x": lengths, "y": list(range(len(lengths))), "marker": {"color": colours}}
    return plain | rows | settings


def line(name: str, colour: str, dash: str = "solid", **settings: Any) -> Trace:
    look = {"color": colour, "width": 2, "dash": dash}
    return {"type": "scatter", "mode": "lines", "name": label(name), "line": look, **settings}


def steps(name: str, colour: str, **settings: Any) -> Trace:
    """Return a line whose value holds until its next point."""
    return line(name, colour, **settings, line={"color": colour, "width": 1.2, "shape": "hv"})


def markers(name: str, look: Trace, **settings: Any) -> Trace:
    return {"type": "scatter", "mode": "markers", "name": label(name), "marker": look, **settings}


def label(text: str, width: int | None = None) -> str:
    """Return text that Plotly shows as it is, not as markup, in lines of at most ``width``."""
    lines = text.split("\n")
    if width:
        lines = [part for line in lines for part in textwrap.wrap(line, width)]
    escaped = "<br>".join(html.escape(line, quote=False) for line in lines)
    return escaped.replace("$", "&#36;").replace("%{", "%&#123;")
