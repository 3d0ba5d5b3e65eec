"""Average a fine trace to a coarser step."""

import math
from dataclasses import replace

import numpy as np

from shuntsize.duty_cycles.duty import DutyCycle
from shuntsize.errors import refusal
from shuntsize.messages import message
from shuntsize.units import FloatArray


def average_duty(duty: DutyCycle, step_s: float) -> DutyCycle:
    """Return the duty averaged over ``step_s``, with its energy, fuel, hours and gaps kept.

    A sample is cut short by a gap, and where the old engine starts or stops. A duty that is
    already as coarse is returned as it is. Averaging lowers the peaks, and the result's
    warnings say by how much.
    """
    if not (math.isfinite(step_s) and step_s > 0):
        raise refusal(
            "bad_average_step", "The step to average to must be a number of seconds above 0."
        )
    if step_s <= duty.step_s:
        return duty
    # All is laid out on the time in service, which has no gaps.
    old_edges_s = np.insert(np.cumsum(duty.duration_s), 0, 0.0)
    running = duty.engine_running
    switches = False if running is None else np.diff(running, prepend=running[0])
    firsts = np.flatnonzero(duty.starts_segment | switches)
    lengths_s = np.add.reduceat(duty.duration_s, firsts)
    counts = np.maximum(np.ceil(lengths_s / step_s - 1e-6), 1).astype(int)
    into_segment_s = (
        np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    ) * step_s
    starts_s = np.repeat(old_edges_s[firsts], counts) + into_segment_s
    edges_s = np.append(starts_s, old_edges_s[-1])
    duration_s = np.diff(edges_s)

    def shared_out(amounts: FloatArray) -> FloatArray:
        so_far: FloatArray = np.interp(edges_s, old_edges_s, np.insert(np.cumsum(amounts), 0, 0.0))
        return so_far[1:] - so_far[:-1]

    def mean(values: FloatArray) -> FloatArray:
        means = shared_out(values * duty.duration_s) / duration_s
        return means.clip(float(values.min()), float(values.max()))

    power_kw = mean(duty.power_kw)
    warning = message(
        "trace_averaged",
        "The trace was averaged to {step:g} s. Its peak went from {before:.0f} to {after:.0f} "
        "kW, and shorter peaks are hidden.",
        step=step_s,
        before=duty.peak_kw,
        after=power_kw.max(),
    )
    speed, force = duty.speed_km_per_h, duty.tractive_force_kn
    return replace(
        duty,
        time_s=np.repeat(duty.time_s[firsts], counts) + into_segment_s,
        duration_s=duration_s,
        power_kw=power_kw,
        starts_segment=np.repeat(duty.starts_segment[firsts], counts) & (into_segment_s == 0),
        fuel_kg=None if duty.fuel_kg is None else shared_out(duty.fuel_kg),
        notch=None,  # The mean of notches is no notch: power is far from linear in them.
        speed_km_per_h=None if speed is None else mean(speed),
        tractive_force_kn=None if force is None else mean(force),
        engine_running=None if running is None else np.repeat(running[firsts], counts),
        engine_rpm=None if duty.engine_rpm is None else mean(duty.engine_rpm),
        braking_kw=None if duty.braking_kw is None else mean(duty.braking_kw),
        warnings=(*duty.warnings, warning),
    )
