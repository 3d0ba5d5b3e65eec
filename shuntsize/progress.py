"""Showing how far a slow step has come. Nothing is shown unless the command line asks for it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from typing import TYPE_CHECKING

from shuntsize.messages import message

if TYPE_CHECKING:
    from rich.progress import Progress

_SHOWN_AFTER_S = 2.0

_wordings: list[Callable[[str], str]] = []
"""How to word a step. Empty while nothing is to be shown."""


@contextmanager
def step(what: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with each amount that is done, of ``total``. Steps may be nested."""
    if not _wordings or not (bars := _bars()).console.is_interactive:
        yield lambda _: None
        return
    task = bars.add_task(_wordings[0](what), total=total)
    bars.start()
    try:
        yield lambda amount: bars.advance(task, amount)
    finally:
        bars.remove_task(task)
        if not bars.tasks:  # Whatever is printed next needs the line.
            bars.stop()


def writing_step(name: str, total: float) -> AbstractContextManager[Callable[[float], None]]:
    return step(message("step_writing", "Writing {name}", name=name), total)


@contextmanager
def shown_on_terminal(worded: Callable[[str], str]) -> Iterator[None]:
    """Keep a line about the innermost slow step on standard error, if that is a terminal."""
    if sys.stderr.isatty():
        _wordings.append(worded)
    try:
        yield
    finally:
        _wordings.clear()


@cache
def _bars() -> "Progress":
    from rich import progress
    from rich.console import Console, RenderableType

    class SlowStep(progress.Progress):
        def get_renderables(self) -> Iterator[RenderableType]:
            slow = [task for task in self.tasks if (task.elapsed or 0) >= _SHOWN_AFTER_S]
            yield self.make_tasks_table(slow[-1:]) if slow else ""

    return SlowStep(
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(20),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(compact=True),
        # Named, because Pyomo replaces sys.stderr while it solves.
        console=Console(file=sys.stderr),
        refresh_per_second=2,
        transient=True,
        redirect_stdout=False,
        redirect_stderr=False,
    )
