"""Find the locomotives in a fleet's folder, with their depots and their studies."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from shuntsize.duty_cycles.reading import DUTY_SUFFIXES, PACKED_SUFFIXES
from shuntsize.errors import InputError
from shuntsize.files import printable
from shuntsize.messages import joined, message
from shuntsize.study.loading import files_named_in, study_files
from shuntsize.sweeps.checkpoints import file_digest
from shuntsize.sweeps.fleet import DUTIES_FOLDER, OUTPUTS_BESIDE

DEPOT_STUDY = "study.toml"

_NEVER_DUTIES = (".md", ".html", ".js")
_HIDDEN = (".", "~$", "__MACOSX")
_MOST_NAMED = 5


@dataclass(frozen=True)
class Member:
    """One locomotive of a fleet."""

    name: str
    depot: str
    files: Mapping[str, Path]
    """By their paths below the fleet's folder."""
    studies: tuple[Path, ...]
    """Each overrides those before it."""


@dataclass
class _Listing:
    suffixes: tuple[str, ...]
    duties: dict[Path, list[Path]] = field(default_factory=dict)
    studies: dict[Path, tuple[Path, ...]] = field(default_factory=dict)
    skipped: list[Path] = field(default_factory=list)
    toml_files: list[Path] = field(default_factory=list)
    packed: list[Path] = field(default_factory=list)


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
    listing = _Listing(DUTY_SUFFIXES + PACKED_SUFFIXES * all_formats)
    _list(folder, (study,) if study else (), {out.resolve()}, listing)
    studies_used = {path for studies in listing.studies.values() for path in studies}
    inputs = {*files_named_in(list(values), Path()), *study_files(studies_used)}

    listing.toml_files = [file for file in listing.toml_files if not _is_among(file, inputs)]
    members = []
    for place, files in listing.duties.items():
        duties = {_name(f, folder): f for f in files if not _is_among(f, inputs)}
        listing.skipped += [file for file in files if _is_among(file, inputs)]
        name, studies = _name(place, folder), listing.studies[place]
        if not join:
            members += [Member(own, name, {own: file}, studies) for own, file in duties.items()]
        elif duties:
            members.append(Member(name, Path(name).parent.as_posix(), duties, studies))
    if not members:
        empty = message(
            "fleet_empty",
            "{folder}: holds no duty. Put traces or shift reports ({suffixes}) in it, with a "
            "folder for each depot.",
            folder=folder,
            suffixes=", ".join(DUTY_SUFFIXES),
        )
        raise InputError(joined([empty, *_warnings(folder, study, listing)]))
    return members, [*_warnings(folder, study, listing), *_about_copies(members)]


def _check_places(folder: Path, out: Path) -> None:
    if not folder.is_dir():
        raise InputError(
            message(
                "fleet_not_a_folder",
                "{folder}: is not a folder. Give the folder that holds the duties; for one duty, "
                "use `shuntsize size`.",
                folder=folder,
            )
        )
    place, written = folder.resolve(), out.resolve()
    if place == written or place.is_relative_to(written / DUTIES_FOLDER):
        raise InputError(
            message(
                "fleet_out_among_duties",
                "{out}: would mix results with the duties. Choose another --out.",
                out=out,
            )
        )


def _list(place: Path, studies: tuple[Path, ...], barred: set[Path], listing: _Listing) -> None:
    try:
        entries = sorted(place.iterdir(), key=lambda entry: entry.name)
    except OSError:
        # As a duty of its own it gets a row that says why it cannot be read.
        listing.duties.setdefault(place.parent, []).append(place)
        listing.studies.setdefault(place.parent, studies)
        return
    names = {entry.name for entry in entries}
    if DEPOT_STUDY in names and not _is_among(place / DEPOT_STUDY, {s.resolve() for s in studies}):
        studies = (*studies, place / DEPOT_STUDY)
    outputs = [name for marker in names for name in OUTPUTS_BESIDE.get(marker, ())]
    listing.studies[place], listing.duties[place] = studies, []
    barred = barred | {place.resolve()}  # A link may lead back up the tree.
    for entry in entries:
        if entry.name.startswith(_HIDDEN) or entry.name in outputs:
            continue
        if entry.is_dir():
            if not _is_among(entry, barred):
                _list(entry, studies, barred, listing)
        elif entry.suffix.lower() in listing.suffixes:
            listing.duties[place].append(entry)
        elif entry.suffix.lower() in PACKED_SUFFIXES:
            listing.packed.append(entry)
        elif entry.suffix.lower() == ".toml":
            listing.toml_files.append(entry)
        elif entry.suffix.lower() not in _NEVER_DUTIES:
            listing.skipped.append(entry)


def _is_among(path: Path, resolved: set[Path]) -> bool:
    try:
        return path.resolve() in resolved
    except (OSError, RuntimeError):  # A link that leads to itself.
        return False


def _name(path: Path, folder: Path) -> str:
    return printable(path.relative_to(folder).as_posix())


def _warnings(folder: Path, study: Path | None, listing: _Listing) -> Iterator[str]:
    if listing.skipped:
        yield message(
            "files_skipped",
            "Not taken for duties, by their suffix or because a study names them: {files}.",
            files=_some([_name(path, folder) for path in listing.skipped]),
        )
    if listing.packed:
        yield message(
            "packed_files_skipped",
            "Skipped, because such a file may be a backup or no duty at all: {files}. Give "
            "--all-formats to take archives, JSON and Parquet files for duties.",
            files=_some([_name(path, folder) for path in listing.packed]),
        )
    used = {path.resolve() for studies in listing.studies.values() for path in studies}
    if unused := [path for path in listing.toml_files if not _is_among(path, used)]:
        yield message(
            "studies_not_applied",
            "Not applied, because a depot's study must be named study.toml: {files}.",
            files=_some([_name(path, folder) for path in unused]),
        )
    if study and len(listing.studies.get(folder, ())) > 1:
        yield message(
            "fleet_study_overrides",
            "The fleet's own study.toml overrides {study} wherever both give a key.",
            study=printable(study.name),
        )


def _about_copies(members: Sequence[Member]) -> Iterator[str]:
    # Sizes come first, so that most files need not be read for this.
    groups = [group for rivals in _alike(members, _size) for group in _alike(rivals, file_digest)]
    if copies := [" = ".join(one.name for one in group[:_MOST_NAMED]) for group in groups]:
        yield message(
            "duties_copied",
            "Some duties are exact copies, and each counts as a locomotive: {files}. Remove any "
            "that is not one.",
            files=_some(copies),
        )


def _alike(members: Sequence[Member], trait: Callable[[Path], object]) -> list[list[Member]]:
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
