"""Real shifts, from github.com/Gugulama/BortViewer. The fuel is the fall of each tank's mass."""

import pytest

from shuntsize import read_duty, size, study_from


@pytest.mark.parametrize(
    ("names", "fallen_kg"),
    [(["yard"], 112), (["parked"], 132), (["trips_1", "trips_2"], 145 + 263.5)],
)
def test_a_recorded_duty_is_sized_against_a_range_that_holds_the_tanks_fall(
    recordings, names, fallen_kg
):
    duty = read_duty([recordings / f"{name}.csv" for name in names])
    result = size(duty, study_from({"locomotive": {"model": "TEM18DM"}}))
    assert result.baseline.low_kg < fallen_kg < result.baseline.high_kg
    assert result.alternatives[0].engine_hours > 0.45 * duty.running_h
    assert all(row.chance_it_is_best < 1 for row in result.options)
    assert not any("synthetic" in text or "less than one" in text for text in result.warnings)
