"""Files as users keep them: read in their own encoding, and written whole or not at all."""

import codecs
import os
import re
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from shuntsize.errors import InputError
from shuntsize.messages import message

Content = bytes | Iterable[bytes]
"""A file's bytes, whole or as a stream of pieces."""

_FORMULA_OPENERS = ("=", "+", "-", "@", "\t", "\r")
_SYNTHETIC_MARK = b"# synthetic"
_LOCK_FILE = ".shuntsize.lock"

UNICODE_ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")
_CYRILLIC_ENCODINGS = ("cp1251", "cp866", "cp1125")
"""Windows, and Russian and Ukrainian DOS. KOI8 would be mistaken for Windows text in capitals."""


def encoding_of(
    sample: bytes, choices: Sequence[str] = (*UNICODE_ENCODINGS, *_CYRILLIC_ENCODINGS)
) -> str:
    """Return the encoding of a text that begins with ``sample``."""
    import chardet

    found = chardet.detect(
        sample, include_encodings=choices, no_match_encoding="utf-8", compat_names=False
    )
    return found["encoding"] or "utf-8"


@contextmanager
def sole_writer(folder: Path, wait_s: float = 600) -> Iterator[None]:
    """Keep other runs from writing into a folder, and clear away what a killed one left there.

    It may be nested. It leaves nothing behind, not even a new folder in which nothing was written.
    """
    import filelock

    lock = filelock.FileLock(folder.absolute() / _LOCK_FILE, is_singleton=True)
    try:
        new_folders = [one for one in (folder, *folder.parents) if not one.exists()]
        lock.acquire(wait_s)
    except filelock.Timeout as error:
        raise InputError(
            message(
                "out_in_use",
                "{path}: another run of shuntsize is writing here. Wait for it to end, or choose "
                "another --out.",
                path=folder,
            )
        ) from error
    except OSError as error:
        raise _not_written(folder, error) from error
    try:
        if lock.lock_counter == 1:
            remove_partial_files(folder)
        yield
    finally:
        if lock.lock_counter == 1:
            _remove([folder / _LOCK_FILE])
        lock.release()
        with suppress(OSError):
            for one in new_folders:
                one.rmdir()


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yield a scratch path to write to, which replaces ``path`` only if the block succeeds."""
    with _writing(path), sole_writer(path.parent):
        scratch = _partial_name(path)
        try:
            yield scratch
            _flush(scratch)
            scratch.replace(path)
        finally:
            _remove([scratch])


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with whole_file(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def write_together(folder: Path, files: Mapping[str, Content], old: Sequence[str] = ()) -> None:
    """Write several files and remove the ``old`` ones, or else leave the folder as it was.

    The old files all leave, in the order given, before any new one arrives. So even a program
    that is killed leaves no files of two runs.
    """
    with sole_writer(folder):
        _write_together(folder, files, old)


def _write_together(folder: Path, files: Mapping[str, Content], old: Sequence[str]) -> None:
    written: dict[Path, Path] = {}
    set_aside: dict[Path, Path] = {}
    moves: list[tuple[Path, Path]] = []

    def move(source: Path, target: Path) -> None:
        moves.append((source, target))
        source.replace(target)

    try:
        for name, content in files.items():
            with _writing(path := folder / name):
                written[path] = _partial_name(path)
                with written[path].open("wb") as file:
                    file.writelines([content] if isinstance(content, bytes) else content)
                _flush(written[path])
        for path in (folder / name for name in dict.fromkeys([*old, *files])):
            with _writing(path):
                if path.is_symlink() or path.exists():
                    set_aside[path] = _partial_name(path)
                    move(path, set_aside[path])
        for path, scratch in written.items():
            with _writing(path):
                move(scratch, path)
    except BaseException:
        for source, target in reversed(moves):
            with suppress(OSError):
                target.replace(source)
        raise
    finally:
        _remove(written.values())
    _remove(set_aside.values())


def remove_partial_files(folder: Path) -> None:
    """Remove the unfinished files of a run that was killed."""
    _remove(folder.glob(f".{'[0-9a-f]' * 12}.partial*"))


def check_replaceable(
    path: Path, inputs: Iterable[Path], force: bool, is_ours: Callable[[], bool] = lambda: False
) -> None:
    """Raise unless a file may be written here: nothing is there, or only this program's own work.

    ``force`` allows any other file, but never one of the ``inputs``.
    """
    with _writing(path):
        if not path.exists():
            return
        if any(_is_same_file(path, other) for other in inputs):
            raise InputError(
                message(
                    "out_is_input",
                    "{path}: is an input, and would be lost. Choose another --out.",
                    path=path,
                )
            )
        if not (force or not path.stat().st_size or _is_synthetic(path) or is_ours()):
            raise InputError(
                message(
                    "out_is_foreign",
                    "{path}: exists, and is not part of a result that shuntsize can open. Choose "
                    "another --out, or pass --force to replace it.",
                    path=path,
                )
            )


def printable(text: str) -> str:
    """Return text with the bytes that are not UTF-8, as in names from old archives, as %XX."""
    return re.sub("[\udc80-\udcff]", lambda byte: f"%{ord(byte[0]) - 0xDC00:02X}", text)


def csv_text(text: str) -> str:
    """Return a user's text for a CSV cell, marked so that a spreadsheet does not run it."""
    return f"'{text}" if text.lstrip(" ").startswith(_FORMULA_OPENERS) else text


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    """Refuse a place that is no ordinary file, and word what the system says against writing."""
    try:
        if path.name in ("", "..") or (path.exists() and not path.is_file()):
            raise InputError(
                message(
                    "out_is_not_a_file",
                    "{path}: is a folder or a device, where a file is to be written. Choose "
                    "another name.",
                    path=path,
                )
            )
        yield
    except OSError as error:
        raise _not_written(path, error) from error


def _not_written(path: Path, error: OSError) -> InputError:
    return InputError(
        message(
            "file_not_written",
            "{path}: cannot be written ({cause}). Close it if it is open in another program, "
            "free some disk space, or choose another place.",
            path=path,
            cause=error.strerror or error,
        )
    )


def _partial_name(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")


def _flush(path: Path) -> None:
    with path.open("rb+") as written:
        os.fsync(written.fileno())


def _remove(paths: Iterable[Path]) -> None:
    for path in paths:
        with suppress(OSError):
            path.unlink()


def _is_same_file(path: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.samefile(other)
    return False


def _is_synthetic(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(32).removeprefix(codecs.BOM_UTF8).startswith(_SYNTHETIC_MARK)
