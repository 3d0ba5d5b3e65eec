"""Fitting the old locomotive's fuel to its measurements; see docs/baseline.md."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from shuntsize.baseline.measurements import (
    LEAST_SHIFTS,
    Measurements,
    SuspectShift,
    required_measurements,
    suspect_shifts,
    suspect_warnings,
)
from shuntsize.baseline.models import Inputs, notch_model
from shuntsize.duty_cycles.duty import Duty, DutyCycle
from shuntsize.errors import refusal
from shuntsize.fuel_models.curve import LEAST_KG_PER_EXTRA_KWH
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import message
from shuntsize.records import Record, Text
from shuntsize.study.study import Study
from shuntsize.units import SECONDS_PER_HOUR, FloatArray, IntArray

LEAST_SHARE_OF_IDLE_FUEL = 0.25
"""Assumed. A fit may find the engine stopped for much of the time, but not idling on nothing."""
CONFIDENCE = 0.95
RIVAL_ERROR_RATIO = 1.25
"""Assumed. A form whose error is within this multiple of the best one's is not ruled out."""
FEW_SHIFTS_ERROR = 0.15
"""Assumed where shifts are too few to judge a fit: about one unseen shift's error on ChME3-2567."""
LEAST_TIME_AT_NOTCH_S = 60.0
"""Assumed. In less, the engine is mostly on its way to another notch."""


@dataclass(frozen=True, eq=False)
class LinearFit:
    """Fuel as a weighted sum of terms, fitted to shifts."""

    coefficients: FloatArray
    refits: FloatArray
    """Row i holds the coefficients fitted without shift i. Empty if there is only one shift."""
    unseen_kg: FloatArray
    """Each shift's fuel by the fit that left it out."""
    measured_kg: FloatArray

    @property
    def error_percent(self) -> float | None:
        """The mean absolute error on a shift that was left out."""
        return mean_error_percent(self.unseen_kg, self.measured_kg)

    @property
    def weighted_error_percent(self) -> float | None:
        """That error weighted by fuel, so that a period with hardly any does not swamp it."""
        if not self.unseen_kg.size:
            return None
        return float(100 * np.abs(self.unseen_kg - self.measured_kg).sum() / self.measured_kg.sum())

    def standard_error_kg(self, terms: FloatArray) -> float:
        """Return the jackknife's standard error of the fuel for a duty with these terms."""
        return float(np.sqrt((len(self.refits) - 1) * np.var(self.refits @ terms)))


def fit_linear(
    terms: FloatArray, fuel_kg: FloatArray, floors: FloatArray, groups: IntArray | None = None
) -> LinearFit:
    """Fit ``fuel_kg`` to ``terms``, which has a row for each period and a column for each floor.

    Rows with the same number in ``groups`` are left out together; by default, each by itself.
    """

    def solve(rows: FloatArray, targets_kg: FloatArray) -> FloatArray:
        free, _, rank, _ = np.linalg.lstsq(rows, targets_kg)
        if rank == floors.size and (free >= floors).all():
            return np.asarray(free)
        from scipy.optimize import nnls  # It takes most of a second to import.

        return np.asarray(floors + nnls(rows, targets_kg - rows @ floors)[0])

    coefficients = solve(terms, fuel_kg)
    numbers, group = np.unique(
        np.arange(fuel_kg.size) if groups is None else groups, return_inverse=True
    )
    if numbers.size < 2:
        return LinearFit(coefficients, np.empty((0, floors.size)), np.empty(0), np.empty(0))
    refits = np.array([solve(terms[group != n], fuel_kg[group != n]) for n in range(numbers.size)])
    unseen_kg = np.bincount(group, (terms * refits[group]).sum(axis=1)).astype(float)
    return LinearFit(coefficients, refits, unseen_kg, np.bincount(group, fuel_kg).astype(float))


def mean_error_percent(model_kg: FloatArray, measured_kg: FloatArray) -> float | None:
    """Return the mean of |model / measured − 1| over the shifts that burned any fuel."""
    burned = measured_kg > 0
    if not (model_kg.size and burned.any()):
        return None
    return float(100 * np.abs(model_kg[burned] / measured_kg[burned] - 1).mean())


class Fit(Record):
    """One form of the fuel law: the sum of the three coefficients, each times its quantity."""

    form: str
    idle_kg_per_h: float = 0.0
    kg_per_kwh: float = 0.0
    notch_factor: float = 0.0
    """Multiplies the notch model's fuel: for a shift report, its line from idle to the top."""
    error_percent: float | None
    """Mean absolute error on a period, an hour or a shift, that the fit did not see."""
    description: Text
    shift_error_percent: float | None = None
    """The same error on a whole shift; None if only one was measured."""


class Calibration(Record):
    """A locomotive's fuel law, fitted to its measured fuel."""

    fits: tuple[Fit, ...]
    """The least error first: that one is used."""
    periods: int
    period: str
    """What was fitted: "shift", or "hour" for a trace of only a few shifts."""
    condition: float
    """Measured fuel over the notch model's."""
    suspect_shifts: tuple[SuspectShift, ...]
    warnings: tuple[Text, ...]
    notch_kw: tuple[float | None, ...] = ()
    """The median generator power at each notch, if a trace has notches."""


class CalibratedModel:
    """Each form of the fuel law fitted to measured fuel, to apply to the same locomotive's duties.

    ``floored`` is as for `notch_model`. A trace of a few shifts is fitted by the hour.
    """

    def __init__(self, measured: Measurements, study: Study, *, floored: bool = False) -> None:
        self._measured, self._floored = measured, floored
        trace, leave_out = measured.spells, study.baseline.leave_out_suspect
        hours, suspects = round(trace.running_h), suspect_shifts(measured)
        by_hour = trace.shift_report is None and measured.shifts.shift.size < LEAST_SHIFTS <= hours
        periods = measured.by_running_time(hours) if by_hour else measured.shifts
        periods = periods.without(suspects if leave_out else ())
        terms = {key: periods.totals(values) for key, values in self._terms(trace).items()}
        if not (periods.fuel_kg.sum() > 0 and terms["notch_factor"].sum() > 0):
            raise refusal(
                "nothing_to_calibrate_on",
                "{name}: no shift with work or idling is left to calibrate on. Check the fuel "
                "column and [locomotive], or set baseline.leave_out_suspect = false.",
                name=trace.name,
            )
        self.periods, self._origin = periods, measured.origin[periods.shift]
        self.shifts = np.unique(self._origin).size
        """How many different ones were fitted."""
        fits = (self._fitted(name, floors, terms) for name, floors in self._forms().items())
        # Rounded, so that a tie goes to the simpler form, which comes first.
        self._ranked = sorted(fits, key=lambda entry: round(entry[0].error_percent or 0.0, 6))
        self.calibration = Calibration(
            fits=tuple(described for described, _ in self._ranked),
            periods=periods.shift.size,
            period="hour" if by_hour else "shift",
            condition=periods.fuel_kg.sum() / periods.totals(measured.notch_kg).sum(),
            suspect_shifts=suspects,
            warnings=tuple(_warnings(trace.name, suspects, leave_out, periods.shift.size)),
            notch_kw=recorded_notch_kw(trace, study.locomotive),
        )

    def predict_kg(self, trace: DutyCycle) -> tuple[float, float, float]:
        """Return a duty's fuel by the best form, and a range that holds any nearly as good."""
        totals = {key: values.sum() for key, values in self._terms(trace).items()}
        most_error = RIVAL_ERROR_RATIO * (self._ranked[0][0].error_percent or 0.0) + 1e-6
        fuel_kg, ends_kg = [], []
        for described, fit in self._ranked:
            if (described.error_percent or 0.0) <= most_error:
                terms = np.array([totals[key] for key in self._forms()[described.form]])
                fuel_kg.append(float(terms @ fit.coefficients))
                spread_kg = self._spread_kg(fit, terms, trace.duration_h)
                ends_kg += [fuel_kg[-1] - spread_kg, fuel_kg[-1] + spread_kg]
        least_kg = min(LEAST_KG_PER_EXTRA_KWH * trace.energy_kwh, fuel_kg[0])
        # The saving is a share of the baseline, so its low end must stay above zero.
        return fuel_kg[0], max(min(ends_kg), least_kg, fuel_kg[0] / 10), max(ends_kg)

    def _terms(self, trace: DutyCycle) -> dict[str, FloatArray]:
        """Return what each coefficient of `Fit` multiplies, sample by sample."""
        locomotive = self._measured.locomotive
        if self._measured.trace.shift_report is None:
            notch_kg = notch_model(Inputs(trace, locomotive), floored=self._floored)
        else:
            # A line needs totals only. With the full curve, the factor would absorb the report's
            # synthetic shape, and be wrong by up to a tenth on a recorded one.
            notch_kg = locomotive.fuel_curve.straight().burned_kg(trace.power_kw, trace.running_s)
        return {
            "idle_kg_per_h": trace.running_s / SECONDS_PER_HOUR,
            "kg_per_kwh": trace.power_kw * trace.duration_s / SECONDS_PER_HOUR,
            "notch_factor": notch_kg,
        }

    def _forms(self) -> dict[str, dict[str, float]]:
        """Return each form's coefficients, with the least value that each may have."""
        locomotive = self._measured.locomotive
        least_factor = LEAST_KG_PER_EXTRA_KWH / locomotive.fuel_curve.best_kg_per_kwh
        least_idle = LEAST_SHARE_OF_IDLE_FUEL * locomotive.idle_fuel_kg_per_h
        forms = {"scaled-notch": {"notch_factor": least_factor}}
        line = {"idle_kg_per_h": least_idle, "kg_per_kwh": LEAST_KG_PER_EXTRA_KWH}
        return forms if self._origin.size < LEAST_SHIFTS else forms | {"idle-plus-work": line}

    def _fitted(
        self, form: str, floors: dict[str, float], terms: dict[str, FloatArray]
    ) -> tuple[Fit, LinearFit]:
        rows, least = np.column_stack([terms[key] for key in floors]), np.array([*floors.values()])
        fit = fit_linear(rows, self.periods.fuel_kg, least)
        # A recording may hold a shift in which the engine hardly ran; a report does not list it.
        error, shift_error = (
            each.error_percent if self._measured.trace.shift_report else each.weighted_error_percent
            for each in (fit, fit_linear(rows, self.periods.fuel_kg, least, self._origin))
        )
        values = dict(zip(floors, fit.coefficients.tolist(), strict=True))
        errors = {"error_percent": error, "shift_error_percent": shift_error}
        return Fit(form=form, description=_law(values), **errors, **values), fit

    def _spread_kg(self, fit: LinearFit, terms: FloatArray, duration_h: float) -> float:
        from scipy.special import stdtrit

        if self.shifts < LEAST_SHIFTS:
            return FEW_SHIFTS_ERROR * float(terms @ fit.coefficients)
        periods = duration_h / self.periods.duration_h.mean()
        # Shifts scatter independently; a duty shorter than one keeps a shift's relative scatter.
        scatter = np.mean((fit.unseen_kg - fit.measured_kg) ** 2) * min(periods, periods**2)
        student_t = stdtrit(self.shifts - terms.size, (1 + CONFIDENCE) / 2)
        return float(student_t * np.sqrt(fit.standard_error_kg(terms) ** 2 + scatter))


def calibrate(duty: Duty, study: Study | None = None) -> Calibration:
    """Return the fuel law that best predicts a shift report, or a trace with fuel."""
    duty, study = (study or Study()).for_duty(duty)
    return CalibratedModel(required_measurements(duty, study), study).calibration


def _law(values: dict[str, float]) -> str:
    if "notch_factor" in values:
        return message("scaled_notch_formula", "{notch_factor:.3f} × the notch model", **values)
    return message(
        "linear_fuel_formula", "{idle_kg_per_h:.2f} kg/h + {kg_per_kwh:.4f} kg/kWh", **values
    )


def _warnings(
    name: str, suspects: tuple[SuspectShift, ...], left_out: bool, periods: int
) -> Iterator[str]:
    yield from suspect_warnings(suspects)
    if suspects and left_out:
        yield message("suspects_left_out", "The suspect shifts are left out of the calibration.")
    elif suspects:
        yield message(
            "suspects_kept",
            "The suspect shifts are in the calibration. To fit without them, set "
            "leave_out_suspect = true under [baseline].",
        )
    if periods < LEAST_SHIFTS:
        yield message(
            "too_few_shifts_to_calibrate",
            "{name} has too few shifts to choose or judge a calibration, so the notch model is "
            "only scaled to its fuel. Measure at least {least} shifts.",
            name=name,
            least=LEAST_SHIFTS,
        )


def recorded_notch_kw(trace: DutyCycle, locomotive: Locomotive) -> tuple[float | None, ...]:
    """Return the median power at each notch from 1, or nothing if no notch was recorded.

    A notch that was hardly used is None. The top notch is never below the locomotive's own,
    because a recording seldom holds it for long enough to reach its power.
    """
    if trace.notch is None or trace.synthetic or trace.power_estimated:
        return ()
    medians_kw: list[float | None] = []
    for notch in range(1, len(locomotive.notch_kw) + 1):
        at_notch = np.flatnonzero((trace.notch == notch) & (trace.power_kw > 0))
        power_kw, duration_s = trace.power_kw[at_notch], trace.duration_s[at_notch]
        if duration_s.sum() < LEAST_TIME_AT_NOTCH_S:
            medians_kw.append(None)
            continue
        median_kw = np.quantile(power_kw, 0.5, weights=duration_s, method="inverted_cdf")
        medians_kw.append(float(median_kw))
    return (*medians_kw[:-1], max(medians_kw[-1] or 0.0, locomotive.peak_kw))
