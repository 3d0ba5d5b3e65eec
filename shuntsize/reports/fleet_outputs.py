"""Write a sweep's files: the fleet's result, tables and reports, and each locomotive's own."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from shuntsize.files import csv_text, write_together
from shuntsize.messages import message
from shuntsize.progress import step
from shuntsize.records import Record
from shuntsize.reports.outputs import load_stored, report_files, run_files, write_reports, write_run
from shuntsize.reports.pages.fleet import PLACE_OF_NOTE, Notes, fleet_page, way_up
from shuntsize.reports.pages.page import PLOTLY_FILE, plotly_script
from shuntsize.reports.summary.fleet import FleetWords
from shuntsize.reports.translation.translator import Translator, translator
from shuntsize.reports.workbooks import fleet_workbook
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
    PlannedAction,
    Programme,
    SweptDuty,
)

# Scripts rely on these columns' order, so new ones go at the end.
_COLUMNS = """
    status engine engine_kw storage modules storage_kwh fuel_kg saving_percent price lifetime_cost
    payback_years currency duration_h mean_kw synthetic baseline_source old_fuel_kg_per_year
    best_action order kit kit_engine kit_storage kit_modules kit_fuel_saved_kg_per_year kit_outlay
    kit_net_present_value kit_payback_years folder warnings message action
    action_fuel_saved_kg_per_year action_grid_kwh_per_year action_outlay action_net_present_value
    action_chance_it_pays engines charger braking kit_engines kit_charger kit_braking
    recommended_engine recommended_storage recommended_modules recommended_engines
    recommended_charger recommended_braking action_npv_p10 action_npv_p90 action_grant
    new_engine_engine
"""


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
    files = {REPORT_FILE: fleet_page(fleet, tr).encode(), FLEET_WORKBOOK: fleet_workbook(words)}
    if with_summary:
        table = fleet_summary(fleet, words.worded)
        # Without the byte-order mark, Excel does not show Cyrillic.
        files[SPREADSHEET_SUMMARY_FILE] = _csv(table, tr.decimal, "\r\n").encode("utf-8-sig")
    return files


def fleet_summary(fleet: Fleet, worded: Callable[[str], str] = str) -> pd.DataFrame:
    """Return a row for each duty: its own least-fuel design, and its part in the chosen plan.

    ``worded`` may put each warning and failure into another language.
    """
    planned = {
        id(duty): _in_plan(action, order, programme)
        for programme in fleet.programmes
        for order, (duty, action) in enumerate(fleet.planned(programme), start=1)
    }
    rows = [_own(duty, worded) | planned.get(id(duty), {}) for duty in fleet.duties]
    columns = ["name", "depot", *fleet.duties[0].variant, *_COLUMNS.split()]
    counts = [name for name in _COLUMNS.split() if name.endswith(("modules", "engines"))]
    table = pd.DataFrame(rows, columns=columns)
    return table.astype(dict.fromkeys(["order", "kit", *counts], "Int64"))


def _own(duty: SweptDuty, worded: Callable[[str], str]) -> dict[str, object]:
    cells = _cells("", duty.design) | _cells("recommended_", duty.recommended) | dict(duty)
    cells["warnings"] = " ".join(map(worded, duty.warnings)) or None
    return cells | duty.variant | {"message": duty.message and worded(duty.message)}


def _in_plan(action: PlannedAction, order: int, programme: Programme) -> dict[str, object]:
    cells = _cells("action_", action) | _cells("new_engine_", action.new_engine)
    if action.kit:
        cells |= _cells("kit_", action) | _cells("kit_", action.kit)
        cells["kit"] = programme.kit_number(action.kit)
    return cells | {"action": action.action, "order": None if action.action == "keep" else order}


def _cells(prefix: str, record: Record | None) -> dict[str, object]:
    return {prefix + key: value for key, value in record or ()}


def _csv(table: pd.DataFrame, decimal: str = ".", line_end: str = "\n") -> str:
    for name in table.select_dtypes(exclude=["number", "bool"]):
        table[name] = table[name].map(lambda x: csv_text(x) if isinstance(x, str) else x)
    separator = ";" if decimal == "," else ","
    return table.to_csv(index=False, sep=separator, decimal=decimal, lineterminator=line_end)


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
