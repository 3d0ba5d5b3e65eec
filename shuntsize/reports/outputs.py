"""Write one locomotive's files: its result, dispatches, report and workbook."""

from pathlib import Path

from shuntsize.files import Content
from shuntsize.messages import message
from shuntsize.progress import step
from shuntsize.reports.out_folder import write_reports, write_run
from shuntsize.reports.pages.fleet import with_fleet_note
from shuntsize.reports.pages.result import no_fit_page, result_page
from shuntsize.reports.summary.sheet import Sheet
from shuntsize.reports.translation.translator import translator
from shuntsize.reports.workbooks import result_workbook
from shuntsize.sizing.result.result import NoFit, Result
from shuntsize.sizing.result.stored import (
    NO_FIT_FILE,
    REPORT_FILE,
    RESULT_FILE,
    RESULT_FILES,
    WORKBOOK_FILE,
    dispatch_files,
    json_bytes,
    load_no_fit,
    load_result,
)


def write_result(
    result: Result | NoFit,
    folder: str | Path,
    *,
    lang: str = "en",
    plotly_src: str | None = None,
    dispatch: bool = True,
    force: bool = False,
) -> None:
    """Write a result, its dispatches, its report and its workbook in place of the folder's last.

    Either all are written or none is. Without ``force``, a file that this program did not make
    raises `InputError`. ``plotly_src`` is the relative URL of a ``plotly.min.js`` that many reports
    share. Without it the report carries its own copy, and can be mailed alone.
    """
    write_run(Path(folder), RESULT_FILES, run_files(result, lang, plotly_src, dispatch), force)


def write_report(
    result: Result | NoFit, folder: str | Path, *, lang: str = "en", force: bool = False
) -> Path:
    """Write only the report and the workbook, and return the path of the report.

    Without ``force``, a file that this program did not make raises `InputError`.
    """
    files = with_fleet_note(report_files(result, lang, None), Path(folder), translator(lang))
    write_reports(Path(folder), files, force)
    return Path(folder) / REPORT_FILE


def load_stored(folder: Path) -> Result | NoFit:
    """Return what `size` or `simulate` left in a folder, whether or not a design fitted."""
    nothing_fitted = (folder / NO_FIT_FILE).exists() and not (folder / RESULT_FILE).exists()
    return load_no_fit(folder) if nothing_fitted else load_result(folder)


def run_files(
    result: Result | NoFit, lang: str, plotly_src: str | None, dispatch: bool
) -> dict[str, Content]:
    files: dict[str, Content] = {**report_files(result, lang, plotly_src)}
    if isinstance(result, NoFit):
        return files | {NO_FIT_FILE: json_bytes(result)}
    return files | {RESULT_FILE: json_bytes(result)} | (dispatch_files(result) if dispatch else {})


def report_files(result: Result | NoFit, lang: str, plotly_src: str | None) -> dict[str, bytes]:
    if isinstance(result, NoFit):
        return {REPORT_FILE: no_fit_page(result, translator(lang)).encode()}
    sheet = Sheet(result, translator(lang))
    with step(message("step_drawing", "Drawing the report")):
        return {
            REPORT_FILE: result_page(sheet, plotly_src).encode(),
            WORKBOOK_FILE: result_workbook(sheet),
        }
