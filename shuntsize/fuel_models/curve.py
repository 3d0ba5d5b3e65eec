"""An engine's hourly fuel against its electrical output. Old and new engines share it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from shuntsize.units import SECONDS_PER_HOUR, FloatArray

LEAST_KG_PER_EXTRA_KWH = 0.167
"""One more kWh from 43 MJ/kg diesel at an efficiency of 50%, which no locomotive engine beats."""


@dataclass(frozen=True, eq=False)
class FuelCurve:
    """Hourly fuel of a running engine, linear between points that start at no load."""

    power_kw: FloatArray
    fuel_kg_per_h: FloatArray

    @property
    def rated_kw(self) -> float:
        return float(self.power_kw[-1])

    @property
    def best_kw(self) -> float:
        """The output that burns the least per kWh; the highest such, if several do."""
        kg_per_kwh = self.fuel_kg_per_h[1:] / self.power_kw[1:]
        return float(self.power_kw[1:][kg_per_kwh <= kg_per_kwh.min() * (1 + 1e-12)][-1])

    @property
    def best_kg_per_kwh(self) -> float:
        return float((self.fuel_kg_per_h[1:] / self.power_kw[1:]).min())

    def hourly_kg(self, power_kw: ArrayLike) -> FloatArray:
        """Return kg/h at each output. Above the rating, fuel per kWh stays as at the rating."""
        power = np.asarray(power_kw, dtype=float)
        within = np.interp(power, self.power_kw, self.fuel_kg_per_h)
        return np.asarray(within * np.maximum(power / self.rated_kw, 1.0))

    def burned_kg(self, power_kw: ArrayLike, duration_s: ArrayLike) -> FloatArray:
        """Return the fuel of each sample, with the engine running throughout."""
        return np.asarray(self.hourly_kg(power_kw) * np.asarray(duration_s) / SECONDS_PER_HOUR)

    def scaled(self, factor: float) -> "FuelCurve":
        return FuelCurve(self.power_kw, factor * self.fuel_kg_per_h)

    def straight(self) -> "FuelCurve":
        """Return the straight line from no load to the rating."""
        return FuelCurve(self.power_kw[[0, -1]], self.fuel_kg_per_h[[0, -1]])

    def floored(self) -> "FuelCurve":
        """Return the curve with points raised until no step costs less than an engine can."""
        least_kg_per_h = LEAST_KG_PER_EXTRA_KWH * self.power_kw
        beyond_least = np.maximum.accumulate(self.fuel_kg_per_h - least_kg_per_h)
        return FuelCurve(self.power_kw, least_kg_per_h + beyond_least)
