"""What a plant's use must count for at least, found by pricing stored energy (docs/sizing.md).

The energy balance and the rule on starts are priced rather than imposed: a Lagrangian relaxation.
What remains is a choice of how many engines run in each spell, whose exact optimum is quick to
find. Any prices give a valid bound; good ones give a tight bound.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from shuntsize.compiled import compiled, inner
from shuntsize.sizing.dispatch.kernel import (
    COOL_LOAD,
    PUT_OFF_EFFICIENCY,
    Rates,
    Ratings,
    hourly_fuel_kg,
)
from shuntsize.sizing.problem.work import Demand
from shuntsize.units import SECONDS_PER_HOUR, BoolArray, FloatArray

_BRAKING_STEPS_PER_STEP = 8
_GOLDEN = (5**0.5 - 1) / 2
_HIGHEST_PRICE = 1.6
"""Stored energy is priced at up to this many times what it takes to refill it."""
_PRICE_STEPS = (0.0, 0.8, 0.9, 1.0, 1.1)
_NEVER = 1e30
_ROUNDING = 1e-9


class Levels(NamedTuple):
    """Spells sorted into narrow levels, with demand rounded down and braking up."""

    demand_kw: FloatArray
    braking_kw: FloatArray
    plugged_in: BoolArray
    parked: BoolArray
    hours: FloatArray
    rest_kwh: float
    """The demand that was rounded away where neither the grid nor braking is on offer."""
    level_of_spell: NDArray[np.int32]
    spell_s: FloatArray
    starts_segment: BoolArray


class Stands(NamedTuple):
    """The stands at a charger."""

    hours: FloatArray
    demand_kwh: FloatArray
    kwh_before_the_first: float


def stands_of(demand: Demand) -> Stands:
    plugged_in, hours = demand.plugged_in, demand.duration_s / SECONDS_PER_HOUR
    stand = np.cumsum(np.diff(plugged_in, prepend=False) & plugged_in)[plugged_in] - 1
    first = int(plugged_in.argmax())
    return Stands(
        np.bincount(stand, hours[plugged_in]).astype(float),
        np.bincount(stand, demand.demand_kw[plugged_in] * hours[plugged_in]).astype(float),
        float((demand.demand_kw - demand.braking_kw)[:first] @ hours[:first]),
    )


def levels_of(demand: Demand, step: float) -> Levels:
    """Return the demand in levels that are each about the share ``step`` of their power wide."""
    key = (np.log1p(demand.demand_kw) / step).astype(np.int64)
    if demand.braking_kw.any():
        braking = np.ceil(np.log1p(demand.braking_kw) / (_BRAKING_STEPS_PER_STEP * step))
        key += (key.max() + 1) * braking.astype(np.int64)
    key = 4 * key + 2 * demand.plugged_in + demand.parked
    is_used = np.bincount(key) > 0
    level, keys = (np.cumsum(is_used, dtype=np.int32) - 1)[key], np.flatnonzero(is_used)
    demand_kw, braking_kw = np.full(keys.size, np.inf), np.zeros(keys.size)
    np.minimum.at(demand_kw, level, demand.demand_kw)
    np.maximum.at(braking_kw, level, demand.braking_kw)
    hours = np.bincount(level, demand.duration_s) / SECONDS_PER_HOUR
    all_kwh = np.bincount(level, demand.demand_kw * demand.duration_s) / SECONDS_PER_HOUR
    plugged_in = keys & 2 > 0
    return Levels(
        demand_kw=demand_kw,
        braking_kw=braking_kw,
        plugged_in=plugged_in,
        parked=keys & 1 > 0,
        hours=hours,
        rest_kwh=float((all_kwh - demand_kw * hours)[~plugged_in & (braking_kw == 0)].sum()),
        level_of_spell=level,
        spell_s=demand.duration_s,
        starts_segment=demand.starts_segment,
    )


class Relaxed(NamedTuple):
    """A plant, what its use counts for, and what its control is known to do."""

    plant: Ratings
    curve: FloatArray
    rates: Rates
    kept_engines: int
    """These run whenever the old engine did."""
    window_kwh: float
    """The most that storage gives between one stop of the engines and the next start."""
    grid_kwh: float
    """The most that the run and the refill together can take from the grid."""
    start_kg: float
    """A start's fuel, less the most that putting demand off during its delay can save."""
    stranded_kwh: float
    """The most beyond the engines' ratings that one start can put off, if storage is empty."""
    peak_kw: float
    most_starts: float

    @property
    def usual_price(self) -> float:
        """What a stored kWh counts for when the engines make it, or else the grid."""
        plant, rates = self.plant, self.rates
        if plant.engines == 0:
            return rates.grid_kwh / plant.efficiency
        by_engine = rates.fuel_kg * plant.best_kg_per_kwh + rates.engine_h / plant.rated_kw
        return by_engine / plant.efficiency


def in_any_order(levels: Levels, given: Relaxed) -> float:
    """Return a quick bound, in which the spells may come in any order."""
    off_price = 0.0 if given.plant.grid_kw else _dearest_start(given, is_ordered=False)
    return _best_price(levels, given, off_price, False, 0.0, _highest_price(given), 9)[0]


def in_order(levels: Levels, excerpt: Levels, given: Relaxed) -> float:
    """Return the bound in which each start is paid for. Its prices are chosen on an excerpt."""
    share = excerpt.hours[excerpt.plugged_in].sum() / (levels.hours[levels.plugged_in].sum() or 1)
    brief = given._replace(grid_kwh=given.grid_kwh * float(share))
    (_, price), off_price = max(
        (_best_price(excerpt, brief, off_price, True, 0.0, _highest_price(given), 13), off_price)
        for off_price in {
            0.0,
            0.0 if given.plant.grid_kw else _dearest_start(given, is_ordered=True),
        }
    )
    bound, _ = _best_price(levels, given, off_price, True, price, price, -1)
    if not given.plant.grid_kw:
        return bound
    # The grid is scarce both in all, and by what storage can carry from one stand to the next.
    efficiency, usual = given.plant.efficiency, given.usual_price
    for grid in {given.rates.grid_kwh, max(given.rates.grid_kwh, price * efficiency)}:
        for_grid = max(0.0, grid * efficiency - given.rates.drawn_kwh)
        prices = [grid / efficiency, for_grid, price, *(usual * np.array(_PRICE_STEPS))]
        bound = max(bound, _within_capacity(levels, given, grid, np.unique(prices)))
    return bound


def _highest_price(given: Relaxed) -> float:
    return _HIGHEST_PRICE * given.usual_price


def _dearest_start(given: Relaxed, is_ordered: bool) -> float:
    """Return the price on a kWh drawn with the engines off at which a start costs nothing."""
    start = given.rates.fuel_kg * max(min(given.start_kg, given.plant.crews_start_fuel_kg), 0.0)
    if is_ordered:  # A guess at what a start and its cool-down cost. Any guess is valid.
        cooling_kg = given.curve[1, 0] / 2 * given.plant.cool_down_s / SECONDS_PER_HOUR
        start = given.rates.fuel_kg * (max(given.start_kg, 0.0) + cooling_kg) + given.rates.start
    return min(start / given.window_kwh, given.usual_price / 2) if given.window_kwh else 0.0


@compiled
def _best_price(
    levels: Levels,
    given: Relaxed,
    off_price: float,
    is_ordered: bool,
    low: float,
    high: float,
    steps: int,
) -> tuple[float, float]:
    """Return the highest bound that a golden-section search finds, and its price.

    It tries two prices more than ``steps``.
    """
    costs = np.empty((levels.hours.size, given.plant.engines + 1))
    so_far = np.empty(given.plant.engines + 1)
    best, best_price = -np.inf, high - _GOLDEN * (high - low)
    price = best_price
    for step in range(steps + 2):
        bound = _at_price(levels, given, price, off_price, is_ordered, costs, so_far)
        if bound > best:
            best, best_price, price = bound, price, best_price
        if step:
            low, high = (price, high) if price < best_price else (low, price)
        price = low + high - best_price
    return best, best_price


@inner
def _at_price(
    levels: Levels,
    given: Relaxed,
    price: float,
    off_price: float,
    is_ordered: bool,
    costs: FloatArray,
    so_far: FloatArray,
) -> float:
    """Return the least count of use, plus ``price`` for each kWh drawn, net of charging.

    A kWh drawn with the engines off costs ``off_price`` more, and a start earns that for each kWh
    of the window. The run and the refill together take no more from the grid than is on offer.
    """
    plant, rates, curve = given.plant, given.rates, given.curve
    scarcity = max(0.0, price * plant.efficiency - rates.grid_kwh) if plant.grid_kw else 0.0
    cooling = _fill_hourly_costs(levels, given, price, off_price, rates.grid_kwh + scarcity, costs)
    start, earned = _start_cost(given, price), off_price * given.window_kwh
    if is_ordered:
        least_start = start + rates.start + cooling - earned
        total = _cheapest_path(levels, costs, given, start, cooling, earned, so_far)
    else:
        least_start, total = start - earned, 0.0
        for n in range(levels.hours.size):
            total += _least(costs[n]) * levels.hours[n]
    # If a start could pay for itself, there might be any number of them within a spell.
    total += min(least_start, start, 0.0) * given.most_starts - scarcity * given.grid_kwh
    cheapest_kwh = price * plant.efficiency
    for k in range(1, curve.shape[1] if plant.engines else 0):
        cheapest_kwh = min(cheapest_kwh, rates.fuel_kg * curve[2, k])
    refill = _refill_price(given, rates.grid_kwh + scarcity)
    total += min(0.0, refill - price - off_price) * plant.usable_kwh
    return total + levels.rest_kwh * cheapest_kwh


@inner
def _start_cost(given: Relaxed, price: float) -> float:
    """Return a start's fuel, less all that putting demand off can gain. It counts as running."""
    plant, rates = given.plant, given.rates
    put_off = rates.fuel_kg * plant.best_kg_per_kwh / PUT_OFF_EFFICIENCY
    put_off += rates.wait_s * SECONDS_PER_HOUR / given.peak_kw
    gain = max((price + rates.drawn_kwh) / plant.efficiency - put_off, 0.0)
    return rates.fuel_kg * given.start_kg - gain * given.stranded_kwh


@inner
def _cheapest_path(
    levels: Levels,
    costs: FloatArray,
    given: Relaxed,
    start: float,
    cooling: float,
    earned: float,
    so_far: FloatArray,
) -> float:
    """Return the least cost of choosing how many engines run in each spell, with starts and stops.

    The first start after the crew's has no price, and a stop with the crew needs no cool-down.
    """
    plant, start = given.plant, max(start, 0.0)
    crews_start = min(given.rates.fuel_kg * plant.crews_start_fuel_kg, start)
    own_start = start + given.rates.start
    for k in range(plant.engines + 1):
        so_far[k] = _NEVER if k else 0.0
    unstarted, was_parked = _NEVER, False
    for i in range(levels.spell_s.size):
        level, hours = levels.level_of_spell[i], levels.spell_s[i] * (1 / SECONDS_PER_HOUR)
        is_first, parked = levels.starts_segment[i], levels.parked[level]
        stop = 0.0 if is_first or (parked and not was_parked) else cooling
        for k in range(plant.engines, 0, -1):
            so_far[k - 1] = min(so_far[k - 1], so_far[k] + (stop if k == 1 else 0.0))
        if is_first or (was_parked and not parked):
            unstarted = min(unstarted, so_far[0])
            for k in range(1, plant.engines + 1):
                so_far[k] = _NEVER if is_first else so_far[k] - (own_start - crews_start)
        for k in range(1, plant.engines + 1):
            first = min(so_far[0] + own_start, unstarted + crews_start) - earned
            so_far[k] = min(so_far[k], first if k == 1 else so_far[k - 1] + crews_start)
        for k in range(plant.engines + 1):
            so_far[k] += costs[level, k] * hours
        unstarted, was_parked = unstarted + costs[level, 0] * hours, parked
    return _least(so_far)


@compiled
def _within_capacity(levels: Levels, given: Relaxed, grid: float, prices: FloatArray) -> float:
    """Return the bound with a price that changes over time, as storage fills and empties.

    A fall of the price costs that much for all the usable energy. So the grid is worth no more in
    a stand than storage can carry to the next. ``grid`` is its price, with any for its scarcity.
    """
    plant = given.plant
    at_price = np.empty((levels.hours.size, plant.engines + 1))
    costs = np.empty((levels.hours.size, prices.size))
    for p in range(prices.size):
        _fill_hourly_costs(levels, given, prices[p], 0.0, grid, at_price)
        for n in range(levels.hours.size):
            costs[n, p] = _least(at_price[n])
    so_far = np.zeros(prices.size)
    for i in range(levels.spell_s.size):
        level, hours = levels.level_of_spell[i], levels.spell_s[i] * (1 / SECONDS_PER_HOUR)
        # The price has reason to change only where a stand at the charger begins or ends.
        if i and levels.plugged_in[level] != levels.plugged_in[levels.level_of_spell[i - 1]]:
            for p in range(1, prices.size):
                so_far[p] = max(so_far[p], so_far[p - 1])
            for p in range(prices.size - 1, 0, -1):
                fall = (prices[p] - prices[p - 1]) * plant.usable_kwh
                so_far[p - 1] = max(so_far[p - 1], so_far[p] - fall)
        for p in range(prices.size):
            so_far[p] += costs[level, p] * hours
    bound = -np.inf
    for p in range(prices.size):
        missing = min(0.0, _refill_price(given, grid) - prices[p]) * plant.usable_kwh
        bound = max(bound, so_far[p] + missing)
    bound += min(_start_cost(given, prices[-1]), 0.0) * given.most_starts
    return bound - (grid - given.rates.grid_kwh) * given.grid_kwh


@inner
def _fill_hourly_costs(
    levels: Levels,
    given: Relaxed,
    price: float,
    off_price: float,
    grid_price: float,
    costs: FloatArray,
) -> float:
    """Find the least cost of an hour at each level, with each number of engines running.

    Return the least that a cool-down adds to that.
    """
    plant, rates, curve = given.plant, given.rates, given.curve
    cool_kw, least_extra = COOL_LOAD * plant.rated_kw * (1 + _ROUNDING), _NEVER
    for n in range(levels.hours.size):
        for engines in range(plant.engines + 1):
            costs[n, engines] = _NEVER
        net_kw = levels.demand_kw[n] - (levels.braking_kw[n] if plant.takes_braking else 0.0)
        grid_kw = plant.grid_kw if levels.plugged_in[n] else 0.0
        fewest = 0 if levels.parked[n] else given.kept_engines
        if fewest == 0:
            costs[n, 0] = _bus_cost(net_kw, grid_kw, plant, rates, price + off_price, grid_price)
            costs[n, 0] += 0.0 if levels.parked[n] else rates.stopped_h
        for engines in range(max(fewest, 1), plant.engines + 1):
            # The cost is piecewise linear in the engines' output, so it is least at a corner.
            cool_cost = _NEVER
            for corner in range(-6 if grid_kw else -3, curve.shape[1]):
                if corner >= 0:
                    each_kw, kg_per_h = curve[0, corner], curve[1, corner]
                else:
                    storage_kw = (plant.discharge_kw, 0.0, -plant.charge_kw)[corner % 3]
                    each_kw = (net_kw - storage_kw - (grid_kw if corner < -3 else 0.0)) / engines
                    if not 0 < each_kw < plant.rated_kw:
                        continue
                    kg_per_h = hourly_fuel_kg(curve, each_kw)
                cost = _bus_cost(
                    net_kw - engines * each_kw, grid_kw, plant, rates, price, grid_price
                )
                cost += engines * (rates.fuel_kg * kg_per_h + rates.engine_h)
                costs[n, engines] = min(costs[n, engines], cost)
                cool_cost = min(cool_cost, cost) if each_kw <= cool_kw else cool_cost
            if cool_cost < _NEVER:
                least_extra = min(least_extra, cool_cost - costs[n, engines])
    cool_s = min(plant.cool_down_s, max(plant.min_run_s - plant.start_delay_s, 0.0))
    return least_extra * cool_s / SECONDS_PER_HOUR if least_extra < _NEVER else 0.0


@inner
def _bus_cost(
    short_kw: float, grid_kw: float, plant: Ratings, rates: Rates, price: float, grid_price: float
) -> float:
    """Return the least hourly cost of meeting what the engines leave, from the grid and storage."""
    out_price, in_price = (price + rates.drawn_kwh) / plant.efficiency, price * plant.efficiency
    if grid_kw:
        wanted_kw = 0.0 if grid_price < out_price else plant.discharge_kw
        wanted_kw = -plant.charge_kw if grid_price < in_price else wanted_kw
        grid_kw = min(max(short_kw - wanted_kw, 0.0), grid_kw)
    storage_kw = max(short_kw - grid_kw, -plant.charge_kw)
    if storage_kw > plant.discharge_kw + _ROUNDING * (1 + plant.discharge_kw + plant.rated_kw):
        return _NEVER
    return grid_price * grid_kw + storage_kw * (out_price if storage_kw > 0 else in_price)


@inner
def _refill_price(given: Relaxed, grid_price: float) -> float:
    plant = given.plant
    by_fuel = (
        given.rates.fuel_kg * plant.best_kg_per_kwh / plant.efficiency if plant.engines else _NEVER
    )
    return min(by_fuel, grid_price / plant.efficiency) if plant.grid_kw else by_fuel


@inner
def _least(values: FloatArray) -> float:
    least = np.inf
    for n in range(values.size):
        least = min(least, values[n])
    return least


@compiled
def least_switching(demand: Demand, on_kw: FloatArray, start_kwh: FloatArray) -> FloatArray:
    """Return the least of ``kWh asked while off + on_kw × hours on + start_kwh × starts``.

    It is found for each pair of weights, over all ways to switch an engine. So it tells how bursty
    a duty is, whatever the hardware. Spells with the grid or braking on offer count as asking none.
    """
    off, on = np.zeros(on_kw.size), np.full(on_kw.size, _NEVER)
    for i in range(demand.time_s.size):
        hours, is_helped = demand.duration_s[i] / SECONDS_PER_HOUR, demand.braking_kw[i] > 0
        asked_kwh = 0.0 if is_helped or demand.plugged_in[i] else demand.demand_kw[i] * hours
        for j in range(on_kw.size):
            stopped = min(off[j], on[j])
            started = min(_NEVER if demand.starts_segment[i] else on[j], stopped + start_kwh[j])
            off[j], on[j] = stopped + asked_kwh, started + on_kw[j] * hours
    for j in range(on_kw.size):
        off[j] = min(off[j], on[j])
    return off
