"""Find the locomotives in a fleet's folder, with their depots and their studies."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

from shuntsize.duty_cycles.reading.pipeline import DUTY_SUFFIXES, PACKED_SUFFIXES
from shuntsize.errors import InputError, refusal
from shuntsize.files import printable
from shuntsize.messages import joined, message
from shuntsize.sizing.result.stored import NO_FIT_FILE, RESULT_FILE, RESULT_FILES
from shuntsize.study.loading import files_named_in, study_files
from shuntsize.sweeps.checkpoints import file_digest
from shuntsize.sweeps.fleet import DUTIES_FOLDER, FLEET_FILE, FLEET_FILES

DEPOT_STUDY = "study.toml"

_NEVER_DUTIES = (".md", ".html", ".js")
_HIDDEN = (".", "~$", "__MACOSX")
_OUTPUTS_BESIDE = {RESULT_FILE: RESULT_FILES, NO_FIT_FILE: RESULT_FILES, FLEET_FILE: FLEET_FILES}
"""What this program writes beside each kind of result, and must not take for duties."""
_MOST_NAMED = 5


@dataclass(frozen=True)
class Member:
    """One locomotive of a fleet."""

    name: str
    depot: str
    files: dict[str, Path]
    """By their paths below the fleet's folder."""
    studies: tuple[Path, ...]
    """Each overrides those before it."""


def find_locomotives(
    folder: Path,
    out: Path,
    study: Path | None,
    join: bool,
    values: Iterable[object] = (),
    all_formats: bool = False,
) -> tuple[list[Member], list[str]]:
    """Return the locomotives in order, and warnings. ``values`` are the varied study values."""
    _check_places(folder, out)
    studies = dict(_files_in(folder, (study,) if study else (), {out.resolve()}))
    named = {path.resolve() for path in study_files(set(chain(*studies.values())))}
    named.update(files_named_in(list(values), Path()))
    suffixes = DUTY_SUFFIXES + PACKED_SUFFIXES * all_formats
    members: dict[str, Member] = {}
    skipped = []
    for path, own in studies.items():
        name, suffix = printable(path.relative_to(folder).as_posix()), path.suffix.lower()
        is_named = _is_among(path, named)
        if (suffix in suffixes or path.is_dir()) and not is_named:
            who = Path(name).parent if join else Path(name)
            member = Member(who.as_posix(), who.parent.as_posix(), {}, own)
            members.setdefault(member.name, member).files[name] = path
        elif suffix not in _NEVER_DUTIES and not (is_named and suffix == ".toml"):
            skipped.append(name)
    warnings = list(_about_skipped(skipped))
    if study and any(folder / DEPOT_STUDY in own[1:] for own in studies.values()):
        warnings.append(
            message(
                "fleet_study_overrides",
                "The fleet's own study.toml overrides {study} wherever both give a key.",
                study=printable(study.name),
            )
        )
    if not members:
        empty = message(
            "fleet_empty",
            "{folder}: holds no duty. Put traces or shift reports ({suffixes}) in it, with a "
            "folder for each depot.",
            folder=folder,
            suffixes=", ".join(DUTY_SUFFIXES),
        )
        raise InputError(joined([empty, *warnings]))
    return list(members.values()), [*warnings, *_about_copies(members.values())]


def _check_places(folder: Path, out: Path) -> None:
    if not folder.is_dir():
        raise refusal(
            "fleet_not_a_folder",
            "{folder}: is not a folder. Give the folder that holds the duties; for one duty, "
            "use `shuntsize size`.",
            folder=folder,
        )
    place, written = folder.resolve(), out.resolve()
    if place == written or place.is_relative_to(written / DUTIES_FOLDER):
        raise refusal(
            "fleet_out_among_duties",
            "{out}: would mix results with the duties. Choose another --out.",
            out=out,
        )


def _files_in(
    place: Path, studies: tuple[Path, ...], barred: set[Path]
) -> Iterator[tuple[Path, tuple[Path, ...]]]:
    """Yield each file that is neither hidden nor a result, with the studies that apply to it."""
    try:
        entries = sorted(place.iterdir(), key=lambda entry: (entry.is_dir(), entry.name))
    except OSError:
        yield place, studies  # As a duty of its own it gets a row that says why it cannot be read.
        return
    names = {entry.name for entry in entries}
    if DEPOT_STUDY in names and not _is_among(place / DEPOT_STUDY, {s.resolve() for s in studies}):
        studies = (*studies, place / DEPOT_STUDY)
    outputs = [name for marker in names for name in _OUTPUTS_BESIDE.get(marker, ())]
    barred = barred | {place.resolve()}  # A link may lead back up the tree.
    for entry in entries:
        if entry.name.startswith(_HIDDEN) or entry.name in outputs or _is_among(entry, barred):
            continue
        yield from _files_in(entry, studies, barred) if entry.is_dir() else [(entry, studies)]


def _is_among(path: Path, resolved: set[Path]) -> bool:
    try:
        return path.resolve() in resolved
    except (OSError, RuntimeError):  # A link that leads to itself.
        return False


def _about_skipped(names: Sequence[str]) -> Iterator[str]:
    packed = [name for name in names if name.lower().endswith(PACKED_SUFFIXES)]
    studies = [name for name in names if name.lower().endswith(".toml")]
    if others := [n for n in names if not n.lower().endswith((*PACKED_SUFFIXES, ".toml"))]:
        yield message(
            "files_skipped",
            "Not taken for duties, by their suffix or because a study names them: {files}.",
            files=_some(others),
        )
    if packed:
        yield message(
            "packed_files_skipped",
            "Skipped, because such a file may be a backup or no duty at all: {files}. Give "
            "--all-formats to take archives, JSON and Parquet files for duties.",
            files=_some(packed),
        )
    if studies:
        yield message(
            "studies_not_applied",
            "Not applied, because a depot's study must be named study.toml: {files}.",
            files=_some(studies),
        )


def _about_copies(members: Iterable[Member]) -> Iterator[str]:
    # Sizes come first, so that most files need not be read for this.
    groups = [group for rivals in _alike(members, _size) for group in _alike(rivals, file_digest)]
    if copies := [" = ".join(one.name for one in group[:_MOST_NAMED]) for group in groups]:
        yield message(
            "duties_copied",
            "Some duties are exact copies, and each counts as a locomotive: {files}. Remove any "
            "that is not one.",
            files=_some(copies),
        )


def _alike(members: Iterable[Member], trait: Callable[[Path], object]) -> list[list[Member]]:
    """Return the groups of two or more whose files share a trait. An empty trait matches none."""
    groups = defaultdict(list)
    for member in members:
        with suppress(OSError):  # A file that cannot be read gets a row that says so.
            if all(traits := frozenset(map(trait, member.files.values()))):
                groups[traits].append(member)
    return [group for group in groups.values() if len(group) > 1]


def _size(path: Path) -> int:
    return path.stat().st_size if path.is_file() else 0


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" (+{more})" if more > 0 else "")
