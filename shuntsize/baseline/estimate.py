"""The fuel that the old locomotive burns on a duty, and how sure that is."""

from dataclasses import replace
from typing import Literal

from shuntsize.baseline.calibration import (
    CONFIDENCE,
    FEW_SHIFTS_ERROR,
    CalibratedModel,
    Calibration,
)
from shuntsize.baseline.engine_fit import OldEngineFit, fit_old_engine, scaled_to_burn
from shuntsize.baseline.measurements import (
    LEAST_SHIFTS,
    Measurements,
    in_spells,
    measurements_in,
    required_measurements,
    suspect_shifts,
    suspect_warnings,
)
from shuntsize.baseline.models import (
    NOTCH_MODEL,
    Inputs,
    ModelFuel,
    SkippedModel,
    fuel_by_model,
    notch_model,
)
from shuntsize.duty_cycles.duty import Duty, DutyCycle
from shuntsize.errors import InputError
from shuntsize.fuel_models.curve import LEAST_KG_PER_EXTRA_KWH, FuelCurve
from shuntsize.messages import message
from shuntsize.records import Record, Text
from shuntsize.study.study import MOST_GAUGE_ERROR_PERCENT, Study

UNCALIBRATED_RANGE = (0.7, 1.4)
"""Measured fuel over the notch model's on the two ChME3s with published shifts, rounded outward:
a hump (Demchenko 2013) and a passenger station (Bolzhelarskyi 2007)."""


class Baseline(Record):
    """What a saving is measured against."""

    fuel_kg: float
    source: Literal["measured", "calibrated", "model"]
    description: Text
    low_kg: float
    high_kg: float
    """With ``low_kg``, the range in which the true fuel plausibly lies."""
    range_basis: Text
    condition: float | None
    """Measured over calculated fuel: the state of the engine."""
    models: tuple[ModelFuel, ...] = ()
    warnings: tuple[Text, ...]
    skipped: tuple[SkippedModel, ...] = ()
    calibration: Calibration | None = None
    old_engine: OldEngineFit | None = None
    """None only in a result that an earlier version stored."""

    def curve_on(self, duty: DutyCycle) -> FuelCurve:
        """Return the old engine's curve, scaled to burn ``fuel_kg`` on this duty."""
        assert self.old_engine is not None
        return scaled_to_burn(self.old_engine.curve, duty, self.fuel_kg)


def estimate_baseline(duty: DutyCycle, study: Study) -> Baseline:
    """Return the old locomotive's fuel on a duty, from the most trusted source that there is.

    That is the measured fuel, else a fit to the study's measurements, else the notch model.
    """
    measured = measurements_in(duty, study.locomotive) if duty.running_h else None
    spells = measured.spells if measured else in_spells(duty)
    if measured:
        baseline = _measured(measured, study)
    elif duty.running_h and study.baseline.measurements is not None:
        baseline = _calibrated(spells, study, study.baseline.measurements)
    else:
        baseline = _modelled(spells, study)
    if baseline.fuel_kg <= 0:
        raise InputError(_no_fuel_to_save(duty))
    measured_kg = measured.fuel_kg if measured else None
    models, skipped = fuel_by_model(spells, study.locomotive, measured_kg)
    warnings = baseline.warnings
    if skipped and skipped[0].model == NOTCH_MODEL.id:
        any_power = replace(NOTCH_MODEL, burn=notch_model)
        beyond, _ = fuel_by_model(spells, study.locomotive, measured_kg, [any_power])
        models, skipped = beyond + models, skipped[1:]
        warnings = (_above_top_notch(duty, study), *warnings)
    if duty.engine_running is None:
        warnings += (_taken_to_run(duty, study, measured_kg),)
    return baseline.derived(models=models, skipped=skipped, warnings=warnings)


def _no_fuel_to_save(duty: DutyCycle) -> str:
    if duty.running_h:
        return message(
            "no_work_and_no_idle_fuel",
            "{name}: the duty has no work and locomotive.idle_fuel_kg_per_h is 0, so there is no "
            "fuel to save. Check the power column, or give the idle fuel.",
            name=duty.name,
        )
    return message(
        "engine_never_ran",
        "{name}: the engine is logged as stopped throughout, so there is no fuel to save. Give a "
        "duty with work, or check the engine's column (--rpm-column, --running-column).",
        name=duty.name,
    )


def _taken_to_run(duty: DutyCycle, study: Study, measured_kg: float | None) -> str:
    if duty.shift_report is not None:
        return message(
            "stops_not_reported",
            "A shift report does not say when the engine was stopped, so it is taken to run "
            "throughout.",
        )
    idling_kg = study.locomotive.idle_fuel_kg_per_h * duty.duration_h
    least_kg = idling_kg + LEAST_KG_PER_EXTRA_KWH * duty.energy_kwh
    if measured_kg is not None and measured_kg + (duty.fuel_error_kg or 0.0) < least_kg:
        return message(
            "stops_likely",
            "The duty does not say when the engine was stopped, so it is taken to run throughout. "
            "Yet a {model} would then burn at least {least_kg:,.0f} kg, not {fuel_kg:,.0f}: if it "
            "was stopped at times, the gain from stop-start is overstated. Add a column of engine "
            "speed.",
            model=study.locomotive.model,
            least_kg=least_kg,
            fuel_kg=measured_kg,
        )
    return message(
        "stops_not_logged",
        "The duty does not say when the engine was stopped, so it is taken to run throughout. If "
        "the crew stops it, add a column of engine speed.",
    )


def _above_top_notch(duty: DutyCycle, study: Study) -> str:
    return message(
        "above_top_notch",
        "The duty reaches {peak_kw:,.0f} kW, above the {top_kw:,.0f} kW of the {model}'s top "
        "notch. There the notch model keeps that notch's fuel per kWh. Check the power's unit "
        "and [locomotive].",
        peak_kw=duty.peak_kw,
        top_kw=study.locomotive.peak_kw,
        model=study.locomotive.model,
    )


def _measured(found: Measurements, study: Study) -> Baseline:
    """Return the duty's own fuel, within its gauge's error."""
    duty, measured_kg, notch_kg = found.spells, found.fuel_kg, float(found.notch_kg.sum())
    suspects = suspect_shifts(found)
    corrections_kg = [suspect.plausible_kg - suspect.fuel_kg for suspect in suspects]
    warnings = suspect_warnings(suspects)
    if study.baseline.measurements is not None:
        warnings += (
            message(
                "calibration_unused",
                "The duty has its own fuel, so the study's calibration is not used.",
            ),
        )
    percent, scatter_percent = study.baseline.gauge_error_percent, found.scatter_percent
    if scatter_percent > percent and not study.baseline.gauge_error_is_given:
        percent = scatter_percent
        basis = message(
            "range_of_readings",
            "The range allows the error that the gauge's readings show, {error_kg:,.0f} kg either "
            "way.",
            error_kg=duty.fuel_error_kg,
        )
    else:
        basis = message(
            "range_of_assumed_gauge",
            "The range allows an assumed gauge error of {percent:g}%.",
            percent=percent,
        )
    if suspects:
        basis = message(
            "range_with_suspects",
            "The range allows a gauge error of {percent:.0f}%, and any suspect shift at its "
            "nearest plausible fuel.",
            percent=percent,
        )
    elif measured_kg > UNCALIBRATED_RANGE[1] * notch_kg > 0 and not duty.synthetic_totals:
        warnings += (
            message(
                "fuel_above_model",
                "The measured {fuel_kg:,.0f} kg is {ratio:.1f} times what the {model}'s notch "
                "model gives for this work and these running hours. If the gauge drifted or fuel "
                "was lost, the saving is overstated. Check it on more shifts.",
                fuel_kg=measured_kg,
                ratio=measured_kg / notch_kg,
                model=study.locomotive.model,
            ),
        )
    if round(scatter_percent) > round(percent):
        warnings += (
            message(
                "gauge_error_understated",
                "The study gives a gauge error of {percent:g}%, but the readings show "
                "{shown:.0f}%. Remove baseline.gauge_error_percent to take the range from them.",
                percent=percent,
                shown=scatter_percent,
            ),
        )
    # The saving is a share of the baseline, so its low end must stay above zero.
    least_kg = max(LEAST_KG_PER_EXTRA_KWH * duty.energy_kwh, measured_kg / 100)
    low_kg = (measured_kg + sum(min(kg, 0) for kg in corrections_kg)) * (1 - percent / 100)
    return Baseline(
        fuel_kg=measured_kg,
        source="measured",
        description=message("baseline_synthetic", "the fuel in the synthetic duty")
        if duty.synthetic_totals
        else message("baseline_measured", "the measured fuel"),
        low_kg=max(low_kg, min(least_kg, measured_kg * (1 - MOST_GAUGE_ERROR_PERCENT / 100))),
        high_kg=(measured_kg + sum(max(kg, 0) for kg in corrections_kg)) * (1 + percent / 100),
        range_basis=basis,
        condition=measured_kg / notch_kg if notch_kg else None,
        warnings=warnings,
        old_engine=fit_old_engine(duty, study, measured_kg, found),
    )


def _calibrated(duty: DutyCycle, study: Study, measurements: Duty) -> Baseline:
    """Return the duty's fuel by a law fitted to other shifts of the same locomotive."""
    found = required_measurements(measurements, study)
    model = CalibratedModel(found, study, floored=True)
    calibration = model.calibration
    fuel_kg, low_kg, high_kg = model.predict_kg(duty)
    percent = study.baseline.gauge_error_percent
    if not study.baseline.gauge_error_is_given:
        percent = max(percent, min(round(found.scatter_percent), MOST_GAUGE_ERROR_PERCENT))
    lightest_kw, heaviest_kw = model.periods.mean_kw.min(), model.periods.mean_kw.max()
    warnings = measurements.warnings + calibration.warnings
    if not round(lightest_kw) <= round(duty.mean_kw) <= round(heaviest_kw):
        warnings += (
            message(
                "outside_calibration",
                "The duty averages {mean_kw:,.0f} kW, but the baseline is calibrated on shifts of "
                "{low_kw:,.0f} to {high_kw:,.0f} kW, so it may be outside its range. Add shifts "
                "of work like this duty's.",
                mean_kw=duty.mean_kw,
                low_kw=lightest_kw,
                high_kw=heaviest_kw,
            ),
        )
    if model.shifts >= LEAST_SHIFTS:
        basis = message(
            "range_of_calibration",
            "The range is the {confidence:g}% interval from shifts left out of the fit, widened "
            "by a gauge error of {percent:g}%.",
            confidence=100 * CONFIDENCE,
            percent=percent,
        )
    else:
        basis = message(
            "range_of_few_shifts",
            "With so few shifts the range is an assumed {error:g}%, widened by a gauge "
            "error of {percent:g}%.",
            error=100 * FEW_SHIFTS_ERROR,
            percent=percent,
        )
    return Baseline(
        fuel_kg=fuel_kg,
        source="calibrated",
        description=message(
            "baseline_calibrated", "a fuel model calibrated on {name}", name=measurements.name
        ),
        low_kg=low_kg * (1 - percent / 100),
        high_kg=high_kg * (1 + percent / 100),
        range_basis=basis,
        condition=calibration.condition,
        warnings=warnings,
        calibration=calibration,
        old_engine=fit_old_engine(duty, study, fuel_kg, found),
    )


def _modelled(duty: DutyCycle, study: Study) -> Baseline:
    """Return the duty's fuel by the notch model, with nothing measured to correct it."""
    notch_kg = float(notch_model(Inputs(duty, study.locomotive), floored=True).sum())
    low, high = UNCALIBRATED_RANGE
    if duty.fuel_kg is None:
        warning = message(
            "no_fuel_measured",
            "No fuel was measured, so the baseline is an uncalibrated model and the saving is "
            "uncertain. To firm it up, add a fuel column to the duty, or name this locomotive's "
            "measured shifts as shift_report or traces under [baseline] in the study.",
        )
    else:
        warning = message(
            "fuel_too_little_to_measure",
            "The gauge cannot tell so little fuel, so the baseline is an uncalibrated model and "
            "the saving is uncertain. Record whole shifts.",
        )
    return Baseline(
        fuel_kg=notch_kg,
        source="model",
        description=message("baseline_uncalibrated", "the uncalibrated notch model"),
        low_kg=low * notch_kg,
        high_kg=high * notch_kg,
        range_basis=message(
            "range_of_notch_model",
            "Two locomotives with published shifts burned about {low:g} and {high:g} times what "
            "the notch model gives. Yours may lie outside that.",
            low=low,
            high=high,
        ),
        condition=None,
        warnings=(warning,),
        old_engine=fit_old_engine(duty, study, notch_kg, None),
    )
