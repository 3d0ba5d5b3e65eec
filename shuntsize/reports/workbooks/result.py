"""``result.xlsx``: the sheet to sign, and the tables behind it."""

from collections.abc import Iterable, Iterator, Sequence

from shuntsize.reports.summary import engineering, names
from shuntsize.reports.summary.figures import FIGURES_OF, OPTION, Grid, Section, by_subject
from shuntsize.reports.summary.sheet import Sheet, period
from shuntsize.reports.workbooks.workbook import grids_workbook

Rows = Iterator[Sequence[str]]


def result_workbook(sheet: Sheet) -> bytes:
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
    return grids_workbook(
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
    for title, texts, grid, _ in sections:
        yield title.upper(), " ".join(filter(None, texts))
        if grid:
            yield from (row for row in (grid.headers, *grid.rows) if any(row))
        yield ()
