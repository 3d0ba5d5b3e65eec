"""Lower bounds on the fuel or the lifetime cost of a size class, tightened only where it pays."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from itertools import count

import numpy as np

from shuntsize.sizing.dispatch.kernel import PUT_OFF_EFFICIENCY, Rates
from shuntsize.sizing.dispatch.reserve import deficits, least_readiness
from shuntsize.sizing.dispatch.tuning import curve_points, ratings
from shuntsize.sizing.economics.cost_floor import CostFloor, cost_floors
from shuntsize.sizing.optimisation.families import Family, SizeClass
from shuntsize.sizing.optimisation.relaxation import (
    Levels,
    Relaxed,
    in_any_order,
    in_order,
    levels_of,
    stands_of,
)
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Problem, Season
from shuntsize.units import SECONDS_PER_HOUR

_CLASS_WIDTH = 1.12
"""The largest count of a narrow class is at most this many times its smallest."""
_QUICK_STEP, _FINE_STEP = 0.05, 0.002
_MOST_REFINEMENTS = 400
_ROUNDING = 1e-7


class Bounds:
    """Bounds on the fuel in ordinary weather or, ``for_cost``, on the lifetime cost.

    With ``any_control`` they hold even with foresight. Otherwise they hold for controllers that
    keep the reserve and the engines that `least_readiness` asks for, as every replay does. For a
    plug-in hybrid they are then estimates: they take it that the grid never fills the reserve.
    """

    def __init__(self, problem: Problem, for_cost: bool, *, any_control: bool = False) -> None:
        self.problem, self.for_cost, self.any_control = problem, for_cost, any_control
        self._floors: dict[Family, list[CostFloor]] = {}
        self._by_energy: dict[Family, list[float]] = {}
        self._uses: dict[Family, dict[tuple[int, bool], list[float]]] = defaultdict(dict)

    def known(self, sizes: SizeClass) -> float:
        """Return the best bound so far: the use of the largest count, at the smallest's price."""
        family, lowest, highest = sizes
        if family not in self._by_energy:
            self._by_energy[family] = self._use_of_energy(family)
        uses = [use for (index, _), use in self._uses[family].items() if index >= highest]
        return (1 - _ROUNDING) * max(
            floor.fixed + floor.per_module * family.counts[lowest] + use[n]
            for use in (self._by_energy[family], *uses)
            for n, floor in enumerate(self.floors(family))
        )

    def screen(self, sizes: SizeClass) -> bool:
        """Find the quick bound. Return False if that was done for about this size."""
        return self._refine(sizes, is_tight=False)

    def tighten(self, sizes: SizeClass) -> bool:
        """Bring in the order of the spells. Return False if that was done for about this size."""
        return self._refine(sizes, is_tight=True)

    def is_narrow(self, sizes: SizeClass) -> bool:
        """Whether splitting would gain little. For fuel, more modules are never worse."""
        counts = sizes.family.counts
        return not self.for_cost or counts[sizes.highest] <= _CLASS_WIDTH * counts[sizes.lowest]

    def floors(self, family: Family) -> list[CostFloor]:
        if family not in self._floors:
            self._floors[family] = (
                cost_floors(self.problem, family.largest)
                if self.for_cost
                else [CostFloor(0.0, 0.0, Rates(fuel_kg=self.problem.ordinary.duration_h))]
            )
        return self._floors[family]

    def least(self, families: Iterable[Family]) -> float:
        """Return what none of their designs can beat, refining only the lowest bounds."""
        order = count()
        heap = sorted((self.known(family.whole), next(order), family.whole) for family in families)
        for _ in range(_MOST_REFINEMENTS + 2 * len(heap)):
            bound, _, sizes = heapq.heappop(heap)
            if self.screen(sizes) or self.known(sizes) > bound:
                parts = [sizes]
            elif not self.is_narrow(sizes):
                parts = list(sizes.halves())
            elif self.tighten(sizes):
                parts = [sizes]
            else:
                break
            for part in parts:
                heapq.heappush(heap, (self.known(part), next(order), part))
        return bound

    def _refine(self, sizes: SizeClass, is_tight: bool) -> bool:
        family, uses = sizes.family, self._uses[sizes.family]
        own = family.counts[sizes.highest]
        for index, was_tight in uses:
            if was_tight >= is_tight and own <= family.counts[index] <= _CLASS_WIDTH * own:
                return False
        uses[sizes.highest, is_tight] = self._use(family, sizes.highest, is_tight)
        return True

    def _use_of_energy(self, family: Family) -> list[float]:
        """Return what demand counts for with no losses, from the cheapest sources there are."""
        plant = family.largest
        season = self.problem.ordinary.seen_by(plant)
        demand_kw = season.mean_demand_kw - (season.mean_braking_kw if plant.braking else 0.0)
        grid_kw = min(max(demand_kw, 0.0), plant.grid_kw * season.plugged_in_share)
        found = []
        for _, _, rates in self.floors(family):
            by_fuel = rates.fuel_kg * plant.gensets.best_kg_per_kwh
            by_grid = min(rates.grid_kwh, by_fuel) if plant.gensets.count else rates.grid_kwh
            found.append(by_fuel * max(demand_kw - grid_kw, 0.0) + by_grid * grid_kw)
        return found

    def _use(self, family: Family, index: int, is_tight: bool) -> list[float]:
        """Return, for each floor, the least that an hour's use counts for."""
        found = [0.0] * len(self.floors(family))
        for season in self.problem.seasons if self.for_cost else self.problem.seasons[:1]:
            season = season.seen_by(family.largest)
            plant = self._at_its_best(season, family.plant(index))
            share = (season.share_of_year if self.for_cost else 1.0) / season.duration_h
            for n, (_, _, rates) in enumerate(self.floors(family)):
                given = self._relaxed(season, family, plant, rates, is_tight)
                found[n] += share * max(0.0, _bound(season, given, is_tight))
        return found

    def _at_its_best(self, season: Season, plant: Plant) -> Plant:
        """Return the plant with the gains of every heater on offer, and no pack heater's load."""
        if season.winter is None:
            return plant
        offers = self.problem.offers
        plant = plant if offers.pack_heater else season.derated(plant)
        return replace(plant, preheater=offers.preheater_for(plant))

    def _relaxed(
        self, season: Season, family: Family, plant: Plant, rates: Rates, is_tight: bool
    ) -> Relaxed:
        rated, curve = ratings(season, plant), curve_points(plant.gensets.engine)
        peak_kw, delay_h = season.peak_demand_kw, rated.start_delay_s / SECONDS_PER_HOUR
        if plant.preheater:
            rates = rates._replace(stopped_h=rates.fuel_kg * plant.preheater.fuel_kg_per_h)
        kept, window_kwh = rated.engines * season.keeps_running(plant), rated.usable_kwh
        stranded_kwh = max(peak_kw - plant.gensets.rated_kw, 0.0) * delay_h
        if not self.any_control:
            # Unless it must be tight, the family's least deficit stands in: that saves a pass.
            sized = family.largest.with_modules(plant.bank.modules) if is_tight else family.largest
            (deficit,) = deficits(self.problem.ordinary, [sized])
            reserve_kwh, kept = least_readiness(self.problem, season, plant, deficit.deepest_kwh)
            waiting_kwh = min(peak_kw, rated.discharge_kw) * delay_h / rated.efficiency
            window_kwh, stranded_kwh = window_kwh - max(reserve_kwh - waiting_kwh, 0.0), 0.0
        grid_kwh = 0.0
        if plant.charger:
            hours, demand_kwh, before_kwh = season.remembered(
                "stands", lambda: stands_of(season.demand)
            )
            refill_kwh = rated.usable_kwh
            if not self.any_control and rated.engines:
                # A second run draws more only by what the first still held at its first stand.
                rated = rated._replace(usable_kwh=float(window_kwh))
                refill_kwh = max(0.0, window_kwh - before_kwh)
            by_power_kwh = np.minimum(rated.grid_kw * hours, demand_kwh + rated.charge_kw * hours)
            by_room_kwh = np.minimum(by_power_kwh, demand_kwh + rated.usable_kwh / rated.efficiency)
            grid_kwh = min(by_power_kwh.sum(), by_room_kwh.sum() + refill_kwh / rated.efficiency)
        put_off_kg_per_h = curve[1, 0] + curve[0] * rated.best_kg_per_kwh / PUT_OFF_EFFICIENCY
        start_kg = rated.start_fuel_kg - float(np.max(curve[1] - put_off_kg_per_h)) * delay_h
        shortest_h = max(rated.min_run_s, rated.start_delay_s, 1.0) / SECONDS_PER_HOUR
        most_starts = rated.engines * (season.duration_h / shortest_h + season.crew_starts)
        figures = (window_kwh, grid_kwh, start_kg, stranded_kwh, peak_kw or 1.0, most_starts)
        return Relaxed(rated, curve, rates, kept, *map(float, figures))


def _bound(season: Season, given: Relaxed, is_tight: bool) -> float:
    def levels(step: float, of_excerpt: bool = False) -> Levels:
        parts = (given.plant.grid_kw > 0, given.plant.takes_braking)
        return season.remembered(
            (step, of_excerpt and parts),
            lambda: levels_of(season.excerpt(*parts) if of_excerpt else season.demand, step),
        )

    if not given.plant.discharge_kw:
        return _without_storage(season, levels(_FINE_STEP), given)
    if not is_tight:
        return in_any_order(levels(_QUICK_STEP), given)
    return in_order(levels(_FINE_STEP), levels(_QUICK_STEP, of_excerpt=True), given)


def _without_storage(season: Season, levels: Levels, given: Relaxed) -> float:
    """Return the bound of engines that follow demand, and are off where allowed and cheaper."""
    plant, rates = given.plant, given.rates
    each_kg_per_h = np.interp(levels.demand_kw / plant.engines, *given.curve[:2])
    running = plant.engines * (rates.fuel_kg * each_kg_per_h + rates.engine_h)
    stopped = rates.fuel_kg * levels.demand_kw * plant.best_kg_per_kwh / PUT_OFF_EFFICIENCY
    stoppable_s = season.remembered(
        "stoppable", lambda: np.bincount(levels.level_of_spell, season.stoppable_s)
    )
    gain = np.maximum(running - stopped, 0.0) @ stoppable_s / SECONDS_PER_HOUR
    by_starts = rates.fuel_kg * min(given.start_kg, 0.0) * given.most_starts
    return float(running @ levels.hours - gain + by_starts)
