"""Write a sweep's files: the fleet's result, tables and reports, and each locomotive's own."""

from collections.abc import Callable, Iterable
from pathlib import Path

import pandas as pd

from shuntsize.files import csv_text, write_together
from shuntsize.messages import message
from shuntsize.progress import step
from shuntsize.reports.out_folder import check_files, check_out_folder, write_reports, write_run
from shuntsize.reports.outputs import load_stored, report_files, run_files
from shuntsize.reports.pages.fleet import PLACE_OF_NOTE, Notes, fleet_page, way_up
from shuntsize.reports.pages.page import PLOTLY_FILE, plotly_script
from shuntsize.reports.summary.fleet import FleetWords, PlanWords, Row, grid
from shuntsize.reports.translation.translator import Translator, translator
from shuntsize.reports.workbooks.workbook import grids_workbook
from shuntsize.sizing.result.result import NoFit, Result
from shuntsize.sizing.result.stored import NO_FIT_FILE, REPORT_FILE, RESULT_FILE, json_bytes
from shuntsize.sweeps.fleet import (
    DUTIES_FOLDER,
    FLEET_FILE,
    FLEET_FILES,
    FLEET_WORKBOOK,
    SPREADSHEET_SUMMARY_FILE,
    SUMMARY_FILE,
    Fleet,
    SweptDuty,
)
from shuntsize.sweeps.summary import fleet_summary


def check_sweep_folder(out: Path, inputs: Iterable[Path], force: bool) -> None:
    """Raise, before any work is done, if a sweep's files would replace a user's own."""
    check_out_folder(out, FLEET_FILES, inputs, force)
    check_files(out, [PLOTLY_FILE], force)


def write_fleet(fleet: Fleet, out: Path, lang: str, force: bool) -> None:
    """Write a finished sweep's result, summaries, page and workbook, all or none."""
    tr = translator(lang)
    files = {FLEET_FILE: json_bytes(fleet), SUMMARY_FILE: _csv(fleet_summary(fleet)).encode()}
    write_run(out, FLEET_FILES, files | _reports(fleet, tr, with_summary=True), force)
    _update_locomotives(fleet, out, tr)


def write_fleet_report(
    fleet: Fleet, folder: str | Path, *, lang: str = "en", force: bool = False
) -> Path:
    """Write a fleet's page and workbook, and return the path of the page.

    In a sweep's own folder, the summary for spreadsheets and the locomotives' reports are put into
    the same language. Without ``force``, a file that this program did not make raises `InputError`.
    """
    tr, out = translator(lang), Path(folder)
    script = {PLOTLY_FILE: plotly_script().encode()} if (out / DUTIES_FOLDER).is_dir() else {}
    write_reports(out, _reports(fleet, tr, (out / FLEET_FILE).is_file()) | script, force)
    _update_locomotives(fleet, out, tr)
    return out / REPORT_FILE


def duty_files(
    lang: str, dispatch: bool, result: Result | NoFit, duty: SweptDuty
) -> dict[str, bytes]:
    """Return one duty's files, on a worker. Its page shares the sweep's copy of Plotly."""
    files = run_files(result, lang, way_up(duty.folder) + PLOTLY_FILE, dispatch)
    return {name: x if isinstance(x, bytes) else b"".join(x) for name, x in files.items()}


def _reports(fleet: Fleet, tr: Translator, with_summary: bool) -> dict[str, bytes]:
    words = FleetWords(fleet, tr)
    files = {REPORT_FILE: fleet_page(fleet, tr).encode(), FLEET_WORKBOOK: _workbook(words)}
    if with_summary:
        table = fleet_summary(fleet, words.worded)
        # Without the byte-order mark, Excel does not show Cyrillic.
        files[SPREADSHEET_SUMMARY_FILE] = _csv(table, tr.decimal, "\r\n").encode("utf-8-sig")
    return files


def _csv(table: pd.DataFrame, decimal: str = ".", line_end: str = "\n") -> str:
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(lambda x: csv_text(x) if isinstance(x, str) else x)
    separator = ";" if decimal == "," else ","
    return table.to_csv(index=False, sep=separator, decimal=decimal, lineterminator=line_end)


def _workbook(words: FleetWords) -> bytes:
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
    return grids_workbook({name: grid(rows) for name, rows in sheets.items()})


def _update_locomotives(fleet: Fleet, out: Path, tr: Translator) -> None:
    """Give every stored locomotive's page its note, those of duties that were removed too."""
    stored = (
        path
        for name in (RESULT_FILE, NO_FIT_FILE)
        for path in out.glob(f"{DUTIES_FOLDER}/**/{name}")
    )
    folders, notes = sorted({path.parent for path in stored}), Notes(fleet, tr)
    with step(message("step_pages", "Drawing the locomotives' pages"), len(folders)) as advance:
        for folder in folders:
            name, path, files = folder.relative_to(out).as_posix(), folder / REPORT_FILE, {}
            page = old = path.read_text("utf-8", errors="replace") if path.is_file() else ""
            is_current = f'<html lang="{tr.lang}"' in page and PLACE_OF_NOTE.search(page)
            if name in notes.said and not is_current:
                files = report_files(load_stored(folder), tr.lang, way_up(name) + PLOTLY_FILE)
                page = files[REPORT_FILE].decode()
            if (page := notes.put_into(page, name)) != old:
                write_together(folder, files | {REPORT_FILE: page.encode()})
            advance(1)
