"""An option: whatever can be done with a locomotive, as a plant, its control and its price.

Keeping it, stop-start, a new engine, every hybrid and every quote are this one record.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from shuntsize.records import Record
from shuntsize.sizing.dispatch.kernel import Rates
from shuntsize.sizing.dispatch.replay import Replay, coarse_step_kg, replay
from shuntsize.sizing.dispatch.reserve import share_of_job
from shuntsize.sizing.dispatch.shortfalls import Shortfall
from shuntsize.sizing.economics.cost_floor import cost_floors, unused, upkeep_per_engine_hour
from shuntsize.sizing.economics.money import (
    Investment,
    Money,
    appraise,
    emissions,
    lifetime_cost,
    storage_life_years,
)
from shuntsize.sizing.problem.plant import Plant
from shuntsize.sizing.problem.problem import Problem
from shuntsize.units import SECONDS_PER_HOUR


class Year(Record):
    """The duty scaled to a year in service, with the seasons weighed."""

    service_hours: float
    fuel_kg: float
    old_fuel_kg: float
    saving_percent: float | None
    co2_saved_kg: float
    """Net of the grid's."""
    engine_hours: float
    engine_starts: float
    storage_cycles: float
    """Energy drawn from storage, in full cycles of its usable energy."""
    life_by_cycling_years: float | None
    life_by_age_years: float | None
    storage_life_years: float | None
    life_ends_by: Literal["cycling", "age"] | None
    """Whichever wears the storage faster."""
    grid_kwh: float = 0.0


@dataclass(frozen=True, eq=False)
class Option:
    """A plant replayed in every season of a problem. The ordinary season is first."""

    problem: Problem
    plant: Plant
    replays: tuple[Replay, ...]
    shortfalls: tuple[Shortfall, ...]

    @property
    def ordinary(self) -> Replay:
        return self.replays[0]

    @property
    def fuel_kg(self) -> float:
        return self.ordinary.fuel_kg

    @property
    def kind(self) -> str:
        return "quote" if self.plant.quote else self.plant.kind

    @property
    def share_of_job(self) -> float:
        """The share of the locomotive's job that it does from its reserve, in its worst season."""
        return min(
            share_of_job(self.problem, one.season, one.plant, one.readiness) for one in self.replays
        )

    @cached_property
    def coarse_step_kg(self) -> float:
        return coarse_step_kg(self.problem, self.ordinary)

    @cached_property
    def use(self) -> Investment:
        """What it burns and wears in an hour of service. Prices that it lacks count as 0."""
        problem, plant, storage = self.problem, self.plant, self.plant.bank.storage
        idle = unused(problem, plant)
        if plant.action == "keep":
            return idle.kept()
        drawn_kw = self.hourly(lambda one: one.totals.drawn_kwh)
        life_kwh = storage and storage.cycle_life and storage.cycle_life * plant.bank.usable_kwh
        engine_share = self.hourly(lambda one: one.totals.engine_hours)
        start_price = plant.gensets.engine.start_price if plant.gensets.engine else 0.0
        starts = self.hourly(lambda one: one.totals.own_starts)
        wait_share = self.hourly(lambda one: one.totals.wait_s) / SECONDS_PER_HOUR
        return idle.derived(
            cycle_life_h=life_kwh / drawn_kw if life_kwh and drawn_kw > 1e-9 else None,
            fuel_kg_per_h=self.hourly(lambda one: one.fuel_kg + coarse_step_kg(problem, one)),
            grid_kwh_per_h=self.hourly(lambda one: one.grid_kwh),
            maintenance_per_h=upkeep_per_engine_hour(plant, problem.study.economics) * engine_share,
            start_cost_per_h=start_price * starts,
            waiting_start_share=starts
            and self.hourly(lambda one: one.totals.waiting_starts) / starts,
            wait_cost_per_h=problem.offers.wait_price_per_hour * wait_share,
            old_engine_share=engine_share if plant.gensets.is_old else None,
        )

    @property
    def investment(self) -> Investment | None:
        """None if a part has no price."""
        return None if self.plant.price is None else self.use

    @cached_property
    def money(self) -> Money | None:
        return appraise(self.use, self.problem.study.economics) if self.investment else None

    @cached_property
    def lifetime_cost(self) -> float:
        return float(lifetime_cost(self.use, self.problem.study.economics))

    @cached_property
    def cost(self) -> float:
        """What a search compares: the lifetime cost, so that the lowest is the highest in value.

        So it leaves out the preheater's fuel that the old locomotive is charged too.
        """
        if not (self.plant.preheater and self.problem.job_share is not None):
            return self.lifetime_cost
        economics, cold = self.problem.study.economics, replace(self.plant, preheater=None)
        shared = lifetime_cost(self.use.kept(), economics)
        shared -= lifetime_cost(unused(self.problem, cold).kept(), economics)
        return self.lifetime_cost - float(shared)

    @cached_property
    def year(self) -> Year:
        economics, bank, use = self.problem.study.economics, self.plant.bank, self.use
        hours = economics.service_hours_per_year
        fuel_kg, old_fuel_kg = use.fuel_kg_per_h * hours, use.old_fuel_kg_per_h * hours
        by_cycling = use.cycle_life_h and use.cycle_life_h / hours
        lives = {"age": use.calendar_life_years, "cycling": by_cycling}
        known = {cause: life for cause, life in lives.items() if life}
        drawn_kwh = self.hourly(lambda one: one.totals.drawn_kwh) * hours
        return Year(
            service_hours=hours,
            fuel_kg=fuel_kg,
            old_fuel_kg=old_fuel_kg,
            saving_percent=saving_percent(fuel_kg, old_fuel_kg),
            co2_saved_kg=emissions(use.kept(), economics).co2 - emissions(use, economics).co2,
            engine_hours=self.hourly(lambda one: one.totals.engine_hours) * hours,
            engine_starts=self.hourly(lambda one: one.totals.engine_starts) * hours,
            storage_cycles=drawn_kwh / bank.usable_kwh if bank.modules else 0,
            life_by_cycling_years=by_cycling,
            life_by_age_years=use.calendar_life_years,
            storage_life_years=storage_life_years(use, economics),
            life_ends_by=min(known, key=known.__getitem__, default=None),
            grid_kwh=use.grid_kwh_per_h * hours,
        )

    def hourly(self, total: Callable[[Replay], float]) -> float:
        """Return a total of the replays for each hour in service, with the seasons weighed."""
        weighed = sum(one.season.share_of_year * total(one) for one in self.replays)
        return weighed / self.ordinary.season.duration_h

    def held_on(self, problem: Problem, plant: Plant | None = None) -> "Option":
        """Return it with its control unchanged, on another problem or with another plant."""
        controls = (self.ordinary.control, self.replays[-1].control)
        plant = problem.offers.refitted(plant or self.plant)
        return as_fitted(replace(problem, controls=controls), plant)


def evaluate(problem: Problem, plant: Plant) -> Option:
    """Return a plant as an option, with each heater on offer fitted only where it pays.

    Without prices, a heater must save fuel. One that the plant needs for the job always stays.
    """
    preheater = problem.offers.preheater_for(plant)
    packs = reversed(problem.offers.packs_for_winter(plant))
    best = _best([as_fitted(problem, replace(pack, preheater=preheater)) for pack in packs])
    if preheater is None:
        return best
    return _best([as_fitted(problem, replace(best.plant, preheater=None)), best])


def as_fitted(problem: Problem, plant: Plant) -> Option:
    """Replay a plant with the heaters that it has, tuned for cost if for the job, else for fuel."""
    goals = [Rates()]
    is_tuned = plant.bank.modules and problem.controls[0] is None
    if is_tuned and problem.job_share is not None and problem.offers.are_priced:
        goals = [floor.rates for floor in cost_floors(problem, plant)]
    options = []
    for rates in goals:
        replays = tuple(replay(problem, season, plant, rates) for season in problem.seasons)
        broken = tuple(miss for one in replays for miss in one.shortfalls(problem))
        options.append(Option(problem, plant, replays, broken))
    return _best(options)


def saving_percent(fuel_kg: float, old_fuel_kg: float) -> float | None:
    return 100 * (1 - fuel_kg / old_fuel_kg) if old_fuel_kg > 0 else None


def _best(options: list[Option]) -> Option:
    def drawback(option: Option) -> tuple[int, float]:
        cost = option.use.fuel_kg_per_h if option.plant.price is None else option.cost
        return len(option.shortfalls), cost

    return min(options, key=drawback) if len(options) > 1 else options[0]
