"""Compiling loops over time steps with Numba, which keeps the machine code on disk."""

import hashlib
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

from shuntsize import progress
from shuntsize.messages import message

Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    """Compile a function on first use. It may run in several threads at once.

    Numba runs whatever its cache holds. So each file there gets a checksum, and is removed if it
    no longer has it. Any fault of the cache then costs only the time to compile.
    """
    if numba.config.DISABLE_JIT:
        return function
    try:
        dispatcher = numba.njit(cache=True, error_model="numpy", nogil=True)(function)
    except RuntimeError:  # No folder can be written to.
        return cast(Function, numba.njit(error_model="numpy", nogil=True)(function))
    compile_for, folder = dispatcher.compile, Path(dispatcher.stats.cache_path)

    def compile_with_checks(signature: Any) -> Any:
        with suppress(OSError):
            for path, stored, checksum in _cached_files(function, folder):
                if not stored.exists() or stored.read_bytes() != checksum:
                    path.unlink()
        with (
            progress.step(message("step_compiling", "Compiling, once after an install")),
            suppress(OSError),  # On a full disk the code is made, but not saved.
        ):
            compile_for(signature)
            for _, stored, checksum in _cached_files(function, folder):
                if not stored.exists() or stored.read_bytes() != checksum:
                    stored.write_bytes(checksum)
        return compile_for(signature)

    dispatcher.compile = compile_with_checks
    return cast(Function, dispatcher)


def inner(function: Function) -> Function:
    """Compile a function that only compiled code calls, and that makes no array.

    It then counts no references to its arguments, which would take most of a short loop's time.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, numba.njit(error_model="numpy", forceinline=True, **options)(function))


def _cached_files(function: Callable[..., Any], folder: Path) -> Iterator[tuple[Path, Path, bytes]]:
    """Yield each of a function's files, the file of its checksum, and what that should hold.

    The checksum also covers the loops that the function's module imports: its machine code
    includes theirs, and Numba notices a change only in the function's own file.
    """
    loops = (one.py_func for one in function.__globals__.values() if hasattr(one, "py_func"))
    files = sorted({__file__, *(loop.__code__.co_filename for loop in loops)})
    sources = b"".join(Path(file).read_bytes() for file in files)
    name, python = Path(function.__code__.co_filename).stem, "py{}{}".format(*sys.version_info)
    for path in folder.glob(f"{name}.{function.__name__}-*.{python}*.nb[ic]"):
        checksum = hashlib.sha256(sources + path.read_bytes()).digest()
        yield path, path.with_name(f"{path.name}.sha256"), checksum
