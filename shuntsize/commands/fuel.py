"""The commands that run the published methods: ``fuel``, ``verify`` and ``norm``."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from shuntsize.commands.common import (
    AsJson,
    Lang,
    StudyPath,
    load_inputs,
    show,
    study_with_flags,
    with_read_options,
)
from shuntsize.errors import InputError, refusal
from shuntsize.messages import joined

if TYPE_CHECKING:
    from shuntsize.records import Record

_READ_FLAGS = ("encoding", "separator", "sheet", "decimal")

norm = typer.Typer(
    name="norm",
    help="Work out a published fuel norm, for a shift or a trip.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


@with_read_options
def fuel(
    reading: dict[str, object],
    paths: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="DUTY...", help="A trace or a shift report; with --twin-unit, tables of states."
        ),
    ] = None,
    model: Annotated[
        str | None,
        typer.Option(metavar="ID", help="One model, such as notch or method-3. Default: all."),
    ] = None,
    twin: Annotated[
        bool,
        typer.Option(
            "--twin-unit",
            help="Two locomotives worked as one. Without a file: the published shifts.",
        ),
    ] = False,
    study_path: StudyPath = None,
    lang: Lang = "en",
    as_json: AsJson = False,
) -> None:
    """Give the old locomotive's fuel by the published models."""
    if twin:
        _twin_unit(paths or [], study_path, reading, model, lang, as_json)
        return
    if not paths:
        raise refusal(
            "fuel_without_duty",
            "No duty was given. Name a trace or a shift report, or use --twin-unit.",
        )

    from shuntsize.verification.ranking import estimate_fuel

    duty, study = load_inputs(paths, study_path, reading)
    _show(estimate_fuel(duty, study, model=model), lang, as_json)


def _twin_unit(
    paths: list[Path],
    study_path: Path | None,
    reading: dict[str, object],
    model: str | None,
    lang: str,
    as_json: bool,
) -> None:
    """Solve the chain of each file, or with no file those of the published shifts."""
    from shuntsize.fuel_models.twin_unit import (
        published_chains,
        read_twin_unit_chains,
        twin_unit_fuel,
    )

    flags = {key.removeprefix("input."): value for key, value in reading.items()} | {"model": model}
    given = {key: str(value) for key, value in flags.items() if value is not None}
    if others := [key.replace("_", "-") for key in given if key not in _READ_FLAGS]:
        raise refusal(
            "flag_not_for_twin_unit",
            "--{flag} does not apply to --twin-unit. Leave it out.",
            flag=others[0],
        )
    study = study_with_flags(study_path, reading)  # This checks the flags' values too.
    chains = [chain for path in paths for chain in read_twin_unit_chains(path, **given)]
    _show(twin_unit_fuel(chains or published_chains(), study.locomotive), lang, as_json)


@with_read_options
def verify(
    reading: dict[str, object],
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[DUTY...]", help="A shift report, or a trace with fuel."),
    ] = None,
    study_path: StudyPath = None,
    lang: Lang = "en",
    as_json: AsJson = False,
) -> None:
    """Check the papers' figures, or rank and calibrate fuel models."""
    from shuntsize.verification.published import verify_published
    from shuntsize.verification.ranking import rank_models

    if paths:
        _show(rank_models(*load_inputs(paths, study_path, reading)), lang, as_json)
        return
    if study_path or reading:
        raise refusal(
            "verify_options_without_duty",
            "The papers' figures do not depend on a study or on reading options. Name a duty "
            "with measured fuel, or leave those options out.",
        )
    checks = verify_published()
    _show(checks, lang, as_json)
    if checks.failed:
        raise typer.Exit(1)


@norm.command()
def shunting(
    path: Annotated[Path, typer.Argument(metavar="PLAN", help="A shift's work plan, in TOML.")],
    lang: Lang = "en",
    as_json: AsJson = False,
) -> None:
    """Give a ChME3's fuel norm for a shift at a passenger station."""
    from shuntsize.norms.shunting import load_work_plan, shunting_norm

    plan = load_work_plan(path)
    with _naming(path):
        _show(shunting_norm(plan), lang, as_json)


@norm.command()
def trip(
    path: Annotated[
        Path, typer.Argument(metavar="TRIP", help="The trip and its factors, in TOML.")
    ],
    lang: Lang = "en",
    as_json: AsJson = False,
) -> None:
    """Give a main-line trip's fuel norm, factor by factor."""
    from shuntsize.norms.trip import load_trip, trip_norm

    given = load_trip(path)
    with _naming(path):
        _show(trip_norm(given), lang, as_json)


def _show(answer: "Record", lang: str, as_json: bool) -> None:
    from shuntsize.reports.terminal.fuel import print_answer

    show(answer, partial(print_answer, lang=lang), as_json, lang)


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Say which file a refusal is about, since the norms themselves know no file."""
    try:
        yield
    except InputError as error:
        raise InputError(joined([str(path), str(error)], ": ")) from error
