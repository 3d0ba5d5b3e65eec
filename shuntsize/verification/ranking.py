"""The published models on a depot's own duty: their fuel, and their rank against measured fuel."""

import math
from typing import Literal

import numpy as np

from shuntsize.baseline.calibration import CalibratedModel, Calibration, mean_error_percent
from shuntsize.baseline.measurements import (
    LEAST_SHIFTS,
    Measurements,
    measurements_in,
    required_measurements,
)
from shuntsize.baseline.models import (
    FUEL_MODELS,
    ModelFuel,
    SkippedModel,
    burned_kg,
    fuel_by_model,
    model_named,
)
from shuntsize.duty_cycles.duty import Duty
from shuntsize.duty_cycles.summary import DutySummary, summarise
from shuntsize.duty_cycles.synthesis.shifts import as_trace
from shuntsize.errors import refusal
from shuntsize.messages import message
from shuntsize.records import Record, Text
from shuntsize.study.study import Study
from shuntsize.units import FloatArray

Verdict = Literal["accepted", "rejected", "too few shifts"]

CRITICAL_Z = 1.96
"""Two-sided, at 5%."""
_DECIMALS = 6
"""Differences that are equal on paper must tie, whatever floating point makes of them."""


class FuelEstimate(Record):
    """The old locomotive's fuel on a duty by the published models, uncalibrated."""

    duty: DutySummary
    locomotive: str
    models: tuple[ModelFuel, ...]
    skipped: tuple[SkippedModel, ...]
    warnings: tuple[Text, ...]


def estimate_fuel(
    duty: Duty, study: Study | None = None, *, model: str | None = None
) -> FuelEstimate:
    """Return a duty's fuel by every model that applies, or by the one named ``model``.

    A named model that does not apply raises `InputError`, which says what it lacks.
    """
    duty, study = (study or Study()).for_duty(duty)
    chosen = FUEL_MODELS if model is None else (model_named(model),)
    trace = as_trace(duty, study.locomotive, study.synthesis)
    measured = measurements_in(trace, study.locomotive)
    measured_kg = measured.fuel_kg if measured else None
    models, skipped = fuel_by_model(trace, study.locomotive, measured_kg, chosen)
    if not models:
        raise refusal(
            "fuel_model_does_not_apply",
            "{name}: {model} does not apply. {reason}",
            name=trace.name,
            model=model,
            reason=skipped[0].reason,
        )
    return FuelEstimate(
        duty=summarise(trace),
        locomotive=study.locomotive.model,
        models=models,
        skipped=skipped,
        warnings=trace.warnings,
    )


class ModelScore(ModelFuel):
    """How well a model gives the measured fuel of each shift."""

    error_percent: float | None
    """Mean absolute error of a shift."""
    t_plus: float
    z_score: float
    """Wilcoxon's T⁺ and T⁺⁺. A negative score means that the model is too high."""
    verdict: Verdict
    """Accepted means that the test found no lean to one side, not that the error is small."""


class ModelRanking(Record):
    """The models, least error first, and the calibration that would replace them."""

    duty: DutySummary
    locomotive: str
    shifts: int
    enough_shifts: bool
    models: tuple[ModelScore, ...]
    skipped: tuple[SkippedModel, ...]
    calibration: Calibration
    warnings: tuple[Text, ...]


def rank_models(duty: Duty, study: Study | None = None) -> ModelRanking:
    """Rank the fuel models on a shift report, or on a trace with fuel cut into 12-hour shifts."""
    duty, study = (study or Study()).for_duty(duty)
    measured = required_measurements(duty, study)
    trace, count = measured.trace, measured.shifts.shift.size
    totals, skipped = fuel_by_model(measured.spells, study.locomotive, measured.fuel_kg)
    scores = [_score(total, measured) for total in totals]
    calibration = CalibratedModel(measured, study).calibration
    warnings = trace.warnings + calibration.warnings
    if count < LEAST_SHIFTS:
        warnings += (
            message(
                "too_few_shifts_to_rank",
                "There are too few shifts to tell the models apart: {count}, where Wilcoxon's "
                "test needs at least {least}.",
                count=count,
                least=LEAST_SHIFTS,
            ),
        )
    return ModelRanking(
        duty=summarise(trace),
        locomotive=study.locomotive.model,
        shifts=count,
        enough_shifts=count >= LEAST_SHIFTS,
        models=tuple(sorted(scores, key=lambda each: each.error_percent or 0.0)),
        skipped=skipped,
        calibration=calibration,
        warnings=warnings,
    )


def _score(total: ModelFuel, measured: Measurements) -> ModelScore:
    model_kg = measured.shifts.totals(burned_kg(total.model, measured.spells, measured.locomotive))
    measured_kg = measured.shifts.fuel_kg
    t_plus, z_score = signed_rank(measured_kg, model_kg)
    verdict: Verdict = "accepted" if is_accepted(z_score) else "rejected"
    return ModelScore(
        **dict(total),
        error_percent=mean_error_percent(model_kg, measured_kg),
        t_plus=t_plus,
        z_score=z_score,
        verdict=verdict if measured_kg.size >= LEAST_SHIFTS else "too few shifts",
    )


def signed_rank(measured: FloatArray, model: FloatArray) -> tuple[float, float]:
    """Return T⁺, the sum of ranks where the measurement is larger, and its normal score T⁺⁺.

    Pairs that agree exactly are dropped, and ties share their mean rank.
    """
    from scipy.stats import rankdata  # Takes most of a second to import.

    differences = np.round(measured - model, _DECIMALS)
    differences = differences[differences != 0]
    count = differences.size
    if count == 0:
        return 0.0, 0.0
    t_plus = float(rankdata(np.abs(differences))[differences > 0].sum())
    deviation = math.sqrt(count * (count + 1) * (2 * count + 1) / 24)
    return t_plus, (t_plus - count * (count + 1) / 4) / deviation


def is_accepted(z_score: float) -> bool:
    return abs(z_score) <= CRITICAL_Z
