"""``shuntsize sweep``."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from shuntsize.commands.common import (
    AsJson,
    Force,
    Full,
    Lang,
    NoDispatch,
    StudyPath,
    print_warnings,
    show,
    with_read_options,
)
from shuntsize.messages import message

_SOME_FAILED, _INTERRUPTED = 1, 130


@with_read_options
def sweep(
    folder: Annotated[
        Path,
        typer.Argument(
            metavar="FOLDER", help="A file for each locomotive, a folder for each depot."
        ),
    ],
    reading: dict[str, object],
    out: Annotated[
        Path,
        typer.Option(
            metavar="DIR",
            file_okay=False,
            help="Write here. A second run redoes only what changed.",
        ),
    ],
    study: StudyPath = None,
    join: Annotated[
        bool, typer.Option("--join", help="The files of each folder are one locomotive's duty.")
    ] = False,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=A,B,C", help="Size with each of these study values. Repeatable."),
    ] = None,
    kits: Annotated[
        int, typer.Option(metavar="K", help="The most kinds of kit; 0 for a design for each.")
    ] = 3,
    goal: Annotated[
        Literal["fuel", "cost"] | None,
        typer.Option(help="What kits minimise. Default: cost, if there are prices."),
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="AMOUNT", help="The most to spend on the whole plan.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Local processes. Default: one for each core.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    full: Full = False,
    lang: Lang = "en",
    as_json: AsJson = False,
    no_dispatch: NoDispatch = False,
    force: Force = False,
    all_formats: Annotated[
        bool, typer.Option("--all-formats", help="Take archives, JSON and Parquet files too.")
    ] = False,
) -> None:
    """Size a whole fleet, and plan what to do with each locomotive."""
    from shuntsize.fleet_sweep import sweep
    from shuntsize.reports.terminal.fleet import print_fleet, shown_progress
    from shuntsize.sweeps.cases import about_decimal_commas, parse_vary

    varied = parse_vary(vary or ())
    print_warnings(about_decimal_commas(vary or ()), lang)
    try:
        with shown_progress(lang) as progress:
            fleet = sweep(
                folder,
                out,
                study=study,
                overrides=reading,
                vary=varied,
                join=join,
                full=full,
                kits=kits,
                goal=goal,
                budget=budget,
                jobs=jobs,
                scheduler=scheduler,
                lang=lang,
                progress=progress,
                dispatch=not no_dispatch,
                force=force,
                all_formats=all_formats,
            )
    except KeyboardInterrupt:
        stopped = message(
            "sweep_stopped", "Stopped. Finished results are kept: the same command goes on."
        )
        print_warnings([stopped], lang)
        raise typer.Exit(_INTERRUPTED) from None
    show(fleet, lambda fleet: print_fleet(fleet, out, lang, full), as_json, lang)
    if fleet.failed:
        raise typer.Exit(_SOME_FAILED)
