"""An engine with its alternator: an `[[engine]]` entry of a study."""

from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import model_validator

from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.records import Fraction, Name, NonNegative, Positive, Sourced


class Engine(Sourced):
    """A generating set, as installed. Its power is electrical output."""

    id: Name
    rated_kw: Positive
    load_fraction: tuple[Fraction, ...]
    fuel_kg_per_h: tuple[NonNegative, ...]
    mass_kg: NonNegative
    volume_m3: NonNegative
    price: NonNegative | None = None
    start_fuel_kg: NonNegative = 0.0
    min_run_s: NonNegative = 0.0
    start_delay_s: NonNegative = 0.0
    """From a start until the engine takes load. Meanwhile it idles; storage carries the load."""
    max_starts_per_hour: int | None = None

    @model_validator(mode="after")
    def _check(self) -> Self:
        loads, fuels = self.load_fraction, self.fuel_kg_per_h
        if len(loads) != len(fuels):
            raise ValueError(
                f"load_fraction has {len(loads)} values and fuel_kg_per_h has {len(fuels)}. "
                "Give one fuel for each load."
            )
        if (
            len(loads) < 2
            or (loads[0], loads[-1]) != (0, 1)
            or any(a >= b for a, b in pairwise(loads))
        ):
            raise ValueError("load_fraction must rise from 0.0 (no load) to 1.0 (rated power).")
        if fuels[1] == 0 or any(a > b for a, b in pairwise(fuels)):
            raise ValueError(
                "fuel_kg_per_h must be above 0 under load, and must not fall as the load rises. "
                "Give kg per hour, not g per kWh."
            )
        if self.max_starts_per_hour is not None and not 1 <= self.max_starts_per_hour <= 3600:
            raise ValueError(
                "max_starts_per_hour must be from 1 to 3600. Leave it out for no limit."
            )
        return self

    @property
    def fuel_curve(self) -> FuelCurve:
        return FuelCurve(np.array(self.load_fraction) * self.rated_kw, np.array(self.fuel_kg_per_h))
