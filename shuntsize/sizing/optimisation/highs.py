"""Solving a Pyomo model with HiGHS, within a time limit, without raising if it has no answer."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, Literal

Status = Literal["optimal", "time_limit", "infeasible", "failed"]

_STATUSES: dict[str, Status] = {
    "convergenceCriteriaSatisfied": "optimal",
    "maxTimeLimit": "time_limit",
    "provenInfeasible": "infeasible",
    "infeasibleOrUnbounded": "infeasible",
}
_ONE_AT_A_TIME = threading.Lock()
"""Pyomo captures the process's output while it solves, which hangs if two threads do so."""
_OPTIONS = {"output_flag": False, "threads": 1}
"""HiGHS yields no solution if its threads change within a process, so they are always one."""


class Solver:
    """HiGHS with one time limit for all its solves."""

    def __init__(self, time_limit_s: float, gap: float = 1e-7, **options: float) -> None:
        self._left_s, self._gap, self._options = time_limit_s, gap, _OPTIONS | options
        self.bound: float | None = None
        """What the last solve proved that the objective cannot beat."""

    def solve(self, model: Any) -> tuple[Status, bool]:
        """Return how the solve ended, and whether a solution was loaded into the model."""
        from pyomo.contrib.solver.solvers.highs import Highs  # Only a solve pays for the import.

        self.bound = None
        if self._left_s <= 0:
            return "time_limit", False
        with _ONE_AT_A_TIME, _passing_on_interrupts():
            started_s = time.monotonic()
            # A new instance each time: HiGHS counts its earlier solves against a time limit.
            results = Highs().solve(
                model,
                time_limit=self._left_s,
                rel_gap=self._gap,
                solver_options=self._options,
                load_solutions=False,
                raise_exception_on_nonoptimal_result=False,
            )
        self._left_s -= time.monotonic() - started_s
        bound = results.objective_bound
        self.bound = bound if bound is not None and math.isfinite(bound) else None
        status = _STATUSES.get(results.termination_condition.name, "failed")
        found = results.incumbent_objective is not None and status != "failed"
        if found:
            results.solution_loader.load_vars()
        return status, found


@contextmanager
def _passing_on_interrupts() -> Iterator[None]:
    """Let Ctrl-C end the program. HiGHS takes it as a wish to end the solve, and goes on."""
    usual = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(usual):
        yield
        return
    raised: list[BaseException] = []

    def remember(*arguments: Any) -> None:
        try:
            usual(*arguments)
        except BaseException as interrupt:
            raised.append(interrupt)
            raise

    signal.signal(signal.SIGINT, remember)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
        if raised:
            raise raised[0]
