from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from shuntsize import DutyCycle, simulate, study_from
from shuntsize.sizing.dispatch.audit import AuditError, audit
from shuntsize.sizing.economics.option import as_fitted
from shuntsize.sizing.optimisation.families import allowed_families
from shuntsize.sizing.problem.problem import problem_of
from tests.sizing.builders import (
    HOUR,
    duty,
    engine,
    every_design,
    option_of,
    plant_named,
    random_duty,
    random_tables,
    study,
    with_stops,
)

THERMOSTAT = {"reserve_kwh": 0}


def rows(one):
    return one.ordinary.dispatch()


def test_the_starting_charge_is_paid_for():
    # 4.5 kWh delivered takes 5 from storage, and putting 5 back takes 5 / 0.9 × 0.22 kg.
    one = option_of(duty((45, 360)), study(control=THERMOSTAT), 1).ordinary
    assert one.totals.engine_starts == 0
    assert one.fuel_kg == one.refill_fuel_kg == approx(5 / 0.9 * 0.22)


def test_a_thermostat_cycle_worked_by_hand():
    # 45 kW empties 10 kWh in 720 s. 55 kW × 0.9 refills it in 727.3 s. Then the engine stops.
    refill_s = 10 / (55 * 0.9) * HOUR
    own = study(engine=[engine(start_fuel_kg=0.1)], control=THERMOSTAT)
    one = option_of(duty((45, 720 + refill_s + 360)), own, 1)
    assert rows(one)["duration_s"].tolist() == approx([720, refill_s, 360])
    assert rows(one)["engine_kw"].tolist() == [0, 100, 0]
    assert rows(one)["stored_kwh"].tolist() == approx([0, 10, 5])
    assert one.fuel_kg == approx(0.1 + 22 * refill_s / HOUR + 5 / 0.9 * 0.22)


def test_without_storage_the_engine_follows_demand_and_uneven_steps_are_weighted():
    one = option_of(duty((50, HOUR), (0, 500), (100, 36)), study(), 0)
    assert one.fuel_kg == approx(12 + 0.22)
    assert one.ordinary.totals.engine_starts == 2


@pytest.mark.parametrize("step_s", [1, 7.5, 120])
def test_the_least_run_is_in_seconds_whatever_the_step(step_s):
    power_kw = np.repeat([50, 0], [120 / step_s, 1200 / step_s])
    own = study(engine=[engine(min_run_s=300)], control=THERMOSTAT)
    one = option_of(DutyCycle.from_samples(power_kw, step_s=step_s), own, 0)
    assert one.ordinary.totals.engine_hours * HOUR == approx(300)
    assert one.fuel_kg == approx((12 * 120 + 2 * 180) / HOUR)


def test_a_gap_stops_the_engine_and_keeps_the_charge():
    own = study(engine=[engine(min_run_s=9999, start_fuel_kg=1)], control=THERMOSTAT)
    one = option_of(duty((190, 180), (None, 5000), (45, 72)), own, 1)
    assert rows(one)["time_s"].tolist() == [0, 5180]
    assert rows(one)["engine_on"].tolist() == [1, 0]
    assert rows(one)["stored_kwh"].tolist() == approx([5, 4])


def test_unserved_energy_is_reported_with_its_time():
    # Storage gives its 9 kWh in 360 s, and 90 kW are then missing for 240 s.
    result = simulate(duty((0, 100), (190, 600)), study(), engine="e", storage="s", modules=1)
    assert result.design.unserved_kwh == approx(6)
    assert any("240 s in all, first at 460 s" in warning for warning in result.warnings)
    assert any(shortfall.startswith("6 kWh") for shortfall in result.design.shortfalls)


def test_what_storage_cannot_give_during_the_start_delay_is_put_off():
    # 250 kW are asked: storage gives 100, 100 wait for the engine, and 50 are beyond both.
    own = study(engine=[engine(start_delay_s=36)], control=THERMOSTAT, operation={"max_wait_s": 36})
    one = option_of(duty((110, 10), (0, 60), (250, 72)), own, 1)
    starting, totals = rows(one).iloc[-2], one.ordinary.totals
    assert (starting.engine_kw, starting.put_off_kw, starting.demand_kw) == (0, 100, 150)
    assert (totals.unserved_kwh, totals.wait_s) == approx((50 * 72 / HOUR, 36 * 100 / 250))
    missing_kwh = 100 * 72 / HOUR / 0.9
    assert one.ordinary.refill_fuel_kg == approx((missing_kwh / 0.9 + 1 / 0.9) * 0.22)


@pytest.mark.parametrize(("start_delay_s", "kept"), [(30, 0), (31, 1)])
def test_an_engine_is_kept_running_only_if_the_driver_may_not_wait_for_it(start_delay_s, kept):
    own = study(engine=[engine(start_delay_s=start_delay_s)], control=THERMOSTAT)
    one = option_of(duty((0, 60), (150, 72), (0, 600)), own, 1)
    assert (one.ordinary.control.keep_running, one.shortfalls) == (kept, ())


@pytest.mark.parametrize(("demand_kw", "is_possible"), [(50, True), (80, False)])
def test_the_tuner_keeps_the_mean_load_and_rules_out_what_no_setting_can(demand_kw, is_possible):
    one = option_of(duty((demand_kw, 20 * HOUR)), study(engine=[engine(max_mean_load=0.7)]), 1)
    assert (one.ordinary.totals.mean_load <= 0.7) == is_possible
    assert [miss.rule for miss in one.shortfalls] == ([] if is_possible else ["mean_load"])


def test_with_fixed_settings_the_mean_load_is_a_warning():
    own = study(engine=[engine(max_mean_load=0.7)], control=THERMOSTAT)
    result = simulate(duty((50, 20 * HOUR)), own, engine="e", storage="s", modules=1)
    assert not result.design.shortfalls
    assert any("mean load of 100% of its rating, and 70%" in text for text in result.warnings)


def test_the_tuned_reserve_covers_the_deepest_deficit_and_one_delay():
    # 90 kW short for 180 s is 5 kWh stored; 100 kW for 32.4 s is 1 kWh.
    own = study(engine=[engine(start_delay_s=32.4)])
    one = option_of(duty((0, 600), (190, 180), (0, 600)), own, 3)
    assert one.ordinary.control.reserve_kwh == approx(6)


def test_the_engine_stops_only_when_it_may_start_again():
    spells = [(50, 60), (0, 540)] * 9
    one = option_of(
        duty(*spells), study(engine=[engine(max_starts_per_hour=2)], control=THERMOSTAT), 0
    )
    starts = rows(one).query("engine_on == 1 and engine_on.shift(fill_value=0) == 0")
    # The crew's start is free. The second of its own holds it until 4,200 s, when there is work.
    assert starts["time_s"].tolist() == [0, 600, 1200, 4800]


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
        assert audit(one.ordinary, table, max_wait_s=30).recomputed_fuel_kg == approx(one.fuel_kg)


@pytest.mark.parametrize("seed", range(12))
def test_tuned_settings_never_stall_where_the_state_matrix_allows_the_design(seed):
    random = np.random.default_rng(100 + seed)
    problem = problem_of(random_duty(random), study_from(random_tables(random)))
    families = allowed_families(problem)
    assert families
    for family in families:
        smallest = family.largest.with_modules(family.fewest)
        assert as_fitted(problem, smallest).ordinary.totals.unserved_kwh == 0


@pytest.mark.parametrize("seed", range(8))
def test_with_fixed_settings_the_future_does_not_change_the_past(seed):
    random = np.random.default_rng(seed)
    first, own = random_duty(random), study_from(random_tables(random))
    plant = plant_named(own, "e1", "s0", 18)
    control = as_fitted(problem_of(first, own), plant).ordinary.control
    own = own.model_copy(update={"control": control})
    first = replace(first, power_kw=np.append(first.power_kw[:80], random.uniform(0, 400, 70)))
    second = replace(first, power_kw=np.append(first.power_kw[:80], random.uniform(0, 400, 70)))
    past = [
        rows(as_fitted(problem_of(one, own), plant)).query("time_s < @cut_s")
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
    fuels = [as_fitted(problem_of(d, own), plant).fuel_kg for d in (whole, halves)]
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
    one = option_of(duty((45, 2000)), study(control=THERMOSTAT), 1)
    table = rows(one).copy()
    table.loc[1, column] -= 0.5
    with pytest.raises(AuditError, match=check):
        audit(one.ordinary, table, max_wait_s=30)


@pytest.mark.parametrize(
    ("rule", "check"),
    [
        ({"min_run_s": 800}, "least run time"),
        ({"start_delay_s": 5}, "start delay"),
        ({"max_starts_per_hour": 1}, "starts an hour"),
        ({"cool_down_s": 1}, "cool-down"),
        ({"start_delay_s": 0, "rated_kw": 101}, "mean load"),
    ],
)
def test_the_audit_catches_an_engine_rule_that_is_broken(rule, check):
    free = option_of(duty((45, 6000)), study(control=THERMOSTAT), 1).ordinary
    strict = replace(free, plant=plant_named(study(engine=[engine(**rule)]), "e", "s", 1))
    with pytest.raises(AuditError, match=check):
        audit(strict, free.dispatch(), max_wait_s=30)


def test_the_dispatch_carries_the_converters_loss_and_the_auxiliaries():
    locomotive = {"auxiliary_kw": 10, "traction_converter_efficiency": 0.8}
    one = option_of(duty((40, HOUR)), study(locomotive=locomotive), 0)
    assert rows(one)["demand_kw"].tolist() == approx([60])
    assert one.fuel_kg == approx(14)


@pytest.mark.parametrize(
    ("rule", "check"),
    [
        ({"idle_before_stop_s": 1}, "standing before a stop"),
        ({"longest_stop_s": 99}, "longest stop"),
    ],
)
def test_the_audit_catches_a_stop_that_an_engine_without_storage_may_not_make(rule, check):
    free = option_of(duty((50, 60), (0, 100), (50, 60)), study(), 0).ordinary
    strict = replace(free.season, stop_start=free.season.stop_start.derived(**rule))
    with pytest.raises(AuditError, match=check):
        audit(replace(free, season=strict), free.dispatch(), max_wait_s=30)


def test_the_audit_catches_demand_that_is_put_off_while_storage_could_give_it():
    one = option_of(duty((45, 100)), study(control=THERMOSTAT), 1)
    table = rows(one).assign(put_off_kw=5.0, demand_kw=40.0)
    with pytest.raises(AuditError, match="what is put off"):
        audit(one.ordinary, table, max_wait_s=30)


@pytest.mark.parametrize("seed", range(8))
def test_losing_a_module_never_leaves_less_unserved(seed):
    random = np.random.default_rng(seed)
    a_duty, own = random_duty(random), study_from(random_tables(random))
    whole = as_fitted(problem_of(a_duty, own), plant_named(own, "e0", "s0", 8))
    held = [whole.held_on(whole.problem, whole.plant.with_modules(n)) for n in range(8, 0, -1)]
    unserved_kwh = [one.ordinary.totals.unserved_kwh for one in held]
    assert unserved_kwh[-1] > 0 and (np.diff(unserved_kwh) >= -1e-9).all()
