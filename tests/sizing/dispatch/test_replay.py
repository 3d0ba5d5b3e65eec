from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from shuntsize import DutyCycle, simulate, study_from
from shuntsize.sizing.dispatch.audit import AuditError, audit
from shuntsize.sizing.dispatch.replay import try_plant
from shuntsize.sizing.optimisation.families import allowed_options
from shuntsize.sizing.problem.problem import problem_of
from tests.sizing.builders import (
    HOUR,
    duty,
    engine,
    every_design,
    plant_named,
    random_duty,
    random_tables,
    study,
    trial,
    with_stops,
)

THERMOSTAT = {"reserve_kwh": 0}


def rows(one):
    return one.ordinary.dispatch()


def test_the_starting_charge_is_paid_for():
    # 4.5 kWh delivered takes 5 from storage, and putting 5 back takes 5 / 0.9 × 0.22 kg.
    one = trial(duty((45, 360)), study(control=THERMOSTAT), 1).ordinary
    assert one.totals.engine_starts == 0
    assert one.fuel_kg == one.refill_fuel_kg == approx(5 / 0.9 * 0.22)


def test_a_thermostat_cycle_worked_by_hand():
    # 45 kW empties 10 kWh in 720 s. 55 kW × 0.9 refills it in 727.3 s. Then the engine stops.
    refill_s = 10 / (55 * 0.9) * HOUR
    own = study(engine=[engine(start_fuel_kg=0.1)], control=THERMOSTAT)
    one = trial(duty((45, 720 + refill_s + 360)), own, 1)
    assert rows(one)["duration_s"].tolist() == approx([720, refill_s, 360])
    assert rows(one)["engine_kw"].tolist() == [0, 100, 0]
    assert rows(one)["stored_kwh"].tolist() == approx([0, 10, 5])
    assert one.fuel_kg == approx(0.1 + 22 * refill_s / HOUR + 5 / 0.9 * 0.22)


def test_without_storage_the_engine_follows_demand_and_uneven_steps_are_weighted():
    one = trial(duty((50, HOUR), (0, 500), (100, 36)), study(), 0)
    assert one.fuel_kg == approx(12 + 0.22)
    assert one.ordinary.totals.engine_starts == 2


@pytest.mark.parametrize("step_s", [1, 7.5, 120])
def test_the_least_run_is_in_seconds_whatever_the_step(step_s):
    power_kw = np.repeat([50, 0], [120 / step_s, 1200 / step_s])
    own = study(engine=[engine(min_run_s=300)], control=THERMOSTAT)
    one = trial(DutyCycle.from_samples(power_kw, step_s=step_s), own, 0)
    assert one.ordinary.totals.engine_hours * HOUR == approx(300)
    assert one.fuel_kg == approx((12 * 120 + 2 * 180) / HOUR)


def test_a_gap_stops_the_engine_and_keeps_the_charge():
    own = study(engine=[engine(min_run_s=9999, start_fuel_kg=1)], control=THERMOSTAT)
    one = trial(duty((190, 180), (None, 5000), (45, 72)), own, 1)
    assert rows(one)["time_s"].tolist() == [0, 5180]
    assert rows(one)["engine_on"].tolist() == [1, 0]
    assert rows(one)["stored_kwh"].tolist() == approx([5, 4])


def test_unserved_energy_is_reported_with_its_time():
    # Storage gives its 9 kWh in 360 s, and 90 kW are then missing for 240 s.
    result = simulate(duty((0, 100), (190, 600)), study(), engine="e", storage="s", modules=1)
    assert result.design.unserved_kwh == approx(6)
    assert any("240 s in all, first at 460 s" in warning for warning in result.warnings)
    assert any("6.000 kWh" in shortfall for shortfall in result.design.shortfalls)


def test_storage_alone_carries_the_load_during_the_start_delay():
    own = study(engine=[engine(start_delay_s=36)], control=THERMOSTAT)
    one = trial(duty((0, 60), (150, 72)), own, 1)
    assert rows(one)["engine_kw"].tolist() == [0, 0, 100]
    assert one.ordinary.totals.unserved_kwh == approx(50 * 36 / HOUR)
    assert rows(one)["fuel_kg"].tolist() == approx([0, 0.02, 0.22])


def test_an_engine_that_storage_cannot_wait_for_is_kept_running():
    one = trial(duty((0, 60), (150, 72), (0, 600)), study(engine=[engine(start_delay_s=36)]), 1)
    assert one.ordinary.control.keep_running == 1
    assert not one.shortfalls


def test_the_tuned_reserve_covers_the_deepest_deficit_and_one_delay():
    # 90 kW short for 180 s is 5 kWh stored; 100 kW for 32.4 s is 1 kWh.
    own = study(engine=[engine(start_delay_s=32.4)])
    one = trial(duty((0, 600), (190, 180), (0, 600)), own, 3)
    assert one.ordinary.control.reserve_kwh == approx(6)


def test_the_engine_stops_only_when_it_may_start_again():
    spells = [(50, 60), (0, 540)] * 9
    one = trial(duty(*spells), study(engine=[engine(max_starts_per_hour=2)], control=THERMOSTAT), 0)
    starts = rows(one).query("engine_on == 1 and engine_on.shift(fill_value=0) == 0")
    # The second start holds the engine until 3,600 s, and that sample's work until 3,660 s.
    assert starts["time_s"].tolist() == [0, 600, 4200, 4800]


@pytest.mark.parametrize("seed", range(12))
def test_every_design_that_passes_the_rules_is_supplied_and_obeys_the_physics(seed):
    random = np.random.default_rng(seed)
    a_duty = with_stops(random, random_duty(random)) if seed % 2 else random_duty(random)
    problem = problem_of(a_duty, study_from(random_tables(random)))
    designs = every_design(problem)
    assert designs
    for one in designs[::7]:
        table, plant = rows(one), one.plant
        assert (table.engine_kw + table.storage_kw).to_numpy() == approx(table.demand_kw, abs=1e-6)
        assert table.storage_kw.between(
            -plant.bank.charge_kw - 1e-6, plant.bank.discharge_kw + 1e-6
        ).all()
        assert table.stored_kwh.between(0, plant.bank.usable_kwh).all()
        # Charging and discharging at once would lose more energy than the net power explains.
        eta = plant.bank.efficiency
        drawn_kw = np.maximum(table.storage_kw / eta, table.storage_kw * eta)
        fallen_kwh = plant.bank.usable_kwh - table.stored_kwh.iloc[-1]
        assert (drawn_kw * table.duration_s).sum() / HOUR == approx(fallen_kwh, abs=1e-6)
        assert audit(one.ordinary, table).recomputed_fuel_kg == approx(one.fuel_kg)


@pytest.mark.parametrize("seed", range(12))
def test_tuned_settings_never_stall_where_the_state_matrix_allows_the_design(seed):
    random = np.random.default_rng(100 + seed)
    problem = problem_of(random_duty(random), study_from(random_tables(random)))
    options = allowed_options(problem)
    assert options
    for option in options:
        smallest = option.largest.with_modules(option.fewest)
        assert try_plant(problem, smallest).ordinary.totals.unserved_kwh == 0


@pytest.mark.parametrize("seed", range(8))
def test_with_fixed_settings_the_future_does_not_change_the_past(seed):
    random = np.random.default_rng(seed)
    first, own = random_duty(random), study_from(random_tables(random))
    plant = plant_named(own, "e1", "s0", 18)
    control = try_plant(problem_of(first, own), plant).ordinary.control
    own = own.model_copy(update={"control": control})
    first = replace(first, power_kw=np.append(first.power_kw[:80], random.uniform(0, 400, 70)))
    second = replace(first, power_kw=np.append(first.power_kw[:80], random.uniform(0, 400, 70)))
    past = [
        rows(try_plant(problem_of(one, own), plant)).query("time_s < @cut_s")
        for one, cut_s in ((first, first.time_s[80]), (second, first.time_s[80]))
    ]
    assert len(past[0]) >= 30
    assert past[0].equals(past[1])


@pytest.mark.parametrize("seed", range(8))
def test_splitting_every_sample_leaves_the_fuel_unchanged(seed):
    random = np.random.default_rng(seed)
    whole, own = random_duty(random, even=True), study_from(random_tables(random))
    halves = DutyCycle.from_samples(np.repeat(whole.power_kw, 2), step_s=60)
    plant = plant_named(own, "e1", "s0", 18)
    fuels = [try_plant(problem_of(d, own), plant).fuel_kg for d in (whole, halves)]
    assert fuels[0] == approx(fuels[1])


@pytest.mark.parametrize(
    ("column", "check"),
    [
        ("engine_kw", "power balance"),
        ("stored_kwh", "storage losses"),
        ("fuel_kg", "fuel of each row"),
        ("duration_s", "all of the duty"),
    ],
)
def test_the_audit_catches_a_wrong_dispatch(column, check):
    one = trial(duty((45, 2000)), study(control=THERMOSTAT), 1)
    table = rows(one).copy()
    table.loc[1, column] -= 0.5
    with pytest.raises(AuditError, match=check):
        audit(one.ordinary, table)


@pytest.mark.parametrize(
    ("rule", "check"),
    [
        ({"min_run_s": 800}, "least run time"),
        ({"start_delay_s": 5}, "start delay"),
        ({"max_starts_per_hour": 1}, "starts an hour"),
    ],
)
def test_the_audit_catches_an_engine_rule_that_is_broken(rule, check):
    free = trial(duty((45, 4000)), study(control=THERMOSTAT), 1).ordinary
    strict = replace(free, plant=plant_named(study(engine=[engine(**rule)]), "e", "s", 1))
    with pytest.raises(AuditError, match=check):
        audit(strict, free.dispatch())


def test_the_dispatch_carries_the_converters_loss_and_the_auxiliaries():
    locomotive = {"auxiliary_kw": 10, "traction_converter_efficiency": 0.8}
    one = trial(duty((40, HOUR)), study(locomotive=locomotive), 0)
    assert rows(one)["demand_kw"].tolist() == approx([60])
    assert one.fuel_kg == approx(14)
