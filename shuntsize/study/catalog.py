"""The catalogs: all that a study can choose from, and reading one from TOML or from a table."""

import re
import typing
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from shuntsize.duty_cycles.reading.vocabulary import normal
from shuntsize.engine_catalog.engine import Engine
from shuntsize.errors import refusal
from shuntsize.fuel_models.locomotives import Locomotive, built_in_locomotives
from shuntsize.records import Record, did_you_mean, packaged_toml, read_toml, validated
from shuntsize.storage_catalog.built_in import StorageDensity, kne_densities
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.study import Study
from shuntsize.tables.numbers import GOOD, decimal_marks, is_blank, parse_numbers, settled
from shuntsize.tables.opening import open_tables, reading_errors
from shuntsize.tables.table import Row, Table, quoted

MAX_ENTRIES = 10_000

Entry = Engine | Storage
_KINDS: dict[str, type[Entry]] = {"engine": Engine, "storage": Storage}
_IGNORED = "note"
_YES_OR_NO = {
    **dict.fromkeys(("true", "yes", "1", "так", "да", "істина", "истина"), True),
    **dict.fromkeys(("false", "no", "0", "ні", "нет", "хибність", "ложь"), False),
}


class Catalog(Record):
    currency: str
    engines: tuple[Engine, ...]
    storage: tuple[Storage, ...]
    locomotives: tuple[Locomotive, ...]
    kne: tuple[StorageDensity, ...]


def catalog(study: Study | None = None) -> Catalog:
    """Return a study's engines and storage types, the locomotives, and the published matrix.

    The old engine comes last, with its published curve. A sizing fits that to the duty's baseline.
    """
    study = study or Study()
    old = [study.old_engine_with(study.locomotive.fuel_curve)] * study.has_built_in_engines
    return Catalog(
        currency=study.economics.currency,
        engines=(*study.engines, *old),
        storage=study.storages,
        locomotives=built_in_locomotives(),
        kne=kne_densities(),
    )


def read_catalog(path: Path, kind: str) -> tuple[Entry, ...]:
    """Return the entries of a file; ``kind`` is "engine" or "storage"."""
    entries = _from_toml(path, kind) if path.suffix.lower() == ".toml" else _from_table(path, kind)
    if not entries:
        raise refusal(
            "catalog_empty",
            "{path}: holds no {kind}. Add one, or take the file out of [catalogs].",
            path=path,
            kind=kind,
        )
    return tuple(entries)


def _from_toml(path: Path, kind: str) -> list[Entry]:
    tables = read_toml(path)
    if unknown := [key for key in tables if key not in _KINDS]:
        raise refusal(
            "catalog_unknown_table",
            "{path}, {key}: unknown key. A catalog has only [[{kind}]] tables.",
            path=path,
            key=unknown[0],
            kind=kind,
        )
    entries = tables.get(kind, [])
    if not isinstance(entries, list):
        raise refusal(
            "catalog_not_a_list",
            "{path}, {kind}: this is a list of tables. Write [[{kind}]].",
            path=path,
            kind=kind,
        )
    return [
        validated(_KINDS[kind], entry, f"{path}, {kind}[{number}]")
        for number, entry in enumerate(entries, start=1)
    ]


def _from_table(path: Path, kind: str) -> list[Entry]:
    headers = _known_headers(kind)

    def keys_in(row: Row) -> set[str]:
        return {key for cell in row.cells if (key := _key(cell, headers))}

    table, header = max(
        ((table, row) for table in open_tables(path) for row in table.head),
        key=lambda found: len(keys_in(found[1])),
    )
    keys = [_key(cell, headers) for cell in header.cells]
    for cell, key in zip(header.cells, keys, strict=True):
        if cell and not key and cell not in ("№", "#"):
            known = list(_KINDS[kind].model_fields)
            raise table.refusal(
                "catalog_unknown_column",
                'the column {column} is unknown. {hint} A column called "{ignored}" is ignored.',
                row=header.number,
                column=quoted(cell),
                hint=did_you_mean(cell, known),
                ignored=_IGNORED,
            )
    rows: list[Row] = []
    with reading_errors(path):
        for row in table.rows():
            is_entry = row.cells != header.cells and not row.cells[0].startswith("# ")
            if row.number > header.number and is_entry:
                rows.append(row)
            if len(rows) > MAX_ENTRIES:
                raise table.refusal(
                    "catalog_too_long",
                    "has more than the limit of {most:,} entries. Keep fewer.",
                    most=MAX_ENTRIES,
                )
    marks = decimal_marks(parse_numbers([cell for row in rows for cell in row.cells]))
    return [_entry(_KINDS[kind], keys, row, table, marks) for row in rows]


def _known_headers(kind: str) -> dict[str, str]:
    """Return the key that each known header stands for."""
    words = packaged_toml(__package__, "catalog_headers.toml")
    others = words["any"] | words[kind]
    return {normal(key): key for key in _KINDS[kind].model_fields} | {
        normal(header): key for key, headers in others.items() for header in headers
    }


def _key(header: str, known: dict[str, str]) -> str | None:
    """Return a header's key. A number after it tells the columns of one list apart."""
    return known.get(re.sub(r"( \d+)+( %)?$", "", normal(header)))


def _entry(
    kind: type[Entry], keys: list[str | None], row: Row, table: Table, marks: set[str]
) -> Entry:
    if any(row.cells[len(keys) :]):
        raise table.refusal(
            "catalog_extra_cells",
            "has more cells than the header. If numbers have decimal commas, save the file "
            "with semicolons between its columns.",
            row=row.number,
        )
    cells = defaultdict(list)
    for key, cell in zip(keys, row.cells, strict=False):
        if key and key != _IGNORED and not is_blank(cell):
            cells[key].append(cell)
    values: dict[str, Any] = {}
    for key, texts in cells.items():
        annotation = kind.model_fields[key].annotation
        is_list = typing.get_origin(annotation) is tuple
        if len(texts) > 1 and not is_list:
            raise table.refusal(
                "catalog_key_twice", "two columns give {key}. Delete one.", row=row.number, key=key
            )
        items: list[Any] = [item for text in texts for item in _items(text)] if is_list else texts
        if annotation is bool:
            items = [_YES_OR_NO.get(text.lower(), text) for text in texts]
        elif str not in (annotation, *typing.get_args(annotation)):
            items = _numbers(key, items, row.number, table, marks)
        values[key] = items if is_list else items[0]
    return validated(kind, values, table.place_of(row.number))


def _items(cell: str) -> list[str]:
    text = cell.strip("[]() ").replace(" %", "%")
    items = re.split(r"\s*[;|/]\s*|,?\s+", text)
    return text.split(",") if len(items) == 1 and text.count(",") > 1 else items


def _numbers(key: str, texts: list[str], row: int, table: Table, marks: set[str]) -> list[float]:
    parsed = parse_numbers([text.removesuffix("%") for text in texts])
    for text, state in zip(texts, parsed["state"], strict=True):
        if state < GOOD:
            raise table.refusal(
                "catalog_not_a_number",
                "{key} {cell} is not a number. Mend that cell.",
                row=row,
                key=key,
                cell=quoted(text),
            )
    values = settled(parsed, np.full(len(texts), row), table, decimal_marks(parsed) or marks)
    return [
        value / 100 if text.endswith("%") else value
        for text, value in zip(texts, values.tolist(), strict=True)
    ]
