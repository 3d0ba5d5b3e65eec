"""Unpack zip and tar archives, and gzip, bzip2 and xz files, within the limits."""

import bz2
import gzip
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any

from shuntsize.errors import InputError
from shuntsize.messages import message
from shuntsize.tables import limits
from shuntsize.tables.encodings import guess_encoding
from shuntsize.tables.source import Source
from shuntsize.tables.table import quoted

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".prn", ".dat", ".xlsx", ".xlsm", ".xls", ".ods")
RECORD_SUFFIXES = (".json", ".jsonl", ".ndjson", ".parquet")
ARCHIVE_SUFFIXES = (".zip", ".gz", ".bz2", ".xz", ".tar", ".tgz")

_OPENERS: dict[bytes, Callable[[Path], Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, lzma.LZMAError, zlib.error, EOFError, ValueError)
_UTF8_NAME = 0x800


def is_archive(source: Source) -> bool:
    """Tell an archive from other files, among them workbooks, which are zip files too."""
    start = source.start(262)
    if not start.startswith(b"PK"):
        return bool(_opener(start)) or start[257:] == b"ustar"
    try:
        with zipfile.ZipFile(source.file) as archive:
            names = [name.lower() for name in archive.namelist()]
    except (*_DAMAGE, NotImplementedError):
        return source.named.suffix.lower() == ".zip"
    return not any(name.startswith(("xl/", "xl\\", "content.xml")) for name in names)


def unpacked(source: Source) -> list[Source]:
    """Return a temporary copy of each table in an archive. No member's name is used as a path."""
    copies, left_bytes = [], limits.MAX_UNPACKED_BYTES
    try:
        for name, packed in _members(source):
            copies.append(source.copy(name and quoted(name)[1:-1]))
            with packed, copies[-1].file.open("wb") as file:
                while piece := packed.read(2**20):
                    if (left_bytes := left_bytes - len(piece)) < 0:
                        raise _too_large(source)
                    file.write(piece)
    except InputError:
        raise
    except (*_DAMAGE, RuntimeError, gzip.BadGzipFile) as error:
        raise InputError(
            message(
                "unreadable_archive",
                "{file}: cannot be unpacked. It is damaged, has a password, or is packed in an "
                "unusual way. Unpack it yourself, and name the files.",
                file=source,
            )
        ) from error
    if not copies:
        raise InputError(
            message(
                "archive_without_tables",
                "{file}: holds no file that ends in {suffixes}. Unpack it yourself, and name the "
                "files.",
                file=source,
                suffixes=", ".join(TABLE_SUFFIXES + RECORD_SUFFIXES),
            )
        )
    return sorted(copies, key=lambda copy: _in_natural_order(copy.name))


def _opener(start: bytes) -> Callable[[Path], Any] | None:
    return next((opener for mark, opener in _OPENERS.items() if re.match(mark, start)), None)


def _members(source: Source) -> Iterator[tuple[str | None, IO[bytes]]]:
    if source.start(2) == b"PK":
        with zipfile.ZipFile(source.file) as archive:
            members = archive.infolist()
            wanted = [member for member in members if _is_table(member.filename)]
            if (
                len(members) > limits.MAX_MEMBERS
                or sum(m.file_size for m in wanted) > limits.MAX_UNPACKED_BYTES
            ):
                raise _too_large(source)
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
            if (
                count > limits.MAX_MEMBERS
                or entry.offset_data + entry.size > limits.MAX_UNPACKED_BYTES
            ):
                raise _too_large(source)
            if entry.isfile() and _is_table(entry.name) and (packed := tar.extractfile(entry)):
                yield entry.name, packed


def _is_table(name: str) -> bool:
    path = PurePosixPath(name.replace("\\", "/"))
    is_hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in path.parts if part != "..")
    return path.suffix.lower() in TABLE_SUFFIXES + RECORD_SUFFIXES and not is_hidden


def _zip_name(member: zipfile.ZipInfo) -> str:
    """Return a member's name. Windows writes it in the DOS code page, and does not say so."""
    if member.flag_bits & _UTF8_NAME:
        return member.filename
    written = member.filename.encode("cp437", "replace")
    return written.decode(guess_encoding(written), "replace")


def _in_natural_order(name: str) -> str:
    return re.sub(r"\d+", lambda number: number[0].zfill(20), name)


def _too_large(source: Source) -> InputError:
    return InputError(
        message(
            "archive_too_large",
            "{file}: holds more than the limits of {members:,} files and {size:g} GB unpacked. "
            "Unpack it yourself, and name the files.",
            file=source,
            members=limits.MAX_MEMBERS,
            size=limits.MAX_UNPACKED_BYTES / 1e9,
        )
    )
