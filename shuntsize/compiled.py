"""Compiling loops over time steps with Numba, and keeping the machine code safely on disk.

Numba's own cache notices a change only in a function's own file, though its code includes the
functions that it calls. It also trusts whatever it reads, and fails when it cannot write.
"""

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

from shuntsize import progress
from shuntsize.messages import message

Function = TypeVar("Function", bound=Callable[..., Any])

_SHARED_SOURCES = ("compiled.py", "units.py")
"""What a compiled function may take code, types or constants from, besides its own file."""
_SOURCES_OF_A_PACKAGE = {
    "sizing": (
        "sizing/dispatch/kernel.py",
        "sizing/problem/work.py",
        "sizing/economics/cost_floor.py",
    )
}


def compiled(function: Function) -> Function:
    """Compile a function on first use. It may run in several threads at once."""
    if numba.config.DISABLE_JIT:
        return function
    dispatcher = numba.njit(error_model="numpy", nogil=True)(function)
    with suppress(RuntimeError, OSError):  # No folder can be written to: compile in every run.
        dispatcher._cache = _Cache(function)
    compile_for = dispatcher.compile

    def compile_with_progress(signature: Any) -> Any:
        with progress.step(message("step_compiling", "Compiling, once after an install")):
            return compile_for(signature)

    dispatcher.compile = compile_with_progress
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that makes no array.

    It then counts no references to its arguments, which would take most of a short loop's time.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, **options)(function))


class _Cache(FunctionCache):  # type: ignore[misc]
    """A cache whose every fault costs only the time to compile."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        package = function.__module__.split(".")[1]
        stamp = (self._impl.locator.get_source_stamp(), _shared_sources_digest(package))
        self._cache_file = _CheckedFiles(self._cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            # Numba would load its whole compiler here. Machine code needs only the runtime.
            rtsys.initialize(context)
            return self._load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, code: Any) -> None:
        with suppress(OSError):
            super().save_overload(signature, code)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """Machine code with a checksum: running damaged code would crash, or compute nonsense.

    The checksum covers the sources too, in case a full disk let the index be renewed alone.
    """

    def _load_index(self) -> Any:
        with suppress(Exception):
            return super()._load_index()
        return {}

    def _save_data(self, name: str, code: Any) -> None:
        content = self._dump(code)
        super()._save_data(name, (self._checksum(content), content))

    def _load_data(self, name: str) -> Any:
        checksum, content = super()._load_data(name)
        return pickle.loads(content) if checksum == self._checksum(content) else None

    def _checksum(self, content: bytes) -> bytes:
        return hashlib.sha256(repr(self._source_stamp).encode() + content).digest()


@cache
def _shared_sources_digest(package: str) -> str:
    folder = Path(__file__).parent
    patterns = _SHARED_SOURCES + _SOURCES_OF_A_PACKAGE.get(package, ())
    paths = sorted(path for pattern in patterns for path in folder.glob(pattern))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()
