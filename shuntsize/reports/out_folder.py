"""Keep an ``--out`` folder to one whole run, and keep a user's own files in it safe."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path

from shuntsize.errors import InputError
from shuntsize.files import Content, check_replaceable, sole_writer, write_together
from shuntsize.reports.pages.page import PLOTLY_FILE, is_our_page
from shuntsize.reports.workbooks.workbook import AUTHOR, author_of
from shuntsize.sizing.result.stored import (
    NO_FIT_FILE,
    REPORT_FILE,
    RESULT_FILE,
    RESULT_FILES,
    load_no_fit,
    load_result_alone,
)
from shuntsize.sweeps.fleet import FLEET_FILE, FLEET_FILES, load_fleet
from shuntsize.trials.saving import TRIAL_FILE, TRIAL_FILES, load_trial

_WAIT_AT_START_S = 5

_RUNS: dict[str, tuple[Callable[[Path], object], Sequence[str]]] = {
    RESULT_FILE: (load_result_alone, RESULT_FILES),
    NO_FIT_FILE: (load_no_fit, RESULT_FILES),
    FLEET_FILE: (load_fleet, FLEET_FILES),
    TRIAL_FILE: (load_trial, TRIAL_FILES),
}
"""Each kind of run by its JSON: how that is opened, and the files that it shows to be ours."""


def check_out_folder(
    folder: Path, names: Sequence[str], inputs: Iterable[Path] = (), force: bool = False
) -> list[str]:
    """Return the files that a run which writes ``names`` replaces, its JSON last.

    Those are the files of these names, and of any other kind of run that the folder holds. Raises
    `InputError` if one of them is an input or, without ``force``, may be a user's own, and if the
    folder cannot be written to or another run is using it.
    """
    opens, inputs = cache(partial(_opens, folder)), list(inputs)
    with sole_writer(folder, _WAIT_AT_START_S):
        others = (own for document, (_, own) in _RUNS.items() if own != names and opens(document))
        replaced = dict.fromkeys([*names, *(name for own in others for name in own)])
        for name in replaced:
            check_replaceable(folder / name, inputs, force, partial(_is_ours, folder / name, opens))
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
        check_files(folder, files, force)
        write_together(folder, files)


def check_files(folder: Path, names: Iterable[str], force: bool) -> None:
    """Raise `InputError` if, without ``force``, one of these files may be a user's own."""
    opens = cache(partial(_opens, folder))
    for name in names:
        check_replaceable(folder / name, (), force, partial(_is_ours, folder / name, opens))


def _opens(folder: Path, document: str) -> bool:
    try:
        return (folder / document).is_file() and bool(_RUNS[document][0](folder))
    except InputError:
        return False


def _is_ours(path: Path, opens: Callable[[str], bool]) -> bool:
    """Whether a file belongs to a stored run, or is a report that was written without one."""
    if any(path.name in own and opens(document) for document, (_, own) in _RUNS.items()):
        return True
    if path.name == PLOTLY_FILE:
        return b"plotly.js" in path.read_bytes()[:100]
    if path.suffix == ".xlsx":
        # Earlier versions named no author, so their workbooks are known by the page beside them.
        author = author_of(path)
        return author == AUTHOR or (author == "" and is_our_page(path.with_name(REPORT_FILE)))
    return path.name == REPORT_FILE and is_our_page(path)
