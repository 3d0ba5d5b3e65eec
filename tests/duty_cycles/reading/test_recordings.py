import json

import pandas as pd
import pytest

from shuntsize.duty_cycles.reading import read_duty
from shuntsize.errors import InputError

SHIFTS = ["yard.csv", "trips_1.csv", "trips_2.csv", "parked.csv"]


@pytest.mark.parametrize("name", SHIFTS)
def test_a_recorded_shift_gives_its_known_figures_without_a_warning(recordings, read_frame, name):
    expected = json.loads((recordings / "expected.json").read_text())[name]
    duty = read_duty(recordings / name)
    for key in ("duration_h", "running_h", "energy_kwh"):
        assert getattr(duty, key) == pytest.approx(expected[key], rel=0.01)
    assert 10 < duty.fuel_error_kg < 0.31 * duty.fuel_kg.sum()
    coarse = pd.read_csv(recordings / name).iloc[::40]
    for each in (
        duty,
        read_frame(coarse),
        read_frame(coarse[["time", "power_kw", "fuel_tank_kg"]]),
    ):
        assert each.fuel_kg.sum() == pytest.approx(expected["fuel_kg"], rel=0.06)
        assert each.warnings == ()


def test_the_recorded_dead_sensor_is_refused_with_its_evidence(recordings):
    with pytest.raises(InputError, match=r"power_kw.*notch.*156 km.*20\d kg.*--power-from notch"):
        read_duty(recordings / "dead_power.csv")


@pytest.mark.parametrize("columns", [slice(None), ["time", "power_kw", "fuel_tank_kg"]], ids=str)
def test_a_step_of_the_gauge_between_two_trips_is_no_refuelling(recordings, read_frame, columns):
    frame = pd.read_csv(recordings / "trips_1.csv").loc[:, columns]
    frame.loc[8925:9987, "fuel_tank_kg"] += 26
    duty = read_frame(frame)
    assert (duty.fuel_kg.sum(), duty.warnings) == (pytest.approx(145, rel=0.02), ())
