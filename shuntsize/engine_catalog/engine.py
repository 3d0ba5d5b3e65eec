"""An engine with its alternator: an `[[engine]]` entry of a study."""

from itertools import pairwise
from typing import Any, Self

import numpy as np
from pydantic import Field, TypeAdapter, ValidationError, model_validator

from shuntsize.errors import refusal
from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.messages import message
from shuntsize.records import Efficiency, Fraction, Name, NonNegative, Positive, Sourced

NO_LOAD_SHARE_OF_FULL_LOAD_FUEL = 0.08
"""Assumed, at constant speed. Extending the data sheets' curves gives a flattering 2 to 6%."""

_ASSUMED_NO_LOAD = "no_load_fuel"
_CURVE_LISTS = TypeAdapter(tuple[list[Fraction], list[NonNegative], list[str]])
_DATA_SHEET = TypeAdapter(tuple[list[Fraction], list[Positive], Positive])


class Engine(Sourced):
    """A generating set, as installed. Its power is electrical output."""

    id: Name
    rated_kw: Positive
    """The prime rating: the most that it gives under a varying load."""
    load_fraction: tuple[Fraction, ...]
    """The points of the fuel curve, rising to 1. Without a point at 0, that fuel is assumed."""
    fuel_kg_per_h: tuple[NonNegative, ...]
    g_per_kwh: tuple[Positive, ...] = Field(default=(), exclude=True)
    """In place of ``fuel_kg_per_h``: for electrical output, at each load above 0."""
    mass_kg: NonNegative
    volume_m3: NonNegative
    price: NonNegative | None = None
    start_fuel_kg: NonNegative = 0.0
    min_run_s: NonNegative = 0.0
    start_delay_s: NonNegative = 0.0
    """From a start until the engine takes load. Meanwhile it idles; storage carries the load."""
    max_starts_per_hour: int | None = None
    continuous_kw: Positive | None = None
    """The most that it should give for hours on end. It limits no design, but brings a warning."""
    cool_down_s: NonNegative = 0.0
    """Before it stops, it gives at most a tenth of its rating for this long."""
    max_mean_load: Efficiency | None = None
    """Of its rating, over its running time. Loads under 30% count as 30%, as in ISO 8528-1."""
    start_price: NonNegative = 0.0
    """The wear of one start."""
    nox_g_per_kg: NonNegative | None = None
    """For each kg of fuel, like ``pm_g_per_kg``, which is the soot."""
    pm_g_per_kg: NonNegative | None = None

    @model_validator(mode="before")
    @classmethod
    def _complete_curve(cls, entry: Any) -> Any:
        """Complete a data sheet's curve, which seldom starts below a quarter of the load."""
        if not isinstance(entry, dict):
            return entry
        entry = _with_hourly_fuel(entry) if entry.get("g_per_kwh") else entry
        given = entry.get("load_fraction"), entry.get("fuel_kg_per_h"), entry.get("assumed", ())
        try:
            loads, fuels, assumed = _CURVE_LISTS.validate_python(given)
        except ValidationError:
            return entry  # The fields' own checks say what is wrong.
        if not (len(loads) == len(fuels) >= 2 and 0 < loads[0] < loads[1]):
            return entry
        return entry | {
            "load_fraction": (0.0, *loads),
            "fuel_kg_per_h": (_no_load_kg_per_h(loads, fuels), *fuels),
            "assumed": tuple(dict.fromkeys([*assumed, "fuel_kg_per_h", _ASSUMED_NO_LOAD])),
        }

    @model_validator(mode="after")
    def _check(self) -> Self:
        loads, fuels = self.load_fraction, self.fuel_kg_per_h
        if len(loads) != len(fuels):
            raise refusal(
                "engine_curve_lengths",
                "load_fraction has {loads} values and fuel_kg_per_h has {fuels}. Give one "
                "fuel for each load.",
                loads=len(loads),
                fuels=len(fuels),
            )
        if (
            len(loads) < 2
            or (loads[0], loads[-1]) != (0, 1)
            or any(a >= b for a, b in pairwise(loads))
        ):
            raise refusal(
                "engine_loads_must_rise",
                "load_fraction must rise to 1.0 (rated power). Give at least two loads, such "
                "as [0.25, 0.5, 0.75, 1.0], and start at 0.0 if the fuel at no load is "
                "known.",
            )
        if fuels[1] == 0 or any(a > b for a, b in pairwise(fuels)):
            raise refusal(
                "engine_fuel_must_rise",
                "fuel_kg_per_h must be above 0 under load, and must not fall as the load "
                "rises. For grams per kWh, use the key g_per_kwh.",
            )
        if self.max_starts_per_hour is not None and not 1 <= self.max_starts_per_hour <= 3600:
            raise refusal(
                "engine_starts_range",
                "max_starts_per_hour must be from 1 to 3600. Leave it out for no limit.",
            )
        if self.continuous_kw is not None and self.continuous_kw > self.rated_kw:
            raise refusal(
                "engine_continuous_too_high",
                "continuous_kw ({continuous:g}) is above rated_kw ({rated:g}). Give the "
                "prime rating as rated_kw, and the lower continuous one as continuous_kw.",
                continuous=self.continuous_kw,
                rated=self.rated_kw,
            )
        return self

    @property
    def caveat(self) -> str:
        """A warning to give with any design that uses this engine, or else an empty text."""
        if _ASSUMED_NO_LOAD not in self.assumed:
            return ""
        return message(
            "no_load_fuel_assumed",
            "The fuel curve of {engine} has no point at no load, so {fuel:.3g} kg/h is assumed "
            "there: {percent:.0f}% of its fuel at full load. Ask the supplier for that figure.",
            engine=self.id,
            fuel=self.fuel_kg_per_h[0],
            percent=100 * self.fuel_kg_per_h[0] / self.fuel_kg_per_h[-1],
        )

    @property
    def fuel_curve(self) -> FuelCurve:
        return FuelCurve(np.array(self.load_fraction) * self.rated_kw, np.array(self.fuel_kg_per_h))


def _with_hourly_fuel(entry: dict[str, Any]) -> dict[str, Any]:
    """Return an entry with its ``g_per_kwh`` turned into ``fuel_kg_per_h``."""
    try:
        given = entry.get("load_fraction"), entry["g_per_kwh"], entry.get("rated_kw")
        loads, grams, rated_kw = _DATA_SHEET.validate_python(given)
    except ValidationError:
        return {"fuel_kg_per_h": ()} | entry  # The fields' own checks say what is wrong.
    loads = [load for load in loads if load]
    if "fuel_kg_per_h" in entry or len(loads) != len(grams):
        raise refusal(
            "engine_specific_fuel",
            "g_per_kwh needs one value for each load_fraction above 0, and stands in place of "
            "fuel_kg_per_h. Give only one of the two.",
        )
    fuels = [load * rated_kw * g / 1000 for load, g in zip(loads, grams, strict=True)]
    others = {key: value for key, value in entry.items() if key != "g_per_kwh"}
    return others | {"load_fraction": loads, "fuel_kg_per_h": fuels}


def _no_load_kg_per_h(loads: list[float], fuels: list[float]) -> float:
    """Return the usual share of full-load fuel, or more if the two lightest loads point to more.

    It is never above the fuel at the lightest load.
    """
    extended = fuels[0] - loads[0] * (fuels[1] - fuels[0]) / (loads[1] - loads[0])
    return min(max(NO_LOAD_SHARE_OF_FULL_LOAD_FUEL * fuels[-1], extended), fuels[0])
