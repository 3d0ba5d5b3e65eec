"""What a plant costs before any replay: its investment unused, and linear floors under its cost.

The floors serve the bounds and the model, and give the rates that the controller is tuned for.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shuntsize.sizing.dispatch.kernel import Rates
from shuntsize.sizing.economics.money import Investment, discounts, lifetime_cost, renewals
from shuntsize.sizing.problem.plant import Bank, Plant
from shuntsize.sizing.problem.problem import Problem
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.economics import Economics
from shuntsize.units import SECONDS_PER_HOUR, FloatArray

_WEAR_STEPS = 200
_USUAL_PACKS_A_YEAR = 0.15


class CostFloor(NamedTuple):
    """The lifetime cost is at least ``fixed + per_module × modules + rates × use in an hour``."""

    fixed: float
    per_module: float
    rates: Rates


def unused(problem: Problem, plant: Plant) -> Investment:
    """Return the investment in a plant that never works: what its parts and the study decide."""
    study, economics, duty = problem.study, problem.study.economics, problem.duty
    storage, charger, braking = plant.bank.storage, plant.charger, plant.braking
    engine, old = plant.gensets.engine, problem.offers.old_engine
    charger_price = (charger and charger.charger_price) or 0.0
    upkeep = charger.upkeep_share_per_year * charger_price if charger else 0.0
    upkeep += braking.upkeep_share_per_year * (braking.price or 0.0) if braking else 0.0
    fitting_price = problem.offers.fitting_price(plant)
    purchase_price = (plant.price or 0.0) + fitting_price
    if plant.quote:
        purchase_price = (
            plant.quote.price + (plant.price or 0) - (plant.without_heaters().price or 0)
        )
    overhauls = economics.old_overhaul_price / economics.old_overhaul_interval_h
    running_share = duty.running_h / duty.duration_h
    return Investment(
        purchase_price=purchase_price,
        storage_price=plant.bank.price or 0.0,
        engine_price=plant.gensets.price or 0.0,
        conversion_price=fitting_price if _is_guess(problem, plant) else 0.0,
        is_quoted=plant.quote is not None,
        grant_share=getattr(study.grants, plant.kind, 0.0),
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
        nox_g_per_kg=engine.nox_g_per_kg if engine else 0.0,
        pm_g_per_kg=engine.pm_g_per_kg if engine else 0.0,
        old_fuel_kg_per_h=_old_fuel_kg_per_h(problem, plant),
        old_maintenance_per_h=(economics.old_maintenance_per_engine_hour + overhauls)
        * running_share,
        old_nox_g_per_kg=old.nox_g_per_kg,
        old_pm_g_per_kg=old.pm_g_per_kg,
        old_engine_share=0.0 if plant.gensets.is_old else None,
        old_running_share=running_share,
        overhauls_per_engine_hour=overhauls,
    )


def upkeep_per_engine_hour(plant: Plant, economics: Economics) -> float:
    if not plant.gensets.is_old:
        return economics.maintenance_per_engine_hour
    overhauls = economics.old_overhaul_price / economics.old_overhaul_interval_h
    return economics.old_maintenance_per_engine_hour + overhauls


def cost_floors(problem: Problem, plant: Plant, grant: float | None = None) -> list[CostFloor]:
    """Return floors that all hold for any count of a plant's modules, at its own or this grant."""
    bare = plant.bare()
    key = ("floors", problem.offers, bare, grant)
    return problem.ordinary.remembered(key, lambda: _floors(problem, bare, grant))


def _floors(problem: Problem, plant: Plant, grant: float | None) -> list[CostFloor]:
    economics, storage, engine = problem.study.economics, plant.bank.storage, plant.gensets.engine
    idle = unused(problem, plant)
    grant = idle.grant_share if grant is None else grant
    # The cost is linear in fuel and in the grid's energy, so one unit of each gives its rate.
    units = np.eye(3)[:, :, None]
    cases = idle.derived(fuel_kg_per_h=units[1], grid_kwh_per_h=units[2], grant_share=grant)
    fixed, with_fuel, with_grid = lifetime_cost(cases, economics).tolist()
    hours = economics.service_hours_per_year * float(discounts(economics)[1:].sum())
    upkeep = upkeep_per_engine_hour(plant, economics)
    if plant.gensets.is_old and economics.old_overhaul_due_years is not None:
        upkeep -= idle.overhauls_per_engine_hour
    rates = Rates(
        fuel_kg=round(with_fuel - fixed, 4),
        engine_h=hours * upkeep,
        grid_kwh=round(with_grid - fixed, 4) / (plant.charger.efficiency if plant.charger else 1),
        start=hours * (engine.start_price if engine else 0.0),
        wait_s=hours * problem.offers.wait_price_per_hour / SECONDS_PER_HOUR,
    )
    price = Bank(storage, 1).price
    if not (storage and price):
        return [CostFloor(fixed, 0.0, rates)]
    packs_per_kwh = (
        1 / (storage.cycle_life * storage.module_usable_kwh) if storage.cycle_life else 0
    )
    return [
        CostFloor(
            fixed, price * (owned - grant), rates._replace(drawn_kwh=price * packs_per_kwh * worn)
        )
        for owned, worn in _storage_lines(storage, economics)
    ]


def _is_guess(problem: Problem, plant: Plant) -> bool:
    """Whether a plant needs a conversion whose price is assumed, or has been given a span."""
    study = problem.study
    is_assumed = "conversion_price" in study.economics.assumed
    if plant.gensets.is_old:
        is_assumed = study.old_engine.conversion_price is None
    return not plant.drives_directly and bool(is_assumed or study.uncertainty.conversion_price)


def _old_fuel_kg_per_h(problem: Problem, plant: Plant) -> float:
    """Return the old locomotive's fuel for each hour in service, with the seasons weighed.

    Against a plant with a preheater, it is charged the same one while the crew has it stopped.
    """
    winter, duty, preheater = problem.study.winter, problem.duty, plant.preheater
    cold_kg = winter.old_extra_fuel_kg_per_h * duty.running_h if winter else 0.0
    cold_kg += preheater.fuel_kg_per_h * (duty.duration_h - duty.running_h) if preheater else 0.0
    share = winter.share_of_year if winter else 0.0
    return (problem.baseline.fuel_kg + share * cold_kg) / duty.duration_h


@lru_cache(maxsize=256)
def _storage_lines(storage: Storage, economics: Economics) -> list[tuple[float, float]]:
    """Return lines below the cost of owning storage, against the packs worn out in an hour."""
    upkeep = storage.upkeep_share_per_year * float(discounts(economics)[1:].sum())
    ageing = 1 / storage.calendar_life_years if storage.calendar_life_years else 0.0
    owned = float(_ownership(np.array([ageing]), economics)[0]) if ageing else 1.0
    by_age = (owned + upkeep, 0.0)
    if not storage.cycle_life:
        return [by_age]
    owned, slope = _line_below_ownership(ageing * storage.wear_adds, economics)
    by_cycling = (owned + upkeep, slope * economics.service_hours_per_year)
    if not ageing:
        return [by_cycling]
    return [by_cycling] if storage.wear_adds else [by_age, by_cycling]


def _line_below_ownership(ageing: float, economics: Economics) -> tuple[float, float]:
    """Return a line below the cost of ownership, against the packs a year worn out by cycling.

    One more pack a year costs exactly the annuity, so up to one a year covers all cases for a line
    that is no steeper. The cost rises with wear, so each step is judged by its cheap end. Of such
    lines, this is the highest at usual wear.
    """
    wear = np.linspace(0, 1, _WEAR_STEPS + 1) ** 2
    slopes = discounts(economics)[1:].sum() * np.linspace(0.5, 1, 11)
    heights = (_ownership(ageing + wear[:-1], economics) - slopes[:, None] * wear[1:]).min(axis=1)
    best = int(np.argmax(heights + slopes * _USUAL_PACKS_A_YEAR))
    return float(heights[best]), float(slopes[best])


def _ownership(packs_per_year: FloatArray, economics: Economics) -> FloatArray:
    """Return the present cost of having storage all the years, for each unit of its price."""
    discount = discounts(economics)
    bought, left = renewals(np.outer(packs_per_year, np.arange(discount.size)))
    return np.asarray(1 + bought @ discount - left[:, 0] * discount[-1])
