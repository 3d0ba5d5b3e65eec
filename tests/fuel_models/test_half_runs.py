import numpy as np
import pytest

from shuntsize.fuel_models.half_runs import half_runs


def test_19_cars_are_a_short_train_and_20_a_long_one():
    short = 0.5613 * (0.056 * 1.9**2 + 0.757 * 1.9 + 0.1871)
    long = 1.243 * (0.1207 * 0.8**2 + 0.7482 * 0.8 + 0.1311)
    assert half_runs(8, [19, 20]).wheel_kwh == pytest.approx([short, long])


def test_frost_adds_work_to_long_trains_only():
    cold = 243 / 273
    ratio = half_runs(8, [10, 25], 142, 243).wheel_kwh / half_runs(8, [10, 25]).wheel_kwh
    assert ratio == pytest.approx([1, 0.3997 * cold**2 - 0.9898 * cold + 1.5901])


def test_a_fast_half_run_adds_the_way_up_to_15_km_per_h():
    fast, way_up = half_runs(24, 25), half_runs(15, 25)
    assert fast.wheel_kwh - way_up.wheel_kwh == pytest.approx(9.035)
    assert fast.time_s - way_up.time_s == pytest.approx(0.013884 * 3600)


def test_work_covers_the_kinetic_energy_from_130_kn_an_axle():
    speed, cars, axle_kn = np.meshgrid(np.linspace(2, 32, 61), np.arange(31), [130, 142, 169])
    kinetic_kwh = (123 + cars * 4 * axle_kn / 9.81) * (speed / 3.6) ** 2 / 2 / 3600
    runs = half_runs(speed, cars, axle_kn)
    assert (runs.wheel_kwh > kinetic_kwh).all() and (runs.time_s > 0).all()
