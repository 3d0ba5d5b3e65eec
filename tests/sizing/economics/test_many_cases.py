from typing import get_args

import numpy as np
import pytest

from shuntsize import Economics, Investment, appraise
from shuntsize.sizing.economics.money import Response, UncertainInput, net_present_values

PLUG_IN = {
    "purchase_price": 6000,
    "engine_price": 1500,
    "storage_price": 2000,
    "charger_price": 1000,
    "charger_life_years": 4,
    "storage_upkeep_share_per_year": 0.015,
    "converter_upkeep_per_year": 20,
    "grid_kwh_per_h": 4,
    "electricity_price_per_kwh": 0.1,
    "fuel_kg_per_h": 8,
    "old_fuel_kg_per_h": 10,
    "maintenance_per_h": 2,
    "old_maintenance_per_h": 3,
}
LOAD = Response(input="work_load", below=(1, 0, 2, 0), above=(-1, 0, 0, 0))


@pytest.mark.parametrize(
    "lives",
    [
        {},
        {"calendar_life_years": 5},
        {"cycle_life_h": 3000, "calendar_life_years": 6},
        {"cycle_life_h": 9000, "calendar_life_years": 6},
        {"cycle_life_h": 3000, "calendar_life_years": 6, "wear_adds": True},
    ],
)
def test_each_case_is_what_appraising_it_alone_gives(lives):
    random = np.random.default_rng(0)
    times = {name: np.append(1, random.uniform(0.5, 2, 12)) for name in get_args(UncertainInput)}
    economics = Economics(fuel_price_per_kg=1.5, service_hours_per_year=1000)
    found = net_present_values(Investment(**PLUG_IN, **lives), economics, times, [LOAD])
    for case, value in enumerate(found):
        x = {name: multiples[case] for name, multiples in times.items()}
        prices = {key: PLUG_IN[key] * x[key] for key in ("engine_price", "storage_price")}
        changed = prices | {
            "purchase_price": sum(prices.values()) + 2500 * x["other_prices"],
            "charger_price": 1000 * x["other_prices"],
            "converter_upkeep_per_year": 20 * x["other_prices"],
            "electricity_price_per_kwh": 0.1 * x["electricity_price"],
            "maintenance_per_h": 2 * x["maintenance"],
            "old_maintenance_per_h": 3 * x["maintenance"],
            "fuel_kg_per_h": 8 + abs(x["work_load"] - 1),
            "grid_kwh_per_h": 4 + 2 * min(x["work_load"] - 1, 0),
        }
        changed |= {key: life * x["storage_life"] for key, life in lives.items() if "life" in key}
        prices_now = economics.derived(fuel_price_per_kg=1.5 * x["fuel_price"])
        alone = appraise(Investment(**PLUG_IN | lives | changed), prices_now)
        assert value == pytest.approx(alone.net_present_value)
