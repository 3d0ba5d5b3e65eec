"""The sheet to sign in a terminal. With ``--full``, what lies behind it follows."""

from collections.abc import Iterator
from pathlib import Path

from rich.console import Group, RenderableType
from rich.text import Text

from shuntsize.reports.summary import engineering
from shuntsize.reports.summary.sheet import COLUMNS, Sheet
from shuntsize.reports.terminal.console import console, grid_table, plain, print_section
from shuntsize.reports.translation.translator import translator
from shuntsize.sizing.result.result import Result
from shuntsize.sizing.result.stored import REPORT_FILE

MOST_LINES = 30


def print_result(result: Result, folder: Path | None = None, lang: str = "en") -> None:
    screen, sheet = console(), Sheet(result, translator(lang))
    # Where they do not all fit, the least important remarks give way.
    remarks = [*(f"! {text}" for text in sheet.caveats), *sheet.quotes()]
    for count in range(len(remarks), -1, -1):
        more = sheet.tr("Further remarks, which --full shows: {count}.", count=len(remarks) - count)
        text = Group(*_blocks(sheet, remarks[:count] + [more] * (count < len(remarks))))
        if result.full or len(screen.render_lines(text)) < MOST_LINES:
            break
    screen.print(text)
    if result.full:
        for section in (*engineering.behind_the_sheet(sheet), *engineering.specification(sheet)):
            print_section(screen, section)
    if folder is not None:
        screen.print(sheet.tr("Report: {path}", path=folder / REPORT_FILE), soft_wrap=True)


def _blocks(sheet: Sheet, remarks: list[str]) -> Iterator[RenderableType]:
    tr = sheet.tr
    yield Text(plain(f"{sheet.headline} {sheet.beside_verdict}".strip()), style="bold")
    if decided := sheet.decided:
        figures = (
            f"{label}: {value} {unit if value.value is not None else ''}".strip()
            + f" ({note})" * bool(note)
            + "."
            for label, value, unit, note in sheet.tiles(decided)
        )
        yield plain(" ".join(figures))
        yield grid_table(sheet.table(COLUMNS))
        yield ""
    yield from map(plain, sheet.turning_points() if sheet.copes else sheet.failure())
    yield plain(" ".join(f"{each.subject}: {each.status}." for each in sheet.trust))
    yield from map(plain, remarks)
    if sheet.next_step:
        yield plain(f"{tr('Next step')}: {sheet.next_step}")
