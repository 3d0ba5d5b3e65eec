"""`size`, `simulate`, `report` and `frontier`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from shuntsize.commands.common import (
    AsJson,
    DutyPaths,
    Force,
    Full,
    Lang,
    NoDispatch,
    StudyPath,
    load_inputs,
    show,
    with_read_options,
)
from shuntsize.errors import InfeasibleError
from shuntsize.messages import joined, message

if TYPE_CHECKING:
    from shuntsize.sizing.result.result import Result

OutFolder = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="DIR",
        file_okay=False,
        help="Write result.json, report.html, result.xlsx and the dispatches here.",
    ),
]


@with_read_options
def size(
    paths: DutyPaths,
    reading: dict[str, object],
    study: StudyPath = None,
    out: OutFolder = None,
    full: Full = False,
    lang: Lang = "en",
    as_json: AsJson = False,
    no_dispatch: NoDispatch = False,
    force: Force = False,
) -> None:
    """Find the plant to buy, and say whether it pays."""
    _check_out(out, paths, study, force)
    duty, assumptions = load_inputs(paths, study, reading)
    from shuntsize.sizing import pipeline
    from shuntsize.sizing.optimisation.infeasible import NothingFitsError
    from shuntsize.sizing.result.assembly import no_fit_result

    try:
        result = pipeline.size(duty, assumptions, full=full, compact=True)
    except NothingFitsError as error:
        if out is None:
            raise
        from shuntsize.reports.outputs import write_result

        write_result(no_fit_result(error), out, lang=lang, force=force)
        page = message("no_fit_report", "Report: {path}", path=out / "report.html")
        raise InfeasibleError(joined([str(error), page], "\n")) from error
    _deliver(result, out, lang, as_json, not no_dispatch, force)


@with_read_options
def simulate(
    paths: DutyPaths,
    reading: dict[str, object],
    engine: Annotated[
        str | None,
        typer.Option(metavar="ID", help='An id of `catalog`; "old" is the old one, "none" none.'),
    ] = None,
    engines: Annotated[int | None, typer.Option(metavar="N", help="How many. Default: 1.")] = None,
    storage: Annotated[str | None, typer.Option(metavar="ID", help="The storage type.")] = None,
    modules: Annotated[int | None, typer.Option(metavar="N", help="How many modules.")] = None,
    charger: Annotated[
        bool | None,
        typer.Option("--charger/--no-charger", help="Default: fitted if the study has [charging]."),
    ] = None,
    braking: Annotated[
        bool | None,
        typer.Option("--braking/--no-braking", help="Default: fitted if the study has [braking]."),
    ] = None,
    design: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Replay this stored result's recommended design, tuning nothing."
        ),
    ] = None,
    for_job: Annotated[
        bool,
        typer.Option(
            "--for-job", help="Hold the job's reserve and tune for cost, as `size` does an option."
        ),
    ] = False,
    study: StudyPath = None,
    out: OutFolder = None,
    full: Full = False,
    lang: Lang = "en",
    as_json: AsJson = False,
    no_dispatch: NoDispatch = False,
    force: Force = False,
) -> None:
    """Replay a design of your own, or a stored one on other work."""
    _check_out(out, [*paths, *([design / "result.json"] if design else [])], study, force)
    duty, assumptions = load_inputs(paths, study, reading)
    from shuntsize.sizing import pipeline
    from shuntsize.sizing.result.stored import load_result_alone

    result = pipeline.simulate(
        duty,
        assumptions,
        engine=engine,
        engines=engines,
        storage=storage,
        modules=modules,
        charger=charger,
        braking=braking,
        design=load_result_alone(design) if design else None,
        for_job=for_job,
        full=full,
        compact=True,
    )
    _deliver(result, out, lang, as_json, not no_dispatch, force)
    if result.design.shortfalls:
        opening = message("design_cannot_do_job", "The design cannot do the job.")
        raise InfeasibleError(joined([opening, *result.design.shortfalls], "\n  "))


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that --out wrote.")],
    lang: Lang = "en",
    force: Force = False,
) -> None:
    """Draw the report and workbook of a stored run again."""
    from shuntsize.reports.fleet_outputs import write_fleet_report
    from shuntsize.reports.outputs import load_stored, write_report
    from shuntsize.reports.translation.translator import translator
    from shuntsize.reports.trial_report import write_trial
    from shuntsize.sizing.result.stored import REPORT_FILE
    from shuntsize.sweeps.fleet import FLEET_FILE, load_fleet
    from shuntsize.trials import TRIAL_FILE, load_trial

    if (folder / FLEET_FILE).exists():
        write_fleet_report(load_fleet(folder), folder, lang=lang, force=force)
    elif (folder / TRIAL_FILE).exists():
        write_trial(load_trial(folder), folder, lang=lang, force=force)
    else:
        write_report(load_stored(folder), folder, lang=lang, force=force)
    tr = translator(lang)
    print(tr("Report: {path}", path=folder / REPORT_FILE))


@with_read_options
def frontier(
    paths: DutyPaths,
    reading: dict[str, object],
    engine_kw: Annotated[
        list[float] | None,
        typer.Option(metavar="KW", help="Repeat for each power. Default: 24, from mean to peak."),
    ] = None,
    catalog: Annotated[
        Literal["study", "kne"],
        typer.Option(help="Whose limits to show: the study's storage, or the paper's."),
    ] = "study",
    study: StudyPath = None,
    as_json: AsJson = False,
) -> None:
    """Give the published curve of storage against engine power."""
    from shuntsize.reports.terminal.catalog import print_frontier
    from shuntsize.sizing.decision.frontier import frontier

    duty, assumptions = load_inputs(paths, study, reading)
    curve = frontier(duty, assumptions, engine_kw=engine_kw or None, catalog=catalog)
    show(curve, print_frontier, as_json)


def _check_out(out: Path | None, inputs: list[Path], study: Path | None, force: bool) -> None:
    """Refuse an unsafe ``--out`` before any time is spent."""
    if out is not None:
        from shuntsize.reports.outputs import check_out_folder
        from shuntsize.sizing.result.stored import RESULT_FILES
        from shuntsize.study.loading import study_files

        check_out_folder(out, RESULT_FILES, [*inputs, *study_files([study])], force)


def _deliver(
    result: "Result", out: Path | None, lang: str, as_json: bool, dispatch: bool, force: bool
) -> None:
    def print_sheet(result: "Result") -> None:
        from shuntsize.reports.terminal.result import print_result

        print_result(result, out, lang)

    if out is not None:
        from shuntsize.reports.outputs import write_result

        write_result(result, out, lang=lang, dispatch=dispatch, force=force)
    show(result, print_sheet, as_json, lang)
