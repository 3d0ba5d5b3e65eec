"""`sweep` as one call: size a fleet, choose its kits, and write its reports."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from shuntsize.errors import InputError
from shuntsize.files import sole_writer
from shuntsize.messages import message
from shuntsize.reports.fleet_outputs import check_sweep_folder, duty_files, write_fleet
from shuntsize.reports.pages.page import PLOTLY_FILE, plotly_script
from shuntsize.reports.translation.translator import translator
from shuntsize.study.loading import study_files
from shuntsize.sweeps.fleet import Fleet, Goal, Value
from shuntsize.sweeps.pipeline import Request, Step, run_sweep
from shuntsize.sweeps.workers.cluster import Cluster
from shuntsize.sweeps.workers.pool import Workers
from shuntsize.sweeps.workers.processes import Processes, usable_cores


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
    request = Request(
        folder=Path(folder),
        out=Path(out),
        study=None if study is None else Path(study),
        overrides=overrides or {},
        vary=vary or {},
        join=join,
        full=full,
        kits=kits,
        goal=goal,
        budget=budget,
        lang=lang,
        dispatch=dispatch,
        all_formats=all_formats,
        shared_files={PLOTLY_FILE: plotly_script().encode()},
    )
    check_sweep_folder(request.out, study_files([request.study]), force)
    render = partial(duty_files, lang, dispatch)
    with sole_writer(request.out), closing(_workers(jobs, scheduler)) as workers:
        fleet = run_sweep(request, workers, render, progress or (lambda _: None))
        write_fleet(fleet, request.out, lang, force)
    return fleet


def _workers(jobs: int | None, scheduler: str | None) -> Workers:
    if jobs is not None and scheduler is not None:
        raise InputError(
            message(
                "jobs_and_scheduler",
                "Give --jobs for this machine or --scheduler for a cluster, not both.",
            )
        )
    if jobs is not None and jobs < 1:
        raise InputError(
            message(
                "jobs_too_few",
                "--jobs is {jobs}. Give 1 or more, or leave it out to use every core.",
                jobs=jobs,
            )
        )
    return Processes(jobs or usable_cores()) if scheduler is None else Cluster(scheduler)
