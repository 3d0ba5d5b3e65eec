"""Lower bounds on the fuel or the lifetime cost of a size class, tightened only where it pays."""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from shuntsize.sizing.dispatch.reserve import deficits, least_readiness
from shuntsize.sizing.dispatch.tuning import curve_points, ratings
from shuntsize.sizing.economics.cost_floor import CostFloor, Rates, cost_floors
from shuntsize.sizing.optimisation.families import Option, SizeClass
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
from shuntsize.study.economics import Economics
from shuntsize.units import SECONDS_PER_HOUR

CLASS_WIDTH = 1.12
"""The largest count of a narrow class is at most this many times its smallest."""
_QUICK_STEP, _FINE_STEP = 0.05, 0.002
_SPLITS_FOR_A_TIGHTENING = 4
_ROUNDING = 1e-7


class Bounds:
    """Bounds on the fuel in ordinary weather or, with ``economics``, on the lifetime cost.

    With ``any_control`` they hold even with foresight. Otherwise they hold for controllers that
    keep the reserve and the engines that `least_readiness` asks for, as every replay does. For a
    plug-in hybrid they are then estimates: they take it that the grid never fills the reserve.
    """

    def __init__(
        self, problem: Problem, economics: Economics | None = None, *, any_control: bool = False
    ) -> None:
        self.problem, self.economics, self.any_control = problem, economics, any_control
        self._floors: dict[Option, list[CostFloor]] = {}
        self._uses: dict[Option, dict[tuple[int, bool], list[float]]] = defaultdict(dict)
        self._known: dict[Option, dict[SizeClass, float]] = defaultdict(dict)
        self._kept: dict[tuple[Option, int], int] = {}
        self._deepest_kwh: dict[Option, float] = {}

    def known(self, sizes: SizeClass) -> float:
        """Return the best bound so far: the use of the largest count, at the smallest's price."""
        option, lowest, highest = sizes
        known = self._known[option]
        if sizes not in known:
            uses = [use for (index, _), use in self._uses[option].items() if index >= highest]
            known[sizes] = (1 - _ROUNDING) * max(
                floor.fixed + floor.per_module * option.counts[lowest] + use[n]
                for use in uses or [self._use_of_energy(option)]
                for n, floor in enumerate(self.floors(option))
            )
        return known[sizes]

    def of(self, sizes: SizeClass) -> float:
        self.screen(sizes)
        return self.known(sizes)

    def screen(self, sizes: SizeClass) -> bool:
        """Find the quick bound. Return False if that was done for about this size."""
        return self._refine(sizes, is_tight=False)

    def tighten(self, sizes: SizeClass) -> bool:
        """Bring in the order of the spells. Return False if that was done for about this size."""
        # On a long duty the order adds little to a cost, and takes as long as a replay.
        is_worthwhile = self.any_control or not (self.economics and self.problem.is_long)
        return self._refine(sizes, is_tight=is_worthwhile)

    def is_narrow(self, sizes: SizeClass) -> bool:
        """Whether the counts are close, and on one side of any cliff of the start delay."""
        return self._are_alike(sizes.option, sizes.lowest, sizes.highest)

    def kept_engines(self, option: Option, index: int) -> int:
        if (option, index) not in self._kept:
            kept, _ = self.restraint(
                self.problem.ordinary, option, option.plant(index), is_tight=False
            )
            self._kept[option, index] = kept
        return self._kept[option, index]

    def floors(self, option: Option) -> list[CostFloor]:
        if option not in self._floors:
            self._floors[option] = (
                cost_floors(option.largest, self.economics)
                if self.economics
                else [CostFloor(0.0, 0.0, Rates(fuel_kg=self.problem.ordinary.duration_h))]
            )
        return self._floors[option]

    def restraint(
        self, season: Season, option: Option, plant: Plant, is_tight: bool
    ) -> tuple[int, float]:
        """Return the engines that never stop, and the most that is drawn between two runs.

        Unless it must be tight, the option's least deficit stands in, which saves a pass over time.
        """
        bank = plant.bank
        if self.any_control:
            return plant.gensets.count * season.keeps_running(plant), bank.usable_kwh
        if option not in self._deepest_kwh:
            (deficit,) = deficits(self.problem.ordinary, [option.largest])
            self._deepest_kwh[option] = deficit.deepest_kwh
        deepest_kwh = self._deepest_kwh[option]
        if is_tight:
            (deficit,) = deficits(
                self.problem.ordinary, [option.largest.with_modules(bank.modules)]
            )
            deepest_kwh = deficit.deepest_kwh
        least = least_readiness(self.problem, season, plant, deepest_kwh)
        waiting_kj = min(season.peak_demand_kw, bank.discharge_kw) * plant.gensets.start_delay_s
        below_reserve_kwh = min(least.stored_kwh, waiting_kj / SECONDS_PER_HOUR / bank.efficiency)
        return least.engines_running, bank.usable_kwh - least.stored_kwh + below_reserve_kwh

    def _are_alike(self, option: Option, lower: int, higher: int) -> bool:
        return lower == higher or (
            option.counts[lower] < option.counts[higher] <= CLASS_WIDTH * option.counts[lower]
            and self.kept_engines(option, lower) == self.kept_engines(option, higher)
        )

    def _refine(self, sizes: SizeClass, is_tight: bool) -> bool:
        option, uses = sizes.option, self._uses[sizes.option]
        for index, was_tight in uses:
            if was_tight >= is_tight and self._are_alike(option, sizes.highest, index):
                return False
        uses[sizes.highest, is_tight] = self._use(option, sizes.highest, is_tight)
        self._known[option].clear()
        return True

    def _use_of_energy(self, option: Option) -> list[float]:
        """Return what demand counts for with no losses, from the cheapest sources there are."""
        plant, season = option.largest, self.problem.ordinary
        demand_kw = season.mean_demand_kw - (season.mean_braking_kw if plant.braking else 0.0)
        grid_kw = min(max(demand_kw, 0.0), plant.grid_kw * season.plugged_in_share)
        found = []
        for _, _, rates in self.floors(option):
            by_fuel = rates.fuel_kg * plant.gensets.best_kg_per_kwh
            by_grid = min(rates.grid_kwh, by_fuel) if plant.gensets.count else rates.grid_kwh
            found.append(by_fuel * max(demand_kw - grid_kw, 0.0) + by_grid * grid_kw)
        return found

    def _use(self, option: Option, index: int, is_tight: bool) -> list[float]:
        """Return, for each floor, the least that an hour's use counts for."""
        found = [0.0] * len(self.floors(option))
        for season in self.problem.seasons if self.economics else self.problem.seasons[:1]:
            plant = self._at_its_best(season, option.plant(index))
            kept, window_kwh = self.restraint(season, option, plant, is_tight)
            share = (season.share_of_year if self.economics else 1.0) / season.duration_h
            for n, (_, _, rates) in enumerate(self.floors(option)):
                if plant.preheater:
                    rates = rates._replace(stopped_h=rates.fuel_kg * plant.preheater.fuel_kg_per_h)
                key = (
                    plant,
                    rates,
                    kept,
                    window_kwh,
                    is_tight,
                    self.any_control and bool(plant.charger),
                )
                if key not in season.known:
                    given = self._relaxed(season, plant, rates, kept, float(window_kwh))
                    season.known[key] = max(0.0, _bound(season, given, is_tight))
                found[n] += share * season.known[key]
        return found

    def _relaxed(
        self, season: Season, plant: Plant, rates: Rates, kept: int, window_kwh: float
    ) -> Relaxed:
        rated, grid_kwh = ratings(plant), 0.0
        if plant.charger:
            if "stands" not in season.known:
                season.known["stands"] = stands_of(season.demand)
            hours, demand_kwh, before_kwh = season.known["stands"]
            refill_kwh = rated.usable_kwh
            if not self.any_control and rated.engines:
                # A second run draws more only by what the first still held at its first stand.
                rated = rated._replace(usable_kwh=window_kwh)
                refill_kwh = max(0.0, window_kwh - before_kwh)
            by_power_kwh = np.minimum(rated.grid_kw * hours, demand_kwh + rated.charge_kw * hours)
            by_room_kwh = np.minimum(by_power_kwh, demand_kwh + rated.usable_kwh / rated.efficiency)
            grid_kwh = min(by_power_kwh.sum(), by_room_kwh.sum() + refill_kwh / rated.efficiency)
        curve = curve_points(plant.gensets.engine)
        return Relaxed(rated, curve, rates, kept, window_kwh, float(grid_kwh))

    def _at_its_best(self, season: Season, plant: Plant) -> Plant:
        """Return the plant with the gains of every heater on offer, and no pack heater's load."""
        if season.winter is None:
            return plant
        offers = self.problem.offers
        plant = plant if offers.pack_heater else season.derated(plant)
        return replace(plant, preheater=offers.preheater if plant.gensets.count else None)


def promising_classes(
    options: Iterable[Option], bounds: Bounds, effort: int, price_weight: float = 0.0
) -> Iterator[SizeClass]:
    """Yield narrow classes with tight bounds, the lowest first, splitting only those that lead.

    ``price_weight`` adds that much of a class's least price to its bound, to break ties. After
    ``effort`` splits or the like, classes come as they are, with bounds that are valid but looser.
    """
    order = count()

    def entry(sizes: SizeClass) -> tuple[float, int, SizeClass]:
        price = price_weight and price_weight * (sizes.smallest.price or 0.0)
        return bounds.known(sizes) + price, next(order), sizes

    # Without a price on them, more modules are never worse: a whole option is then one class.
    is_priced = bool(bounds.economics or price_weight)
    heap = sorted(entry(option.whole) for option in options)
    while heap:
        known, _, sizes = heapq.heappop(heap)
        if bounds.screen(sizes) or entry(sizes)[0] > known:
            heapq.heappush(heap, entry(sizes))
        elif effort > 0 and is_priced and not bounds.is_narrow(sizes):
            effort -= 1
            for half in sizes.halves():
                heapq.heappush(heap, entry(half))
        elif effort > 0 and bounds.tighten(sizes):
            effort -= _SPLITS_FOR_A_TIGHTENING
            heapq.heappush(heap, entry(sizes))
        else:
            yield sizes


def _bound(season: Season, given: Relaxed, is_tight: bool) -> float:
    if not is_tight:
        return in_any_order(_levels(season, "demand", _QUICK_STEP), given)
    return in_order(
        _levels(season, "demand", _FINE_STEP), _levels(season, "excerpt", _QUICK_STEP), given
    )


def _levels(season: Season, of: str, step: float) -> Levels:
    if (of, step) not in season.known:
        season.known[of, step] = levels_of(getattr(season, of), step)
    levels: Levels = season.known[of, step]
    return levels
