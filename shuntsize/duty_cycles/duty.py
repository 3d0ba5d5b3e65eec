"""The two kinds of duty: a trace of power over time, and a report of totals by shift."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from shuntsize.errors import refusal
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray, IntArray

SHIFT_H = 12.0
MOST_SHIFTS = 100_000
RECORDER_STEP_S = 120.0
"""The БИС-Р recorder logs power every two minutes."""

GAP_LONGER_THAN_S = 600.0
GAP_LONGER_THAN_STEPS = 5.0

_OPTIONAL_CHANNELS = {
    "fuel_kg": float,
    "notch": float,
    "speed_km_per_h": float,
    "tractive_force_kn": float,
    "engine_running": bool,
    "engine_rpm": float,
    "braking_kw": float,
}


@dataclass(frozen=True, eq=False)
class ShiftReport:
    """Totals by shift. The shifts run back to back."""

    shifts: tuple[str, ...]
    work_kwh: FloatArray
    duration_h: FloatArray
    fuel_kg: FloatArray | None = None
    name: str = "shift report"
    warnings: tuple[str, ...] = ()
    synthetic: bool = False
    """True if even the totals were not measured."""
    locomotive_model: str | None = None
    """The built-in locomotive that the file names, if it names one."""
    start_s: FloatArray | None = None
    """When each shift starts, in seconds from 1970 by the file's clock, if it gives dates."""


@dataclass(frozen=True, eq=False)
class Tank:
    """The tank's level over a duty: one entry for each reading, at most one a minute."""

    time_s: FloatArray
    """On the duty's own time, and rising."""
    level_kg: FloatArray
    is_calm: BoolArray
    """True for the readings to trust: the fuel was not sloshing, tilted or being pumped."""
    stretch: IntArray
    """Counts up at each gap, refuelling and draining. Levels compare only within a stretch."""
    fitted_kg: FloatArray
    """The level that the measured fuel follows. Within a stretch it never rises."""


@dataclass(frozen=True, eq=False)
class DutyCycle:
    """The traction generator's power, constant within each sample.

    The samples of a segment follow one another without a break. Between segments lies a gap, in
    which the locomotive is off. Build one from arrays with `DutyCycle.from_samples`.
    """

    time_s: FloatArray
    """Start of each sample, from the start of the first."""
    duration_s: FloatArray
    power_kw: FloatArray
    starts_segment: BoolArray
    """True for the first sample, and for each one after a gap."""
    fuel_kg: FloatArray | None = None
    """Measured fuel, burned during each sample."""
    notch: FloatArray | None = None
    speed_km_per_h: FloatArray | None = None
    tractive_force_kn: FloatArray | None = None
    synthetic: bool = False
    """True if the power's shape over time was not measured."""
    shift_report: ShiftReport | None = None
    """The report that this trace was synthesised from, if it was."""
    name: str = "trace"
    warnings: tuple[str, ...] = ()
    engine_running: BoolArray | None = None
    """Whether the old engine ran, if that was logged. Stopped time is service time, not a gap."""
    engine_rpm: FloatArray | None = None
    fuel_error_kg: float | None = None
    """How far the total of ``fuel_kg`` may be off either way, if the readings show it."""
    started_at: datetime | None = None
    """The first sample's time by the recording's own clock. Without dates, it is on 1970-01-01."""
    tank: Tank | None = None
    """The gauge's readings, if ``fuel_kg`` comes from the tank's level."""
    power_estimated: bool = False
    """True if the power was worked out from the logged notch, and not measured."""
    braking_kw: FloatArray | None = None
    """Braking power at the wheels, if that was logged. It is never negative."""
    clock_changes: tuple[tuple[float, float], ...] = ()
    """Each change of summer time: its ``time_s``, and the seconds that the clock went forward."""
    locomotive_model: str | None = None
    """The built-in locomotive that the file names, if it names one."""

    @classmethod
    def from_samples(
        cls,
        power_kw: ArrayLike,
        time_s: ArrayLike | None = None,
        *,
        step_s: float = RECORDER_STEP_S,
        **details: Any,
    ) -> "DutyCycle":
        """Return the duty of powers at rising times, or ``step_s`` apart if there are no times.

        A power holds until the next sample. A step longer than both 10 minutes and five median
        steps is a gap, and the last sample of a segment lasts the median step. ``details`` are the
        optional fields, such as ``fuel_kg`` or ``name``.
        """
        power = np.array(power_kw, dtype=float)
        time = np.array(np.arange(power.size) * step_s if time_s is None else time_s, dtype=float)
        if power.ndim != 1 or power.size == 0 or time.shape != power.shape:
            raise refusal(
                "duty_without_power",
                "A duty needs at least one power, and one time for each power.",
            )
        steps_s = np.diff(time)
        if not (np.isfinite(time).all() and (steps_s > 0).all() and step_s > 0):
            raise refusal(
                "duty_bad_times",
                "The times of a duty must be finite, and each later than the last.",
            )
        for column, kind in _OPTIONAL_CHANNELS.items():
            if details.get(column) is not None:
                details[column] = np.array(details[column], dtype=kind)
                if details[column].shape != power.shape:
                    raise refusal(
                        "duty_channel_length",
                        "A duty's {channel} needs one value for each power.",
                        channel=column,
                    )
        for channel, kw in {"power_kw": power, "braking_kw": details.get("braking_kw")}.items():
            if kw is not None and not (np.isfinite(kw).all() and (kw >= 0).all()):
                raise refusal(
                    "duty_bad_channel",
                    "Every power in a duty's {channel} must be a finite number, 0 or more.",
                    channel=channel,
                )
        duration_s, starts_segment = sample_lengths(time, step_s)
        return cls(
            time_s=time - time[0],
            duration_s=duration_s,
            power_kw=power,
            starts_segment=starts_segment,
            **details,
        )

    @cached_property
    def duration_h(self) -> float:
        """Time in service, without the gaps."""
        return float(self.duration_s.sum()) / SECONDS_PER_HOUR

    @cached_property
    def running_s(self) -> FloatArray:
        """How long the old engine ran in each sample: all of it, unless logged as stopped."""
        return self.running_within(slice(None))

    def running_within(self, samples: slice) -> FloatArray:
        """Return a part of `running_s`, without keeping the whole in memory."""
        if self.engine_running is None:
            return self.duration_s[samples]
        return self.duration_s[samples] * self.engine_running[samples]

    @cached_property
    def running_h(self) -> float:
        """The old engine's hours. Where its state was not logged, it is taken to run throughout."""
        if self.engine_running is None:
            return self.duration_h
        return float(self.duration_s.sum(where=self.engine_running)) / SECONDS_PER_HOUR

    @cached_property
    def energy_kwh(self) -> float:
        return float((self.power_kw * self.duration_s).sum()) / SECONDS_PER_HOUR

    @property
    def synthetic_totals(self) -> bool:
        """True if not even the work and the fuel were measured."""
        return self.shift_report.synthetic if self.shift_report else self.synthetic

    @property
    def mean_kw(self) -> float:
        return self.energy_kwh / self.duration_h

    @cached_property
    def peak_kw(self) -> float:
        return float(self.power_kw.max())

    @cached_property
    def step_s(self) -> float:
        """The median length of a sample."""
        return median_step(self.duration_s)


Duty = DutyCycle | ShiftReport


def sample_lengths(
    time_s: FloatArray, lone_step_s: float | None, gap_after_s: float | None = None
) -> tuple[FloatArray, BoolArray]:
    """Return how long each sample lasts, and which start a segment. The times must rise."""
    duration_s = np.empty(time_s.size)
    steps_s = np.subtract(time_s[1:], time_s[:-1], out=duration_s[:-1])
    median_s = median_step(steps_s) if steps_s.size else lone_step_s or RECORDER_STEP_S
    is_gap = steps_s > (gap_after_s or max(GAP_LONGER_THAN_S, GAP_LONGER_THAN_STEPS * median_s))
    steps_s[is_gap] = duration_s[-1] = median_s
    return duration_s, np.insert(is_gap, 0, True)


def median_step(steps_s: FloatArray) -> float:
    """Return the median, without sorting if most steps are equal, as they nearly always are."""
    guess_s = float(np.median(steps_s[:: 1 + steps_s.size // 1000]))
    is_most = np.count_nonzero(steps_s == guess_s) > steps_s.size // 2
    return guess_s if is_most else float(np.median(steps_s))
