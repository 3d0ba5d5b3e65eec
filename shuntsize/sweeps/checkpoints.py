"""Save each finished step of a sweep, and tell whether a later run may reuse it."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import BaseModel

import shuntsize
from shuntsize.files import write_file
from shuntsize.records import Document, RecordT

_REPORTS = (".html", ".xlsx")


def digest(*values: object) -> str:
    """Return a digest of plain values, bytes and records that is the same in every process."""
    return hashlib.sha256(json.dumps(values, default=_plain).encode()).hexdigest()


def file_digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def program_version() -> str:
    """Return the version with a digest of the code and data, so that a patched copy differs too."""
    return f"{shuntsize.__version__}+{_code_digest()[:12]}"


@cache
def _code_digest() -> str:
    root = Path(shuntsize.__file__).parent
    files = {
        path.relative_to(root).as_posix(): path
        for path in root.rglob("[!.]*")
        if path.is_file() and "__pycache__" not in path.parts
    }
    # A checkout on Windows may have other line ends, and is still the same program.
    return digest([(n, files[n].read_bytes().replace(b"\r\n", b"\n")) for n in sorted(files)])


def _plain(value: Any) -> object:
    if isinstance(value, bytes):
        return hashlib.sha256(value).hexdigest()
    if isinstance(value, BaseModel):
        # A result says whether a figure was given or assumed, so that is part of the value.
        return [dict(value), sorted(value.model_fields_set)]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return [getattr(value, field.name) for field in dataclasses.fields(value)]


def digests_of(files: Mapping[str, bytes]) -> dict[str, str]:
    """Return each file's digest. The reports get none, because they may be drawn again."""
    return {
        name: "" if name.endswith(_REPORTS) else hashlib.sha256(content).hexdigest()
        for name, content in files.items()
    }


def are_intact(folder: Path, digests: Mapping[str, str]) -> bool:
    try:
        return all(
            file_digest(folder / name) == known if known else (folder / name).stat().st_size
            for name, known in digests.items()
        )
    except OSError:
        return False


def store_checkpoint(path: Path, inputs: str, record: Document) -> None:
    """Save a finished step, with a checksum of its content and of the digest of its inputs."""
    content = record.model_dump_json().encode()
    write_file(path, [digest(inputs, content).encode(), b"\n", content])


def load_checkpoint(path: Path, inputs: str, kind: type[RecordT]) -> RecordT | None:
    """Return a finished step; None if it is missing, damaged or from other inputs."""
    with suppress(OSError):
        checksum, _, content = path.read_bytes().partition(b"\n")
        if checksum == digest(inputs, content).encode():
            return kind.model_validate_json(content)
    return None
