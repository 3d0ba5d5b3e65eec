"""Check the channels against each other, so that a faulty sensor cannot decide the answer."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from shuntsize.duty_cycles.duty import RECORDER_STEP_S, DutyCycle, median_step
from shuntsize.duty_cycles.reading.channels import (
    ELECTRICAL,
    HEAVY_WORK_KW,
    NO_WORK_KW,
    SENSOR_OFFSET_KW,
    notch_power_kw,
)
from shuntsize.duty_cycles.reading.columns import Layout
from shuntsize.duty_cycles.reading.engine_state import RUNS_FROM_RPM
from shuntsize.duty_cycles.reading.samples import (
    LONG_S,
    Runs,
    Samples,
    long_runs,
    repeats,
)
from shuntsize.duty_cycles.reading.tank import USUAL_RATES, moving
from shuntsize.errors import InputError, refusal
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import joined, message
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

# All assumed.
SPIKE_KW, SPIKE_SAMPLES = 300.0, 3
"""A leap of power this large is outvoted at any step: for this many samples by each channel that
denies it, or for as long as it is too brief to be evidence."""
LEAST_EVIDENCE_S, _LEAST_SAMPLES = 300.0, 3
LONGEST_COAST_S = 2700.0
"""Down a long grade. Starting from rest time after time shows power or hauling much sooner."""
STARTS_FROM_REST, STARTS_OVER_S = 5, 900.0
MOST_RUN_UPS, RUN_UP_MIN_PER_H = 10, 9.0
"""A crew runs the engine up without load a few times. Shunting takes dozens of bursts."""
ABOVE_IDLE = 1.2
"""The engine's speed or fuel under load, over that at idle."""
IDLE_FUEL_UP_TO, GAUGE_DRIFT_KG, FUEL_OVER_S = 1.5, 20.0, 1.5 * SECONDS_PER_HOUR
WEAK_BESIDE_NOTCH, WEAK_BESIDE_VOLTS = 1 / 8, 1 / 2
"""At a crawl a generator gives a third of its notch's power, so only far less is a fault."""
VOLTS_AMPS_WITHIN = 0.15
COARSE_FROM_S = 30.0
"""Over a long step, volts × amperes may be of one instant, or a product of two means."""

_FEWEST_LEAPS, _FEWEST_OFFSETS, _FEW_LARGE = 10, 30, 0.02
_FOLLOWS_FROM = 0.6
"""The correlation with the power that makes a channel a witness of the load."""
_BLOCK_S = 2 * SECONDS_PER_HOUR
_ENOUGH_SAMPLES = 100_000

Load = NDArray[np.int8]
"""What channels other than the power show in each sample, on the scale below."""
_BLANK, _IDLE, _STOPPED, _FULL = -2, -1, 0, 12


def with_outvoted_power(samples: Samples) -> Samples:
    """Return the samples without the spikes and the offset that all other channels contradict."""
    if witnesses := list(_witnesses_of_load(samples)):
        load = reduce(np.maximum, witnesses)
        _mend_spikes(samples, load, len(witnesses))
        _mend_offset(samples, load)
    return samples


def _witnesses_of_load(samples: Samples) -> Iterator[Load]:
    """Yield the load by each channel that is seen to follow the power."""
    some = slice(None, None, 1 + samples.size // _ENOUGH_SAMPLES)
    power_kw = np.minimum(samples["power"][some], SPIKE_KW)
    for role in filter(samples.__contains__, ("notch", "rpm", "fuel", ELECTRICAL)):
        values, shows_stops = samples[role], role in ("rpm", "fuel")
        is_on = (values[some] > 0) | (power_kw > HEAVY_WORK_KW) | (not shows_stops)
        is_on &= np.isfinite(values[some] + power_kw)
        own, own_kw = values[some][is_on], power_kw[is_on]
        do_move = own.size and np.ptp(own) and np.ptp(own_kw)
        if do_move and np.corrcoef(own, own_kw)[0, 1] > _FOLLOWS_FROM:
            idle, top = np.quantile(own, [0.1, 0.99]).tolist()
            levels = np.linspace(ABOVE_IDLE * idle + 0.02 * (top - idle), ABOVE_IDLE * top, _FULL)
            load = sum(
                (values > level for level in levels.tolist()), np.zeros(values.size, np.int8)
            )
            load[(load == 0) & ((values > 0) | (not shows_stops))] = _IDLE
            load[np.isnan(values)] = _BLANK
            yield load


def _mend_spikes(samples: Samples, load: Load, witnesses: int) -> None:
    """Level each brief leap to a power far above that of the other samples at the same load."""
    power_kw, duration_s = samples["power"], samples["duration"]
    # The longer the step, the larger a true burst that can pass between two readings of a witness.
    leap_kw = np.interp(median_step(duration_s), [0, RECORDER_STEP_S], [HEAVY_WORK_KW, SPIKE_KW])
    some = slice(None, None, 1 + samples.size // _ENOUGH_SAMPLES)
    alike = (power_kw[some][load[some] == level] for level in (_IDLE, *range(1, _FULL)))
    most_kw = np.fmax.accumulate([*(_credible_kw(own_kw, leap_kw) for own_kw in alike), np.inf])
    at = np.flatnonzero(is_over := power_kw > leap_kw)
    near = load.take(at + np.c_[-1:2], mode="clip").max(axis=0)  # A channel may lag by a sample.
    is_over[at] = (power_kw[at] > most_kw[near.clip(0)]) & (near != _BLANK)
    runs, spikes = Runs.of(is_over), []
    is_brief = runs.reduced(duration_s) < LEAST_EVIDENCE_S
    is_brief |= runs.stops - runs.starts <= SPIKE_SAMPLES * witnesses
    for run in runs.taken(is_brief).slices():
        sides = [side for side in (run.start - 1, run.stop) if 0 <= side < samples.size]
        if power_kw[run].min() > power_kw[sides].max() + leap_kw:
            power_kw[run] = power_kw[
                sides[np.abs(load[sides].clip(0) - max(load[run.start], 0)).argmin()]
            ]
            spikes.append(run)
    samples.where(tuple(spikes), "mended: a spike of power").warn(
        "power_spike",
        "{file}: the power leaps in row {rows}, while the other channels show no more load. It "
        "was taken for a fault, and read as in the row beside it.",
    )


def _credible_kw(power_kw: FloatArray, leap_kw: float) -> float:
    """Return the most that is believed of some samples at one load: more, the more they scatter."""
    if not (power_kw := power_kw[np.isfinite(power_kw)]).size:
        return np.nan
    few = np.clip(_FEWEST_LEAPS / power_kw.size, _FEW_LARGE, 0.5)
    usual_kw, high_kw = np.quantile(power_kw, [0.5, 1 - few])
    return float(usual_kw + np.clip(2 * (high_kw - usual_kw), leap_kw, 2 * SPIKE_KW))


def _mend_offset(samples: Samples, load: Load) -> None:
    """Read a small power as 0 where it is steady through nearly all of the idling."""
    power_kw, duration_s, is_idle = samples["power"], samples["duration"], load <= _STOPPED
    is_offset = is_idle & (power_kw > 0) & (power_kw <= 2 * SENSOR_OFFSET_KW)
    is_small = power_kw <= SENSOR_OFFSET_KW
    # A larger offset is told from light work by the notch, or by being most of the idling.
    idles_s = duration_s.sum(where=is_small & (load == _IDLE))
    is_most = duration_s.sum(where=is_offset & ~is_small) > 4 * idles_s
    is_offset &= is_small | (samples["notch"] == 0 if "notch" in samples else is_most)
    if duration_s.sum(where=is_offset) < LONG_S:
        return
    zeros, blocks = Runs.of(power_kw == 0), _blocks(samples["time"])
    # A long spell at 0 may be a stop, in which a sensor need not show its offset.
    is_zero = zeros.taken(zeros.reduced(duration_s) < LEAST_EVIDENCE_S).mask(samples.size)
    is_usual = blocks.reduced(is_offset) >= 4 * blocks.reduced(is_zero & is_idle)
    is_offset &= (is_faulty := blocks.taken(is_usual).mask(samples.size))
    least_s = max(LONG_S, 0.1 * duration_s @ is_idle)
    if is_offset.sum() < _FEWEST_OFFSETS or duration_s @ is_offset < least_s:
        return
    low_kw, offset_kw, high_kw = np.quantile(power_kw[is_offset], [0.25, 0.5, 0.75])
    # Means over a long step scatter as noise does, but many of them are large.
    if high_kw >= 2.5 * low_kw and np.mean(~is_small, where=is_idle) >= _FEW_LARGE:
        return
    noise_kw = 3 * (high_kw - low_kw)
    is_offset &= is_small | (power_kw <= offset_kw + noise_kw)
    samples.where(is_offset, "mended: the sensor's offset read as 0").warn(
        "power_offset",
        "{file}: the power reads about {power:.1f} kW in {share:.0%} of the rows, while the "
        "other channels show idling. That was taken for the sensor's offset, and read as 0.",
        power=offset_kw,
    )
    is_work = is_faulty & ~is_offset & (power_kw > 0)
    is_work &= _rises_from(power_kw[is_faulty & ((power_kw > 0) | ~is_idle)], offset_kw, noise_kw)
    samples.where(is_work, "mended: the sensor's offset taken off").warn(
        "power_offset_in_work",
        "{file}: light work starts from the same offset, so that was also taken off the working "
        "rows: {work:,.0f} kWh in all.",
        work=offset_kw * (duration_s @ is_work) / SECONDS_PER_HOUR,
    )
    power_kw[is_offset], power_kw[is_work] = 0.0, np.maximum(power_kw[is_work] - offset_kw, 0.0)


def _rises_from(power_kw: FloatArray, offset_kw: float, noise_kw: float) -> bool:
    """Return whether the power takes values just above an offset, and hardly any below it.

    A generator builds up from nothing. So if it does, the offset is the sensor's zero in work too.
    """
    low_kw, high_kw = offset_kw - noise_kw, offset_kw + noise_kw
    below = np.count_nonzero(power_kw < low_kw)
    above = np.count_nonzero((power_kw > high_kw) & (power_kw <= high_kw + NO_WORK_KW))
    return bool(low_kw > 0 and above >= _FEWEST_LEAPS + 4 * below)


def _blocks(time_s: FloatArray) -> Runs:
    """Return the samples cut by the clock."""
    starts = np.unique(np.searchsorted(time_s, np.arange(time_s[0], time_s[-1] + 1e-6, _BLOCK_S)))
    starts = starts[starts < time_s.size]
    return Runs(starts, np.append(starts[1:], time_s.size))


def without_dead_channels(duty: DutyCycle, samples: Samples) -> DutyCycle:
    """Return the duty without a notch, speed or force that stays at 0 through heavy work."""
    is_heavy = duty.power_kw > HEAVY_WORK_KW
    dead: dict[str, Any] = {}
    for field, role, name in (
        ("notch", "notch", message("channel_notch", "notch")),
        ("speed_km_per_h", "speed", message("channel_speed", "speed")),
        ("tractive_force_kn", "force", message("channel_force", "force")),
    ):
        if (values := getattr(duty, field)) is None:
            continue
        is_constant = not np.ptp(values) and duty.duration_h * SECONDS_PER_HOUR >= LONG_S
        runs = long_runs(duty, values == (values[0] if is_constant else 0))
        for run in runs.taken(runs.reduced(is_heavy, np.logical_or) > 0).slices():
            heavy_s = duty.duration_s[run][is_heavy[run]]
            is_much = heavy_s.sum() >= 2 * LEAST_EVIDENCE_S and heavy_s.size >= 5
            changes = np.count_nonzero(np.diff(duty.power_kw[run]))  # Or the power may be stuck.
            if (is_much and changes >= 5) or (run == slice(0, values.size) and changes):
                dead[field] = None
                samples.where(run, f"not used: {role} is stuck").warn(
                    "channel_dead",
                    "{file}: the {channel} stays at {value:g} in row {rows}, while the power "
                    "shows heavy work. That column is not used.",
                    channel=name,
                    value=values[run.start],
                )
                break
    return replace(duty, **dead)


def check_engine_speed(duty: DutyCycle, samples: Samples) -> None:
    """Warn where the engine's speed holds one value through heavy work, and so may hide stops."""
    told = {getattr(warning, "code", None) for warning in samples.log.warnings}
    if (rpm := duty.engine_rpm) is None or "engine_speed_blank" in told:
        return
    runs = long_runs(duty, repeats(rpm) & (rpm >= RUNS_FROM_RPM))
    runs = runs.taken(runs.reduced(~repeats(duty.power_kw > HEAVY_WORK_KW)) >= _FEWEST_LEAPS)
    # A governor may hold one speed at any load, but then it shows no other, bar 0.
    if runs.starts.size and not np.ptp(rpm[rpm >= RUNS_FROM_RPM]) == 0 < np.ptp(rpm):
        samples.where(next(runs.slices()), "rpm is stuck").warn(
            "engine_speed_stuck",
            "{file}: the engine's speed stays at {value:g} rpm in row {rows}, whatever the power. "
            "Any stop there is not seen.",
            value=rpm[runs.starts[0]],
        )


def check_power(
    duty: DutyCycle, samples: Samples, layouts: list[Layout], model: Locomotive
) -> None:
    """Refuse a power that the other channels contradict, over the duty or a long stretch of it."""
    if "rpm" in samples and samples["rpm"].any():
        duty = replace(duty, engine_rpm=samples["rpm"])  # On any scale, it shows the load.
    electrical_kw = samples.columns.get(ELECTRICAL)
    stretch = partial(_Stretch, duty, electrical_kw)
    idle = list(map(stretch, _suspect_idling(duty, electrical_kw)))
    for run, fault, evidence in _faults(duty, idle, stretch, model):
        raise _contradiction(stretch(run), samples, layouts, fault, evidence)
    if duty.peak_kw == 0 and duty.running_h * SECONDS_PER_HOUR >= LONG_S:
        samples.log.warn(
            "power_always_zero",
            "{file}: the power is 0 throughout. Unless the locomotive only idled, its sensor has "
            "failed, and any saving worked out from this duty is false.",
        )
    if electrical_kw is not None:
        electrical_kwh = electrical_kw @ duty.duration_s / SECONDS_PER_HOUR
        within = VOLTS_AMPS_WITHIN * (1 if duty.step_s < COARSE_FROM_S else 3)
        if abs(electrical_kwh - duty.energy_kwh) > within * duty.energy_kwh + 1:
            samples.log.warn(
                "volts_amperes_disagree",
                "{file}: volts × amperes give {electrical:,.0f} kWh, but the power column gives "
                "{work:,.0f}, and is the one used. If it is the wrong one, give --voltage-column "
                "and --current-column.",
                electrical=electrical_kwh,
                work=duty.energy_kwh,
            )
    samples.where(tuple(s.run for s in idle if s.hauled_km), "read as hauled").warn(
        "hauled",
        "{file}: in row {rows} the locomotive moves {km:,.0f} km without power. It is taken to "
        "have been hauled.",
        km=sum(s.hauled_km for s in idle),
    )
    run_ups = tuple(s.run for s in idle if s.speed is None and any(s.signs_of_controls()))
    samples.where(run_ups, "read as run up without load").warn(
        "run_up",
        "{file}: in row {rows} the engine is run up without power. That is taken to be without "
        "load. If the locomotive pulled then, its power sensor has failed.",
    )


def _suspect_idling(duty: DutyCycle, electrical_kw: FloatArray | None) -> Iterator[slice]:
    """Return the long stretches without power, but for those that plainly show no work."""
    idle = long_runs(duty, duty.power_kw <= NO_WORK_KW)
    is_suspect = idle.stops - idle.starts == duty.power_kw.size
    signs = [] if duty.notch is None else [duty.notch >= 1]
    if duty.engine_rpm is not None:
        rpm = duty.engine_rpm[:: 1 + duty.engine_rpm.size // _ENOUGH_SAMPLES]
        idle_rpm = np.quantile(np.append(rpm[rpm >= RUNS_FROM_RPM], duty.engine_rpm.max()), 0.1)
        signs.append(duty.engine_rpm > ABOVE_IDLE * idle_rpm)
    if not signs and duty.fuel_kg is not None:
        is_suspect |= idle.reduced(duty.fuel_kg) > GAUGE_DRIFT_KG
    signs += [] if electrical_kw is None else [electrical_kw > 2 * SENSOR_OFFSET_KW]
    signs += [] if duty.speed_km_per_h is None else [moving(duty.speed_km_per_h)]
    for sign in signs:
        is_suspect |= idle.reduced(sign * duty.duration_s) >= LEAST_EVIDENCE_S
    return idle.taken(is_suspect).slices()


class _Stretch:
    """What the other channels say of some samples in which the logged power is suspect.

    The signs are clauses for an error, and there are none if the power may be right.
    """

    def __init__(self, duty: DutyCycle, electrical_kw: FloatArray | None, run: slice) -> None:
        self.duty, self.run, self.is_whole = duty, run, run == slice(0, duty.power_kw.size)
        self.power_kw, self.duration_s = duty.power_kw[run], duty.duration_s[run]
        self.hours = float(self.duration_s.sum()) / SECONDS_PER_HOUR
        self.notch, self.rpm, self.speed, self.electrical_kw = (
            None if values is None else values[run]
            for values in (duty.notch, duty.engine_rpm, duty.speed_km_per_h, electrical_kw)
        )

    def signs_of_work(self) -> list[str]:
        """Return the signs of work in a stretch without power.

        A locomotive may be run up to warm it, to test it or to pump air, and one that moves may be
        hauled. So one sign alone counts only if neither the controls nor the motion deny it.
        """
        controls, km = list(self.signs_of_controls()), self.hauled_km
        motion = [message("evidence_travel", "the speed shows {km:,.0f} km of travel", km=km)]
        motion, fuel, electrical = motion * bool(km), list(self._fuel()), list(self._electrical())
        evidence, is_up = [*controls, *motion, *fuel, *electrical], self._notched() | self._fast()
        if electrical or sum(map(bool, (controls, motion, fuel))) > 1:
            return evidence
        is_denied = (self.notch is not None or self.rpm is not None) and not controls
        if self.speed is not None:
            is_denied |= not self._minutes(moving(self.speed) & (is_up if controls else True))
        elif controls:
            is_few = Runs.of(is_up).starts.size <= MOST_RUN_UPS + self.hours
            is_short = self._minutes(is_up) < max(30, RUN_UP_MIN_PER_H * self.hours)
            is_denied = is_few and is_short and not self.is_whole
        # With no power anywhere, a channel that never moves may have failed with it.
        return evidence if not is_denied or (self.is_whole and (motion or fuel)) else []

    def signs_of_controls(self) -> Iterator[str]:
        """Yield the signs that the notch or the engine's speed is up."""
        if self.notch is not None and (minutes := self._minutes(is_up := self._notched())):
            # Notch 1 often gives no power, since the generator takes seconds to build up.
            is_sure = self._minutes(is_up & (self.notch >= 2)) or is_up.sum() >= 10
            if is_sure and np.ptp(self.notch):
                yield message(
                    "evidence_notch_time",
                    "the notch is above 0 for {minutes:,.0f} minutes",
                    minutes=minutes,
                )
        if minutes := self._minutes(self._fast()):
            yield message(
                "evidence_rpm_time",
                "the engine turns above idle for {minutes:,.0f} minutes",
                minutes=minutes,
            )

    def signs_of_change(self) -> Iterator[str]:
        """Yield the signs that the load changed in a stretch of one unchanging power."""
        notch, rpm, kw = self.notch, self.rpm, self.electrical_kw
        moves = 0 if notch is None or np.ptp(notch) <= 1 else np.count_nonzero(np.diff(notch))
        if moves >= _LEAST_SAMPLES:
            yield message("evidence_notch_moves", "the notch moves {count:,} times", count=moves)
        usual = 0.0 if rpm is None else np.median(rpm)
        if rpm is not None and self._minutes(np.abs(rpm - usual) > (ABOVE_IDLE - 1) * usual):
            yield message(
                "evidence_rpm_range",
                "the engine turns at {low:,.0f} to {high:,.0f} rpm",
                low=rpm.min(),
                high=rpm.max(),
            )
        stands = np.zeros(self.power_kw.size, bool) if self.speed is None else ~moving(self.speed)
        if (minutes := self._minutes(stands)) and np.diff(stands).sum() >= _LEAST_SAMPLES:
            yield message(
                "evidence_standing", "the speed is 0 for {minutes:,.0f} minutes", minutes=minutes
            )
        if kw is not None and np.ptp(kw) > self.power_kw[0] / 2:
            yield message(
                "evidence_electrical_range",
                "volts × amperes range from {low:,.0f} to {high:,.0f} kW",
                low=kw.min(),
                high=kw.max(),
            )

    def signs_of_more(self, locomotive: Locomotive) -> Iterator[str]:
        """Yield the signs that the power is only a small part of what the generator gave."""
        given_kwh = self.kwh(self.power_kw - min(self.power_kw.min(), SENSOR_OFFSET_KW))
        for sign in self._electrical():
            least = WEAK_BESIDE_VOLTS / (1 if self.duty.step_s < COARSE_FROM_S else 3)
            if self.electrical_kw is not None and given_kwh >= least * self.kwh(self.electrical_kw):
                return
            yield sign
        if self.notch is None or self.notch.max() > len(locomotive.notch_kw):
            return
        pulls = self.power_kw > NO_WORK_KW if self.speed is None else moving(self.speed)
        pulls &= self.notch >= 2
        kwh = self._minutes(pulls) and self.kwh(notch_power_kw(self.notch * pulls, locomotive))
        if kwh and given_kwh < WEAK_BESIDE_NOTCH * kwh:
            yield message("evidence_notch_work", "the notches give about {work:,.0f} kWh", work=kwh)

    @cached_property
    def hauled_km(self) -> float:
        """How far the locomotive went with its engine on, if for longer than it can coast."""
        if self.speed is None:
            return 0.0
        moving_s = self.duty.running_within(self.run) * moving(self.speed)
        starts = np.count_nonzero(np.diff((moving_s > 0).astype(int)) > 0)
        least_s = STARTS_OVER_S if starts >= STARTS_FROM_REST else LONGEST_COAST_S
        # A coarse step misses the short bursts that keep a locomotive rolling.
        is_far = moving_s.sum() > least_s and np.count_nonzero(moving_s) >= 5 * _LEAST_SAMPLES
        return float(np.abs(self.speed) @ moving_s) / SECONDS_PER_HOUR if is_far else 0.0

    def kwh(self, power_kw: FloatArray) -> float:
        return float(power_kw @ self.duration_s) / SECONDS_PER_HOUR

    def _notched(self) -> BoolArray:
        """Return when the notch is up, with the engine running."""
        is_up = self.notch is not None and self.notch >= 1
        return (self.duty.running_within(self.run) > 0) & is_up

    def _fast(self) -> BoolArray:
        """Return when the engine turns above its idling speed."""
        if self.rpm is None or not (turning := self.rpm[self.rpm >= RUNS_FROM_RPM]).size:
            return np.zeros(self.power_kw.size, bool)
        return self.rpm > ABOVE_IDLE * np.median(turning)

    def _fuel(self) -> Iterator[str]:
        """Yield the fuel, if far more than idling burns in the stretch or in two hours of it."""
        if self.duty.fuel_kg is None or self.duration_s.sum() < FUEL_OVER_S:
            return
        burned_kg = np.cumsum(self.duty.fuel_kg[self.run])
        hours = np.cumsum(self.duty.running_within(self.run)) / SECONDS_PER_HOUR
        hourly_kg = np.diff(np.interp(np.arange(0, hours[-1], 1.0), hours, burned_kg))
        most_kg_per_h = IDLE_FUEL_UP_TO * USUAL_RATES.kg_per_h
        if hourly_kg.size and not self.is_whole:
            # A steady rate is idling, however high: an engine kept warm in frost burns more.
            most_kg_per_h = max(most_kg_per_h, min(1.2 * hourly_kg.min(), 2 * most_kg_per_h))
        two_hours_kg = (hourly_kg[1:] + hourly_kg[:-1]).max(initial=0)
        for fuel_kg, span_h in ((burned_kg[-1], hours[-1]), (two_hours_kg, 2.0)):
            if fuel_kg - most_kg_per_h * span_h > GAUGE_DRIFT_KG:
                yield message(
                    "evidence_fuel",
                    "{fuel:,.0f} kg of fuel is burned, where idling takes about {idle:,.0f}",
                    fuel=fuel_kg,
                    idle=USUAL_RATES.kg_per_h * span_h,
                )
                return

    def _electrical(self) -> Iterator[str]:
        if (kw := self.electrical_kw) is not None and self._minutes(kw > 2 * SENSOR_OFFSET_KW):
            yield message(
                "evidence_electrical_work",
                "volts × amperes give {work:,.0f} kWh",
                work=self.kwh(kw),
            )

    def _minutes(self, holds: BoolArray) -> float:
        """Return for how long something holds, or 0 if too briefly to be evidence."""
        seconds = self.duration_s[holds]
        is_enough = seconds.sum() >= LEAST_EVIDENCE_S and seconds.size >= _LEAST_SAMPLES
        return float(seconds.sum()) / 60 if is_enough else 0.0


def _faults(
    duty: DutyCycle, idle: list[_Stretch], stretch: Callable[[slice], _Stretch], model: Locomotive
) -> Iterator[tuple[slice, str, list[str]]]:
    """Yield the samples in which the power is dead, stuck or far too low, with the evidence."""
    for own in idle:
        if evidence := own.signs_of_work():
            kw = own.power_kw.mean()
            fault = message("power_stays_low", "stays at about {power:,.0f} kW", power=kw)
            yield own.run, fault, evidence
    is_same = np.append(True, repeats(duty.power_kw)[1:])
    for run in long_runs(duty, (duty.power_kw > NO_WORK_KW) & is_same).slices():
        if evidence := list(stretch(run).signs_of_change()):
            kw = duty.power_kw[run.start]
            fault = message("power_stuck", "is stuck at {power:g} kW", power=kw)
            yield slice(max(run.start - 1, 0), run.stop), fault, evidence
    blocks = _blocks(duty.time_s)
    weak = Runs.of(np.array([any(stretch(run).signs_of_more(model)) for run in blocks.slices()]))
    for own in map(stretch, map(slice, blocks.starts[weak.starts], blocks.stops[weak.stops - 1])):
        if evidence := list(own.signs_of_more(model)):
            kwh = own.kwh(own.power_kw)
            fault = message("power_gives_little", "gives only {work:,.1f} kWh", work=kwh)
            yield own.run, fault, evidence


def _contradiction(
    stretch: _Stretch, samples: Samples, layouts: list[Layout], fault: str, evidence: list[str]
) -> InputError:
    table = samples.place(stretch.run.start)[0]
    rows = next(samples.where(stretch.run).by_table())[1]
    remedy = message(
        "remedy_drop_channel", "set aside a channel that is wrong, as with --fuel-column none"
    )
    if stretch.notch is not None and np.ptp(stretch.notch):
        remedy = message(
            "remedy_power_from_notch",
            "give --power-from notch to estimate the power from the notch",
        )
    return refusal(
        "power_contradicted",
        "{file}, rows {first} to {last}: the power in {column} {fault} for {hours:,.1f} h, but "
        "the other channels disagree: {evidence}. The power sensor has probably failed. Use "
        "another recording, delete those rows, or {remedy}.",
        file=table.place,
        first=rows[0][0],
        last=rows[-1][1],
        column=", ".join(c.label for c in next(x for x in layouts if x.table is table).main),
        fault=fault,
        hours=stretch.hours,
        evidence=joined(evidence, "; "),
        remedy=remedy,
    )
