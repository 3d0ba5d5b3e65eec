"""The least fuel of one plant with full foresight, by dynamic programming.

It shares none of the replay's code. Stored energy is interpolated on a grid. At steps of a minute
it has all of the replay's physics. At shorter ones it has neither the least run nor the wait for a
start, so it is a little too low.
"""

import math

import numba
import numpy as np

from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.work import Demand
from shuntsize.units import FloatArray

GRID_POINTS = 300
_IMPOSSIBLE_KG = 1e9


def foresight_fuel_kg(demand: Demand, plant: Plant, step_s: float) -> float:
    """Return the fuel for a demand without gaps whose spells last whole steps."""
    engine, bank = plant.gensets.engine, plant.bank
    steps = np.rint(demand.duration_s / step_s).astype(int)
    if not np.allclose(steps * step_s, demand.duration_s) or demand.starts_segment[1:].any():
        raise ValueError("The demand must have no gaps, and spells of whole steps.")
    stored_kwh, is_coarse = np.linspace(0, bank.usable_kwh, GRID_POINTS), step_s >= 60
    to_go_kg = _cost_to_go(
        np.repeat(demand.demand_kw, steps),
        step_s,
        stored_kwh,
        (bank.usable_kwh - stored_kwh) * plant.refill_kg_per_kwh,
        np.array([engine.fuel_curve.power_kw, engine.fuel_curve.fuel_kg_per_h]),
        (bank.charge_kw, bank.discharge_kw, bank.efficiency),
        (engine.start_fuel_kg, engine.start_delay_s * is_coarse),
        max(1, math.ceil(engine.min_run_s / step_s) * is_coarse),
    )
    return float(to_go_kg[-1])


@numba.njit
def _cost_to_go(
    demand_kw: FloatArray,
    step_s: float,
    stored_kwh: FloatArray,
    refill_kg: FloatArray,
    curve: FloatArray,
    storage: tuple[float, float, float],
    start: tuple[float, float],
    least_steps: int,
) -> FloatArray:
    start_kg, delay_s = start
    off = refill_kg.copy()
    # Row k: the engine runs, and must go on for k more steps.
    on = np.empty((least_steps, stored_kwh.size))
    on[:] = refill_kg
    for kw in demand_kw[::-1]:
        stopped = _after(kw, step_s, stored_kwh, off, storage)
        loaded = _running(kw, step_s - delay_s, stored_kwh, on[-1], curve, storage)
        started = _after(kw, delay_s, stored_kwh, loaded, storage)
        off = np.minimum(stopped, started + start_kg + curve[1, 0] * delay_s / 3600)
        free = _running(kw, step_s, stored_kwh, on[0], curve, storage)
        for k in range(least_steps - 1, 0, -1):
            on[k] = _running(kw, step_s, stored_kwh, on[k - 1], curve, storage)
        on[0] = np.minimum(stopped, free)
    return off


@numba.njit
def _running(
    demand_kw: float,
    seconds: float,
    stored_kwh: FloatArray,
    to_go_kg: FloatArray,
    curve: FloatArray,
    storage: tuple[float, float, float],
) -> FloatArray:
    best = np.full(stored_kwh.size, _IMPOSSIBLE_KG)
    for corner_kw in np.append(curve[0], demand_kw):
        engine_kw = min(
            max(corner_kw, demand_kw - storage[1]), demand_kw + storage[0], curve[0, -1]
        )
        fuel_kg = np.interp(engine_kw, curve[0], curve[1]) * seconds / 3600
        later_kg = _after(demand_kw - engine_kw, seconds, stored_kwh, to_go_kg, storage)
        best = np.minimum(best, fuel_kg + later_kg)
    return best


@numba.njit
def _after(
    storage_kw: float,
    seconds: float,
    stored_kwh: FloatArray,
    to_go_kg: FloatArray,
    storage: tuple[float, float, float],
) -> FloatArray:
    """Return the cost to go from each level, after storage gives this power for this long."""
    _, discharge_kw, efficiency = storage
    after = np.full(stored_kwh.size, _IMPOSSIBLE_KG)
    if storage_kw > discharge_kw and seconds > 0:
        return after
    drawn_kwh = max(storage_kw / efficiency, storage_kw * efficiency) * seconds / 3600
    for n in range(after.size):
        place = n - drawn_kwh / stored_kwh[1]
        if 0 <= place <= after.size - 1:
            below = min(int(place), after.size - 2)
            after[n] = to_go_kg[below] + (place - below) * (to_go_kg[below + 1] - to_go_kg[below])
    return after
