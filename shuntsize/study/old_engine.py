"""The old engine as an engine like any other, so that one set of rules judges both."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from shuntsize.engine_catalog.engine import Engine
from shuntsize.fuel_models.curve import FuelCurve
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.records import NonNegative
from shuntsize.study.plant_tables import PricedTable
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

_BENDS = np.array([0.125, 0.25, 0.5])
"""Shares of the top notch at which even a curve of two points may bend."""
_ROOM_KEYS = {"storage_mass_kg", "storage_volume_m3", "conversion_price"}


class OldEngine(Engine):
    """The engine that the locomotive has. It is there already, so it takes no room and no money."""


class OldEngineTable(PricedTable):
    """How the old engine starts and stops, and the room beside it. Assumed defaults."""

    DEFAULT_PRICES_USD: ClassVar = {"start_price": 2.0, "conversion_price": 100_000.0}

    start_delay_s: NonNegative = 20.0
    """On a recorded TEM18DM, load followed 11 of 12 restarts by 12 to 33 s."""
    min_run_s: NonNegative = 600.0
    cool_down_s: NonNegative = 180.0
    max_starts_per_hour: Annotated[int, Field(strict=True, ge=1, le=3600)] = 2
    start_price: NonNegative | None = None
    start_fuel_kg: NonNegative | None = None
    """Left out, it follows ``stop_start.start_s_of_full_load_fuel``."""
    nox_g_per_kg: NonNegative = 56.1
    """The US Tier 0 limit for switchers (40 CFR 1033.101), like ``pm_g_per_kg``. An engine that
    predates any rule probably emits more."""
    pm_g_per_kg: NonNegative = 1.24
    storage_mass_kg: NonNegative = 3000.0
    storage_volume_m3: NonNegative = 3.0
    conversion_price: NonNegative | None = None
    """To add storage beside it."""

    def engine(self, name: str, curve: FuelCurve, auxiliary_kw: float, start_s: float) -> OldEngine:
        """Return the engine of a curve against traction power. Its output has the auxiliaries too.

        Below them its fuel is flat. A start burns ``start_s`` of full-load fuel by default.
        """
        output_kw = np.unique(np.append(0.0, curve.power_kw + auxiliary_kw))
        fuel_kg_per_h = np.interp(output_kw - auxiliary_kw, curve.power_kw, curve.fuel_kg_per_h)
        rules = {"start_fuel_kg": fuel_kg_per_h[-1] * start_s / SECONDS_PER_HOUR}
        rules |= self.model_dump(exclude=_ROOM_KEYS, exclude_none=True)
        return OldEngine(
            id=name,
            rated_kw=output_kw[-1],
            load_fraction=(output_kw / output_kw[-1]).tolist(),
            fuel_kg_per_h=np.maximum.accumulate(fuel_kg_per_h).tolist(),
            mass_kg=0.0,
            volume_m3=0.0,
            price=0.0,
            source="The locomotive's own engine",
            assumed=tuple(rules),
            **rules,
        )


def curve_that_burns(
    fuel_kg: float,
    shape: FuelCurve,
    locomotive: Locomotive,
    traction_kw: FloatArray,
    running_s: FloatArray,
) -> FuelCurve:
    """Return the old engine's curve, up to the top notch or the peak, that burns a duty's fuel.

    The idle rate is the shape's. As far as the rest of the fuel allows, no point is better than the
    published curve's best, since a fit says little about loads that the recording lacks.
    """
    published, top_kw = locomotive.fuel_curve, max(locomotive.peak_kw, float(traction_kw.max()))
    power_kw = np.unique(np.round([*shape.power_kw, *published.power_kw, *top_kw * _BENDS], 6))
    power_kw = np.append(power_kw[power_kw < top_kw - 1e-3], top_kw)
    least_kg_per_h = published_best_kg_per_kwh(locomotive) * (power_kw + locomotive.auxiliary_kw)

    # Fuel is linear in the curve's points, so each point's hours stand in for the samples.
    place = np.interp(traction_kw, power_kw, np.arange(power_kw.size))
    below = np.minimum(place.astype(np.int64), power_kw.size - 2)
    above_s = running_s * (place - below)
    seconds = np.bincount(below, running_s - above_s, power_kw.size)
    hours = (seconds + np.bincount(below + 1, above_s, power_kw.size)) / SECONDS_PER_HOUR

    fitted = np.maximum(shape.hourly_kg(power_kw), 1e-9)
    fitted *= fuel_kg / (hours @ fitted)

    def bent(stage: float) -> FloatArray:
        """From 2 down to 1 the fit's slope gives way, and from there to 0 the published best."""
        flattened = fitted[0] + max(stage - 1, 0.0) * (fitted - fitted[0])
        return np.asarray(np.maximum(flattened, min(stage, 1.0) * least_kg_per_h))

    low, high = 0.0, 2.0
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (
            (middle, high) if hours @ bent(middle) <= fuel_kg * (1 + 1e-12) else (low, middle)
        )
    return FuelCurve(power_kw, bent(low))


def published_best_kg_per_kwh(locomotive: Locomotive) -> float:
    """Return the least fuel of the published curve for each kWh, with the auxiliaries' counted."""
    curve = locomotive.fuel_curve
    return float(np.min(curve.fuel_kg_per_h[1:] / (curve.power_kw[1:] + locomotive.auxiliary_kw)))
