"""Showing how far a slow step has come. Nothing is shown unless the command line asks for it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import TYPE_CHECKING

from shuntsize.messages import message

if TYPE_CHECKING:
    from rich.progress import Progress

_SHOWN_AFTER_S = 2.0

_on_terminal: list["Progress"] = []


@contextmanager
def step(what: str, total: float | None = None) -> Iterator[Callable[[float], None]]:
    """Yield a function to call with each amount that is done, of ``total``. Steps may be nested."""
    if not _on_terminal:
        yield lambda _: None
        return
    bars = _on_terminal[0]
    task = bars.add_task(what, total=total)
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
    if sys.stderr.isatty() and (bars := _bars(worded)).console.is_interactive:
        _on_terminal.append(bars)
    try:
        yield
    finally:
        _on_terminal.clear()


def _bars(worded: Callable[[str], str]) -> "Progress":
    from rich import progress
    from rich.console import Console, RenderableType
    from rich.text import Text

    class Wording(progress.ProgressColumn):
        def render(self, task: progress.Task) -> Text:
            return Text(worded(task.description), no_wrap=True)

    class SlowStep(progress.Progress):
        def get_renderables(self) -> Iterator[RenderableType]:
            slow = [task for task in self.tasks if (task.elapsed or 0) >= _SHOWN_AFTER_S]
            yield self.make_tasks_table(slow[-1:]) if slow else ""

    return SlowStep(
        Wording(),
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
