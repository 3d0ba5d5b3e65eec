"""Run a sweep: size every case, try kits on all, then plan. Skip what an earlier run finished."""

import errno
import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple, get_args

from shuntsize import __version__
from shuntsize.errors import InputError
from shuntsize.files import printable, remove_partial_files, write_together
from shuntsize.messages import message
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
from shuntsize.sweeps.fleet import Fleet, Goal, Kit, Programme, SweptDuty, Value, store_duty
from shuntsize.sweeps.folder import find_locomotives
from shuntsize.sweeps.jobs import Costed, Render, Sized, Tried, size_duty, try_kits
from shuntsize.sweeps.kits import MOST_CANDIDATES, candidate_kits
from shuntsize.sweeps.programme import Aim, plan_programme
from shuntsize.sweeps.workers.pool import Job, Lost, Workers, answers

Round = Literal["sizing", "kits"]

_SIZED, _TRIED = ".sized", ".kits"
_CHANGED = message("duty_changed", "It changed while the sweep ran. Run the sweep again.")


class Step(NamedTuple):
    """A round has begun, if ``done`` is 0, or one more case has finished it."""

    round: Round
    done: int
    total: int
    label: str = ""
    status: str = ""
    reused: bool = False


class Rounds:
    """Runs a sweep's two rounds. It holds the rows; the rest stays on disk, to save memory."""

    def __init__(
        self, out: Path, workers: Workers, settings: object, progress: Callable[[Step], None]
    ) -> None:
        self.rows: dict[Case, SweptDuty] = {}
        self.inputs: dict[Case, str] = {}
        """For each case, the digest of all that its result depends on."""
        self._out, self._workers, self._progress = out, workers, progress
        self._settings = (program_version(), settings)
        self._step = Step("sizing", 0, 0)

    def size(self, cases: Sequence[Case], full: bool, render: Render) -> None:
        """Give every case its row, and its result's files."""
        self._show(Step("sizing", 0, len(cases)))
        for case, answer in answers(self._workers, self._sizing_jobs(cases, full, render)):
            if isinstance(answer, Lost):
                self._fail(case, answer.reason)
            else:
                self._finish(case, self._store(case, *answer))

    def try_kits(self, kits: Mapping[Case, tuple[Kit, ...]]) -> None:
        """Have every sized case tried with its candidate kits."""
        self._show(Step("kits", 0, len(kits)))
        for (case, known), answer in answers(self._workers, self._kit_jobs(kits)):
            if isinstance(answer, Lost):
                self._finish(case, case.row(answer.reason))
                continue
            tried = Tried(
                kits=known.kits + answer.kits, proposals=known.proposals + answer.proposals
            )
            store_checkpoint(self._folder(case) / _TRIED, self.inputs[case], tried)
            self._finish(case, self.rows[case])

    def sized(self, case: Case) -> Sized:
        path = self._folder(case) / _SIZED
        if (sized := load_checkpoint(path, self.inputs[case], Sized)) is None:
            raise InputError(
                message(
                    "sweep_folder_changed",
                    "{folder}: changed while the sweep ran. Run it again, and let only one sweep "
                    "at a time write to a folder.",
                    folder=path.parent,
                )
            )
        return sized

    def proposals(self, case: Case, kits: Sequence[Kit]) -> list[Costed]:
        """Return those of the kits that can do a case's job, its own picks and its alternatives."""
        able, sized = {one.kit: one for one in self._tried(case).proposals}, self.sized(case)
        return [*(able[kit] for kit in kits if kit in able), *sized.picks, *sized.alternatives]

    def _sizing_jobs(
        self, cases: Sequence[Case], full: bool, render: Render
    ) -> Iterator[tuple[Case, Job]]:
        for case in cases:
            folder = self._folder(case)
            try:
                files = case.read()
            except InputError as error:
                self._fail(case, str(error))
                continue
            self.inputs[case] = digest(case.row(), files, self._settings)
            sized = load_checkpoint(folder / _SIZED, self.inputs[case], Sized)
            if sized and are_intact(folder, sized.files):
                self._finish(case, sized.row, reused=True)
            else:
                blank = case.row().derived(folder=case.folder)
                yield case, partial(size_duty, files, blank, full, render)

    def _kit_jobs(
        self, kits: Mapping[Case, tuple[Kit, ...]]
    ) -> Iterator[tuple[tuple[Case, Tried], Job]]:
        for case, candidates in kits.items():
            known = self._tried(case)
            done = set(known.kits)
            if not (untried := tuple(kit for kit in candidates if kit not in done)):
                self._finish(case, self.rows[case], reused=True)
                continue
            try:
                files = case.read()
            except InputError as error:
                self._finish(case, case.row(str(error)))
                continue
            if digest(case.row(), files, self._settings) != self.inputs[case]:
                self._finish(case, case.row(_CHANGED))
            else:
                yield (case, known), partial(try_kits, files, self.sized(case).bar, untried)

    def _store(self, case: Case, sized: Sized, files: Mapping[str, bytes]) -> SweptDuty:
        """Write a case's files, and its checkpoint last, so that one means whole files."""
        row = sized.row.model_copy(update={"folder": case.folder if files else None})
        try:
            store_duty(self._folder(case), files)
            sized = sized.model_copy(update={"row": row, "files": digests_of(files)})
            store_checkpoint(self._folder(case) / _SIZED, self.inputs[case], sized)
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
        return row

    def _fail(self, case: Case, cause: str) -> None:
        with suppress(InputError):  # The row says what matters more.
            store_duty(self._folder(case), {})
        self._finish(case, case.row(cause))

    def _tried(self, case: Case) -> Tried:
        return load_checkpoint(self._folder(case) / _TRIED, self.inputs[case], Tried) or Tried()

    def _folder(self, case: Case) -> Path:
        return self._out / case.folder

    def _finish(self, case: Case, row: SweptDuty, reused: bool = False) -> None:
        self.rows[case] = row
        last = self._step
        self._show(Step(last.round, last.done + 1, last.total, case.label, row.status, reused))

    def _show(self, step: Step) -> None:
        self._step = step
        self._progress(step)


_PROGRAMMES_FOLDER = ".programmes"


@dataclass(frozen=True)
class Request:
    """What a sweep is asked. docs/fleet.md describes each option."""

    folder: Path
    out: Path
    study: Path | None = None
    overrides: Mapping[str, object] = field(default_factory=dict)
    vary: Mapping[str, Sequence[Value]] = field(default_factory=dict)
    join: bool = False
    full: bool = False
    kits: int = 3
    goal: Goal | None = None
    budget: float | None = None
    lang: str = "en"
    dispatch: bool = True
    all_formats: bool = False
    shared_files: Mapping[str, bytes] = field(default_factory=dict)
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
        if self.budget is not None and not (math.isfinite(self.budget) and self.budget >= 0):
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
    values = [value for listed in request.vary.values() for value in listed]
    members, warnings = find_locomotives(
        request.folder, request.out, request.study, request.join, values, request.all_formats
    )
    cases = cases_of(members, variants_of(request.vary), request.overrides)
    groups = _groups(cases)
    aims = [_aim(request, group) for group in groups]
    warnings += _about_groups(request, groups, aims)
    remove_partial_files(request.out)
    write_together(request.out, request.shared_files)

    rounds = Rounds(request.out, workers, (request.full, request.lang, request.dispatch), progress)
    rounds.size(cases, request.full, render)

    def sized(group: list[Case]) -> list[Case]:
        return [case for case in group if rounds.rows[case].status == "ok"]

    candidates = [
        candidate_kits(map(rounds.sized, own), aim.goal, request.budget is not None)
        if request.kits and own
        else ()
        for own, aim in zip(map(sized, groups), aims, strict=True)
    ]
    if request.kits:
        by_group = zip(groups, candidates, strict=True)
        rounds.try_kits({case: kits for group, kits in by_group for case in sized(group)})
    programmes = tuple(
        _programme(rounds, own, kits, aim, request.out)
        for own, kits, aim in zip(map(sized, groups), candidates, aims, strict=True)
        if own
    )
    return Fleet(
        version=__version__,
        name=printable(request.folder.resolve().name),
        duties=tuple(rounds.rows[case] for case in cases),
        programmes=programmes,
        warnings=(*warnings, *_about_solver(programmes)),
    )


def _groups(cases: Sequence[Case]) -> list[list[Case]]:
    """Return the cases that can be planned together: money adds up only in one currency."""
    groups = defaultdict(list)
    for case in cases:
        if isinstance(case.study, Study):
            groups[variant_label(case.variant), case.study.economics.currency].append(case)
    return list(groups.values())


def _studies(group: Sequence[Case]) -> list[Study]:
    return list({id(c.study): c.study for c in group if isinstance(c.study, Study)}.values())


def _aim(request: Request, group: Sequence[Case]) -> Aim:
    studies = _studies(group)
    prices = [engine.price for study in studies for engine in study.engines]
    prices += [storage.module_price for study in studies for storage in study.storages]
    if None in prices and (request.goal == "cost" or request.budget is not None):
        raise InputError(
            message(
                "budget_unpriced",
                "--goal cost and --budget need prices, and some catalog entries have none. Give "
                "every engine a price and every storage type a module_price.",
            )
        )
    goal = request.goal or ("fuel" if None in prices else "cost")
    time_limit_s = max(study.solver.time_limit_s for study in studies)
    return Aim(goal, request.kits, request.budget, time_limit_s)


def _about_groups(request: Request, groups: list[list[Case]], aims: list[Aim]) -> list[str]:
    warnings = []
    if len(groups) > len({variant_label(group[0].variant) for group in groups}):
        listed = ", ".join(sorted({_studies(group)[0].economics.currency for group in groups}))
        if request.budget is not None:
            raise InputError(
                message(
                    "budget_currencies",
                    "--budget is one amount, but the depots' studies are in {currencies}. Give "
                    "them one economics.currency, or sweep them apart.",
                    currencies=listed,
                )
            )
        warnings.append(
            message(
                "several_currencies",
                "The depots' studies are in {currencies}, so kits are chosen for each currency "
                "apart.",
                currencies=listed,
            )
        )
    if request.goal is None and any(aim.goal == "fuel" for aim in aims):
        warnings.append(
            message(
                "kits_unpriced",
                "Some catalog entries have no price, so kits are chosen for the least fuel.",
            )
        )
    return warnings


def _programme(
    rounds: Rounds, cases: Sequence[Case], kits: tuple[Kit, ...], aim: Aim, out: Path
) -> Programme:
    path = out / _PROGRAMMES_FOLDER / digest(cases[0].variant, rounds.rows[cases[0]].currency)[:16]
    inputs = digest([rounds.inputs[case] for case in cases], kits, aim)
    if (programme := load_checkpoint(path, inputs, Programme)) is None:
        fleet = [rounds.sized(case).derived(needs=(), picks=()) for case in cases]
        programme = plan_programme(fleet, lambda n: rounds.proposals(cases[n], kits), kits, aim)
        if _is_proven(programme):
            store_checkpoint(path, inputs, programme)
    return programme


def _is_proven(programme: Programme) -> bool:
    return all(plan.status == "optimal" for plan in (*programme.plans, programme.design_for_each))


def _about_solver(programmes: Sequence[Programme]) -> Iterator[str]:
    if not all(map(_is_proven, programmes)):
        yield message(
            "plans_not_proven",
            "The solver stopped early, so some plans are not proven to be the best; each gives its "
            "gap. Raise solver.time_limit_s.",
        )
