"""An HTML page that works offline: a template, with its style, scripts and charts inlined."""

from collections.abc import Mapping
from datetime import date
from functools import cache
from importlib import resources
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from shuntsize import __version__
from shuntsize.reports.charts.theme import Chart
from shuntsize.reports.translation.translator import Translator

PLOTLY_FILE = "plotly.min.js"


def render_page(
    template: str,
    tr: Translator,
    charts: Mapping[str, Chart],
    *,
    plotly_src: str | None = None,
    **context: object,
) -> str:
    """Return a page from a template that extends ``base.html``.

    The template mounts each chart by its name, with the macro ``chart`` of ``parts.html``.
    ``plotly_src`` is the relative URL of a file that holds `plotly_script`, for many pages to
    share. Without it the page carries its own copy, of about 5 MB.
    """
    page = _environment().get_template(template)
    return page.render(
        tr=tr, today=date.today(), charts=dict(charts), plotly_src=plotly_src, **context
    )


@cache
def plotly_script() -> str:
    return Markup(get_plotlyjs())


@cache
def _static(name: str) -> Markup:
    return Markup(resources.files(__package__).joinpath("static", name).read_text("utf-8"))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("shuntsize.reports.pages"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals.update(static=_static, plotly_script=plotly_script, version=__version__)
    environment.policies["json.dumps_kwargs"] = {
        "separators": (",", ":"),
        "ensure_ascii": False,
        "allow_nan": False,
    }
    return environment


def is_our_page(path: Path) -> bool:
    """Whether `render_page` made a file, in this version or an earlier one."""
    page = path.read_bytes() if path.is_file() else b""
    return b'id="chart-data"' in page and b"shuntsize" in page
