"""Convert JSON and Parquet files to CSV, so that they are read as any other table is.

The header is row 1, so a message's row 2 is the first record.
"""

import csv
import json
import re
from collections.abc import Iterator
from itertools import zip_longest
from typing import Any

from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.tables import limits
from shuntsize.tables.encodings import guess_encoding
from shuntsize.tables.source import Source

_JSON_START = re.compile(r'\s*(?:\[\s*[\[{\]]|\{\s*["}])')
_DEEPEST = 4


def as_csv(source: Source) -> Source | None:
    """Return a JSON or Parquet file as comma-separated UTF-8, and None for any other file."""
    start = source.start(400)
    if start.startswith(b"PAR1"):
        return _from_parquet(source)
    if _JSON_START.match(start.decode(guess_encoding(start), "replace")):
        return _from_json(source)
    return None


def _from_parquet(source: Source) -> Source:
    try:
        import pyarrow as pa
        import pyarrow.csv
        import pyarrow.parquet
    except ImportError as error:
        raise InputError(
            message(
                "parquet_needs_extra",
                '{file}: reading Parquet needs an extra. Run pip install "shuntsize[parquet]", or '
                "export the data as CSV.",
                file=source,
            )
        ) from error
    copy = source.copy()
    try:
        with pyarrow.parquet.ParquetFile(source.file) as file:
            # Unnamed row numbers that pandas has stored are no channel.
            flat = [
                f
                for f in file.schema_arrow
                if not pa.types.is_nested(f.type)
                and not (f.name.startswith("__index") and pa.types.is_integer(f.type))
            ]
            with (
                pa.OSFile(str(copy.file), "wb") as sink,
                pyarrow.csv.CSVWriter(sink, pa.schema(flat)) as writer,
            ):
                for batch in file.iter_batches(columns=[field.name for field in flat]):
                    writer.write(batch)
                    if sink.tell() > limits.MAX_UNPACKED_BYTES:
                        raise _too_large(source, limits.MAX_UNPACKED_BYTES)
    except pa.ArrowException as error:
        raise InputError(
            message(
                "unreadable_parquet",
                "{file}: cannot be read as Parquet ({cause}). Export the data again.",
                file=source,
                cause=error,
            )
        ) from error
    return copy


def _from_json(source: Source) -> Source:
    if source.file.stat().st_size > limits.MAX_JSON_BYTES:
        raise _too_large(source, limits.MAX_JSON_BYTES)
    data = source.file.read_bytes()
    try:
        documents = list(_documents(data.decode(guess_encoding(data[: 2**16]), "replace")))
    except (ValueError, RecursionError) as error:
        raise InputError(
            message(
                "unreadable_json",
                "{file}: is not valid JSON ({cause}). Export the data again.",
                file=source,
                cause=error,
            )
        ) from error
    rows = _rows(documents[0] if len(documents) == 1 else documents, _DEEPEST)
    if not rows:
        raise InputError(
            message(
                "json_without_records",
                "{file}: holds no list of records with a time and a power. Export the data in "
                "that form, or as CSV.",
                file=source,
            )
        )
    copy = source.copy()
    with copy.file.open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file).writerows([_cell(value) for value in row] for row in rows)
    return copy


def _documents(text: str) -> Iterator[Any]:
    """Yield the one document of a JSON file, or each line of JSON Lines. Numbers stay as text."""
    decoder, space = (
        json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str),
        re.compile(r"\s*"),
    )
    at = 0
    while (blank := space.match(text, at)) and blank.end() < len(text):
        document, at = decoder.raw_decode(text, blank.end())
        yield document


def _rows(document: Any, depth: int) -> list[list[Any]]:
    """Return the header and the rows of the longest table in a document."""
    if isinstance(document, list):
        if all(isinstance(row, list) for row in document):
            return document
        records = [dict(_flat(row, "", _DEEPEST)) for row in document if isinstance(row, dict)]
        keys = list(dict.fromkeys(key for record in records for key in record))
        keys = keys[: limits.MAX_COLUMNS + 1]
        return [keys, *([record.get(key) for key in keys] for record in records)] if keys else []
    if not isinstance(document, dict) or not depth:
        return []
    names = document.get("columns")
    values = document.get("data", document.get("values", document.get("rows")))
    if (
        isinstance(names, list)
        and isinstance(values, list)
        and all(isinstance(row, list) for row in values)
    ):
        return [names, *values]
    lists = {key: value for key, value in document.items() if isinstance(value, list)}
    columns = {k: v for k, v in lists.items() if not any(isinstance(x, dict | list) for x in v)}
    tables = [_rows(value, depth - 1) for key, value in document.items() if key not in columns]
    if len(set(map(len, columns.values()))) == 1:
        tables.append([list(columns), *map(list, zip_longest(*columns.values()))])
    return max(tables, key=len, default=[])


def _flat(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth:
            yield from _flat(value, f"{prefix}{key} ", depth - 1)
        else:
            yield prefix + key, value


def _cell(value: Any) -> str:
    if isinstance(value, dict | list):
        return "(several values)"
    return "" if value is None else " ".join(str(value).split())


def _too_large(source: Source, limit_bytes: int) -> InputError:
    return InputError(
        message(
            "records_too_large",
            "{file}: is larger than the limit of {limit:,.0f} MB for its kind. Export the data as "
            "CSV.",
            file=source,
            limit=limit_bytes / 1e6,
        )
    )
