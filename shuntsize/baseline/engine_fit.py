"""The old engine's fuel against power: how the baseline divides between idling and work."""

from itertools import combinations

import numpy as np

from shuntsize.baseline.calibration import Fit, recorded_notch_kw
from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.fuel_models.curve import LEAST_KG_PER_EXTRA_KWH, FuelCurve
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import message
from shuntsize.records import Record, Text
from shuntsize.units import SECONDS_PER_HOUR


class OldEngineFit(Record):
    """The old engine as stop-start and the split of the saving take it."""

    fitted: bool
    """True if measured fuel gave the curve's shape; False if it is the notch model's."""
    description: Text
    power_kw: tuple[float, ...]
    fuel_kg_per_h: tuple[float, ...]
    """With ``power_kw``, the curve from idling up. It burns the baseline in the running time."""
    shift_error_percent: float | None
    """The fit's mean error on a shift that it did not see; None with a single shift."""
    notch_kw: tuple[float | None, ...]
    """The duty's median generator power at each notch; see `recorded_notch_kw`."""

    @property
    def curve(self) -> FuelCurve:
        return FuelCurve(np.array(self.power_kw), np.array(self.fuel_kg_per_h))


def fit_old_engine(
    duty: DutyCycle, locomotive: Locomotive, fuel_kg: float, law: Fit | None
) -> OldEngineFit:
    """Return the engine that burns ``fuel_kg`` on the duty, by the law or else the notch model."""
    shape = locomotive.fuel_curve.floored()
    notch_kw = recorded_notch_kw(duty, locomotive)
    if law is not None:
        ends_kw = np.array([0.0, max([shape.rated_kw, *filter(None, notch_kw)])])
        shape = FuelCurve(ends_kw, law.idle_kg_per_h + law.kg_per_kwh * ends_kw)
    curve = scaled_to_burn(shape, duty, fuel_kg)
    return OldEngineFit(
        fitted=law is not None,
        description=_description(curve, locomotive, law),
        power_kw=curve.power_kw.tolist(),
        fuel_kg_per_h=curve.fuel_kg_per_h.tolist(),
        shift_error_percent=law.shift_error_percent if law else None,
        notch_kw=notch_kw,
    )


def scaled_to_burn(shape: FuelCurve, duty: DutyCycle, fuel_kg: float) -> FuelCurve:
    """Return a floored curve, scaled so that it burns ``fuel_kg`` in the duty's running time.

    No step falls below `LEAST_KG_PER_EXTRA_KWH`, unless the fuel is too little to allow that.
    """
    # Fuel is linear in the curve's points, so each point's hours stand in for the samples.
    points = shape.power_kw.size
    place = np.interp(duty.power_kw, shape.power_kw, np.arange(points))
    below = np.minimum(place.astype(np.int64), points - 2)
    sample_h = duty.running_s / SECONDS_PER_HOUR * np.maximum(duty.power_kw / shape.rated_kw, 1.0)
    above_h = sample_h * (place - below)
    hours = np.bincount(below, sample_h - above_h, points) + np.bincount(below + 1, above_h, points)
    shape_kg = float(hours @ shape.fuel_kg_per_h)
    if shape_kg <= fuel_kg:
        return shape.scaled(fuel_kg / shape_kg) if shape_kg else shape
    least = FuelCurve(shape.power_kw, LEAST_KG_PER_EXTRA_KWH * shape.power_kw)
    least_kg = float(hours @ least.fuel_kg_per_h)
    if fuel_kg <= least_kg:
        return least.scaled(fuel_kg / least_kg)
    # Fuel is linear in the factor, but for a kink where the step between two points is the least.
    pairs = combinations(zip(least.fuel_kg_per_h, shape.fuel_kg_per_h, strict=True), 2)
    factors = np.unique([0.0, 1.0, *((b[0] - a[0]) / (b[1] - a[1]) for a, b in pairs)])
    burned_kg = [hours @ shape.scaled(factor).floored().fuel_kg_per_h for factor in factors]
    return shape.scaled(float(np.interp(fuel_kg, burned_kg, factors))).floored()


def _description(curve: FuelCurve, locomotive: Locomotive, law: Fit | None) -> str:
    idle_kg_per_h = curve.fuel_kg_per_h[0]
    if law is None:
        return message(
            "old_engine_scaled",
            "The old engine is the {model}'s notch model, scaled to the baseline: it idles on "
            "{idle:.1f} kg/h.",
            model=locomotive.model,
            idle=idle_kg_per_h,
        )
    per_kwh = (curve.fuel_kg_per_h[-1] - idle_kg_per_h) / curve.rated_kw
    if law.shift_error_percent is None:
        return message(
            "old_engine_fitted",
            "The old engine is fitted to the measured fuel: {idle:.1f} kg for each running hour "
            "and {per_kwh:.3f} kg for each kWh.",
            idle=idle_kg_per_h,
            per_kwh=per_kwh,
        )
    return message(
        "old_engine_fitted_and_tested",
        "The old engine is fitted to the measured fuel: {idle:.1f} kg for each running hour and "
        "{per_kwh:.3f} kg for each kWh. On a shift left out, such a fit is off by {error:.1f}%.",
        idle=idle_kg_per_h,
        per_kwh=per_kwh,
        error=law.shift_error_percent,
    )
