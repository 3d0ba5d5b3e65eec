"""The one cutting of a duty into shifts, so that "shift 2" means the same everywhere."""

from dataclasses import dataclass

import numpy as np

from shuntsize.duty_cycles.duty import SHIFT_H, DutyCycle
from shuntsize.units import SECONDS_PER_HOUR, FloatArray, IntArray

_ROUNDING_S = 1e-3


@dataclass(frozen=True, eq=False)
class Shifts:
    """A duty's shifts. A sample belongs to the shift in which it starts."""

    names: tuple[str, ...]
    first_sample: IntArray

    @classmethod
    def of(cls, duty: DutyCycle) -> "Shifts":
        """Return a shift report's own shifts, or a trace cut by the clock every 12 hours.

        The clock starts at the first sample. A shift that lies within a gap is skipped, with its
        number.
        """
        if report := duty.shift_report:
            start_s = (np.cumsum(report.duration_h) - report.duration_h) * SECONDS_PER_HOUR
            return cls(report.shifts, np.searchsorted(duty.time_s, start_s - _ROUNDING_S))
        shift_s = SHIFT_H * SECONDS_PER_HOUR
        start_s = np.arange(duty.time_s[-1] // shift_s + 1) * shift_s
        first = np.unique(np.searchsorted(duty.time_s, start_s))
        return cls(tuple(str(int(at_s // shift_s) + 1) for at_s in duty.time_s[first]), first)

    def totals(self, by_sample: FloatArray) -> FloatArray:
        """Return each shift's sum of an amount that is given for each sample."""
        return np.add.reduceat(by_sample, self.first_sample)
