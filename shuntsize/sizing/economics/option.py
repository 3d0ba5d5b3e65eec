"""From a replay to a year in service, and to what the cash flow needs."""

from dataclasses import replace
from typing import Literal

from shuntsize.records import Record
from shuntsize.sizing.dispatch.replay import Trial, try_plant
from shuntsize.sizing.economics.money import Investment, lifetime_cost, storage_life_years
from shuntsize.sizing.problem.plant import Plant, Preheater
from shuntsize.sizing.problem.problem import Problem
from shuntsize.study.economics import Economics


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


def saving_percent(fuel_kg: float, old_fuel_kg: float) -> float | None:
    return 100 * (1 - fuel_kg / old_fuel_kg) if old_fuel_kg > 0 else None


def old_fuel_kg_per_h(problem: Problem, baseline_kg: float, preheater: Preheater | None) -> float:
    """Return the old locomotive's fuel for each hour in service, with the seasons weighed.

    Against a choice with a preheater, it is charged the same one while the crew has it stopped.
    """
    winter, duty = problem.study.winter, problem.duty
    cold_kg = winter.old_extra_fuel_kg_per_h * duty.running_h if winter else 0.0
    cold_kg += preheater.fuel_kg_per_h * (duty.duration_h - duty.running_h) if preheater else 0.0
    return (baseline_kg + (winter.share_of_year if winter else 0.0) * cold_kg) / duty.duration_h


def old_maintenance_per_h(problem: Problem) -> float:
    """Return the old engine's upkeep for each hour in service. It gathers none while stopped."""
    economics, duty = problem.study.economics, problem.duty
    overhauls = economics.old_overhaul_price / economics.old_overhaul_interval_h
    per_engine_hour = economics.old_maintenance_per_engine_hour + overhauls
    return per_engine_hour * duty.running_h / duty.duration_h


def year_of(trial: Trial, baseline_kg: float) -> Year:
    economics, bank = trial.problem.study.economics, trial.plant.bank
    use, hours = _used_as_in(trial, baseline_kg), economics.service_hours_per_year
    fuel_kg, old_fuel_kg = use.fuel_kg_per_h * hours, use.old_fuel_kg_per_h * hours
    lives = {
        "age": use.calendar_life_years,
        "cycling": use.cycle_life_h and use.cycle_life_h / hours,
    }
    known = {cause: life for cause, life in lives.items() if life}
    drawn_kwh = trial.hourly(lambda one: one.totals.drawn_kwh) * hours
    return Year(
        service_hours=hours,
        fuel_kg=fuel_kg,
        old_fuel_kg=old_fuel_kg,
        saving_percent=saving_percent(fuel_kg, old_fuel_kg),
        co2_saved_kg=(old_fuel_kg - fuel_kg) * economics.co2_kg_per_kg_fuel
        - use.grid_kwh_per_h * hours * use.grid_co2_kg_per_kwh,
        engine_hours=trial.hourly(lambda one: one.totals.engine_hours) * hours,
        engine_starts=trial.hourly(lambda one: one.totals.engine_starts) * hours,
        storage_cycles=drawn_kwh / bank.usable_kwh if bank.modules else 0,
        life_by_cycling_years=lives["cycling"],
        life_by_age_years=lives["age"],
        storage_life_years=storage_life_years(use, economics),
        life_ends_by=min(known, key=known.__getitem__, default=None),
        grid_kwh=use.grid_kwh_per_h * hours,
    )


def investment_in(trial: Trial, baseline_kg: float) -> Investment | None:
    """Return the investment in a trial's plant; None if it has no price."""
    return None if trial.plant.price is None else _used_as_in(trial, baseline_kg)


def cost_of(trial: Trial) -> float:
    """Return the lifetime cost of a trial whose plant has a price."""
    return lifetime_cost(_used_as_in(trial, 0.0), trial.problem.study.economics)


def unused(plant: Plant, economics: Economics) -> Investment:
    """Return the investment in a plant that never works: what only its parts decide."""
    storage, charger, braking = plant.bank.storage, plant.charger, plant.braking
    charger_price = (charger and charger.charger_price) or 0.0
    upkeep = charger.upkeep_share_per_year * charger_price if charger else 0.0
    upkeep += braking.upkeep_share_per_year * (braking.price or 0.0) if braking else 0.0
    return Investment(
        purchase_price=(plant.price or 0.0) + economics.conversion_price,
        storage_price=plant.bank.price or 0.0,
        engine_price=plant.gensets.price or 0.0,
        calendar_life_years=storage and storage.calendar_life_years,
        wear_adds=bool(storage and storage.wear_adds),
        storage_upkeep_share_per_year=storage.upkeep_share_per_year if storage else 0.0,
        converter_upkeep_per_year=upkeep,
        electricity_price_per_kwh=(charger and charger.price_per_kwh) or 0.0,
        grid_co2_kg_per_kwh=charger.co2_kg_per_kwh if charger else 0.0,
        charger_price=charger_price,
        charger_life_years=charger and charger.charger_life_years,
        fuel_kg_per_h=0.0,
        maintenance_per_h=0.0,
        old_fuel_kg_per_h=0.0,
        old_maintenance_per_h=0.0,
    )


def _used_as_in(trial: Trial, baseline_kg: float) -> Investment:
    problem, plant, economics = trial.problem, trial.plant, trial.problem.study.economics
    drawn_kw = trial.hourly(lambda one: one.totals.drawn_kwh)
    cycles = plant.bank.storage and plant.bank.storage.cycle_life
    engine_share = trial.hourly(lambda one: one.totals.engine_hours)
    use = {
        "cycle_life_h": cycles * plant.bank.usable_kwh / drawn_kw
        if cycles and drawn_kw > 1e-9
        else None,
        "fuel_kg_per_h": trial.hourly(lambda one: one.fuel_kg),
        "grid_kwh_per_h": trial.hourly(lambda one: one.grid_kwh),
        "maintenance_per_h": economics.maintenance_per_engine_hour * engine_share,
        "old_fuel_kg_per_h": old_fuel_kg_per_h(problem, baseline_kg, plant.preheater),
        "old_maintenance_per_h": old_maintenance_per_h(problem),
    }
    return unused(plant, economics).derived(**use)


def try_with_best_heaters(problem: Problem, plant: Plant) -> Trial:
    """Replay a plant with every heater on offer, and take off each one that does not pay.

    Without prices, a heater must save fuel. One that the plant needs for the job always stays.
    """

    def drawback(trial: Trial) -> tuple[int, float]:
        cost = trial.hourly(lambda one: one.fuel_kg) if plant.price is None else cost_of(trial)
        return len(trial.shortfalls), cost

    preheater = problem.offers.preheater if plant.gensets.count else None
    packs = problem.offers.packs_for_winter(plant)
    trials = [try_plant(problem, replace(pack, preheater=preheater)) for pack in reversed(packs)]
    best = min(trials, key=drawback) if len(trials) > 1 else trials[0]
    if preheater is None:
        return best
    return min(try_plant(problem, replace(best.plant, preheater=None)), best, key=drawback)
