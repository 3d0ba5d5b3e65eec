"""`size`, `simulate` and `frontier`."""

from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple

import typer

from shuntsize.commands.common import (
    AsJson,
    DutyPaths,
    Lang,
    Language,
    StudyPath,
    print_json,
    print_warnings,
)
from shuntsize.commands.inputs import load_inputs, with_read_options
from shuntsize.commands.outputs import Force, NoDispatch
from shuntsize.errors import InfeasibleError
from shuntsize.messages import joined, message

if TYPE_CHECKING:
    from shuntsize.sizing.result.result import NoFit, Result

OutFolder = Annotated[
    Path | None,
    typer.Option(
        "--out",
        metavar="DIR",
        file_okay=False,
        help="Write result.json, report.html, result.xlsx and the dispatches here.",
    ),
]
Full = Annotated[
    bool, typer.Option("--full", help="Add the slower analyses, such as every sensitivity.")
]


class Catalog(StrEnum):
    study = "study"
    kne = "kne"


@with_read_options
def size(
    paths: DutyPaths,
    reading: dict[str, object],
    study: StudyPath = None,
    out: OutFolder = None,
    full: Full = False,
    lang: Lang = Language.en,
    as_json: AsJson = False,
    no_dispatch: NoDispatch = False,
    force: Force = False,
) -> None:
    """Find the plant to buy, and say whether it pays."""
    delivery = _Delivery(out, lang, as_json, not no_dispatch, force)
    delivery.check_folder(paths, study)
    duty, assumptions = load_inputs(paths, study, reading)
    from shuntsize.sizing import pipeline
    from shuntsize.sizing.optimisation.infeasible import NothingFitsError
    from shuntsize.sizing.result.assembly import no_fit_result

    try:
        result = pipeline.size(duty, assumptions, full=full, compact=True)
    except NothingFitsError as error:
        delivery.write(no_fit_result(error))
        raise
    delivery.deliver(result)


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
    lang: Lang = Language.en,
    as_json: AsJson = False,
    no_dispatch: NoDispatch = False,
    force: Force = False,
) -> None:
    """Replay a design of your own choice, or a stored one on other work."""
    delivery = _Delivery(out, lang, as_json, not no_dispatch, force)
    delivery.check_folder([*paths, *([design / "result.json"] if design else [])], study)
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
    delivery.deliver(result)
    if result.design.shortfalls:
        opening = message("design_cannot_do_job", "The design cannot do the job.")
        raise InfeasibleError(joined([opening, *result.design.shortfalls], "\n  "))


@with_read_options
def frontier(
    paths: DutyPaths,
    reading: dict[str, object],
    engine_kw: Annotated[
        list[float] | None,
        typer.Option(metavar="KW", help="Repeat for each power. Default: 24, from mean to peak."),
    ] = None,
    catalog: Annotated[
        Catalog, typer.Option(help="Whose limits to show: the study's storage, or the paper's.")
    ] = Catalog.study,
    study: StudyPath = None,
    as_json: AsJson = False,
) -> None:
    """Give the published curve of storage against engine power."""
    from shuntsize.reports.terminal.catalog import print_frontier
    from shuntsize.sizing.decision.frontier import frontier

    duty, assumptions = load_inputs(paths, study, reading)
    curve = frontier(duty, assumptions, engine_kw=engine_kw or None, catalog=catalog.value)
    print_warnings(curve.warnings)
    (print_json if as_json else print_frontier)(curve)


class _Delivery(NamedTuple):
    """Where a result goes, and in what form."""

    out: Path | None
    lang: Language
    as_json: bool
    dispatch: bool
    force: bool

    def check_folder(self, inputs: list[Path], study: Path | None) -> None:
        """Refuse an unsafe ``--out`` before any time is spent."""
        if self.out is not None:
            from shuntsize.reports.out_folder import check_out_folder
            from shuntsize.sizing.result.stored import RESULT_FILES
            from shuntsize.study.loading import study_files

            check_out_folder(self.out, RESULT_FILES, [*inputs, *study_files([study])], self.force)

    def write(self, result: "Result | NoFit") -> None:
        if self.out is not None:
            from shuntsize.reports.outputs import write_result

            lang = self.lang.value
            write_result(result, self.out, lang=lang, dispatch=self.dispatch, force=self.force)

    def deliver(self, result: "Result") -> None:
        self.write(result)
        print_warnings(result.warnings, self.lang)
        if self.as_json:
            print_json(result)
        else:
            from shuntsize.reports.terminal.result import print_result

            print_result(result, self.out, self.lang.value)
