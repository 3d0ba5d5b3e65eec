"""From the totals of shifts to a trace that has those totals."""

from dataclasses import replace

import numpy as np

from shuntsize.duty_cycles.duty import MOST_SHIFTS, SHIFT_H, Duty, DutyCycle, ShiftReport
from shuntsize.duty_cycles.synthesis.options import SynthesisOptions
from shuntsize.duty_cycles.synthesis.recorder import DRIVING, with_recorder_channels
from shuntsize.duty_cycles.synthesis.shapes import SHAPES, Phases, Shape, notch_powers_kw
from shuntsize.errors import refusal
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import message
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

MOST_TIME_UNDER_LOAD = 0.9
"""Assumed. Work that needs more of the shift than this is done at higher power instead."""

_FIRST_DRAW = 64

MOST_SAMPLES = 40_000_000
"""More than a year at one second, and about 1 GB."""


def as_trace(duty: Duty, locomotive: Locomotive, options: SynthesisOptions) -> DutyCycle:
    """Return a trace as it is, and for a shift report a synthetic trace with each shift's work.

    The shifts run back to back in one segment, and a sample ends where each shift ends. Each shift
    has its own random stream, so changing one shift of a report leaves the others as they were.
    """
    if isinstance(duty, DutyCycle):
        return duty
    _refuse_impossible_shifts(duty, locomotive)
    _refuse_too_many_samples(duty, options.step_s)
    notch_kw = notch_powers_kw(locomotive)
    durations_s, powers_kw = [], []
    for index, shift_s in enumerate(duty.duration_h * SECONDS_PER_HOUR):
        random = np.random.default_rng([options.seed, index])
        phases = fill_shift(SHAPES[options.shape], random, notch_kw, shift_s, duty.work_kwh[index])
        edges_s = _sample_edges_s(shift_s, options.step_s)
        durations_s.append(np.diff(edges_s))
        powers_kw.append(phases.mean_kw_between(edges_s))
    duration_s = np.concatenate(durations_s)
    warning = message(
        "synthetic_shape",
        'A shift report has totals only, so the power over time is synthetic (shape "{shape}", '
        "seed {seed}), with each shift's work as reported. Size on a recorded trace before "
        "you buy.",
        shape=options.shape,
        seed=options.seed,
    )
    return DutyCycle(
        time_s=np.append(0.0, duration_s[:-1].cumsum()),
        duration_s=duration_s,
        power_kw=np.concatenate(powers_kw),
        starts_segment=np.arange(duration_s.size) == 0,
        synthetic=True,
        shift_report=duty,
        name=duty.name,
        locomotive_model=duty.locomotive_model,
        warnings=(*duty.warnings, warning),
    )


def synthetic_duty(
    locomotive: Locomotive, options: SynthesisOptions, shifts: int, work_kwh: float | None = None
) -> DutyCycle:
    """Return a made-up trace of 12-hour shifts, for a depot that has neither trace nor report.

    The shifts differ in work as the published ones of the shape do. Their mean is ``work_kwh``,
    by default the published mean. Yard and transfer work also has notch, speed, engine speed and
    fuel, all made up.
    """
    if not 1 <= shifts <= MOST_SHIFTS:
        raise refusal(
            "synth_shift_count",
            "{count} shifts cannot be made. Ask for 1 to {most:,}.",
            count=shifts,
            most=MOST_SHIFTS,
        )
    driving = DRIVING.get(options.shape)
    published_kwh = SHAPES[options.shape].published_kwh(notch_powers_kw(locomotive))
    varied_kwh = np.resize(np.random.default_rng(options.seed).permutation(published_kwh), shifts)
    mean_kwh = published_kwh.mean() if work_kwh is None else work_kwh
    report = ShiftReport(
        shifts=tuple(str(number + 1) for number in range(shifts)),
        work_kwh=varied_kwh * mean_kwh / varied_kwh.mean(),
        duration_h=np.full(shifts, SHIFT_H),
        name=f"synthetic {options.shape} work",
    )
    trace = replace(as_trace(report, locomotive, options), shift_report=None, warnings=())
    return with_recorder_channels(trace, driving) if driving else trace


def _sample_edges_s(shift_s: float, step_s: float) -> FloatArray:
    """Divide a shift into steps.

    The last sample but one takes up the odd time. So no sample is a sliver, and the last lasts a
    whole step, which is what a reader of the written trace takes it to last.
    """
    samples = round(shift_s / step_s)
    if samples < 2:
        return np.array([0.0, shift_s])
    return np.append(np.arange(samples - 1) * step_s, [shift_s - step_s, shift_s])


def _refuse_impossible_shifts(report: ShiftReport, locomotive: Locomotive) -> None:
    if not report.shifts:
        raise refusal(
            "synth_no_shifts",
            "{name}: has no shifts. Add a row for each shift.",
            name=report.name,
        )
    for shift, work_kwh, hours in zip(
        report.shifts, report.work_kwh, report.duration_h, strict=True
    ):
        if not (0 < hours < np.inf and work_kwh >= 0):
            raise refusal(
                "synth_impossible_shift",
                "{name}, shift {shift}: {work:g} kWh in {hours:g} h is impossible. Give a "
                "duration above 0 and work of 0 or more.",
                name=report.name,
                shift=shift,
                work=work_kwh,
                hours=hours,
            )
        if work_kwh > locomotive.peak_kw * hours:
            raise refusal(
                "synth_too_much_work",
                "{name}, shift {shift}: {work:,.1f} kWh in {hours:g} h is a mean of "
                "{mean:,.1f} kW, but a {model} gives at most {peak:,.1f} kW. Check that the "
                "work is in kWh and the duration in hours, or describe the locomotive under "
                "[locomotive] in the study.",
                name=report.name,
                shift=shift,
                work=work_kwh,
                hours=hours,
                mean=work_kwh / hours,
                model=locomotive.model,
                peak=locomotive.peak_kw,
            )


def _refuse_too_many_samples(report: ShiftReport, step_s: float) -> None:
    hours = float(report.duration_h.sum())
    if hours * SECONDS_PER_HOUR / min(step_s, SECONDS_PER_HOUR) > MOST_SAMPLES:
        raise refusal(
            "synth_too_many_samples",
            "{name}: {hours:,.0f} h at a step of {step:g} s is more than {most:,} samples. "
            "Take fewer shifts, or a longer step.",
            name=report.name,
            hours=hours,
            step=step_s,
            most=MOST_SAMPLES,
        )


def fill_shift(
    shape: Shape, random: np.random.Generator, notch_kw: FloatArray, shift_s: float, work_kwh: float
) -> Phases:
    """Return phases that do exactly this work within the shift, never above the top notch.

    Spells are taken until the work is done, and the pauses are stretched to fill the time.
    """
    if work_kwh == 0:
        return Phases(np.array([shift_s]), np.zeros(1))
    peak_kw = float(notch_kw[-1])
    most_loaded_s = max(MOST_TIME_UNDER_LOAD * shift_s, work_kwh * SECONDS_PER_HOUR / peak_kw)
    count = _FIRST_DRAW
    while True:
        drawn = shape.draw(random, count, notch_kw)
        phases = Phases(drawn.duration_s, np.minimum(drawn.power_kw, peak_kw))
        if phases.work_kwh.sum() > work_kwh or phases.loaded_s.sum() > most_loaded_s:
            break
        count *= 4
    phases = _cut(phases, phases.work_kwh, work_kwh)
    if phases.loaded_s.sum() > most_loaded_s:
        phases = _press(_cut(phases, phases.loaded_s, most_loaded_s), work_kwh, peak_kw)
    return _spread(phases, shift_s, shape)


def _cut(phases: Phases, amounts: FloatArray, total: float) -> Phases:
    """End the phases at the moment when their amounts add up to the total, if they ever do."""
    so_far = amounts.cumsum()
    last = int(np.searchsorted(so_far, total))
    if last == so_far.size:
        return phases
    duration_s = phases.duration_s[: last + 1].copy()
    duration_s[last] *= (total - (so_far[last - 1] if last else 0.0)) / amounts[last]
    return Phases(duration_s, phases.power_kw[: last + 1])


def _press(phases: Phases, work_kwh: float, peak_kw: float) -> Phases:
    """Move every loaded phase the same part of the way to the peak, until the work is done."""
    spare = Phases(phases.duration_s, np.where(phases.power_kw > 0, peak_kw - phases.power_kw, 0))
    missing_kwh, spare_kwh = work_kwh - phases.work_kwh.sum(), spare.work_kwh.sum()
    part = missing_kwh / spare_kwh if 0 < missing_kwh < spare_kwh else float(missing_kwh > 0)
    return Phases(phases.duration_s, np.minimum(phases.power_kw + part * spare.power_kw, peak_kw))


def _spread(phases: Phases, shift_s: float, shape: Shape) -> Phases:
    """Stretch or shrink the pauses to fill the shift, which also ends with a pause."""
    pause_s, tick_s = phases.duration_s - phases.loaded_s, shape.tick_s
    with_last_s = pause_s.sum() + (shape.last_pause_s or pause_s[phases.power_kw == 0].mean())
    free_s = max(shift_s - phases.loaded_s.sum(), 0.0)
    paused_so_far_s = np.floor(pause_s.cumsum() * free_s / with_last_s / tick_s) * tick_s
    duration_s = phases.loaded_s + np.diff(paused_so_far_s, prepend=0.0)
    return Phases(
        np.append(duration_s, free_s - paused_so_far_s[-1]), np.append(phases.power_kw, 0.0)
    )
