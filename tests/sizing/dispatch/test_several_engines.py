from pytest import approx

from shuntsize import simulate, size
from tests.sizing.builders import HOUR, duty, engine, study
from tests.sizing.decision.hand_cases import PRICED


def twins(a_duty, modules=0, **changes):
    own = study(engine=[engine(**changes)], control={"reserve_kwh": 0} if modules else None)
    return simulate(a_duty, own, engine="e", engines=2, storage="s", modules=modules)


def test_without_storage_all_engines_run_and_share_the_load():
    # A curve that bends at half load: two engines burn 5 kg/h each at 25 kW, and 15 at 75 kW.
    bent = {"load_fraction": [0, 0.5, 1], "fuel_kg_per_h": [2, 8, 22], "start_fuel_kg": 0.5}
    design = twins(duty((50, HOUR), (150, HOUR)), **bent).design
    assert (design.engines, design.engine_kw, design.engine_starts) == (2, 200, 2)
    assert (design.fuel_kg, design.engine_hours) == approx((10 + 30 + 1, 4))


def test_each_engine_has_its_own_least_run():
    result = twins(duty((150, 60), (250, 60), (150, 300)), modules=1, min_run_s=300)
    assert result.dispatch.query("engines_running == 2")["duration_s"].sum() == approx(300)


def test_storage_carries_the_second_engines_start_delay():
    rows = twins(
        duty((250, 10), (0, 600), (150, 60), (250, 60)), modules=1, start_delay_s=20
    ).dispatch
    starting = rows.iloc[-2]
    # One engine gives 100 kW while the other idles, and 50 kW wait meanwhile.
    assert (starting.engine_kw, starting.put_off_kw, starting.unserved_kw) == (100, 50, 0)
    assert starting.fuel_kg == approx((22 + 2) * 20 / HOUR)


def test_a_second_engine_is_chosen_where_one_cannot_do_the_duty():
    own = study(**PRICED, plant={"max_engines": 3}, limits={"storage_mass_kg": 0})
    result = size(duty((150, HOUR)), own)
    assert (result.design.engines, result.proof.solver_pick.engines) == (2, 2)
    assert result.proof.lower_bound_kg == approx(34, rel=1e-3)
    failed = result.design.one_engine_failed
    assert (failed.unserved_kwh, failed.continuous_kw) == approx((50, 100))
