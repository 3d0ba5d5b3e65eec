"""A file to read, which may have been unpacked from the one that the user named."""

import os
import tempfile
import weakref
from dataclasses import dataclass, replace
from pathlib import Path

from shuntsize.files import printable


class Scratch:
    """A temporary file, which is deleted when nothing refers to it any more."""

    def __init__(self) -> None:
        handle, name = tempfile.mkstemp(prefix="shuntsize-")
        os.close(handle)
        self.path = Path(name)
        weakref.finalize(self, self.path.unlink, missing_ok=True)


@dataclass(frozen=True)
class Source:
    """Where the bytes are, and what to call them in a message."""

    named: Path
    """The file that the user named."""
    member: str | None = None
    """Its name in an archive."""
    scratch: Scratch | None = None
    """An unpacked or converted copy."""

    @property
    def file(self) -> Path:
        return self.scratch.path if self.scratch else self.named

    @property
    def name(self) -> str:
        return printable(f"{self.named.name} [{self.member}]" if self.member else self.named.name)

    def __str__(self) -> str:
        return printable(f"{self.named} [{self.member}]" if self.member else str(self.named))

    def start(self, size: int) -> bytes:
        with self.file.open("rb") as file:
            return file.read(size)

    def copy(self, member: str | None = None) -> "Source":
        """Return a source whose ``file`` is yet to be written."""
        return replace(self, member=member or self.member, scratch=Scratch())
