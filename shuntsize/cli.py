"""The command line: its commands, and how errors become messages and exit statuses."""

import atexit
import gc
import io
import os
import sys
import traceback
from pathlib import Path
from typing import Annotated

import typer

from shuntsize import __version__
from shuntsize.commands.catalog import catalog, init
from shuntsize.commands.common import worded
from shuntsize.commands.duties import inspect, synth
from shuntsize.commands.fuel import fuel, norm, verify
from shuntsize.commands.sizing import frontier, report, simulate, size
from shuntsize.commands.sweep import sweep
from shuntsize.commands.trial import trial
from shuntsize.errors import ShuntsizeError
from shuntsize.messages import message
from shuntsize.progress import shown_on_terminal

_PACKAGE = Path(__file__).parent

app = typer.Typer(
    help="Size the engine and storage of a hybrid shunting locomotive from its recorded duty.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
)
app.command()(size)
app.command()(simulate)
app.command()(report)
app.command()(sweep)
app.command()(trial)
app.command()(inspect)
app.command()(frontier)
app.command()(catalog)
app.command()(init)
app.command()(fuel)
app.command()(verify)
app.add_typer(norm)
app.command()(synth)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"shuntsize {__version__}")
        raise typer.Exit


_VERSION = typer.Option(
    "--version", help="Print the version.", callback=_print_version, is_eager=True
)


@app.callback()
def _options(version: Annotated[bool, _VERSION] = False) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run the program, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows console may lack the letters of a name; that must not end the run.
            stream.reconfigure(errors="backslashreplace")
    # Imports and Pyomo make many objects and little garbage; the default pace wastes a tenth.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)  # Collecting them all at exit wastes another tenth.
    chosen = {"lang": "en"}
    try:
        with shown_on_terminal(lambda text: worded(text, chosen["lang"])):
            app(arguments, prog_name="shuntsize", obj=chosen)
    except Exception as error:
        if not isinstance(error, ShuntsizeError) and os.environ.get("SHUNTSIZE_TRACEBACK"):
            raise
        known = error if isinstance(error, ShuntsizeError) else _for_the_user(error)
        text = message("error", "error: {text}", text=known)
        print(worded(text, chosen["lang"]), file=sys.stderr)
        sys.exit(known.exit_status)


class _DefectError(ShuntsizeError):
    exit_status = 70  # EX_SOFTWARE of sysexits.h


def _for_the_user(error: Exception) -> ShuntsizeError:
    """Return an error that nothing foresaw, with what the user can do about it."""
    if isinstance(error, MemoryError):
        return ShuntsizeError(
            message(
                "out_of_memory",
                "The machine ran out of memory. Take a shorter duty, or give --average-s.",
            )
        )
    if isinstance(error, OSError) and error.filename:
        return ShuntsizeError(
            message(
                "path_unusable",
                "{path}: cannot be used ({cause}). Check the path and its permissions.",
                path=error.filename,
                cause=error.strerror,
            )
        )
    frames = traceback.extract_tb(error.__traceback__)
    last = [frame for frame in frames if Path(frame.filename).is_relative_to(_PACKAGE)][-1]
    return _DefectError(
        message(
            "unforeseen",
            "shuntsize {version} met a fault of its own ({kind}: {cause}, in {place}). Please "
            "report it in the issue tracker of the repository that you installed from, with this "
            "line, your command and, if you can, the input files. Set SHUNTSIZE_TRACEBACK=1 to "
            "see the details.",
            version=__version__,
            kind=type(error).__name__,
            cause=error,
            place=f"{Path(last.filename).relative_to(_PACKAGE).as_posix()}:{last.lineno}",
        )
    )
