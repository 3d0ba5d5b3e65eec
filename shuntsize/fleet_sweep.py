"""`sweep` as one call: size a fleet, choose its kits, and write its reports."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from pydantic import Field

from shuntsize import __version__
from shuntsize.errors import refusal
from shuntsize.files import printable, sole_writer, write_together
from shuntsize.messages import message
from shuntsize.records import Record, validated
from shuntsize.reports.fleet_outputs import duty_files, write_fleet
from shuntsize.reports.outputs import check_out_folder
from shuntsize.reports.pages.page import PLOTLY_FILE, plotly_script
from shuntsize.reports.translation.translator import translator
from shuntsize.study.loading import study_files
from shuntsize.sweeps.cases import cases_of, variants_of
from shuntsize.sweeps.checkpoints import program_version
from shuntsize.sweeps.fleet import FLEET_FILES, Fleet, Goal, Value
from shuntsize.sweeps.folder import find_locomotives
from shuntsize.sweeps.kits import MOST_CANDIDATES
from shuntsize.sweeps.pipeline import Rounds, Step, about_groups, groups_of
from shuntsize.sweeps.workers.cluster import Cluster
from shuntsize.sweeps.workers.pool import Workers
from shuntsize.sweeps.workers.processes import Processes, usable_cores

_NOT_PROVEN = message(
    "plans_not_proven",
    "The solver stopped early, so some plans are not proven to be the best; each gives its gap. "
    "Raise solver.time_limit_s.",
)


class _Asked(Record):
    """The options that have a range. A refusal names them as the command line does."""

    kits: int = Field(ge=0, le=MOST_CANDIDATES, alias="--kits")
    goal: Goal | None = Field(alias="--goal")
    budget: float | None = Field(ge=0, alias="--budget")
    jobs: int | None = Field(ge=1, alias="--jobs")


def sweep(
    folder: str | Path,
    out: str | Path,
    *,
    study: str | Path | None = None,
    overrides: Mapping[str, object] | None = None,
    vary: Mapping[str, Sequence[Value]] | None = None,
    join: bool = False,
    full: bool = False,
    kits: int = 3,
    goal: Goal | None = None,
    budget: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    lang: str = "en",
    progress: Callable[[Step], None] | None = None,
    dispatch: bool = True,
    force: bool = False,
    all_formats: bool = False,
) -> Fleet:
    """Size every duty below a folder, choose standard kits, and write it all to ``out``.

    ``study`` is a path, because a depot's ``study.toml`` overrides it key by key. ``overrides``
    and ``vary`` take the dotted keys of `load_study`. The rest are the options of docs/fleet.md.
    A duty that fails is a row of ``Fleet.duties``, and raises nothing.
    """
    translator(lang)
    given = {"--kits": kits, "--goal": goal, "--budget": budget, "--jobs": jobs}
    asked, variants = validated(_Asked, given, ""), variants_of(vary or {})
    folder, out, study = Path(folder), Path(out), None if study is None else Path(study)
    check_out_folder(out, (*FLEET_FILES, PLOTLY_FILE), study_files([study]), force)
    values = {value for variant in variants for value in variant.values()}
    members, warnings = find_locomotives(folder, out, study, join, values, all_formats)
    cases = cases_of(members, variants, overrides or {})
    groups = groups_of(cases, asked.kits, asked.goal, asked.budget)
    warnings += about_groups(groups, asked.goal)

    with sole_writer(out), closing(_workers(asked.jobs, scheduler)) as workers:
        write_together(out, {PLOTLY_FILE: plotly_script().encode()})
        settings = (program_version(), full, lang, dispatch)
        rounds = Rounds(out, settings, workers, progress or (lambda _: None))
        rounds.size(cases, full, partial(duty_files, lang, dispatch))
        if asked.kits:
            rounds.try_kits(groups)
        programmes = tuple(rounds.plan(groups))
        fleet = Fleet(
            version=__version__,
            name=printable(folder.resolve().name),
            duties=tuple(rounds.rows[case] for case in cases),
            programmes=programmes,
            warnings=(*warnings, *[_NOT_PROVEN] * any(not one.is_proven for one in programmes)),
        )
        write_fleet(fleet, out, lang, force)
    return fleet


def _workers(jobs: int | None, scheduler: str | None) -> Workers:
    if jobs is not None and scheduler is not None:
        raise refusal(
            "jobs_and_scheduler",
            "Give --jobs for this machine or --scheduler for a cluster, not both.",
        )
    return Processes(jobs or usable_cores()) if scheduler is None else Cluster(scheduler)
