"""Automatic stop and start of an engine without storage, old or new."""

from typing import NamedTuple

import numpy as np

from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.sizing.problem.work import Work
from shuntsize.study.study import StopStart
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray, IntArray


class Stops(NamedTuple):
    """What automatic stop and start does on a duty, beyond the stops that the crew made."""

    spells: IntArray
    stopped_s: FloatArray
    """How long the engine is stopped in each of those spells."""
    restarts: int

    @classmethod
    def none(cls) -> "Stops":
        return cls(np.empty(0, dtype=np.int64), np.empty(0), 0)

    @property
    def hours(self) -> float:
        return float(self.stopped_s.sum()) / SECONDS_PER_HOUR

    def fuel_saved_kg(
        self, curve: FuelCurve, load_kw: FloatArray, demand_kw: FloatArray, kg_per_kwh: float
    ) -> float:
        """Return the fuel of idling under a load, less that of the demand that is made up later.

        The restarts are not counted.
        """
        saved_kg_per_h = curve.hourly_kg(load_kw[self.spells]) - demand_kw[self.spells] * kg_per_kwh
        return float(saved_kg_per_h @ self.stopped_s) / SECONDS_PER_HOUR


def automatic_stops(work: Work, idling: BoolArray, rule: StopStart) -> Stops:
    """Stop the engine once it has idled for a while, and restart it when power is asked for."""
    opens_wait = idling & (work.starts_segment | ~np.roll(idling, 1))
    waited_s = work.time_s + work.duration_s
    waited_s -= np.maximum.accumulate(np.where(opens_wait, work.time_s, 0.0))
    spells = np.flatnonzero(idling & (waited_s > rule.idle_before_stop_s))
    stopped_s = np.minimum(waited_s[spells] - rule.idle_before_stop_s, work.duration_s[spells])
    resumes_work = np.append(~(idling | work.parked | work.starts_segment)[1:], False)
    return Stops(spells, stopped_s, int(resumes_work[spells].sum()))


def crew_starts(work: Work) -> int:
    """Return how often the crew started the engine: after each gap, and after each stop."""
    return int((~work.parked & (work.starts_segment | np.roll(work.parked, 1))).sum())


def start_fuel_kg(curve: FuelCurve, rule: StopStart) -> float:
    return float(curve.burned_kg(curve.rated_kw, rule.start_s_of_full_load_fuel))
