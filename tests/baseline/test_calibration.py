import numpy as np
import pytest

from shuntsize.baseline.calibration import calibrate, fit_linear
from shuntsize.duty_cycles.duty import DutyCycle, ShiftReport
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.errors import InputError
from shuntsize.study.loading import study_from

WORK_KWH = np.linspace(200, 900, 8)


def report(fuel_kg, work_kwh=WORK_KWH, duration_h=12.0):
    names = tuple(str(number + 1) for number in range(len(work_kwh)))
    return ShiftReport(
        names, np.array(work_kwh), np.full(len(names), duration_h), np.array(fuel_kg)
    )


def test_a_straight_line_is_recovered_from_shifts_of_unequal_length():
    duration_h = np.array([12, 8, 12, 10, 12, 6, 12, 11.0])
    best = calibrate(report(7 * duration_h + 0.3 * WORK_KWH, duration_h=duration_h)).fits[0]
    assert (best.idle_kg_per_h, best.kg_per_kwh) == pytest.approx((7, 0.3))
    assert best.error_percent == pytest.approx(0, abs=1e-6)


def test_a_day_of_a_worn_engines_trace_gives_its_condition():
    notches = np.random.default_rng(0).integers(0, 3, 720)
    hourly_kg = 1.15 * np.array([9, 9.63, 49.35])[notches]
    trace = DutyCycle.from_samples(np.array([0, 26.4, 154])[notches], fuel_kg=hourly_kg / 30)
    calibration = calibrate(trace)
    assert (calibration.periods, calibration.period) == (24, "hour")
    assert calibration.condition == pytest.approx(1.15)
    assert calibration.fits[0].notch_factor == pytest.approx(1.15)


@pytest.mark.parametrize("fuel_kg", [400 - 0.2 * WORK_KWH, 0.6 * WORK_KWH - 70])
def test_no_fit_idles_on_nothing_or_gets_work_for_free(fuel_kg):
    line = next(fit for fit in calibrate(report(fuel_kg)).fits if fit.form == "idle-plus-work")
    assert line.idle_kg_per_h >= 9 / 4
    assert line.kg_per_kwh >= 0.167


def test_a_shift_left_out_is_predicted_as_the_hat_matrix_says():
    fuel_kg = 80 + 0.25 * WORK_KWH + np.random.default_rng(1).normal(0, 8, 8)
    terms = np.column_stack([np.ones(8), WORK_KWH])
    hat = terms @ np.linalg.pinv(terms)
    expected_kg = fuel_kg - (fuel_kg - hat @ fuel_kg) / (1 - np.diag(hat))
    assert fit_linear(terms, fuel_kg, np.zeros(2)).unseen_kg == pytest.approx(expected_kg)


def test_the_jackknife_error_of_a_mean_is_its_standard_error():
    fit = fit_linear(np.ones((4, 1)), np.array([1.0, 2, 3, 6]), np.zeros(1))
    assert fit.standard_error_kg(np.ones(1)) == pytest.approx(np.sqrt(14 / 3 / 4))


def test_the_published_shifts_1_and_24_are_flagged_and_kept(examples):
    calibration = calibrate(read_duty(examples / "chme3_2567_shifts.csv"))
    assert [suspect.shift for suspect in calibration.suspect_shifts] == ["1", "24"]
    assert calibration.periods == 24
    line = next(fit for fit in calibration.fits if fit.form == "idle-plus-work")
    assert (12 * line.idle_kg_per_h, line.kg_per_kwh) == pytest.approx((64.57, 0.18527), rel=1e-4)


def test_a_leak_can_be_left_out_of_the_fit_and_is_still_listed():
    fuel_kg = 120 + 0.25 * WORK_KWH
    fuel_kg[2] += 900
    calibration = calibrate(report(fuel_kg), study_from({"baseline": {"leave_out_suspect": True}}))
    assert [suspect.shift for suspect in calibration.suspect_shifts] == ["3"]
    assert calibration.fits[0].kg_per_kwh == pytest.approx(0.25)


def test_leaving_out_every_shift_is_refused():
    with pytest.raises(InputError, match="no shift"):
        calibrate(report([50.0], [100.0]), study_from({"baseline": {"leave_out_suspect": True}}))


def test_one_shift_only_scales_the_notch_model_and_claims_no_error():
    calibration = calibrate(report([135.0], [0.0]))
    (fit,) = calibration.fits
    assert fit.notch_factor == pytest.approx(135 / 108)
    assert fit.error_percent is None
    assert "too few shifts" in calibration.warnings[0]
