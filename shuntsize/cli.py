"""The command line: its commands, and how errors become messages and exit statuses."""

import gc
import io
import sys
from typing import Annotated

import typer

from shuntsize import __version__
from shuntsize.commands.catalog import catalog, init
from shuntsize.commands.fuel import fuel
from shuntsize.commands.inspect import inspect
from shuntsize.commands.norm import norm
from shuntsize.commands.report import report
from shuntsize.commands.sizing import frontier, simulate, size
from shuntsize.commands.sweep import sweep
from shuntsize.commands.synth import synth
from shuntsize.commands.verify import verify
from shuntsize.errors import ShuntsizeError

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


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Run the program, and exit with its status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A Windows console may lack the letters of a name; that must not end the run.
            stream.reconfigure(errors="backslashreplace")
    # Imports and Pyomo make many objects and little garbage; the default pace wastes a tenth.
    gc.set_threshold(100_000)
    try:
        app(arguments, prog_name="shuntsize")
    except ShuntsizeError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
