"""Run a sweep: size every case, try kits on all, then plan. Skip what an earlier run finished."""

import errno
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from shuntsize import __version__
from shuntsize.errors import InputError
from shuntsize.files import printable, write_together
from shuntsize.messages import message
from shuntsize.records import Document
from shuntsize.sizing.problem.offers import Offers
from shuntsize.sizing.result.stored import RESULT_FILES
from shuntsize.study.study import Study
from shuntsize.sweeps.cases import Case, cases_of, variant_label, variants_of
from shuntsize.sweeps.checkpoints import (
    are_intact,
    digest,
    digests_of,
    load_checkpoint,
    program_version,
    store_checkpoint,
)
from shuntsize.sweeps.fleet import Fleet, Goal, Kit, Programme, SweptDuty, Value
from shuntsize.sweeps.folder import find_locomotives
from shuntsize.sweeps.jobs import FleetOption, Render, Sized, Tried, size_duty, try_kits
from shuntsize.sweeps.kits import MOST_CANDIDATES, candidate_kits
from shuntsize.sweeps.programme import Aim, plan_programme
from shuntsize.sweeps.workers.pool import Job, Lost, Workers, answers

_SIZED, _TRIED, _PROGRAMMES = ".sized", ".kits", ".programmes"
_CHANGED = message("duty_changed", "It changed while the sweep ran. Run the sweep again.")


class Step(NamedTuple):
    """A round has begun, if ``done`` is 0, or one more case has finished it."""

    round: Literal["sizing", "kits"]
    done: int
    total: int
    label: str = ""
    status: str = ""
    reused: bool = False


@dataclass(frozen=True)
class Request:
    """What a sweep is asked: the options of `shuntsize sweep`."""

    folder: Path
    out: Path
    study: Path | None
    overrides: Mapping[str, object]
    vary: Mapping[str, Sequence[Value]]
    join: bool
    full: bool
    kits: int
    goal: Goal | None
    budget: float | None
    lang: str
    dispatch: bool
    all_formats: bool
    shared_files: Mapping[str, bytes]
    """What the duties' reports need in ``out``."""

    def __post_init__(self) -> None:
        if not 0 <= self.kits <= MOST_CANDIDATES:
            raise InputError(
                message(
                    "kits_out_of_range",
                    "--kits is {kits}. Give a number from 0 to {most}.",
                    kits=self.kits,
                    most=MOST_CANDIDATES,
                )
            )
        if self.goal not in (None, *get_args(Goal)):
            raise InputError(
                message("goal_unknown", '--goal is "{goal}". Choose fuel or cost.', goal=self.goal)
            )
        if self.budget is not None and not 0 <= self.budget < math.inf:
            raise InputError(
                message(
                    "budget_negative",
                    "--budget is {budget:g}. Give an amount of 0 or more.",
                    budget=self.budget,
                )
            )


def run_sweep(
    request: Request, workers: Workers, render: Render, progress: Callable[[Step], None]
) -> Fleet:
    """Return the fleet's result, having written every duty's files."""
    variants = variants_of(request.vary)
    values = {value for variant in variants for value in variant.values()}
    members, warnings = find_locomotives(
        request.folder, request.out, request.study, request.join, values, request.all_formats
    )
    cases = cases_of(members, variants, request.overrides)
    groups = _groups(cases, request)
    warnings += _about_groups(groups, request)
    write_together(request.out, request.shared_files)

    rounds = _Rounds(request, workers, progress)
    rounds.size(cases, render)
    if request.kits:
        rounds.try_kits(groups)
    programmes = tuple(rounds.plan(group) for group in groups if rounds.sized_in(group))
    if not all(programme.is_proven for programme in programmes):
        warnings.append(
            message(
                "plans_not_proven",
                "The solver stopped early, so some plans are not proven to be the best; each gives "
                "its gap. Raise solver.time_limit_s.",
            )
        )
    return Fleet(
        version=__version__,
        name=printable(request.folder.resolve().name),
        duties=tuple(rounds.rows[case] for case in cases),
        programmes=programmes,
        warnings=tuple(warnings),
    )


class _Planned(Document):
    """A programme as a checkpoint, which keeps the codes of its warnings."""

    programme: Programme


@dataclass
class _Group:
    """The cases that are planned together: money adds up only in one variant and currency."""

    variant: str
    currency: str
    cases: list[Case]
    aim: Aim
    candidates: tuple[Kit, ...] = ()


def _groups(cases: Sequence[Case], request: Request) -> list[_Group]:
    studies: dict[tuple[str, str], dict[Case, Study]] = defaultdict(dict)
    for case in cases:
        if isinstance(study := case.study, Study):
            studies[variant_label(case.variant), study.economics.currency][case] = study
    return [_Group(*key, [*own], _aim([*own.values()], request)) for key, own in studies.items()]


def _aim(studies: Sequence[Study], request: Request) -> Aim:
    offers = (Offers.of(s, s.old_engine_with(s.locomotive.fuel_curve)) for s in studies)
    are_priced = all(each.are_priced for each in offers)
    if not are_priced and (request.goal == "cost" or request.budget is not None):
        raise InputError(
            message(
                "budget_unpriced",
                "--goal cost and --budget need prices, and some catalog entries have none. Give "
                "every engine a price and every storage type a module_price.",
            )
        )
    goal = request.goal or ("cost" if are_priced else "fuel")
    return Aim(goal, request.kits, request.budget, max(s.solver.time_limit_s for s in studies))


def _about_groups(groups: Sequence[_Group], request: Request) -> Iterator[str]:
    if len(groups) > len({group.variant for group in groups}):
        listed = ", ".join(sorted({group.currency for group in groups}))
        if request.budget is not None:
            raise InputError(
                message(
                    "budget_currencies",
                    "--budget is one amount, but the depots' studies are in {currencies}. Give "
                    "them one economics.currency, or sweep them apart.",
                    currencies=listed,
                )
            )
        yield message(
            "several_currencies",
            "The depots' studies are in {currencies}, so kits are chosen for each currency apart.",
            currencies=listed,
        )
    if request.goal is None and any(group.aim.goal == "fuel" for group in groups):
        yield message(
            "kits_unpriced",
            "Some catalog entries have no price, so kits are chosen for the least fuel.",
        )


class _Rounds:
    """Runs a sweep's steps. It holds the rows; the rest stays on disk, to save memory."""

    def __init__(
        self, request: Request, workers: Workers, progress: Callable[[Step], None]
    ) -> None:
        self.rows: dict[Case, SweptDuty] = {}
        self._inputs: dict[Case, str] = {}
        """For each case, the digest of all that its result depends on."""
        self._out, self._full, self._workers = request.out, request.full, workers
        self._settings = (program_version(), request.full, request.lang, request.dispatch)
        self._progress, self._step = progress, Step("sizing", 0, 0)

    def size(self, cases: Sequence[Case], render: Render) -> None:
        """Give every case its row, and its result's files."""
        self._show(Step("sizing", 0, len(cases)))
        jobs = ((case, job) for case in cases if (job := self._sizing_job(case, render)))
        for case, answer in answers(self._workers, jobs):
            if isinstance(answer, Lost):
                self._fail(case, answer.reason)
            else:
                self._finish(case, self._store(case, *answer))

    def try_kits(self, groups: Sequence[_Group]) -> None:
        """Draw up each group's candidate kits, and have them tried on all its locomotives."""
        for group in groups:
            fleet = map(self._sized, self.sized_in(group))
            group.candidates = candidate_kits(fleet, group.aim.goal, group.aim.budget is not None)
        kits = {case: group.candidates for group in groups for case in self.sized_in(group)}
        self._show(Step("kits", 0, len(kits)))
        jobs = ((case, job) for case in kits if (job := self._kit_job(case, kits[case])))
        for case, answer in answers(self._workers, jobs):
            if isinstance(answer, Lost):
                self._finish(case, case.row(answer.reason))
            else:
                store_checkpoint(self._out / case.folder / _TRIED, self._inputs[case], answer)
                self._finish(case, self.rows[case])

    def plan(self, group: _Group) -> Programme:
        """Return a group's programme. One that is not proven the best is planned again."""
        cases, kits = self.sized_in(group), group.candidates
        path = self._out / _PROGRAMMES / digest(group.variant, group.currency)[:16]
        inputs = digest([self._inputs[case] for case in cases], kits, group.aim)

        def fleet() -> Iterator[tuple[Sized, list[FleetOption]]]:
            for case in cases:
                sized, able = self._sized(case), {o.kit: o for o in self._tried(case).options}
                yield sized, [*(able[kit] for kit in kits if kit in able), *sized.options]

        if (planned := load_checkpoint(path, inputs, _Planned)) is None:
            planned = _Planned(programme=plan_programme(fleet, kits, group.aim))
            if planned.programme.is_proven:
                store_checkpoint(path, inputs, planned)
        return planned.programme

    def sized_in(self, group: _Group) -> list[Case]:
        return [case for case in group.cases if self.rows[case].status == "ok"]

    def _sizing_job(self, case: Case, render: Render) -> Job | None:
        """Return what a worker must do, or else finish the case here."""
        try:
            files = case.read()
        except InputError as error:
            self._fail(case, str(error))
            return None
        self._inputs[case] = digest(case.row(), files, self._settings)
        sized = load_checkpoint(self._out / case.folder / _SIZED, self._inputs[case], Sized)
        if sized and are_intact(self._out / case.folder, sized.files):
            self._finish(case, sized.row, reused=True)
            return None
        return partial(size_duty, files, case.row().derived(folder=case.folder), self._full, render)

    def _kit_job(self, case: Case, kits: Sequence[Kit]) -> Job | None:
        sized, known = self._sized(case), self._tried(case)
        if not (untried := sized.untried(kits, known)):
            self._finish(case, self.rows[case], reused=True)
            return None
        with suppress(InputError):  # It could be read in the first round, so that is a change too.
            if digest(case.row(), files := case.read(), self._settings) == self._inputs[case]:
                return partial(try_kits, files, sized, untried, known)
        self._finish(case, case.row(_CHANGED))
        return None

    def _store(self, case: Case, sized: Sized, files: Mapping[str, bytes]) -> SweptDuty:
        """Write a case's files, and its checkpoint last, so that one means whole files."""
        folder = self._out / case.folder
        try:
            write_together(folder, files, old=RESULT_FILES)
            sized = sized.derived(files=digests_of(files))
            store_checkpoint(folder / _SIZED, self._inputs[case], sized)
        except InputError as error:
            if getattr(error.__cause__, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
                raise InputError(
                    message(
                        "sweep_disk_full",
                        "{error} Finished results are kept: the same command goes on from here.",
                        error=error,
                    )
                ) from error
            return case.row(str(error))
        return sized.row

    def _fail(self, case: Case, cause: str) -> None:
        """Give a case its row, and remove the result that an earlier run may have left."""
        with suppress(InputError):  # The row says what matters more.
            write_together(self._out / case.folder, {}, old=RESULT_FILES)
        self._finish(case, case.row(cause))

    def _sized(self, case: Case) -> Sized:
        path = self._out / case.folder / _SIZED
        if (sized := load_checkpoint(path, self._inputs[case], Sized)) is None:
            raise InputError(
                message(
                    "sweep_folder_changed",
                    "{folder}: changed while the sweep ran. Run it again, and let only one sweep "
                    "at a time write to a folder.",
                    folder=path.parent,
                )
            )
        return sized

    def _tried(self, case: Case) -> Tried:
        path = self._out / case.folder / _TRIED
        return load_checkpoint(path, self._inputs[case], Tried) or Tried()

    def _finish(self, case: Case, row: SweptDuty, reused: bool = False) -> None:
        self.rows[case] = row
        last = self._step
        self._show(Step(last.round, last.done + 1, last.total, case.label, row.status, reused))

    def _show(self, step: Step) -> None:
        self._step = step
        self._progress(step)
