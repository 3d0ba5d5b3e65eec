"""Work out the power from a trace that logs energy, for each sample or as a counter."""

import numpy as np

from shuntsize.duty_cycles.duty import sample_lengths
from shuntsize.duty_cycles.read_options import ReadOptions
from shuntsize.duty_cycles.reading.channels.counters import counted, looks_like_counter
from shuntsize.duty_cycles.reading.channels.power import IMPOSSIBLE_ABOVE
from shuntsize.duty_cycles.reading.layout.column import Column
from shuntsize.duty_cycles.reading.log import Log
from shuntsize.duty_cycles.reading.samples import Samples
from shuntsize.duty_cycles.reading.vocabulary import has_word
from shuntsize.messages import message
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

# Assumed.
_COARSE_ABOVE = 0.05
"""A step of the counter that means more than this share of the rating within one sample."""
_LONGEST_TICK_S = 300.0


def with_power_from_energy(
    samples: Samples, column: Column, options: ReadOptions, rated_kw: float, log: Log
) -> Samples:
    """Return the samples with kW in their ``power``, which holds kWh until now."""
    energy_kwh, file = samples["power"], samples.tables[0].name
    duration_s, starts_segment = sample_lengths(
        samples["time"], options.step_s, options.gap_after_s
    )
    most_kwh_per_s = IMPOSSIBLE_ABOVE * rated_kw / SECONDS_PER_HOUR
    is_too_large = bool(np.nanmean(energy_kwh / duration_s) > most_kwh_per_s / 4)
    never_falls = not (np.diff(energy_kwh[np.isfinite(energy_kwh)]) < 0).any()
    is_counter = looks_like_counter(
        energy_kwh, is_too_large=is_too_large or has_word("counter", column.name)
    )
    is_counter = is_counter or (never_falls and has_word("counter", column.name))
    if options.energy_kind == "counter" or (is_counter and not options.energy_kind):
        energy_kwh = counted(samples, "power", starts_segment, most_kwh_per_s, log).amounts
        energy_kwh = _without_ticks(energy_kwh, duration_s, starts_segment, rated_kw, file, log)
        log.notes.append(f"The power of {file} is the rise of its energy counter (--energy-kind).")
    else:
        log.notes.append(f"The power of {file} is each row's energy over its time (--energy-kind).")
    power_kw = energy_kwh / duration_s * SECONDS_PER_HOUR
    if (is_wrong := (power_kw > IMPOSSIBLE_ABOVE * rated_kw) | (power_kw < 0)).any():
        table, row = samples.place(at := int(is_wrong.argmax()))
        raise table.error(
            message(
                "impossible_energy",
                "the energy in {column} means {power:,.0f} kW, which a locomotive of {rated:g} kW "
                "cannot give. Mend the row, or give --work-unit, or --energy-kind amount or "
                "counter.",
                column=column.label,
                power=power_kw[at],
                rated=rated_kw,
            ),
            row,
        )
    return samples.with_columns(power=power_kw)


def _without_ticks(
    energy_kwh: FloatArray,
    duration_s: FloatArray,
    starts_segment: BoolArray,
    rated_kw: float,
    file: str,
    log: Log,
) -> FloatArray:
    """Spread each step of a coarse counter back in time, so that it is no false peak."""
    ticks = np.flatnonzero(energy_kwh > 0)
    if ticks.size < 2:
        return energy_kwh
    tick_kwh = float(energy_kwh[ticks].min())
    steps = energy_kwh[ticks] / tick_kwh
    is_coarse = tick_kwh / np.median(duration_s) * SECONDS_PER_HOUR > _COARSE_ABOVE * rated_kw
    if (
        not is_coarse
        or np.abs(steps - steps.round()).max() > 0.01
        or np.median(duration_s) >= _LONGEST_TICK_S / 2
    ):
        return energy_kwh
    edges_s = np.insert(np.cumsum(duration_s), 0, 0.0)
    segment_s = np.maximum.accumulate(np.where(starts_segment, edges_s[:-1], 0.0))
    ends_s, so_far = edges_s[ticks + 1], np.cumsum(energy_kwh[ticks])
    starts_s = np.maximum.reduce(
        [np.insert(ends_s[:-1], 0, 0.0), ends_s - _LONGEST_TICK_S, segment_s[ticks]]
    )
    knots = np.column_stack([starts_s, ends_s]).ravel()
    totals = np.column_stack([so_far - energy_kwh[ticks], so_far]).ravel()
    log.warn(
        message(
            "coarse_energy_counter",
            "{file}: the energy counter moves in steps of {step:g} kWh, each of which was spread "
            "over the time since the last. The work is kept, but short peaks are uncertain.",
            file=file,
            step=round(tick_kwh, 6),
        )
    )
    return np.diff(np.interp(edges_s, knots, totals)).clip(0)
