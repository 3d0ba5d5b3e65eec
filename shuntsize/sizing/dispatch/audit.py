"""Checking a dispatch against the physics, with none of the kernel's code."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from shuntsize.records import Record
from shuntsize.sizing.dispatch.replay import Replay
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

_KW, _KWH, _S = 1e-4, 1e-5, 1e-3
"""Rounding that is allowed in a power, an energy and a time."""
_RELATIVE = 1e-7
_COOL_LOAD, _LEAST_COUNTED_LOAD, _PUT_OFF_EFFICIENCY = 0.1, 0.3, 0.9

Checks = Iterator[tuple[str, bool]]
Rows = dict[str, Any]
"""The dispatch's columns, and for each row its ``spell``, ``begins_segment`` and parking."""


class AuditError(RuntimeError):
    """A dispatch breaks the physics. That is a fault of the program, not of the input."""


class Audit(Record):
    rows: int
    checks: tuple[str, ...]
    recomputed_fuel_kg: float
    """The dispatch's fuel by the code that gives the old engine's, with starts and the refill."""


def audit(replay: Replay, dispatch: pd.DataFrame, max_wait_s: float) -> Audit:
    """Return the record of the checks, or raise `AuditError` if one fails."""
    demand, plant = replay.season.demand, replay.plant
    rows: Rows = {name: dispatch[name].to_numpy() for name in dispatch.columns}
    rows["spell"] = spell = np.searchsorted(demand.time_s, rows["time_s"], side="right") - 1
    rows["begins_segment"] = demand.starts_segment[spell] & (np.diff(spell, prepend=-1) > 0)
    rows["parked"] = demand.parked[spell]
    rows["was_parked"] = np.insert(rows["parked"][:-1], 0, False) & ~rows["begins_segment"]

    checks = [*_duty(replay, rows), *_storage(replay, rows), *_outside_power(replay, rows)]
    checks += _engines(replay, rows, max_wait_s)
    in_service_h = rows["duration_s"] @ ~demand.in_gap[spell] / SECONDS_PER_HOUR
    cold_h = in_service_h - rows["duration_s"] @ rows["engine_on"] / SECONDS_PER_HOUR
    missing_kwh = plant.bank.usable_kwh - rows["stored_kwh"][-1]
    by_fuel_kwh = missing_kwh - replay.refill_grid_kwh * plant.bank.efficiency
    owed_kwh = by_fuel_kwh / plant.bank.efficiency + _kwh(rows, "put_off_kw") / _PUT_OFF_EFFICIENCY
    fuel_kg = float(rows["fuel_kg"].sum() + owed_kwh * plant.gensets.best_kg_per_kwh)
    fuel_kg += plant.preheater.fuel_kg_per_h * cold_h if plant.preheater else 0.0
    checks += [
        ("refill", _close(by_fuel_kwh, replay.refill_lacking_kwh, _KWH + 1e-8 * replay.grid_kwh)),
        ("total fuel", _close(replay.fuel_kg, fuel_kg, _KWH)),
    ]
    if failed := dict.fromkeys(name for name, passed in checks if not passed):
        raise AuditError(f"The dispatch of {plant} fails its audit: {', '.join(failed)}.")
    return Audit(rows=spell.size, checks=tuple(dict(checks)), recomputed_fuel_kg=fuel_kg)


def _duty(replay: Replay, rows: Rows) -> Checks:
    demand, spell = replay.season.demand, rows["spell"]
    covered_s = np.bincount(spell, rows["duration_s"], demand.time_s.size)
    asked_kw = demand.demand_kw + replay.plant.heater_kw * ~demand.in_gap
    yield (
        "all of the duty",
        _close(np.where(demand.in_gap, demand.duration_s, covered_s), demand.duration_s, _S)
        and _within(covered_s, 0, demand.duration_s, _S)
        and _close(rows["demand_kw"] + rows["put_off_kw"], asked_kw[spell], _KW),
    )
    sources = ("engine_kw", "storage_kw", "grid_kw", "braking_kw", "unserved_kw")
    yield "power balance", _close(sum(rows[name] for name in sources), rows["demand_kw"], _KW)
    yield "unserved energy", _close(_kwh(rows, "unserved_kw"), replay.totals.unserved_kwh, _KWH)


def _storage(replay: Replay, rows: Rows) -> Checks:
    bank, storage_kw, stored_kwh = replay.plant.bank, rows["storage_kw"], rows["stored_kwh"]
    yield "storage power", _within(storage_kw, -bank.charge_kw, bank.discharge_kw, _KW)
    yield "stored energy", _within(stored_kwh, 0, bank.usable_kwh, _KWH)
    drawn_kw = np.where(storage_kw > 0, storage_kw / bank.efficiency, storage_kw * bank.efficiency)
    fallen_kwh = -np.diff(stored_kwh, prepend=bank.usable_kwh)
    drawn_kwh = drawn_kw * rows["duration_s"] / SECONDS_PER_HOUR
    yield "storage losses", _close(fallen_kwh, drawn_kwh, _KWH)


def _outside_power(replay: Replay, rows: Rows) -> Checks:
    demand, plant, spell = replay.season.demand, replay.plant, rows["spell"]
    grid_kwh, grid_kw = _kwh(rows, "grid_kw"), plant.grid_kw * demand.plugged_in
    on_offer_kwh = float(grid_kw @ demand.duration_s) / SECONDS_PER_HOUR
    yield (
        "grid power",
        _within(rows["grid_kw"], 0, grid_kw[spell], _KW)
        and not rows["grid_kw"][~replay.season.work.standing[spell]].any()
        and _close(grid_kwh, replay.totals.grid_kwh, _KWH)
        and 0 <= replay.refill_grid_kwh <= on_offer_kwh * (1 + _RELATIVE) - grid_kwh + _KWH,
    )
    yield (
        "braking power",
        _within(rows["braking_kw"], 0, demand.braking_kw[spell] if plant.braking else 0.0, _KW)
        and _close(_kwh(rows, "braking_kw"), replay.totals.braking_kwh, _KWH),
    )


def _engines(replay: Replay, rows: Rows, max_wait_s: float) -> Checks:
    """Follow each engine: the first runs whenever any does, the second whenever two do."""
    gensets, running = replay.plant.gensets, rows["engines_running"]
    in_service = ~replay.season.demand.in_gap[rows["spell"]]
    yield "count of engines", _within(running, 0, gensets.count * in_service, 0)
    yield "engine on", bool((rows["engine_on"] == (running > 0)).all())
    if (engine := gensets.engine) is None:
        yield "engine power", not any(rows[k].any() for k in ("engine_kw", "fuel_kg", "put_off_kw"))
        return
    each = [_Runs(rows, running > number) for number in range(gensets.count)]
    loaded = sum(runs.on & ~runs.is_warming(engine.start_delay_s) for runs in each)
    starts, own_starts = sum(runs.starts for runs in each), sum(runs.own_starts for runs in each)
    each_kw = rows["engine_kw"] / np.maximum(loaded, 1)
    yield "engine power", _within(rows["engine_kw"], 0, running * engine.rated_kw, _KW)
    yield "start delay", _within(rows["engine_kw"], 0, loaded * engine.rated_kw, _KW)
    curve = engine.fuel_curve
    row_kg = loaded * curve.burned_kg(each_kw, rows["duration_s"])
    row_kg += (running - loaded) * curve.burned_kg(0.0, rows["duration_s"])
    row_kg += (own_starts if gensets.is_old else starts) * engine.start_fuel_kg
    yield "fuel of each row", _close(rows["fuel_kg"], row_kg, 1e-7)
    counts = int(np.sum(starts)), int(np.sum(own_starts))
    yield "count of starts", counts == (replay.totals.engine_starts, replay.totals.own_starts)
    counted = loaded * np.maximum(each_kw / engine.rated_kw, _LEAST_COUNTED_LOAD)
    counted += (running - loaded) * _LEAST_COUNTED_LOAD
    mean_load = counted @ rows["duration_s"] / (running @ rows["duration_s"] or 1.0)
    yield "mean load", _close(mean_load, replay.totals.mean_load, 1e-6)
    yield from _waiting(replay, rows, loaded < running)
    for number, runs in enumerate(each):
        yield from _stopping(replay, rows, runs, each_kw)
        left_kw = replay.season.peak_demand_kw - number * engine.rated_kw
        is_slow = (
            engine.start_delay_s > max_wait_s and left_kw > replay.plant.bank.discharge_kw + _KW
        )
        if is_slow or replay.season.keeps_running(replay.plant):
            yield "engine kept running", bool((runs.on | rows["parked"]).all())
    if not replay.plant.bank.modules:
        yield from _stop_start(replay, rows, each[0])


class _Runs:
    """One engine's runs, row by row."""

    def __init__(self, rows: Rows, on: BoolArray) -> None:
        ran = np.insert(on[:-1], 0, False) & ~rows["begins_segment"]
        self.on, self.starts = on, on & ~ran
        self.own_stops = ran & ~on & (rows["was_parked"] | ~rows["parked"])
        """At the row's beginning. A stop in the instant that the crew stopped is not its own."""
        crew_starts = rows["begins_segment"] | (rows["was_parked"] & ~rows["parked"])
        earlier = np.cumsum(self.starts) - self.starts
        self.own_starts = self.starts & (earlier > earlier[_latest(crew_starts)])
        self.since_start_s = rows["time_s"] - rows["time_s"][_latest(self.starts)]

    def is_warming(self, delay_s: float) -> BoolArray:
        had_delay = self.own_starts[_latest(self.starts)]
        return np.asarray(had_delay & (self.since_start_s < delay_s - 1e-6))


def _stopping(replay: Replay, rows: Rows, runs: _Runs, each_kw: FloatArray) -> Checks:
    engine, time_s, stops = replay.plant.gensets.engine, rows["time_s"], runs.own_stops
    assert engine is not None
    yield "least run time", bool((runs.since_start_s[stops] >= engine.min_run_s - _S).all())
    is_hot = runs.on & (each_kw > _COOL_LOAD * engine.rated_kw + _KW)
    hot_until_s = np.maximum.accumulate(np.where(is_hot, time_s + rows["duration_s"], -np.inf))
    cool_s = (time_s - hot_until_s)[stops]
    was_hot = cool_s < runs.since_start_s[stops]
    yield "cool-down", bool((cool_s[was_hot] >= engine.cool_down_s - _S).all())
    if limit := engine.max_starts_per_hour:
        starts_s = time_s[runs.own_starts]
        yield "starts an hour", _within(starts_s[limit:] - starts_s[:-limit], 3600, np.inf, _S)


def _waiting(replay: Replay, rows: Rows, is_starting: BoolArray) -> Checks:
    """Demand waits only for an engine, and only as far as storage cannot give it."""
    plant, put_off_kw = replay.plant, rows["put_off_kw"]
    may_wait = is_starting if plant.bank.modules else is_starting | (rows["engine_on"] == 0)
    is_spent = (rows["storage_kw"] >= plant.bank.discharge_kw - _KW) | (rows["stored_kwh"] <= _KWH)
    asked_kw = rows["demand_kw"] + put_off_kw - rows["grid_kw"] - rows["braking_kw"]
    yield (
        "what is put off",
        _within(put_off_kw, 0, np.where(may_wait & is_spent, np.inf, 0.0), _KW)
        and _within(asked_kw - rows["unserved_kw"], -np.inf, plant.peak_kw, _KW),
    )
    traction_kw = replay.season.demand.traction_kw[rows["spell"]] * is_starting
    lost = np.minimum(put_off_kw, traction_kw) / np.where(traction_kw > 0, traction_kw, 1.0)
    yield "time waited", _close(float(lost @ rows["duration_s"]), replay.totals.wait_s, _S)


def _stop_start(replay: Replay, rows: Rows, runs: _Runs) -> Checks:
    """An engine without storage is off only in a long stand, and only for so long."""
    rule, time_s = replay.season.stop_start, rows["time_s"]
    standing, is_off = replay.season.work.standing[rows["spell"]], ~runs.on & ~rows["parked"]
    halts = rows["begins_segment"] | ~np.roll(standing, 1)
    stood_s = np.where(standing, time_s - time_s[_latest(halts)], -np.inf)
    yield "standing before a stop", _within(stood_s[is_off], rule.idle_before_stop_s, np.inf, _S)
    off_s = time_s + rows["duration_s"] - time_s[_latest(runs.own_stops)]
    yield "longest stop", _within(off_s[is_off], 0, rule.longest_stop_s, _S)


def _latest(marked: BoolArray) -> Any:
    """Return, for each row, the index of the latest marked one."""
    return np.maximum.accumulate(np.arange(marked.size) * marked)


def _kwh(rows: Rows, power: str) -> float:
    return float(rows[power] @ rows["duration_s"]) / SECONDS_PER_HOUR


def _close(found: FloatArray | float, expected: FloatArray | float, slack: float) -> bool:
    return bool(np.all(np.abs(found - expected) <= slack + _RELATIVE * np.abs(expected)))


def _within(values: Any, low: float, high: Any, slack: float) -> bool:
    return bool(((values >= low - slack) & (values <= high + slack)).all())
