import numpy as np
import pytest

from shuntsize.duty_cycles.reading import read_duty

BARE = ["time_s", "power_kw", "fuel_tank_kg"]


def pumped(frame, kg, from_h, minutes):
    added_kg = np.interp(frame.time_s, [from_h * 3600, from_h * 3600 + minutes * 60], [0, kg])
    return frame.assign(fuel_tank_kg=(frame.fuel_tank_kg + added_kg).round())


@pytest.mark.parametrize("step_s", [10, 120])
@pytest.mark.parametrize("columns", [slice(None), BARE], ids=["all", "bare"])
def test_sloshing_is_neither_burned_nor_drained(shift, read_frame, columns, step_s):
    frame = shift(step_s=step_s)
    duty = read_frame(frame.loc[:, columns])
    assert duty.fuel_kg.sum() == pytest.approx(frame.attrs["true_kg"], rel=0.025)
    assert duty.warnings == ()


def test_only_readings_at_rest_are_calm_and_a_stopped_engine_burns_nothing(shift, read_frame):
    duty = read_frame(shift())
    moves = np.interp(duty.tank.time_s, duty.time_s, duty.speed_km_per_h) > 0
    assert not duty.tank.is_calm[moves].any()
    assert duty.tank.is_calm[~moves].mean() > 0.9
    assert np.abs(duty.tank.fitted_kg - duty.tank.level_kg)[duty.tank.is_calm].max() < 2
    assert not duty.fuel_kg[~duty.engine_running].any()


@pytest.mark.parametrize(
    ("kg", "minutes", "words"),
    [(1500, 15, "refuelling"), (30, 2, "refuelling"), (-300, 5, "drained"), (-60, 20, "drained")],
)
@pytest.mark.parametrize("columns", [slice(None), BARE], ids=["all", "bare"])
def test_a_lasting_change_is_told_and_left_out(shift, read_frame, columns, kg, minutes, words):
    frame = shift()
    duty = read_frame(pumped(frame, kg, 4.5, minutes).loc[:, columns])
    assert duty.fuel_kg.sum() == pytest.approx(frame.attrs["true_kg"], rel=0.04)
    assert [words in warning for warning in duty.warnings] == [True]
    assert np.unique(duty.tank.stretch).size == 2


def test_a_level_that_comes_back_was_a_grade(shift, read_frame):
    frame = shift()
    duty = read_frame(pumped(pumped(frame, -120, 4.4, 1), 120, 5.1, 1))
    assert duty.fuel_kg.sum() == pytest.approx(frame.attrs["true_kg"], rel=0.02)
    assert duty.warnings == ()


def test_drift_in_a_stop_stays_in_the_total_and_widens_the_range(shift, read_frame):
    steady, drifting = read_frame(shift()), read_frame(pumped(shift(), -15, 4.8, 25))
    assert drifting.fuel_kg.sum() - steady.fuel_kg.sum() == pytest.approx(15, abs=1)
    assert drifting.fuel_error_kg > steady.fuel_error_kg + 5


def test_the_range_follows_the_tank_and_narrows_as_shifts_are_added(shift, read_frame):
    # By hand: 1.96 × 0.2% of the levels at the two ends, and 2% of the fuel, added as squares.
    for hours in (12, 96):
        duty = read_frame(shift(hours, step_s=60))
        fuel_kg = duty.fuel_kg.sum()
        ends_kg = 1.96 * 0.002 * np.hypot(3500, 3500 - fuel_kg)
        assert duty.fuel_error_kg == pytest.approx(np.hypot(ends_kg, 0.02 * fuel_kg), rel=0.05)


def test_a_gap_at_one_level_adds_no_error_but_a_refuelling_does(shift, read_frame):
    frame = shift()
    broken = frame.assign(time_s=frame.time_s + 7200 * (frame.time_s > 5 * 3600))
    error_kg = read_frame(frame).fuel_error_kg
    assert read_frame(broken).fuel_error_kg == pytest.approx(error_kg, rel=0.02)
    assert read_frame(pumped(frame, 200, 4.9, 5)).fuel_error_kg > 1.35 * error_kg


def test_the_range_holds_what_a_second_gauge_says(shift, read_frame):
    frame = shift()
    litres = (frame.fuel_tank_kg + 40 * frame.time_s / frame.time_s.max()) / 0.83
    duty = read_frame(frame.assign(fuel_tank_l=litres.round()))
    assert duty.fuel_kg.sum() == pytest.approx(frame.attrs["true_kg"], rel=0.02)
    assert 40 < duty.fuel_error_kg < 50


def test_a_gauge_that_sticks_is_not_read_as_no_fuel(shift, read_frame):
    frame = shift()
    stuck = frame.assign(fuel_tank_kg=frame.fuel_tank_kg.where(frame.time_s < 6 * 3600).ffill())
    duty = read_frame(stuck)
    assert duty.fuel_kg is None
    assert "stopped changing" in duty.warnings[0]


def test_fuel_that_is_metered_has_no_tank(read):
    duty = read("time_s,power_kw,fuel_kg / 0,5,1 / 120,5,1")
    assert (duty.tank, duty.fuel_error_kg) == (None, None)


@pytest.mark.parametrize("columns", [slice(None), BARE], ids=["all", "bare"])
@pytest.mark.parametrize("kg", [26, -35, 50])
def test_a_step_in_one_move_that_the_next_undoes_was_a_tilt(shift, read_frame, columns, kg):
    frame = shift()
    duty = read_frame(pumped(pumped(frame, kg, 4, 1), -kg, 5.5, 1).loc[:, columns])
    assert duty.fuel_kg.sum() == pytest.approx(frame.attrs["true_kg"], rel=0.025)
    assert duty.warnings == ()


def test_a_gauge_that_jumps_and_ends_elsewhere_measures_nothing(shift, read_frame):
    duty = read_frame(pumped(pumped(pumped(shift(), 150, 3, 1), -150, 4.5, 1), 150, 9, 1))
    assert duty.fuel_kg is None
    assert ["gauge jumps" in warning for warning in duty.warnings] == [True]


def test_the_measured_fuel_does_not_depend_on_the_locomotive(shift, tmp_path):
    pumped(shift(), 25, 4, 1).to_csv(path := tmp_path / "a.csv", index=False)
    totals = {read_duty(path, rated_kw=kw).fuel_kg.sum() for kw in (400, 882, 993, 2200)}
    assert len(totals) == 1
