"""What a dispatch shows: its stalls, its braking, its shifts, and where the saving comes from."""

from typing import Any, Literal

import numpy as np
import pandas as pd

from shuntsize.records import Record
from shuntsize.sizing.dispatch.replay import Replay
from shuntsize.sizing.dispatch.reserve import hardest_stretch
from shuntsize.sizing.economics.option import Option
from shuntsize.sizing.problem.outside_power import BrakingOffer
from shuntsize.sizing.problem.problem import Problem
from shuntsize.sizing.problem.work import Work
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray, IntArray

BrakingLimit = Literal["min_speed", "converter", "storage_power", "storage_full"]


class Stall(Record):
    """Demand that was not met, in a railway's terms. Powers are traction power."""

    first_s: float
    """From the duty's first sample."""
    duration_s: float
    """In all."""
    asked_kw: float
    given_kw: float
    """Both at the worst moment."""
    minutes_late: float | None
    """The time to make up the work with the power that there was; None if there was none."""


class BrakingUse(Record):
    """The braking energy at the wheels, and the parts that it divides into."""

    estimated: bool
    """From speed, since no braking power was logged."""
    at_wheels_kwh: float
    too_slow_kwh: float
    conversion_loss_kwh: float
    above_converter_kwh: float
    above_storage_power_kwh: float
    storage_full_kwh: float
    taken_kwh: float
    on_offer_kwh: float
    """At the bus: the last three together."""
    limited_by: BrakingLimit | None
    """What cost the most, apart from the conversion's loss."""


def stall_of(replay: Replay, dispatch: pd.DataFrame) -> Stall | None:
    short = dispatch[dispatch["unserved_kw"] > 0]
    if not (replay.totals.unserved_kwh and len(short)):
        return None
    season, plant = replay.season, replay.plant
    given_kw = (short["demand_kw"] - short["unserved_kw"]).to_numpy()
    asked_kw = short["demand_kw"] + short["put_off_kw"]
    worst = int(short["unserved_kw"].argmax())
    # The auxiliaries go on meanwhile, and an engine that is starting soon gives its rating.
    working_kw = np.maximum(given_kw, plant.gensets.rated_kw) - season.auxiliary_kw
    late_s = None
    if working_kw.min() > 0:
        late_s = float((short["unserved_kw"] * short["duration_s"] / working_kw).sum())
    return Stall(
        first_s=short["time_s"].iloc[0],
        duration_s=short["duration_s"].sum(),
        asked_kw=season.traction_kw(asked_kw.iloc[worst] - plant.heater_kw),
        given_kw=season.traction_kw(given_kw[worst] - plant.heater_kw),
        minutes_late=late_s and late_s / 60,
    )


def heaviest_mean_kw(dispatch: pd.DataFrame, power_kw: FloatArray, window_s: float) -> float:
    """Return the highest mean, over any window of time, of a power given for each row."""
    rows = np.flatnonzero(power_kw)
    start_s, duration_s = (dispatch[name].to_numpy()[rows] for name in ("time_s", "duration_s"))
    if not rows.size:
        return 0.0
    edges_s = np.column_stack([start_s, start_s + duration_s]).ravel()
    given_kj = np.insert(np.repeat(np.cumsum(power_kw[rows] * duration_s), 2)[:-1], 0, 0.0)
    # The heaviest window begins or ends where a row does.
    return max(
        float(np.abs(np.interp(edges_s + step_s, edges_s, given_kj) - given_kj).max()) / window_s
        for step_s in (-window_s, window_s)
    )


def braking_use(replay: Replay, offer: BrakingOffer) -> BrakingUse:
    demand, taken_kwh = replay.season.demand, replay.totals.braking_kwh
    hours = demand.duration_s / SECONDS_PER_HOUR
    on_offer_kwh = float(demand.braking_kw @ hours)
    most_kw = demand.demand_kw + replay.plant.bank.charge_kw
    too_fast_kwh = float(np.maximum(demand.braking_kw - most_kw, 0.0) @ hours)
    lost_kwh: dict[BrakingLimit, float] = {
        "min_speed": offer.too_slow_kwh,
        "converter": offer.above_converter_kwh,
        "storage_power": too_fast_kwh,
        "storage_full": max(0.0, on_offer_kwh - too_fast_kwh - taken_kwh),
    }
    limit = max(lost_kwh, key=lost_kwh.__getitem__)
    return BrakingUse(
        **offer._asdict(),
        above_storage_power_kwh=too_fast_kwh,
        storage_full_kwh=lost_kwh["storage_full"],
        taken_kwh=taken_kwh,
        on_offer_kwh=on_offer_kwh,
        limited_by=limit if lost_kwh[limit] > 1e-6 * offer.at_wheels_kwh else None,
    )


class SavingSplit(Record):
    """Where the old fuel goes, and the parts, of either sign, that add up to the saving."""

    old_idling_kg: float
    old_working_kg: float
    idling_avoided_kg: float
    """The old idle fuel, less what the auxiliaries still need at the new engine's best point."""
    better_engine_kg: float
    """The old fuel under load, less the new engine's if it followed the same demand."""
    load_levelling_kg: float
    """What running near the best point saves beyond that, net of storage losses and starts."""
    grid_kg: float = 0.0
    """Fuel that became electricity: it is not saved energy."""
    braking_kg: float = 0.0


class OldEngineTime(Record):
    """The old engine's three states. ``stopped_h`` is None if its state was not logged."""

    model: str = ""
    """The study's locomotive.model."""
    working_h: float
    idling_h: float
    stopped_h: float | None
    stops_s: tuple[tuple[float, float], ...] = ()
    """The start and end of each stop, from the duty's first sample."""


def old_engine_time(problem: Problem) -> OldEngineTime:
    duty, work = problem.duty, problem.work
    idling_h = float(work.duration_s @ _is_idling(work)) / SECONDS_PER_HOUR
    stopped = work.parked & ~work.in_gap
    opens = stopped & (work.starts_segment | ~np.roll(stopped, 1))
    closes = stopped & np.roll(work.starts_segment | ~stopped, -1)
    ends_s = work.time_s[closes] + work.duration_s[closes]
    return OldEngineTime(
        model=problem.study.locomotive.model,
        working_h=max(0.0, duty.running_h - idling_h),
        idling_h=idling_h,
        stopped_h=None if duty.engine_running is None else duty.duration_h - duty.running_h,
        stops_s=tuple(zip(work.time_s[opens].tolist(), ends_s.tolist(), strict=True)),
    )


def saving_split(option: Option) -> SavingSplit:
    problem, gensets, replay = option.problem, option.plant.gensets, option.ordinary
    work, old, demand_kw = problem.work, problem.offers.old_engine, replay.season.demand.demand_kw
    waiting = _is_idling(work) | work.parked
    old_idling_kg = old.fuel_kg_per_h[0] * old_engine_time(problem).idling_h
    old_working_kg = problem.baseline.fuel_kg - old_idling_kg
    # Without an engine, energy is counted at what the old one burns for it.
    new, working_kw = (gensets.engine or old).fuel_curve, demand_kw[~waiting]
    running = np.ceil(working_kw / new.rated_kw).clip(1, max(gensets.count, 1))
    following_kg = float(running @ new.burned_kg(working_kw / running, work.duration_s[~waiting]))
    waiting_kwh = float(demand_kw[waiting] @ work.duration_s[waiting]) / SECONDS_PER_HOUR
    new_idling_kg = waiting_kwh * new.best_kg_per_kwh
    braking_kg = replay.totals.braking_kwh * new.best_kg_per_kwh
    grid_kg = (replay.totals.grid_kwh + replay.refill_grid_kwh) * new.best_kg_per_kwh
    rest_kg = following_kg + new_idling_kg - braking_kg - option.fuel_kg
    if gensets.engine is None:
        grid_kg = rest_kg
    elif not option.plant.bank.modules:  # Nothing levels the load, so the rest is still idling.
        new_idling_kg, rest_kg = new_idling_kg - rest_kg, 0.0
    return SavingSplit(
        old_idling_kg=old_idling_kg,
        old_working_kg=old_working_kg,
        idling_avoided_kg=old_idling_kg - new_idling_kg,
        better_engine_kg=old_working_kg - following_kg,
        load_levelling_kg=rest_kg - grid_kg,
        grid_kg=grid_kg,
        braking_kg=braking_kg,
    )


def _is_idling(work: Work) -> BoolArray:
    """Any traction is work, however short the move that a long step has averaged."""
    return np.asarray((work.traction_kw == 0) & ~work.parked)


class Shift(Record):
    name: str
    start_s: float
    end_s: float
    work_kwh: float
    old_fuel_kg: float
    """Measured, if the baseline is; or else the baseline, shared out by the old engine's curve."""
    fuel_kg: float
    """Burned by the design in this shift. Storage carries energy from one shift to the next."""
    lowest_stored_kwh: float
    unserved_kwh: float
    grid_kwh: float = 0.0
    """At the meter."""
    braking_kwh: float = 0.0


def first_spells(problem: Problem) -> IntArray:
    """Return the spell of the work with which each shift begins."""
    return np.searchsorted(problem.work.time_s, problem.duty.time_s[problem.shifts.first_sample])


def deciding_shift(problem: Problem, replay: Replay) -> int:
    """Return the index of the shift that asks the most of a plant's storage."""
    deepest = hardest_stretch(replay.season, replay.plant).last
    return int(np.searchsorted(first_spells(problem), deepest, side="right")) - 1


def old_fuel_by_shift(problem: Problem) -> FloatArray:
    duty, is_measured = problem.duty, problem.baseline.source == "measured"
    if is_measured and duty.shift_report and duty.shift_report.fuel_kg is not None:
        return duty.shift_report.fuel_kg
    if is_measured and duty.fuel_kg is not None:
        return np.add.reduceat(duty.fuel_kg, problem.shifts.first_sample)
    return np.add.reduceat(problem.old_fuel_kg(), first_spells(problem))


def shift_table(problem: Problem, replay: Replay, dispatch: pd.DataFrame) -> tuple[Shift, ...]:
    work, first, charger = problem.work, first_spells(problem), replay.plant.charger
    first_row = np.searchsorted(dispatch["time_s"].to_numpy(), work.time_s[first])

    def kwh(power: str) -> FloatArray:
        energy_kj = dispatch[power].to_numpy() * dispatch["duration_s"].to_numpy()
        return np.asarray(np.add.reduceat(energy_kj, first_row) / SECONDS_PER_HOUR)

    columns: dict[str, Any] = {
        "start_s": work.time_s[first],
        "end_s": np.maximum.reduceat((work.time_s + work.duration_s) * ~work.in_gap, first),
        "work_kwh": np.add.reduceat(work.traction_kw * work.duration_s, first) / SECONDS_PER_HOUR,
        "old_fuel_kg": old_fuel_by_shift(problem),
        "fuel_kg": np.add.reduceat(dispatch["fuel_kg"].to_numpy(), first_row),
        "lowest_stored_kwh": np.minimum.reduceat(dispatch["stored_kwh"].to_numpy(), first_row),
        "unserved_kwh": kwh("unserved_kw"),
        "grid_kwh": kwh("grid_kw") / (charger.efficiency if charger else 1.0),
        "braking_kwh": kwh("braking_kw"),
    }
    return tuple(
        Shift(name=name, **{key: column[n] for key, column in columns.items()})
        for n, name in enumerate(problem.shifts.names)
    )
