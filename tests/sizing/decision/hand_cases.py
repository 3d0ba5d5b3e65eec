"""An old locomotive and prices whose figures are easy to work by hand."""

from shuntsize import simulate
from tests.sizing.builders import HOUR, duty, engine, storage, study

# An old engine on 10 kg/h plus 0.2 kg/kWh, up to 440 kW at the generator, where it burns 98 kg/h.
OLD = {
    "auxiliary_kw": 0,
    "traction_converter_efficiency": 1,
    "model": "own",
    "engine_kw": 500,
    "idle_fuel_kg_per_h": 10,
    "notch_kw": [500],
    "notch_fuel_g_per_kwh": [196],
}
OLD_BEST = 98 / 440
IDLE_THEN_WORK = duty((0, HOUR), (100, HOUR))
COLD_DATA = {
    "cold_temperature_c": [-20, 20],
    "cold_energy_fraction": [0.5, 1],
    "cold_charge_fraction": [0.5, 1],
    "cold_discharge_fraction": [0.5, 1],
}
PRICED = {
    "locomotive": OLD,
    "engine": [engine(price=1000)],
    "storage": [storage(module_price=100)],
    "economics": {
        "fuel_price_per_kg": 1,
        "years": 10,
        "discount_rate": 0,
        "service_hours_per_year": 2000,
        "conversion_price": 9000,
        "maintenance_per_engine_hour": 1,
        "old_maintenance_per_engine_hour": 1,
        "old_overhaul_price": 5000,
        "old_overhaul_interval_h": 10_000,
        "stop_start_price": 500,
    },
}


def simulated(a_duty, modules, full=False, **tables):
    return simulate(a_duty, study(**tables), engine="e", storage="s", modules=modules, full=full)
