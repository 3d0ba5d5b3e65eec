"""Linear floors under the lifetime cost, for the bounds and the model."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from shuntsize.sizing.economics.money import (
    annuity,
    lifetime_cost,
    ownership_factor,
    present_hours,
)
from shuntsize.sizing.economics.option import unused
from shuntsize.sizing.problem.plant import Bank, Plant
from shuntsize.storage_catalog.storage import Storage
from shuntsize.study.economics import Economics

_WEAR_STEPS = 200
_USUAL_PACKS_A_YEAR = 0.15


class Rates(NamedTuple):
    """What each unit of use counts for. To count fuel alone, take the defaults."""

    fuel_kg: float = 1.0
    engine_h: float = 0.0
    grid_kwh: float = 0.0
    """At the bus."""
    drawn_kwh: float = 0.0
    """Taken out of storage."""
    stopped_h: float = 0.0
    """With every engine off while the old one ran."""


class CostFloor(NamedTuple):
    """The lifetime cost is at least ``fixed + per_module × modules + rates × use in an hour``."""

    fixed: float
    per_module: float
    rates: Rates


def cost_floors(plant: Plant, economics: Economics) -> list[CostFloor]:
    """Return floors that all hold for any count of a plant's modules."""
    storage, charger, hours = plant.bank.storage, plant.charger, present_hours(economics)
    fixed = lifetime_cost(unused(plant.with_modules(0), economics), economics)
    grid_price = (charger.price_per_kwh or 0.0) / charger.efficiency if charger else 0.0
    rates = Rates(
        fuel_kg=hours * economics.fuel_price_per_kg,
        engine_h=hours * economics.maintenance_per_engine_hour,
        grid_kwh=hours * grid_price,
    )
    price = Bank(storage, 1).price
    if not (storage and price):
        return [CostFloor(fixed, 0.0, rates)]
    packs_per_kwh = (
        1 / (storage.cycle_life * storage.module_usable_kwh) if storage.cycle_life else 0
    )
    return [
        CostFloor(fixed, price * owned, rates._replace(drawn_kwh=price * packs_per_kwh * worn))
        for owned, worn in _storage_lines(storage, economics)
    ]


@lru_cache(maxsize=256)
def _storage_lines(storage: Storage, economics: Economics) -> list[tuple[float, float]]:
    """Return lines below the cost of owning storage, against the packs worn out in an hour."""
    upkeep = storage.upkeep_share_per_year * annuity(economics)
    by_age = (ownership_factor(storage.calendar_life_years, economics) + upkeep, 0.0)
    if not storage.cycle_life:
        return [by_age]
    ageing = 1 / storage.calendar_life_years if storage.calendar_life_years else 0.0
    ageing *= storage.wear_adds
    owned, slope = _line_below_ownership(ageing, economics)
    by_cycling = (owned + upkeep, slope * economics.service_hours_per_year)
    return [by_cycling] if ageing else [by_age, by_cycling]


@lru_cache(maxsize=256)
def _line_below_ownership(ageing: float, economics: Economics) -> tuple[float, float]:
    """Return a line below the ownership factor, against the packs a year worn out by cycling.

    One more pack a year costs exactly the annuity, so up to one a year covers all cases for a line
    that is no steeper. The cost rises with wear, so each step is judged by its cheap end. Of such
    lines, this is the highest at usual wear.
    """
    wear = np.linspace(0, 1, _WEAR_STEPS + 1) ** 2
    costs = np.array([ownership_factor(1 / (ageing + x or 1e-9), economics) for x in wear[:-1]])
    slopes = annuity(economics) * np.linspace(0.5, 1, 11)
    heights = (costs - slopes[:, None] * wear[1:]).min(axis=1)
    best = int(np.argmax(heights + slopes * _USUAL_PACKS_A_YEAR))
    return float(heights[best]), float(slopes[best])
