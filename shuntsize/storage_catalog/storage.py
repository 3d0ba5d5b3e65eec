"""A storage module: a `[[storage]]` entry of a study."""

import math
from itertools import pairwise
from typing import Annotated, Any, Self

import numpy as np
from pydantic import Field, model_validator

from shuntsize.errors import refusal
from shuntsize.records import (
    Efficiency,
    Fraction,
    Name,
    NonNegative,
    Number,
    Positive,
    Sourced,
    Text,
)


class Storage(Sourced):
    """One module of a storage type, as installed."""

    id: Name
    module_kwh: Positive
    module_mass_kg: Positive
    module_volume_m3: Positive
    module_charge_kw: Positive
    module_discharge_kw: Positive
    round_trip_efficiency: Efficiency
    soc_min: Fraction = 0.0
    soc_max: Fraction = 1.0
    end_of_life_fraction: Efficiency = 1.0
    cycle_life: Annotated[Positive, Field(ge=1)] | None = None
    """Full cycles of the usable energy."""
    calendar_life_years: Annotated[Positive, Field(ge=0.01)] | None = None
    module_price: NonNegative | None = None
    cold_temperature_c: tuple[Number, ...] = ()
    """Rising temperatures, at which the three lists below give what is left of the ratings."""
    cold_energy_fraction: tuple[Efficiency, ...] = ()
    cold_charge_fraction: tuple[Fraction, ...] = ()
    cold_discharge_fraction: tuple[Efficiency, ...] = ()
    caveat: Text = ""
    """A warning to give with any design that uses this storage."""
    module_min_v: Positive | None = None
    module_max_v: Positive | None = None
    """The volts at the two ends of the charge window. Without them it has its own converter."""
    upkeep_share_per_year: Fraction = 0.0
    """A year's upkeep, as a share of the price."""
    wear_adds: Annotated[bool, Field(strict=True)] = False
    """True if wear by age adds to wear by cycling; otherwise the life ends with the sooner one."""
    module_v: Positive | None = None
    """The nominal volts."""
    module_ah: Positive | None = Field(default=None, exclude=True)
    """With ``module_v``, in place of ``module_kwh``."""

    @model_validator(mode="before")
    @classmethod
    def _take_ampere_hours(cls, entry: Any) -> Any:
        if not isinstance(entry, dict) or entry.get("module_ah") is None:
            return entry
        if "module_kwh" in entry or "module_v" not in entry:
            raise refusal(
                "storage_ampere_hours",
                "module_ah needs module_v, the nominal volts, and stands in place of "
                "module_kwh. Give either those two or module_kwh.",
            )
        ah, volts = entry["module_ah"], entry["module_v"]
        if not all(type(figure) in (int, float) and figure > 0 for figure in (ah, volts)):
            return entry | {"module_kwh": 1.0}  # The fields' own checks say what is wrong.
        return entry | {"module_kwh": ah * volts / 1000, "module_ah": None}

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.soc_min >= self.soc_max:
            raise refusal(
                "storage_window",
                "soc_min ({least:g}) must be below soc_max ({most:g}). Mend one.",
                least=self.soc_min,
                most=self.soc_max,
            )
        least_v, most_v = self.module_min_v, self.module_max_v
        if (least_v is None) != (most_v is None):
            raise refusal(
                "storage_volts_together",
                "module_min_v and module_max_v go together. Give both, or leave both out for "
                "storage that has its own converter.",
            )
        if least_v and most_v and least_v > most_v:
            raise refusal(
                "storage_volts_swapped",
                "module_min_v ({least:g}) is above module_max_v ({most:g}). Swap them.",
                least=least_v,
                most=most_v,
            )
        for key in ("cold_energy_fraction", "cold_charge_fraction", "cold_discharge_fraction"):
            if len(getattr(self, key)) != len(self.cold_temperature_c):
                raise refusal(
                    "storage_cold_lengths",
                    "{key} needs one value for each cold_temperature_c.",
                    key=key,
                )
        if any(a >= b for a, b in pairwise(self.cold_temperature_c)):
            raise refusal(
                "storage_cold_must_rise",
                "cold_temperature_c must rise, from the coldest temperature.",
            )
        return self

    @property
    def module_usable_kwh(self) -> float:
        """The energy between the charge limits of a worn module."""
        return self.module_kwh * self.end_of_life_fraction * (self.soc_max - self.soc_min)

    @property
    def one_way_efficiency(self) -> float:
        return math.sqrt(self.round_trip_efficiency)

    def has_data_at(self, temperature_c: float) -> bool:
        return bool(self.cold_temperature_c) and temperature_c >= self.cold_temperature_c[0]

    def in_cold(self, temperature_c: float) -> "Storage":
        """Return this module with its ratings at a temperature.

        Below its data the coldest known ratings apply, and with no data the warm ones do. Either
        way the figures are too kind, so check `has_data_at` and say so.
        """
        if not self.cold_temperature_c:
            return self

        def left(fractions: tuple[float, ...]) -> float:
            return float(np.interp(temperature_c, self.cold_temperature_c, fractions))

        return self.derived(
            end_of_life_fraction=self.end_of_life_fraction * left(self.cold_energy_fraction),
            module_charge_kw=self.module_charge_kw * left(self.cold_charge_fraction),
            module_discharge_kw=self.module_discharge_kw * left(self.cold_discharge_fraction),
        )
