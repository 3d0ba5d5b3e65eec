import numpy as np
import pytest

from shuntsize.baseline.estimate import estimate_baseline
from shuntsize.duty_cycles.duty import DutyCycle, ShiftReport
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.duty_cycles.synthesis.shifts import as_trace
from shuntsize.errors import InputError
from shuntsize.study.loading import load_study, study_from
from shuntsize.study.study import Study
from shuntsize.verification.ranking import estimate_fuel


def hours(power_kw, **columns):
    return DutyCycle.from_samples(power_kw, step_s=3600, **columns)


def traced(path):
    study = Study()
    return as_trace(read_duty(path), study.locomotive, study.synthesis)


def calibrated_on(work_kwh, fuel_kg, **options):
    count = len(work_kwh)
    report = ShiftReport(tuple(map(str, range(count))), work_kwh, np.full(count, 12.0), fuel_kg)
    return study_from({"baseline": {"shift_report": report, **options}})


def test_the_real_shifts_show_each_model_beside_the_measured_fuel(examples):
    baseline = estimate_baseline(traced(examples / "chme3_2567_shifts.csv"), Study())
    models = {each.model: each for each in baseline.models}
    assert (baseline.source, baseline.fuel_kg) == ("measured", 4720)
    assert models["method-3"].fuel_kg == pytest.approx(0.28 * 17111.6)
    assert models["method-3-printed"].bias_percent == pytest.approx(56, abs=0.5)
    assert "synthetic" in models["notch"].note
    assert "derived" in models["method-2"].note
    assert baseline.condition == pytest.approx(4720 / models["notch"].fuel_kg)
    assert baseline.low_kg == pytest.approx(0.97 * 4720)
    assert baseline.high_kg == pytest.approx(1.03 * (4720 - 203 + 0.2125 * 1026.9 - 86 + 108))


def test_without_fuel_the_notch_model_is_used_and_called_uncertain():
    baseline = estimate_baseline(hours([0, 79.2]), Study())
    assert (baseline.source, baseline.fuel_kg) == ("model", pytest.approx(36.27))
    assert baseline.condition is None
    assert "uncertain" in baseline.warnings[0]
    assert "shift_report" in baseline.warnings[0]


def test_the_uncalibrated_range_holds_both_locomotives_with_published_fuel(examples):
    station = traced(examples / "station_trace.csv")
    hump = traced(examples / "chme3_2567_shifts.csv")
    for trace, measured_kg in ((station, 191.82 * station.duration_h / 12), (hump, 4720)):
        baseline = estimate_baseline(DutyCycle.from_samples(trace.power_kw, trace.time_s), Study())
        assert baseline.low_kg < measured_kg < baseline.high_kg


def test_a_study_that_names_a_report_calibrates_a_trace_without_fuel(examples):
    hump = traced(examples / "chme3_2567_shifts.csv")
    study = load_study(examples / "calibrated_study.toml")
    baseline = estimate_baseline(DutyCycle.from_samples(hump.power_kw, hump.time_s), study)
    assert baseline.source == "calibrated"
    assert baseline.fuel_kg == pytest.approx(4720, rel=0.01)
    assert not any("outside" in warning for warning in baseline.warnings)


@pytest.mark.parametrize("shape", ["hump", "station"])
def test_a_calibration_on_totals_does_not_absorb_their_synthetic_shape(examples, shape):
    study = load_study(examples / "calibrated_study.toml", overrides={"synthesis.shape": shape})
    steady = hours([17111.6 / 288] * 288)
    assert estimate_baseline(steady, study).fuel_kg == pytest.approx(4720, rel=0.01)


def test_work_unlike_the_calibrated_shifts_gets_a_wider_range_and_a_warning(examples):
    study = load_study(examples / "calibrated_study.toml")
    alike, lighter = (estimate_baseline(hours([kw] * 240), study) for kw in (60, 10))
    assert lighter.high_kg / lighter.low_kg > 1.5 * alike.high_kg / alike.low_kg
    assert any("outside" in warning for warning in lighter.warnings)


def test_the_calibrated_range_holds_the_true_fuel_about_as_often_as_it_claims():
    random = np.random.default_rng(0)
    held = 0
    for _ in range(60):
        work_kwh = random.uniform(300, 900, 10)
        fuel_kg = 130 + 0.2 * work_kwh + random.normal(0, 15, 10)
        study = calibrated_on(work_kwh, fuel_kg, gauge_error_percent=0)
        baseline = estimate_baseline(hours([0, 100] * 24), study)
        true_kg = (130 + 0.2 * 600 + random.normal(0, 15, 4)).sum()
        held += baseline.low_kg < true_kg < baseline.high_kg
        assert baseline.high_kg / baseline.low_kg < 1.5
    assert held >= 54


def test_two_shifts_give_an_assumed_range_and_not_a_confident_one():
    study = calibrated_on(np.zeros(2), np.array([120.0, 120.0]), gauge_error_percent=0)
    baseline = estimate_baseline(hours([0] * 12), study)
    assert (baseline.low_kg, baseline.fuel_kg, baseline.high_kg) == pytest.approx((102, 120, 138))


def test_measured_fuel_beats_a_calibration(examples):
    study = load_study(examples / "calibrated_study.toml")
    baseline = estimate_baseline(hours([0, 79.2], fuel_kg=[10, 30]), study)
    assert (baseline.source, baseline.fuel_kg) == ("measured", 40)
    assert "not used" in baseline.warnings[0]


def test_a_trace_above_the_top_notch_has_a_baseline_and_a_warning():
    baseline = estimate_baseline(hours([880]), Study())
    assert baseline.fuel_kg == pytest.approx(1000 * 0.21357)
    assert "761 kW" in baseline.warnings[0]
    assert "method-2" in {each.model for each in baseline.skipped}


@pytest.mark.parametrize(
    ("power_kw", "fuel_kg"),
    [([0, 0], [0, 0]), ([0, 100], [0, 0]), ([0, 100], [0.009, 0.03]), ([0, 100], [3000, 2970])],
    ids=["zeros at idle", "zeros", "tonnes", "a tank level"],
)
def test_fuel_that_no_engine_can_burn_is_refused(power_kw, fuel_kg):
    with pytest.raises(InputError, match="--fuel-column none"):
        estimate_baseline(hours(power_kw, fuel_kg=fuel_kg), Study())


def test_a_modelled_baseline_of_nothing_is_refused():
    with pytest.raises(InputError, match="no fuel to save"):
        estimate_baseline(hours([0, 0]), study_from({"locomotive": {"idle_fuel_kg_per_h": 0}}))


def test_a_report_without_fuel_cannot_calibrate():
    with pytest.raises(InputError, match=r"baseline\.shift_report.*no fuel"):
        calibrated_on(np.array([500.0]), None)


def test_an_uncalibrated_baseline_mends_the_first_notch_and_lists_the_printed_model():
    baseline = estimate_baseline(hours([26.4]), Study())
    assert baseline.fuel_kg == pytest.approx(9 + 0.167 * 26.4)
    assert baseline.models[0].fuel_kg == pytest.approx(30 * 0.321)


def test_no_model_burns_fuel_while_the_engine_is_stopped():
    columns = {"notch": [0, 2], "engine_running": [True, True]}
    parked = {"notch": [0, 2, 0], "engine_running": [True, True, False]}
    short = estimate_baseline(hours([0, 79.2], **columns), Study())
    long = estimate_baseline(hours([0, 79.2, 0], **parked), Study())
    assert (long.fuel_kg, long.models) == (pytest.approx(36.27), short.models)


def test_a_shift_with_a_stopped_engine_and_a_drifting_gauge_is_not_suspect():
    columns = {"engine_running": [False] * 12 + [True] * 12, "fuel_kg": [1] * 12 + [9] * 12}
    assert estimate_baseline(hours([0] * 24, **columns, fuel_error_kg=20), Study()).warnings == ()
    assert "suspect" in estimate_baseline(hours([0] * 24, **columns), Study()).warnings[0]


def test_stops_that_were_not_logged_get_one_warning_and_do_not_raise_the_range():
    baseline = estimate_baseline(hours([0] * 24, fuel_kg=[4] * 24), Study())
    (warning,) = baseline.warnings
    assert "taken to run throughout" in warning
    assert "at least 216 kg, not 96" in warning
    assert baseline.high_kg == pytest.approx(1.03 * 96)


def test_fuel_that_is_low_within_the_gauges_error_does_not_hint_at_stops():
    duty = hours([0] * 12, fuel_kg=[8] * 12, fuel_error_kg=20)
    assert "at least" not in estimate_baseline(duty, Study()).warnings[0]


def test_merging_samples_that_burn_alike_changes_no_models_total(examples):
    random = np.random.default_rng(0)
    notch = np.repeat(random.integers(0, 3, 100), 5)
    speed = random.integers(10, 12, 500)
    duty = DutyCycle.from_samples(
        20 * notch, notch=notch, speed_km_per_h=speed, tractive_force_kn=4 * notch, step_s=3
    )
    study = load_study(examples / "own_locomotive.toml")
    merged, whole = estimate_baseline(duty, study).models, estimate_fuel(duty, study).models
    assert len(whole) == 10
    assert [each.fuel_kg for each in merged] == pytest.approx([each.fuel_kg for each in whole])


def test_fuel_far_above_the_model_but_not_suspect_gets_one_warning():
    duty = hours([0] * 12, fuel_kg=[13.5] * 12, engine_running=[True] * 12)
    (warning,) = estimate_baseline(duty, Study()).warnings
    assert "162 kg is 1.5 times" in warning


def test_an_engine_that_never_ran_is_refused():
    with pytest.raises(InputError, match="stopped throughout"):
        estimate_baseline(hours([0, 0], engine_running=[False, False], fuel_kg=[1, 2]), Study())


@pytest.mark.parametrize(
    ("error_kg", "options", "expected_kg"),
    [
        (24, {}, (96, 144)),
        (1, {}, (116.4, 123.6)),
        (24, {"gauge_error_percent": 3}, (116.4, 123.6)),
        (24, {"gauge_error_percent": 40}, (72, 168)),
        (200, {}, (1.2, 320)),
    ],
)
def test_the_range_is_what_the_readings_show_unless_the_study_says(error_kg, options, expected_kg):
    duty = hours([0] * 12, fuel_kg=[10] * 12, fuel_error_kg=error_kg)
    baseline = estimate_baseline(duty, study_from({"baseline": options}))
    assert (baseline.low_kg, baseline.high_kg) == pytest.approx(expected_kg)
    assert ("readings show 20%" in baseline.warnings[0]) == (options == {"gauge_error_percent": 3})


def test_fuel_too_little_for_the_gauge_to_tell_leaves_the_model():
    baseline = estimate_baseline(hours([0, 79.2], fuel_kg=[0, 0], fuel_error_kg=20), Study())
    assert (baseline.source, baseline.fuel_kg) == ("model", pytest.approx(36.27))
    assert "cannot tell" in baseline.warnings[0]


def test_a_calibrated_range_is_students_interval_widened_by_the_gauge():
    # Without work only the mean of 120 kg is fitted.
    fuel_kg = np.array([110.0, 115, 120, 120, 125, 130])
    study = calibrated_on(np.zeros(6), fuel_kg, gauge_error_percent=10)
    baseline = estimate_baseline(hours([0] * 12), study)
    variance = fuel_kg.var(ddof=1)
    # The line with its two coefficients is as good, and has the wider interval: t = 2.7764.
    spread_kg = 2.7764 * np.sqrt(variance / 6 + variance * 6 / 5)
    assert baseline.low_kg == pytest.approx(0.9 * (120 - spread_kg), rel=1e-4)
    assert baseline.high_kg == pytest.approx(1.1 * (120 + spread_kg), rel=1e-4)
    assert "95% interval" in baseline.range_basis


@pytest.mark.parametrize(
    ("power_kw", "fuel_kg", "words"),
    [
        (0, 30, "above the 216.0 kg"),
        (0, 5, "108.0 kg of idling"),
        (100, 15, "255.0 kg that its work"),
    ],
)
def test_a_suspect_shift_says_which_limit_it_breaks(power_kw, fuel_kg, words):
    duty = hours([power_kw] * 12, fuel_kg=[fuel_kg] * 12, engine_running=[True] * 12)
    assert words in estimate_baseline(duty, Study()).warnings[0]


def test_the_gauges_error_may_take_the_range_below_what_the_work_needs():
    duty = hours([100] * 12, fuel_kg=[22] * 12)
    study = study_from({"baseline": {"gauge_error_percent": 40}})
    assert estimate_baseline(duty, study).low_kg == pytest.approx(0.6 * 264)


def test_a_slosh_larger_than_a_short_duty_can_burn_is_no_measurement():
    duty = DutyCycle.from_samples([0, 0], step_s=60, fuel_kg=[10, 10], fuel_error_kg=30)
    assert estimate_baseline(duty, Study()).source == "model"
