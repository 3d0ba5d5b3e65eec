"""The look that all terminal output shares."""

from collections.abc import Iterable, Sequence
from itertools import count
from textwrap import wrap

from rich.box import SIMPLE_HEAD
from rich.console import Console, JustifyMethod
from rich.table import Table

from shuntsize.reports.summary.figures import Grid, Section, Tile

_WIDTH_WHEN_PIPED = 100
_ASCII_SIGNS = str.maketrans("−–×’₂³\N{NBSP}", "--x'23 ")


def console() -> Console:
    """Return a console that prints users' text as it is, never as markup."""
    screen = Console(markup=False, highlight=False, emoji=False)
    if not screen.is_terminal:
        screen.width = _WIDTH_WHEN_PIPED
    return screen


def plain(text: str) -> str:
    """Return text without the signs that a script, or a Windows code page, would stumble on."""
    return text.translate(_ASCII_SIGNS)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], align: str = "") -> Table:
    """Return a plain table. ``align`` has an l or an r for each column; the default is lrr..."""
    result = Table(box=SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    for header, side in zip(headers, (align or "l").ljust(len(headers), "r"), strict=True):
        justify: JustifyMethod = "left" if side == "l" else "right"
        result.add_column(plain(header), justify=justify, overflow="fold")
    for row in rows:
        result.add_row(*map(plain, row))
    return result


def grid_table(grid: Grid) -> Table:
    """Return a grid with its numbers on the right, and without its small print."""
    headers, *rows = ([x.partition("\n")[0] for x in row] for row in (grid.headers, *grid.rows))
    result = table(headers, rows, "".join("lr"[numeric] for numeric in grid.numeric))
    result.show_header = any(headers)
    # A long header takes more lines before a name breaks.
    screen = console()
    for lines in (2, 3, 4):
        for column in (each for each in result.columns if each.justify == "right"):
            words = [*str(column.header).split(), *map(str, column.cells)]
            widths = count(max(map(len, words), default=1))
            column.max_width = next(w for w in widths if len(wrap(str(column.header), w)) <= lines)
        if screen.measure(result).maximum < screen.width:
            break
    return result


def print_section(screen: Console, section: Section) -> None:
    screen.print(f"\n{plain(section.title)}", style="bold")
    if text := " ".join(filter(None, section.texts)):
        screen.print(plain(text))
    if section.grid and section.grid.rows:
        screen.print(grid_table(section.grid))


def facts(rows: Iterable[tuple[str, str]]) -> Table:
    """Return labels with their values beside them."""
    result = Table.grid(padding=(0, 2))
    result.add_column(style="bold", no_wrap=True)
    result.add_column(overflow="fold")
    for row in rows:
        result.add_row(*map(plain, row))
    return result


def tile_facts(tiles: Iterable[Tile]) -> Table:
    """Return headline figures, each on a line with its note."""
    rows = []
    for label, value, unit, note in tiles:
        amount = value if value.value is None else f"{value} {unit}".strip().replace(" %", "%")
        rows.append((label, f"{amount} ({note})" if note else amount))
    return facts(rows)


def figure(value: float | None, digits: int = 0, unit: str = "") -> str:
    """Return a rounded number with its unit, or a dash if it is unknown."""
    if value is None:
        return "-"
    return f"{value:z,.{digits}f}{unit if unit in ('', '%') else ' ' + unit}"
