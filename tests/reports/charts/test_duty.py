import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from shuntsize.reports.charts.duty import Steps, demand_chart, load_duration_chart
from shuntsize.reports.translation.translator import translator

HOUR = 3600.0


def dispatch(demand_kw, duration_h=1.0, gap_before_h=0.0, stored_kwh=0.0):
    duration_h = np.broadcast_to(duration_h, len(demand_kw))
    time_h = np.cumsum(duration_h + gap_before_h) - duration_h
    columns = {"time_s": time_h * HOUR, "duration_s": duration_h * HOUR}
    return pd.DataFrame(columns).assign(demand_kw=np.array(demand_kw, float), stored_kwh=stored_kwh)


def area(line, is_straight=False):
    x, y = (np.array(line[axis], dtype=float) for axis in "xy")
    height = (y[:-1] + y[1:]) / 2 if is_straight else y[:-1]
    return np.nansum(np.diff(x) * height)


@given(st.integers(0, 1000), st.integers(1, 3000), st.integers(1, 60))
def test_the_area_of_every_line_is_that_of_the_data(seed, count, spans):
    random = np.random.default_rng(seed)
    hours = random.choice([0.001, 0.01, 0.9], count, p=[0.8, 0.19, 0.01])
    demand_kw, stored_kwh = np.where(hours > 0.5, 10, random.uniform(0, 700, count)), hours.cumsum()
    rows = dispatch(demand_kw, hours, 5.0 * (random.random(count) < 0.01), stored_kwh)
    steps, rounding = Steps(rows, spans), 0.051 * hours.sum()
    assert area(steps.power("demand_kw")) == pytest.approx(demand_kw @ hours, abs=rounding)
    rising = stored_kwh[-1] ** 2 / 2  # It rises from 0 by 1 kWh in each hour.
    assert area(steps.stored(0.0), is_straight=True) == pytest.approx(rising, abs=rounding)
    curve = load_duration_chart(rows, translator())["data"][0]
    assert area(curve) / 100 == pytest.approx(demand_kw @ hours / hours.sum(), abs=0.051)


def test_a_long_idle_row_among_short_ones_is_drawn_as_idling():
    demand_kw, hours = np.random.default_rng(0).uniform(5, 400, 12_001), np.full(12_001, 3 / HOUR)
    demand_kw[6000], hours[6000] = 10, 53 / 60
    line = demand_chart(dispatch(demand_kw, hours), (), translator())["data"][0]
    at = line["x"].index(5.0)
    assert (line["y"][at], line["x"][at + 1]) == (10, pytest.approx(5 + 53 / 60, abs=1e-5))


def test_a_lone_peak_survives_at_its_own_time():
    demand_kw = np.random.default_rng(0).uniform(40, 60, 100_003)
    demand_kw[54_321] = 900
    line = Steps(dispatch(demand_kw), 100).power("demand_kw")
    at = line["y"].index(900)
    assert (len(line["x"]) < 610, line["x"][at : at + 2]) == (True, [54_321, 54_322])


def test_the_rows_asked_for_are_all_kept():
    line = Steps(dispatch(np.arange(10_000)), 10, whole=range(500, 900)).power("demand_kw")
    assert set(range(500, 900)) <= set(line["y"])


def test_a_line_ends_with_its_segment_and_breaks_in_a_gap():
    line = Steps(dispatch([5, 5, 5, 8], gap_before_h=[0, 0, 0, 7]), 10).power("demand_kw")
    assert line == {"x": [0, 3, None, 10, 11, None], "y": [5, 5, None, 8, 8, None]}


def test_stored_energy_starts_full_and_is_reached_at_each_rows_end():
    line = Steps(dispatch([0, 0], stored_kwh=[7.0, 4.0]), 10).stored(9)
    assert line == {"x": [0, 1, 2, None], "y": [9, 7, 4, None]}


def test_the_load_duration_curve_weighs_rows_by_their_length():
    curve = load_duration_chart(dispatch([10, 100], np.array([9, 1])), translator())["data"][0]
    assert np.interp([0, 9, 11, 100], curve["x"], curve["y"]).tolist() == [100, 100, 10, 10]
