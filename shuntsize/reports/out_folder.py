"""Keep an ``--out`` folder to one whole run, and keep a user's own files in it safe."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from shuntsize.errors import InputError
from shuntsize.files import Content, check_replaceable, sole_writer, write_together
from shuntsize.records import Document
from shuntsize.reports.pages.page import PLOTLY_FILE, is_our_page
from shuntsize.reports.workbooks import AUTHOR, author_of
from shuntsize.sizing.result.result import NoFit, Result
from shuntsize.sizing.result.stored import (
    NO_FIT_FILE,
    REPORT_FILE,
    RESULT_FILE,
    RESULT_FILES,
    load_document,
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
