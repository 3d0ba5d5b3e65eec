"""Study files: loading them with the files that they name, and writing one to start from."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib import resources
from pathlib import Path
from typing import Any

from shuntsize.duty_cycles.duty import ShiftReport
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.errors import InputError, refusal
from shuntsize.files import write_file
from shuntsize.messages import joined, message
from shuntsize.records import did_you_mean, read_toml, validated
from shuntsize.study.catalog import read_catalog
from shuntsize.study.study import Catalogs, Study

Tables = dict[str, Any]

_CATALOGS = {"engines": "engine", "storage": "storage"}
"""Each key of ``[catalogs]``, and the list of the study that its file becomes."""
_STUDY = message("the_study", "study")
"""Stands for a file's name in errors."""
_MEASUREMENTS = ("shift_report", "traces")
"""The keys of ``[baseline]`` that name files."""


class CatalogFiles(Catalogs):
    """The `[catalogs]` table of a study file."""

    engines: str | Path | None = None
    storage: str | Path | None = None


def load_study(*paths: str | Path, overrides: Mapping[str, object] | None = None) -> Study:
    """Return the study of TOML files; with none, a ChME3's defaults.

    A later file overrides an earlier one key by key, but its engines or storage replace the whole
    list. ``overrides`` come last, as dotted keys: "locomotive.auxiliary_kw", or
    "storage.lto.module_price" for an entry by its id. The study needs no file afterwards.
    """
    tables: Tables = {}
    for path in map(Path, paths):
        tables = _merged(tables, _with_catalogs(read_toml(path), path.parent, str(path)))
    where = " + ".join(map(str, paths)) or _STUDY
    entry_changes: Tables = {}
    changes: Tables = {}
    for key, value in (overrides or {}).items():
        if key.partition(".")[0] in _CATALOGS.values() and "." in key:
            entry_changes[key] = value
        else:
            changes = _merged(changes, _nested(key, value))
    if overrides:
        where = message("study_with_options", "{where} with its options", where=where)
    tables = _with_measurements(_merged(tables, _with_catalogs(changes, Path(), where)), where)
    for key, value in entry_changes.items():
        tables = _with_entry_changed(tables, key, value, where)
    return validated(Study, tables, where)


def study_from(tables: Mapping[str, Any]) -> Study:
    """Return the study of tables laid out as in a file. Paths start at the working folder."""
    whole = _with_measurements(_with_catalogs(tables, Path(), _STUDY), _STUDY)
    return validated(Study, whole, _STUDY)


def _merged(under: Mapping[str, Any], over: Mapping[str, Any]) -> Tables:
    result = dict(under)
    for key, value in over.items():
        if isinstance(value, Mapping):
            below = result.get(key)
            value = _merged(below if isinstance(below, Mapping) else {}, value)
        result[key] = value
    return result


def _nested(dotted_key: str, value: object) -> Tables:
    table, _, rest = dotted_key.partition(".")
    return {table: _nested(rest, value) if rest else value}


def _with_entry_changed(tables: Tables, dotted_key: str, value: object, where: str) -> Tables:
    kind, _, rest = dotted_key.partition(".")
    name, _, key = rest.rpartition(".")
    study = validated(Study, tables, where)
    entries = [e.model_dump() for e in (study.engines if kind == "engine" else study.storages)]
    by_id = {entry["id"]: entry for entry in entries}
    if name not in by_id:
        raise refusal(
            "override_names_no_entry",
            '{key}: write {kind}.ID.KEY; no {kind} has the id "{name}". {hint}',
            key=dotted_key,
            kind=kind,
            name=name,
            hint=did_you_mean(name, list(by_id)),
        )
    entry = by_id[name]
    entry |= {key: value, "assumed": [other for other in entry["assumed"] if other != key]}
    return tables | {kind: entries}


def _with_catalogs(given: Mapping[str, Any], folder: Path, where: str) -> Tables:
    """Return the tables with their catalog files read, and their other paths from ``folder``."""
    tables = _merged({}, given)
    known = list(Study.model_fields)
    if unknown := [str(key) for key in tables if key not in known]:
        raise refusal(
            "study_table_unknown",
            "{where}, {key}: unknown key. {hint}",
            where=where,
            key=unknown[0],
            hint=did_you_mean(unknown[0], known),
        )
    files = validated(CatalogFiles, tables.pop("catalogs", {}), joined([where, "[catalogs]"], ", "))
    if "with_built_in" in files.model_fields_set:
        tables["catalogs"] = {"with_built_in": files.with_built_in}
    for key, kind in _CATALOGS.items():
        if (path := getattr(files, key)) is None:
            continue
        if kind in tables:
            raise refusal(
                "catalog_given_twice",
                "{where}: has both [[{kind}]] and catalogs.{key}. Remove one.",
                where=where,
                kind=kind,
                key=key,
            )
        tables[kind] = read_catalog(_located(path, folder), kind)
    baseline = tables.get("baseline")
    for key in _MEASUREMENTS if isinstance(baseline, dict) else ():
        named = tables["baseline"].get(key)
        paths = named if isinstance(named, list | tuple) else [named]
        if paths and all(isinstance(path, str | Path) for path in paths):
            tables["baseline"][key] = [_located(path, folder) for path in paths]
    return tables


def _with_measurements(tables: Tables, where: str) -> Tables:
    """Return the tables with the files that calibrate the baseline read, as the kind they are."""
    baseline = tables.get("baseline")
    if not isinstance(baseline, dict):
        return tables
    named = {key: baseline[key] for key in _MEASUREMENTS if _is_paths(baseline.get(key))}
    if not named:
        return tables
    if len(named) > 1:
        raise refusal(
            "study_names_two_calibrations",
            "{where}, baseline: has both shift_report and traces to calibrate on. Remove one.",
            where=where,
        )
    ((key, paths),) = named.items()
    others = {name: value for name, value in baseline.items() if name != key}
    study = validated(Study, tables | {"baseline": others}, where)
    duty = read_duty(paths, _read_options(study.input, key), locomotive=study.locomotive)
    if isinstance(duty, ShiftReport):
        return tables | {"baseline": others | {"shift_report": duty}}
    # A fit does not depend on the date, and without it a study holds numbers and text alone.
    return tables | {"baseline": others | {"traces": replace(duty, started_at=None)}}


def _is_paths(value: object) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(v, Path) for v in value)


def _read_options(given: ReadOptions, key: str) -> ReadOptions:
    """Return the keys of [input], which describe the duty's files, that hold for these too."""
    if key == "shift_report":
        return ReadOptions(fuel_density_kg_per_l=given.fuel_density_kg_per_l, shift_h=given.shift_h)
    # Traces come from the duty's recorder, but are named for their fuel.
    is_ignored = str(given.fuel_column).lower() == "none"
    return given.model_copy(update={"fuel_column": None}) if is_ignored else given


def _located(path: str | Path, folder: Path) -> Path:
    return folder / str(path).replace("\\", "/")


def study_files(studies: Iterable[Path | None]) -> Iterator[Path]:
    """Yield the studies themselves, and the files that they name."""
    for study in filter(None, studies):
        yield study
        with suppress(InputError):  # It is reported when the study is loaded.
            yield from files_named_in(read_toml(study), study.parent)


def files_named_in(value: object, folder: Path) -> Iterator[Path]:
    """Yield the files that a study's values name under any key, such as catalogs and reports."""
    if isinstance(value, str):
        with suppress(ValueError, OSError, RuntimeError):
            if (path := (folder / value.replace("\\", "/")).resolve()).is_file():
                yield path
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from files_named_in(inner, folder)


def write_study_template(path: str | Path, *, replace: bool = False) -> None:
    """Write a study that explains its keys. It checks winter, and leaves the rest at defaults."""
    if Path(path).exists() and not replace:
        raise refusal(
            "study_exists",
            "{path}: exists already. Choose another name, or pass --force.",
            path=path,
        )
    template = resources.files(__package__).joinpath("template.toml")
    write_file(Path(path), template.read_bytes())
