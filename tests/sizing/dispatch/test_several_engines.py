from pytest import approx

from shuntsize import simulate, size
from tests.sizing.builders import HOUR, duty, engine, study
from tests.sizing.decision.hand_cases import PRICED


def twins(a_duty, modules=0, **changes):
    own = study(engine=[engine(**changes)], control={"reserve_kwh": 0} if modules else None)
    return simulate(a_duty, own, engine="e", engines=2, storage="s", modules=modules)


def test_engines_are_switched_in_as_needed_and_share_the_load():
    # A curve that bends at half load: two engines at 75 kW burn 15 kg/h each.
    bent = {"load_fraction": [0, 0.5, 1], "fuel_kg_per_h": [2, 8, 22], "start_fuel_kg": 0.5}
    result = twins(duty((50, HOUR), (150, HOUR), (50, HOUR)), **bent)
    assert result.dispatch["engines_running"].tolist() == [1, 2, 1]
    design = result.design
    assert (design.engines, design.engine_kw, design.engine_starts) == (2, 200, 2)
    assert (design.fuel_kg, design.engine_hours) == approx((8 + 30 + 8 + 1, 4))


def test_each_engine_has_its_own_least_run():
    result = twins(duty((50, HOUR), (150, 60), (50, HOUR)), min_run_s=300)
    assert result.dispatch.query("engines_running == 2")["duration_s"].sum() == approx(300)


def test_storage_carries_the_second_engines_start_delay():
    rows = twins(duty((150, 60), (250, 60)), modules=1, start_delay_s=20).dispatch
    assert rows["engine_kw"].tolist() == [100, 100, 200]
    # One engine gives 100 kW while the other idles, and 50 kW are missing meanwhile.
    assert rows["fuel_kg"].tolist()[1] == approx((22 + 2) * 20 / HOUR)
    assert rows["unserved_kw"].tolist() == [0, 50, 0]


def test_a_second_engine_is_chosen_where_one_cannot_do_the_duty():
    own = study(**PRICED, plant={"max_engines": 3}, limits={"storage_mass_kg": 0})
    result = size(duty((150, HOUR)), own)
    assert (result.design.engines, result.proof.solver_pick.engines) == (2, 2)
    assert result.proof.lower_bound_kg == approx(34, rel=1e-3)
    failed = result.design.one_engine_failed
    assert (failed.unserved_kwh, failed.continuous_kw) == approx((50, 100))
