"""The workbooks: real numbers, units in the headers, and text that stays text."""

import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from shuntsize.reports.summary import engineering, names
from shuntsize.reports.summary.figures import FIGURES_OF, OPTION, Grid, Section, Shown, by_subject
from shuntsize.reports.summary.fleet import FleetWords, PlanWords, Row, grid
from shuntsize.reports.summary.sheet import Sheet, period
from shuntsize.reports.translation.translator import UNKNOWN

Rows = Iterator[Sequence[str]]

AUTHOR = "shuntsize"
_PROPERTIES_BYTES = 4096
_NARROWEST, _WIDEST = 11, 64
"""Column widths, in characters."""
_LINE_POINTS = 15
_HEADER_LOOK = {"bold": True, "text_wrap": True, "bottom": 1, "bg_color": "#EEF1F4"}


def result_workbook(sheet: Sheet) -> bytes:
    """Return ``result.xlsx``: the sheet to sign, and the tables behind it."""
    result, tr, currency = sheet.result, sheet.tr, sheet.currency
    picks = [(names.named("picks", key, tr), each) for key, each in result.picks or () if each]
    designs = picks or [(tr("Simulated design"), result.design)]
    shifts = [(shift.name, shift) for shift in engineering.replayed(result).shifts]
    of_shift = (*FIGURES_OF["shift"], *(FIGURES_OF["shift_in_use"] if sheet.copes else ()))
    flows = [
        (names.option_name(option, tr), flow)
        for option in sheet.options
        if option.money and option.kind != "keep"
        for flow in option.money.cash_flow
    ]
    item, behind = [tr("Item"), tr("Value")], engineering.behind_the_sheet(sheet)
    return _workbook(
        {
            tr("Summary"): Grid(item, list(_summary(sheet))),
            tr("Options"): sheet.table(OPTION),
            tr("Designs"): engineering.designs_grid(designs, sheet),
            tr("Specification"): Grid(item, list(_listed(engineering.specification(sheet)))),
            tr("Shifts"): by_subject(tr("Shift"), shifts, of_shift, tr),
            tr("Cash flow"): by_subject(tr("Option"), flows, FIGURES_OF["cash_flow"], tr, currency),
            tr("Details"): Grid(item, list(_listed(behind))),
            tr("Assumptions"): engineering.inputs_grid(result, tr),
        }
    )


def _summary(sheet: Sheet) -> Rows:
    result, tr = sheet.result, sheet.tr
    yield tr("Recommendation"), sheet.verdict_in_full
    if decided := sheet.decided:
        yield tr("Option"), names.option_with_plant(decided, tr)
        for label, value, unit, note in sheet.tiles(decided):
            yield ", ".join(filter(None, (label, unit))), value, note
    listed = {
        tr("Shortfall"): () if sheet.copes else sheet.failure(),
        tr("What would change it"): sheet.turning_points(),
        tr("Quote"): sheet.quotes(),
        tr("Caveat"): sheet.caveats,
        **{f"{each.subject}: {each.status}": [each.reason] for each in sheet.trust},
        tr("Next step"): [sheet.next_step],
        tr("Duty"): [result.duty.name],
        tr("Period"): [period(result.duty, result.recording, tr)],
        tr("Note"): [*sheet.later_payments(), sheet.exhaust_basis],
        tr("Warning"): map(tr.message, result.warnings),
        tr("Version of shuntsize"): [result.version],
    }
    yield from ((label, text) for label, texts in listed.items() for text in texts if text)


def _listed(sections: Iterable[Section]) -> Rows:
    """Yield sections one below another, each with its title and sentences above its table."""
    for title, texts, table, _ in sections:
        yield title.upper(), " ".join(filter(None, texts))
        if table:
            yield from (row for row in (table.headers, *table.rows) if any(row))
        yield ()


def fleet_workbook(words: FleetWords) -> bytes:
    tr = words.tr

    def of_all(rows: Callable[[PlanWords], Iterable[Row]]) -> list[Row]:
        return [{tr("Variant"): plan.name} | row for plan in words.plans for row in rows(plan)]

    def notes(plan: PlanWords) -> Iterable[Row]:
        said = [plan.verdict, *plan.flags(), *plan.reasons(), *plan.terms(), *plan.doubts()]
        said += [*plan.turning_points(), *plan.warnings()]
        return ({tr("Notes"): text} for text in dict.fromkeys(said))

    sheets = {
        tr("Plan"): of_all(lambda plan: plan.in_order(wide=True)),
        tr("What to buy"): of_all(lambda plan: plan.to_buy(in_full=True)),
        tr("Plans"): of_all(lambda plan: plan.compared(wide=True)),
        tr("By depot"): of_all(lambda plan: plan.depots(wide=True)),
        tr("Duties"): of_all(PlanWords.locomotives),
        tr("Failed duties"): list(words.failures()),
        tr("Notes"): of_all(notes) + [{tr("Notes"): tr.message(x)} for x in words.fleet.warnings],
    }
    return _workbook({name: grid(rows) for name, rows in sheets.items()})


def _workbook(sheets: Mapping[str, Grid]) -> bytes:
    """Return the content of an ``.xlsx`` file, with a sheet for each grid that has rows."""
    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"author": AUTHOR})
        for name, table in sheets.items():
            if table.rows:
                _add_grid(book, name, table)
    return content.getvalue()


def _add_grid(book: Any, name: str, table: Grid) -> None:
    page = book.add_worksheet(name)
    style = cache(lambda **look: book.add_format({"valign": "top", **look}))
    header_lines = 1
    for x, (header, *cells) in enumerate(zip_longest(table.headers, *table.rows, fillvalue="")):
        for y, cell in enumerate(cells, start=1):
            if isinstance(cell, Shown) and cell.value is not None:
                page.write_number(y, x, cell.value, style(num_format=_pattern(cell)))
            elif cell not in ("", UNKNOWN):  # Never as a formula or a link.
                page.write_string(y, x, cell, style(text_wrap=True))
        lengths = map(len, (*header.split(), *"\n".join(cells).splitlines()))
        width = min(max(_NARROWEST, len(header) // 2 + 3, *lengths), _WIDEST)
        page.set_column(x, x, width + 2)
        page.write_string(0, x, header, style(**_HEADER_LOOK))
        header_lines = max(header_lines, len(header) // width + 1)
    page.set_row(0, _LINE_POINTS * (header_lines + 1))
    page.freeze_panes(1, 1)
    page.repeat_rows(0)
    page.set_landscape()
    page.fit_to_pages(1, 0)


def _pattern(cell: Shown) -> str:
    """Return how a spreadsheet shows a number. The cell keeps all its digits."""
    rounding = cell.figure.rounding
    if rounding == "chance":
        return '[>0.99]">99%";[<0.01]"<1%";0%'
    if rounding == "exact":
        return "General"
    if rounding == "rough":
        return "#,##0" if abs(cell.value or 0) >= 100 or not cell.value else "0.00"
    return f"#,##0.{'0' * rounding}".rstrip(".")


def author_of(path: Path) -> str | None:
    """Return a workbook's author, as XlsxWriter stores it; None for any other file."""
    try:
        with zipfile.ZipFile(path) as book, book.open("docProps/core.xml") as properties:
            text = properties.read(_PROPERTIES_BYTES).decode(errors="replace")
    except (zipfile.BadZipFile, zlib.error, KeyError, RuntimeError, EOFError):
        return None
    found = re.search(r"<dc:creator>([^<]*)</dc:creator><cp:lastModifiedBy>\1<", text)
    return found[1] if found else None
