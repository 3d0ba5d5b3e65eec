"""Run a sweep: size every case, try kits on all, then plan. Skip what an earlier run finished."""

import errno
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal, NamedTuple

from shuntsize.errors import InputError, refusal
from shuntsize.files import write_together
from shuntsize.messages import message
from shuntsize.records import Document
from shuntsize.sizing.problem.offers import Offers
from shuntsize.sizing.result.stored import RESULT_FILES
from shuntsize.study.study import Study
from shuntsize.sweeps import checkpoints
from shuntsize.sweeps.cases import Case, variant_label
from shuntsize.sweeps.checkpoints import digest, load_checkpoint, store_checkpoint
from shuntsize.sweeps.fleet import Goal, Kit, Programme, SweptDuty
from shuntsize.sweeps.jobs import Render, Sized, size_duty, try_kits
from shuntsize.sweeps.kits import candidate_kits
from shuntsize.sweeps.programme import Aim, plan_programme
from shuntsize.sweeps.workers.pool import Job, Lost, Workers, answers

Groups = Mapping[Aim, Sequence[Case]]
"""The cases that are planned together."""

_SIZED, _PROGRAMMES = ".sized", ".programmes"
_CHANGED = message("duty_changed", "It changed while the sweep ran. Run the sweep again.")


class Step(NamedTuple):
    """A round has begun, if ``done`` is 0, or one more case has finished it."""

    round: Literal["sizing", "kits"]
    done: int
    total: int
    label: str = ""
    status: str = ""
    reused: bool = False


def groups_of(cases: Sequence[Case], kits: int, goal: Goal | None, budget: float | None) -> Groups:
    """Return the cases by variant and currency. Without a ``goal``, it is cost if it can be."""
    studies: dict[tuple[str, str], dict[Case, Study]] = defaultdict(dict)
    for case in cases:
        if isinstance(study := case.study, Study):
            studies[variant_label(case.variant), study.economics.currency][case] = study
    groups = {}
    for key, own in studies.items():
        offers = (Offers.of(s, s.old_engine_with(s.locomotive.fuel_curve)) for s in own.values())
        are_priced = all(each.are_priced for each in offers)
        if not are_priced and (goal == "cost" or budget is not None):
            raise refusal(
                "budget_unpriced",
                "--goal cost and --budget need prices, and some catalog entries have none. "
                "Give every engine a price and every storage type a module_price.",
            )
        limit_s = max(study.solver.time_limit_s for study in own.values())
        aim = Aim(*key, goal or ("cost" if are_priced else "fuel"), kits, budget, limit_s)
        groups[aim] = list(own)
    return groups


def about_groups(groups: Groups, goal: Goal | None) -> Iterator[str]:
    if len(groups) > len({aim.variant for aim in groups}):
        listed = ", ".join(sorted({aim.currency for aim in groups}))
        if any(aim.budget is not None for aim in groups):
            raise refusal(
                "budget_currencies",
                "--budget is one amount, but the depots' studies are in {currencies}. Give "
                "them one economics.currency, or sweep them apart.",
                currencies=listed,
            )
        yield message(
            "several_currencies",
            "The depots' studies are in {currencies}, so kits are chosen for each currency apart.",
            currencies=listed,
        )
    if goal is None and any(aim.goal == "fuel" for aim in groups):
        yield message(
            "kits_unpriced",
            "Some catalog entries have no price, so kits are chosen for the least fuel.",
        )


class _Planned(Document):
    """A programme as a checkpoint, which keeps the codes of its warnings."""

    programme: Programme


@dataclass
class Rounds:
    """Runs a sweep's steps. It holds the rows; the rest stays on disk, to save memory."""

    out: Path
    settings: object
    """What shapes a duty's files, beside the duty and its study."""
    workers: Workers
    progress: Callable[[Step], None]
    rows: dict[Case, SweptDuty] = field(default_factory=dict)
    _inputs: dict[Case, str] = field(default_factory=dict)
    """For each case, the digest of all that its result depends on."""
    _candidates: dict[Aim, tuple[Kit, ...]] = field(default_factory=dict)

    def size(self, cases: Sequence[Case], full: bool, render: Render) -> None:
        """Give every case its row, and its result's files."""
        self._show(Step("sizing", 0, len(cases)))
        jobs = ((case, job) for case in cases if (job := self._sizing_job(case, full, render)))
        for case, answer in answers(self.workers, jobs):
            if isinstance(answer, Lost):
                self._fail(case, answer.reason)
            else:
                self._finish(case, self._store(case, *answer))

    def try_kits(self, groups: Groups) -> None:
        """Draw up each group's candidate kits, and have them tried on all its locomotives."""
        kits: dict[Case, Sequence[Kit]] = {}
        for aim, cases in self._sized_in(groups):
            fleet = map(self._sized, cases)
            self._candidates[aim] = candidate_kits(fleet, aim.goal, aim.budget is not None)
            kits |= dict.fromkeys(cases, self._candidates[aim])
        self._show(Step("kits", 0, len(kits)))
        jobs = ((case, job) for case in kits if (job := self._kit_job(case, kits[case])))
        for case, answer in answers(self.workers, jobs):
            if isinstance(answer, Lost):
                self._finish(case, case.row(answer.reason))
            else:
                store_checkpoint(self.out / case.folder / _SIZED, self._inputs[case], answer)
                self._finish(case, answer.row)

    def plan(self, groups: Groups) -> Iterator[Programme]:
        """Yield each group's programme. One that is not proven the best is planned again."""
        for aim, cases in self._sized_in(groups):
            path = self.out / _PROGRAMMES / digest(aim.variant, aim.currency)[:16]
            kits = self._candidates.get(aim, ())
            inputs = digest([self._inputs[case] for case in cases], kits, aim)
            if (planned := load_checkpoint(path, inputs, _Planned)) is None:
                fleet = partial(map, self._sized, cases)
                planned = _Planned(programme=plan_programme(fleet, kits, aim))
                if planned.programme.is_proven:
                    store_checkpoint(path, inputs, planned)
            yield planned.programme

    def _sized_in(self, groups: Groups) -> Iterator[tuple[Aim, list[Case]]]:
        for aim, cases in groups.items():
            if sized := [case for case in cases if self.rows[case].status == "ok"]:
                yield aim, sized

    def _sizing_job(self, case: Case, full: bool, render: Render) -> Job | None:
        """Return what a worker must do, or else finish the case here."""
        try:
            files = case.read()
        except InputError as error:
            self._fail(case, str(error))
            return None
        self._inputs[case] = digest(case.row(), files, self.settings)
        sized = load_checkpoint(self.out / case.folder / _SIZED, self._inputs[case], Sized)
        if sized and checkpoints.are_intact(self.out / case.folder, sized.files):
            self._finish(case, sized.row, reused=True)
            return None
        return partial(size_duty, files, case.row().derived(folder=case.folder), full, render)

    def _kit_job(self, case: Case, kits: Sequence[Kit]) -> Job | None:
        sized = self._sized(case)
        if not (untried := sized.untried(kits)):
            self._finish(case, self.rows[case], reused=True)
            return None
        with suppress(InputError):  # It could be read in the first round, so that is a change too.
            if digest(case.row(), files := case.read(), self.settings) == self._inputs[case]:
                return partial(try_kits, files, sized, untried)
        self._finish(case, case.row(_CHANGED))
        return None

    def _store(self, case: Case, sized: Sized, files: Mapping[str, bytes]) -> SweptDuty:
        """Write a case's files, and its checkpoint last, so that one means whole files."""
        folder = self.out / case.folder
        try:
            write_together(folder, files, old=RESULT_FILES)
            sized = sized.derived(files=checkpoints.digests_of(files))
            store_checkpoint(folder / _SIZED, self._inputs[case], sized)
        except InputError as error:
            if getattr(error.__cause__, "errno", None) in (errno.ENOSPC, errno.EDQUOT):
                raise refusal(
                    "sweep_disk_full",
                    "{error} Finished results are kept: the same command goes on from here.",
                    error=error,
                ) from error
            return case.row(str(error))
        return sized.row

    def _fail(self, case: Case, cause: str) -> None:
        """Give a case its row, and remove the result that an earlier run may have left."""
        with suppress(InputError):  # The row says what matters more.
            write_together(self.out / case.folder, {}, old=RESULT_FILES)
        self._finish(case, case.row(cause))

    def _sized(self, case: Case) -> Sized:
        path = self.out / case.folder / _SIZED
        if (sized := load_checkpoint(path, self._inputs[case], Sized)) is None:
            raise refusal(
                "sweep_folder_changed",
                "{folder}: changed while the sweep ran. Run it again.",
                folder=path.parent,
            )
        return sized

    def _finish(self, case: Case, row: SweptDuty, reused: bool = False) -> None:
        self.rows[case] = row
        last = self._step
        self._show(Step(last.round, last.done + 1, last.total, case.label, row.status, reused))

    def _show(self, step: Step) -> None:
        self._step = step
        self.progress(step)
