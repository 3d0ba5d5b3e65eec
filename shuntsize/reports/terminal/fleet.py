"""A sweep in a terminal: its progress, and then the plan."""

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from shuntsize.progress import step
from shuntsize.reports.summary.figures import Section
from shuntsize.reports.summary.fleet import STATUSES, FleetWords, grid
from shuntsize.reports.terminal.console import console, grid_table, plain, print_section, tile_facts
from shuntsize.reports.translation.translator import marked, translator
from shuntsize.sizing.result.stored import REPORT_FILE
from shuntsize.sweeps.fleet import SUMMARY_FILE, Fleet
from shuntsize.sweeps.pipeline import Step

_MOST_FAILURES = 10
_ROUNDS = {"sizing": marked("Sizing"), "kits": marked("Trying kits")}


@contextmanager
def shown_progress(lang: str = "en") -> Iterator[Callable[[Step], None]]:
    """Show progress on standard error: as a bar in a terminal, and as lines in a log."""
    tr, reused = translator(lang), Counter[str]()
    bars: dict[str, Callable[[float], None]] = {}

    def show(now: Step) -> None:
        name = tr(_ROUNDS[now.round])
        reused[name] += now.reused
        if now.done:
            bars[name](1)
        else:
            bars[name] = under_way.enter_context(step(name, now.total))
        if now.done and not (now.reused or sys.stderr.isatty()):
            status = tr(STATUSES[now.status])
            print(f"{name} {now.done}/{now.total} {now.label}: {status}", file=sys.stderr)
        if now.done == now.total:
            under_way.close()
            if reused[name]:
                counts = {"count": reused[name], "total": now.total}
                said = tr("{count} of {total} were done already.", **counts)
                print(f"{name}: {said}", file=sys.stderr)

    with ExitStack() as under_way:
        yield show


def print_fleet(fleet: Fleet, folder: Path, lang: str = "en", full: bool = False) -> None:
    """Print the sheet to sign. ``full`` adds what the page folds away."""
    screen, tr = console(), translator(lang)
    words = FleetWords(fleet, tr)
    for plan in words.plans:
        screen.print(plain(": ".join(filter(None, (plan.name, plan.verdict)))), style="bold")
        screen.print(plain(" ".join((*plan.flags(), *plan.reasons()))))
        if plan.made:
            screen.print(tile_facts(plan.tiles()), grid_table(grid(plan.to_buy())))
        for text in (*plan.terms(), *(f"! {x}" for x in plan.doubts()), *plan.turning_points()):
            screen.print(plain(text))
        warnings = Section(tr("Warnings"), list(plan.warnings()))
        for section in (*plan.details(), warnings) if full else ():
            print_section(screen, section)
        screen.print()
    if len(words.plans) > 1:
        print_section(screen, Section(tr("The plans side by side"), grid=words.side_by_side()))
    for said in words.about_failures():
        screen.print(plain(said))
    for duty in fleet.failed[:_MOST_FAILURES]:
        cause = words.worded(duty.message or "").partition("\n")[0]
        status = "; ".join(filter(None, (tr(STATUSES[duty.status]), words.variant(duty))))
        name = "" if cause.startswith(duty.name) else f"{duty.name}: "
        screen.print(f"{status}: {name}{cause}", soft_wrap=True)
    screen.print(tr("Every locomotive: {path}", path=folder / SUMMARY_FILE), soft_wrap=True)
    screen.print(tr("Report: {path}", path=folder / REPORT_FILE), soft_wrap=True)
