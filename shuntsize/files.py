"""Files as users keep them: read in their own encoding, and written whole or not at all."""

import codecs
import os
import re
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from shuntsize.errors import InputError, refusal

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
    """Keep other runs from writing into a folder, and then clear away any run's partial files.

    It may be nested. It leaves nothing behind, not even a new folder in which nothing was written.
    """
    import filelock

    lock = filelock.FileLock(folder.absolute() / _LOCK_FILE, is_singleton=True)
    try:
        new_folders = [one for one in (folder, *folder.parents) if not one.exists()]
        lock.acquire(wait_s)
    except filelock.Timeout as error:
        raise refusal(
            "out_in_use",
            "{path}: another run of shuntsize is writing here. Wait for it to end, or choose "
            "another --out.",
            path=folder,
        ) from error
    except OSError as error:
        raise _not_written(folder, error) from error
    try:
        yield
    finally:
        if lock.lock_counter == 1:
            for path in [*folder.glob(f".{'[0-9a-f]' * 12}.partial*"), folder / _LOCK_FILE]:
                _if_possible(path.unlink)
        lock.release()
        for one in new_folders:
            _if_possible(one.rmdir)


def write_file(path: Path, content: Content) -> None:
    """Write one file, whole or not at all."""
    with _writing(path):
        write_together(path.parent, {path.name: content})


def write_together(folder: Path, files: Mapping[str, Content], old: Sequence[str] = ()) -> None:
    """Write several files and remove the ``old`` ones, or else leave the folder as it was.

    The old files all leave, in the order given, before any new one arrives. So even a program
    that is killed leaves no files of two runs.
    """
    paths = [folder / name for name in dict.fromkeys([*old, *files])]
    new = {folder / name: _partial_name(folder) for name in files}
    with sole_writer(folder), ExitStack() as undo:

        def move(source: Path, target: Path) -> None:
            undo.callback(_if_possible, target.replace, source)
            source.replace(target)

        for (path, scratch), content in zip(new.items(), files.values(), strict=True):
            with _writing(path), scratch.open("wb") as file:
                file.writelines([content] if isinstance(content, bytes) else content)
                file.flush()
                os.fsync(file.fileno())
        for path in paths:
            with _writing(path):
                if path.is_symlink() or path.exists():
                    move(path, _partial_name(folder))
        for path, scratch in new.items():
            with _writing(path):
                move(scratch, path)
        undo.pop_all()


def check_replaceable(
    path: Path,
    inputs: Iterable[Path],
    force: bool,
    is_ours: Callable[[Path], bool] = lambda _: False,
) -> None:
    """Raise unless a file may be written here: nothing is there, or only this program's own work.

    ``force`` allows any other file, but never one of the ``inputs``.
    """
    with _writing(path):
        if not path.exists():
            return
        if any(_is_same_file(path, other) for other in inputs):
            raise refusal(
                "out_is_input",
                "{path}: is an input, and would be lost. Choose another --out.",
                path=path,
            )
        if not (force or not path.stat().st_size or _is_synthetic(path) or is_ours(path)):
            raise refusal(
                "out_is_foreign",
                "{path}: exists, and is not part of a result that shuntsize can open. Choose "
                "another --out, or pass --force to replace it.",
                path=path,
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
            raise refusal(
                "out_is_not_a_file",
                "{path}: is a folder or a device, where a file is to be written. Choose "
                "another name.",
                path=path,
            )
        yield
    except OSError as error:
        raise _not_written(path, error) from error


def _not_written(path: Path, error: OSError) -> InputError:
    return refusal(
        "file_not_written",
        "{path}: cannot be written ({cause}). Close it if it is open in another program, "
        "free some disk space, or choose another place.",
        path=path,
        cause=error.strerror or error,
    )


def _partial_name(folder: Path) -> Path:
    return folder / f".{uuid.uuid4().hex[:12]}.partial"


def _if_possible(action: Callable[..., object], *paths: Path) -> None:
    with suppress(OSError):
        action(*paths)


def _is_same_file(path: Path, other: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.samefile(other)
    return False


def _is_synthetic(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(32).removeprefix(codecs.BOM_UTF8).startswith(_SYNTHETIC_MARK)
