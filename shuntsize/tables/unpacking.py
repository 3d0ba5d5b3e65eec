"""Turn archives, packed files, JSON and Parquet into plain temporary files, within the limits."""

import bz2
import csv
import gzip
import json
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import pyarrow as pa
import pyarrow.csv

from shuntsize.errors import InputError
from shuntsize.files import encoding_of
from shuntsize.tables.table import MAX_COLUMNS, Source, quoted

TABLE_SUFFIXES = (
    *(".csv", ".tsv", ".txt", ".prn", ".xlsx", ".xlsm", ".xls", ".ods"),
    *(".dat", ".gzdat", ".bin", ".gzbin"),
)
RECORD_SUFFIXES = (".json", ".jsonl", ".ndjson", ".parquet")
ARCHIVE_SUFFIXES = (".zip", ".gz", ".bz2", ".xz", ".tar", ".tgz")

MAX_UNPACKED_BYTES = 4 * 10**9
"""Of an archive's tables together, or of a Parquet file as text."""
MAX_MEMBERS = 2_000
MAX_JSON_BYTES = 200 * 10**6

_GZIP_MARK = b"\x1f\x8b"
_OPENERS: dict[bytes, Callable[[Path], Any]] = {
    _GZIP_MARK: gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
ZIP_DAMAGE = (zipfile.BadZipFile, NotImplementedError, ValueError)
_DAMAGE = (*ZIP_DAMAGE, tarfile.TarError, lzma.LZMAError, zlib.error, EOFError)
_UTF8_NAME = 0x800
_JSON_START = re.compile(r'\s*(?:\[\s*[\[{\]]|\{\s*["}])')
_NOT_SPACE = re.compile(r"\S")
_DEEPEST = 4


def is_archive(source: Source) -> bool:
    """Tell an archive from other files, among them workbooks, which are zip files too."""
    start = source.start(262)
    if not start.startswith(b"PK"):
        return bool(_opener(start)) or start[257:] == b"ustar"
    try:
        with zipfile.ZipFile(source.file) as archive:
            names = [name.lower() for name in archive.namelist()]
    except ZIP_DAMAGE:
        return source.named.suffix.lower() == ".zip"
    return not any(name.startswith(("xl/", "xl\\", "content.xml")) for name in names)


def unpacked(source: Source) -> list[Source]:
    """Return a temporary copy of each table in an archive. No member's name is used as a path."""
    copies, total_bytes = [], 0
    try:
        for name, packed in _members(source):
            copies.append(source.copy(name and quoted(name)[1:-1]))
            # A recorder packs its own files, and a depot puts those in an archive.
            is_gzip = name and packed.peek(2).startswith(_GZIP_MARK)
            plain = gzip.GzipFile(fileobj=packed) if is_gzip else packed
            with packed, plain, copies[-1].file.open("wb") as file:
                while piece := plain.read(2**20):
                    total_bytes += file.write(piece)
                    _check_limits(source, len(copies), total_bytes)
    except InputError:
        raise
    except (*_DAMAGE, RuntimeError, gzip.BadGzipFile) as error:
        raise source.refusal(
            "unreadable_archive",
            "{file}: cannot be unpacked. It is damaged, has a password, or is packed in an "
            "unusual way. Unpack it yourself, and name the files.",
        ) from error
    if not copies:
        raise source.refusal(
            "archive_without_tables",
            "{file}: holds no file that ends in {suffixes}. Unpack it yourself, and name the "
            "files.",
            suffixes=", ".join(TABLE_SUFFIXES + RECORD_SUFFIXES),
        )
    return sorted(copies, key=lambda copy: _in_natural_order(copy.name))


def _opener(start: bytes) -> Callable[[Path], Any] | None:
    return next((opener for mark, opener in _OPENERS.items() if re.match(mark, start)), None)


def _members(source: Source) -> Iterator[tuple[str | None, Any]]:
    if source.start(2) == b"PK":
        with zipfile.ZipFile(source.file) as archive:
            members = archive.infolist()
            wanted = [member for member in members if _is_table(member.filename)]
            _check_limits(source, len(members), sum(member.file_size for member in wanted))
            yield from ((_zip_name(member), archive.open(member)) for member in wanted)
        return
    opener = _opener(source.start(8))
    if opener:
        with opener(source.file) as file:
            is_tar = file.read(262)[257:] == b"ustar"
        if not is_tar:
            yield None, opener(source.file)
            return
    with tarfile.open(source.file) as tar:
        for count, entry in enumerate(tar, start=1):
            _check_limits(source, count, entry.offset_data + entry.size)
            if entry.isfile() and _is_table(entry.name) and (packed := tar.extractfile(entry)):
                yield entry.name, packed


def _is_table(name: str) -> bool:
    path = PurePosixPath(name.replace("\\", "/"))
    is_hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in path.parts if part != "..")
    return path.suffix.lower() in TABLE_SUFFIXES + RECORD_SUFFIXES and not is_hidden


def _zip_name(member: zipfile.ZipInfo) -> str:
    """Return a member's name. Windows writes it in the DOS code page, and does not say so."""
    written = member.filename.encode("cp437", "replace")
    if member.flag_bits & _UTF8_NAME or written.decode("cp437") != member.filename:
        return member.filename  # Since Python 3.12, zipfile also knows WinRAR's Unicode names.
    return written.decode(encoding_of(written, ("utf-8", "cp866", "cp1125")), "replace")


def _in_natural_order(name: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name)


def _check_limits(source: Source, members: int, unpacked_bytes: int) -> None:
    if members > MAX_MEMBERS or unpacked_bytes > MAX_UNPACKED_BYTES:
        raise source.refusal(
            "archive_too_large",
            "{file}: holds more than the limits of {members:,} files and {size:g} GB unpacked. "
            "Unpack it yourself, and name the files.",
            members=MAX_MEMBERS,
            size=MAX_UNPACKED_BYTES / 1e9,
        )


def as_csv(source: Source) -> Source | None:
    """Return a JSON or Parquet file as comma-separated UTF-8, and None for any other file.

    The header is row 1, so a message's row 2 is the first record.
    """
    start = source.start(400)
    is_parquet = start.startswith(b"PAR1")
    if not (is_parquet or _JSON_START.match(start.decode(encoding_of(start), "replace"))):
        return None
    copy = source.copy()
    try:
        (_from_parquet if is_parquet else _from_json)(source, copy.file)
    except InputError:
        raise
    except (pa.ArrowException, ValueError, RecursionError) as error:
        raise source.refusal(
            "unreadable_records",
            "{file}: is not valid {form} ({cause}). Export the data again.",
            form="Parquet" if is_parquet else "JSON",
            cause=error,
        ) from error
    return copy


def _from_parquet(source: Source, copy: Path) -> None:
    from pyarrow import parquet

    with parquet.ParquetFile(source.file) as file, pa.OSFile(str(copy), "wb") as sink:
        flat = [field for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        # Unnamed row numbers that pandas has stored are no channel.
        flat = [
            f for f in flat if not (f.name.startswith("__index") and pa.types.is_integer(f.type))
        ]
        with pyarrow.csv.CSVWriter(sink, pa.schema(flat)) as writer:
            for batch in file.iter_batches(columns=[field.name for field in flat]):
                writer.write(batch)
                source.check_size(sink.tell(), MAX_UNPACKED_BYTES)


def _from_json(source: Source, copy: Path) -> None:
    source.check_size(source.file.stat().st_size, MAX_JSON_BYTES)
    data = source.file.read_bytes()
    documents = list(_documents(data.decode(encoding_of(data), "replace")))
    rows = _rows(documents[0] if len(documents) == 1 else documents, _DEEPEST)
    if not rows:
        raise source.refusal(
            "json_without_records",
            "{file}: holds no list of records with a time and a power. Export the data in "
            "that form, or as CSV.",
        )
    with copy.open("w", encoding="utf-8", errors="replace", newline="") as file:
        csv.writer(file).writerows([_cell(value) for value in row] for row in rows)


def _documents(text: str) -> Iterator[Any]:
    """Yield the one document of a JSON file, or each line of JSON Lines. Numbers stay as text."""
    decoder, at = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str), 0
    while start := _NOT_SPACE.search(text, at):
        document, at = decoder.raw_decode(text, start.start())
        yield document


def _rows(document: Any, depth: int) -> list[list[Any]]:
    """Return the header and the rows of the longest table in a document."""
    if isinstance(document, list):
        if all(isinstance(row, list) for row in document):
            return document
        records = [dict(_flat(row, "", _DEEPEST)) for row in document if isinstance(row, dict)]
        keys = list(dict.fromkeys(key for record in records for key in record))
        keys = keys[: MAX_COLUMNS + 1]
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
        tables.append([list(columns), *map(list, zip(*columns.values(), strict=True))])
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
