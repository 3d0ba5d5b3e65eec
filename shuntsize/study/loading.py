"""Study files, with the files that they name and any overrides, to one self-contained study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from shuntsize.duty_cycles.duty import ShiftReport
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.errors import InputError
from shuntsize.records import did_you_mean, read_toml, validated
from shuntsize.study.study import Study

Tables = dict[str, Any]

_LISTS = ("engine", "storage")


def load_study(*paths: str | Path, overrides: Mapping[str, object] | None = None) -> Study:
    """Return the study of TOML files; with none, a ChME3's defaults.

    A later file overrides an earlier one key by key, but its engines or storage replace the whole
    list. ``overrides`` come last, as dotted keys: "locomotive.auxiliary_kw", or
    "storage.lto.module_price" for an entry by its id. The study needs no file afterwards.
    """
    tables: Tables = {}
    for path in map(Path, paths):
        tables = _merged(tables, _with_files_read(read_toml(path), path.parent, str(path)))
    where = " + ".join(map(str, paths)) or "study"
    study = validated(Study, tables, where)
    if not overrides:
        return study
    changes: Tables = {}
    for key, value in overrides.items():
        if key.partition(".")[0] in _LISTS and "." in key:
            tables = _with_entry_changed(tables, key, value, where)
        else:
            changes = _merged(changes, _nested(key, value))
    changes = _with_files_read(changes, Path(), "options")
    return validated(Study, _merged(tables, changes), "options")


def study_from(tables: Mapping[str, Any]) -> Study:
    """Return the study of tables laid out as in a file. Paths start at the working folder."""
    return validated(Study, _with_files_read(tables, Path(), "study"), "study")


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
        raise InputError(
            f'{dotted_key}: write {kind}.ID.KEY; no {kind} has the id "{name}". '
            f"{did_you_mean(name, list(by_id))}"
        )
    entry = by_id[name]
    entry |= {key: value, "assumed": [other for other in entry["assumed"] if other != key]}
    return tables | {kind: entries}


def _with_files_read(given: Mapping[str, Any], folder: Path, where: str) -> Tables:
    tables = _merged({}, given)
    baseline = tables.get("baseline")
    if isinstance(baseline, dict) and isinstance(baseline.get("shift_report"), str | Path):
        path = _located(baseline["shift_report"], folder)
        baseline["shift_report"] = report = read_duty(path)
        if not isinstance(report, ShiftReport):
            raise InputError(
                f"{where}, baseline.shift_report: {path} is a trace. Give a report of work and "
                "fuel by shift."
            )
    return tables


def _located(path: str | Path, folder: Path) -> Path:
    return folder / str(path).replace("\\", "/")
