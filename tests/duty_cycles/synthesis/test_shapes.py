"""Each shape against the figures of its source."""

import numpy as np
import pytest

from shuntsize.duty_cycles.synthesis.options import SynthesisOptions
from shuntsize.duty_cycles.synthesis.shapes import notch_powers_kw
from shuntsize.duty_cycles.synthesis.shifts import SHAPES, synthetic_duty
from shuntsize.fuel_models.locomotives import locomotive

NOTCH_KW = 0.88 * np.array([0, 30, 90, 175, 275, 395, 550, 700, 865])


def duty_of(shape, shifts, step_s=60, work_kwh=None):
    options = SynthesisOptions(shape=shape, step_s=step_s)
    return synthetic_duty(locomotive(), options, shifts, work_kwh)


def notches_of(duty):
    return np.abs(duty.power_kw[:, None] - NOTCH_KW).argmin(axis=1)


def time_shares(duty):
    return np.bincount(notches_of(duty), minlength=9) / duty.power_kw.size


def spell_starts(duty):
    return np.flatnonzero(np.diff(duty.power_kw > 0, prepend=False) & (duty.power_kw > 0))


def test_hump_work_has_the_24_measured_shifts():
    by_shift = duty_of("hump", 24).power_kw.reshape(24, -1).mean(axis=1) * 12
    assert (by_shift.sum(), by_shift.min(), by_shift.max()) == pytest.approx((17111.6, 298.5, 1084))


def test_hump_trains_have_the_measured_mean_length_and_work():
    trains = SHAPES["hump"].draw(np.random.default_rng(0), 5000, notch_powers_kw(locomotive()))
    # The 17 trains took 11,988 s and 130.26 tf·km.
    assert trains.loaded_s.sum() / 5000 == pytest.approx(11988 / 17, rel=0.02)
    assert trains.work_kwh.sum() / 5000 == pytest.approx(130.26 / 17 * 2.7241 / 0.98, rel=0.02)


def test_hump_spells_open_at_notch_4_or_5_and_go_on_in_notches_1_to_4():
    duty = duty_of("hump", 24)
    opening_kw = duty.power_kw[spell_starts(duty)]
    # The last train of a shift is cut short, now and then within its first minute.
    assert np.isin(opening_kw.round(1), [242.0, 347.6]).mean() > 0.99
    shares = time_shares(duty)
    assert shares[1:5].sum() > 0.9 * shares[1:].sum()
    assert duty.peak_kw == pytest.approx(347.6)


def test_station_work_has_the_measured_work_and_half_runs_of_a_shift():
    duty = duty_of("station", 120, step_s=10)
    assert duty.energy_kwh / 120 == pytest.approx(205.07)
    assert spell_starts(duty).size / 120 == pytest.approx(123.6, rel=0.05)


def test_twin_work_spends_the_observed_time_at_each_notch():
    one, both = 65940 / 216000, 32400 / 216000
    loaded = one * np.array([0.45, 0.379, 0.13, 0.03, 0.01, 0, 0, 0])
    loaded += both * np.array([0.15, 0.32, 0.315, 0.20, 0.015, 0, 0, 0])
    expected = [1 - one - both, *loaded]
    assert time_shares(duty_of("twin", 60, step_s=5)) == pytest.approx(expected, abs=0.015)


def test_switcher_work_spends_the_regulated_time_at_each_notch():
    percent = [59.8, 12.4, 12.3, 5.8, 3.6, 3.6, 1.5, 0.2, 0.8]
    assert 100 * time_shares(duty_of("switcher", 20, step_s=1)) == pytest.approx(percent, abs=1)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_mean_work_can_be_chosen(shape):
    duty = duty_of(shape, 5, work_kwh=333)
    assert (duty.energy_kwh, duty.duration_h) == pytest.approx((5 * 333, 60))
    assert duty.synthetic and duty.shift_report is None
