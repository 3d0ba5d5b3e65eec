"""Settling by replay what the bounds cannot tell apart.

The designs not yet replayed form size classes. A class that its bound rules out is never replayed.
For the others, the replays so far say how far above its bound a design usually lands, and a class
is followed while that hope beats the best design so far. Replayed fuel is not quite monotonic in
the count, so spare replays go on into the classes that look nearly as good. Short duties get the
most of those: their fuel is the most erratic, and their replays are the cheapest.
"""

import heapq
import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from shuntsize.sizing.dispatch.replay import Trial
from shuntsize.sizing.economics.money import lifetime_cost
from shuntsize.sizing.economics.option import investment_in, try_with_best_heaters
from shuntsize.sizing.optimisation.bounds import Bounds
from shuntsize.sizing.optimisation.families import Option, SizeClass
from shuntsize.sizing.optimisation.solve import TIE
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Problem
from shuntsize.sizing.threads import in_parallel
from shuntsize.study.economics import Economics

NEAR_BEST = 0.01

_NO_DESIGN = 1e30
_SPARE_REPLAYS_AT_1000_SPELLS = 150
_FEWEST_SPARE_REPLAYS, _MOST_SPARE_REPLAYS = 4, 600
_TRUST = 0.75
"""A design is hoped to land above its bound by this share of the least that any like it did."""
_WORTH_A_REPLAY = 2e-4
_REPLAYS_AT_A_TIME = 2


class _Lead(NamedTuple):
    """A design to replay. A hope below 1 is a hope of beating the best so far."""

    hope: float
    sizes: SizeClass
    index: int  # type: ignore[assignment]


class Search:
    """The replays made so far, and the picks among them."""

    def __init__(self, problem: Problem, options: Sequence[Option]) -> None:
        self.problem, self.options = problem, options
        self.fuel_bounds = Bounds(problem)
        self._cost_bounds: dict[Economics, Bounds] = {}
        self._costs: dict[tuple[Trial, Economics], float] = {}
        self._trials: dict[Option, dict[int, Trial]] = {option: {} for option in options}
        self._option_of = {option.largest.with_modules(0): option for option in options}
        spare = _SPARE_REPLAYS_AT_1000_SPELLS * (1000 / problem.work.time_s.size) ** 1.5
        self.spare = int(min(max(spare, _FEWEST_SPARE_REPLAYS), _MOST_SPARE_REPLAYS))

    @property
    def trials(self) -> list[Trial]:
        return [trial for tried in self._trials.values() for trial in tried.values()]

    def feasible(self, options: Iterable[Option] | None = None) -> list[Trial]:
        tried = (self._trials[option] for option in (self.options if options is None else options))
        return [trial for each in tried for trial in each.values() if not trial.shortfalls]

    def option_of(self, plant: Plant) -> Option | None:
        return self._option_of.get(plant.without_heaters().with_modules(0))

    def try_plants(self, plants: Sequence[Plant]) -> list[Trial | None]:
        """Return the trial of each design that is allowed, replaying it if need be."""
        places = [self._place_of(plant) for plant in plants]
        self._replay(filter(None, places))
        return [place and self._trials[place[0]][place[1]] for place in places]

    def cost_bounds(self, economics: Economics | None = None) -> Bounds:
        economics = economics or self.problem.study.economics
        return self._cost_bounds.setdefault(economics, Bounds(self.problem, economics))

    def best(self, options: Sequence[Option], *, spare: bool = True) -> Trial | None:
        """Return the design of least lifetime cost or, without prices, of least fuel."""
        if self.problem.offers.are_priced:
            return self.least_cost(options, spare=spare)
        return self.least_fuel(options, spare=spare)

    def least_fuel(self, options: Sequence[Option], *, spare: bool = True) -> Trial | None:
        """Return the design that burns the least; None if none does the duty under its control."""

        def least() -> Trial | None:
            found = self.feasible(options)
            return min(found, key=lambda t: (t.fuel_kg, t.plant.plant_mass_kg), default=None)

        def leads() -> Iterator[_Lead]:
            least_kg = best.fuel_kg if (best := least()) else _NO_DESIGN
            for sizes, hoped_kg in self._below(least_kg * (1 - 1e-12) - 1e-12, options):
                yield _Lead(hoped_kg / least_kg, sizes, self._next_index(sizes))

        self._follow(leads, spare)
        best = least()
        while best and self.problem.offers.are_priced:
            pick = self.cheapest_below(best.fuel_kg * (1 + TIE), spare=spare)
            if (found := least()) is best:
                return pick
            best = found
        return best

    def cheapest_below(self, most_kg: float, *, spare: bool = True) -> Trial:
        """Return the cheapest design that burns at most this much, as some trial already does."""

        def cheapest() -> Trial:
            good = (trial for trial in self.feasible() if trial.fuel_kg <= most_kg)
            return min(good, key=lambda trial: (trial.plant.price, trial.fuel_kg))

        def leads() -> Iterator[_Lead]:
            price = cheapest().plant.price or 0.0
            for sizes, hoped_kg in self._below(most_kg, self.options, price):
                hope = hoped_kg / most_kg if most_kg else (1.0 + hoped_kg if hoped_kg else 0.0)
                yield _Lead(hope, sizes, self._next_index(sizes))

        self._follow(leads, spare)
        return cheapest()

    def least_cost(
        self,
        options: Sequence[Option],
        economics: Economics | None = None,
        *,
        spare: bool = True,
        most_replays: float = math.inf,
    ) -> Trial | None:
        """Return the design of least lifetime cost, by branch and bound on the size classes."""
        bounds, order, spare_left = self.cost_bounds(economics), count(), self.spare * spare // 2
        heap = sorted((bounds.known(s), next(order), s) for o in options for s in self._untried(o))
        while True:
            trials = self.feasible(options)
            best = min(trials, key=lambda trial: self.cost(trial, economics), default=None)
            goal = self.cost(best, economics) * (1 - _WORTH_A_REPLAY) if best else _NO_DESIGN
            lost = self._lost_to_control(options, bounds, lambda t: self.cost(t, economics))
            batch: list[tuple[Option, int]] = []
            while heap and heap[0][0] < goal and len(batch) < min(_REPLAYS_AT_A_TIME, most_replays):
                sizes = heapq.heappop(heap)[2]
                is_narrow = bounds.is_narrow(sizes)
                is_hopeful = bounds.known(sizes) + (lost(sizes) if is_narrow else 0.0) < goal
                if bounds.known(sizes) >= goal or not (is_hopeful or spare_left > 0):
                    continue
                if bounds.screen(sizes) or (is_narrow and bounds.tighten(sizes)):
                    heapq.heappush(heap, (bounds.known(sizes), next(order), sizes))
                elif sizes.lowest == sizes.highest:
                    batch.append((sizes.option, sizes.lowest))
                    spare_left -= not is_hopeful
                else:
                    for half in sizes.halves():
                        heapq.heappush(heap, (bounds.known(half), next(order), half))
            if not batch:
                return best
            self._replay(batch)
            most_replays -= len(batch)

    def cost(self, trial: Trial, economics: Economics | None = None) -> float:
        economics = economics or self.problem.study.economics
        if (trial, economics) not in self._costs:
            investment = investment_in(trial, baseline_kg=0.0)
            assert investment is not None
            self._costs[trial, economics] = lifetime_cost(investment, economics)
        return self._costs[trial, economics]

    def _follow(self, leads: Callable[[], Iterator[_Lead]], spare: bool) -> None:
        spare_left = self.spare * spare
        while found := sorted(
            leads(), key=lambda lead: (lead.hope, lead.sizes.smallest.price or 0)
        ):
            hopeful = [lead for lead in found if lead.hope < 1]
            # A few at a time: each replay may show that many of the other leads are hopeless.
            batch = hopeful[: _REPLAYS_AT_A_TIME + len(hopeful) // 16]
            batch = batch or found[: min(spare_left, _REPLAYS_AT_A_TIME + len(found) // 4)]
            if not batch:
                return
            if not any([self.fuel_bounds.tighten(lead.sizes) for lead in batch]):  # noqa: C419
                spare_left -= 0 if hopeful else len(batch)
                self._replay((lead.sizes.option, lead.index) for lead in batch)

    def _below(
        self, most_kg: float, options: Sequence[Option], price: float = math.inf
    ) -> Iterator[tuple[SizeClass, float]]:
        """Yield the untried classes cheaper than a price that may burn so little, with a hope."""
        bounds = self.fuel_bounds
        lost_kg = self._lost_to_control(options, bounds, lambda trial: trial.fuel_kg)
        for option in options:
            if bounds.known(option.whole) > most_kg:
                continue
            affordable, tried = _last_index_below(option, price), self._trials[option]
            for whole in self._untried(option):
                sizes = whole._replace(highest=min(whole.highest, affordable))
                if sizes.lowest > sizes.highest or bounds.known(sizes) > most_kg:
                    continue
                if bounds.of(sizes) > most_kg:
                    continue
                hoped_kg = bounds.of(sizes) + lost_kg(sizes)
                # A smaller count says little about these, until a larger one has been replayed.
                if whole.highest + 1 in tried:
                    beside = filter(None, map(tried.get, (whole.lowest - 1, whole.highest + 1)))
                    hoped_kg = min(math.inf if t.shortfalls else t.fuel_kg for t in beside)
                yield sizes, hoped_kg

    def _lost_to_control(
        self, options: Sequence[Option], bounds: Bounds, measure: Callable[[Trial], float]
    ) -> Callable[[SizeClass], float]:
        """Return how far above its bound a design may be hoped to land, from those like it."""

        def family(option: Option, index: int) -> object:
            plant = option.largest
            return plant.kind, id(plant.bank.storage), bounds.kept_engines(option, index)

        lost: dict[object, float] = {}
        for option in options:
            for index, trial in self._trials[option].items():
                if not trial.shortfalls:
                    gap = max(0.0, measure(trial) - bounds.of(SizeClass(option, index, index)))
                    key = family(option, index)
                    lost[key] = min(lost.get(key, gap), gap)
        return lambda sizes: _TRUST * lost.get(family(sizes.option, sizes.highest), 0.0)

    def _next_index(self, sizes: SizeClass) -> int:
        """Bisect below a count that was replayed, and otherwise begin with the largest."""
        is_bracketed = sizes.highest + 1 in self._trials[sizes.option]
        return (sizes.lowest + sizes.highest) // 2 if is_bracketed else sizes.highest

    def _untried(self, option: Option) -> Iterator[SizeClass]:
        lowest = 0
        for above in [*sorted(self._trials[option]), len(option.counts)]:
            if lowest < above:
                yield SizeClass(option, lowest, above - 1)
            lowest = above + 1

    def _place_of(self, plant: Plant) -> tuple[Option, int] | None:
        option = self.option_of(plant)
        is_allowed = option and plant.bank.modules in option.counts
        return (option, option.index_of(plant.bank.modules)) if option and is_allowed else None

    def _replay(self, places: Iterable[tuple[Option, int]]) -> None:
        new = [(o, index) for o, index in dict.fromkeys(places) if index not in self._trials[o]]
        plants = [option.plant(index) for option, index in new]
        found = in_parallel(lambda plant: try_with_best_heaters(self.problem, plant), plants)
        for (option, index), trial in zip(new, found, strict=True):
            self._trials[option][index] = trial


def _last_index_below(option: Option, price: float) -> int:
    """Return the index of the most modules with which an option costs less than ``price``."""
    if price == math.inf:
        return len(option.counts)
    left = price - (option.largest.with_modules(0).price or 0.0)
    module_price = option.largest.with_modules(1).bank.price
    if left <= 0 or not module_price:
        return -1 if left <= 0 else len(option.counts)
    return option.index_of(math.ceil(left / module_price - 1e-9)) - 1
