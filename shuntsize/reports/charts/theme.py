"""The look that all charts share.

A chart is the plain dictionary of a Plotly figure: building a `plotly.graph_objects.Figure`
validates every key, which would take longer than sizing. The tests validate the charts instead.
"""

import html
import textwrap
from collections.abc import Iterable
from typing import Any

from shuntsize.reports.language import Translator

Chart = dict[str, Any]
"""``data`` and ``layout``, holding only what JSON can: lists, not arrays."""

INK, MUTED, GRID, PALE = "#1b2733", "#566472", "#e6eaee", "#eef1f4"
BLUE, LIGHT_BLUE, GREY, ORANGE, GREEN = "#1d5c96", "#9dbfdf", "#98a4b0", "#c2601a", "#17735a"
"""Blue is the hybrid, grey the old locomotive, and orange a cost, a loss or a limit."""
SERIES = (BLUE, ORANGE, GREEN, "#7a5195", "#a07d00", MUTED, "#b0406a")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "cross", "triangle-down", "star")
"""Give each of `SERIES` its own symbol, so that colour is never the only difference."""
BLUES = [[0, "#eef4fa"], [0.5, "#7aa9d3"], [1, "#123f6b"]]
FONT = '"Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif'


def chart(
    tr: Translator, traces: Iterable[dict[str, Any]], height: int = 320, **layout: Any
) -> Chart:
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


def axis(title: str = "", **settings: Any) -> dict[str, Any]:
    """Return an axis of numbers. Its title names the unit."""
    return {
        "title": {"text": label(title), "font": {"size": 13, "color": MUTED}, "standoff": 8},
        "tickfont": {"size": 12, "color": MUTED},
        "automargin": True,
        "gridcolor": GRID,
        "zerolinecolor": GREY,
        "exponentformat": "none",
        "separatethousands": True,
        **settings,
    }


def category_axis(names: Iterable[str], width: int = 18) -> dict[str, Any]:
    """Return the axis of horizontal bars at 0, 1, 2..., from the top. Names may repeat."""
    texts = [label(name, width) for name in names]
    return axis(
        tickvals=list(range(len(texts))),
        ticktext=texts,
        tickfont={"size": 13, "color": INK},
        ticklabelstandoff=8,
        range=[len(texts) - 0.5, -0.5],
        showgrid=False,
        zeroline=False,
    )


def label(text: str, width: int | None = None) -> str:
    """Return text that Plotly shows as it is, not as markup, in lines of at most ``width``."""
    lines = textwrap.wrap(text, width) if width else [text]
    escaped = "<br>".join(html.escape(line, quote=False) for line in lines)
    return escaped.replace("$", "&#36;").replace("%{", "%&#123;")
