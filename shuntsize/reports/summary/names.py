"""Plain names for plants, and for the keys that a result holds. Any other key is shown as it is."""

from collections.abc import Mapping

from shuntsize.reports.summary.figures import Figure
from shuntsize.reports.translation.translator import Translator, marked
from shuntsize.sizing.decision.ranking import RankedOption
from shuntsize.sizing.problem.offers import KIND_NAMES
from shuntsize.sizing.problem.plant import PlantName
from shuntsize.sizing.result.inputs import Input, RealPrice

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
    "conversion_price": marked("Price of the conversion work"),
    "start_price": marked("Price of a start"),
    "wait_price": marked("Price of an hour’s wait"),
    "stops_kept": marked("Stops that crews leave alone"),
    "recording": marked("A year against this recording"),
}
BASES = {
    "baseline": marked("its own range"),
    "given": marked("given"),
    "published": marked("published"),
    "assumed": marked("assumed"),
}
BASELINES = {
    "measured": marked("measured"),
    "calibrated": marked("calibrated"),
    "model": marked("modelled"),
}
MODELS = {model: model for model in (marked("ChME3"), marked("TEM2"), marked("TEM18DM"))}
PICKS = {
    "least_fuel": marked("Least fuel"),
    "cheapest_near_best": marked("Cheapest within 1% on fuel"),
    "least_lifetime_cost": marked("Least lifetime cost"),
    "recommended": marked("The retrofit"),
}
RULES = {
    "duty_peak": marked("the duty’s peak power"),
    "duty_energy": marked("the energy of the duty’s heaviest stretch"),
    "repeatable": marked("the duty’s mean power"),
    "not_refilled": marked("how little the stands let it charge"),
    "required_peak": marked("the required peak power"),
    "required_sustained": marked("the required sustained power"),
    "required_train": marked("the required train"),
    "standby_job": marked("the reserve for the job that it must do whenever it comes"),
    "unserved": marked("demand that it would leave unserved"),
    "mean_load": marked("the engine’s limit on its mean load"),
    "room": marked("the room in the locomotive"),
    "start_delay": marked("the power that storage must give while the engine starts"),
    "cost": marked("lifetime cost"),
    "fuel": marked("its fuel"),
}
ROLES = {
    "nearest": marked("The next best"),
    "less_storage": marked("Less storage"),
    "more_storage": marked("More storage"),
    "smaller_engine": marked("A smaller engine"),
    "larger_engine": marked("A larger engine"),
    "other_storage": marked("Another type of storage"),
}
OPPORTUNITIES = {
    "charging": marked("Charging from the grid"),
    "braking": marked("Braking recovery"),
    "second_engine": marked("A second genset"),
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
    "operation": marked("Operation"),
    "old_engine": marked("Old engine"),
    "grants": marked("Grants, as shares of the outlay"),
    "quote": marked("Quote"),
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
    "cool_down_s": marked("Cooling down before a stop, s"),
    "max_mean_load": marked("Most mean load allowed"),
    "start_price": marked("Price of a start"),
    "nox_g_per_kg": marked("NOx per kg of fuel, g"),
    "pm_g_per_kg": marked("Soot per kg of fuel, g"),
    "module_v": marked("Nominal module voltage, V"),
    "max_wait_s": marked("Longest wait for a start, s"),
    "wait_price_per_hour": marked("Price of an hour’s wait"),
    "longest_stop_s": marked("Longest stop, s"),
    "old_keep_running_below_c": marked("Old engine keeps running below, °C"),
    "old_preheater_fuel_kg_per_h": marked("Fuel of the old engine’s preheater, kg/h"),
    "old_preheater_price": marked("Price of the old engine’s preheater"),
    "old_overhaul_due_years": marked("Next overhaul due in, years"),
    "old_engine_years_left": marked("Old engine’s life left, years"),
    "old_engine_price": marked("Price of a like engine"),
    "fuel_price_rise": marked("Real rise of the fuel price a year"),
    "carbon_price_per_t": marked("Price of a tonne of CO₂"),
    "nox_price_per_t": marked("Price of a tonne of NOx"),
    "pm_price_per_t": marked("Price of a tonne of soot"),
    **KIND_NAMES,
}
"""The last part of an input's key."""
_OLD_ENGINE = "old"
_SWITCHES = (".wear_adds", ".in_gaps", ".preheater", ".heated_pack")
"""True or false, which a result stores as 1 or 0."""
_AS_GIVEN = Figure("value", "", rounding="exact")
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


def named(names: Mapping[str, str], key: str, tr: Translator) -> str:
    return tr.message(names[key]) if key in names else key


def input_table(key: str, tr: Translator) -> str:
    """Return the table of an input, such as "Storage lto" for ``storage.lto.soc_min``."""
    table, _, entry = key.rpartition(".")[0].partition(".")
    if table == "requirements" and entry:
        return tr("Required train {number}", number=entry.rpartition(".")[2])
    return f"{named(TABLES, table, tr)} {entry}".strip()


def input_name(key: str, tr: Translator) -> str:
    return named(KEYS, key.rpartition(".")[2], tr)


def input_value(item: Input, tr: Translator) -> str:
    if item.key.endswith(_SWITCHES):
        return tr("yes") if item.value else tr("no")
    if isinstance(item.value, tuple):
        return "; ".join(_AS_GIVEN.shown(value, tr) for value in item.value)
    return item.value if isinstance(item.value, str) else _AS_GIVEN.shown(item.value, tr)


def real_price(real: RealPrice, tr: Translator) -> str:
    low, high = tr.rough(real.low), tr.rough(real.high)
    return low if low == high else f"{low}–{high}"


def option_name(option: RankedOption, tr: Translator) -> str:
    if option.name is not None:
        return tr("Quote: {name}", name=option.name)
    return named(KIND_NAMES, option.kind, tr)


def option_with_plant(option: RankedOption, tr: Translator) -> str:
    """Return an option's name, and on a second line what is bought, where the name does not say."""
    is_plain = option.engine in (_OLD_ENGINE, None) and not option.modules
    return option_name(option, tr) + ("" if is_plain else f"\n{plant_in_words(option, tr)}")


def storage_type(storage: str | None, tr: Translator) -> str:
    return named(STORAGE_TYPES, storage, tr) if storage else tr("no storage")


def plant_name(plant: PlantName, tr: Translator) -> str:
    """Return a plant by its catalog ids, as `shuntsize simulate` takes them."""
    engines = _times(plant.engines, plant.engine) if plant.engines > 1 else plant.engine
    if plant.storage is None:
        return tr("{engine}, no storage", engine=engines)
    parts = [engines, _times(plant.modules, plant.storage)]
    parts += [tr("charger")] * plant.charger + [tr("braking")] * plant.braking
    return " + ".join(filter(None, parts))


def plant_in_words(plant: PlantName, tr: Translator) -> str:
    """Return a plant as "240 kW diesel and 105 kWh lithium-titanate battery"."""
    is_old = plant.engine == _OLD_ENGINE
    if (plant.engine_kw is None and not is_old) or (plant.modules and plant.storage_kwh is None):
        return plant_name(plant, tr)
    power = tr.number((plant.engine_kw or 0) / max(plant.engines, 1))
    engine = tr("{power} kW diesel", power=power)
    if is_old:
        engine = tr("the old engine")
    elif plant.engines > 1:
        engine = tr("{count} × {engine}", count=plant.engines, engine=engine)
    energy = tr.exact(round(plant.storage_kwh or 0, 2))
    storage = tr(_STORAGE_KINDS.get(plant.storage or "", _OTHER_STORAGE), energy=energy)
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


def plant_with_ids(plant: PlantName, tr: Translator) -> str:
    return f"{plant_in_words(plant, tr)} ({plant_name(plant, tr)})"


def _times(count: int, name: str | None) -> str:
    return f"{count}\N{NBSP}×\N{NBSP}{name}"
