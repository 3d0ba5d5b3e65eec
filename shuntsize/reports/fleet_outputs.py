"""Write a sweep's files: the fleet's result, tables and page, and each locomotive's own."""

from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from shuntsize.files import write_together
from shuntsize.messages import message
from shuntsize.progress import step
from shuntsize.reports.out_folder import check_files, check_out_folder, write_reports, write_run
from shuntsize.reports.outputs import load_stored, report_files, run_files
from shuntsize.reports.pages.fleet import PLACE_OF_NOTE, fleet_notes, fleet_page, way_up
from shuntsize.reports.pages.page import PLOTLY_FILE, plotly_script
from shuntsize.reports.translation.translator import Translator, translator
from shuntsize.reports.workbooks.fleet import fleet_sheets
from shuntsize.reports.workbooks.workbook import workbook_bytes
from shuntsize.sizing.result.result import NoFit, Result
from shuntsize.sizing.result.stored import NO_FIT_FILE, REPORT_FILE, RESULT_FILE, json_bytes
from shuntsize.sweeps.fleet import (
    DUTIES_FOLDER,
    FLEET_FILE,
    FLEET_FILES,
    FLEET_WORKBOOK,
    Fleet,
    SweptDuty,
)
from shuntsize.sweeps.summary import summary_files


def check_sweep_folder(out: Path, inputs: Iterable[Path], force: bool) -> None:
    """Raise, before any work is done, if a sweep's files would replace a user's own."""
    check_out_folder(out, FLEET_FILES, inputs, force)
    check_files(out, [PLOTLY_FILE], force)


def write_fleet(fleet: Fleet, out: Path, lang: str, force: bool) -> None:
    """Write a finished sweep's result, summaries, page and workbook, all or none."""
    tr = translator(lang)
    files = {FLEET_FILE: json_bytes(fleet)} | summary_files(fleet, tr.decimal)
    write_run(out, FLEET_FILES, files | _reports(fleet, tr), force)
    _update_locomotives(fleet, out, tr)


def write_fleet_report(
    fleet: Fleet, folder: str | Path, *, lang: str = "en", force: bool = False
) -> Path:
    """Write a fleet's page and workbook, and return the path of the page.

    The reports of the locomotives that are stored in the folder are put into the same language.
    Without ``force``, a file that this program did not make raises `InputError`.
    """
    tr, out = translator(lang), Path(folder)
    script = {PLOTLY_FILE: plotly_script().encode()} if (out / DUTIES_FOLDER).is_dir() else {}
    write_reports(out, _reports(fleet, tr) | script, force)
    _update_locomotives(fleet, out, tr)
    return out / REPORT_FILE


def duty_files(
    lang: str, dispatch: bool, result: Result | NoFit, duty: SweptDuty
) -> dict[str, bytes]:
    """Return one duty's files, on a worker. Its page shares the sweep's copy of Plotly."""
    files = run_files(result, lang, way_up(duty) + PLOTLY_FILE, dispatch)
    return {name: x if isinstance(x, bytes) else b"".join(x) for name, x in files.items()}


def _reports(fleet: Fleet, tr: Translator) -> dict[str, bytes]:
    return {
        REPORT_FILE: fleet_page(fleet, tr).encode(),
        FLEET_WORKBOOK: workbook_bytes(fleet_sheets(fleet, tr)),
    }


def _update_locomotives(fleet: Fleet, out: Path, tr: Translator) -> None:
    notes = list(fleet_notes(fleet, tr))
    with step(message("step_pages", "Drawing the locomotives' pages"), len(notes)) as advance:
        for duty, note in notes:
            parts = PurePosixPath(duty.folder or "").parts
            if parts[:1] == (DUTIES_FOLDER,) and ".." not in parts:
                _update_page(out.joinpath(*parts), way_up(duty) + PLOTLY_FILE, note, tr.lang)
            advance(1)


def _update_page(folder: Path, plotly_src: str, note: str, lang: str) -> None:
    """Put the note into a locomotive's page, which is drawn again only if it must be."""
    if not ((folder / RESULT_FILE).is_file() or (folder / NO_FIT_FILE).is_file()):
        return
    path, files = folder / REPORT_FILE, {}
    page = old = path.read_text(encoding="utf-8", errors="replace") if path.is_file() else ""
    if f'<html lang="{lang}"' not in page or not PLACE_OF_NOTE.search(page):
        files = report_files(load_stored(folder), lang, plotly_src)
        page = files[REPORT_FILE].decode()
    if (page := PLACE_OF_NOTE.sub(lambda _: str(note), page, count=1)) != old:
        write_together(folder, files | {REPORT_FILE: page.encode()})
