"""Small hardware whose figures are easy to work by hand, and random hardware for properties."""

from dataclasses import replace

import numpy as np

from shuntsize import DutyCycle, study_from
from shuntsize.sizing.economics.option import as_fitted
from shuntsize.sizing.problem.offers import Offers
from shuntsize.sizing.problem.plant import PlantName
from shuntsize.sizing.problem.problem import problem_of

HOUR = 3600.0


def engine(**changes):
    """100 kW on 2 kg/h plus 0.2 kg/kWh, so its best point is 0.22 kg/kWh at full load."""
    return {
        "id": "e",
        "rated_kw": 100,
        "load_fraction": [0, 1],
        "fuel_kg_per_h": [2, 22],
        "mass_kg": 1000,
        "volume_m3": 1,
    } | changes


def storage(**changes):
    """10 kWh and 100 kW a module, with 0.9 of the energy surviving each way."""
    return {
        "id": "s",
        "module_kwh": 10,
        "module_mass_kg": 100,
        "module_volume_m3": 0.1,
        "module_charge_kw": 100,
        "module_discharge_kw": 100,
        "round_trip_efficiency": 0.81,
    } | changes


def tables(**changes):
    """A study in which demand equals the trace, and an engine alone stops whenever it stands."""
    return {
        "locomotive": {"auxiliary_kw": 0, "traction_converter_efficiency": 1},
        "engine": [engine()],
        "storage": [storage()],
        "limits": {"storage_mass_kg": 1000},
        "stop_start": {"idle_before_stop_s": 0, "longest_stop_s": 1e9},
    } | changes


def study(**changes):
    return study_from(tables(**changes))


class Steady(DutyCycle):
    step_s = 1.0


def duty(*spells, **details):
    """A duty of (kW, seconds) spells. A power of None is a gap.

    Each spell is steady, as if it were logged every second, so no coarse step hides anything.
    """
    seconds = np.array([spell[1] for spell in spells], dtype=float)
    served = np.array([spell[0] is not None for spell in spells])
    return Steady(
        time_s=(np.cumsum(seconds) - seconds)[served],
        duration_s=seconds[served],
        power_kw=np.array([spell[0] for spell in spells if spell[0] is not None], dtype=float),
        starts_segment=np.insert(~served[:-1], 0, True)[served],
        **details,
    )


def plant_named(a_study, engine, storage, modules, **parts):
    name = PlantName(engine=engine, storage=storage, modules=modules or 0, **parts)
    return Offers.of(a_study, a_study.old_engine_with(a_study.locomotive.fuel_curve)).plant_named(
        name
    )


def option_of(a_duty, a_study, modules):
    problem = problem_of(a_duty, a_study)
    return as_fitted(problem, plant_named(a_study, "e", "s", modules))


def random_duty(random, samples=150, even=False):
    """Spells of work between waits. Unless even, the steps vary and there are gaps."""
    working = np.repeat(random.random(samples) < 0.5, random.integers(1, 7, samples))[:samples]
    power_kw = working * np.minimum(random.gamma(2, 55, samples), 450)
    steps_s = 120.0 if even else random.choice([15, 60, 120, 300, 4000], samples, p=_STEP_CHANCES)
    return DutyCycle.from_samples(power_kw, np.cumsum(steps_s * np.ones(samples)))


def with_stops(random, a_duty):
    """The duty with the old engine stopped in about half of its waits."""
    waiting = a_duty.power_kw == 0
    spell = np.cumsum(np.diff(waiting, prepend=False))
    return replace(a_duty, engine_running=~waiting | (random.random(spell.max() + 1) < 0.5)[spell])


_STEP_CHANCES = [0.1, 0.2, 0.55, 0.13, 0.02]


def with_braking(random, a_duty):
    """The duty with braking in the first sample of most waits."""
    brakes = (a_duty.power_kw == 0) & (np.roll(a_duty.power_kw, 1) > 0) & (a_duty.running_s > 0)
    return replace(a_duty, braking_kw=brakes * random.uniform(0, 200, brakes.size))


def random_parts(random):
    """The tables that offer a charger, braking and up to three engines."""
    return {
        "charging": {
            "power_kw": random.uniform(30, 300),
            "after_standing_s": float(random.choice([0, 240])),
            "in_gaps": bool(random.integers(2)),
            "charger_price": 20_000,
        },
        "braking": {"max_kw": random.uniform(50, 150), "price": 5000},
        "plant": {"max_engines": int(random.integers(2, 4))},
    }


def random_tables(random, real_engines=True):
    """Three engines and two storage types, all priced. Real engines may have delays and limits."""

    def one_engine(name, rated_kw):
        kg_per_kwh = random.uniform(0.21, 0.24) * np.array([1.15, 1.04, 1.0, 1.0])
        loaded = kg_per_kwh * random.uniform(0.97, 1.03, 4) * [0.25, 0.5, 0.75, 1] * rated_kw
        extras = {
            "start_delay_s": float(random.choice([0, 0, 20])),
            "max_starts_per_hour": [None, None, 2][random.integers(3)],
            "cool_down_s": 180.0 * (int(rated_kw) % 2),
            "start_price": 0.5 * (int(rated_kw) % 3),
        }
        return engine(
            id=name,
            rated_kw=rated_kw,
            load_fraction=[0, 0.25, 0.5, 0.75, 1],
            fuel_kg_per_h=[0.08 * loaded[-1], *loaded],
            mass_kg=500 + 9 * rated_kw,
            price=20_000 + 250 * rated_kw,
            start_fuel_kg=float(random.choice([0, 10, 30])) * loaded[-1] / HOUR,
            min_run_s=float(random.choice([0, 240, 360])),
            **(extras if real_engines else {}),
        )

    def one_storage(name):
        kwh = random.uniform(3, 10)
        return storage(
            id=name,
            module_kwh=kwh,
            module_charge_kw=kwh * random.uniform(1, 5),
            module_discharge_kw=kwh * random.uniform(3, 8),
            round_trip_efficiency=random.uniform(0.78, 0.95),
            soc_min=0.1,
            soc_max=0.9,
            cycle_life=float(random.choice([2500, 20_000])),
            calendar_life_years=12,
            module_price=kwh * random.uniform(300, 1000),
        )

    ratings_kw = random.uniform([80, 150, 300], [150, 300, 520])
    return {
        "locomotive": {"auxiliary_kw": float(random.choice([0, 5, 10]))},
        "engine": [one_engine(f"e{n}", kw) for n, kw in enumerate(ratings_kw)],
        "storage": [one_storage(f"s{n}") for n in range(2)],
        "limits": {"storage_mass_kg": random.uniform(1800, 3500), "plant_mass_kg": 7000},
    }


def every_design(problem):
    """Replay every design that fits, one by one, and return those that do the job."""
    limits, found = problem.study.limits, []
    for one in problem.study.engines:
        for kind in (None, *problem.study.storages):
            for modules in range(1, 1000) if kind else [0]:
                plant = plant_named(problem.study, one.id, kind and kind.id, modules)
                if any(getattr(plant, key) > allowed for key, allowed in limits):
                    break
                found.append(as_fitted(problem, plant))
    return [one for one in found if not one.shortfalls]
