"""Plain names for plants, and for the keys that a result holds. Any other key is shown as it is."""

from collections.abc import Mapping

from shuntsize.reports.translation.translator import Translator, marked
from shuntsize.sizing.problem.plant import PlantName
from shuntsize.sizing.result.inputs import Input

ASSUMPTIONS = {
    "auxiliaries": marked("Auxiliary load"),
    "baseline": marked("Fuel burned today"),
    "fuel_price": marked("Fuel price"),
    "storage_price": marked("Storage price"),
    "storage_life": marked("Storage life"),
    "work_load": marked("Work load"),
    "maintenance": marked("Maintenance cost"),
    "electricity_price": marked("Electricity price"),
    "engine_price": marked("Engine price"),
    "other_prices": marked("Other prices"),
}
BASES = {
    "baseline": marked("its own range"),
    "given": marked("given"),
    "published": marked("published"),
    "assumed": marked("assumed"),
}
VALUE_PARTS = {
    "fuel": marked("Fuel"),
    "electricity": marked("Electricity"),
    "maintenance": marked("Maintenance"),
    "equipment": marked("Equipment"),
}
BRAKING_LIMITS = {
    "min_speed": marked("braking at too low a speed"),
    "converter": marked("the converter’s power"),
    "storage_power": marked("the storage’s charging power"),
    "storage_full": marked("full storage"),
}
SOLVER = {
    "optimal": marked("bound proven"),
    "time_limit": marked("time limit reached"),
    "infeasible": marked("no solution found"),
    "failed": marked("no solution found"),
}
AUDIT = {
    check: check
    for check in (
        marked("all of the duty"),
        marked("power balance"),
        marked("unserved energy"),
        marked("engine power"),
        marked("storage power"),
        marked("stored energy"),
        marked("storage losses"),
        marked("least run time"),
        marked("start delay"),
        marked("starts an hour"),
        marked("fuel of each row"),
        marked("total fuel"),
        marked("count of starts"),
        marked("grid power"),
        marked("braking power"),
        marked("count of engines"),
        marked("engine on"),
        marked("refill"),
    )
}
TABLES = {
    "locomotive": marked("Locomotive"),
    "limits": marked("Limits"),
    "requirements": marked("Requirements"),
    "engine": marked("Engine"),
    "storage": marked("Storage"),
    "economics": marked("Economics"),
    "winter": marked("Winter"),
    "plant": marked("Plant"),
    "charging": marked("Charging"),
    "braking": marked("Braking recovery"),
    "control": marked("Controller"),
    "stop_start": marked("Automatic stop and start"),
    "synthesis": marked("Synthetic shape"),
}
KEYS = {
    "engine_kw": marked("Old engine's rating, kW"),
    "idle_fuel_kg_per_h": marked("Idle fuel, kg/h"),
    "notch_kw": marked("Shaft power by notch, kW"),
    "notch_fuel_g_per_kwh": marked("Specific fuel by notch, g/kWh"),
    "notch_fuel_kg_per_h": marked("Hourly fuel by notch, kg/h"),
    "work_fuel_coefficients": marked("Coefficients of method 4"),
    "transition_fuel_kg": marked("Fuel for a change of notch, kg"),
    "auxiliary_kw": marked("Auxiliary load, kW"),
    "traction_converter_efficiency": marked("Traction converter efficiency"),
    "storage_mass_kg": marked("Storage mass, kg"),
    "storage_volume_m3": marked("Storage volume, m³"),
    "plant_mass_kg": marked("Engine and storage mass, kg"),
    "plant_volume_m3": marked("Engine and storage volume, m³"),
    "peak_kw": marked("Peak traction power, kW"),
    "sustained_kw": marked("Sustained traction power, kW"),
    "sustained_s": marked("Time to sustain it, s"),
    "rated_kw": marked("Prime electrical power, kW"),
    "continuous_kw": marked("Continuous electrical power, kW"),
    "load_fraction": marked("Loads of the fuel curve"),
    "fuel_kg_per_h": marked("Fuel at those loads, kg/h"),
    "mass_kg": marked("Mass, kg"),
    "volume_m3": marked("Volume, m³"),
    "price": marked("Price"),
    "start_fuel_kg": marked("Fuel for a start, kg"),
    "min_run_s": marked("Least run time, s"),
    "start_delay_s": marked("Start delay, s"),
    "max_starts_per_hour": marked("Most starts an hour"),
    "module_kwh": marked("Module energy, kWh"),
    "module_mass_kg": marked("Module mass, kg"),
    "module_volume_m3": marked("Module volume, m³"),
    "module_charge_kw": marked("Module charge power, kW"),
    "module_discharge_kw": marked("Module discharge power, kW"),
    "module_price": marked("Module price"),
    "round_trip_efficiency": marked("Round-trip efficiency"),
    "soc_min": marked("Lowest state of charge"),
    "soc_max": marked("Highest state of charge"),
    "end_of_life_fraction": marked("Share of energy left when worn"),
    "cycle_life": marked("Life, cycles"),
    "calendar_life_years": marked("Life by age, years"),
    "cold_temperature_c": marked("Temperatures of the cold data, °C"),
    "cold_energy_fraction": marked("Share of energy in the cold"),
    "cold_charge_fraction": marked("Share of charge power in the cold"),
    "cold_discharge_fraction": marked("Share of discharge power in the cold"),
    "currency": marked("Currency"),
    "currency_per_usd": marked("Exchange rate to the US dollar"),
    "years": marked("Period, years"),
    "discount_rate": marked("Real discount rate"),
    "service_hours_per_year": marked("Service hours a year"),
    "fuel_price_per_kg": marked("Fuel price per kg"),
    "conversion_price": marked("Price of the conversion work"),
    "maintenance_per_engine_hour": marked("New engine's maintenance per hour"),
    "old_maintenance_per_engine_hour": marked("Old engine's maintenance per hour"),
    "old_overhaul_price": marked("Price of the old engine's overhaul"),
    "old_overhaul_interval_h": marked("Time between overhauls, h"),
    "stop_start_price": marked("Price of automatic stop and start"),
    "co2_kg_per_kg_fuel": marked("CO₂ per kg of fuel, kg"),
    "temperature_c": marked("Temperature, °C"),
    "share_of_year": marked("Share of the year"),
    "extra_auxiliary_kw": marked("Extra auxiliary load, kW"),
    "keep_running_below_c": marked("Engine keeps running below, °C"),
    "old_extra_fuel_kg_per_h": marked("Old locomotive's extra fuel, kg/h"),
    "idle_before_stop_s": marked("Idling before a stop, s"),
    "start_s_of_full_load_fuel": marked("Fuel for a start, s at full load"),
    "standing_auxiliary_kw": marked("Auxiliary load when standing, kW"),
    "stopped_auxiliary_kw": marked("Auxiliary load when stopped, kW"),
    "starting_force_kn": marked("Starting tractive force, kN"),
    "engine_mass_kg": marked("Mass of the old engine and generator, kg"),
    "axles": marked("Axles"),
    "motor_efficiency": marked("Traction motor efficiency"),
    "dc_link_v": marked("DC link voltage, V"),
    "module_min_v": marked("Module voltage when empty, V"),
    "module_max_v": marked("Module voltage when full, V"),
    "upkeep_share_per_year": marked("Upkeep a year, as a share of the price"),
    "wear_adds": marked("Wear by age adds to wear by cycling"),
    "max_engines": marked("Most gensets"),
    "power_kw": marked("Power, kW"),
    "efficiency": marked("Efficiency"),
    "after_standing_s": marked("Standing before it is plugged in, s"),
    "in_gaps": marked("Charges in the gaps of the record"),
    "price_per_kwh": marked("Electricity price per kWh"),
    "co2_kg_per_kwh": marked("CO₂ per kWh, kg"),
    "charger_price": marked("Price of the charger"),
    "charger_life_years": marked("Life of the charger, years"),
    "max_kw": marked("Most power, kW"),
    "min_speed_kmh": marked("Least speed, km/h"),
    "trailing_mass_t": marked("Braked mass besides the locomotive, t"),
    "preheater": marked("A preheater is on offer"),
    "heated_pack": marked("A heated pack is on offer"),
    "preheater_fuel_kg_per_h": marked("Preheater’s fuel, kg/h"),
    "preheater_price": marked("Price of the preheater"),
    "pack_heater_w_per_kwh": marked("Pack heater’s power, W per kWh"),
    "pack_heater_price_per_kwh": marked("Price of the pack heater per kWh"),
    "mass_t": marked("Mass, t"),
    "grade_permille": marked("Grade, ‰"),
    "speed_kmh": marked("Speed, km/h"),
    "duration_s": marked("Duration, s"),
    "shape": marked("Kind of work"),
    "seed": marked("Random seed"),
    "step_s": marked("Time step, s"),
}
"""The last part of an input's key."""


def named(names: Mapping[str, str], key: str, tr: Translator) -> str:
    return tr(names[key]) if key in names else key


def input_table(key: str, tr: Translator) -> str:
    """Return the table of an input, such as "Storage lto" for ``storage.lto.soc_min``."""
    table, _, entry = key.rpartition(".")[0].partition(".")
    if table == "requirements" and entry:
        return tr("Required train {number}", number=entry.rpartition(".")[2])
    return f"{named(TABLES, table, tr)} {entry}".strip()


def input_name(key: str, tr: Translator) -> str:
    return named(KEYS, key.rpartition(".")[2], tr)


def source(text: str, tr: Translator) -> str:
    """Return where a catalog entry's figures are from. A user's own words stay as they are."""
    return tr.message(text.partition(" From the study:")[0])


def is_switch(item: Input) -> bool:
    """Whether an input is true or false, which a result stores as 1 or 0."""
    return item.key.endswith((".wear_adds", ".in_gaps", ".preheater", ".heated_pack"))


def input_value(item: Input, tr: Translator) -> str:
    value = item.value
    if is_switch(item):
        return tr("yes") if value else tr("no")
    if isinstance(value, str):
        return value
    numbers = value if isinstance(value, tuple) else (value,)
    return "; ".join(tr.exact(round(x, 2) if abs(x) >= 10 else float(f"{x:.4g}")) for x in numbers)


_STORAGE_KINDS = {
    "lto": marked("{energy} kWh lithium-titanate battery"),
    "lfp": marked("{energy} kWh lithium-iron-phosphate battery"),
    "nmc": marked("{energy} kWh lithium NMC battery"),
    "lead-acid": marked("{energy} kWh lead-acid battery"),
    "nicd": marked("{energy} kWh nickel-cadmium battery"),
    "supercapacitor": marked("{energy} kWh supercapacitor bank"),
    "flywheel": marked("{energy} kWh flywheel"),
}
STORAGE_TYPES = {
    "lto": marked("lithium titanate"),
    "lfp": marked("lithium iron phosphate"),
    "nmc": marked("lithium NMC"),
    "lead-acid": marked("lead-acid"),
    "nicd": marked("nickel-cadmium"),
    "supercapacitor": marked("supercapacitor"),
    "flywheel": marked("flywheel"),
}
_OTHER_STORAGE = marked("{energy} kWh of storage")
KIND_NAMES = {
    "engine_alone": marked("New engine alone"),
    "hybrid": marked("Hybrid"),
    "several_engines": marked("Hybrid with several gensets"),
    "plug_in": marked("Plug-in hybrid"),
    "battery": marked("Battery locomotive"),
}


def plant_name(plant: PlantName, tr: Translator) -> str:
    """Return a plant by its catalog ids, as `shuntsize simulate` takes them."""
    engines = plant.engine and (
        _times(plant.engines, plant.engine) if plant.engines > 1 else plant.engine
    )
    if plant.storage is None:
        return tr("{engine}, no storage", engine=engines)
    parts = [engines, _times(plant.modules, plant.storage)]
    parts += [tr("charger")] * plant.charger + [tr("braking")] * plant.braking
    return " + ".join(filter(None, parts))


def plant_in_words(plant: PlantName, tr: Translator) -> str:
    """Return a plant as "240 kW diesel and 105 kWh lithium-titanate battery"."""
    if plant.engine_kw is None or plant.storage_kwh is None:
        return plant_name(plant, tr)
    power = tr.number(plant.engine_kw / max(plant.engines, 1))
    engine = tr("{power} kW diesel", power=power)
    if plant.engines > 1:
        engine = tr.plural(
            "{count} diesel of {power} kW",
            "{count} diesels of {power} kW",
            plant.engines,
            power=power,
        )
    kind = _STORAGE_KINDS.get(plant.storage or "", _OTHER_STORAGE)
    storage = tr(kind, energy=tr.exact(round(plant.storage_kwh, 2)))
    if plant.storage is None:
        main = tr("{engine} without storage", engine=engine)
    elif plant.engine is None:
        main = tr("{storage} and no engine", storage=storage)
    else:
        main = tr("{engine} and {storage}", engine=engine, storage=storage)
    fitted = {
        tr("a charger"): plant.charger,
        tr("braking recovery"): plant.braking,
        tr("a preheater"): plant.preheater,
        tr("a heated pack"): plant.heated_pack,
    }
    parts = ", ".join(part for part, is_fitted in fitted.items() if is_fitted)
    return tr("{plant}, with {parts}", plant=main, parts=parts) if parts else main


def _times(count: int, name: str) -> str:
    return f"{count}\N{NBSP}×\N{NBSP}{name}"
