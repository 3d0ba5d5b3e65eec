import numpy as np
import pytest

from shuntsize.duty_cycles.reading import read_duty
from shuntsize.errors import InputError

WITNESSES = {
    "notch": ["notch"],
    "engine turns": ["rpm"],
    "speed": ["speed_kmh"],
    "volts × amperes": ["voltage_v", "current_a"],
}


def with_power(frame, power_kw, columns):
    """Return the table with its power replaced from hour 3 to hour 9."""
    is_failed = frame.time_s.between(3 * 3600, 9 * 3600)
    return frame.assign(power_kw=frame.power_kw.mask(is_failed, power_kw))[
        ["time_s", "power_kw", *columns]
    ]


@pytest.mark.parametrize("power_kw", [0, 150], ids=["dead", "stuck"])
@pytest.mark.parametrize("words", WITNESSES)
def test_any_one_channel_exposes_a_failed_power_sensor(shift, read_frame, words, power_kw):
    frame = shift(step_s=60)
    assert read_frame(frame[["time_s", "power_kw", *WITNESSES[words]]]).warnings == ()
    with pytest.raises(InputError, match=rf'rows 1\d\d to 5\d\d: the power in "power_kw".*{words}'):
        read_frame(with_power(frame, power_kw, WITNESSES[words]))


def test_fuel_alone_exposes_a_dead_power_sensor(shift, read_frame):
    frame = shift(step_s=60)
    frame["fuel_kg"] = (9 + 0.2 * 2 * frame.power_kw) / 60
    with pytest.raises(InputError, match="kg of fuel is burned"):
        read_frame(with_power(frame, 0, ["fuel_kg"]))


@pytest.mark.parametrize("words", ["notch", "volts × amperes"])
def test_a_power_that_is_a_twentieth_of_the_truth_is_refused(shift, read_frame, words):
    frame = shift(step_s=60)
    with pytest.raises(InputError, match=words):
        read_frame(with_power(frame, frame.power_kw / 20 + 5, WITNESSES[words]))


def test_notching_up_at_a_stand_is_no_fault(shift, read_frame):
    frame = shift(step_s=60)
    frame.loc[frame.time_s.between(3 * 3600, 9 * 3600), "speed_kmh"] = 0
    assert read_frame(with_power(frame, 0, ["notch", "rpm", "speed_kmh"])).warnings == ()


def test_moving_at_notch_zero_is_being_hauled(shift, read_frame):
    frame = shift(step_s=60)
    frame.loc[frame.time_s.between(3 * 3600, 9 * 3600), "notch"] = 0
    duty = read_frame(with_power(frame, 0, ["notch", "speed_kmh"]))
    assert "40 km without power" in duty.warnings[0]  # Four half hours at 20 km/h.


@pytest.mark.parametrize(("column", "field"), [("notch", "notch"), ("speed_kmh", "speed_km_per_h")])
def test_another_dead_channel_is_set_aside(shift, read_frame, column, field):
    frame = shift(step_s=60)
    duty = read_frame(frame.assign(**{column: 0}))
    assert getattr(duty, field) is None
    assert ["is not used" in warning for warning in duty.warnings] == [True]
    assert duty.fuel_kg.sum() == pytest.approx(frame.attrs["true_kg"], rel=0.03)


def test_fuel_that_does_not_fit_the_work_is_told(shift, read_frame):
    frame = shift(step_s=60)[["time_s", "power_kw"]].assign(fuel_kg=2)
    assert "1,440 kg of fuel does not fit" in read_frame(frame).warnings[0]


@pytest.mark.parametrize("has_power", [True, False])
def test_power_can_be_estimated_from_the_notch_and_is_marked(shift, read_frame, has_power):
    frame = shift(step_s=60).assign(power_kw=0, current_a=0, notch=lambda f: 8 * (f.notch == 5))
    duty = read_frame(frame if has_power else frame[["time_s", "notch"]], power_from="notch")
    assert duty.power_kw == pytest.approx(np.where(frame.notch, 0.88 * 875, 0), rel=0.15)
    assert duty.power_estimated
    assert "estimated from the notch" in duty.warnings[0]


def test_a_notch_that_the_locomotive_lacks_gives_no_estimate(read):
    with pytest.raises(InputError, match="row 3: notch 15"):
        read("time_s,notch / 0,1 / 60,15", power_from="notch")


@pytest.mark.parametrize("speed", ["jitters", "always 0", "absent"])
def test_running_up_without_load_is_no_dead_sensor(shift, read_frame, speed):
    frame = shift(step_s=60)
    parked, minute = frame.time_s > 6 * 3600, frame.time_s // 60
    is_up = parked & (minute % 120 >= 114)  # Three times, for six minutes.
    frame.loc[parked, ["power_kw", "current_a", "voltage_v"]] = 0
    frame.loc[parked, "notch"], frame.loc[parked, "rpm"] = 8 * is_up, 300 + 450 * is_up
    frame.loc[parked, "speed_kmh"] = 3 * (minute % 120 < 4)  # As a satellite receiver's does.
    frame["speed_kmh"] *= speed == "jitters"
    duty = read_frame(frame.drop(columns=["fuel_tank_kg", *["speed_kmh"] * (speed == "absent")]))
    assert duty.energy_kwh == pytest.approx(frame.power_kw.sum() / 60)
    assert any("run up" in warning for warning in duty.warnings) == (speed != "jitters")


def test_a_hybrids_engine_is_not_held_against_its_power(shift, tmp_path):
    frame = shift(step_s=60)[["time_s", "power_kw"]]
    charges = (frame.power_kw == 0) & (frame.time_s % 7200 < 1800)
    frame.assign(rpm=1500 * charges, fuel_kg=0.8 * charges).to_csv(tmp_path / "a.csv", index=False)
    duty = read_duty(tmp_path / "a.csv", is_hybrid=True)
    assert (duty.fuel_kg.sum(), duty.warnings) == (pytest.approx(0.8 * charges.sum()), ())
