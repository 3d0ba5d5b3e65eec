"""The old engine's fuel against power: how the baseline divides between idling and work.

Measured fuel gives a straight line. Its total is known, so only its slope is open: that starts from
the published curve's, and moves towards the measured one as the evidence for it grows.
"""

import numpy as np

from shuntsize.baseline.calibration import LEAST_SHARE_OF_IDLE_FUEL, recorded_notch_kw
from shuntsize.baseline.measurements import Measurements, suspect_shifts
from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.fuel_models.curve import LEAST_KG_PER_EXTRA_KWH, FuelCurve
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import message
from shuntsize.records import Record, Text
from shuntsize.study.study import Study
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

SLOPE_SPREAD = 0.1
"""Assumed: the standard deviation of engines' fuel for a kWh, as a share of the published one."""
MOST_KG_PER_EXTRA_KWH = 2 * LEAST_KG_PER_EXTRA_KWH
"""An efficiency of 25%. A steeper line has mistaken some idling for work."""
_PARTS_OF_AN_HOUR = 6
_MOST_REFITS = 10
_MOSTLY = 0.5
_SPENT = 4
"""Two measurements go to the line, and Student's variance loses two more to its wide tails."""


class OldEngineFit(Record):
    """The old engine as stop-start and the split of the saving take it."""

    fitted: bool
    """True if ``measured_weight`` is over a half. It only labels the curve."""
    description: Text
    power_kw: tuple[float, ...]
    fuel_kg_per_h: tuple[float, ...]
    """With ``power_kw``, the curve from idling up. It burns the baseline in the running time."""
    shift_error_percent: float | None
    """The fit's mean error on a shift that it did not see; None without two different shifts."""
    notch_kw: tuple[float | None, ...]
    """The duty's median generator power at each notch; see `recorded_notch_kw`."""
    measured_weight: float | None = None
    """From 0 to 1: how far measured fuel, and not the notch model, sets the fuel for a kWh."""

    @property
    def curve(self) -> FuelCurve:
        return FuelCurve(np.array(self.power_kw), np.array(self.fuel_kg_per_h))


def fit_old_engine(
    duty: DutyCycle, study: Study, fuel_kg: float, measured: Measurements | None
) -> OldEngineFit:
    """Return the engine that burns ``fuel_kg`` on the duty: a fitted line, or the notch model."""
    locomotive = study.locomotive
    shape, weight, error_percent = locomotive.fuel_curve.floored(), 0.0, None
    if measured:
        rates, weight, error_percent = _fit(measured, study.baseline.leave_out_suspect)
        ends_kw = np.array([0.0, max(shape.rated_kw, duty.peak_kw)])
        shape = FuelCurve(ends_kw, rates[0] + rates[1] * ends_kw)
    curve = scaled_to_burn(shape, duty, fuel_kg)
    return OldEngineFit(
        fitted=weight > _MOSTLY,
        description=_description(curve, locomotive, weight, error_percent),
        power_kw=curve.power_kw.tolist(),
        fuel_kg_per_h=curve.fuel_kg_per_h.tolist(),
        shift_error_percent=error_percent,
        notch_kw=recorded_notch_kw(duty, locomotive),
        measured_weight=weight,
    )


def scaled_to_burn(shape: FuelCurve, duty: DutyCycle, fuel_kg: float) -> FuelCurve:
    """Return a curve, scaled so that it burns ``fuel_kg`` in the duty's running time.

    No step falls below `LEAST_KG_PER_EXTRA_KWH`, unless the fuel is too little to allow that.
    """

    def burned_kg(curve: FuelCurve) -> float:
        return float(curve.burned_kg(duty.power_kw, duty.running_s).sum())

    least = FuelCurve(shape.power_kw, LEAST_KG_PER_EXTRA_KWH * shape.power_kw)
    least_kg = burned_kg(least)
    if fuel_kg <= least_kg:
        return least.scaled(fuel_kg / least_kg) if least_kg else shape
    curve = shape.scaled(fuel_kg / (burned_kg(shape) or fuel_kg)).floored()
    # What the floor added comes off the part above it.
    share = (fuel_kg - least_kg) / (max(burned_kg(curve), fuel_kg) - least_kg)
    hourly_kg = least.fuel_kg_per_h + share * (curve.fuel_kg_per_h - least.fuel_kg_per_h)
    return FuelCurve(shape.power_kw, hourly_kg)


def _fit(measured: Measurements, leave_out_suspect: bool) -> tuple[FloatArray, float, float | None]:
    """Return the line of `_line`, its weight, and its error in percent on shifts left out."""
    trace, periods, span = measured.trace, measured.shifts, 1
    if trace.shift_report is None:
        # A gauge cannot tell less than an hour's fuel. Hours that overlap have no cuts to move.
        span, span_h = _PARTS_OF_AN_HOUR, max(1.0, trace.step_s / SECONDS_PER_HOUR)
        periods = measured.by_running_time(round(span * trace.running_h / span_h))
    periods = periods.without(suspect_shifts(measured) if leave_out_suspect else ())
    amounts = np.array([periods.running_h, periods.work_kwh, periods.as_read_kg])
    origin = measured.origin[periods.shift]
    is_new = origin == periods.shift

    def line(chosen: BoolArray | slice) -> tuple[FloatArray, float]:
        return _line(amounts[:, chosen], span, is_new[chosen].sum() / span, measured.locomotive)

    shift = np.unique(origin, return_inverse=True)[1]
    if not (shift.any() and amounts[2].any()):
        return *line(slice(None)), None
    missed_kg, turn = -amounts[2], shift % _MOST_REFITS
    for number in np.unique(turn):
        missed_kg[turn == number] += line(turn != number)[0] @ amounts[:2, turn == number]
    return *line(slice(None)), 100 * np.abs(np.bincount(shift, missed_kg)).sum() / amounts[2].sum()


def _line(
    amounts: FloatArray, span: int, count: float, locomotive: Locomotive
) -> tuple[FloatArray, float]:
    """Return the kg for each running hour and each kWh, and the measurements' weight in the latter.

    The rows of ``amounts`` are periods' running hours, work and fuel. Each ``span`` periods in a
    row are one measurement, of which ``count`` are independent.
    """
    curve = locomotive.fuel_curve.floored()
    idle_kg_per_h, top_kg_per_h = curve.fuel_kg_per_h[[0, -1]]
    published = np.array([idle_kg_per_h, (top_kg_per_h - idle_kg_per_h) / curve.rated_kw])
    total_h, total_kwh, total_kg = amounts.sum(axis=1)
    if not min(total_h, total_kwh, total_kg) > 0:
        return published, 0.0
    expected = published[1] * total_kg / (published @ (total_h, total_kwh))
    hours, work_kwh, fuel_kg = np.sum([np.roll(amounts, n, axis=1) for n in range(span)], axis=0)
    more_kwh = work_kwh - hours * total_kwh / total_h
    more_kg = fuel_kg - hours * total_kg / total_h
    slope, weight = expected, 0.0
    if count > _SPENT and not np.allclose(more_kwh, 0):
        found = more_kwh @ more_kg / (more_kwh @ more_kwh)
        variance = np.var(more_kg - found * more_kwh) / np.var(more_kwh) / (count - _SPENT)
        weight = 1 / (1 + variance / (SLOPE_SPREAD * expected) ** 2)
        if found > (most := max(MOST_KG_PER_EXTRA_KWH, expected)):
            weight *= (most - expected) / (found - expected)
        slope += weight * (found - expected)
    steepest = (total_kg - LEAST_SHARE_OF_IDLE_FUEL * idle_kg_per_h * total_h) / total_kwh
    slope = min(max(min(slope, steepest), LEAST_KG_PER_EXTRA_KWH), total_kg / total_kwh)
    return np.array([(total_kg - slope * total_kwh) / total_h, slope]), float(weight)


def _description(
    curve: FuelCurve, locomotive: Locomotive, weight: float, error_percent: float | None
) -> str:
    idle = curve.fuel_kg_per_h[0]
    per_kwh = (curve.fuel_kg_per_h[-1] - idle) / curve.rated_kw
    if weight <= _MOSTLY:
        return message(
            "old_engine_scaled",
            "The old engine mostly follows the {model}'s notch model, scaled to the baseline: it "
            "idles on {idle:.1f} kg/h.",
            model=locomotive.model,
            idle=idle,
        )
    if error_percent is None:
        return message(
            "old_engine_fitted",
            "The old engine is fitted to the measured fuel: {idle:.1f} kg for each running hour "
            "and {per_kwh:.3f} kg for each kWh.",
            idle=idle,
            per_kwh=per_kwh,
        )
    return message(
        "old_engine_fitted_and_tested",
        "The old engine is fitted to the measured fuel: {idle:.1f} kg for each running hour and "
        "{per_kwh:.3f} kg for each kWh. On a shift left out, such a fit is off by {error:.1f}%.",
        idle=idle,
        per_kwh=per_kwh,
        error=error_percent,
    )
