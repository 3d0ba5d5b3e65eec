"""A sweep in a terminal: its progress, and then the plan."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from rich.console import Console, RenderableType
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn
from rich.text import Text

from shuntsize.reports.summary import fleet as words
from shuntsize.reports.summary.fleet_warnings import about_actions, about_fleet
from shuntsize.reports.terminal.console import console, facts, plain, table
from shuntsize.reports.translation.translator import Translator, marked, translator
from shuntsize.sizing.result.stored import REPORT_FILE
from shuntsize.sweeps.fleet import SUMMARY_FILE, Fleet, Gains, Programme
from shuntsize.sweeps.pipeline import Step

_MOST_LISTED = 10
_ROUNDS = {"sizing": marked("Sizing"), "kits": marked("Trying kits")}


@contextmanager
def shown_progress(lang: str = "en") -> Iterator[Callable[[Step], None]]:
    """Show progress on standard error: as bars in a terminal, and as lines in a log."""
    screen = Console(stderr=True, markup=False, highlight=False, emoji=False)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    bars = Progress(
        *columns, console=screen, refresh_per_second=2, redirect_stdout=False, transient=True
    )
    tr = translator(lang)
    reused: Counter[str] = Counter()

    def show(step: Step) -> None:
        name = tr(_ROUNDS[step.round])
        reused[name] += step.reused
        if screen.is_terminal:
            if not bars.tasks:
                bars.add_task(name, total=step.total)
                bars.start()
            bars.update(bars.task_ids[0], completed=step.done)
            if step.done == step.total:  # The steps that follow need the terminal's last line.
                bars.stop()
                bars.remove_task(bars.task_ids[0])
        elif step.label and not step.reused:
            print(f"{name} {step.done}/{step.total} {step.label}: {step.status}", file=sys.stderr)
        if step.done == step.total and reused[name]:
            counts = {"count": reused[name], "total": step.total}
            print(
                f"{name}:", tr("{count} of {total} were done already.", **counts), file=sys.stderr
            )

    try:
        yield show
    finally:
        if bars.tasks:
            bars.stop()


def print_fleet(fleet: Fleet, folder: Path, lang: str = "en") -> None:
    screen, tr = console(), translator(lang)
    for programme in fleet.programmes:
        for block in _blocks(programme, fleet, tr):
            screen.print(block)
            screen.print()
    for duty in fleet.failed[:_MOST_LISTED]:
        variant = f" ({words.variant_name(duty.variant, tr)})" if duty.variant else ""
        first_line = tr.message(duty.message or "").partition("\n")[0]
        said = first_line if first_line.startswith(duty.name) else f"{duty.name}: {first_line}"
        screen.print(f"{words.status_name(duty, tr)}{variant}: {said}", soft_wrap=True)
    for warning in (*about_fleet(fleet, tr), *about_actions(fleet, tr)):
        screen.print(f"- {warning}")
    screen.print()
    screen.print(tr("Every locomotive: {path}", path=folder / SUMMARY_FILE), soft_wrap=True)
    screen.print(tr("Report: {path}", path=folder / REPORT_FILE), soft_wrap=True)


def _blocks(programme: Programme, fleet: Fleet, tr: Translator) -> Iterator[RenderableType]:
    name, plan = words.programme_name(programme, fleet, tr), programme.chosen
    verdict = Text(f"{name}{': ' if name else ''}{words.verdict(programme, tr)}.", style="bold")
    said = (*words.worth(programme, tr), *words.reasoning(programme, tr))
    yield Text.assemble(verdict, " ", plain(" ".join(said)))
    yield " ".join(words.basis(programme, fleet, tr))
    headers = (
        tr("saves, t/year"),
        tr("outlay, {currency}", currency=programme.currency),
        tr("NPV, {currency}", currency=programme.currency),
    )

    def figures(gains: Gains) -> Iterator[str]:
        yield tr.number(gains.fuel_saved_kg_per_year / words.KG_PER_T, 1)
        yield from map(tr.number, (gains.outlay, gains.net_present_value))

    if made := [one for _, one in fleet.planned(programme) if one.action != "keep"]:
        rows = [
            (
                words.place_name(one.name, fleet),
                words.action_name(one, programme, tr),
                *figures(one),
            )
            for one in made[:_MOST_LISTED]
        ]
        if rest := made[_MOST_LISTED:]:
            rows.append((tr("and {count} more", count=len(rest)), "", "", "", ""))
        rows.append((tr("Total"), "", *figures(plan.overall)))
        yield table((tr("first to last"), tr("action"), *headers), rows, "ll")
    if kits := plan.kits[:_MOST_LISTED]:
        yield facts(
            [
                (tr("Kit {number}", number=number), words.plant_with_ids(kit, tr))
                for number, kit in enumerate(kits, start=1)
            ]
        )
    if grid_kwh := plan.overall.grid_kwh_per_year:
        yield tr("It draws {energy} kWh a year from the grid.", energy=tr.number(grid_kwh))
    if programme.plans and programme.design_for_each.totals.converted:
        plans = (
            (words.plan_name(one, tr), tr.number(one.overall.converted), *figures(one.overall))
            for one in words.plans_compared(programme)
        )
        yield table((tr("at most"), tr("converted"), *headers), plans)
