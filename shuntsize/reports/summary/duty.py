"""What is said of the duty itself: the old engine's hours, and how heavy the work is."""

from datetime import date, datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from shuntsize.duty_cycles.summary import DutySummary
from shuntsize.reports.translation.translator import Translator
from shuntsize.sizing.decision.findings import Shift
from shuntsize.sizing.decision.frontier import StateMatrix
from shuntsize.sizing.result.design import Design
from shuntsize.sizing.result.inputs import Recording
from shuntsize.sizing.result.result import Result
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

USUAL_PERCENT = 90.0
_LOAD_CLASSES = 100_000


class Replayed(NamedTuple):
    """The one design that is shown over time and shift by shift."""

    design: Design
    dispatch: pd.DataFrame | None
    shifts: tuple[Shift, ...]
    deciding_index: int | None

    @property
    def deciding_shift(self) -> Shift | None:
        index = self.deciding_index
        return self.shifts[index] if index is not None and 0 <= index < len(self.shifts) else None

    @property
    def shifts_with_a_saving(self) -> int:
        return sum(shift.fuel_kg < shift.old_fuel_kg for shift in self.shifts)


def has_date(started_at: datetime) -> bool:
    """Return False for a recording with times of day only, which the reader puts in 1970."""
    return started_at.date() != date(1970, 1, 1)


def period(duty: DutySummary, recording: Recording | None, tr: Translator) -> str:
    """Return when the duty began and ended, or its length if it has no dates."""
    if not (recording and (start := recording.started_at) and has_date(start)):
        return tr("A duty of {hours} h, without dates.", hours=tr.rough(duty.duration_h))
    end = start + timedelta(seconds=recording.span_s)
    return tr("Duty from {start} to {end}.", start=tr.date(start), end=tr.date(end))


def old_engine_hours(result: Result, tr: Translator) -> str:
    """Return the hours of its three states; nothing for a result that does not hold them."""
    old = result.old_engine
    if old is None:
        return ""
    hours = {"working": tr.number(old.working_h, 1), "idling": tr.number(old.idling_h, 1)}
    if old.stopped_h is None:
        return tr(
            "The old engine works {working} h and idles {idling} h; stops are not logged, so it "
            "is taken to run throughout.",
            **hours,
        )
    if not old.stopped_h:
        return tr("The old engine works {working} h, idles {idling} h and never stops.", **hours)
    return tr(
        "The old engine works {working} h, idles {idling} h and is stopped {stopped} h.",
        stopped=tr.number(old.stopped_h, 1),
        **hours,
    )


def demand_exceeded_kw(dispatch: pd.DataFrame, percent_of_time: FloatArray) -> FloatArray:
    """Return points of the load-duration curve."""
    # Counted into narrow classes, since sorting a year's rows would take longer than drawing them.
    demand_kw = dispatch["demand_kw"].to_numpy()
    class_kw = (demand_kw.max() or 1.0) / _LOAD_CLASSES
    classes = np.rint(demand_kw / class_kw).astype(int)
    elapsed_s = np.cumsum(np.bincount(classes, dispatch["duration_s"].to_numpy())[::-1])
    from_top = np.searchsorted(elapsed_s, percent_of_time / 100 * elapsed_s[-1])
    return np.asarray((elapsed_s.size - 1 - from_top) * class_kw).round(2)


def deepest_hour(matrix: StateMatrix) -> float:
    return matrix.time_s[int(np.argmin(matrix.state_kwh[0]))] / SECONDS_PER_HOUR


def usual_demand_kw(dispatch: pd.DataFrame) -> float:
    """Return the whole power that demand stays within for `USUAL_PERCENT` of the time."""
    return float(np.ceil(demand_exceeded_kw(dispatch, np.array([100 - USUAL_PERCENT]))[0]))
