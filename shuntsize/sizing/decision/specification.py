"""A specification to send to suppliers: what each part must bear, read off the dispatch.

It holds no prices and nothing of the verdict. Its figures are for ordinary weather.
"""

import numpy as np
import pandas as pd
import rainflow

from shuntsize.records import Record
from shuntsize.sizing.decision.findings import heaviest_mean_kw
from shuntsize.sizing.economics.option import Option
from shuntsize.sizing.problem.limits import LimitUse, limit_uses, modules_in_series
from shuntsize.sizing.problem.problem import Job, locomotives_jobs
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

CONVERTERS_KG = 2500.0
"""Assumed: the converters and electric auxiliaries that a conversion adds."""

_DEPTHS = (0.02, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 1.0)
_LOADS = (0.1, 0.3, 0.5, 0.7, 0.9, 1.0)
_TEN_MINUTES_S = 600.0


class Cycles(Record):
    depth_up_to: float
    """As a share of the usable energy."""
    cycles_per_year: float


class StorageDuty(Record):
    """Powers are at the terminals. C-rates are of the nameplate energy."""

    id: str
    modules: int
    nameplate_kwh: float
    usable_kwh: float
    """At the end of its life."""
    reserve_kwh: float
    peak_discharge_kw: float
    peak_charge_kw: float
    ten_minute_discharge_kw: float
    ten_minute_charge_kw: float
    rms_kw: float
    """Over the whole duty, like the next two."""
    rms_discharge_kw: float
    rms_charge_kw: float
    peak_c_rate: float
    peak_charge_c_rate: float
    rms_c_rate: float
    min_v: float | None
    """Of a string or, without ``dc_link_v``, of a module. None if its volts are not known."""
    max_v: float | None
    peak_current_a: float | None
    """In one module, at its least volts, like the next."""
    rms_current_a: float | None
    throughput_kwh_per_year: float
    """As discharged."""
    cycles_by_depth: tuple[Cycles, ...]
    """By rainflow counting (ASTM E1049)."""
    mean_heat_kw: float
    worst_hour_heat_kw: float
    coldest_c: float | None


class LoadBand(Record):
    load_up_to: float
    hours_per_year: float


class EngineDuty(Record):
    """Hours and starts are of all engines together, and runs are the first engine's."""

    id: str
    count: int
    rated_kw: float
    hours_per_year: float
    starts_per_year: float
    shortest_run_s: float | None
    median_run_s: float | None
    longest_run_s: float | None
    hours_by_load: tuple[LoadBand, ...]
    mean_load: float
    """With loads under 30% counted as 30%, as in ISO 8528-1."""
    max_mean_load: float | None


class MassBalance(Record):
    removed_kg: float
    added_kg: float
    ballast_kg: float
    """What restores the locomotive's weight, which it needs for adhesion."""
    axle_load_t: float
    added_per_axle_t: float


class Specification(Record):
    """A part that the design lacks is None."""

    storage: StorageDuty | None
    engine: EngineDuty | None
    jobs: tuple[Job, ...]
    room: tuple[LimitUse, ...]
    mass: MassBalance


def specification(option: Option, dispatch: pd.DataFrame) -> Specification:
    study, plant, locomotive = option.problem.study, option.plant, option.problem.study.locomotive
    duties_a_year = study.economics.service_hours_per_year / option.problem.duty.duration_h
    removed_kg = 0.0 if plant.gensets.is_old else locomotive.engine_mass_kg
    added_kg = plant.plant_mass_kg + (0.0 if plant.drives_directly else CONVERTERS_KG)
    heavier_t = max(added_kg - removed_kg, 0.0) / 1000
    return Specification(
        storage=_storage_duty(option, dispatch, duties_a_year),
        engine=_engine_duty(option, dispatch, duties_a_year),
        jobs=locomotives_jobs(study),
        room=limit_uses(plant, study),
        mass=MassBalance(
            removed_kg=removed_kg,
            added_kg=added_kg,
            ballast_kg=max(removed_kg - added_kg, 0.0),
            axle_load_t=(locomotive.mass_t + heavier_t) / locomotive.axles,
            added_per_axle_t=heavier_t / locomotive.axles,
        ),
    )


def _storage_duty(option: Option, dispatch: pd.DataFrame, a_year: float) -> StorageDuty | None:
    bank, study = option.plant.bank, option.problem.study
    if (storage := bank.storage) is None:
        return None
    seconds, power_kw = dispatch["duration_s"].to_numpy(), dispatch["storage_kw"].to_numpy()
    out_kw, in_kw = power_kw.clip(0), (-power_kw).clip(0)
    heat_kw = out_kw * (1 / bank.efficiency - 1) + in_kw * (1 - bank.efficiency)

    def rms(kw: FloatArray) -> float:
        return float(np.sqrt(np.average(kw**2, weights=seconds)))

    peak_kw, in_series = float(np.abs(power_kw).max()), modules_in_series(option.plant, study) or 1
    min_v, max_v = (
        storage.module_min_v or storage.module_v,
        storage.module_max_v or storage.module_v,
    )
    amps_per_kw = min_v and 1000 / (min_v * bank.modules)
    cycles = _cycles(np.append(bank.usable_kwh, dispatch["stored_kwh"]) / bank.usable_kwh)
    return StorageDuty(
        id=storage.id,
        modules=bank.modules,
        nameplate_kwh=bank.kwh,
        usable_kwh=bank.usable_kwh,
        reserve_kwh=option.ordinary.settings.reserve_kwh,
        peak_discharge_kw=out_kw.max(),
        peak_charge_kw=in_kw.max(),
        ten_minute_discharge_kw=heaviest_mean_kw(dispatch, out_kw, _TEN_MINUTES_S),
        ten_minute_charge_kw=heaviest_mean_kw(dispatch, in_kw, _TEN_MINUTES_S),
        rms_kw=rms(power_kw),
        rms_discharge_kw=rms(out_kw),
        rms_charge_kw=rms(in_kw),
        peak_c_rate=peak_kw / bank.kwh,
        peak_charge_c_rate=in_kw.max() / bank.kwh,
        rms_c_rate=rms(power_kw) / bank.kwh,
        min_v=min_v and min_v * in_series,
        max_v=max_v and max_v * in_series,
        peak_current_a=amps_per_kw and amps_per_kw * peak_kw,
        rms_current_a=amps_per_kw and amps_per_kw * rms(power_kw),
        throughput_kwh_per_year=out_kw @ seconds / SECONDS_PER_HOUR * a_year,
        cycles_by_depth=[
            Cycles(depth_up_to=depth, cycles_per_year=count * a_year)
            for depth, count in zip(_DEPTHS, cycles, strict=True)
        ],
        mean_heat_kw=np.average(heat_kw, weights=seconds),
        worst_hour_heat_kw=heaviest_mean_kw(dispatch, heat_kw, SECONDS_PER_HOUR),
        coldest_c=study.winter and study.winter.temperature_c,
    )


def _cycles(level: FloatArray) -> FloatArray:
    """Return the cycles in each band of depth. Only the turning points matter, and they are few."""
    level = level[np.append(True, np.diff(level) != 0)]
    turns = np.flatnonzero(np.diff(np.sign(np.diff(level)))) + 1
    # The library passes over the last point of a series of two, so that one is given twice.
    counted = rainflow.count_cycles(level[[0, *turns, -1, -1]].tolist()) if level.size > 1 else []
    depth, count = np.reshape(counted, (-1, 2)).T
    return _in_bands(depth, count, _DEPTHS)


def _engine_duty(option: Option, dispatch: pd.DataFrame, a_year: float) -> EngineDuty | None:
    gensets, totals = option.plant.gensets, option.ordinary.totals
    if (engine := gensets.engine) is None:
        return None
    on = dispatch[dispatch["engine_on"] > 0]
    start_s, seconds = on["time_s"].to_numpy(), on["duration_s"].to_numpy()
    follows = np.abs(start_s[1:] - (start_s + seconds)[:-1]) < 1e-3
    runs_s = np.bincount(np.cumsum(np.append(False, ~follows)), seconds) if len(on) else None
    shortest, median, longest = (
        [None] * 3 if runs_s is None else np.percentile(runs_s, (0, 50, 100))
    )
    running = on["engines_running"].to_numpy()
    load = on["engine_kw"].to_numpy() / running / engine.rated_kw
    hours = _in_bands(load, running * seconds / SECONDS_PER_HOUR, _LOADS)
    return EngineDuty(
        id=engine.id,
        count=gensets.count,
        rated_kw=engine.rated_kw,
        hours_per_year=totals.engine_hours * a_year,
        starts_per_year=totals.engine_starts * a_year,
        shortest_run_s=shortest,
        median_run_s=median,
        longest_run_s=longest,
        hours_by_load=[
            LoadBand(load_up_to=top, hours_per_year=own * a_year)
            for top, own in zip(_LOADS, hours, strict=True)
        ],
        mean_load=totals.mean_load,
        max_mean_load=engine.max_mean_load,
    )


def _in_bands(shares: FloatArray, weights: FloatArray, tops: tuple[float, ...]) -> FloatArray:
    band = np.searchsorted(tops[:-1], shares - 1e-9)
    return np.bincount(band, weights, len(tops)).astype(float)
