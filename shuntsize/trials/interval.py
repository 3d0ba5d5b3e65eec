"""How far a measured saving may be off, and how many more shifts would narrow that."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from shuntsize.units import FloatArray

CONFIDENCE = 0.9
WANTED_POINTS = 5.0
"""A saving is known well enough within this many percentage points either way."""
MOST_MORE_SHIFTS = 1500
"""About two years of work."""
_COEFFICIENTS = 2


@dataclass(frozen=True)
class Total:
    """A period's fuel, and the doubt about it."""

    kg: float
    scatter_kg: float
    """The standard error that more shifts narrow."""
    shifts: int
    degrees_of_freedom: float
    scale_error: float
    """The standard error, as a share of the fuel, that more shifts leave."""

    def variance(self, more_shifts: int) -> float:
        narrowed = self.shifts / (self.shifts + more_shifts)
        return self.scatter_kg**2 * narrowed + (self.scale_error * self.kg) ** 2

    def freedom(self, more_shifts: int) -> float:
        return self.degrees_of_freedom * (1 + more_shifts / (self.shifts - _COEFFICIENTS))


@dataclass(frozen=True, eq=False)
class FuelLine:
    """Shifts' fuel as so much for each service hour and each kWh, fitted by least squares."""

    amounts: FloatArray
    """A row for each shift: its hours and its kWh."""
    fuel_kg: FloatArray
    gauge_kg: FloatArray
    """Each shift's standard error by the gauge, which holds even if the shifts scatter less."""
    scale_error: float

    @cached_property
    def _solver(self) -> FloatArray:
        """What each shift's kg adds to the two rates. A long shift scatters more than a short."""
        root_h = np.sqrt(self.amounts[:, 0])
        return np.asarray(np.linalg.pinv(self.amounts / root_h[:, None], rcond=1e-9) / root_h)

    @property
    def rates(self) -> FloatArray:
        return self._solver @ self.fuel_kg

    def total_at(self, amounts: FloatArray) -> Total:
        """Return the line's fuel for these hours and kWh.

        Heavy shifts scatter more than light ones, so each shift's own miss stands for its scatter
        (HC2, MacKinnon and White 1985). Shifts that are all alike say nothing about other work.
        """
        weights, shifts = amounts @ self._solver, self.fuel_kg.size
        leverage = (self.amounts * self._solver.T).sum(axis=1)
        missed_kg = (self.fuel_kg - self.amounts @ self.rates) / np.sqrt((1 - leverage).clip(1e-9))
        scatter_kg = max(math.hypot(*(weights * kg)) for kg in (missed_kg, self.gauge_kg))
        is_known = np.allclose(weights @ self.amounts, amounts, rtol=1e-3)
        counted = (weights**2).sum() ** 2 / (weights**4).sum()
        return Total(
            kg=float(weights @ self.fuel_kg),
            scatter_kg=scatter_kg if is_known else math.inf,
            shifts=shifts,
            degrees_of_freedom=max(counted * (1 - _COEFFICIENTS / shifts), 1.0),
            scale_error=self.scale_error,
        )


def saving_interval(
    expected: Total, measured: Total, earlier: int = 0, later: int = 0
) -> tuple[float, float]:
    """Return the saving's interval in percent, as it would be with so many more shifts.

    It is Fieller's interval of a ratio, with Welch's degrees of freedom. It has no ends if the
    expected fuel cannot be told from none.
    """
    from scipy.special import stdtrit  # Slow to import, and every `--out` loads this module.

    if not expected.scatter_kg < expected.kg:
        return -math.inf, math.inf
    ratio = measured.kg / expected.kg
    # Both relative to the expected fuel.
    before, after = (
        total.variance(more) / expected.kg**2
        for total, more in ((expected, earlier), (measured, later))
    )
    parts = np.array([ratio**2 * before, after])
    if not parts.any():
        return 100 * (1 - ratio), 100 * (1 - ratio)
    freedom = np.array([expected.freedom(earlier), measured.freedom(later)])
    t_squared = stdtrit(parts.sum() ** 2 / (parts**2 / freedom).sum(), (1 + CONFIDENCE) / 2) ** 2
    sureness = 1 - t_squared * before
    if sureness <= 0:
        return -math.inf, math.inf
    reach = math.sqrt(t_squared * (ratio**2 * before + after * sureness))
    return 100 * (1 - (ratio + reach) / sureness), min(100 * (1 - (ratio - reach) / sureness), 100)


def shifts_needed(expected: Total, measured: Total) -> tuple[int, int] | None:
    """Return the fewest more earlier and later shifts that narrow the interval as is wanted.

    They are taken to be like those at hand. None if `MOST_MORE_SHIFTS` would not do.
    """
    earlier = later = 0
    while earlier + later <= MOST_MORE_SHIFTS:
        low, high = saving_interval(expected, measured, earlier, later)
        if high - low <= 2 * WANTED_POINTS:
            return earlier, later
        by_earlier = expected.variance(earlier) - expected.variance(earlier + 1)
        by_later = measured.variance(later) - measured.variance(later + 1)
        if by_earlier * (measured.kg / expected.kg) ** 2 > by_later:
            earlier += 1
        else:
            later += 1
    return None
