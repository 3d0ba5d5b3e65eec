from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from shuntsize.baseline.calibration import calibrate
from shuntsize.baseline.estimate import estimate_baseline
from shuntsize.duty_cycles.averaging import average_duty
from shuntsize.duty_cycles.duty import DutyCycle, ShiftReport, Tank
from shuntsize.duty_cycles.reading import read_duty
from shuntsize.duty_cycles.synthesis.options import SynthesisOptions
from shuntsize.duty_cycles.synthesis.shifts import as_trace, synthetic_duty
from shuntsize.duty_cycles.synthesis.writing import write_synthetic_trace
from shuntsize.errors import InputError
from shuntsize.fuel_models.locomotives import locomotive
from shuntsize.study.loading import load_study, study_from
from shuntsize.study.study import Study


def three_hours(fuel_kg):
    """An hour stopped, an hour idling and an hour at the ChME3's first notch."""
    return DutyCycle.from_samples(
        [0, 0, 26.4], step_s=3600, engine_running=[False, True, True], fuel_kg=[0, 0, fuel_kg]
    )


def curve_on(duty):
    return estimate_baseline(duty, Study()).old_engine.curve


def test_only_the_impossible_step_of_the_published_table_is_raised():
    printed = Study().locomotive.fuel_curve
    floored = printed.floored()
    assert floored.fuel_kg_per_h[:2] == pytest.approx([9, 9 + 0.167 * 26.4])
    assert floored.fuel_kg_per_h[2:] == pytest.approx(printed.fuel_kg_per_h[2:])


@pytest.mark.parametrize("fuel_kg", [5.0, 12.0, 22.4088, 40.0])
def test_the_curve_burns_the_baseline_in_running_time_with_no_step_under_the_floor(fuel_kg):
    curve = curve_on(three_hours(fuel_kg))
    assert curve.hourly_kg([0, 26.4]).sum() == pytest.approx(fuel_kg)
    assert (np.diff(curve.fuel_kg_per_h) / np.diff(curve.power_kw)).min() >= 0.167 - 1e-9


def test_a_low_total_comes_off_the_idle_fuel_since_the_work_is_at_its_floor():
    assert curve_on(three_hours(12.0)).hourly_kg(0) == pytest.approx((12 - 0.167 * 26.4) / 2)


def test_a_total_under_the_floor_is_still_burned():
    assert curve_on(three_hours(3.0)).hourly_kg([0, 26.4]) == pytest.approx([0, 3])


def recording(hours, seed=0, noise_kg=0.0, idle=7.0, per_kwh=0.25):
    """A made-up trace by the minute, stopped every third hour, whose fuel total wanders."""
    random = np.random.default_rng(seed)
    running = np.repeat(np.arange(hours) % 3 != 2, 60)
    power_kw = running * np.repeat(random.choice([0, 40, 120, 300], hours), 60) * 1.0
    power_kw *= random.random(power_kw.size) < 0.5
    fuel_kg = running * (idle + per_kwh * power_kw) / 60
    fuel_kg[::60] += random.normal(0, noise_kg, hours)
    return DutyCycle.from_samples(power_kw, step_s=60, engine_running=running, fuel_kg=fuel_kg)


@pytest.mark.parametrize("hours", [12, 24, 120])
def test_a_recording_gives_the_fuel_for_each_running_hour_and_each_kwh(hours):
    engine = estimate_baseline(recording(hours), Study()).old_engine
    assert engine.fitted
    assert engine.curve.hourly_kg([0, 100]) == pytest.approx([7, 32])
    assert engine.shift_error_percent == (None if hours == 12 else pytest.approx(0, abs=1e-6))


def test_a_noisy_shift_stays_near_the_notch_model_and_says_so():
    duty = recording(12, noise_kg=12)
    engine = estimate_baseline(duty, Study()).old_engine
    assert not engine.fitted
    assert "ChME3's notch model" in engine.description
    # From idling to the top notch, the published curve rises by 0.231 kg for each kWh.
    condition = duty.fuel_kg.sum() / (9 * duty.running_h + 0.231 * duty.energy_kwh)
    assert engine.curve.hourly_kg(0) == pytest.approx(9 * condition, rel=0.1)


def idle_kg_per_h(duty):
    return float(estimate_baseline(duty, Study()).old_engine.curve.hourly_kg(0))


def test_the_measurements_lose_their_weight_without_a_jump_as_the_gauge_gets_noisier():
    duties = (recording(12, noise_kg=noise_kg) for noise_kg in np.arange(0, 6, 0.1))
    engines = [estimate_baseline(duty, Study()).old_engine for duty in duties]
    weights = np.array([engine.measured_weight for engine in engines])
    assert weights[0] == pytest.approx(1)
    assert weights[-1] < 0.5
    assert -0.06 < np.diff(weights).min() <= np.diff(weights).max() < 0
    assert np.abs(np.diff([engine.fuel_kg_per_h[0] for engine in engines])).max() < 0.1


def test_more_shifts_of_a_noisy_gauge_lead_to_the_true_law():
    duties = (recording(hours, noise_kg=4, idle=4) for hours in (12, 48, 192, 768))
    engines = [estimate_baseline(duty, Study()).old_engine for duty in duties]
    assert (np.diff([engine.measured_weight for engine in engines]) > 0).all()
    assert engines[-1].curve.hourly_kg([0, 100]) == pytest.approx([4, 29], abs=0.5)


def twice(duty, after_s):
    columns = {name: np.tile(getattr(duty, name), 2) for name in ("engine_running", "fuel_kg")}
    time_s = np.append(duty.time_s, duty.time_s + after_s)
    return DutyCycle.from_samples(np.tile(duty.power_kw, 2), time_s, **columns)


@pytest.mark.parametrize("after_h", [12, 13.5, 31, 48])
def test_a_shift_given_twice_moves_nothing_and_is_no_shift_left_out(after_h):
    shift = recording(12, noise_kg=3)
    once, again = (estimate_baseline(d, Study()) for d in (shift, twice(shift, after_h * 3600)))
    assert 0.2 < once.old_engine.measured_weight < 0.9
    assert again.old_engine.fuel_kg_per_h == pytest.approx(once.old_engine.fuel_kg_per_h, rel=0.01)
    assert again.old_engine.measured_weight == pytest.approx(once.old_engine.measured_weight, 0.02)
    assert again.old_engine.shift_error_percent is None
    fits = calibrate(twice(shift, after_h * 3600)).fits
    assert {fit.shift_error_percent for fit in fits} == {None}


def test_a_report_given_twice_gives_the_same_engine_and_error(examples):
    report = read_duty(examples / "chme3_2567_shifts.csv")
    doubled = ShiftReport(
        report.shifts * 2,
        *(np.tile(column, 2) for column in (report.work_kwh, report.duration_h, report.fuel_kg)),
    )
    once, again = (
        estimate_baseline(as_trace(each, locomotive(), SynthesisOptions()), Study()).old_engine
        for each in (report, doubled)
    )
    assert again.fuel_kg_per_h == pytest.approx(once.fuel_kg_per_h)
    assert again.shift_error_percent == pytest.approx(once.shift_error_percent)


@pytest.mark.parametrize("noise_kg", [0, 3, 12])
def test_averaging_a_recording_leaves_its_idle_fuel(noise_kg):
    duty = recording(12, noise_kg=noise_kg)
    assert idle_kg_per_h(average_duty(duty, 120)) == pytest.approx(idle_kg_per_h(duty), rel=0.005)


@pytest.mark.parametrize("name", ["yard", "trips_1", "trips_2", "parked"])
def test_a_recorded_shift_idles_alike_averaged_or_given_twice(recordings, tmp_path, name):
    table = pd.read_csv(recordings / f"{name}.csv", parse_dates=["time"])
    table.assign(time=table.time + pd.Timedelta(days=2)).to_csv(tmp_path / "copy.csv", index=False)
    shift = read_duty(recordings / f"{name}.csv")
    again = read_duty([recordings / f"{name}.csv", tmp_path / "copy.csv"])
    assert idle_kg_per_h(average_duty(shift, 120)) == pytest.approx(idle_kg_per_h(shift), rel=0.005)
    assert idle_kg_per_h(again) == pytest.approx(idle_kg_per_h(shift), rel=0.005)
    assert "left out" not in estimate_baseline(again, Study()).old_engine.description


def test_steady_work_cannot_tell_idling_from_work():
    duty = DutyCycle.from_samples([50] * 12, step_s=3600, fuel_kg=[20] * 12)
    assert not estimate_baseline(duty, Study()).old_engine.fitted


def test_the_error_on_a_shift_left_out_shows_an_engine_that_changed():
    day = recording(24)
    worn = replace(day, fuel_kg=day.fuel_kg * np.repeat([1.0, 1.25], 720))
    line = next(fit for fit in calibrate(worn).fits if fit.form == "idle-plus-work")
    # Each shift is missed by a quarter of its unworn fuel.
    missed_kg = 0.25 * day.fuel_kg.sum()
    assert line.shift_error_percent == pytest.approx(100 * missed_kg / worn.fuel_kg.sum())


def test_stops_that_were_not_logged_are_not_fitted_as_dear_work():
    duty = replace(recording(24, idle=20, per_kwh=0.33), engine_running=None)
    assert not estimate_baseline(duty, Study()).old_engine.fitted


def test_a_sloshing_tank_gives_the_law_that_made_it(tmp_path):
    true = synthetic_duty(locomotive(), SynthesisOptions(shape="transfer"), 4)
    write_synthetic_trace(true, tmp_path / "trips.csv", "trips", seed=0)
    baseline = estimate_baseline(read_duty(tmp_path / "trips.csv"), Study())
    assert baseline.low_kg < true.fuel_kg.sum() < baseline.high_kg
    assert baseline.old_engine.fitted
    assert baseline.old_engine.curve.hourly_kg([0, 500]) == pytest.approx([8.9, 109.9], rel=0.1)


def test_the_fit_follows_a_tanks_readings_and_not_the_line_that_smooths_them():
    true = recording(24)
    level_kg = 3000 - (true.fuel_kg.cumsum() - true.fuel_kg)
    tank = Tank(true.time_s, level_kg, np.ones(1440, bool), np.zeros(1440, int), level_kg)
    guess_kg = recording(24, idle=10, per_kwh=0.2).fuel_kg
    smoothed = replace(true, fuel_kg=guess_kg * true.fuel_kg.sum() / guess_kg.sum())
    assert idle_kg_per_h(smoothed) > 9.5
    assert idle_kg_per_h(replace(smoothed, tank=tank)) == pytest.approx(7, rel=0.03)


def test_a_baseline_gives_the_curve_that_burns_its_fuel_on_another_duty():
    baseline, other = estimate_baseline(recording(12), Study()), recording(12, seed=1)
    burned_kg = baseline.curve_on(other).burned_kg(other.power_kw, other.running_s)
    assert burned_kg.sum() == pytest.approx(baseline.fuel_kg)


@pytest.mark.parametrize("model", ["ChME3", "TEM18DM"])
def test_the_recorded_shifts_have_no_suspect_and_a_range_that_holds_the_tanks_fall(
    recordings, model
):
    study = study_from({"locomotive": {"model": model}})
    for name, fall_kg in {"yard": 112, "trips_1": 145, "trips_2": 263.5, "parked": 132}.items():
        baseline = estimate_baseline(read_duty(recordings / f"{name}.csv"), study)
        assert 0.65 * fall_kg < baseline.low_kg < fall_kg < baseline.high_kg < 1.35 * fall_kg
        assert ["1.6 times" in warning for warning in baseline.warnings] == [True] * (
            name == "parked"
        )


def test_two_recorded_shifts_give_their_locomotives_law(recordings):
    trips = read_duty([recordings / "trips_1.csv", recordings / "trips_2.csv"])
    engine = estimate_baseline(trips, Study()).old_engine
    assert engine.fitted
    assert engine.curve.hourly_kg([0, 500]) == pytest.approx([8.9, 109.9], rel=0.05)


def test_a_recording_gives_the_power_at_each_notch_but_never_lowers_the_top_one():
    notch = [1, 1, 1, 2, 2, 2, 8, 8, 8, 3]
    duty = DutyCycle.from_samples(
        [5, 24, 30, 70, 73, 99, 500, 500, 500, 109], step_s=30, notch=notch
    )
    notch_kw = estimate_baseline(duty, Study()).old_engine.notch_kw
    assert notch_kw == (24, 73, *[None] * 5, pytest.approx(761.2))
    stronger = replace(duty, power_kw=duty.power_kw * 1.6)
    assert estimate_baseline(stronger, Study()).old_engine.notch_kw[-1] == 800


@pytest.mark.parametrize("key", ["traces", "shift_report"])
def test_a_study_calibrates_on_traces(tmp_path, key):
    for seed in (1, 2):
        shift = recording(12, seed)
        columns = {"time_s": shift.time_s + seed * 86_400, "power_kw": shift.power_kw}
        columns |= {"rpm": 300 * shift.engine_running, "fuel_kg": shift.fuel_kg}
        pd.DataFrame(columns).to_csv(tmp_path / f"{seed}.csv", index=False)
    (tmp_path / "study.toml").write_text(f'[baseline]\n{key} = ["1.csv", "2.csv"]')
    study = load_study(tmp_path / "study.toml", overrides={"input.fuel_column": "none"})
    other = recording(12, seed=3)
    baseline = estimate_baseline(replace(other, fuel_kg=None), study)
    assert (baseline.source, baseline.fuel_kg) == ("calibrated", pytest.approx(other.fuel_kg.sum()))
    assert baseline.old_engine.curve.hourly_kg(0) == pytest.approx(7)
    assert baseline.low_kg == pytest.approx(0.85 * 0.97 * baseline.fuel_kg)


def test_a_study_with_two_things_to_calibrate_on_is_refused():
    with pytest.raises(InputError, match="Remove one"):
        study_from({"baseline": {"shift_report": "a.csv", "traces": ["b.csv"]}})


def test_the_tem18dm_burns_by_its_recorded_law_up_to_the_tem2s_top_notch():
    curve = locomotive("ТЭМ18ДМ").fuel_curve
    assert curve.power_kw == pytest.approx([0, 24, 73, 109, 206, 312, 465, 562, 677], abs=0.01)
    assert curve.fuel_kg_per_h == pytest.approx(8.9 + 0.202 * curve.power_kw, rel=1e-3)


def test_the_fit_is_described_by_its_own_figures():
    text = estimate_baseline(recording(12), Study()).old_engine.description
    assert "7.0 kg for each running hour and 0.250 kg for each kWh" in text


def test_a_long_trace_is_calibrated_by_the_shift():
    calibration = calibrate(recording(120))
    assert (calibration.period, calibration.periods) == ("shift", 10)


@pytest.mark.parametrize("origin", ["synthetic", "power_estimated"])
def test_power_that_was_not_measured_gives_no_notch_powers(origin):
    duty = DutyCycle.from_samples([24, 24], notch=[1, 1], **{origin: True})
    assert estimate_baseline(duty, Study()).old_engine.notch_kw == ()


def test_copies_of_one_shift_do_not_narrow_a_calibrated_range():
    shift = recording(12, noise_kg=3)
    copies = twice(twice(twice(shift, 43_200), 86_400), 172_800)
    baseline = estimate_baseline(
        replace(shift, fuel_kg=None), study_from({"baseline": {"traces": copies}})
    )
    assert baseline.low_kg == pytest.approx(0.85 * 0.97 * baseline.fuel_kg)


def test_a_leak_that_is_left_out_does_not_bend_the_curve():
    duty = recording(48)
    leaking = replace(duty, fuel_kg=duty.fuel_kg + 900 * (np.arange(2880) == 30))
    study = study_from({"baseline": {"leave_out_suspect": True}})
    idle, at_100_kw = estimate_baseline(leaking, study).old_engine.curve.hourly_kg([0, 100])
    assert at_100_kw / idle == pytest.approx(32 / 7)


@given(
    samples=st.lists(
        st.tuples(st.sampled_from([0, 0, 5, 80, 900]), st.floats(0.4, 2.5), st.booleans()),
        min_size=1,
        max_size=60,
    ),
    step_s=st.sampled_from([120, 1800, 43_200]),
    leave_out=st.booleans(),
)
def test_any_fitted_curve_burns_the_baseline_and_rises(samples, step_s, leave_out):
    power_kw, condition, may_idle = np.array([(50, 1, True), *samples]).T
    running = (power_kw > 0) | (may_idle > 0)
    fuel_kg = running * condition * (9 + 0.22 * power_kw) * step_s / 3600
    duty = DutyCycle.from_samples(power_kw, step_s=step_s, engine_running=running, fuel_kg=fuel_kg)
    assume(fuel_kg.sum() < 360 * duty.running_h)
    study = study_from({"baseline": {"leave_out_suspect": leave_out}})
    curve = estimate_baseline(duty, study).old_engine.curve
    assert curve.burned_kg(power_kw, duty.running_s).sum() == pytest.approx(fuel_kg.sum())
    assert -1e-9 <= curve.fuel_kg_per_h[0] < curve.fuel_kg_per_h[-1]
