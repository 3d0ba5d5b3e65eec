"""Did it work? The fuel burned after a change, against what the locomotive as it was would burn.

This is the whole-facility option of the IPMVP; docs/trial.md gives the method.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np

from shuntsize import __version__
from shuntsize.baseline.measurements import (
    LEAST_SHIFTS,
    Measurements,
    least_fuel_kg,
    measurements_in,
    suspect_shifts,
    suspect_warnings,
)
from shuntsize.duty_cycles.duty import Duty, DutyCycle, ShiftReport
from shuntsize.duty_cycles.summary import DutySummary, summarise
from shuntsize.errors import refusal
from shuntsize.messages import joined, message
from shuntsize.records import Document, Record, Text
from shuntsize.sizing.result.result import Result
from shuntsize.sizing.result.stored import REPORT_FILE, load_document
from shuntsize.sizing.words import KIND_NAMES
from shuntsize.study.study import Study
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

TRIAL_FILE = "trial.json"
TRIAL_FILES = (REPORT_FILE, TRIAL_FILE)

CONFIDENCE = 0.9
WANTED_POINTS = 5.0
"""A saving is known well enough within this many percentage points either way."""
MOST_MORE_SHIFTS = 1500
"""About two years of work."""
LEAST_LATER_SHIFTS = 4
"""With fewer, their own scatter is all but unknown."""
MOST_SHARE_OUTSIDE = 0.25
"""Assumed. By chance alone, a few later shifts are lighter or heavier than any earlier one."""
LIKE_SEASON = 0.5
"""Assumed, on a scale from −1 in midsummer to 1 in midwinter: about a month in spring."""
_MIDWINTER_DAY, _YEAR_DAYS, _DAY_S = 20, 365.2425, 24 * SECONDS_PER_HOUR
_SIGMAS_IN_95 = 1.96
_COEFFICIENTS = 2

TrialVerdict = Literal["confirmed", "not_met", "undecided"]


@dataclass(frozen=True)
class Total:
    """A period's fuel, and the doubt about it."""

    kg: float
    scatter_kg: float
    """The standard error that more shifts narrow."""
    shifts: int
    degrees_of_freedom: float
    scale_error: float
    """The standard error, as a share of the fuel, that more shifts leave."""

    def variance(self, more_shifts: int) -> float:
        narrowed = self.shifts / (self.shifts + more_shifts)
        return self.scatter_kg**2 * narrowed + (self.scale_error * self.kg) ** 2

    def freedom(self, more_shifts: int) -> float:
        return self.degrees_of_freedom * (1 + more_shifts / (self.shifts - _COEFFICIENTS))


@dataclass(frozen=True, eq=False)
class FuelLine:
    """Shifts' fuel as so much for each service hour and each kWh, fitted by least squares."""

    amounts: FloatArray
    """A row for each shift: its hours and its kWh."""
    fuel_kg: FloatArray
    gauge_kg: FloatArray
    """Each shift's standard error by the gauge, which holds even if the shifts scatter less."""
    scale_error: float

    @cached_property
    def _solver(self) -> FloatArray:
        """What each shift's kg adds to the two rates. A long shift scatters more than a short."""
        root_h = np.sqrt(self.amounts[:, 0])
        return np.asarray(np.linalg.pinv(self.amounts / root_h[:, None], rcond=1e-9) / root_h)

    @property
    def rates(self) -> FloatArray:
        return self._solver @ self.fuel_kg

    def total_at(self, amounts: FloatArray) -> Total:
        """Return the line's fuel for these hours and kWh.

        Heavy shifts scatter more than light ones, so each shift's own miss stands for its scatter
        (HC2, MacKinnon and White 1985). Shifts that are all alike say nothing about other work.
        """
        weights, shifts = amounts @ self._solver, self.fuel_kg.size
        leverage = (self.amounts * self._solver.T).sum(axis=1)
        missed_kg = (self.fuel_kg - self.amounts @ self.rates) / np.sqrt((1 - leverage).clip(1e-9))
        scatter_kg = max(math.hypot(*(weights * kg)) for kg in (missed_kg, self.gauge_kg))
        is_known = np.allclose(weights @ self.amounts, amounts, rtol=1e-3)
        counted = (weights**2).sum() ** 2 / (weights**4).sum()
        return Total(
            kg=float(weights @ self.fuel_kg),
            scatter_kg=scatter_kg if is_known else math.inf,
            shifts=shifts,
            degrees_of_freedom=max(counted * (1 - _COEFFICIENTS / shifts), 1.0),
            scale_error=self.scale_error,
        )


def saving_interval(
    expected: Total, measured: Total, earlier: int = 0, later: int = 0
) -> tuple[float, float]:
    """Return the saving's interval in percent, as it would be with so many more shifts.

    It is Fieller's interval of a ratio, with Welch's degrees of freedom. It has no ends if the
    expected fuel cannot be told from none.
    """
    from scipy.special import stdtrit  # Slow to import, and every `--out` loads this module.

    if not expected.scatter_kg < expected.kg:
        return -math.inf, math.inf
    ratio = measured.kg / expected.kg
    # Both relative to the expected fuel.
    before, after = (
        total.variance(more) / expected.kg**2
        for total, more in ((expected, earlier), (measured, later))
    )
    parts = np.array([ratio**2 * before, after])
    if not parts.any():
        return 100 * (1 - ratio), 100 * (1 - ratio)
    freedom = np.array([expected.freedom(earlier), measured.freedom(later)])
    t_squared = stdtrit(parts.sum() ** 2 / (parts**2 / freedom).sum(), (1 + CONFIDENCE) / 2) ** 2
    sureness = 1 - t_squared * before
    if sureness <= 0:
        return -math.inf, math.inf
    reach = math.sqrt(t_squared * (ratio**2 * before + after * sureness))
    return 100 * (1 - (ratio + reach) / sureness), min(100 * (1 - (ratio - reach) / sureness), 100)


def shifts_needed(expected: Total, measured: Total) -> tuple[int, int] | None:
    """Return the fewest more earlier and later shifts that narrow the interval as is wanted.

    They are taken to be like those at hand. None if `MOST_MORE_SHIFTS` would not do.
    """
    earlier = later = 0
    while earlier + later <= MOST_MORE_SHIFTS:
        low, high = saving_interval(expected, measured, earlier, later)
        if high - low <= 2 * WANTED_POINTS:
            return earlier, later
        by_earlier = expected.variance(earlier) - expected.variance(earlier + 1)
        by_later = measured.variance(later) - measured.variance(later + 1)
        if by_earlier * (measured.kg / expected.kg) ** 2 > by_later:
            earlier += 1
        else:
            later += 1
    return None


class TrialPeriod(Record):
    """The duty before or after the change, with each shift's service hours, work and fuel."""

    duty: DutySummary
    duration_h: tuple[float, ...]
    work_kwh: tuple[float, ...]
    fuel_kg: tuple[float, ...]

    @property
    def shifts(self) -> int:
        return len(self.fuel_kg)

    @property
    def mean_kw(self) -> FloatArray:
        return np.divide(self.work_kwh, self.duration_h)


class Trial(Document):
    """What `shuntsize trial` prints."""

    format: Literal[1] = 1
    version: str = ""
    expected_kg: float
    """What the locomotive as it was would have burned in the later hours and work."""
    measured_kg: float
    saving_percent: float
    low_percent: float
    high_percent: float
    """With ``low_percent``, the saving's 90% interval."""
    shifts_needed: int | None
    """How many more would narrow it to 5 points either way. None if two years' would not."""
    earlier_shifts_needed: int | None
    """How many of those must be from before the change."""
    promised_percent: float | None = None
    promised_for: Text | None = None
    """The option that the promise was made for."""
    verdict: TrialVerdict | None = None
    kg_per_h: float
    kg_per_kwh: float
    """With ``kg_per_h``, the earlier fuel for each service hour and each kWh."""
    before: TrialPeriod
    after: TrialPeriod
    warnings: tuple[Text, ...]


def trial(
    before: Duty, after: Duty, study: Study | None = None, *, expect: Result | None = None
) -> Trial:
    """Return the saving that one locomotive's measured fuel shows, with its 90% interval.

    ``expect`` is a result of `size` or `simulate`, whose decision's yearly saving is the promise
    to judge. Read a hybrid's trace with ``is_hybrid=True``. Too few shifts raise `InputError`.
    """
    before, study = (study or Study()).for_duty(before)
    earlier, later = (
        _measured(before, study, is_earlier=True),
        _measured(after, study, is_earlier=False),
    )
    old, new = _line(earlier, study), _line(later, study)
    amounts = np.array([later.trace.duration_h, later.trace.energy_kwh])
    expected, measured = old.total_at(amounts), replace(new.total_at(amounts), kg=later.fuel_kg)
    ends = saving_interval(expected, measured)
    if math.isinf(ends[0]):
        raise refusal(
            "trial_cannot_predict",
            "{name}: these shifts cannot tell what the later work, of {mean_kw:,.0f} kW on "
            "average, would have burned. Add earlier shifts with work like that.",
            name=before.name,
            mean_kw=later.trace.mean_kw,
        )
    needed = shifts_needed(expected, measured)
    periods = _period(earlier), _period(later)
    promised_for, promised_percent = _promise(expect) if expect else (None, None)
    warnings = [
        *before.warnings,
        *(joined([before.name, text], ": ") for text in suspect_warnings(suspect_shifts(earlier))),
        *after.warnings,
        *_doubts(*periods),
        *_seasons(before, after),
    ]
    return Trial(
        version=__version__,
        expected_kg=expected.kg,
        measured_kg=measured.kg,
        saving_percent=100 * (1 - measured.kg / expected.kg),
        low_percent=ends[0],
        high_percent=ends[1],
        shifts_needed=needed and sum(needed),
        earlier_shifts_needed=needed and needed[0],
        promised_percent=promised_percent,
        promised_for=promised_for,
        verdict=None if promised_percent is None else _verdict(*ends, promised_percent),
        kg_per_h=old.rates[0],
        kg_per_kwh=old.rates[1],
        before=periods[0],
        after=periods[1],
        warnings=tuple(dict.fromkeys(warnings)),
    )


def load_trial(folder: Path) -> Trial:
    """Return the trial stored in a folder."""
    return load_document(folder / TRIAL_FILE, Trial)


def _measured(duty: Duty, study: Study, *, is_earlier: bool) -> Measurements:
    """Return a duty's fuel by shift. A hybrid that is charged may burn less than its work needs."""
    if duty.fuel_kg is None:
        raise refusal(
            "trial_without_fuel",
            "{name}: has no measured fuel, which is what a trial compares. Add a column of "
            "fuel, or name it with --fuel-column.",
            name=duty.name,
        )
    trace = _by_shift(duty) if isinstance(duty, ShiftReport) else duty
    found = Measurements(trace, study.locomotive, float(duty.fuel_kg.sum()))
    if is_earlier or found.fuel_kg > least_fuel_kg(trace.energy_kwh):
        measurements_in(trace, study.locomotive)  # It refuses a total that no engine can burn.
    if found.shifts.shift.size < (LEAST_SHIFTS if is_earlier else LEAST_LATER_SHIFTS):
        raise refusal(
            "trial_too_few_shifts",
            "{name}: has too few shifts to measure a saving: {count}. A trial needs at least "
            "{before} shifts before the change and {after} after it. Add more.",
            name=duty.name,
            count=found.shifts.shift.size,
            before=LEAST_SHIFTS,
            after=LEAST_LATER_SHIFTS,
        )
    return found


def _by_shift(report: ShiftReport) -> DutyCycle:
    """Return a report as a trace with a sample for each shift, since only totals matter."""
    duration_s = report.duration_h * SECONDS_PER_HOUR
    return DutyCycle(
        time_s=duration_s.cumsum() - duration_s,
        duration_s=duration_s,
        power_kw=report.work_kwh / report.duration_h,
        starts_segment=np.arange(duration_s.size) == 0,
        shift_report=report,
        name=report.name,
    )


def _line(found: Measurements, study: Study) -> FuelLine:
    shifts, error = found.shifts, study.baseline.gauge_error_percent / 100
    # Each shift is read within the gauge's error, and a tank's readings may show more.
    by_readings_kg = (found.trace.fuel_error_kg or 0.0) / np.sqrt(shifts.shift.size)
    return FuelLine(
        amounts=np.column_stack([shifts.duration_h, shifts.work_kwh]),
        fuel_kg=shifts.fuel_kg,
        gauge_kg=np.maximum(error * shifts.fuel_kg, by_readings_kg) / _SIGMAS_IN_95,
        # One gauge's scale cancels in the ratio, unless the study says that the totals are off.
        scale_error=error / _SIGMAS_IN_95 if study.baseline.gauge_error_is_given else 0.0,
    )


def _period(found: Measurements) -> TrialPeriod:
    return TrialPeriod(
        duty=summarise(found.trace),
        duration_h=found.shifts.duration_h.tolist(),
        work_kwh=found.shifts.work_kwh.tolist(),
        fuel_kg=found.shifts.fuel_kg.tolist(),
    )


def _promise(result: Result) -> tuple[str, float]:
    """Return the option that a result decided on, and its yearly saving in percent."""
    chosen = next(option for option in result.table if option.kind != "quote")
    kept = next(option for option in result.table if option.kind == "keep")
    if chosen.fuel_kg_per_year is None or not kept.fuel_kg_per_year:  # An old one without prices.
        return KIND_NAMES[chosen.kind], 100 * (1 - chosen.fuel_kg / kept.fuel_kg)
    return KIND_NAMES[chosen.kind], 100 * (1 - chosen.fuel_kg_per_year / kept.fuel_kg_per_year)


def _verdict(low: float, high: float, promised: float) -> TrialVerdict:
    """A saving just as promised must be able to pass, so the low end may be a little short."""
    if high < promised:
        return "not_met"
    is_sure = low >= promised or low > max(promised - WANTED_POINTS, 0)
    return "confirmed" if is_sure else "undecided"


def _doubts(before: TrialPeriod, after: TrialPeriod) -> Iterator[str]:
    for duty in (before.duty, after.duty):
        if duty.synthetic_totals:
            yield message(
                "trial_synthetic", "{name} is synthetic, so this proves nothing.", name=duty.name
            )
    low_kw, high_kw = before.mean_kw.min(), before.mean_kw.max()
    outside = ~np.isclose(after.mean_kw.clip(low_kw, high_kw), after.mean_kw)
    if outside.mean() > MOST_SHARE_OUTSIDE:
        yield message(
            "trial_other_work",
            "The work of {count} of the {shifts} later shifts lies outside that of the earlier "
            "ones, {low_kw:,.0f} to {high_kw:,.0f} kW on average, so the expected fuel is "
            "extrapolated. Add earlier shifts with such work.",
            count=outside.sum(),
            shifts=outside.size,
            low_kw=low_kw,
            high_kw=high_kw,
        )
    if sum(after.fuel_kg) <= least_fuel_kg(sum(after.work_kwh)):
        yield message(
            "trial_fuel_below_work",
            "The later fuel is too little for the work. If the locomotive is charged from the "
            "grid, the saving leaves that electricity out. If not, check the fuel's unit.",
        )


def _seasons(before: Duty, after: Duty) -> Iterator[str]:
    earlier, later = _days(before), _days(after)
    if earlier is None or later is None:
        yield message(
            "trial_without_dates",
            "Without dates the seasons cannot be compared. Make sure that both periods were "
            "about as cold.",
        )
        return
    if later.min() <= earlier.max():
        yield message(
            "trial_out_of_order",
            "The later period begins before the earlier one ends. Check --before and --after.",
        )
    cold = [np.cos(2 * np.pi * (d - _MIDWINTER_DAY) / _YEAR_DAYS).mean() for d in (earlier, later)]
    if abs(cold[1] - cold[0]) > LIKE_SEASON:
        yield message(
            "trial_other_season",
            "The season differs between the two periods. Cold costs fuel, so the weather is part "
            "of this saving. Compare the same months.",
        )


def _days(duty: Duty) -> FloatArray | None:
    """Return the time of each sample or shift, in days from 1970; None without dates."""
    if isinstance(duty, ShiftReport):
        return None if duty.start_s is None else duty.start_s / _DAY_S
    if duty.started_at is None or duty.started_at.year == 1970:
        return None
    start_s = np.datetime64(duty.started_at.replace(tzinfo=None), "s").astype(float)
    return np.asarray((start_s + duty.time_s) / _DAY_S)
