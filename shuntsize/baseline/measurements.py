"""A duty's measured fuel: its total, the same by shift or by hour, and the shifts to distrust."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from shuntsize.baseline.models import Inputs, notch_model
from shuntsize.duty_cycles.duty import Duty, DutyCycle
from shuntsize.duty_cycles.shifts import Shifts
from shuntsize.duty_cycles.synthesis.shifts import as_trace
from shuntsize.errors import refusal
from shuntsize.fuel_models.locomotives import Locomotive
from shuntsize.messages import message
from shuntsize.records import Record, Text
from shuntsize.study.study import Study
from shuntsize.units import MJ_PER_KWH, SECONDS_PER_HOUR, FloatArray, IntArray

DIESEL_MJ_PER_KG = 43.0
"""Net calorific value of diesel, from the 2006 IPCC Guidelines, volume 2."""
MOST_PLAUSIBLE_CONDITION = 2.0
"""Assumed: twice the notch model's fuel is a leak, a theft or a misreading, and not wear."""
LEAST_SHIFTS = 6
"""With fewer, Wilcoxon's exact test cannot reject a model at 5%, however wrong it is."""
LEAST_SHARE_OF_LONGEST_SHIFT = 0.25
"""Assumed. Less is a scrap that the clock cut off a recording, and says little about fuel."""
_SPELLS_OF_A_COPY = 12
"""Real work does not repeat so many spells of power in a row."""


@dataclass(frozen=True, eq=False)
class Periods:
    """Stretches of a trace with measured fuel: its shifts, or its running hours."""

    trace: DutyCycle
    spells: DutyCycle
    edges_s: FloatArray
    """On the trace's clock. A period runs from one edge to the next."""
    kept: IntArray
    """The first edge of each period."""
    shift: IntArray
    """The place of each period's shift among all the duty's, from 0."""

    def totals(self, by_spell: FloatArray) -> FloatArray:
        """Return each period's sum of an amount that is given for each spell."""
        return _totals(self.spells, by_spell, self.edges_s)[self.kept]

    def without(self, suspects: "tuple[SuspectShift, ...]") -> "Periods":
        keep = ~np.isin(self.shift, [suspect.index for suspect in suspects])
        return replace(self, kept=self.kept[keep], shift=self.shift[keep])

    @cached_property
    def mean_kw(self) -> FloatArray:
        return self.work_kwh / self.duration_h

    @cached_property
    def duration_h(self) -> FloatArray:
        return self.totals(self.spells.duration_s) / SECONDS_PER_HOUR

    @cached_property
    def running_h(self) -> FloatArray:
        return self.totals(self.spells.running_s) / SECONDS_PER_HOUR

    @cached_property
    def work_kwh(self) -> FloatArray:
        if report := self.trace.shift_report:
            return report.work_kwh[self.kept]
        return self.totals(self.spells.power_kw * self.spells.duration_s) / SECONDS_PER_HOUR

    @cached_property
    def fuel_kg(self) -> FloatArray:
        report = self.trace.shift_report
        if report and report.fuel_kg is not None:
            return report.fuel_kg[self.kept]
        assert self.trace.fuel_kg is not None
        return _totals(self.trace, self.trace.fuel_kg, self.edges_s)[self.kept]

    @cached_property
    def as_read_kg(self) -> FloatArray:
        """The fuel by a tank's own readings at the periods' edges, with the same total.

        `fuel_kg` follows a smoothed level. That hides the gauge's scatter, and already holds a
        guess of the fuel for each hour and each kWh, which a fit would only find again.
        """
        trace, tank = self.trace, self.trace.tank
        if tank is None or trace.fuel_kg is None or not tank.is_calm.any():
            return self.fuel_kg
        time_s, stretch = tank.time_s[tank.is_calm], tank.stretch[tank.is_calm]
        burned_kg = np.interp(time_s, trace.time_s, trace.fuel_kg.cumsum() - trace.fuel_kg)
        unburned_kg = tank.level_kg[tank.is_calm] + burned_kg
        usual_kg = np.bincount(stretch, unburned_kg)[stretch] / np.bincount(stretch)[stretch]
        too_high_kg = np.interp(self.edges_s[1:-1], time_s, unburned_kg - usual_kg)
        return np.asarray(self.fuel_kg - np.diff(too_high_kg, prepend=0, append=0)[self.kept])


@dataclass(frozen=True, eq=False)
class Measurements:
    """A trace whose measured fuel this locomotive can have burned; see `measurements_in`."""

    trace: DutyCycle
    locomotive: Locomotive
    fuel_kg: float

    @property
    def scatter_percent(self) -> float:
        """The error that the gauge's readings show, as a share of the fuel."""
        return 100 * (self.trace.fuel_error_kg or 0.0) / self.fuel_kg

    @cached_property
    def spells(self) -> DutyCycle:
        return in_spells(self.trace)

    @cached_property
    def notch_kg(self) -> FloatArray:
        """Each spell's fuel by the notch model as printed."""
        return notch_model(Inputs(self.spells, self.locomotive))

    @cached_property
    def all_shifts(self) -> Shifts:
        return Shifts.of(self.trace)

    @cached_property
    def shifts(self) -> Periods:
        """The shifts to judge and to fit: all of a report's, and a trace's but for scraps."""
        edges_s = np.append(self.trace.time_s[self.all_shifts.first_sample], self._end_s)
        length_s = self.all_shifts.totals(self.trace.duration_s)
        least_s = 0 if self.trace.shift_report else LEAST_SHARE_OF_LONGEST_SHIFT * length_s.max()
        kept = np.flatnonzero(length_s >= least_s)
        return Periods(self.trace, self.spells, edges_s, kept, kept)

    @cached_property
    def origin(self) -> IntArray:
        """For each of `all_shifts`, the place of the first with the same data: mostly its own.

        A copy in a trace is known by its moves, since the clock may have cut it elsewhere.
        """
        origin = np.arange(len(self.all_shifts.names))
        if self.trace.shift_report:
            rows = np.column_stack([self.shifts.work_kwh, self.shifts.fuel_kg])
            _, first, alike = np.unique(rows, axis=0, return_index=True, return_inverse=True)
            return np.where(self.shifts.work_kwh > 0, first[alike.ravel()], origin)
        working = np.flatnonzero(self.spells.power_kw)
        if origin.size == 1 or working.size < _SPELLS_OF_A_COPY:
            return origin
        work_kws = np.rint(self.spells.power_kw * self.spells.duration_s)[working].astype(np.int64)
        # Each run of spells becomes one number, which wraps round as a checksum does.
        runs = np.convolve(work_kws, 8191 ** np.arange(_SPELLS_OF_A_COPY), "valid")
        _, first, alike = np.unique(runs, return_index=True, return_inverse=True)
        starts_s = self.trace.time_s[self.all_shifts.first_sample]
        shift = np.searchsorted(starts_s, self.spells.time_s[working[: runs.size]], "right") - 1
        places, firsts = np.unique(shift, return_index=True)
        for place, seen_in in zip(places, np.split(shift[first[alike]], firsts[1:]), strict=True):
            origin[place] = origin[np.bincount(seen_in).argmax()]
        return origin

    def by_running_time(self, count: int) -> Periods:
        """Return the trace cut into about ``count`` periods of equal running time.

        A tank's level is known only where it is calm, so each cut moves to a calm reading.
        """
        spells, tank, ends_s = self.spells, self.trace.tank, [0.0, self._end_s]
        ran_s = spells.running_s.cumsum()
        due_s = np.linspace(0, ran_s[-1], count + 1)[1:-1]
        spell = np.searchsorted(ran_s, due_s)
        cuts_s = spells.time_s[spell] + spells.duration_s[spell] - (ran_s[spell] - due_s)
        if tank is not None and tank.is_calm.any():
            known_s = np.union1d(tank.time_s[tank.is_calm], ends_s)
            nearest = np.rint(np.interp(cuts_s, known_s, np.arange(known_s.size))).astype(int)
            cuts_s = known_s[nearest]
        edges_s = np.union1d(cuts_s, ends_s)
        running_s = _totals(spells, spells.running_s, edges_s)
        kept = np.flatnonzero(_totals(spells, spells.duration_s, edges_s) > 0)
        # A period belongs to the shift that holds the middle of its running time.
        shift_ends_s = self.all_shifts.totals(self.trace.running_s).cumsum()[self.shifts.kept]
        within = np.searchsorted(shift_ends_s[:-1], (running_s.cumsum() - running_s / 2)[kept])
        return Periods(self.trace, spells, edges_s, kept, self.shifts.shift[within])

    @property
    def _end_s(self) -> float:
        return float(self.trace.time_s[-1] + self.trace.duration_s[-1])


def measurements_in(trace: DutyCycle, locomotive: Locomotive) -> Measurements | None:
    """Return the duty's measured fuel, if it has any. Refuse a total that no engine can burn.

    An impossible total that the gauge's error explains counts as no measurement.
    """
    by_period = (trace.shift_report or trace).fuel_kg
    if by_period is None:
        return None
    fuel_kg = float(by_period.sum())
    least_kg = least_fuel_kg(trace.energy_kwh)
    full_kw = max(trace.peak_kw, locomotive.peak_kw)
    flat_out_kg = trace.running_h * float(locomotive.fuel_curve.hourly_kg(full_kw))
    most_kg = MOST_PLAUSIBLE_CONDITION * flat_out_kg
    error_kg = trace.fuel_error_kg or 0.0
    if least_kg < fuel_kg <= most_kg:
        return Measurements(trace, locomotive, fuel_kg)
    if least_kg - error_kg < fuel_kg <= most_kg + error_kg:
        return None
    if fuel_kg <= least_kg:
        cause = message(
            "fuel_too_little",
            "too little to run an engine that gave {work_kwh:,.1f} kWh",
            work_kwh=trace.energy_kwh,
        )
    else:
        cause = message(
            "fuel_too_much",
            "far more than a {model} burns at full power in that time",
            model=locomotive.model,
        )
    raise refusal(
        "fuel_impossible",
        "{name}: the measured fuel adds up to {fuel_kg:,.1f} kg, {cause}. Check the fuel "
        "column, its unit and its kind (--fuel-column, --fuel-unit, --fuel-kind), or leave it "
        "out with --fuel-column none.",
        name=trace.name,
        fuel_kg=fuel_kg,
        cause=cause,
    )


def least_fuel_kg(work_kwh: float) -> float:
    """Return the fuel that holds as much heat as the work."""
    return work_kwh * MJ_PER_KWH / DIESEL_MJ_PER_KG


def required_measurements(duty: Duty, study: Study) -> Measurements:
    """Return the measured fuel of a duty that is of no use without it."""
    trace = as_trace(duty, study.locomotive, study.synthesis)
    if found := measurements_in(trace, study.locomotive):
        return found
    raise refusal(
        "no_fuel_to_compare",
        "{name}: has no measured fuel to hold the models against, or less than its gauge can "
        "tell. Add a fuel_kg column or more shifts, or run `shuntsize fuel` for the models "
        "alone.",
        name=trace.name,
    )


def _totals(trace: DutyCycle, by_sample: FloatArray, edges_s: FloatArray) -> FloatArray:
    """Return the sums between times that run from the trace's start to its end.

    A sample across an edge is shared in proportion to time.
    """
    sample = np.searchsorted(trace.time_s, edges_s, side="right") - 1
    share_before = np.minimum((edges_s - trace.time_s[sample]) / trace.duration_s[sample], 1.0)
    whole = np.where(np.diff(sample) > 0, np.add.reduceat(by_sample, sample)[:-1], 0.0)
    return np.asarray(whole + np.diff(share_before * by_sample[sample]))


class SuspectShift(Record):
    """A shift whose fuel this locomotive cannot have burned on that work."""

    shift: str
    index: int
    """Its place among the shifts, from 0."""
    fuel_kg: float
    plausible_kg: float
    """The nearest figure that would not be suspect."""
    reason: Text


def suspect_shifts(measured: Measurements) -> tuple[SuspectShift, ...]:
    """Return the shifts that burned less than physics allows, or far more than the notch model.

    A shift is not suspect for what the gauge's error explains. Nor is a trace that burned less
    than idling would, if it does not say when the engine ran.
    """
    trace, shifts, locomotive = measured.spells, measured.shifts, measured.locomotive
    names = [measured.all_shifts.names[place] for place in shifts.shift]
    best_kg_per_kwh = min(locomotive.notch_fuel_g_per_kwh) / 1000
    for_work_kg = best_kg_per_kwh * shifts.work_kwh
    may_have_stopped = trace.engine_running is None and trace.shift_report is None
    for_idling_kg = (0.0 if may_have_stopped else locomotive.idle_fuel_kg_per_h) * shifts.running_h
    least_kg = np.maximum(for_work_kg, for_idling_kg)
    calculated_kg = shifts.totals(measured.notch_kg)
    plausible_kg = np.clip(shifts.fuel_kg, least_kg, MOST_PLAUSIBLE_CONDITION * calculated_kg)
    # The errors of separate segments add up as independent ones.
    error_kg = (trace.fuel_error_kg or 0.0) / np.sqrt(trace.starts_segment.sum())
    is_suspect = ~np.isclose(plausible_kg, shifts.fuel_kg, rtol=1e-3, atol=error_kg + 1e-8)

    def reason(index: int) -> str:
        values = {
            "shift": names[index],
            "fuel_kg": shifts.fuel_kg[index],
            "limit_kg": plausible_kg[index],
        }
        if shifts.fuel_kg[index] > plausible_kg[index]:
            return message(
                "shift_fuel_too_high",
                "Shift {shift} is suspect: {fuel_kg:,.1f} kg is above the {limit_kg:,.1f} kg that "
                "even a worn engine would burn.",
                **values,
            )
        if for_work_kg[index] > for_idling_kg[index]:
            return message(
                "shift_fuel_below_work",
                "Shift {shift} is suspect: {fuel_kg:,.1f} kg is below the {limit_kg:,.1f} kg that "
                "its work needs at the engine's best point.",
                **values,
            )
        return message(
            "shift_fuel_below_idling",
            "Shift {shift} is suspect: {fuel_kg:,.1f} kg is below the {limit_kg:,.1f} kg of idling "
            "throughout.",
            **values,
        )

    return tuple(
        SuspectShift(
            shift=names[index],
            index=shifts.shift[index],
            fuel_kg=shifts.fuel_kg[index],
            plausible_kg=plausible_kg[index],
            reason=reason(index),
        )
        for index in np.flatnonzero(is_suspect).tolist()
    )


def suspect_warnings(suspects: tuple[SuspectShift, ...], most: int = 3) -> tuple[str, ...]:
    """Return the reasons of the first few suspect shifts, and a count of the rest."""
    reasons = tuple(suspect.reason for suspect in suspects[:most])
    if len(suspects) <= most:
        return reasons
    count = message(
        "many_suspect_shifts",
        "In all, {count} shifts are suspect. `shuntsize verify` lists them.",
        count=len(suspects),
    )
    return (*reasons, count)


def in_spells(trace: DutyCycle) -> DutyCycle:
    """Return a trace with fewer, longer samples, on which every model gives the same total.

    Most of a recording is idling, in which no model looks at the speed but to check its range.
    """
    notch, speed, force = trace.notch, trace.speed_km_per_h, trace.tractive_force_kn
    begins, loaded = trace.starts_segment.copy(), trace.power_kw != 0
    for values in (trace.power_kw, notch, force, trace.engine_running):
        if values is not None:
            begins[1:] |= values[1:] != values[:-1]
    if speed is not None:
        for values in (notch, force):
            if values is not None:
                loaded |= values != 0
        begins[1:] |= (speed[1:] != speed[:-1]) & (loaded[1:] | (speed[1:] < 0) | (speed[:-1] < 0))
    first = np.flatnonzero(begins)
    return replace(
        trace,
        time_s=trace.time_s[first],
        duration_s=np.add.reduceat(trace.duration_s, first),
        power_kw=trace.power_kw[first],
        starts_segment=trace.starts_segment[first],
        fuel_kg=None if trace.fuel_kg is None else np.add.reduceat(trace.fuel_kg, first),
        notch=None if notch is None else notch[first],
        speed_km_per_h=None if speed is None else np.maximum.reduceat(speed, first),
        tractive_force_kn=None if force is None else force[first],
        engine_running=None if trace.engine_running is None else trace.engine_running[first],
        engine_rpm=None,
        braking_kw=None,
    )
