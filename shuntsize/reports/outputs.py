"""Write a run's files into ``--out``, which holds one whole run. A user's own files stay safe."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from shuntsize.errors import InputError
from shuntsize.files import Content, check_replaceable, sole_writer, write_together
from shuntsize.messages import message
from shuntsize.progress import step
from shuntsize.records import Document
from shuntsize.reports.pages.fleet import with_fleet_note
from shuntsize.reports.pages.page import PLOTLY_FILE, is_our_page
from shuntsize.reports.pages.result import no_fit_page, result_page
from shuntsize.reports.summary.sheet import Sheet
from shuntsize.reports.translation.translator import translator
from shuntsize.reports.workbooks import AUTHOR, author_of, result_workbook
from shuntsize.sizing.result.result import NoFit, Result
from shuntsize.sizing.result.stored import (
    NO_FIT_FILE,
    REPORT_FILE,
    RESULT_FILE,
    RESULT_FILES,
    WORKBOOK_FILE,
    dispatch_files,
    json_bytes,
    load_document,
    load_no_fit,
    load_result,
)
from shuntsize.sweeps.fleet import FLEET_FILE, FLEET_FILES, Fleet
from shuntsize.trials import TRIAL_FILE, TRIAL_FILES, Trial

_WAIT_AT_START_S = 5

_RUNS: dict[str, tuple[type[Document], Sequence[str]]] = {
    RESULT_FILE: (Result, RESULT_FILES),
    NO_FIT_FILE: (NoFit, RESULT_FILES),
    FLEET_FILE: (Fleet, FLEET_FILES),
    TRIAL_FILE: (Trial, TRIAL_FILES),
}
"""Each kind of run by its JSON: what that holds, and the files that it shows to be ours."""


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


def check_out_folder(
    folder: Path, names: Sequence[str], inputs: Iterable[Path] = (), force: bool = False
) -> list[str]:
    """Return the files that a run which writes ``names`` replaces, its JSON last.

    Those are the files of these names, and of any other kind of run that the folder holds. Raises
    `InputError` if one of them is an input or, without ``force``, may be a user's own, and if the
    folder cannot be written to or another run is using it.
    """
    with sole_writer(folder, _WAIT_AT_START_S):
        replaced = dict.fromkeys([*names, *(ours := _files_of_runs(folder))])
        _check(folder, replaced, ours, list(inputs), force)
    return sorted(replaced, key=lambda name: name in _RUNS)


def write_run(
    folder: Path, names: Sequence[str], files: Mapping[str, Content], force: bool = False
) -> None:
    """Put a run's files in the place of the last run's, or else leave that run whole.

    The JSON is the first to come and the last to go, so a killed run's files are known as ours.
    """
    in_order = dict(sorted(files.items(), key=lambda file: file[0] not in _RUNS))
    with sole_writer(folder):
        write_together(folder, in_order, check_out_folder(folder, names, force=force))


def write_reports(folder: Path, files: Mapping[str, Content], force: bool) -> None:
    """Write pages and workbooks, all or none, and leave the rest of the folder as it is."""
    with sole_writer(folder):
        _check(folder, files, _files_of_runs(folder), (), force)
        write_together(folder, files)


def _files_of_runs(folder: Path) -> list[str]:
    """Return the names that belong to the runs whose JSON is in a folder, and opens."""
    names: list[str] = []
    for document, (kind, own) in _RUNS.items():
        with suppress(InputError):
            if (folder / document).is_file() and load_document(folder / document, kind):
                names += own
    return names


def _check(
    folder: Path, names: Iterable[str], ours: Sequence[str], inputs: Sequence[Path], force: bool
) -> None:
    for name in names:
        check_replaceable(folder / name, inputs, force or name in ours, _is_our_report)


def _is_our_report(path: Path) -> bool:
    """Whether a file is a report, or its script, that was written without a stored run."""
    if path.name == PLOTLY_FILE:
        return b"plotly.js" in path.read_bytes()[:100]
    if path.suffix == ".xlsx":
        # Earlier versions named no author, so their workbooks are known by the page beside them.
        author = author_of(path)
        return author == AUTHOR or (author == "" and is_our_page(path.with_name(REPORT_FILE)))
    return path.name == REPORT_FILE and is_our_page(path)
