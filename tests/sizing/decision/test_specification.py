import numpy as np
import rainflow
from pytest import approx

from shuntsize import simulate, study_from
from tests.sizing.builders import HOUR, duty, engine, random_duty, storage, study


def test_the_specification_of_a_thermostat_cycle_worked_by_hand():
    # 45 kW empty 10 kWh in 720 s, and 55 kW refill them in 727.3 s. That happens twice.
    refill_s = 10 / (55 * 0.9) * HOUR
    cycle_s = 720 + refill_s
    own = study(storage=[storage(module_v=50)], engine=[engine()], control={"reserve_kwh": 0})
    found = simulate(duty((45, 2 * cycle_s)), own, engine="e", storage="s", modules=1).specification
    pack, a_year = found.storage, 7000 * HOUR / cycle_s
    assert (pack.peak_discharge_kw, pack.ten_minute_charge_kw, pack.peak_c_rate) == approx(
        (45, 55, 5.5)
    )
    assert pack.rms_kw == approx(((45**2 * 720 + 55**2 * refill_s) / cycle_s) ** 0.5)
    assert pack.mean_heat_kw == approx((5 * 720 + 5.5 * refill_s) / cycle_s)
    assert (pack.throughput_kwh_per_year, pack.peak_current_a) == approx((9 * a_year, 1100))
    assert [band.cycles_per_year for band in pack.cycles_by_depth] == approx([0] * 7 + [a_year])
    assert (found.engine.starts_per_year, found.engine.median_run_s) == approx((a_year, refill_s))
    assert found.engine.hours_by_load[-1].hours_per_year == approx(a_year * refill_s / HOUR)
    # 18 t go, and 1,000 + 100 + 2,500 kg come.
    assert (found.mass.added_kg, found.mass.ballast_kg, found.mass.axle_load_t) == (
        3600,
        14_400,
        20.5,
    )


def test_the_specification_is_recomputed_from_the_dispatch():
    a_duty = random_duty(np.random.default_rng(1), 400, even=True)
    result = simulate(a_duty, study_from({}), engine="old", storage="lto", modules=20)
    rows, found, a_year = result.dispatch, result.specification, 7000 / a_duty.duration_h
    edges_s = np.append(rows["time_s"], rows["time_s"].iloc[-1] + rows["duration_s"].iloc[-1])
    given_kj = np.append(0, np.cumsum(rows["storage_kw"].clip(0) * rows["duration_s"]))
    each_second = np.interp(np.arange(edges_s[-1]), edges_s, given_kj)
    heaviest_kw = (each_second[600:] - each_second[:-600]).max() / 600
    assert found.storage.ten_minute_discharge_kw == approx(heaviest_kw, rel=5e-3)
    assert found.storage.throughput_kwh_per_year == approx(given_kj[-1] / HOUR * a_year)
    cycles = rainflow.count_cycles([64, *rows["stored_kwh"]])
    deep = sum(count for depth_kwh, count in cycles if depth_kwh > 6.4)
    assert sum(band.cycles_per_year for band in found.storage.cycles_by_depth[3:]) == approx(
        deep * a_year
    )
    hours = rows["engine_on"] @ rows["duration_s"] / HOUR * a_year
    assert sum(band.hours_per_year for band in found.engine.hours_by_load) == approx(hours)
    # The old engine stays, and 2,100 kg of modules and 2,500 of converters bear on six axles.
    assert (found.mass.removed_kg, found.mass.added_per_axle_t) == approx((0, 4.6 / 6))
