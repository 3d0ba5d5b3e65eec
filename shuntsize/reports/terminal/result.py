"""The sheet to sign in a terminal. With ``--full``, what lies behind it follows."""

from collections.abc import Iterator
from pathlib import Path
from textwrap import fill

from rich.console import Group, RenderableType
from rich.text import Text

from shuntsize.reports.summary import engineering, names
from shuntsize.reports.summary.sheet import COLUMNS, Sheet
from shuntsize.reports.terminal.console import console, grid_table, plain, print_section, tile_facts
from shuntsize.reports.translation.translator import translator
from shuntsize.sizing.result.result import Result
from shuntsize.sizing.result.stored import REPORT_FILE

MOST_LINES = 30
_CAUTION = "! {}"


def print_result(result: Result, folder: Path | None = None, lang: str = "en") -> None:
    screen, sheet = console(), Sheet(result, translator(lang))
    # Where they do not all fit, the least important remarks give way.
    blocks, remarks = list(_blocks(sheet)), _remarks(sheet)
    for count in range(len(remarks) + 1):
        left_out = remarks[len(remarks) - count :]
        kept = [block for block in blocks if block not in left_out]
        more = sheet.tr("Further remarks, in the report and with --full: {count}.", count=count)
        text = Group(*(_wrapped(block, screen.width) for block in kept + [more] * bool(count)))
        if result.full or len(screen.render_lines(text)) < MOST_LINES:
            break
    screen.print(text)
    if result.full:
        for section in (*engineering.behind_the_sheet(sheet), *engineering.specification(sheet)):
            print_section(screen, section)
    if folder is not None:
        screen.print(sheet.tr("Report: {path}", path=folder / REPORT_FILE), soft_wrap=True)


def _wrapped(block: RenderableType, width: int) -> RenderableType:
    """Break a text into lines. Rich would also break it at a no-break space, inside a number."""
    return plain(fill(block, width, break_on_hyphens=False)) if isinstance(block, str) else block


def _blocks(sheet: Sheet) -> Iterator[RenderableType]:
    tr = sheet.tr
    yield Text(plain(sheet.verdict_in_full), style="bold")
    if decided := sheet.decided:
        yield tile_facts(sheet.tiles(decided))
        yield grid_table(sheet.table(COLUMNS))
        yield ""
        plant = names.option_with_plant(decided, tr).partition("\n")[2]
        if plant and not decided.modules:  # A hybrid is named with what would change the verdict.
            yield tr("The plant: {plant}.", plant=plant)
    yield from (*sheet.turning_points(), *sheet.quotes()) if sheet.copes else sheet.failure()
    yield " ".join(f"{each.subject}: {each.status}." for each in sheet.trust)
    yield from map(_CAUTION.format, (*sheet.caveats, *_notes(sheet)))
    if sheet.next_step:
        yield f"{tr('Next step')}: {sheet.next_step}"


def _notes(sheet: Sheet) -> list[str]:
    duty = sheet.trust[0]
    texts = (*sheet.later_payments(), sheet.real_price, "" if duty.is_firm else duty.reason)
    return list(filter(None, texts))


def _remarks(sheet: Sheet) -> list[str]:
    """Return the lines that may give way, most important first."""
    warned = set(map(sheet.tr.message, sheet.result.warnings))
    repeats = [text for text in sheet.caveats[1:] if text in warned]  # They stand just above.
    return [
        *(_CAUTION.format(text) for text in sheet.caveats if text not in repeats),
        *(sheet.quotes() if sheet.copes else map(sheet.tr.message, sheet.design.shortfalls)),
        *map(_CAUTION.format, (*_notes(sheet), *repeats)),
    ]
