"""What all three renderings say of a recorded duty: its engine's states, and how sure it is."""

from dataclasses import replace

import numpy as np
import pytest

from shuntsize import DutyCycle, report_figures, simulate
from shuntsize.duty_cycles.duty import Tank

HOURLY_KW = [100, 0, 0, 0, 0, 0, 0, 0, 100, 0, 0, 0]
RUNNING = [1, 1, 1, 0, 0, 0, 0, 1, 1, 1, 0, 1]
"""Two hours of work, five of idling, and stops of four hours and of one."""


@pytest.fixture
def shift():
    running = np.repeat(RUNNING, 6)[:-1]  # Ten minutes short, as a shift with a handover is.
    return DutyCycle.from_samples(
        np.repeat(HOURLY_KW, 6)[:-1], step_s=600, engine_running=running, fuel_kg=2.5 * running
    )


@pytest.fixture
def replayed(small_study):
    return lambda duty: simulate(duty, small_study(), engine="diesel-400")


def test_the_three_states_are_given_in_hours(shift, replayed, renderings):
    terminal, page, book = renderings(replayed(shift).model_copy(update={"full": True}))
    for text in (terminal, page):
        assert "working, h 2.0 Old engine idling, h 4.8 Old engine stopped, h 5.0" in text
    assert ("Old engine stopped, h", pytest.approx(5)) in [row[:2] for row in book["Details"]]


def test_an_engine_state_that_is_not_logged_is_said_to_be_so(shift, replayed, renderings):
    _, page, book = renderings(replayed(replace(shift, engine_running=None)))
    assert "idling, h 9.8 Old engine stopped, h not logged" in page
    assert ("Old engine stopped, h", "not logged") in [row[:2] for row in book["Details"]]


def test_the_charts_over_time_shade_the_stops(shift, replayed):
    figures = report_figures(replayed(shift))
    for name in ("demand", "dispatch"):
        (shading,) = figures[name].select_traces({"name": "Old engine stopped"})
        assert sorted(set(shading.x)) == [3, 7, 10, 11]


def test_the_range_of_the_old_fuel_is_given_with_its_basis(shift, replayed, renderings):
    result = replayed(shift)
    ends = {"low_kg": 101.0, "high_kg": 123.0, "range_basis": "By the scatter."}
    baseline = result.baseline.model_copy(update=ends)
    terminal, page, book = renderings(result.derived(baseline=baseline, full=True))
    for text in (terminal, page, str(book["Details"]).replace("\\xa0", " ")):
        assert "101 to 123 kg. By the scatter." in text


def test_estimated_power_is_never_called_recorded(shift, replayed, renderings):
    for text in map(str, renderings(replayed(replace(shift, power_estimated=True)))):
        assert "Duty: estimated" in text
        assert "Duty: recorded" not in text


def test_the_tank_is_drawn_with_its_line_broken_at_a_refuelling(shift, replayed):
    tank = Tank(
        time_s=np.array([0.0, 3600, 7200, 10800]),
        level_kg=np.array([900.0, 930, 2000, 1985]),
        is_calm=np.array([True, False, True, True]),
        stretch=np.array([0, 0, 1, 1]),
        fitted_kg=np.array([900.0, 885, 2000, 1985]),
    )
    figure = report_figures(replayed(replace(shift, tank=tank)))["tank"]
    drawn = {trace.name: trace.y for trace in figure.data}
    assert drawn["Fitted level"] == (900, 885, None, 2000, 1985)
    assert drawn["Unsteady readings, not used"] == (930,)
